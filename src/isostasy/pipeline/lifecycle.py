"""The start and end of a workflow run."""

import os
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from isostasy.errors import InputError
from isostasy.pipeline import config, internals, interpreter, locks, settings
from isostasy.pipeline.plan import Plan
from isostasy.pipeline.sweeps.batches import Sweeps

_STARTED = time.time()
_LONG_AGO = 1.0  # seconds after 1970; Snakemake takes 0 for no time at all
_TIME_TOLERANCE = (
    1.0  # seconds; archives and some file systems keep no fractions of one
)


def begin(workflow: Any, module_config: Mapping[str, Any]) -> tuple[Plan, Sweeps]:
    """The plan for a run's settings. A bad setting ends the program.

    A module has only the settings that its parent gives it. Otherwise they come from config.yaml in the working
    folder, if there is one, and from the command line.
    """
    interpreter.end_without_collecting_garbage()
    try:
        config.require_posix()
        if internals.is_module(workflow):
            chosen = settings.load([], module_config)
        else:
            files, values = internals.command_line_config(workflow)
            chosen = settings.load([*config.local(), *files], values)
        plan = Plan(chosen)
        return plan, Sweeps(plan)
    except InputError as error:
        sys.exit(f"Error in the configuration:\n{error}")


def distrust_unrecorded_results(workflow: Any, plan: Plan) -> None:
    """Have every result made again that Snakemake has no record of, such as those of a copied folder.

    Without a record, Snakemake cannot see that the settings have changed, and takes the result to be current. It does
    make a result again that is older than its script, so such a result is given an old date. Its content is kept.
    """
    if internals.is_cluster_job(workflow):
        return
    patterns = [
        pattern
        for pattern in internals.output_patterns(workflow)
        if pattern.startswith(f"{plan.out}/")
    ]
    for result in (path for pattern in patterns for path in Path().glob(pattern)):
        if result.is_symlink():  # a link to a download, whose hash each job checks
            continue
        stamp = result / ".snakemake_timestamp"  # what Snakemake dates a folder by
        dated = stamp if stamp.exists() else result
        recorded = internals.recorded_time(result)
        if recorded is None or abs(dated.stat().st_mtime - recorded) > _TIME_TOLERANCE:
            _backdate(dated)


def _backdate(path: Path) -> None:
    try:
        os.utime(path, (_LONG_AGO, _LONG_AGO))
    except OSError as error:
        sys.exit(
            f"Error: {path}: Snakemake has no record of this result, and it cannot be marked to be made again "
            f"({error.strerror}); set a different 'run'"
        )


def start(plan: Plan) -> None:
    """Keep a second run out of the same results, and say what in the settings does not suit the degree."""
    try:
        if not locks.claim(Path(plan.out)):
            print(
                f"Warning: this file system has no locks; start no second run in {plan.out}",
                file=sys.stderr,
            )
    except InputError as error:
        sys.exit(f"Error: {error}")
    for warning in plan.settings.warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def conclude(plan: Plan) -> None:
    """Print the headline results, if this run brought them up to date, and where everything is."""
    summary = Path(plan.out, "summary.txt")
    if summary.exists() and summary.stat().st_mtime >= _STARTED:
        print("\n" + summary.read_text(encoding="utf-8"))
    else:
        print(f"\nResults are in {plan.out}/")
