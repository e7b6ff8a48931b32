"""Solve and score the members of one batch, keeping each so that none is solved twice.

A member leaves two files in the run's cache: its row of the table as JSON, and its map
for the spread. They are named by a hash of all that decides them. So a longer sweep
finds them again, though its members fall into other batches.
"""

import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

import numpy as np

from isostasy.files import store
from isostasy.moho import comparison
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM
from isostasy.pipeline import fingerprints
from isostasy.pipeline.job import lazily_loaded, typed
from isostasy.pipeline.models import Outcome, load_solver
from isostasy.pipeline.sweeps import spread
from isostasy.scoring import scores

Row = dict[str, Any]
"""The status and the scores of one member."""

# A map is kept in whole metres, which is finer than any Moho is known.
_METRES = np.dtype("<i4")

# The fastest level of zlib. Higher ones would take a good part of an inversion's time.
_COMPRESSION_LEVEL = 1


class Task(TypedDict):
    """A batch: its solver, the names of its files, and the settings of each member."""

    solver: str
    file_names: list[str]
    members: list[dict[str, Any]]


class BatchResults(NamedTuple):
    """The rows of a batch, the moments of its maps, and how many members were new."""

    rows: list[Row]
    moments: spread.Moments
    computed: int


class _Yardsticks(NamedTuple):
    """What the members of a batch are judged against.

    Attributes
    ----------
    surface
        The height of the ground and the sea floor on 1° cells, in m.
    reference
        The seismic Moho, in km. Other bodies than the Earth have None.
    region
        The box within which cells count, or None for the globe.
    """

    surface: Grid
    reference: scores.Reference | None
    region: Sequence[float] | None


def solve_batch(
    task: Task,
    files: Sequence[str],
    *,
    cache: Path,
    region: Sequence[float] | None,
    code: str,
) -> BatchResults:
    """Return the results of a batch, solving only the members that the cache lacks.

    ``files`` are the paths of the task's ``file_names``, and ``code`` is the hash of
    the code that solves them.
    """
    solve = load_solver(task["solver"])
    paths = dict(zip(task["file_names"], files, strict=True))
    inputs = lazily_loaded(paths)

    yardsticks = _Yardsticks(
        surface=grids.to_rows(inputs.relief.surface, scores.ROWS),
        reference=comparison.depths(inputs.reference) if "reference" in paths else None,
        region=region,
    )
    contents = {name: _content_hash(path) for name, path in paths.items()}
    context = [code, task["solver"], region, contents]

    rows = []
    moments = spread.of_no_map()
    computed = 0
    for member in task["members"]:
        key = fingerprints.digest([context, member])
        row_file = cache / f"{key}.json"
        map_file = cache / f"{key}.map"

        # The row is written last, so a member that has one is complete.
        if not row_file.exists():
            outcome = solve(inputs, typed(member))
            row = _score(outcome, yardsticks)
            if _counts_in_spread(row):
                _save_map(map_file, _map_for_spread(outcome))
            store.save_text(row_file, json.dumps(row))
            computed += 1

        # New members are read back too, so that the cache never changes a result.
        row = json.loads(row_file.read_text(encoding="utf-8"))
        rows.append(row)
        if _counts_in_spread(row):
            moments = spread.merge(moments, spread.of_one_map(_load_map(map_file)))

    return BatchResults(rows, moments, computed)


def _content_hash(path: str) -> str:
    """Hash the values in a file. Its attributes would tell how it was configured."""
    if not path.endswith(".nc"):
        return fingerprints.sha256(Path(path))
    total = hashlib.sha256()
    for values in store.load(path).values():
        total.update(np.ascontiguousarray(values).data)
    return total.hexdigest()


# Scores


def _score(outcome: Outcome, yardsticks: _Yardsticks) -> Row:
    """Return a member's status and, if it has a Moho, all the scores of that."""
    row: Row = {
        "status": outcome.status,
        "iterations": outcome.iterations,
        "fitted": outcome.fitted,
    }
    if yardsticks.reference is None:
        row["admissible"] = False
    if outcome.status != "converged":
        return row
    if not np.isfinite(outcome.moho_depth).all():
        return row | {"status": "unphysical"}

    if outcome.crust is not None:
        row |= outcome.crust.statistics
        row["admissible"] = outcome.crust.is_admissible
    if yardsticks.reference is not None:
        misfits = _misfits(outcome.moho_depth, yardsticks.reference, yardsticks.region)
        if not misfits:
            return row | {"status": "no_reference_in_region"}
        row |= misfits

    height = comparison.height_above_surface(
        outcome.moho_depth, yardsticks.surface, yardsticks.region
    )
    row["cells_above_surface"] = int(np.count_nonzero(height))
    row["max_above_surface_km"] = float(height.max())
    return row


def _misfits(
    depth: Grid, reference: scores.Reference, region: Sequence[float] | None
) -> dict[str, float]:
    """Return the statistics of a Moho's misfit, by names such as ``area_rms_km``.

    There are none if the reference has no data in the region.
    """
    pairs = scores.pair_with_reference(depth, reference)
    in_region = grids.inside(pairs.lon, pairs.lat, region)
    if not in_region.any():
        return {}

    by_weighting = scores.misfits(
        model=pairs.model[in_region],
        reference=pairs.reference[in_region],
        lat=pairs.lat[in_region],
    )
    misfits = {}
    for weighting, statistics in by_weighting.items():
        for name, value in statistics.items():
            misfits[f"{weighting}_{name}"] = float(value)
    return misfits


# Maps


def _counts_in_spread(row: Mapping[str, Any]) -> bool:
    """Return whether a member has converged and, on another body, is admissible."""
    return row["status"] == "converged" and row.get("admissible", True)


def _map_for_spread(outcome: Outcome) -> Grid:
    """Return the Moho's depth, or another body's thickness of crust, on 1° cells."""
    if outcome.crust is not None:
        return outcome.crust.thickness
    return grids.to_rows(outcome.moho_depth, scores.ROWS)


def _save_map(path: Path, values_km: Grid) -> None:
    """Write a map of 1° cells in whole metres, compressed."""
    metres = np.round(values_km * KM).astype(_METRES).ravel()

    # The high bytes hardly change from cell to cell. With the bytes sorted by their
    # place in the numbers, they compress better and twice as fast.
    bytes_by_cell = metres.view(np.uint8).reshape(-1, _METRES.itemsize)
    compressed = zlib.compress(bytes_by_cell.T.tobytes(), _COMPRESSION_LEVEL)
    with store.atomic(path) as partial:
        partial.write_bytes(compressed)


def _load_map(path: Path) -> Grid:
    """Read the map that `_save_map` wrote, in km."""
    sorted_bytes = np.frombuffer(zlib.decompress(path.read_bytes()), np.uint8)
    bytes_by_cell = sorted_bytes.reshape(_METRES.itemsize, -1).T
    metres = bytes_by_cell.ravel().view(_METRES)
    return metres.reshape(scores.ROWS, -1) / KM
