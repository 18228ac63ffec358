import numpy as np
import pytest

from radiometry import Channel, planck, planck_derivative
from radiometry.multichannel import band_derivatives, band_radiances, band_temperatures

CENTRES = np.array([700.0, 900.0, 2500.0])
NARROW = [Channel.from_shape(centre, 0.01) for centre in CENTRES]


@pytest.mark.parametrize("shape", [(), (1,), (3,), (3, 1), (3, 3), (2, 4, 3)])
def test_the_argument_broadcasts_as_it_does_in_plancks_law(shape):
    temperature = np.random.default_rng(0).uniform(200, 320, shape)
    radiance = planck(CENTRES, temperature)
    assert band_radiances(NARROW, temperature) == pytest.approx(radiance, rel=1e-6)
    assert band_derivatives(NARROW, temperature) == pytest.approx(planck_derivative(CENTRES, temperature), rel=1e-4)
    assert band_temperatures(NARROW, radiance) == pytest.approx(np.broadcast_to(temperature, radiance.shape), abs=1e-3)
