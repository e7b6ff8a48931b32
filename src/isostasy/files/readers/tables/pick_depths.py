"""The depth of a pick and its uncertainty, from the cells of its row."""

import math
import re
from collections.abc import Mapping
from functools import cache

from isostasy.errors import InputError
from isostasy.files.readers.parsing import notation
from isostasy.files.readers.parsing.notation import Measurement
from isostasy.files.readers.tables import columns
from isostasy.files.readers.tables.columns import (
    DEEPEST_SEA_KM,
    THINNEST_CRUST_KM,
    Column,
)
from isostasy.files.readers.tables.layout import Layout
from isostasy.files.readers.tables.pick_names import VAGUE_SUBJECTS, parse_length
from isostasy.labels import names
from isostasy.labels.units import metres
from isostasy.numerics.units import KM

DEPTH_RANGE_KM = (1.0, 120.0)
"""The depths at which a pick is believed."""

# No land is higher, so a column in m that stays below this may hold stations' heights.
_HIGHEST_LAND_KM = 9.0

# A number in brackets that is over this share of the depth is no uncertainty. It is
# more likely to be a second estimate, a count or a year.
_LARGEST_BRACKETED_SHARE = 0.5


class DepthReader:
    """Reads the depths of one table, in km and positive downwards."""

    def __init__(self, layout: Layout, units: str | None, positive: str | None) -> None:
        """Take the units from the header and the options, which must agree."""
        self._layout = layout
        self._column = layout.chosen["depth"]
        self._sign = -1 if positive == "up" else 1

        # This stops at a unit that is unknown or contradicted, before any row is read.
        _km_per_unit(self._column.length.unit, units)
        self._unit = units or self._column.length.unit

        # In "H (Vp/Vs)" or "H (N)", the cells' brackets hold something else than sigma.
        in_brackets = " ".join(re.findall(r"\((.*?)\)", self._column.name))
        self._brackets_are_sigma = not parse_length(in_brackets).subject

        # A whole number in brackets that few rows have may cite a reference.
        bracketed = sum("(" in cell for cell in self._column.cells)
        self._brackets_are_rare = 2 * bracketed <= len(self._column.cells)

        self._unread_sigmas: list[str] = []

    def read(self, cells: Mapping[str, str]) -> tuple[float, float]:
        """Return the depth and its standard deviation, from a row's cell for each role.

        The second is NaN if the row states none. An InputError says why a row has no
        usable depth.
        """
        cell = cells["depth"]
        measured = notation.measurement(cell) or Measurement(math.nan)
        scale = _km_per_unit(measured.unit, self._unit)
        depth = self._sign * measured.value * scale

        lowest, highest = DEPTH_RANGE_KM
        if not lowest <= depth <= highest:
            cause = f"depth '{cell[:30]}' is not {lowest:g} to {highest:g} km"
            if self._sign > 0 and lowest <= -depth <= highest:
                cause += "; if it is a height, set 'positive: up'"
            raise InputError(cause)

        sigma = self._sigma_in_column(cells, scale)
        if sigma is None:
            sigma = self._sigma_in_cell(cell, measured) * scale
        if not 0 < sigma < math.inf:
            sigma = math.nan
        return depth, sigma

    def _sigma_in_column(self, cells: Mapping[str, str], scale: float) -> float | None:
        """Return the standard deviation in km from its own column, or None.

        ``scale`` is the size in km of the depth's unit, which it has by default.
        """
        cell = cells.get("sigma", "").strip("()")
        measured = notation.measurement(re.sub(f"^{notation.PLUS_MINUS}", "", cell))
        if measured is None:
            if re.search(r"\d", cell):
                self._unread_sigmas.append(cell)
            return None

        name = self._layout.chosen["sigma"].length
        unit = measured.unit or name.unit
        if unit:
            scale = _km_per_unit(unit, None)
        return measured.value * scale / name.sigma_count

    def _sigma_in_cell(self, cell: str, measured: Measurement) -> float:
        """Return the standard deviation in a depth's own cell, in its unit, or NaN."""
        if measured.sigma is None:
            return math.nan

        is_large = measured.sigma > _LARGEST_BRACKETED_SHARE * abs(measured.value)
        may_cite = self._brackets_are_rare and re.search(r"\(\s*\d+\s*\)", cell)
        is_doubtful = is_large or may_cite or not self._brackets_are_sigma
        if measured.may_be_compact:
            doubt = "could count in units of the last digit"
        elif measured.is_bracketed and is_doubtful:
            doubt = "may not be an uncertainty"
        else:
            return measured.sigma / self._column.length.sigma_count
        raise InputError(
            f"the number in the brackets of '{cell[:30]}' {doubt}; write an "
            "uncertainty as in 31.0 ± 1.1"
        )

    def describe_unread_sigmas(self) -> list[str]:
        """Return a warning if any sigma that was met had digits, but was no number."""
        if not self._unread_sigmas:
            return []
        return [
            f"column {self._layout.chosen['sigma'].key!r} has "
            f"{len(self._unread_sigmas)} cells that are not understood, such as "
            f"'{self._unread_sigmas[0][:30]}'; they count as not stated"
        ]

    def check_shallow_depths(self) -> list[str]:
        """Refuse a column that is too shallow to be sure of, unless the user named it.

        It could hold Vp/Vs, the depth of the sea floor or the height of the station.
        Return a warning if it was named only for want of any other.
        """
        layout = self._layout
        deepest = self._deepest_km()
        if deepest is None or deepest > DEEPEST_SEA_KM:
            return []

        others = columns.unused(layout.table, layout.chosen)
        if deepest < THINNEST_CRUST_KM:
            quantities = "Vp/Vs, a height or the depth of the water"
        elif self._may_be_surface(deepest, others):
            quantities = "the height of the station or the depth of the sea floor"
        else:
            return []
        doubt = (
            f"column {self._column.key!r} reaches only {deepest:.3g} km, so it may "
            f"hold {quantities}"
        )

        rivals = [column for column in others if _could_be_moho(column)]
        if "depth" in layout.given:
            return [] if rivals else [f"{doubt}; if it is the Moho, name it so"]

        position = {axis: layout.chosen[axis] for axis in columns.AXES}
        guessed = columns.guess(rivals or [self._column], position)
        raise InputError(
            f"{doubt}; name the Moho's column in 'columns', such as "
            f"{columns.as_option(guessed)}. If that one does hold the Moho, paste:\n"
            f"  columns: {columns.as_option(layout.given | guessed)}"
        )

    def _deepest_km(self) -> float | None:
        """Return the largest size of a value that is within a pick's range, or None.

        The search ends at the first value that is deeper than any sea.
        """
        deepest = None
        for row in self._layout.body:
            measured = notation.measurement(row.cell(self._column.index))
            if measured is None or row.is_comment:
                continue
            size = abs(measured.value) * _km_per_unit(None, measured.unit or self._unit)
            if size <= DEPTH_RANGE_KM[1]:
                deepest = max(size, deepest or 0.0)
            if deepest and deepest > DEEPEST_SEA_KM:
                break
        return deepest

    def _may_be_surface(self, deepest_km: float, others: list[Column]) -> bool:
        """Return whether shallow values could be those of the land or the sea floor.

        An oceanic Moho is as shallow, so the name or the ``others`` must suggest it.
        """
        subject = self._column.length.subject
        if subject not in VAGUE_SUBJECTS or subject == "thickness":
            return False

        is_in_km = _km_per_unit(None, self._unit) == 1
        if not is_in_km and deepest_km < _HIGHEST_LAND_KM:
            return True

        # A bare "depth" or "z" is in doubt beside any other length. H is the usual
        # symbol of the crust's thickness, so it takes a length that could be the Moho.
        lengths = [column for column in others if column.length.unit]
        name_words = set(names.words(self._column.name)) - names.LENGTHS.keys()
        if name_words <= {"depth", "z"}:
            return bool(lengths)
        return any(map(_could_be_moho, lengths))


def _could_be_moho(column: Column) -> bool:
    """Return whether a column could be a length, and its name allows the Moho."""
    name = column.length
    is_length = bool(name.unit) or column.typical_km > DEEPEST_SEA_KM
    is_open = column.is_unexplained and not name.looks_like_error
    return column.is_numeric and is_length and is_open


@cache
def _km_per_unit(stated: str | None, given: str | None) -> float:
    """Return the size in km of a unit that the file states or that was given for it.

    The two must agree, and km is the default.
    """
    if stated and given and metres(stated) != metres(given):
        raise InputError(
            f"states the unit '{stated}', but '{given}' was given; remove 'units', or "
            "correct the file"
        )
    return metres(stated or given or "km") / KM
