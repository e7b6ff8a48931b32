"""Our arrays as xarray's, with coordinates and units. xarray is imported only when one is asked for."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isostasy.numerics.harmonics import Array, Coefficients, Grid, Mesh

NORMALISATION = "4pi, no Condon-Shortley phase"


def grid(values: Grid, **attrs: Any) -> Any:
    """A global grid on ``lat`` and ``lon``."""
    import xarray as xr

    mesh = Mesh.cells(len(values))
    coords = {
        "lat": (
            "lat",
            mesh.latitudes,
            {"units": "degrees_north", "long_name": "latitude"},
        ),
        "lon": (
            "lon",
            mesh.longitudes,
            {"units": "degrees_east", "long_name": "longitude"},
        ),
    }
    return xr.DataArray(values, coords, ("lat", "lon"), attrs=attrs)


def coefficients(values: Coefficients, **attrs: Any) -> Any:
    """Coefficients on ``cos_sin``, ``degree`` and ``order``, as in the workflow's files."""
    import xarray as xr

    coords = {
        name: np.arange(size)
        for name, size in zip(("cos_sin", "degree", "order"), values.shape, strict=True)
    }
    return xr.DataArray(
        values, coords, tuple(coords), attrs={**attrs, "normalisation": NORMALISATION}
    )


def points(values: Array, lon: ArrayLike, lat: ArrayLike, **attrs: Any) -> Any:
    """Values at points, with ``lon`` and ``lat`` as coordinates. A list of points lies along ``point``."""
    import xarray as xr

    dims = (
        ("point",)
        if values.ndim == 1
        else tuple(f"point_{axis}" for axis in range(values.ndim))
    )
    places = {"lon": lon, "lat": lat}
    coords = {
        name: (dims, np.broadcast_to(np.asarray(place, float), values.shape))
        for name, place in places.items()
    }
    return xr.DataArray(values, coords, dims, attrs=attrs)
