"""Round the values of a table, and write them as they are printed in a journal."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from isostasy.reporting import headings

MINUS = "\N{MINUS SIGN}"

SUPERSCRIPTS = dict(zip("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", strict=True))
"""The raised form of each character of an exponent."""

_SIGNIFICANT_DIGITS = 3

# Outside these sizes, a number is shorter and easier to read with a power of ten.
_SMALLEST_PLAIN = 1e-4
_LARGEST_PLAIN = 1e6

_FEWEST_CELLS_TO_CORRELATE = 3
"""Any two points lie on a line, so their correlation is ±1 whatever the data are."""

_NUMBER = re.compile(r"-?\d+(\.\d*)?(e[+-]?\d+)?")


def format_value(value: Any, decimals: int | None = None) -> str:
    """Return a value as text, with so many ``decimals`` or three significant digits.

    The digits before the point are all kept. A missing value gives an empty text.

    >>> [format_value(value) for value in (3.14159, 1234.5, -2.5e-7, math.nan, True)]
    ['3.14', '1234', '−2.50×10⁻⁷', '', 'yes']
    >>> format_value(0.04288, decimals=4), format_value(-0.04, decimals=1)
    ('0.0429', '0.0')
    """
    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return _format_text(str(value))
    if math.isinf(value):
        return "∞" if value > 0 else f"{MINUS}∞"

    # The "z" of a format drops the sign of a value that rounds to zero.
    if decimals is not None:
        return _format_text(f"{value:z.{decimals}f}")
    if value.is_integer() and abs(value) < _LARGEST_PLAIN:
        return _format_text(f"{value:z.0f}")
    if not _SMALLEST_PLAIN <= abs(value) < _LARGEST_PLAIN:
        return _format_text(f"{value:.{_SIGNIFICANT_DIGITS - 1}e}")
    leading_place = math.floor(math.log10(abs(value)))
    return format_value(value, max(0, _SIGNIFICANT_DIGITS - 1 - leading_place))


def _format_text(text: str) -> str:
    """Typeset a text that is a number or a truth value, and return any other as is."""
    if text in ("True", "False"):
        return "yes" if text == "True" else "no"
    if not _NUMBER.fullmatch(text):
        return text

    mantissa, _, exponent = text.partition("e")
    mantissa = mantissa.replace("-", MINUS)
    if not exponent:
        return mantissa
    raised = "".join(SUPERSCRIPTS[character] for character in str(int(exponent)))
    return f"{mantissa}×10{raised}"


def count_decimals(printed: str) -> int:
    """Return how many digits follow the point of a printed number."""
    return len(printed.partition(".")[2])


def format_cell(row: Mapping[Any, Any], column: str) -> str:
    """Return the text of a cell for which no paper sets the digits.

    ``row`` maps each column of the table to its value.
    """
    value = row[column]
    if isinstance(value, str):
        return format_value(headings.MODELS.get(value) or headings.with_dashes(value))
    if not isinstance(value, float) or not math.isfinite(value):
        return format_value(value)

    cell_count = row.get("cells", math.inf)
    if column == "correlation" and cell_count < _FEWEST_CELLS_TO_CORRELATE:
        return ""
    if column.startswith("within_"):
        return f"{value:.0%}"

    # The statistics of one field all get the decimals of its RMS.
    is_statistic = column in ("min", "max", "mean", "std")
    if is_statistic and _SMALLEST_PLAIN < row.get("rms", 0) < _LARGEST_PLAIN:
        return format_value(value, count_decimals(format_value(row["rms"])))
    return format_value(value, headings.decimals(column))
