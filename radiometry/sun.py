"""The sun as an infrared source: a blackbody disc, with the figures of Wang (1982)."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from radiometry.channel import Channel
from radiometry.planck_law import planck

SUN_TEMPERATURE = 5800.0  # K
SUN_SOLID_ANGLE = 6.794e-5  # sr, at the Earth's mean distance
SUNLIT_FROM = 2000.0
"""cm⁻¹. Above it the reflected sun rivals what the Earth emits."""
_DILUTION = SUN_SOLID_ANGLE / np.pi


def reflected_sunlight(wavenumber: ArrayLike) -> np.ndarray:
    """Radiance of a white Lambertian surface that faces the sun above the atmosphere."""
    return planck(wavenumber, SUN_TEMPERATURE) * _DILUTION


@lru_cache(maxsize=64)
def band_sunlight(channel: Channel) -> float:
    """The same over a channel's response. Wang (1982), eq. 2a."""
    return float(channel.radiance(SUN_TEMPERATURE)) * _DILUTION
