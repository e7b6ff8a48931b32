"""What the name of a column of gravity stations says: its role, unit and datum."""

import re
from typing import Literal, NamedTuple

from isostasy.labels import names, units
from isostasy.labels.names import vocabulary

Datum = Literal["sea_level", "ellipsoid"]
"""Where the heights of stations count from."""

# The subjects of each role, with their words run together.
_SUBJECTS = {
    "gravity": vocabulary(
        "g grav gravity og gobs obsg gravobs obsgrav gabs absg absgrav "
        "schwere pesanteur gravedad gravidade"
    ),
    "height": vocabulary(
        "h z ht hgt height elev elevation alt altitude höhe hoehe altura cota"
    ),
    "water_depth": vocabulary(
        "waterdepth depthwater seadepth seafloordepth bathymetry bathy wassertiefe"
    ),
    "ice_thickness": vocabulary("icethickness thicknessice icethick icethk icedepth"),
}

# Alone, these words name the gravity. Beside a subject they change nothing.
_OBSERVED = vocabulary("observed obs absolute abs measured")

SATELLITE_WORDS = vocabulary("gps gnss dgps rtk")
"""Heights of this origin count from the ellipsoid, unless they have been converted."""

_NEUTRAL = vocabulary("station sta flight value in of above igsn igsn71 71")
_NEUTRAL |= _OBSERVED | SATELLITE_WORDS

_DATUMS: dict[Datum, re.Pattern[str]] = {
    "sea_level": re.compile(r"\b((mean )?sea ?level|a? ?m? ?s ?l|orthometric|ortho)\b"),
    "ellipsoid": re.compile(r"\b(ellipsoid(al)?|ell|ellip|geometric|hae|wgs ?84)\b"),
}

# A name loses the stroke and the minus of m/s² and m s-2 when it is spelt out.
_PER_SECOND_SQUARED = re.compile(r"(?<=m) ?(per )?s ?(2|squared)\b")
_SPLIT_PREFIX = re.compile(r"\b(m|u|milli|micro) (?=gals?\b)")


class StationName(NamedTuple):
    """A name, taken as that of a station's gravity or of one of its lengths.

    Attributes
    ----------
    role
        The role of its column if the whole name is understood, and else None.
    unit
        The unit of length or of gravity that it holds, if any.
    datum
        Where it says that a height counts from, if it does.
    """

    role: str | None
    unit: str | None
    datum: Datum | None


def parse_station_name(name: str) -> StationName:
    """Take the name of a column of stations apart.

    >>> parse_station_name("Observed gravity (m/s²)")
    StationName(role='gravity', unit='m/s2', datum=None)
    >>> parse_station_name("height_ellipsoid_ft")
    StationName(role='height', unit='ft', datum='ellipsoid')
    >>> parse_station_name("normal gravity [mGal]").role is None
    True
    """
    text = names.spell_out(name)
    text = _PER_SECOND_SQUARED.sub("/s2", text)
    text = _SPLIT_PREFIX.sub(r"\1", text)

    # Take out the first unit, before the m of "m a.s.l." is taken for part of a datum.
    words = text.split()
    unit = next(filter(_is_unit, words), None)
    text = " ".join(word for word in words if word != unit)

    datum = None
    for candidate, pattern in _DATUMS.items():
        text, count = pattern.subn("", text)
        if count:
            datum = candidate

    subject = "".join(word for word in text.split() if word not in _NEUTRAL)
    if not subject and _OBSERVED.intersection(words):
        subject = "gravity"
    role = next((role for role in _SUBJECTS if subject in _SUBJECTS[role]), None)
    return StationName(role, unit, datum)


def _is_unit(word: str) -> bool:
    """Return whether a word is a unit of length or of gravity."""
    unit = units.parse(word)
    return unit is not None and unit.dimension in ("length", "acceleration")
