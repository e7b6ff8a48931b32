"""The constants of a planet or moon, which all the physics takes as an argument.

A body has two reference surfaces. Its *sphere* stands for sea level in the spherical
formulas. Its *figure* is a level ellipsoid: one on which the sum of its own
gravitational and centrifugal potentials is constant. The gravity of the figure is the
*normal field*, which is subtracted from a gravity model to leave the disturbing
potential. The Moon and Mars have no such ellipsoid here. Their figure is their sphere,
and their normal field is that of a point mass.

Everything inside the library is in SI units.
"""

import math
from dataclasses import dataclass

from isostasy.errors import InputError

G = 6.67430e-11
"""Gravitational constant, m³/(kg s²) (CODATA 2018)."""

# In m. A smaller radius was probably meant in km: the Earth's would be 6371.
_MIN_RADIUS = 1e4

# The library is meant for nearly spherical bodies. This limit also catches an inverse
# flattening, such as 298.257.
_MAX_FLATTENING = 0.1


@dataclass(frozen=True)
class Body:
    """A planet or moon: its sphere, and the level ellipsoid that is its figure.

    The figure gives the normal field. `EARTH`, `MOON` and `MARS` are ready made.

    Parameters
    ----------
    name : str
        The name as it stands in a sentence, such as "the Moon".
    radius : float
        The radius R of the sphere that stands for sea level, in m. Computed potential
        coefficients refer to it and to ``gm``.
    gm : float
        The gravitational constant times the body's mass, in m³/s².
    bulge : float
        How far the figure's equatorial radius a exceeds ``radius``, in m.
    flattening : float
        The figure's geometric flattening (a − b) / a, where b is its polar radius.
        With no bulge and no flattening, the figure is the sphere.
    j2 : float
        The figure's dynamic form factor J₂ = −√5 C₂₀, where C₂₀ is the 4π-normalised
        coefficient of the normal field. It has no effect without flattening.
    rotation : float
        The angular velocity, in rad/s.

    Raises
    ------
    InputError
        Unless the radius exceeds 10,000 m, GM is positive, and the flattening is at
        least 0 and below 0.1. All three must be finite numbers. The limit on the radius
        catches a value given in km.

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
        """Refuse a radius, GM or flattening that is no number, or is out of range."""
        for name in ("radius", "gm", "flattening"):
            value = getattr(self, name)
            if not hasattr(value, "__float__"):
                raise InputError(f"{name}: expected a number, not {value!r}")

        # A DataArray would pass for a number, whatever unit it states.
        for name, value in vars(self).items():
            if hasattr(value, "dims"):
                raise InputError(f"{name}: expected a number in SI, not a DataArray")

        radius_is_valid = _MIN_RADIUS < self.radius < math.inf
        gm_is_valid = 0 < self.gm < math.inf
        flattening_is_valid = 0 <= self.flattening < _MAX_FLATTENING
        if not (radius_is_valid and gm_is_valid and flattening_is_valid):
            raise InputError(
                f"{self.name}: expected a radius in m above {_MIN_RADIUS:g}, "
                "a positive gm in m³/s² "
                f"and a flattening from 0 to below {_MAX_FLATTENING}, "
                f"not {self.radius}, {self.gm} and {self.flattening}"
            )

    @property
    def gravity(self) -> float:
        """The attraction GM / R² on the sphere in m/s², without centrifugal force."""
        return self.gm / self.radius**2

    @property
    def equatorial_radius(self) -> float:
        """The figure's semimajor axis a in m, to which the normal field refers."""
        return self.radius + self.bulge

    @property
    def eccentricity(self) -> float:
        """The figure's first eccentricity e = √(2f − f²), for the flattening f."""
        return math.sqrt(2 * self.flattening - self.flattening**2)

    def normal_zonal(self, degree: int) -> float:
        """Return the coefficient Cₙ₀ of the normal field at a degree n.

        The gravitational potential of a level ellipsoid, at radius r and geocentric
        latitude φ, has zonal terms only at the even degrees n = 2k:

            V = (GM / r) Σₖ (a / r)ⁿ Cₙ₀ P̄ₙ₀(sin φ)

        They all follow from J₂ and the first eccentricity e, as in the Geodetic
        Reference System 1980:

            Jₙ = (−1)ᵏ⁺¹ · 3e²ᵏ / ((2k + 1)(2k + 3)) · (1 − k + 5k J₂ / e²)

            Cₙ₀ = −Jₙ / √(2n + 1)

        V does not include the centrifugal potential.

        Parameters
        ----------
        degree : int
            The degree n. At an odd one the coefficient is zero.

        Returns
        -------
        float
            The dimensionless, 4π-normalised coefficient. It refers to ``gm`` and to the
            equatorial radius a, and is 1 at degree 0.

        Examples
        --------
        >>> import isostasy
        >>> f"{isostasy.EARTH.normal_zonal(2):.8e}"
        '-4.84166855e-04'
        """
        if degree % 2 == 1:
            return 0.0

        eccentricity_squared = self.eccentricity**2
        if eccentricity_squared == 0:
            # A sphere attracts like a point mass.
            return 1.0 if degree == 0 else 0.0

        # Without its last factor, the formula gives the Jₙ of an ellipsoid of uniform
        # density. Such an ellipsoid has J₂ = e² / 5, for which the last factor is 1.
        k = degree // 2
        sign = (-1) ** (k + 1)
        uniform_j = sign * 3 * eccentricity_squared**k / ((2 * k + 1) * (2 * k + 3))
        level_factor = 1 - k + 5 * k * self.j2 / eccentricity_squared
        level_j = uniform_j * level_factor
        return -level_j / math.sqrt(2 * degree + 1)


EARTH = Body(
    "the Earth",
    radius=6371e3,
    gm=3.986005e14,
    bulge=6378137 - 6371e3,
    flattening=1 / 298.257222101,
    j2=1.08263e-3,
    rotation=7.292115e-5,
)
"""The papers' sphere of 6371 km, with the Geodetic Reference System 1980 as figure."""

MOON = Body("the Moon", radius=1737151.0, gm=4.9028001e12, rotation=2.6617073e-6)
"""The Moon as a sphere of its mean radius. Its real flattening counts as relief."""

MARS = Body("Mars", radius=3389500.0, gm=4.2828373e13, rotation=7.0882181e-5)
"""Mars as a sphere of its mean radius. Its real flattening counts as relief."""
