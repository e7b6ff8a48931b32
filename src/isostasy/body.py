"""A planet or moon: the constants that all physics takes as an argument. Everything inside the library is SI."""

import math
from dataclasses import dataclass

from isostasy.errors import InputError

G = 6.67430e-11
"""Gravitational constant, m³/(kg s²) (CODATA 2018)."""


@dataclass(frozen=True)
class Body:
    """A body's sphere, and the level ellipsoid that is its reference figure and gives its normal field.

    `EARTH`, `MOON` and `MARS` are ready made.

    Parameters
    ----------
    name : str
        As it stands in a sentence, such as "the Moon".
    radius : float
        Of the sphere that stands for sea level, m. Computed potential coefficients refer to it and to ``gm``.
    gm : float
        Gravitational constant times mass, m³/s².
    bulge : float
        How far the figure's equatorial radius exceeds ``radius``, m.
    flattening, j2 : float
        The figure's geometric flattening and dynamic form factor. With the defaults it is the sphere.
    rotation : float
        Angular velocity, rad/s.

    Raises
    ------
    InputError
        If the radius is not in m, GM is not positive, or the flattening is 0.1 or more.

    Examples
    --------
    >>> import isostasy
    >>> mercury = isostasy.Body("Mercury", radius=2439.4e3, gm=2.2031863e13)
    >>> round(mercury.gravity, 2), isostasy.MOON.radius
    (3.7, 1737151.0)
    """

    name: str
    radius: float
    gm: float
    bulge: float = 0.0
    flattening: float = 0.0
    j2: float = 0.0
    rotation: float = 0.0

    def __post_init__(self) -> None:
        for name in ("radius", "gm", "flattening"):
            value = getattr(self, name)
            if not hasattr(value, "__float__"):
                raise InputError(f"{name}: expected a number, not {value!r}")

        if not (
            1e4 < self.radius < math.inf
            and 0 < self.gm < math.inf
            and 0 <= self.flattening < 0.1
        ):
            raise InputError(
                f"{self.name}: expected a radius in m, a positive gm in m³/s² and a flattening below 0.1"
            )

    @property
    def gravity(self) -> float:
        """Attraction on the sphere, m/s²."""
        return self.gm / self.radius**2

    @property
    def equatorial_radius(self) -> float:
        """Semimajor axis of the figure, m. The coefficients of the normal field refer to it."""
        return self.radius + self.bulge

    @property
    def eccentricity(self) -> float:
        """The figure's first eccentricity."""
        return math.sqrt(2 * self.flattening - self.flattening**2)

    def normal_zonal(self, degree: int) -> float:
        """The coefficient of one degree in the figure's gravitational potential.

        Parameters
        ----------
        degree : int
            An even degree.

        Returns
        -------
        float
            4π-normalised, for the equatorial radius.

        Examples
        --------
        >>> import isostasy
        >>> f"{isostasy.EARTH.normal_zonal(2):.8e}"
        '-4.84166855e-04'
        """
        k, e2 = degree // 2, self.eccentricity**2
        if not e2:
            return float(degree == 0)
        j = (
            (-1) ** (k + 1)
            * 3
            * e2**k
            / ((2 * k + 1) * (2 * k + 3))
            * (1 - k + 5 * k * self.j2 / e2)
        )
        return -j / math.sqrt(4 * k + 1)


EARTH = Body(
    "the Earth",
    6371e3,
    3.986005e14,
    bulge=6378137 - 6371e3,
    flattening=1 / 298.257222101,
    j2=1.08263e-3,
    rotation=7.292115e-5,
)
"""The papers' sphere of 6371 km, with the Geodetic Reference System 1980 as its figure."""

MOON = Body("the Moon", 1737151.0, 4.9028001e12, rotation=2.6617073e-6)
MARS = Body("Mars", 3389500.0, 4.2828373e13, rotation=7.0882181e-5)
"""Spheres of the mean radius. Their flattening is part of their relief."""
