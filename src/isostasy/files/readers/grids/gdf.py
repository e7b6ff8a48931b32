"""Grids from ICGEM's calculation service: a header, then a row for each node."""

from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.grids.point_lattice import on_lattice
from isostasy.files.readers.grids.raster import MapStack
from isostasy.files.readers.grids.xyz import Columns, all_rows, find_columns
from isostasy.files.readers.parsing import icgem_header, number_table, streams
from isostasy.numerics.harmonics import Array

# In the format long_lat_height_value, the third of four columns holds heights in m.
_HEIGHT_COLUMN = 2


def read_gdf(stream: IO[bytes], columns: Columns) -> MapStack:
    """Read the last column as a map, unless ``columns`` chooses another by position."""
    lines = streams.lines(stream)
    header_lines: list[str] = []
    header = icgem_header.read_header(_recording(lines, header_lines))
    table = number_table.NumberTable(lines, header.length + 1)
    line_numbers, rows = all_rows(table.blocks())

    promised = header.number("number_of_gridpoints")
    if promised is not None and promised != len(rows):
        raise InputError(
            f"is incomplete or damaged: the header promises {promised:.0f} points, not "
            f"{len(rows)}"
        )

    # Find the columns, by their positions from 1.
    width = rows.shape[1]
    usual_columns = {"lon": 1, "lat": 2, "value": width}
    if header.get("grid_format").startswith("lat"):
        usual_columns |= {"lon": 2, "lat": 1}
    _, index = find_columns(rows, [], {**usual_columns, **columns})

    angle_unit = header.get("long_lat_unit", "degree")
    lon = _to_degrees(rows[:, index["lon"]], angle_unit)
    lat = _to_degrees(rows[:, index["lat"]], angle_unit)
    values = rows[:, index["value"]]
    values = np.where(values == header.number("gapvalue"), np.nan, values)
    raster = on_lattice(lon, lat, values, line_numbers)

    # The header describes the last column, and not the heights beside it.
    has_heights = width == 4 and "height" in header.get("grid_format", "height")
    if has_heights and index["value"] == _HEIGHT_COLUMN:
        raster.attrs = {"name": "height", "units": "m"}
        return MapStack(lambda _: raster)

    raster.attrs = _collect_attributes(header, header_lines)
    if has_heights:
        heights = rows[np.isfinite(values), _HEIGHT_COLUMN]
        if np.isfinite(heights).any():
            raster.attrs["height_range"] = np.nanmin(heights), np.nanmax(heights)
    return MapStack(lambda _: raster)


def _recording(lines: Iterator[str], record: list[str]) -> Iterator[str]:
    """Yield some lines, and append each to ``record`` as it passes."""
    for line in lines:
        record.append(line)
        yield line


def _to_degrees(angles: Array, unit: str) -> Array:
    """Convert longitudes or latitudes from the header's ``long_lat_unit``."""
    if unit.lower().startswith("deg"):
        return angles
    if unit.lower().startswith("rad"):
        return np.degrees(angles)
    raise InputError(f"its long_lat_unit is '{unit}': expected degree or radian")


def _collect_attributes(
    header: icgem_header.Header, header_lines: list[str]
) -> dict[str, Any]:
    """Return what the header says of the values."""
    attrs = {"units": header.get("unit"), "body": header.get("body")}

    # Our own exports have a free description in place of one of ICGEM's functionals.
    if header.get("generating_institute") == "isostasy":
        attrs["name"] = header.get("functional").replace("_", " ")
    else:
        attrs["functional"] = header.get("functional")

    # The height is followed by its unit, and the header keeps only one word of a value.
    for key, *words in filter(None, map(str.split, header_lines)):
        if key.lower() == "height_over_ell":
            attrs["height_over_ell"] = " ".join(words[:2])
    return {key: value for key, value in attrs.items() if value}
