"""Each ascent against a copy that someone else decoded."""

import numpy as np
import pytest
import xarray as xr

from atmosphere.formats import read_profiles
from atmosphere.humidity import murphy_koop_ice, murphy_koop_water
from userio import InputWarning


@pytest.fixture
def samples(shared_data):
    return shared_data / "profiles/samples"


def assert_same_ascents(ours, theirs):
    levels = min(ours.sizes["level"], theirs.sizes["level"])
    np.testing.assert_array_equal(ours.n_levels, theirs.n_levels)
    np.testing.assert_array_equal(ours.time, theirs.time)
    np.testing.assert_allclose(ours.surface_pressure, theirs.surface_pressure, rtol=1e-6)
    for name in ("pressure", "temperature", "h2o"):
        np.testing.assert_allclose(ours[name][:, :levels], theirs[name][:, :levels], rtol=1e-5)


def test_saturation_against_murphy_and_koop_table_c1():
    temperature = np.array([180, 240, 273.16])
    np.testing.assert_allclose(100 * murphy_koop_ice(temperature), [0.0053975, 27.272, 611.657], rtol=5e-5)
    np.testing.assert_allclose(100 * murphy_koop_water(temperature), [0.011239, 37.667, 611.657], rtol=5e-5)


def test_igra_against_the_vienna_set(samples):
    theirs = xr.load_dataset(samples.parent / "validation/raob_vienna.nc")
    ours = read_profiles(samples / "igra2_AUM00011035-data.txt.gz")
    assert ours.sizes["profile"] == 321
    assert_same_ascents(ours.isel(profile=np.isin(ours.time, theirs.time)), theirs)
    assert (ours.latitude[0], ours.longitude[0], ours.station[0]) == (48.2333, 16.35, "AUM00011035")


def test_igra_header_without_levels(samples):
    with pytest.warns(InputWarning, match="no temperatures: 1"):
        ours = read_profiles(samples / "igra2_USM00070026-data.txt.zip")
    assert ours.surface_pressure.values[0] == 1009.8
    assert (ours.sizes["profile"], ours.longitude[0]) == (2, -156.7833)


def test_spc_against_the_hail_set(samples):
    theirs = xr.load_dataset(samples.parent / "validation/raob_sars_hail.nc")
    ours = read_profiles(sorted(samples.glob("spc_*")))
    rows = [
        np.flatnonzero((theirs.station == s) & (theirs.time == t))[0]
        for s, t in zip(ours.station, ours.time, strict=True)
    ]
    assert_same_ascents(ours, theirs.isel(profile=rows))


@pytest.mark.parametrize("ascent", ["BOI_2010-12-09_12", "OUN_1999-05-04_00", "OUN_2023-05-22_12"])
def test_wyoming_list_against_wyoming_csv(samples, ascent):
    listed = read_profiles(samples / f"wyoming_list_{ascent}.html").isel(profile=0)
    table = read_profiles(samples / f"wyoming_{ascent}.csv").isel(profile=0)
    _, in_list, in_table = np.intersect1d(listed.pressure, table.pressure, return_indices=True)
    # The two round some pressures differently.
    assert len(in_list) > 0.8 * table.n_levels
    np.testing.assert_allclose(listed.temperature[in_list], table.temperature[in_table], atol=0.11)
    low = (listed.pressure.values[in_list] > 300) & np.isfinite(listed.h2o.values[in_list])
    np.testing.assert_allclose(listed.h2o[in_list][low], table.h2o[in_table][low], rtol=0.02)
    assert (listed.latitude, listed.longitude) == (table.latitude, table.longitude)
    assert abs(listed.time - table.time) < np.timedelta64(1, "h")


def test_our_humidity_against_wyomings_mixing_ratio(samples):
    path = samples / "wyoming_OUN_1999-05-04_00.csv"
    grams = np.genfromtxt(path, delimiter=",", skip_header=1, usecols=10)[::-1]
    np.testing.assert_allclose(read_profiles(path).h2o[0] * 622, grams, rtol=0.005, atol=0.01)


def test_bufr_against_eccodes_own_arrays(samples):
    import eccodes

    with (samples / "temp_hires.bufr").open("rb") as file:
        message = eccodes.codes_bufr_new_from_file(file)
    eccodes.codes_set(message, "unpack", 1)
    pascals, kelvins = (eccodes.codes_get_array(message, key)[:0:-1] for key in ("pressure", "airTemperature"))
    ours = read_profiles(samples / "temp_hires.bufr").isel(profile=0)
    np.testing.assert_allclose([ours.pressure * 100, ours.temperature], [pascals, kelvins])
    assert (ours.station, ours.time) == ("10954", np.datetime64("2025-02-23T10:45:04"))
    assert (ours.latitude, ours.longitude) == pytest.approx((47.8341, 10.8667))


def test_our_own_layout_comes_back_as_it_is(shared_data):
    for name in ("profiles/afgl.nc", "profiles/validation/raob_north_america.nc", "reference/crtm_noaa18_hirs.nc"):
        ours, theirs = read_profiles(shared_data / name), xr.load_dataset(shared_data / name)
        for variable in ("pressure", "temperature", "h2o", "o3", "surface_pressure"):
            np.testing.assert_array_equal(ours[variable], theirs[variable])
