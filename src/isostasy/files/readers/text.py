"""Numbers in text tables, however they were typed or exported."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_DEGREE
from isostasy.files.readers.names import join_names
from isostasy.numerics.harmonics import Array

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
_SPELLING = str.maketrans(
    {"D": "e", "d": "e", "−": "-", "–": "-", "'": None, '"': None}
)
_NUMBER = re.compile(
    r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?(nan|inf)", re.ASCII | re.IGNORECASE
)
PLUS_MINUS = r"(?:±|\+/?-)"
_DECIMAL, _SIDE = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)", r"(?i:north|south|east|west|[NSEW])"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-+−–]?)(?P<deg>{_DECIMAL})
    (?: (?:\s*[°º˚:]\s*|d\s*(?=[\d.]+[m'])|\s+) (?P<min>{_DECIMAL})
        (?: (?:\s*['′’m:]\s*|\s+) (?P<sec>{_DECIMAL}) (?:\s*(?:["″”]|''|′′|’’)|s)? | \s*['′’m] )?
      | \s*(?:[°º˚]|deg) )?
    \s*(?P<after>{_SIDE})?""",
    re.VERBOSE | re.ASCII,
)
_MEASUREMENT = re.compile(
    rf"([-+−–]?{_DECIMAL})\s*(km|m|ft)?(?:\s*\(?{PLUS_MINUS}\s*({_DECIMAL})\s*(km|m|ft)?\)?)?"
)
_GAPS = ("", "NA", "N/A", "#N/A", "NULL")
_BLOCK_ROWS = 20_000


def number(token: str, decimal_comma: bool = False) -> float | None:
    """The value of a token, Fortran exponents included; None if it is not a number.

    >>> number("-4.8D-04"), number("1,5", decimal_comma=True), number("1_000")
    (-0.00048, 1.5, None)
    """
    token = token.strip().translate(_SPELLING)
    if decimal_comma:
        token = token.replace(",", ".")
    return float(token) if _NUMBER.fullmatch(token) else None


def coordinate(token: str, hemispheres: str) -> float | None:
    """Degrees, decimal or with minutes and seconds, and with or without one of the letters ``EW`` or ``NS``.

    >>> coordinate("12.5° W", "EW"), coordinate("S 0°30'36\\"", "NS"), coordinate("-0:30", "EW")
    (-12.5, -0.51, -0.5)
    >>> coordinate("-12.5 W", "EW"), coordinate("12 N", "EW"), coordinate("12°61'", "EW")
    (None, None, None)
    """
    if _NUMBER.fullmatch(token):
        return float(token)
    match = _ANGLE.fullmatch(
        token.strip().strip("\"'") if token[:1] in "\"'" else token.strip()
    )
    if match is None:
        return (
            None
            if re.search(r"\d['\"]+\d", token)
            else number(token, decimal_comma=True)
        )
    letter = (match["before"] or match["after"] or "")[:1].upper()
    parts = [
        float(part.replace(",", "."))
        for part in match.group("deg", "min", "sec")
        if part
    ]
    negative = match["sign"] not in ("", "+")
    if letter and (
        letter not in hemispheres or negative or (match["before"] and match["after"])
    ):
        return None
    value = sexagesimal(*parts)
    return -value if value and (negative or letter in ("W", "S")) else value


def sexagesimal(*parts: float) -> float | None:
    """Degrees from degrees, minutes and seconds. Only the last may have a fraction."""
    if any(part % 1 for part in parts[:-1]) or not all(
        0 <= part <= 60 for part in parts[1:]
    ):
        return None
    return sum(part / 60**place for place, part in enumerate(parts))


def measurement(token: str) -> tuple[float, float | None, str | None] | None:
    """A value, with the uncertainty and the unit of length that its cell may hold.

    >>> measurement("70.2 ± 1.1 km"), measurement("-35000m"), measurement("30-35")
    ((70.2, 1.1, 'km'), (-35000.0, None, 'm'), None)
    """
    if (value := number(token, decimal_comma=True)) is not None:
        return value, None, None
    match = _MEASUREMENT.fullmatch(token.strip())
    if (
        not match
        or (value := number(match[1], True)) is None
        or (match[2] and match[4] and match[2] != match[4])
    ):
        return None
    return value, number(match[3] or "", True), match[2] or match[4]


def is_number(cell: str) -> bool:
    """Whether a cell is a number, a coordinate or a measurement. A station such as S12 is none."""
    if _NUMBER.fullmatch(cell):
        return True
    if re.fullmatch(r"[NSEW]\d+|\d+[nsewm]", cell):
        return False
    return coordinate(cell, "EWNS") is not None or measurement(cell) is not None


def count_numbers(cells: Iterable[str]) -> int:
    """How many cells are numbers."""
    return sum(map(is_number, cells))


def finite(token: str, line: int) -> float:
    """The value of a token that must be a finite number."""
    value = number(token, decimal_comma=True)
    if value is None or not math.isfinite(value):
        raise InputError(f"line {line}: '{token[:40]}' is not a finite number")
    return value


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


class NumberTable:
    """A stream of rows of numbers below any number of title lines.

    Attributes
    ----------
    preamble
        The cells of each line before the first row of numbers.
    """

    def __init__(self, lines: Iterable[str], first_line: int = 1) -> None:
        numbered = enumerate(lines, first_line)
        sample = list(islice(numbered, 400))
        self._delimiter = find_delimiter(
            [text for _, text in sample if not text.lstrip().startswith(COMMENTS)]
        )
        self._width: int | None = None
        rows = [self._cells(text) for _, text in sample]
        counts = [count_numbers(cells) for cells in rows]
        start = next(
            (
                i
                for i, cells in enumerate(rows)
                if len(cells) >= 3 and count_numbers(cells[:2]) == 2
            ),
            None,
        )
        if start is None:
            raise InputError(
                "has no rows of three or more numbers in its first 400 lines"
            )
        if (
            start
            and len(rows[start - 1]) == len(rows[start])
            and counts[start - 1] >= 2
        ):
            start -= 1  # a damaged first row, which is no title
        # Columns of remarks to the right of the numbers are left out.
        widest = max(counts[start:])
        if widest >= 3 and all(
            count_numbers(cells[:widest]) == widest < len(cells)
            for cells in rows[start + 1 :]
            if cells
        ):
            self._width = widest if any(rows[start + 1 :]) else None
        titles = (
            text.strip().lstrip("#%!/> ") for _, text in sample[:start] if text.strip()
        )
        names = (split(title, self._delimiter) for title in titles)
        self.preamble = [
            (cells if self._delimiter else join_names(cells))[: self._width]
            for cells in names
        ]
        self._rows = chain(sample[start:], numbered)
        commas = [cell for cells in rows[start:] for cell in cells if "," in cell]
        if (
            commas
            and all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in commas)
            and len(commas) < sum(counts[start:])
        ):
            raise InputError(
                f"the comma in '{commas[0]}' may mark decimals or thousands; save the numbers with a decimal point"
            )

    def _cells(self, text: str) -> list[str]:
        if text.lstrip().startswith(COMMENTS) and not text.lstrip().startswith(
            SPREADSHEET_ERRORS
        ):
            return []
        cells = split(re.split(r"\s#\s", text.strip())[0], self._delimiter)[
            : self._width
        ]
        if len(cells) == 2 and self._delimiter and text.count(self._delimiter) >= 2:
            cells.append("")
        # A grid's value may be a gap, as pandas, R and spreadsheets write one.
        return (
            [*cells[:2], "nan"]
            if len(cells) == 3 and cells[2] in _GAPS and count_numbers(cells) == 2
            else cells
        )

    def take_header_row(self) -> list[float]:
        """Remove and return the first row if it holds constants rather than a degree and an order."""
        first = next(self._rows)
        values = [number(cell, True) for cell in self._cells(first[1])]
        degree, order = values[0] or 0, values[1] or 0
        following = list(islice(self._rows, 1))
        self._rows = chain(following, self._rows)
        is_longer = any(
            0 < len(self._cells(text)) < len(values) for _, text in following
        )
        is_no_index = max(degree, order) > 10 * MAX_DEGREE or degree % 1 or order % 1
        if (max(degree, order) > 360 and is_no_index) or (degree > 2 and is_longer):
            return [value for value in values if value is not None]
        self._rows = chain([first], self._rows)
        return []

    def pair_above(self) -> list[float]:
        """The last line of just two numbers among the titles, such as GM and a radius."""
        titles = (
            [number(word) for word in re.split(r"[\s,;]+", " ".join(cells))]
            for cells in self.preamble
        )
        pairs = [
            [value for value in values if value]
            for values in titles
            if len(values) == 2 and all(values)
        ]
        return pairs[-1] if pairs else []

    def peek(self, count: int = _BLOCK_ROWS) -> Array:
        """The first two columns of the next rows, as far as they are numbers, without consuming them."""
        block = list(islice(self._rows, count))
        self._rows = chain(block, self._rows)
        pairs = (
            [number(cell, True) for cell in self._cells(text)[:2]] for _, text in block
        )
        return np.array(
            [pair for pair in pairs if len(pair) == 2 and None not in pair], float
        )

    def blocks(self) -> Iterator[tuple[Array, Array]]:
        """Line numbers and values, some thousands of rows at a time. All rows must be equally long."""
        width = 0
        recent: list[str] = []
        while block := list(islice(self._rows, _BLOCK_ROWS)):
            recent = [*recent, *(text for _, text in block[-40:] if self._cells(text))][
                -40:
            ]
            numbers, values = self._quickly(block) or self._carefully(block, width)
            if not values.size:
                continue
            if width and values.shape[1] != width:
                self._carefully(block, width)
            width = values.shape[1]
            if not block[-1][1].endswith("\n") and recent[-1] == block[-1][1]:
                require_whole_last_line(
                    recent[:-1], recent[-1], block[-1][0], self._delimiter
                )
            yield numbers, values

    def _quickly(self, block: list[tuple[int, str]]) -> tuple[Array, Array] | None:
        texts = [text.replace("D", "e") for _, text in block]
        if not texts[0].strip() or self._width:
            return None
        try:
            values = np.loadtxt(
                texts, delimiter=self._delimiter, comments=None, ndmin=2
            )
        except ValueError:
            return None
        return (
            (np.arange(len(block)) + float(block[0][0]), values)
            if len(values) == len(block)
            else None
        )

    def _carefully(
        self, block: list[tuple[int, str]], width: int
    ) -> tuple[Array, Array]:
        numbers, rows = [], []
        for line, text in block:
            cells = self._cells(text)
            if not cells or cells in self.preamble:
                continue
            values = [number(cell, decimal_comma=True) for cell in cells]
            if None in values:
                raise InputError(
                    f"line {line}: '{cells[values.index(None)][:40]}' is not a number"
                )
            width = width or len(values)
            if len(values) != width:
                raise InputError(
                    f"line {line}: {len(values)} columns, where the rows before have {width}"
                )
            numbers.append(line)
            rows.append(values)
        return np.array(numbers, float), np.array(rows, float)
