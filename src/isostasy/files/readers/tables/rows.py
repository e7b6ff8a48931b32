"""The cells of a table as people save one: delimited text, aligned text or a spreadsheet."""

import csv
import io
import re
import zipfile
from collections.abc import Sequence
from typing import IO, NamedTuple

from isostasy.errors import InputError
from isostasy.files.readers.parsing import delimited, formats, notation, streams

MAX_BYTES = 512 * 2**20


class Row(NamedTuple):
    """The cells of a row that is not blank, and the line that it starts on."""

    line: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        """Whether it starts with a comment mark, and not with a spreadsheet's #N/A or #REF!."""
        return (
            self.cells[0].startswith(delimited.COMMENTS)
            and self.cells[0] not in delimited.SPREADSHEET_ERRORS
        )

    def is_remark(self, columns: Sequence[int]) -> bool:
        """Whether it is a comment that cannot be a pick, as a row with numbers in all these columns could."""
        if not self.is_comment:
            return False
        unmarked = [self.cells[0].lstrip("#%!/> "), *self.cells[1:]]
        if notation.count_numbers(unmarked) >= max(3, len(self.cells) / 2):
            return False
        placings = (
            [unmarked] if unmarked[0] else [unmarked, unmarked[1:]]
        )  # a lone mark may stand in no column
        return not any(
            all(notation.count_numbers(cells[i : i + 1]) for i in columns)
            for cells in placings
        )

    @property
    def is_data(self) -> bool:
        """Whether it holds three or more numbers."""
        return not self.is_comment and notation.count_numbers(self.cells) >= 3

    def joined(self, roles: Sequence[str] | None, *, in_place: bool = False) -> "Row":
        """The row with the cells that white space split put together: ``70.2 ± 1.1``, ``42 km``, ``46° 54' N``.

        ``roles`` says which columns are ``lon``, ``lat``, ``sigma`` and ``side``, where that is known.
        ``in_place`` keeps every cell's position, and the parts of a cell after it.
        """
        cells: list[str] = []
        start = 0
        while start < len(self.cells):
            own, following = [*roles[len(cells) :], "", ""][:2] if roles else ("", "")
            letters = {"lon": "EW", "lat": "NS"}.get(own, "") * (following != "side")
            if roles is None and notation.count_numbers(cells) < 2:
                letters = "EWNS"
            cell, end = self.cells[start], start + 1
            while end < len(self.cells) and _continues(cell, self.cells[end], letters):
                cell, end = f"{cell} {self.cells[end]}", end + 1
            apart = following == "sigma" and not in_place
            cells += (
                re.split(rf"\s*{notation.PLUS_MINUS}\s*", cell, maxsplit=1)
                if apart
                else [cell]
            )
            start = start + 1 if in_place else end
        return Row(self.line, cells)


_PART = re.compile(rf"{notation.PLUS_MINUS}.*|km|m|ft|[°º]")


def _continues(cell: str, token: str, letters: str) -> bool:
    if len(cell) == 1 and cell in letters:
        return notation.is_number(token) and len(letters) == 2
    if cell.endswith(("±", "+/-", "+-")):
        return notation.number(token.rstrip("kmft"), True) is not None
    minutes = cell[-1:] in "°º'′’" and re.fullmatch(r"[\d.,]+['′’\"″”]+[NSEW]?", token)
    side = token.lstrip("°º") in (*letters,) and not (cell[0] == "-" and token in "NE")
    if len(letters) == 2 and token.isalpha() and not side:
        return False  # a position has no unit of length
    return bool(_PART.fullmatch(token) or minutes or side) and notation.is_number(cell)


def read_rows(stream: IO[bytes], sheet: str | None) -> tuple[list[Row], bool]:
    """The rows, and whether white space alone separates their cells, so that an empty cell shifts the rest."""
    is_sheet = formats.require(stream, "picks") == "xlsx"
    content = io.BytesIO(streams.read_all(stream, MAX_BYTES))
    return (
        (_from_sheet(content, sheet), False)
        if is_sheet
        else _from_text(list(streams.lines(content)))
    )


def _from_sheet(content: io.BytesIO, sheet: str | None) -> list[Row]:
    import openpyxl

    if (
        sum(item.file_size for item in zipfile.ZipFile(content).infolist())
        > 2 * MAX_BYTES
    ):
        raise InputError(
            f"expands past the limit of {2 * MAX_BYTES // 2**20} MiB for a spreadsheet"
        )
    try:
        pages = {}
        for page in openpyxl.load_workbook(
            content, read_only=True, data_only=True
        ).worksheets:
            page.reset_dimensions()  # some programs record a wrong size, which would cut the table
            rows = (
                ["" if cell is None else str(cell).strip() for cell in row]
                for row in page.values
            )
            pages[page.title] = [
                Row(line, cells) for line, cells in enumerate(rows, 1) if any(cells)
            ]
    except Exception as error:  # openpyxl passes on whatever its XML parser raises
        raise InputError(f"is not a readable xlsx file ({error})") from None
    filled = [name for name, rows in pages.items() if any(row.is_data for row in rows)]
    if sheet not in pages if sheet else len(filled) != 1:
        raise InputError(
            f"has {len(filled)} sheets with data; set 'sheet' to one of: {', '.join(pages)}"
        )
    found = pages[sheet or filled[0]]
    width = max((len(row.cells) for row in found), default=0)
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in found]


def _from_text(lines: list[str]) -> tuple[list[Row], bool]:
    content = [
        line
        for line in lines
        if line.strip() and not line.lstrip().startswith(delimited.COMMENTS)
    ]
    delimiter = delimited.find_delimiter(content[:300])
    rows, position = [], 0
    while position < len(lines):
        cells, taken = _record(lines, position, delimiter)
        if any(cells):
            rows.append(Row(position + 1, cells))
        position += taken
    if (
        len(rows) > 1
        and content
        and content[-1] is lines[-1]
        and not lines[-1].endswith("\n")
    ):
        *earlier, last = (row.cells for row in rows[-12:])
        fixed = len(earlier) > 10 and delimited.looks_cut(
            [cells[-1] for cells in earlier], last[-1]
        )
        if fixed or len(last) < len(earlier[-1]):
            last[-1] += (
                " (cut short?)"  # no longer a number, so the row is reported if this cell matters
            )
    return rows, delimiter is None


def _record(
    lines: list[str], position: int, delimiter: str | None
) -> tuple[list[str], int]:
    """The cells that start on a line, and how many lines they take: a quoted cell may hold line breaks."""
    first = lines[position]
    if delimiter is None:
        return delimited.split(first, None), 1
    if '"' not in first or first.lstrip().startswith(delimited.COMMENTS):
        return [cell.strip() for cell in first.split(delimiter)], 1
    reader = csv.reader(
        lines[position : position + 50], delimiter=delimiter, skipinitialspace=True
    )
    try:
        cells = [cell.strip() for cell in next(reader)]
    except csv.Error as error:
        raise InputError(f"line {position + 1}: {error}") from None
    # A quote that is never closed would swallow the rows below it without a word.
    inner = lines[position + 1 : position + reader.line_num]
    swallowed = (
        notation.count_numbers(delimited.split(line.partition('"')[0], delimiter)) >= 3
        for line in inner
    )
    if inner and ('"' not in inner[-1] or any(swallowed)):
        raise InputError(
            f"line {position + 1}: a quotation mark is opened and not closed"
        )
    return cells, reader.line_num
