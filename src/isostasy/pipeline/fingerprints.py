"""Hashes of settings, input files and code: what Snakemake compares to decide that a job is out of date."""

import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parents[1]

_HASHED_BYTES = 32 * 2**20  # larger inputs are told apart by size and time, to keep start-up quick
_IMPORT = re.compile(r"^\s*from isostasy([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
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
    stats = [file.stat() for file in _files(path)]
    if sum(stat.st_size for stat in stats) <= _HASHED_BYTES:
        return sha256(path)
    return digest([(stat.st_size, stat.st_mtime_ns) for stat in stats])


@cache
def _scan(file: Path) -> tuple[str, frozenset[Path]]:
    """The hash of a source file, and the library files that it imports anywhere in its body."""
    source = file.read_text(encoding="utf-8")
    modules = set()
    for package, names in _IMPORT.findall(source):
        base = PACKAGE.joinpath(*package.split("."))
        modules |= {base.with_suffix(".py"), *(base / f"{name}.py" for name in re.findall(r"\w+", names))}
    return digest(source), frozenset(module for module in modules if module.is_file())


def library_files(roots: Iterable[Path]) -> set[Path]:
    """Source files, and all of the library that they import, directly or not."""
    found, waiting = set(), list(roots)
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _scan(file)[1]
    return found


def of_code(roots: Iterable[Path]) -> str:
    """Changes whenever a script, or any library file that it uses, does."""
    return digest(sorted(_scan(file)[0] for file in library_files(roots)))
