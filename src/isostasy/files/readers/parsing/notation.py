"""Numbers in text tables, however they were typed or exported."""

import math
import re
from collections.abc import Iterable

from isostasy.errors import InputError

_SPELLING = str.maketrans(
    {"D": "e", "d": "e", "−": "-", "–": "-", "'": None, '"': None}
)
_NUMBER = re.compile(
    r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?(nan|inf)", re.ASCII | re.IGNORECASE
)
PLUS_MINUS = r"(?:±|\+/?-)"
_DECIMAL, _SIDE = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)", r"(?i:north|south|east|west|[NSEW])"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-+−–]?)(?P<deg>{_DECIMAL})
    (?: (?:\s*[°º˚:]\s*|d\s*(?=[\d.]+[m'])|\s+) (?P<min>{_DECIMAL})
        (?: (?:\s*['′’m:]\s*|\s+) (?P<sec>{_DECIMAL}) (?:\s*(?:["″”]|''|′′|’’)|s)? | \s*['′’m] )?
      | \s*(?:[°º˚]|deg) )?
    \s*(?P<after>{_SIDE})?""",
    re.VERBOSE | re.ASCII,
)
_MEASUREMENT = re.compile(
    rf"([-+−–]?{_DECIMAL})\s*(km|m|ft)?(?:\s*\(?{PLUS_MINUS}\s*({_DECIMAL})\s*(km|m|ft)?\)?)?"
)


def number(token: str, decimal_comma: bool = False) -> float | None:
    """The value of a token, Fortran exponents included; None if it is not a number.

    >>> number("-4.8D-04"), number("1,5", decimal_comma=True), number("1_000")
    (-0.00048, 1.5, None)
    """
    token = token.strip().translate(_SPELLING)
    if decimal_comma:
        token = token.replace(",", ".")
    return float(token) if _NUMBER.fullmatch(token) else None


def coordinate(token: str, hemispheres: str) -> float | None:
    """Degrees, decimal or with minutes and seconds, and with or without one of the letters ``EW`` or ``NS``.

    >>> coordinate("12.5° W", "EW"), coordinate("S 0°30'36\\"", "NS"), coordinate("-0:30", "EW")
    (-12.5, -0.51, -0.5)
    >>> coordinate("-12.5 W", "EW"), coordinate("12 N", "EW"), coordinate("12°61'", "EW")
    (None, None, None)
    """
    if _NUMBER.fullmatch(token):
        return float(token)
    match = _ANGLE.fullmatch(
        token.strip().strip("\"'") if token[:1] in "\"'" else token.strip()
    )
    if match is None:
        return (
            None
            if re.search(r"\d['\"]+\d", token)
            else number(token, decimal_comma=True)
        )
    letter = (match["before"] or match["after"] or "")[:1].upper()
    parts = [
        float(part.replace(",", "."))
        for part in match.group("deg", "min", "sec")
        if part
    ]
    negative = match["sign"] not in ("", "+")
    if letter and (
        letter not in hemispheres or negative or (match["before"] and match["after"])
    ):
        return None
    value = sexagesimal(*parts)
    return -value if value and (negative or letter in ("W", "S")) else value


def sexagesimal(*parts: float) -> float | None:
    """Degrees from degrees, minutes and seconds. Only the last may have a fraction."""
    if any(part % 1 for part in parts[:-1]) or not all(
        0 <= part <= 60 for part in parts[1:]
    ):
        return None
    return sum(part / 60**place for place, part in enumerate(parts))


def measurement(token: str) -> tuple[float, float | None, str | None] | None:
    """A value, with the uncertainty and the unit of length that its cell may hold.

    >>> measurement("70.2 ± 1.1 km"), measurement("-35000m"), measurement("30-35")
    ((70.2, 1.1, 'km'), (-35000.0, None, 'm'), None)
    """
    if (value := number(token, decimal_comma=True)) is not None:
        return value, None, None
    match = _MEASUREMENT.fullmatch(token.strip())
    if (
        not match
        or (value := number(match[1], True)) is None
        or (match[2] and match[4] and match[2] != match[4])
    ):
        return None
    return value, number(match[3] or "", True), match[2] or match[4]


def is_number(cell: str) -> bool:
    """Whether a cell is a number, a coordinate or a measurement. A station such as S12 is none."""
    if _NUMBER.fullmatch(cell):
        return True
    if re.fullmatch(r"[NSEW]\d+|\d+[nsewm]", cell):
        return False
    return coordinate(cell, "EWNS") is not None or measurement(cell) is not None


def count_numbers(cells: Iterable[str]) -> int:
    """How many cells are numbers."""
    return sum(map(is_number, cells))


def finite(token: str, line: int) -> float:
    """The value of a token that must be a finite number."""
    value = number(token, decimal_comma=True)
    if value is None or not math.isfinite(value):
        raise InputError(f"line {line}: '{token[:40]}' is not a finite number")
    return value
