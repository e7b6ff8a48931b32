"""What the name of a column or an axis says: which coordinate it is, its hemisphere and its unit."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from isostasy.errors import InputError
from isostasy.numerics.harmonics import Array

_AXES = {
    "lon": {
        "lon",
        "long",
        "longitude",
        "lng",
        "lons",
        "x",
        "glon",
        "stlo",
        "elon",
        "longitud",
        "laenge",
        "länge",
    },
    "lat": {
        "lat",
        "latitude",
        "lats",
        "y",
        "glat",
        "stla",
        "nlat",
        "latitud",
        "breite",
    },
}
_SIDES = {
    "lon": ({"e", "east"}, {"w", "west"}),
    "lat": ({"n", "north"}, {"s", "south"}),
}
_AXIS_EXTRAS = {
    "d",
    "deg",
    "degree",
    "degrees",
    "dd",
    "dms",
    "decimal",
    "positive",
    "station",
    "sta",
    "wgs84",
}
_AXIS_EXTRAS |= {word for pair in _SIDES.values() for side in pair for word in side}
_PLANE = {"x": "lon", "easting": "lon", "y": "lat", "northing": "lat"}
LENGTHS = dict.fromkeys(("m", "meter", "metre", "meters", "metres"), 1.0) | {
    "ft": 0.3048,
    "feet": 0.3048,
}
LENGTHS |= dict.fromkeys(
    ("km", "kilometer", "kilometre", "kilometers", "kilometres"), 1e3
)
VERTICAL = {"depth", "dep", "z", "height", "elevation", "altitude", "radius", "r"}
_TWO_WORDS = re.compile(
    r"(moho|crust|crustal|ice|water|sediment|basement|sensor) (depth|thickness)|(station|site) (name|code|id)",
    re.IGNORECASE,
)
# Words that people run together: MohoDepth, LatS, londeg, degW.
_JOINTS = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[NSEW]\b)|(?i:(?<=\b(?:lat|lon|deg))(?=(?:deg|min|sec|[dmnew])\b))"
)


def words(name: str) -> list[str]:
    """The lower-case words of a name.

    >>> words("MohoDepth (km)"), words("LatS"), words("σH")
    (['moho', 'depth', 'km'], ['lat', 's'], ['sigma', 'h'])
    """
    spelt = re.sub(r"[σδΔ±]|\+/-", " sigma ", name.replace("º", " ").replace("_", " "))
    spelt = re.sub(
        r"[^\0-\x7f]+(?=[NSEW]\b)", " deg ", spelt
    )  # a degree sign, in whatever code page
    return re.findall(r"[^\W_]+", _JOINTS.sub(" ", spelt).lower())


def axis_of(name: str) -> str | None:
    """``lon`` or ``lat`` if a name is a usual one for that axis."""
    core = [word for word in words(name) if word not in _AXIS_EXTRAS]
    return next(
        (axis for axis, names in _AXES.items() if len(core) == 1 and core[0] in names),
        None,
    )


def plane_axis_of(name: str) -> str | None:
    """``lon`` or ``lat`` for the first or second axis of a map projection, such as ``x (km)`` or ``northing``."""
    found = [word for word in words(name) if word in _PLANE]
    return (
        _PLANE[found[0]]
        if found and (len(found[0]) > 1 or length_in(name) or "utm" in words(name))
        else None
    )


def length_in(name: str) -> float | None:
    """The size in m of a unit of length in a name."""
    return next((LENGTHS[word] for word in words(name) if word in LENGTHS), None)


def points_back(name: str, axis: str) -> bool:
    """Whether a name says that its longitudes count to the west, or its latitudes to the south."""
    forward, back = (bool(side & set(words(name))) for side in _SIDES[axis])
    return (
        back and not forward and not re.search(r"(?i)neg|minus|[WS] ?[=:<]? ?-|<", name)
    )


def signed(values: Array, name: str, axis: str) -> Array:
    """Degrees east or north, from those under a name."""
    if not points_back(name, axis):
        return values
    if (values < 0).any():
        raise InputError(
            f"'{name}' counts to the west or south, and yet has negative values; keep the sign or the letter"
        )
    return -values


def described(name: str) -> dict[str, str]:
    """The ``units`` at the end of the name of a grid's values, and the name itself if it speaks of a thickness."""
    unit = re.search(
        r"[\[(]([^\[(]+)[\])]$|[_ ](m|km|myr|ma|mgal)$", name, re.IGNORECASE
    )
    return ({"units": unit[1] or unit[2]} if unit else {}) | (
        {"long_name": name.strip()} if "thick" in name.lower() else {}
    )


def are_units(cells: Sequence[str]) -> bool:
    """Whether a row below the names holds their units."""
    known = {*LENGTHS, "deg", "degree", "degrees", "west", "south"}
    bare = any(re.fullmatch(r".*[°º].*|[\[(][WS][\])]", cell) for cell in cells) or {
        "W",
        "S",
    } <= set(cells)
    return bare or any(known & set(words(cell)) for cell in cells)


def with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    """Names with the units that stand below them."""
    padded = [*(unit.strip("[]()") for unit in units), *[""] * len(names)]
    return [
        f"{name} ({unit})" if unit else name
        for name, unit in zip(names, padded, strict=False)
    ]


def unnamed_axes(first: Array, second: Array) -> tuple[int, int]:
    """Which of two unnamed columns are longitude and latitude, where their values settle it."""
    wide = [bool(np.mean(np.abs(column) > 90) > 0.05) for column in (first, second)]
    if wide[0] == wide[1]:
        raise InputError(
            "has no column names, and its values do not show whether longitude or latitude comes first; "
            "add a header row, or set 'columns', such as {lon: 1, lat: 2}"
        )
    return (0, 1) if wide[0] else (1, 0)


def join_names(cells: list[str]) -> list[str]:
    """Rejoin the column names that white space split: "Moho depth (km)", "station name". Drop a "Columns:"."""
    joined: list[str] = []
    for cell in cells[1:] if cells and cells[0].endswith(":") else cells:
        if joined and (
            re.fullmatch(r"[\[(].*[\])]", cell)
            or _TWO_WORDS.fullmatch(f"{joined[-1]} {cell}")
        ):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def locate(
    columns: Mapping[str, str | int],
    names: Sequence[str],
    width: int,
    roles: Sequence[str],
) -> dict[str, int]:
    """The index of each column that the user gave by name or by position (from 1)."""
    index = {}
    for role, column in columns.items():
        if role not in roles:
            raise InputError(
                f"'columns' has the key '{role}': expected {', '.join(roles)}"
            )
        if isinstance(column, str):
            found = [i for i, name in enumerate(names) if words(name) == words(column)]
        else:
            found = [column - 1] if 1 <= column <= width else []
        if len(found) != 1:
            raise InputError(
                f"has no single column '{column}' among: {', '.join(names) or f'1 to {width}'}"
            )
        index[role] = found[0]
    if len(set(index.values())) < len(index):
        raise InputError("'columns' names one column twice")
    return index
