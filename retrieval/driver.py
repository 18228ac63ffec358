"""Radiances in, retrieval.nc's dataset out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from atmosphere import ForwardModel
from radiometry import Channel
from radiometry.storage import channels_to_dataset
from retrieval.abilities import NOTHING_TO_RETRIEVE, can_retrieve, is_sounder
from retrieval.bias import median_residual, without_bias
from retrieval.chunks import solve_in_chunks
from retrieval.inputs.ancillary import Forecast, forecast_profiles, known_column, read_forecast
from retrieval.inputs.matching import match_channels
from retrieval.inputs.soundings import Layout, Soundings, read_soundings
from retrieval.settings import RetrievalSettings
from userio import InputError
from userio.cf import described
from userio.progress import Progress, silent

_PLACE, _ANGLES = ("latitude", "longitude", "time"), ("sensor_zenith_angle", "solar_zenith_angle")
_DEFAULTS = RetrievalSettings()


def retrieve(
    radiances: xr.Dataset,
    channels: Sequence[Channel] | None = None,
    settings: RetrievalSettings = _DEFAULTS,
    nedn: np.ndarray | None = None,
    known: xr.Dataset | None = None,
    first_guess: Forecast | None = None,
    *,
    bias: np.ndarray | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Temperature, humidity, ozone, surface and cloud, with their errors, for every sounding of a dataset.

    `radiances` has `radiance` or `brightness_temperature` along `channel` and any other dimensions,
    and `sensor_zenith_angle`. A warning says what is assumed for a missing `surface_pressure`,
    `latitude`, `time` or `solar_zenith_angle`. A channel that is NaN or has a `quality` flag is left
    out of that sounding. An imager gets only its window products.

    `channels` and their noise, `nedn`, are the dataset's own unless given. `known` is the truth, on
    the same dimensions, from which `settings.known` is taken. `first_guess` is a forecast: a scene,
    or profiles on the same dimensions. `bias` (K by channel, see `estimate_bias`) is subtracted first.
    """
    matched, soundings = _soundings(radiances, channels, settings, nedn, known, first_guess)
    settings = _decided(settings, radiances)
    if not can_retrieve(matched):
        raise InputError(NOTHING_TO_RETRIEVE, radiances.encoding.get("source"))
    model = ForwardModel(matched, progress=progress)
    if settings.bias_correction and bias is None:
        bias = median_residual(model, settings, soundings)
    if bias is not None:
        soundings = without_bias(soundings, matched, bias)

    result = _on_dimensions_of(radiances, solve_in_chunks(model, settings, soundings, progress), matched)
    if is_sounder(matched):
        result.attrs |= {"method": settings.method, "known": " ".join(settings.known), "clouds": settings.clouds}
    if bias is not None:
        result["bias"] = described("channel", bias, "K", "subtracted from the brightness temperature")
    return result


def estimate_bias(
    radiances: xr.Dataset,
    channels: Sequence[Channel] | None = None,
    settings: RetrievalSettings = _DEFAULTS,
    nedn: np.ndarray | None = None,
    known: xr.Dataset | None = None,
    first_guess: Forecast | None = None,
) -> np.ndarray:
    """Each channel's bias, K, from a sample of the soundings. Hand it to `retrieve` with each block of a long file."""
    matched, soundings = _soundings(radiances, channels, settings, nedn, known, first_guess)
    return median_residual(ForwardModel(matched), _decided(settings, radiances), soundings)


def _soundings(
    radiances: xr.Dataset,
    channels: Sequence[Channel] | None,
    settings: RetrievalSettings,
    nedn: np.ndarray | None,
    known: xr.Dataset | None,
    forecast: Forecast | None,
) -> tuple[list[Channel], Soundings]:
    layout, matched = Layout.of(radiances), match_channels(radiances, channels)
    if channels is not None and nedn is not None and np.shape(nedn) == (len(channels),):
        nedn = np.take(np.asarray(nedn), [list(channels).index(channel) for channel in matched])
    soundings = read_soundings(radiances, matched, nedn)
    if forecast is None and settings.first_guess:
        forecast = read_forecast(settings.first_guess)
    if forecast is not None:
        soundings = replace(soundings, forecast=forecast_profiles(forecast, layout, soundings))
    if settings.known:
        soundings = replace(soundings, truth=known_column(known, settings.known, layout, soundings))
    return matched, soundings


def _decided(settings: RetrievalSettings, radiances: xr.Dataset) -> RetrievalSettings:
    """The settings with each "auto" decided. Only a real orbit names its platform."""
    choices = {
        "clouds": "likely" if "platform" in radiances.attrs else "unlikely",
        "averaging_kernels": "scanline" not in radiances.dims,
    }
    return settings.model_copy(update={key: each for key, each in choices.items() if getattr(settings, key) == "auto"})


def _on_dimensions_of(radiances: xr.Dataset, flat: dict[str, xr.Variable], channels: Sequence[Channel]) -> xr.Dataset:
    """The variables on the soundings' own dimensions, with their coordinates and geometry."""
    sizes = Layout.of(radiances).sizes
    variables = {
        name: xr.Variable((*sizes, *each.dims[1:]), each.values.reshape((*sizes.values(), *each.shape[1:])), each.attrs)
        for name, each in flat.items()
    }
    carried = {
        str(name): variable.compute()
        for name, variable in radiances.variables.items()
        if name in (*_PLACE, *_ANGLES, *sizes) and set(variable.dims) <= set(sizes)
    }
    variables |= {name: carried.pop(name) for name in _ANGLES if name in carried}
    stored = channels_to_dataset(channels).variables
    variables["central_wavenumber"] = stored["central_wavenumber"]
    return xr.Dataset(variables, carried | {"channel": stored["channel"]}, {"title": "Coldspace retrieval"})
