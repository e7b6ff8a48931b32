"""Moritz's (1990, section 8.3.2) iteration for the Moho depth, in its two forms.

Equation numbers are those of the book. Depths are coefficients in m, positive down.
The coefficient [0, 0, 0] is that of degree 0, and so the mean.

    T, T₀   the depth of the Moho, and its normal depth
    R       the radius of the sphere
    δg      the gravity less the attraction of the known masses, in m/s², which takes
            the place of the book's Bouguer anomaly
    Δρ      the density contrast at the Moho in kg/m³
    ψ       the spherical distance from the computation point P
    dσ      the element of area on the unit sphere
    Pₙ      the Legendre polynomial of degree n
    (x)ₙ    the part of degree n of a field x, also written xₙ

**The integral equation.** The attraction of the compensation must equal −δg. Moritz
integrates over the radius as if the Earth were flat, which leaves (eq. 8-172)

    −δg = GΔρR² ∬ (1/l₀ − 1/l₁) dσ

P lies at sea level. l₀ is its distance from the point at sea level in dσ, and l₁ its
distance from the Moho below that point. The flat Earth makes this equation inaccurate
at the lowest degrees. Moritz would remove those degrees from the data anyway, as coming
from the mantle (section 8.3.3).

**Its spectral form.** Both inverse distances are series in Pₙ(cos ψ), and an integral
with Pₙ picks out degree n with the factor 4π/(2n + 1). That gives (eq. 8-178)

    aₙ = (1 − (1 − T/R)ⁿ)ₙ / (2n + 1),   where   a = −δg / (4πGΔρR)

**The series.** Expand the power up to T³, and solve for the linear term (eq. 8-187):

    Tₙ = R (2n + 1)/n · aₙ + (n − 1)/2 · (T²)ₙ/R − (n − 1)(n − 2)/6 · (T³)ₙ/R²

`solve_series` iterates this series, and `solve_laplacian` the integral formula that
Moritz derives from the series. The two forms differ only in the factor of (T³)ₙ. That
term is small, so for the integral formula Moritz keeps only the n² of (n − 1)(n − 2),
and replaces it by the nearly equal n(n + 1) of a Laplacian (eqs. 8-208 to 8-212).
Neither form determines degree 0, so the mean depth is set to T₀.
"""

import numpy as np

from isostasy.moho.vmm_problem import Problem, iterate_depth, plate_relief
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients
from isostasy.numerics.iteration import Solution


def solve_series(problem: Problem) -> Solution:
    """Iterate the harmonic series for the depth in m (Moritz 1990, eq. 8-188).

        Tₙ ← R (2n + 1)/n · aₙ + (n − 1)/2 · (T²)ₙ/R − (n − 1)(n − 2)/6 · (T³)ₙ/R²

    Here a = −δg / (4πGΔρR). The book writes the series for τ = T/R, and sums it over
    the degrees from 1.
    """
    n = harmonics.degrees(problem.lmax)
    return _iterate_to_third_order(problem, cubic_factor=(n - 1) * (n - 2) / 6)


def solve_laplacian(problem: Problem) -> Solution:
    """Iterate the integral formula for the depth in m (Moritz 1990, eq. 8-213).

        τ ← 2a + ∬ a M(ψ) dσ − τ²/2 − ∬ (τ² − τ²(P)) / sin³(ψ/2) dσ / 32π + ∇²τ³/6

    Here τ = T/R, a = −δg / (4πGΔρR), and M is `kernels.moritz_kernel`. We take ∇² on
    the unit sphere, as in eq. 8-211, whereas eq. 8-213 writes it in a plane. Each
    operator only multiplies a degree by a number, so none is evaluated on a grid:

    - The integral with M divides aₙ by n (eq. 8-192).
    - The singular integral, with its sign, multiplies (τ²)ₙ by n/2 (eq. 8-205).
    - The Laplacian multiplies (τ³)ₙ by −n(n + 1).

    Together they give

        Tₙ ← R (2n + 1)/n · aₙ + (n − 1)/2 · (T²)ₙ/R − n(n + 1)/6 · (T³)ₙ/R²
    """
    n = harmonics.degrees(problem.lmax)
    return _iterate_to_third_order(problem, cubic_factor=n * (n + 1) / 6)


def first_approximation(problem: Problem) -> Coefficients:
    """Return the depth, in m, without the powers of T (Moritz 1990, eq. 8-189).

        Tₙ = R (2n + 1)/n · aₙ = −δgₙ / (2πGΔρ) · (n + ½)/n

    Its mean is T₀.
    """
    n = harmonics.degrees(problem.lmax)

    # `plate_relief` is the factor −δg / (2πGΔρ), the relief of a Bouguer plate. The
    # maximum only avoids a division by zero at degree 0, which is set next.
    depth = plate_relief(problem) * (n + 0.5) / np.maximum(n, 1)
    depth[0, 0, 0] = problem.normal_depth
    return depth


def _iterate_to_third_order(problem: Problem, cubic_factor: Array) -> Solution:
    """Iterate Moritz's series from its first approximation.

        Tₙ ← R (2n + 1)/n · aₙ + (n − 1)/2 · (T²)ₙ/R − cₙ (T³)ₙ/R²

    ``cubic_factor`` holds the cₙ, as a column by degree. Depths are in m.
    """
    n = harmonics.degrees(problem.lmax)
    radius = problem.body.radius
    linear_term = first_approximation(problem)

    def next_depth(depth: Coefficients) -> Coefficients:
        """Return the right side of the series, with its mean set to T₀."""
        _, depth_squared, depth_cubed = harmonics.analyse_powers(
            depth, count=3, lmax=problem.lmax
        )
        quadratic_term = (n - 1) / 2 * depth_squared / radius
        cubic_term = cubic_factor * depth_cubed / radius**2
        new_depth = linear_term + quadratic_term - cubic_term
        new_depth[0, 0, 0] = problem.normal_depth
        return new_depth

    return iterate_depth(problem, next_depth, start=linear_term)
