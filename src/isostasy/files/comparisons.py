"""Later entries beside the layers under them, as tables for the report."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from isostasy.files.store import Table, Tables

# Most runs have no later entry. Their jobs are spared the import of pandas, which these
# classes would bring with them.
if TYPE_CHECKING:
    from isostasy.scoring.overlay import Comparison


class ComparedEntry(NamedTuple):
    """The name of an entry's file, the quantity that it holds, and how it compares."""

    name: str
    quantity: str
    comparison: Comparison


def to_tables(entries: list[ComparedEntry]) -> Tables:
    """Return a table for each entry, titled by its file, with a row for each node."""
    if not entries:
        return {}

    import pandas as pd

    tables = {}
    for number, (name, quantity, comparison) in enumerate(entries, start=1):
        lon, lat = np.meshgrid(comparison.entry.lon, comparison.entry.lat)
        columns = {
            "lon": lon.ravel(),
            "lat": lat.ravel(),
            "entry": comparison.entry.values.ravel(),
            "under": comparison.under.ravel(),
            "quantity": quantity,
            "resolution_deg": comparison.resolution,
        }
        tables[str(number)] = Table(name, pd.DataFrame(columns))
    return tables


def from_tables(tables: Tables) -> list[ComparedEntry]:
    """Return the entries from which `to_tables` made some tables."""
    from isostasy.scoring.overlay import Comparison, Nodes

    entries = []
    for name, frame in tables.values():
        lon = frame["lon"].unique().astype(float)
        lat = frame["lat"].unique().astype(float)
        values = frame["entry"].to_numpy(float).reshape(lat.size, lon.size)
        under = frame["under"].to_numpy(float).reshape(lat.size, lon.size)

        first_row = frame.iloc[0]
        nodes = Nodes(values, lon, lat)
        comparison = Comparison(nodes, under, float(first_row["resolution_deg"]))
        entries.append(ComparedEntry(name, first_row["quantity"], comparison))
    return entries
