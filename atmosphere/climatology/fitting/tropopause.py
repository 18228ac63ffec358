"""Giving coarse profiles back the inversion above their tropopause.

Radio occultation finds it from the subtropics to the poles in all seasons: the air warms by 3 to
5 K above the thermal tropopause (Randel, Wu and Forster 2007), within a layer that reaches 2.1 km
either way (Schmidt et al. 2010). Standard levels and models smooth most of it away, and a prior
made of such profiles would round off every tropopause.
"""

import numpy as np

from atmosphere.air import TROPOPAUSE_LAPSE_RATE

_MEAN_INVERSION = 4.0  # K
_DEPTH = 2.1  # km
_SCALE_HEIGHT = 6.4  # km, at 220 K
_WMO_DEPTH = 2.0  # km
_EXTRATROPICAL = (130.0, 500.0)  # hPa
# Adds 1 K to the inversion. Like the smoothing that it undoes, it leaves the mean temperature as it was.
_HEIGHTS, _SHAPE = _DEPTH * np.array([-1, 0, 1, 3]), np.array([0, -0.6, 0.4, 0])


def _tropopause(pressure: np.ndarray, temperature: np.ndarray) -> tuple[np.ndarray, float]:
    """Each level's height above the lowest extratropical tropopause, and the inversion there; NaN if there is none."""
    for level in np.flatnonzero((pressure > _EXTRATROPICAL[0]) & (pressure < _EXTRATROPICAL[1]))[::-1]:
        height, warming = _SCALE_HEIGHT * np.log(pressure[level] / pressure), temperature - temperature[level]
        if np.all((warming > -TROPOPAUSE_LAPSE_RATE * height)[(height > 0) & (height <= _WMO_DEPTH)]):
            return height, float(np.interp(-_DEPTH, -height, warming))
    return np.full_like(pressure, np.nan), np.nan


def sharpened(pressure: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """A set's temperatures (profile, level; top down), with what its mean inversion lacks added to each."""
    heights, inversions = zip(*map(_tropopause, pressure, temperature), strict=True)
    lacking = max(_MEAN_INVERSION - np.nanmean(inversions), 0)
    return temperature + lacking * np.nan_to_num(np.interp(heights, _HEIGHTS, _SHAPE))
