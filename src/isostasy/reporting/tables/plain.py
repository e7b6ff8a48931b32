"""Lay out our values alone, in the rows, columns and digits that a paper prints."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from isostasy.reporting import headings
from isostasy.reporting.tables import numbers
from isostasy.reporting.tables.description import Cell, LaidOutTable, Row
from isostasy.reporting.tables.layouts import Layout

_END_OF_RANGE = re.compile(r"(?<=\d[-–])180\b")


def lay_out(
    frame: pd.DataFrame,
    printed: pd.DataFrame,
    layout: Layout,
    degree: int,
    inputs: Sequence[str],
) -> tuple[pd.DataFrame, LaidOutTable]:
    """Take the values that a paper prints from a table of ours, and lay them out.

    Parameters
    ----------
    frame
        Our table, whose first column names its rows. It may have more rows and columns
        than the paper, or lack those beyond the run's degree.
    printed
        The published values of this table, as rows of `read_published`.
    layout
        The title and the headings.
    degree
        The highest degree of our values, at which their ranges of degrees end.
    inputs
        Sentences for the caption that say what the values were computed from.

    Returns
    -------
    values, table
        The part of ``frame`` that the paper prints, unrounded, and that part in print.
    """
    # Keep each value once, in the paper's order, under the names that this run has.
    printed = printed[printed["reading_of"] == ""].sort_values("source", kind="stable")
    printed = printed.assign(
        our_row=[_end_at(degree, row) for row in printed["row"]],
        our_column=[_end_at(degree, column) for column in printed["column"]],
    )
    values = _select(frame, printed["our_row"], printed["our_column"])

    paper_columns = dict(zip(printed["our_column"], printed["column"], strict=True))
    columns = [layout.first_column]
    for name in values.columns:
        column = layout.columns[paper_columns[name]]
        columns.append(replace(column, heading=_end_at(degree, column.heading)))

    # Round each value as the paper does. One that it leaves out follows its column.
    decimals = printed["published"].map(numbers.count_decimals)
    by_cell = decimals.groupby([printed["our_row"], printed["our_column"]]).first()
    by_column = decimals.groupby(printed["our_column"]).first()
    rows = []
    for label, row in values.iterrows():
        cells = [Cell(_row_name(label, layout))]
        for name, value in row.items():
            digits = by_cell.get((label, name), by_column[name])
            cells.append(Cell(numbers.format_value(value, digits)))

        # Rummel's sums over ranges of degrees are set off from the single degrees.
        rows.append(Row(cells, starts_block=label == f"2-{degree}"))

    table = LaidOutTable(layout.title, [*inputs, *layout.notes], columns, rows)
    return values.reset_index(), table


def _end_at(degree: int, name: str) -> str:
    """Make each range of degrees in a name end at ``degree`` instead of at 180."""
    return _END_OF_RANGE.sub(str(degree), name)


def _select(frame: pd.DataFrame, rows: pd.Series, columns: pd.Series) -> pd.DataFrame:
    """Return those of the named rows and columns that hold a value, indexed by row."""
    labels = frame.iloc[:, 0].astype(str)
    by_label = frame.iloc[:, 1:].set_index(labels)
    selected = by_label.reindex(index=rows.unique(), columns=columns.unique())
    present = selected.dropna(how="all").dropna(how="all", axis="columns")
    return present.astype(float)


def _row_name(label: str, layout: Layout) -> str:
    """Return the name of a row as it is printed."""
    name = layout.row_names.get(label, label)
    return headings.capitalise(headings.with_dashes(name))
