"""Lines of text split into cells, and files that end in the middle of one."""

import csv
import re
from collections.abc import Sequence

from isostasy.errors import InputError
from isostasy.files.readers.parsing.notation import count_numbers

COMMENTS = ("#", "%", "!", "//", ">")

SPREADSHEET_ERRORS = (
    "#N/A",
    "#REF!",
    "#VALUE!",
    "#DIV/0!",
    "#NUM!",
    "#NAME?",
    "#NULL!",
)


def split(line: str, delimiter: str | None) -> list[str]:
    """The cells of one line, without empty ones at its end. No delimiter means white space."""
    if delimiter is None:
        quoted = re.findall(r'"([^"]*)"|(\S+)', line) if '"' in line else None
        return (
            line.split()
            if quoted is None
            else [inside or bare for inside, bare in quoted]
        )
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def find_delimiter(sample: Sequence[str]) -> str | None:
    """The delimiter under which most lines hold at least three numbers."""

    def score(delimiter: str | None) -> int:
        rows = (
            split(line, delimiter)
            for line in sample
            if delimiter is None or delimiter in line
        )
        return sum(count_numbers(row) >= 3 for row in rows)

    scores = {delimiter: score(delimiter) for delimiter in (";", "\t", "|", ",", None)}
    # White space also splits most rows of a delimited file, and can find more numbers in one with gaps.
    marked = max((";", "\t", "|", ","), key=scores.__getitem__)
    return marked if scores[marked] and scores[marked] >= scores[None] / 2 else None


def looks_cut(earlier: Sequence[str], last: str) -> bool:
    """Whether a number is the beginning of one in the format that all the earlier ones share.

    >>> looks_cut(["1.50e-09"] * 3, "2.25e-0"), looks_cut(["1.5", "2.25", "3.5"], "4")
    (True, False)
    """

    def ending(token: str) -> str:
        return (
            re.sub(r"[\d+-]", "0", re.sub(r"^[+-]?\d*", "", token))
            .lower()
            .replace("d", "e")
        )

    endings = set(map(ending, earlier))
    numeric = count_numbers(earlier) == len(earlier) >= 3
    return (
        numeric
        and len(endings) == 1
        and ending(last) not in endings
        and endings.pop().startswith(ending(last))
    )


def require_whole_last_line(
    earlier: Sequence[str], last: str, line: int, delimiter: str | None = None
) -> None:
    """Refuse a file whose last line, which has no line end, stops in the middle of a fixed-format number."""
    *others, own = ((split(text, delimiter) or [""])[-1] for text in (*earlier, last))
    if looks_cut(others, own):
        raise InputError(
            f"line {line}: the file ends in the middle of a number; it was cut short"
        )
