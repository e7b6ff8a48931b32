"""Compute and score sweep members, keeping each result so that it is never computed twice."""

import hashlib
import json
import pkgutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from isostasy.files import store
from isostasy.moho import comparison
from isostasy.numerics import grids
from isostasy.pipeline import fingerprints
from isostasy.pipeline.artifacts import Artifacts
from isostasy.pipeline.job import Job, typed
from isostasy.pipeline.models import Outcome
from isostasy.pipeline.sweeps import cube
from isostasy.scoring import scores


class Task(TypedDict):
    """A batch: the function that solves its members, as the table of models names it, and the settings of each."""

    solver: str
    members: list[dict[str, Any]]


def results(job: Job) -> list[dict[str, Any]]:
    """The status and misfit of each member of a batch."""
    task: Task = job.task
    region = job.settings.region
    solve = pkgutil.resolve_name(f"isostasy.pipeline.models.{task['solver']}")
    contents = {
        name: _content_hash(path)
        for name, path in job.input_paths.items()
        if name != "cache"
    }
    context = [job.code, task["solver"], region, contents]

    found, computed = [], 0
    for member in task["members"]:
        file = Path(
            job.input_paths["cache"], f"{fingerprints.digest([context, member])}.json"
        )
        if not file.exists():
            outcome = solve(job.inputs, typed(member))
            store.save_text(file, json.dumps(_score(outcome, job.inputs, region)))
            computed += 1
        found.append(json.loads(file.read_text(encoding="utf-8")))
    job.log(f"computed {computed} members, reused {len(found) - computed}")
    return found


def _content_hash(path: str) -> str:
    """A hash of an artifact's values, which unlike its attributes do not record how it was configured."""
    if not path.endswith(".nc"):
        return fingerprints.sha256(Path(path))
    total = hashlib.sha256()
    for values in store.load(path).values():
        total.update(np.ascontiguousarray(values).data)
    return total.hexdigest()


def _score(
    outcome: Outcome, inputs: Artifacts, region: Sequence[float] | None
) -> dict[str, Any]:
    """The member's status and, if it converged, its misfit under both weightings."""
    result = {
        "status": outcome.status,
        "iterations": outcome.iterations,
        "fitted": outcome.fitted,
    }
    if outcome.facts is not None:
        return result | outcome.facts | {"thickness": cube.packed(outcome.moho_depth)}
    if outcome.status != "converged":
        return result
    if not np.isfinite(outcome.moho_depth).all():
        return result | {"status": "unphysical"}
    lon, lat, model, values = scores.paired(
        outcome.moho_depth, comparison.depths(inputs.reference)
    )
    chosen = grids.inside(lon, lat, region)
    if not chosen.any():
        return result | {"status": "no_reference_in_region"}
    for weighting, statistics in scores.misfits(
        model[chosen], values[chosen], lat[chosen]
    ).items():
        result |= {
            f"{weighting}_{name}": float(value) for name, value in statistics.items()
        }
    return result
