"""Grids as rows of longitude, latitude and value: xyz text, GeoCSV and ASPECT's."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.grids.point_lattice import on_lattice
from isostasy.files.readers.grids.raster import MapStack, Raster
from isostasy.files.readers.parsing import (
    headers,
    netcdf,
    notation,
    number_table,
    streams,
)
from isostasy.labels import axes, heights, names
from isostasy.numerics.harmonics import Array

MAX_TEXT_POINTS = 60_000_000
"""The most rows of a table. They take some gigabytes while they are sorted."""

Columns = Mapping[str, str | int]
"""The user's choice of ``lon``, ``lat`` and ``value``, by name or position from 1."""

# ASPECT's spherical grids have longitude and colatitude, in radians.
_ASPECT = re.compile(r"(?s)POINTS:.*\bphi theta\b")

# Our own exports have no header. They name their columns after their last value.
_OUR_NAMES = re.compile(r"\s# lon lat (?P<long_name>.+?)( \[(?P<units>[^\[]+)\])?\s*$")

# A declared gap marker may have been printed with fewer digits than the values.
_MARKER_TOLERANCE = 1e-7


def read_table(
    stream: IO[bytes], columns: Columns, variable: str | None, preferred: Sequence[str]
) -> MapStack:
    """Read a table, with or without a header, as one map or as maps at several depths.

    Among several columns of values, the one is read that ``columns`` or ``variable``
    names, or else the one that a ``preferred`` pattern singles out.
    """
    table = number_table.NumberTable(streams.lines(stream), allow_gaps=True)
    lines, rows = all_rows(table.blocks())

    if not columns and rows.shape[1] == 3 and _ASPECT.search("\n".join(table.titles)):
        rows[:, 0] = np.degrees(rows[:, 0])
        rows[:, 1] = 90 - np.degrees(rows[:, 1])
        columns = {"lon": 1, "lat": 2}

    our_names = _OUR_NAMES.search(table.commented_row)
    if our_names and not columns:
        columns = {"lon": 1, "lat": 2}

    # Find the positions, which may have no gaps.
    header, index = find_columns(rows, table.preamble, columns)
    header = header or [""] * rows.shape[1]
    for axis in ("lon", "lat"):
        if index[axis] in table.first_gaps:
            raise number_table.not_a_number(*table.first_gaps[index[axis]])
    lon = names.signed(rows[:, index["lon"]], header[index["lon"]], "lon")
    lat = names.signed(rows[:, index["lat"]], header[index["lat"]], "lat")

    # Find the depths, if there are any.
    others = [column for column in range(len(header)) if column not in index.values()]
    level_column = _find_level_column(rows, header, index, others)
    level_of_row = np.zeros(len(rows))
    if level_column is not None:
        others.remove(level_column)
        level_of_row = rows[:, level_column]
    if np.isnan(level_of_row).any():
        line = lines[np.isnan(level_of_row).argmax()]
        raise InputError(f"line {line:.0f} has no depth")
    levels = np.unique(level_of_row)

    # Find the values, and all that the file says of them.
    if "value" in index:
        value_column = index["value"]
    else:
        if not variable:
            others = _without_empty_columns(rows, others)
        value_column = _find_value_column(header, others, variable, preferred)
    name = header[value_column]
    geocsv = _geocsv_keys(table.titles, name, value_column)
    markers = [*table.gap_markers, geocsv.pop("missing_value", "")]
    values = _without_markers(rows[:, value_column], markers)
    attrs = _attributes(table, name, rows.shape[1]) | geocsv
    if our_names:
        attrs |= our_names.groupdict(default="")
    axis_labels = (header[index["lon"]], header[index["lat"]])
    axis_unit = _length_of_axis_unit(axis_labels[0])

    # Another column may give the heights at which the values lie.
    for column in set(others) - {value_column}:
        if extremes := heights.range_in_metres(header[column], rows[:, column], {}):
            attrs["heights_beside"] = extremes

    def raster(level: int) -> Raster:
        kept = level_of_row == levels[level]
        grid = on_lattice(lon[kept], lat[kept], values[kept], lines[kept])
        return replace(grid, attrs=attrs, axis_unit=axis_unit, axis_labels=axis_labels)

    maps = MapStack(raster, name, levels)
    if level_column is not None:
        maps.axis = header[level_column]
        of_levels = _geocsv_keys(table.titles, maps.axis, level_column)
        maps.axis_unit = of_levels.get("units", "")
    return maps


def all_rows(blocks: Iterable[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Join the blocks of a table, and return its line numbers and its rows."""
    line_blocks = []
    row_blocks = []
    count = 0
    for lines, rows in blocks:
        line_blocks.append(lines)
        row_blocks.append(rows)
        count += len(rows)
        if count > MAX_TEXT_POINTS:
            raise InputError(
                f"has more than the limit of {MAX_TEXT_POINTS:,} points for text; use "
                "netCDF"
            )
    if not row_blocks:
        raise InputError("has no rows of numbers")
    return np.concatenate(line_blocks), np.concatenate(row_blocks)


# Which column is which


def find_columns(
    rows: Array, preamble: list[list[str]], columns: Columns
) -> tuple[list[str], dict[str, int]]:
    """Return the names of the columns, and the indices of those whose role is known.

    The names include any row of units below them, and are an empty list if the table
    has none. The roles are ``lon``, ``lat`` and, if the user chose it, ``value``.
    """
    width = rows.shape[1]
    titles = [cells for cells in preamble if len(cells) == width]

    # The header is the last line that names an axis. Failing that, a user who chooses
    # columns by name must mean the last line that has a cell for each.
    naming_an_axis = [cells for cells in titles if _speaks_of_axes(cells)]
    chooses_by_name = any(isinstance(choice, str) for choice in columns.values())
    header = []
    if naming_an_axis:
        header = naming_an_axis[-1]
    elif chooses_by_name and titles:
        header = titles[-1]

    index = {}
    for column, name in enumerate(header):
        if axis := _axis_of(name):
            index[axis] = column
    index |= headers.locate(columns, header, width, ("lon", "lat", "value"))
    if not {"lon", "lat"} <= index.keys():
        index["lon"], index["lat"] = headers.unnamed_axes(rows[:, 0], rows[:, 1])
        if naming_an_axis:
            _warn_of_unknown_names(header, index)

    if titles and titles[-1] is not header and headers.are_units(titles[-1]):
        header = headers.with_units(header or [""] * width, titles[-1])
    return header, index


def _warn_of_unknown_names(header: list[str], index: dict[str, int]) -> None:
    """Warn that the axes were told by their values, since their names are unknown."""
    lon_name = header[index["lon"]]
    lat_name = header[index["lat"]]

    # A name that is known to mean something else is refused later, with its reason.
    for axis, name in (("lon", lon_name), ("lat", lat_name)):
        if axes.is_qualified(name) or names.why_not_degrees(name, axis):
            return

    warnings.warn(
        f"'{lon_name}' and '{lat_name}' are not both understood, and are taken as "
        "degrees east and north. If they are that, set "
        f"columns: {{lon: {index['lon'] + 1}, lat: {index['lat'] + 1}}}",
        stacklevel=2,
    )


def _speaks_of_axes(cells: list[str]) -> bool:
    """Tell whether a line names an axis, or mentions two with other words."""
    mentions = [
        cell
        for cell in cells
        if names.parse_angle(cell).axis or axes.is_qualified(cell)
    ]
    return any(map(_axis_of, cells)) or len(mentions) >= 2


def _axis_of(name: str) -> str | None:
    """Return ``lon`` or ``lat`` for the name of an axis, projected or not."""
    return names.axis_of(name) or names.plane_axis_of(name)


def _length_of_axis_unit(name: str) -> float | None:
    """Return the unit of a projected axis in m, or None for an axis in degrees."""
    stated = names.length_in(name)
    if stated is None and names.plane_axis_of(name):
        return 1.0
    return stated


def _find_level_column(
    rows: Array, header: list[str], index: dict[str, int], others: list[int]
) -> int | None:
    """Return the column of depths, if the table repeats its points at several."""
    vertical = [
        column
        for column in others
        if names.VERTICAL.intersection(names.words(header[column])[:1])
    ]
    if not vertical or rows.shape[1] <= 3:
        return None

    positions = np.unique(rows[:, [index["lon"], index["lat"]]], axis=0)
    if len(rows) < 2 * len(positions):
        return None

    # A table may give both a depth and a radius.
    depths = [column for column in vertical if "depth" in names.words(header[column])]
    return (depths or vertical)[0]


def _without_empty_columns(rows: Array, columns: list[int]) -> list[int]:
    """Leave out the columns that are all gaps, such as unused flags, if any is not."""
    filled = [column for column in columns if not np.isnan(rows[:, column]).all()]
    return filled or columns


def _find_value_column(
    header: list[str], others: list[int], variable: str | None, preferred: Sequence[str]
) -> int:
    """Return the only other column, or the one that is named or preferred."""
    patterns = [re.escape(variable) + r"\b.*"] if variable else preferred
    candidates = netcdf.narrow_to_preferred(
        [header[column] for column in others], patterns
    )
    if len(candidates) != 1:
        example = others[0] + 1 if others else 3
        raise InputError(
            f"has {len(header)} columns; set 'columns', such as {{value: {example}}}"
        )
    return next(column for column in others if header[column] == candidates[0])


# What the lines above the rows say


def _attributes(
    table: number_table.NumberTable, name: str, width: int
) -> dict[str, Any]:
    """Return the name of the values, and the prose above them as title and comment."""
    prose = []
    for title, cells in zip(table.titles, table.preamble, strict=True):
        # The names of the other columns say nothing of this one.
        is_header = len(cells) == width and any(map(_axis_of, cells))
        if not is_header and re.search(r"\w", title):
            prose.append(title)

    attrs = {
        "name": name,
        "title": "".join(prose[:1]),
        "comment": "\n".join(prose[1:]),
    }
    return {key: text for key, text in attrs.items() if text}


def _geocsv_keys(titles: list[str], name: str, column: int) -> dict[str, str]:
    """Return what the "key: value" lines of a GeoCSV file say of one column."""
    keys = dict(re.findall(r"(?m)^(\w+) *: *(.*?)\s*$", "\n".join(titles)))

    def listed(key: str) -> str:
        """Return this column's item of a list, as in "field_unit: deg | deg | km"."""
        items = re.split(r" *[|,;\t] *", keys.get(key, ""))
        return items[column] if column < len(items) else ""

    def own(key: str, default: str = "") -> str:
        """Return a key that bears this column's name, as in "moho_units: km"."""
        found = headers.indices_of(f"{name}_{key}", list(keys))
        return list(keys.values())[found[0]] if name and found else default

    # A column has keys of its own, or a place in a list for all columns.
    stated = {
        "title": keys.get("title", keys.get("global_title", "")),
        "long_name": own("long_name", listed("field_long_name")),
        "standard_name": own("standard_name"),
        "units": own("units", listed("field_unit")),
        "positive": own("positive"),
        "missing_value": own("missing_value", listed("field_missing")),
    }
    return {key: text for key, text in stated.items() if text}


def _without_markers(values: Array, markers: Iterable[str]) -> Array:
    """Return the values with NaN in place of each gap marker that is a number."""
    for marker in map(notation.number, markers):
        if marker is not None:
            is_gap = np.isclose(values, marker, rtol=_MARKER_TOLERANCE, atol=0)
            values = np.where(is_gap, np.nan, values)
    return values
