import numpy as np
import pandas as pd
from conftest import DATA

from isostasy.papers import layout
from isostasy.papers.published import read_published
from isostasy.reporting import scorecard, tables

PUBLISHED = pd.DataFrame(
    [
        {
            "id": "t.x",
            "table": "t",
            "row": "x",
            "column": "value",
            "published": "10",
            "unit": "km",
            "kind": "aggregate",
            "scale": "",
            "source": "s",
        }
    ]
)
CAUSES = pd.DataFrame([{"pattern": "^t", "applies": "default", "basis": "guess", "note": "old data."}])


def judge(value, default_inputs=True, baseline=12.0, egm96=12.0):
    trials = pd.DataFrame(
        [{"id": "t.x", "default": baseline} | dict.fromkeys(scorecard.EXPERIMENTS, baseline) | {"egm96": egm96}]
    )
    return scorecard.score(PUBLISHED, {"t": layout.values("", {"x": value})}, CAUSES, trials, default_inputs).iloc[0]


def test_the_verdict_turns_exactly_at_the_tolerance():
    assert [judge(value)["verdict"] for value in (9.0, 11.0, 11.001, np.nan)] == ["reproduced"] * 2 + ["differs"] * 2
    assert judge(11.0)["note"] == ""


def test_notes_say_what_was_shown_and_hold_only_for_their_inputs():
    assert judge(12.0, egm96=10.2)["note"].startswith("Shown by a run")
    assert judge(12.0, egm96=11.5)["note"].startswith("Guess: old data. Of the changes")
    assert "None of the changes" in judge(12.0)["note"]
    assert judge(12.0, baseline=13.0, egm96=10.2)["note"] == "Guess: old data."
    other = judge(12.0, default_inputs=False, egm96=10.2)["note"]
    assert other.startswith("Guess")
    assert "old data" not in other
    assert "EGM96" not in other


def test_published_values_are_distinct_and_every_cause_is_used():
    published = read_published(DATA / "published/published.csv")
    assert published["id"].is_unique
    assert set(published["kind"]) == set(scorecard.KINDS)
    for pattern in pd.read_csv(DATA / "published/causes.csv")["pattern"]:
        assert published["id"].str.count(pattern).any(), pattern


def test_tables_escape_and_set_published_values_beside_ours():
    table = layout.by_row("A_b & 5%", "row", {"x|y": {"σ (m²)": 1.2345}})
    published = {("x|y", "σ (m²)"): "1.3"}
    assert r"| x\|y | 1.23 (1.3) |" in tables.markdown(table, published)
    text = tables.latex(table, published)
    assert text.isascii()
    assert r"A\_b \& 5\%" in text
    assert tables.side_by_side(table.frame, published).iloc[0].tolist() == ["x|y", 1.2345, "1.3"]
