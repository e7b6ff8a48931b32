"""Read the rows of a table whose layout is known, and note those that are unusable."""

from collections import Counter
from collections.abc import Callable, Mapping
from statistics import mode

import pandas as pd

from isostasy.errors import InputError
from isostasy.files.readers.parsing import notation
from isostasy.files.readers.tables import positions
from isostasy.files.readers.tables.columns import AXES
from isostasy.files.readers.tables.layout import Layout
from isostasy.labels import names

Skipped = list[tuple[int, str]]
"""The line of each row that cannot be used, and the cause."""

# What people type where a number is missing.
_BLANKS = ("", "-", "--", "NA", "N/A", "n/a", "NULL", "?")

# A table is ragged if fewer than this share of its rows have the usual length.
_REGULAR_SHARE = 0.9


def read_records(
    layout: Layout, read_values: Callable[[Mapping[str, str]], dict[str, float]]
) -> tuple[pd.DataFrame, Skipped]:
    """Return the usable rows and the skipped ones, unless most rows are faulty.

    ``read_values`` takes a row's cell for each role. It returns the row's values by
    their names, or raises an InputError with the cause. The result has those values,
    the ``lon`` (-180 to 180) and ``lat`` in degrees, and the ``line`` of each row.
    """
    for axis in AXES:
        column = layout.chosen[axis]
        angles = (row.cell(column.index) for row in layout.body if row.is_data)
        positions.require_decimal_degrees(angles, column.name, axis)

    usual_row = _UsualRow(layout)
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
            values = read_values(cells)
        except InputError as error:
            skipped.append((row.line, str(error)))
            continue

        # Wrapping a longitude that is already in range would round it.
        if not -180 <= lon < 180:
            lon = (lon + 180) % 360 - 180
        records.append({"lon": lon, "lat": lat, **values, "line": row.line})

    # A row that was commented out is no sign that the table is misread.
    faulty = len(skipped) - sum(row.is_comment for row in layout.body)
    if not records or len(records) < faulty:
        raise InputError(
            f"only {len(records)} of {len(layout.body)} rows are usable; check "
            f"'columns' and 'units'. {describe_skipped(skipped)}"
        )
    return pd.DataFrame(records), skipped


def describe_skipped(skipped: Skipped, most: int = 5) -> str:
    """Return a sentence that lists the first few skipped rows."""
    shown = [f"line {line}: {cause}" for line, cause in skipped[:most]]
    if len(skipped) > most:
        shown.append(f"and {len(skipped) - most} more")
    return "; ".join(shown)


class _UsualRow:
    """The shape of most rows, against which a row with shifted cells stands out.

    That is their length, and how many numbers follow the last required column.
    """

    def __init__(self, layout: Layout) -> None:
        """Measure the rows of data."""
        self._spaced = layout.is_spaced
        self._last_required = max(layout.required)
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
