"""Where a geodetic latitude and a height above a body's ellipsoid lie. Latitudes are in degrees, lengths in m."""

import math
from typing import Literal, get_args

import numpy as np

from isostasy.body import Body
from isostasy.errors import InputError
from isostasy.numerics.harmonics import Array

Geometry = Literal["sphere", "ellipsoid"]
"""What sea level is taken to be: the body's sphere, or its ellipsoid."""


def is_ellipsoid(geometry: str) -> bool:
    """Which of the two geometries is meant."""
    if geometry not in get_args(Geometry):
        raise InputError(f"geometry must be 'sphere' or 'ellipsoid', not {geometry!r}")
    return geometry == "ellipsoid"


def curvature_radii(lat: Array, body: Body) -> tuple[Array, Array]:
    """The radii of curvature of the meridian, M, and of the prime vertical, N."""
    shrink = 1 - body.eccentricity**2 * np.sin(np.radians(lat)) ** 2
    prime_vertical = body.equatorial_radius / np.sqrt(shrink)
    return prime_vertical * (1 - body.eccentricity**2) / shrink, prime_vertical


def depth_of_equator(lat: Array, body: Body) -> Array:
    """How far down the normal the equatorial plane lies. There a column meets that from the other hemisphere."""
    return curvature_radii(lat, body)[1] * (1 - body.eccentricity**2)


def geocentric(lat: Array, height: Array | float, body: Body) -> tuple[Array, Array]:
    """Geocentric latitude and radius.

    >>> from isostasy import EARTH
    >>> [round(float(value), 3) for value in geocentric(np.array(45.0), 0, EARTH)]
    [44.808, 6367489.544]
    """
    from_axis = (curvature_radii(lat, body)[1] + height) * np.cos(np.radians(lat))
    from_equator = (depth_of_equator(lat, body) + height) * np.sin(np.radians(lat))
    return np.degrees(np.arctan2(from_equator, from_axis)), np.hypot(
        from_axis, from_equator
    )


def spread(lmax: int, body: Body) -> int:
    """How many further degrees in geodetic latitude a solid harmonic of degree ``lmax`` reaches, to rounding."""
    return 12 + math.ceil(6 * body.flattening * lmax)
