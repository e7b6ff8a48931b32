"""The row of constants that may stand above a text table of coefficients.

Its numbers have no names, and each program has its own order:

    pyshtools  radius, GM, [rotation rate,] degree
    CHarm      degree, GM, radius
    PDS SHADR  radius, GM, error of GM, degree, order, normalisation, and the
               longitude and latitude of reference

Other files have only GM and the radius, in either order. Lengths may be in m or in km.
So the numbers are told apart by their sizes. PDS is NASA's Planetary Data System, and
SHADR is its format for spherical harmonics in text.
"""

from typing import Any

from isostasy.files.limits import MAX_DEGREE
from isostasy.numerics.units import KM

# The length of a SHADR row, and two positions in it. pyshtools puts the degree in the
# same place, if it writes a rotation rate.
_SHADR_LENGTH = 8
_DEGREE_POSITION = 3
_NORMALISATION_POSITION = 5

# The radius of any body lies between these two numbers, be it in m or in km.
_SMALLEST_RADIUS = 1
_LARGEST_RADIUS = 1e9

# A smaller number is a radius in km. Even Jupiter's is only 71,492 km.
_SMALLEST_RADIUS_IN_METRES = 1e5

# GM / r³ is 4πGρ / 3, in s⁻², whatever the unit of length. These limits are the mean
# densities ρ of about 360 and 36,000 kg/m³.
_LEAST_GM_PER_CUBED_RADIUS = 1e-7
_GREATEST_GM_PER_CUBED_RADIUS = 1e-5

# CHarm's radius is in m, and so is more than this many times any degree.
_LEAST_RADIUS_PER_DEGREE = 100

# The mean radius of a shape differs from the reference radius by less than this share.
_MEAN_RADIUS_TOLERANCE = 0.25


def interpret(row: list[float]) -> dict[str, Any]:
    """Return what a row of constants states, or nothing if it holds no radius.

    The keys are ``radius`` in m and, where the row has them, ``gm`` in m³/s²,
    ``degree`` and ``normalisation``.
    """
    if _is_in_charm_order(row):
        row = row[::-1]

    stated = _radius_and_gm(row) or _radius_of_shape(row)
    if not stated or len(row) <= 2:
        return stated

    degree = row[_DEGREE_POSITION] if len(row) > _DEGREE_POSITION else row[-1]
    if 2 <= degree <= MAX_DEGREE and degree % 1 == 0:
        stated["degree"] = int(degree)

    # SHADR writes 0 for unnormalised coefficients, and 1 for 4π-normalised ones.
    if len(row) > _NORMALISATION_POSITION and row[_NORMALISATION_POSITION] == 0:
        stated["normalisation"] = "unnormalised"
    if len(row) == _SHADR_LENGTH and row[_NORMALISATION_POSITION] == 1:
        stated["normalisation"] = "4pi"
    return stated


def unit_of_shape(c00: float, radius: float) -> str | None:
    """Return "m" or "km" if the coefficient C₀₀ is about the radius in that unit.

    The *shape* of a body is the distance of its surface from its centre, so its C₀₀ is
    the mean radius. ``radius`` is in m. The result is None for any other field.
    """
    for unit, metres in (("m", 1), ("km", KM)):
        if abs(c00 * metres - radius) < _MEAN_RADIUS_TOLERANCE * radius:
            return unit
    return None


def _is_in_charm_order(row: list[float]) -> bool:
    """Tell whether a row is a degree, GM and a radius, in that order."""
    if len(row) != 3:
        return False
    degree, gm, radius = row
    is_degree = degree % 1 == 0 and degree < radius / _LEAST_RADIUS_PER_DEGREE
    return is_degree and 0 < radius < gm


def _radius_and_gm(row: list[float]) -> dict[str, Any]:
    """Return the first two numbers as a radius and GM, in whichever order fits."""
    if len(row) < 2:
        return {}
    first, second = row[:2]
    for radius, gm in ((first, second), (second, first)):
        if not _SMALLEST_RADIUS < radius < _LARGEST_RADIUS:
            continue
        if _LEAST_GM_PER_CUBED_RADIUS < gm / radius**3 < _GREATEST_GM_PER_CUBED_RADIUS:
            metres = _metres_per_unit(radius)
            return {"radius": radius * metres, "gm": gm * metres**3}
    return {}


def _radius_of_shape(row: list[float]) -> dict[str, Any]:
    """Return the radius of a SHADR file of a shape, which has 0 or 1 in place of GM."""
    if len(row) != _SHADR_LENGTH:
        return {}
    radius, gm = row[:2]
    if gm in (0, 1) and _SMALLEST_RADIUS < radius < _LARGEST_RADIUS:
        return {"radius": radius * _metres_per_unit(radius)}
    return {}


def _metres_per_unit(radius: float) -> float:
    """Return the size in m of the unit that a body's radius is written in."""
    return KM if radius < _SMALLEST_RADIUS_IN_METRES else 1.0
