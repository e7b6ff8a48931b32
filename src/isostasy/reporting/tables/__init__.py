"""Lay out the tables of a run, and write them as CSV, Markdown and LaTeX.

A table is first described apart from any format, as a `LaidOutTable`. The files and the
web pages all render that description, and so show the same cells.

description
    The parts of that description.
side_by_side
    Lays out any table of ours, with the published values beside ours.
plain, layouts
    Lay out our values alone, as a paper prints its own.
captions
    Names the inputs behind a table.
numbers
    Rounds the values.
markdown, latex, latex_text
    Render a description.
files
    Writes the three files of each table.
"""

from collections.abc import Mapping

import pandas as pd

from isostasy.reporting.tables import numbers
from isostasy.reporting.tables.description import MARK, LaidOutTable
from isostasy.reporting.tables.files import read_cells
from isostasy.reporting.tables.side_by_side import lay_out

__all__ = ["MARK", "LaidOutTable", "lay_out", "read_cells"]

Printed = Mapping[tuple[str, str], tuple[str, float]]


def printed(published: pd.DataFrame, name: str) -> Printed:
    """Return the published value and the period's, by row and column of one table."""
    records = published[published["table"] == name].to_dict("records")
    return {
        (cell["row"], cell["column"]): (cell["published"], cell["period_computed"])
        for cell in records
    }


def cells(
    frame: pd.DataFrame, published: Printed
) -> list[list[tuple[str, str | None, str | None]]]:
    """Return the text of each cell, that of the period, and the published value."""
    rows = []
    for record in frame.to_dict("records"):
        label = str(record[frame.columns[0]])
        row: list[tuple[str, str | None, str | None]] = []
        for column in record:
            value, period = published.get((label, column), (None, None))
            run = numbers.format_cell(record, column)
            row.append((run, numbers.format_value(period), value))
        rows.append(row)
    return rows
