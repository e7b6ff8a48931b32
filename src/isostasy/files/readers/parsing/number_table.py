"""A long table of numbers, read a block of rows at a time."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_DEGREE
from isostasy.files.readers.parsing.delimited import (
    COMMENTS,
    SPREADSHEET_ERRORS,
    find_delimiter,
    require_whole_last_line,
    split,
)
from isostasy.files.readers.parsing.headers import join_names
from isostasy.files.readers.parsing.notation import count_numbers, number
from isostasy.numerics.harmonics import Array

_GAPS = ("", "NA", "N/A", "#N/A", "NULL")

_BLOCK_ROWS = 20_000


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
