"""CRUST1.0 and CRUST2.0, as distributed: a folder or archive of their text files."""

import re
from pathlib import Path, PurePosixPath

import numpy as np

from isostasy.errors import InputError
from isostasy.field.crust import Crust
from isostasy.files.readers.parsing import notation, number_table, streams
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.numerics.harmonics import Array
from isostasy.numerics.units import KM

_FILES = {
    "CRUST1.0": ("crust1.bnds", "crust1.rho"),
    "CRUST2.0": ("cntype2_key.txt", "cntype2.txt", "cnelevatio2.txt"),
}


def find_files(path: PathLike) -> tuple[str, PathLike, list[str]] | None:
    """The model, its folder or archive, and its members there. ``path`` may also be one of the files."""

    def plain(name: str) -> str:
        return re.sub(r"\.(gz|bz2|xz)$", "", PurePosixPath(name).name.lower())

    if (
        any(plain(Path(path).name) in files for files in _FILES.values())
        and Path(path).is_file()
    ):
        path = Path(path).parent
    present = {plain(name): name for name in streams.member_names(path)}
    for model, files in _FILES.items():
        if missing := [name for name in files if name not in present]:
            if len(missing) < len(files):
                raise InputError(
                    f"{path}: holds part of {model}, but lacks {', '.join(missing)}"
                )
            continue
        return model, path, [present[name] for name in files]
    return None


def read_crust(path: PathLike, model: str | None = None) -> Crust:
    """Read CRUST1.0 or CRUST2.0, or only the ``model`` named."""
    found = find_files(path)
    with streams.naming(path):
        if found is None or model not in (None, found[0]):
            expected = (
                f"{name} ({', '.join(files)})"
                for name, files in _FILES.items()
                if model in (None, name)
            )
            raise InputError(f"does not hold {' or '.join(expected)}")
        name, folder, members = found
        contents = []
        for member in members:
            with streams.open_binary(folder, member) as stream:
                contents.append(
                    [line for line in streams.lines(stream) if line.strip()]
                )
        tops, densities = (
            _crust1(*contents) if name == "CRUST1.0" else _crust2(*contents)
        )
        # Both models start in the north, and print km and g/cm³.
        crust = Crust(tops[:, ::-1] * KM, densities[:, ::-1] * 1e3)
        ordered = (
            np.diff(crust.tops, axis=0).max() < 15
            and np.abs(crust.tops).max() < 120 * KM
        )
        if not (
            ordered
            and crust.densities.min() >= 0
            and 2500 < crust.densities.max() < 4000
        ):
            raise InputError(
                "its layers are out of order, or its depths or densities are implausible"
            )
        return crust


def _crust1(*files: list[str]) -> tuple[Array, Array]:
    arrays = []
    for name, lines in zip(_FILES["CRUST1.0"], files, strict=True):
        with streams.naming(name):
            rows = np.concatenate(
                [values for _, values in number_table.NumberTable(lines).blocks()]
            )
            if rows.shape != (64800, 9):
                raise InputError(
                    f"has {rows.shape[0]} rows of {rows.shape[1]}: expected 64800 rows of 9"
                )
        arrays.append(rows.T.reshape(9, 180, 360))
    return arrays[0], arrays[1]


def _tiles(lines: list[str], name: str) -> list[list[str]]:
    """The 90 x 180 entries of a CRUST2.0 map, without its row of longitudes and column of latitudes."""
    rows = [line.split() for line in lines[1:]]
    if [row[0] for row in rows] != [str(lat) for lat in range(90, -90, -2)] or {
        len(r) for r in rows
    } != {181}:
        raise InputError(
            f"{name}: expected 90 rows from latitude 90 down, each with 180 entries"
        )
    return [row[1:] for row in rows]


def _crust2(
    key: list[str], types: list[str], elevations: list[str]
) -> tuple[Array, Array]:
    profiles = {}
    for start in range(5, len(key) - 4, 5):
        cells = (
            key[start + 3].split()[:8] + key[start + 4].split()[:7]
        )  # densities, then thicknesses
        if len(cells) != 15:
            raise InputError(
                f"CNtype2_key.txt: the profile '{key[start].split()[0]}' is incomplete"
            )
        profiles[key[start].split()[0]] = [
            notation.finite(value, start + 4) for value in cells
        ]
    try:
        columns = np.array(
            [[profiles[code] for code in row] for row in _tiles(types, "CNtype2.txt")]
        )
    except KeyError as error:
        raise InputError(f"CNtype2_key.txt lacks the profile {error}") from None
    density, thickness = np.split(np.moveaxis(columns, 2, 0), [8])
    rows = enumerate(_tiles(elevations, "CNelevatio2.txt"), 2)
    surface = (
        np.array(
            [[notation.finite(value, line) for value in row] for line, row in rows]
        )
        / KM
    )
    # Profiles list ice before water, and their water depth is only nominal: the elevation gives it.
    below = np.cumsum(
        [thickness[0], thickness[2], thickness[3], 0 * surface, *thickness[4:]], axis=0
    )
    return np.stack([np.maximum(surface, 0), surface, *(surface - below)]), density[
        [1, 0, 2, 3, 3, 4, 5, 6, 7]
    ]
