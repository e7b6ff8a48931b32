"""The causes of the misses on the inputs of the period, and how they are counted."""

import numpy as np
import pandas as pd
import pytest

from isostasy.papers import published as printed
from isostasy.pipeline.periods import papers_on_default_period
from isostasy.pipeline.settings import load
from isostasy.reporting import misses, scorecard

CAUSES = pd.DataFrame(
    [["^p", "always", "default", "guess", "old data."]],
    columns=["pattern", "applies", "period_applies", "basis", "note"],
)


def score(run, period, default_periods=("p",), **changes):
    """Score a table whose every printed value is 10 ± 1, with trials of the period."""
    ids = [f"p_t.{row}" for row in range(len(run))]
    cells = pd.DataFrame(
        {
            "id": ids,
            "row": ids,
            "table": "p_t",
            "column": "value",
            "reading_of": "",
            "published": "10",
            "tolerance": 1.0,
            "unit": "km",
            "kind": "aggregate",
            "source": "Author 1900, Table 1",
            "computed": np.array(run, dtype=float),
            "period_computed": np.array(period, dtype=float),
        }
    )
    values = {printed.PERIOD_TRIAL: period}
    for change, changed in changes.items():
        values[f"{printed.PERIOD_TRIAL}, with {change}"] = changed
    trials = printed.stack_trials(
        {name: pd.Series(trial, ids, dtype=float) for name, trial in values.items()}
    )
    return scorecard.score(cells, trials, CAUSES, True, (), default_periods)


def test_a_value_that_misses_only_on_the_periods_inputs_has_a_cause_there():
    card = score(run=[10, 10, 10], period=[10, 13, 13], ice=[10, 10.5, 13])
    assert card["cause"].tolist() == ["", "", ""]
    assert card["period_cause"].tolist() == ["", "shown", "guess"]
    assert card["period_note"].tolist()[1:] == [
        "Shown by this run: with ice, the table goes from 1 to 2 of 3 reproduced, "
        "and this value to 10.5.",
        "Guess: old data. The table's best trial gives 13.",
    ]


def test_the_periods_inputs_explain_this_runs_misses_but_never_their_own():
    card = score(run=[13, 13, 10], period=[10, 10, 13])
    assert card["cause"].tolist() == ["shown", "shown", ""]
    assert card["period_cause"].tolist() == ["", "", "guess"]


def test_a_trial_must_beat_the_period_and_not_only_this_run():
    card = score(run=[13, 13, 13], period=[10, 10, 13], lucky=[13, 13, 10])
    assert card["period_cause"].tolist() == ["", "", "guess"]


def test_a_known_cause_holds_only_for_the_default_period():
    assert "old data" in score([13], [13])["period_note"][0]
    assert "old data" not in score([13], [13], default_periods=())["period_note"][0]


@pytest.mark.parametrize(
    ("overrides", "papers"),
    [
        ({"inputs": {"gravity": "egm96-180"}}, ["rummel", "tenzer"]),
        ({"degree": 360, "vmm": {"geometry": "ellipsoid"}}, ["rummel", "tenzer"]),
        ({"period": {"rummel_gravity": "egm96-180"}}, ["tenzer"]),
        ({"inputs": {"relief": "dtm2006"}}, ["rummel"]),
        ({"degree": 90}, []),
    ],
)
def test_a_period_is_the_default_one_unless_its_values_can_move(overrides, papers):
    assert papers_on_default_period(load(overrides=overrides)) == papers


def test_the_misses_are_counted_and_grouped_by_cause():
    card = score(
        run=[10, 13, 10, 10, 10],
        period=[10, 13, 14, 15, 16],
        ice=[10, 10, 10.2, 9.5, 16],
    )
    assert misses.count_by_paper(card).loc["Author 1900"].to_dict() == {
        "published": 5,
        "reproduced": 1,
        "differs": 4,
        "circular": 0,
        "run_reproduced": 4,
        "shown": 3,
        "spread": 0,
        "guess": 1,
    }

    groups = misses.group_by_cause(card, "period_")
    assert [(group.number, group.kind, group.places) for group in groups] == [
        (1, "shown", {"Table 1": 3}),
        (2, "guess", {"Table 1": 1}),
    ]

    run_groups = misses.group_by_cause(card, "", first_number=3)
    as_printed = pd.Series("10", index=card["id"])
    listed = misses.list_misses(card, as_printed, groups, run_groups)
    rows = listed["Author 1900, Table 1"]
    assert [row["period_cause_number"] for row in rows] == [1, 1, 1, 2]
    assert [row["cause_number"] for row in rows] == [3, None, None, None]
    assert rows[0]["period_computed"] == "13.0"
