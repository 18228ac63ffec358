"""The characterisation that a study's calibration uses: from a simulated test, or from the user's file."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from calibration.characterisation import (
    FITTED_TERMS,
    characterisation_variables,
    characterisations_of,
    check_characterisation,
)
from calibration.ground.chamber import simulate_ground_test
from calibration.ground.fit import fit_ground_test
from calibration.ground.measurements import read_ground_test
from calibration.ground.settings import GroundTest
from instrument import Hardware
from radiometry import Channel
from radiometry.storage import channel_coordinate, channel_names
from userio import InputError
from userio.netcdf import is_netcdf, open_netcdf


def characterise(hardware: Hardware, settings: GroundTest | None = None) -> xr.Dataset:
    """The terms that calibration needs, by channel, fitted to a simulated test or read from the settings' file."""
    settings, channels = settings or GroundTest(), hardware.responses()
    if settings.characterisation is not None:
        return read_characterisation(settings.characterisation, channels, settings)
    measurements = simulate_ground_test(hardware, settings)
    return _terms(fit_ground_test(measurements, channels, settings.target_uncertainty.value), channels, None)


def read_characterisation(path: str | Path, channels: Sequence[Channel], settings: GroundTest) -> xr.Dataset:
    """The terms of `channels`, from a characterisation.nc, or fitted to a table of test data."""
    if not is_netcdf(path):
        measurements = read_ground_test(path, settings.sink_temperature.value)
        return _terms(fit_ground_test(measurements, channels, settings.target_uncertainty.value), channels, path)
    with open_netcdf(path) as stored:
        if "channel" not in stored.variables or any(name not in stored for name in FITTED_TERMS):
            raise InputError("holds no characterisation; give the one that `coldspace ground-test` writes", path)
        check_characterisation(stored, path)
        return _terms(stored, channels, path)


def _terms(fitted: xr.Dataset, channels: Sequence[Channel], source: object) -> xr.Dataset:
    """Only the terms, in the order of `channels`."""
    tested = [name.lower() for name in fitted["channel"].values.astype(str)]
    by_name = dict(zip(tested, characterisations_of(fitted), strict=True))
    names = channel_names(channels)
    if absent := [name for name in names if name.lower() not in by_name]:
        raise InputError(f"has no channel {', '.join(absent)}; the test must cover every channel", source)
    terms = characterisation_variables([by_name[name.lower()] for name in names])
    return xr.Dataset(terms, {"channel": channel_coordinate(names)})
