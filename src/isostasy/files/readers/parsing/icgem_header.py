"""The header that ICGEM's models (.gfc) and grids (.gdf) share.

ICGEM is the International Centre for Global Earth Models. Its files start with free
text, such as a citation, and go on with one key and its value to a line:

    Pavlis et al.: An Earth Gravitational Model to Degree 2160
    begin_of_head
    modelname               EGM2008
    earth_gravity_constant  0.3986004415E+15
    radius                  0.63781363E+07    (a remark may follow)
    norm                    fully_normalized
    end_of_head

Many files lack ``begin_of_head``. Nothing then marks the end of the free text, and a
sentence of it may begin with a key, as in "radius 6371 km was used for the relief".
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from isostasy.errors import InputError
from isostasy.files.readers.parsing import notation

MAX_HEADER_LINES = 5000
"""Lines that are searched for the end of a header. Real ones have a few hundred."""

_NUMERIC_KEYS = ("radius", "gravity_constant", "max_degree")

# The keys whose value is one of a few terms, in the spellings that occur.
_KNOWN_TERMS = {
    "norm": r"fully[_ ]normali[sz]ed|unnormali[sz]ed",
    "tide_system": r"tide[_ -]free|(zero|mean)[_ -]tide",
    "format": r"icgem[12]\.0",
}

_REMARK_MARKS = ("(", "[", "#")


@dataclass
class Header:
    """The keys of a header and their values.

    Attributes
    ----------
    values
        For each key, in lower case, the values of its lines in their order. A value is
        the one word after the key. Any key that ends in ``gravity_constant``, such as
        ``earth_gravity_constant``, is listed under that ending.
    length
        The number of lines before the first row of data.
    """

    values: dict[str, list[str]]
    length: int

    def get(self, key: str, default: str = "") -> str:
        """Return the last value of a key, or ``default`` if the header lacks it."""
        return self.values.get(key, [default])[-1]

    def number(self, key: str) -> float | None:
        """Return the number that a key has, or None. Refuse two different numbers."""
        words = self.values.get(key, [])
        numbers = {notation.number(word, decimal_comma=True) for word in words}
        numbers.discard(None)
        if len(numbers) > 1:
            raise InputError(f"the header gives '{key}' more than one value")
        return numbers.pop() if numbers else None


def read_header(lines: Iterator[str]) -> Header:
    """Read a header, and leave ``lines`` at the first row after ``end_of_head``."""
    # A line that reads like a sentence may be free text, or a value with a remark. It
    # counts only for a key that has no plain line.
    from_plain_lines: dict[str, list[str]] = defaultdict(list)
    from_sentences: dict[str, list[str]] = defaultdict(list)

    for line_number, line in enumerate(islice(lines, MAX_HEADER_LINES), start=1):
        if not line.strip():
            continue
        first_word, *words = line.split()
        key = first_word.lower()
        if key.endswith("gravity_constant"):
            key = "gravity_constant"

        if key.startswith("end_of_head"):
            return Header(from_sentences | from_plain_lines, line_number)
        if key.startswith("begin_of_head"):
            # All that came before was free text.
            from_plain_lines.clear()
            from_sentences.clear()

        value = _value_of(key, words)
        if value is None:
            continue
        if _is_sentence(key, words):
            from_sentences[key].append(value)
        else:
            from_plain_lines[key].append(value)

    raise InputError(f"has no 'end_of_head' in its first {MAX_HEADER_LINES} lines")


def _is_sentence(key: str, words: list[str]) -> bool:
    """Tell whether the words after a key run on, beyond a value and its unit.

    Only the keys that change a model's numbers are held to this. A remark in brackets
    or after "#" does not make a sentence.
    """
    if key not in _NUMERIC_KEYS and key not in _KNOWN_TERMS:
        return False
    return len(words) > 2 and not words[1].startswith(_REMARK_MARKS)


def _value_of(key: str, words: list[str]) -> str | None:
    """Return the value among the words that follow a key, or None if there is none."""
    if key in _KNOWN_TERMS:
        # A term may be written as two words, as "fully normalized" is.
        term = re.match(_KNOWN_TERMS[key], " ".join(words), re.IGNORECASE)
        if term:
            return term[0].replace(" ", "_")
        if _is_sentence(key, words):
            return None
    return words[0] if words else None
