"""The quantities that users supply: which values each can have, and in which units."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.grids import advice, markers
from isostasy.labels import units
from isostasy.labels.vocabulary import SUBTRACT_NORMAL_GRAVITY
from isostasy.numerics.harmonics import Array

Options = Mapping[str, Any]

# Up to this share of a grid's values may be impossible, and become gaps. More than that
# points to a wrong unit, sign or quantity.
_MOST_IMPOSSIBLE = 0.05

# The Earth's full gravity in mGal, from the height of a low orbit down to the poles. In
# one grid it varies by about 0.5%, where an anomaly varies by as much as its size.
_FULL_GRAVITY = (850_000, 990_000)
_FULL_GRAVITY_SPREAD = 0.02


@dataclass(frozen=True)
class Quantity:
    """What is known of a quantity before any file is read.

    Attributes
    ----------
    usual_units
        The first is the unit inside the library, and that of all the numbers here. A
        message may advise the others.
    lowest, highest
        All values lie between these.
    least_peak
        The largest value of a global grid reaches this.
    typical
        The range of the `magnitude` of most grids, global or regional. It is far
        narrower than what is possible, so that advice is not wrong by a factor of ten.
    is_signed
        Whether values of both signs are usual.
    positive
        The direction in which it counts, if a file could count in the other.
    has_gaps, may_vanish
        Whether some values may be missing, and whether all may be zero.
    most_zeros
        The share of a grid above which zeros mark gaps, or None if they never do.
    """

    usual_units: tuple[str, ...]
    lowest: float
    highest: float
    least_peak: float
    typical: tuple[float, float]
    is_signed: bool = False
    positive: str | None = None
    has_gaps: bool = False
    may_vanish: bool = False
    most_zeros: float | None = None

    @property
    def unit(self) -> str:
        """The unit inside the library."""
        return self.usual_units[0]

    def size_of(self, spelling: str | None) -> float | None:
        """Return the size of a unit in the quantity's own, if it is a unit of it."""
        found = units.parse(spelling)
        own = units.parse(self.unit)
        if found and own and found.dimension == own.dimension:
            return found.size
        return None

    def are_same_unit(self, first: str | None, second: str | None) -> bool:
        """Tell whether two spellings, such as "gu" and "0.1 mGal", have one size."""
        return math.isclose(self.size_of(first) or 0, self.size_of(second) or 0)

    def apply(self, values: Array, options: Options) -> tuple[Array, list[str]]:
        """Convert values by the options ``units``, ``positive`` and ``fill_value``.

        Returns
        -------
        converted
            The values in the quantity's own unit and direction.
        remarks
            A sentence on each kind of value that became a gap unasked.
        """
        factor = self.size_of(options.get("units")) or 1
        if self.positive and options.get("positive") not in (None, self.positive):
            factor = -factor
        converted = values * factor
        if "fill_value" in options:
            converted[values == options["fill_value"]] = np.nan
        known_count = np.isfinite(converted).sum()

        remarks = []
        for marker in self._find_markers(values, factor):
            is_marked = values == marker
            remarks.append(
                f"{is_marked.sum()} of its nodes are {marker:g}, and are taken as "
                "gaps, as 'fill_value' would have it"
            )
            converted[is_marked] = np.nan

        if self.has_gaps:
            is_impossible = (converted < self.lowest) | (converted > self.highest)
            count = is_impossible.sum()
            if 0 < count <= _MOST_IMPOSSIBLE * known_count:
                remarks.append(
                    f"{count} of its nodes lie outside {self.lowest:g} to "
                    f"{self.highest:g} {self.unit}, and are taken as gaps"
                )
                converted[is_impossible] = np.nan
        return converted, remarks

    def _find_markers(self, values: Array, factor: float) -> list[float]:
        """Return the numbers in a file that could be values, but clearly mark gaps.

        ``factor`` turns the file's numbers into the quantity's own unit and direction.
        """
        candidates: list[float] = []
        for marker in markers.USUAL:
            # An impossible number is dealt with as any other impossible value is.
            value = marker * factor
            is_possible = self.lowest <= value <= self.highest

            # A small number, such as −1, is a marker only where its sign is wrong.
            has_wrong_sign = value < 0 and not self.is_signed
            if is_possible and (abs(marker) >= markers.PLAIN or has_wrong_sign):
                candidates.append(marker)
        found = markers.standing_out(candidates, values)

        if self.most_zeros is not None:
            zero_count = np.count_nonzero(values == 0)
            known_count = np.isfinite(values).sum()
            if self.most_zeros * known_count < zero_count < known_count:
                found.append(0)
        return found

    def allows(self, values: Array, options: Options) -> bool:
        """Tell whether a file's values are possible if read with some options."""
        converted, _ = self.apply(values, options)
        return self.is_possible(converted)

    def is_possible(self, converted: Array) -> bool:
        """Tell whether values in the quantity's own unit lie within its limits."""
        if np.isnan(converted).all():
            return False
        lowest = np.nanmin(converted)
        highest = np.nanmax(converted)
        peak = max(-lowest, highest)
        is_large_enough = peak >= self.least_peak or (peak == 0 and self.may_vanish)
        return bool(
            self.lowest <= lowest and highest <= self.highest and is_large_enough
        )

    def is_typical(self, converted: Array) -> bool:
        """Tell whether values in the quantity's own unit have a usual magnitude."""
        smallest, largest = self.typical
        return smallest <= self.magnitude(converted) <= largest

    def magnitude(self, converted: Array) -> float:
        """Return the mean of the values but zeros, or their RMS if they are signed."""
        present = converted[np.isfinite(converted) & (converted != 0)].astype(float)
        if present.size == 0:
            return 0.0
        if self.is_signed:
            return float(np.sqrt(np.mean(present**2)))
        return float(present.mean())


_LENGTHS = ("m", "km")
_DENSITIES = ("kg/m3", "g/cm3")

QUANTITIES = {
    "relief": Quantity(
        _LENGTHS,
        lowest=-12_500,
        highest=10_000,
        least_peak=100,
        typical=(100, 7_000),
        is_signed=True,
        positive="up",
    ),
    # A truncated series of a thickness rings below zero.
    "ice thickness": Quantity(
        _LENGTHS,
        lowest=-1_500,
        highest=6_000,
        least_peak=20,
        typical=(100, 3_500),
        has_gaps=True,
        may_vanish=True,
    ),
    "sediment thickness": Quantity(
        _LENGTHS,
        lowest=-1_000,
        highest=25_000,
        least_peak=100,
        typical=(100, 12_000),
        has_gaps=True,
        may_vanish=True,
    ),
    "Moho depth": Quantity(
        _LENGTHS,
        lowest=0,
        highest=120_000,
        least_peak=3_000,
        typical=(8_000, 75_000),
        positive="down",
        has_gaps=True,
        most_zeros=0,
    ),
    "lithosphere depth": Quantity(
        _LENGTHS,
        lowest=0,
        highest=450_000,
        least_peak=40_000,
        typical=(40_000, 300_000),
        positive="down",
    ),
    # The ridges, where an age of 0 is true, cover well under 1% of the Earth.
    "seafloor age": Quantity(
        ("Myr", "0.01 Myr", "years"),
        lowest=0,
        highest=400,
        least_peak=5,
        typical=(18, 175),
        has_gaps=True,
        most_zeros=0.05,
    ),
    "density anomaly": Quantity(
        _DENSITIES,
        lowest=-1_000,
        highest=1_000,
        least_peak=0.5,
        typical=(2, 150),
        is_signed=True,
        has_gaps=True,
        may_vanish=True,
    ),
    # The values are radii or heights, which are checked against the body later.
    "shape": Quantity(
        _LENGTHS,
        lowest=-1e7,
        highest=1e8,
        least_peak=100,
        typical=(300, 1e7),
        is_signed=True,
        positive="up",
    ),
    "elastic thickness": Quantity(
        _LENGTHS,
        lowest=0,
        highest=400_000,
        least_peak=1_000,
        typical=(5_000, 150_000),
        has_gaps=True,
    ),
    "crustal density": Quantity(
        _DENSITIES,
        lowest=500,
        highest=4_000,
        least_peak=500,
        typical=(1_500, 3_500),
    ),
    # Trenches have 100 mGal RMS and cratons 10, so a grid of 100 may be in either mGal
    # or gravity units. The typical range is wide enough that both are then named.
    "gravity": Quantity(
        ("mGal", "0.1 mGal", "uGal", "m/s2"),
        lowest=-4_000,
        highest=4_000,
        least_peak=1,
        typical=(4, 200),
        is_signed=True,
        has_gaps=True,
    ),
    "shear velocity": Quantity(
        ("m/s", "km/s"),
        lowest=1_000,
        highest=15_000,
        least_peak=2_000,
        typical=(2_500, 7_500),
        has_gaps=True,
    ),
    # As a fraction, no anomaly of the mantle reaches 0.25.
    "shear velocity anomaly": Quantity(
        ("%", "fraction"),
        lowest=-40,
        highest=40,
        least_peak=0.25,
        typical=(0.2, 10),
        is_signed=True,
        has_gaps=True,
        may_vanish=True,
    ),
}


def rules_for(quantity: str, *, partial: bool) -> Quantity:
    """Return the rules for a quantity. A ``partial`` grid may be flat and have gaps."""
    kind = QUANTITIES[quantity]
    if partial:
        return replace(kind, least_peak=0, has_gaps=True)
    return kind


def convert(
    values: Array,
    quantity: str,
    stated: Options,
    given: Options,
    *,
    may_blank: bool = True,
    partial: bool = False,
) -> Array:
    """Return values in a quantity's own unit and direction, if they are plausible.

    Parameters
    ----------
    values
        As the file holds them.
    quantity
        A key of `QUANTITIES`.
    stated
        The file's ``units``, if it states them.
    given
        The options ``units`` and ``positive``. These ``units`` override the file's only
        where the file's would make its values impossible.
    may_blank
        Whether a few impossible values may become gaps.
    partial
        Whether the grid is to lie over another. It may then have gaps, and need not
        reach the size that the whole planet's values do.
    """
    kind = rules_for(quantity, partial=partial)
    stated_unit = stated.get("units")
    unit = given.get("units") or stated_unit
    options = {"units": unit, "positive": given.get("positive") or kind.positive}

    if kind.size_of(unit) is None:
        _refuse_full_gravity(values, quantity)
        raise InputError(_ask_for_unit(values, quantity, kind, options, stated_unit))
    if stated_unit and not kind.are_same_unit(stated_unit, unit):
        _require_wrong_unit(values, kind, stated_unit, options)

    converted, remarks = kind.apply(values, options)
    if not kind.is_possible(converted) or (remarks and not may_blank):
        _refuse_full_gravity(values, quantity)
        way_on = _advise(values, kind, options, may_change_unit=not stated_unit)
        if way_on is None:
            way_on = "it may hold another quantity, or be damaged"
            if unit == stated_unit:
                way_on += f". If its own unit, '{unit}', is wrong, 'units' overrides it"
        raise InputError(
            f"values of {np.nanmin(converted):.6g} to {np.nanmax(converted):.6g} "
            f"{kind.unit} are implausible for {quantity}, which lies in "
            f"{kind.lowest:g} to {kind.highest:g} and reaches at least "
            f"{kind.least_peak:g} {kind.unit}; {way_on}"
        )

    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return converted


def _ask_for_unit(
    values: Array,
    quantity: str,
    kind: Quantity,
    options: Options,
    stated_unit: str | None,
) -> str:
    """Return the message for values whose unit is missing, or is not understood."""
    unit = options["units"]
    if unit is None:
        way_on = _advise(values, kind, options, may_change_unit=True)
        listed = ", ".join(kind.usual_units)
        otherwise = f"set 'units' ({listed} or another) as its source gives them"
        return f"does not state the unit of its {quantity}; {way_on or otherwise}"

    # Whoever named this unit knew more of the values than their size can tell us.
    problem = f"'{unit}' is not a known unit of {quantity}"
    if kind.size_of(stated_unit):
        return f"{problem}; the file states '{stated_unit}', so remove 'units'"
    if units.has_known_dimension(unit):
        return f"{problem}; the file may hold another quantity"
    return (
        f"{problem}; if it is a multiple of {kind.unit}, give its size in 'units', as "
        f"a number followed by {kind.unit}"
    )


def _require_wrong_unit(
    values: Array, kind: Quantity, stated_unit: str, options: Options
) -> None:
    """Refuse to override a unit in which the values make sense, as any quantity."""
    readings = [kind]
    if kind.size_of(stated_unit) is None:
        readings = [
            other for other in QUANTITIES.values() if other.size_of(stated_unit)
        ]

    conflict = f"states the unit '{stated_unit}', but '{options['units']}' was given"
    as_stated = {**options, "units": stated_unit}
    if any(reading.allows(values, as_stated) for reading in readings):
        raise InputError(
            f"{conflict}. Its values suit its own unit, so remove 'units' or choose "
            "another file"
        )
    warnings.warn(f"{conflict}, and is used", stacklevel=2)


def _refuse_full_gravity(values: Array, quantity: str) -> None:
    """Raise an InputError if values that should be anomalies are the full gravity."""
    if quantity != "gravity":
        return

    # The quartiles are safe from the numbers that mark gaps.
    lower, upper = np.nanpercentile(np.abs(values), [25, 75])
    if not upper - lower < _FULL_GRAVITY_SPREAD * upper:
        return
    for unit in (*QUANTITIES["gravity"].usual_units, "Gal"):
        in_mgal = upper * (QUANTITIES["gravity"].size_of(unit) or 1)
        if _FULL_GRAVITY[0] < in_mgal < _FULL_GRAVITY[1]:
            raise InputError(
                f"its values lie near {upper:.7g}, which is full gravity in {unit}; "
                f"{SUBTRACT_NORMAL_GRAVITY}"
            )


def _advise(
    values: Array, kind: Quantity, options: Options, *, may_change_unit: bool
) -> str | None:
    """Return a clause on the options that would make some values typical, if any."""

    def fits(sample: Array, changed: Options) -> bool:
        if kind.size_of(changed["units"]) is None:
            return False
        converted, _ = kind.apply(sample, changed)
        return kind.is_possible(converted) and kind.is_typical(converted)

    return advice.find(
        values,
        options,
        fits,
        other_units=kind.usual_units if may_change_unit else (),
        may_have_gaps=kind.has_gaps,
    )
