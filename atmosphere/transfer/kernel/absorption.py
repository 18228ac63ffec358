"""The gases' extinction at each node, for one block of points: optical depth in a unit of ln p."""

import numpy as np

from atmosphere.spectroscopy.table import ABSORBERS
from atmosphere.transfer.kernel import compiled, inlined
from atmosphere.transfer.kernel.blocks import Blocks
from atmosphere.transfer.kernel.lanes import Lanes, any_less, load, single, store, where_less
from atmosphere.transfer.kernel.nodes import H2O, MOIST, O3, Node

# The extinction, and its derivatives by T, ln h2o and ln o3.
GAS_ROWS = 4
EXTINCTION, BY_TEMPERATURE, BY_H2O, BY_O3 = range(GAS_ROWS)

_NO_EXTINCTION = 1e-12
_ABSORBERS = len(ABSORBERS)

Spline = tuple[Lanes, Lanes, Lanes]
"""The coefficients of the three B-splines in ln T that reach a node's temperature."""


@compiled
def absorb(
    gas: np.ndarray, nodes: np.ndarray, count: int, blocks: Blocks, block: int, opaque_depth: float, adjoint: bool
) -> int:
    """Fill `gas`, on (node, row), with the derivatives only if the adjoint will need them.

    It stops where the slant depth has passed `opaque_depth` at every point, and returns the number of nodes done.
    """
    least_depth, upper, nothing = single(0.0), single(0.0), (single(0.0), single(0.0), single(0.0))
    for index in range(count):
        node, spline = nodes[index], nothing
        for absorber in range(_ABSORBERS):
            spline = _added(spline, blocks, block, absorber, node, node.amount[absorber])
        # In air far too moist, self-broadening taken as linear would make a line's centre negative.
        extinction = _evaluated(spline, node.basis)
        extinction = where_less(extinction, _NO_EXTINCTION, _NO_EXTINCTION, extinction)
        store(gas, (index, EXTINCTION), extinction)
        if adjoint:
            store(gas, (index, BY_TEMPERATURE), _evaluated(spline, node.basis_slope))
            ozone = _added(nothing, blocks, block, O3, node, node.amount[O3])
            store(gas, (index, BY_O3), _evaluated(ozone, node.basis))
            vapour = _added(nothing, blocks, block, H2O, node, node.dry_by_h2o)
            vapour = _added(vapour, blocks, block, MOIST, node, node.moist_by_h2o)
            store(gas, (index, BY_H2O), _evaluated(vapour, node.basis) - extinction * node.dilution)
        least_depth += where_less(upper, extinction, upper, extinction) * (node.half_thickness * node.secant)
        if not any_less(least_depth, opaque_depth / 2):
            return index + 1
        upper = extinction
    return count


@inlined
def _added(spline: Spline, blocks: Blocks, block: int, absorber: int, node: Node, amount: np.ndarray) -> Spline:
    """With an `amount` of one more absorber, given for the rows above and below the node."""
    if node.row < blocks.first_row[block, absorber]:
        return spline
    sheets, sheet, row, cell = blocks.sheets, blocks.sheet[block, absorber], node.row, node.cell
    upper, lower = amount[0], amount[1]
    return (
        spline[0] + load(sheets, (sheet, row, cell)) * upper + load(sheets, (sheet, row + 1, cell)) * lower,
        spline[1] + load(sheets, (sheet, row, cell + 1)) * upper + load(sheets, (sheet, row + 1, cell + 1)) * lower,
        spline[2] + load(sheets, (sheet, row, cell + 2)) * upper + load(sheets, (sheet, row + 1, cell + 2)) * lower,
    )


@inlined
def _evaluated(spline: Spline, basis: np.ndarray) -> Lanes:
    return spline[0] * basis[0] + spline[1] * basis[1] + spline[2] * basis[2]
