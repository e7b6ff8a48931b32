"""Choose the columns of a table of picks that has no header, by their values."""

import re

from isostasy.errors import InputError
from isostasy.files.readers.parsing import headers, notation
from isostasy.files.readers.tables import columns
from isostasy.files.readers.tables.columns import (
    AXES,
    REQUIRED,
    THINNEST_CRUST_KM,
    Chosen,
    Column,
)


def choose(table: list[Column], given: Chosen, first_row: list[str]) -> Chosen:
    """Complete the user's choice, in a table that has just three columns of numbers.

    The position comes first, in either order, and the depth comes last.
    """
    numeric = _numeric_columns(table, first_row)

    # "60.2?" or "~60.2" may be the depth, in a notation that is not read.
    count = len(numeric)
    for column, cell in zip(table, first_row, strict=False):
        is_candidate = column not in numeric and column.index > numeric[0].index
        if is_candidate and re.match(r"[~<>(]?\d+\.\d", cell):
            count += 1
    if count != len(REQUIRED) or len(numeric) != count:
        raise InputError(
            f"has {count} columns of numbers and no names; add a header row, "
            f"or {_advice(table, given)}"
        )

    chosen = dict(given)
    if not chosen.keys() >= set(AXES):
        free = [column for column in numeric if column != given.get("depth")]
        position = _lettered_position(free) or _position_by_range(free[0], free[1])
        if not position:
            raise InputError(
                "has no column names, and its values do not show whether longitude or "
                f"latitude comes first; add a header row, or {_advice(table, given)}"
            )
        if any(given[axis] != position[axis] for axis in given.keys() & set(AXES)):
            raise InputError(
                "has no column names, and its values suggest another place for the one "
                "coordinate that 'columns' gives; give lon, lat and depth"
            )
        chosen |= position
    others = [column for column in numeric if column not in map(chosen.get, AXES)]
    chosen.setdefault("depth", others[-1])

    if not given and _could_be_swapped(chosen["lat"], chosen["depth"]):
        swapped = chosen | {"lat": chosen["depth"], "depth": chosen["lat"]}
        raise InputError(
            "has no column names, and its last column looks like a latitude; "
            + columns.advise(swapped)
        )
    return chosen


def _advice(table: list[Column], given: Chosen) -> str:
    """Return the end of a refusal, with a guess at the columns that were not given."""
    return columns.advise(given | columns.guess(table, given))


def _numeric_columns(table: list[Column], first_row: list[str]) -> list[Column]:
    """Return the columns of numbers, without one that holds the time of day."""
    in_first_row = [i for i, cell in enumerate(first_row) if notation.is_number(cell)]
    numeric = [
        column for column in table if column.is_numeric or column.index in in_first_row
    ]

    # 12:30:05 could be an angle, but a position would take two such columns.
    clocks = [column for column in numeric if column.cells[0].count(":") == 2]
    if len(numeric) == len(REQUIRED) + 1 and len(clocks) == 1:
        numeric.remove(clocks[0])
    return numeric


def _lettered_position(numeric: list[Column]) -> Chosen | None:
    """Return the longitude and latitude if the letters of hemispheres show them."""
    position: Chosen = {}
    for axis, letters in (("lon", ("E", "W")), ("lat", ("N", "S"))):
        lettered = [
            column
            for column in numeric
            if column.cells[0].startswith(letters) or column.cells[0].endswith(letters)
        ]
        if len(lettered) != 1 or lettered[0] in position.values():
            return None
        position[axis] = lettered[0]
    return position


def _position_by_range(first: Column, second: Column) -> Chosen | None:
    """Return the longitude and latitude if just one of two columns goes beyond ±90°."""
    indices = headers.axes_by_range(first.values(), second.values())
    if indices is None:
        return None
    pair = (first, second)
    lon_index, lat_index = indices
    return {"lon": pair[lon_index], "lat": pair[lat_index]}


def _could_be_swapped(lat: Column, depth: Column) -> bool:
    """Return whether the latitudes could be depths, and the depths have both signs."""
    depths = depth.values()
    has_south = ((depths < 0) & (depths >= -90)).any()
    has_north = (depths > 0).any()
    return bool((lat.values() > THINNEST_CRUST_KM).all() and has_south and has_north)
