"""Hashes of code, settings and input files: what Snakemake compares to decide that a job is out of date."""

import hashlib
import json
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

_HASHED_BYTES = (
    32 * 2**20
)  # larger inputs are told apart by size and time, to keep start-up quick

_PACKAGE = Path(__file__).parents[1]
_WORKFLOW_FILES = ("Snakefile", "rules/*.smk", "scripts/*.py", "data/published/*.csv")

PRESENTATION = (
    "isostasy/cli.py",
    "isostasy/papers/*/figures.py",
    "isostasy/papers/*/*.html",
    "isostasy/notebook/*",
    "isostasy/plots/*",
    "isostasy/reporting/*",
    "isostasy/reporting/*/*",
    "rules/figures.smk",
    "rules/report.smk",
    "scripts/figures_*.py",
    "scripts/explorer.py",
    "scripts/report.py",
    "scripts/scorecard.py",
    "scripts/tables.py",
)
"""The files that only present results. No other file may import one of them, which a test enforces."""

_PHYSICS_PACKAGES = (
    "isostasy",
    "ducc0",
    "netCDF4",
    "numpy",
    "pandas",
    "pyproj",
    "pyshtools",
    "rasterio",
    "scipy",
)
_PRESENTATION_PACKAGES = ("cmcrameri", "jinja2", "matplotlib", "plotly")


def digest(value: Any) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def sha256(*files: Path) -> str:
    """The SHA-256 of files, read one after another."""
    total = hashlib.sha256()
    for file in files:
        with open(file, "rb") as stream:
            while block := stream.read(2**20):
                total.update(block)
    return total.hexdigest()


def of_input(files: Iterable[Path]) -> str:
    """A mark that changes whenever one of the files does, even if an older file is put in its place."""
    marks: list[Any] = []
    for file in files:
        stat = file.stat()
        marks.append(
            sha256(file)
            if stat.st_size <= _HASHED_BYTES
            else [stat.st_size, stat.st_mtime_ns]
        )
    return digest(marks)


def presents_only(file: Path) -> bool:
    """Whether a source file is one of `PRESENTATION`."""
    return any(file.match(pattern) for pattern in PRESENTATION)


def of_code(workflow_folder: Path) -> tuple[str, str]:
    """Two hashes: one of all the code that computes results, and one of that with the code that presents them.

    Both cover the versions of the main packages that this code calls.
    """
    library = [
        file
        for pattern in ("*.py", "*.html", "*.js")
        for file in _PACKAGE.rglob(pattern)
    ]
    library = [
        file for file in library if not file.is_relative_to(_PACKAGE / "workflow")
    ]  # where a wheel keeps it
    workflow = [
        file for pattern in _WORKFLOW_FILES for file in workflow_folder.glob(pattern)
    ]
    files = [
        file
        for file in sorted(library) + sorted(workflow)
        if not file.name.startswith(".")
    ]

    physics = [sha256(file) for file in files if not presents_only(file)]
    physics += [version(name) for name in _PHYSICS_PACKAGES]
    presentation = [sha256(file) for file in files if presents_only(file)]
    presentation += [version(name) for name in _PRESENTATION_PACKAGES]
    return digest(physics), digest(physics + presentation)
