"""The start of a run of the workflow."""

import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from logging import Logger
from pathlib import Path
from typing import Any

from isostasy.errors import InputError
from isostasy.pipeline import (
    config,
    internals,
    interpreter,
    locks,
    logs,
    settings,
    sources,
    targets,
)
from isostasy.pipeline.cache import Cache
from isostasy.pipeline.plan import Plan
from isostasy.pipeline.stages import Stages

STARTED = time.time()
"""When this run began, in seconds since the epoch."""


@contextmanager
def checking_the_config() -> Iterator[None]:
    """End the program with a plain message if a setting cannot be used."""
    try:
        yield
    except InputError as error:
        sys.exit(f"{logs.BAD_CONFIG}\n{error}")


def begin(workflow: Any, module_config: Mapping[str, Any]) -> Plan:
    """Read and check the settings, and return their plan.

    A module has only the settings that its parent gives it. Otherwise they come from
    config.yaml in the working folder, if there is one, and from the command line.
    """
    interpreter.end_without_collecting_garbage()
    with checking_the_config():
        config.require_posix()
        if internals.is_module(workflow):
            return Plan(settings.load([], module_config))
        files, values = internals.command_line_config(workflow)
        chosen = settings.load([*config.local(), *files], values)

    return Plan(chosen)


def explain_targets(workflow: Any, plan: Plan, stages: Stages, logger: Logger) -> None:
    """Have a target that this run lacks explained, unless a parent has the console."""
    if not internals.is_module(workflow):
        targets.explain_in(logger, plan.settings, stages.list_outputs)


def start(plan: Plan, cache: Cache) -> None:
    """Keep a second run out of the same results, and warn of doubtful settings."""
    try:
        has_lock = locks.claim(Path(plan.out))
    except InputError as error:
        sys.exit(f"Error: {error}")
    cache.settle_marker()

    if not has_lock:
        _warn(f"this file system has no locks; start no second run in {plan.out}")
    for warning in [*plan.settings.warnings, *sources.shadowed(plan.settings)]:
        _warn(warning)


def _warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)
