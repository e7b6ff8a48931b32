"""Compute and score sweep members, keeping each result so that it is never computed twice."""

import hashlib
import json
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from isostasy.files import store
from isostasy.moho import comparison
from isostasy.numerics import grids
from isostasy.pipeline import fingerprints
from isostasy.pipeline.job import Artifacts, Job, typed
from isostasy.pipeline.models.outcome import Outcome
from isostasy.pipeline.sweeps import cube
from isostasy.scoring import scores


class Task(TypedDict):
    """A batch: the model, the settings of each member, and the folder that keeps their results."""

    model: str
    members: list[dict[str, Any]]
    cache: str


def results(job: Job) -> list[dict[str, Any]]:
    """The status and misfit of each member of a batch."""
    task: Task = job.task
    region = job.settings.region
    solve = import_module(f"isostasy.pipeline.models.{task['model'].removesuffix('_anomaly')}").member
    context = [job.code, task["model"], region, {name: _content_hash(path) for name, path in job.input_paths.items()}]
    files = [Path(task["cache"], f"{fingerprints.digest([context, member])}.json") for member in task["members"]]
    new = [(member, file) for member, file in zip(task["members"], files, strict=True) if not file.exists()]
    for member, file in new:
        store.save_text(file, json.dumps(_score(solve(job.inputs, typed(member), task["model"]), job.inputs, region)))
    job.log(f"computed {len(new)} members, reused {len(files) - len(new)}")
    return [json.loads(file.read_text(encoding="utf-8")) for file in files]


def _content_hash(path: str) -> str:
    """A hash of an artifact's values, which unlike its attributes do not record how it was configured."""
    if not path.endswith(".nc"):
        return fingerprints.sha256(Path(path))
    total = hashlib.sha256()
    for values in store.load(path).values():
        total.update(np.ascontiguousarray(values).data)
    return total.hexdigest()


def _score(outcome: Outcome, inputs: Artifacts, region: Sequence[float] | None) -> dict[str, Any]:
    """The member's status and, if it converged, its misfit under both weightings."""
    result = {"status": outcome.status, "iterations": outcome.iterations, "fitted": outcome.fitted}
    if outcome.facts is not None:
        return result | outcome.facts | {"thickness": cube.packed(outcome.moho_depth)}
    if outcome.status != "converged":
        return result
    if not np.isfinite(outcome.moho_depth).all():
        return result | {"status": "unphysical"}
    lon, lat, model, values = scores.paired(outcome.moho_depth, comparison.depths(inputs.reference))
    chosen = grids.inside(lon, lat, region)
    if not chosen.any():
        return result | {"status": "no_reference_in_region"}
    for weighting, statistics in scores.misfits(model[chosen], values[chosen], lat[chosen]).items():
        result |= {f"{weighting}_{name}": float(value) for name, value in statistics.items()}
    return result
