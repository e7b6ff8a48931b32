"""Gravity models: the normal field, tide systems, and synthesis of gravity and geoid."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from isostasy.body import EARTH, Body
from isostasy.errors import InputError
from isostasy.field import equivalent, synthesis
from isostasy.field.ellipsoid import Geometry, is_ellipsoid
from isostasy.field.synthesis import Quantity
from isostasy.numerics import arguments, grids, harmonics, labelled
from isostasy.numerics.harmonics import Coefficients, Grid

# C20 of each tide system minus that of the tide-free one: the permanent tide, -1.39119e-8, times the Love
# number 0.3 (zero tide) or 1.3 (mean tide).
_TIDE_OFFSETS = {"tide_free": 0.0, "zero_tide": -4.1736e-9, "mean_tide": -1.80855e-8}
_UNITS = {"potential": "m2 s-2", "geoid": "m", "height_anomaly": "m", "gradient": "s-2"}


def _described(quantity: str) -> dict[str, str]:
    return {
        "long_name": quantity.replace("_", " "),
        "units": _UNITS.get(quantity, "m s-2"),
    }


@dataclass(frozen=True, eq=False)
class GravityModel:
    """A potential V = GM/r Σ (radius/r)ⁿ Cₙₘ Yₙₘ.

    Parameters
    ----------
    coefficients : numpy.ndarray or xarray.DataArray
        4π-normalised, without Condon-Shortley phase, of shape (2, lmax+1, lmax+1).
    gm, radius : float
        The constants they refer to, in m³/s² and m. The defaults are those of `layer_potential`.
    name, tide_system : str
        The second is ``tide_free``, ``zero_tide``, ``mean_tide`` or ``unknown``.
    stretch : float
        The radius that the coefficients truly refer to, over ``radius``. Only the ``unscaled`` field of
        `disturbing` has one. Synthesis on the sphere ignores it, as the papers do, and that at a ``height`` heeds it.

    Examples
    --------
    >>> import isostasy
    >>> model = isostasy.read_gravity("egm96-180")
    >>> round(float(model.disturbing().at("geoid", lon=78.5, lat=4.5)))  # m, south of India
    -106
    """

    coefficients: Coefficients
    gm: float = EARTH.gm
    radius: float = EARTH.radius
    name: str = "unnamed"
    tide_system: str = "unknown"
    stretch: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "coefficients", np.asarray(self.coefficients)
        )  # they may be given as a DataArray

    @property
    def lmax(self) -> int:
        """The highest degree."""
        return harmonics.max_degree(self.coefficients)

    def to_pyshtools(self) -> Any:
        """The same model for pyshtools.

        Returns
        -------
        pyshtools.SHGravCoeffs

        Examples
        --------
        >>> import isostasy
        >>> model = isostasy.read_gravity("egm96-180")
        >>> model.to_pyshtools().lmax
        180
        """
        import pyshtools

        return pyshtools.SHGravCoeffs.from_array(
            self.coefficients,
            gm=self.gm,
            r0=self.radius,
            name=self.name,
            set_degree0=False,
        )

    def rescaled(self, gm: float, radius: float) -> "GravityModel":
        """The same potential, referred to other constants.

        Parameters
        ----------
        gm, radius : float
            In m³/s² and m.

        Returns
        -------
        GravityModel

        Examples
        --------
        >>> import isostasy
        >>> model = isostasy.read_gravity("egm96-180")
        >>> model.rescaled(isostasy.EARTH.gm, 6371e3).radius
        6371000.0
        """
        factor = self.gm / gm * (self.radius / radius) ** harmonics.degrees(self.lmax)
        return replace(
            self, coefficients=self.coefficients * factor, gm=gm, radius=radius
        )

    def in_tide_system(self, tide_system: str) -> "GravityModel":
        """The model in another tide system. Only C20 changes.

        Parameters
        ----------
        tide_system : {"tide_free", "zero_tide", "mean_tide"}
            The one to convert to.

        Returns
        -------
        GravityModel

        Raises
        ------
        InputError
            If that system, or the model's own, is unknown.

        Examples
        --------
        >>> import isostasy
        >>> model = isostasy.read_gravity("egm96-180")
        >>> model.in_tide_system("zero_tide").tide_system
        'zero_tide'
        """
        if not {tide_system, self.tide_system} <= _TIDE_OFFSETS.keys():
            raise InputError(
                f"{self.name}: cannot convert tide system '{self.tide_system}' to '{tide_system}'; "
                f"both must be among {', '.join(_TIDE_OFFSETS)}"
            )
        coefficients = self.coefficients.copy()
        coefficients[0, 2, 0] += (
            _TIDE_OFFSETS[tide_system] - _TIDE_OFFSETS[self.tide_system]
        )
        return replace(self, coefficients=coefficients, tide_system=tide_system)

    def disturbing(
        self,
        radius_convention: str = "unscaled",
        *,
        zero_degree: bool = True,
        body: Body = EARTH,
    ) -> "GravityModel":
        """The model minus the body's normal field, on its sphere: for the Earth, GRS80 and 6371 km.

        Parameters
        ----------
        radius_convention : {"unscaled", "rescaled"}
            The coefficients refer to the equatorial radius. ``unscaled`` takes them over to the sphere unchanged, as
            the papers do. ``rescaled`` continues the field down to it, and is the one to use on the ellipsoid.
        zero_degree : bool
            Whether to keep the difference of the two GM values, which is -0.14 mGal for EGM2008.
        body : Body
            By default the Earth.

        Returns
        -------
        GravityModel
            The disturbing potential.

        Raises
        ------
        InputError
            If the model is not a whole, fully normalised field of that body.

        Examples
        --------
        >>> import isostasy
        >>> model = isostasy.read_gravity("egm96-180")
        >>> model.disturbing("rescaled").radius
        6371000.0
        """
        arguments.require_body(body)

        if radius_convention not in ("unscaled", "rescaled"):
            raise InputError(
                f"radius_convention must be 'unscaled' or 'rescaled', not '{radius_convention}'"
            )
        self._require(body)
        normal = normal_field(self.lmax, body)
        own = self.rescaled(normal.gm, normal.radius)
        field = replace(
            own,
            coefficients=harmonics.band(
                own.coefficients - normal.coefficients, 0 if zero_degree else 1
            ),
        )
        if radius_convention == "rescaled":
            return field.rescaled(body.gm, body.radius)
        return replace(
            field,
            radius=body.radius,
            stretch=field.stretch * field.radius / body.radius,
        )

    def require_earth(self) -> None:
        """Refuse a model that is not a whole, fully normalised field of the Earth.

        Raises
        ------
        InputError
            If its GM, its radius, its C00 or its C20 is not the Earth's.

        Examples
        --------
        >>> import isostasy
        >>> isostasy.read_gravity("egm84").require_earth()
        """
        self._require(EARTH)

    def _require(self, body: Body) -> None:
        # A model's radius is often the equatorial one. Unless the body's figure allows for that, it may be far off.
        leeway = 0.01 if body.flattening else 0.2
        if (
            abs(self.gm / body.gm - 1) > 1e-3
            or abs(self.radius / body.radius - 1) > leeway
        ):
            raise InputError(
                f"{self.name} is not a model of {body.name}: its GM is {self.gm:.6g} m³/s² and its radius "
                f"{self.radius:.0f} m. For another planet or moon, set 'body'"
            )
        if abs(self.coefficients[0, 0, 0] - 1) > 1e-3:
            raise InputError(
                f"{self.name}: C00 is {self.coefficients[0, 0, 0]:.5g}; it must be 1, or left out"
            )
        flattening, normal = (
            self.coefficients[0, 2, 0] if self.lmax >= 2 else 0.0,
            body.normal_zonal(2),
        )
        if normal and abs(flattening / normal - 1) > 0.02:
            raise InputError(
                f"{self.name}: C20 is {flattening:.5g}, where {body.name}'s is {normal:.4e}. If the file is not "
                "fully normalised, state its normalisation; it must still contain the normal field"
            )

    def spectrum(
        self,
        quantity: Quantity,
        radius: float | None = None,
        *,
        as_xarray: bool = False,
    ) -> Any:
        """The coefficients of a quantity on a sphere.

        Parameters
        ----------
        quantity : str
            The ``potential`` V in m²/s²; the ``disturbance`` -∂V/∂r or the ``anomaly`` -∂V/∂r - 2V/r in m/s²;
            the ``geoid`` or ``height_anomaly``, V over GM/r², in m; or the ``gradient`` ∂²V/∂r² in 1/s².
        radius : float, optional
            Of the sphere, in m. By default it is the model's.
        as_xarray : bool
            Whether to return an xarray.DataArray, with coordinates and units, in place of a bare array.

        Returns
        -------
        numpy.ndarray or xarray.DataArray
            4π-normalised, in the quantity's unit.

        Raises
        ------
        InputError
            If the quantity is unknown, or the radius is not positive.

        Examples
        --------
        >>> import isostasy
        >>> model = isostasy.read_gravity("egm96-180")
        >>> model.disturbing().spectrum("geoid", as_xarray=True).attrs["units"]
        'm'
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
            raise InputError(
                f"expected one of {', '.join(factors)} at a positive radius, not '{quantity}' at {r}"
            )
        values = self.coefficients * (
            self.gm / r * (self.radius / r) ** n * factors[quantity]
        )
        return (
            labelled.coefficients(values, **_described(quantity))
            if as_xarray
            else values
        )

    def grid(
        self,
        quantity: Quantity,
        rows: int = 180,
        radius: float | None = None,
        *,
        height: float | Grid | None = None,
        body: Body = EARTH,
        as_xarray: bool = False,
    ) -> Any:
        """A quantity at the centres of the cells of a global grid.

        Parameters
        ----------
        quantity : str
            As in `at`.
        rows : int
            The grid has this many rows from south to north, and twice as many columns eastward from 180° W.
        radius : float, optional
            Of the sphere on which the grid lies, in m. By default it is the model's.
        height : float or global grid, optional
            The height above the ellipsoid in m, in place of a radius. Latitudes are then geodetic.
        body : Body
            Whose ellipsoid that is.
        as_xarray : bool
            Whether to return an xarray.DataArray, with coordinates and units, in place of a bare array.

        Returns
        -------
        numpy.ndarray or xarray.DataArray
            In SI units.

        Raises
        ------
        InputError
            If the quantity is unknown, or the height has the wrong shape.

        Examples
        --------
        >>> import isostasy
        >>> model = isostasy.read_gravity("egm96-180")
        >>> model.disturbing().grid("disturbance", height=250e3, as_xarray=True).sizes
        Frozen({'lat': 180, 'lon': 360})
        """
        arguments.require_numbers(rows=rows, **arguments.given(radius=radius))
        arguments.require_fields(height=height)

        if as_xarray:
            return labelled.grid(
                self.grid(quantity, rows, radius, height=height, body=body),
                **_described(quantity),
            )
        if height is None and quantity != "gravitation":
            return harmonics.synthesise(self.spectrum(quantity, radius), rows)
        heights = None if height is None else grids.oriented(height)
        if heights is not None and heights.ndim:
            if heights.shape != (len(heights), 2 * len(heights)):
                raise InputError(
                    f"height has shape {heights.shape}: expected a number or a global grid of n x 2n cells"
                )
            heights = grids.to_rows(heights, rows)
        return self.at(
            quantity, *grids.centres(rows), radius, height=heights, body=body
        )

    def at(
        self,
        quantity: Quantity,
        lon: ArrayLike,
        lat: ArrayLike,
        radius: ArrayLike | None = None,
        *,
        height: ArrayLike | None = None,
        body: Body = EARTH,
        as_xarray: bool = False,
    ) -> Any:
        """A quantity at points.

        Parameters
        ----------
        quantity : str
            One of those of `spectrum`, or ``gravitation``, the size of the attraction in m/s².
        lon, lat : float or array
            In degrees. Latitudes are geocentric with a radius, and geodetic with a height.
        radius : float or array, optional
            The distance from the centre, in m. By default it is the model's radius.
        height : float or array, optional
            The height above the ellipsoid in m, in place of a radius. Derivatives then follow the ellipsoid's normal,
            and normal gravity takes the place of GM/r².
        body : Body
            Whose ellipsoid that is.
        as_xarray : bool
            Whether to return an xarray.DataArray, with coordinates and units, in place of a bare array.

        Returns
        -------
        numpy.ndarray or xarray.DataArray
            In SI units, with the shape of the points.

        Raises
        ------
        InputError
            If the quantity is unknown, a position is impossible, or both a radius and a height are given.

        Examples
        --------
        >>> import isostasy
        >>> model = isostasy.read_gravity("egm96-180")
        >>> model.disturbing().at("disturbance", [87, 88], 28, height=5e3).shape
        (2,)
        """
        arguments.require_body(body)

        if quantity not in get_args(Quantity):
            raise InputError(
                f"expected one of {', '.join(get_args(Quantity))}, not '{quantity}'"
            )
        if radius is not None and height is not None:
            raise InputError("give the points a radius or a height, not both")
        third = next(
            value for value in (height, radius, self.radius) if value is not None
        )
        names = "lon, lat and any radius or height"
        x, y, z = arguments.broadcast(names, lon, lat, third)
        least = 0 if height is None else -body.radius / 2
        if not np.all(
            np.isfinite(x) & (np.abs(y) <= 90) & (z > least) & np.isfinite(z)
        ):
            raise InputError(
                "points need a finite longitude, a latitude within ±90° and a positive radius or a height in m"
            )
        points = (
            synthesis.Points(self.coefficients, self.gm, self.radius, x, y, z)
            if height is None
            else synthesis.GeodeticPoints(
                self.coefficients, self.gm, self.radius * self.stretch, x, y, z, body
            )
        )
        values = np.asarray(
            getattr(points, quantity.replace("geoid", "height_anomaly"))
        )
        return (
            labelled.points(values, x, y, **_described(quantity))
            if as_xarray
            else values
        )


@dataclass(frozen=True, eq=False)
class Observed:
    """A gravity model minus the normal field, in one of the radius conventions of `GravityModel.disturbing`."""

    disturbing: Annotated[Coefficients, "1", "disturbing potential"]
    model: str
    tide_system: str
    radius_convention: str

    def potential(self, geometry: Geometry, body: Body) -> Coefficients:
        """The potential to set against masses in that geometry. On the ellipsoid it has its true scale."""
        return (
            self.in_convention("rescaled", body)
            if is_ellipsoid(geometry)
            else self.disturbing
        )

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
        return (
            self.disturbing * continuation
            if radius_convention == "rescaled"
            else self.disturbing / continuation
        )


def disturbance(potential: Coefficients, body: Body) -> Coefficients:
    """Gravity disturbance on the body's sphere, m/s², of potential coefficients."""
    return potential * (
        body.gravity * (harmonics.degrees(harmonics.max_degree(potential)) + 1)
    )


def anomaly(potential: Coefficients, body: Body) -> Coefficients:
    """Gravity anomaly on the body's sphere, m/s², of potential coefficients."""
    return potential * (
        body.gravity * (harmonics.degrees(harmonics.max_degree(potential)) - 1)
    )


def normal_field(lmax: int, body: Body) -> GravityModel:
    """The gravitational potential of the body's level ellipsoid, whose zonal harmonics vanish beyond degree 20."""
    coefficients = np.zeros((2, lmax + 1, lmax + 1))
    for degree in range(0, min(lmax, 20) + 1, 2):
        coefficients[0, degree, 0] = body.normal_zonal(degree)
    return GravityModel(coefficients, body.gm, body.equatorial_radius, "normal field")
