"""Fields of a gridded netCDF file: our scenes, ERA5 in either layout, and others that follow CF."""

import math
import warnings
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from atmosphere.formats.grids.fields import Field, Grid
from atmosphere.formats.profile_set import NO_TIME
from atmosphere.formats.quantities import GRID_QUANTITIES, ON_LEVELS, in_our_units
from atmosphere.formats.variables import find_time, find_variables, measured
from atmosphere.humidity import ECMWF_BLEND, GFS_BLEND
from userio import InputError, InputWarning, limits
from userio.measured import Measured
from userio.netcdf import open_netcdf
from userio.units import same_kind

# The old ERA5 layout has final and preliminary data side by side along this dimension, each NaN where the other is not.
_VERSIONS = "expver"


def is_gridded(path: Path, source: object) -> bool:
    """Whether the file's latitude and longitude span a grid, and its pressure does not vary over it."""
    with open_netcdf(path, source) as dataset:
        found = find_variables(dataset, GRID_QUANTITIES)
        plane = _plane(found)
        return len(plane) == 2 and not ("pressure" in found and set(plane) & set(found["pressure"].dims))


def netcdf_fields(dataset: xr.Dataset, source: object) -> Iterator[Field]:
    """The fields of an open file."""
    found = find_variables(dataset, GRID_QUANTITIES)
    plane = _plane(found)
    if len(plane) != 2:
        raise InputError("is not a scene: it has no grid of latitude and longitude", source)
    grid = _grid(found, source)
    time = find_time(dataset, source)
    if "orography" not in found and "z" in dataset and same_kind(str(dataset.z.attrs.get("units")), "m2/s2"):
        found["orography"] = dataset.z
    level, pressure = _levels(dataset, found, source)
    for name, variable in found.items():
        if name in ("latitude", "longitude", "pressure") or not set(plane) <= set(variable.dims):
            continue
        if (level in variable.dims) != (name in ON_LEVELS):
            continue
        levels = [level] if name in ON_LEVELS else []
        limits.SCENE_VALUES.check(math.prod(variable.sizes[axis] for axis in (*levels, *plane)), source)
        saturation = ECMWF_BLEND if variable.name == "r" else GFS_BLEND
        for moment, part in _by_time(variable, time, (*levels, *plane), source):
            load = partial(_load, part, (*levels, *plane), source)
            yield Field(name, moment, pressure if levels else np.empty(0), grid, load, source, saturation)


def _plane(found: Mapping[str, xr.DataArray]) -> tuple[Hashable, ...]:
    if "latitude" not in found or "longitude" not in found:
        return ()
    return tuple(dict.fromkeys(found["latitude"].dims + found["longitude"].dims))


def _grid(found: Mapping[str, xr.DataArray], source: object) -> Grid:
    sizes = {**found["latitude"].sizes, **found["longitude"].sizes}
    limits.GRID_POINTS.check(math.prod(sizes.values()), source)
    angles = []
    for name in ("latitude", "longitude"):
        given = measured(found[name], source)
        degrees = in_our_units(name, given)
        if not degrees.size or np.isnan(degrees).any():
            raise given.error("has missing values; every grid point needs its position")
        angles.append(xr.Variable(found[name].dims, degrees).set_dims(sizes).values.ravel())
    return Grid(*angles)


def _levels(dataset: xr.Dataset, found: Mapping[str, xr.DataArray], source: object) -> tuple[Hashable, np.ndarray]:
    """The dimension of levels and their pressures. A file of surface fields has neither."""
    candidates = [found["pressure"]] if "pressure" in found else []
    candidates += [dataset[axis] for axis in dataset.dims if axis in dataset.coords]
    for candidate in candidates:
        unit = str(candidate.attrs.get("units", ""))
        if candidate.ndim == 1 and (same_kind(unit, "hPa") or (candidate.name == "pressure" and not unit)):
            given = measured(candidate, source)
            pressure = in_our_units("pressure", given)
            limits.LEVELS.check(len(pressure), source)
            if np.isnan(pressure).any() or len(np.unique(pressure)) < len(pressure):
                raise given.error("has a missing or repeated pressure; each level needs one of its own")
            return candidate.dims[0], pressure
    return None, np.empty(0)


def _by_time(
    variable: xr.DataArray, time: xr.DataArray | None, kept: tuple[Hashable, ...], source: object
) -> Iterator[tuple[np.datetime64, xr.DataArray]]:
    timed = [axis for axis in (() if time is None else time.dims) if axis in variable.dims and axis not in kept]
    others = [axis for axis in variable.dims if axis not in (*kept, *timed, _VERSIONS)]
    for axis in others:
        if not variable.sizes[axis]:
            return
        if variable.sizes[axis] > 1:
            message = f"{source}: only the first of {variable.sizes[axis]} along '{axis}' is used"
            warnings.warn(message, InputWarning, stacklevel=2)
    first = variable.isel(dict.fromkeys(others, 0))
    if time is not None and timed and len(timed) < time.ndim:
        raise InputError(f"does not lie on all of {time.dims}, as its time does", source, f"variable '{variable.name}'")
    if time is None or len(timed) < time.ndim:
        yield time.values.flat[0] if time is not None and time.size == 1 else NO_TIME, first
        return
    limits.TIMES.check(time.size, source)
    for index, moment in np.ndenumerate(time.values):
        yield moment, first.isel(dict(zip(timed, index, strict=True)))


def _load(variable: xr.DataArray, axes: tuple[Hashable, ...], source: object) -> Measured:
    versions = [variable.isel({_VERSIONS: n}) for n in range(min(variable.sizes.get(_VERSIONS, 0), 2))] or [variable]
    order = [versions[0].dims.index(axis) for axis in axes]
    given = measured(versions[0], source, np.float32)
    numbers = given.numbers
    for other in versions[1:]:
        numbers = np.where(np.isnan(numbers), measured(other, source, np.float32).numbers, numbers)
    numbers = numbers.transpose(order)
    return replace(given, numbers=numbers.reshape(-1, numbers.shape[-2] * numbers.shape[-1]))
