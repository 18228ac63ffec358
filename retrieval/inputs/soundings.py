"""The soundings of a dataset, one to a row."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
import xarray as xr

from atmosphere.air import STANDARD_PRESSURE
from atmosphere.climatology import terrain
from atmosphere.climatology.grid import SURFACE_RANGE
from atmosphere.profiles import Profiles
from radiometry import Channel
from radiometry.multichannel import band_derivatives, band_radiances
from radiometry.storage import RADIANCE_UNITS
from retrieval.batch import Batch
from retrieval.state import Column
from userio import InputError, InputWarning
from userio.units import values_in

NIGHT = 180.0
"""The sun's zenith angle where none is given."""

_STEEPEST_VIEW = 80.0  # degrees
_EARTHLY = np.array([[150.0], [360.0]])  # K
_TYPICAL_SCENE, _ASSUMED_NEDT = 250.0, 0.25  # K
_WILDEST_NOISE = 6.0  # standard deviations
_LEAST_NEDT = 1e-3  # K


@dataclass(frozen=True)
class Soundings(Batch):
    """What was measured, where and when. NaN marks a `radiance` that cannot be used, or a place that is not known."""

    radiance: np.ndarray
    nedn: np.ndarray
    zenith: np.ndarray
    solar_zenith: np.ndarray
    latitude: np.ndarray
    longitude: np.ndarray
    time: np.ndarray
    surface_pressure: np.ndarray
    land_fraction: np.ndarray
    forecast: Profiles | None = None
    truth: Column | None = None
    """Only for what the settings call known."""

    def __len__(self) -> int:
        return len(self.radiance)

    @property
    def in_range(self) -> np.ndarray:
        """Whether the view and the ground are ones that the forward model can handle."""
        lowest, highest = SURFACE_RANGE
        return (self.zenith <= _STEEPEST_VIEW) & (self.surface_pressure >= lowest) & (self.surface_pressure <= highest)


@dataclass(frozen=True)
class Layout:
    """The dimensions that a dataset's soundings lie on."""

    sizes: dict[Hashable, int]
    source: object

    @classmethod
    def of(cls, radiances: xr.Dataset) -> "Layout":
        """Every dimension of the measurement but `channel`."""
        sizes = {name: size for name, size in measurement(radiances).sizes.items() if name != "channel"}
        if not prod(sizes.values()):
            raise InputError("holds no soundings", radiances.encoding.get("source"))
        return cls(sizes, radiances.encoding.get("source"))

    def rows(self, variable: xr.DataArray, unit: str | None, along: str | None = None) -> np.ndarray:
        """A variable in `unit`, on (sounding,) or (sounding, `along`), repeated over the dimensions that it lacks."""
        sizes = self.sizes | ({along: variable.sizes.get(along, 1)} if along else {})
        if any(sizes.get(name) != size for name, size in variable.sizes.items()):
            cause = f"lies on {dict(variable.sizes)}, which does not fit the soundings' {sizes}"
            raise InputError(cause, self.source, f"variable '{variable.name}'")
        values = variable.values if unit is None else values_in(variable, unit, self.source)
        spread = xr.Variable(variable.dims, values).set_dims(sizes).values
        return spread.reshape(-1, sizes[along]) if along else spread.ravel()

    def warn(self, text: str) -> None:
        """Say what was assumed."""
        warnings.warn(f"{self.source}: {text}" if self.source else text, InputWarning, stacklevel=2)


def measurement(radiances: xr.Dataset) -> xr.DataArray:
    """The dataset's radiances, or else its brightness temperatures."""
    for name in ("radiance", "brightness_temperature"):
        if name in radiances and "channel" in radiances[name].dims:
            return radiances[name]
    cause = "has no 'radiance' or 'brightness_temperature' along 'channel'"
    hint = "; calibrate it first" if "earth_counts" in radiances else "; `calibrate` and `forward` write such files"
    raise InputError(cause + hint, radiances.encoding.get("source"))


def read_soundings(radiances: xr.Dataset, channels: Sequence[Channel], noise: np.ndarray | None = None) -> Soundings:
    """The soundings of a dataset whose `channel` dimension holds these channels, in this order."""
    layout = Layout.of(radiances)
    radiance = _radiance(radiances, channels, layout)
    nedn = np.broadcast_to(_noise(radiances, channels, noise, layout), radiance.shape)
    coldest, warmest = band_radiances(channels, _EARTHLY)
    radiance[(radiance < coldest - _WILDEST_NOISE * nedn) | (radiance > warmest + _WILDEST_NOISE * nedn)] = np.nan

    def optional(name: str, unit: str, least: float, most: float) -> np.ndarray:
        if name not in radiances.variables:
            return np.full(len(radiance), np.nan)
        values = layout.rows(radiances[name], unit)
        impossible = (values < least) | (values > most)
        if impossible.sum() > np.isfinite(values).sum() / 2:
            cause = f"holds {values[impossible][0]:g} {unit}, outside {least:g} to {most:g}; check its units"
            raise InputError(cause, layout.source, f"variable '{name}'")
        return np.where(impossible, np.nan, values)

    view = next((name for name in ("sensor_zenith_angle", "zenith") if name in radiances.variables), None)
    if view is None:
        raise InputError("has no 'sensor_zenith_angle'; add it, in degrees at the surface", layout.source)
    latitude, longitude = optional("latitude", "degree", -90, 90), optional("longitude", "degree", -360, 360)
    ground = terrain(latitude, longitude)
    pressure = optional("surface_pressure", "hPa", 200, 1500)
    solar_zenith = optional("solar_zenith_angle", "degree", 0, 180)
    time = np.full(len(radiance), np.datetime64("NaT", "ns"))
    if "time" in radiances.variables and radiances["time"].dtype.kind == "M":
        time = layout.rows(radiances["time"], None)

    measured = np.isfinite(radiance).any(axis=1)
    for lacking, name, assumption in (
        (np.isnan(pressure), "surface_pressure", f"the terrain map's, or {STANDARD_PRESSURE} hPa with no position"),
        (np.isnan(latitude), "latitude", "a first guess of the whole globe"),
        (np.isnat(time), "time", "the mean of the year, and 400 ppm of CO2"),
        (np.isnan(solar_zenith), "solar_zenith_angle", "night"),
    ):
        if (lacking & measured).any():
            layout.warn(f"{'no' if lacking.all() else 'some soundings have no'} {name}; assumed {assumption}")
    return Soundings(
        radiance=radiance,
        nedn=nedn,
        zenith=np.abs(optional(view, "degree", -90, 90)),
        solar_zenith=np.nan_to_num(solar_zenith, nan=NIGHT),
        latitude=latitude,
        longitude=longitude,
        time=time,
        surface_pressure=np.where(
            np.isnan(pressure), np.nan_to_num(ground.surface_pressure, nan=STANDARD_PRESSURE), pressure
        ),
        land_fraction=ground.land_fraction,
    )


def _radiance(radiances: xr.Dataset, channels: Sequence[Channel], layout: Layout) -> np.ndarray:
    """Radiances (sounding, channel), NaN where they are missing or flagged. Wrong units are refused."""
    given = measurement(radiances)
    is_radiance = given.name == "radiance"
    unit = RADIANCE_UNITS if is_radiance else "K"
    values = np.array(layout.rows(given, unit, "channel"))
    # The flags of `forward` tell how its profiles were completed, and find no fault with the radiances.
    if "quality" in radiances and "top_filled" not in str(radiances["quality"].attrs.get("flag_meanings")).split():
        values[np.broadcast_to(layout.rows(radiances["quality"], None, "channel") != 0, values.shape)] = np.nan
    if is_radiance and "brightness_temperature" in radiances:
        # Only a radiance that noise has taken below zero lacks a temperature for no fault.
        values[np.isnan(layout.rows(radiances["brightness_temperature"], None, "channel")) & (values > 0)] = np.nan

    coldest, warmest = band_radiances(channels, _EARTHLY) if is_radiance else _EARTHLY.repeat(len(channels), axis=1)
    unearthly, finite = (values < coldest) | (values > warmest), np.isfinite(values)
    if unearthly.sum() > 0.6 * finite.sum():
        row, column = np.argwhere(unearthly)[0]
        cause = (
            f"most values are not those of the Earth: channel {channels[column].name} has {values[row, column]:.4g} "
            f"{unit}, where {coldest[column]:.4g} to {warmest[column]:.4g} is possible; check the units"
        )
        raise InputError(cause, layout.source, f"variable '{given.name}'")
    if is_radiance:
        return values
    values[unearthly] = np.nan
    return band_radiances(channels, values)


def _noise(radiances: xr.Dataset, channels: Sequence[Channel], noise: np.ndarray | None, layout: Layout) -> np.ndarray:
    per_kelvin = band_derivatives(channels, _TYPICAL_SCENE)
    if noise is None and "nedn" in radiances:
        noise = layout.rows(radiances["nedn"], RADIANCE_UNITS, "channel")
    if noise is None:
        layout.warn(f"no nedn and no instrument; assumed a noise of {_ASSUMED_NEDT} K at {_TYPICAL_SCENE:g} K")
        noise = np.array(np.nan)
    if np.shape(noise)[-1:] not in ((), (1,), (len(channels),)):
        raise InputError(f"{np.shape(noise)[-1]} noises were given for {len(channels)} channels; give one for each")
    return np.where(np.isfinite(noise), np.maximum(noise, _LEAST_NEDT * per_kelvin), _ASSUMED_NEDT * per_kelvin)
