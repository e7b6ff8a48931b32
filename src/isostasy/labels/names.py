"""What the name of a column or of an axis says: its coordinate, hemisphere and unit.

A name is *understood* when each of its words and signs is accounted for. ``Lon (°W)``
is understood. ``event lon`` and ``Lon (rad)`` are not, although they mention a
longitude, so they are never taken for one unless the user says so.
"""

import re
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from isostasy.errors import InputError
from isostasy.labels.units import metres
from isostasy.numerics.harmonics import Array


def vocabulary(text: str) -> frozenset[str]:
    """Return the set of the words that white space separates in a text."""
    return frozenset(text.split())


_LENGTH_WORDS = vocabulary(
    "m meter metre meters metres km kilometer kilometre kilometers kilometres ft feet"
)

LENGTHS = {word: metres(word) for word in _LENGTH_WORDS}
"""The size in m of each unit of length that a name may hold.

These are fewer than `units` knows, since a word in a name need not be a unit: the DM of
``Lat (DM)`` stands for degrees and minutes.
"""

VERTICAL = vocabulary("depth dep z height elevation altitude radius r")
"""The names of a vertical axis."""

POSITIVE_SIDE = {
    "lon": vocabulary("e east este leste ost"),
    "lat": vocabulary("n north nord norte"),
}
"""The words for east and for north. "Est" is left out, as it may mean estimated."""

NEGATIVE_SIDE = {
    "lon": vocabulary("w west ouest oeste ovest"),
    "lat": vocabulary("s south sud süd sul sur"),
}
"""The words for west and for south."""

_COLATITUDE = vocabulary("colat colatitude")
_AXES = {
    "lon": vocabulary(
        "lon long longitude lng lons x glon stlo elon longitud laenge länge"
    ),
    "lat": vocabulary("lat latitude lats y glat stla nlat latitud breite"),
}
_PLANE_AXES = {"x": "lon", "easting": "lon", "y": "lat", "northing": "lat"}

_DEGREES = vocabulary("deg degs degree degrees degré degrés grados graus gradi")
_OTHER_ANGULAR_UNITS = vocabulary("rad radian radians gon grad grads gradian gradians")
_PARTS_OF_A_DEGREE = {
    "min": vocabulary("m min mins minute minutes"),
    "sec": vocabulary("s sec secs second seconds"),
}

# These words do not change what a coordinate means.
_NEUTRAL_WORDS = _DEGREES | vocabulary("d dd decimal positive station sta wgs84")

# Nor do these remarks, but they may set a column apart from a plainer one beside it.
_REMARK = re.compile(
    r"""\b(
        (0|90|180|sigma)\ (to\ )?(90|180|360)   # a range, where "sigma" stands for ±
      | wgs\ 84 | (nad|gda|etrs|itrf)\ ?\d+     # a geodetic datum
      | geographic | geodetic | arc(?=\ deg)
      | dec | d{3,} | in | negative | neg | minus
    )\b""",
    re.VERBOSE,
)

# A notation with minutes, in a name that has been spelt out.
_SEXAGESIMAL = re.compile(
    r"""\b(
        d+m+s* (\ (m+|s+))?                     # DMS, DM, DDMM.mm, DDMMSS.s
      | (d+|deg|degrees?) (\ decimal)?          # dd:mm:ss, dd.mmss, deg min, °′″
        \ (m+s*|mins?|minutes?) (\ (m+|s+|secs?|seconds?))*
      | sexagesimal
    )\b""",
    re.VERBOSE,
)

# "W+/E-" mentions both sides, and says that west is positive. "E/W positive east" and
# "E+W-" do not.
_BACK_IS_POSITIVE = re.compile(r"(?i)(?<![-\w])(w|s|west|south) ?(\+|positive)(?! ?\w)")

# The places at which people run two words together.
_JOINTS = re.compile(
    r"""
        (?<=[a-z]{2}) (?=[A-Z][a-z])            # MohoDepth
      | (?<=[a-z]{2}) (?=(?:[NSEWO]|DMS?)\b)    # LatS, LatitudeDMS
      | (?i: (?<=\b(?:lat|lon|deg))             # londeg, degw
             (?=(?:deg|min|sec|rad|dms|[dmnew])\b) )
    """,
    re.VERBOSE,
)

# The signs and spellings that `words` would lose, as patterns, and the word for each.
# Grad with a capital is German for a degree, whereas a grad is a 400th of the circle.
# A degree sign may have been saved in another code page, or typed as an o.
_SIGNS = {
    r"Grad\b": "deg",
    r"(?i)\bco[-_ ]lat(itude)?": "colatitude",
    r"Â?[°º˚]|¡[ãÆ]|(?<=[(\[])o(?=[)\]])|\bo(?=[NSEW]\b)": "deg",
    r"[\"″]|''": "sec",
    r"['′’](?![^\W\d_]{2}|s\b)": "min",
    r"[%‰]": "percent",
    r"²|\^2": "squared",
}


def words(name: str) -> list[str]:
    """Split a name into lower-case words. A sign for an uncertainty gives ``sigma``.

    >>> words("MohoDepth (km)"), words("LatS"), words("σH")
    (['moho', 'depth', 'km'], ['lat', 's'], ['sigma', 'h'])
    """
    text = name.replace("º", " ").replace("_", " ")
    text = re.sub(r"[σΣδΔ±]|\+/-", " sigma ", text)

    # What stands before the letter of a hemisphere is a degree sign, in any code page.
    text = re.sub(r"[^\0-\x7f]+(?=[NSEW]\b)", " deg ", text)

    text = _JOINTS.sub(" ", text)
    return re.findall(r"[^\W_]+", text.lower())


def spell_out(name: str) -> str:
    """Return a name as lower-case words, with a word for each sign that has a meaning.

    >>> spell_out("Lat (°S)"), spell_out("Error [%]")
    ('lat deg s', 'error percent')
    """
    # Quotation marks around a name are no minutes or seconds.
    text = re.sub(r"(['\"])(\w[^'\"]*)\1", r"\2", name)
    for sign, word in _SIGNS.items():
        text = re.sub(sign, f" {word} ", text)
    return " ".join(words(text))


class AngleName(NamedTuple):
    """A name, taken as that of a coordinate or of a part of one.

    Attributes
    ----------
    axis
        ``lon`` or ``lat`` if the name mentions just one of them, or else None.
    part
        ``min`` or ``sec`` if the name is that of minutes or seconds, or else empty.
    is_sexagesimal
        Whether it announces degrees with minutes, as ``Lat (DMS)`` does.
    is_plain
        Whether it is the first choice for its axis. ``x`` and ``Lon (0-360)`` are not.
    leftover
        The words that are not understood.
    """

    axis: str | None
    part: str
    is_sexagesimal: bool
    is_plain: bool
    leftover: frozenset[str]


@lru_cache(maxsize=1024)
def parse_angle(name: str) -> AngleName:
    """Take the name of a coordinate apart.

    >>> parse_angle("Station lat (°S)").axis, parse_angle("lon_min").part
    ('lat', 'min')
    >>> sorted(parse_angle("event lat (rad)").leftover)
    ['event', 'rad']
    """
    # In lat_e and lon_n, the letter stands for a grid's edges or nodes.
    text = spell_out(re.sub(r"_[en]$", "", name))
    text, notations = _SEXAGESIMAL.subn("", text)
    text, remarks = _REMARK.subn("", text)
    found = vocabulary(text)
    leftover = found - _NEUTRAL_WORDS

    # Only the hemispheres of the name's own axis are understood.
    axis = None
    mentioned = [axis for axis in _AXES if found & _AXES[axis]]
    if len(mentioned) == 1:
        axis = mentioned[0]
        leftover -= _AXES[axis] | POSITIVE_SIDE[axis] | NEGATIVE_SIDE[axis]
    elif found & _COLATITUDE:
        axis = "lat"

    part = ""
    for candidate, spellings in _PARTS_OF_A_DEGREE.items():
        if leftover and leftover <= spellings:
            part = candidate
            leftover = frozenset()

    is_plain = not (notations or remarks or found & {"x", "y"})
    return AngleName(axis, part, bool(notations), is_plain, leftover)


def axis_of(name: str) -> str | None:
    """Return ``lon`` or ``lat`` if the whole name is understood as that coordinate."""
    angle = parse_angle(name)
    if angle.part or angle.leftover:
        return None
    return angle.axis


def plane_axis_of(name: str) -> str | None:
    """Return ``lon`` or ``lat`` for the first or the second axis of a map projection.

    ``easting`` and ``northing`` are such axes. ``x`` and ``y`` are too, if the name
    has a unit of length or says UTM.
    """
    found = words(name)
    for word in found:
        if word in _PLANE_AXES:
            is_projected = len(word) > 1 or length_in(name) or "utm" in found
            return _PLANE_AXES[word] if is_projected else None
    return None


def length_in(name: str) -> float | None:
    """Return the size in m of the first unit of length in a name, if it has one."""
    for word in words(name):
        if word in LENGTHS:
            return LENGTHS[word]
    return None


def points_back(name: str, axis: str) -> bool:
    """Return whether a name counts longitudes to the west, or latitudes to the south.

    >>> points_back("Lon (°W)", "lon"), points_back("Lon (W negative)", "lon")
    (True, False)
    """
    found = vocabulary(spell_out(name))
    if not found & NEGATIVE_SIDE[axis]:
        return False

    if _BACK_IS_POSITIVE.search(name):
        return True

    # The hyphen of "W-degrees" is no minus, but that of "W-ve" is.
    has_minus = re.search(r"(?i)neg|minus|[WS] ?[=:<]? ?-(?![a-z]{3})|<", name)
    return not has_minus and not found & POSITIVE_SIDE[axis]


def why_not_degrees(name: str, axis: str) -> str | None:
    """Return what keeps the numbers under a name from being read as degrees, or None.

    The text continues a sentence that starts with the name, and says what to change.
    The name may be free text, so words that are merely unknown are no obstacle.
    """
    found = vocabulary(spell_out(name))
    leftover = parse_angle(name).leftover

    if found & _COLATITUDE:
        return "is a colatitude; give the latitude, which is 90° less the colatitude"

    other_units = leftover & _OTHER_ANGULAR_UNITS
    if other_units and not found & _DEGREES:
        return (
            f"is in '{min(other_units)}'; give degrees, under the name '{axis} (deg)'"
        )

    sides = POSITIVE_SIDE["lon"] | NEGATIVE_SIDE["lon"]
    if axis == "lon" and "o" in found and not found & sides:
        return (
            "could count west or east, since O stands for Ouest and Oeste but also "
            "for Ost, and 'columns' cannot settle that; in the file, replace the O "
            "with W for west, or with E for east"
        )

    if _names_opposite_sides(name, axis):
        return "names one hemisphere, and has the other as its unit; delete one"
    return None


def _names_opposite_sides(name: str, axis: str) -> bool:
    """Return whether a name contradicts its own unit, as ``LonE (W)`` does."""
    subject, _, unit = name.partition(" (")
    in_unit = vocabulary(spell_out(f"({unit}")) - _DEGREES
    sides = (POSITIVE_SIDE[axis], NEGATIVE_SIDE[axis])
    return len(in_unit) == 1 and any(
        side.intersection(words(subject)) and in_unit <= opposite
        for side, opposite in permutations(sides)
    )


def signed(values: Array, name: str, axis: str) -> Array:
    """Return degrees east or north, from the plain numbers that stand under a name.

    ``axis`` is ``lon`` or ``lat``. An InputError is raised if the name says that the
    numbers are not decimal degrees, or leaves their sign in doubt.
    """
    obstacle = why_not_degrees(name, axis)
    if obstacle:
        raise InputError(f"'{name}' {obstacle}")

    if parse_angle(name).is_sexagesimal:
        fractional = values[np.isfinite(values) & (values != np.round(values))]
        if fractional.size:
            raise InputError(
                f"'{name}' announces minutes, so {fractional[0]:.10g} may be packed, "
                "as 38.4530 is for 38°45'30\"; give decimal degrees, under the name "
                f"'{axis} (deg)'"
            )

    if not points_back(name, axis):
        return values
    if (values < 0).any():
        raise InputError(
            f"'{name}' counts to the west or south, and yet has negative values; "
            "keep the sign or the letter"
        )
    return -values
