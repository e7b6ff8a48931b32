"""A sweep's results as a tidy table, and as a netCDF cube when its members form a grid."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from isostasy.files import store
from isostasy.moho.results import Spread
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM
from isostasy.scoring.scores import ROWS

STATISTICS = ("mean_km", "std_km", "rms_km", "min_km", "max_km", "correlation")
THICKNESSES = ("mean_km", "least_km", "greatest_km", "stations_km")


class Task(TypedDict):
    """A sweep as the config gives it, and the swept values of its members in the order of the batches."""

    sweep: dict[str, Any]
    points: list[dict[str, Any]]


def tidy(
    points: pd.DataFrame, results: pd.DataFrame, sweep: Mapping[str, Any]
) -> pd.DataFrame:
    """One row a member: its swept settings, status and misfit, with the smallest RMS marked ``best``.

    On other bodies a row has the thicknesses of its crust, and whether it is ``admissible``.
    """
    if published := sweep["published"]:
        theirs = pd.DataFrame(published).add_prefix("published_")
        return tidy(points, results, {**sweep, "published": None}).join(theirs)
    if "admissible" in results:
        facts = results.reindex(
            columns=["status", "iterations", *THICKNESSES, "admissible"]
        )
        return pd.concat(
            [points.assign(model=sweep["model"]), facts], axis=1
        ).sort_values("member", ignore_index=True)
    statistics = results.reindex(
        columns=[f"{sweep['weighting']}_{name}" for name in STATISTICS]
    )
    labels = {name: sweep[name] for name in ("model", "reference", "weighting")}
    parts = [
        points.assign(**labels),
        results[["status", "iterations"]],
        statistics.set_axis(STATISTICS, axis=1),
    ]
    table = pd.concat([*parts, results["fitted"]], axis=1).sort_values(
        "member", ignore_index=True
    )
    best = table["rms_km"] == table["rms_km"].min()
    return table.assign(best=best & (best.cumsum() == 1))


def spread(maps: Iterable[Grid]) -> Spread:
    """Return the mean and the spread of some maps of thickness in m, all weighted alike."""
    total = np.zeros((ROWS, 2 * ROWS))
    squares = np.zeros((ROWS, 2 * ROWS))
    count = 0
    for thickness in maps:
        thickness_km = thickness / KM
        total += thickness_km
        squares += thickness_km**2
        count += 1

    divisor = count or np.nan  # without any map, the results are NaN
    mean = total / divisor
    variance = squares / divisor - mean**2
    return Spread(mean, np.sqrt(np.maximum(variance, 0)), count)


def save(
    path: Path, table: pd.DataFrame, axes: list[str], attrs: Mapping[str, Any]
) -> None:
    """Write a grid's table with one dimension for each swept setting, its dots turned into underscores."""
    with store.creating(path, attrs) as file:
        names, index = [axis.replace(".", "_") for axis in axes], []
        for axis, name in zip(axes, names, strict=True):
            codes, values = pd.factorize(table[axis])
            numeric = values.dtype.kind in "if"
            variable = file.createVariable(
                name, "f8" if numeric else str, file.createDimension(name, len(values))
            )
            variable[:] = (
                values.to_numpy(float)
                if numeric
                else np.array(list(map(str, values)), object)
            )
            variable.long_name = axis
            index.append(codes)
        own, subject = (
            ((*THICKNESSES, "admissible"), "thickness")
            if "admissible" in table
            else (STATISTICS, "misfit")
        )
        for column in (*own, "iterations", "status"):
            text = column == "status"
            cube = np.full(
                [codes.max() + 1 for codes in index],
                "" if text else np.nan,
                object if text else float,
            )
            cube[tuple(index)] = table[column]
            variable = file.createVariable(column, str if text else "f8", names)
            variable[...] = cube
            variable.long_name = column.removesuffix(
                "_km"
            ) + f" ({subject})" * column.endswith("_km")
            if not text:
                variable.units = "km" if column.endswith("_km") else "1"
