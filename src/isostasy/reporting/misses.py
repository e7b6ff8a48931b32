"""Count and group the *misses*: the published values that ours do not reproduce.

The functions take the table ``scorecard.csv``. Where they take a ``prefix``, it chooses
the inputs: "period_" for those of the papers' time, and "" for this run's.
"""

from typing import Any, NamedTuple

import pandas as pd

from isostasy.papers import published as printed
from isostasy.reporting import scorecard
from isostasy.reporting.causes import NOTE_OPENINGS
from isostasy.reporting.tables import numbers


class CauseGroup(NamedTuple):
    """The misses of one paper that have the same cause.

    Attributes
    ----------
    number
        The number by which the report refers to the cause.
    paper
        The paper's authors and year.
    kind, reason
        The fields of the same names in `causes.Cause`.
    ids
        The ids of the misses.
    places
        How many of them stand in each table or section of the paper.
    """

    number: int
    paper: str
    kind: str
    reason: str
    ids: list[str]
    places: dict[str, int]


def count_by_paper(card: pd.DataFrame) -> pd.DataFrame:
    """Count each paper's values by their verdict and by the kind of their cause.

    The rows are indexed by the papers' authors and years. The columns are:

    - ``published``: all values.
    - ``reproduced``, ``differs``: their verdicts on the inputs of the period.
    - ``shown``, ``spread``, ``guess``: the causes of those that differ there.
    - ``circular``: those that reproduce there, but only because of a fit.
    - ``run_reproduced``: those that reproduce on this run's inputs.
    """
    is_reproduced = card["period_verdict"] == "reproduced"
    is_counted = pd.DataFrame(
        {
            "published": True,
            "reproduced": is_reproduced,
            "differs": ~is_reproduced,
            "circular": is_reproduced & card["circular"],
            "run_reproduced": card["verdict"] == "reproduced",
        }
    )
    for kind in NOTE_OPENINGS:
        is_counted[kind] = card["period_cause"] == kind
    return is_counted.groupby(_citations(card), sort=False).sum()


def _citations(card: pd.DataFrame) -> pd.Series:
    """Return the authors and the year of each value's paper."""
    papers = card["id"].map(printed.paper_of)
    return papers.map(scorecard.cite_papers(card))


def group_by_cause(
    card: pd.DataFrame, prefix: str, first_number: int = 1
) -> list[CauseGroup]:
    """Group the misses by paper and cause, with each paper's commonest cause first."""
    misses = card[card[f"{prefix}verdict"] == "differs"]

    groups: list[CauseGroup] = []
    for paper, papers_misses in misses.groupby(_citations(card), sort=False):
        by_cause = papers_misses.groupby([f"{prefix}cause", f"{prefix}reason"])
        commonest_first = sorted(by_cause, key=lambda group: -len(group[1]))
        for (kind, reason), values in commonest_first:
            places = values["source"].str.removeprefix(f"{paper}, ")
            group = CauseGroup(
                number=first_number + len(groups),
                paper=paper,
                kind=kind,
                reason=reason,
                ids=list(values["id"]),
                places=places.value_counts(sort=False).to_dict(),
            )
            groups.append(group)
    return groups


def list_misses(
    card: pd.DataFrame,
    as_printed: pd.Series,
    period_groups: list[CauseGroup],
    run_groups: list[CauseGroup],
) -> dict[str, list[dict[str, Any]]]:
    """List the values that miss on either set of inputs, by their source.

    ``as_printed`` holds the published values as text, by id. Each row has the columns
    of the scorecard, with ``published``, ``computed`` and ``period_computed`` as text.
    ``cause_number`` and ``period_cause_number`` are None where ours reproduces.
    """
    run_numbers = _cause_numbers(run_groups)
    period_numbers = _cause_numbers(period_groups)

    rows_by_source: dict[str, list[dict[str, Any]]] = {}
    for row in card.fillna({"readings": ""}).to_dict("records"):
        row["cause_number"] = run_numbers.get(row["id"])
        row["period_cause_number"] = period_numbers.get(row["id"])
        if row["cause_number"] is None and row["period_cause_number"] is None:
            continue

        # Ours get one decimal more than the paper's, so that a near miss can be seen.
        row["published"] = numbers.format_value(as_printed[row["id"]])
        decimals = numbers.count_decimals(as_printed[row["id"]]) + 1
        for column in ("computed", "period_computed"):
            row[column] = numbers.format_value(row[column], decimals) or "–"
        rows_by_source.setdefault(row["source"], []).append(row)
    return rows_by_source


def _cause_numbers(groups: list[CauseGroup]) -> dict[str, int]:
    """Return the number of each miss's cause, by its id."""
    return {value_id: group.number for group in groups for value_id in group.ids}
