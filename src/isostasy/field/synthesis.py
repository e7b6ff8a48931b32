"""A potential and its derivatives at scattered points, along the radius or along the ellipsoid's normal."""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.polynomial import legendre

from isostasy.body import Body
from isostasy.field import ellipsoid, series
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients

Quantity = Literal[
    "potential",
    "disturbance",
    "anomaly",
    "geoid",
    "height_anomaly",
    "gradient",
    "gravitation",
]


class Points:
    """The potential V = gm/r Σ (reference/r)ⁿ Cₙₘ Yₙₘ at geocentric positions. Each sum is made once, when needed."""

    def __init__(
        self,
        coefficients: Coefficients,
        gm: float,
        reference: float,
        lon: Array,
        lat: Array,
        radius: Array,
        tolerance: float = 1e-14,
    ) -> None:
        self._coefficients, self._gm, self._reference = coefficients, gm, reference
        self._lon, self._lat, self._radius, self._tolerance = (
            lon,
            lat,
            radius,
            tolerance,
        )
        self._n = harmonics.degrees(harmonics.max_degree(coefficients))

    def _sum(self, by_degree: Array, slopes: bool = False) -> Array:
        """gm/r² Σ by_degree (reference/r)ⁿ Cₙₘ Yₙₘ, or its slopes per radian to the north and east."""
        lmax, radius = len(by_degree) - 1, self._radius
        result = np.zeros((2, *radius.shape) if slopes else radius.shape)
        # Within a thin enough shell, the forward model's expansion also separates (base/r)^(n+2).
        shell = np.floor(
            np.log(radius / radius.min(initial=np.inf)) * max(lmax, 40) / 8
        )
        for index in np.unique(shell):
            chosen = shell == index
            lon, lat, base = self._lon[chosen], self._lat[chosen], radius[chosen].min()
            spectrum = self._coefficients * (
                by_degree * self._gm / base**2 * (self._reference / base) ** self._n
            )
            values = spectrum[0, 0, 0] * (base / radius[chosen]) ** 2 * (not slopes)
            spectrum[0, 0, 0] = (
                0  # it would swamp the rest in the rounding of the transforms
            )
            height = self._reference * (base / radius[chosen] - 1)
            expansion = series.expand(
                float(height.min()), 0.0, lmax, self._tolerance, self._reference
            )
            for term in expansion.split(1):
                found = harmonics.evaluate(
                    spectrum * term.by_degree.T,
                    lon,
                    lat,
                    slopes=slopes,
                    tolerance=self._tolerance,
                )
                values = values + found * term.at(height)[0]
            result[..., chosen] = values
        return result

    @cached_property
    def potential(self) -> Array:
        """V, m²/s²."""
        return self._radius * self._sum(np.ones_like(self._n))

    @cached_property
    def disturbance(self) -> Array:
        """-∂V/∂r, m/s²."""
        return self._sum(self._n + 1)

    @cached_property
    def gradient(self) -> Array:
        """∂²V/∂r², 1/s²."""
        return self._sum((self._n + 1) * (self._n + 2)) / self._radius

    @property
    def anomaly(self) -> Array:
        """-∂V/∂r - 2V/r, m/s²."""
        return self._sum(self._n - 1)

    @property
    def height_anomaly(self) -> Array:
        """V over gm/r², m."""
        return self.potential * self._radius**2 / self._gm

    @cached_property
    def horizontal(self) -> Array:
        """The attraction to the north and to the east, m/s²."""
        return self._sum(np.ones_like(self._n), slopes=True)

    @property
    def gravitation(self) -> Array:
        """The size of the whole attraction, m/s²."""
        return np.sqrt(self.disturbance**2 + np.sum(self.horizontal**2, axis=0))

    @property
    def shear(self) -> Array:
        """The change with radius of the attraction to the north, 1/s²."""
        return -self._sum(self._n + 2, slopes=True)[0] / self._radius


class GeodeticPoints:
    """The same at geodetic positions. Derivatives follow the normal, and gravity is that of the level ellipsoid."""

    def __init__(
        self,
        coefficients: Coefficients,
        gm: float,
        reference: float,
        lon: Array,
        lat: Array,
        height: Array,
        body: Body,
        tolerance: float = 1e-14,
    ) -> None:
        self._lat, self._height, self._body = lat, height, body
        geocentric, radius = ellipsoid.geocentric(lat, height, body)
        self._radial = Points(
            coefficients, gm, reference, lon, geocentric, radius, tolerance
        )
        self._tilt = np.radians(
            lat - geocentric
        )  # of the normal from the radius, to the north

    @property
    def potential(self) -> Array:
        """V, m²/s²."""
        return self._radial.potential

    @property
    def gravitation(self) -> Array:
        """The size of the whole attraction, m/s²."""
        return self._radial.gravitation

    @cached_property
    def disturbance(self) -> Array:
        """-∂V/∂h, m/s²."""
        return (
            np.cos(self._tilt) * self._radial.disturbance
            - np.sin(self._tilt) * self._radial.horizontal[0]
        )

    @property
    def gradient(self) -> Array:
        """∂²V/∂h², 1/s², but for the square of the tilt, which is 1e-5 on the Earth."""
        return self._radial.gradient + 2 * self._tilt * self._radial.shear

    @cached_property
    def height_anomaly(self) -> Array:
        """V/γ by Bruns's formula, m."""
        return self.potential / normal_gravity(self._lat, self._height, self._body)

    @property
    def anomaly(self) -> Array:
        """-∂V/∂h + V/γ ∂γ/∂h, m/s²."""
        above, below = (
            normal_gravity(self._lat, self._height + step, self._body)
            for step in (50, -50)
        )
        return self.disturbance + self.height_anomaly * (above - below) / 100


def normal_gravity(lat: Array, height: Array, body: Body) -> Array:
    """The gravity of the rotating level ellipsoid, m/s², from its zonal harmonics."""
    geocentric, radius = ellipsoid.geocentric(lat, height, body)
    sine, cosine = np.sin(np.radians(geocentric)), np.cos(np.radians(geocentric))
    centrifugal = body.rotation**2 * radius * cosine
    down, north = -centrifugal * cosine, -centrifugal * sine
    for n in range(0, 11, 2):
        polynomial = (
            legendre.Legendre.basis(n) * np.sqrt(2 * n + 1) * body.normal_zonal(n)
        )
        size = body.gm / radius**2 * (body.equatorial_radius / radius) ** n
        down = down + size * (n + 1) * polynomial(sine)
        north = north + size * cosine * polynomial.deriv()(sine)
    return np.hypot(down, north)
