"""The Vening Meinesz-Moritz problem: every solver of Sjöberg (2009) and Moritz (1990) behind one function."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isostasy.body import EARTH, Body, G
from isostasy.errors import InputError
from isostasy.field import equivalent
from isostasy.field.ellipsoid import Geometry, is_ellipsoid
from isostasy.field.forward import Layer, layer_potential, sheet_factor
from isostasy.moho import inversion, near_zone
from isostasy.numerics import arguments, grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.iteration import Solution, iterate

STABLE_RELAXATION = 1 / (3 * np.pi)
"""The best constant c of eq. 29. The operator's eigenvalues reach 4π, so c above 1/2π diverges."""


def normal_depth(moho_depth: Grid, body: Body) -> float:
    """T₀ of a global grid of depths in m: the level Moho that encloses the same mass (eq. 23)."""
    return body.radius * (
        1 - grids.mean((1 - moho_depth / body.radius) ** 3) ** (1 / 3)
    )


@dataclass(frozen=True, eq=False)
class _Problem:
    gravity: Coefficients
    contrast: float
    normal_depth: float
    relaxation: float
    tolerance: float
    limit: int
    body: Body

    @property
    def lmax(self) -> int:
        return harmonics.max_degree(self.gravity)

    @property
    def n(self) -> Array:
        return harmonics.degrees(self.lmax)

    def with_mean(self, depth: Coefficients, mean: float) -> Array:
        depth[0, 0, 0] = mean
        return depth

    def plate(self) -> Array:
        """The depth of an infinite plate with this gravity. Low gravity means a deep Moho."""
        return -self.gravity / (2 * np.pi * G * self.contrast)

    def first_order(self) -> Array:
        """T₁ = F of eq. 50. Its mean is the attraction of the normal shell, eq. 21."""
        shell = (
            self.body.radius * (1 - (1 - self.normal_depth / self.body.radius) ** 3) / 3
        )
        return self.with_mean(self.plate() * (self.n + 0.5) / (self.n + 1), shell)

    def second_term(self, depth: Coefficients) -> Array:
        """T²/R plus the singular integral of eq. 53, which together are Σ (1 + n/2)(T²)ₙ/R."""
        return (
            (1 + self.n / 2)
            * harmonics.powers(depth, 2, self.lmax)[1]
            / self.body.radius
        )

    def modified_integral(self, depth: Coefficients) -> Array:
        """R M{B(ψ, s)}: the first-order solution that a Moho's exact gravity would give."""
        mesh = inversion.working_mesh(self.lmax)
        crust = Layer(0, -harmonics.synthesise(depth, mesh), 1)
        potential = layer_potential(
            [crust], self.lmax, tolerance=1e-7, mesh=mesh, body=self.body
        )
        return potential / sheet_factor(self.lmax, self.body)

    def iterate(
        self, update: Callable[[Array], Array], start: Coefficients
    ) -> Solution:
        def guarded(depth: Coefficients) -> Array | None:
            return (
                update(depth)
                if harmonics.power(depth).sum() < (inversion.DEEPEST / 4) ** 2
                else None
            )

        return iterate(guarded, start, tolerance=self.tolerance, limit=self.limit)


def _approximate(p: _Problem) -> Solution:
    return Solution(p.with_mean(p.plate(), p.normal_depth))


def _first_order(p: _Problem) -> Solution:
    return Solution(p.first_order())


def _second_order(p: _Problem) -> Solution:
    first = p.first_order()
    return Solution(first + p.second_term(first))


def _second_order_iterative(p: _Problem) -> Solution:
    first = p.first_order()
    return p.iterate(lambda depth: first + p.second_term(depth), first)


def _second_order_integral(p: _Problem) -> Solution:
    first = p.first_order()
    square = harmonics.synthesise(first, max(2 * p.lmax + 2, 180)) ** 2
    return Solution(
        first
        + harmonics.analyse(square + near_zone.degree_operator(square) / 2, p.lmax)
        / p.body.radius
    )


def _successive(p: _Problem) -> Solution:
    first, hotine = p.first_order(), (2 * p.n + 1) / (p.n + 1)
    step = p.relaxation * 4 * np.pi / hotine  # f - R∬K dσ is 4π/Hₙ times F - R M{B}
    return p.iterate(
        lambda depth: depth + step * (first - p.modified_integral(depth)),
        _approximate(p).coefficients,
    )


def _modified(p: _Problem) -> Solution:
    first = (
        p.first_order()
    )  # by eq. 35, the powers of τ and M{B(ψ, s_P)} in eq. 37 add up to τ
    return p.iterate(lambda depth: depth + first - p.modified_integral(depth), first)


def _moritz(p: _Problem, third_factor: Array) -> Solution:
    n, radius = p.n, p.body.radius
    first = p.with_mean(p.plate() * (n + 0.5) / np.maximum(n, 1), p.normal_depth)

    def update(depth: Coefficients) -> Array:
        _, square, cube = harmonics.powers(depth, 3, p.lmax)
        return p.with_mean(
            first + (n - 1) / 2 * square / radius - third_factor * cube / radius**2,
            p.normal_depth,
        )

    return p.iterate(update, first)


def _nonlinear(p: _Problem) -> Solution:
    potential = p.gravity / (p.body.gravity * (p.n + 1))
    # The mean depth that conserves the mass of T₀ depends on the relief, but only in its second order.
    relief = harmonics.power(_second_order(p).coefficients)[1:].sum()
    mean = p.normal_depth + relief / (p.body.radius - p.normal_depth)
    return inversion.invert_moho(
        potential,
        p.contrast,
        mean,
        tolerance=p.tolerance / 10,
        max_iterations=p.limit,
        body=p.body,
    )


SOLVERS: dict[str, Callable[[_Problem], Solution]] = {
    "approximate": _approximate,
    "first_order": _first_order,
    "second_order": _second_order,
    "second_order_iterative": _second_order_iterative,
    "second_order_integral": _second_order_integral,
    "successive": _successive,
    "modified": _modified,
    "moritz_series": lambda p: _moritz(p, (p.n - 1) * (p.n - 2) / 6),
    "moritz_laplacian": lambda p: _moritz(p, p.n * (p.n + 1) / 6),
    "exact": _nonlinear,  # as released; this solver is not the model `exact`
}


def solve_vmm(
    gravity: Coefficients,
    density_contrast: float,
    normal_depth: float,
    method: str = "second_order",
    *,
    radius: float | None = None,
    min_degree: int = 0,
    relaxation: float = STABLE_RELAXATION,
    tolerance: float = 0.1,
    max_iterations: int = 200,
    geometry: Geometry = "sphere",
    body: Body = EARTH,
) -> Solution:
    """Solve for the Moho that compensates a refined gravity field.

    Parameters
    ----------
    gravity : numpy.ndarray or xarray.DataArray
        Surface coefficients of the refined disturbance, m/s². Its mean is not used: T₀ fixes the level.
    density_contrast : float
        Mantle minus crust, kg/m³.
    normal_depth : float
        The mass-conserving mean depth T₀, m.
    method : str
        From Sjöberg: ``approximate`` (eq. 28), ``first_order`` (50), ``second_order`` (53b),
        ``second_order_iterative`` (53a), ``second_order_integral`` (53b by quadrature, with 43-45),
        ``successive`` (29), ``modified`` (37). From Moritz: ``moritz_series`` (8-188), ``moritz_laplacian``
        (8-213). Or ``exact``, the accelerated iteration of `invert_moho` without a filter.
    radius : float, optional
        Radius of the sphere on which ``gravity`` is given, m (eq. 55); by default the body's.
    min_degree : int
        Gravity below this degree is left out.
    relaxation : float
        The constant c of ``successive``.
    tolerance, max_iterations : float and int
        The RMS change, m, at which an iteration stops, and when it gives up. See `Solution.status`.
    geometry : {"sphere", "ellipsoid"}
        With ``ellipsoid`` the gravity has its true scale, and the Moho comes in geodetic latitude. The solvers
        still know only the sphere, so it errs by about the flattening: 0.3% of its relief.
    body : Body
        By default the Earth.

    Returns
    -------
    Solution
        The coefficients of the depth in m.

    Raises
    ------
    InputError
        If the method is unknown, an argument is not in its unit, or the gravity holds NaN.

    Examples
    --------
    >>> import isostasy
    >>> rock = isostasy.Layer(isostasy.read_grid("etopo60"), 0, 2000)
    >>> stripped = isostasy.read_gravity("egm84", 30).disturbing().coefficients - isostasy.layer_potential([rock], 30)
    >>> refined = isostasy.GravityModel(stripped).spectrum("disturbance")
    >>> isostasy.solve_vmm(refined, density_contrast=450, normal_depth=22e3).status
    'converged'
    """
    arguments.require_coefficients(gravity=gravity)
    arguments.require_numbers(
        density_contrast=density_contrast,
        normal_depth=normal_depth,
        min_degree=min_degree,
        **arguments.given(radius=radius),
    )
    arguments.require(str, "the name of a solver", method=method)
    arguments.require_body(body)

    if method not in SOLVERS:
        raise InputError(
            f"unknown method '{method}': expected one of {', '.join(SOLVERS)}"
        )
    radius = body.radius if radius is None else radius
    if not (
        density_contrast > 10
        and 100 < normal_depth < inversion.DEEPEST
        and radius > body.radius / 2
    ):
        raise InputError(
            "expected a positive density_contrast in kg/m³, and normal_depth and radius in m"
        )
    if not np.isfinite(gravity).all():
        raise InputError("gravity holds NaN or infinite values")
    n = harmonics.degrees(harmonics.max_degree(gravity))
    at_sea_level = np.asarray(gravity) * (radius / body.radius) ** (n + 2)
    if is_ellipsoid(geometry):
        at_sea_level = (n + 1) * equivalent.on_sphere(
            at_sea_level / (n + 1), geometry, body
        )
    at_sea_level = harmonics.band(at_sea_level, max(min_degree, 1))
    return SOLVERS[method](
        _Problem(
            at_sea_level,
            density_contrast,
            normal_depth,
            relaxation,
            tolerance,
            max_iterations,
            body,
        )
    )
