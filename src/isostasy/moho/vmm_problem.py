"""The data of a Vening Meinesz-Moritz problem, and the steps that its solvers share.

The problem is to find the Moho whose relief compensates the known masses, so that the
isostatic gravity disturbance vanishes. The papers are Moritz (1990) and Sjöberg (2009).
The solvers themselves are in `vmm_sjoberg` and `vmm_moritz`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isostasy.body import Body, G
from isostasy.moho import inversion
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients
from isostasy.numerics.iteration import Solution, iterate

_LARGEST_RMS_DEPTH = inversion.DEEPEST / 4
"""The RMS depth, in m, at or above which an iterate counts as diverged.

It is only a quarter of `inversion.DEEPEST`, the limit on the depth at any one point,
since a Moho's extremes are several times its RMS.
"""


@dataclass(frozen=True, eq=False)
class Problem:
    """The gravity that a Moho must compensate, and the settings of the solver.

    Attributes
    ----------
    gravity
        The coefficients of δg at sea level, in m/s². δg is the observed gravity less
        the attraction of the known masses, such as the relief. It takes the place of
        the papers' Bouguer anomaly. Its degree 0 must be zero.
    density_contrast
        Δρ, the density of the mantle minus that of the crust, in kg/m³.
    normal_depth
        T₀, the depth in m that the Moho would have if δg were zero. It sets the Moho's
        mean depth, since δg has no degree 0 and so gives only the Moho's relief.
    relaxation
        The factor c, without a unit, that scales each step of Sjöberg's successive
        approximation (2009, eq. 29). Only `vmm_sjoberg.solve_successive` uses it.
    tolerance
        The RMS change of the depth, in m, at which an iteration has converged.
    max_iterations
        The number of iterations after which a solver gives up.
    body
        The planet, whose radius is the R of the equations.
    """

    gravity: Coefficients
    density_contrast: float
    normal_depth: float
    relaxation: float
    tolerance: float
    max_iterations: int
    body: Body

    @property
    def lmax(self) -> int:
        """The highest degree of the gravity, and so of the Moho."""
        return harmonics.max_degree(self.gravity)


def plate_relief(problem: Problem) -> Coefficients:
    """Return the relief of the Moho that the Bouguer plate formula gives, in m.

        −δg / (2πGΔρ)

    The result is coefficients. The relief is positive downward, so low gravity means a
    deep Moho. Its mean is zero, as is that of δg.
    """
    return -problem.gravity / (2 * np.pi * G * problem.density_contrast)


def iterate_depth(
    problem: Problem,
    next_depth: Callable[[Coefficients], Coefficients],
    start: Coefficients,
) -> Solution:
    """Apply ``next_depth`` repeatedly to the coefficients of a Moho depth in m.

    The iteration begins at ``start``. Each result is taken as the next iterate, without
    damping or acceleration, so that the iteration converges or diverges as the papers'
    own would. The solution's ``status`` says which it did.
    """

    def next_depth_unless_diverged(depth: Coefficients) -> Array | None:
        """Return the next iterate, or None to end the iteration as diverged."""
        mean_square_depth = harmonics.power(depth).sum()
        if mean_square_depth < _LARGEST_RMS_DEPTH**2:
            return next_depth(depth)
        return None

    return iterate(
        next_depth_unless_diverged,
        start,
        tolerance=problem.tolerance,
        limit=problem.max_iterations,
    )
