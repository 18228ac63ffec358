"""The mean and the noise of each calibration view, without its zero and spiked counts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from calibration.flight.counts import converter_range, read_rows
from calibration.series import median, sample_of
from instrument.counts import FILL_VALUE

SPIKE_SIGMAS = 6.0
"""A count this far from its view's median is left out."""
QUANTISATION_VARIANCE = 1 / 12
_LEAST_SIGMA = 0.5  # counts; with less noise, a change of one count would pass for a spike
_BLOCK_VALUES = 1 << 21
_NEVER_BY_CHANCE = 1e-9


@dataclass(frozen=True)
class Views:
    """One target's views, on (channel, line). `mean` is NaN where there is no view, or none that can be used."""

    taken: np.ndarray
    mean: np.ndarray
    allan_variance: np.ndarray
    variance: np.ndarray
    samples: np.ndarray
    """How many counts the mean is of."""
    full: int
    """How many counts a whole view has."""
    out_of_range: np.ndarray
    frozen: np.ndarray
    """The one count that all of a view's samples have; NaN if they differ."""

    def of(self, channel: int, rows: np.ndarray) -> "Views":
        """One channel's views on some lines."""
        place = channel, slice(None) if len(rows) == self.mean.shape[1] else rows
        arrays: dict[str, Any] = {
            name: value[place] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)

    @cached_property
    def noisy(self) -> np.ndarray:
        """The views that tell of the noise. Where most vary, one that does not is broken."""
        usable = np.isfinite(self.mean)
        varying = usable & np.isnan(self.frozen)
        sigma = _typical_sigma(self.allan_variance[varying])
        return varying if cannot_be_constant(sigma, self.full) else usable

    @cached_property
    def typical_variance(self) -> float:
        """The Allan variance of all views together, which is at least that of rounding to whole counts."""
        allan = self.allan_variance[self.noisy]
        return max(float(allan.mean()), QUANTISATION_VARIANCE) if allan.size else QUANTISATION_VARIANCE


def cannot_be_constant(sigma: float, samples: int) -> bool:
    """Whether noise of this size makes it unthinkable that so many counts in a row are the same."""
    likeliest = math.erf(0.5 / (math.sqrt(2) * sigma)) if sigma > _LEAST_SIGMA else 1.0
    return likeliest ** (samples - 1) < _NEVER_BY_CHANCE


def summarise_views(counts: xr.Variable, records: np.ndarray) -> Views:
    """Reduce counts on (scanline, sample, channel), of which the rows `records` are wanted, a block at a time."""
    lines, full, channels = counts.shape
    step = max(_BLOCK_VALUES // (full * channels), 1)
    blocks = [_moments(counts[start : start + step].values) for start in range(0, lines, step)]
    moments = blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=-1)
    in_order = len(records) == lines and (np.diff(records) == 1).all()
    least, most, mean, allan, variance = moments if in_order else moments[..., records]

    lowest, highest = converter_range(counts)
    taken = most > FILL_VALUE
    whole = (least > max(lowest, FILL_VALUE)) & (most < highest)
    sigma = np.array([_typical_sigma(allan[channel, whole[channel]]) for channel in range(channels)])
    # The median, too, lies between the least count and the greatest.
    suspect = taken & (~whole | (most - least > SPIKE_SIGMAS * sigma[:, None]))
    samples = np.where(taken, float(full), 0.0)
    out_of_range = np.zeros_like(taken)
    rows = np.flatnonzero(suspect.any(axis=0))
    for part in (rows[start : start + step] for start in range(0, len(rows), step)):
        channel, row = np.nonzero(suspect[:, part])
        place = channel, part[row]
        views = read_rows(counts, records[part])[row, :, channel].astype(float)
        screened = _screened(views, sigma[channel, None], lowest, highest)
        mean[place], allan[place], variance[place], samples[place], out_of_range[place] = screened
    mean[(samples <= full / 2) | out_of_range] = np.nan
    frozen = np.where(taken & (least == most), most, np.nan)
    return Views(taken, mean, allan, variance, samples, full, out_of_range, frozen)


def _moments(block: np.ndarray) -> np.ndarray:
    """Least, greatest, mean, Allan variance and variance of every view, before any count is left out."""
    samples = np.ascontiguousarray(block.transpose(1, 2, 0)).astype(np.float32, copy=False)
    if block.dtype.kind == "f":
        samples = np.nan_to_num(samples, nan=FILL_VALUE, posinf=FILL_VALUE, neginf=FILL_VALUE)
    count = len(samples)
    moments = np.empty((5, *samples.shape[1:]))
    moments[0], moments[1] = samples.min(axis=0), samples.max(axis=0)
    # Differences from the first sample are small, so single precision keeps their squares exact.
    work = samples[1:] - samples[0]
    shift = work.sum(axis=0).astype(float) / count
    moments[2] = samples[0] + shift
    moments[4] = (np.einsum("ijk,ijk->jk", work, work) - count * shift**2) / max(count - 1, 1)
    np.subtract(samples[1:], samples[:-1], out=work)
    moments[3] = np.einsum("ijk,ijk->jk", work, work) / (2 * max(count - 1, 1))
    return moments


def _typical_sigma(allan: np.ndarray) -> float:
    """The noise of the views that vary at all. A median of few samples' variances falls short, so a mean follows."""
    allan = sample_of(allan)
    varying = allan[allan > 0]
    if not varying.size:
        return _LEAST_SIGMA
    return max(math.sqrt(varying[varying < 12 * median(varying)].mean()), _LEAST_SIGMA)


def _screened(views: np.ndarray, sigma: np.ndarray, lowest: float, highest: float) -> tuple[np.ndarray, ...]:
    """Mean, Allan variance, variance and number of the good counts in each row, and whether it is out of range."""
    present = np.isfinite(views) & (views != FILL_VALUE)
    inside = present & (views > lowest) & (views < highest)
    count = inside.sum(axis=1, keepdims=True)
    ordered = np.sort(np.where(inside, views, np.inf), axis=1)
    middle = np.take_along_axis(ordered, np.hstack([np.maximum(count - 1, 0), count]) // 2, axis=1)
    centre = np.where(count > 0, middle.mean(axis=1, keepdims=True), lowest)
    good = inside & (np.abs(views - centre) <= SPIKE_SIGMAS * sigma)
    # A count at the converter's end is a spike if the rest of the view is far from there.
    near_an_end = np.minimum(centre - lowest, highest - centre) < SPIKE_SIGMAS * sigma
    out_of_range = (present & ~inside).any(axis=1) & near_an_end[:, 0]

    count, pairs = good.sum(axis=1), good[:, 1:] & good[:, :-1]
    views = np.where(good, views, 0.0)
    mean = views.sum(axis=1) / np.maximum(count, 1)
    variance = np.sum((views - mean[:, None]) ** 2, axis=1, where=good) / np.maximum(count - 1, 1)
    allan = np.sum(np.diff(views) ** 2, axis=1, where=pairs) / (2 * np.maximum(pairs.sum(axis=1), 1))
    return mean, allan, variance, count, out_of_range
