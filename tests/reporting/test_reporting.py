import numpy as np
import pandas as pd
import pytest
from conftest import DATA

from isostasy.papers import layout
from isostasy.papers import published as printed
from isostasy.reporting import planet, scorecard

CAUSES = pd.DataFrame(
    [["^p", "default", "default", "guess", "old data."]],
    columns=["pattern", "applies", "period_applies", "basis", "note"],
)


def judge(computed, default_inputs=True, kind="aggregate", circular=(), **trials):
    """A table whose every printed value is 10 ± 1. The last cell is another reading of the first."""
    ids = [f"p_t.{i}" for i in range(len(computed))]
    shared = {
        "table": "p_t",
        "column": "value",
        "published": "10",
        "tolerance": 1.0,
        "unit": "km",
        "kind": kind,
        "source": "s",
    }
    published = pd.DataFrame(
        {
            "id": ids,
            "row": ids,
            "reading_of": [*[""] * (len(ids) - 1), ids[0]],
            **shared,
        }
    )
    runs = {printed.PERIOD_TRIAL: computed} | {
        name.replace("model", printed.GRAVITY_MODEL_TRIAL): v
        for name, v in trials.items()
    }
    trials = printed.stack_trials(
        {name: pd.Series(values, ids, dtype=float) for name, values in runs.items()}
    )
    cells = printed.add_computed_values(
        published,
        {"p_t": layout.table_of_values("", dict(zip(ids, computed, strict=True)))},
        trials,
    )
    return scorecard.score(cells, trials, CAUSES, default_inputs, circular)


def test_the_verdict_turns_exactly_at_the_tolerance_and_a_value_counts_once():
    card = judge([9.0, 11.0, 11.001, np.nan, 10.5], circular=["p_t.1"])
    assert (
        card["verdict"].tolist()
        == card["period_verdict"].tolist()
        == ["reproduced"] * 2 + ["differs"] * 2
    )
    assert card["readings"].tolist() == ["p_t.4: 10.5", "", "", ""]
    assert (card["note"][0], card["note"][1][:8], card["circular"].sum()) == (
        "",
        "Circular",
        1,
    )


def test_a_cause_is_shown_only_by_the_one_trial_that_improves_the_whole_table():
    own = [10, 10, 13, 13, 13, 0]
    lucky, better, best = (
        [14, 14, 14, 14, 10, 0],
        [10, 10, 13, 13, 10, 0],
        [10, 10, 10, 10, 12, 0],
    )
    assert judge(own, lucky=lucky)["cause"].tolist() == [
        "",
        "",
        "guess",
        "guess",
        "guess",
    ]
    card = judge(own, lucky=lucky, better=better, best=best)
    assert card["cause"].tolist() == ["", "", "shown", "shown", "guess"]
    assert "with best, the table goes from 2 to 4 of 5" in card["note"][2]
    assert card["note"][4] == "Guess: old data. The table's best trial gives 12."


def test_a_trial_explains_no_cell_that_it_used():
    assert judge([13, 13, 0], scaled=[np.nan, 10, 0])["cause"].tolist() == [
        "guess",
        "shown",
    ]


def test_the_spread_between_gravity_models_counts_at_single_degrees_and_is_never_a_trial():
    models = {"model1": [13, 13, 0], "model2": [10, 14, 0]}
    card = judge([13, 13, 0], kind="single_degree", **models)
    assert (card["cause"].tolist(), card["model_spread"].tolist()) == (
        ["spread", "guess"],
        [3, 1],
    )
    assert judge([13, 13, 0], **models)["cause"].tolist() == ["guess", "guess"]


def test_notes_hold_only_for_their_inputs():
    assert "old data" not in judge([13, 0], default_inputs=False)["note"][0]


@pytest.mark.parametrize(
    ("arguments", "too_far"),
    [
        (("9", "aggregate", "705"), 18.9),
        (("2.1", "aggregate", "59.4"), 0.74),
        (("0.98", "correlation"), 0.95),
    ],
)
def test_a_tolerance_can_fail(arguments, too_far):
    assert 0 < printed.tolerance(*arguments) < abs(too_far - float(arguments[0]))


def test_published_values_are_distinct_and_every_cause_is_used():
    published = printed.read_published(DATA / "published/published.csv")
    assert published["id"].is_unique
    assert set(published["kind"]) == set(printed.ALLOWANCES)
    for pattern in pd.read_csv(DATA / "published/causes.csv")["pattern"]:
        assert published["id"].str.count(pattern).any(), pattern
    counted = published[published["reading_of"] == ""].set_index(
        ["table", "row", "column"]
    )["published"]
    for reading in published[published["reading_of"] != ""].itertuples():
        assert (
            counted[reading.table, reading.reading_of, reading.column]
            == reading.published
        )


@pytest.mark.parametrize(
    ("density", "correlation", "words"),
    [(651, 0.9, "this light"), (4000, 0.9, "denser"), (2600, 0.5, "too little")],
)
def test_a_bulk_density_that_cannot_be_trusted_says_so(density, correlation, words):
    assert words in planet.caveat(density, correlation, 3300)
    assert planet.caveat(2560, 0.98, 3300) == ""
