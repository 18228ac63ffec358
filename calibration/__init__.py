"""Counts to radiances: in flight, on the ground, and from NOAA's level 1b files."""

from calibration.flight.fit import fit_calibration
from calibration.flight.pixels.product import apply_calibration, calibrate
from calibration.flight.pixels.quick import brightness_temperatures
from calibration.ground.characterise import characterise
from calibration.ground.fit import fit_ground_test
from calibration.ground.measurements import read_ground_test
from calibration.ground.settings import GroundTest
from calibration.level1b.formats import read_level1b
from calibration.quality import Quality

__all__ = [
    "GroundTest",
    "Quality",
    "apply_calibration",
    "brightness_temperatures",
    "calibrate",
    "characterise",
    "fit_calibration",
    "fit_ground_test",
    "read_ground_test",
    "read_level1b",
]
