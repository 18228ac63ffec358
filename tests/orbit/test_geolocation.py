import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from orbit import Orbit, earth, geolocate, ground_positions, trajectory
from orbit.flight import start_over
from userio import InputError

pytestmark = pytest.mark.filterwarnings("error", "ignore:numpy.ndarray size changed")
START = np.datetime64("2011-01-15T12:00", "ns")
PATH = trajectory(Orbit(), START)


def after(seconds):
    return START + earth.duration(seconds)


def test_a_polar_orbit_at_its_node_scans_the_circle_of_the_equator():
    angles = np.array([-60, -30, 0, 1e-4, 45])
    line = geolocate(trajectory(Orbit(inclination="90 deg", start_phase="0 deg"), START), START, angles).squeeze()
    zenith = np.degrees(np.arcsin((1 + 833 / earth.EQUATORIAL_RADIUS) * np.sin(np.radians(angles))))
    np.testing.assert_allclose(line.sensor_zenith_angle, np.abs(zenith), atol=1e-5)
    np.testing.assert_allclose(line.longitude, 30 + zenith - angles, atol=1e-5)
    np.testing.assert_allclose(line.latitude, 0, atol=1e-5)


def test_the_satellite_is_overhead_at_nadir_at_every_latitude():
    nadir = geolocate(trajectory(Orbit(inclination="90 deg"), START), after(np.arange(6100)), 0)
    assert nadir.sensor_zenith_angle.max() < 1e-5
    assert nadir.latitude.max() > 89.95
    assert nadir.latitude.min() < -89.95


def test_the_phase_counts_from_the_node():
    phase = geolocate(PATH, after(PATH.period_s * np.array([0, 0.25, 0.9, 1])), 0).orbit_phase
    np.testing.assert_allclose(phase, [25, 115, 349, 25], atol=0.01)


def test_looking_ahead_sees_what_passes_below_later(kilometres_apart):
    ahead = ground_positions(PATH, after([0, 0]), 0, along_track_deg=[1, -1])
    delay = 833 * np.radians(1) / 6.576
    assert kilometres_apart(ahead, ground_positions(PATH, after([delay, -delay]), 0)).max() < 1


def test_a_ray_that_misses_the_earth_is_nan():
    line = geolocate(PATH, START, [61, 63, -63, 90, 150, 180, np.nan]).squeeze()
    for name in ("latitude", "longitude", "sensor_zenith_angle", "solar_zenith_angle"):
        assert line[name].notnull().values.tolist() == [True] + [False] * 6
    assert line.time.notnull().all()


def test_a_line_without_a_time_is_nan_and_harms_no_other(noaa19_file):
    path, times = trajectory(Orbit(tle=noaa19_file)), np.array(["2012-12-10", "NaT", "2012-12-11"], "datetime64[s]")
    pixels = geolocate(path, times, [-10, 10])
    assert pixels.drop_vars("sunlit").isel(scanline=1).isnull().to_dataarray().all()
    xr.testing.assert_identical(pixels.isel(scanline=[0, 2]), geolocate(path, times[[0, 2]], [-10, 10]))
    assert geolocate(path, times[1:2], [0]).latitude.isnull().all()
    assert geolocate(path, times[:0], [0]).latitude.shape == (0, 1)


@pytest.mark.parametrize("sweep_s", [0.05, 30])
def test_results_depend_on_neither_blocks_nor_threads(monkeypatch, sweep_s):
    times, scan = after(0.37 * np.arange(2500)), (np.linspace(-55, 55, 409), np.linspace(0, sweep_s, 409))
    monkeypatch.setenv("COLDSPACE_THREADS", "2")
    whole = geolocate(PATH, times, *scan)
    blocks = [geolocate(PATH, block, *scan) for block in np.split(times, [1, 8, 333, 1000])]
    xr.testing.assert_identical(whole, xr.concat(blocks, "scanline"))
    np.testing.assert_array_equal(ground_positions(PATH, times, *scan), [whole.latitude, whole.longitude])


@pytest.mark.parametrize("year", [1700, 1899, 1958, 2030, 2101, 2260])
def test_no_date_fails_or_warns(year):
    solstice = np.datetime64(f"{year}-06-21T12:00")
    over_the_pole = trajectory(Orbit(inclination="90 deg", start_phase="90 deg"), solstice)
    assert geolocate(over_the_pole, solstice, 0).solar_zenith_angle.item() == pytest.approx(90 - 23.44, abs=0.05)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((START, [[0, 1]]), "plain list"),
        ((START, [0, 1], [0, 1, 2]), "each of the 2 scan angles"),
        ((START, [0, 1], [0, np.nan]), "finite time offset"),
        ((START, [0, 1], 0, [0, 1]), "each of the 1 lines"),
        (([0.0, 6.4], [0, 1]), "a bare number is not a time"),
    ],
)
def test_a_scan_that_does_not_fit_together_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        geolocate(PATH, *arguments)


def test_the_default_start_crosses_land_and_sea_by_day_and_night(shared_data):
    pixels = geolocate(PATH, after(np.arange(0, PATH.period_s / 4, 10)), np.linspace(-49.5, 49.5, 30))
    with xr.open_dataset(shared_data / "profiles/scenes/gfs_2011-01.nc") as scene:
        land = scene.land_mask.sel(lat=pixels.latitude, lon=pixels.longitude % 360, method="nearest").values > 0.5
    day = pixels.solar_zenith_angle.values < 90
    assert min(np.mean(surface & light) for surface in (land, ~land) for light in (day, ~day)) > 0.18


def middle_of_run(orbit, start, orbits):
    path = trajectory(orbit, start)
    time = start + earth.duration(orbits * path.period_s / 2)
    return time, np.ravel(ground_positions(path, time, 0))


@given(st.floats(-80, 80), st.floats(-180, 360), st.floats(0, 0.5), st.sampled_from([None, "85 deg"]))
def test_a_run_can_be_centred_on_any_place(latitude, longitude, orbits, inclination):
    orbit, start = start_over(Orbit(inclination=inclination), latitude, longitude, START, orbits)
    time, (below_latitude, below_longitude) = middle_of_run(orbit, start, orbits)
    assert below_latitude == pytest.approx(latitude, abs=0.01)
    assert (below_longitude - longitude + 180) % 360 == pytest.approx(180, abs=0.01)
    assert abs(time - START) < np.timedelta64(12, "h")
    assert orbit.node_time == "14:00"


def test_the_nearer_of_the_two_daily_passes_is_taken():
    for longitude, phase in [(30, 0), (-150, 180)]:
        orbit, start = start_over(Orbit(), 0, longitude, after(3600))
        assert abs(start - START) < np.timedelta64(1, "s")
        assert orbit.start_phase.value == pytest.approx(phase)


def test_a_place_beyond_the_track_gets_the_closest_approach():
    _, below = middle_of_run(*start_over(Orbit(), -88, 100, START, 0.1), 0.1)
    np.testing.assert_allclose(below, [-81.3, 100], atol=0.05)


def test_a_real_satellite_gives_its_closest_pass(noaa19_file, kilometres_apart):
    real = Orbit(tle=noaa19_file)
    orbit, start = start_over(real, 40, 16, "2012-12-10T12:00", 0.1)
    assert orbit == real
    # Tracks lie 2200 km apart at that latitude.
    assert kilometres_apart(middle_of_run(orbit, start, 0.1)[1], (40, 16)) < 1100


def test_a_place_that_is_not_on_earth_is_refused():
    with pytest.raises(InputError, match="latitude from -90 to 90"):
        start_over(Orbit(), 120, 40, START)
