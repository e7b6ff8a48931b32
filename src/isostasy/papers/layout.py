"""Build the tables of the papers from plain dictionaries."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from isostasy.files.store import Table


def table_from_rows(
    title: str, label: str, rows: Mapping[Any, Mapping[str, Any]]
) -> Table:
    """Build a table from its rows.

    Parameters
    ----------
    title
        The title of the table.
    label
        The heading of the first column, which holds the names of the rows.
    rows
        The cells, as ``rows[row name][column heading]``.
    """
    records = [{label: name, **cells} for name, cells in rows.items()]
    return Table(title, pd.DataFrame(records))


def table_of_values(title: str, quantities: Mapping[str, float]) -> Table:
    """Build a table of named numbers, with the columns ``quantity`` and ``value``."""
    rows = {name: {"value": value} for name, value in quantities.items()}
    return table_from_rows(title, "quantity", rows)
