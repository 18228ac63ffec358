"""Zhao's score: the rms temperature error from 10 hPa to the ground (Zhao 1982, table 2)."""

import numpy as np

from atmosphere.climatology.grid import to_levels

ZHAO_LAYER_STEP = 0.13997323
"""The thickness of his layers in p^(2/7), with p in hPa."""

ZHAO_PRESSURES = (ZHAO_LAYER_STEP * np.arange(14, 51) + 0.12822744) ** 3.5
"""The middles, hPa, of the 37 layers that he scores: the lowest of his 50."""


def on_zhao_layers(pressure: np.ndarray, values: np.ndarray, surface_pressure: np.ndarray | None = None) -> np.ndarray:
    """Profiles (..., level) at the middles of his layers, (..., 37); NaN beyond their own levels and below ground."""
    pressure, values = np.broadcast_arrays(pressure, values)
    levels = values.shape[-1]
    layers = to_levels(pressure.reshape(-1, levels), values.reshape(-1, levels), ZHAO_PRESSURES)
    layers = layers.reshape(*values.shape[:-1], len(ZHAO_PRESSURES))
    if surface_pressure is not None:
        layers[np.asarray(surface_pressure)[..., None] < ZHAO_PRESSURES] = np.nan
    return layers


def zhao_score(temperature_errors: np.ndarray) -> float:
    """His score of errors on his layers: all soundings and layers pooled, each counting alike."""
    return rms(temperature_errors)


def rms(errors: np.ndarray) -> float:
    """The root mean square of the errors that exist; NaN if none does."""
    scored = errors[np.isfinite(errors)]
    return float(np.sqrt(np.mean(scored**2))) if scored.size else np.nan
