"""From one channel's trusted cycles to its zero, gain and flags on every line."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from calibration.flight.lines import Lines
from calibration.flight.screening.cycles import NEARBY_S, Cycles
from calibration.flight.screening.schedule import Schedule
from calibration.quality import FLAG_TYPE, Quality, flagged
from calibration.series import distance_to_nearest, median, window_sums

GAIN_SMOOTHING_S = 40.0  # on each side; HIRS's cycles are farther apart, so each stands alone


@dataclass(frozen=True)
class Track:
    """A channel's calibration on every line. The gain is NaN if no cycle could be used."""

    zero: np.ndarray
    gain: np.ndarray
    cycles_averaged: np.ndarray
    flags: np.ndarray


def follow_cycles(cycles: Cycles, schedule: Schedule, lines: Lines, announced: tuple[int, int]) -> Track:
    """Interpolate the zero; smooth and interpolate the gain, but not across a step.

    Unless it is known to be steady the zero is not smoothed: a noisy clamp, 1/f noise and
    AC coupling all make it each line's own. `announced` holds the first and the last line that there should be.
    """
    count = len(lines.seconds)
    good = np.flatnonzero(cycles.faults == 0)
    if not good.size:
        nothing = np.full(count, np.nan)
        causes = np.bitwise_or.reduce(cycles.faults) or Quality.BAD_VIEW_COUNTS
        return Track(nothing, nothing, np.ones(count), np.full(count, causes, FLAG_TYPE))
    rows = schedule.space[good]
    zeroed = np.flatnonzero((cycles.faults == 0) | cycles.only_zero) if not schedule.is_sparse else good
    zero = _on_lines(lines.seconds, schedule.space[zeroed], cycles.zero[zeroed])

    # A step on a faulty cycle belongs to the next good one.
    steps = np.unique(np.searchsorted(good, np.flatnonzero(cycles.step)))
    steps = steps[(steps > 0) & (steps < len(good))]
    gain, averaged = np.empty(count), np.empty(count)
    for first, last in pairwise([0, *steps, len(good)]):
        part = slice(rows[first] if first else 0, rows[last] if last < len(good) else count)
        seconds = lines.seconds[schedule.blackbody[good[first:last]]]
        centres, means, numbers = _smoothed(seconds, cycles.gain[good[first:last]])
        gain[part] = np.interp(lines.seconds[part], centres, means)
        averaged[part] = np.interp(lines.seconds[part], centres, numbers)
        if schedule.steady_zero:
            zero[part] = np.interp(lines.seconds[part], *_smoothed(seconds, cycles.zero[good[first:last]])[:2])

    if schedule.is_sparse:
        flags = _interval_flags(cycles.faults, schedule, lines.numbers, announced)
    else:
        flags = _line_flags(cycles, lines.seconds, rows)
    for step in steps:
        flags[rows[step - 1] : rows[step] + 1] |= FLAG_TYPE(Quality.GAIN_STEP)
    return Track(zero, gain, averaged, flags)


def _on_lines(seconds: np.ndarray, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    return values.copy() if len(rows) == len(seconds) else np.interp(seconds, seconds[rows], values)


def _smoothed(seconds: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Running means at their own mean times, so that a gap does not bias them, and how many cycles each is of."""
    # Neighbouring means are nearly the same, so a few in each window are enough.
    stride = max(int(len(seconds) * GAIN_SMOOTHING_S / (8 * (seconds[-1] - seconds[0] + GAIN_SMOOTHING_S))), 1)
    middles = np.append(seconds[:-1:stride], seconds[-1])
    start, stop = np.searchsorted(seconds, [middles - GAIN_SMOOTHING_S, middles + GAIN_SMOOTHING_S])
    numbers = stop - start
    return window_sums(seconds, start, stop) / numbers, window_sums(values, start, stop) / numbers, numbers


def _line_flags(cycles: Cycles, seconds: np.ndarray, good_rows: np.ndarray) -> np.ndarray:
    """A line answers for its own views, but needs none of the blackbody if its neighbours have them."""
    flags = cycles.faults.copy()
    lost = np.flatnonzero(cycles.only_zero)
    flags[lost[distance_to_nearest(seconds[lost], seconds[good_rows]) < NEARBY_S]] = 0
    return flags


def _interval_flags(
    faults: np.ndarray, schedule: Schedule, numbers: np.ndarray, announced: tuple[int, int]
) -> np.ndarray:
    """The lines between two good cycles answer for every cycle that should have been there."""
    good = faults == 0
    rows = schedule.space[good]
    causes = np.zeros(len(rows) + 1, FLAG_TYPE)
    np.bitwise_or.at(causes, np.cumsum(good)[~good], faults[~good])

    spacings = np.diff(numbers[schedule.space])
    period = np.quantile(spacings, 0.25, method="lower") if spacings.size else np.inf
    lengths = np.diff(numbers[rows], prepend=min(numbers[0], announced[0]), append=max(numbers[-1], announced[1]))
    longest = np.full(len(lengths), 1.5 * period)
    longest[0], longest[-1] = period - median(np.diff(numbers)) / 2, period
    causes |= flagged((lengths > longest) & (causes == 0), Quality.MISSING_LINES)
    return causes[np.searchsorted(rows, np.arange(len(numbers)), side="right")]
