"""The route of Tenzer and Bagherbandi (2012) from observed gravity to a Moho.

The *refined* field is the observed gravity plus the corrections that *strip* it: they
remove the attraction of known masses. A Vening Meinesz-Moritz solver turns that field
into a Moho. The paper does not state its density contrast, so we *scan* a range of
contrasts for the one at which the Moho best fits a *reference*, a seismic Moho such as
CRUST2.0's. T₀ is the normal depth, which sets the Moho's level, and Δρ the contrast.
"""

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
"""The density contrasts, in kg/m³, that a scan tries. The range is our own."""

_DIRECT_SOLVERS = (
    "approximate",
    "first_order",
    "second_order",
    "second_order_integral",
)
"""Those of `vmm.SOLVERS` that need no iteration and are at most of second order.

Their Moho is therefore a quadratic in 1/contrast. All the other solvers iterate.
"""


class Refined(NamedTuple):
    """Three versions of the refined field, as coefficients in m/s².

    The paper compares disturbances with anomalies, but does not say whether its
    corrections become anomalies too. So there are two versions with anomalies. Each
    version is named for the Vening Meinesz-Moritz (VMM) Moho that is solved from it.

    Attributes
    ----------
    vmm
        The observed disturbance, plus the corrections as disturbances.
    vmm_anomaly
        The observed anomaly, plus the corrections as disturbances.
    vmm_anomaly_throughout
        The observed anomaly, plus the corrections as anomalies.
    """

    vmm: Coefficients
    vmm_anomaly: Coefficients
    vmm_anomaly_throughout: Coefficients


def refine(observed: Coefficients, corrections: Coefficients, body: Body) -> Refined:
    """Return the refined field, from the observed potential and the corrections' sum.

    Both are dimensionless coefficients. ``observed`` is the disturbing potential, and
    the ``corrections`` have the sign that strips it when they are added. At degree n, a
    disturbance is (n + 1) GM/R² times the potential, and an anomaly is (n − 1) GM/R²
    times it.
    """
    refined_potential = observed + corrections
    observed_anomaly = gravity.anomaly(observed, body)
    return Refined(
        vmm=gravity.disturbance(refined_potential, body),
        vmm_anomaly=observed_anomaly + gravity.disturbance(corrections, body),
        vmm_anomaly_throughout=gravity.anomaly(refined_potential, body),
    )


def refine_on_sphere(
    observed: Observed,
    potentials: Potentials,
    switches: Switches,
    geometry: Geometry,
    body: Body,
) -> Refined:
    """Return the refined field on the sphere, where the solvers need it.

    ``switches`` selects the corrections among ``potentials``, which were computed in
    ``geometry``. If that is ``"ellipsoid"``, they and the observed field are first
    converted to the field that the same masses would have on the sphere.
    """
    corrections = potentials.select(switches).total
    corrections_on_sphere = equivalent.on_sphere(corrections, geometry, body)
    observed_on_sphere = observed.on_sphere(geometry, body).disturbing
    return refine(observed_on_sphere, corrections_on_sphere, body)


@dataclass(frozen=True)
class Method:
    """A Vening Meinesz-Moritz solver with all its settings but the density contrast.

    In its methods, ``field`` holds the coefficients of a refined field in m/s², and
    contrasts are in kg/m³.

    Attributes
    ----------
    body
        The planet.
    normal_depth
        T₀, in m.
    solver
        The name of one of `vmm.SOLVERS`.
    min_degree
        The lowest degree of the field that the solver uses. It never uses degree 0,
        the mean, so the values 0 and 1 act alike.
    zero_degree
        Whether the mean of the field moves the Moho away from T₀. See `solve`.
    """

    body: Body
    normal_depth: float
    solver: str = "second_order"
    min_degree: int = 0
    zero_degree: bool = False

    def solve(
        self, field: Coefficients, contrast: float, solver: str | None = None
    ) -> Solution:
        """Solve for the Moho depth in m, with ``solver`` or else this method's own.

        The solvers ignore the mean δg₀ of the field. With ``zero_degree``, we put δg₀
        down to a shell of mantle in place of crust, which attracts with 4πGΔρ for each
        m of its thickness. The shell lifts the normal depth (Tenzer and Bagherbandi
        2012, eqs. 16 and 17) to

            T₀ − δg₀ / (4πGΔρ)

        The paper prints δg in eq. 16 with the opposite sign, by which an excess of
        gravity would deepen the Moho.
        """
        normal_depth = self.normal_depth
        if self.zero_degree:
            mean_gravity = field[0, 0, 0]
            shell_thickness = mean_gravity / (4 * np.pi * G * contrast)
            normal_depth -= shell_thickness

        return vmm.solve_vmm(
            field,
            density_contrast=contrast,
            normal_depth=normal_depth,
            method=solver or self.solver,
            min_degree=self.min_degree,
            body=self.body,
        )

    @property
    def scanned_solver(self) -> str:
        """The name of the solver that `scan_contrasts` uses.

        A scan needs a Moho that is a quadratic in 1/contrast. So ``"second_order"``
        stands in for a ``solver`` that is not among `_DIRECT_SOLVERS`.
        """
        if self.solver in _DIRECT_SOLVERS:
            return self.solver
        return "second_order"

    def quadratic_in_contrast(
        self, field: Coefficients, contrasts: Array
    ) -> tuple[Array, list[Coefficients]]:
        """Express the Moho at each contrast as a weighted sum of only three Mohos.

        The first-order relief is proportional to 1/contrast, and the second-order term
        to 1/contrast². So the Moho of `scanned_solver` is a quadratic in 1/contrast,
        and three solutions determine it. Their contrasts, the *nodes*, are the first,
        the middle and the last of `CONTRASTS`. With ``zero_degree``, the normal depth
        depends on the contrast too, and the quadratic is only a close approximation.

        Returns
        -------
        weights
            The weights of the three Mohos, of shape (contrasts, 3). Each row sums to 1.
        node_mohos
            The coefficients of the depth, in m, at each node.
        """
        nodes = CONTRASTS[[0, CONTRASTS.size // 2, -1]]

        # Write the Moho as a x² + b x + c, where x = first node / contrast is of order
        # 1. Each row of powers holds x², x and 1, so the Mohos are powers @ (a, b, c).
        # Solve that for (a, b, c) at the nodes, and evaluate it at the contrasts.
        powers_at_nodes = np.vander(nodes[0] / nodes, 3)
        powers_at_contrasts = np.vander(nodes[0] / contrasts, 3)
        node_mohos_to_abc = np.linalg.inv(powers_at_nodes)
        weights = powers_at_contrasts @ node_mohos_to_abc

        node_mohos = [
            self.solve(field, node, self.scanned_solver).coefficients for node in nodes
        ]
        return weights, node_mohos

    def scan_contrasts(self, field: Coefficients, reference: Grid) -> Array:
        """Return the RMS misfit of `scanned_solver`, in km, at each of `CONTRASTS`.

        ``reference`` must be a global grid of depths in km, without gaps. All its cells
        weigh alike, whatever their area. The paper names no weights, but its statistics
        match such plain means.
        """
        weights, node_mohos = self.quadratic_in_contrast(field, CONTRASTS)
        error_grids = np.array([_error_km(moho, reference) for moho in node_mohos])
        node_errors = error_grids.reshape(len(node_mohos), reference.size)

        # The weights w sum to 1, so the error at a contrast c is Σᵢ w[c, i] eᵢ, for the
        # error grids eᵢ at the nodes. Its sum of squares over the cells is then
        # Σᵢⱼ w[c, i] (eᵢ · eⱼ) w[c, j], and no grid is needed for each contrast.
        error_products = node_errors @ node_errors.T
        sum_of_squares = np.einsum("ci,ij,cj->c", weights, error_products, weights)

        # Rounding can take a perfect fit below zero.
        return np.sqrt(np.maximum(sum_of_squares, 0) / reference.size)

    def best_contrast(self, field: Coefficients, reference: Grid) -> float:
        """Return the one of `CONTRASTS` at which this solver best fits a reference.

        ``reference`` must be a global grid of depths in km, without gaps. For one of
        `_DIRECT_SOLVERS`, all contrasts are scanned. For any other solver, bisection
        searches the contrasts at which the solver converges. If there are none, the
        largest of `CONTRASTS` is returned.
        """
        if self.solver in _DIRECT_SOLVERS:
            misfits = self.scan_contrasts(field, reference)
            return float(CONTRASTS[misfits.argmin()])

        @cache
        def misfit(index: int) -> float:
            """Return the RMS misfit, in km, at CONTRASTS[index], or inf on failure."""
            solution = self.solve(field, CONTRASTS[index])
            if not solution.converged:
                return np.inf
            error = _error_km(solution.coefficients, reference)
            return float(np.sqrt(np.mean(error**2)))

        def misfit_rises_after(index: int) -> bool:
            """Return whether a contrast converges, and the next one fits no better."""
            return misfit(index) < np.inf and misfit(index) <= misfit(index + 1)

        # We assume that the misfit has one minimum, and that an iteration fails only
        # below some contrast, where the relief is too high. `misfit_rises_after` is
        # then False below the best contrast, and True from there on. Bisection finds
        # the first True from at most 12 solutions, where a scan would need all 61. The
        # last contrast has no next one to test, and is the result if none is True.
        all_but_last = range(CONTRASTS.size - 1)
        best_index = bisect_left(all_but_last, x=True, key=misfit_rises_after)
        return float(CONTRASTS[best_index])


def _error_km(depth: Coefficients, reference: Grid) -> Grid:
    """Return a Moho (coefficients in m) minus a reference (a grid in km), in km."""
    return harmonics.synthesise(depth, len(reference)) / KM - reference


def reference_notes(
    depth_source: str | None, contrast_source: str | None
) -> dict[str, str]:
    """Return a note for each seismic reference that a Moho is not independent of.

    ``depth_source`` names the reference that T₀ is taken from, and ``contrast_source``
    the one that the contrast is fitted to. Either may be None. The notes are keyed by
    those names. They are stored with the Moho, so that its score against such a
    reference does not pass for an independent test.
    """
    depth_note = "T0 is taken from this reference"
    contrast_note = "the contrast is fitted to this reference"
    if depth_source and depth_source == contrast_source:
        return {depth_source: f"{contrast_note}; {depth_note}"}

    notes = {}
    if depth_source:
        notes[depth_source] = depth_note
    if contrast_source:
        notes[contrast_source] = contrast_note
    return notes
