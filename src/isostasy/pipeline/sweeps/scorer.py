"""Compute and score sweep members, keeping each result so that it is never computed twice."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from isostasy.files import store
from isostasy.moho import comparison
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM
from isostasy.pipeline import fingerprints
from isostasy.pipeline.artifacts import Artifacts
from isostasy.pipeline.job import Job, lazily_loaded, typed
from isostasy.pipeline.models import Outcome, load_solver
from isostasy.scoring import scores


class Task(TypedDict):
    """A batch: its solver, the names of its files, and the settings of each member."""

    solver: str
    file_names: list[str]
    members: list[dict[str, Any]]


def results(job: Job) -> tuple[list[dict[str, Any]], list[Grid]]:
    """Return the status and the misfit of each member of a batch.

    On other bodies, return the thickness of each admissible crust too, in whole metres.
    """
    task: Task = job.task
    solve = load_solver(task["solver"])
    paths = dict(zip(task["file_names"], job.input_paths["model_files"], strict=True))
    inputs = lazily_loaded(paths)
    region = job.settings.region

    contents = {name: _content_hash(path) for name, path in paths.items()}
    context = [job.code, task["solver"], region, contents]

    rows = []
    maps = []
    computed = 0
    for member in task["members"]:
        stem = Path(job.input_paths["cache"], fingerprints.digest([context, member]))
        row_file = stem.with_suffix(".json")
        map_file = stem.with_suffix(".npz")

        if not row_file.exists():
            outcome = solve(inputs, typed(member))
            row = _score(outcome, inputs, region)
            if row.get("admissible"):
                metres = np.round(outcome.moho_depth * KM).astype(np.int32)
                store.save_maps(map_file, [metres])
            store.save_text(row_file, json.dumps(row))
            computed += 1

        rows.append(json.loads(row_file.read_text(encoding="utf-8")))
        if rows[-1].get("admissible"):
            maps += store.load_maps(map_file)

    job.log(f"computed {computed} members, reused {len(rows) - computed}")
    return rows, maps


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
    result: dict[str, Any] = {
        "status": outcome.status,
        "iterations": outcome.iterations,
        "fitted": outcome.fitted,
    }
    if outcome.facts is not None:
        return result | outcome.facts
    if outcome.status != "converged":
        return result
    if not np.isfinite(outcome.moho_depth).all():
        return result | {"status": "unphysical"}
    lon, lat, model, values = scores.pair_with_reference(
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
