"""A grid in the formats of other programs: GeoTIFF, xyz text and ICGEM's gdf.

All three list the rows from north to south.
"""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from isostasy.errors import InputError
from isostasy.files import store

SUFFIXES = (".tif", ".tiff", ".xyz", ".gdf")

# ICGEM's own grids mark their gaps with a number like this one.
_GDF_GAP = 9999999.0

# Steps of latitude that differ by less than this, in degrees, count as equal.
_STEP_TOLERANCE = 1e-6

# Nine digits hold a position to 0.1 m, and a value of single precision exactly.
_NUMBER_FORMAT = "%.9g"


def save(grid: xr.DataArray, path: Path, crs: str, name: str | None = None) -> None:
    """Write a grid in the format that the suffix of ``path`` stands for.

    ``grid`` is arranged as `read_grid` returns it, and ``crs`` is its reference system,
    as an EPSG code or well-known text. ``name`` heads the values in a gdf file.
    """
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(
            f"{path}: its suffix chooses the format; "
            f"expected one of {', '.join(SUFFIXES)}"
        )

    # A GeoTIFF has one step for each axis, and a gdf file one for both.
    has_even_rows = np.ptp(np.diff(grid["lat"].values)) <= _STEP_TOLERANCE
    grid = grid.isel(lat=slice(None, None, -1))
    has_square_cells = np.isclose(*_steps(grid))
    if suffix == ".gdf":
        steps_fit = has_even_rows and has_square_cells
    else:
        steps_fit = has_even_rows or suffix == ".xyz"
    if not steps_fit:
        raise InputError(
            f"{path}: this format cannot hold the grid's unequal steps; use .xyz"
        )

    grid.attrs = {"units": "", "long_name": "value"} | grid.attrs
    with store.atomic(path) as partial:
        if suffix == ".xyz":
            _write_xyz(grid, partial)
        elif suffix == ".gdf":
            _write_gdf(grid, partial, crs, name or "value")
        else:
            _write_geotiff(grid, partial, crs)


def _steps(grid: xr.DataArray) -> tuple[float, float]:
    """Return a grid's first step to the east and its first to the south, in degrees."""
    lon = grid["lon"].values
    lat = grid["lat"].values
    return lon[1] - lon[0], lat[0] - lat[1]


def _write_geotiff(grid: xr.DataArray, path: Path, crs: str) -> None:
    """Write a compressed GeoTIFF of single precision, with gaps as NaN."""
    # rasterio is slow to import, and the other formats do not need it.
    import rasterio

    # A GeoTIFF is placed by the outer corner of its north-western cell.
    lon_step, lat_step = _steps(grid)
    west = grid["lon"].values[0] - lon_step / 2
    north = grid["lat"].values[0] + lat_step / 2
    transform = rasterio.Affine(lon_step, 0, west, 0, -lat_step, north)

    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=grid.sizes["lon"],
        height=grid.sizes["lat"],
        count=1,
        dtype="float32",
        crs=crs,
        transform=transform,
        nodata=np.nan,
        compress="deflate",
    ) as file:
        file.write(grid.values.astype("float32"), 1)
        file.units = [grid.attrs["units"]]
        file.descriptions = [grid.attrs["long_name"]]


def _write_xyz(grid: xr.DataArray, path: Path) -> None:
    """Write rows of longitude, latitude and value, below two lines of comment."""
    unit = grid.attrs["units"]
    ending = f"[{unit}]" if unit else ""
    header = f"# {grid.attrs['long_name']}\n# lon lat value{ending}"
    _write_rows(grid, path, header)


def _write_gdf(grid: xr.DataArray, path: Path, crs: str, name: str) -> None:
    """Write a grid as ICGEM's calculation service does. ``name`` heads its values."""
    lon = grid["lon"].values
    lat = grid["lat"].values
    step, _ = _steps(grid)
    unit = grid.attrs["units"].replace(" ", "") or "1"
    keys = {
        "generating_institute": "isostasy",
        "functional": "_".join(grid.attrs["long_name"].split()),
        "unit": unit,
        "refsysname": "GRS80" if crs == "EPSG:4326" else "sphere",
        "long_lat_unit": "degree",
        "latlimit_north": lat[0],
        "latlimit_south": lat[-1],
        "longlimit_west": lon[0],
        "longlimit_east": lon[-1],
        "gridstep": _NUMBER_FORMAT % step,
        "latitude_parallels": lat.size,
        "longitude_parallels": lon.size,
        "number_of_gridpoints": grid.size,
        "gapvalue": _GDF_GAP,
        "grid_format": "long_lat_value",
    }
    lines = [f"{key:>24}   {value}" for key, value in keys.items()]
    lines += [
        "",
        f"longitude latitude {_as_one_word(name)}",
        f"[deg.] [deg.] [{unit}]",
        "end_of_head ========",
    ]
    _write_rows(grid.fillna(_GDF_GAP), path, header="\n".join(lines))


def _as_one_word(text: str) -> str:
    """Join the words of a text with underscores, so that it can head one column."""
    return re.sub(r"\W+", "_", text)


def _write_rows(grid: xr.DataArray, path: Path, header: str) -> None:
    """Write a header, and then each point's longitude, latitude and value."""
    lon, lat = np.meshgrid(grid["lon"].values, grid["lat"].values)
    rows = np.column_stack([lon.ravel(), lat.ravel(), grid.values.ravel()])
    np.savetxt(path, rows, _NUMBER_FORMAT, header=header, comments="", encoding="utf-8")
