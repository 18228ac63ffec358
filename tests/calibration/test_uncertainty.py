"""Whether one standard uncertainty covers 68 % of the true errors."""

import numpy as np
import pytest
import xarray as xr

from calibration import calibrate
from calibration.characterisation import without_characterisation
from calibration.ground.characterise import characterise
from instrument import channel_noise


@pytest.mark.parametrize(("preset", "lines"), [("sounder", 550), ("hirs4", 480), ("avhrr", 200)])
def test_coverage_bias_and_noise_in_every_channel(preset, lines, fly):
    """A run has one draw of the common error, which rules a quiet channel, so coverage is over four ground tests."""
    study, counts, truth = fly(preset, lines, small=False)
    tests = [study.changed({"ground_test.seed": seed}).ground_test for seed in (1, 2, 3)]
    others = [without_characterisation(counts).merge(characterise(study, test)) for test in tests]
    names = ["brightness_temperature", "u_independent", "u_structured", "u_common", "nedn"]
    found = xr.concat([calibrate(each)[names].reset_coords(drop=True) for each in (counts, *others)], "run")
    error = found["brightness_temperature"] - truth
    total = np.sqrt(found["u_independent"] ** 2 + found["u_structured"] ** 2 + found["u_common"] ** 2)
    swath = ("scanline", "position")
    coverage, bias = ((abs(error) < total).sum(swath) / error.count(swath)).mean("run"), error.median(swath)
    print(preset, coverage.min().item(), coverage.max().item(), abs(bias).max().item())
    assert ((coverage > 0.63) & (coverage < 0.76)).all()
    assert abs(bias).max() < 0.1
    np.testing.assert_allclose(found["nedn"][0], channel_noise(study), rtol=0.15)


def test_the_structured_part_is_what_a_line_shares(fly):
    _, counts, truth = fly(lines=550, small=False)
    found = calibrate(counts)
    of_lines = (found["brightness_temperature"] - truth).mean("position")
    stated = (found["u_structured"] ** 2 + found["u_independent"] ** 2 / found.sizes["position"]).mean("position")
    ratio = of_lines.std("scanline") / np.sqrt(stated.mean("scanline"))
    print(ratio.min().item(), ratio.max().item())
    assert ((ratio > 0.7) & (ratio < 1.25)).all()


def test_the_common_part_over_many_ground_tests(fly):
    study, counts, truth = fly(lines=100)
    scores = []
    for seed in range(50):
        terms = characterise(study, study.ground_test.model_copy(update={"seed": seed, "steps": 4, "curves": 2}))
        found = calibrate(without_characterisation(counts).merge(terms))
        swath = ("scanline", "position")
        scores.append((found["brightness_temperature"] - truth).mean(swath) / found["u_common"].mean(swath))
    coverage = np.mean(np.abs(scores) < 1, axis=0)
    print(coverage, np.sqrt(np.mean(np.square(scores), axis=0)))
    assert ((coverage > 0.55) & (coverage < 0.82)).all()
