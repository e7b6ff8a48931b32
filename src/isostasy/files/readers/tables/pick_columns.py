"""Which columns of a table of picks hold position, depth and uncertainty, by their names and their content."""

import re
import warnings
from collections.abc import Mapping

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.parsing import notation
from isostasy.files.readers.parsing.headers import unnamed_axes
from isostasy.labels.names import LENGTHS, axis_of, length_in, words

CellRows = list[list[str]]

REQUIRED = ("lon", "lat", "depth")
PARTS = ("min", "sec", "hemisphere")
ROLES = (
    *REQUIRED,
    "sigma",
    "year",
    *(f"{axis}_{part}" for axis in ("lon", "lat") for part in PARTS),
)

_SIGMA = {
    "sigma",
    "sig",
    "error",
    "err",
    "uncertainty",
    "unc",
    "std",
    "sd",
    "stdev",
    "stddev",
    "dh",
}
_FILLERS = {"to", "of", "in", "the", "bsl", "below", "sea", "level"}
_YEARS = {"year", "yr", "pubyear", "publicationyear", "yearpublished"}
# From the most to the least explicit name. Those of the last two groups could be the depth of something else.
_DEPTHS = (
    {"moho", "mohodepth", "depthmoho", "zmoho", "mohoz", "hmoho", "mohoh", "mohotiefe"},
    {"crustalthickness", "crustthickness", "thicknesscrust", "hk"},
    {"depth", "thickness", "tiefe", "profondeur", "profundidad", "h"},
    {"z"},
)
_SEXAGESIMAL = {
    "min": {"m", "min", "mins", "minute", "minutes"},
    "sec": {"s", "sec", "secs", "second", "seconds"},
}
_SIDE_NAME = re.compile(
    r"(lat|lon|long|latitude|longitude)?(ns|ew|we|hemi?|hemisphere|dir|direction|ref)(lat|lon)?|(lat|lon)h"
)
_SIDES = {"lon": r"(?i)[NS]?[EW]|east|west", "lat": r"(?i)[NS][EW]?|north|south"}


def _core(name: str) -> list[str]:
    """The words of a name without its unit, and without the "± error" of one that heads both."""
    name = re.sub(rf"(?<=\S)\s*{notation.PLUS_MINUS}\s*[^\s(\[]+", " ", name)
    name = re.sub(
        r"(?i)^(sigma|sig|err|std|sd)(?=h|moho)|(?<=^h)(?=err|sd|std|sig)", r"\1 ", name
    )
    return [
        word for word in words(name) if word not in LENGTHS and word not in _FILLERS
    ]


def hint(name: str) -> str:
    """``lon``, ``lat``, ``sigma`` or ``side`` from a name alone, or nothing."""
    if _SIDE_NAME.fullmatch("".join(words(name))):
        return "side"
    return axis_of(name) or ("sigma" if _SIGMA & set(_core(name)) else "")


def _column(table: CellRows, i: int) -> list[str]:
    return [cells[i] for cells in table if i < len(cells) and cells[i]]


def _numeric(table: CellRows, i: int) -> bool:
    return 2 * notation.count_numbers(_column(table, i)) > len(table)


def _values(table: CellRows, i: int) -> np.ndarray:
    return np.array(
        [notation.coordinate(cell, "EWNS") for cell in _column(table, i)], float
    )


def _candidates(
    names: list[str], role: str, index: Mapping[str, int], table: CellRows
) -> list[list[int]]:
    """The columns that could play a role, in groups from the most to the least likely."""
    cores = list(map(_core, names))
    if role == "depth":
        groups = [
            [i for i, core in enumerate(cores) if "".join(core) in known]
            for known in _DEPTHS
        ]
        others = _SIGMA | {
            "vp",
            "vs",
            "vpvs",
            "k",
            "ratio",
            "velocity",
            "density",
            "type",
            "age",
            "quality",
        }
        rivals = [
            i
            for i, core in enumerate(cores)
            if re.search("moho|crust", "".join(core))
            and not others & set(core)
            and _numeric(table, i)
        ]
        return [*groups[:2], *(group and group + rivals for group in groups[2:])]
    if role == "year":
        return [[i for i, core in enumerate(cores) if "".join(core) in _YEARS]]
    if role == "sigma":
        errors = [
            i
            for i, core in enumerate(cores)
            if _SIGMA & set(core) and "%" not in names[i]
        ]
        subjects = {
            i: "".join(word for word in cores[i] if word not in _SIGMA) for i in errors
        }
        own, depth = "".join(cores[index["depth"]]), index["depth"]
        bare = [
            i
            for i in errors
            if not subjects[i] and (_numeric(table, i) or i == depth + 1)
        ]
        # A bare "error" belongs to the quantity before it, unless that is none or is in another unit.
        free = [
            i
            for i in bare
            if i == 0
            or not _numeric(table, i - 1)
            or (axis_of(names[i - 1]) and len(bare) == 1 and "deg" not in names[i])
            or length_in(names[i]) not in (None, length_in(names[i - 1]))
        ]
        named = (
            [i for i in errors if subjects[i] in known] for known in ({own}, *_DEPTHS)
        )
        groups = [*named, [i for i in bare if i == depth + 1], free]
        if bare and not any(groups):
            warnings.warn(
                f"'{names[bare[0]]}' may not be the depth's, and is not used; 'columns' can name it",
                stacklevel=2,
            )
        return groups
    found = [i for i, name in enumerate(names) if axis_of(name) == role]
    found = [
        i
        for i in found
        if not (
            i
            and "s" in words(names[i])
            and _SEXAGESIMAL["min"] & set(words(names[i - 1]))
        )
    ]
    found = [i for i in found if _numeric(table, i)] or found
    return [[i for i in found if len(names[i]) > 1], found]  # "lon" before "x"


def by_name(
    names: list[str], given: Mapping[str, int], table: CellRows
) -> dict[str, int]:
    """The user's columns, completed from the header."""
    index = dict(given)
    for role in [role for role in ROLES[:5] if role not in given]:
        groups = (
            [i for i in group if i not in index.values()]
            for group in _candidates(names, role, index, table)
        )
        found = next(filter(None, groups), [])
        if len(found) > 1:
            raise InputError(
                f"the columns {[names[i] for i in found]} could each be the {role}; set 'columns'"
            )
        if found:
            index[role] = found[0]
        elif role in REQUIRED:
            raise InputError(f"has no {role} column among {names}; set 'columns'")
    return index


def by_content(given: Mapping[str, int], table: CellRows) -> dict[str, int]:
    """The user's columns, completed where a table without a header has just three columns of numbers."""
    width, index = max(map(len, table)), dict(given)
    numeric = [
        i
        for i in range(width)
        if _numeric(table, i) or notation.count_numbers(table[0][i : i + 1])
    ]
    if (
        len(numeric) == 4
        and len(clocks := [i for i in numeric if _column(table, i)[0].count(":") == 2])
        == 1
    ):
        numeric.remove(
            clocks[0]
        )  # a time of day, since a position would take two such columns
    # "60.2(1.1)" or "60.2?" may be the depth, in a notation that is not read.
    unread = [
        i
        for i in range(numeric[0], width)
        if i not in numeric
        and re.match(r"[~<>(]?\d+\.\d", "".join(table[0][i : i + 1]))
    ]
    if len(numeric) + len(unread) != 3:
        raise InputError(
            f"has {len(numeric) + len(unread)} columns of numbers and no names; "
            "add a header row, or set 'columns', such as {lon: 1, lat: 2, depth: 3}"
        )
    if not index.keys() >= {"lon", "lat"}:
        first = {i: _column(table, i)[0].strip() for i in numeric}
        lettered = [
            [i for i in numeric if {first[i][0], first[i][-1]} & set(letters)]
            for letters in ("EW", "NS")
        ]
        if all(len(found) == 1 for found in lettered) and lettered[0] != lettered[1]:
            index |= {"lon": lettered[0][0], "lat": lettered[1][0]}
        else:
            lon, lat = unnamed_axes(*(_values(table, i) for i in numeric[:2]))
            index |= {"lon": numeric[lon], "lat": numeric[lat]}
    index.setdefault(
        "depth",
        next(i for i in reversed(numeric) if i not in (index["lon"], index["lat"])),
    )
    north, down = (_values(table, index[role]) for role in ("lat", "depth"))
    if (
        not given
        and (north > 3).all()
        and ((down < 0) & (down >= -90)).any()
        and (down > 0).any()
    ):
        raise InputError(
            "has no column names, and its last column looks like a latitude; set 'columns'"
        )
    return index


def with_parts(
    names: list[str], given: Mapping[str, int], table: CellRows
) -> dict[str, int]:
    """The columns, with those that hold the minutes, seconds and hemisphere of each coordinate."""
    index, width = dict(given), max(map(len, table))
    labels = [*names, *[""] * width][:width]
    sides = {
        axis: [
            i
            for i in range(width)
            if (cells := _column(table, i))
            and all(re.fullmatch(side, cell) for cell in cells)
        ]
        for axis, side in _SIDES.items()
    }
    # Letters under another name may be a phase or a region, unless the other coordinate has them too.
    paired = all(
        set(sides[one]) - set(sides[other])
        for one, other in (("lon", "lat"), ("lat", "lon"))
    )
    unsigned = not any(
        (_values(table, index[either]) < 0).any() for either in ("lon", "lat")
    )
    unnamed = []
    for axis in ("lon", "lat"):
        own = [
            i for i in sides[axis] if i not in sides["lat" if axis == "lon" else "lon"]
        ]
        beside = [
            i
            for i in own
            if i == index[axis] + 1
            and not labels[i]
            and not (_values(table, i - 1) < 0).any()
        ]
        found = [i for i in sides[axis] if hint(labels[i]) in ("side", axis)] or (
            own if paired and unsigned else beside
        )
        if found:
            index.setdefault(
                f"{axis}_hemisphere",
                min(
                    found,
                    key=lambda i: (
                        hint(labels[i]) != "side",
                        abs(i - index[axis] - 0.1),
                    ),
                ),
            )
        last = index[axis]
        if np.mean(_values(table, last) % 1 == 0) <= 0.5 or any(
            "max" in words(label) for label in labels
        ):
            continue
        for part, spellings in _SEXAGESIMAL.items():
            for i, label in enumerate(labels):
                spelt = (
                    re.sub(r"\"|″|''", " sec", label)
                    .replace("'", " min")
                    .replace("′", " min")
                )
                rest = " ".join(word for word in words(spelt) if word not in spellings)
                mine = axis_of(rest) == axis or (i == last + 1 and not rest)
                if mine and spellings & set(words(spelt)) and i not in index.values():
                    last = index.setdefault(f"{axis}_{part}", i)
            if f"{axis}_{part}" not in index:
                break
        if (
            last == index[axis]
            and last + 1 not in index.values()
            and _numeric(table, last + 1)
        ):
            unnamed.append(bool(np.all(np.abs(_values(table, last + 1) - 30) <= 30)))
    if unnamed == [True, True]:
        raise InputError(
            "its positions are whole degrees, and the columns after them may be minutes; "
            "add lon_min and lat_min to 'columns', and lon_sec and lat_sec if it has seconds"
        )
    return index
