"""Sjöberg's (2009) solvers for the Moho depth, in spherical harmonics.

Equation numbers are those of the paper. Depths are coefficients in m, positive down.
The coefficient [0, 0, 0] is that of degree 0, and so the mean. Every solver takes a
`Problem`, which holds δg, Δρ, T₀, the body, and the settings of the iterations.

    T, T₀   the depth of the Moho, and its normal depth
    R       the radius of the sphere that stands for sea level
    s       1 − T/R, the radius of the Moho in units of R
    δg      the gravity in m/s², less the attraction of the known masses; it takes the
            place of the paper's Bouguer anomaly
    Δρ      the density contrast at the Moho in kg/m³; the paper writes k for GΔρ
    ψ       the spherical distance from the computation point P
    Pₙ      the Legendre polynomial of degree n
    M{x}    the mean of x over the unit sphere, ∬ x dσ / 4π
    (x)ₙ    the part of degree n of a field x, also written xₙ

**The integral equation.** The attraction of the Moho must cancel δg (eq. 12):

    R ∬ K(ψ, s) dσ = f,   where   f = −(δg + A₀) / (GΔρ)

    K(ψ, s) = Σₙ (n + 1)/(n + 3) · (1 − sⁿ⁺³) Pₙ(cos ψ)                     (eq. 16)

A₀, the paper's A_C0, is a constant. It is the attraction of a shell of density −Δρ
from sea level down to T₀ (eq. 21).

**Its spectral form.** An integral with a Legendre polynomial picks out one degree:

    ∬ x Pₙ(cos ψ) dσ = 4π/(2n + 1) · xₙ

So the integral equation falls apart into one equation for each degree:

    fₙ = 4π (n + 1)/(2n + 1) · R (1 − sⁿ⁺³)ₙ / (n + 3)

**The modified equation.** Multiply both sides by Hₙ/4π, where Hₙ = (2n + 1)/(n + 1)
is the factor of Pₙ in Hotine's kernel. The result is Proposition 1 (eq. 30a),
F = R M{B(ψ, s)}, with the *modified kernel* B of eq. 30e. Its two sides, in m, are

    Fₙ = Hₙ fₙ / 4π                          `first_order_depth`
    R M{B}ₙ = R (1 − sⁿ⁺³)ₙ / (n + 3)        `modified_integral`

**The series.** Expanding sⁿ⁺³ in powers of T/R (eqs. 38, 40) turns that into

    Tₙ = Fₙ + (1 + n/2) (T²)ₙ / R − ...      `second_order_term`

The solvers of first and second order cut this series short. `solve_successive` and
`solve_modified` keep the whole integral. If they converge, their Moho therefore solves
the integral equation itself, up to the highest degree of the data.
"""

import numpy as np

from isostasy.body import Body
from isostasy.field.forward import Layer, layer_potential, sheet_factor
from isostasy.moho import inversion, near_zone
from isostasy.moho.vmm_problem import Problem, iterate_depth, plate_relief
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Coefficients
from isostasy.numerics.iteration import Solution

STABLE_RELAXATION = 1 / (3 * np.pi)
"""The default of the constant c that scales each step of `solve_successive` (eq. 29).

To first order, a step multiplies an error of degree n by 1 − c·4π/Hₙ, and 4π/Hₙ falls
from 4π at degree 0 towards 2π. This c keeps the factor within ±1/3, the narrowest
range possible. The iteration diverges for a c above 1/(2π), such as the paper's 0.35.
`vmm.solve_vmm` passes c on as `Problem.relaxation`.
"""

_INTEGRAL_TOLERANCE = 1e-7
"""The error allowed in `modified_integral`, relative to the depth: 1 cm in 100 km."""

_FEWEST_QUADRATURE_ROWS = 180
"""The rows of a 1° grid, since the quadrature needs small cells at low degrees too."""


def solve_approximate(problem: Problem) -> Solution:
    """Solve for the depth, in m, with the Bouguer plate (Sjöberg 2009, eq. 28).

        T = T₀ − δg / (2πGΔρ)

    `plate_relief` gives the second term, whose mean is zero. That term is also what the
    first-order solution gives above degree 0 if Hₙ is replaced by 2, its limit at high
    degrees.
    """
    depth = plate_relief(problem)
    depth[0, 0, 0] = problem.normal_depth
    return Solution(depth)


def solve_first_order(problem: Problem) -> Solution:
    """Solve for the depth, in m, to first order in T/R (Sjöberg 2009, eq. 50).

        T = T₁ = Σₙ (2 − 1/(n + 1)) fₙ / 4π

    `first_order_depth` computes the sum.
    """
    return Solution(first_order_depth(problem))


def solve_second_order(problem: Problem) -> Solution:
    """Solve for the depth, in m, by the direct formula (Sjöberg 2009, eq. 53b).

        T = T₁ + T₁²/R − M{(T₁² − T₁²(P)) / sin³(ψ/2)} / 8R
          = T₁ + Σₙ (1 + n/2) (T₁²)ₙ / R

    T₁ is the first-order depth. `second_order_term` derives the second line.
    """
    first_order = first_order_depth(problem)
    return Solution(first_order + second_order_term(first_order, problem.body))


def solve_second_order_iterative(problem: Problem) -> Solution:
    """Iterate the second-order equation for the depth in m (Sjöberg 2009, eq. 53a).

        T ← T₁ + T²/R − M{(T² − T²(P)) / sin³(ψ/2)} / 8R
          = T₁ + Σₙ (1 + n/2) (T²)ₙ / R

    It starts from the first-order depth T₁, so its first step is eq. 53b. It can
    diverge at high degrees, where nT/R is no longer small.
    """
    first_order = first_order_depth(problem)

    def next_depth(depth: Coefficients) -> Coefficients:
        """Return the right side of eq. 53a."""
        return first_order + second_order_term(depth, problem.body)

    return iterate_depth(problem, next_depth, start=first_order)


def solve_second_order_integral(problem: Problem) -> Solution:
    """Solve for the depth, in m, by quadrature (Sjöberg 2009, eqs. 53b and 43-45).

        T = T₁ + [T₁² − M{(T₁² − T₁²(P)) / sin³(ψ/2)} / 8] / R

    The singular integral is summed over the cells of a grid, as in the paper. The
    result is a check of the spectral form in `solve_second_order`.
    """
    first_order = first_order_depth(problem)

    # The square holds degrees up to 2·lmax. Resolving them takes 2·lmax + 1 rows, and
    # the grid has at least one row to spare.
    rows = max(2 * problem.lmax + 2, _FEWEST_QUADRATURE_ROWS)
    depth_squared = harmonics.synthesise(first_order, rows) ** 2

    # `degree_operator` does the quadrature, with a separate formula for the singular
    # zone around P. It returns −∬ ... dσ / 16π = −M{...}/4, and we need half of that.
    singular_term = near_zone.degree_operator(depth_squared) / 2
    bracket = harmonics.analyse(depth_squared + singular_term, problem.lmax)
    return Solution(first_order + bracket / problem.body.radius)


def solve_successive(problem: Problem) -> Solution:
    """Solve for the depth, in m, by successive approximation (Sjöberg 2009, eq. 29).

        T ← T + c [f − R ∬ K(ψ, s) dσ]

    The bracket is the residual of the original integral equation. At each degree it
    is 4π/Hₙ times the residual of the modified one, so

        Tₙ ← Tₙ + c · 4π/Hₙ · (F − R M{B})ₙ

    The iteration starts from eq. 28, and c is ``problem.relaxation``, without a unit.
    Eq. 29b prints cR for c, but eq. 29a times R gives the form above.
    """
    n = harmonics.degrees(problem.lmax)
    hotine_spectrum = (2 * n + 1) / (n + 1)
    step_factor = problem.relaxation * 4 * np.pi / hotine_spectrum
    first_order = first_order_depth(problem)

    def next_depth(depth: Coefficients) -> Coefficients:
        """Return the right side of eq. 29."""
        residual = first_order - modified_integral(depth, problem.body)
        return depth + step_factor * residual

    start = solve_approximate(problem).coefficients
    return iterate_depth(problem, next_depth, start=start)


def solve_modified(problem: Problem) -> Solution:
    """Iterate the modified equation for the depth in m (Sjöberg 2009, eqs. 36b, 37).

        T ← F + T²/R − T³/3R² + R M{B(ψ, s(P))} − R M{B(ψ, s)}

    The term with s(P) belongs to a level Moho at the depth of P. By eq. 35 it equals
    R [1 − (1 − T/R)³] / 3 = T − T²/R + T³/3R², so the powers cancel and leave

        T ← T + F − R M{B(ψ, s)}

    The iteration starts from T = F. The paper prints that start as T/R = RF, where
    F/R is meant.
    """
    first_order = first_order_depth(problem)

    def next_depth(depth: Coefficients) -> Coefficients:
        """Return the right side of eq. 37, times R."""
        return depth + first_order - modified_integral(depth, problem.body)

    return iterate_depth(problem, next_depth, start=first_order)


def first_order_depth(problem: Problem) -> Coefficients:
    """Return the first-order depth T₁ = F, in m (Sjöberg 2009, eqs. 36c and 50).

        F = [2f − M{H(ψ) f}] / 4π

    The mean with Hotine's kernel H divides fₙ by n + 1, so Fₙ = [2 − 1/(n + 1)] fₙ/4π.
    In f = −(δg + A₀)/(GΔρ), δg must have no degree 0, so the mean depth comes from the
    constant A₀ = −4πGΔρR [1 − (1 − T₀/R)³] / 3 alone (eq. 21). So

        Fₙ = −δgₙ / (2πGΔρ) · (n + ½)/(n + 1)       for n > 0
        F₀ = R [1 − (1 − T₀/R)³] / 3

    The paper prints the factor 1/4π in both eq. 50 and eq. 51. It applies once.
    """
    n = harmonics.degrees(problem.lmax)
    # `plate_relief` is −δg / (2πGΔρ).
    depth = plate_relief(problem) * (n + 0.5) / (n + 1)

    radius = problem.body.radius
    shell_volume_fraction = 1 - (1 - problem.normal_depth / radius) ** 3
    depth[0, 0, 0] = radius * shell_volume_fraction / 3
    return depth


def second_order_term(depth: Coefficients, body: Body) -> Coefficients:
    """Return the terms of eq. 53 that hold the square of a depth T, in m.

        T²/R − M{(T² − T²(P)) / sin³(ψ/2)} / 8R = Σₙ (1 + n/2) (T²)ₙ / R

    By eq. 41, the singular integral with its factor −1/8 multiplies each degree of T²
    by n/2. In spherical harmonics no singularity is left.
    """
    lmax = harmonics.max_degree(depth)
    n = harmonics.degrees(lmax)
    _, depth_squared = harmonics.analyse_powers(depth, count=2, lmax=lmax)
    return (1 + n / 2) * depth_squared / body.radius


def modified_integral(depth: Coefficients, body: Body) -> Coefficients:
    """Return R M{B(ψ, s)} of a Moho, in m (Sjöberg 2009, eqs. 30a and 30e).

        B(ψ, s) = Σₙ (2n + 1)/(n + 3) · (1 − sⁿ⁺³) Pₙ(cos ψ)

        R M{B}ₙ = R (1 − sⁿ⁺³)ₙ / (n + 3) = (∫ (r/R)ⁿ⁺² dr)ₙ,   r from R − T to R

    Take a crust of 1 kg/m³ between sea level and the Moho. The radial integral is the
    surface density of the sheet at sea level that has the same potential as this crust.
    So we compute the crust's potential with `layer_potential`, and divide it by
    `sheet_factor`, the potential of a sheet per unit of surface density.

    The result is the first-order depth F that this Moho's exact gravity would give.
    """
    lmax = harmonics.max_degree(depth)
    # The integral holds powers of T. This mesh is fine enough for T² not to alias.
    mesh = inversion.working_mesh(lmax)
    moho_height = -harmonics.synthesise(depth, mesh)
    crust = Layer(top=0, bottom=moho_height, density=1)
    potential = layer_potential(
        [crust], lmax, tolerance=_INTEGRAL_TOLERANCE, mesh=mesh, body=body
    )
    return potential / sheet_factor(lmax, body)
