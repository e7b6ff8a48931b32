"""Expand a sweep's block in the config into its members."""

import itertools
import math
import random
from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import ValidationError

from isostasy.errors import InputError
from isostasy.pipeline import bodies, config, schema
from isostasy.pipeline.messages import suggestion
from isostasy.pipeline.settings import Settings, validate

MAX_MEMBERS = 100_000
"""The most members of one sweep. The plan holds the settings of each in memory."""

# The values of an axis are rounded to this many digits, so that a longer axis with the
# same step meets the same members again.
_AXIS_DIGITS = 12

# Those of a hypercube keep fewer digits than a table prints, so that a row gives its
# member's settings exactly.
_HYPERCUBE_DIGITS = 8

Point = dict[str, Any]
"""The values that one member gives to the swept settings, by their keys."""


class Member(NamedTuple):
    """The swept values of one member, as its table shows them, and all its settings."""

    point: Point
    settings: Settings


def expand(name: str, settings: Settings) -> list[Member]:
    """Return the distinct members of a sweep, with their settings validated."""
    sweep = settings.sweeps[name]
    key = f"sweeps.{name}"
    _require_consistent(sweep, settings, key)

    # List the points of the sweep's design, and the settings that any of them names.
    if sweep.grid:
        points = _grid(sweep.grid, key)
    elif sweep.latin_hypercube:
        points = _hypercubes(sweep.latin_hypercube, settings, key)
    else:
        points = sweep.members or []
    swept = list(dict.fromkeys(itertools.chain.from_iterable(points)))
    _require_settings(swept, settings, key)

    # Lay each point over the run's settings. Points that come to the same, as 400 and
    # 400.0 do, give one member.
    run_settings = config.merge(settings.plain, {"sweeps": None})
    members = {}
    for point in points:
        try:
            member = validate(config.merge(run_settings, config.overlay(point)))
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        values = {setting: member.value(setting) for setting in swept}
        cells = {setting: _as_cell(value) for setting, value in values.items()}
        members[repr(values)] = Member(cells, member)

    if sweep.published and len(sweep.published) != len(members):
        raise InputError(
            f"{key}.published: has {len(sweep.published)} entries for "
            f"{len(members)} distinct members"
        )
    return list(members.values())


def _as_cell(value: Any) -> Any:
    """Return the value of a setting as a cell of a table: a number, switch or text."""
    is_file = isinstance(value, dict) and "path" in value
    if is_file:
        options = [
            f"{option}={choice}"
            for option, choice in value.items()
            if option not in ("path", "sha256")
        ]
        return " ".join([value["path"], *options])
    if value is None or isinstance(value, dict | list):
        return str(value)
    return value


# Checks. Each takes the sweep's ``key`` in the config, for its message.


def _require_consistent(sweep: schema.Sweep, settings: Settings, key: str) -> None:
    """Refuse a sweep whose design, model or reference this run cannot have."""
    designs = (sweep.grid, sweep.members, sweep.latin_hypercube)
    if sum(bool(design) for design in designs) != 1:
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
    """Refuse a sweep of more than `MAX_MEMBERS` members."""
    if count > MAX_MEMBERS:
        raise InputError(f"{key}: has {count:,} members; the limit is {MAX_MEMBERS:,}")


# Designs


def _grid(axes: Mapping[str, Any], key: str) -> list[Point]:
    """Return every combination of the values on some axes. The last varies fastest."""
    values = [
        _axis_values(axis, key=f"{key}.grid.{setting}")
        for setting, axis in axes.items()
    ]
    _require_size(math.prod(map(len, values)), key)
    return [
        dict(zip(axes, combination, strict=True))
        for combination in itertools.product(*values)
    ]


def _axis_values(axis: Any, key: str) -> list[Any]:
    """Return the values of an axis, which lists them or gives their even steps."""
    if isinstance(axis, list) and axis:
        return axis
    try:
        steps = schema.Steps.model_validate(axis)
    except ValidationError:
        raise InputError(
            f"{key}: expected a list of values, or {{from: a, to: b, count: n}}"
        ) from None

    step = (steps.to - steps.start) / (steps.count - 1)
    values = [steps.start + i * step for i in range(steps.count)]
    return [_round_to_digits(value, _AXIS_DIGITS) for value in values]


def _hypercubes(design: schema.Hypercube, settings: Settings, key: str) -> list[Point]:
    """Return the points of one Latin hypercube for each entry of ``samples``.

    Each hypercube and each setting has a seed of its own. So the earlier members stay
    as they are when an entry is appended.
    """
    _require_settings(list(design.ranges), settings, key)
    _require_size(sum(design.samples), key)

    points = []
    for number, count in enumerate(design.samples):
        hypercube: list[Point] = [{} for _ in range(count)]
        for setting, (low, high) in design.ranges.items():
            seed = f"{settings.seed} {number} {setting}"
            values = _stratified_sample(low, high, count, seed)
            is_whole_number = type(settings.value(setting)) is int
            for point, value in zip(hypercube, values, strict=True):
                if is_whole_number:
                    point[setting] = round(value)
                else:
                    point[setting] = _round_to_digits(value, _HYPERCUBE_DIGITS)
        points += hypercube
    return points


def _stratified_sample(low: float, high: float, count: int, seed: str) -> list[float]:
    """Draw one value from each of ``count`` equal parts of a range, in random order."""
    # Of Python's generator, only `random` gives the same numbers in every version.
    generator = random.Random(seed)
    strata = sorted(range(count), key=lambda _: generator.random())
    return [
        low + (high - low) * (stratum + generator.random()) / count
        for stratum in strata
    ]


def _round_to_digits(value: float, digits: int) -> float:
    """Round a number to some significant digits."""
    return float(f"{value:.{digits}g}")
