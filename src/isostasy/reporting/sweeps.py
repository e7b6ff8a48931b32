"""What a sweep has found, in sentences for the end of a run and for the report.

Everything here is read from the sweep's table, ``sweeps/<name>.csv``. That has a row
for each *member*, which is one solution of the model with settings of its own.
"""

import math
from typing import Any

import pandas as pd

from isostasy.reporting.headings import MODELS

# Scattered members seldom put the best one on the very edge, even if the least misfit
# lies far beyond it. So it counts as near an edge if a smaller share of the members
# than this lies between the two. Ten members or fewer leave no such margin.
_EDGE_SHARE = 0.1


def describe(name: str, table: pd.DataFrame) -> list[str]:
    """Return the sentences that sum up a sweep. A warning starts with "Warning:".

    The first sentence names the sweep and counts its members. The others give its best
    member, and say which members are impossible or have failed.
    """
    sentences = [_count_members(name, table)]
    if "admissible" in table:
        sentences.append("Without a seismic reference, no member is the best.")
    elif table["best"].any():
        sentences.append(_name_best_member(table))
        sentences += warn_of_edges(table)
    else:
        sentences.append("Warning: no member has a misfit, so none is the best.")
    return sentences + _describe_cells_above_surface(table)


def swept_settings(table: pd.DataFrame) -> list[str]:
    """Return the keys of the settings that a sweep sets for its members."""
    columns = list(table.columns)
    return columns[columns.index("member") + 1 : columns.index("model")]


def best_member(table: pd.DataFrame) -> pd.Series | None:
    """Return the row of the member with the least misfit, or None if there is none."""
    if "best" not in table or not table["best"].any():
        return None
    return table[table["best"]].iloc[0]


def is_full_grid(table: pd.DataFrame) -> bool:
    """Return whether a sweep's members are every combination of its values."""
    counts = [table[setting].nunique() for setting in swept_settings(table)]
    return math.prod(counts) == len(table)


def misfit_label(table: pd.DataFrame) -> str:
    """Name the misfit of a sweep, as in "area-weighted RMS misfit to CRUST1.0"."""
    first = table.iloc[0]
    reference = MODELS.get(first["reference"], first["reference"])
    if first["weighting"] == "area":
        return f"area-weighted RMS misfit to {reference}"
    return f"RMS misfit to {reference}"


def warn_of_edges(table: pd.DataFrame) -> list[str]:
    """Return a warning if the best member lies at an end of the values that were tried.

    Only a setting that takes several numbers has ends. One warning names all of them.
    """
    best = best_member(table)
    if best is None:
        return []

    is_grid = is_full_grid(table)
    ends = []
    for setting in swept_settings(table):
        # A word among the numbers, such as "fit", becomes NaN. So does a switch.
        values = pd.to_numeric(table[setting].astype(str), errors="coerce")
        best_value = values[best.name]
        if values.nunique() < 2 or pd.isna(best_value):
            continue

        shares_beyond = {
            "low": (values < best_value).sum() / values.count(),
            "high": (values > best_value).sum() / values.count(),
        }
        span = f"{values.min():g} to {values.max():g}"
        for end, share in shares_beyond.items():
            if share == 0:
                ends.append(f"at the {end} end of {setting} ({span})")
            elif share < _EDGE_SHARE and not is_grid:
                ends.append(f"near the {end} end of {setting} ({span})")

    if not ends:
        return []
    design = "grid" if is_grid else "values tried"
    return [
        f"Warning: the best member lies on the edge of the {design}, "
        f"{' and '.join(ends)}; a better one may lie beyond."
    ]


def _count_members(name: str, table: pd.DataFrame) -> str:
    """Say how many members a sweep has, how many failed, and why."""
    count = len(table)
    noun = "member" if count == 1 else "members"
    sentence = f"The sweep '{name}' of {table['model'].iloc[0]} has {count:,} {noun}"

    failures = table.loc[table["status"] != "converged", "status"].value_counts()
    if failures.empty:
        sentence += ", and none failed"
    else:
        causes = ", ".join(f"{status}: {n:,}" for status, n in failures.items())
        sentence += f", of which {failures.sum():,} failed ({causes})"

    if "admissible" in table:
        sentence += f"; admissible crusts: {table['admissible'].sum():,}"
    return f"{sentence}."


def _name_best_member(table: pd.DataFrame) -> str:
    """Give the best member's number, its settings as a config has them, and misfit."""
    best = table[table["best"]].iloc[0]
    member = f"member {best['member']}"
    settings = [f"{key} = {format_value(best[key])}" for key in swept_settings(table)]
    if settings:
        member += f" ({', '.join(settings)})"
    return (
        f"The best is {member}. Its {misfit_label(table)} is {best['rms_km']:.2f} km; "
        "it was chosen on that reference, so this is no independent test."
    )


def format_value(value: Any) -> str:
    """Spell a swept value as a config would, with all the digits of a number."""
    if pd.api.types.is_bool(value):
        return str(value).lower()
    if pd.api.types.is_float(value):
        return f"{value:.10g}"
    return "null" if value == "None" else str(value)


def _describe_cells_above_surface(table: pd.DataFrame) -> list[str]:
    """Say where the best member and the others rise above the sea floor or ground."""
    # The tables of earlier releases lack the count.
    if "cells_above_surface" not in table:
        return []
    counts = table["cells_above_surface"].dropna()
    if counts.empty:
        return []

    surface = "the surface" if "admissible" in table else "the sea floor or the ground"
    if not counts.any():
        return [f"No member's Moho lies above {surface}."]

    share = f"{(counts > 0).sum():,} of the {len(counts):,} converged members"
    best = best_member(table)
    if best is None:
        return [f"In {share}, the Moho lies above {surface} somewhere."]

    cells = int(best["cells_above_surface"])
    if cells == 0:
        return [
            f"The best member's Moho lies nowhere above {surface}, "
            f"unlike that of {share}."
        ]
    noun = "cell" if cells == 1 else "cells"
    return [
        f"Warning: the best member's Moho lies above {surface} in {cells:,} {noun} "
        f"of 1°, by up to {best['max_above_surface_km']:.2f} km, which no Moho can. "
        f"Such cells occur in {share}."
    ]
