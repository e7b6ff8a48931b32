"""Expand a sweep's block in the config into its members."""

import itertools
import math
import random
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import ValidationError

from isostasy.errors import InputError
from isostasy.pipeline import bodies, config, schema
from isostasy.pipeline.messages import suggestion
from isostasy.pipeline.settings import Settings, validate

MAX_MEMBERS = 100_000


class Member(NamedTuple):
    """The swept values of one member, as its table shows them, and all its settings."""

    point: dict[str, Any]
    settings: Settings


def expand(name: str, settings: Settings) -> list[Member]:
    """Return the distinct members of a sweep, with their settings validated."""
    sweep = settings.sweeps[name]
    key = f"sweeps.{name}"
    _require_consistent(sweep, settings, key)

    if sweep.grid:
        points = _grid(sweep.grid, key)
    elif sweep.latin_hypercube:
        _require_settings(list(sweep.latin_hypercube.ranges), settings, key)
        points = list(_hypercube(sweep.latin_hypercube, settings, key))
    else:
        points = sweep.members or []
    swept = list(dict.fromkeys(setting for point in points for setting in point))
    _require_settings(swept, settings, key)

    base = config.merge(settings.plain, {"sweeps": None})
    members = {}
    for point in points:
        try:
            member = validate(config.merge(base, config.overlay(point)))
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        values = {setting: member.value(setting) for setting in swept}
        labels = {setting: _label(value) for setting, value in values.items()}
        members[repr(values)] = Member(labels, member)

    if sweep.published and len(sweep.published) != len(members):
        raise InputError(
            f"{key}.published: has {len(sweep.published)} entries for "
            f"{len(members)} distinct members"
        )
    return list(members.values())


def _require_consistent(sweep: schema.Sweep, settings: Settings, key: str) -> None:
    """Refuse a sweep whose design, model or reference this run cannot have."""
    if sum(map(bool, (sweep.grid, sweep.members, sweep.latin_hypercube))) != 1:
        raise InputError(f"{key}: give exactly one of grid, list and latin_hypercube")

    has_scoring = sweep.reference != "crust2" or sweep.weighting != "plain"
    if not settings.is_earth and (sweep.model != "exact" or has_scoring):
        raise InputError(
            f"{key}: on {settings.body.name} a sweep needs 'model: exact', "
            "and has no reference or weighting"
        )
    if sweep.model not in settings.models:
        raise InputError(f"{key}.model: this run has no model '{sweep.model}'")
    if sweep.reference not in settings.reference_names:
        hint = suggestion(sweep.reference, settings.reference_names)
        raise InputError(f"{key}.reference: '{sweep.reference}' is unknown; {hint}")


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


def _require_settings(swept: list[str], settings: Settings, key: str) -> None:
    """Refuse a swept name that is no setting of this body."""
    known = list(config.flat(settings.plain))
    for setting in swept:
        if setting not in known:
            hint = suggestion(setting, known)
            raise InputError(f"{key}: '{setting}' is not a setting; {hint}")
        for problem in bodies.misplaced([setting], settings.body):
            raise InputError(f"{key}: {problem}")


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
