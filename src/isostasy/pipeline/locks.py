"""One run at a time in a folder of results. Unlike Snakemake's lock, this one ends with the processes that hold it.

Snakemake and each of its jobs hold a shared lock on one file. A run starts only if it can first have that file to
itself, so a job that outlives a killed Snakemake still keeps the next run out.
"""

import contextlib
import os
from pathlib import Path
from typing import IO

from isostasy.errors import InputError
from isostasy.pipeline import logs

_held: list[IO[str]] = []


def _lock_file(folder: Path) -> IO[str]:
    folder.mkdir(parents=True, exist_ok=True)
    _held.append(open(folder / ".lock", "a+"))  # noqa: SIM115
    return _held[-1]


def claim(folder: Path) -> bool:
    """Begin a run. The answer is False on a file system that has no locks."""
    import fcntl  # not at the top, so that Windows gets as far as the message that sends it to WSL

    try:
        file = _lock_file(folder)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}); {logs.ALLOW_WRITING}"
        ) from None

    # Snakemake would meet such a folder halfway, and with a traceback.
    for inner, _, _ in os.walk(folder):
        if not os.access(inner, os.W_OK):
            raise InputError(f"{inner}: cannot be written; {logs.ALLOW_WRITING}")

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        fcntl.flock(file, fcntl.LOCK_SH)
    except BlockingIOError:
        raise InputError(
            f"another run is writing to {folder}, or a job of a killed run still is; "
            "wait for it, or set a different 'run'"
        ) from None
    except OSError:
        return False
    return True


def join(folder: Path) -> None:
    """Keep new runs out for as long as this job lives."""
    import fcntl

    with contextlib.suppress(
        OSError
    ):  # `claim` has already said that there are no locks
        fcntl.flock(_lock_file(folder), fcntl.LOCK_SH)
