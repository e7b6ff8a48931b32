"""One run at a time in a folder of results.

Snakemake and each of its jobs hold a shared lock on one file. A run starts only if it
can first have that file to itself, so a job that outlives a killed Snakemake still
keeps the next run out. Unlike Snakemake's own lock, this one ends with the processes
that hold it, and never has to be removed.

The functions import ``fcntl`` themselves. Windows lacks that module, and must get as
far as the message that sends its user to WSL.
"""

import contextlib
import os
from pathlib import Path
from typing import IO

from isostasy.errors import InputError
from isostasy.pipeline import logs

# Closing a file would release its lock, so these stay open until the process ends.
_open_lock_files: list[IO[str]] = []


def claim(folder: Path) -> bool:
    """Lock a folder of results for a new run, and return whether that is possible.

    It is not on a file system that has no locks. Raise an InputError if another run
    holds the lock, or if any part of the folder cannot be written.
    """
    import fcntl

    try:
        lock_file = _open_lock_file(folder)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}); {logs.ALLOW_WRITING}"
        ) from None

    # Snakemake would meet a read-only folder halfway, and with a traceback.
    for subfolder, _, _ in os.walk(folder):
        if not os.access(subfolder, os.W_OK):
            raise InputError(f"{subfolder}: cannot be written; {logs.ALLOW_WRITING}")

    # See that nobody else holds the lock, and then share it with this run's jobs.
    try:
        fcntl.flock(lock_file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        fcntl.flock(lock_file, fcntl.LOCK_SH)
    except BlockingIOError:
        raise InputError(
            f"another run is writing to {folder}, or a job of a killed run still is; "
            "wait for it, or set a different 'run'"
        ) from None
    except OSError:
        return False
    return True


def join(folder: Path) -> None:
    """Keep new runs out of a folder of results for as long as this job lives."""
    import fcntl

    # If the file system has no locks, the run has warned of that at its start.
    with contextlib.suppress(OSError):
        fcntl.flock(_open_lock_file(folder), fcntl.LOCK_SH)


def _open_lock_file(folder: Path) -> IO[str]:
    """Open the file that bears a folder's lock, for the life of this process."""
    folder.mkdir(parents=True, exist_ok=True)
    lock_file = open(folder / ".lock", "a+")  # noqa: SIM115
    _open_lock_files.append(lock_file)
    return lock_file
