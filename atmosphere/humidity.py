"""Saturation over water and ice, and water vapour in moles for each mole of dry air."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import zero_Celsius


def murphy_koop_water(temperature: np.ndarray) -> np.ndarray:
    """Saturation pressure over liquid water (hPa), supercooled too. Murphy and Koop (2005), eq. 10."""
    t, log_t = temperature, np.log(temperature)
    cold = 54.842763 - 6763.22 / t - 4.210 * log_t + 0.000367 * t
    return np.exp(cold + np.tanh(0.0415 * (t - 218.8)) * (53.878 - 1331.22 / t - 9.44523 * log_t + 0.014025 * t)) / 100


def murphy_koop_ice(temperature: np.ndarray) -> np.ndarray:
    """Saturation pressure over ice (hPa). Murphy and Koop (2005), eq. 7."""
    t = temperature
    return np.exp(9.550426 - 5723.265 / t + 3.53068 * np.log(t) - 0.00728332 * t) / 100


@dataclass(frozen=True)
class Saturation:
    """What a relative humidity refers to: ice below `all_ice` (K), water above freezing, and a blend between."""

    all_ice: float | None = None
    power: int = 1

    def pressure(self, temperature: np.ndarray) -> np.ndarray:
        """The vapour pressure (hPa) that counts as 100 %."""
        if self.all_ice is None:
            return murphy_koop_water(temperature)
        liquid = np.clip((temperature - self.all_ice) / (zero_Celsius - self.all_ice), 0, 1) ** self.power
        return liquid * murphy_koop_water(temperature) + (1 - liquid) * murphy_koop_ice(temperature)


OVER_WATER = Saturation()
"""The WMO's rule, which radiosondes follow."""
GFS_BLEND = Saturation(253.15)
ECMWF_BLEND = Saturation(250.16, power=2)


def from_vapour_pressure(vapour_pressure: np.ndarray, pressure: np.ndarray) -> np.ndarray:
    """Mol/mol of dry air. NaN where the vapour would be half of the air or more, as a sensor's floor gives aloft."""
    return vapour_pressure / np.where(2 * vapour_pressure < pressure, pressure - vapour_pressure, np.nan)


def saturation_mixing_ratio(temperature: np.ndarray, pressure: np.ndarray) -> np.ndarray:
    """Over water, mol/mol of dry air. Held at 1 in thin, warm air."""
    vapour = np.minimum(murphy_koop_water(temperature), pressure / 2)
    return vapour / (pressure - vapour)


def follows_saturation(pressure: np.ndarray) -> np.ndarray:
    """How far humidity moves with saturation: 1 in the troposphere, falling to 0 in the stratosphere."""
    return np.interp(np.log(pressure), np.log([100.0, 300.0]), [0.0, 1.0])
