"""Levels that follow the ground, on which the statistics are kept and the retrieval works."""

import numpy as np
from numpy.typing import ArrayLike

from userio.machine.compiled import kernel

SURFACE_RANGE = (400.0, 1100.0)
"""Surface pressures, hPa, for which the levels stay in order and the tables reach."""

# fmt: off
NOMINAL_LEVELS = np.array([
    0.005, 0.05, 0.2, 0.5, 1, 1.8, 3, 4.7, 7, 10, 14, 19, 25, 32, 41, 52, 65, 80, 97, 116, 137, 160,
    185, 212, 242, 275, 310, 350, 395, 445, 500, 555, 610, 665, 720, 770, 820, 865, 905, 940, 970, 990, 1000,
])
# fmt: on
"""The levels, hPa, above ground at 1000 hPa."""

_LOWEST_ISOBAR = 80.0
_FOLLOWS_GROUND = np.clip((NOMINAL_LEVELS - _LOWEST_ISOBAR) / (NOMINAL_LEVELS[-1] - _LOWEST_ISOBAR), 0, 1) ** 1.5


def hybrid_levels(surface_pressure: np.ndarray) -> np.ndarray:
    """Pressures (n, level), top to bottom: isobars in the stratosphere, and the ground itself at the last."""
    return NOMINAL_LEVELS + _FOLLOWS_GROUND * (np.asarray(surface_pressure, float)[:, None] - NOMINAL_LEVELS[-1])


def to_levels(pressure: np.ndarray, values: np.ndarray, levels: np.ndarray, hold: bool = False) -> np.ndarray:
    """Profiles (n, L) on other `levels`, (n, M) or (M,), linear in log pressure.

    The profiles may run either way and have gaps. Beyond a profile's ends the result is NaN,
    or the end's value with `hold`.
    """
    levels = np.broadcast_to(levels, (len(values), np.shape(levels)[-1]))
    given = np.isfinite(values) & (pressure > 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        known, wanted = np.log(np.broadcast_to(pressure, values.shape), dtype=float), np.log(levels, dtype=float)
    known[~given] = np.inf
    order = known.argsort(axis=1, kind="stable")
    known, values = np.take_along_axis(known, order, 1), np.take_along_axis(values, order, 1).astype(float)
    result = np.full(levels.shape, np.nan)
    _interpolate_rows(
        np.ascontiguousarray(known),
        np.ascontiguousarray(values),
        given.sum(axis=1),
        np.ascontiguousarray(wanted),
        hold,
        result,
    )
    return result


@kernel()
def _interpolate_rows(
    known: np.ndarray, values: np.ndarray, counts: np.ndarray, wanted: np.ndarray, hold: bool, result: np.ndarray
) -> None:
    """Each row's first `counts` places are known, and rise."""
    for row in range(len(counts)):
        last = counts[row] - 1
        for column in range(wanted.shape[1] if last >= 0 else 0):
            place, above = wanted[row, column], 0
            while above < last and known[row, above + 1] <= place:
                above += 1
            if above < last and place > known[row, above]:
                share = (place - known[row, above]) / (known[row, above + 1] - known[row, above])
                result[row, column] = values[row, above] + share * (values[row, above + 1] - values[row, above])
            elif place == known[row, above] or (hold and not np.isnan(place)):
                result[row, column] = values[row, above]


def hat_functions(points: ArrayLike, knots: np.ndarray) -> np.ndarray:
    """(..., knot): the weights that interpolate linearly between rising `knots`, and hold the ends."""
    position = np.interp(np.asarray(points, float), knots, np.arange(len(knots)))
    return np.maximum(1 - np.abs(position[..., None] - np.arange(len(knots))), 0)


def vertical_correlation(height: np.ndarray, length: float) -> np.ndarray:
    """Matérn correlation, of order 3/2, between `height`s: smooth, yet with structure on every scale."""
    distance = np.sqrt(3) * np.abs(height[:, None] - height) / length
    return (1 + distance) * np.exp(-distance)
