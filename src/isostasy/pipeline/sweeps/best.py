"""The Moho of a sweep's best member, which is solved once more to be stored in full."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from isostasy.files import store
from isostasy.moho.results import Moho
from isostasy.pipeline import provenance
from isostasy.pipeline.job import lazily_loaded, typed
from isostasy.pipeline.models import load_solver
from isostasy.scoring.scores import ROWS


class Candidates(TypedDict):
    """Members that share their files.

    ``files`` gives the place of each among the job's files, by its name. ``members``
    has the settings of each member, and ``indices`` its number in the sweep's table.
    """

    files: dict[str, int]
    indices: list[int]
    members: list[dict[str, Any]]


class Task(TypedDict):
    """A sweep's solver, its members, and the keys of the settings that they vary.

    The plan cannot know which member will be the best, so the job is told of all.
    """

    solver: str
    batches: list[Candidates]
    swept: list[str]


def solve(
    table: pd.DataFrame, task: Task, files: Sequence[str]
) -> tuple[Moho, dict[str, Any]]:
    """Return the Moho of the member that a table marks as best, and its attributes.

    Those hold the settings and the hashes of the inputs of that member, which need not
    be the run's. If no member has a misfit, the Moho is NaN everywhere.
    """
    if not table["best"].any():
        no_depth = np.full((ROWS, 2 * ROWS), np.nan)
        comment = "No member of the sweep has a misfit, so none is the best."
        return Moho(moho_depth=no_depth), {"comment": comment}

    row = table[table["best"]].iloc[0]
    number = int(row["member"])
    batch = next(batch for batch in task["batches"] if number in batch["indices"])
    settings = batch["members"][batch["indices"].index(number)]
    paths = {name: files[place] for name, place in batch["files"].items()}

    outcome = load_solver(task["solver"])(lazily_loaded(paths), typed(settings))
    if outcome.in_full:
        moho = outcome.in_full()
    else:
        moho = Moho(moho_depth=outcome.moho_depth)

    # The misfit to the reference that chose this member is no independent test.
    reference = row["reference"]
    notes = [f"chosen among {len(table)} members on this reference"]
    if reference in moho.used:
        notes.append(moho.used[reference])
    moho = replace(moho, used=moho.used | {reference: "; ".join(notes)})

    records = [store.load_attributes(p) for p in paths.values() if p.endswith(".nc")]
    records.append({"settings": settings, "input_sha256": {}})
    return moho, provenance.merged(records) | {
        "member": number,
        "fitted": outcome.fitted,
        "comment": (
            f"Member {number} of a sweep of {row['model']}, chosen for its least "
            f"misfit to {reference}, which is therefore no independent test of it."
        ),
    }
