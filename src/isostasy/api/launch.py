"""Run the workflow from Python. It runs in a process of its own, so it shares no event loop with a notebook."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from isostasy.api.results import Run
from isostasy.errors import ConvergenceError, InputError, WorkflowError
from isostasy.numerics import arguments
from isostasy.pipeline import config as config_files
from isostasy.pipeline import logs, settings


def run(
    config: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    targets: Sequence[str] | str = (),
    *,
    cores: int | None = None,
    progress: bool = True,
) -> Run:
    """Run the workflow in the working folder, as ``isostasy run`` does, and open its results.

    Only what is missing or out of date is computed. The results go to ``results/<run>/``, so give each study that you
    want to keep its own ``run``.

    Parameters
    ----------
    config : dict or path, optional
        Settings, or a YAML file of them. They are laid over the defaults, and over any config.yaml in the working
        folder. A key may be nested or dotted, as in ``"exact.filter_degree"``.
    targets : list of str, optional
        What to make, such as ``moho``, ``exact``, ``isostatic`` or ``flexure``. By default it is everything.
    cores : int, optional
        How many to use. By default it is all of them.
    progress : bool
        Whether to show a progress bar. Warnings are printed either way.

    Returns
    -------
    Run

    Raises
    ------
    InputError
        If a setting, a target or an input file cannot be used.
    ConvergenceError
        If an inversion does not converge.
    WorkflowError
        If the run fails for another reason, such as lack of memory or a folder that
        cannot be written.

    Examples
    --------
    >>> import isostasy
    >>> run = isostasy.run({"run": "coarse", "degree": 20}, targets=["gravity"])
    >>> run.coefficients("gravity").sizes["degree"]
    21
    """
    arguments.require(
        Mapping | str | os.PathLike | None, "a dict or a path", config=config
    )
    arguments.require(Iterable, "a name or a list of names", targets=targets)

    if not re.fullmatch(r"all|\d+", str(cores or "all")):
        raise InputError(f"cores: expected a whole number, not {cores!r}")

    config_files.require_posix()
    targets = [targets] if isinstance(targets, str) else list(targets)
    if any(not isinstance(target, str) or target.startswith("-") for target in targets):
        raise InputError(
            f"targets must be the names of rules or of result files, not {targets}"
        )
    given = (
        config
        if isinstance(config, Mapping | None)
        else config_files.read(config_files.located(config))
    )
    with tempfile.TemporaryDirectory() as temporary:
        file = Path(temporary, "settings.json")
        file.write_text(
            json.dumps(config_files.overlay(config_files.plain_copy(given or {}))),
            encoding="utf-8",
        )
        folder = settings.load([*config_files.local(), file]).folder
        command = [
            sys.executable,
            "-m",
            "isostasy",
            "run",
            *targets,
            f"--cores={cores or 'all'}",
            "--configfile",
            file,
        ]
        succeeded, said = _follow(command, progress)
    if not succeeded:
        raise _error(said)
    return Run(folder)


def _follow(command: list[Any], progress: bool) -> tuple[bool, list[str]]:
    """Whether a run succeeded, and all that it said besides its progress and its warnings."""
    environment = os.environ | {logs.FROM_PYTHON_VARIABLE: "1"}
    pipes: dict[str, Any] = {
        "stdin": subprocess.DEVNULL,
        "stdout": subprocess.DEVNULL,
        "stderr": subprocess.PIPE,
    }
    bar, said = None, []
    with subprocess.Popen(
        command, env=environment, encoding="utf-8", errors="replace", **pipes
    ) as process:
        try:
            for line in map(str.rstrip, process.stderr or ()):
                if counts := re.fullmatch(r"(\d+) of (\d+) jobs done", line):
                    if bar is None:
                        bar = tqdm(
                            total=int(counts[2]),
                            bar_format=logs.PROGRESS_BAR,
                            disable=not progress,
                        )
                    bar.update(int(counts[1]) - bar.n)
                elif line.startswith("Warning"):
                    tqdm.write(line, sys.stderr)
                else:
                    said.append(line)
        except KeyboardInterrupt:
            process.send_signal(
                signal.SIGTERM
            )  # Snakemake starts no further job, and keeps what is finished
            process.communicate()
            raise
        finally:
            if bar is not None:
                bar.close()
    return process.returncode == 0, said


def _error(said: list[str]) -> Exception:
    """Return the error that a run has ended on, from all that its console said."""
    kinds = set()
    lines = []
    for line in said:
        if line.startswith(logs.ENDED_ON):
            kinds.add(line.removeprefix(logs.ENDED_ON))
        elif not line.startswith("Snakemake's own log"):
            lines.append(line.removeprefix("Error: "))
    message = "\n".join(lines) or "Snakemake ended without giving a cause"

    if "InputError" in kinds or logs.BAD_CONFIG in said or logs.BAD_TARGET in said:
        return InputError(message)
    if "ConvergenceError" in kinds:
        return ConvergenceError(message)
    return WorkflowError(message)
