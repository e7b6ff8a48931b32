"""The two shapes that the studies' tables take."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from isostasy.files.store import Table


def by_row(title: str, label: str, rows: Mapping[Any, Mapping[str, Any]]) -> Table:
    """A table from its rows, by their labels."""
    return Table(
        title, pd.DataFrame([{label: name, **row} for name, row in rows.items()])
    )


def values(title: str, quantities: Mapping[str, float]) -> Table:
    """A list of single figures."""
    return by_row(
        title,
        "quantity",
        {name: {"value": value} for name, value in quantities.items()},
    )
