"""Sun-synchronous design, propagation, the sun's geometry and geolocation."""

from orbit.design import ground_speed, orbital_period, scan_period, sun_synchronous_inclination
from orbit.flight import trajectory
from orbit.geolocation import geolocate, ground_positions
from orbit.propagation import Trajectory
from orbit.settings import Orbit
from orbit.state_vector import trajectory_from_state
from orbit.sunlight import eclipse_duration, sun_plane_angle

__all__ = [
    "Orbit",
    "Trajectory",
    "eclipse_duration",
    "geolocate",
    "ground_positions",
    "ground_speed",
    "orbital_period",
    "scan_period",
    "sun_plane_angle",
    "sun_synchronous_inclination",
    "trajectory",
    "trajectory_from_state",
]
