"""Hashes of settings and of files, by which a job is known to be out of date."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

# Larger inputs are told apart by their size and date, to keep the start quick.
_MOST_HASHED_BYTES = 32 * 2**20

# A file is hashed in blocks of this size, so that it need not fit in memory.
_BLOCK_BYTES = 2**20

# These hexadecimal digits make a collision unlikely, and still fit a folder's name.
_DIGEST_DIGITS = 16


def digest(value: Any) -> str:
    """Return a short hash of anything that JSON can hold, in any order of keys."""
    text = json.dumps(value, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_DIGITS]


def sha256(*files: Path) -> str:
    """Return the SHA-256 of some files, read one after another."""
    total = hashlib.sha256()
    for file in files:
        with open(file, "rb") as stream:
            while block := stream.read(_BLOCK_BYTES):
                total.update(block)
    return total.hexdigest()


def of_input(files: Iterable[Path]) -> str:
    """Return a hash that changes whenever one of an input's files does.

    It changes too if a file is replaced with an older one, which Snakemake overlooks.
    """
    marks: list[Any] = []
    for file in files:
        stat = file.stat()
        if stat.st_size <= _MOST_HASHED_BYTES:
            marks.append(sha256(file))
        else:
            marks.append([stat.st_size, stat.st_mtime_ns])
    return digest(marks)
