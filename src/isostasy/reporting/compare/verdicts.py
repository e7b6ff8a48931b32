"""Which verdicts on the papers moved: on each published value, and on each claim."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from isostasy.reporting.compare import status
from isostasy.reporting.compare.runs import StoredRun, reading


class Judgement(NamedTuple):
    """One set of verdicts, and where a run keeps it.

    Attributes
    ----------
    title
        What is judged, and on which inputs.
    inputs
        Those inputs in one word.
    place
        The file, within the folder of the run.
    columns
        Its columns with the paper, the thing that is judged, our value and the verdict.
    """

    title: str
    inputs: str
    place: str
    columns: tuple[str, str, str, str]


JUDGEMENTS = {
    "claims": Judgement(
        title="Claims",
        inputs="period",
        place="claims.csv",
        columns=("paper", "claim", "ours", "verdict"),
    ),
    "claims_run": Judgement(
        title="Claims, on the run's inputs",
        inputs="run",
        place="claims.csv",
        columns=("paper", "claim", "run_value", "run_verdict"),
    ),
    "scorecard": Judgement(
        title="Published values, on the run's inputs",
        inputs="run",
        place="scorecard.csv",
        columns=("source", "quantity", "computed", "verdict"),
    ),
    "scorecard_period": Judgement(
        title="Published values, on the inputs of the papers' time",
        inputs="period",
        place="scorecard.csv",
        columns=("source", "quantity", "period_computed", "period_verdict"),
    ),
}
"""The sets of verdicts, by their names in the column ``table``."""

_DESCRIPTION = ["source", "subject", "published"]


def compare_verdicts(a: StoredRun, b: StoredRun) -> pd.DataFrame:
    """Tabulate each verdict of either run, with the columns that `Comparison` lists."""
    tables = {}
    for name, judgement in JUDGEMENTS.items():
        verdicts_of_a = _read_verdicts(a, judgement)
        verdicts_of_b = _read_verdicts(b, judgement)
        rows = verdicts_of_a.index.union(verdicts_of_b.index, sort=False)
        verdicts_of_a = verdicts_of_a.reindex(rows)
        verdicts_of_b = verdicts_of_b.reindex(rows)

        table = verdicts_of_a[_DESCRIPTION].where(
            verdicts_of_a["verdict"].notna(), verdicts_of_b[_DESCRIPTION], axis=0
        )
        table["a_value"] = verdicts_of_a["value"]
        table["b_value"] = verdicts_of_b["value"]
        table["a"] = verdicts_of_a["verdict"]
        table["b"] = verdicts_of_b["verdict"]
        table["status"] = np.select(
            [table["a"].isna(), table["b"].isna(), table["a"] == table["b"]],
            [status.ONLY_IN_B, status.ONLY_IN_A, status.SAME],
            default=status.DIFFERS,
        )
        tables[name] = table

    stacked = pd.concat(tables, names=["table"])
    return stacked.reset_index(level="table").reset_index(drop=True)


def _read_verdicts(run: StoredRun, judgement: Judgement) -> pd.DataFrame:
    """Return one set of a run's verdicts, which is empty if the run has not made it."""
    records = []
    if run.has(judgement.place):
        records = run.read_table(judgement.place).to_dict("records")

    source, subject, value, verdict = judgement.columns
    rows = {}
    with reading(run.folder / judgement.place):
        for row in records:
            # The first release judged nothing on the inputs of the papers' time, and a
            # claim that needs no data has no verdict on the run's.
            if pd.isna(row.get(verdict)):
                continue
            description = (row[source], row[subject], row["published"])
            rows[row["id"]] = (*description, row[value], row[verdict])

    columns = [*_DESCRIPTION, "value", "verdict"]
    return pd.DataFrame(list(rows.values()), list(rows), columns, dtype=object)
