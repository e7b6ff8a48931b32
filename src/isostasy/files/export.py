"""A grid in the formats of other programs."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from isostasy.errors import InputError
from isostasy.files import store

SUFFIXES = (".tif", ".tiff", ".xyz", ".gdf")
_GAP = 9999999.0


def save(grid: xr.DataArray, path: Path, crs: str, name: str | None = None) -> None:
    """Write what `read_grid` returns as GeoTIFF, xyz or ICGEM's gdf, by the suffix. ``name`` heads its column."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(
            f"{path}: its suffix chooses the format; expected one of {', '.join(SUFFIXES)}"
        )
    lon, lat, values = grid["lon"].values, grid["lat"].values[::-1], grid.values[::-1]
    unit, meaning = grid.attrs.get("units", ""), grid.attrs.get("long_name", "value")
    step = lon[1] - lon[0], lat[0] - lat[1]
    if suffix != ".xyz" and (
        np.ptp(np.diff(lat)) > 1e-6 or (suffix == ".gdf" and not np.isclose(*step))
    ):
        raise InputError(
            f"{path}: this format cannot hold the grid's unequal steps; use .xyz"
        )
    with store.atomic(path) as partial:
        if suffix.startswith(".tif"):
            import rasterio

            place = rasterio.Affine(
                step[0], 0, lon[0] - step[0] / 2, 0, -step[1], lat[0] + step[1] / 2
            )
            layout = {
                "width": lon.size,
                "height": lat.size,
                "count": 1,
                "dtype": "float32",
                "compress": "deflate",
            }
            with rasterio.open(
                partial, "w", "GTiff", crs=crs, transform=place, nodata=np.nan, **layout
            ) as file:
                file.write(values.astype("float32"), 1)
                file.units, file.descriptions = [unit], [meaning]
            return
        header = f"# {meaning}\n# lon lat value" + f"[{unit}]" * bool(unit)
        if suffix == ".gdf":
            keys = {
                "generating_institute": "isostasy",
                "functional": "_".join(meaning.split()),
                "unit": unit.replace(" ", "") or "1",
                "refsysname": "GRS80" if crs == "EPSG:4326" else "sphere",
                "long_lat_unit": "degree",
                "latlimit_north": lat[0],
                "latlimit_south": lat[-1],
                "longlimit_west": lon[0],
                "longlimit_east": lon[-1],
                "gridstep": f"{step[0]:.9g}",
                "latitude_parallels": lat.size,
                "longitude_parallels": lon.size,
                "number_of_gridpoints": values.size,
                "gapvalue": _GAP,
                "grid_format": "long_lat_value",
            }
            header = "".join(f"{key:>24}   {value}\n" for key, value in keys.items())
            column = re.sub(r"\W+", "_", name or "value")
            header += f"\nlongitude latitude {column}\n[deg.] [deg.] [{keys['unit']}]\nend_of_head ========"
            values = np.nan_to_num(values, nan=_GAP)
        rows = np.column_stack(
            [axis.ravel() for axis in (*np.meshgrid(lon, lat), values)]
        )
        np.savetxt(partial, rows, "%.9g", header=header, comments="", encoding="utf-8")
