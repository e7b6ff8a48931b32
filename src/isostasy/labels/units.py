"""The one table of units, in all the ways that files spell them."""

import re
import unicodedata
from typing import NamedTuple

from isostasy.errors import InputError
from isostasy.labels import vocabulary

_METRE = r"(m|met(er|re)s?)"
_KILOMETRE = r"(km|kilomet(er|re)s?)"
_CENTIMETRE = r"(cm|centimet(er|re)s?)"
_PER_SECOND = r"((/|p|per)s(ec(ond)?s?)?|s(ec)?-1)"
_PER_SECOND_SQUARED = r"((/|per)s(ec(ond)?)?(2|squared)|s(ec)?-2)"
_MICRO = r"([uμ]|micro-?)"

# The patterns match a unit in lower case, without its spaces, dots and brackets. Each
# has its size in the first unit of its dimension.
_SPELLINGS = {
    "length": {
        _METRE: 1.0,
        _KILOMETRE: 1e3,
        _CENTIMETRE: 0.01,
        r"dm|decimet(er|re)s?": 0.1,
        r"ft|feet|foot": 0.3048,
        r"us(survey)?-?(ft|feet|foot)|ftus|footus": 1200 / 3937,
        r"fathoms?|fms|ftm": 1.8288,
    },
    "age": {
        r"myrs?|ma|my|millions?(of)?years?": 1.0,
        r"g(yr|a)": 1e3,
        r"k(yr|a)": 1e-3,
        r"yr|years?": 1e-6,
    },
    "density": {
        r"kg(/m3|m-3)": 1.0,
        r"g(/cm3|/cc|cm-3)|t(/m3|m-3)": 1e3,
    },
    "velocity": {
        _METRE + _PER_SECOND: 1.0,
        _KILOMETRE + _PER_SECOND: 1e3,
    },
    "acceleration": {
        r"(m|milli-?)gals?": 1.0,
        r"gals?": 1e3,
        _MICRO + r"gals?": 1e-3,
        r"gu|gravityunits?": 0.1,
        _METRE + _PER_SECOND_SQUARED: 1e5,
        _CENTIMETRE + _PER_SECOND_SQUARED: 1e3,
        r"(m|milli)" + _METRE + _PER_SECOND_SQUARED: 100.0,
        _MICRO + _METRE + _PER_SECOND_SQUARED: 0.1,
        r"(n|nano)" + _METRE + _PER_SECOND_SQUARED: 1e-4,
    },
    "share": {
        r".*(%|percent).*|pct": 1.0,
        r"1|fraction|dimensionless|unitless": 100.0,
    },
}

# Units of what is mapped beside the inputs, in words that were spelt out: travel times,
# gradients of gravity, deflections of the vertical and the magnetic field.
_OF_NO_INPUT = (
    r"m?s|m?secs?|(milli)?seconds?|.*\b(twtt?|owt|two way)\b.*"
    r"|e|eu|.*\b(eoe?tvoe?s)\b.*|(1 )?s 2|m ?gal (per )?k?m"
    r"|(u|micro ?)?rad(ians?)?|arc ?sec\w*|n ?t|(nano ?)?teslas?"
)

# The endings by which a unit says which way it counts.
_DIRECTIONS = {
    "down": r"(positive)?down(wards?)?|below(mean)?sealevel|bm?sl",
    "up": r"(positive)?up(wards?)?|above(mean)?sealevel|am?sl",
}

# A factor in front of a unit. One behind it, as in "mGal*10", is not understood, since
# some mean by that the size of the unit and others what the values were multiplied by.
_FACTOR = re.compile(
    r"""
    (
        10 (\^|\*\*|(?=-)) [({]? (?P<exponent>-?\d{1,2}) [)}]?   # 10^-5, 10-5
        | (?P<number> \d*\.?\d+ (\.?e[-+]?\d{1,2})? )            # 0.1, 1e-5
        | (?P<tenths> tenths? (\ of)? (\ an?\b)? )
    )
    [\s*·×]* (?=[a-zμ%])
    """,
    re.VERBOSE,
)


class Unit(NamedTuple):
    """A unit that was understood.

    Attributes
    ----------
    dimension
        ``length``, ``age``, ``density``, ``velocity``, ``acceleration`` or ``share``.
    size
        Its size in m, Myr, kg/m³, m/s, mGal or %.
    positive
        ``up`` or ``down``, where the unit says so.
    """

    dimension: str
    size: float
    positive: str | None = None


def parse(text: str | None) -> Unit | None:
    """Return the unit that a text spells, if it is a known one.

    >>> parse("0.01 Myr")
    Unit(dimension='age', size=0.01, positive=None)
    >>> parse("km_downward")
    Unit(dimension='length', size=1000.0, positive='down')
    """
    # The normal form turns superscripts into plain digits and signs.
    spelt = unicodedata.normalize("NFKC", str(text or ""))
    spelt = spelt.lower().replace("−", "-").strip(" \t\n[(")

    factor, spelt = _split_factor(spelt)
    spelt = re.sub(r"[\s._,^*·()\[\]{}]", "", spelt)

    positive = None
    for direction, ending in _DIRECTIONS.items():
        spelt, count = re.subn(f"({ending})$", "", spelt)
        if count:
            positive = direction

    for dimension, spellings in _SPELLINGS.items():
        for pattern, size in spellings.items():
            if factor and re.fullmatch(pattern, spelt):
                return Unit(dimension, factor * size, positive)
    return None


def _split_factor(spelt: str) -> tuple[float, str]:
    """Return the factor in front of a unit, or else 1, and the rest of the text."""
    found = _FACTOR.match(spelt)
    if found is None:
        return 1.0, spelt
    rest = spelt[found.end() :]
    if found["tenths"]:
        return 0.1, rest
    return float(found["number"] or f"1e{found['exponent']}"), rest


def has_known_dimension(text: str) -> bool:
    """Tell whether we know what a unit measures, even if no input is measured in it."""
    return bool(parse(text) or re.fullmatch(_OF_NO_INPUT, vocabulary.spell_out(text)))


def metres(text: str) -> float:
    """Return the size in m of a unit of length, or raise an InputError."""
    unit = parse(text)
    if unit is None or unit.dimension != "length":
        raise InputError(
            f"'{text}' is not a known unit of length, such as km or m; check 'units'"
        )
    return unit.size
