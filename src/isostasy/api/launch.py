"""Run the workflow from Python.

It runs in a process of its own, so it shares no event loop with a notebook.
"""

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

_PROGRESS_LINE = re.compile(r"(?P<done>\d+) of (?P<total>\d+) jobs done")


def run(
    config: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    targets: Sequence[str] | str = (),
    *,
    cores: int | None = None,
    progress: bool = True,
) -> Run:
    """Run the workflow in the working folder, and open its results.

    This does what ``isostasy run`` does. Only what is missing or out of date is
    computed. The results go to ``results/<run>/``, so give each study that you want to
    keep its own ``run``.

    Parameters
    ----------
    config : dict or path, optional
        Settings, or a YAML file of them. They are laid over the defaults, and over any
        config.yaml in the working folder. A key may be nested or dotted, as in
        ``"exact.filter_degree"``.
    targets : list of str, optional
        What to make, such as ``moho``, ``exact``, ``isostatic`` or ``flexure``. By
        default it is everything.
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

    core_count = str(cores or "all")
    if not re.fullmatch(r"all|\d+", core_count):
        raise InputError(f"cores: expected a whole number, not {cores!r}")

    config_files.require_posix()
    target_names = _list_targets(targets)
    overlay = _read_overlay(config)

    # Hand the settings over in a file, and check them before the process starts.
    with tempfile.TemporaryDirectory() as temporary:
        file = Path(temporary, "settings.json")
        file.write_text(json.dumps(overlay), encoding="utf-8")
        folder = settings.load([*config_files.local(), file]).folder

        command = [sys.executable, "-m", "isostasy", "run", *target_names]
        command += [f"--cores={core_count}", "--configfile", str(file)]
        succeeded, messages = _follow(command, progress=progress)

    if not succeeded:
        raise _error(messages)
    return Run(folder)


def _list_targets(targets: Iterable[str] | str) -> list[str]:
    """Return the targets as a list, and refuse any that would be read as an option."""
    names = [targets] if isinstance(targets, str) else list(targets)
    for name in names:
        if not isinstance(name, str) or name.startswith("-"):
            raise InputError(
                f"targets must be the names of rules or of result files, not {names}"
            )
    return names


def _read_overlay(
    config: Mapping[str, Any] | str | os.PathLike[str] | None,
) -> config_files.Plain:
    """Return the settings in a dict or a file, nested and fit to be written as JSON."""
    if config is None:
        return {}
    if not isinstance(config, Mapping):
        config = config_files.read(config_files.located(config))
    return config_files.overlay(config_files.plain_copy(config))


def _follow(command: list[str], *, progress: bool) -> tuple[bool, list[str]]:
    """Start the workflow, and show its progress and its warnings until it ends.

    Return whether it succeeded, and all the other lines that its console wrote.
    """
    process = subprocess.Popen(
        command,
        env=os.environ | {logs.FROM_PYTHON_VARIABLE: "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    )
    with process:
        try:
            messages = _relay(process.stderr or (), progress=progress)
        except KeyboardInterrupt:
            # On this signal Snakemake starts no other job, and keeps what is finished.
            process.send_signal(signal.SIGTERM)
            process.communicate()
            raise
    return process.returncode == 0, messages


def _relay(console: Iterable[str], *, progress: bool) -> list[str]:
    """Turn a console's counts into a bar, print its warnings, and return the rest."""
    bar = None
    messages = []
    try:
        for line in map(str.rstrip, console):
            counts = _PROGRESS_LINE.fullmatch(line)
            if counts:
                # The number of jobs is not known until the first count.
                if bar is None:
                    bar = tqdm(
                        total=int(counts["total"]),
                        bar_format=logs.PROGRESS_BAR,
                        disable=not progress,
                    )
                bar.update(int(counts["done"]) - bar.n)
            elif line.startswith("Warning"):
                tqdm.write(line, sys.stderr)
            else:
                messages.append(line)
    finally:
        if bar is not None:
            bar.close()
    return messages


def _error(messages: list[str]) -> Exception:
    """Return the error that a run has ended on, from the lines of its console."""
    kinds = set()
    lines = []
    for line in messages:
        if line.startswith(logs.ENDED_ON):
            kinds.add(line.removeprefix(logs.ENDED_ON))
        elif not line.startswith("Snakemake's own log"):
            lines.append(line.removeprefix("Error: "))
    message = "\n".join(lines) or "Snakemake ended without giving a cause"

    failed_before_any_job = logs.BAD_CONFIG in messages or logs.BAD_TARGET in messages
    if failed_before_any_job or "InputError" in kinds:
        return InputError(message)
    if "ConvergenceError" in kinds:
        return ConvergenceError(message)
    return WorkflowError(message)
