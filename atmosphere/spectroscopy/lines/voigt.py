"""Sums of Voigt lines, with the wings on ever coarser grids.

A line's Lorentz shape is split into parts, each four times wider and smoother than the last
(after Clough and Kneizys 1979). Each part is added to a grid four times coarser, and the grids
are interpolated into one another once, at the end. A line then costs a few hundred terms,
however fine the spectrum's grid, and the sum is within 0.3 % of the direct one.
"""

import math
from typing import NamedTuple

import numpy as np

from userio.machine.compiled import kernel

WING_CUTOFF = 25.0  # cm-1 from the centre: beyond it the continua take over

_COARSENING = 4
_COARSEST_STEP = 0.6  # cm-1
_SMOOTH_STEPS = 10  # a grid carries the true shape only beyond this many steps from the centre
_DOPPLER_REACH = 35.0  # in Doppler 1/e widths; further out the Voigt shape is within 0.12 % of the Lorentz
_MARGIN = 3  # points beyond each end of a grid, for the interpolation


class Shapes(NamedTuple):
    """Lines at one pressure and temperature. Widths are in cm⁻¹: Lorentz at half height, Doppler at 1/e."""

    centre: np.ndarray
    strength: np.ndarray
    dispersion: np.ndarray
    """The strength of the odd part that line mixing adds: the line's strength times Rosenkranz's pY."""
    lorentz: np.ndarray
    doppler: np.ndarray


class Pedestal(NamedTuple):
    """What a continuum already holds of each line: the value at the cutoff, times `flat - curved (Δν/cutoff)²`."""

    flat: float = 0.0
    curved: float = 0.0


def sum_lines(shapes: Shapes, start: float, step: float, count: int, pedestal: Pedestal) -> np.ndarray:
    """The sum of the lines at `count` wavenumbers, `step` apart from `start`."""
    levels = 1 + max(0, math.floor(math.log(_COARSEST_STEP / step, _COARSENING)))
    sizes = [count // _COARSENING**level + 2 * _MARGIN + 1 for level in range(levels)]
    offsets = np.cumsum([0, *sizes])
    grids = np.zeros(offsets[-1])
    _add_lines(grids, offsets, float(step), np.array(shapes._replace(centre=shapes.centre - start)), *pedestal)
    for level in range(levels - 1, 0, -1):
        _interpolate_into(grids[offsets[level - 1] : offsets[level]], grids[offsets[level] : offsets[level + 1]])
    return grids[_MARGIN : _MARGIN + count]


_compiled = kernel(fastmath=True, error_model="numpy")


@_compiled
def _add_lines(
    grids: np.ndarray, offsets: np.ndarray, finest: float, shapes: np.ndarray, flat: float, curved: float
) -> None:
    top = offsets.size - 2
    for line in range(shapes.shape[1]):
        centre, lorentz, doppler = shapes[0, line], shapes[3, line], shapes[4, line]
        strength, dispersion = shapes[1, line] / math.pi, shapes[2, line] / math.pi
        step, inner = finest, 0.0
        for level in range(top + 1):
            # A broad line is smooth enough for the next grid as it is.
            if level == top or _SMOOTH_STEPS * _COARSENING * step > 1.5 * lorentz:
                grid = grids[offsets[level] : offsets[level + 1]]
                outer = WING_CUTOFF if level == top else _SMOOTH_STEPS * _COARSENING * step
                if inner == 0 and _DOPPLER_REACH * doppler > lorentz:
                    _add_doppler_core(grid, step, centre, strength, dispersion, lorentz, doppler)
                part, first = _window(grid, step, centre, outer)
                for index in range(part.size):
                    detuning = first + index * step
                    shape = _flattened(detuning**2, lorentz**2, inner**2)
                    if level == top:
                        shape -= (flat - curved * (detuning / outer) ** 2) / (outer**2 + lorentz**2)
                    else:
                        shape -= _flattened(detuning**2, lorentz**2, outer**2)
                    part[index] += (strength * lorentz + dispersion * detuning) * shape
                inner = outer
            step *= _COARSENING


@_compiled
def _window(grid: np.ndarray, step: float, centre: float, reach: float) -> tuple[np.ndarray, float]:
    """The part of a grid within reach of a line, and the detuning of its first point."""
    first = max(math.ceil((centre - reach) / step) + _MARGIN, 0)
    stop = max(math.floor((centre + reach) / step) + _MARGIN + 1, 0)
    return grid[first:stop], (first - _MARGIN) * step - centre


@_compiled
def _flattened(detuning_squared: float, width_squared: float, radius_squared: float) -> float:
    """1/(Δν² + γ²) outside the radius, and inside it the cubic in Δν² that joins on smoothly."""
    inside = max(radius_squared - detuning_squared, 0.0)
    at_radius = 1 / (detuning_squared + width_squared + inside)
    ratio = inside * at_radius
    return at_radius * (1 + ratio) * (1 + ratio * ratio)


@_compiled
def _add_doppler_core(
    grid: np.ndarray, step: float, centre: float, strength: float, dispersion: float, lorentz: float, doppler: float
) -> None:
    """Add what the Voigt shape has beyond the Lorentz shape."""
    part, first = _window(grid, step, centre, _DOPPLER_REACH * doppler)
    for index in range(part.size):
        t = complex(lorentz, -(first + index * step)) / doppler
        excess = math.sqrt(math.pi) * _humlicek(t) - t.conjugate() / (t.real**2 + t.imag**2)
        part[index] += (strength * excess.real + dispersion * excess.imag) / doppler


@_compiled
def _humlicek(t: complex) -> complex:
    """The Faddeeva function w(x + iy) at t = y − ix, to 1 part in 10⁴. Humlíček (1982)."""
    x, y, u = abs(t.imag), t.real, t * t
    if x + y >= 15:
        return t * 0.5641896 / (0.5 + u)
    if x + y >= 5.5:
        return t * (1.410474 + u * 0.5641896) / (0.75 + u * (3 + u))
    if y >= 0.195 * x - 0.176:
        above = 16.4955 + t * (20.20933 + t * (11.96482 + t * (3.778987 + t * 0.5642236)))
        return above / (16.4955 + t * (38.82363 + t * (39.27121 + t * (21.69274 + t * (6.699398 + t)))))
    above = 36183.31 - u * (3321.9905 - u * (1540.787 - u * (219.0313 - u * (35.76683 - u * (1.320522 - u * 0.56419)))))
    below = 32066.6 - u * (
        24322.84 - u * (9022.228 - u * (2186.181 - u * (364.2191 - u * (61.57037 - u * (1.841439 - u)))))
    )
    return np.exp(u) - t * above / below


@_compiled
def _interpolate_into(fine: np.ndarray, coarse: np.ndarray) -> None:
    """Add a coarse grid to the next finer one, by Lagrange's cubic."""
    for index in range(fine.size):
        node, phase = divmod(index - _MARGIN + _MARGIN * _COARSENING, _COARSENING)
        x = phase / _COARSENING
        outer_pair = x * (x - 1) / 6 * ((2 - x) * coarse[node - 1] + (x + 1) * coarse[node + 2])
        inner_pair = (x + 1) * (x - 2) / 2 * ((x - 1) * coarse[node] - x * coarse[node + 1])
        fine[index] += outer_pair + inner_pair
