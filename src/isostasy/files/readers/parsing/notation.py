"""Numbers, angles and measurements in text tables, however they were typed."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from isostasy.errors import InputError

PLUS_MINUS = r"(?:±|\+/?-)"
"""The pattern of the sign between a value and its uncertainty."""

# Python reads neither Fortran's exponent, nor a typeset minus, nor quotation marks.
_PYTHON_SPELLING = str.maketrans(
    {"D": "e", "d": "e", "−": "-", "–": "-", "'": None, '"': None}
)
_NUMBER = re.compile(
    r"""[+-]? (
        (\d+\.?\d* | \.\d+) (e[+-]?\d+)?
      | nan | inf
    )""",
    re.VERBOSE | re.ASCII | re.IGNORECASE,
)

_SIGN = r"[-+−–]?"
_DECIMAL = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"

# A d marks degrees only if minutes follow, since 1d5 is a number in Fortran.
_AFTER_DEGREES = r"(?: \s*[°º˚:]\s* | d\s*(?=[\d.]+[m']) | \s+ )"
_AFTER_MINUTES = r"(?: \s*['′’m:]\s* | \s+ )"
_DEGREE_SIGN = r"\s* (?: [°º˚] | deg )"
_MINUTE_SIGN = r"\s* ['′’m]"
_SECOND_SIGN = r"""(?: \s* (?: ["″”] | '' | ′′ | ’’ ) | s )"""
_ANGLE = re.compile(
    rf"""
    (?P<side_before> [NSEW] )? \s*
    (?P<sign> {_SIGN} )
    (?P<degrees> {_DECIMAL} )
    (?:
        {_AFTER_DEGREES} (?P<minutes> {_DECIMAL} )
        (?:
            {_AFTER_MINUTES} (?P<seconds> {_DECIMAL} ) {_SECOND_SIGN}?
          | {_MINUTE_SIGN}
        )?
      | {_DEGREE_SIGN}
    )?
    \s* (?P<side_after> (?i: north | south | east | west | [NSEW] ) )?
    """,
    re.VERBOSE | re.ASCII,
)

# Navigators put the sign before the fraction: 45'.5 is 45.5', and not 45' 0.5".
_SIGN_BEFORE_FRACTION = re.compile(r"""(?<=\d)([°º˚'′’"″”])(\.\d+)(?![\d'′’"″”])""")

# A plain letter is a footnote only after decimals, since 12a may name a station, and
# only up to c, since the later ones may be exponents or units. A raised digit may be
# a power, so it is no footnote.
_FOOTNOTE = r"(?: \s* [*∗†‡§¶ᵃᵇᶜᵈᵉᶠ]+ | (?: (?<=[.,]\d) | (?<=[.,]\d\d) ) [abc] )"
_UNIT = r"(?: km | m | ft )"
_MEASUREMENT = re.compile(
    rf"""
    (?P<value> {_SIGN} {_DECIMAL} ) \s* (?P<unit> {_UNIT} )? {_FOOTNOTE}?
    (?:
        \s* (?: \(? {PLUS_MINUS} | (?P<bracket> \( ) )
        \s* (?P<sigma> {_DECIMAL} ) \s* (?P<sigma_unit> {_UNIT} )?
        (?(bracket) \) | \)? )
        (?: \s* (?P<shared_unit> {_UNIT} ) )? {_FOOTNOTE}?
    )?
    """,
    re.VERBOSE,
)

# These would pass for a coordinate or a length, but more often name a station.
_STATION = re.compile(r"[NSEW]\d+|\d+[nsewm]")


class Measurement(NamedTuple):
    """A value, with the uncertainty and the unit of length that its cell may hold.

    Attributes
    ----------
    value, sigma
        The two numbers as they are written, both in ``unit``.
    unit
        ``km``, ``m`` or ``ft``.
    is_bracketed
        Whether only brackets, and no ± sign, mark the second number as an uncertainty.
    may_be_compact
        Whether that number could count in units of the value's last digit. In the
        compact notation 31.0(11) is 31.0 ± 1.1, but it could as well be 31.0 ± 11.
    """

    value: float
    sigma: float | None = None
    unit: str | None = None
    is_bracketed: bool = False
    may_be_compact: bool = False


def number(token: str, decimal_comma: bool = False) -> float | None:
    """Return the value of a token, or None if it is not a number.

    >>> number("-4.8D-04"), number("1,5", decimal_comma=True), number("1_000")
    (-0.00048, 1.5, None)
    """
    token = token.strip().translate(_PYTHON_SPELLING)
    if decimal_comma:
        token = token.replace(",", ".")
    if not _NUMBER.fullmatch(token):
        return None
    return float(token)


def finite(token: str, line: int) -> float:
    """Return the value of a token on a line, which must be a finite number."""
    value = number(token, decimal_comma=True)
    if value is None or not math.isfinite(value):
        raise InputError(f"line {line}: '{token[:40]}' is not a finite number")
    return value


def coordinate(token: str, hemispheres: str) -> float | None:
    """Return an angle in degrees east or north, or None if the token is not one.

    The angle may be decimal, or have minutes and seconds. ``hemispheres`` holds the
    letters that it may bear, such as ``EW``. It may not have both a letter and a minus.

    >>> coordinate("12.5° W", "EW"), coordinate("S 0°30'36″", "NS")
    (-12.5, -0.51)
    >>> coordinate("-0:30", "EW")
    -0.5
    >>> [coordinate(token, "EW") for token in ("-12.5 W", "12 N", "12°61'")]
    [None, None, None]
    """
    if _NUMBER.fullmatch(token):
        return float(token)

    text = _SIGN_BEFORE_FRACTION.sub(r"\2\1", token.strip())
    if token.startswith(("'", '"')):
        text = text.strip("\"'")
    match = _ANGLE.fullmatch(text)
    if match:
        return _signed_angle(match, hemispheres)

    # `number` drops quotation marks, and would read the minutes of 12'30 as 1230.
    if re.search(r"\d['\"]+\d", token):
        return None
    return number(token, decimal_comma=True)


def _signed_angle(match: re.Match[str], hemispheres: str) -> float | None:
    """Return the degrees of a matched angle, or None if its parts contradict."""
    sides = [side for side in match.group("side_before", "side_after") if side]
    letters = [side[0].upper() for side in sides]
    has_minus = match["sign"] not in ("", "+")
    if len(letters) + has_minus > 1 or not set(letters) <= set(hemispheres):
        return None

    # Only the last part may have a fraction. Rounding can bring a part up to 60.
    written = match.group("degrees", "minutes", "seconds")
    parts = [_decimal(part) for part in written if part]
    if any(part % 1 for part in parts[:-1]) or any(part > 60 for part in parts[1:]):
        return None

    degrees = sum(part / 60**place for place, part in enumerate(parts))
    is_negative = has_minus or "W" in letters or "S" in letters
    if is_negative and degrees:
        return -degrees
    return degrees


def _decimal(text: str) -> float:
    """Return the value of digits that may have a sign and a decimal comma."""
    return float(text.translate(_PYTHON_SPELLING).replace(",", "."))


def leading_number(token: str) -> float | None:
    """Return the first number of an angle, with its sign but not its hemisphere.

    >>> leading_number("38.453° S"), leading_number("-38°45'"), leading_number("far")
    (38.453, -38.0, None)
    """
    match = _ANGLE.fullmatch(token.strip())
    if match is None:
        return number(token, decimal_comma=True)
    return _decimal(match["sign"] + match["degrees"])


def measurement(token: str) -> Measurement | None:
    """Return the length that a cell holds, or None. The mark of a footnote is ignored.

    >>> measurement("70.2 ± 1.1 km")[:3], measurement("31.0 (1.1)")[:3]
    ((70.2, 1.1, 'km'), (31.0, 1.1, None))
    >>> measurement("55.5*").value, measurement("30-35")
    (55.5, None)
    """
    value = number(token, decimal_comma=True)
    if value is not None:
        return Measurement(value)

    match = _MEASUREMENT.fullmatch(token.strip())
    if match is None:
        return None
    units = set(match.group("unit", "sigma_unit", "shared_unit")) - {None}
    if len(units) > 1:
        return None

    is_bracketed = bool(match["bracket"])
    has_decimals = bool(re.search(r"[.,]\d", match["value"]))
    return Measurement(
        value=_decimal(match["value"]),
        sigma=number(match["sigma"] or "", decimal_comma=True),
        unit=next(iter(units), None),
        is_bracketed=is_bracketed,
        may_be_compact=is_bracketed and has_decimals and match["sigma"].isdecimal(),
    )


def is_number(cell: str) -> bool:
    """Return whether a cell is a number, an angle or a measurement."""
    if _NUMBER.fullmatch(cell):
        return True
    if _STATION.fullmatch(cell):
        return False
    return coordinate(cell, "EWNS") is not None or measurement(cell) is not None


def count_numbers(cells: Iterable[str]) -> int:
    """Count the cells that are numbers, angles or measurements."""
    return sum(map(is_number, cells))
