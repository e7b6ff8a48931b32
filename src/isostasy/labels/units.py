"""The one table of units, in all the ways that files spell them."""

import re
import unicodedata
from typing import NamedTuple

from isostasy.errors import InputError

_METRE, _KILOMETRE = r"(m|met(er|re)s?)", r"(km|kilomet(er|re)s?)"
_PER_SECOND = r"((/|p|per)s(ec(ond)?s?)?|s(ec)?-1)"

# The patterns match a unit in lower case, without its spaces, dots and brackets. Each has its size in the first unit
# of its dimension.
_SPELLINGS = {
    "length": {_METRE: 1.0, _KILOMETRE: 1e3, r"ft|feet|foot": 0.3048},
    "age": {
        r"myrs?|ma|my|millions?(of)?years?": 1.0,
        r"k(yr|a)": 1e-3,
        r"yr|years?": 1e-6,
    },
    "density": {r"kg(/m3|m-3)": 1.0, r"g(/cm3|/cc|cm-3)": 1e3},
    "velocity": {_METRE + _PER_SECOND: 1.0, _KILOMETRE + _PER_SECOND: 1e3},
    "acceleration": {
        r"mgals?|milligals?": 1.0,
        r"[uμ]gal": 1e-3,
        _METRE + r"(/s2|s-2)": 1e5,
        r"[uμ]m(/s2|s-2)": 0.1,
    },
    "share": {r".*(%|percent).*|pct": 1.0, r"1|fraction|dimensionless|unitless": 100.0},
}
_DIRECTIONS = {
    "down": r"(positive)?down(wards?)?|below(mean)?sealevel|bm?sl",
    "up": r"(positive)?up(wards?)?|above(mean)?sealevel|am?sl",
}
_MULTIPLE = re.compile(r"(\d*\.?\d+(?:e-?\d+)?)\s*(?=[a-z%])")


class Unit(NamedTuple):
    """``positive`` is ``up`` or ``down``, where the unit says so."""

    dimension: str
    size: float
    positive: str | None = None


def parse(text: str | None) -> Unit | None:
    """The unit that a text spells, if it is a known one.

    >>> parse("0.01 Myr"), parse("km_downward")
    (Unit(dimension='age', size=0.01, positive=None), Unit(dimension='length', size=1000.0, positive='down'))
    """
    spelt = (
        unicodedata.normalize("NFKC", str(text or "")).lower().replace("−", "-").strip()
    )
    multiple = 1.0
    if number := _MULTIPLE.match(spelt):
        multiple, spelt = float(number[1]), spelt[number.end() :]
    spelt = re.sub(r"[\s._,^*·()\[\]{}]", "", spelt)
    positive = None
    for direction, ending in _DIRECTIONS.items():
        spelt, found = re.subn(f"({ending})$", "", spelt)
        positive = direction if found else positive
    for dimension, spellings in _SPELLINGS.items():
        for pattern, size in spellings.items():
            if re.fullmatch(pattern, spelt):
                return Unit(dimension, multiple * size, positive)
    return None


def metres(text: str) -> float:
    """The size of a unit of length."""
    unit = parse(text)
    if unit is None or unit.dimension != "length":
        raise InputError(
            f"'{text}' is not a known unit of length, such as km or m; check 'units'"
        )
    return unit.size
