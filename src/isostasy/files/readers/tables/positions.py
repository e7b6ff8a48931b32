"""Positions whose minutes, seconds or hemisphere have columns of their own."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.parsing import notation
from isostasy.files.readers.tables import columns
from isostasy.files.readers.tables.columns import AXES, Chosen, Column
from isostasy.labels import names

LETTERS = {"lon": "EW", "lat": "NS"}
"""The letters of each axis' hemispheres, the positive one first."""

_FULL_NAMES = {"lon": "longitude", "lat": "latitude"}
_LIMITS = {"lon": 360, "lat": 90}

# The name of a column of hemispheres, with its words run together: N/S, lat_hemi, LonH.
_HEMISPHERE_NAME = re.compile(
    r"""
        (lat|lon|long|latitude|longitude)?
        (ns|ew|we|eo|oe|hemi?|hemisphere|dir|direction|ref)
        (lat|lon)?
      | (lat|lon)h
    """,
    re.VERBOSE,
)

# One cell may hold the letters of both axes, as in SW. An O is recognised so that it
# can be refused, since it may stand for Ouest or for Ost.
_HEMISPHERE_LETTERS = {"lon": r"[ns]?[ewo]|est", "lat": r"[ns][ewo]?"}


def names_hemisphere(name: str) -> bool:
    """Return whether a name is a usual one for a column of hemispheres."""
    return bool(_HEMISPHERE_NAME.fullmatch("".join(names.words(name))))


def find_parts(table: list[Column], chosen: Chosen) -> Chosen:
    """Return the columns that hold the minutes, seconds and hemisphere of each axis.

    The roles are ``lon_min``, ``lon_sec``, ``lon_hemisphere``, and so for ``lat``.
    """
    parts: Chosen = {}
    for axis in AXES:
        parts |= _find_minutes_and_seconds(table, chosen, axis)
        hemisphere = _find_hemisphere(table, chosen, axis)
        if hemisphere:
            parts[f"{axis}_hemisphere"] = hemisphere
    return parts


def _has_whole_degrees(column: Column) -> bool:
    """Return whether most of a column's values are whole, so minutes may follow."""
    is_whole = column.values() % 1 == 0
    return 2 * np.count_nonzero(is_whole) > is_whole.size


def _has_maximum(table: list[Column]) -> bool:
    """Return whether a column is called "max", so that "min" does not mean minutes."""
    return any("max" in names.words(column.name) for column in table)


def _find_minutes_and_seconds(table: list[Column], chosen: Chosen, axis: str) -> Chosen:
    """Return the columns of an axis' minutes and seconds, where their names show them.

    A name must mention the axis, as ``lat_min`` does, unless its column comes directly
    after that of the part before.
    """
    if not _has_whole_degrees(chosen[axis]) or _has_maximum(table):
        return {}

    parts: Chosen = {}
    previous = chosen[axis]
    for part in ("min", "sec"):
        role = f"{axis}_{part}"
        candidates = [chosen[role]] if role in chosen else []
        for column in columns.unused(table, chosen):
            name = column.angle
            is_next = name.axis is None and column.index == previous.index + 1
            if name.part == part and (name.axis == axis or is_next):
                candidates.append(column)
        if not candidates:
            break
        parts[role] = candidates[0]
        previous = candidates[0]
    return parts


def _holds_hemispheres(column: Column, axis: str) -> bool:
    """Return whether each cell of a column is a letter or a word for a hemisphere."""
    sides = names.POSITIVE_SIDE[axis] | names.NEGATIVE_SIDE[axis]
    others = {cell.lower() for cell in column.cells} - sides
    are_letters = (re.fullmatch(_HEMISPHERE_LETTERS[axis], cell) for cell in others)
    return bool(column.cells) and all(are_letters)


def _find_hemisphere(table: list[Column], chosen: Chosen, axis: str) -> Column | None:
    """Return the column that holds the hemispheres of an axis, if there is one."""
    coordinate = chosen[axis]
    other_axis = "lat" if axis == "lon" else "lon"
    lettered = [column for column in table if _holds_hemispheres(column, axis)]
    if not lettered:
        return None

    named = [column for column in lettered if names_hemisphere(column.name)]
    named_as_axis = [
        column for column in lettered if names.axis_of(column.name) == axis
    ]

    # Letters under any other name may be a seismic phase or a region. They count if
    # the other axis has such a column too, or if they follow the coordinate unnamed.
    of_other = [column for column in table if _holds_hemispheres(column, other_axis)]
    exclusive = [column for column in lettered if column not in of_other]
    is_unsigned = not coordinate.has_negatives
    are_both_unsigned = is_unsigned and not chosen[other_axis].has_negatives
    is_paired = are_both_unsigned and not set(of_other) <= set(lettered)
    if not is_paired:
        exclusive = [
            column
            for column in exclusive
            if column.index == coordinate.index + 1 and not column.name and is_unsigned
        ]

    # Take the nearest. Of two that are as near, take the one after the coordinate.
    candidates = named or named_as_axis or exclusive
    return min(
        reversed(candidates),
        key=lambda column: abs(column.index - coordinate.index),
        default=None,
    )


def unused_hemispheres(table: list[Column], chosen: Chosen, given: Chosen) -> list[str]:
    """Return a warning if unused letters after unsigned longitudes could mean west.

    An S after a latitude is no such sign, since it is the name of a seismic phase.
    """
    lon = chosen["lon"]
    if "lon_hemisphere" in chosen or not lon.is_bare:
        return []
    for column in columns.unused(table, chosen):
        is_next = column.index == lon.index + 1
        has_west = any(cell.upper().startswith(("W", "O")) for cell in column.cells)
        if is_next and has_west and _holds_hemispheres(column, "lon"):
            option = columns.as_option(given | {"lon_hemisphere": column})
            return [
                f"column {column.key!r} is not used, but may say that longitudes are "
                f"west; if it does, set columns: {option}"
            ]
    return []


def require_named_minutes(table: list[Column], chosen: Chosen, given: Chosen) -> None:
    """Refuse whole degrees on both axes, each followed by what could be minutes."""
    free = {column.index: column for column in columns.unused(table, chosen)}
    suggested = dict(given)
    for axis in AXES:
        following = free.get(chosen[axis].index + 1)
        if f"{axis}_min" in chosen or not _has_whole_degrees(chosen[axis]):
            return
        if not _could_be_minutes(following) or _has_maximum(table):
            return
        for offset, part in enumerate(("min", "sec"), start=1):
            column = free.get(chosen[axis].index + offset)
            if column and _could_be_minutes(column):
                suggested[f"{axis}_{part}"] = column

    raise InputError(
        "its positions are whole degrees, and the columns after them may be minutes; "
        + columns.advise(suggested)
    )


def _could_be_minutes(column: Column | None) -> bool:
    """Return whether there is a column, and it holds numbers from 0 to 60."""
    if column is None or not column.is_numeric:
        return False
    values = column.values()
    return bool(np.all((values >= 0) & (values <= 60)))


def require_decimal_degrees(cells: Iterable[str], name: str, axis: str) -> None:
    """Refuse a column whose name leaves the value or the sign of its numbers in doubt.

    A cell that spells out its minutes, as 38°45'30" does, leaves no doubt.
    """
    if names.parse_angle(name).is_sexagesimal or names.points_back(name, axis):
        numbers = [notation.leading_number(cell) for cell in cells]
        names.signed(np.array(numbers, float), name, axis)


def read_coordinate(cells: Mapping[str, str], axis: str, *, points_back: bool) -> float:
    """Return one coordinate of a row, in degrees east or north.

    ``cells`` holds the row's cell for each role, and ``points_back`` says whether the
    header counts to the west or south. A letter in the cell counts before one in a
    column, and that before the header's.
    """
    roles = (axis, f"{axis}_min", f"{axis}_sec")
    parts = [cells[role] for role in roles if role in cells]
    if len(parts) > 1:
        parts = [_without_exponent(part) for part in parts]
    written = " ".join(parts)

    subject = f"{_FULL_NAMES[axis]} '{written[:30]}'"
    value = notation.coordinate(written, LETTERS[axis])
    if value is None or not all(parts) or not abs(value) <= _LIMITS[axis]:
        raise InputError(f"{subject} is not a number within ±{_LIMITS[axis]}")

    has_letter = notation.coordinate(written, "") is None
    if has_letter:
        return value
    if f"{axis}_hemisphere" not in cells:
        return -value if points_back else value

    side = cells[f"{axis}_hemisphere"].lower()
    if _is_side(side, names.NEGATIVE_SIDE[axis]):
        return -abs(value)
    is_positive = _is_side(side, names.POSITIVE_SIDE[axis])
    if is_positive == (value < 0):
        raise InputError(
            f"{subject} has no hemisphere, or one that contradicts its sign; "
            f"expected {' or '.join(LETTERS[axis])}"
        )
    return value


def _is_side(cell: str, spellings: frozenset[str]) -> bool:
    """Return whether a cell is a word for a side, or has the side's letter."""
    letters = cell if len(cell) <= 2 else cell[0]
    return cell in spellings or not spellings.isdisjoint(letters)


def _without_exponent(cell: str) -> str:
    """Return a number in plain decimals, as the parts of an angle must be written."""
    value = notation.number(cell, decimal_comma=True)
    return cell if value is None else f"{value:.9f}"
