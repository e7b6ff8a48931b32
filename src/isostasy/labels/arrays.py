"""Users' DataArrays, turned into the bare arrays in SI units that the physics takes.

Each public function passes its arguments through `in_si_units`, or through a function
here that builds on it. A DataArray is converted by the unit that it states, or else
refused. One that states none is taken to be in SI units already, as a number or a bare
array is.

A label can be *stale*, because xarray's arithmetic keeps attributes. If ``moho`` is a
depth in km, then ``-1000 * moho`` is a height in m that still calls itself a depth in
km. So the labels are held against the values, and where both readings are possible the
user is asked to set the label.

xarray is imported only once a DataArray has been given, since that import is slow.
"""

import math
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.labels import array_layout, names, units
from isostasy.labels.self_description import SelfDescription
from isostasy.numerics.harmonics import Array, Mesh
from isostasy.numerics.units import KM, MGAL


@dataclass(frozen=True)
class Kind:
    """What an argument holds.

    Attributes
    ----------
    unit
        The unit that the physics takes.
    usual
        The range, in that unit, in which the largest magnitude of ordinary data lies.
    possible
        The range, in that unit, in which all the values of any data lie.
    positive
        ``up`` for heights, and ``down`` for depths.
    """

    unit: str
    usual: tuple[float, float] = (0, math.inf)
    possible: tuple[float, float] = (-math.inf, math.inf)
    positive: str | None = None


# Ordinary surfaces end with the mantle's transition zone. None lies below the centre of
# the largest rocky planet, or above sea level by a tenth of its radius.
HEIGHT = Kind("m", (0, 1000 * KM), (-6500 * KM, 650 * KM), positive="up")
DEPTH = Kind("m", (0, 1000 * KM), (-650 * KM, 6500 * KM), positive="down")

# Gravity is observed from low orbits, but may be computed at any height.
ALTITUDE = Kind("m", (0, 2000 * KM), (-6500 * KM, math.inf), positive="up")

# A radius may be that of a high orbit, but not of one beyond the Moon's.
RADIUS = Kind("m", (0, 50_000 * KM), (0, 400_000 * KM))

# No rock of the crust or the mantle is denser than the first bound, and nothing in a
# planet is denser than the second.
DENSITY = Kind("kg/m3", (0, 6000), (-25_000, 25_000))

# A refined field has coefficients of 1 to 1000 mGal. They are a hundred thousand times
# smaller in m/s², so the lower bound tells the two units apart.
GRAVITY = Kind("m/s2", (0.05 * MGAL, 5000 * MGAL))

ANGLE = Kind("degrees", (0, 360), (-720, 720))
LENGTH = Kind("m")
POTENTIAL = Kind("1")
GM = Kind("m3/s2")

# The densities of rock, ice and water in g/cm³ lie in this range.
_ROCKS_IN_GRAMS = (0.9, 3.6)

# Values lie clearly on one side of zero if their mean is this share of their RMS. The
# Earth's relief has 0.6, and a deviation from a mean has 0.
_ONE_SIDED_SHARE = 0.25

# Coefficients belong to another body if their GM or radius differs by this share. The
# Earth's equatorial and mean radii, which are both in use, differ by a tenth of it.
_CONSTANTS_TOLERANCE = 0.01


def density_term(power: int) -> Kind:
    """Return the kind of the factor of a power of the depth in a layer's density."""
    return Kind(f"kg/m{3 + power}")


def is_labelled(value: Any) -> bool:
    """Return whether a value is a DataArray, without importing xarray."""
    return hasattr(value, "dims") and hasattr(value, "attrs")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the name of an argument in front of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


# The ways in


def in_si_units(value: Any, kind: Kind, name: str) -> Any:
    """Return a DataArray's values in the unit of their kind, and all else as it is.

    The values keep their shape, but a single one becomes a float. Angles come in
    degrees. ``name`` is what an error calls the argument.

    Raises
    ------
    InputError
        If the stated unit is unknown or of another dimension, if the values leave it in
        doubt, or if depths are given for heights or heights for depths.
    """
    if not is_labelled(value):
        return value

    with naming(name):
        try:
            values = np.asarray(array_layout.unpacked(value), float)
        except (TypeError, ValueError):
            raise InputError("expected a DataArray of numbers") from None

        description = SelfDescription(value.attrs, value.name)
        unit = _stated_unit(description)
        if unit is not None:
            values = _convert(values, unit, kind)
            _require_direction(values, description, kind)
    return float(values) if values.ndim == 0 else values


def in_degrees(value: Any, axis: str) -> Any:
    """Return a DataArray as degrees east or north, and all else as it is.

    ``axis`` is ``lon`` or ``lat``.
    """
    degrees = in_si_units(value, ANGLE, axis)
    if is_labelled(value) and names.points_back(str(value.attrs.get("units")), axis):
        return -degrees
    return degrees


def as_coefficients(value: Any, kind: Kind, name: str, **constants: float) -> Any:
    """Return a DataArray of coefficients as a bare array, and all else as it is.

    ``constants`` are the ``gm`` and the ``radius`` to which the caller will refer them.
    A DataArray that states those of another body is refused.
    """
    if not is_labelled(value):
        return value

    for key, expected in constants.items():
        stated = value.attrs.get(key, expected)
        is_number = isinstance(stated, int | float | np.number)
        if is_number and abs(stated - expected) > _CONSTANTS_TOLERANCE * expected:
            raise InputError(
                f"{name}: the DataArray refers to a {key} of {stated:.7g}, but would "
                f"be used with {expected:.7g}; give the body or the constants that it "
                "belongs to"
            )
    return in_si_units(in_coefficient_order(value, name), kind, name)


def as_field(value: Any, kind: Kind, name: str, mesh: Mesh | None = None) -> Array:
    """Return a constant, a global grid or coefficients as an array of floats in SI.

    A DataArray that is a map may have any axes that `read_grid` knows, and comes back
    on the n x 2n cells of `isostasy.numerics.grids`. So does a bare grid of nodes,
    unless the caller has a ``mesh`` on which bare grids lie. The shape of anything else
    is left for the caller to check.
    """
    if not is_labelled(value):
        values = np.asarray(value, float)
        return values if mesh else array_layout.nodes_to_cells(values)
    if array_layout.holds_coefficients(value):
        return as_coefficients(value, kind, name)
    if value.size == 1:
        return np.asarray(in_si_units(value.squeeze(), kind, name))

    with naming(name):
        grid, lon, lat = array_layout.by_row_and_column(value)
    values = in_si_units(grid, kind, name)
    with naming(name):
        return array_layout.on_cells(values, lon, lat)


def in_coefficient_order(value: Any, name: str) -> Any:
    """Return a DataArray of coefficients by ``cos_sin``, ``degree`` and ``order``.

    One with other dimensions keeps their order. A map, or coefficients that state
    another normalisation than ours, are refused.
    """
    if not is_labelled(value):
        return value
    if not array_layout.holds_coefficients(value):
        raise InputError(
            f"{name}: expected coefficients of shape (2, L+1, L+1), "
            f"not a DataArray with the dimensions {dict(value.sizes)}"
        )

    for key in ("normalisation", "normalization"):
        stated = str(value.attrs.get(key, "4pi"))
        if not re.match(r"4 ?(pi|π)|full", stated.lower()):
            raise InputError(
                f"{name}: expected 4π-normalised coefficients, not '{stated}' ones"
            )

    return array_layout.by_degree_and_order(value)


def warn_if_in_grams(density: Any, values: Array, name: str) -> None:
    """Warn if a density that states no unit looks like that of a rock in g/cm³.

    ``values`` is what `as_field` has made of ``density``. Contrasts of a few kg/m³ are
    common, so negative and smaller values pass, as does a whole number such as 1.
    """
    least, greatest = _ROCKS_IN_GRAMS
    lowest, highest = _extremes(values)
    if not least <= highest <= greatest:
        return
    if is_labelled(density) and density.attrs.get("units"):
        return

    # A grid has zeros where its material is absent.
    if values.ndim == 2:
        lowest = values[values != 0].min()
    is_whole_number = np.allclose([lowest, highest], round(highest))
    if lowest >= least and not is_whole_number:
        warnings.warn(
            f"{name}: {highest:.4g} is taken as kg/m³, but looks like g/cm³. Multiply "
            "it by 1000, or give a DataArray that states its units",
            stacklevel=5,
        )


# Units and directions


def _stated_unit(description: SelfDescription) -> str | None:
    """Return the attribute ``units``, or else a known unit that a name holds."""
    if description.attrs.get("units") or units.parse(description.unit):
        return description.unit
    return None


def _convert(values: Array, unit: str, kind: Kind) -> Array:
    """Convert values from a stated unit, unless they show that it is stale."""
    factor = _conversion_factor(unit, kind)
    if factor == 1:
        return values

    # The label is in doubt only if the values are ordinary without the conversion, and
    # not with it.
    lowest, highest = _extremes(values)
    magnitude = max(abs(lowest), abs(highest))
    least, greatest = kind.usual
    is_usual_as_stated = least <= magnitude * factor <= greatest
    is_usual_in_si = least <= magnitude <= greatest
    if is_usual_as_stated or not is_usual_in_si:
        return values * factor

    floor, ceiling = kind.possible
    if lowest * factor < floor or highest * factor > ceiling:
        return values
    raise InputError(
        f"is labelled '{unit}', but values up to {magnitude:.4g} suggest {kind.unit}, "
        f"and arithmetic keeps a DataArray's old label. Give it in {kind.unit}, with "
        f".assign_attrs(units='{kind.unit}')"
    )


def _conversion_factor(unit: str, kind: Kind) -> float:
    """Return the size of a stated unit in the unit of a kind, or refuse it."""
    stated = units.parse(unit)
    wanted = units.parse(kind.unit)
    if stated and wanted and stated.dimension == wanted.dimension:
        return stated.size / wanted.size

    # The table of units lacks those that no input file holds.
    if _as_product(unit) == _as_product(kind.unit):
        return 1.0
    if kind is ANGLE and re.search(r"deg|°", unit.lower()):
        return 1.0
    if kind is ANGLE and re.fullmatch(r"rad(ians?)?", unit.lower()):
        return math.degrees(1)

    raise InputError(
        f"is labelled '{unit}', which we cannot convert to '{kind.unit}'. If the label "
        f"is left over from arithmetic, set it with .assign_attrs(units='{kind.unit}')"
    )


def _as_product(unit: str) -> str:
    """Spell a unit without signs or spaces, so that "kg/m⁴" and "kg m-4" are equal."""
    plain = unicodedata.normalize("NFKC", unit).replace("−", "-")
    plain = re.sub(r"[\s.*^·]", "", plain)
    return re.sub(r"/([a-z]+)", r"\1-", plain)


def _require_direction(values: Array, description: SelfDescription, kind: Kind) -> None:
    """Refuse depths where heights are wanted, and heights where depths are.

    The sign is never changed here, since the user may have changed it already, or have
    taken the function's other arguments for depths too. Values that lie clearly below
    sea level in the wanted direction have been negated, and pass.
    """
    if kind.positive is None:
        return
    mean, rms = _mean_and_rms(values)
    stated = description.direction(mean)
    if stated is None or stated.value == kind.positive:
        return

    mean_depth = mean if kind.positive == "down" else -mean
    if mean_depth < _ONE_SIDED_SHARE * rms:
        wanted = "depths" if kind.positive == "down" else "heights"
        raise InputError(
            f"expected {wanted}, but the DataArray counts {stated.value}ward by "
            f"{stated.label}. Negate it; or if it does hold {wanted}, say so with "
            f".assign_attrs(positive='{kind.positive}')"
        )


def _mean_and_rms(values: Array) -> tuple[float, float]:
    """Return the mean and the RMS of some values, or of a field's coefficients."""
    if array_layout.has_shape_of_coefficients(values):
        return float(values[0, 0, 0]), float(np.linalg.norm(values))
    known = values[np.isfinite(values)]
    if known.size == 0:
        return 0.0, 0.0
    return float(known.mean()), math.sqrt(np.mean(known**2))


def _extremes(values: Array) -> tuple[float, float]:
    """Return the lowest and the highest of some values, without their gaps.

    For coefficients they are estimated, as one standard deviation from the mean.
    """
    if array_layout.has_shape_of_coefficients(values):
        mean = float(values[0, 0, 0])
        deviation = float(np.linalg.norm(values[:, 1:]))
        return mean - deviation, mean + deviation
    if values.size == 0:
        return 0.0, 0.0
    return float(np.fmin.reduce(values, None)), float(np.fmax.reduce(values, None))
