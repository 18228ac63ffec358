"""Counts to radiances: in flight, on the ground, and from NOAA's level 1b files."""

from calibration.flight.pixels.product import calibrate
from calibration.flight.pixels.quick import brightness_temperatures
from calibration.level1b.formats import read_level1b
from calibration.quality import Quality

__all__ = [
    "Quality",
    "brightness_temperatures",
    "calibrate",
    "read_level1b",
]
