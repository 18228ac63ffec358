"""The flags that a pixel earns by its own count, beyond those of its line."""

import numpy as np

from calibration.flight.screening.views import cannot_be_constant
from calibration.quality import FLAG_TYPE, Quality
from instrument.counts import FILL_VALUE


def frozen_lines(counts: np.ndarray, usable: tuple[float, float], noise: np.ndarray | float) -> np.ndarray:
    """The lines of one channel whose counts are all the same, although their `noise` should make them differ."""
    frozen = np.zeros(len(counts), bool)
    # The two ends of a line clear most lines, which spares a pass over all the counts.
    first = counts[:, 0].copy()
    rows = np.flatnonzero((first == counts[:, -1]) & (first > usable[0]) & (first < usable[1]))
    for row in rows[(counts[rows] == first[rows, None]).all(axis=1)]:
        frozen[row] = cannot_be_constant(float(np.broadcast_to(noise, len(counts))[row]), counts.shape[1])
    return frozen


def pixel_flags(
    counts: np.ndarray, ends: tuple[float, float], radiance: np.ndarray, line_flags: np.ndarray, calibrated: np.ndarray
) -> np.ndarray:
    """Each line's flags, and for each pixel that has no temperature, why.

    `ends` is the converter's range. A line that is not `calibrated` has no radiances, whatever its counts.
    """
    flags = np.repeat(line_flags[:, None], counts.shape[1], axis=1)
    if radiance.min() > 0:
        return flags
    odd = np.unravel_index(np.flatnonzero(~(radiance > 0)), counts.shape)
    count, (lowest, highest) = counts[odd], ends
    causes = {
        Quality.MISSING_COUNT: np.isnan(count) | (count == FILL_VALUE),
        Quality.SATURATED: (count == lowest) | (count == highest),
        Quality.NO_TEMPERATURE: radiance[odd] <= 0,
        Quality.IMPOSSIBLE_COUNT: calibrated[odd[0]] | (count < max(lowest, FILL_VALUE)) | (count > highest),
    }
    flags[odd] |= np.select(list(causes.values()), [FLAG_TYPE(flag) for flag in causes])
    return flags
