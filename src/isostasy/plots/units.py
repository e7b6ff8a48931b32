"""The units in which figures show values, and how they are written for people."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

from isostasy.labels import units
from isostasy.plots import style

_EOTVOS = 1e-9  # s⁻²

# A gradient of gravity, as in "s-2", "1/s^2" or "1e-9 s-2", without spaces and carets.
_PER_SECOND_SQUARED = re.compile(r"(?P<factor>\d+(\.\d+)?(e-?\d+)?)?(s-2|/s2)")

# A symbol with a power, as in "m-3", "m^2" or "s**-2".
_POWER = re.compile(r"\b(?P<symbol>[A-Za-z]{1,3})(\^|\*\*)?(?P<exponent>-?[1-4])\b")
_SUPERSCRIPTS = str.maketrans("-1234", "⁻¹²³⁴")

# A unit whose last symbol alone has a negative power, as in "kg m⁻³".
_QUOTIENT = re.compile(r"(?P<above>[^⁻/]+) (?P<below>[A-Za-z]+)⁻(¹|(?P<power>[²³⁴]))")


class ShownUnit(NamedTuple):
    """The unit of a figure, and the factor that brings a grid's values into it."""

    text: str
    factor: float = 1.0


def choose(stated: object) -> ShownUnit:
    """Return the unit in which to show values that are in the ``stated`` one.

    Gravity is shown in mGal, and its gradient in Eötvös. Other units stay as they are.

    >>> choose("m s-2")
    ShownUnit(text='mGal', factor=100000.0)
    >>> choose("kg m-3")
    ShownUnit(text='kg/m³', factor=1.0)
    """
    text = str(stated or "").strip()
    if text == "1":
        return ShownUnit("")

    known = units.parse(text)
    if known is not None and known.dimension == "acceleration":
        return ShownUnit("mGal", known.size)

    # The normal form turns superscripts into plain digits and signs.
    spelt = unicodedata.normalize("NFKC", text).replace("−", "-")
    gradient = _PER_SECOND_SQUARED.fullmatch(re.sub(r"[\s^*]", "", spelt))
    if gradient is not None:
        return ShownUnit("Eötvös", float(gradient["factor"] or 1) / _EOTVOS)

    return ShownUnit(_typeset(text))


def _typeset(unit: str) -> str:
    """Write a unit with raised powers, and with a slash for a single negative one."""
    unit = _POWER.sub(
        lambda power: power["symbol"] + power["exponent"].translate(_SUPERSCRIPTS), unit
    )
    quotient = _QUOTIENT.fullmatch(unit)
    if quotient is None:
        return unit
    return quotient.expand(r"\g<above>/\g<below>\g<power>")


def label(name: object, attrs: Mapping[Any, Any]) -> str:
    """Return the label of a variable's axis: what it is, and the unit that is shown."""
    text = str(attrs.get("long_name") or name or "")
    unit = choose(attrs.get("units")).text
    if unit:
        text = f"{text} ({unit})"
    return style.plain(text)
