"""Fields of a GRIB file, edition 1 or 2. Messages are read where they lie, and no index file is written."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np

from atmosphere.formats import wmo
from atmosphere.formats.grids.fields import Field, Grid
from atmosphere.formats.quantities import GRID_QUANTITIES, ON_LEVELS, names_of
from atmosphere.humidity import ECMWF_BLEND, GFS_BLEND, OVER_WATER, Saturation
from userio import InputError, limits
from userio.measured import Measured
from userio.tables.headings import lookup_of

_LOOKUP = lookup_of(names_of(GRID_QUANTITIES))
_HECTOPASCALS = {"isobaricInhPa": 1.0, "isobaricInPa": 0.01}
_AT_THE_SURFACE = {"t": "skin_temperature", "pres": "surface_pressure", "z": "orography", "gh": "orography"}
_SINGLE_LEVELS = ("surface", "heightAboveGround", "atmosphere", "entireAtmosphere", "atmosphereSingleLayer")
# ecCodes would mark a missing value as 9999, which a real one can be.
_ABSENT = 1e30
_NCEP, _ECMWF = "kwbc", "ecmf"
_NCEP_GLOBAL_MODELS = (80, 81, 82, 96, 107)


def is_grib(path: Path) -> bool:
    """Whether the file is GRIB."""
    return wmo.holds("GRIB", path)


def grib_fields(path: Path, source: object) -> Iterator[Field]:
    """The fields that a scene can use."""
    limits.FILE_BYTES.check(path.stat().st_size, source)
    grids: dict[str, Grid] = {}
    with wmo.codes("GRIB", source) as eccodes:
        for number, message in enumerate(wmo.messages(eccodes, "GRIB", path), 1):
            get = partial(eccodes.codes_get, message)
            name, pressure = _quantity(get("shortName"), get("typeOfLevel"), get("level", float))
            if name is None:
                continue
            place = f"message {number} ({get('shortName')})"
            if (digest := get("md5GridSection")) not in grids:
                grids[digest] = _grid(eccodes, message, source, place)
            time = _valid_time(get("validityDate"), get("validityTime"), source, place)
            load = partial(_load, path, get("offset", int), len(grids[digest].latitude), source, place)
            saturation = _saturation(get("centre", str), get("generatingProcessIdentifier"))
            yield Field(name, time, pressure, grids[digest], load, source, saturation)


def _quantity(short_name: str, level_type: str, level: float) -> tuple[str | None, np.ndarray]:
    name = _LOOKUP.get(short_name)
    if level_type in _HECTOPASCALS and name in ON_LEVELS and name != "pressure" and level > 0:
        return name, np.array([level * _HECTOPASCALS[level_type]])
    if level_type == "surface":
        name = _AT_THE_SURFACE.get(short_name, name)
    return name if level_type in _SINGLE_LEVELS and name not in ON_LEVELS else None, np.empty(0)


def _saturation(centre: str, model: int) -> Saturation:
    if centre == _ECMWF:
        return ECMWF_BLEND
    return GFS_BLEND if centre == _NCEP and model in _NCEP_GLOBAL_MODELS else OVER_WATER


def _grid(eccodes: ModuleType, message: int, source: object, place: str) -> Grid:
    if eccodes.codes_get(message, "gridType") in ("sh", "unstructured_grid"):
        raise InputError("has no positions of grid points; ask for a latitude-longitude grid", source, place)
    limits.GRID_POINTS.check(eccodes.codes_get(message, "numberOfDataPoints"), source, place)
    return Grid(*(eccodes.codes_get_array(message, name) for name in ("latitudes", "longitudes")))


def _valid_time(date: int, clock: int, source: object, place: str) -> np.datetime64:
    stamp = f"{date // 10000:04}-{date // 100 % 100:02}-{date % 100:02}T{clock // 100:02}:{clock % 100:02}"
    if not "1800" < stamp < "2200":
        raise InputError(f"the date {stamp} is impossible", source, place)
    return np.datetime64(stamp, "ns")


def _load(path: Path, offset: int, points: int, source: object, place: str) -> Measured:
    with wmo.codes("GRIB", source) as eccodes, closing(wmo.messages(eccodes, "GRIB", path, offset)) as messages:
        message = next(messages)
        if eccodes.codes_get_size(message, "values") != points:
            raise InputError("does not have one value for each grid point; it is damaged", source, place)
        eccodes.codes_set(message, "missingValue", _ABSENT)
        values = eccodes.codes_get_values(message)
        values = np.where(np.abs(values) >= _ABSENT, np.nan, values).astype(np.float32)
        return Measured(values[np.newaxis], eccodes.codes_get(message, "units"), source, place)
