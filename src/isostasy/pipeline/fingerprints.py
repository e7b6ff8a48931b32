"""Hashes of settings and input files: what Snakemake compares to decide that a job is out of date."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from isostasy.files.readers.streams import companions

_HASHED_BYTES = 32 * 2**20  # larger inputs are told apart by size and time, to keep start-up quick
_CRUST_FILE = re.compile(r"crust1\.(bnds|rho)|cn(type2|elevatio2)", re.IGNORECASE)


def digest(value: Any) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def _files(path: Path) -> list[Path]:
    """The files that a path stands for: a CRUST model is several, and may be named by any one of them."""
    if path.is_dir() or _CRUST_FILE.match(path.name):
        files = sorted(item for item in (path if path.is_dir() else path.parent).iterdir() if item.is_file())
        return [file for file in files if _CRUST_FILE.match(file.name)] or files
    return [path]


def sha256(path: Path) -> str:
    """SHA-256 of a file, or of a model's files one after another."""
    total = hashlib.sha256()
    for file in _files(path):
        with open(file, "rb") as stream:
            while block := stream.read(2**20):
                total.update(block)
    return total.hexdigest()


@cache
def of_input(path: Path) -> str:
    """Changes whenever an input does, even if an older file is put in its place."""
    beside = companions(path)
    stats = [file.stat() for file in (*_files(path), *beside)]
    if sum(stat.st_size for stat in stats) <= _HASHED_BYTES:
        return "".join(map(sha256, (path, *beside)))
    return digest([(stat.st_size, stat.st_mtime_ns) for stat in stats])
