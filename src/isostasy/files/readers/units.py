"""Units of the fields that users supply, and the values that are plausible."""

import re
import warnings
from dataclasses import dataclass

import numpy as np

from isostasy.errors import InputError
from isostasy.numerics.harmonics import Array

_LENGTH = {r"m|met(er|re)s?": 1.0, r"km|kilomet(er|re)s?": 1e3, r"ft|feet|foot": 0.3048}
_AGE = {r"myrs?|ma|m\.?y\.?|millions? (of )?years?": 1.0, r"k(yr|a)": 1e-3, r"yr|years?": 1e-6}
_DENSITY = {r"kg ?(/ ?m\^?[3³]|m\^?-3)": 1.0, r"g ?(/ ?(cm\^?[3³]|cc)|cm\^?-3)": 1e3}


@dataclass(frozen=True)
class Quantity:
    """The unit of a field inside the library, the bounds of its values, and how large its peak must be."""

    unit: str
    spellings: dict[str, float]
    lowest: float
    highest: float
    least_peak: float


QUANTITIES = {
    "relief": Quantity("m", _LENGTH, -12_500, 10_000, 100),
    "ice thickness": Quantity("m", _LENGTH, -1_500, 6_000, 20),  # a truncated series rings below zero
    "Moho depth": Quantity("m", _LENGTH, 0, 120_000, 3_000),
    "lithosphere depth": Quantity("m", _LENGTH, 0, 450_000, 40_000),
    "seafloor age": Quantity("Myr", _AGE, 0, 400, 5),
    "density anomaly": Quantity("kg/m³", _DENSITY, -1_000, 1_000, 0.5),
    "shape": Quantity("m", _LENGTH, -1e7, 1e8, 100),  # radii, or heights; they are checked against the body
    "crustal density": Quantity("kg/m³", _DENSITY, 500, 4_000, 500),
}
GAPS_ALLOWED = ("Moho depth", "seafloor age", "ice thickness", "density anomaly")
_FEW = 0.05


def factor(units: str, quantity: str) -> float:
    """What turns values in ``units`` into the quantity's own unit.

    >>> factor("km", "relief"), factor("0.01 Myr", "seafloor age")
    (1000.0, 0.01)
    """
    kind = QUANTITIES[quantity]
    for spelling, size in kind.spellings.items():
        if match := re.fullmatch(rf"(\d*\.?\d+(?:e-?\d+)?)?\s*(?:{spelling})", units.strip(), re.IGNORECASE):
            return float(match[1] or 1) * size
    raise InputError(f"'{units}' is not a known unit of {quantity}; set 'units', such as {kind.unit}")


def conversion(stated: str | None, given: str | None, quantity: str) -> float:
    """The factor for a file's own unit, or for the one the user gave. They may not disagree."""
    units = given or stated
    if not units:
        raise InputError(f"does not state the unit of its {quantity}; set 'units', such as {QUANTITIES[quantity].unit}")
    try:
        own = factor(stated or units, quantity)
    except InputError:
        return factor(units, quantity)
    if own != factor(units, quantity):
        raise InputError(f"states the unit '{stated}', but '{given}' was given")
    return own


def plausible(values: Array, quantity: str, *, blank: bool = True) -> Array:
    """Refuse values, in the quantity's own unit, that are implausible; or ``blank`` a few, where gaps may be."""
    kind = QUANTITIES[quantity]
    if blank and quantity in GAPS_ALLOWED:
        impossible = (values < kind.lowest) | (values > kind.highest)
        if 0 < (count := int(impossible.sum())) <= _FEW * np.isfinite(values).sum():
            bounds = f"{kind.lowest:g} to {kind.highest:g} {kind.unit}"
            warnings.warn(f"{count} of its nodes lie outside {bounds}, and are taken as gaps", stacklevel=2)
            values = np.where(impossible, np.nan, values)
    lowest, highest = float(np.nanmin(values)), float(np.nanmax(values))
    peak = max(-lowest, highest)
    may_vanish = peak == 0 and quantity in ("ice thickness", "density anomaly")
    if lowest < kind.lowest or highest > kind.highest or (peak < kind.least_peak and not may_vanish):
        raise InputError(
            f"values of {lowest:.6g} to {highest:.6g} {kind.unit} are implausible for {quantity}, which lies in "
            f"{kind.lowest:g} to {kind.highest:g} and reaches at least {kind.least_peak:g} {kind.unit}; "
            "check 'units', 'positive' and 'fill_value'"
        )
    return values
