"""The conversions of several channels at once.

Results have the channels along their last axis. So has the argument, unless it is a number or has
length 1 there, and then it serves every channel.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from radiometry.channel import Channel


def band_radiances(channels: Sequence[Channel], temperature: ArrayLike) -> np.ndarray:
    """Each channel's `radiance`."""
    return _by_channel(Channel.radiance, channels, temperature)


def band_derivatives(channels: Sequence[Channel], temperature: ArrayLike) -> np.ndarray:
    """Each channel's `radiance_derivative`."""
    return _by_channel(Channel.radiance_derivative, channels, temperature)


def band_temperatures(channels: Sequence[Channel], radiance: ArrayLike) -> np.ndarray:
    """Each channel's `brightness_temperature`."""
    return _by_channel(Channel.brightness_temperature, channels, radiance)


def _by_channel(
    convert: Callable[[Channel, np.ndarray], np.ndarray], channels: Sequence[Channel], values: ArrayLike
) -> np.ndarray:
    spread = np.broadcast_to(values, (*np.shape(values)[:-1], len(channels)))
    return np.stack([convert(channel, spread[..., index]) for index, channel in enumerate(channels)], axis=-1)
