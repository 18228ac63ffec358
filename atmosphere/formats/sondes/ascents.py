"""One radiosonde ascent as reported, and a set of profiles made from many."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import xarray as xr

from atmosphere.formats.profile_set import NO_TIME, check_size, padded, profile_set
from atmosphere.formats.quantities import QUANTITIES
from atmosphere.humidity import from_vapour_pressure, murphy_koop_water
from userio import InputError, InputWarning

_ON_LEVELS = ("pressure", "temperature", "h2o")


@dataclass(frozen=True)
class Ascent:
    """Levels in any order, in hPa, K and mol/mol. `ground` is the pressure of a level reported as the surface."""

    pressure: np.ndarray
    temperature: np.ndarray
    h2o: np.ndarray
    station: str = ""
    time: np.datetime64 = NO_TIME
    latitude: float = np.nan
    longitude: float = np.nan
    ground: float = np.nan


def reported_h2o(
    pressure: np.ndarray, temperature: np.ndarray, dew_point: np.ndarray, percent: np.ndarray | float = np.nan
) -> np.ndarray:
    """Mol/mol from the dew point, or where that is missing from the relative humidity. Both are over water."""
    from_dew_point = murphy_koop_water(_possible("dew_point", dew_point))
    from_percent = (
        np.where(percent >= 0, percent, np.nan) / 100 * murphy_koop_water(_possible("temperature", temperature))
    )
    return from_vapour_pressure(np.where(np.isnan(from_dew_point), from_percent, from_dew_point), pressure)


def launch_time(parts: Iterable[int], source: object, place: str) -> np.datetime64:
    """A time from its year, month, day, hour and so on."""
    year, month, day, hour, minute, second = [*parts, 0, 0, 0][:6]
    try:
        if not 1800 < year < 2200:
            raise ValueError(f"there were no ascents in the year {year}")
        return np.datetime64(datetime(year, month, day, hour, minute, second).isoformat(), "ns")
    except (ValueError, OverflowError) as error:
        raise InputError(f"the date is impossible: {error}", source, place) from error


def ascent_set(ascents: Iterable[Ascent], source: object) -> xr.Dataset:
    """The ascents that have temperatures, each from the top down to its lowest temperature above ground."""
    kept, empty, impossible, longest = [], 0, 0, 0
    for ascent in ascents:
        reported = np.isfinite(ascent.pressure + ascent.temperature)
        possible = np.isfinite(_possible("pressure", ascent.pressure) + _possible("temperature", ascent.temperature))
        impossible += int(np.sum(reported & ~possible))
        levels = np.flatnonzero(possible & ~(ascent.pressure > ascent.ground))
        levels = levels[np.unique(ascent.pressure[levels], return_index=True)[1]]
        if len(levels) < 2:
            empty += 1
            continue
        kept.append(replace(ascent, **{name: getattr(ascent, name)[levels] for name in _ON_LEVELS}))
        longest = max(longest, len(levels))
        check_size(len(kept), longest, source)
    if not kept:
        raise InputError("has no ascent with a pressure and a temperature on two or more levels", source)
    for count, what in ((empty, "ascents with no temperatures"), (impossible, "levels with impossible values")):
        if count:
            warnings.warn(f"{source}: left out {what}: {count}", InputWarning, stacklevel=4)
    return profile_set(
        {name: padded([getattr(ascent, name) for ascent in kept], source) for name in _ON_LEVELS}
        | {name: np.array([getattr(ascent, name) for ascent in kept]) for name in ("station", "time")}
        | {name: _possible(name, np.array([getattr(a, name) for a in kept])) for name in ("latitude", "longitude")}
        | {"surface_pressure": np.array([ascent.pressure[-1] for ascent in kept])}
    )


def _possible(name: str, values: np.ndarray) -> np.ndarray:
    low, high = QUANTITIES[name].possible
    return np.where((values >= low) & (values <= high), values, np.nan)
