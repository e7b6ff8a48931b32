"""Interpolate a model that is published on evenly spread nodes, and not on a lattice.

An example is a tessellation of the sphere.
"""

import math

import numpy as np

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array

# Fewer points than this could be evenly spread by chance.
_FEWEST_NODES = 50

# Among evenly spread nodes, even a far third neighbour is less than this many times as
# far as a near first one. Along a line of points it is twice as far.
_MOST_DISTANCE_RATIO = 1.9

# The new cells are so much finer than the nodes that they lose nothing, within a limit
# that keeps the interpolation to some seconds.
_CELLS_BETWEEN_NODES = 3
_MOST_CELLS = 4_000_000

# Nodes go round the globe if they leave a gap of no more than this many spacings.
_WIDEST_GLOBAL_GAP = 4


def spacing(lon: Array, lat: Array) -> float | None:
    """Return the distance between neighbouring points, in degrees of arc.

    Return None unless it is much the same for all, as it is not for seismic stations.
    """
    from scipy.spatial import KDTree

    if lon.size < _FEWEST_NODES or np.abs(lat).max() > 90 or np.abs(lon).max() > 360:
        return None

    # A pole, or the date line, may be listed more than once.
    points = np.unique(grids.unit_vectors(lon, lat).round(9), axis=0)

    # The nearest point to each is itself.
    distances, _ = KDTree(points).query(points, 4)
    to_first_neighbour = distances[:, 1]
    to_third_neighbour = distances[:, 3]

    # The percentiles leave out the rim of a region, and a few odd nodes.
    near = np.percentile(to_first_neighbour, 10)
    far = np.percentile(to_third_neighbour, 80)
    if 0 < far < _MOST_DISTANCE_RATIO * near:
        return math.degrees(np.median(to_first_neighbour))
    return None


def interpolate(
    lon: Array, lat: Array, values: Array, node_spacing: float
) -> tuple[Array, Array, Array]:
    """Interpolate linearly from nodes to the centres of cells.

    Return the values, of shape (latitudes, longitudes), then the longitudes and the
    latitudes. A cell is a gap if every node is further from it than ``node_spacing``,
    which is in degrees.
    """
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import KDTree

    # Count the longitudes in the way that keeps a region in one piece.
    lon = min((lon + 180) % 360 - 180, lon % 360, key=np.ptp)
    lon_axis, lat_axis = _cell_centres(lon, lat, node_spacing)
    cell_lon, cell_lat = np.meshgrid(lon_axis, lat_axis)

    # The nodes stand again on either side of the date line, so that triangles span it.
    repeated_lon = np.concatenate([lon - 360, lon, lon + 360])
    nodes = np.column_stack([repeated_lon, np.tile(lat, 3)])
    linear = LinearNDInterpolator(nodes, np.tile(values, 3))(cell_lon, cell_lat)

    # Outside the triangles, as around a pole, the nearest node counts.
    tree = KDTree(grids.unit_vectors(lon, lat))
    distance, nearest = tree.query(grids.unit_vectors(cell_lon, cell_lat))
    grid = np.where(np.isnan(linear), values[nearest], linear)

    is_near_a_node = np.degrees(distance) < node_spacing
    return np.where(is_near_a_node, grid, np.nan), lon_axis, lat_axis


def _cell_centres(lon: Array, lat: Array, node_spacing: float) -> tuple[Array, Array]:
    """Return the axes of cells that divide a degree, and cover the nodes."""
    west = lon.min()
    east = lon.max()
    if east - west > 360 - _WIDEST_GLOBAL_GAP * node_spacing:
        west = -180
        east = 180
    south = max(lat.min() - node_spacing, -90)
    north = min(lat.max() + node_spacing, 90)

    wanted = _CELLS_BETWEEN_NODES / node_spacing
    allowed = math.sqrt(_MOST_CELLS / ((east - west) * (north - south)))
    per_degree = math.ceil(min(wanted, allowed))

    def centres(low: float, high: float) -> Array:
        cells = np.arange(math.floor(low * per_degree), math.ceil(high * per_degree))
        return (cells + 0.5) / per_degree

    return centres(west, east), centres(south, north)
