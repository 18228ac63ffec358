"""How high the levels of a column lie."""

import numpy as np
from scipy import constants

from atmosphere.air import DRY_AIR_GAS_CONSTANT
from atmosphere.profiles.columns import Profiles

_SCALE_HEIGHT_PER_KELVIN = DRY_AIR_GAS_CONSTANT / constants.g / 1000  # km/K


def heights_above_ground(profiles: Profiles) -> np.ndarray:
    """The height of each level in km, by the hypsometric equation."""
    layer_temperature = (profiles.temperature[:, 1:] + profiles.temperature[:, :-1]) / 2
    thickness = _SCALE_HEIGHT_PER_KELVIN * layer_temperature * np.diff(np.log(profiles.pressure), axis=1)
    return np.pad(np.cumsum(thickness[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
