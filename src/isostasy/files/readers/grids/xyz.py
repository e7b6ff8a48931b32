"""Grids as rows of longitude, latitude and value: xyz, GeoCSV, ASPECT's and ICGEM's .gdf."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.grids import scattered
from isostasy.files.readers.grids.raster import MapStack, Raster
from isostasy.files.readers.parsing import (
    headers,
    netcdf,
    number_table,
    streams,
)
from isostasy.labels import names
from isostasy.numerics.harmonics import Array

MAX_TEXT_POINTS = 60_000_000
_ASPECT = re.compile(
    rb"(?s)POINTS:.*\bphi theta\b"
)  # its spherical grids have longitude and colatitude in radians
Columns = Mapping[str, str | int]


def read_table(
    stream: IO[bytes], columns: Columns, variable: str | None, preferred: Sequence[str]
) -> MapStack:
    """A table with or without a header. It has levels if its points repeat at several depths."""
    start = streams.head(stream, 2**14)
    table = number_table.NumberTable(streams.lines(stream))
    lines, rows = all_rows(table.blocks())
    if not columns and rows.shape[1] == 3 and _ASPECT.search(start):
        rows[:, 0], rows[:, 1] = np.degrees(rows[:, 0]), 90 - np.degrees(rows[:, 1])
        columns = {"lon": 1, "lat": 2}
    header, index = find_columns(rows, table.preamble, columns)
    header = header or [""] * rows.shape[1]
    east, north = index["lon"], index["lat"]
    lon, lat = (
        names.signed(rows[:, east], header[east], "lon"),
        names.signed(rows[:, north], header[north], "lat"),
    )

    others = [i for i in range(rows.shape[1]) if i not in index.values()]
    vertical = [
        i for i in others if names.VERTICAL.intersection(names.words(header[i])[:1])
    ]
    vertical.sort(key=lambda i: "depth" not in names.words(header[i]))
    has_levels = (
        vertical
        and rows.shape[1] > 3
        and 2 * len(np.unique(rows[:, [east, north]], axis=0)) <= len(rows)
    )
    level_of_row = rows[:, vertical[0]] if has_levels else np.zeros(len(rows))
    others = [i for i in others if not has_levels or i != vertical[0]]
    chosen = (
        index["value"]
        if "value" in index
        else _value_column(header, others, variable, preferred)
    )
    comments = start.decode(errors="replace")
    attrs = _geocsv(comments, header[chosen], chosen) | names.described(header[chosen])
    axis_unit = names.length_in(header[east]) or (
        1.0 if names.plane_axis_of(header[east]) else None
    )

    def raster(level: int) -> Raster:
        kept = level_of_row == maps.levels[level]
        return replace(
            on_lattice(lon[kept], lat[kept], rows[kept, chosen], lines[kept]),
            attrs=attrs,
            axis_unit=axis_unit,
        )

    if np.isnan(level_of_row).any():
        raise InputError(
            f"line {lines[np.isnan(level_of_row).argmax()]:.0f} has no depth"
        )
    maps = MapStack(raster, header[chosen], np.unique(level_of_row))
    if has_levels:
        maps.axis = header[vertical[0]]
        maps.axis_unit = _geocsv(comments, maps.axis, vertical[0]).get("units", "")
    return maps


def _value_column(
    header: list[str], others: list[int], variable: str | None, preferred: Sequence[str]
) -> int:
    """The only column that is left, or the one that is named or preferred."""
    wanted = [re.escape(variable) + r"\b.*"] if variable else preferred
    candidates = netcdf.narrowed([header[i] for i in others], wanted)
    if len(candidates) != 1:
        example = others[0] + 1 if others else 3
        raise InputError(
            f"has {len(header)} columns; set 'columns', such as {{value: {example}}}"
        )
    return next(i for i in others if header[i] == candidates[0])


def find_columns(
    rows: Array, preamble: list[list[str]], columns: Columns
) -> tuple[list[str], dict[str, int]]:
    """The names, with any row of units below them, and which columns are the axes and any that the user chose."""
    width, wanted = (
        rows.shape[1],
        [name for name in columns.values() if isinstance(name, str)],
    )

    def axis(name: str) -> str | None:
        return names.axis_of(name) or names.plane_axis_of(name)

    titles = [title for title in preamble if len(title) == width]
    header = next(
        (title for title in reversed(titles) if any(map(axis, title))),
        titles[-1] if wanted and titles else [],
    )
    index = {found: i for i, name in enumerate(header) if (found := axis(name))}
    index |= headers.locate(columns, header, width, ("lon", "lat", "value"))
    if not {"lon", "lat"} <= index.keys():
        index["lon"], index["lat"] = headers.unnamed_axes(rows[:, 0], rows[:, 1])
    if titles and titles[-1] is not header and headers.are_units(titles[-1]):
        header = headers.with_units(header or [""] * width, titles[-1])
    return header, index


def _geocsv(start: str, name: str, column: int) -> dict[str, str]:
    """What the comments of a GeoCSV file say of a column."""
    keys = dict(re.findall(r"(?m)^# *(\w+) *: *(.*?)\s*$", start))
    listed = re.split(r" *[|,;\t] *", keys.get("field_unit", ""))[column:] or [""]
    unit = keys.get(f"{name}_units", listed[0])
    return names.described(keys.get(f"{name}_long_name", "")) | (
        {"units": unit} if unit else {}
    )


def all_rows(blocks: Iterable[tuple[Array, Array]]) -> tuple[Array, Array]:
    """The number of each line, and its values."""
    parts, count = [], 0
    for lines, rows in blocks:
        parts.append((lines, rows))
        count += len(rows)
        if count > MAX_TEXT_POINTS:
            raise InputError(
                f"has more than the limit of {MAX_TEXT_POINTS:,} points for text; use netCDF"
            )
    if not parts:
        raise InputError("has no rows of numbers")
    return np.concatenate([lines for lines, _ in parts]), np.concatenate(
        [rows for _, rows in parts]
    )


def on_lattice(x: Array, y: Array, values: Array, lines: Array) -> Raster:
    """Points in any order. They may fill only an outline, whose outside is gaps, or be the nodes of a model."""
    if not np.isfinite([x, y]).all():
        raise InputError("has a longitude or latitude that is NaN or infinite")
    (lon, column), (lat, row) = (
        np.unique(x, return_inverse=True),
        np.unique(y, return_inverse=True),
    )
    nodes = lon.size * lat.size
    if nodes > values.size and (
        nodes > 10 * values.size or values.size < 1.5 * max(lon.size, lat.size)
    ):
        if apart := scattered.spacing(x, y):
            warnings.warn(
                f"its {values.size} nodes, about {apart:.2g}° apart, are interpolated linearly",
                stacklevel=2,
            )
            grid, lon, lat = scattered.on_lattice(x, y, values, apart)
            return Raster(grid.__getitem__, lon, lat)
        raise InputError(
            f"is not a complete grid, nor an outline on one: its {values.size} points have {lon.size} longitudes and "
            f"{lat.size} latitudes, and are not evenly spread, as a model's nodes are. Such points can be picks: give "
            "them a 'datum', and list them under inputs.picks if they are to shape the Moho"
        )
    _, first_seen, point = np.unique(
        row * lon.size + column, return_index=True, return_inverse=True
    )
    if first_seen.size != values.size:
        again = int(np.argmax(first_seen[point] != np.arange(values.size)))
        raise InputError(
            f"is not a complete grid with each point once: line {lines[again]:.0f} repeats the point "
            f"({x[again]:g}, {y[again]:g}) of line {lines[first_seen[point[again]]]:.0f}"
        )
    if nodes > values.size:
        (lon, column), (lat, row) = _filled(lon, column), _filled(lat, row)
        missing = lon.size * lat.size - values.size
        warnings.warn(
            f"{missing} of the {lat.size} x {lon.size} nodes have no row, and are gaps",
            stacklevel=2,
        )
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
