"""The cross-section of a list of lines."""

from collections.abc import Sequence

import numpy as np
from scipy import constants

from atmosphere.air import STANDARD_PRESSURE
from atmosphere.spectroscopy.continua import radiation_term
from atmosphere.spectroscopy.lines.co2_bands import Band
from atmosphere.spectroscopy.lines.hitran import intensity_at, width_at
from atmosphere.spectroscopy.lines.isotopologues import molar_mass
from atmosphere.spectroscopy.lines.mixing import mix_band
from atmosphere.spectroscopy.lines.voigt import WING_CUTOFF, Pedestal, Shapes, sum_lines

_WHOLE_LINES = Pedestal()
_NARROWEST = 1e-9  # cm-1: a Lorentz shape of no width has no value at its centre


def line_absorption(
    lines: np.ndarray,
    wavenumber: np.ndarray,
    pressure: float,
    temperature: float,
    fraction: float = 0.0,
    bands: Sequence[Band] = (),
    pedestal: Pedestal = _WHOLE_LINES,
) -> np.ndarray:
    """In cm² per molecule at evenly spaced wavenumbers, from lines in rising order, of which `bands` are mixed."""
    first, stop = np.searchsorted(lines["position"], [wavenumber[0] - WING_CUTOFF, wavenumber[-1] + WING_CUTOFF])
    if first == stop:
        return np.zeros(wavenumber.size)
    atmospheres = pressure / STANDARD_PRESSURE
    alone = np.ones(lines.size, bool)
    parts: list[Shapes | np.ndarray] = []
    for band in bands:
        if band.rows.min() < stop and band.rows.max() >= first:
            alone[band.rows] = False
            unmixed = _shapes(band.lines, atmospheres, temperature, fraction)
            parts.append(mix_band(band, unmixed, atmospheres, temperature, (wavenumber[0], wavenumber[-1])))
    parts.append(np.array(_shapes(lines[first:stop], atmospheres, temperature, fraction))[:, alone[first:stop]])

    step = (wavenumber[-1] - wavenumber[0]) / (wavenumber.size - 1)
    total = sum_lines(Shapes(*np.hstack(parts)), wavenumber[0], step, wavenumber.size, pedestal)
    return total * radiation_term(wavenumber, temperature)


def _shapes(lines: np.ndarray, atmospheres: float, temperature: float, fraction: float) -> Shapes:
    """The strengths lack the radiation term, which is applied across the whole line, as the continua presume."""
    position = lines["position"]
    speed = np.sqrt(2000 * constants.R * temperature / molar_mass(lines["species"]))
    return Shapes(
        centre=position + atmospheres * lines["shift"],
        strength=intensity_at(lines, temperature) / radiation_term(position, temperature),
        dispersion=np.zeros(lines.size),
        lorentz=np.maximum(atmospheres * width_at(lines, temperature, fraction), _NARROWEST),
        doppler=position * speed / constants.c,
    )
