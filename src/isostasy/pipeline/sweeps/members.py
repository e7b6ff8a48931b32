"""Expand a sweep's block in the config into its members."""

import itertools
import math
import random
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from isostasy.errors import InputError
from isostasy.pipeline import bodies, config, models, schema
from isostasy.pipeline.messages import suggestion
from isostasy.pipeline.settings import DERIVED_FROM, Settings, validate
from isostasy.pipeline.variants import SHARED

MAX_MEMBERS = 100_000


def solver_of(name: str, settings: Settings) -> models.Solver:
    """What solves the members of a sweep."""
    solver = models.of_run(settings)[settings.sweeps[name].model].solver
    assert solver, "the schema admits only the models that have one"
    return solver


def expand(name: str, settings: Settings) -> list[tuple[dict[str, Any], Settings]]:
    """The swept values and the complete, validated settings of each distinct member."""
    sweep, key = settings.sweeps[name], f"sweeps.{name}"
    if sum(map(bool, (sweep.grid, sweep.members, sweep.latin_hypercube))) != 1:
        raise InputError(f"{key}: give exactly one of grid, list and latin_hypercube")
    if not settings.is_earth and (sweep.model, sweep.reference, sweep.weighting) != (
        "exact",
        "crust2",
        "plain",
    ):
        raise InputError(
            f"{key}: on {settings.body.name} a sweep needs 'model: exact', and has no reference or weighting"
        )
    if sweep.model not in models.of_run(settings):
        raise InputError(f"{key}.model: this run has no model '{sweep.model}'")
    references = settings.reference_names
    if sweep.reference not in references:
        raise InputError(
            f"{key}.reference: '{sweep.reference}' is unknown; {suggestion(sweep.reference, references)}"
        )
    if sweep.grid:
        points = _grid(sweep.grid, key)
    elif sweep.latin_hypercube:
        _require_influence(list(sweep.latin_hypercube.ranges), name, settings)
        points = list(_hypercube(sweep.latin_hypercube, settings, key))
    else:
        points = sweep.members or []
    swept = list(dict.fromkeys(setting for point in points for setting in point))
    _require_influence(swept, name, settings)
    base, members = config.merge(settings.plain, {"sweeps": None}), {}
    for point in points:
        try:
            member = validate(config.merge(base, config.overlay(point)))
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        values = {setting: _label(member.value(setting)) for setting in swept}
        members[repr([member.value(setting) for setting in swept])] = (values, member)
    if sweep.published and len(sweep.published) != len(members):
        raise InputError(
            f"{key}.published: has {len(sweep.published)} entries for {len(members)} distinct members"
        )
    return list(members.values())


def _label(value: Any) -> Any:
    """A setting as one cell of a table."""
    if isinstance(value, dict) and "path" in value:
        options = [
            f"{key}={item}"
            for key, item in value.items()
            if key not in ("path", "sha256")
        ]
        return " ".join([value["path"], *options])
    return str(value) if isinstance(value, dict | list) or value is None else value


def _influences(solver: models.Solver, settings: Settings) -> set[str]:
    """Every setting or section that can change a model: its own, and those behind the files that it reads."""
    keys = set(solver.settings)
    for file in solver.inputs(settings).values():
        keys.update(SHARED.get(file, ()))
    if "stripping.sediments" in keys or "exact.sediments" in keys:
        keys.add("inputs.sediments")  # even if the run itself names none
    return {source for key in keys for source in DERIVED_FROM.get(key, [key])}


def _require_influence(swept: list[str], sweep: str, settings: Settings) -> None:
    key, model, known = (
        f"sweeps.{sweep}",
        settings.sweeps[sweep].model,
        list(config.flat(settings.plain)),
    )
    influences = _influences(solver_of(sweep, settings), settings)
    for setting in swept:
        if setting not in known:
            raise InputError(
                f"{key}: '{setting}' is not a setting; {suggestion(setting, known)}"
            )
        for problem in bodies.misplaced([setting], settings.body):
            raise InputError(f"{key}: {problem}")
        if not {setting, setting.partition(".")[0]} & influences:
            raise InputError(
                f"{key}: '{setting}' does not change the {model} model; set the sweep's 'model'"
            )


def _require_size(count: int, key: str) -> None:
    if count > MAX_MEMBERS:
        raise InputError(f"{key}: has {count:,} members; the limit is {MAX_MEMBERS:,}")


def _grid(axes: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    values = {}
    for setting, axis in axes.items():
        if isinstance(axis, list) and axis:
            values[setting] = axis
            continue
        try:
            steps = schema.Steps.model_validate(axis)
        except ValidationError:
            raise InputError(
                f"{key}.grid.{setting}: expected a list of values, or {{from: a, to: b, count: n}}"
            ) from None
        # Rounded, so that a longer axis with the same step meets the same members again.
        step = (steps.to - steps.start) / (steps.count - 1)
        values[setting] = [
            float(f"{steps.start + i * step:.12g}") for i in range(steps.count)
        ]
    _require_size(math.prod(map(len, values.values())), key)
    return [
        dict(zip(values, point, strict=True))
        for point in itertools.product(*values.values())
    ]


def _hypercube(
    design: schema.Hypercube, settings: Settings, key: str
) -> Iterator[dict[str, Any]]:
    """One hypercube for each entry of ``samples``, so that appending an entry keeps the earlier members."""
    _require_size(sum(design.samples), key)
    for block, count in enumerate(design.samples):
        columns = {}
        for setting, (low, high) in design.ranges.items():
            generator = random.Random(f"{settings.seed} {block} {setting}")
            strata = sorted(range(count), key=lambda _: generator.random())
            values = [
                low + (high - low) * (stratum + generator.random()) / count
                for stratum in strata
            ]
            columns[setting] = [
                round(v) if type(settings.value(setting)) is int else float(f"{v:.8g}")
                for v in values
            ]
        yield from (
            dict(zip(columns, point, strict=True))
            for point in zip(*columns.values(), strict=True)
        )
