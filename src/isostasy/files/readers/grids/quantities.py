"""The one table of the quantities that users supply: what each is called, and which values it can have."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.labels import names, units
from isostasy.numerics.harmonics import Array


@dataclass(frozen=True)
class Quantity:
    """What is known of a quantity before any file is read.

    Attributes
    ----------
    usual_units
        The first is the unit inside the library, and that of the limits. A message may advise the others.
    lowest, highest, least_peak
        All values lie between the first two, and the largest reaches the third.
    positive
        The direction in which it counts, if a file could count in the other.
    has_gaps, may_vanish
        Whether some values may be missing, and whether all may be zero.
    markers
        Possible values that mark gaps all the same, once they fill more than this share of a grid.
    usual_offset
        How far two sound grids of one region may differ on average.
    """

    usual_units: tuple[str, ...]
    lowest: float
    highest: float
    least_peak: float
    positive: str | None = None
    has_gaps: bool = False
    may_vanish: bool = False
    markers: dict[float, float] = field(default_factory=dict)
    usual_offset: float = 0.0

    @property
    def unit(self) -> str:
        """The unit inside the library."""
        return self.usual_units[0]

    def size_of(self, spelling: str | None) -> float | None:
        """The size of a unit, if it is one of this quantity."""
        found, own = units.parse(spelling), units.parse(self.unit)
        return (
            found.size if found and own and found.dimension == own.dimension else None
        )


_LENGTHS, _DENSITIES = ("m", "km"), ("kg/m3", "g/cm3")
QUANTITIES = {
    "relief": Quantity(
        _LENGTHS,
        -12_500,
        10_000,
        100,
        "up",
        markers={-9999: 0.001, 9999: 0.001},
        usual_offset=30,
    ),
    # A truncated series of a thickness rings below zero.
    "ice thickness": Quantity(
        _LENGTHS, -1_500, 6_000, 20, has_gaps=True, may_vanish=True, usual_offset=200
    ),
    "sediment thickness": Quantity(
        _LENGTHS, -1_000, 25_000, 100, has_gaps=True, may_vanish=True, usual_offset=500
    ),
    "Moho depth": Quantity(
        _LENGTHS, 0, 120_000, 3_000, "down", has_gaps=True, markers={0: 0}
    ),
    "lithosphere depth": Quantity(
        _LENGTHS, 0, 450_000, 40_000, "down", usual_offset=30_000
    ),
    # The ridges, where an age of 0 is true, cover well under 1% of the Earth.
    "seafloor age": Quantity(
        ("Myr", "0.01 Myr", "years"),
        0,
        400,
        5,
        has_gaps=True,
        markers={0: 0.05},
        usual_offset=10,
    ),
    "density anomaly": Quantity(
        _DENSITIES, -1_000, 1_000, 0.5, has_gaps=True, may_vanish=True
    ),
    # Radii, or heights. They are checked against the body.
    "shape": Quantity(_LENGTHS, -1e7, 1e8, 100, "up", usual_offset=100),
    "elastic thickness": Quantity(_LENGTHS, 0, 400_000, 1_000, has_gaps=True),
    "crustal density": Quantity(_DENSITIES, 500, 4_000, 500, usual_offset=150),
    "gravity": Quantity(
        ("mGal", "m/s2"),
        -4_000,
        4_000,
        1,
        has_gaps=True,
        markers={-999: 0.001, 999: 0.001},
    ),
    "shear velocity": Quantity(("m/s", "km/s"), 1_000, 15_000, 2_000, has_gaps=True),
    # As a fraction, no anomaly of the mantle reaches 0.25.
    "shear velocity anomaly": Quantity(
        ("%", "fraction"), -40, 40, 0.25, has_gaps=True, may_vanish=True
    ),
}

# The words by which a file says what its values are. Some of these are no input, but are mistaken for one.
_CALLED = {
    "relief": r"relief|topo\w*|elevation|bathy\w*|height|bed\w*|terrain|dem|ice surface",
    "ice thickness": r"ice(?! surface)",
    "Moho depth": r"moho\w*|crust\w*",
    "lithosphere depth": r"lab|litho\w*",
    "elastic thickness": r"te|elastic",
    "seafloor age": r"age",
    "sediment thickness": r"sed|sediment\w*|isopach\w*",
    "density": r"d?(ln)?rho\w*|density|dens",
    "shear velocity": r"d?(ln)?vs\w*|shear|beta|s (wave|velocity)",
    "P velocity": r"d?(ln)?vp\w*|compressional|alpha|p (wave|velocity)",
    "anisotropy or attenuation": r"xi|eta|anisotropy|q(s|mu)?|attenuation",
    "temperature": r"temp|temperature",
    "gravity": r"grav\w*|bouguer|faa|free air|disturbance",
    "geoid height": r"geoid",
}
_SAME_WORDS = {
    "shape": "relief",
    "density anomaly": "density",
    "crustal density": "density",
    "shear velocity anomaly": "shear velocity",
}
_FEW = 0.05  # the share of impossible values that may become gaps
_TRIAL_SIZE = 100_000  # values on which each piece of advice is tried


def called(label: str) -> list[str]:
    """What the name of a grid's values says that they are.

    >>> called("dlnVp"), called("Sediment thickness (m)"), called("z")
    (['P velocity'], ['sediment thickness'], [])
    """
    spelt = f"{' '.join(names.words(label))} {label.lower()}"
    return [
        name
        for name, pattern in _CALLED.items()
        if re.search(rf"\b({pattern})\b", spelt)
    ]


def mistaken(label: str, quantity: str) -> str | None:
    """A complaint, if a label names another quantity and not this one."""
    found = called(label)
    if not found or _SAME_WORDS.get(quantity, quantity) in found:
        return None
    return f"calls its values '{label}', which is {found[0]} and not the {quantity}"


def convert(
    values: Array,
    quantity: str,
    stated: Mapping[str, Any],
    given: Mapping[str, Any],
    *,
    may_blank: bool = True,
    partial: bool = False,
) -> Array:
    """Values in the quantity's own unit and direction, if they are plausible.

    ``stated`` and ``given`` hold the ``units`` and ``positive`` of the file and of the user. The user's unit
    overrides the file's only where the file's would make its values impossible. Unless ``may_blank``, no value
    may become a gap. A ``partial`` field may have gaps, and need not reach the size that the whole planet's does.
    """
    kind = (
        replace(QUANTITIES[quantity], least_peak=0, has_gaps=True)
        if partial
        else QUANTITIES[quantity]
    )
    unit = given.get("units") or stated.get("units")
    options = {
        "units": unit,
        "positive": _direction(kind, unit, stated, given.get("positive")),
    }
    if kind.size_of(unit) is None:
        problem = (
            f"'{unit}' is not a known unit of {quantity}"
            if unit
            else f"does not state the unit of its {quantity}"
        )
        advice = _advice(values, kind, options) or f"set 'units', such as {kind.unit}"
        raise InputError(f"{problem}; {advice}")
    if stated.get("units") and kind.size_of(stated["units"]) != kind.size_of(unit):
        _require_wrong_unit(values, kind, stated["units"], options)

    converted, remarks = _applied(values, kind, options)
    if not _is_plausible(converted, kind) or (remarks and not may_blank):
        raise InputError(
            f"values of {np.nanmin(converted):.6g} to {np.nanmax(converted):.6g} {kind.unit} are implausible for "
            f"{quantity}, which lies in {kind.lowest:g} to {kind.highest:g} and reaches at least {kind.least_peak:g} "
            f"{kind.unit}; {_advice(values, kind, options) or 'it may hold another quantity, or be damaged'}"
        )
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return converted


def _direction(
    kind: Quantity, unit: str | None, stated: Mapping[str, Any], given: str | None
) -> str | None:
    if kind.positive is None:
        return None
    parsed = units.parse(unit)
    own = str(stated.get("positive", "")).lower() or (
        parsed.positive if parsed else None
    )
    if given and own and given != own:
        warnings.warn(
            f"says that it counts {own}, but 'positive' is {given}, and overrides that",
            stacklevel=2,
        )
    return given or own or kind.positive


def _require_wrong_unit(
    values: Array, kind: Quantity, stated: str, options: Mapping[str, Any]
) -> None:
    """Refuse to override a unit in which the values make sense, as this quantity or as another."""
    readings = (
        [kind]
        if kind.size_of(stated)
        else [other for other in QUANTITIES.values() if other.size_of(stated)]
    )
    conflict = f"states the unit '{stated}', but '{options['units']}' was given"
    if any(
        _is_plausible(_applied(values, other, {**options, "units": stated})[0], other)
        for other in readings
    ):
        raise InputError(
            f"{conflict}. Its values suit its own unit, so remove 'units' or choose another file"
        )
    warnings.warn(f"{conflict}, and is used", stacklevel=2)


def _applied(
    values: Array, kind: Quantity, options: Mapping[str, Any]
) -> tuple[Array, list[str]]:
    """The values under some options, and a remark on each kind of value that became a gap."""
    sign = (
        -1
        if kind.positive and (options["positive"] or kind.positive) != kind.positive
        else 1
    )
    converted = values * (sign * (kind.size_of(options["units"]) or 1))
    if "fill_value" in options:
        converted[values == options["fill_value"]] = np.nan
    remarks, known = [], np.isfinite(converted).sum()
    for marker, share in kind.markers.items():
        marked = values == marker
        if share * known < (count := marked.sum()) < known:
            remarks.append(
                f"{count} of its nodes are {marker:g}, and are taken as gaps, as 'fill_value' would have it"
            )
            converted[marked] = np.nan
    if kind.has_gaps:
        impossible = (converted < kind.lowest) | (converted > kind.highest)
        if 0 < (count := impossible.sum()) <= _FEW * known:
            bounds = f"{kind.lowest:g} to {kind.highest:g} {kind.unit}"
            remarks.append(
                f"{count} of its nodes lie outside {bounds}, and are taken as gaps"
            )
            converted[impossible] = np.nan
    return converted, remarks


def _is_plausible(values: Array, kind: Quantity) -> bool:
    if np.isnan(values).all():
        return False
    lowest, highest = np.nanmin(values), np.nanmax(values)
    peak = max(-lowest, highest)
    is_large_enough = peak >= kind.least_peak or (peak == 0 and kind.may_vanish)
    return bool(lowest >= kind.lowest and highest <= kind.highest and is_large_enough)


def _advice(values: Array, kind: Quantity, options: Mapping[str, Any]) -> str | None:
    """The fewest changes of the options that make the values plausible. They are tried, so the advice holds."""
    extremes = [float(np.nanmin(values)), float(np.nanmax(values))]
    trial = np.append(values.ravel()[:: values.size // _TRIAL_SIZE + 1], extremes)
    other_units = [
        {"units": unit} for unit in kind.usual_units if unit != options["units"]
    ]
    turned = (
        [{"positive": "up" if options["positive"] == "down" else "down"}]
        if kind.positive
        else []
    )
    markers = [
        {"fill_value": value}
        for value in extremes
        if kind.has_gaps and (trial == value).sum() > 2
    ]
    changes = [
        a | b | c
        for a, b, c in product([{}, *markers], [{}, *turned], [{}, *other_units])
    ]  # type: ignore[operator]
    for change in sorted(changes, key=len):
        changed = {**options, **change}
        if kind.size_of(changed["units"]) and _is_plausible(
            _applied(trial, kind, changed)[0], kind
        ):
            steps = " and ".join(f"'{key}' to {value}" for key, value in change.items())
            reason = (
                "a number marks its gaps"
                if "fill_value" in change
                else "it does hold this quantity"
            )
            return f"if {reason}, set {steps}" if steps else None
    return None
