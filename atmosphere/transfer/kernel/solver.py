"""The transfer equation for many columns and channels (Zeng 1974, chapter 1)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from atmosphere.transfer.kernel import OPTIONS, compiled, inlined, source_checksum, sweeps
from atmosphere.transfer.kernel.absorption import GAS_ROWS, absorb
from atmosphere.transfer.kernel.blocks import Blocks
from atmosphere.transfer.kernel.lanes import Lanes, aligned_zeros, double, load, single, store, total
from atmosphere.transfer.kernel.nodes import NODE, Columns, describe_nodes, most_nodes, place_nodes
from atmosphere.transfer.kernel.optics import attenuation, planck, planck_slope
from atmosphere.transfer.kernel.sweeps import BY_LEVEL, LEAK, OVERCAST, TRANSMITTANCE
from userio.machine.compiled import kernel

BY_COLUMN = ("skin_temperature", "emissivity", "cloud_pressure", "cloud_fraction")

_HIDDEN = 1e-6  # the transmittance to space below which nothing is seen
_PARTS_TOGETHER = 16  # so that a block's cross-sections are fetched from memory once for them all


class Outputs(NamedTuple):
    """Zeros that the kernel adds to, on (profile, channel) or (profile, channel, level).

    All but the first two may have no profiles, and are then not computed.
    """

    radiance: np.ndarray
    surface_transmittance: np.ndarray
    downwelling: np.ndarray
    """Each point counts by its transmittance from the surface to space. The Jacobians need this too."""
    transmittance: np.ndarray
    overcast: np.ndarray
    spectrum: np.ndarray
    """The radiance of each point, on (profile, block, lane)."""
    column_jacobians: np.ndarray
    """With `BY_COLUMN` along a first axis."""
    level_jacobians: np.ndarray
    """With `BY_LEVEL` along a first axis."""


class _Workspace(NamedTuple):
    nodes: np.ndarray
    """On (part, node), for the parts that are worked on together."""
    counts: np.ndarray
    gas: np.ndarray
    work: np.ndarray
    node_jacobians: np.ndarray


def solve(blocks: Blocks, columns: Columns, outputs: Outputs, profiles: np.ndarray) -> None:
    """Add the results of the profiles of these indices to `outputs`. Releases the interpreter lock.

    An opaque cloud is a raised, black surface, so a partly cloudy column is two columns: its clear and cloudy parts.
    """
    if not len(profiles):
        return
    cloud_matters = (columns.cloud_fraction[profiles] != 0) | bool(outputs.level_jacobians.size)
    has_cloud = cloud_matters & ~np.isnan(columns.cloud_log_pressure[profiles])
    row, cloudy = np.nonzero(np.stack([np.ones_like(has_cloud), has_cloud], axis=1))
    room = most_nodes(columns.log_pressure[profiles])
    workspace = _Workspace(
        np.zeros((_PARTS_TOGETHER, room), NODE),
        np.zeros(_PARTS_TOGETHER, np.int64),
        aligned_zeros((room, GAS_ROWS), np.float32),
        aligned_zeros((room, sweeps.WORK_ROWS), np.float32),
        np.zeros((room, len(BY_LEVEL)), np.float32),
    )
    _solve(blocks, columns, outputs, workspace, profiles[row], cloudy.astype(bool))


def _keyed_by(sources: int) -> Callable[..., int]:
    """numba's cache watches only this file, and what a function closes over: here, a checksum of the other files."""

    @kernel(**OPTIONS)
    def solve_parts(
        blocks: Blocks,
        columns: Columns,
        outputs: Outputs,
        workspace: _Workspace,
        profiles: np.ndarray,
        cloudy: np.ndarray,
    ) -> int:
        nodes, counts = workspace.nodes, workspace.counts
        for first in range(0, len(profiles), len(counts)):
            parts = min(len(counts), len(profiles) - first)
            for part in range(parts):
                profile = profiles[first + part]
                log_pressure = columns.log_pressure[profile]
                bottom = columns.cloud_log_pressure[profile] if cloudy[first + part] else log_pressure[-1]
                counts[part] = place_nodes(nodes[part], log_pressure, blocks.log_pressure[0], bottom)
                describe_nodes(nodes[part], counts[part], columns, profile, blocks.log_pressure, blocks.log_temperature)
            for block in range(len(blocks.channel)):
                for part in range(parts):
                    _add_block(
                        blocks, columns, outputs, workspace, block, part, profiles[first + part], cloudy[first + part]
                    )
        return sources

    return solve_parts


_solve = _keyed_by(source_checksum())


@inlined
def _add_block(
    blocks: Blocks,
    columns: Columns,
    outputs: Outputs,
    workspace: _Workspace,
    block: int,
    part: int,
    profile: int,
    cloudy: bool,
) -> None:
    """Add one block of points, for the clear or the cloudy part of one column."""
    nodes, count, work = workspace.nodes[part], workspace.counts[part], workspace.work
    adjoint, by_level = outputs.level_jacobians.size > 0, outputs.transmittance.size > 0
    channel, weight = blocks.channel[block], load(blocks.weight, block)
    wavenumber, aerosol_scale = load(blocks.wavenumber, block), columns.aerosol_scale[channel]
    top, above = nodes[count - 1], nodes[count - 2]
    gas = workspace.gas
    reached = absorb(gas, nodes, count, blocks, block, math.inf if by_level else -math.log(_HIDDEN), adjoint)
    overcast, through = sweeps.look_down(
        work, gas, nodes, reached, single(wavenumber), aerosol_scale, adjoint, by_level
    )
    if reached < count:
        through = double(LEAK)

    emissivity, inverse_skin = columns.emissivity[profile, channel], 1 / columns.skin_temperature[profile]
    skin, air = planck(wavenumber, inverse_skin), double(planck(single(wavenumber), top.inverse_temperature))
    sky, sky_by_vertical, sunlight, seen = air, single(0.0), double(0.0), double(0.0) if cloudy else through
    wants_sky = outputs.downwelling.size > 0
    has_sky = (wants_sky or emissivity != 1) and total(weight * seen) > _HIDDEN
    if has_sky:
        deficit, sky_by_vertical, solar = sweeps.look_up(work, nodes, count, adjoint)
        sky = air - double(deficit)
        sunlight = columns.solar_cosine[profile] * load(blocks.sunlight, block) * double(attenuation(solar)[0])
    reflected = (1 - emissivity) * seen
    from_surface = seen * (emissivity * skin - air) + reflected * (sky + sunlight)

    share = columns.cloud_fraction[profile] if cloudy else 1 - columns.cloud_fraction[profile]
    radiance = total(weight * (overcast + from_surface))
    outputs.radiance[profile, channel] += share * radiance
    outputs.surface_transmittance[profile, channel] += total(weight * seen)
    if wants_sky:
        outputs.downwelling[profile, channel] += total(weight * seen * sky)
    if outputs.spectrum.size:
        so_far = load(outputs.spectrum, (profile, block))
        store(outputs.spectrum, (profile, block), so_far + share * (overcast + from_surface))
    if by_level:
        _add_by_level(outputs, profile, channel, work, nodes, count, single(weight))
    if not adjoint:
        return

    weight *= share
    by_column, cloud_top = outputs.column_jacobians[:, profile, channel], columns.cloud_log_pressure[profile]
    by_column[0] += emissivity * total(weight * seen * planck_slope(wavenumber, skin, inverse_skin))
    by_column[1] += total(weight * seen * (skin - sky - sunlight))
    if cloudy and top.half_thickness > 0 and cloud_top <= columns.log_pressure[profile, -1]:
        lapse = (top.temperature - above.temperature) / (2 * top.half_thickness) * math.exp(-cloud_top)
        by_column[2] += lapse * total(weight * through * planck_slope(wavenumber, air, 1 / top.temperature))
    if not math.isnan(cloud_top):
        by_column[3] += radiance if cloudy else -radiance
    if share != 0:
        by_sky, by_node = single(reflected), workspace.node_jacobians
        surface = (
            single(from_surface),
            by_sky * single(sunlight),
            by_sky,
            by_sky * sky_by_vertical,
            by_sky - single(seen),
        )
        sweeps.trace_back(
            by_node, work, gas, nodes, reached, single(wavenumber), aerosol_scale, single(weight), surface, has_sky
        )
        _add_jacobians(outputs.level_jacobians[:, profile, channel], by_node, nodes, reached)


@compiled
def _add_by_level(
    outputs: Outputs, profile: int, channel: int, work: np.ndarray, nodes: np.ndarray, count: int, weight: Lanes
) -> None:
    """Each level takes the values of its own node, or of the next one down if it has none."""
    level = 0
    for index in range(1, count):
        while level <= nodes[index].level + nodes[index].share:
            outputs.transmittance[profile, channel, level] += total(weight * load(work, (index, TRANSMITTANCE)))
            outputs.overcast[profile, channel, level] += total(weight * load(work, (index, OVERCAST)))
            level += 1


@compiled
def _add_jacobians(by_level: np.ndarray, by_node: np.ndarray, nodes: np.ndarray, count: int) -> None:
    """Share each node's derivatives between the two levels that it was interpolated from."""
    for index in range(count):
        level, share = nodes[index].level, nodes[index].share
        for quantity in range(len(BY_LEVEL)):
            by_level[quantity, level + 1] += share * by_node[index, quantity]
        if share != 1:
            for quantity in range(len(BY_LEVEL)):
                by_level[quantity, level] += (1 - share) * by_node[index, quantity]
