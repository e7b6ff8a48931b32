"""Find the header of a table of picks, and which columns hold position, depth and uncertainty."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers import text
from isostasy.files.readers.rows import Row

Columns = Mapping[str, str | int]

REQUIRED = ("lon", "lat", "depth")
ROLES = (*REQUIRED, "sigma", "year")

_UNITS = {"km", "m", "meters", "metres", "kilometers", "kilometres", "ft", "feet"}
_SIGMA = {"sigma", "error", "err", "uncertainty", "unc", "std", "sd", "stdev", "stddev", "dh"}
_FILLERS = {"to", "of", "in", "the", "bsl", "below", "sea", "level"}
_YEARS = {"year", "yr", "pubyear", "publicationyear", "yearpublished"}
# From the most to the least explicit name.
_DEPTHS = (
    {"moho", "mohodepth", "depthmoho", "zmoho", "mohoz", "hmoho", "mohoh", "mohotiefe"},
    {"crustalthickness", "crustthickness", "thicknesscrust", "thickness", "hk"},
    {"depth", "tiefe", "profondeur", "profundidad", "h"},
    {"z"},
)


@dataclass(frozen=True)
class Layout:
    """The column names (none without a header), the index of each role, and the rows that should be picks."""

    names: list[str]
    index: dict[str, int]
    body: list[Row]

    def unit(self, role: str) -> str | None:
        """The unit that a role's column name states."""
        return _unit_in(self.names[self.index[role]]) if self.names and role in self.index else None


def _unit_in(name: str) -> str | None:
    return next((word for word in text.words(name) if word in _UNITS), None)


def find_layout(rows: list[Row], columns: Columns, spaced: bool) -> Layout:
    """The layout from the nearest header above the data, from the user's ``columns``, or from the values."""
    first = next((i for i, row in enumerate(rows) if row.is_data), None)
    if first is None:
        raise InputError("has no row with a longitude, a latitude and a depth as numbers")
    named = [text.words(name) for name in columns.values() if isinstance(name, str)]
    positional = all(isinstance(columns.get(role), int) for role in REQUIRED)
    for position in reversed(range(first)):
        names = _names(rows[position].cells, spaced)
        if not _has_axes(names) and not (named and all(name in map(text.words, names) for name in named)):
            continue
        if _fits(names, [row for row in rows[first:] if row.is_data], spaced):
            return _with_header(names, rows[position + 1 :], columns, spaced)
        if not positional:
            raise InputError(
                f"line {rows[position].line} has {len(names)} names, but the rows have {len(rows[first].cells)} "
                "columns; mend it, or set 'columns' by position"
            )
        return _without_header(rows[position + 1 :], first - position - 1, columns)
    return _without_header(rows, first, columns)


def _names(cells: list[str], spaced: bool) -> list[str]:
    names = [cells[0].lstrip("#%!/> "), *cells[1:]]
    # In a delimited row a lone "#" heads a column of row numbers; in a spaced one it marks a comment.
    return text.join_names([name for name in names if name]) if spaced else names


def _has_axes(names: list[str]) -> bool:
    return {"lon", "lat"} <= set(map(text.axis_of, names))


def _fits(names: list[str], data: list[Row], spaced: bool) -> bool:
    """Whether the names can stand over the columns one for one. Text may run on past them, but not numbers."""
    overflowing = sum(text.count_numbers(row.cells[len(names) :]) > 0 for row in data)
    return overflowing <= len(data) / 2 and (not spaced or any(len(row.cells) >= len(names) for row in data))


def _with_header(names: list[str], body: list[Row], columns: Columns, spaced: bool) -> Layout:
    later = {row.line: _names(row.cells, spaced) for row in body if not text.count_numbers(row.cells)}
    for line, other in later.items():
        if other != names and _has_axes(other) and len(other) >= 3:
            raise InputError(f"line {line} starts a second table with other columns; keep one table in a file")
    body = [row for row in body if later.get(row.line) != names]
    index = _recognise(names, text.locate(columns, names, len(names), ROLES))
    if missing := [role for role in REQUIRED if role not in index]:
        raise InputError(f"has no {missing[0]} column among {names}; set 'columns'")
    units = body[0].cells + [""] * len(names)
    if not text.count_numbers(units) and _unit_in(units[index["depth"]]):
        names, body = [f"{name} ({unit})" for name, unit in zip(names, units, strict=False)], body[1:]
    return Layout(names, index, [row for row in body if not row.is_remark])


def _without_header(rows: list[Row], first: int, columns: Columns) -> Layout:
    cells = rows[first].cells
    above = [row for row in rows[:first] if not row.is_comment]
    header = above[-1].cells if above and not text.count_numbers(above[-1].cells) else []
    index = text.locate(columns, header, len(cells), ROLES)
    if not index.keys() >= set(REQUIRED):
        if len(header) == len(cells) and all(header):
            raise InputError(f"has no longitude and latitude among the columns {header}; set 'columns'")
        numeric = [i for i, cell in enumerate(cells) if text.count_numbers([cell])]
        if len(numeric) > 3:
            raise InputError(
                f"has {len(numeric)} columns of numbers and no names; "
                f"add a header row, or set 'columns', such as {{lon: 1, lat: 2, depth: 3}}"
            )
        if not index.keys() >= {"lon", "lat"}:
            pairs = [
                [text.number(row.cells[i], True) for i in numeric[:2]]
                for row in rows[first:]
                if len(row.cells) >= len(cells)
            ]
            lon, lat = text.unnamed_axes(*np.array(pairs, float).T)
            index |= {"lon": numeric[lon], "lat": numeric[lat]}
        index.setdefault("depth", next(i for i in reversed(numeric) if i not in (index["lon"], index["lat"])))
    damaged = [row for row in above if text.count_numbers(row.cells) >= 2]
    return Layout([], index, damaged + [row for row in rows[first:] if not row.is_remark])


def _candidates(names: list[str], role: str, depth: int) -> list[list[int]]:
    """The columns that could play a role, in groups from the most to the least likely."""
    cores = [[word for word in text.words(name) if word not in _UNITS | _FILLERS] for name in names]
    if role == "depth":
        return [[i for i, core in enumerate(cores) if "".join(core) in known] for known in _DEPTHS]
    if role == "year":
        return [[i for i, core in enumerate(cores) if "".join(core) in _YEARS]]
    if role == "sigma":
        errors = [i for i, core in enumerate(cores) if _SIGMA & set(core) and "%" not in names[i]]
        subjects = {i: "".join(word for word in cores[i] if word not in _SIGMA) for i in errors}
        # A bare "error" belongs to the depth only where it follows it.
        bare = [i for i in errors if not subjects[i] and i == depth + 1]
        return [*([i for i in errors if subjects[i] in known] for known in _DEPTHS), bare]
    found = [i for i, name in enumerate(names) if text.axis_of(name) == role]
    return [[i for i in found if len(names[i]) > 1], found]  # "lon" before "x"


def _recognise(names: list[str], given: Mapping[str, int]) -> dict[str, int]:
    index = dict(given)
    for role in [role for role in ROLES if role not in given]:
        groups = (
            [i for i in group if i not in given.values()] for group in _candidates(names, role, index.get("depth", -2))
        )
        found = next(filter(None, groups), [])
        if len(found) > 1:
            raise InputError(f"the columns {[names[i] for i in found]} could each be the {role}; set 'columns'")
        if found:
            index[role] = found[0]
    return index
