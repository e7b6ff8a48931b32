"""Compare the results of two runs, or record a release's results as fingerprints for the tests.

    python maintenance/compare_results.py compare OLD/results/default NEW/results/default
    python maintenance/compare_results.py record results/default tests/releases/VERSION/default.json

`compare` reads every CSV and netCDF file of the first folder, cache included, and prints the largest difference in
each, relative to the largest value of its column or variable. It fails if one exceeds the tolerance. What only the
second folder has is ignored. `record` covers the public files of results/README.md.
"""

import argparse
import functools
import hashlib
import json
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

PUBLIC = (
    "scorecard*.csv",
    "inputs/agreement.csv",
    "stripping/corrections.nc",
    "stripping/field.nc",
    "coefficients/gravity.nc",
    "airy/*",
    "flexure/*",
    "moho/*",
    "moho/validation/*",
    "sweeps/*",
    "sweeps/spread/*",
    "tables/*",
    "references/skipped/*",
)
TOLERANCE = 1e-9

_PROJECTIONS = 3
_ATTRIBUTES = ("units", "positive", "gm", "radius", "normalisation")

Values = NDArray[Any]
Fingerprint = list[Any]
"""A hash of all that must be identical; then, for numbers, their norm and their projections."""


def files(folder: Path, patterns: Iterable[str]) -> list[str]:
    """The CSV and netCDF files that match, by their paths within the folder."""
    paths = {
        path
        for pattern in patterns
        for path in folder.glob(pattern)
        if path.suffix in (".csv", ".nc")
    }
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def read(path: Path) -> dict[str, Values]:
    """Each column or variable, as floats or text; none if the file is absent.

    The entry ``layout`` of a variable holds its dimensions and the attributes that give its numbers their meaning.
    """
    if not path.exists():
        return {}
    if path.suffix == ".csv":
        table = pd.read_csv(path, keep_default_na=False, na_values=[""])
        found = {name: column.to_numpy() for name, column in table.items()}
    else:
        data, found = xr.load_dataset(path, decode_timedelta=False), {}
        for name, variable in data.variables.items():
            found[name], stated = variable.values, data.attrs | variable.attrs
            if name in data.data_vars:
                meaning = [
                    f"{key}={stated[key]}" for key in _ATTRIBUTES if key in stated
                ]
                found[f"{name} layout"] = np.array([*variable.dims, *meaning])
    return {
        str(name): values.astype(float if values.dtype.kind in "iuf" else str)
        for name, values in found.items()
    }


def _hash(values: Values) -> str:
    text = json.dumps([values.shape, values.tolist()])
    return hashlib.sha256(text.encode()).hexdigest()[:10]


@functools.cache  # most grids have the same shape, and no gaps
def _hash_of_zeros(shape: tuple[int, ...], dtype: np.dtype[Any]) -> str:
    return _hash(np.zeros(shape, dtype))


def _digest(values: Values) -> str:
    """A hash of the shape, and of the text or the places of numbers that are not finite."""
    if values.dtype.kind == "U":
        return _hash(values)
    is_finite = np.isfinite(values)
    if is_finite.all():
        return _hash_of_zeros(values.shape, values.dtype)
    return _hash(np.where(is_finite, 0, values))


def fingerprint(values: Values) -> Fingerprint:
    """Weights between -1 and 1 make a projection move by about the norm of a change, however few values it touches."""
    if values.dtype.kind == "U":
        return [_digest(values)]
    finite = values[np.isfinite(values)]
    # NumPy does not promise the same random numbers in its later versions.
    noise = np.frombuffer(
        hashlib.shake_128(b"isostasy").digest(2 * _PROJECTIONS * finite.size), "<i2"
    )
    projections = noise.reshape(_PROJECTIONS, finite.size) / 2**15 @ finite
    return [
        _digest(values),
        *(float(f"{number:.12g}") for number in (np.linalg.norm(finite), *projections)),
    ]


def _ratio(change: float, size: float) -> float:
    return float(change / size) if size else math.inf if change else 0.0


def departures(
    folder: Path, recorded: dict[str, dict[str, Fingerprint]]
) -> dict[tuple[str, str], float]:
    """How far each recorded column or variable has moved, relative to its norm.

    That is infinite if it is absent, or if its shape, gaps or text have changed.
    """
    moved = {}
    for file, fingerprints in recorded.items():
        found = read(folder / file)
        for name, (digest, *old) in fingerprints.items():
            moved[file, name] = math.inf
            if name in found and (new := fingerprint(found[name]))[0] == digest:
                moved[file, name] = (
                    _ratio(np.abs(np.subtract(new[1:], old)).max(), old[0])
                    if old
                    else 0.0
                )
    return moved


def difference(old: Values, new: Values | None) -> float:
    """The largest difference over the largest old value; infinite where `departures` would be."""
    if new is None or _digest(old) != _digest(new):
        return math.inf
    if old.dtype.kind == "U":
        return 0.0
    finite = np.isfinite(old)
    return _ratio(
        np.abs(new[finite] - old[finite]).max(initial=0),
        np.abs(old[finite]).max(initial=0),
    )


def compare(old: Path, new: Path) -> float:
    """Print each file's largest difference and where it is, and return the largest of all."""
    largest = 0.0
    for file in files(old, ["**/*"]):
        found = read(new / file)
        differences = [
            (difference(values, found.get(name)), name)
            for name, values in read(old / file).items()
        ]
        worst, where = max(differences, default=(0.0, ""))
        print(
            f"{worst:8.1e}  {file}"
            + (f": {where if found else 'absent'}" if worst else "")
        )
        largest = max(largest, worst)
    return largest


def record(folder: Path, target: Path) -> None:
    """Write the fingerprints of a run's public files as JSON, a line for each file."""
    lines = []
    for file in files(folder, PUBLIC):
        fingerprints = {
            name: fingerprint(values) for name, values in read(folder / file).items()
        }
        lines.append(
            f"{json.dumps(file)}:{json.dumps(fingerprints, ensure_ascii=False, separators=(',', ':'))}"
        )
    target.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def main() -> None:
    """Run a command."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("command", choices=("compare", "record"))
    parser.add_argument("folder", type=Path, help="the results of one run")
    parser.add_argument(
        "other",
        type=Path,
        help="the results to compare with them, or the file to record them in",
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        default=TOLERANCE,
        help="for compare (default: %(default)g)",
    )
    options = parser.parse_args()
    if not files(options.folder, PUBLIC):
        parser.error(f"{options.folder} does not hold the results of a run")
    if options.command == "record":
        record(options.folder, options.other)
    elif (largest := compare(options.folder, options.other)) > options.tolerance:
        sys.exit(
            f"The largest difference, {largest:.1e}, exceeds {options.tolerance:g}"
        )


if __name__ == "__main__":
    main()
