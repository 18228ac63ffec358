import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radiometry import Channel, read_responses
from radiometry.sun import band_sunlight
from retrieval import exact_window_temperature, fit_window_polynomial, sunlight_correction, window_reflectivity
from retrieval.window.wang import FIT_TEMPERATURES
from userio import InputError

FIRST, SECOND, SOUNDING = (Channel.from_shape(*shape) for shape in ((2512, 35), (2671, 100), (2190, 23)))


def seen(channel, temperature, reflectivity, solar_zenith, transmittance=1.0):
    """Wang's eq. 1."""
    sun = band_sunlight(channel) * np.cos(np.radians(solar_zenith)) * transmittance
    return channel.radiance(temperature) + reflectivity * sun


@given(st.floats(190, 350), st.floats(0, 0.5), st.floats(0, 84), st.floats(0.7, 1))
def test_the_exact_inverse_undoes_equation_1(temperature, reflectivity, sun, dimming):
    r1, r2 = (
        seen(FIRST, temperature, reflectivity, sun, 0.8),
        seen(SECOND, temperature, reflectivity, sun, 0.8 * dimming),
    )
    found = exact_window_temperature(FIRST, SECOND, r1, r2, dimming * band_sunlight(SECOND) / band_sunlight(FIRST))
    assert found == pytest.approx(temperature, abs=2e-3)
    assert window_reflectivity(FIRST, r1, found, sun, 0.8) == pytest.approx(reflectivity, abs=1e-4)


def test_the_exact_inverse_gives_no_number_without_a_root():
    found = exact_window_temperature(FIRST, SECOND, [1, 0, np.nan, 1e-15, 1e6], [1.2, 0, 1, 0, 0])
    assert np.isnan(found).all()


def test_a_fit_to_measured_responses(shared_data):
    first, second = read_responses(shared_data / "instruments/srf/csv/NOAA19_HIRS.csv")[17:19]
    radiances = [seen(channel, FIT_TEMPERATURES, 0.1, 30) for channel in (first, second)]
    assert fit_window_polynomial(first, second)(*radiances) == pytest.approx(FIT_TEMPERATURES, abs=0.4)
    assert fit_window_polynomial(first, second, reciprocal=True)(*radiances) == pytest.approx(
        FIT_TEMPERATURES, abs=0.03
    )


def test_channels_in_the_wrong_order_are_refused():
    with pytest.raises(InputError, match="lower wavenumber"):
        fit_window_polynomial(SECOND, FIRST)


def test_no_reflectivity_at_night_or_under_a_low_sun():
    assert np.isnan(window_reflectivity(FIRST, 1.0, 290.0, [80, 87, 90, 150, np.nan])).tolist() == [False] + [True] * 4


def test_equation_10_removes_the_sun_from_a_sounding_channel():
    sun = np.array([40.0, 120.0])
    correction = sunlight_correction(SOUNDING, FIRST, seen(FIRST, 290, 0.2, 40, 0.8), 290, sun, 0.1 / 0.8)
    assert correction == pytest.approx([seen(SOUNDING, 290, 0.2, 40, 0.1) - SOUNDING.radiance(290), 0])
