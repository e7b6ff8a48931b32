"""All that is compared between two runs, gathered once."""

import filecmp
from dataclasses import dataclass

import pandas as pd

from isostasy.reporting.compare import grids, scores, settings, status, verdicts
from isostasy.reporting.compare.runs import StoredRun


@dataclass(frozen=True)
class Differences:
    """Two runs, and a table of each kind of thing in them, whether or not it differs.

    `isostasy.Comparison` describes the columns.
    """

    a: StoredRun
    b: StoredRun
    settings: pd.DataFrame
    inputs: pd.DataFrame
    scores: pd.DataFrame
    verdicts: pd.DataFrame
    grids: pd.DataFrame
    files: pd.DataFrame
    stale: pd.DataFrame

    @property
    def runs(self) -> dict[str, StoredRun]:
        """The two runs, by their letters."""
        return {"A": self.a, "B": self.b}

    @property
    def are_none(self) -> bool:
        """Whether the runs have the same release, settings, inputs and results."""
        tables = (self.settings, self.inputs, self.scores, self.grids, self.files)
        all_same = all((table["status"] == status.SAME).all() for table in tables)
        return all_same and self.a.releases == self.b.releases


def find_differences(a: StoredRun, b: StoredRun) -> Differences:
    """Compare two runs in every respect."""
    return Differences(
        a=a,
        b=b,
        settings=settings.compare_settings(a, b),
        inputs=settings.compare_inputs(a, b),
        scores=scores.compare_scores(a, b),
        verdicts=verdicts.compare_verdicts(a, b),
        grids=grids.compare_grids(a, b),
        files=_compare_files(a, b),
        stale=_list_stale_results(a, b),
    )


def _compare_files(a: StoredRun, b: StoredRun) -> pd.DataFrame:
    """Compare the runs' tables and coefficients as whole files, byte for byte."""
    places = a.results("table") | b.results("table")
    places |= a.results("coefficients") | b.results("coefficients")

    rows = []
    for place in places:
        if not a.has(place):
            outcome = status.ONLY_IN_B
        elif not b.has(place):
            outcome = status.ONLY_IN_A
        elif filecmp.cmp(a.folder / place, b.folder / place, shallow=False):
            outcome = status.SAME
        else:
            outcome = status.DIFFERS
        rows.append((place, outcome))
    return pd.DataFrame(rows, columns=["file", "status"])


def _list_stale_results(a: StoredRun, b: StoredRun) -> pd.DataFrame:
    """Tabulate the results that may be out of date within their own run."""
    rows = []
    for letter, run in {"A": a, "B": b}.items():
        places = [*run.results("grid"), *run.results("table")]
        if run.has("manifest.json"):
            places.append("manifest.json")
        for place in places:
            reason = run.why_stale(place)
            if reason:
                rows.append((letter, place, reason))
    return pd.DataFrame(rows, columns=["run", "file", "reason"])
