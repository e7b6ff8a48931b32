"""Judge each published value against ours, by a tolerance that is fixed before the result is known."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from isostasy.files.store import Table

KINDS = {
    "same_inputs": (0.0, 0.0, "no data, or the paper's own data: print rounding alone"),
    "aggregate": (0.05, 0.0, "a statistic over many degrees or cells, from substitute data: 5%"),
    "single_degree": (0.10, 0.0, "a value at one degree, from substitute data: 10%"),
    "correlation": (0.0, 0.05, "a correlation, from substitute data: 0.05"),
    "round_figure": (0.5, 0.0, "a figure given as 'about' or 'of the order of': 50%"),
}
"""The relative and absolute tolerance of each kind of quantity, on top of half the last printed digit.

The relative part refers to the published value, except that a field's mean refers to its published standard
deviation or RMS, and its extremes to its published range.
"""

EXPERIMENTS = {
    "egm96": "EGM96",
    "ggm05s": "GGM05S",
    "dtm2006": "DTM2006.0",
    "block_relief": "the relief as 1° blocks",
    "egm96_block_relief": "EGM96 and the relief as 1° blocks",
    "rescaled": "the rescaled radius convention",
    "ice_density": "917 kg/m³ as the ice contrast",
    "no_zero_degree": "no zero-degree term",
}
"""The runs behind data/published/experiments.csv, each with one change from the default."""

COLUMNS = ["id", "source", "quantity", "unit", "published", "computed", "tolerance", "verdict", "note"]


def tolerance(published: str, kind: str, scale: str = "") -> float:
    """The absolute tolerance of a printed value.

    >>> tolerance("0.080", "same_inputs"), tolerance("-70", "aggregate", scale="102")
    (0.0005, 5.6)
    """
    relative, absolute, _ = KINDS[kind]
    rounding = 0.5 * 10.0 ** int(Decimal(published).as_tuple().exponent)
    return float(f"{rounding + absolute + relative * abs(float(scale or published)):.10g}")


def lookup(tables: Mapping[str, Table], table: str, row: str, column: str) -> float:
    """Our value of a published cell; NaN where this run does not reach it."""
    frame = tables[table].frame
    found = frame.loc[frame.iloc[:, 0].astype(str) == row, column] if column in frame else []
    return float(next(iter(found), np.nan))


def score(
    published: pd.DataFrame,
    tables: Mapping[str, Table],
    causes: pd.DataFrame,
    experiments: pd.DataFrame,
    default_inputs: bool,
) -> pd.DataFrame:
    """One row for each published value. ``default_inputs`` admits the notes that hold only for those."""
    trials, rows = experiments.set_index("id"), []
    for item in published.to_dict("records"):
        value, allowed = float(item["published"]), tolerance(item["published"], item["kind"], item["scale"])
        computed = lookup(tables, item["table"], item["row"], item["column"])
        label = f"degree {item['row']}" if item["row"][0].isdigit() and item["column"] != "value" else item["row"]
        row = item | {
            "quantity": label if item["column"] == "value" else f"{label}: {item['column']}",
            "published": value,
            "computed": computed,
            "tolerance": allowed,
            "verdict": "reproduced" if abs(computed - value) <= allowed else "differs",
            "note": "",
        }
        if row["verdict"] == "differs":
            # A recorded experiment counts only if its baseline is the value that this run computed.
            recorded = (
                default_inputs
                and row["id"] in trials.index
                and np.isclose(trials.loc[row["id"], "default"], computed, 1e-3)
            )
            row["note"] = _cause(row, causes, trials.loc[row["id"]] if recorded else None, default_inputs)
        rows.append(row)
    return pd.DataFrame(rows)[COLUMNS]


def _cause(row: Mapping[str, Any], causes: pd.DataFrame, trials: pd.Series | None, default_inputs: bool) -> str:
    if np.isnan(row["computed"]):
        return "Shown by this run: its degree does not reach this quantity."
    applies = causes[(causes["applies"] == "always") | default_inputs]
    known = next((cause for cause in applies.to_dict("records") if re.search(cause["pattern"], row["id"])), None)
    if known and known["basis"] == "shown":
        return f"Shown by a run: {known['note']}"
    guess = (
        f"Guess: {known['note']}"
        if known
        else "Guess: this run's inputs or settings are not the paper's; no run has tested that."
    )
    if trials is None:
        return guess
    gaps = (trials[list(EXPERIMENTS)].astype(float) - row["published"]).abs()
    best, own = gaps.idxmin(), abs(row["computed"] - row["published"])
    outcome = f"with {EXPERIMENTS[best]} it is {trials[best]:.4g}"
    # Some input always moves a value a little. Only a change that closes most of the gap is called a cause.
    if gaps[best] <= row["tolerance"] and gaps[best] <= own / 2:
        return f"Shown by a run: a change of input or convention spans the gap; {outcome}, within tolerance."
    if gaps[best] <= 0.9 * own:
        return f"{guess} Of the changes that were run, the closest goes part of the way: {outcome}."
    return f"{guess} None of the changes that were run closes a tenth of the gap."
