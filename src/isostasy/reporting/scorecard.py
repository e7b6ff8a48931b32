"""Judge each published value against ours, and say what is known of why it differs."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from isostasy.papers import published as printed

COLUMNS = [
    "id",
    "source",
    "quantity",
    "unit",
    "published",
    "computed",
    "tolerance",
    "verdict",
    "note",
]
COLUMNS += [
    "period_computed",
    "period_verdict",
    "cause",
    "circular",
    "model_spread",
    "readings",
]

CAUSES = {"shown": "Shown", "spread": "Within the spread", "guess": "Guess"}
"""What is known of the cause of a difference, and how its note begins."""


def score(
    cells: pd.DataFrame,
    trials: pd.DataFrame,
    causes: pd.DataFrame,
    default_inputs: bool,
    circular: Collection[str],
) -> pd.DataFrame:
    """One row for each printed value.

    ``default_inputs`` admits the notes that hold only for those, and ``circular`` lists the ids that a fit sets.
    """
    card = (
        cells[cells["reading_of"] == ""]
        .astype({"published": float})
        .set_index("id", drop=False)
    )
    for prefix in ("", "period_"):
        card[f"{prefix}verdict"] = np.where(
            _gaps(card, card[f"{prefix}computed"]) <= 1, "reproduced", "differs"
        )
    values = trials.pivot(index="id", columns="trial", values="value").reindex(
        card.index
    )
    models = values.filter(regex=f"^{printed.GRAVITY_MODEL_TRIAL}")
    card["model_spread"] = (models.max(axis=1) - models.min(axis=1)).where(
        card["kind"] == "single_degree"
    )
    card["circular"], causes = (
        card["id"].isin(circular),
        causes[(causes["applies"] == "always") | default_inputs],
    )
    rows = []
    # Trials are ranked by what they gain over the whole paper, so that no table picks its own favourite.
    hits = values.drop(columns=models.columns).apply(
        lambda trial: (_gaps(card, trial) <= 1).where(trial.notna())
    )
    gains = (
        hits.astype(float)
        .sub(card["verdict"] == "reproduced", axis=0)
        .groupby(card["table"].str.split("_").str[0])
        .sum()
    )
    for name, table in card.groupby("table", sort=False):
        ranked = gains.loc[name.split("_")[0]].sort_values(
            ascending=False, kind="stable"
        )
        best = _best_trial(table, values.loc[table.index, ranked.index[ranked > 0]])
        for row in table.to_dict("records"):
            cause, note = (
                _cause(row, best, causes) if row["verdict"] == "differs" else ("", "")
            )
            if row["circular"]:
                note = f"{note} Circular: the level of this Moho, or its contrast, is taken from CRUST2.0.".strip()
            rows.append(
                row
                | {
                    "quantity": _quantity(row),
                    "cause": cause,
                    "note": note,
                    "readings": _readings(row, cells),
                }
            )
    return pd.DataFrame(rows)[COLUMNS]


def _gaps(card: pd.DataFrame, values: pd.Series) -> pd.Series:
    """Distances from the published values, in tolerances."""
    return (values - card["published"]).abs() / card["tolerance"]


def _best_trial(
    table: pd.DataFrame, values: pd.DataFrame
) -> tuple[str, pd.Series] | None:
    """The first trial that improves a whole table, described, and its values.

    To improve it, a trial must reproduce more of the cells that it may be scored on, and not widen their median gap.
    """
    for name, trial in values.items():
        scored = table[trial.notna()]
        own, theirs = (
            _gaps(scored, scored["computed"]).fillna(np.inf),
            _gaps(scored, trial.dropna()),
        )
        before, after = int((own <= 1).sum()), int((theirs <= 1).sum())
        if after > before and theirs.median() <= own.median():
            return (
                f"with {name}, the table goes from {before} to {after} of {len(scored)} reproduced",
                trial,
            )
    return None


def _cause(
    row: Mapping[str, Any], best: tuple[str, pd.Series] | None, causes: pd.DataFrame
) -> tuple[str, str]:
    if np.isnan(row["computed"]):
        return "shown", "Shown by this run: its degree does not reach this quantity."
    known = next(
        (
            cause
            for cause in causes.to_dict("records")
            if re.search(cause["pattern"], row["id"])
        ),
        None,
    )
    if known and known["basis"] == "shown":
        return "shown", f"Shown by this run: {known['note']}"
    value = best[1][row["id"]] if best else np.nan
    if best and abs(value - row["published"]) <= row["tolerance"]:
        return "shown", f"Shown by this run: {best[0]}, and this value to {value:.4g}."
    gap, spread = abs(row["period_computed"] - row["published"]), row["model_spread"]
    if max(gap, row["tolerance"]) <= spread:
        return "spread", (
            f"Within the spread: this value moves by {spread:.3g} between the gravity models at hand, and that of "
            f"the period is {gap:.3g} from the printed one. No trial that improves the whole table reproduces it."
        )
    guess = (
        known["note"] if known else "this run's inputs or settings are not the paper's."
    )
    return "guess", f"Guess: {guess}" + (
        f" The table's best trial gives {value:.4g}." if np.isfinite(value) else ""
    )


def _quantity(row: Mapping[str, Any]) -> str:
    if row["column"] == "value":
        return row["row"]
    return f"{'degree ' * row['row'][0].isdigit()}{row['row']}: {row['column']}"


def _readings(row: Mapping[str, Any], cells: pd.DataFrame) -> str:
    """Our values under the other readings of a printed one."""
    others = cells[
        (cells["reading_of"] == row["row"]) & (cells["column"] == row["column"])
    ]
    return "; ".join(
        f"{name}: {value:.4g}"
        for name, value in zip(others["row"], others["computed"], strict=True)
    )
