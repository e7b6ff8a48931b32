"""Find the header of a table, its row of units, and its rows of data."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate, product

from isostasy.errors import InputError
from isostasy.files.readers.parsing import headers, notation
from isostasy.files.readers.tables import columns, positions
from isostasy.files.readers.tables.columns import AXES, Chosen, Column
from isostasy.files.readers.tables.pick_names import parse_length
from isostasy.files.readers.tables.rows import NUMBERS_IN_A_ROW, Row
from isostasy.labels import names

ColumnsOption = Mapping[str, str | int]
"""The option ``columns``: for some roles, a name or a position from 1."""

# So many rows show what a column holds, and keep a large table quick to read.
_SAMPLE_ROWS = 500


@dataclass(frozen=True)
class TableKind:
    """What sets the columns of one kind of table apart, such as those of picks.

    Attributes
    ----------
    roles
        The keys that the option ``columns`` may have.
    required
        The roles that every such table has.
    value
        What a row gives besides its position, as a message calls it.
    choose_by_names
        Completes the user's choice among the columns of a table that has a header.
    choose_by_values
        Does the same without a header. It gets the first row of data too.
    """

    roles: tuple[str, ...]
    required: tuple[str, ...]
    value: str
    choose_by_names: Callable[[list[Column], Chosen], Chosen]
    choose_by_values: Callable[[list[Column], Chosen, list[str]], Chosen]


@dataclass(frozen=True)
class Layout:
    """How a table is to be read.

    Attributes
    ----------
    table
        All its columns.
    given
        The column of each role that the user has set.
    chosen
        The column of every role, whether it was set or found.
    body
        The rows that should be data.
    named_width
        The number of names in its header.
    kind, is_spaced
        What it is a table of, and whether white space alone separates its cells.
    """

    table: list[Column]
    given: Chosen
    chosen: Chosen
    body: list[Row]
    named_width: int
    kind: TableKind
    is_spaced: bool

    @property
    def column_names(self) -> dict[str, str | int]:
        """The name, or else the position from 1, of the column that has each role."""
        return {
            role: column.name or column.index + 1
            for role, column in self.chosen.items()
        }

    @property
    def required(self) -> list[int]:
        """The indices of the columns that every row must have."""
        return [self.chosen[role].index for role in self.kind.required]


def find_layout(
    rows: list[Row], option: ColumnsOption, kind: TableKind, *, spaced: bool
) -> Layout:
    """Return the layout that the header, the user's ``columns`` or the values give.

    ``spaced`` says that white space alone separates the cells.
    """
    first = next((i for i, row in enumerate(rows) if row.is_data), None)
    if first is None:
        raise InputError(
            f"has no row with a longitude, a latitude and {kind.value} as numbers"
        )

    header_index = _find_header(rows, first, option, spaced)
    if header_index is None:
        layout = _without_header(rows, first, option, kind, spaced)
    else:
        layout = _below_header(rows[header_index:], option, kind, spaced)

    # Add the columns that complete each position.
    parts = positions.find_parts(layout.table, layout.chosen)
    chosen = layout.chosen | parts | layout.given
    positions.require_named_minutes(layout.table, chosen, layout.given)
    for axis in AXES:
        _require_hemisphere_in_name(rows[:first], chosen, axis, spaced)
        _heed_notation_above(rows[:first], chosen[axis], axis, layout.named_width)

    layout = replace(layout, chosen=chosen)
    body = [row for row in layout.body if not row.is_remark(layout.required)]
    return replace(layout, body=body)


def _sample(rows: list[Row]) -> list[list[str]]:
    """Return the cells of some rows of data, spread evenly over the table."""
    step = len(rows) // _SAMPLE_ROWS + 1
    for candidates in (rows[::step], rows):
        sample = [row.cells for row in candidates if row.is_data]
        if sample:
            return sample
    raise InputError(
        "has no row with a longitude, a latitude and a value as separate numbers"
    )


def _find_header(
    rows: list[Row],
    first: int,
    option: ColumnsOption,
    spaced: bool,
) -> int | None:
    """Return the index of the header among the rows above the ``first`` of data.

    It is the nearest row that names both axes, or has all the names that the user gave.
    Failing that, it is one that mentions both axes and has a name for each column.
    """
    wanted = [name for name in option.values() if isinstance(name, str)]
    fallback = None
    for index in reversed(range(first)):
        header = _names(rows[index], spaced)
        _require_geographic(header)
        has_wanted = all(headers.indices_of(name, header) for name in wanted)
        if headers.has_axes(header) or (wanted and has_wanted):
            return index

        fits = len(header) == len(rows[first].cells)
        if fallback is None and fits and headers.mentions_axes(header):
            fallback = index
    return fallback


def _names(row: Row, spaced: bool) -> list[str]:
    """Return the names in a row, taken as a header."""
    # Between delimiters, a lone "#" heads a column of row numbers.
    if not spaced:
        return row.unmarked
    header = headers.join_names([cell for cell in row.unmarked if cell])

    # The ± of "H ± error" stands between two columns, and heads none.
    following = [*header[1:], ""]
    return [
        name
        for name, next_name in zip(header, following, strict=False)
        if name != "±" or _kind_of(next_name) != "sigma"
    ]


def _kind_of(name: str) -> str:
    """Return ``lon``, ``lat``, ``sigma`` or ``side`` for such a name, else nothing."""
    if positions.names_hemisphere(name):
        return "side"
    if parse_length(name).is_error:
        return "sigma"
    return names.axis_of(name) or ""


def _require_geographic(header: list[str]) -> None:
    """Refuse a header whose only positions are those of a map projection."""
    is_projected = set(AXES) <= set(map(names.plane_axis_of, header))
    if is_projected and not headers.has_axes(header):
        raise InputError(
            "its positions are projected, in m or km; convert them to longitude and "
            "latitude"
        )


def _below_header(
    rows: list[Row], option: ColumnsOption, kind: TableKind, spaced: bool
) -> Layout:
    """Return the layout of rows that start with their header."""
    header = _names(rows[0], spaced)
    body = rows[1:]
    is_by_position = all(isinstance(option.get(role), int) for role in kind.required)

    # Put together the cells that white space split, if the names show that it did.
    if spaced and not is_by_position and _has_split_cells(header, _sample(body)):
        kinds = [_kind_of(name) for name in header]
        body = [row.joined(kinds) if row.is_data else row for row in body]

    if _fits(header, _sample(body), spaced):
        return _with_header(header, body, option, kind, spaced)

    # The names do not stand over their columns, so they must hold nothing essential.
    line = rows[0].line
    if not is_by_position:
        cells = _sample(rows)[0]
        raise InputError(
            f"line {line} has {len(header)} names, but the rows have {len(cells)} "
            "columns; mend it, with quotation marks around any name that has spaces, "
            f"or set 'columns' by position, from 1, in a row such as {cells}"
        )
    if any(map(_qualifies_position, header)):
        raise InputError(
            f"line {line} names a hemisphere or a notation, but does not fit the "
            "columns; mend it"
        )
    first = next(i for i, row in enumerate(body) if row.is_data)
    return _without_header(body, first, option, kind, spaced)


def _has_split_cells(header: list[str], sample: list[list[str]]) -> bool:
    """Return whether any row has a ± sign, or has not just one cell for each name."""
    return any(len(cells) != len(header) or "±" in "".join(cells) for cells in sample)


def _qualifies_position(name: str) -> bool:
    """Return whether a name makes a coordinate other than degrees east or north."""
    angle = names.parse_angle(name)
    return angle.axis is not None and bool(
        angle.is_sexagesimal
        or names.points_back(name, angle.axis)
        or names.why_not_degrees(name, angle.axis)
    )


def _fits(header: list[str], sample: list[list[str]], spaced: bool) -> bool:
    """Return whether the names can stand over the columns, one for one.

    A remark may run on past the last name, but numbers may not.
    """
    width = len(header)
    in_last = [cells[width - 1] for cells in sample if len(cells) >= width]
    beyond_last = [cells[width] for cells in sample if len(cells) > width]
    if spaced and not in_last:
        return False

    ends_in_remark = spaced and not notation.count_numbers(in_last)
    return ends_in_remark or 2 * notation.count_numbers(beyond_last) <= len(sample)


def _with_header(
    header: list[str],
    body: list[Row],
    option: ColumnsOption,
    kind: TableKind,
    spaced: bool,
) -> Layout:
    """Return the layout of the rows below a header that fits them."""
    body = [row for row in body if not _repeats_header(row, header, spaced)]
    sample = _sample(body)

    units = _units_in(body[0], sample[0], len(header), spaced)
    if units:
        body = body[1:]
        _require_geographic(headers.with_units(header, units))

    table = columns.gather(sample, header, units)
    indices = headers.locate(option, header, len(header), kind.roles)
    given = {role: table[index] for role, index in indices.items()}
    chosen = kind.choose_by_names(table, given)
    return Layout(table, given, chosen, body, len(header), kind, spaced)


def _repeats_header(row: Row, header: list[str], spaced: bool) -> bool:
    """Return whether a row is the header again. Refuse the header of another table."""
    if row.has_numbers:
        return False
    other = _names(row, spaced)
    if other != header and headers.has_axes(other) and len(other) >= NUMBERS_IN_A_ROW:
        raise InputError(
            f"line {row.line} starts a second table with other columns; keep one table "
            "in a file"
        )
    return other == header


def _units_in(row: Row, data: list[str], width: int, spaced: bool) -> list[str]:
    """Return the unit of each column if the row below the header has them, or none.

    ``data`` is a row of data, and ``width`` is the number of names in the header.
    """
    units = row.unmarked
    if row.has_numbers or not headers.are_units(units):
        return []
    if not spaced:
        # A sentence such as "# all depths are in km" is no unit of the first column.
        is_sentence = len(units) < NUMBERS_IN_A_ROW and len(units[0].split()) > 2
        return [] if is_sentence else units

    # White space splits a unit such as "(deg W)", and leaves nothing below the name of
    # a column of text.
    units = re.findall(r"[(\[].*?[)\]]|\S+", " ".join(units))
    numeric = [i for i, cell in enumerate(data) if notation.is_number(cell)]
    if len(units) == len(numeric) < width:
        by_column = dict(zip(numeric, units, strict=True))
        units = [by_column.get(i, "") for i in range(width)]
    if len(units) == width:
        return units

    # A row that does not fit is reported as skipped, unless it changes a position.
    for axis, unit in product(AXES, units):
        name = f"{axis} {unit}"
        is_back = names.axis_of(name) and names.points_back(name, axis)
        if is_back or names.why_not_degrees(name, axis):
            raise InputError(
                f"line {row.line} says '{unit}', but does not fit the columns; put "
                "each unit in its column's name, as in 'lon (°W)'"
            )
    return []


def _without_header(
    rows: list[Row],
    first: int,
    option: ColumnsOption,
    kind: TableKind,
    spaced: bool,
) -> Layout:
    """Return the layout of rows whose header, if they have one, does not name the axes.

    ``first`` is the index of the first row of data.
    """
    first_cells = rows[first].cells
    above = [row for row in rows[:first] if not row.is_comment]
    header = above[-1].cells if above and not above[-1].has_numbers else []
    indices = headers.locate(option, header, len(first_cells), kind.roles)
    if len(header) != len(first_cells):
        header = []

    # Comments and damaged rows above the data may be data too, and must be reported.
    body = [
        row
        for row in rows[:first]
        if row.is_comment or notation.count_numbers(row.cells) >= len(AXES)
    ]
    body += rows[first:]
    if spaced:
        body = _joined_by_position(body, indices, len(first_cells))

    sample = _sample(body)
    table = columns.gather(sample, header or [""] * len(first_cells))
    if spaced and not indices:
        table = _keyed_by_pieces(table, first_cells, rows[first].joined(None).cells)

    given = {role: table[index] for role, index in indices.items()}
    if given.keys() >= set(kind.required):
        chosen = given
    elif header and all(header):
        chosen = kind.choose_by_names(table, given)
    else:
        chosen = kind.choose_by_values(table, given, sample[0])
    return Layout(table, given, chosen, body, len(header), kind, spaced)


def _joined_by_position(
    body: list[Row], indices: dict[str, int], width: int
) -> list[Row]:
    """Put together the cells that white space split, in rows that have no names.

    If the user has given positions, every cell keeps its own.
    """
    kinds = None
    if indices:
        roles = {index: role for role, index in indices.items()}
        kinds = [roles.get(index, "") for index in range(width)]
    return [
        row if row.is_comment else row.joined(kinds, in_place=bool(indices))
        for row in body
    ]


def _keyed_by_pieces(
    table: list[Column], split: list[str], joined: list[str]
) -> list[Column]:
    """Return the columns with the positions that ``columns`` needs to select them.

    Those count the pieces between white space. ``split`` and ``joined`` are one row,
    before and after its pieces were put together.
    """
    split_starts = list(accumulate((len(cell) + 1 for cell in split), initial=0))
    joined_starts = accumulate((len(cell) + 1 for cell in joined[:-1]), initial=0)
    keyed = list(table)
    for column, start in zip(table, joined_starts, strict=False):
        if not column.name:
            keyed[column.index] = replace(column, key=split_starts.index(start) + 1)
    return keyed


def _heed_notation_above(
    above: list[Row], column: Column, axis: str, width: int
) -> None:
    """Refuse decimals if a row of ``width`` cells announces minutes over them."""
    for row in above:
        cell = row.cell(column.index)
        is_notation = cell not in column.name and names.parse_angle(cell).is_sexagesimal
        if is_notation and len(row.cells) == width:
            name = f"{column.name} ({cell})"
            positions.require_decimal_degrees(column.cells, name, axis)


def _require_hemisphere_in_name(
    above: list[Row], chosen: Chosen, axis: str, spaced: bool
) -> None:
    """Refuse bare numbers if a row above, but not their name, says west or south."""
    column = chosen[axis]
    has_side = names.points_back(column.name, axis) or f"{axis}_hemisphere" in chosen
    if has_side or not column.is_bare:
        return

    side = "west" if axis == "lon" else "south"
    statement = re.compile(
        rf"""
            (?<![\d.]\ ) (?<![\d.])             # not a place, such as 68°W
            (degrees|degree(?!s)|°) \ ? ({side}|{side[0]}) \b
          | positive \ (to\ the\ )? {side}
          | {side}\w* \ (is\ )? positive
        """,
        re.VERBOSE | re.IGNORECASE,
    )
    separator = " " if spaced else ","
    for row in above:
        if statement.search(separator.join(row.cells)):
            raise InputError(
                f"line {row.line} speaks of degrees west or south, but not over the "
                f"column of {axis}; say it in that column's name, as in 'lon (°W)' and "
                "'lat (°S)', or delete it"
            )
