"""The hardware as built: its detectors sized and cooled, and its gains set."""

import math
from dataclasses import dataclass
from functools import lru_cache

import astropy.units as u
import numpy as np

from instrument.hardware import Hardware
from instrument.parts.cooler import HeatBalance, heat_balance
from instrument.scan import ScanPattern, scan_pattern
from instrument.signal.circuit import Circuit
from orbit import Trajectory, sun_plane_angle, trajectory
from radiometry import Channel, planck
from radiometry.multichannel import band_radiances
from radiometry.planck_law import PLANCK_CONSTANT, SPEED_OF_LIGHT

_JOULES_FOR_EACH_WAVENUMBER = PLANCK_CONSTANT * SPEED_OF_LIGHT * 100
_BANDWIDTH_TIMES_SAMPLE = 3.0
# With and without DC restoration. Without it zero output is a turn's mean, about a third of the hottest scene.
_ZERO_LEVEL = {True: 0.05, False: 1 / 3}
_NOISE_HEADROOM = 6.0  # standard deviations, at each end of the converter's range
_TOP_OF_RANGE = 0.97  # where the hottest scene falls, leaving room for the gain's drift


@dataclass(frozen=True, eq=False)
class Radiometer:
    """What follows from the hardware. Arrays are by channel; signals are in units of radiance at the aperture."""

    hardware: Hardware
    channels: list[Channel]
    pattern: ScanPattern
    heat: HeatBalance
    detector_side: float
    """In m."""
    detectivity: np.ndarray
    photon_share: np.ndarray
    """The background photons' share of the white noise power."""
    circuit: Circuit
    full_scale: np.ndarray
    """The flux of the hottest scene, with the optics' own emission."""
    nonlinearity: np.ndarray
    signal_for_a_count: np.ndarray
    zero_count: np.ndarray

    @property
    def highest_count(self) -> int:
        """The top of the converter's range, which starts at 0."""
        return 2**self.hardware.electronics.bits - 1

    def detected(self, flux: np.ndarray) -> np.ndarray:
        """The detector's signal for a flux on (..., channel, cell)."""
        return _saturating(flux, self.nonlinearity[:, None], self.full_scale[:, None])


def build_radiometer(hardware: Hardware) -> Radiometer:
    """Size the detectors, balance the cooler, and set each channel's gain and zero."""
    optics, detector, electronics = hardware.optics, hardware.detector, hardware.electronics
    channels, pattern = hardware.responses(), scan_pattern(hardware)
    centre = np.array([channel.centre for channel in channels])
    shortwave = detector.is_shortwave(centre)
    aperture, ifov = float(optics.aperture.to_value(u.m)), float(hardware.scanner.ifov.to_value(u.rad))
    aperture_area, side = math.pi / 4 * aperture**2, ifov * optics.f_number * aperture
    elements = hardware.scanner.detectors * (len(set(shortwave)) if optics.filter_wheel else len(channels))
    heat = heat_balance(
        hardware.cooler,
        float(hardware.housing.temperature.value),
        aperture_area,
        elements * side**2,
        pattern.limb_angle_deg,
        lowest_sun_deg(hardware),
    )

    etendue = aperture_area * ifov**2
    filter_width = np.array(
        [
            settings.transmission * np.trapezoid(channel.response, channel.wavenumber)
            for settings, channel in zip(hardware.filters(), channels, strict=True)
        ]
    )
    watts_for_a_radiance = 1e-3 * etendue * optics.transmission * filter_width
    detectivity = detector.specific_detectivity(centre, heat.detector_temperature)
    own_power = (100 * side / detectivity) ** 2
    photons = etendue * _background_photons(hardware, centre, filter_width)
    photon_power = 2 * photons * (_JOULES_FOR_EACH_WAVENUMBER * centre) ** 2 / detector.quantum_efficiency
    circuit = _circuit(hardware, pattern, shortwave, (own_power + photon_power) / watts_for_a_radiance**2)

    hottest = band_radiances(channels, electronics.hottest_scene.value)
    emission = own_emission(hardware, band_radiances(channels, hardware.housing.temperature.value))
    nonlinearity, full_scale = np.where(shortwave, 0, detector.nonlinearity), hottest + emission
    span = _saturating(full_scale, nonlinearity, full_scale) - _saturating(emission, nonlinearity, full_scale)
    # 1/f noise adds about this much between the clamp and the far side of the turn.
    bandwidth = circuit.noise_bandwidth() + 2 * circuit.knee * math.log(circuit.cells)
    headroom = _NOISE_HEADROOM * np.sqrt(circuit.noise_density * bandwidth)
    level = _ZERO_LEVEL[electronics.dc_restoration] if electronics.zero_level is None else electronics.zero_level
    step = (span + 2 * headroom) / ((_TOP_OF_RANGE - min(level, _ZERO_LEVEL[True])) * 2**electronics.bits)
    return Radiometer(
        hardware=hardware,
        channels=channels,
        pattern=pattern,
        heat=heat,
        detector_side=side,
        detectivity=detectivity,
        photon_share=photon_power / (own_power + photon_power),
        circuit=circuit,
        full_scale=full_scale,
        nonlinearity=nonlinearity,
        signal_for_a_count=step,
        zero_count=level * 2**electronics.bits + headroom / step,
    )


def own_emission(hardware: Hardware, housing_radiance: np.ndarray) -> np.ndarray:
    """The optics' emission, as the radiance at the aperture that would give the same signal."""
    return hardware.optics.emissivity / hardware.optics.transmission * housing_radiance


def lowest_sun_deg(hardware: Hardware) -> float:
    """The sun's least height over the orbit plane in a year, on the side where it mostly stands."""
    angles = sun_angles_deg(trajectory(hardware.orbit).circle)
    return float(np.min(math.copysign(1, angles.mean()) * angles))


@lru_cache(maxsize=64)
def sun_angles_deg(path: Trajectory) -> np.ndarray:
    """The sun's angle to the orbit plane on each day of a year."""
    return sun_plane_angle(path).to_value(u.deg)


def _saturating(flux: np.ndarray, nonlinearity: np.ndarray, full_scale: np.ndarray) -> np.ndarray:
    # Far beyond the converter's range the loss is held, so that the curve never turns back.
    return flux * (1 - nonlinearity * np.minimum(flux / full_scale, 1.5))


def _background_photons(hardware: Hardware, centre: np.ndarray, filter_width: np.ndarray) -> np.ndarray:
    """Photons on the detector in each s, m² and sr. Scene and optics together are about as bright as the housing."""
    temperature = float(hardware.housing.temperature.value)

    def photon_radiance(wavenumber: np.ndarray) -> np.ndarray:
        return 1e-3 * planck(wavenumber, temperature) / (_JOULES_FOR_EACH_WAVENUMBER * wavenumber)

    if not hardware.optics.filter_wheel:
        return photon_radiance(centre) * filter_width
    # A warm filter shines wherever it does not transmit, over all that the detector can see.
    wavenumber = hardware.detector.cutoff_wavenumber(centre)[:, None] + np.linspace(0, 3000, 151)
    return np.trapezoid(photon_radiance(wavenumber), wavenumber)


def _circuit(hardware: Hardware, pattern: ScanPattern, shortwave: np.ndarray, noise_density: np.ndarray) -> Circuit:
    electronics, share = hardware.electronics, np.ones(len(shortwave))
    if hardware.optics.filter_wheel:
        weight = np.array([settings.dwell_weight for settings in hardware.filters()])
        share = weight / np.where(shortwave, weight[shortwave].sum(), weight[~shortwave].sum())
    integration = share * pattern.dwell_s
    corner = (
        _BANDWIDTH_TIMES_SAMPLE / integration.min() if electronics.bandwidth is None else electronics.bandwidth.value
    )
    return Circuit(
        cells=len(pattern.turn.sight),
        cell_time=pattern.cell_s,
        integration_time=integration,
        detector_time=float(hardware.detector.time_constant.to_value(u.s)),
        filter_time=1 / (2 * math.pi * float(corner)),
        coupling_time=float(electronics.coupling_time.value),
        hold_time=float(electronics.hold_time.value),
        clamp=pattern.turn.clamp if electronics.dc_restoration and not pattern.is_stepping else None,
        noise_density=noise_density,
        knee=0.0 if pattern.is_stepping else float(hardware.detector.knee.value),
    )
