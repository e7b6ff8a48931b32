"""Picks from several tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import scipy

from isostasy.numerics import grids

SAME_STATION_DEG = 0.009
"""Two picks within this angle, 1 km on the Earth, stand at one station. That allows for positions rounded to 0.01°."""


def join(tables: Mapping[str, pd.DataFrame]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All the picks, each with the name of its ``table``, and those that gave way to a later table's."""
    picks = pd.concat(
        [table.assign(table=name) for name, table in tables.items()], ignore_index=True
    )
    order = np.repeat(np.arange(len(tables)), [len(table) for table in tables.values()])
    places = grids.unit_vectors(picks["lon"], picks["lat"])
    replaced_by = np.full(len(picks), "", object)
    for position, name in enumerate(tables):
        distance, _ = scipy.spatial.KDTree(places[order == position]).query(places)
        replaced_by[(order < position) & (np.degrees(distance) < SAME_STATION_DEG)] = (
            name
        )
    is_kept = replaced_by == ""
    return picks[is_kept], picks[~is_kept].assign(replaced_by=replaced_by[~is_kept])


def parts(name: str, picks: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The picks of each table under ``name:table``, if there are several."""
    if "table" not in picks:
        return {}
    return {
        f"{name}:{table}": part for table, part in picks.groupby("table", sort=False)
    }
