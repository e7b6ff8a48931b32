"""Lay out a table of ours, with the published values beside ours where there are any.

A published quantity has up to three values: this run's, ours on the inputs of the
paper's time (the *period*), and the paper's. Each gets a cell of its own.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from isostasy.files.store import Table
from isostasy.papers.published import is_reproduced
from isostasy.reporting import headings
from isostasy.reporting.tables import numbers
from isostasy.reporting.tables.description import (
    MARK,
    Cell,
    Column,
    LaidOutTable,
    Row,
    Source,
)

_SOURCE_NAMES: dict[Source, str] = {
    "run": "Run",
    "period": "Period",
    "published": "Paper",
}

_MOST_COLUMNS = 15
"""So many columns of numbers can be read across. Beyond it, the sources become rows."""

Values = dict[Source, Cell]
"""The values of one quantity, by their source."""


def lay_out(
    name: str,
    table: Table,
    cells: pd.DataFrame | None = None,
    inputs: Sequence[str] = (),
    period_inputs: Sequence[str] = (),
) -> LaidOutTable:
    """Lay out a table, and mark each value that does not reproduce the published one.

    Parameters
    ----------
    name
        The name of the table, as in the column ``table`` of the published values.
    table
        This run's values.
    cells
        The published values of all tables, from `read_cells`. Without them, or if none
        belongs to this table, it holds this run's values alone.
    inputs, period_inputs
        Sentences for the caption that say what this run's values were computed from,
        and the period's.
    """
    published = _published_cells(name, cells)
    records = table.frame.to_dict("records")
    if not published:
        columns = [_column(table.frame[column]) for column in table.frame]
        rows = [_row_of_run(record) for record in records]
        return LaidOutTable(table.title, list(inputs), columns, rows)

    # Gather the values of each quantity. The period's are shown only if they add news.
    label_column, *value_columns = table.frame.columns
    labels = [numbers.format_cell(record, label_column) for record in records]
    values = [_values_of_row(record, published) for record in records]
    sources: list[Source] = ["run", "published"]
    if _period_differs(values):
        sources.insert(1, "period")

    if len(value_columns) * len(sources) <= _MOST_COLUMNS:
        columns, rows = _sources_as_columns(labels, values, value_columns, sources)
    else:
        columns, rows = _sources_as_rows(labels, values, value_columns, sources)
    columns.insert(0, Column(headings.heading(label_column), numeric=False))

    notes = list(inputs)
    if "period" in sources:
        notes += period_inputs
    notes += _explain(sources, rows)
    return LaidOutTable(table.title, notes, columns, rows)


def add_published_columns(
    name: str, table: Table, cells: pd.DataFrame | None
) -> pd.DataFrame:
    """Return the table for its CSV file, with ours and the published values unrounded.

    Each column that has a published value is followed by ``<column> (published)`` and
    ``<column> (period)``. The arguments are those of `lay_out`.
    """
    published = _published_cells(name, cells)
    labels = table.frame.iloc[:, 0].astype(str)
    columns = {}
    for column in table.frame:
        columns[column] = table.frame[column].tolist()
        matches = [published.get((label, column), {}) for label in labels]
        if any(matches):
            printed = [cell.get("published") for cell in matches]
            on_period_inputs = [cell.get("period_computed") for cell in matches]
            columns[f"{column} (published)"] = printed
            columns[f"{column} (period)"] = on_period_inputs
    return pd.DataFrame(columns)


def _published_cells(
    name: str, cells: pd.DataFrame | None
) -> dict[tuple[str, str], dict[str, Any]]:
    """Return the published cells of one table by row and column, with two verdicts."""
    if cells is None:
        return {}
    cells = cells[cells["table"] == name]
    judged = cells.assign(
        run_reproduces=is_reproduced(cells["computed"], cells),
        period_reproduces=is_reproduced(cells["period_computed"], cells),
    )
    return {(cell["row"], cell["column"]): cell for cell in judged.to_dict("records")}


def _column(values: pd.Series) -> Column:
    """Return the heading and the alignment of a column of a DataFrame."""
    return Column(headings.heading(values.name), numeric=values.dtype.kind in "if")


def _row_of_run(record: Mapping[str, Any]) -> Row:
    """Return a row of a table that has no published values."""
    return Row([Cell(numbers.format_cell(record, column)) for column in record])


def _values_of_row(
    record: Mapping[str, Any], published: Mapping[tuple[str, str], Mapping[str, Any]]
) -> list[Values]:
    """Return the values in each column of a row, but for the first, which names it."""
    label_column, *value_columns = record
    label = str(record[label_column])
    row: list[Values] = []
    for column in value_columns:
        cell = published.get((label, column))
        if cell is None:
            text = _format_unpublished(record, column, published)
            row.append({"run": Cell(text, "run")})
            continue

        run = numbers.format_value(record[column], _decimals(cell))
        period = numbers.format_value(cell["period_computed"], _decimals(cell))
        run_misses = bool(run) and not cell["run_reproduces"]
        period_misses = bool(period) and not cell["period_reproduces"]
        row.append(
            {
                "run": Cell(run, "run", marked=run_misses),
                "period": Cell(period, "period", marked=period_misses),
                "published": Cell(numbers.format_value(cell["published"]), "published"),
            }
        )
    return row


def _format_unpublished(
    record: Mapping[str, Any],
    column: str,
    published: Mapping[tuple[str, str], Mapping[str, Any]],
) -> str:
    """Round a value that the paper lacks like the first published one of its column."""
    # A column called "value" lists unrelated quantities.
    if column != "value":
        for cell in published.values():
            if cell["column"] == column:
                return numbers.format_value(record[column], _decimals(cell))
    return numbers.format_cell(record, column)


def _decimals(cell: Mapping[str, Any]) -> int:
    """Return one decimal more than a published value has, so that a near miss shows."""
    return numbers.count_decimals(cell["published"]) + 1


def _period_differs(values: list[list[Values]]) -> bool:
    """Return whether any value of the period reads otherwise than this run's."""
    for row in values:
        for quantity in row:
            run = quantity["run"]
            period = quantity.get("period", run)
            if (period.text, period.marked) != (run.text, run.marked):
                return True
    return False


def _sources_as_columns(
    labels: list[str],
    values: list[list[Values]],
    value_columns: list[str],
    sources: list[Source],
) -> tuple[list[Column], list[Row]]:
    """Give each column of the table a column for each source that has a value in it.

    The rows start with their label, but the columns do not include that of the labels.
    """
    columns = []
    rows = [Row([Cell(label)]) for label in labels]
    for index, column in enumerate(value_columns):
        quantities = [row[index] for row in values]
        group = "" if column == "value" else headings.heading(column)
        for source in sources:
            if not any(source in quantity for quantity in quantities):
                continue
            columns.append(Column(_SOURCE_NAMES[source], group))
            for row, quantity in zip(rows, quantities, strict=True):
                row.cells.append(quantity.get(source, Cell("", source)))
    return columns, rows


def _sources_as_rows(
    labels: list[str],
    values: list[list[Values]],
    value_columns: list[str],
    sources: list[Source],
) -> tuple[list[Column], list[Row]]:
    """Give each row of the table a row for each source that has a value in it.

    The rows start with their label, but the columns do not include that of the labels.
    """
    columns = [Column("Source", numeric=False)]
    for column in value_columns:
        group, heading = headings.split_heading(column)
        columns.append(Column(heading, group))

    rows = []
    for label, quantities in zip(labels, values, strict=True):
        for source in sources:
            if not any(source in quantity for quantity in quantities):
                continue
            is_first = source == "run"
            cells = [Cell(label if is_first else "")]
            cells.append(Cell(_SOURCE_NAMES[source], source))
            cells += [quantity.get(source, Cell("", source)) for quantity in quantities]
            rows.append(Row(cells, starts_block=is_first))
    return columns, rows


def _explain(sources: list[Source], rows: list[Row]) -> list[str]:
    """Return the sentences of the caption that explain the sources and the mark."""
    if not any(cell.source == "published" for row in rows for cell in row.cells):
        return ["This run's degree reaches none of the published values."]

    if "period" in sources:
        notes = [
            "Run is this run's value, Period ours on inputs of the paper's time, and "
            "Paper the published one."
        ]
    else:
        notes = [
            "Run is this run's value, which inputs of the paper's time give too, and "
            "Paper the published one."
        ]
    if any(cell.marked for row in rows for cell in row.cells):
        notes.append(f"{MARK} marks a value that does not reproduce the published one.")
    return notes
