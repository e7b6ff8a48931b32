"""Choose the columns of a table of gravity stations, by their names or their values.

As for picks, a column is chosen by its name only if the whole name is understood.
Otherwise the user is asked for ``columns``, with a guess.
"""

import numpy as np

from isostasy.body import EARTH
from isostasy.errors import InputError
from isostasy.field.synthesis import normal_gravity
from isostasy.files.readers.tables import columns, doubts, pick_columns
from isostasy.files.readers.tables.columns import AXES, Chosen, Column
from isostasy.files.readers.tables.station_names import Datum, parse_station_name
from isostasy.labels import names, units
from isostasy.numerics.units import MGAL

GRAVITY_RANGE_MGAL = (960_000.0, 990_000.0)
"""Gravity lies in this range all over the Earth, up to a height of 50 km."""

GRAVITY_UNITS = ("mGal", "Gal", "m/s2", "gu", "uGal", "nm/s2")
"""The units of absolute gravity that its size alone tells apart."""

WHY_NOT_RELATIVE = (
    "absolute gravity is near 980,000 mGal, 980 Gal or 9.8 m/s². Relative readings "
    "cannot be reduced, since their unknown offset would go into every anomaly: tie "
    "them to a base station of known gravity. Restore any leading digits that were "
    "dropped, and give no anomalies, which are reduced already"
)
"""The end of a message that refuses gravity of the wrong size."""

_USUAL_ROLES = {*AXES, "height", "gravity"}

# In a table without names, an order of the position is believed if the free-air anomaly
# is then typically below this, in mGal, and this many times larger in the other order.
_GREATEST_TYPICAL_ANOMALY = 100.0
_DECISIVE_RATIO = 3.0


def typical_value(column: Column) -> float:
    """Return the median of a column's numbers, or NaN if it has none."""
    return float(np.median(column.numbers)) if column.numbers else np.nan


def size_in_mgal(unit: str) -> float:
    """Return the size of a unit of gravity, or raise an InputError."""
    parsed = units.parse(unit)
    if parsed is None or parsed.dimension != "acceleration":
        raise InputError(
            f"'{unit}' is not a known unit of gravity, such as mGal, Gal or m/s2; "
            "check 'units'. That of the heights is 'height_units'"
        )
    return parsed.size


def is_absolute(column: Column, unit: str) -> bool:
    """Return whether a column's values, in a unit, have the size of Earth's gravity."""
    lowest, highest = GRAVITY_RANGE_MGAL
    return lowest < typical_value(column) * size_in_mgal(unit) < highest


def unit_by_size(column: Column) -> str | None:
    """Return the unit in which a column would hold absolute gravity, if any."""
    return next((unit for unit in GRAVITY_UNITS if is_absolute(column, unit)), None)


def choose_by_names(table: list[Column], given: Chosen, datum: Datum | None) -> Chosen:
    """Complete the user's choice among named columns.

    Of several heights, ``datum`` chooses the one whose name has it. Without a datum
    that is the height above sea level.
    """
    chosen = dict(given)
    rivals = {}
    for role in (*AXES, "gravity", "water_depth", "ice_thickness", "height"):
        best = _best_columns(role, table, chosen, datum or "sea_level")
        is_height_of_ship = role == "height" and "water_depth" in chosen
        is_optional = role in ("water_depth", "ice_thickness") or is_height_of_ship
        if len(best) == 1:
            chosen[role] = best[0]
        elif best or not is_optional:
            rivals[role] = best
    if not rivals:
        return chosen

    # The advice leaves out a position that was understood, since its name may count
    # west, or it may have minutes in another column.
    first_rivals = {role: best[0] for role, best in rivals.items() if best}
    guessed = _guess(table, chosen | first_rivals)
    for axis in (chosen.keys() - given.keys()) & set(AXES):
        del guessed[axis]
    cause = doubts.describe_rivals(rivals, table)
    raise InputError(f"{cause}; {columns.advise(guessed)}")


def _best_columns(
    role: str, table: list[Column], chosen: Chosen, datum: Datum
) -> list[Column]:
    """Return the columns that suit a role best. There may be none, or several."""
    if role in AXES or role in chosen:
        return pick_columns.best_columns(role, table, chosen)

    free = columns.unused(table, chosen)
    named = [column for column in free if parse_station_name(column.name).role == role]
    if role == "gravity":
        preferred = list(filter(unit_by_size, named))
    else:
        preferred = [
            column for column in named if parse_station_name(column.name).datum == datum
        ]
    return preferred or named


def choose_by_values(table: list[Column], given: Chosen, _row: list[str]) -> Chosen:
    """Choose among columns without names, if just four of them hold numbers.

    The gravity is known by its size. The position comes before the height, and the
    gravity shows which of its two columns is the latitude.
    """
    guessed = _guess(table, given)
    count = sum(column.is_numeric for column in table)
    if count == len(_USUAL_ROLES) and guessed.keys() == _USUAL_ROLES:
        misfit = _typical_anomaly(guessed)
        rival = _typical_anomaly(_swap_axes(guessed))
        if misfit < _GREATEST_TYPICAL_ANOMALY and rival > _DECISIVE_RATIO * misfit:
            return guessed
    raise InputError(
        "holds gravity stations, but has no names that say what its columns are; add "
        f"a header row, or {columns.advise(guessed)}"
    )


def _guess(table: list[Column], chosen: Chosen) -> Chosen:
    """Complete a choice with the likeliest columns. One must hold absolute gravity."""
    guessed = dict(chosen)
    if "gravity" not in guessed:
        absolute = list(filter(unit_by_size, columns.unused(table, guessed)))
        if not absolute:
            raise InputError(f"has no column of observed gravity; {WHY_NOT_RELATIVE}")
        guessed["gravity"] = max(absolute, key=typical_value)

    # Named coordinates come first. Others are the first columns that have decimals.
    if any(column.angle.axis for column in table):
        guessed |= columns.guess(table, guessed, AXES)
    missing = [role for role in (*AXES, "height") if role not in guessed]
    free = [
        column
        for column in columns.unused(table, guessed)
        if column.is_numeric and not column.angle.axis
    ]
    if len(free) > len(missing):
        free.sort(key=lambda column: not column.has_fractions)
    guessed |= zip(missing, free, strict=False)

    height = guessed.get("height")
    if "height" in missing and height and "depth" in names.words(height.name):
        guessed["water_depth"] = guessed.pop("height")

    is_order_open = set(AXES) <= set(missing) and guessed.keys() >= _USUAL_ROLES
    if is_order_open:
        return min(guessed, _swap_axes(guessed), key=_typical_anomaly)
    return guessed


def _swap_axes(chosen: Chosen) -> Chosen:
    """Return a choice with the longitude and the latitude exchanged."""
    return chosen | {"lon": chosen["lat"], "lat": chosen["lon"]}


def _typical_anomaly(chosen: Chosen) -> float:
    """Return the median size of the free-air anomaly, in mGal, that a choice gives.

    It is infinite if the choice is impossible, or if its columns have gaps in different
    rows of the sample, so that their cells cannot be paired.
    """
    unit = unit_by_size(chosen["gravity"])
    values = [chosen[role].values() for role in ("lat", "height", "gravity")]
    if unit is None or len({column.size for column in values}) > 1:
        return np.inf

    lat, height, gravity = np.array(values)
    is_possible = (np.abs(lat) <= 90) & np.isfinite(height + gravity)

    # A negative height may be the depth of the water under a ship.
    normal = normal_gravity(lat, np.maximum(height, 0), EARTH) / MGAL
    anomaly = np.abs(gravity * size_in_mgal(unit) - normal)
    return float(np.median(np.where(is_possible, anomaly, np.inf)))
