"""Text in CSV files that a spreadsheet would take for a formula.

Spreadsheets compute a cell that starts with =, +, - or @, even behind white space, and
a formula can fetch an address or start a program. Such text reaches our tables from
users' files and their names. So we write it with an apostrophe in front, which makes it
plain text, and take the apostrophe off when we read the table again.
"""

import re
from collections.abc import Callable
from typing import Any

# Apostrophes may come first. Text that already looks escaped thus gets one more, and
# so comes back as it was.
_FORMULA_START = re.compile(r"'* *[=+\-@\t\r]")

# A user's own columns are held as text, so their numbers come in any notation.
_SIGNED_NUMBER = re.compile(
    r"""
    [ ]* [+-]
    [.,]? \d [\d., ]*      # digits, with any marks for decimals and thousands
    ([eEdD] [+-]? \d+)?    # an exponent, which Fortran marks with a D
    [ ]* %?
    """,
    re.VERBOSE,
)


def escape(table: Any) -> Any:
    """Return a DataFrame with an apostrophe before each would-be formula.

    This covers the names of the columns too. Numbers stay as they are, even if they are
    held as text.
    """
    return _change_text(table, _escape_text)


def unescape(table: Any) -> Any:
    """Return a DataFrame without the apostrophes that `escape` has added."""
    return _change_text(table, _unescape_text)


def _needs_apostrophe(text: str) -> bool:
    """Return whether a text starts as a formula does, and is not a number."""
    return bool(_FORMULA_START.match(text)) and not _SIGNED_NUMBER.fullmatch(text)


def _escape_text(text: str) -> str:
    """Put an apostrophe before a text that needs one."""
    if _needs_apostrophe(text):
        return f"'{text}"
    return text


def _unescape_text(text: str) -> str:
    """Take off an apostrophe that `_escape_text` would have added."""
    if text.startswith("'") and _needs_apostrophe(text[1:]):
        return text[1:]
    return text


def _change_text(table: Any, change: Callable[[str], str]) -> Any:
    """Return a copy of a DataFrame, with a change made to each text and column name."""

    def change_if_text(cell: Any) -> Any:
        """Change a text, and leave a number or a gap."""
        return change(cell) if isinstance(cell, str) else cell

    changed = table.rename(columns=change_if_text)

    # Columns are taken by position, since a user's table may repeat a name. One that
    # needs no change keeps its type, on which the digits that are written depend.
    for position, dtype in enumerate(table.dtypes):
        may_hold_text = dtype.kind == "O"
        if may_hold_text:
            cells = table.iloc[:, position].tolist()
            new_cells = [change_if_text(cell) for cell in cells]
            if new_cells != cells:
                changed.isetitem(position, new_cells)
    return changed
