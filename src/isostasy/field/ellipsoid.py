"""The geometry of a body's ellipsoid: where a geodetic latitude and a height lie.

Latitudes are in degrees, and are geodetic unless they are called geocentric. Lengths
are in m. In the formulas, a is the equatorial radius, e the first eccentricity, φ the
geodetic latitude, and h the height along the ellipsoid's normal.
"""

import math
from typing import Literal, get_args

import numpy as np

from isostasy.body import Body
from isostasy.errors import InputError
from isostasy.numerics.harmonics import Array

Geometry = Literal["sphere", "ellipsoid"]
"""The shape of sea level, and with it a choice between two models of the Earth.

``"sphere"`` follows the classic papers on isostasy, such as Rummel et al. (1988).
    Sea level is a sphere of the body's mean radius R, on which geodetic latitudes are
    taken as geocentric. All that lies below sea level is sea, and all ice rests on its
    bed. A gravity model's coefficients refer to about the radius a, and those papers
    use them unchanged at R. This geometry leaves that choice to the observed field's
    own ``radius_convention``, which is ``"unscaled"`` or ``"rescaled"`` to R.
``"ellipsoid"`` is the realistic Earth.
    Sea level is the body's ellipsoid, and heights run along its normal. Depressions
    that the sea cannot reach are dry, and ice floats where the sea is deep enough. The
    observed field is always rescaled to R, which multiplies degree n by (a/R)ⁿ.

`forward.layer_potential` and `isostasy.field.equivalent` use only the shape of sea
level. The other differences arise in three places: `relief.Relief.cover` places the sea
and the ice, `airy.rock_height` places the sea, and `gravity.Observed.potential`
rescales the field.
"""

# A mesh on the ellipsoid resolves 12 + 6 · flattening · lmax harmonic degrees more than
# one on the sphere. This is a rule of thumb, and not a derived bound. Its second term
# follows the spread of a harmonic into other degrees, which `extra_degrees` describes.
# The first leaves room for the tail of that spread even at a low lmax. Larger margins
# cost finer meshes, and smaller ones let aliasing in.
_FIXED_EXTRA_DEGREES = 12
_EXTRA_DEGREES_PER_FLATTENING = 6


def is_ellipsoid(geometry: str) -> bool:
    """Return whether a geometry is the ellipsoid, and refuse an unknown one."""
    if geometry not in get_args(Geometry):
        raise InputError(f"geometry must be 'sphere' or 'ellipsoid', not {geometry!r}")
    return geometry == "ellipsoid"


def curvature_radii(lat: Array, body: Body) -> tuple[Array, Array]:
    """Return the radii of curvature of the meridian, M, and the prime vertical, N.

    With W² = 1 − e² sin²φ, they are

        M = a (1 − e²) / W³,    N = a / W.
    """
    eccentricity_squared = body.eccentricity**2
    w_squared = 1 - eccentricity_squared * np.sin(np.radians(lat)) ** 2
    prime_vertical = body.equatorial_radius / np.sqrt(w_squared)
    meridian = prime_vertical * (1 - eccentricity_squared) / w_squared
    return meridian, prime_vertical


def depth_of_equator(lat: Array, body: Body) -> Array:
    """Return the distance N (1 − e²) down the normal to the equatorial plane.

    The distance counts from the ellipsoid's surface, and N is the prime vertical's
    radius of curvature. The forward model ends every column of mass at this depth,
    because a deeper column would overlap those of the other hemisphere.
    """
    _, prime_vertical = curvature_radii(lat, body)
    return prime_vertical * (1 - body.eccentricity**2)


def geocentric(lat: Array, height: Array | float, body: Body) -> tuple[Array, Array]:
    """Return the geocentric latitude and radius of a geodetic latitude and height.

    The point lies (N + h) cos φ from the axis of rotation, and (N (1 − e²) + h) sin φ
    from the equatorial plane, where N is the prime vertical's radius of curvature.

    >>> from isostasy import EARTH
    >>> [round(float(value), 3) for value in geocentric(np.array(45.0), 0, EARTH)]
    [44.808, 6367489.544]
    """
    _, prime_vertical = curvature_radii(lat, body)
    from_axis = (prime_vertical + height) * np.cos(np.radians(lat))
    from_equator = (depth_of_equator(lat, body) + height) * np.sin(np.radians(lat))

    geocentric_lat = np.degrees(np.arctan2(from_equator, from_axis))
    radius = np.hypot(from_axis, from_equator)
    return geocentric_lat, radius


def extra_degrees(lmax: int, body: Body) -> int:
    """Return how many degrees beyond ``lmax`` a mesh on the ellipsoid must resolve.

    On a sphere, a solid harmonic rⁿ Yₙₘ holds only the degree n. On the ellipsoid, the
    radius r varies, and the geocentric latitude differs from the mesh's geodetic one.
    So the harmonic's values on the mesh hold the neighbouring degrees too, over a width
    that grows with the flattening times n. For n = ``lmax``, their coefficients beyond
    the returned margin are close to rounding error.
    """
    from_flattening = _EXTRA_DEGREES_PER_FLATTENING * body.flattening * lmax
    return _FIXED_EXTRA_DEGREES + math.ceil(from_flattening)
