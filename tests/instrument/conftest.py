import numpy as np
import pytest

from instrument import scan_pattern, simulate_counts
from orbit import geolocate, trajectory
from radiometry.multichannel import band_radiances

START = np.datetime64("2011-01-15T12:00", "ns")


@pytest.fixture
def fly():
    """Counts over a scene of brightness temperatures, which broadcast to (line, position)."""

    def counts_of(hardware, scene=260.0, lines=range(12), seed=1, **options):
        pattern, lines = scan_pattern(hardware), np.asarray(lines)
        times = START + np.rint(1e9 * pattern.line_offsets_s(lines)).astype("timedelta64[ns]")
        geometry = geolocate(trajectory(hardware.orbit, START), times, pattern.scan_angles_deg, pattern.time_offsets_s)
        scene = np.broadcast_to(scene, (len(lines), len(pattern.scan_angles_deg)))
        return simulate_counts(
            hardware, band_radiances(hardware.true_responses(), scene[..., None]), geometry, lines, seed, **options
        )

    return counts_of
