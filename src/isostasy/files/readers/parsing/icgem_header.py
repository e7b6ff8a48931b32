"""The header that ICGEM's models (.gfc) and grids (.gdf) share."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from isostasy.errors import InputError
from isostasy.files.readers.parsing import notation

MAX_HEADER_LINES = 5000

_NUMERIC_KEYS = ("radius", "gravity_constant", "max_degree")

_WORD_KEYS = {
    "norm": r"fully[_ ]normali[sz]ed|unnormali[sz]ed",
    "tide_system": r"tide[_ -]free|(zero|mean)[_ -]tide",
    "format": r"icgem[12]\.0",
}


@dataclass
class Header:
    """The distinct values given for each key, and the number of lines they took."""

    values: dict[str, list[str]]
    length: int

    def get(self, key: str, default: str = "") -> str:
        """The last value of a key."""
        return self.values.get(key, [default])[-1]

    def number(self, key: str) -> float | None:
        """A numeric value, which the header must not give in two ways."""
        found = {
            notation.number(value, decimal_comma=True)
            for value in self.values.get(key, [])
        } - {None}
        if len(found) > 1:
            raise InputError(f"the header gives '{key}' more than one value")
        return found.pop() if found else None


def read_header(lines: Iterator[str]) -> Header:
    """Consume the lines up to ``end_of_head``."""
    # Free text precedes the keys, and a sentence of it may begin with one. So a line that runs on after its value
    # counts only for a key that has no plain line.
    plain: dict[str, list[str]] = defaultdict(list)
    wordy: dict[str, list[str]] = defaultdict(list)
    for count, line in enumerate(islice(lines, MAX_HEADER_LINES), 1):
        key, *rest = line.split() or [""]
        key = (
            "gravity_constant"
            if key.lower().endswith("gravity_constant")
            else key.lower()
        )
        if key.startswith("end_of_head"):
            return Header(wordy | plain, count)
        if key.startswith("begin_of_head"):
            plain.clear()
            wordy.clear()
        runs_on = (
            len(rest) > 2
            and rest[1][0] not in "([#"
            and (key in _NUMERIC_KEYS or key in _WORD_KEYS)
        )
        known = (
            re.match(_WORD_KEYS[key], " ".join(rest), re.IGNORECASE)
            if key in _WORD_KEYS
            else None
        )
        if known or (rest and not (runs_on and key in _WORD_KEYS)):
            (wordy if runs_on else plain)[key].append(
                known[0].replace(" ", "_") if known else rest[0]
            )
    raise InputError(f"has no 'end_of_head' in its first {MAX_HEADER_LINES} lines")
