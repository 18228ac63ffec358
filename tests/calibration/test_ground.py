import numpy as np
import pytest

from calibration.ground.characterise import characterise
from calibration.ground.fit import fit_ground_test
from calibration.ground.measurements import read_ground_test
from calibration.ground.settings import GroundTest
from instrument import Hardware
from radiometry import Channel
from userio import InputError, InputWarning

WINDOW = Channel.from_shape(900, 40, name="4")
HEADER = "Channel;Housing temperature (degC);Blackbody temperature (K);Target temperature (K);"
HEADER += "Target counts;Space counts;Blackbody counts\n"


def rows(housings=(5, 15, 25), nonlinearity=2e-4, emissivity=0.99, offset=0.15):
    """A falling count, as AVHRR has, from the measurement equation solved by hand."""
    sink, text = WINDOW.radiance(90.0), ""
    for housing in housings:
        onboard = (
            emissivity * WINDOW.radiance(288 + offset) + (1 - emissivity) * WINDOW.radiance(housing + 273.15) - sink
        )
        for target in range(200, 321, 15):
            linear = np.roots([nonlinearity, 1 - nonlinearity * onboard, sink - WINDOW.radiance(target)]).max()
            text += f"4;{housing};288;{target};{990 - 550 * linear / onboard:.4f};990;440\n".replace(".", ",")
    return text


def fitted(text, tmp_path):
    (tmp_path / "test.csv").write_text(HEADER + text)
    return fit_ground_test(read_ground_test(tmp_path / "test.csv"), [WINDOW]).isel(channel=0)


@pytest.mark.parametrize("blunder", ["", "4;15;288;260;100;990;440\n"])
def test_a_users_table_gives_back_its_terms(blunder, tmp_path):
    found = fitted(rows() + blunder, tmp_path)
    assert found["nonlinearity"] == pytest.approx(2e-4, rel=0.002)
    assert found["blackbody_reflectance"] == pytest.approx(0.01, abs=1e-4)
    assert found["blackbody_offset"] == pytest.approx(0.15, abs=0.002)
    assert found["blackbody_offset_uncertainty"] == pytest.approx(0.02, rel=0.1)  # the laboratory's own
    assert abs(found["residual"]).median() < 0.001 < 0.3 < abs(found["two_point_residual"]).median()


def test_one_housing_temperature_leaves_the_emissivity_uncertain(tmp_path):
    found = fitted(rows(housings=[20]), tmp_path)
    assert found["blackbody_reflectance_uncertainty"] > 0.02
    assert abs(found["residual"]).max() < 0.001


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4;15;288;260;600;990;440\n" * 8, "three or more target"),
        (rows().replace("4;15", "7;15"), "channel 7: the instrument has no such channel"),
        ("4;15;288;-13;600;990;440\n", "-13"),
    ],
    ids=["one temperature", "unknown channel", "celsius"],
)
def test_a_table_that_cannot_be_fitted_is_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        fitted(text, tmp_path)


def test_the_simulated_test_measures_the_cavitys_emissivity():
    hardware = Hardware.model_validate({"blackbody": {"shape": "cone", "wall_emissivity": 0.8, "depth_to_radius": 2}})
    terms = characterise(hardware, GroundTest(steps=6))
    miss = terms["blackbody_reflectance"] - (1 - hardware.blackbody.emissivity)
    assert hardware.blackbody.emissivity < 0.95
    assert (abs(miss) < 4 * terms["blackbody_reflectance_uncertainty"] + 0.002).all()


def test_what_is_hidden_in_orbit_leaves_the_characterisation_alone():
    hidden = {
        "blackbody": {"temperature": "280 K", "swing": "2 K", "gradient": "1 K", "thermometer_bias": "1 K"},
        "electronics": {"gain_drift": 0.05},
        "optics": {"response_shift": "1 cm-1", "stray_light": 0.01},
        "faults": [{"kind": "gain-step"}],
    }
    quick = GroundTest(steps=4, curves=2, samples=10)
    assert characterise(Hardware.model_validate(hidden), quick).identical(characterise(Hardware(), quick))


def test_a_channel_that_cannot_be_tested_is_left_uncorrected():
    hardware = Hardware.model_validate({"electronics": {"bits": 4, "hottest_scene": "1000 K"}})
    with pytest.warns(InputWarning, match="left uncorrected"):
        terms = characterise(hardware, GroundTest(steps=4, curves=2, samples=10)).isel(channel=-1)
    assert (terms["blackbody_offset"], terms["blackbody_offset_uncertainty"]) == (0, 1)
