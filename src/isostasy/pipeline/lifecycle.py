"""The start and end of a workflow run."""

import sys
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, Any

from isostasy.errors import InputError
from isostasy.pipeline import config, settings
from isostasy.pipeline.plan import Plan
from isostasy.pipeline.sweeps.batches import Sweeps

_STARTED = time.time()
_held: list[IO[str]] = []


def begin(files: Iterable[str | Path], overrides: Mapping[str, Any], *, local: bool = True) -> tuple[Plan, Sweeps]:
    """The plan for the ``local`` config.yaml, if there is one, and the overlays. A bad setting ends the program."""
    own = [Path("config.yaml")] if local and Path("config.yaml").is_file() else []
    try:
        config.require_posix()
        plan = Plan(settings.load([*own, *files], overrides))
        return plan, Sweeps(plan)
    except InputError as error:
        sys.exit(f"Error in the configuration:\n{error}")


def warn(plan: Plan) -> None:
    """Say what in the settings does not suit the degree."""
    for warning in plan.settings.warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def claim(plan: Plan) -> None:
    """Keep a second run out of the same results. Unlike Snakemake's lock, this one ends with the process."""
    import fcntl  # not at the top, so that Windows gets as far as the message of `begin`

    Path(plan.out).mkdir(parents=True, exist_ok=True)
    _held.append(open(Path(plan.out, ".lock"), "w"))  # noqa: SIM115
    try:
        fcntl.flock(_held[-1], fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        sys.exit(f"Error: another run is writing to {plan.out}; wait for it, or set a different 'run'")
    except OSError:
        print(f"Warning: this file system has no locks; start no second run in {plan.out}", file=sys.stderr)


def conclude(plan: Plan) -> None:
    """Print the headline results, if this run brought them up to date, and where everything is."""
    summary = Path(plan.out, "summary.txt")
    if summary.exists() and summary.stat().st_mtime >= _STARTED:
        print("\n" + summary.read_text(encoding="utf-8"))
    else:
        print(f"\nResults are in {plan.out}/")
