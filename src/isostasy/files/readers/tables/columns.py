"""The columns of a table, and the line of config that tells a reader their roles."""

import math
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import median

import numpy as np
import yaml

from isostasy.files.readers.parsing import headers, notation
from isostasy.files.readers.tables.pick_names import (
    DEPTH_RANKS,
    VAGUE_SUBJECTS,
    LengthName,
    parse_length,
)
from isostasy.labels import names
from isostasy.numerics.harmonics import Array
from isostasy.numerics.units import KM

AXES = ("lon", "lat")
REQUIRED = (*AXES, "depth")
PARTS = (
    "lon_min",
    "lon_sec",
    "lon_hemisphere",
    "lat_min",
    "lat_sec",
    "lat_hemisphere",
)
"""The roles of the columns that may complete a position."""

ROLES = (*REQUIRED, "sigma", "year", *PARTS)
"""The keys of the option ``columns`` for picks."""

STATION_ROLES = (*AXES, "height", "gravity", "water_depth", "ice_thickness", *PARTS)
"""The keys of the option ``columns`` for gravity stations."""

THINNEST_CRUST_KM = 3.0
"""A column that stays below this holds something else than the Moho, such as Vp/Vs."""

DEEPEST_SEA_KM = 11.0
"""A column that reaches no deeper than this could hold the depth of the sea floor."""

# No region has a deeper Moho at most of its stations.
_THICKEST_CRUST_KM = 85.0

# A name of so few letters is a symbol, such as Tc or Zm, and could stand for anything.
_LETTERS_IN_A_SYMBOL = 2


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table: what its name says, and what a sample of its cells holds.

    Attributes
    ----------
    index
        Its place in a row, from 0.
    name
        Its name, with the unit from a row below. It is empty without a header.
    key
        The name, or else the position from 1, by which ``columns`` can select it.
    cells
        The cells of the sample that are not empty.
    is_numeric
        Whether most rows have a number in it.
    angle, length
        Its name taken as that of a coordinate, and as that of a depth or an error.
    """

    index: int
    name: str
    key: str | int
    cells: list[str]
    is_numeric: bool
    angle: names.AngleName
    length: LengthName

    @property
    def has_numbers(self) -> bool:
        """Whether any cell is a number. An optional column may be mostly empty."""
        return any(map(notation.is_number, self.cells))

    @property
    def has_fractions(self) -> bool:
        """Whether it holds more than whole numbers, as a count does not."""
        return any(re.search(r"\d[.,°:]|^\.\d", cell) for cell in self.cells)

    @property
    def has_negatives(self) -> bool:
        """Whether any value is below zero, by its sign or by its hemisphere."""
        return bool((self.values() < 0).any())

    @property
    def is_bare(self) -> bool:
        """Whether its cells are numbers without a sign or a hemisphere."""
        return all(re.fullmatch(r"[\d.,°]+", cell) for cell in self.cells)

    @cached_property
    def numbers(self) -> list[float]:
        """The finite values of its cells, without any unit or uncertainty in them."""
        measured = filter(None, map(notation.measurement, self.cells))
        return [cell.value for cell in measured if math.isfinite(cell.value)]

    @property
    def typical_km(self) -> float:
        """The median size of its values, which are km by default, or 0 for text."""
        scale = names.LENGTHS[self.length.unit or "km"] / KM
        sizes = [abs(value) for value in self.numbers]
        return scale * median(sizes or [0.0])

    @property
    def is_unexplained(self) -> bool:
        """Whether it holds numbers that could be lengths, for all that its name says.

        Whole numbers without a unit are taken for counts, grades or years.
        """
        name = self.length
        is_known = name.is_other_quantity or name.foreign_unit or self.angle.axis
        could_be_length = bool(name.unit) or self.has_fractions
        return self.has_numbers and could_be_length and not is_known

    @property
    def resembles_moho(self) -> bool:
        """Whether it has a continental Moho's size, under a unit or a mere symbol."""
        name = self.length
        is_symbol = 0 < len(name.subject) <= _LETTERS_IN_A_SYMBOL
        return (
            self.is_unexplained
            and (bool(name.unit) or is_symbol)
            and not (name.looks_like_error or name.is_unmeasured)
            and DEEPEST_SEA_KM < self.typical_km < _THICKEST_CRUST_KM
        )

    def values(self) -> Array:
        """Return the cells as numbers or as degrees, with NaN for any other cell."""
        values = [notation.coordinate(cell, "EWNS") for cell in self.cells]
        return np.array(values, float)


Chosen = dict[str, Column]
"""The column that plays each role."""


def gather(
    sample: list[list[str]],
    header: Sequence[str] = (),
    units: Sequence[str] = (),
) -> list[Column]:
    """Return the columns of some rows of cells, under their names and their units."""
    width = max(len(header), *map(len, sample))
    full_names = headers.with_units(header, units)
    full_names += [""] * (width - len(header))

    table: list[Column] = []
    for index, name in enumerate(full_names):
        cells = [row[index] for row in sample if index < len(row) and row[index]]

        # Cells such as ±4 say what a column without a name holds.
        if cells and not name and all(re.match(r"± ?\d", cell) for cell in cells):
            name = "±"

        # The s of lat_s is south, unless it follows the latitude's minutes.
        angle = names.parse_angle(name)
        follows_latitude = any(before.angle.axis == "lat" for before in table[-2:])
        follows_minutes = follows_latitude and table[-1].angle.part == "min"
        if follows_minutes and "s" in names.words(name):
            angle = angle._replace(part="sec")

        column = Column(
            index=index,
            name=name,
            key=_key(header, index),
            cells=cells,
            is_numeric=2 * notation.count_numbers(cells) > len(sample),
            angle=angle,
            length=parse_length(name),
        )
        table.append(column)
    return table


def _key(header: Sequence[str], index: int) -> str | int:
    """Return a column's name if that can select it, or else its position from 1."""
    name = header[index] if index < len(header) else ""

    # Other signs could be taken for syntax, in the config or on the command line.
    is_safe = re.fullmatch(r"[^\W\d][\w ()\[\]./°%±+*-]*", name)
    if is_safe and headers.indices_of(name, header) == [index]:
        return name
    return index + 1


def unused(table: list[Column], chosen: Mapping[str, Column]) -> list[Column]:
    """Return the columns that have no role."""
    return [column for column in table if column not in chosen.values()]


def as_option(chosen: Mapping[str, Column]) -> str:
    """Return the value of ``columns`` that selects some columns, as a line of YAML."""
    roles = STATION_ROLES if _is_of_stations(chosen) else ROLES
    keys = {role: chosen[role].key for role in roles if role in chosen}
    text = yaml.safe_dump(
        keys,
        default_flow_style=True,
        sort_keys=False,
        allow_unicode=True,
        width=math.inf,
    )
    return text.strip()


def as_line(chosen: Mapping[str, Column]) -> str:
    """Return what to paste: a line of config for picks, or an option for stations."""
    if _is_of_stations(chosen):
        return f"--columns {shlex.quote(as_option(chosen))}"
    return f"columns: {as_option(chosen)}"


def _is_of_stations(chosen: Mapping[str, Column]) -> bool:
    """Return whether some columns have a role that only gravity stations have."""
    return not chosen.keys() <= set(ROLES)


def advise(suggested: Mapping[str, Column]) -> str:
    """Return the end of a message that asks for ``columns``, with a line to paste."""
    examples = [
        f"{role} {column.cells[0][:30]}"
        for role, column in suggested.items()
        if column.cells
    ]
    return (
        f"set 'columns'. The line below is a guess that gives {', '.join(examples)}, "
        "with positions as degrees east and north. If that is right, paste it:\n"
        f"  {as_line(suggested)}"
    )


def guess(
    table: list[Column], chosen: Mapping[str, Column], roles: Sequence[str] = REQUIRED
) -> Chosen:
    """Return the likeliest column for a position or a depth that has none.

    This serves only to suggest a line of config. A guess is never read.
    """
    guessed: Chosen = {}
    for role in roles:
        taken = {**chosen, **guessed}
        free = unused(table, taken)
        if role in chosen or not free:
            continue
        if role == "depth":
            guessed[role] = max(free, key=_signs_of_moho)
        else:
            position = [taken[axis] for axis in AXES if axis in taken]
            signs = partial(_signs_of_axis, axis=role, position=position)
            guessed[role] = max(free, key=signs)
    return guessed


def _signs_of_moho(column: Column) -> tuple[float, ...]:
    """Return the signs that a column holds the Moho, the strongest first."""
    name = column.length
    is_named_as_moho = name.mentions_moho and not name.is_unmeasured
    is_named_as_depth = bool(
        name.unit or name.mentions_moho or name.subject in DEPTH_RANKS
    )
    return (
        column.is_numeric,
        not (name.looks_like_error or name.is_other_quantity or column.angle.axis),
        not name.foreign_unit,
        name.subject in DEPTH_RANKS and name.subject not in VAGUE_SUBJECTS,
        is_named_as_moho and bool(name.unit),
        column.resembles_moho and bool(name.unit),
        is_named_as_moho,
        column.resembles_moho,
        is_named_as_depth and column.typical_km > DEEPEST_SEA_KM,
        not name.is_unmeasured,
        is_named_as_depth,
        column.typical_km if column.resembles_moho else 0.0,
        column.has_fractions,
        column.typical_km > DEEPEST_SEA_KM,
    )


def _signs_of_axis(
    column: Column, axis: str, position: list[Column]
) -> tuple[bool, ...]:
    """Return the signs that a column holds a coordinate, the strongest first.

    ``position`` holds the column of the other coordinate, if that is known.
    """
    name = column.length
    return (
        column.is_numeric,
        column.angle.axis == axis,
        axis in column.name.lower(),
        not column.angle.leftover,
        not (name.looks_like_error or name.is_other_quantity),
        not (name.mentions_moho or name.unit),
        not names.why_not_degrees(column.name, axis),
        column.has_fractions,
        headers.exceeds_latitudes(column.values()) == (axis == "lon"),
        any(abs(column.index - other.index) == 1 for other in position),
    )
