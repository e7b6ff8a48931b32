"""The gravity, the height and the other lengths of a station, from its row's cells."""

import math
import re
from collections.abc import Callable, Mapping

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.parsing import gaps, notation
from isostasy.files.readers.tables import station_columns
from isostasy.files.readers.tables.columns import Column
from isostasy.files.readers.tables.layout import Layout
from isostasy.files.readers.tables.station_names import parse_station_name
from isostasy.labels.units import metres
from isostasy.numerics.units import MGAL

# The possible values of each length, in m: from the deepest trench to a balloon.
_LENGTH_RANGES = {
    "height": (-11_100.0, 50_000.0),
    "water_depth": (0.0, 11_100.0),
    "ice_thickness": (0.0, 5_000.0),
}

# Old tables fill the field of a missing length with nines.
_NINES = re.compile(r"[-+]?9{4,}([.,][09]*)?")


class ValueReader:
    """Reads the gravity and the lengths of one table's rows, in SI units."""

    def __init__(
        self, layout: Layout, units: str | None, height_units: str | None
    ) -> None:
        """Take the units from the header, the options and the size of the gravity."""
        chosen = layout.chosen
        self.gravity_unit = _choose_gravity_unit(chosen["gravity"], units)
        self._mgal_per_unit = station_columns.size_in_mgal(self.gravity_unit)

        # A depth or a thickness without a unit of its own has that of the heights.
        first = chosen.get("height") or chosen["water_depth"]
        default = _agreed_unit(first, height_units, metres, "height_units") or "m"
        self._metres_per_unit = {
            role: metres(parse_station_name(chosen[role].name).unit or default)
            for role in _LENGTH_RANGES.keys() & chosen.keys()
        }

        # The sea floor is often given as a negative height.
        if "water_depth" in chosen and _counts_upward(chosen["water_depth"]):
            self._metres_per_unit["water_depth"] *= -1

        # The positions show the decimal mark. The other mark may group thousands.
        angles = "".join(chosen["lon"].cells + chosen["lat"].cells)
        grouping_mark = "." if "," in angles else ","
        self._grouped = re.compile(rf"[-+−]?[1-9]\d{{0,2}}[{grouping_mark}]\d{{3}}")

    def read(self, cells: Mapping[str, str]) -> dict[str, float]:
        """Return a station's values, or raise an InputError with the cause."""
        gravity = self._measure(cells, "gravity").value * self._mgal_per_unit
        lowest, highest = station_columns.GRAVITY_RANGE_MGAL
        if not lowest < gravity < highest:
            raise InputError(
                f"gravity '{cells['gravity'][:30]}' is no absolute value in "
                f"{self.gravity_unit}"
            )

        lengths = {role: self._read_length(cells, role) for role in _LENGTH_RANGES}
        if math.isnan(lengths["height"]):
            if not lengths["water_depth"] > 0:
                raise InputError("has no height")
            lengths["height"] = 0.0
        return {"gravity": gravity * MGAL, **lengths}

    def _read_length(self, cells: Mapping[str, str], role: str) -> float:
        """Return one of a station's lengths in m, or NaN if it is not given."""
        cell = cells.get(role, "")
        if gaps.is_gap_word(cell) or cell.lower() == "nan" or _NINES.fullmatch(cell):
            return math.nan

        measured = self._measure(cells, role)
        scale = self._metres_per_unit[role]
        if measured.unit:
            scale = math.copysign(metres(measured.unit), scale)
        length = measured.value * scale

        lowest, highest = _LENGTH_RANGES[role]
        if not lowest <= length <= highest:
            raise InputError(f"{role} '{cell[:30]}' is not {lowest:g} to {highest:g} m")
        return length

    def _measure(self, cells: Mapping[str, str], role: str) -> notation.Measurement:
        """Return the number in a role's cell, which is NaN if there is none."""
        cell = cells[role]
        if self._grouped.fullmatch(cell):
            raise InputError(
                f"{role} '{cell}' may have a mark between its thousands; write numbers "
                "without one, and with the decimal mark of the positions"
            )
        return notation.measurement(cell) or notation.Measurement(math.nan)


def _counts_upward(depth: Column) -> bool:
    """Return whether more of a column's depths are negative than positive."""
    cells = [cell for cell in depth.cells if not _NINES.fullmatch(cell)]
    measured = filter(None, map(notation.measurement, cells))
    return bool(np.nansum([np.sign(cell.value) for cell in measured]) < 0)


def _choose_gravity_unit(column: Column, given: str | None) -> str:
    """Return the unit of a column of gravity, and refuse one that is not absolute."""
    unit = _agreed_unit(column, given, station_columns.size_in_mgal, "units")
    by_size = station_columns.unit_by_size(column)
    if unit and station_columns.is_absolute(column, unit):
        return unit
    if by_size and not unit:
        return by_size

    typical = station_columns.typical_value(column)
    if math.isnan(typical):
        raise InputError(
            f"column {column.key!r} has no plain numbers, but cells such as "
            f"{column.cells[:1]}; write gravity without a unit or a mark for thousands"
        )
    stated = f" {unit}" if unit else ""
    hint = f". If the unit is in truth {by_size}, correct it" if by_size else ""
    raise InputError(
        f"column {column.key!r} holds about {typical:.7g}{stated}, but "
        f"{station_columns.WHY_NOT_RELATIVE}{hint}"
    )


def _agreed_unit(
    column: Column, given: str | None, size_of: Callable[[str], float], option: str
) -> str | None:
    """Return the unit that a column's name or an option states. The two must agree."""
    stated = parse_station_name(column.name).unit
    if stated and given and size_of(stated) != size_of(given):
        raise InputError(
            f"'{column.name}' states its unit, but '{given}' was given; remove "
            f"'{option}', or correct the file"
        )
    return given or stated
