"""Bare arrays turned into xarray's DataArrays, with coordinates and attributes.

Each function takes the attributes, such as ``units`` and ``long_name``, as keywords.
It imports xarray only when it is called, because that import is slow and most callers
want bare arrays.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isostasy.numerics.harmonics import Array, Coefficients, Grid, Mesh

NORMALISATION = "4pi, no Condon-Shortley phase"
"""The attribute ``normalisation`` of all coefficients, here and in result files."""

COEFFICIENT_DIMS = ("cos_sin", "degree", "order")
"""The dimensions of coefficients, in their order."""


def grid(values: Grid, **attrs: Any) -> Any:
    """Return a grid as a DataArray on ``lat`` and ``lon``, the centres of its cells."""
    import xarray as xr

    mesh = Mesh.cells(len(values))
    lat_attrs = {"units": "degrees_north", "long_name": "latitude"}
    lon_attrs = {"units": "degrees_east", "long_name": "longitude"}
    coords = {
        "lat": ("lat", mesh.latitudes, lat_attrs),
        "lon": ("lon", mesh.longitudes, lon_attrs),
    }
    return xr.DataArray(values, coords=coords, dims=("lat", "lon"), attrs=attrs)


def coefficients(values: Coefficients, **attrs: Any) -> Any:
    """Return coefficients as a DataArray on ``cos_sin``, ``degree`` and ``order``.

    ``cos_sin`` is 0 for Cₙₘ and 1 for Sₙₘ. The workflow's files have these dimensions.
    """
    import xarray as xr

    dims = COEFFICIENT_DIMS
    sizes = zip(dims, values.shape, strict=True)
    coords = {dim: np.arange(size) for dim, size in sizes}
    attrs["normalisation"] = NORMALISATION
    return xr.DataArray(values, coords=coords, dims=dims, attrs=attrs)


def points(values: Array, lon: ArrayLike, lat: ArrayLike, **attrs: Any) -> Any:
    """Return values at points as a DataArray, with coordinates ``lon`` and ``lat``.

    A vector of values has the dimension ``point``. An array of more axes has
    ``point_0``, ``point_1`` and so on. The positions, in degrees, are broadcast to the
    shape of ``values``.
    """
    import xarray as xr

    if values.ndim == 1:
        dims = ["point"]
    else:
        dims = [f"point_{axis}" for axis in range(values.ndim)]

    lon = np.broadcast_to(np.asarray(lon, float), values.shape)
    lat = np.broadcast_to(np.asarray(lat, float), values.shape)
    coords = {"lon": (dims, lon), "lat": (dims, lat)}
    return xr.DataArray(values, coords=coords, dims=dims, attrs=attrs)
