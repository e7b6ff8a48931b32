"""Solve one model of a stored run in memory, with the functions that the rules and the sweeps use."""

import pkgutil
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import xarray as xr

from isostasy.errors import InputError
from isostasy.files import store
from isostasy.moho.results import Moho
from isostasy.numerics import labelled
from isostasy.numerics.iteration import Solution
from isostasy.pipeline import config, models, provenance, settings, variants
from isostasy.pipeline.artifacts import Artifacts
from isostasy.pipeline.job import lazily_loaded, typed
from isostasy.pipeline.messages import suggestion
from isostasy.pipeline.settings import Settings

_USE_RUN = "use isostasy.run, which repeats only the stages that need it"


def solve(
    folder: Path, stored: config.Plain, name: str, changes: Mapping[str, Any]
) -> xr.Dataset:
    """A Moho of the run in a folder, whose settings are ``stored``, with some of them changed."""
    result = folder / f"moho/{name}.nc"
    if "isostasy_class" not in store.load_attributes(result):
        raise InputError(
            f"{folder}: was made by an earlier release. It can be read, but to solve it again, {_USE_RUN}"
        )
    provenance.require_current(result, folder)
    changes = config.flat(config.overlay(config.plain_copy(changes)))
    known = config.flat(stored)
    for key in changes.keys() - known.keys():
        raise InputError(f"'{key}' is not a setting; {suggestion(key, known)}")
    before, after = (
        settings.validate_values(config.merge(stored, config.overlay(given)))
        for given in ({}, changes)
    )

    offered = {
        key: model.solver
        for key, model in models.of_run(before).items()
        if model.solver
    }
    if name not in offered:
        raise InputError(
            f"{name} cannot be solved in memory, as {', '.join(offered)} can; {_USE_RUN}"
        )
    solver = offered[name]
    for key in changes:
        if before.value(key) != after.value(key):
            _require_in_memory(key, name, solver, before, after)

    paths = {role: folder / file for role, file in solver.inputs(after).items()}
    for path in paths.values():
        if not path.is_file():
            raise InputError(
                f"{path}: is needed for this change, but the run has not made it; {_USE_RUN}"
            )
    inputs = _loaded(
        tuple((role, str(path), path.stat().st_mtime) for role, path in paths.items())
    )
    moho = _solved(
        solver,
        name,
        inputs,
        typed(after.subset(["body", "output_rows", *solver.settings])),
    )
    maps = {
        variable: labelled.grid(
            getattr(moho, variable), units=units, long_name=description
        )
        for variable, (units, description) in store.described_arrays(
            type(moho), before.body
        ).items()
    }
    maps["moho_depth"].attrs["positive"] = "down"
    return xr.Dataset(maps, attrs={"model": name, "changes": repr(changes)})


def _require_in_memory(
    key: str, name: str, solver: models.Solver, before: Settings, after: Settings
) -> None:
    """Refuse a change that lies behind a file which the model reads, or that the model does not read at all."""
    for file in solver.inputs(before).values():
        if key in variants.SHARED.get(file, ()) or (
            key == "degree" and file in variants.SHARED
        ):
            raise InputError(
                f"{key}: changes {file}, which an earlier stage makes; {_USE_RUN}"
            )
    if key.startswith("exact.") and after.value(key) == "fit":
        raise InputError(
            f"{key}: the run did not fit it, and the fit is an earlier stage; {_USE_RUN}"
        )
    if not {key, key.partition(".")[0]} & {*solver.settings, "grid_step_deg"}:
        raise InputError(
            f"{key}: is not read in solving {name}. If it acts on an earlier stage, {_USE_RUN}"
        )


@lru_cache(maxsize=1)
def _loaded(files: tuple[tuple[str, str, float], ...]) -> Artifacts:
    """Each file has its role, its path and its date. They stay in memory from one call to the next."""
    return lazily_loaded({role: path for role, path, _ in files})


def _solved(
    solver: models.Solver, name: str, inputs: Artifacts, chosen: Settings
) -> Moho:
    found = pkgutil.resolve_name(
        f"isostasy.pipeline.models.{solver.in_full or solver.function}"
    )(inputs, chosen)
    if isinstance(found, Moho):
        return found
    Solution(found.moho_depth, found.status).require(name)
    return Moho(moho_depth=found.moho_depth)
