"""The words and numbers that mark a gap among the values of a grid in text."""

import re
from collections.abc import Iterable

from isostasy.files.readers.parsing.notation import number

_GAP_WORD = re.compile(
    r"""
      \*+                           # Geosoft, GRASS, and an overflow in Fortran
    | [-–—]{1,3}
    | \#?n/?a | <na>                # R, pandas and spreadsheets
    | null | none | no_?data
    | [-+]?1\.\#(qnan|snan|ind)0*   # NaN, as Microsoft's C prints it
    | [-+]?nan\((ind|snan)\)
    """,
    re.VERBOSE | re.IGNORECASE,
)

# What a header calls its marker. After the second kind of word, a number could also be
# a count, as in "missing values: 12".
_MARKER_KEY = r"""
    no[ _-]?data([ _]value)? | (null|dummy)([ _]?value)?
    | _?(missing|fill|gap|blank|blanking|nan)[ _]?(value|marker|flag)
"""
_GAP_KEY = r"""
    (missing|undefined|null|dummy|no[ _-]?data)([ _](values|data))? | gaps | dummies
"""
_MARKER = r"""["']? (?P<marker> [^\s"',;()=:]*[^\s"',;()=:.] ) ["']?"""
_IS = r"( \s*[=:] | \s+(is|are) (\s(marked|given|set|flagged))? (\s(as|by|to))? )? \s*"
_MEANS = r"\s* ( [=:] | \s(is|means|marks|denotes|indicates|for)\s ) \s*"

_FLAGS = re.VERBOSE | re.IGNORECASE
_SURE_DECLARATION = re.compile(rf"\b({_MARKER_KEY})\b {_IS} {_MARKER}", _FLAGS)
_LIKELY_DECLARATIONS = (
    re.compile(rf"\b({_GAP_KEY})\b {_IS} {_MARKER}", _FLAGS),
    re.compile(rf"(?<![^\s(]) {_MARKER} {_MEANS} ({_GAP_KEY})\b", _FLAGS),
)

# The usual markers, which are neither counts nor measurements: -999, 99999.0, 1e30.
_UNMISTAKABLE = re.compile(
    r"[-+]?9{3,}(\.[09]*)?|-99(\.[09]*)?|-3276[78]|.*e\+?[1-9]\d"
)

# A longer line is no declaration, and would be slow to search.
_LONGEST_DECLARATION = 300


def is_gap_word(cell: str) -> bool:
    """Return whether a cell is one of the usual words for a gap, or is empty.

    >>> is_gap_word("*"), is_gap_word("NULL"), is_gap_word("1.#QNAN"), is_gap_word("1*")
    (True, True, True, False)
    """
    return not cell or bool(_GAP_WORD.fullmatch(cell))


def declared_markers(titles: Iterable[str]) -> set[str]:
    """Return the words and numbers that the lines above a table declare to be gaps.

    >>> declared_markers(["NODATA_value -1", "missing values: 12"])
    {'-1'}
    >>> declared_markers(["Depth in km (9999 = no data)"])
    {'9999'}
    """
    markers: set[str] = set()
    for title in titles:
        if len(title) > _LONGEST_DECLARATION:
            continue
        markers.update(match["marker"] for match in _SURE_DECLARATION.finditer(title))
        for declaration in _LIKELY_DECLARATIONS:
            for match in declaration.finditer(title):
                marker = match["marker"]
                if number(marker) is None or _UNMISTAKABLE.fullmatch(marker.lower()):
                    markers.add(marker)
    return markers
