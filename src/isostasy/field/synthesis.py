"""A potential and its functionals, such as the gravity disturbance, at given points.

The potential is the series of spherical harmonics

    V = GM/r Σₙₘ (R/r)ⁿ Cₙₘ Yₙₘ,

where r is the distance from the centre, R the radius that the dimensionless
coefficients Cₙₘ refer to, and Yₙₘ the 4π-normalised harmonic of degree n and order m.
The functionals have their usual meaning where V is a disturbing potential.

`GeocentricPoints` gives them in spherical approximation, with derivatives along the
radius. `GeodeticPoints` takes the derivatives along the ellipsoid's normal.

A fast transform sums a series on one sphere only. So the points are sorted by radius
into thin spherical *shells*. In each, the series is summed on the sphere through the
lowest point, and continued up from there.
"""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.polynomial import legendre

from isostasy.body import Body
from isostasy.field import ellipsoid, series
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid

Quantity = Literal[
    "potential",
    "disturbance",
    "anomaly",
    "geoid",
    "height_anomaly",
    "gradient",
    "gravitation",
]
"""The functionals of a potential that can be synthesised.

Each is a property of both classes below, except ``"geoid"``. When `GravityModel.at` is
asked for the geoid, it returns the height anomaly.
"""

# From the bottom of a shell to its top, (R/r)ⁿ of the highest degree falls at most by
# the factor e⁸ ≈ 3000. Thicker shells would be fewer, but would lose more digits.
_GREATEST_LOG_DECAY = 8

# Across one shell, ln r grows by at most this. At low degree, the limit above would by
# itself allow a wider range of heights than `series.expand` can take.
_GREATEST_LOG_THICKNESS = 0.2

# Half the step, in m, of the central difference of normal gravity in height. It is
# tiny beside the radius, yet changes gravity by far more than its rounding error.
_HALF_STEP = 50

# The highest degree in normal gravity. The Earth's next coefficient is below 1e-16.
_NORMAL_GRAVITY_LMAX = 10


class GeocentricPoints:
    """The functionals of a potential at geocentric positions.

    Each functional is computed when it is asked for, and has the shape of the points.

    Parameters
    ----------
    coefficients
        The potential's Cₙₘ.
    gm, reference_radius
        The GM and R that they refer to, in m³/s² and m.
    lon, lat, radius
        Longitude and geocentric latitude in degrees, and r in m, all of one shape.
    tolerance
        The error allowed in the transforms and in the continuation, relative to the
        field at the bottom of a shell. Higher up, the field is weaker, so the same
        error is a larger share of it.
    """

    def __init__(
        self,
        coefficients: Coefficients,
        gm: float,
        reference_radius: float,
        lon: Array,
        lat: Array,
        radius: Array,
        tolerance: float = 1e-14,
    ) -> None:
        self._coefficients = coefficients
        self._gm = gm
        self._reference_radius = reference_radius
        self._lon = lon
        self._lat = lat
        self._radius = radius
        self._tolerance = tolerance
        self._lmax = harmonics.max_degree(coefficients)
        self._degrees = harmonics.degrees(self._lmax)

    @cached_property
    def potential(self) -> Array:
        """The potential in m²/s².

        It is

            V = GM/r Σₙₘ (R/r)ⁿ Cₙₘ Yₙₘ.
        """
        potential_over_radius = self._sum_series(np.ones_like(self._degrees))
        return self._radius * potential_over_radius

    @cached_property
    def disturbance(self) -> Array:
        """The gravity disturbance in m/s², positive downward.

        Tenzer and Bagherbandi (2012), eq. 1, with their Tₙₘ for Cₙₘ:

            δg = −∂V/∂r = GM/R² Σₙₘ (R/r)ⁿ⁺² (n + 1) Cₙₘ Yₙₘ
                        = GM/r² Σₙₘ (R/r)ⁿ (n + 1) Cₙₘ Yₙₘ
        """
        n = self._degrees
        return self._sum_series(n + 1)

    @property
    def anomaly(self) -> Array:
        """The gravity anomaly in m/s², positive downward.

        In spherical approximation it is

            Δg = −∂V/∂r − 2V/r = GM/r² Σₙₘ (R/r)ⁿ (n − 1) Cₙₘ Yₙₘ.
        """
        n = self._degrees
        return self._sum_series(n - 1)

    @cached_property
    def gradient(self) -> Array:
        """The vertical gravity gradient in 1/s².

        It is positive above an excess of mass:

            ∂²V/∂r² = GM/r³ Σₙₘ (R/r)ⁿ (n + 1)(n + 2) Cₙₘ Yₙₘ
        """
        n = self._degrees
        return self._sum_series((n + 1) * (n + 2)) / self._radius

    @property
    def height_anomaly(self) -> Array:
        """The height anomaly in m.

        Bruns's formula, with the attraction of a sphere for normal gravity, gives

            ζ = V / (GM/r²).
        """
        return self.potential * self._radius**2 / self._gm

    @cached_property
    def horizontal_attraction(self) -> Array:
        """The attraction to the north and to the east in m/s², on a new first axis.

        At latitude φ and longitude λ they are

            g_north = 1/r ∂V/∂φ,    g_east = 1/(r cos φ) ∂V/∂λ,

        which are the slopes of V/r on the unit sphere.
        """
        return self._sum_series(np.ones_like(self._degrees), slopes=True)

    @property
    def gravitation(self) -> Array:
        """The magnitude of the attraction in m/s², without any centrifugal force.

        It is

            |∇V| = √((∂V/∂r)² + g_north² + g_east²).
        """
        horizontal_squared = np.sum(self.horizontal_attraction**2, axis=0)
        return np.sqrt(self.disturbance**2 + horizontal_squared)

    @property
    def north_radial_gradient(self) -> Array:
        """The change with radius of the attraction to the north, in 1/s².

        Degree n of g_north falls off as 1/rⁿ⁺², so at latitude φ

            ∂g_north/∂r = −GM/r³ Σₙₘ (R/r)ⁿ (n + 2) Cₙₘ ∂Yₙₘ/∂φ.
        """
        n = self._degrees
        northward, _ = self._sum_series(n + 2, slopes=True)
        return -northward / self._radius

    def _sum_series(self, degree_factor: Array, *, slopes: bool = False) -> Array:
        """Sum the series that all functionals share, in m/s², at each point.

            S = GM/r² Σₙₘ fₙ (R/r)ⁿ Cₙₘ Yₙₘ

        The ``degree_factor`` fₙ has the shape (lmax+1, 1). With ``slopes``, return
        instead the slopes ∂S/∂φ to the north and 1/cos φ ∂S/∂λ to the east, on a new
        first axis. The latitude φ and the longitude λ are in radians there.
        """
        shape = self._radius.shape
        sums = np.zeros((2, *shape) if slopes else shape)

        # Number the shells, which are equally thick in ln r. Across Δ ln r, (R/r)ⁿ
        # falls by the factor exp(n Δ ln r). ``initial`` allows an empty set of points.
        lowest_radius = self._radius.min(initial=np.inf)
        log_radius = np.log(self._radius / lowest_radius)
        shells_per_log_radius = max(
            self._lmax / _GREATEST_LOG_DECAY,
            1 / _GREATEST_LOG_THICKNESS,
        )
        shell_of_point = np.floor(log_radius * shells_per_log_radius)

        for shell in np.unique(shell_of_point):
            in_shell = shell_of_point == shell
            sums[..., in_shell] = self._sum_in_shell(
                degree_factor, in_shell, slopes=slopes
            )
        return sums

    def _sum_in_shell(
        self, degree_factor: Array, in_shell: Array, *, slopes: bool
    ) -> Array:
        """Sum the series S of `_sum_series` at the points of the mask ``in_shell``.

        On the *base sphere* through the lowest point, of radius r₀, S has the
        coefficients sₙₘ = GM/r₀² fₙ (R/r₀)ⁿ Cₙₘ. The factor (r₀/r)ⁿ⁺² continues them
        up to a point. `series.expand` writes it as a few terms uₖ(n) vₖ(z), where z
        stands for r, so that each term takes one transform:

            S = Σₙₘ (r₀/r)ⁿ⁺² sₙₘ Yₙₘ ≈ Σₖ vₖ(z) Σₙₘ uₖ(n) sₙₘ Yₙₘ

        The result has the shape (points,), or (2, points) with ``slopes``.
        """
        lon = self._lon[in_shell]
        lat = self._lat[in_shell]
        radius = self._radius[in_shell]
        base_radius = radius.min()

        # Compute the coefficients sₙₘ.
        continuation = (self._reference_radius / base_radius) ** self._degrees
        scale = degree_factor * self._gm / base_radius**2 * continuation
        spectrum = self._coefficients * scale

        # If the potential includes the body's whole mass, the transforms' rounding of
        # degree 0 would swamp the other degrees. So degree 0 is kept out of them, and
        # the sum starts with its exact term s₀₀ (r₀/r)², which has no slope.
        if slopes:
            sums = np.zeros((2, radius.size))
        else:
            sums = spectrum[0, 0, 0] * (base_radius / radius) ** 2
        spectrum[0, 0, 0] = 0

        # `series` expands (1 + z/R)ⁿ⁺², so choose z such that 1 + z/R = r₀/r. This z
        # is no real height: it is 0 on the base sphere, and negative above it.
        equivalent_height = self._reference_radius * (base_radius / radius - 1)
        expansion = series.expand(
            lowest=float(equivalent_height.min()),
            highest=0.0,
            lmax=self._lmax,
            tolerance=self._tolerance,
            radius=self._reference_radius,
        )
        for term in expansion.split(max_terms=1):
            # Each array of a one-term series has a single row, for its uₖ or its vₖ.
            (by_degree,) = term.by_degree
            (by_point,) = term.height_functions(equivalent_height)
            on_base_sphere = harmonics.evaluate(
                spectrum * by_degree[:, None],  # a column, like the degrees
                lon,
                lat,
                slopes=slopes,
                tolerance=self._tolerance,
            )
            sums = sums + on_base_sphere * by_point
        return sums


class GeodeticPoints:
    """The functionals of a potential at geodetic positions.

    Derivatives are taken with respect to the height h along the ellipsoid's normal.
    The normal leans north from the radius by the *tilt* α, which is the geodetic
    latitude minus the geocentric one, and so is negative in the south. γ is
    `normal_gravity` at the point, and g_north the attraction to the north, at right
    angles to the radius.

    Parameters
    ----------
    coefficients
        The potential's Cₙₘ.
    gm, reference_radius
        The GM and the radius R that they refer to, in m³/s² and m.
    lon, lat, height
        Longitude and geodetic latitude in degrees, and h in m, all of one shape.
    body
        The body that gives the ellipsoid and the normal gravity.
    tolerance
        The error allowed, relative to the field at the bottom of a shell, as in
        `GeocentricPoints`.
    """

    def __init__(
        self,
        coefficients: Coefficients,
        gm: float,
        reference_radius: float,
        lon: Array,
        lat: Array,
        height: Array,
        body: Body,
        tolerance: float = 1e-14,
    ) -> None:
        self._lat = lat
        self._height = height
        self._body = body

        geocentric_lat, radius = ellipsoid.geocentric(lat, height, body)
        self._tilt = np.radians(lat - geocentric_lat)
        self._geocentric = GeocentricPoints(
            coefficients,
            gm=gm,
            reference_radius=reference_radius,
            lon=lon,
            lat=geocentric_lat,
            radius=radius,
            tolerance=tolerance,
        )

    @property
    def potential(self) -> Array:
        """The potential V in m²/s²."""
        return self._geocentric.potential

    @property
    def gravitation(self) -> Array:
        """The magnitude |∇V| of the attraction in m/s², without centrifugal force."""
        return self._geocentric.gravitation

    @cached_property
    def disturbance(self) -> Array:
        """The gravity disturbance in m/s², positive downward.

        It is the attraction projected on the normal:

            δg = −∂V/∂h = cos α (−∂V/∂r) − sin α g_north
        """
        inward = self._geocentric.disturbance
        northward, _ = self._geocentric.horizontal_attraction
        return np.cos(self._tilt) * inward - np.sin(self._tilt) * northward

    @property
    def anomaly(self) -> Array:
        """The gravity anomaly in m/s², positive downward.

        With the height anomaly ζ, the fundamental equation of physical geodesy gives

            Δg = −∂V/∂h + V/γ ∂γ/∂h = δg + ζ ∂γ/∂h.
        """
        above = normal_gravity(self._lat, self._height + _HALF_STEP, self._body)
        below = normal_gravity(self._lat, self._height - _HALF_STEP, self._body)
        free_air_term = self.height_anomaly * (above - below) / (2 * _HALF_STEP)
        return self.disturbance + free_air_term

    @property
    def gradient(self) -> Array:
        """The vertical gravity gradient in 1/s², positive above an excess of mass.

        With x for the distance to the north, ∂/∂h = cos α ∂/∂r + sin α ∂/∂x. Applying
        that twice, and leaving out terms in α², gives

            ∂²V/∂h² ≈ ∂²V/∂r² + 2α ∂g_north/∂r.

        On the Earth's surface α² reaches about 1.1e-5.
        """
        radial_gradient = self._geocentric.gradient
        return radial_gradient + 2 * self._tilt * self._geocentric.north_radial_gradient

    @cached_property
    def height_anomaly(self) -> Array:
        """The height anomaly in m.

        Bruns's formula gives

            ζ = V/γ.
        """
        return self.potential / normal_gravity(self._lat, self._height, self._body)


def normal_gravity(lat: Array, height: Array, body: Body) -> Array:
    """Compute the gravity γ of the body's rotating level ellipsoid, in m/s².

    It is the magnitude of the gradient of the normal potential

        U = GM/r Σₙ (a/r)ⁿ Cₙ₀ √(2n + 1) Pₙ(sin φ) + ½ ω² r² cos² φ,

    where r and φ are the geocentric radius and latitude, a is the equatorial radius,
    Cₙ₀ the ellipsoid's zonal coefficients of even degree, Pₙ a Legendre polynomial,
    and ω the angular velocity. ``lat`` is geodetic, in degrees, and ``height`` is in m
    above the ellipsoid.
    """
    geocentric_lat, radius = ellipsoid.geocentric(lat, height, body)
    sin_lat = np.sin(np.radians(geocentric_lat))
    cos_lat = np.cos(np.radians(geocentric_lat))

    # The two components are −∂U/∂r and 1/r ∂U/∂φ. They start with the centrifugal
    # acceleration, which points away from the axis.
    centrifugal = body.rotation**2 * radius * cos_lat
    inward = -centrifugal * cos_lat
    northward = -centrifugal * sin_lat

    # Add the attraction of each zonal harmonic. Its potential falls off as 1/rⁿ⁺¹,
    # and ∂Pₙ(sin φ)/∂φ = cos φ Pₙ′(sin φ).
    for n in range(0, _NORMAL_GRAVITY_LMAX + 1, 2):
        normalised_legendre = legendre.Legendre.basis(n) * np.sqrt(2 * n + 1)
        zonal = normalised_legendre * body.normal_zonal(n)
        zonal_derivative = zonal.deriv()
        scale = body.gm / radius**2 * (body.equatorial_radius / radius) ** n
        inward = inward + scale * (n + 1) * zonal(sin_lat)
        northward = northward + scale * cos_lat * zonal_derivative(sin_lat)

    return np.hypot(inward, northward)


def at_heights(
    potential: Coefficients,
    lon: Array,
    lat: Array,
    height: Array,
    body: Body,
    tolerance: float,
) -> GeodeticPoints:
    """Return the `GeodeticPoints` of a potential for the body's own GM and radius."""
    return GeodeticPoints(
        potential,
        gm=body.gm,
        reference_radius=body.radius,
        lon=lon,
        lat=lat,
        height=height,
        body=body,
        tolerance=tolerance,
    )


def on_cells(
    potential: Coefficients, heights: Grid, body: Body, tolerance: float
) -> GeodeticPoints:
    """Return what `at_heights` does, at the centres of a global grid's cells.

    ``heights`` is that grid, in m above the ellipsoid.
    """
    lon, lat = grids.centres(len(heights))
    return at_heights(potential, lon, lat, heights, body, tolerance)
