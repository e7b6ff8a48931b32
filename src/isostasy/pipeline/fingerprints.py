"""Hashes of settings and of files, by which a job is known to be out of date."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

_HASHED_BYTES = 32 * 2**20
"""Larger inputs are told apart by their size and date, to keep the start quick."""


def digest(value: Any) -> str:
    """Return a short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def sha256(*files: Path) -> str:
    """Return the SHA-256 of some files, read one after another."""
    total = hashlib.sha256()
    for file in files:
        with open(file, "rb") as stream:
            while block := stream.read(2**20):
                total.update(block)
    return total.hexdigest()


def of_input(files: Iterable[Path]) -> str:
    """Return a mark that changes whenever one of the files does, even to an older one."""
    marks: list[Any] = []
    for file in files:
        stat = file.stat()
        if stat.st_size <= _HASHED_BYTES:
            marks.append(sha256(file))
        else:
            marks.append([stat.st_size, stat.st_mtime_ns])
    return digest(marks)
