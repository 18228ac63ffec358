"""The counts dataset: all that an instrument sends down, and what the ground knows of it beforehand.

The simulator and the level 1b readers both build it with `counts_dataset`. It holds no hidden
truth: no gain, offset, emissivity, bias, fault or seed.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from radiometry import Channel
from radiometry.storage import channels_to_dataset
from userio.cf import attributes, described

FILL_VALUE = -32768
"""A view that was not taken, or a count that was lost. It fits 16-bit and 32-bit counts alike."""


def counts_dataset(
    channels: Sequence[Channel],
    *,
    lines: ArrayLike,
    line_time: ArrayLike,
    earth_counts: np.ndarray,
    space_counts: np.ndarray,
    blackbody_counts: np.ndarray,
    prt_counts: np.ndarray,
    prt_coefficients: ArrayLike,
    converter_range: tuple[int, int],
    earth_offsets: ArrayLike,
    space_offset: float,
    blackbody_offset: float,
    dc_restoration: bool,
    housing_temperature: ArrayLike | None = None,
) -> xr.Dataset:
    """Label the counts of some scan lines.

    The counts are integers, with `FILL_VALUE` on a line that has no such view: `earth_counts` on
    (scanline, position, channel), the two calibration views on (scanline, sample, channel), and
    `prt_counts` on (scanline, prt). A count at either end of `converter_range` is saturated.
    The offsets are seconds after `line_time`. A thermometer reads the sum of
    `prt_coefficients` (prt, power) times the powers of its count.
    """
    lowest, highest = converter_range

    def counts(dimensions: tuple[str, ...], values: np.ndarray, long_name: str, ranged: bool = True) -> xr.Variable:
        integer = values.dtype.type
        limits = {"valid_min": integer(lowest), "valid_max": integer(highest)} if ranged else {}
        labels = attributes("1", long_name) | {"_FillValue": integer(FILL_VALUE), **limits}
        return xr.Variable(("scanline", *dimensions), values, labels)

    view = ("sample", "channel")
    variables = {
        "earth_counts": counts(("position", "channel"), earth_counts, "counts of the Earth view"),
        "space_counts": counts(view, space_counts, "counts of the space view"),
        "blackbody_counts": counts(view, blackbody_counts, "counts of the blackbody view"),
        "prt_counts": counts(("prt",), prt_counts, "counts of the blackbody's thermometers", ranged=False),
        "prt_coefficients": described(("prt", "power"), prt_coefficients, "K", "polynomial from count to temperature"),
        "line_time": xr.Variable("scanline", np.asarray(line_time), {"long_name": "start of the scan line"}),
        "earth_view_offset": described(("position",), earth_offsets, "s", "time of the sample after line_time"),
        "space_view_offset": described((), float(space_offset), "s", "middle of the space view after line_time"),
        "blackbody_view_offset": described(
            (), float(blackbody_offset), "s", "middle of the blackbody view after line_time"
        ),
        "dc_restoration": described((), np.int8(dc_restoration), "1", "1 if every line's zero is clamped to space"),
    }
    if housing_temperature is not None:
        variables["housing_temperature"] = described(
            ("scanline",), housing_temperature, "K", "measured temperature of housing, scan mirror and optics"
        )
    numbers = described(("scanline",), np.asarray(lines, dtype=np.int32), "1", "scan line number")
    return channels_to_dataset(channels).assign_coords(scanline=numbers).assign(variables)


def count_values(counts: xr.DataArray) -> np.ndarray:
    """Counts as floats with NaN for the fill value, whether or not the file's reader has masked them already."""
    values = counts.values
    return np.where(values == FILL_VALUE, np.nan, values)
