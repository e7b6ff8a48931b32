"""Gravity stations from CSV, TSV, white-space and xlsx tables, or from a DataFrame."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from typing import get_args

import pandas as pd

from isostasy.errors import InputError
from isostasy.files import formulas
from isostasy.files.readers.parsing import streams
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.files.readers.tables import columns, doubts, positions, station_columns
from isostasy.files.readers.tables.columns import AXES, STATION_ROLES
from isostasy.files.readers.tables.layout import (
    ColumnsOption,
    Layout,
    TableKind,
    find_layout,
)
from isostasy.files.readers.tables.records import Skipped, read_records
from isostasy.files.readers.tables.rows import Row, read_rows
from isostasy.files.readers.tables.station_names import (
    SATELLITE_WORDS,
    Datum,
    parse_station_name,
)
from isostasy.files.readers.tables.station_values import ValueReader
from isostasy.labels import names
from isostasy.numerics import arguments

# What a title may say of the heights, in lower-case words.
_FEET = re.compile(r"\b(feet|ft)\b")
_ELLIPSOIDAL_HEIGHTS = re.compile(
    r"\bellipsoid(al)? (height|elevation)|\b(above|over) (\w+ ){0,3}ellipsoid"
)

# An unused column with one of these words in its name may hold an optional length.
_HINTS = {
    "ice_thickness": names.vocabulary("ice thickness"),
    "water_depth": names.vocabulary("depth water bathymetry sounding"),
}

# So many rows show whether a table is one of gravity stations.
_ROWS_TO_RECOGNISE = 200


@dataclass(frozen=True, eq=False)
class StationTable:
    """A table of gravity stations, as it was read.

    Attributes
    ----------
    cells
        All its rows and columns as text. The index is the line of each row.
    values
        The usable rows under the same index: ``lon`` and ``lat`` in degrees,
        ``gravity`` in m/s², and ``height``, ``water_depth`` and ``ice_thickness`` in m.
        The last two are NaN where they are not given.
    skipped
        The line of each other row, and the cause.
    columns
        The name, or else the position from 1, of the column that has each role.
    gravity_unit, datum
        The unit of the table's gravity, and where its heights count from.
    """

    cells: pd.DataFrame
    values: pd.DataFrame
    skipped: Skipped
    columns: dict[str, str | int]
    gravity_unit: str
    datum: Datum


def read_stations(
    source: PathLike | pd.DataFrame,
    *,
    columns: ColumnsOption | None = None,
    units: str | None = None,
    height_units: str | None = None,
    heights: Datum | None = None,
    sheet: str | None = None,
    member: str | None = None,
) -> StationTable:
    """Read gravity stations. The options are those of `isostasy.reduce_stations`.

    The rows of a DataFrame count as the lines from 2 on, as they would in a CSV file.
    """
    arguments.require(Mapping | None, "a dict", columns=columns)
    arguments.require(
        str | None,
        "text",
        units=units,
        height_units=height_units,
        sheet=sheet,
        member=member,
    )
    arguments.require_choice(get_args(Datum), heights=heights)

    kind = TableKind(
        roles=STATION_ROLES,
        required=(*AXES, "gravity"),
        value="gravity",
        choose_by_names=partial(station_columns.choose_by_names, datum=heights),
        choose_by_values=station_columns.choose_by_values,
    )

    name = name_of(source)
    with streams.naming(name):
        if isinstance(source, pd.DataFrame):
            rows, spaced = _rows_of_frame(source), False
        else:
            with streams.open_binary(source, member) as stream:
                rows, spaced = read_rows(stream, sheet)
        layout = find_layout(rows, columns or {}, kind, spaced=spaced)

        # Refuse what is wrong with a whole column, before any row is blamed for it.
        if layout.chosen.keys().isdisjoint({"height", "water_depth"}):
            raise InputError(
                "'columns' needs 'height' too, or 'water_depth' for a ship"
            )
        position = {axis: layout.chosen[axis] for axis in AXES}
        doubts.require_readable(position, has_units_option=False)
        _heed_titles(rows, layout, heights, height_units)
        datum = _choose_datum(layout, heights)
        reader = ValueReader(layout, units, height_units)

        values, skipped = read_records(layout, reader.read)

    messages = doubts.ignored_words(position)
    messages += positions.unused_hemispheres(layout.table, layout.chosen, layout.given)
    messages += _unused_lengths(layout)
    for message in messages:
        warnings.warn(f"{name}: {message}", stacklevel=2)

    return StationTable(
        cells=_own_cells(layout),
        values=values.set_index("line"),
        skipped=skipped,
        columns=layout.column_names,
        gravity_unit=reader.gravity_unit,
        datum=datum,
    )


def name_of(source: PathLike | pd.DataFrame) -> str:
    """Return what messages call a table of stations."""
    return "stations" if isinstance(source, pd.DataFrame) else str(source)


def holds_stations(path: PathLike, member: str | None, sheet: str | None) -> bool:
    """Tell whether a table is one of gravity stations, by its first rows.

    It is if it has gravity and three more columns of numbers, and no name that speaks
    of the Moho. Gravity is known by its name, or by its size in mGal. Where there are
    no names at all, its size in any unit is enough.
    """
    try:
        with streams.open_binary(path, member) as stream:
            rows, _ = read_rows(stream, sheet, most_lines=_ROWS_TO_RECOGNISE)
    except InputError:
        return False
    data = [row.cells for row in rows[:_ROWS_TO_RECOGNISE] if row.is_data]
    if not data:
        return False

    first = next(index for index, row in enumerate(rows) if row.is_data)
    titles = [cell for row in rows[:first] for cell in row.unmarked]
    numeric = [column for column in columns.gather(data) if column.is_numeric]
    sizes = set(map(station_columns.unit_by_size, numeric)) - {None}

    is_named = any(parse_station_name(title).role == "gravity" for title in titles)
    has_gravity = is_named or "mGal" in sizes or (bool(sizes) and not titles)
    speaks_of_moho = any("moho" in title.lower() for title in titles)
    return has_gravity and len(numeric) >= 4 and not speaks_of_moho


def _rows_of_frame(frame: pd.DataFrame) -> list[Row]:
    """Return a DataFrame as rows of text, below its names unless those are numbers."""
    cells = frame.astype(object).where(frame.notna(), "").to_numpy()
    rows = [
        Row(line, [str(cell).strip() for cell in row])
        for line, row in enumerate(cells, start=2)
    ]
    if any(isinstance(name, str) for name in frame.columns):
        rows.insert(0, Row(1, list(map(str, frame.columns))))
    return [row for row in rows if row.cells]


def _heed_titles(
    rows: list[Row], layout: Layout, heights: Datum | None, height_units: str | None
) -> None:
    """Refuse to assume m above sea level if a line above the data says otherwise."""
    column = layout.chosen.get("height") or layout.chosen["water_depth"]
    stated = parse_station_name(column.name)
    for row in takewhile(lambda row: not row.is_data, rows):
        title = " ".join(names.words(" ".join(row.cells)))
        if not (stated.unit or height_units) and _FEET.search(title):
            raise InputError(
                f"line {row.line} speaks of feet, but the heights state no unit; set "
                "'height_units' to ft or m"
            )
        if not (stated.datum or heights) and _ELLIPSOIDAL_HEIGHTS.search(title):
            raise InputError(
                f"line {row.line} speaks of heights above the ellipsoid; set 'heights' "
                "to ellipsoid or sea_level"
            )


def _choose_datum(layout: Layout, given: Datum | None) -> Datum:
    """Return where the heights count from. Their name and the option must agree."""
    height = layout.chosen.get("height")
    if height is None:
        return "sea_level"
    stated = parse_station_name(height.name).datum
    if stated and given and stated != given:
        raise InputError(
            f"'{height.name}' counts from the {stated.replace('_', ' ')}, but "
            f"'heights' is {given}; remove that option, or rename the column"
        )
    datum = stated or given
    if datum:
        return datum

    # Geodesists write h for the height above the ellipsoid, beside H for the other.
    initials = {
        column.name[:1]
        for column in layout.table
        if parse_station_name(column.name).role == "height"
    }
    is_small_h = height.name.startswith("h") and {"h", "H"} <= initials
    is_by_satellite = SATELLITE_WORDS.intersection(names.words(height.name))
    if is_small_h or is_by_satellite:
        raise InputError(
            f"'{height.name}' may count from the ellipsoid; set 'heights' to ellipsoid "
            "(--heights ellipsoid), or to sea_level if a geoid has been applied"
        )
    return "sea_level"


def _unused_lengths(layout: Layout) -> list[str]:
    """Return a warning for each unused column that may hold the ice or the water."""
    messages = []
    for column in columns.unused(layout.table, layout.chosen):
        words = set(names.words(column.name))
        role = next((role for role in _HINTS if words & _HINTS[role]), None)
        if role and role not in layout.chosen and column.has_numbers:
            messages.append(
                f"'{column.name}' is not used; if it is the {role.replace('_', ' ')}, "
                f"give {columns.as_line(layout.given | {role: column})}"
            )
    return messages


def _own_cells(layout: Layout) -> pd.DataFrame:
    """Return the rows as text. An unnamed column is called by its role or place."""
    cells = pd.DataFrame(
        [row.cells for row in layout.body],
        index=[row.line for row in layout.body],
        dtype=object,
    ).fillna("")

    role_by_index = {column.index: role for role, column in layout.chosen.items()}
    name_by_index = {column.index: column.name for column in layout.table}
    titles = {}
    for index in cells.columns:
        name = name_by_index.get(index) or role_by_index.get(index)

        # A delimiter at the end of each line makes an empty column that has no name.
        if name or cells[index].any():
            titles[index] = name or f"column_{index + 1}"

    # The file may be an earlier output, whose text must not be escaped twice.
    return formulas.unescape(cells[list(titles)].rename(columns=titles))
