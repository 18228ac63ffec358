"""A smooth function of a positive number as cubic pieces, found without a search, a division or a logarithm.

The exponent and the first mantissa bits of a floating-point number, read as an integer, count
equal steps within each octave. That integer is the index of the piece.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from userio.machine.compiled import kernel
from userio.machine.threads import run_in_slices

_MANTISSA_BITS = 52
_WORTH_A_THREAD = 400_000  # values


@dataclass(frozen=True)
class OctaveTable:
    """Hermite cubics in the distance from each piece's start, lowest power first."""

    shift: int
    first: int
    cubics: np.ndarray

    @classmethod
    def of(
        cls, function: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]], low: float, high: float, bits: int
    ) -> "OctaveTable":
        """Tabulate a function that returns values and slopes, with 2**bits pieces to an octave."""
        shift = _MANTISSA_BITS - bits
        first, last = np.array([low, high], dtype=float).view(np.int64) >> shift
        knots = (np.arange(first, last + 1) << shift).view(float)
        value, slope = function(knots)
        step = np.diff(knots)
        chord = np.diff(value) / step
        square = (3 * chord - 2 * slope[:-1] - slope[1:]) / step
        cube = (slope[:-1] + slope[1:] - 2 * chord) / step**2
        return cls(shift, int(first), np.column_stack([value[:-1], slope[:-1], square, cube]))

    def derivative(self) -> "OctaveTable":
        """The table of this one's slope."""
        return replace(self, cubics=np.roll(self.cubics * np.arange(4), -1, axis=1))

    def look_up(self, argument: np.ndarray) -> tuple[np.ndarray, bool]:
        """Values for a row of arguments, NaN beyond the table; and whether any argument from zero up lay beyond."""
        values = np.empty(len(argument))
        # The kernel is compiled for one kind of array, and every array can be viewed as read-only.
        argument = np.ascontiguousarray(argument).view()
        argument.flags.writeable = False
        cubics, beyond = self.cubics.ravel(), []

        def work(start: int, stop: int) -> None:
            beyond.append(_look_up(argument[start:stop], self.shift, self.first, cubics, values[start:stop]))

        run_in_slices(work, len(argument), _WORTH_A_THREAD)
        return values, any(beyond)


@kernel(fastmath={"contract"})
def _look_up(argument: np.ndarray, shift: int, first: int, cubics: np.ndarray, values: np.ndarray) -> bool:
    # Unsigned indices into a flat array spare the checks for negative ones, which cost a quarter of the time.
    index, bits = np.uint64, argument.view(np.int64)
    pieces, beyond = index(len(cubics) // 4), False
    for i in range(len(argument)):
        key = bits[i] >> shift
        if index(key - first) < pieces:
            k = 4 * (key - first)
            x = argument[i] - np.int64(key << shift).view(np.float64)
            c0, c1, c2, c3 = cubics[index(k)], cubics[index(k + 1)], cubics[index(k + 2)], cubics[index(k + 3)]
            values[i] = c0 + x * (c1 + x * (c2 + x * c3))
        else:
            values[i] = np.nan
            beyond |= argument[i] >= 0
    return beyond
