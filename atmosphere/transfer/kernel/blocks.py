"""Monochromatic points packed for the kernel, in blocks of `LANES` that each belong to one channel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmosphere.air import dry_air_per_hectopascal
from atmosphere.spectroscopy.table import ABSORBERS, AbsorptionTable, absorber_amounts, spline_weights
from atmosphere.transfer.kernel.lanes import LANES, aligned_zeros
from radiometry.sun import reflected_sunlight

MOLECULES_IN_UNIT = 2.0**75
"""Amounts are counted in this many molecules per cm², which keeps single precision far from its limits."""

_PRESSURE_PARTS = 4  # rows in each step of the table
_TEMPERATURE_CELLS = 20
_LEAST_LOGARITHM = -40.0

# An absorber is left out from the top down to where this much of it would give a block this weighted optical depth.
_NEGLIGIBLE_DEPTH = 4e-5
_GENEROUS_RATIO = {"o3": 2e-5, "co2": 1e-3, "n2o": 1e-6, "ch4": 5e-6, "co": 2e-6}
_GENEROUS_H2O = (0.04, 1e-5)  # at 1000 hPa, from where it falls as the square of pressure, and at the least


class Blocks(NamedTuple):
    """The points on (block, lane), and a sheet of cross-sections for each absorber that matters in each block."""

    channel: np.ndarray
    wavenumber: np.ndarray
    weight: np.ndarray
    sunlight: np.ndarray
    sheet: np.ndarray
    """Its index, on (block, absorber), where there is one."""
    first_row: np.ndarray
    """Likewise: at lower pressures the absorber is negligible. One that has no sheet starts beyond the last row."""
    sheets: np.ndarray
    """On (sheet, row, coefficient, lane): linear in ln p between rows, and a quadratic B-spline in ln T."""
    log_pressure: np.ndarray
    """Of the rows."""
    log_temperature: np.ndarray
    """Of the spline's knots, which are even."""


def pack(table: AbsorptionTable, weight: np.ndarray) -> Blocks:
    """The points of one channel. The last block is filled up with weightless copies of the last point."""
    count = -(-len(weight) // LANES)
    table = table.take(np.minimum(np.arange(count * LANES), len(weight) - 1))
    weight = np.pad(weight, (0, count * LANES - len(weight))).reshape(count, LANES)
    wavenumber = np.asarray(table.wavenumber, float).reshape(count, LANES)
    logarithm = table.log_cross_section.reshape(len(ABSORBERS), len(table.pressure), -1, count, LANES)

    strongest = (np.exp(logarithm.max(axis=2)) * weight).sum(axis=-1)
    matters = _upper_bound_of_depth(table.pressure, strongest) > _NEGLIGIBLE_DEPTH
    steps = np.arange(len(table.pressure))
    rows = np.interp(np.arange(steps[-1] * _PRESSURE_PARTS + 1) / _PRESSURE_PARTS, steps, np.log(table.pressure))
    first_row = np.where(matters[:, -1], np.maximum(matters.argmax(axis=1) - 1, 0) * _PRESSURE_PARTS, len(rows)).T
    block, absorber = np.nonzero(has_sheet := first_row < len(rows))

    knots = np.linspace(
        np.log(table.temperature[0]), np.log(table.temperature[-1]), _TEMPERATURE_CELLS + 1, dtype=float
    )
    sheets = aligned_zeros((len(block), len(rows), _TEMPERATURE_CELLS + 2), np.float32)
    coefficients = _spline_coefficients(logarithm[absorber, :, :, block], table.temperature, knots)
    on_rows = _row_values(coefficients.reshape(*coefficients.shape[:2], sheets.shape[2] * LANES), table.pressure, rows)
    np.exp(np.maximum(on_rows, _LEAST_LOGARITHM, out=on_rows).reshape(sheets.shape), out=sheets)
    return Blocks(
        np.zeros(count, np.int64),
        wavenumber,
        weight,
        reflected_sunlight(wavenumber),
        np.cumsum(has_sheet).reshape(has_sheet.shape) - 1,
        np.ascontiguousarray(first_row),
        sheets,
        rows,
        knots,
    )


def join(channels: Sequence[Blocks]) -> Blocks:
    """The blocks of several channels from one table, numbered in this order."""

    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(each, name) for each in channels])

    starts = np.cumsum([0, *(len(each.sheets) for each in channels)])
    sheets = aligned_zeros((starts[-1], *channels[0].sheets.shape[1:-1]), np.float32)
    return channels[0]._replace(
        channel=np.repeat(np.arange(len(channels)), [len(each.channel) for each in channels]),
        sheet=np.concatenate([each.sheet + start for each, start in zip(channels, starts, strict=False)]),
        sheets=np.concatenate([each.sheets for each in channels], out=sheets),
        **{name: joined(name) for name in ("wavenumber", "weight", "sunlight", "first_row")},
    )


def _upper_bound_of_depth(pressure: np.ndarray, cross_section: np.ndarray) -> np.ndarray:
    """Optical depth from the top to each pressure, on (absorber, pressure, block)."""
    ratios = {gas: np.full(len(pressure), ratio) for gas, ratio in _GENEROUS_RATIO.items()}
    ratios["h2o"] = np.maximum(_GENEROUS_H2O[0] * (pressure / 1000) ** 2, _GENEROUS_H2O[1])
    amounts = absorber_amounts(np.diff(pressure, prepend=0) * dry_air_per_hectopascal(0.0, 1.0), ratios)
    amounts[ABSORBERS.index("h2o")] += amounts[ABSORBERS.index("h2o_moist")]
    return np.cumsum(amounts[..., None] * cross_section, axis=1)


def _spline_coefficients(logarithm: np.ndarray, temperature: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """Logarithms of the B-spline's coefficients, from those of cross-sections on (..., temperature, lane).

    A B-spline smooths its coefficients, which raises exp(y) by (y′² + y″)/8 in units of a cell. That is taken off.
    """
    middles = spline_weights(temperature, np.exp((knots[1:] + knots[:-1]) / 2))
    weights = np.pad(middles, ((2, 2), (0, 0)), mode="reflect", reflect_type="odd")
    slope, bend = (weights[2:] - weights[:-2]) / 2, np.diff(weights, 2, axis=0)
    logarithm = logarithm + np.float32(np.log(MOLECULES_IN_UNIT))
    return (weights[1:-1] - bend / 8) @ logarithm - (slope @ logarithm) ** 2 / 8


def _row_values(logarithm: np.ndarray, pressure: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """From logarithms on (sheet, pressure, ...), those on the rows, such that chords between rows are right on average.

    A chord lies above exp(y) by (y′² + y″)/12 on average, in units of a row.
    """
    weights = spline_weights(pressure, np.exp(rows))
    step = np.gradient(rows).astype(np.float32)[:, None]
    slope = np.gradient(weights, rows, axis=0).astype(np.float32)
    bend = np.gradient(slope, rows, axis=0).astype(np.float32)
    values, change = (weights - bend * step**2 / 12) @ logarithm, (slope * step / 12**0.5) @ logarithm
    values -= np.square(change, out=change)
    return values
