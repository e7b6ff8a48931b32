"""Split lines of text into cells, and notice a file that ends in the middle of one."""

import csv
import re
from collections.abc import Sequence

from isostasy.errors import InputError
from isostasy.files.readers.parsing.gaps import is_gap_word
from isostasy.files.readers.parsing.notation import count_numbers

COMMENTS = ("#", "%", "!", "//", ">")
"""What a line of comment starts with. The last parts the segments of GMT's tables."""

SPREADSHEET_ERRORS = (
    "#N/A",
    "#REF!",
    "#VALUE!",
    "#DIV/0!",
    "#NUM!",
    "#NAME?",
    "#NULL!",
)
"""Cells that start as a comment does, but are none."""

ROWS_TO_COMPARE = 40
"""So many numbers of one format show that the last one should have it too."""

_DELIMITERS = (";", "\t", "|", ",")

# A row has a position and a value, or a degree, an order and a coefficient.
_FEWEST_NUMBERS = 3

# Fewer numbers than this could share a format by chance.
_FEWEST_TO_COMPARE = 3


def split(line: str, delimiter: str | None) -> list[str]:
    """Return the cells of one line, without any empty ones at its end.

    A delimiter of None means white space. A cell in double quotes may hold it.
    """
    if delimiter is None:
        if '"' not in line:
            return line.split()
        cells = re.findall(r'"([^"]*)"|(\S+)', line)
        return [quoted or bare for quoted, bare in cells]

    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def find_delimiter(sample: Sequence[str]) -> str | None:
    """Return the delimiter under which the most lines hold three numbers or more.

    None means white space.
    """
    rows_by_delimiter = {}
    for delimiter in _DELIMITERS:
        lines = [line for line in sample if delimiter in line]
        rows_by_delimiter[delimiter] = _count_rows(lines, delimiter)
    best = max(_DELIMITERS, key=lambda delimiter: rows_by_delimiter[delimiter])
    rows = rows_by_delimiter[best]

    # White space also splits most rows of a delimited file, and can find more numbers
    # in one that has empty cells. So it must do twice as well to win.
    if rows and 2 * rows >= _count_rows(sample, None):
        return best
    return None


def _count_rows(lines: Sequence[str], delimiter: str | None) -> int:
    """Count the lines that are rows of numbers under a delimiter."""
    counts = [count_numbers(split(line, delimiter)) for line in lines]
    return sum(count >= _FEWEST_NUMBERS for count in counts)


def looks_cut(earlier: Sequence[str], last: str) -> bool:
    """Return whether a number is only the start of one in the earlier ones' format.

    >>> looks_cut(["1.50e-09"] * 3, "2.25e-0"), looks_cut(["1.5", "2.25", "3.5"], "4")
    (True, False)
    """
    if len(earlier) < _FEWEST_TO_COMPARE or count_numbers(earlier) < len(earlier):
        return False

    formats = {_format_of(number) for number in earlier}
    if len(formats) > 1:
        return False
    shared_format = formats.pop()
    last_format = _format_of(last)
    return last_format != shared_format and shared_format.startswith(last_format)


def _format_of(number: str) -> str:
    """Return the pattern after a number's whole part: .00e000 for 1.25e-09."""
    after_whole_part = re.sub(r"^[+-]?\d*", "", number)
    return re.sub(r"[\d+-]", "0", after_whole_part).lower().replace("d", "e")


def require_whole_last_line(
    earlier: Sequence[str], last: str, line: int, delimiter: str | None = None
) -> None:
    """Refuse a file that stops in the middle of a number of a fixed format.

    ``last`` is its last line, which has no line end, and ``line`` that line's number.
    """

    def last_cell(text: str) -> str:
        cells = split(text, delimiter)
        return cells[-1] if cells else ""

    cells = [cell for cell in map(last_cell, earlier) if not is_gap_word(cell)]
    if looks_cut(cells, last_cell(last)):
        raise InputError(
            f"line {line}: the file ends in the middle of a number; it was cut short"
        )
