"""Gravity models: the normal field, tide systems, and synthesis of gravity and geoid."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from isostasy.constants import GM, GRAVITY, RADIUS
from isostasy.errors import InputError
from isostasy.field import series
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array

Quantity = Literal["potential", "disturbance", "anomaly", "geoid"]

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
    """

    coefficients: Array
    gm: float = GM
    radius: float = RADIUS
    name: str = "unnamed"
    tide_system: str = "unknown"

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

    def disturbing(self, radius_convention: str = "unscaled", *, zero_degree: bool = True) -> "GravityModel":
        """The model minus GRS80, on the 6371 km sphere.

        ``unscaled`` takes the coefficients, which refer to the equatorial radius, over to that sphere
        unchanged, as the papers do. ``rescaled`` continues the field down to it. The ``zero_degree``
        term is the difference of the two GM values: -0.14 mGal for EGM2008.
        """
        if radius_convention not in ("unscaled", "rescaled"):
            raise InputError(f"radius_convention must be 'unscaled' or 'rescaled', not '{radius_convention}'")
        self.require_earth()
        normal = normal_field(self.lmax)
        own = self.rescaled(normal.gm, normal.radius)
        field = replace(
            own, coefficients=harmonics.band(own.coefficients - normal.coefficients, 0 if zero_degree else 1)
        )
        return field.rescaled(GM, RADIUS) if radius_convention == "rescaled" else replace(field, radius=RADIUS)

    def require_earth(self) -> None:
        """Refuse a model that is not a whole, fully normalised field of the Earth."""
        if abs(self.gm / GM - 1) > 1e-3 or abs(self.radius / RADIUS - 1) > 1e-2:
            raise InputError(
                f"{self.name} is not a model of the Earth: its GM is {self.gm:.6g} m³/s² and its radius "
                f"{self.radius:.0f} m. The normal field, relief and crust used here are the Earth's"
            )
        if abs(self.coefficients[0, 0, 0] - 1) > 1e-3:
            raise InputError(f"{self.name}: C00 is {self.coefficients[0, 0, 0]:.5g}; it must be 1, or left out")
        flattening = self.coefficients[0, 2, 0] if self.lmax >= 2 else 0.0
        if abs(flattening / -4.8417e-4 - 1) > 0.02:
            raise InputError(
                f"{self.name}: C20 is {flattening:.5g}, where the Earth's is -4.8417e-04. If the file is not "
                "fully normalised, state its normalisation; it must still contain the normal field"
            )

    def spectrum(self, quantity: Quantity, radius: float | None = None) -> Array:
        """Surface coefficients of a quantity on a sphere, in SI units.

        The disturbance is -∂V/∂r, the anomaly -∂V/∂r - 2V/r, and the geoid height V over GM/r².
        """
        r = self.radius if radius is None else radius
        n = harmonics.degrees(self.lmax)
        factors: dict[str, Any] = {
            "potential": 1,
            "disturbance": (n + 1) / r,
            "anomaly": (n - 1) / r,
            "geoid": r * r / self.gm,
        }
        if quantity not in factors or not r > 0:
            raise InputError(f"expected one of {', '.join(factors)} at a positive radius, not '{quantity}' at {r}")
        return self.coefficients * (self.gm / r * (self.radius / r) ** n * factors[quantity])

    def grid(self, quantity: Quantity, rows: int = 180, radius: float | None = None) -> Array:
        """A quantity at the cell centres of a global grid, in SI units."""
        return harmonics.synthesise(self.spectrum(quantity, radius), rows)

    def at(self, quantity: Quantity, lon: ArrayLike, lat: ArrayLike, radius: ArrayLike | None = None) -> Array:
        """A quantity at points, each with its own geocentric latitude and radius (m), in SI units."""
        arrays = (np.asarray(a, float) for a in (lon, lat, self.radius if radius is None else radius))
        x, y, r = np.broadcast_arrays(*arrays)
        if not np.all(np.isfinite(x) & (np.abs(y) <= 90) & (r > 0) & np.isfinite(r)):
            raise InputError("points need a finite longitude, a latitude within ±90° and a positive radius")
        result = np.empty(r.shape)
        # Within a thin enough shell, the forward model's expansion also separates (base/r)^(n+2).
        shell = np.floor(np.log(r / self.radius) * max(self.lmax, 40) / 4)
        for index in np.unique(shell):
            chosen = shell == index
            base = r[chosen].min()
            height = RADIUS * (base / r[chosen] - 1)
            spectrum = self.spectrum(quantity, base)
            if not height.any():
                result[chosen] = harmonics.evaluate(spectrum, x[chosen], y[chosen])
                continue
            expansion = series.expand(float(height.min()), 0.0, self.lmax, 1e-14)
            scaled = (height - expansion.centre) / expansion.half_range
            values = spectrum[0, 0, 0] * (base / r[chosen]) ** 2
            spectrum[0, 0, 0] = 0  # it would swamp the rest in the rounding of the transforms
            for factor, polynomial in zip(expansion.by_degree, expansion.by_height, strict=True):
                term = harmonics.evaluate(spectrum * factor[:, None], x[chosen], y[chosen])
                values += term * np.polynomial.polynomial.polyval(scaled, polynomial)
            result[chosen] = values * (r[chosen] / base) ** {"potential": 1, "geoid": 3}.get(quantity, 0)
        return result


def disturbance(potential: Array) -> Array:
    """Gravity disturbance at sea level, m/s², of potential coefficients for GM and R = 6371 km."""
    return potential * (GRAVITY * (harmonics.degrees(harmonics.max_degree(potential)) + 1))


def anomaly(potential: Array) -> Array:
    """Gravity anomaly at sea level, m/s², of potential coefficients for GM and R = 6371 km."""
    return potential * (GRAVITY * (harmonics.degrees(harmonics.max_degree(potential)) - 1))


def normal_field(lmax: int) -> GravityModel:
    """The gravitational potential of the GRS80 level ellipsoid, from its even zonal harmonics."""
    from boule import GRS80

    j2, e2 = 1.08263e-3, GRS80.first_eccentricity**2  # J2 is one of the four defining constants
    coefficients = np.zeros((2, lmax + 1, lmax + 1))
    for k in range(min(lmax // 2, 10) + 1):
        j = (-1) ** (k + 1) * 3 * e2**k / ((2 * k + 1) * (2 * k + 3)) * (1 - k + 5 * k * j2 / e2)
        coefficients[0, 2 * k, 0] = -j / math.sqrt(4 * k + 1)
    return GravityModel(coefficients, GRS80.geocentric_grav_const, GRS80.semimajor_axis, "GRS80")


def under_both_conventions(potential: Array, own: str) -> dict[str, Array]:
    """A disturbing potential in the radius convention ``own``, as ``unscaled`` and as ``rescaled``."""
    continuation = (normal_field(0).radius / RADIUS) ** harmonics.degrees(harmonics.max_degree(potential))
    unscaled = potential if own == "unscaled" else potential / continuation
    return {"unscaled": unscaled, "rescaled": unscaled * continuation}
