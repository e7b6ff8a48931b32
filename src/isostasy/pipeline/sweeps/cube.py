"""A sweep's results as a table, and as a netCDF cube if its members form a grid."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from isostasy.files import store

STATISTICS = ("mean_km", "std_km", "rms_km", "min_km", "max_km", "correlation")
"""The columns that describe the misfit of a member on the Earth."""

THICKNESSES = ("mean_km", "least_km", "greatest_km", "stations_km")
"""The columns that describe the crust of a member on another body."""

ABOVE_SURFACE = {
    "cells_above_surface": "number of 1-degree cells with the Moho above the surface",
    "max_above_surface_km": "greatest height of the Moho above the surface",
}
"""The columns that say where a member's Moho is impossible, with their meanings."""


class Task(TypedDict):
    """What the table of a sweep needs besides the results of the batches.

    ``sweep`` is its block in the config. ``points`` has the number and the swept values
    of each member, in the order of the batches. ``swept`` has the keys of those values,
    and of all that follow from them.
    """

    sweep: dict[str, Any]
    points: list[dict[str, Any]]
    swept: list[str]


def tidy(
    points: pd.DataFrame, results: pd.DataFrame, sweep: Mapping[str, Any]
) -> pd.DataFrame:
    """Return a table with a row for each member: its settings, status and scores.

    ``points`` and ``results`` have their rows in the same order. On the Earth, the
    first member with the least RMS misfit is marked as ``best``. On other bodies, a row
    has the thicknesses of the crust, and says whether that is ``admissible``.
    """
    # Sort by member first, since a tie and the published values both go by that order.
    order = points["member"].argsort()
    points = points.iloc[order].reset_index(drop=True)
    results = results.iloc[order].reset_index(drop=True)

    # A column is missing from the results if no member has converged, so `reindex` it.
    parts = [points.assign(model=sweep["model"])]
    if "admissible" in results:
        columns = ["status", "iterations", *THICKNESSES, "admissible"]
        parts.append(results.reindex(columns=columns))
    else:
        parts.append(_misfit_columns(results, sweep))
    if sweep["published"]:
        parts.append(pd.DataFrame(sweep["published"]).add_prefix("published_"))
    parts.append(results.reindex(columns=list(ABOVE_SURFACE)))
    return pd.concat(parts, axis=1)


def _misfit_columns(results: pd.DataFrame, sweep: Mapping[str, Any]) -> pd.DataFrame:
    """Return each member's status and its misfit under the sweep's weighting."""
    weighting = sweep["weighting"]
    renamed = {f"{weighting}_{name}": name for name in STATISTICS}
    table = results.rename(columns=renamed)
    table = table.reindex(columns=["status", "iterations", *STATISTICS, "fitted"])
    table.insert(0, "reference", sweep["reference"])
    table.insert(1, "weighting", weighting)

    table["best"] = False
    if table["rms_km"].notna().any():
        table.loc[table["rms_km"].idxmin(), "best"] = True
    return table


def save(
    path: Path, table: pd.DataFrame, axes: list[str], attrs: Mapping[str, Any]
) -> None:
    """Write the table of a grid as a cube, with one dimension for each swept setting.

    ``axes`` are the keys of those settings. A dimension has ``_`` for the key's dot.
    """
    dimensions = [setting.replace(".", "_") for setting in axes]
    with store.creating(path, attrs) as file:
        # Find the place of each member along each axis.
        places = []
        shape = []
        for setting, dimension in zip(axes, dimensions, strict=True):
            place, values = pd.factorize(table[setting])
            _add_axis(file, dimension, values, long_name=setting)
            places.append(place)
            shape.append(len(values))

        for column, meaning in _numeric_columns(table).items():
            numbers = np.full(shape, np.nan)
            numbers[tuple(places)] = table[column]
            variable = file.createVariable(column, "f8", dimensions)
            variable[...] = numbers
            variable.long_name = meaning
            variable.units = "km" if column.endswith("_km") else "1"

        statuses = np.full(shape, "", object)
        statuses[tuple(places)] = table["status"]
        variable = file.createVariable("status", str, dimensions)
        variable[...] = statuses
        variable.long_name = "status"


def _add_axis(file: Any, name: str, values: pd.Index, long_name: str) -> None:
    """Add a dimension and its coordinate, which is text unless all are numbers."""
    dimension = file.createDimension(name, len(values))
    if values.dtype.kind in "if":
        variable = file.createVariable(name, "f8", dimension)
        variable[:] = values.to_numpy(float)
    else:
        variable = file.createVariable(name, str, dimension)
        variable[:] = np.array([str(value) for value in values], object)
    variable.long_name = long_name


def _numeric_columns(table: pd.DataFrame) -> dict[str, str]:
    """Return the columns that the cube holds as numbers, each with its meaning."""
    if "admissible" in table:
        columns = [*THICKNESSES, "admissible", "iterations"]
        subject = "thickness"
    else:
        columns = [*STATISTICS, "iterations"]
        subject = "misfit"

    meanings = {column: column.replace("_km", f" ({subject})") for column in columns}
    return meanings | ABOVE_SURFACE
