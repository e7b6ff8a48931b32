"""A model that is published on evenly spread nodes, as on a tessellation of the sphere, and not on a lattice."""

import math

import numpy as np

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array

_FEWEST_NODES, _MOST_CELLS = 50, 4_000_000


def spacing(lon: Array, lat: Array) -> float | None:
    """The distance in degrees between neighbours, if it is much the same for all, as it is not for stations."""
    from scipy.spatial import KDTree

    if lon.size < _FEWEST_NODES or np.abs(lat).max() > 90 or np.abs(lon).max() > 360:
        return None
    points = np.unique(grids.unit_vectors(lon, lat).round(9), axis=0)
    distances, _ = KDTree(points).query(points, 4)
    # The third neighbour tells a net of nodes from a line of them.
    near, usual, far = (
        np.percentile(distances[:, 1], 10),
        np.median(distances[:, 1]),
        np.percentile(distances[:, 3], 80),
    )
    return math.degrees(usual) if 0 < far < 1.9 * near else None


def on_lattice(
    lon: Array, lat: Array, values: Array, apart: float
) -> tuple[Array, Array, Array]:
    """Values, longitudes and latitudes of cells a third as wide as the nodes are ``apart``, by linear interpolation.

    A cell that is further than that distance from every node is a gap.
    """
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import KDTree

    lon = min((lon + 180) % 360 - 180, lon % 360, key=np.ptp)
    west, east = (
        (-180, 180) if np.ptp(lon) > 360 - 4 * apart else (lon.min(), lon.max())
    )
    south, north = max(lat.min() - apart, -90), min(lat.max() + apart, 90)
    per_degree = math.ceil(
        min(3 / apart, math.sqrt(_MOST_CELLS / ((east - west) * (north - south))))
    )
    across, up = (
        (np.arange(math.floor(low * per_degree), math.ceil(high * per_degree)) + 0.5)
        / per_degree
        for low, high in ((west, east), (south, north))
    )
    x, y = np.meshgrid(across, up)
    # The nodes stand again on either side of the date line, so that triangles span it.
    copies = np.column_stack(
        [np.concatenate([lon - 360, lon, lon + 360]), np.tile(lat, 3)]
    )
    found = LinearNDInterpolator(copies, np.tile(values, 3))(x, y)
    distance, nearest = KDTree(grids.unit_vectors(lon, lat)).query(
        grids.unit_vectors(x, y)
    )
    found = np.where(np.isnan(found), values[nearest], found)
    return np.where(np.degrees(distance) < apart, found, np.nan), across, up
