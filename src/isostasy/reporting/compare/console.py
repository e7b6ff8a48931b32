"""The summary of the differences between two runs, as plain text."""

import textwrap
from itertools import zip_longest
from pathlib import Path

import pandas as pd

from isostasy.reporting.compare import summary
from isostasy.reporting.compare.differences import Differences

# A section shows at most this many rows, so that all of them fit a screen or two.
_MOST_ROWS = 12

# In characters: the width of a paragraph, and that at which a cell goes on in the next
# line. A cell that is longer than its lines is cut short.
_WIDTH = 88
_CELL_WIDTH = 44
_CELL_LINES = 3

_INDENT = "  "


def to_text(differences: Differences) -> str:
    """Return the two runs, and the counts and main rows of each section."""
    lines = []
    for letter, run in differences.runs.items():
        lines.append(
            f"{letter}: {shorten_path(run.folder)} ({summary.describe_run(run)})"
        )
    lines += summary.headlines(differences)

    for section in summary.summarise(differences):
        lines += ["", section.title]
        for sentence in section.sentences:
            lines += textwrap.wrap(
                sentence, _WIDTH, initial_indent=_INDENT, subsequent_indent=2 * _INDENT
            )
        if len(section.main_rows):
            lines += _align(section.main_rows.head(_MOST_ROWS))
        if len(section.main_rows) > _MOST_ROWS:
            lines.append(f"{_INDENT}and {len(section.main_rows) - _MOST_ROWS} more")
    return "\n".join(lines)


def shorten_path(folder: Path) -> Path:
    """Return a path from the working folder, if it lies within that."""
    if folder.is_relative_to(Path.cwd()):
        return folder.relative_to(Path.cwd())
    return folder


def _align(table: pd.DataFrame) -> list[str]:
    """Return the lines of a table of text, with its numbers flush right."""
    table = summary.without_empty_columns(table)

    # Break the long cells. Each row then takes as many lines as its longest cell.
    rows: list[list[str]] = []
    for cells in [table.columns, *table.to_numpy()]:
        wrapped = [
            textwrap.wrap(cell, _CELL_WIDTH, max_lines=_CELL_LINES, placeholder=" …")
            for cell in cells
        ]
        rows += map(list, zip_longest(*wrapped, fillvalue=""))

    # Pad each column to its widest line.
    for index, column in enumerate(table.columns):
        width = max(len(row[index]) for row in rows)
        pad = str.rjust if summary.holds_numbers(table[column]) else str.ljust
        for row in rows:
            row[index] = pad(row[index], width)
    return [(_INDENT + "  ".join(row)).rstrip() for row in rows]
