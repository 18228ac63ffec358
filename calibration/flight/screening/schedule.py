"""Where the calibration cycles are: each is a view of space, and the view of the blackbody that follows it.

A rotating scanner has a cycle on every line. HIRS has one in 40 lines, on two lines of its own.
"""

from dataclasses import dataclass

import numpy as np

from calibration.flight.lines import Lines
from calibration.flight.screening.views import Views
from calibration.series import runs

_PAIRED_SWEEPS = 2  # the blackbody's view comes at most this long after that of space


@dataclass(frozen=True)
class Schedule:
    """The rows of each cycle's two views."""

    space: np.ndarray
    blackbody: np.ndarray
    is_sparse: bool
    steady_zero: bool = False
    """Whether the zero is known to change only slowly, so that the space views of many lines may be averaged."""


def find_schedule(space: Views, blackbody: Views, lines: Lines, steady_zero: bool) -> Schedule:
    """Pair the views. One that has no partner stands for a lost cycle, unless the data start or end there."""
    numbers, every = lines.numbers, np.arange(len(lines.numbers))
    has_space, has_blackbody = (np.logical_or.reduce(views.taken) for views in (space, blackbody))
    if not has_space.any() or not has_blackbody.any():
        return Schedule(every[:0], every[:0], is_sparse=False)
    stretches = runs(has_space)
    width = int(np.diff(stretches).max())
    share_lines = 2 * np.count_nonzero(has_space & has_blackbody) > has_blackbody.sum()
    if share_lines and (len(stretches) < 0.75 * has_space.sum() or has_space.all()):
        return Schedule(every, every, is_sparse=False, steady_zero=steady_zero)

    # A row of detectors gives each view several lines, of which the first will do.
    space_rows, blackbody_rows = stretches[:, 0], runs(has_blackbody)[:, 0]
    partner = blackbody_rows[np.minimum(np.searchsorted(blackbody_rows, space_rows), len(blackbody_rows) - 1)]
    paired = (partner >= space_rows) & (numbers[partner] - numbers[space_rows] <= _PAIRED_SWEEPS * width)
    kept = paired | (space_rows < len(numbers) - width)
    orphans = np.setdiff1d(blackbody_rows[blackbody_rows >= width], partner[paired])
    orphans = orphans[(numbers[orphans] - numbers[orphans - width] == width) & (not share_lines)]
    space_rows = np.concatenate([space_rows[kept], orphans - width])
    blackbody_rows = np.concatenate([np.where(paired, partner, stretches[:, 0])[kept], orphans])
    space_rows, order = np.unique(space_rows, return_index=True)
    return Schedule(space_rows, blackbody_rows[order], is_sparse=True)
