"""Put the points of a table, which may come in any order, on their lattice."""

import warnings
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.grids import scattered
from isostasy.files.readers.grids.raster import Raster
from isostasy.numerics import lattice
from isostasy.numerics.harmonics import Array

# Points fill an outline on a lattice if they take at least one in so many of its nodes,
# and if its rows and columns have this many points on average, as a profile's do not.
_MOST_NODES_PER_POINT = 10
_FEWEST_POINTS_PER_LINE = 1.5

# An axis grows by at most this factor when the space between outlines is filled in.
_MOST_GROWTH = 5

# Coordinates that differ by less than this fraction of the distance between points are
# the same, with another last digit. So many points are enough to find that distance.
_JITTER = 0.3
_POINTS_FOR_DISTANCE = 10_000


def on_lattice(x: Array, y: Array, values: Array, lines: Array) -> Raster:
    """Return the grid that the points of a table form.

    They may fill only an outline, whose outside becomes gaps. Or they may be the evenly
    spread nodes of a model, which are interpolated. Each argument has one item for each
    point, and ``lines`` holds the numbers of their lines in the file.
    """
    if not np.isfinite([x, y]).all():
        raise InputError("has a longitude or latitude that is NaN or infinite")

    x_axis, column = np.unique(x, return_inverse=True)
    y_axis, row = np.unique(y, return_inverse=True)
    if x_axis.size * y_axis.size > values.size:
        tolerance = _JITTER * _least_distance(x, y)
        x_axis, column = _merge_jitter(x_axis, column, tolerance)
        y_axis, row = _merge_jitter(y_axis, row, tolerance)

    nodes = x_axis.size * y_axis.size
    is_sparse = nodes > _MOST_NODES_PER_POINT * values.size
    is_profile = values.size < _FEWEST_POINTS_PER_LINE * max(x_axis.size, y_axis.size)
    if nodes > values.size and (is_sparse or is_profile):
        return _from_spread_nodes(x, y, values)

    _require_each_once(row * x_axis.size + column, x, y, lines)

    if nodes > values.size:
        x_axis, column = _fill_between_outlines(x_axis, column)
        y_axis, row = _fill_between_outlines(y_axis, row)
        missing = x_axis.size * y_axis.size - values.size
        warnings.warn(
            f"{missing} of the {y_axis.size} x {x_axis.size} nodes have no row, and "
            "are gaps",
            stacklevel=2,
        )

    grid = np.full((y_axis.size, x_axis.size), np.nan)
    grid[row, column] = values
    return Raster(grid.__getitem__, x_axis, y_axis)


def _least_distance(x: Array, y: Array) -> float:
    """Return the least distance between two points, in the unit of the coordinates."""
    from scipy.spatial import KDTree

    points = np.column_stack([x, y])
    sample = points[:: max(1, len(points) // _POINTS_FOR_DISTANCE)]

    # The nearest point to each is itself. A repeated point is dealt with later.
    distances, _ = KDTree(points, balanced_tree=False).query(sample, [2])
    return float(distances[distances > 0].min(initial=np.ptp(points)))


def _merge_jitter(axis: Array, index: Any, tolerance: float) -> tuple[Array, Any]:
    """Merge the coordinates of an axis that differ by no more than a tolerance.

    ``index`` is the place of each point on the axis. Return the new axis and places.
    """
    starts = np.flatnonzero(np.diff(axis, prepend=-np.inf) > tolerance)
    ends = np.append(starts[1:], axis.size)

    # Scattered points have close coordinates too, but those run on in long chains.
    if (axis[ends - 1] - axis[starts]).max() > tolerance:
        return axis, index

    # The commonest spelling stands for each group.
    counts = np.bincount(index)
    commonest = [
        start + counts[start:end].argmax()
        for start, end in zip(starts, ends, strict=True)
    ]
    group = np.repeat(np.arange(starts.size), ends - starts)
    return axis[commonest], group[index]


def _from_spread_nodes(lon: Array, lat: Array, values: Array) -> Raster:
    """Interpolate points that form no lattice, or refuse them if they are uneven."""
    spacing = scattered.spacing(lon, lat)
    if not spacing:
        raise InputError(
            f"is not a complete grid, nor an outline on one: its {values.size} points "
            f"have {np.unique(lon).size} longitudes and {np.unique(lat).size} "
            "latitudes, and are not evenly spread, as a model's nodes are. Such points "
            "can be picks: give them a 'datum', and list them under inputs.picks if "
            "they are to shape the Moho"
        )

    warnings.warn(
        f"its {values.size} nodes, about {spacing:.2g}° apart, are interpolated "
        "linearly",
        stacklevel=2,
    )
    grid, lon_axis, lat_axis = scattered.interpolate(lon, lat, values, spacing)
    return Raster(grid.__getitem__, lon_axis, lat_axis)


def _require_each_once(node: Any, x: Array, y: Array, lines: Array) -> None:
    """Refuse a table in which two points have the same number of a node."""
    _, first_rows, which = np.unique(node, return_index=True, return_inverse=True)
    if first_rows.size == node.size:
        return

    first_row = first_rows[which]
    repeat = int(np.argmax(first_row != np.arange(node.size)))
    raise InputError(
        f"is not a complete grid with each point once: line {lines[repeat]:.0f} "
        f"repeats the point ({x[repeat]:g}, {y[repeat]:g}) of line "
        f"{lines[first_row[repeat]]:.0f}"
    )


def _fill_between_outlines(axis: Array, index: Any) -> tuple[Array, Any]:
    """Add to an axis the rows or columns that lie between the parts of an outline.

    ``index`` is the place of each point on the axis. Return the new axis and places.
    """
    if lattice.is_unbroken(axis):
        return axis, index

    steps = np.diff(axis)
    multiples = np.round(steps / np.median(steps))
    if multiples.min() < 1 or multiples.sum() > _MOST_GROWTH * axis.size:
        return axis, index

    places = np.append(0, np.cumsum(multiples)).astype(int)
    filled = np.interp(np.arange(places[-1] + 1), places, axis)
    return filled, places[index]
