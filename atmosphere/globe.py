"""Places on a spherical Earth."""

import erfa
import numpy as np


def unit_vectors(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Directions (..., 3) from the centre, for degrees. Between them the poles and the date line need no care."""
    with np.errstate(invalid="ignore"):
        return erfa.s2c(np.radians(longitude), np.radians(latitude))
