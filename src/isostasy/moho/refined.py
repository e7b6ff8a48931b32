"""The published route to a Moho: refined gravity into a Vening Meinesz-Moritz solver, with a scanned contrast."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from isostasy.body import Body, G
from isostasy.field import equivalent, gravity
from isostasy.field.ellipsoid import Geometry
from isostasy.field.gravity import Observed
from isostasy.field.stripping import Potentials, Switches
from isostasy.moho import vmm
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM

CONTRASTS = np.arange(300.0, 601.0, 5.0)
"""The density contrasts, kg/m³, among which ``fit`` chooses."""

_DIRECT_SOLVERS = (
    "approximate",
    "first_order",
    "second_order",
    "second_order_integral",
)
"""The solvers that need no iteration. Their Moho is a quadratic in 1/contrast."""


class Refined(NamedTuple):
    """The refined field, m/s²: from the disturbance, the observed anomaly, and anomalies in the corrections too."""

    vmm: Coefficients
    vmm_anomaly: Coefficients
    vmm_anomaly_throughout: Coefficients


def refine(observed: Coefficients, corrections: Coefficients, body: Body) -> Refined:
    """The refined field, from the potentials of the observed one and of all corrections."""
    return Refined(
        gravity.disturbance(observed + corrections, body),
        gravity.anomaly(observed, body) + gravity.disturbance(corrections, body),
        gravity.anomaly(observed + corrections, body),
    )


def refine_in(
    observed: Observed,
    potentials: Potentials,
    switches: Switches,
    geometry: Geometry,
    body: Body,
) -> Refined:
    """The same from potentials in either geometry, as the solvers for the sphere take it."""
    total = equivalent.on_sphere(potentials.select(switches).total, geometry, body)
    return refine(observed.on_sphere(geometry, body).disturbing, total, body)


@dataclass(frozen=True)
class Method:
    """All that `vmm.solve_vmm` needs but the field and the contrast. ``normal_depth`` is T₀ in m.

    With ``zero_degree`` the mean of the field moves the Moho from T₀, as in eq. 16 of Tenzer and Bagherbandi.
    """

    body: Body
    normal_depth: float
    solver: str = "second_order"
    min_degree: int = 0
    zero_degree: bool = False

    def solve(
        self, field: Coefficients, contrast: float, solver: str | None = None
    ) -> Solution:
        """The Moho of a refined field."""
        depth = self.normal_depth
        if self.zero_degree:
            mean_gravity = field[0, 0, 0]
            depth -= mean_gravity / (
                4 * np.pi * G * contrast
            )  # the thickness of a shell with that attraction
        return vmm.solve_vmm(
            field,
            contrast,
            depth,
            solver or self.solver,
            min_degree=self.min_degree,
            body=self.body,
        )

    @property
    def scanned_solver(self) -> str:
        """The solver that `scan` uses: this one, or ``second_order`` if it iterates."""
        if self.solver in _DIRECT_SOLVERS:
            return self.solver
        return "second_order"

    def by_contrast(
        self, field: Coefficients, contrasts: Array
    ) -> tuple[Array, list[Coefficients]]:
        """Three Mohos of `scanned_solver`, and the weights that make of them that of each contrast.

        That Moho is a quadratic in 1/contrast.
        """
        nodes = CONTRASTS[[0, CONTRASTS.size // 2, -1]]
        powers_at_nodes = np.vander(nodes[0] / nodes, 3)
        powers = np.vander(nodes[0] / contrasts, 3)
        weights = powers @ np.linalg.inv(powers_at_nodes)
        return weights, [
            self.solve(field, node, self.scanned_solver).coefficients for node in nodes
        ]

    def scan(self, field: Coefficients, target: Grid) -> Array:
        """Plain RMS misfit, km, of `scanned_solver` to a grid in km, for each of `CONTRASTS`."""
        weights, solutions = self.by_contrast(field, CONTRASTS)
        errors = np.array(
            [
                (harmonics.synthesise(s, len(target)) / KM - target).ravel()
                for s in solutions
            ]
        )
        squares = np.einsum("ci,ij,cj->c", weights, errors @ errors.T, weights)
        # Rounding can take a perfect fit below zero.
        return np.sqrt(np.maximum(squares, 0) / target.size)

    def best_contrast(self, field: Coefficients, target: Grid) -> float:
        """Return the contrast, kg/m³, at which this solver best fits a grid in km.

        It is one of `CONTRASTS`. An iterative solver gets the best of those at which
        it converges, and the largest if it converges at none.
        """
        if self.solver in _DIRECT_SOLVERS:
            return float(CONTRASTS[self.scan(field, target).argmin()])

        @cache
        def misfit(index: int) -> float:
            solution = self.solve(field, CONTRASTS[index])
            if not solution.converged:
                return np.inf
            depth = harmonics.synthesise(solution.coefficients, len(target)) / KM
            return float(np.sqrt(np.mean((depth - target) ** 2)))

        def misfit_rises_after(index: int) -> bool:
            return misfit(index) < np.inf and misfit(index) <= misfit(index + 1)

        # The misfit has one minimum, and an iteration fails only below some contrast,
        # where the relief is too high. So bisection needs 12 solutions in place of 61.
        best = bisect_left(range(CONTRASTS.size - 1), True, key=misfit_rises_after)
        return float(CONTRASTS[best])


def seen(depth_source: str | None, contrast_source: str | None) -> dict[str, str]:
    """`Moho.used`, given the references that T₀ is taken from and that the contrast is fitted to."""
    used = {depth_source: "T0 is taken from this reference"} if depth_source else {}
    if contrast_source:
        notes = ["the contrast is fitted to this reference", used.get(contrast_source)]
        used[contrast_source] = "; ".join(filter(None, notes))
    return used
