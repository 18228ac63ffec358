"""From any grid to one of parallels and meridians."""

from dataclasses import dataclass

import numpy as np

from atmosphere.formats.grids.fields import Grid
from atmosphere.globe import unit_vectors
from userio import limits

_DIGITS = 4
# A point of a square grid is never further than 0.71 spacings from the nearest node.
_REACH = 0.8


@dataclass(frozen=True)
class Regular:
    """Latitudes from north to south, rising longitudes, and for each node the file's point, or -1 outside its area."""

    latitude: np.ndarray
    longitude: np.ndarray
    point: np.ndarray

    def arrange(self, values: np.ndarray) -> np.ndarray:
        """Values on (..., point), on (..., latitude, longitude)."""
        arranged = values[..., self.point]
        arranged[..., self.point < 0] = np.nan
        return arranged


def regular_grid(grid: Grid, source: object) -> Regular:
    """The grid itself, put in order, if it is regular. Otherwise each node takes the nearest point."""
    southward, row = np.unique(-grid.latitude.round(_DIGITS), return_inverse=True)
    longitude, column = np.unique(_unbroken(grid.longitude), return_inverse=True)
    if len(southward) * len(longitude) <= len(row):
        point = np.full((len(southward), len(longitude)), -1)
        point[row, column] = np.arange(len(row))
        return Regular(0 - southward, longitude, point)
    return _nearest(grid, longitude[0], longitude[-1], source)


def _unbroken(longitude: np.ndarray) -> np.ndarray:
    """Longitudes from 0 if they go round the Earth. Those of a region run on across the meridian, from below 0."""
    wrapped = (longitude % 360).round(_DIGITS) % 360
    distinct = np.unique(wrapped)
    gaps = np.diff(distinct, append=distinct[0] + 360)
    if gaps[-1] * 1.5 > gaps.max():
        return wrapped
    return np.where(wrapped > distinct[gaps.argmax()], wrapped - 360, wrapped).round(_DIGITS)


def _nearest(grid: Grid, west: float, east: float, source: object) -> Regular:
    from scipy.spatial import KDTree

    tree = KDTree(unit_vectors(grid.latitude, grid.longitude))
    sample = tree.data[:: max(1, tree.n // 2000)]
    # The fourth neighbour gives the longer side of a cell.
    spacing = tree.query(sample, k=[min(4, tree.n)])[0].ravel()
    step = max(np.degrees(np.median(spacing)) / 1.5, 10.0**-_DIGITS)
    south, north = grid.latitude.min(), grid.latitude.max()
    if east - west > 360 - 10 * step:
        west, east = 0, 360 - 360 / round(360 / step)
    rows, columns = round((north - south) / step) + 1, round((east - west) / step) + 1
    limits.GRID_POINTS.check(rows * columns, source, "on a regular grid")
    latitude, longitude = np.linspace(north, south, rows), np.linspace(west, east, columns)
    nodes = unit_vectors(*np.meshgrid(latitude, longitude, indexing="ij"))
    _, point = tree.query(nodes, distance_upper_bound=_REACH * np.percentile(spacing, 90))
    return Regular(latitude, longitude, np.where(point < tree.n, point, -1))
