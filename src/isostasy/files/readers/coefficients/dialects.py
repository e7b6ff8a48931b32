"""Gravity models in text formats that differ from ICGEM's mainly in their keywords.

Each of these *dialects* has a header, and then one row for each degree and order:

    shm   GRCOF2  n  m  C  S  ...     GRACE's and GFZ's Level-2; GRCOEF in older files
    gmat  RECOEF  n  m  C  S          the .cof files of NASA's GMAT
    stk           n  m  C  S          the .grv files of the Systems Tool Kit

The header and the rows are translated into ICGEM's, and `icgem` reads the result.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from isostasy.errors import InputError
from isostasy.files.readers.coefficients import icgem
from isostasy.files.readers.coefficients.table import CoefficientTable
from isostasy.files.readers.parsing import icgem_header


class _Dialect(NamedTuple):
    """The regular expressions that describe a dialect. They ignore case.

    Attributes
    ----------
    row_start
        Matches what stands before the degree in a row of coefficients.
    ignored_line
        Matches the start of any other line that may stand among the rows.
    header_keys
        For each of ICGEM's keys, a pattern that is sought in the whole header. The
        last group that takes part in the match is the value.
    """

    row_start: str
    ignored_line: str
    header_keys: dict[str, str]


# A Level-2 header is YAML in newer files, where a constant's value stands some lines
# below its name. Older files have these two lines instead:
#
#     EARTH  GM  radius
#     SHM    degree  order  scale  fully normalized  exclusive permanent tide
_YAML_VALUE = r"\s*:(?s:.*?)\bvalue\s*:\s*(\S+)"
_LEVEL_2 = _Dialect(
    row_start=r"GRCO(F2|EF)\s",
    ignored_line=r"CMMNT|GRDOTA",  # comments and rates
    header_keys={
        "gravity_constant": rf"earth_gravity_param{_YAML_VALUE}|^EARTH +(\S+) +[\d.]",
        "radius": rf"mean_equator_radius{_YAML_VALUE}|^EARTH +[\d.]\S+ +(\S+)",
        "max_degree": r"^ *degree *: *(\d+)|^SHM +(\d+)",
        "norm": r"(?:^ *normalization *:|^SHM ).*?\b(un|fully)",
        "tide_system": r"(?:permanent_tide_flag *:|^SHM ).*?(inclusive|exclusive)",
    },
)

# GMAT's header is one line. Its first fields may touch, so the last three are counted
# from its end. The last one is 1 if the model is normalised:
#
#     POTFIELD  degree  order  flag  GM  radius  1.0
_GMAT = _Dialect(
    row_start=r"RECOEF",
    ignored_line=r"C|END",  # comments and the last line
    header_keys={
        "max_degree": r"^POTFIELD *(\d{1,3})",
        "gravity_constant": r"^POTFIELD.* (\S+) +\S+ +\S+ *$",
        "radius": r"^POTFIELD.* (\S+) +\S+ *$",
        "norm": r"^POTFIELD.* ([01])\S* *$",
    },
)

# STK's header has a keyword and its value on each line. Its rows have no keyword.
_STK = _Dialect(
    row_start=r"(?=\d+\s+\d+\s+\S)",
    ignored_line=r"[a-z]",  # any keyword, such as "END Coefficients"
    header_keys={
        "modelname": r"^\s*Model\s+(\S+)",
        "max_degree": r"^\s*Degree\s+(\d+)",
        "gravity_constant": r"^\s*Gm\s+(\S+)",
        "radius": r"^\s*RefDistance\s+(\S+)",
        "norm": r"^\s*Normalized\s+(\w+)",
        "tide_system": r"^\s*IncludesPermTide\s+(\w+)",
    },
)

DIALECTS = {"shm": _LEVEL_2, "gmat": _GMAT, "stk": _STK}
"""The dialects, by the key that `formats` gives to each."""

# For two of ICGEM's keys, what the words of the dialects mean.
_TRANSLATIONS = {
    "norm": {
        "fully": "4pi",
        "1": "4pi",
        "yes": "4pi",
        "true": "4pi",
        "un": "unnorm",
        "0": "unnorm",
        "no": "unnorm",
        "false": "unnorm",
    },
    "tide_system": {
        "inclusive": "zero_tide",
        "yes": "zero_tide",
        "exclusive": "tide_free",
        "no": "tide_free",
    },
}

# The places where two fields of fixed width touch.
_BETWEEN_TOUCHING_FIELDS = re.compile(
    r"""
      (?<=\d) (?=-[\d.])            # before a negative number
    | (?<=^\d{3}) (?=\d{3}\b)       # between a degree and an order of three digits
    """,
    re.VERBOSE,
)


def read(
    kind: str, lines: Iterator[str], lmax: int | None, epoch: float | None
) -> CoefficientTable:
    """Read a model from all the lines of its file. ``kind`` is a key of `DIALECTS`.

    Rates are not evaluated, so a file that has them is refused if ``epoch`` is given.
    """
    dialect = DIALECTS[kind]

    # The header ends at the first row of coefficients.
    row_start = _at_line_start(dialect.row_start)
    first_lines = list(islice(lines, icgem_header.MAX_HEADER_LINES))
    header_lines = []
    for line in first_lines:
        if row_start.match(line):
            break
        header_lines.append(line)
    header = _translate_header(header_lines, dialect)

    remaining_lines = chain(first_lines[header.length :], lines)
    rows = _translate_rows(remaining_lines, dialect, refuse_rates=epoch is not None)
    return icgem.read_rows(rows, header, lmax, epoch=None)


def _at_line_start(pattern: str) -> re.Pattern[str]:
    """Compile a pattern so that it matches after any indentation, in either case."""
    return re.compile(rf"\s*(?:{pattern})", re.IGNORECASE)


def _translate_header(lines: list[str], dialect: _Dialect) -> icgem_header.Header:
    """Return the ICGEM header that says what these lines say."""
    text = "".join(lines)
    values = {}
    for key, pattern in dialect.header_keys.items():
        match = re.search(pattern, text, re.IGNORECASE | re.MULTILINE)
        if match is None:
            continue
        word = match[match.lastindex or 0]
        translations = _TRANSLATIONS.get(key, {})
        values[key] = [translations.get(word.lower(), word)]
    return icgem_header.Header(values, len(lines))


def _translate_rows(
    lines: Iterable[str], dialect: _Dialect, *, refuse_rates: bool
) -> Iterator[str]:
    """Yield one line of ICGEM's for each line, so that messages count lines rightly."""
    row_start = _at_line_start(dialect.row_start)
    ignored_line = _at_line_start(dialect.ignored_line)
    for line in lines:
        if refuse_rates and line.startswith("GRDOTA"):
            raise InputError(
                "has rates, which 'epoch' evaluates only in ICGEM's format"
            )

        keyword = row_start.match(line)
        if keyword:
            yield _as_gfc_row(line[keyword.end() :])
        elif ignored_line.match(line):
            yield "\n"
        else:
            # ICGEM's reader skips a blank line or a comment, and refuses the rest.
            yield line


def _as_gfc_row(numbers: str) -> str:
    """Return the row ``gfc`` for the part of a line that starts with the degree."""
    cells = _BETWEEN_TOUCHING_FIELDS.sub(" ", numbers.strip()).split()

    # GMAT leaves out the S of order 0.
    if len(cells) == 3 and cells[1] == "0":
        cells.append("0")

    # A missing line end is kept, as the sign that the file may have been cut short.
    line_end = "\n" if numbers.endswith("\n") else ""
    return " ".join(["gfc", *cells]) + line_end
