"""Find the header of a table of picks, its row of units, and the rows that should be picks."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from isostasy.errors import InputError
from isostasy.files.readers.parsing import headers, notation
from isostasy.files.readers.tables import pick_columns
from isostasy.files.readers.tables.pick_columns import REQUIRED, ROLES
from isostasy.files.readers.tables.rows import Row
from isostasy.labels import names as naming

Columns = Mapping[str, str | int]

_SAMPLE = 500
_BACKWARD = {
    axis: re.compile(
        rf"(?i)(?<![\d.] )(?<![\d.])(degrees?|°) ?({side}|{side[0]})\b"
        rf"|positive (to the )?{side}|{side}\w* (is )?positive"
    )
    for axis, side in (("lon", "west"), ("lat", "south"))
}


@dataclass(frozen=True)
class Layout:
    """The column names (none without a header), the index of each role, and the rows that should be picks."""

    names: list[str]
    index: dict[str, int]
    body: list[Row]

    def name(self, role: str) -> str:
        """The name of a role's column, if it has one."""
        return (
            self.names[self.index[role]]
            if self.index.get(role, len(self.names)) < len(self.names)
            else ""
        )

    @cached_property
    def units(self) -> dict[str, str | None]:
        """The units that the names of the depth and of its uncertainty state."""
        found = {
            role: [
                word for word in naming.words(self.name(role)) if word in naming.LENGTHS
            ]
            for role in ("depth", "sigma")
        }
        return {role: next(iter(words), None) for role, words in found.items()}

    @cached_property
    def backward(self) -> dict[str, bool]:
        """Whether the name of each coordinate says west or south."""
        return {
            axis: naming.points_back(self.name(axis), axis) for axis in ("lon", "lat")
        }


def find_layout(rows: list[Row], columns: Columns, spaced: bool) -> Layout:
    """The layout from the nearest header above the data, from the user's ``columns``, or from the values."""
    first = next((i for i, row in enumerate(rows) if row.is_data), None)
    if first is None:
        raise InputError(
            "has no row with a longitude, a latitude and a depth as numbers"
        )
    layout = _find(rows, first, columns, spaced)
    required = [layout.index[role] for role in REQUIRED]
    body = [row for row in layout.body if not row.is_remark(required)]
    layout = Layout(
        layout.names,
        pick_columns.with_parts(layout.names, layout.index, _sample(body)),
        body,
    )
    for axis, pattern in _BACKWARD.items():
        said = next(
            (row for row in rows[:first] if pattern.search(" ".join(row.cells))), None
        )
        bare = (
            re.fullmatch(r"[\d.,°]+", "".join(cells[layout.index[axis] :][:1]))
            for cells in _sample(layout.body)
        )
        if (
            said
            and all(bare)
            and not layout.backward[axis]
            and f"{axis}_hemisphere" not in layout.index
        ):
            raise InputError(
                f"line {said.line} speaks of degrees west or south, but not over the column of {axis}; "
                "say it in that column's name, as in 'lon (°W)' and 'lat (°S)', or delete it"
            )
    return layout


def _sample(rows: list[Row]) -> list[list[str]]:
    data = [row.cells for row in rows[:: len(rows) // _SAMPLE + 1] if row.is_data] or [
        r.cells for r in rows if r.is_data
    ]
    if not data:
        raise InputError(
            "has no row with a longitude, a latitude and a depth as separate numbers"
        )
    return data


def _find(rows: list[Row], first: int, columns: Columns, spaced: bool) -> Layout:
    named = [naming.words(name) for name in columns.values() if isinstance(name, str)]
    positional = all(isinstance(columns.get(role), int) for role in REQUIRED)
    for position in reversed(range(first)):
        names = _names(rows[position].cells, spaced)
        if {"lon", "lat"} <= set(map(naming.plane_axis_of, names)) and not _has_axes(
            names
        ):
            raise InputError(
                "its positions are projected, in m or km; convert them to longitude and latitude"
            )
        if not _has_axes(names) and not (
            named and all(name in map(naming.words, names) for name in named)
        ):
            continue
        body = rows[position + 1 :]
        one_for_one = all(
            len(cells) == len(names) and "±" not in "".join(cells)
            for cells in _sample(body)
        )
        if spaced and not positional and not one_for_one:
            hints = list(map(pick_columns.hint, names))
            body = [row.joined(hints) if row.is_data else row for row in body]
        if _fits(names, _sample(body), spaced):
            return _with_header(names, body, columns, spaced)
        if not positional:
            raise InputError(
                f"line {rows[position].line} has {len(names)} names, but the rows have {len(rows[first].cells)} "
                "columns; mend it, or set 'columns' by position"
            )
        layout = _without_header(body, first - position - 1, columns, spaced)
        if any(
            naming.points_back(name, axis)
            for name in names
            if (axis := naming.axis_of(name))
        ):
            raise InputError(
                f"line {rows[position].line} names a hemisphere, but does not fit the columns; mend it"
            )
        return layout
    return _without_header(rows, first, columns, spaced)


def _names(cells: list[str], spaced: bool) -> list[str]:
    names = [cells[0].lstrip("#%!/> "), *cells[1:]]
    if (
        not spaced
    ):  # there a lone "#" heads a column of row numbers; here it marks a comment
        return names
    names = headers.join_names([name for name in names if name])
    return [
        a
        for a, b in zip(names, [*names[1:], ""], strict=False)
        if a != "±" or pick_columns.hint(b) != "sigma"
    ]


def _has_axes(names: list[str]) -> bool:
    return {"lon", "lat"} <= set(map(naming.axis_of, names))


def _fits(names: list[str], data: list[list[str]], spaced: bool) -> bool:
    """Whether the names can stand over the columns one for one. A remark may run on past them, but not numbers."""
    overflowing = sum(
        notation.count_numbers(cells[len(names) : len(names) + 1]) for cells in data
    )
    if spaced and not any(
        notation.count_numbers(cells[len(names) - 1 : len(names)]) for cells in data
    ):
        overflowing = 0  # the last name is that of the remark
    return overflowing <= len(data) / 2 and (
        not spaced or any(len(cells) >= len(names) for cells in data)
    )


def _with_header(
    names: list[str], body: list[Row], columns: Columns, spaced: bool
) -> Layout:
    later = {
        row.line: _names(row.cells, spaced)
        for row in body
        if not any(map(notation.is_number, row.cells))
    }
    for line, other in later.items():
        if other != names and _has_axes(other) and len(other) >= 3:
            raise InputError(
                f"line {line} starts a second table with other columns; keep one table in a file"
            )
    body = [row for row in body if later.get(row.line) != names]
    table = _sample(body)
    index = pick_columns.by_name(
        names, headers.locate(columns, names, len(names), ROLES), table
    )
    if body[0].line in later and headers.are_units(
        units := [body[0].cells[0].lstrip("#%!/> "), *body[0].cells[1:]]
    ):
        units = list(filter(None, units)) if spaced else units
        numeric = [i for i, cell in enumerate(table[0]) if notation.is_number(cell)]
        if spaced and len(units) == len(numeric) < len(
            names
        ):  # white space leaves nothing under a station's name
            units = [
                units[numeric.index(i)] if i in numeric else ""
                for i in range(len(names))
            ]
        if not spaced or len(units) == len(names):
            names, body = headers.with_units(names, units), body[1:]
    return Layout(names, index, body)


def _without_header(
    rows: list[Row], first: int, columns: Columns, spaced: bool
) -> Layout:
    cells = rows[first].cells
    above = [row for row in rows[:first] if not row.is_comment]
    header = (
        above[-1].cells if above and not notation.count_numbers(above[-1].cells) else []
    )
    index = headers.locate(columns, header, len(cells), ROLES)
    body = [
        row for row in above if notation.count_numbers(row.cells) >= 2
    ]  # damaged, and reported as such
    body = sorted(
        [*body, *(row for row in rows[:first] if row.is_comment), *rows[first:]]
    )
    if spaced:
        roles = {i: role for role, i in index.items()}
        hints = [roles.get(i, "") for i in range(len(cells))] if index else None
        body = [
            row if row.is_comment else row.joined(hints, in_place=bool(index))
            for row in body
        ]
    if not index.keys() >= set(REQUIRED):
        if len(header) == len(cells) and all(header):
            raise InputError(
                f"has no longitude and latitude among the columns {header}; set 'columns'"
            )
        index = pick_columns.by_content(index, _sample(body))
    return Layout(header if len(header) == len(cells) else [], index, body)
