"""The axes and the reference system of the netCDF files that the workflow writes.

They follow the CF conventions, so that GDAL, GMT and xarray can place the grids. Each
``file`` here is a ``netCDF4.Dataset`` that is open for writing.
"""

from typing import Any

import numpy as np

from isostasy.body import EARTH, Body
from isostasy.numerics.harmonics import Array, Mesh
from isostasy.numerics.labelled import NORMALISATION

# The Earth's grids are labelled WGS 84, which every program knows. Its ellipsoid is
# within 0.1 mm of that of GRS80, on which we compute.
_WGS84_RADIUS = 6378137.0
_WGS84_INVERSE_FLATTENING = 298.257223563

_COEFFICIENT_AXES = {
    "cos_sin": "0 for the cosine terms, 1 for the sine terms",
    "degree": "spherical harmonic degree",
    "order": "order",
}


def add_grid_axes(file: Any, values: Array, body: Body) -> tuple[str, ...]:
    """Add the axes of a global grid, unless the file has them, and return their names.

    ``values`` has the shape (n, 2n), or (layers, n, 2n).
    """
    if "lat" not in file.dimensions:
        mesh = Mesh.cells(values.shape[-2])
        _add_angle_axis(file, "lat", mesh.latitudes, "latitude", "north", letter="Y")
        _add_angle_axis(file, "lon", mesh.longitudes, "longitude", "east", letter="X")

        # This tells GMT that the points are the centres of cells.
        file.node_offset = 1

        crs = file.createVariable("crs", "i4")
        crs.setncatts(_grid_mapping(body))
        crs[...] = 0

    if values.ndim == 2:
        return ("lat", "lon")
    if "layer" not in file.dimensions:
        _add_index_axis(file, "layer", len(values), "layer, from the top")
    return ("layer", "lat", "lon")


def add_coefficient_axes(file: Any, values: Array, body: Body) -> tuple[str, ...]:
    """Add the axes of coefficients, unless the file has them, and return their names.

    ``values`` has the shape (2, L+1, L+1). The file also gets the GM and the radius
    that the coefficients refer to, which are the body's.
    """
    if "degree" not in file.dimensions:
        for name, size in zip(_COEFFICIENT_AXES, values.shape, strict=True):
            _add_index_axis(file, name, size, _COEFFICIENT_AXES[name])
        file.setncatts(
            {"gm": body.gm, "radius": body.radius, "normalisation": NORMALISATION}
        )
    return tuple(_COEFFICIENT_AXES)


def _add_angle_axis(
    file: Any, name: str, degrees: Array, meaning: str, direction: str, *, letter: str
) -> None:
    """Add the latitude or the longitude, which grows towards ``direction``."""
    dimension = file.createDimension(name, degrees.size)
    axis = file.createVariable(name, "f8", dimension)
    axis.setncatts(
        {
            "units": f"degrees_{direction}",
            "standard_name": meaning,
            "long_name": meaning,
            "axis": letter,
        }
    )
    axis[:] = degrees


def _add_index_axis(file: Any, name: str, size: int, meaning: str) -> None:
    """Add an axis that counts from 0."""
    dimension = file.createDimension(name, size)
    axis = file.createVariable(name, "i4", dimension)
    axis.setncatts({"long_name": meaning, "units": "1"})
    axis[:] = np.arange(size)


def _grid_mapping(body: Body) -> dict[str, Any]:
    """Return the attributes that describe a body's longitude and latitude."""
    if body == EARTH:
        name = "WGS 84"
        datum = "WGS_1984"
        authority = ',AUTHORITY["EPSG","4326"]'
        radius = _WGS84_RADIUS
        inverse_flattening = _WGS84_INVERSE_FLATTENING
    else:
        name = body.name
        datum = body.name
        authority = ""
        radius = body.equatorial_radius
        # By convention, an inverse flattening of 0 stands for a sphere.
        inverse_flattening = 1 / body.flattening if body.flattening else 0.0

    spheroid = f'SPHEROID["{name}",{radius},{inverse_flattening}]'
    well_known_text = (
        f'GEOGCS["{name}",DATUM["{datum}",{spheroid}],'
        f'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]{authority}]'
    )
    return {
        "long_name": "coordinate reference system",
        "grid_mapping_name": "latitude_longitude",
        "semi_major_axis": radius,
        "inverse_flattening": inverse_flattening,
        "crs_wkt": well_known_text,
    }
