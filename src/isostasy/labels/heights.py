"""The names and phrases by which a file says at what height its values lie."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from isostasy.labels import units, vocabulary

_UNIT = r"k?m|(kilo)?met(er|re)s?|ft|feet"
_LENGTH = rf"(?P<number>\d+(\.\d+)?) (?P<unit>{_UNIT})"
_QUALIFIER = r"(obs\w*|flight|orbit\w*|satellite|ellipsoidal|geometric|constant)"
_SEA_LEVEL = r"(sea level|ell\w*|geoid|msl|wgs|grs)"

# The name of a variable, a column or an attribute, which may end in its unit.
_NAME = (
    rf"({_QUALIFIER} )?(height|altitude|upward|h(?= over))"
    rf"( (over|above) {_SEA_LEVEL})?( (?P<unit>{_UNIT}))?"
)

# A length is a height only if the words before or after it say so. A mere "at 2 km" is
# as often a spacing or a wavelength.
_PHRASES = (
    rf"(height|altitude|{_QUALIFIER} (elevation|level))( of)? {_LENGTH}",
    rf"(elevation of|flown at|continu\w+( up\w*| down\w*)? (to|at)) {_LENGTH}",
    rf"at {_LENGTH}( {_QUALIFIER})? (height|altitude|elevation)",
    rf"(?<![\d.])(?<!\d ){_LENGTH} (above( \w+){{0,2}} {_SEA_LEVEL}|am?sl)",
    # But no grid is spaced by hundreds of km, so "anomaly at 225 km" is a height.
    rf"(anomal\w+|disturbances?|gravity) at (?=\d{{3}} km(,|$)){_LENGTH}",
)


def _match_name(name: str) -> re.Match[str] | None:
    """Match the name of a height. The group ``unit`` holds any unit that ends it."""
    return re.fullmatch(_NAME, vocabulary.spell_out(name))


def is_name(name: str) -> bool:
    """Tell whether a name is that of a height, as ``height_m`` is."""
    return _match_name(name) is not None


def km_in_prose(text: str) -> float | None:
    """Return the height in km that a text states, if it does.

    >>> km_in_prose("Gridded at 2 km, flight altitude 4500 m")
    4.5
    """
    clauses = [vocabulary.spell_out(clause) for clause in re.split(r"[,;.] ", text)]
    for phrase in _PHRASES:
        if found := re.search(rf"\b{phrase}\b", ", ".join(clauses)):
            return float(found["number"]) * units.metres(found["unit"]) / 1e3
    return None


def km_in_attribute(name: str, value: Any) -> float | None:
    """Return the height in km that an attribute states, if it does.

    Its name or its value must hold a unit. A bare number may count m, km or pixels.
    """
    named = _match_name(name)
    if named is None:
        return None
    return km_in_prose(f"height {value} {named['unit'] or ''}")


def range_in_metres(
    name: str, values: Any, attrs: Mapping[str, Any]
) -> tuple[float, float] | None:
    """Return the lowest and the highest of a variable or a column, if it is a height.

    The unit is that of its ``attrs``, or else that of its name, or else the metre.
    """
    named = _match_name(name)
    if named is None:
        return None
    unit = units.parse(attrs.get("units") or named["unit"] or "m")
    if unit is None or unit.dimension != "length":
        return None

    heights = np.asarray(values)
    if heights.dtype.kind not in "fiu" or np.isnan(heights).all():
        return None
    return float(np.nanmin(heights)) * unit.size, float(np.nanmax(heights)) * unit.size
