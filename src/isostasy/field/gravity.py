"""Gravity models: the normal field, tide systems, and synthesis of gravity and geoid."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from isostasy.body import EARTH, Body
from isostasy.errors import InputError, public
from isostasy.field import equivalent, synthesis
from isostasy.field.ellipsoid import Geometry, is_ellipsoid
from isostasy.field.synthesis import Quantity
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid

# C20 of each tide system minus that of the tide-free one: the permanent tide, -1.39119e-8, times the Love
# number 0.3 (zero tide) or 1.3 (mean tide).
_TIDE_OFFSETS = {"tide_free": 0.0, "zero_tide": -4.1736e-9, "mean_tide": -1.80855e-8}


@dataclass(frozen=True, eq=False)
class GravityModel:
    """A potential V = GM/r Σ (radius/r)ⁿ Cₙₘ Yₙₘ.

    Attributes
    ----------
    coefficients
        4π-normalised, without Condon-Shortley phase, of shape (2, lmax+1, lmax+1).
    gm, radius
        The constants they refer to, in m³/s² and m. The defaults are those of `layer_potential`.
    stretch
        The radius that the coefficients truly refer to, over ``radius``. Only the ``unscaled`` field of
        `disturbing` has one. Synthesis on the sphere ignores it, as the papers do, and that at a ``height`` heeds it.
    """

    coefficients: Coefficients
    gm: float = EARTH.gm
    radius: float = EARTH.radius
    name: str = "unnamed"
    tide_system: str = "unknown"
    stretch: float = 1.0

    @property
    def lmax(self) -> int:
        """The highest degree."""
        return harmonics.max_degree(self.coefficients)

    def to_pyshtools(self) -> Any:
        """The same model as a ``pyshtools.SHGravCoeffs``."""
        import pyshtools

        return pyshtools.SHGravCoeffs.from_array(
            self.coefficients, gm=self.gm, r0=self.radius, name=self.name, set_degree0=False
        )

    def rescaled(self, gm: float, radius: float) -> "GravityModel":
        """The same potential, referred to other constants."""
        factor = self.gm / gm * (self.radius / radius) ** harmonics.degrees(self.lmax)
        return replace(self, coefficients=self.coefficients * factor, gm=gm, radius=radius)

    def in_tide_system(self, tide_system: str) -> "GravityModel":
        """The model as ``tide_free``, ``zero_tide`` or ``mean_tide``. Only C20 changes."""
        if not {tide_system, self.tide_system} <= _TIDE_OFFSETS.keys():
            raise InputError(
                f"{self.name}: cannot convert tide system '{self.tide_system}' to '{tide_system}'; "
                f"both must be among {', '.join(_TIDE_OFFSETS)}"
            )
        coefficients = self.coefficients.copy()
        coefficients[0, 2, 0] += _TIDE_OFFSETS[tide_system] - _TIDE_OFFSETS[self.tide_system]
        return replace(self, coefficients=coefficients, tide_system=tide_system)

    @public
    def disturbing(
        self, radius_convention: str = "unscaled", *, zero_degree: bool = True, body: Body = EARTH
    ) -> "GravityModel":
        """The model minus the body's normal field, on its sphere: for the Earth, GRS80 and 6371 km.

        ``unscaled`` takes the coefficients, which refer to the equatorial radius, over to that sphere
        unchanged, as the papers do. ``rescaled`` continues the field down to it. The ``zero_degree``
        term is the difference of the two GM values: -0.14 mGal for EGM2008.
        """
        if radius_convention not in ("unscaled", "rescaled"):
            raise InputError(f"radius_convention must be 'unscaled' or 'rescaled', not '{radius_convention}'")
        self._require(body)
        normal = normal_field(self.lmax, body)
        own = self.rescaled(normal.gm, normal.radius)
        field = replace(
            own, coefficients=harmonics.band(own.coefficients - normal.coefficients, 0 if zero_degree else 1)
        )
        if radius_convention == "rescaled":
            return field.rescaled(body.gm, body.radius)
        return replace(field, radius=body.radius, stretch=field.stretch * field.radius / body.radius)

    def require_earth(self) -> None:
        """Refuse a model that is not a whole, fully normalised field of the Earth."""
        self._require(EARTH)

    def _require(self, body: Body) -> None:
        # A model's radius is often the equatorial one. Unless the body's figure allows for that, it may be far off.
        leeway = 0.01 if body.flattening else 0.2
        if abs(self.gm / body.gm - 1) > 1e-3 or abs(self.radius / body.radius - 1) > leeway:
            raise InputError(
                f"{self.name} is not a model of {body.name}: its GM is {self.gm:.6g} m³/s² and its radius "
                f"{self.radius:.0f} m. For another planet or moon, set 'body'"
            )
        if abs(self.coefficients[0, 0, 0] - 1) > 1e-3:
            raise InputError(f"{self.name}: C00 is {self.coefficients[0, 0, 0]:.5g}; it must be 1, or left out")
        flattening, normal = self.coefficients[0, 2, 0] if self.lmax >= 2 else 0.0, body.normal_zonal(2)
        if normal and abs(flattening / normal - 1) > 0.02:
            raise InputError(
                f"{self.name}: C20 is {flattening:.5g}, where {body.name}'s is {normal:.4e}. If the file is not "
                "fully normalised, state its normalisation; it must still contain the normal field"
            )

    def spectrum(self, quantity: Quantity, radius: float | None = None) -> Coefficients:
        """Surface coefficients of a quantity on a sphere, in SI units.

        The disturbance is -∂V/∂r, the anomaly -∂V/∂r - 2V/r, the geoid or height anomaly V over GM/r², and the
        gradient ∂²V/∂r².
        """
        r = self.radius if radius is None else radius
        n = harmonics.degrees(self.lmax)
        factors: dict[str, Any] = {
            "potential": 1,
            "disturbance": (n + 1) / r,
            "anomaly": (n - 1) / r,
            "geoid": r * r / self.gm,
            "height_anomaly": r * r / self.gm,
            "gradient": (n + 1) * (n + 2) / r**2,
        }
        if quantity not in factors or not r > 0:
            raise InputError(f"expected one of {', '.join(factors)} at a positive radius, not '{quantity}' at {r}")
        return self.coefficients * (self.gm / r * (self.radius / r) ** n * factors[quantity])

    @public
    def grid(
        self,
        quantity: Quantity,
        rows: int = 180,
        radius: float | None = None,
        *,
        height: float | Grid | None = None,
        body: Body = EARTH,
    ) -> Grid:
        """A quantity at the cell centres of a global grid, on a sphere or, as in `at`, at a ``height``.

        That may be a number or a global grid.
        """
        if height is None and quantity != "gravitation":
            return harmonics.synthesise(self.spectrum(quantity, radius), rows)
        heights = None if height is None else grids.oriented(height)
        if heights is not None and heights.ndim:
            if heights.shape != (len(heights), 2 * len(heights)):
                raise InputError(
                    f"height has shape {heights.shape}: expected a number or a global grid of n x 2n cells"
                )
            heights = grids.to_rows(heights, rows)
        return self.at(quantity, *grids.centres(rows), radius, height=heights, body=body)

    @public
    def at(
        self,
        quantity: Quantity,
        lon: ArrayLike,
        lat: ArrayLike,
        radius: ArrayLike | None = None,
        *,
        height: ArrayLike | None = None,
        body: Body = EARTH,
    ) -> Array:
        """A quantity at points, in SI units: one of `spectrum`, or ``gravitation``, the size of the attraction.

        Each point has a geocentric latitude and a ``radius``, or a geodetic latitude and a ``height`` above the
        body's ellipsoid, in m. With a height, derivatives follow the ellipsoid's normal, and normal gravity takes
        the place of GM/r².
        """
        if quantity not in get_args(Quantity):
            raise InputError(f"expected one of {', '.join(get_args(Quantity))}, not '{quantity}'")
        if radius is not None and height is not None:
            raise InputError("give the points a radius or a height, not both")
        third = next(value for value in (height, radius, self.radius) if value is not None)
        x, y, z = np.broadcast_arrays(*(np.asarray(values, float) for values in (lon, lat, third)))
        least = 0 if height is None else -body.radius / 2
        if not np.all(np.isfinite(x) & (np.abs(y) <= 90) & (z > least) & np.isfinite(z)):
            raise InputError(
                "points need a finite longitude, a latitude within ±90° and a positive radius or a height in m"
            )
        points = (
            synthesis.Points(self.coefficients, self.gm, self.radius, x, y, z)
            if height is None
            else synthesis.GeodeticPoints(self.coefficients, self.gm, self.radius * self.stretch, x, y, z, body)
        )
        return np.asarray(getattr(points, quantity.replace("geoid", "height_anomaly")))


@dataclass(frozen=True, eq=False)
class Observed:
    """A gravity model minus the normal field, in one of the radius conventions of `GravityModel.disturbing`."""

    disturbing: Annotated[Coefficients, "1", "disturbing potential"]
    model: str
    tide_system: str
    radius_convention: str

    def potential(self, geometry: Geometry, body: Body) -> Coefficients:
        """The potential to set against masses in that geometry. On the ellipsoid it has its true scale."""
        return self.in_convention("rescaled", body) if is_ellipsoid(geometry) else self.disturbing

    def on_sphere(self, geometry: Geometry, body: Body) -> "Observed":
        """For the formulas that know only the sphere: see `equivalent.on_sphere`."""
        if not is_ellipsoid(geometry):
            return self
        potential = equivalent.on_sphere(self.potential(geometry, body), geometry, body)
        return replace(self, disturbing=potential, radius_convention="rescaled")

    def in_convention(self, radius_convention: str, body: Body) -> Coefficients:
        """The potential as ``unscaled`` or as ``rescaled``."""
        if radius_convention == self.radius_convention:
            return self.disturbing
        continuation = (body.equatorial_radius / body.radius) ** harmonics.degrees(
            harmonics.max_degree(self.disturbing)
        )
        return self.disturbing * continuation if radius_convention == "rescaled" else self.disturbing / continuation


def disturbance(potential: Coefficients, body: Body) -> Coefficients:
    """Gravity disturbance on the body's sphere, m/s², of potential coefficients."""
    return potential * (body.gravity * (harmonics.degrees(harmonics.max_degree(potential)) + 1))


def anomaly(potential: Coefficients, body: Body) -> Coefficients:
    """Gravity anomaly on the body's sphere, m/s², of potential coefficients."""
    return potential * (body.gravity * (harmonics.degrees(harmonics.max_degree(potential)) - 1))


def normal_field(lmax: int, body: Body) -> GravityModel:
    """The gravitational potential of the body's level ellipsoid, whose zonal harmonics vanish beyond degree 20."""
    coefficients = np.zeros((2, lmax + 1, lmax + 1))
    for degree in range(0, min(lmax, 20) + 1, 2):
        coefficients[0, degree, 0] = body.normal_zonal(degree)
    return GravityModel(coefficients, body.gm, body.equatorial_radius, "normal field")
