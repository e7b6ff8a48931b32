"""The header of a table: its names, its row of units, and the user's choice of columns."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from isostasy.errors import InputError
from isostasy.labels.names import LENGTHS, words
from isostasy.numerics.harmonics import Array

_TWO_WORDS = re.compile(
    r"(moho|crust|crustal|ice|water|sediment|basement|sensor) (depth|thickness)|(station|site) (name|code|id)",
    re.IGNORECASE,
)


def are_units(cells: Sequence[str]) -> bool:
    """Whether a row below the names holds their units."""
    known = {*LENGTHS, "deg", "degree", "degrees", "west", "south"}
    bare = any(re.fullmatch(r".*[°º].*|[\[(][WS][\])]", cell) for cell in cells) or {
        "W",
        "S",
    } <= set(cells)
    return bare or any(known & set(words(cell)) for cell in cells)


def with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    """Names with the units that stand below them."""
    padded = [*(unit.strip("[]()") for unit in units), *[""] * len(names)]
    return [
        f"{name} ({unit})" if unit else name
        for name, unit in zip(names, padded, strict=False)
    ]


def unnamed_axes(first: Array, second: Array) -> tuple[int, int]:
    """Which of two unnamed columns are longitude and latitude, where their values settle it."""
    wide = [bool(np.mean(np.abs(column) > 90) > 0.05) for column in (first, second)]
    if wide[0] == wide[1]:
        raise InputError(
            "has no column names, and its values do not show whether longitude or latitude comes first; "
            "add a header row, or set 'columns', such as {lon: 1, lat: 2}"
        )
    return (0, 1) if wide[0] else (1, 0)


def join_names(cells: list[str]) -> list[str]:
    """Rejoin the column names that white space split: "Moho depth (km)", "station name". Drop a "Columns:"."""
    joined: list[str] = []
    for cell in cells[1:] if cells and cells[0].endswith(":") else cells:
        if joined and (
            re.fullmatch(r"[\[(].*[\])]", cell)
            or _TWO_WORDS.fullmatch(f"{joined[-1]} {cell}")
        ):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def locate(
    columns: Mapping[str, str | int],
    names: Sequence[str],
    width: int,
    roles: Sequence[str],
) -> dict[str, int]:
    """The index of each column that the user gave by name or by position (from 1)."""
    index = {}
    for role, column in columns.items():
        if role not in roles:
            raise InputError(
                f"'columns' has the key '{role}': expected {', '.join(roles)}"
            )
        if isinstance(column, str):
            found = [i for i, name in enumerate(names) if words(name) == words(column)]
        else:
            found = [column - 1] if 1 <= column <= width else []
        if len(found) != 1:
            raise InputError(
                f"has no single column '{column}' among: {', '.join(names) or f'1 to {width}'}"
            )
        index[role] = found[0]
    if len(set(index.values())) < len(index):
        raise InputError("'columns' names one column twice")
    return index
