"""A grid in the formats of other programs: GeoTIFF, xyz text and ICGEM's gdf.

All three list the rows from north to south.
"""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from isostasy.errors import InputError
from isostasy.files import store
from isostasy.numerics.harmonics import Array

SUFFIXES = (".tif", ".tiff", ".xyz", ".gdf")

# ICGEM's own grids mark their gaps with a number like this one.
_GDF_GAP = 9999999.0

# Steps of latitude that differ by less than this, in degrees, count as equal.
_STEP_TOLERANCE = 1e-6

# Nine digits hold a position to 0.1 m, and a value of single precision exactly.
_NUMBER_FORMAT = "%.9g"

# GDAL tells an xyz file by this many bytes of its start, and takes lines of this many.
_GDAL_PREVIEW_BYTES = 1024
_GDAL_LINE_BYTES = 99


def save(grid: xr.DataArray, path: Path, crs: str, name: str | None = None) -> None:
    """Write a grid in the format of the suffix of ``path``, which is in `SUFFIXES`.

    ``grid`` is arranged as `read_grid` returns it, and ``crs`` is its reference system,
    as an EPSG code or well-known text. ``name`` heads the values in a gdf file.
    """
    suffix = path.suffix.lower()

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
    """Write rows of longitude, latitude and value, and name them after the last value.

    No header suits all programs. NumPy and GMT skip lines that start with a #, but GDAL
    refuses them. A comment at the end of a row troubles none, so the meaning and the
    unit stand there. Two blank lines come first, since scripts may skip that many.
    """
    # The comment must not follow a gap, which GDAL would then read as 0. So it goes on
    # the last row with a value. A grid of nothing but gaps gets none.
    rows = _rows(grid)
    rows_with_values = np.flatnonzero(np.isfinite(rows[:, 2]))
    if not rows_with_values.size:
        np.savetxt(path, rows, _NUMBER_FORMAT, header="lon lat z\n", comments="")
        return
    last = rows_with_values[-1]

    def write(header: str) -> None:
        """Write the whole file."""
        with open(path, "w", encoding="utf-8") as file:
            file.write(header)
            np.savetxt(file, rows[:last], _NUMBER_FORMAT)
            file.write(_row_with_names(rows[last], grid))
            np.savetxt(file, rows[last + 1 :], _NUMBER_FORMAT)

    write(header="\n\n")

    # GDAL knows the format by a start of nothing but numbers. If a gap or the comment
    # comes that early, it needs a line of names, although that stops numpy.loadtxt.
    with open(path, "rb") as file:
        start = file.read(_GDAL_PREVIEW_BYTES)
    if b"n" in start or b"#" in start:
        write(header="lon lat z\n\n")


def _row_with_names(row: Array, grid: xr.DataArray) -> str:
    """Return a line of xyz text that ends in a comment, as "# lon lat depth [km]"."""
    numbers = " ".join(_NUMBER_FORMAT % number for number in row)
    meaning = " ".join(grid.attrs["long_name"].split())
    unit = grid.attrs["units"]
    ending = f" [{unit}]\n" if unit else "\n"

    # Without the tab, readers that split a row at each space would find a fourth cell.
    line = f"{numbers}\t# lon lat {meaning}"

    # Cut a long meaning short, so that the line stays within GDAL's limit.
    room = _GDAL_LINE_BYTES - len(ending.encode())
    return line.encode()[:room].decode(errors="ignore") + ending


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
    column = re.sub(r"\W+", "_", name)
    lines = [f"{key:>24}   {value}" for key, value in keys.items()]
    lines += [
        "",
        f"longitude latitude {column}",
        f"[deg.] [deg.] [{unit}]",
        "end_of_head ========",
    ]
    header = "\n".join(lines)
    rows = _rows(grid.fillna(_GDF_GAP))
    np.savetxt(path, rows, _NUMBER_FORMAT, header=header, comments="", encoding="utf-8")


def _rows(grid: xr.DataArray) -> Array:
    """Return each point's longitude, latitude and value, with the shape (points, 3)."""
    lon, lat = np.meshgrid(grid["lon"].values, grid["lat"].values)
    return np.column_stack([lon.ravel(), lat.ravel(), grid.values.ravel()])
