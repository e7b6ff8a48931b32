"""What the name of a column or an axis says: which coordinate it is, its hemisphere and its unit."""

import re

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
