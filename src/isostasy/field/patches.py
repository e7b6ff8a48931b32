"""A regional grid of gravity, merged into a global model by remove-compute-restore.

A *patch* is such a grid, and its *nodes* are the points at which it has values.

1. Remove: subtract the model's gravity at the nodes, which leaves the *residual*.
2. Compute: fit harmonics to the residual by least squares. They refer to the *base
   sphere*, which passes through the node nearest to the planet's centre. Away from the
   nodes, a *damping* holds the fitted field near zero.
3. Restore: turn the fitted gravity into potential coefficients, and add the model's.

`merge_into_model` takes the three steps, and `_ResidualFit` gives the equations of the
second. The weights and limits below are this project's own choices.
"""

import math
import warnings
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy

from isostasy.body import Body, G
from isostasy.errors import InputError
from isostasy.field import ellipsoid, series
from isostasy.field.gravity import GravityModel
from isostasy.field.synthesis import at_heights
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid, Mesh
from isostasy.numerics.units import KM, MGAL

# A survey changes neither the planet's mass nor its centre, which are degrees 0 and 1.
_LOWEST_DEGREE = 2

# Outside the patch, the damping grows to its full strength over this many wavelengths
# of the highest fitted degree. The fitted field has that distance in which to die away.
_FADE_WAVELENGTHS = 2.0

# The damping just outside the patch, as a share of the damping far away. This floor
# keeps the cells next to the patch, which have no data, from going almost undamped.
_EDGE_WEIGHT = 0.1

# The range of the damping far from the patch. At 1, an area there weighs as much as an
# equal area of nodes. A weaker damping lets the fitted field follow the nodes more
# closely, but also ring more outside the patch.
_FULL_DAMPING = 1.0
_LEAST_DAMPING = 0.1

# The damping stays full if a fully damped fit leaves at least this share of the
# residual's mean square unexplained.
_UNEXPLAINED_AT_FULL_DAMPING = 0.2

# Conjugate gradients stop once the normal equations are met to this share of their
# right side. The same relative error is allowed in the fit's upward continuation from
# the base sphere to the nodes.
_FIT_TOLERANCE = 1e-3

# Conjugate gradients take at most this many steps, each of several transforms.
_MAX_ITERATIONS = 30

# The error allowed in a synthesis at the nodes, relative to the field synthesised. It
# is far below that of a survey.
_SYNTHESIS_TOLERANCE = 1e-6

# Downward continuation amplifies the errors of the patch. A filter therefore suppresses
# the degrees that would be amplified by more than this factor.
_GREATEST_GAIN = 30.0

# The densities of a usual Bouguer reduction, in kg/m³.
_ROCK_DENSITY = 2670.0
_WATER_DENSITY = 1030.0

# A patch is taken for a Bouguer anomaly if three quantities all exceed these limits:
# the RMS attraction of the Bouguer plate in m/s², the share of this attraction that the
# patch lacks, and the correlation of the attraction with minus the residual. Lower
# limits would catch more Bouguer anomalies, but also refuse more good patches.
_LEAST_PLATE_RMS = 10 * MGAL
_LEAST_MISSING_SHARE = 0.5
_LEAST_PLATE_CORRELATION = 0.7

DEGREE_OF_CHECKS = 720
"""A grid is checked against the model up to this degree, which resolves 0.25°.

Higher degrees would take long to synthesise.
"""

# A floor for a divisor in (m/s²)², which would be zero if the residual were.
_TINY_MEAN_SQUARE = 1e-30

# A floor for the cosine of the latitude, so that a node at a pole has some area.
_LEAST_COSINE = 1e-6


@dataclass(frozen=True, eq=False)
class Patch:
    """Gravity on a grid. Each array is flat, and lists only the nodes that have data.

    Attributes
    ----------
    quantity
        ``"anomaly"`` for free-air anomalies, or ``"disturbance"`` for disturbances.
    values
        The gravity in m/s².
    lon, lat, height
        Longitude and geodetic latitude in degrees, and height above the ellipsoid in m.
    step
        The spacing of the nodes in longitude and in latitude, in degrees. Where
        several grids have been joined, each is an array with a value for every node.
    """

    quantity: Literal["anomaly", "disturbance"]
    values: Array
    lon: Array
    lat: Array
    height: Array
    step: tuple[float | Array, float | Array]

    @property
    def areas(self) -> Array:
        """The share of the sphere's area that each node stands for."""
        cos_lat = np.cos(np.radians(self.lat)).clip(min=_LEAST_COSINE)
        lon_step, lat_step = self.step
        solid_angle_at_equator = np.radians(lon_step) * np.radians(lat_step)
        return cos_lat * solid_angle_at_equator / (4 * np.pi)

    @property
    def widest_step(self) -> float:
        """The widest spacing of the nodes along either axis, in degrees."""
        return float(np.maximum(*self.step).max())

    @property
    def resolved_degree(self) -> int:
        """The harmonic degree whose half wavelength is the wider spacing of nodes."""
        return round(180 / self.widest_step)

    def mean(self, values: Array) -> float:
        """Return the mean of values at the nodes, weighted by area."""
        return float(np.average(values, weights=self.areas))

    def residual(self, model: GravityModel, lmax: int, body: Body) -> Array:
        """Return the values less a model's anomaly or disturbance, in m/s².

        ``model`` must be a full field, with the normal field in it. Only its degrees up
        to ``lmax`` are used.
        """
        modelled = synthesise_gravity(
            model,
            self.quantity,
            lon=self.lon,
            lat=self.lat,
            height=self.height,
            lmax=lmax,
            body=body,
        )
        return self.values - modelled


def synthesise_gravity(
    model: GravityModel,
    quantity: Literal["anomaly", "disturbance"],
    *,
    lon: Array,
    lat: Array,
    height: Array,
    lmax: int,
    body: Body,
) -> Array:
    """Return a full model's anomaly or disturbance in m/s², up to degree ``lmax``.

    The points are given as in a `Patch`.
    """
    truncated = _resize_model(model, min(lmax, model.lmax))

    # Subtract the normal field. The convention "rescaled" refers the coefficients to
    # the body's mean radius without changing the potential that they describe.
    disturbing = truncated.disturbing("rescaled", body=body)
    points = at_heights(
        disturbing.coefficients, lon, lat, height, body, _SYNTHESIS_TOLERANCE
    )
    return points.disturbance if quantity == "disturbance" else points.anomaly


def merge_into_model(
    model: GravityModel, patch: Patch, lmax: int, body: Body
) -> GravityModel:
    """Return the model, changed up to degree ``lmax`` so that it follows the patch.

    The change stops at a lower degree if the patch resolves no more. ``model`` must be
    a full field, with the normal field in it, and is extended to ``lmax`` if it ends
    below.
    """
    residual = _remove_model(patch, model, lmax, body)

    # Compute the potential of the residual.
    geocentric_lat, radius = ellipsoid.geocentric(patch.lat, patch.height, body)
    fit = _ResidualFit(
        patch, geocentric_lat, radius, lmax=min(lmax, patch.resolved_degree)
    )
    residual_gravity = fit.solve_with_adapted_damping(residual)
    residual_potential = _gravity_to_potential(
        residual_gravity, patch, fit.base_radius, model
    )

    # Restore the model.
    padded = _resize_model(model, max(model.lmax, lmax))
    change = harmonics.resize(residual_potential, padded.lmax)
    return replace(padded, coefficients=padded.coefficients + change)


def _resize_model(model: GravityModel, lmax: int) -> GravityModel:
    """Return the model cut, or padded with zeros, to degree ``lmax``."""
    return replace(model, coefficients=harmonics.resize(model.coefficients, lmax))


def _remove_model(patch: Patch, model: GravityModel, lmax: int, body: Body) -> Array:
    """Return the residual at the nodes, in m/s².

    The fit cannot follow degrees above ``lmax``, so it helps to remove the model's
    higher degrees too. But a smooth patch lacks them, and removing them would add
    detail. So both residuals are formed, and the one of lower RMS is returned.
    """
    up_to_lmax = patch.residual(model, lmax, body)
    if model.lmax <= lmax:
        return up_to_lmax

    with_all_degrees = patch.residual(model, model.lmax, body)
    if patch.mean(with_all_degrees**2) < patch.mean(up_to_lmax**2):
        return with_all_degrees
    return up_to_lmax


def refuse_bouguer_anomaly(
    model: GravityModel, patch: Patch, surface: Grid, lmax: int, body: Body
) -> None:
    """Raise an InputError if the residual mirrors the attraction of the relief.

    A Bouguer anomaly lacks the attraction 2πGρH of a plate as thick as the relief H,
    which ``surface`` gives in m. At sea ρ is the density of rock less that of water. So
    the residual of a Bouguer anomaly is close to minus that attraction. The other
    arguments are those of `merge_into_model`.
    """
    # The plate's attraction dwarfs the model's finest detail, which is slow to sum.
    coarse_model = _resize_model(model, min(model.lmax, DEGREE_OF_CHECKS))
    residual = _remove_model(patch, coarse_model, lmax, body)
    relief = grids.sample(surface, patch.lon, patch.lat)
    land_height = np.maximum(relief, 0)
    sea_floor_height = np.minimum(relief, 0)
    land_plate = 2 * np.pi * G * _ROCK_DENSITY * land_height
    sea_plate = 2 * np.pi * G * (_ROCK_DENSITY - _WATER_DENSITY) * sea_floor_height
    residual_mean_square = patch.mean(residual**2)

    # Many compilations reduce only the land, and leave the sea as it is.
    for plate in (land_plate + sea_plate, land_plate):
        plate_mean_square = patch.mean(plate**2)
        if plate_mean_square <= _LEAST_PLATE_RMS**2:
            continue

        # If the patch lacks a share s of the plate, then residual ≈ −s plate, and least
        # squares gives s = −mean(residual · plate) / mean(plate²). The means are not
        # removed first, since a Bouguer reduction shifts the mean too.
        mean_product = patch.mean(residual * plate)
        missing_share = -mean_product / plate_mean_square
        rms_product = np.sqrt(plate_mean_square * residual_mean_square)
        correlation = mean_product / max(rms_product, _TINY_MEAN_SQUARE)

        mirrors_plate = correlation < -_LEAST_PLATE_CORRELATION
        if mirrors_plate and missing_share > _LEAST_MISSING_SHARE:
            raise InputError(
                "looks like a Bouguer anomaly: its difference from the field under it "
                f"correlates at {correlation:.2f} with the relief, and is "
                f"{missing_share:.0%} of the relief's attraction. Give the free-air "
                "anomaly or the disturbance, from which the workflow strips the "
                "relief itself"
            )


class _ResidualFit:
    """The least-squares fit of harmonics to a residual at the nodes of a patch.

    The unknowns are the coefficients xₙₘ of gravity in m/s² on the base sphere, of
    radius r₀, from degree 2 to ``lmax``. An anomaly and a disturbance both fall off as
    1/rⁿ⁺², so at node i, of radius rᵢ, the unknowns give

        (Ax)ᵢ = Σₙₘ (r₀/rᵢ)ⁿ⁺² xₙₘ Yₙₘ(i).

    They are to match the residual d at the nodes, and to give zero away from them:

        Σᵢ pᵢ (dᵢ − (Ax)ᵢ)² + λ mean over the sphere of [w (Σₙₘ xₙₘ Yₙₘ)²] = minimum

    Here pᵢ is the node's share of the sphere's area, λ is the damping, and w is
    `_damping_weight`, which rises from 0 among the nodes to 1 far from them. With P
    for the diagonal matrix of the pᵢ, the normal equations are

        (AᵀPA + λW) x = AᵀP d,

    where W synthesises x on a grid, multiplies by w, and analyses the product. The
    matrices are too large to form, so transforms apply them.

    Parameters
    ----------
    geocentric_lat, radius
        The positions of the patch's nodes, in degrees and m.
    """

    def __init__(
        self, patch: Patch, geocentric_lat: Array, radius: Array, lmax: int
    ) -> None:
        self.base_radius = float(radius.min())
        self._patch = patch
        self._geocentric_lat = geocentric_lat
        self._areas = patch.areas
        self._lmax = lmax

        # A transform cannot apply a factor that depends on both degree and node. So
        # write (r₀/rᵢ)ⁿ⁺² ≈ Σₖ uₖ(n) vₖ(i), a few terms that are each a degree factor
        # times a node factor. `series.expand` finds such terms for (1 + z/r₀)ⁿ⁺², so
        # choose z such that 1 + z/r₀ = r₀/rᵢ. This z is no real height: it is 0 on the
        # base sphere, and negative above it.
        equivalent_height = self.base_radius * (self.base_radius / radius - 1)
        expansion = series.expand(
            lowest=float(equivalent_height.min()),
            highest=0.0,
            lmax=lmax,
            tolerance=_FIT_TOLERANCE,
            radius=self.base_radius,
        )

        # Each uₖ gets the shape (lmax+1, 1), to multiply coefficients. It is set to
        # zero at degrees 0 and 1, which keeps those degrees out of the fit.
        is_fitted = harmonics.degrees(lmax) >= _LOWEST_DEGREE
        degree_factors = np.where(is_fitted, expansion.by_degree[:, :, None], 0.0)
        node_factors = expansion.height_functions(equivalent_height)
        self._terms = list(zip(degree_factors, node_factors, strict=True))

        # With more than 2 lmax rows, analysis is a weighted sum over the cells, and so
        # the transpose of synthesis. Then W is symmetric, as conjugate gradients need.
        self._mesh = Mesh.cells(2 * lmax + 2)
        self._damping_weight = _damping_weight(patch, geocentric_lat, self._mesh, lmax)

    def solve_with_adapted_damping(self, residual: Array) -> Coefficients:
        """Return x for the residual d, with a damping λ that suits its roughness.

        A weak damping follows the nodes more closely. But if d holds detail beyond
        ``lmax``, a weakly damped fit swings widely outside the patch in trying to
        follow it. So a first fit, with λ = 1, measures that detail by the share q of
        the mean square of d that it leaves unexplained. If q is below q₀, the
        `_UNEXPLAINED_AT_FULL_DAMPING`, a second fit takes λ = q/q₀, but no less than
        `_LEAST_DAMPING`.
        """
        fully_damped = self.solve(residual, _FULL_DAMPING)

        misfit = residual - self._synthesise_at_nodes(fully_damped)
        residual_mean_square = max(self._patch.mean(residual**2), _TINY_MEAN_SQUARE)
        unexplained_share = self._patch.mean(misfit**2) / residual_mean_square
        if unexplained_share >= _UNEXPLAINED_AT_FULL_DAMPING:
            return fully_damped

        damping = max(unexplained_share / _UNEXPLAINED_AT_FULL_DAMPING, _LEAST_DAMPING)
        return self.solve(residual, damping)

    def solve(self, residual: Array, damping: float) -> Coefficients:
        """Solve the normal equations for x by conjugate gradients, given d and λ."""
        shape = (2, self._lmax + 1, self._lmax + 1)
        size = math.prod(shape)

        def apply_normal_matrix(unknowns: Array) -> Array:
            """Return (AᵀPA + λW) x. SciPy wants both it and x as flat vectors."""
            gravity = harmonics.band(unknowns.reshape(shape), _LOWEST_DEGREE)
            data_term = self._analyse_nodes(self._synthesise_at_nodes(gravity))
            damping_term = self._apply_damping(gravity, damping)
            return (data_term + damping_term).ravel()

        normal_matrix = scipy.sparse.linalg.LinearOperator(
            shape=(size, size), matvec=apply_normal_matrix, dtype=float
        )
        right_hand_side = self._analyse_nodes(residual).ravel()

        # Each step lowers the sum that the fit minimises. So the last iterate is the
        # best so far, and is taken even if it has not reached the tolerance.
        solution, _ = scipy.sparse.linalg.cg(
            normal_matrix, right_hand_side, rtol=_FIT_TOLERANCE, maxiter=_MAX_ITERATIONS
        )
        return np.asarray(solution).reshape(shape)

    def _synthesise_at_nodes(self, gravity: Coefficients) -> Array:
        """Return Ax, the values at the nodes of the gravity x on the base sphere.

        Each term k takes one transform:

            (Ax)ᵢ = Σₖ vₖ(i) Σₙₘ uₖ(n) xₙₘ Yₙₘ(i)
        """
        contributions = []
        for degree_factor, node_factor in self._terms:
            harmonic_sum = harmonics.evaluate(
                degree_factor * gravity,
                self._patch.lon,
                self._geocentric_lat,
                tolerance=_SYNTHESIS_TOLERANCE,
            )
            contributions.append(node_factor * harmonic_sum)
        return np.sum(contributions, axis=0)

    def _analyse_nodes(self, values: Array) -> Coefficients:
        """Return AᵀPf, which sums ``values`` f at the nodes into coefficients by area.

        It takes the steps of `_synthesise_at_nodes` in reverse:

            (AᵀPf)ₙₘ = Σₖ uₖ(n) Σᵢ vₖ(i) pᵢ fᵢ Yₙₘ(i)
        """
        weighted = values * self._areas
        contributions = []
        for degree_factor, node_factor in self._terms:
            sums = harmonics.gather(
                weighted * node_factor,
                self._patch.lon,
                self._geocentric_lat,
                self._lmax,
            )
            contributions.append(degree_factor * sums)
        return np.sum(contributions, axis=0)

    def _apply_damping(self, gravity: Coefficients, damping: float) -> Coefficients:
        """Return λWx, the coefficients of the gravity x weighted by λw on the grid."""
        on_grid = harmonics.synthesise(gravity, self._mesh)
        weighted = damping * self._damping_weight * on_grid
        return harmonics.band(harmonics.analyse(weighted, self._lmax), _LOWEST_DEGREE)


def _damping_weight(patch: Patch, geocentric_lat: Array, mesh: Mesh, lmax: int) -> Grid:
    """Return the weight w of the damping in each cell of a global grid.

    It is 0 in the cells that the patch covers. At a distance s outside them it is
    (s/s₁)², but at least `_EDGE_WEIGHT` and at most 1. The width s₁ of this *fade* is
    `_FADE_WAVELENGTHS` times the wavelength 2π/lmax.
    """
    # A node covers all within half the diagonal of its cell. Lengths are in radians.
    node_reach = np.radians(np.hypot(*patch.step).max()) / 2
    fade_width = _FADE_WAVELENGTHS * 2 * np.pi / lmax

    # The chord to the nearest node stands for the arc. The search ends where the fade
    # does, and gives cells further away an infinite distance, and so a weight of 1.
    nodes = scipy.spatial.KDTree(grids.unit_vectors(patch.lon, geocentric_lat))
    cell_lon, cell_lat = grids.centres(mesh.rows)
    distance, _ = nodes.query(
        grids.unit_vectors(cell_lon, cell_lat),
        distance_upper_bound=node_reach + fade_width,
    )

    # The floor is a square root because s/s₁ is squared after it has been clipped.
    share_of_fade = (distance - node_reach) / fade_width
    weight_outside = np.clip(share_of_fade, np.sqrt(_EDGE_WEIGHT), 1) ** 2
    return np.where(distance > node_reach, weight_outside, 0.0)


def _gravity_to_potential(
    gravity: Coefficients, patch: Patch, base_radius: float, model: GravityModel
) -> Coefficients:
    """Turn gravity on the base sphere into potential coefficients like the model's.

    Let xₙₘ be the coefficients of the patch's quantity in m/s², on the sphere of radius
    r₀ in m. For the model's GM and radius R, the potential has the coefficients

        Cₙₘ = Fₙ xₙₘ / [GM/r₀² (n ± 1) (R/r₀)ⁿ],

    with n + 1 for a disturbance and n − 1 for an anomaly. The bracket is the gravity
    that Cₙₘ = 1 has on that sphere. Fₙ is the `_continuation_filter` for the least
    height of any node above the ellipsoid. That height, and not r₀ − R, is how far the
    patch must be continued down to reach sea level.
    """
    n = harmonics.degrees(harmonics.max_degree(gravity))

    # n − 1 would divide by zero at degree 1. Degrees 0 and 1 of the fitted gravity are
    # zero, so any other factor will do for them.
    anomaly_factor = np.maximum(n - 1, 1)
    degree_factor = n + 1 if patch.quantity == "disturbance" else anomaly_factor
    continuation = (model.radius / base_radius) ** n
    gravity_per_coefficient = model.gm / base_radius**2 * degree_factor * continuation

    low_pass = _continuation_filter(n, patch.height.min(), model.radius)
    return gravity * low_pass / gravity_per_coefficient


def _continuation_filter(n: Array, height: float, radius: float) -> Array:
    """Return a low-pass filter for the degrees ``n``, and warn if it cuts any off.

    Continuing a field down by the ``height`` h, onto a sphere of ``radius`` R, both in
    m, amplifies degree n by the gain gₙ = (1 + h/R)ⁿ. The filter is

        Fₙ = 1 / (1 + (gₙ / g_max)⁴),

    where g_max is the `_GREATEST_GAIN`. So Fₙ is ½ where the gain is g_max, and the
    fourth power keeps Fₙ near 1 at lower degrees. A negative height amplifies nothing,
    and counts as 0. The warning comes if any gain exceeds g_max.
    """
    gain = (1 + max(height, 0) / radius) ** n
    if gain.max() > _GREATEST_GAIN:
        # ``n`` starts at 0 and the gain grows with it. So the count of the degrees
        # below g_max is also the first degree that reaches g_max.
        cutoff_degree = np.count_nonzero(gain < _GREATEST_GAIN)
        warnings.warn(
            f"lies {height / KM:g} km high, where little of the field above degree "
            f"{cutoff_degree} is left; those degrees keep the model's values",
            stacklevel=3,
        )
    return 1 / (1 + (gain / _GREATEST_GAIN) ** 4)
