"""Find what is known of why our value differs from a published one.

The same rules serve our values on this run's inputs and those on the inputs of the
period. A *baseline* is one of these two sets of values. For each value of the baseline
that misses the published one, the first of these causes that applies is taken:

1. The run's degree does not reach the quantity.
2. ``data/published/causes.csv`` has a cause that the run shows, such as a misprint.
3. The best trial of the value's table reproduces it.
4. The value spreads more between gravity models than we differ from the paper.
5. We have only a guess, from that file or else a general one.
"""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isostasy.papers import published as printed

NOTE_OPENINGS = {
    "shown": "Shown by this run",
    "spread": "Within the spread",
    "guess": "Guess",
}
"""The kinds of cause, from the best known to the least, and how their notes begin."""


class Cause(NamedTuple):
    """Why one value differs from the published one.

    Attributes
    ----------
    kind
        A key of `NOTE_OPENINGS`.
    reason
        The cause in words that all values with this cause share, so that they can be
        counted together.
    note
        The cause in full, with the numbers that belong to this value.
    """

    kind: str
    reason: str
    note: str


class Baseline(NamedTuple):
    """Our values on one set of inputs, and what is known of those inputs.

    Attributes
    ----------
    name
        What the names of the trials call these inputs.
    values
        Our counterpart of each published value, by id.
    is_default
        Whether each value comes from the default inputs, by id.
    known_causes
        The rows of ``causes.csv``. The column ``applies`` says whether a cause holds
        ``always``, or only for the ``default`` inputs.
    general_guess
        The guess for a value that none of those rows covers.
    """

    name: str
    values: pd.Series
    is_default: pd.Series
    known_causes: pd.DataFrame
    general_guess: str


class _BestTrial(NamedTuple):
    """The trial that may explain a table: its change, its effect and its values."""

    change: str
    effect: str
    values: pd.Series


def explain_misses(
    card: pd.DataFrame, baseline: Baseline, trial_values: pd.DataFrame
) -> pd.DataFrame:
    """Return the fields of a `Cause` for each published value, by id.

    The fields are empty for a value that the baseline reproduces.

    Parameters
    ----------
    card
        The published values by id, with the columns ``id``, ``table``, ``published``,
        ``tolerance``, ``period_computed`` and ``model_spread``.
    baseline
        The values to explain.
    trial_values
        A column for each trial that may be a cause, with the index of ``card``. It is
        NaN where the trial says nothing of a value.
    """
    is_miss = ~printed.is_reproduced(baseline.values, card)
    papers = card["id"].map(printed.paper_of)

    causes = dict.fromkeys(card.index, Cause("", "", ""))
    for _, paper in card.groupby(papers, sort=False):
        ranking = _rank_trials(paper, baseline, trial_values)
        for _, table in paper.groupby("table", sort=False):
            best_trial = _find_best_trial(table, baseline, trial_values[ranking])
            for value in table[is_miss[table.index]].to_dict("records"):
                causes[value["id"]] = _find_cause(value, baseline, best_trial)
    return pd.DataFrame(list(causes.values()), index=card.index)


def _gaps_in_tolerances(card: pd.DataFrame, values: pd.Series) -> pd.Series:
    """Return how far ``values`` lie from the published ones in ``card``, by id."""
    differences = values[card.index] - card["published"]
    return differences.abs() / card["tolerance"]


def _count_reproduced(card: pd.DataFrame, values: pd.Series) -> int:
    """Count the published values in ``card`` that ``values`` reproduce."""
    return int(printed.is_reproduced(values[card.index], card).sum())


def _rank_trials(
    paper: pd.DataFrame, baseline: Baseline, trial_values: pd.DataFrame
) -> list[str]:
    """Name the trials that reproduce more of a paper than the baseline, the best first.

    The ranking is over the whole paper, so that no table picks its own favourite. A
    trial that equals the baseline gains nothing, and so is never a cause.
    """
    gains = {}
    for name, values in trial_values.items():
        scored = paper[values[paper.index].notna()]
        with_trial = _count_reproduced(scored, values)
        gains[name] = with_trial - _count_reproduced(scored, baseline.values)

    helpful_trials = [name for name, gain in gains.items() if gain > 0]
    return sorted(helpful_trials, key=lambda name: -gains[name])


def _find_best_trial(
    table: pd.DataFrame, baseline: Baseline, ranked_values: pd.DataFrame
) -> _BestTrial | None:
    """Return the first trial that improves a whole table, if any does.

    To improve the table, a trial must reproduce more of the values that it may be
    scored on, and must not widen their median gap.
    """
    for name, values in ranked_values.items():
        scored = table[values[table.index].notna()]
        count_before = _count_reproduced(scored, baseline.values)
        count_after = _count_reproduced(scored, values)
        if count_after <= count_before:
            continue

        # A value that the baseline lacks counts as infinitely far off.
        gaps_before = _gaps_in_tolerances(scored, baseline.values).fillna(np.inf)
        gaps_after = _gaps_in_tolerances(scored, values)
        if gaps_after.median() <= gaps_before.median():
            # Name only what the trial changes about the baseline.
            change = f"with {name}".removeprefix(f"with {baseline.name}, ")
            effect = (
                f"the table goes from {count_before} to {count_after} "
                f"of {len(scored)} reproduced"
            )
            return _BestTrial(change, effect, values)
    return None


def _find_cause(
    value: dict[str, Any], baseline: Baseline, best_trial: _BestTrial | None
) -> Cause:
    """Apply this module's five rules to a row of the card that the baseline misses."""
    if np.isnan(baseline.values[value["id"]]):
        return make_cause("shown", "its degree does not reach this quantity.")

    known_cause = _look_up_known_cause(value["id"], baseline)
    if known_cause and known_cause["basis"] == "shown":
        return make_cause("shown", known_cause["note"])

    trial_value = np.nan
    if best_trial:
        trial_value = best_trial.values[value["id"]]
        if abs(trial_value - value["published"]) <= value["tolerance"]:
            return make_cause(
                "shown",
                reason=f"the trial “{best_trial.change}” reproduces the value.",
                in_full=(
                    f"{best_trial.change}, {best_trial.effect}, "
                    f"and this value to {trial_value:.4g}."
                ),
            )

    # The gravity models are swapped into the inputs of the period. So for either
    # baseline, it is the period's gap that their spread may account for.
    period_gap = abs(value["period_computed"] - value["published"])
    spread = value["model_spread"]
    if max(period_gap, value["tolerance"]) <= spread:
        return make_cause(
            "spread",
            reason=(
                "the value belongs to one degree, and moves more between gravity "
                "models than that of the period differs from the paper."
            ),
            in_full=(
                f"this value moves by {spread:.3g} between the gravity models at hand, "
                f"and that of the period is {period_gap:.3g} from the printed one. "
                "No trial that improves the whole table reproduces it."
            ),
        )

    guess = known_cause["note"] if known_cause else baseline.general_guess
    if np.isnan(trial_value):
        return make_cause("guess", guess)
    in_full = f"{guess} The table's best trial gives {trial_value:.4g}."
    return make_cause("guess", guess, in_full)


def _look_up_known_cause(value_id: str, baseline: Baseline) -> dict[str, Any] | None:
    """Return the first known cause that holds and whose ``pattern`` is in the id."""
    for cause in baseline.known_causes.to_dict("records"):
        holds = cause["applies"] == "always" or baseline.is_default[value_id]
        if holds and re.search(cause["pattern"], value_id):
            return cause
    return None


def make_cause(kind: str, reason: str, in_full: str = "") -> Cause:
    """Build a cause whose note gives its kind, then ``in_full`` or else the reason."""
    return Cause(kind, reason, f"{NOTE_OPENINGS[kind]}: {in_full or reason}")
