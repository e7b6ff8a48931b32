"""Seismic Moho picks from CSV, TSV, white-space and xlsx tables."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from statistics import mode

import pandas as pd

from isostasy.errors import InputError
from isostasy.files import datasets
from isostasy.files.readers import recognise
from isostasy.files.readers.parsing import notation, streams
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.files.readers.tables import doubts, positions
from isostasy.files.readers.tables.columns import AXES, REQUIRED
from isostasy.files.readers.tables.pick_depths import DepthReader
from isostasy.files.readers.tables.pick_layout import ColumnsOption, Layout, find_layout
from isostasy.files.readers.tables.rows import read_rows
from isostasy.labels import names
from isostasy.numerics import arguments

Skipped = list[tuple[int, str]]
"""The line of each row that gives no pick, and the cause."""

# What people type where a number is missing.
_BLANKS = ("", "-", "--", "NA", "N/A", "n/a", "NULL", "?")

# A table is ragged if fewer than this share of its rows have the usual length.
_REGULAR_SHARE = 0.9


def read_picks(
    path: PathLike,
    *,
    columns: ColumnsOption | None = None,
    units: str | None = None,
    positive: str | None = None,
    sheet: str | None = None,
    member: str | None = None,
) -> pd.DataFrame:
    """Read Moho picks, with depths from the file's own datum.

    Parameters
    ----------
    path : str or path
        A CSV, TSV, white-space or xlsx table; compressed or not. Or the name of a data
        set, such as ``alaska``.
    columns : dict, optional
        The name or position (from 1) of ``lon``, ``lat``, ``depth``, ``sigma`` and
        ``year``, where the header does not use a usual name. A year may stand in a
        citation. Also ``lon_min``, ``lon_sec``, ``lon_hemisphere`` and the same for
        ``lat``.
    units : str, optional
        Unit of the depths, where the header does not state it; km by default.
    positive : str, optional
        ``up`` where the Moho is given as a negative height.
    sheet : str, optional
        The worksheet, where several hold data.
    member : str, optional
        The file to read, in an archive that holds several.

    Returns
    -------
    pandas.DataFrame
        ``lon`` (-180 to 180) and ``lat`` in degrees, ``depth_km``, ``sigma_km`` (NaN
        where not given), the ``line`` of each pick, and its ``year`` if the file has
        one. ``attrs["skipped"]`` lists the lines and causes of the rows that cannot be
        used, which also raise a warning. For a named data set, ``attrs["datum"]`` says
        where its depths count from.

    Raises
    ------
    InputError
        If the file is missing, its columns are in doubt, or most of its rows cannot be
        used.

    Examples
    --------
    >>> import isostasy
    >>> picks = isostasy.read_picks("alaska")
    >>> picks.attrs["datum"], round(picks["depth_km"].median())
    ('surface', 36)
    """
    arguments.require_paths(path=path)
    arguments.require(
        Mapping | None, "a dict of columns by their roles", columns=columns
    )
    arguments.require(str | None, "text", units=units, member=member)

    path, known = datasets.find(path)
    if columns is None:
        columns = known.get("columns", {})

    with (
        recognise.explaining_coefficients(path, member, "picks"),
        streams.open_binary(path, member) as stream,
    ):
        if positive not in (None, "up", "down"):
            raise InputError(f"'positive' is {positive!r}: expected up or down")
        rows, spaced = read_rows(stream, sheet)
        layout = find_layout(rows, columns, spaced=spaced)

        # Refuse what is wrong with a whole column, before any row is blamed for it.
        doubts.require_readable(layout.chosen, has_units_option=units is not None)
        for axis in AXES:
            column = layout.chosen[axis]
            cells = (row.cell(column.index) for row in layout.body if row.is_data)
            positions.require_decimal_degrees(cells, column.name, axis)
        depths = DepthReader(layout, units, positive)
        messages = depths.check_shallow_depths()

        picks, skipped = _read_body(layout, depths, spaced=spaced)

    messages += depths.describe_unread_sigmas()
    messages += doubts.ignored_words(layout.chosen)
    messages += positions.unused_hemispheres(layout.table, layout.chosen, layout.given)
    messages += doubts.unused_errors(layout.table, layout.chosen, layout.given)
    if skipped:
        messages.append(f"skipped {len(skipped)} rows. {describe_skipped(skipped)}")
    for message in messages:
        warnings.warn(f"{path}: {message}", stacklevel=2)

    picks.attrs["skipped"] = skipped
    picks.attrs["columns"] = {
        role: column.name or column.index + 1 for role, column in layout.chosen.items()
    }
    if known.get("datum"):
        picks.attrs["datum"] = known["datum"]
    return picks


def describe_skipped(skipped: Skipped, most: int = 5) -> str:
    """Return a sentence that lists the first few skipped rows."""
    shown = [f"line {line}: {cause}" for line, cause in skipped[:most]]
    if len(skipped) > most:
        shown.append(f"and {len(skipped) - most} more")
    return "; ".join(shown)


def _read_body(
    layout: Layout,
    depths: DepthReader,
    *,
    spaced: bool,
) -> tuple[pd.DataFrame, Skipped]:
    """Return the picks and the skipped rows, unless most rows are faulty."""
    usual_row = _UsualRow(layout, spaced=spaced)
    is_west = names.points_back(layout.chosen["lon"].name, "lon")
    is_south = names.points_back(layout.chosen["lat"].name, "lat")

    records = []
    skipped = []
    for row in layout.body:
        cells = {role: row.cell(column.index) for role, column in layout.chosen.items()}
        try:
            if row.is_comment:
                raise InputError("starts with a comment mark")
            usual_row.require_aligned(row.cells)
            lon = positions.read_coordinate(cells, "lon", points_back=is_west)
            lat = positions.read_coordinate(cells, "lat", points_back=is_south)
            depth, sigma = depths.read(cells)
        except InputError as error:
            skipped.append((row.line, str(error)))
            continue

        # Wrapping a longitude that is already in range would round it.
        if not -180 <= lon < 180:
            lon = (lon + 180) % 360 - 180
        year = _latest_year(cells.get("year", ""))
        records.append((lon, lat, depth, sigma, row.line, year))

    # A row that was commented out is no sign that the table is misread.
    faulty = len(skipped) - sum(row.is_comment for row in layout.body)
    if not records or len(records) < faulty:
        raise InputError(
            f"only {len(records)} of {len(layout.body)} rows are usable; check "
            f"'columns' and 'units'. {describe_skipped(skipped)}"
        )

    fields = ["lon", "lat", "depth_km", "sigma_km", "line", "year"]
    picks = pd.DataFrame(records, columns=fields)
    if "year" not in layout.chosen:
        picks = picks.drop(columns="year")
    return picks, skipped


def _latest_year(cell: str) -> float:
    """Return the latest year in a date or in citations, or NaN if there is none."""
    years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", cell)
    return max(map(float, years), default=math.nan)


class _UsualRow:
    """The shape of most rows, against which a row with shifted cells stands out.

    That is their length, and how many numbers follow the last required column.
    """

    def __init__(self, layout: Layout, *, spaced: bool) -> None:
        """Measure the rows of data, whose cells are ``spaced`` or delimited."""
        self._spaced = spaced
        self._last_required = max(layout.chosen[role].index for role in REQUIRED)
        self._named_width = layout.named_width

        data = [row.cells for row in layout.body if row.is_data]
        self._width, count = Counter(map(len, data)).most_common(1)[0]
        self._is_ragged = count < _REGULAR_SHARE * len(data)
        self._trailing_numbers = mode(map(self._count_trailing_numbers, data))

    def _count_trailing_numbers(self, cells: list[str]) -> int:
        """Count the numbers and blanks directly after the last required column."""
        count = 0
        for cell in cells[self._last_required + 1 :]:
            if not notation.is_number(cell) and cell not in _BLANKS:
                break
            count += 1
        return count

    def require_aligned(self, cells: list[str]) -> None:
        """Refuse a row whose cells may not be in their columns."""
        surplus = self._count_trailing_numbers(cells) - self._trailing_numbers

        # A decimal comma, or a space in a name, pushes the numbers to the right.
        is_longer = len(cells) > max(self._width, self._named_width)
        is_pushed = surplus > 0 and is_longer and any(cells[self._width :])

        # Between white space, a missing cell pulls them to the left.
        may_lack_cell = self._is_ragged or len(cells) != self._width
        is_pulled = surplus < 0 and self._spaced and may_lack_cell

        if is_pushed or is_pulled or len(cells) <= self._last_required:
            raise InputError(
                f"{len(cells)} columns, where most rows have {self._width}, or its "
                "numbers are out of line"
            )
