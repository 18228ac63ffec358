import numpy as np
import pytest

from instrument import scan_geometry, simulate_counts
from radiometry.multichannel import band_radiances

START = np.datetime64("2011-01-15T12:00", "ns")


@pytest.fixture
def fly():
    """Counts over a scene of brightness temperatures, which broadcast to (line, position)."""

    def counts_of(hardware, scene=260.0, lines=range(12), seed=1, **options):
        geometry = scan_geometry(hardware, START, lines)
        scene = np.broadcast_to(scene, geometry["latitude"].shape)
        return simulate_counts(
            hardware, band_radiances(hardware.true_responses(), scene[..., None]), geometry, lines, seed, **options
        )

    return counts_of
