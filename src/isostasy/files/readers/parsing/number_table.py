"""A long table of numbers, read a block of rows at a time."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_DEGREE
from isostasy.files.readers.parsing import delimited, gaps
from isostasy.files.readers.parsing.headers import join_names
from isostasy.files.readers.parsing.notation import count_numbers, is_number, number
from isostasy.numerics.harmonics import Array

NumberedLine = tuple[int, str]

# The layout of a table is told from its first lines.
_SAMPLE_LINES = 400

# A block is large enough for NumPy to be fast, and small beside the memory.
_BLOCK_ROWS = 20_000

# A row has a position and a value, or a degree, an order and a coefficient.
_FEWEST_COLUMNS = 3

# Geosoft's exports have comments that start with a slash, and a line such as "Line 10"
# or "Tie 2" above each survey line.
_GEOSOFT_COMMENT = "/"
_SURVEY_LINE = re.compile(
    r"(line|tie|base|trend|test|random|special)\s+\w*\d", re.IGNORECASE
)

# A number such as 1,234, whose comma could mark decimals or thousands.
_AMBIGUOUS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class NumberTable:
    """A stream of rows of numbers, below any number of title lines.

    Parameters
    ----------
    lines
        The lines of the text.
    first_line
        The number that messages give to the first of them.
    allow_gaps
        Whether a cell may be a gap, as in a grid. It is then read as NaN.

    Attributes
    ----------
    titles
        The lines above the first row of numbers, without the marks of comments.
    preamble
        The cells of each of those lines.
    gap_markers
        The words and numbers that the titles declare to be gaps. The words are read as
        NaN. The numbers are not, since they apply only to a column of values.
    first_gaps
        The line and the word of the first gap that was read, by the column's index.
    commented_row
        The text of the latest row that was read and ends in a comment, if there is one.
    """

    def __init__(
        self, lines: Iterable[str], first_line: int = 1, *, allow_gaps: bool = False
    ) -> None:
        self._allow_gaps = allow_gaps
        self.gap_markers: set[str] = set()
        self.first_gaps: dict[int, tuple[int, str]] = {}
        self.commented_row = ""

        numbered_lines = enumerate(lines, first_line)
        sample = list(islice(numbered_lines, _SAMPLE_LINES))
        texts = [text for _, text in sample]
        self._delimiter = _find_delimiter(texts)

        # Until the layout is known, no row is cut or filled up beyond the least width.
        self._width_before_remarks: int | None = None
        self._width_with_empty_cells = _FEWEST_COLUMNS
        sample_rows = [self._cells(text) for text in texts]
        start = self._find_first_row(sample_rows)
        self._rows = chain(sample[start:], numbered_lines)

        titles = [text.strip() for text in texts[:start] if text.strip()]
        self.titles = [
            title.lstrip("#%!/> ") for title in titles if not _SURVEY_LINE.match(title)
        ]
        if allow_gaps:
            self.gap_markers = gaps.declared_markers(self.titles)

        self._width_before_remarks = self._find_remarks(sample_rows[start:])
        if allow_gaps:
            names_and_rows = sample_rows[max(start - 1, 0) :]
            self._width_with_empty_cells = max(map(len, names_and_rows))
        self.preamble = [self._names(title) for title in self.titles]
        _refuse_ambiguous_commas(sample_rows[start:])

    # The layout

    def _cells(self, text: str) -> list[str]:
        """Return the cells of a line, without remarks. A comment has none."""
        stripped = text.strip()
        is_comment = stripped.startswith(delimited.COMMENTS)
        if is_comment and not stripped.startswith(delimited.SPREADSHEET_ERRORS):
            return []
        if self._allow_gaps and _is_geosoft_remark(stripped):
            return []

        before_comment = re.split(r"\s#\s", stripped)[0]
        cells = delimited.split(before_comment, self._delimiter)

        # Empty cells at the end of a row are gaps, as far as other rows have cells.
        if self._delimiter and len(cells) >= 2:
            width = min(text.count(self._delimiter) + 1, self._width_with_empty_cells)
            cells += [""] * (width - len(cells))
        return cells[: self._width_before_remarks]

    def _names(self, title: str) -> list[str]:
        """Return the cells of a title line, which may be the names of the columns."""
        cells = delimited.split(title, self._delimiter)
        if self._delimiter is None:
            cells = join_names(cells)
        return cells[: self._width_before_remarks]

    def _is_gap(self, cell: str) -> bool:
        """Return whether a cell that is no number stands for a gap."""
        return self._allow_gaps and (gaps.is_gap_word(cell) or cell in self.gap_markers)

    def _are_values(self, cells: list[str]) -> bool:
        """Return whether all of these cells are numbers or gaps."""
        return all(is_number(cell) or self._is_gap(cell) for cell in cells)

    def _find_first_row(self, rows: list[list[str]]) -> int:
        """Return the index of the first row of numbers, among the cells of lines."""
        for start, cells in enumerate(rows):
            is_wide_enough = len(cells) >= _FEWEST_COLUMNS and count_numbers(cells) >= 2
            if not (is_wide_enough and self._are_values(cells[:2])):
                continue

            # A line above it that is just like it is a damaged row, and no title.
            above = rows[start - 1] if start else []
            if len(above) == len(cells) and count_numbers(above) >= 2:
                return start - 1
            return start

        raise InputError(
            f"has no rows of three or more numbers in its first {_SAMPLE_LINES} lines"
        )

    def _find_remarks(self, rows: list[list[str]]) -> int | None:
        """Return the number of columns of numbers, if a remark follows in every row."""
        width = max(map(count_numbers, rows))

        # The first row may be a header of constants.
        later_rows = [cells for cells in rows[1:] if cells]
        if width < _FEWEST_COLUMNS or not later_rows:
            return None
        for cells in later_rows:
            if len(cells) <= width or not self._are_values(cells[:width]):
                return None

        # A column that begins with nothing but gaps may have values further down. But
        # it is none if the names above the rows leave it out.
        named_widths = {len(self._names(title)) for title in self.titles}
        is_unnamed = width in named_widths and len(later_rows[0]) not in named_widths
        if all(map(self._are_values, later_rows)) and not is_unnamed:
            return None
        return width

    # What tables of coefficients have above their rows

    def take_header_row(self) -> list[float]:
        """Remove and return the first row, if it holds constants such as GM.

        Return an empty list if it starts with a degree and an order.
        """
        first, *following = self._look_ahead(2)
        values = [number(cell, decimal_comma=True) for cell in self._cells(first[1])]
        degree = values[0] or 0
        order = values[1] or 0

        # A radius or a GM is above 360, and has a fraction or is far above any degree.
        larger = max(degree, order)
        is_no_index = larger > 10 * MAX_DEGREE or degree % 1 or order % 1
        starts_with_constant = larger > 360 and is_no_index

        next_width = len(self._cells(following[0][1])) if following else 0
        is_longer_than_next = degree > 2 and 0 < next_width < len(values)

        if not (starts_with_constant or is_longer_than_next):
            return []
        next(self._rows)
        return [value for value in values if value is not None]

    def pair_above(self) -> list[float]:
        """Return the last title line of just two numbers, such as GM and a radius."""
        for cells in reversed(self.preamble):
            values = [number(word) for word in re.split(r"[\s,;]+", " ".join(cells))]
            if len(values) == 2 and all(values):
                return [value for value in values if value]
        return []

    # The rows

    def _look_ahead(self, count: int) -> list[NumberedLine]:
        """Return the next lines, and leave them to be read."""
        lines = list(islice(self._rows, count))
        self._rows = chain(lines, self._rows)
        return lines

    def peek(self, count: int = _BLOCK_ROWS) -> Array:
        """Return the first two columns of the next rows, and leave those to be read.

        Rows that do not start with two numbers are left out.
        """
        pairs = []
        for _, text in self._look_ahead(count):
            pair = [number(cell, decimal_comma=True) for cell in self._cells(text)[:2]]
            if len(pair) == 2 and None not in pair:
                pairs.append(pair)
        return np.array(pairs, float)

    def blocks(self) -> Iterator[tuple[Array, Array]]:
        """Yield the line numbers and the values of some thousands of rows at a time.

        The values have the shape (rows, columns). All rows must be equally long.
        """
        width = 0
        recent: list[str] = []
        while block := list(islice(self._rows, _BLOCK_ROWS)):
            parsed = self._parse_quickly(block, width)
            line_numbers, values = parsed or self._parse_carefully(block, width)
            if not values.size:
                continue
            width = values.shape[1]

            # A last line without a line end may have been cut short.
            tail = block[-delimited.ROWS_TO_COMPARE :]
            recent += [text for _, text in tail if self._cells(text)]
            recent = recent[-delimited.ROWS_TO_COMPARE :]
            last_line, last_text = block[-1]
            if not last_text.endswith("\n") and recent[-1:] == [last_text]:
                delimited.require_whole_last_line(
                    recent[:-1], last_text, last_line, self._delimiter
                )
            yield line_numbers, values

    def _parse_quickly(
        self, block: list[NumberedLine], width: int
    ) -> tuple[Array, Array] | None:
        """Parse a block with NumPy. Return None unless it is all plain rows.

        They must have ``width`` columns, unless that is 0.
        """
        # Fortran writes the exponent of a double with a D.
        texts = [text.replace("D", "e") for _, text in block]
        if not texts[0].strip() or self._width_before_remarks:
            return None
        try:
            values = np.loadtxt(
                texts, delimiter=self._delimiter, comments=None, ndmin=2
            )
        except ValueError:
            return None

        # NumPy skips blank lines, which would put the line numbers out.
        if len(values) != len(block) or width not in (0, values.shape[1]):
            return None
        first_line = float(block[0][0])
        return first_line + np.arange(len(block)), values

    def _parse_carefully(
        self, block: list[NumberedLine], width: int
    ) -> tuple[Array, Array]:
        """Parse a block cell by cell, and name the line of anything that is wrong."""
        line_numbers = []
        rows = []
        for line, text in block:
            cells = self._cells(text)

            # Files that were joined repeat their titles.
            if not cells or cells in self.preamble:
                continue

            values = [self._value(cell, line, i) for i, cell in enumerate(cells)]
            width = width or len(values)
            if len(values) != width:
                raise InputError(
                    f"line {line}: {len(values)} columns, where the rows before have "
                    f"{width}"
                )
            if "# " in text:
                self.commented_row = text
            line_numbers.append(line)
            rows.append(values)
        return np.array(line_numbers, float), np.array(rows, float)

    def _value(self, cell: str, line: int, column: int) -> float:
        """Return the number in a cell, or NaN for a gap."""
        value = number(cell, decimal_comma=True)
        if value is not None:
            return value
        if not self._is_gap(cell):
            raise not_a_number(line, cell)
        self.first_gaps.setdefault(column, (line, cell))
        return np.nan


def not_a_number(line: int, cell: str) -> InputError:
    """Return the error for a cell that should have been a number."""
    return InputError(f"line {line}: '{cell[:40]}' is not a number")


def _is_geosoft_remark(line: str) -> bool:
    """Return whether a line is a comment of Geosoft's, or starts a survey line."""
    return line.startswith(_GEOSOFT_COMMENT) or bool(_SURVEY_LINE.match(line))


def _find_delimiter(texts: list[str]) -> str | None:
    """Return the delimiter of a table, even if all of its first values are gaps."""
    rows = [text for text in texts if not text.lstrip().startswith(delimited.COMMENTS)]
    delimiter = delimited.find_delimiter(rows)
    if delimiter or any(count_numbers(row.split()) >= _FEWEST_COLUMNS for row in rows):
        return delimiter

    # No row has three numbers, so put a number in the place of each last cell.
    filled = [re.sub(r"([,;|\t])[^,;|\t]*$", r"\g<1>0", row) for row in rows]
    return delimited.find_delimiter(filled)


def _refuse_ambiguous_commas(rows: list[list[str]]) -> None:
    """Refuse rows in which some numbers have a comma, and each is like 1,234."""
    with_comma = [cell for cells in rows for cell in cells if "," in cell]
    if not with_comma or not all(map(_AMBIGUOUS_COMMA.fullmatch, with_comma)):
        return
    if len(with_comma) < sum(map(count_numbers, rows)):
        raise InputError(
            f"the comma in '{with_comma[0]}' may mark decimals or thousands; save the "
            "numbers with a decimal point"
        )
