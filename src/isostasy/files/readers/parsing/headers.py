"""The header of a table: its names, its row of units, and the user's ``columns``."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from isostasy.errors import InputError
from isostasy.labels import names as naming
from isostasy.numerics.harmonics import Array

# A column holds longitudes if this share of its values cannot be latitudes. A smaller
# share could be mistakes, or marks of gaps.
_SHARE_BEYOND_POLES = 0.05

# These are one name each, even where white space alone separates the columns.
_TWO_WORDS = re.compile(
    r"""
        (moho|crust|crustal|ice|water|sediment|basement|sensor) \ (depth|thickness)
      | (station|site) \ (name|code|id)
      | standard \ (deviation|error) | std\.? \ dev\.?
    """,
    re.VERBOSE | re.IGNORECASE,
)

_UNIT_WORDS = {*naming.LENGTHS, "deg", "degree", "degrees", "west", "south"}


def are_units(cells: Sequence[str]) -> bool:
    """Return whether a row below the names holds their units or their hemispheres."""
    if {"W", "S"} <= set(cells):
        return True
    return any(map(_states_unit, cells))


def _states_unit(cell: str) -> bool:
    """Return whether a cell has a unit or a hemisphere that must not be ignored."""
    if len(cell) == 1:
        # Any other single letter is more likely to be a name.
        return cell in "°º%m"
    return bool(
        re.fullmatch(r".*[°º].*|[\[(](W|S|s|%)[\])]", cell)
        or _UNIT_WORDS.intersection(naming.words(cell))
        or naming.why_not_degrees(cell, "lon")
        or naming.parse_angle(cell).is_sexagesimal
        or naming.points_back(cell, "lon")
    )


def with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    """Return the names, each with the unit that stands below it in brackets."""
    completed = list(names)
    for index, cell in enumerate(units[: len(names)]):
        unit = cell.strip("[]()")
        if not names[index] and re.search(r"\w ?[\[(]", cell):
            # The cell is itself a name with its unit.
            completed[index] = cell
        elif unit:
            completed[index] += f" ({unit})"
    return completed


def has_axes(names: Sequence[str]) -> bool:
    """Return whether some names are understood as a longitude and a latitude."""
    return {"lon", "lat"} <= {naming.axis_of(name) for name in names}


def mentions_axes(names: Sequence[str]) -> bool:
    """Return whether some names mention both axes, even among unknown words."""
    return {"lon", "lat"} <= {naming.parse_angle(name).axis for name in names}


def exceeds_latitudes(values: Array) -> bool:
    """Return whether some degrees go beyond ±90 too often to be latitudes."""
    beyond = np.count_nonzero(np.abs(values) > 90)
    return bool(beyond > _SHARE_BEYOND_POLES * len(values))


def axes_by_range(first: Array, second: Array) -> tuple[int, int] | None:
    """Return the indices, 0 or 1, of longitude and latitude in two columns of degrees.

    Return None unless just one of the two goes beyond ±90°.
    """
    first_is_wide = exceeds_latitudes(first)
    if first_is_wide == exceeds_latitudes(second):
        return None
    return (0, 1) if first_is_wide else (1, 0)


def unnamed_axes(first: Array, second: Array) -> tuple[int, int]:
    """Return the indices from `axes_by_range`, or raise an InputError without them."""
    indices = axes_by_range(first, second)
    if indices is None:
        raise InputError(
            "has no column names, and its values do not show whether longitude or "
            "latitude comes first; add a header row, or set 'columns', such as "
            "{lon: 1, lat: 2}"
        )
    return indices


def join_names(cells: list[str]) -> list[str]:
    """Rejoin the names that white space split, and drop a label such as "Columns:".

    >>> join_names("Columns: lon (deg W) lat Moho depth (km)".split())
    ['lon (deg W)', 'lat', 'Moho depth (km)']
    """
    if cells and cells[0].endswith(":"):
        cells = cells[1:]

    joined: list[str] = []
    for cell in cells:
        if joined and _continues_name(joined[-1], cell):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _continues_name(name: str, cell: str) -> bool:
    """Return whether a cell is the rest of the name before it."""
    is_bracketed = re.fullmatch(r"[\[(].*[\])]", cell)

    # Brackets may hold several words if they start with a unit, as "(deg W)" does.
    opens_unit = re.fullmatch(r"[\[(]([^\])]+)", cell) and _states_unit(cell)
    unclosed = re.search(r"[\[(][^\s\])]+(?=[^\])]*$)", name)
    is_in_unit = unclosed and _states_unit(unclosed[0])

    is_usual_pair = _TWO_WORDS.fullmatch(f"{name} {cell}")
    return bool(is_bracketed or opens_unit or is_in_unit or is_usual_pair)


def locate(
    columns: Mapping[str, str | int],
    names: Sequence[str],
    width: int,
    roles: Sequence[str],
) -> dict[str, int]:
    """Return the index, from 0, of the column that the user gave for each role.

    Parameters
    ----------
    columns
        For some roles, a name or a position from 1.
    names
        The names of the columns. It is empty if the table has no header.
    width
        The number of columns.
    roles
        The keys that ``columns`` may have.
    """
    index = {}
    for role, column in columns.items():
        if role not in roles:
            raise InputError(
                f"'columns' has the key '{role}': expected {', '.join(roles)}"
            )
        if isinstance(column, str):
            found = indices_of(column, names)
        else:
            found = [i for i in range(width) if i + 1 == column]
        if len(found) != 1:
            choices = ", ".join(names) or f"1 to {width}"
            raise InputError(f"has no single column '{column}' among: {choices}")
        index[role] = found[0]

    if len(set(index.values())) < len(index):
        raise InputError("'columns' names one column twice")
    return index


def indices_of(wanted: str, names: Sequence[str]) -> list[int]:
    """Return where a name occurs: to the letter, or else with the same words."""
    exact = [i for i, name in enumerate(names) if name == wanted]
    wanted_words = naming.words(wanted)
    alike = [i for i, name in enumerate(names) if naming.words(name) == wanted_words]
    return exact or alike
