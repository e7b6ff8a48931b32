"""How the values of a user's DataArray are laid out: as coefficients, or as a map.

`isostasy.labels.arrays` builds on this, and adds the units.
"""

from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.labels import axes, names
from isostasy.numerics import grids, labelled
from isostasy.numerics.harmonics import Array

# Sorted longitudes that have a step this many times their usual one have a hole.
_HOLE_IN_STEPS = 3

_PACKING_KEYS = ("_FillValue", "missing_value", "scale_factor", "add_offset")


def unpacked(array: Any) -> Any:
    """Apply any scale and mark of gaps that a DataArray still has as attributes.

    xarray does so when it opens a file, but rioxarray by default does not.
    """
    packing = {key: array.attrs[key] for key in _PACKING_KEYS if key in array.attrs}
    if not packing:
        return array

    import xarray as xr

    packed = xr.Dataset({"values": (array.dims, array.values, packing)})
    result = array.copy(data=xr.decode_cf(packed)["values"].values)
    result.attrs = {key: array.attrs[key] for key in array.attrs if key not in packing}
    return result


def has_shape_of_coefficients(values: Any) -> bool:
    """Return whether an array has the shape (2, L+1, L+1)."""
    shape = np.shape(values)
    return len(shape) == 3 and shape == (2, shape[1], shape[1])


def by_degree_and_order(array: Any) -> Any:
    """Put the dimensions of coefficients in our order, if they have our names."""
    if set(array.dims) == set(labelled.COEFFICIENT_DIMS):
        return array.transpose(*labelled.COEFFICIENT_DIMS)
    return array


def holds_coefficients(array: Any) -> bool:
    """Return whether a DataArray holds coefficients, and not a map."""
    array = by_degree_and_order(array)
    has_map_axis = any(names.axis_of(str(name)) for name in array.coords)
    return has_shape_of_coefficients(array) and not has_map_axis


def require_single_map(array: Any) -> Any:
    """Return a DataArray without its dimensions of length one, if two remain."""
    grid = array.squeeze()
    if grid.ndim != 2:
        raise InputError(
            f"has the dimensions {dict(array.sizes)}: expected a single map, "
            "on longitude and latitude"
        )
    return grid


def by_row_and_column(array: Any) -> tuple[Any, Array, Array]:
    """Return a map by latitude and longitude, with those axes in degrees E and N."""
    grid = require_single_map(array)
    coordinates = grid.coords.to_dataset()
    horizontal = axes.find_axes(coordinates)

    degrees = {}
    for key, axis in horizontal.items():
        if axes.is_projected(coordinates, axis):
            raise InputError(
                "is on a projected grid, where a global one on longitude and latitude "
                "is needed"
            )
        degrees[key] = names.signed(axis.values, axes.full_name(axis), key)

    grid = grid.transpose(*horizontal["lat"].dims, *horizontal["lon"].dims)
    return grid, degrees["lon"], degrees["lat"]


def nodes_to_cells(values: Array) -> Array:
    """Regrid a bare grid of nodes to cells, and return any other array as it is.

    The nodes run from pole to pole northward, and from 180° W to 180° E. They are known
    by their shape, (n+1, 2n+1), and by the first meridian's return at the end.
    """
    if values.ndim != 2 or len(values) < 3:
        return values
    rows, columns = values.shape
    if columns != 2 * rows - 1 or not np.allclose(values[:, 0], values[:, -1]):
        return values
    lon = np.linspace(-180, 180, columns)
    lat = np.linspace(-90, 90, rows)
    return on_cells(values, lon, lat)


def on_cells(values: Array, lon: Array, lat: Array) -> Array:
    """Regrid a global map to cells, with half as many rows as it has longitudes.

    The values are taken as the means of the cells around their points, and that mean is
    conserved. The regridding is smooth, so that a shift of the cells loses little power
    at high degrees.
    """
    rows = np.argsort(lat)
    columns = np.argsort(lon)
    lat = lat[rows]
    lon = lon[columns]
    values = values[np.ix_(rows, columns)]

    repeats_first_meridian = lon.size > 2 and np.isclose(lon[-1] - lon[0], 360)
    if repeats_first_meridian:
        lon = lon[:-1]
        values = values[:, :-1]

    # Most axes can be used as they are. The others may be rounded, or be those of a
    # region that crosses its own seam, and are arranged as those of a file would be.
    steps = np.diff(lon)
    has_hole = steps.max() >= _HOLE_IN_STEPS * np.median(steps)
    if has_hole or not grids.is_global(lon, lat):
        from isostasy.numerics import lattice

        grid = lattice.orient(values, lon, lat, {})
        values = grid.values
        lon = grid["lon"].values
        lat = grid["lat"].values

    if not grids.is_global(lon, lat):
        raise InputError("the grid is regional, where a global one is needed")
    return grids.regrid(values, lon, lat, rows=lon.size // 2, smooth=True)
