"""The hardware: scanner, drive, seals, optics, detector, cooler, signal chain and blackbody."""

from instrument.cavity import cylinder_emissivity, gouffe_emissivity
from instrument.hardware import Hardware
from instrument.scan import scan_geometry
from instrument.signal.noise import channel_noise
from instrument.simulator import simulate_counts

__all__ = [
    "Hardware",
    "channel_noise",
    "cylinder_emissivity",
    "gouffe_emissivity",
    "scan_geometry",
    "simulate_counts",
]
