import numpy as np
import pytest

from radiometry import Channel, planck
from radiometry.sun import band_sunlight
from retrieval.window.wang import PUBLISHED, WANG_WAVENUMBERS, fit_window_polynomial, window_brightness_temperature

W1, W2 = WANG_WAVENUMBERS
NARROW = [Channel.from_shape(centre, 0.01) for centre in WANG_WAVENUMBERS]
RANGE = np.arange(200.0, 341.0)


@pytest.mark.parametrize(
    ("temperature", "printed", "with_todays_constants"),
    [
        (210, 210.08, 210.05),
        (240, 239.95, 239.91),
        (260, 259.86, 259.80),
        (280, 279.97, 279.89),
        (300, 300.13, 300.02),
        (320, 320.09, 319.96),
        (340, 339.68, 339.53),
    ],
)
def test_table_2(temperature, printed, with_todays_constants):
    found = window_brightness_temperature(planck(W1, temperature), planck(W2, temperature))
    assert found == pytest.approx(with_todays_constants, abs=0.006)
    assert found == pytest.approx(printed, abs=0.16)


def test_ratio_of_the_sunlight():
    assert band_sunlight(NARROW[1]) / band_sunlight(NARROW[0]) == pytest.approx(1.10635, abs=1e-5)


def test_our_fit_finds_his_coefficients():
    assert fit_window_polynomial(*NARROW).coefficients == pytest.approx(PUBLISHED.coefficients, rel=0.011)


def test_a_cubic_for_the_reciprocal_is_far_closer():
    fitted = fit_window_polynomial(*NARROW, reciprocal=True)
    assert fitted(planck(W1, RANGE), planck(W2, RANGE)) == pytest.approx(RANGE, abs=0.02)


def test_sunlight_cancels():
    r1, r2 = (planck(centre, 290.0) + 0.2 * 2.1626e-5 * planck(centre, 5800.0) for centre in WANG_WAVENUMBERS)
    assert NARROW[1].brightness_temperature(r2) > 315
    assert window_brightness_temperature(r1, r2) == pytest.approx(290, abs=0.1)


def test_no_number_where_f_is_not_negative_or_the_cubic_runs_away():
    r1 = [1.0, 0.0, np.nan, np.inf, 1e-9, 1.0]
    r2 = [1.2, 0.0, 0.5, 0.5, 0.0, 0.5]
    assert np.isnan(window_brightness_temperature(r1, r2)).tolist() == [True] * 5 + [False]
