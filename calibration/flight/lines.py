"""Putting scan lines in order, each once, and giving each a time that can be trusted."""

import warnings
from dataclasses import dataclass

import numpy as np
import xarray as xr

from calibration.series import median, running_median, usual_spacing
from userio import InputError, InputWarning

_CLOCK_NEIGHBOURS = 15  # sweeps on each side that vouch for a line's time
_TICK_S = 1e-7  # parts the lines of one mirror turn, which may share a time


@dataclass(frozen=True)
class Lines:
    """`records` are the rows of the counts to use, in the order of their line `numbers`."""

    records: np.ndarray
    numbers: np.ndarray
    seconds: np.ndarray
    misplaced: np.ndarray


def order_lines(counts: xr.Dataset) -> Lines:
    """Sort the lines by number and drop repeats. A line whose time contradicts its number is `misplaced`."""
    numbers = counts["scanline"].values.astype(np.int64)
    times = counts.variables["line_time"].values
    if np.isnat(times).all():
        raise InputError("no scan line has a valid time", counts.encoding.get("source"), "line_time")
    seconds = (times - np.nanmin(times)) / np.timedelta64(1, "s")
    records = np.argsort(numbers, kind="stable")
    expected, tolerance = _expected_times(numbers[records], seconds[records])
    lateness = np.nan_to_num(np.abs(seconds[records] - expected), nan=np.inf)

    # Of the records that bear one number, the most punctual is kept.
    ranked = np.lexsort((lateness, numbers[records]))
    is_first = np.diff(numbers[records[ranked]], prepend=numbers.min() - 1) > 0
    kept = ranked[is_first]
    misplaced = lateness[kept] > tolerance
    for repeat, line in zip(ranked[~is_first], np.cumsum(is_first)[~is_first] - 1, strict=True):
        misplaced[line] |= lateness[repeat] <= tolerance and _differ(counts, records[repeat], records[kept[line]])

    _tell(numbers, len(kept), counts.encoding.get("source"))
    records = records[kept]
    trusted = np.where(misplaced, expected[kept], seconds[records])
    rising = np.maximum.accumulate(trusted - trusted[0]) + _TICK_S * np.arange(len(records))
    return Lines(records, numbers[records], rising, misplaced)


def _expected_times(numbers: np.ndarray, seconds: np.ndarray) -> tuple[np.ndarray, float]:
    """Each line's time as its neighbours would have it, and how far from that it may be."""
    timed = np.isfinite(seconds)
    steps, intervals = np.diff(numbers[timed]), np.diff(seconds[timed])
    # The lines of one sweep, from a row of detectors, follow each other almost at once.
    sweeps = intervals[(intervals > usual_spacing(seconds[timed]) / 2) & (steps > 0)]
    if not sweeps.size:
        return np.where(timed, seconds, 0.0), np.inf
    sweep = median(sweeps)
    usual = (np.abs(intervals) < 1.5 * sweep) & (intervals >= 0) & (steps > 0) & (steps <= 2 * median(steps))
    period = intervals[usual].sum() / steps[usual].sum() if usual.any() else sweep
    detectors = max(round(sweep / (period * median(steps[steps > 0]))), 1) if period else 1
    clock_error = seconds[timed] - period * numbers[timed]
    if np.ptp(clock_error) > sweep / 2:
        clock_error = running_median(clock_error, _CLOCK_NEIGHBOURS * detectors)
    expected = period * numbers + np.interp(np.arange(len(numbers)), np.flatnonzero(timed), clock_error)
    return expected, sweep * (0.5 if detectors == 1 else 1.5)


def _differ(counts: xr.Dataset, record: int, other: int) -> bool:
    earth = counts.variables["earth_counts"]
    return not np.array_equal(earth[record].values, earth[other].values, equal_nan=True)


def _tell(numbers: np.ndarray, kept: int, source: object) -> None:
    findings = {
        "repeated lines dropped": len(numbers) - kept,
        "lines put back in order": np.count_nonzero(np.diff(numbers) < 0),
    }
    if found := [f"{what}: {count}" for what, count in findings.items() if count]:
        warnings.warn(f"{source or 'counts'}: {'; '.join(found)}", InputWarning, stacklevel=4)
