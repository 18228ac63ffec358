"""What the detector sees in each cell of a turn, and the counts that come of it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from instrument.scan import SPACE
from instrument.signal.circuit import periodic_response
from instrument.signal.radiometer import Radiometer, own_emission
from radiometry.multichannel import band_radiances

_BEAM_ON_THE_BLACKBODY = 0.25  # of its width, from the middle towards the warm edge


@dataclass(frozen=True, eq=False)
class Exposure:
    """The instrument's surroundings and state on some lines. Temperatures are in K."""

    earth: np.ndarray
    """Radiance on (line, position, channel), without gaps."""
    space: np.ndarray
    """Radiance of the cold reference, by channel."""
    housing_temperature: np.ndarray
    blackbody_temperature: np.ndarray
    gain: np.ndarray
    """The electronics' gain on each line, relative to the nominal one."""
    trim_temperature: float
    """The housing temperature at which a chopped channel's zero was set."""


def detector_signal(radiometer: Radiometer, exposure: Exposure) -> np.ndarray:
    """The detector's steady signal on (line, channel, cell), with the optics' own emission."""
    hardware, turn = radiometer.hardware, radiometer.pattern.turn
    optics, blackbody, channels = hardware.optics, hardware.blackbody, hardware.true_responses()
    housing = band_radiances(channels, exposure.housing_temperature[:, None])
    in_the_beam = exposure.blackbody_temperature[:, None] + _BEAM_ON_THE_BLACKBODY * blackbody.gradient.value
    reference = blackbody.emissivity * band_radiances(channels, in_the_beam) + (1 - blackbody.emissivity) * housing
    others = np.stack([np.broadcast_to(exposure.space, housing.shape), housing, reference], axis=1)
    radiance = np.concatenate([exposure.earth, others], axis=1).transpose(0, 2, 1).take(turn.sight, axis=-1)

    in_space = turn.sight == SPACE
    clearance = abs((turn.angles_deg[in_space] + 180) % 360 - 180) - radiometer.pattern.limb_angle_deg
    radiance[..., in_space] += exposure.earth[:, 0, :, None] * optics.earthlight(clearance)
    radiance += optics.mirror_emissivity_change(turn.angles_deg) * (housing[..., None] - radiance)

    warming = exposure.housing_temperature - hardware.housing.temperature.value
    radiance *= np.exp(optics.transmission_drift.value * warming)[:, None, None]
    return radiometer.detected(radiance + own_emission(hardware, housing)[..., None])


def analogue_counts(
    radiometer: Radiometer,
    exposure: Exposure,
    draws: np.ndarray | None = None,
    chain: Callable[[np.ndarray], np.ndarray] | None = None,
) -> np.ndarray:
    """The converter's input on (line, channel, cell), in counts that are not yet rounded or clipped.

    `draws` are standard normal numbers of that shape; without them there is no noise. A `chain`
    takes the place of the fast path from the detector's signal to the samples.
    """
    circuit, signal = radiometer.circuit, detector_signal(radiometer, exposure)
    if radiometer.pattern.is_stepping:
        trim = own_emission(radiometer.hardware, band_radiances(radiometer.channels, exposure.trim_temperature))
        output = signal - radiometer.detected(trim[:, None])
        if draws is not None:
            output += draws * np.sqrt(circuit.noise_density * circuit.noise_bandwidth())[:, None]
    else:
        output = chain(signal) if chain else periodic_response(circuit, signal, draws)
    gain = exposure.gain[:, None] / radiometer.signal_for_a_count
    return radiometer.zero_count[:, None] + gain[..., None] * output


def digitised(radiometer: Radiometer, analogue: np.ndarray) -> np.ndarray:
    """The converter's output on (line, cell, channel)."""
    integer = np.int16 if radiometer.highest_count <= np.iinfo(np.int16).max else np.int32
    return np.rint(np.clip(analogue, 0, radiometer.highest_count)).transpose(0, 2, 1).astype(integer, order="C")
