"""Grids as rows of longitude, latitude and value: xyz, GeoCSV, ASPECT's and ICGEM's .gdf."""

import re
import warnings
from collections.abc import Iterable, Mapping
from typing import IO, Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers import icgem, names, streams, text
from isostasy.files.readers.raster import Raster, level_index
from isostasy.numerics.harmonics import Array

MAX_TEXT_POINTS = 60_000_000
_ASPECT = re.compile(rb"(?s)POINTS:.*\bphi theta\b")  # its spherical grids have longitude and colatitude in radians
Columns = Mapping[str, str | int]


def read_table(stream: IO[bytes], columns: Columns, level: float | None) -> Raster:
    """A table with or without a header."""
    start = streams.head(stream, 2**14)
    table = text.NumberTable(streams.lines(stream))
    rows = _all_rows(table.blocks())
    if not columns and rows.shape[1] == 3 and _ASPECT.search(start):
        rows[:, 0], rows[:, 1] = np.degrees(rows[:, 0]), 90 - np.degrees(rows[:, 1])
        columns = {"lon": 1, "lat": 2}
    header, index = _columns(rows, table.preamble, columns)
    third = [i for i, name in enumerate(header) if i not in index.values() and names.words(name)[:1] == ["depth"]]
    if third and rows.shape[1] > 3 and len(np.unique(rows[:, [index["lon"], index["lat"]]], axis=0)) < len(rows):
        levels, index["level"] = np.unique(rows[:, third[0]]), third[0]
        rows = rows[rows[:, third[0]] == levels[level_index(levels, level, "depth")]]
    others = [i for i in range(rows.shape[1]) if i not in index.values()]
    if "value" not in index and len(others) != 1:
        raise InputError(f"has {rows.shape[1]} columns; set 'columns', such as {{value: 3}}")
    east, north, chosen = index["lon"], index["lat"], index["value"] if "value" in index else others[0]
    header = header or [""] * rows.shape[1]
    lon, lat = names.signed(rows[:, east], header[east], "lon"), names.signed(rows[:, north], header[north], "lat")
    raster = _on_lattice(lon, lat, rows[:, chosen])
    raster.attrs = _geocsv(start.decode(errors="replace"), header[chosen], chosen) | names.described(header[chosen])
    raster.axis_unit = names.length_in(header[east]) or (1.0 if names.plane_axis_of(header[east]) else None)
    return raster


def _columns(rows: Array, preamble: list[list[str]], columns: Columns) -> tuple[list[str], dict[str, int]]:
    """The names, with any row of units below them, and which columns are the axes and any that the user chose."""
    width, wanted = rows.shape[1], [name for name in columns.values() if isinstance(name, str)]

    def axis(name: str) -> str | None:
        return names.axis_of(name) or names.plane_axis_of(name)

    titles = [title for title in preamble if len(title) == width]
    header = next(
        (title for title in reversed(titles) if any(map(axis, title))), titles[-1] if wanted and titles else []
    )
    index = {found: i for i, name in enumerate(header) if (found := axis(name))}
    index |= names.locate(columns, header, width, ("lon", "lat", "value"))
    if not {"lon", "lat"} <= index.keys():
        index["lon"], index["lat"] = names.unnamed_axes(rows[:, 0], rows[:, 1])
    if titles and titles[-1] is not header and names.are_units(titles[-1]):
        header = names.with_units(header or [""] * width, titles[-1])
    return header, index


def _geocsv(start: str, name: str, column: int) -> dict[str, str]:
    """What the comments of a GeoCSV file say of a column."""
    keys = dict(re.findall(r"(?m)^# *(\w+) *: *(.*?)\s*$", start))
    listed = re.split(r" *[|,;\t] *", keys.get("field_unit", ""))[column:] or [""]
    unit = keys.get(f"{name}_units", listed[0])
    return names.described(keys.get(f"{name}_long_name", "")) | ({"units": unit} if unit else {})


def read_gdf(stream: IO[bytes], columns: Columns) -> Raster:
    """A grid from ICGEM's calculation service."""
    lines = streams.lines(stream)
    header = icgem.read_header(lines)
    rows = _all_rows(text.NumberTable(lines, header.length + 1).blocks())
    expected = header.number("number_of_gridpoints")
    if expected is not None and expected != len(rows):
        raise InputError(f"is incomplete or damaged: the header promises {expected:.0f} points, not {len(rows)}")
    order = (2, 1) if header.get("grid_format").startswith("lat") else (1, 2)
    _, index = _columns(rows, [], {"lon": order[0], "lat": order[1], "value": rows.shape[1], **columns})
    lon, lat, values = (rows[:, index[role]] for role in ("lon", "lat", "value"))
    raster = _on_lattice(lon, lat, np.where(values == header.number("gapvalue"), np.nan, values))
    raster.attrs = {"units": header.get("unit")} if header.get("unit") else {}
    return raster


def _all_rows(blocks: Iterable[tuple[Array, Array]]) -> Array:
    parts, count = [], 0
    for _, rows in blocks:
        parts.append(rows)
        count += len(rows)
        if count > MAX_TEXT_POINTS:
            raise InputError(f"has more than the limit of {MAX_TEXT_POINTS:,} points for text; use netCDF")
    if not parts:
        raise InputError("has no rows of numbers")
    return np.concatenate(parts)


def _on_lattice(x: Array, y: Array, values: Array) -> Raster:
    """Points in any order. They may fill only an outline, and the rest of its rectangle is gaps."""
    if not np.isfinite([x, y]).all():
        raise InputError("has a longitude or latitude that is NaN or infinite")
    (lon, column), (lat, row) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    nodes = lon.size * lat.size
    if np.unique(row * lon.size + column).size != values.size:
        raise InputError("is not a complete grid with each point once: it repeats a longitude and latitude")
    if nodes > values.size and (nodes > 10 * values.size or values.size < 1.5 * max(lon.size, lat.size)):
        raise InputError(
            f"is not a complete grid, nor an outline on one: its {values.size} points have {lon.size} longitudes and "
            f"{lat.size} latitudes. Scattered points are read as picks, if they have a 'datum'"
        )
    if nodes > values.size:
        (lon, column), (lat, row) = _filled(lon, column), _filled(lat, row)
        missing = lon.size * lat.size - values.size
        warnings.warn(f"{missing} of the {lat.size} x {lon.size} nodes have no row, and are gaps", stacklevel=2)
    grid = np.full((lat.size, lon.size), np.nan)
    grid[row, column] = values
    return Raster(grid.__getitem__, lon, lat)


def _filled(axis: Array, index: Any) -> tuple[Array, Any]:
    """An axis with the lines that lie between the parts of an outline, and each point's place on it."""
    steps = np.diff(axis)
    multiples = np.round(steps / np.median(steps))
    if multiples.min() < 1 or multiples.sum() > 5 * axis.size:
        return axis, index
    places = np.append(0, np.cumsum(multiples)).astype(int)
    return np.interp(np.arange(places[-1] + 1), places, axis), places[index]
