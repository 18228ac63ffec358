"""`coldspace calibrate` and `coldspace ground-test`, as a user runs them."""

import json

import numpy as np
import pytest
import xarray as xr

import coldspace
from calibration import calibrate
from calibration.ground.characterise import characterise

SHORT = {"observation.orbits": 0.002, "scanner.sample_stride": 50, "ground_test.samples": 10}
STUDY = """
channels = [{ name = "<b>8", centre = "900 cm-1", width = "35 cm-1" }]
"""


@pytest.fixture(scope="module")
def counts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    coldspace.simulate(coldspace.load_study("avhrr", SHORT), folder)
    return folder / "counts.nc"


def test_a_real_orbit_with_its_report(cli, shared_data, tmp_path):
    (orbit,) = (shared_data / "instruments" / "l1b").glob("*HIRX.NP*")
    result = cli("calibrate", orbit, "-o", tmp_path / "out.nc", "--report", "--json")
    summary = json.loads(result.out)
    assert (summary["platform"], summary["instrument"], summary["lines"]) == ("NOAA-19", "hirs4", 1062)
    assert summary["good_fraction"] > 0.999
    assert (tmp_path / "out.html").read_text().count("<img") == 3
    with xr.open_dataset(tmp_path / "out.nc") as radiances:
        assert radiances["scanline"].values[[0, -1]].tolist() == [1, 1062]
        assert 265 < radiances["brightness_temperature"].sel(channel="8").median() < 272


def test_several_files_go_into_a_folder_or_none_does(cli, counts, tmp_path):
    (tmp_path / "notes.txt").write_text("not counts")
    refused = cli("calibrate", counts, tmp_path / "notes.txt", "-o", tmp_path / "out")
    assert (refused.status, "notes.txt" in refused.err, (tmp_path / "out").exists()) == (2, True, False)
    assert cli("calibrate", counts, counts, "-o", tmp_path / "out").status == 0
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["counts-1.nc", "counts-2.nc"]
    with xr.open_dataset(counts) as stored, xr.open_dataset(tmp_path / "out" / "counts-2.nc") as radiances:
        np.testing.assert_array_equal(radiances["radiance"], calibrate(stored)["radiance"])


def test_several_files_on_a_cluster(cli, counts, tmp_path):
    from distributed import LocalCluster

    place = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=3, processes=False, **place) as cluster:
        result = cli("calibrate", *[counts] * 6, "-o", tmp_path, "--scheduler", cluster.scheduler_address)
    assert result.status == 0
    with xr.open_dataset(counts) as stored:
        expected = calibrate(stored)["radiance"]
    for number in range(1, 7):
        np.testing.assert_array_equal(xr.load_dataset(tmp_path / f"counts-{number}.nc")["radiance"], expected)


def test_the_wrong_file_or_output_is_refused(cli, counts, tmp_path):
    for arguments, message in (
        ([counts, "-o", counts], "also an input"),
        ([counts.with_name("truth.nc"), "-o", tmp_path / "out.nc"], "earth_counts"),
        (
            [counts, "-o", tmp_path / "out.nc", "--characterisation", counts.with_name("truth.nc")],
            "no characterisation",
        ),
    ):
        result = cli("calibrate", *arguments)
        assert (result.status, message in result.err, (tmp_path / "out.nc").exists()) == (2, True, False)


def test_a_ground_tests_files_serve_as_a_users_own(cli, tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    first = json.loads(cli("ground-test", tmp_path / "study.toml", "-o", tmp_path / "test", "--json").out)
    assert first["channels"][0]["residual_rms_k"] < first["channels"][0]["two_point_residual_rms_k"] / 5
    assert "<b>8" not in (tmp_path / "test" / "report.html").read_text()
    study = coldspace.load_study(tmp_path / "study.toml", {"ground_test.seed": 5})
    for name in ("measurements.csv", "characterisation.nc"):
        given = study.changed({"ground_test.characterisation": str(tmp_path / "test" / name)})
        terms = characterise(given, given.ground_test)
        assert terms["blackbody_offset"].item() == pytest.approx(first["channels"][0]["blackbody_offset"], abs=1e-4)


def test_another_characterisation_reaches_the_radiances(cli, counts, tmp_path):
    with xr.open_dataset(counts) as stored:
        terms = stored[["nonlinearity", "blackbody_reflectance", "blackbody_offset"]].drop_encoding()
        terms.assign(blackbody_offset=terms["blackbody_offset"] + 1).to_netcdf(tmp_path / "warm.nc")
        usual = calibrate(stored)["brightness_temperature"]
    cli("calibrate", counts, "-o", tmp_path / "out.nc", "--characterisation", tmp_path / "warm.nc")
    with xr.open_dataset(tmp_path / "out.nc") as radiances:
        assert 0.6 < (radiances["brightness_temperature"] - usual).median() < 1.2


@pytest.mark.filterwarnings("ignore::userio.InputWarning")
def test_line_faults_pass_through_the_whole_chain():
    kinds = {"missing-lines": 2, "repeated-lines": 8, "out-of-order-lines": 12, "cut-off": 22}
    faults = [{"kind": kind, "line": line, "lines": 3} for kind, line in kinds.items()]
    results = coldspace.run(coldspace.load_study("avhrr", {**SHORT, "faults": faults}))
    assert results.radiances["scanline"].values.tolist() == [0, 1, *range(5, results.truth.sizes["scanline"])]
    error = results.radiances["brightness_temperature"] - results.truth["brightness_temperature"]
    assert abs(error.sel(channel="4")).max() < 1
    assert not error.sel(scanline=23).count()
    assert results.counts.attrs["last_line_announced"] == results.truth.sizes["scanline"] - 1
