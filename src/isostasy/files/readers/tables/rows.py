"""The cells of a table as people save one: delimited or aligned text, or a workbook."""

import csv
import io
import re
import zipfile
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from isostasy.errors import InputError
from isostasy.files.readers.parsing import delimited, formats, notation, streams

MAX_BYTES = 512 * 2**20
"""The size of the largest table, which is read whole."""

NUMBERS_IN_A_ROW = 3
"""A row of data has at least a longitude, a latitude and a value."""

# A workbook's XML is wordier than text, so it may expand to more.
_MAX_WORKBOOK_BYTES = 2 * MAX_BYTES

# So many lines are enough to show the delimiter, even below a long title.
_DELIMITER_SAMPLE_LINES = 300

# So many rows must share a format before a last cell that differs counts as cut short.
_FORMAT_SAMPLE_ROWS = 11

# A quoted cell that runs on for more lines than this has lost its closing mark.
_MAX_LINES_IN_A_ROW = 50

# What may follow a number, across white space, and still belong to it.
_SUFFIX = re.compile(rf"{notation.PLUS_MINUS}.*|km|m|ft|[°º]")
_BRACKETED_DECIMAL = re.compile(r"\(\d*[.,]\d+\)")
_MINUTES_OR_SECONDS = re.compile(r"[\d.,]+['′’\"″”]+[NSEW]?")

# What separates a value from its uncertainty in one cell.
_BEFORE_SIGMA = re.compile(rf"\s*{notation.PLUS_MINUS}\s*| (?=\()")


class Row(NamedTuple):
    """The cells of a row that is not blank, and the line that it starts on."""

    line: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        """Whether it starts with a comment mark, as a spreadsheet's #N/A does not."""
        first = self.cells[0]
        has_mark = first.startswith(delimited.COMMENTS)
        return has_mark and first not in delimited.SPREADSHEET_ERRORS

    @property
    def unmarked(self) -> list[str]:
        """The cells, without a comment mark before the first."""
        return [self.cells[0].lstrip("#%!/> "), *self.cells[1:]]

    @property
    def has_numbers(self) -> bool:
        """Whether any cell is a number."""
        return any(map(notation.is_number, self.cells))

    @property
    def is_data(self) -> bool:
        """Whether it is no comment, and has enough numbers to be a row of data."""
        if self.is_comment:
            return False
        return notation.count_numbers(self.cells) >= NUMBERS_IN_A_ROW

    def cell(self, index: int) -> str:
        """Return the cell in a column, or an empty one if the row ends before it."""
        return self.cells[index] if index < len(self.cells) else ""

    def is_remark(self, required: Sequence[int]) -> bool:
        """Return whether it is a comment in words, and not a commented-out pick.

        Such a pick is mostly numbers, or has them in all the ``required`` columns.
        """
        if not self.is_comment:
            return False
        cells = self.unmarked
        if notation.count_numbers(cells) >= max(NUMBERS_IN_A_ROW, len(cells) / 2):
            return False

        # A mark that stands alone may fill the first column, or stand before it.
        numeric = {i for i, cell in enumerate(cells) if notation.is_number(cell)}
        is_pick = numeric.issuperset(required)
        is_shifted_pick = not cells[0] and numeric.issuperset(i + 1 for i in required)
        return not (is_pick or is_shifted_pick)

    def joined(self, kinds: Sequence[str] | None, *, in_place: bool = False) -> "Row":
        """Return the row with the cells that white space split put together.

        Such cells are ``70.2 ± 1.1``, ``42 km`` and ``46° 54' N``.

        Parameters
        ----------
        kinds
            For each column ``lon``, ``lat``, ``sigma``, ``side`` (for a hemisphere) or
            nothing. It is None if no column is known.
        in_place
            Whether each piece keeps its position. A cell is then put together at its
            first piece, and its later pieces remain after it.
        """
        kind_of = dict(enumerate(kinds or ()))
        cells: list[str] = []
        start = 0
        while start < len(self.cells):
            own_kind = kind_of.get(len(cells))
            next_kind = kind_of.get(len(cells) + 1)

            # Find which letters of hemispheres may belong to this cell. Where no
            # column is known, the position is taken to be the first two numbers.
            letters = ""
            if kinds is None and notation.count_numbers(cells) < 2:
                letters = "EWNS"
            elif own_kind in ("lon", "lat") and next_kind != "side":
                letters = "EW" if own_kind == "lon" else "NS"

            cell, end = _cell_from(self.cells, start, letters)
            if next_kind == "sigma" and not in_place:
                cells += _BEFORE_SIGMA.split(cell, maxsplit=1)
            else:
                cells.append(cell)
            start = start + 1 if in_place else end
        return Row(self.line, cells)


def _cell_from(pieces: list[str], start: int, letters: str) -> tuple[str, int]:
    """Return the cell that begins with a piece, and the index of the piece after it."""
    cell = pieces[start]
    end = start + 1
    while end < len(pieces) and _continues(cell, pieces[end], letters):
        cell += f" {pieces[end]}"
        end += 1
    return cell, end


def _continues(cell: str, piece: str, letters: str) -> bool:
    """Return whether a piece belongs to the cell before it.

    ``letters`` are those of the hemispheres that the cell may have: two if it is known
    to be a longitude or a latitude, and four if it could be either.
    """
    is_coordinate = len(letters) == 2

    # A hemisphere or a ± sign awaits its number.
    if len(cell) == 1 and cell in letters:
        return is_coordinate and notation.is_number(piece)
    if cell.endswith(("±", "+/-", "+-")):
        return notation.number(piece.rstrip("kmft"), decimal_comma=True) is not None
    if not notation.is_number(cell):
        return False

    # A negative number is neither north nor east, so that letter is something else.
    contradicts_sign = cell.startswith("-") and piece in ("N", "E")
    if piece.lstrip("°º") in list(letters) and not contradicts_sign:
        return True

    # A coordinate has no unit of length.
    if is_coordinate and piece.isalpha():
        return False

    awaits_minutes = cell.endswith(tuple("°º'′’"))
    if awaits_minutes and _MINUTES_OR_SECONDS.fullmatch(piece):
        return True

    # A whole number in brackets may be a reference, so only a decimal is a sigma.
    if _BRACKETED_DECIMAL.fullmatch(piece):
        return not letters and notation.is_number(f"{cell} {piece}")
    return bool(_SUFFIX.fullmatch(piece))


def read_rows(
    stream: streams.Content, sheet: str | None, most_lines: int | None = None
) -> tuple[list[Row], bool]:
    """Return the rows of a table, and whether white space alone separates their cells.

    If it does, an empty cell shifts the rest of its row. ``sheet`` chooses among the
    sheets of a workbook. Of text, only the first ``most_lines`` are read.
    """
    is_workbook = formats.require(stream, "picks") == "xlsx"
    if is_workbook:
        return _rows_of_sheet(_in_memory(stream), sheet), False

    if most_lines is None:
        lines = list(streams.lines(_in_memory(stream)))
    else:
        lines = list(islice(streams.lines(stream), most_lines))
    uncommented = [line for line in lines if line.strip() and not _is_comment(line)]
    delimiter = delimited.find_delimiter(uncommented[:_DELIMITER_SAMPLE_LINES])

    rows = []
    index = 0
    while index < len(lines):
        cells, line_count = _split_row(lines, index, delimiter)
        if any(cells):
            rows.append(Row(index + 1, cells))
        index += line_count

    # A file without a last line end may have been cut short. The mark makes its last
    # cell no number, so the row is reported if that cell matters.
    is_open_ended = len(rows) > 1 and not lines[-1].endswith("\n")
    ends_in_cells = is_open_ended and lines[-1].strip() and not _is_comment(lines[-1])
    if ends_in_cells and _last_row_looks_cut(rows):
        rows[-1].cells[-1] += " (cut short?)"
    return rows, delimiter is None


def _in_memory(stream: streams.Content) -> io.BytesIO:
    """Read a whole table, unless it is larger than `MAX_BYTES`."""
    return io.BytesIO(streams.read_all(stream, MAX_BYTES))


def _is_comment(line: str) -> bool:
    """Return whether a line of text starts with a comment mark."""
    return line.lstrip().startswith(delimited.COMMENTS)


def _last_row_looks_cut(rows: list[Row]) -> bool:
    """Return whether the last row lacks cells, or the end of a formatted number."""
    last = rows[-1].cells
    if len(last) < len(rows[-2].cells):
        return True
    endings = [row.cells[-1] for row in rows[-1 - _FORMAT_SAMPLE_ROWS : -1]]
    has_sample = len(endings) == _FORMAT_SAMPLE_ROWS
    return has_sample and delimited.looks_cut(endings, last[-1])


def _split_row(
    lines: list[str], index: int, delimiter: str | None
) -> tuple[list[str], int]:
    """Return the cells of the row that starts at an index, and its number of lines.

    A row takes several lines if a quoted cell holds line breaks.
    """
    line = lines[index]
    if delimiter is None:
        return delimited.split(line, None), 1
    if '"' not in line or _is_comment(line):
        return [cell.strip() for cell in line.split(delimiter)], 1

    available = lines[index : index + _MAX_LINES_IN_A_ROW]
    reader = csv.reader(available, delimiter=delimiter, skipinitialspace=True)
    try:
        cells = [cell.strip() for cell in next(reader)]
    except csv.Error as error:
        raise InputError(f"line {index + 1}: {error}") from None

    # A quotation mark that is never closed would swallow the picks below it.
    continuation = available[1 : reader.line_num]
    is_unclosed = bool(continuation) and '"' not in continuation[-1]
    if is_unclosed or any(_starts_with_pick(text, delimiter) for text in continuation):
        raise InputError(f"line {index + 1}: a quotation mark is opened and not closed")
    return cells, reader.line_num


def _starts_with_pick(line: str, delimiter: str) -> bool:
    """Return whether a line has the numbers of a pick before any quotation mark."""
    unquoted = line.partition('"')[0]
    cells = delimited.split(unquoted, delimiter)
    return notation.count_numbers(cells) >= NUMBERS_IN_A_ROW


def _rows_of_sheet(content: io.BytesIO, sheet: str | None) -> list[Row]:
    """Return the rows of the named sheet, or of the only one that holds data."""
    sheets = _read_workbook(content)
    filled = [name for name, rows in sheets.items() if any(row.is_data for row in rows)]
    if not sheet and len(filled) == 1:
        sheet = filled[0]
    if sheet not in sheets:
        raise InputError(
            f"has {len(filled)} sheets with data; set 'sheet' to one of: "
            + ", ".join(sheets)
        )

    # A workbook leaves out the empty cells at the end of a row.
    rows = sheets[sheet]
    width = max((len(row.cells) for row in rows), default=0)
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _read_workbook(content: io.BytesIO) -> dict[str, list[Row]]:
    """Return the rows of each sheet of an xlsx file, with their cells as text."""
    import openpyxl

    members = zipfile.ZipFile(content).infolist()
    if sum(member.file_size for member in members) > _MAX_WORKBOOK_BYTES:
        raise InputError(
            f"expands past the limit of {_MAX_WORKBOOK_BYTES // 2**20} MiB for a "
            "spreadsheet"
        )

    sheets: dict[str, list[Row]] = {}
    try:
        workbook = openpyxl.load_workbook(content, read_only=True, data_only=True)
        for sheet in workbook.worksheets:
            # Some programs record a wrong size, which would cut the table.
            sheet.reset_dimensions()
            sheets[sheet.title] = []
            for line, values in enumerate(sheet.values, start=1):
                cells = [
                    "" if value is None else str(value).strip() for value in values
                ]
                if any(cells):
                    sheets[sheet.title].append(Row(line, cells))
    except Exception as error:
        # openpyxl passes on whatever its XML parser raises.
        raise InputError(f"is not a readable xlsx file ({error})") from None
    return sheets
