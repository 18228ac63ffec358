"""The zonal table: temperature from NRLMSISE-00, gases from the training sets and the AFGL atmospheres."""

import numpy as np
import xarray as xr

from atmosphere.air import DRY_AIR_GAS_CONSTANT
from atmosphere.climatology.fitting.training import Training
from atmosphere.climatology.grid import to_levels
from atmosphere.climatology.zonal import LATITUDES, LOG_PRESSURES, MONTHS, SURFACE_AMOUNTS
from atmosphere.humidity import follows_saturation, saturation_mixing_ratio
from userio.errors import import_extra

_PRESSURES = np.exp(LOG_PRESSURES)
_RIDGE = 0.3


def msis_temperature() -> np.ndarray:
    """Zonal means (month, latitude, pressure) of NRLMSISE-00 (Picone et al. 2002) under a moderate, quiet sun."""
    pymsis = import_extra("pymsis", "dev", "Building the climatology")
    dates = np.datetime64("2001-01-16T05") + np.arange(MONTHS) * np.timedelta64(730, "h")
    heights, longitudes = np.arange(0, 100, 0.5), np.arange(0, 360, 60)
    flux, ap = np.full(MONTHS, 150.0), np.full((MONTHS, 7), 4.0)
    air = pymsis.calculate(dates, longitudes, LATITUDES, heights, flux, flux, ap, version=0).astype(float)
    temperature = air[..., pymsis.Variable.TEMPERATURE]
    pressure = air[..., pymsis.Variable.MASS_DENSITY] * DRY_AIR_GAS_CONSTANT * temperature / 100
    pressure, temperature = (field.mean(axis=1).reshape(-1, len(heights)) for field in (pressure, temperature))
    table = to_levels(pressure, temperature, _PRESSURES, hold=True)
    # Below sea level the lapse rate is the standard 6.5 K/km, for which T goes as p^0.19.
    table *= np.maximum(_PRESSURES / pressure[:, :1], 1) ** 0.19
    return table.reshape(MONTHS, len(LATITUDES), -1)


def _harmonics(latitude: np.ndarray, season: np.ndarray) -> np.ndarray:
    """A few smooth functions of place, alike in both hemispheres but for half a year."""
    sine, phase = np.sin(np.radians(latitude)), 2 * np.pi * season
    tropics = np.exp(-((latitude / 20) ** 2))
    return np.stack([np.ones_like(sine), sine**2, tropics, sine * np.cos(phase), sine * np.sin(phase)], axis=-1)


def _zonal_fit(training: Training, values: np.ndarray) -> np.ndarray:
    """Level by level, a ridge regression of `values` (profile, level) on the harmonics of place."""
    design = _harmonics(training.latitude, training.season)
    penalty = _RIDGE * np.diag([0.0, *np.ones(design.shape[1] - 1)])
    on_table = to_levels(training.pressure, values, _PRESSURES, hold=True)
    coefficients = np.linalg.solve(design.T @ design + penalty, design.T @ on_table)
    return _harmonics(*np.meshgrid(LATITUDES, (np.arange(MONTHS) + 0.5) / MONTHS)) @ coefficients


def _log_saturation(temperature: np.ndarray, pressure: np.ndarray) -> np.ndarray:
    return follows_saturation(pressure) * np.log(saturation_mixing_ratio(temperature, pressure))


def zonal_table(temperature: np.ndarray, training: Training, afgl: xr.Dataset) -> dict[str, np.ndarray]:
    """The whole table. Humidity is fitted as relative humidity, which the training sets' extremes bias least."""
    air_temperature, log_h2o, log_o3 = np.moveaxis(training.air, 1, 0)
    log_humidity = _zonal_fit(training, log_h2o - _log_saturation(air_temperature, training.pressure))
    table = {
        "temperature": temperature,
        "h2o": log_humidity + _log_saturation(temperature, _PRESSURES),
        "o3": _zonal_fit(training, log_o3),
    }
    standard = afgl.isel(profile=afgl["name"].values == "us_standard")
    for gas in SURFACE_AMOUNTS:
        shape = to_levels(standard["pressure"].values, standard[gas].values, _PRESSURES, hold=True)[0]
        table[gas] = shape / shape[-1]
    return table
