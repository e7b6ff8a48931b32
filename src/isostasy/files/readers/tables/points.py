"""A table of places at which to sample a grid."""

import io

import numpy as np
import pandas as pd

from isostasy.errors import InputError
from isostasy.files.readers.parsing import (
    delimited,
    formats,
    headers,
    notation,
    streams,
)
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.files.readers.tables import columns, positions
from isostasy.files.readers.tables.columns import AXES, Column
from isostasy.labels import names
from isostasy.numerics.harmonics import Array


def read_points(path: PathLike) -> tuple[pd.DataFrame, Array, Array]:
    """Return a table's cells as text, and its longitudes and latitudes in degrees.

    Without a header, the longitude and the latitude are the first two columns.
    """
    with streams.open_binary(path) as stream:
        if formats.require(stream, "picks") != "table":
            raise InputError("is a spreadsheet; save the points as CSV")
        lines = [line for line in streams.lines(stream) if line.strip()]
        points, units = _read_cells(lines)

        table = columns.gather(points.to_numpy().tolist(), list(points.columns), units)
        chosen = {axis: _find_coordinate(table, axis) for axis in AXES}

        has_parts = any(map(_is_named_as_part, columns.unused(table, chosen)))
        if has_parts or positions.find_parts(table, chosen):
            raise InputError(
                "has minutes or hemispheres in columns of their own; give each "
                "position in one cell"
            )
        lon = _read_degrees(points, chosen["lon"], "lon")
        lat = _read_degrees(points, chosen["lat"], "lat")
    return points, lon, lat


def _read_cells(lines: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """Return the cells below their names, and any units in a comment under those."""
    uncommented = [i for i, line in enumerate(lines) if not line.startswith("#")]
    if not uncommented:
        raise InputError("has no points")
    first = uncommented[0]
    delimiter = next((mark for mark in "\t;|," if mark in lines[first]), None)
    titles = [
        delimited.split(line.lstrip("# ").strip(), delimiter)
        for line in lines[: first + 1]
    ]

    # The header is a comment, or else the first line that is none.
    header_index = _find_header(titles)
    if header_index == first:
        uncommented.pop(0)
    body = "".join(lines[i] for i in uncommented)

    try:
        points = pd.read_csv(
            io.StringIO(body),
            sep=delimiter or r"\s+",
            header=None,
            dtype=str,
            keep_default_na=False,
        ).fillna("")
    except ValueError as error:
        raise InputError(
            f"is not a table with a longitude and a latitude in each row ({error})"
        ) from None

    # A delimiter at the end of each line makes an empty column that has no name.
    header = list(AXES) if header_index is None else titles[header_index]
    while points.shape[1] > len(header) and not points.iloc[:, -1].str.strip().any():
        points = points.iloc[:, :-1]

    width = points.shape[1]
    if header_index is None:
        header += [f"column_{number + 1}" for number in range(len(AXES), width)]
    if len(header) != width:
        raise InputError(
            f"is not a table with a longitude and a latitude in each row (it has "
            f"{width} columns for the names {header})"
        )
    points.columns = header
    if header_index is None:
        return points, []

    for title in titles[header_index + 1 : first]:
        if len(title) == width and headers.are_units(title):
            return points, title
    return points, []


def _find_header(titles: list[list[str]]) -> int | None:
    """Return the index of the first row that names both axes, if one does.

    Failing that, take one that mentions both and is as long as the last row, so that a
    name which is not understood is refused, and not passed over.
    """
    for index, title in enumerate(titles):
        if headers.has_axes(title):
            return index
    for index, title in enumerate(titles):
        if headers.mentions_axes(title) and len(title) == len(titles[-1]):
            return index
    return None


def _find_coordinate(table: list[Column], axis: str) -> Column:
    """Return the column that is understood as an axis, the plainest of several."""
    understood = [column for column in table if names.axis_of(column.name) == axis]
    if understood:
        return max(understood, key=lambda column: column.angle.is_plain)

    mentions = [column.name for column in table if column.angle.axis == axis]
    name = mentions[0] if mentions else axis
    obstacle = names.why_not_degrees(name, axis) or (
        f"is not understood; if it holds degrees east or north, name it '{axis}'"
    )
    raise InputError(f"'{name}' {obstacle}")


def _is_named_as_part(column: Column) -> bool:
    """Return whether a name is that of minutes, seconds or hemispheres."""
    if column.angle.axis and column.angle.part:
        return True
    return not {"ns", "ew", "hemisphere"}.isdisjoint(names.words(column.name))


def _read_degrees(points: pd.DataFrame, column: Column, axis: str) -> Array:
    """Return the cells of a column as degrees east or north."""
    cells = points.iloc[:, column.index].tolist()
    positions.require_decimal_degrees(cells, column.name, axis)
    points_back = names.points_back(column.name, axis)

    degrees = []
    for cell in cells:
        value = notation.coordinate(cell, positions.LETTERS[axis])
        if value is None:
            raise InputError(
                f"'{cell[:40]}' is no {axis}; name the columns lon and lat"
            )
        # A letter in the cell counts before the header's.
        has_letter = notation.coordinate(cell, "") is None
        if points_back and not has_letter:
            value = -value
        degrees.append(value)
    return np.array(degrees, float)
