"""A grid of gravity, worked into a global model: remove the model, expand what is left, and restore the model."""

import warnings
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy

from isostasy.body import Body, G
from isostasy.errors import InputError
from isostasy.field import ellipsoid, series
from isostasy.field.gravity import GravityModel
from isostasy.field.synthesis import GeodeticPoints
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid, Mesh
from isostasy.numerics.units import KM, MGAL

_FADE_WAVES = 2.0  # the change dies away outside the grid over this many of the shortest wavelengths
_HOLD_AT_EDGE = 0.1  # how firmly the model is held just outside the grid, as a share of how firmly it is far away
_LOOSEST_HOLD = 0.1  # how firmly it is held far away at the least, where a value of the grid counts 1
_NOISY = 0.2  # from this share of variance that the degree cannot hold, the model is held as firmly as the grid
_MOST_STEPS = 30
_GREATEST_GAIN = 30.0  # downward continuation is damped where it would amplify a degree more than this
_ROCK, _WATER = 2670.0, 1030.0  # kg/m³; those of a usual Bouguer reduction


@dataclass(frozen=True, eq=False)
class Patch:
    """Gravity in m/s² at the nodes of a grid, without its gaps.

    Attributes
    ----------
    lon, lat, height
        Geodetic positions, in degrees and m.
    step
        The spacing of the nodes in longitude and in latitude, degrees.
    """

    quantity: Literal["anomaly", "disturbance"]
    values: Array
    lon: Array
    lat: Array
    height: Array
    step: tuple[float, float]

    @property
    def areas(self) -> Array:
        """The share of the sphere that each node stands for."""
        return (
            np.cos(np.radians(self.lat)).clip(1e-6)
            * np.prod(np.radians(self.step))
            / (4 * np.pi)
        )

    @property
    def degree(self) -> int:
        """The highest degree that the nodes resolve."""
        return round(180 / max(self.step))

    def mean(self, values: Array) -> float:
        """The mean by area of values at the nodes."""
        return float(np.average(values, weights=self.areas))

    def minus(self, model: GravityModel, lmax: int, body: Body) -> Array:
        """What is left of the values once a model is removed, up to a degree."""
        field = _cut(model, min(lmax, model.lmax)).disturbing("rescaled", body=body)
        points = GeodeticPoints(
            field.coefficients,
            field.gm,
            field.radius,
            self.lon,
            self.lat,
            self.height,
            body,
            tolerance=1e-6,
        )
        return self.values - getattr(points, self.quantity)


def _cut(model: GravityModel, lmax: int) -> GravityModel:
    return replace(model, coefficients=harmonics.resize(model.coefficients, lmax))


def lay_over(
    model: GravityModel, patch: Patch, surface: Grid, lmax: int, body: Body
) -> GravityModel:
    """The model, changed up to degree ``lmax`` so that it follows the patch. ``surface`` is the relief, in m."""
    # The model's higher degrees are removed too, unless the grid lacks them. What is left is then small and smooth.
    candidates = (
        patch.minus(model, degree, body)
        for degree in {min(lmax, model.lmax), model.lmax}
    )
    left = min(candidates, key=lambda values: patch.mean(values**2))
    _require_no_bouguer(patch, left, grids.sample(surface, patch.lon, patch.lat))
    offset, scatter = (
        patch.mean(left),
        np.sqrt(patch.mean((left - patch.mean(left)) ** 2)),
    )
    if abs(offset) > max(5 * MGAL, scatter / 2):
        warnings.warn(
            f"is offset by {offset / MGAL:+.1f} mGal from the field under it; check its datum, 'units' and 'quantity'",
            stacklevel=2,
        )
    highest = min(lmax, patch.degree)
    geocentric, radius = ellipsoid.geocentric(patch.lat, patch.height, body)
    change = _continued(
        _expanded(patch, left, geocentric, radius, highest), patch, radius.min(), model
    )
    whole = _cut(model, max(model.lmax, lmax))
    return replace(
        whole, coefficients=whole.coefficients + harmonics.resize(change, whole.lmax)
    )


def _require_no_bouguer(patch: Patch, left: Array, heights: Array) -> None:
    """A Bouguer anomaly differs from the field by the attraction of a plate as thick as the relief."""
    on_land = 2 * np.pi * G * _ROCK * np.maximum(heights, 0)
    at_sea = 2 * np.pi * G * (_ROCK - _WATER) * np.minimum(heights, 0)
    for plate in (
        on_land + at_sea,
        on_land,
    ):  # many compilations leave the sea as it is
        size, common = patch.mean(plate**2), -patch.mean(left * plate)
        likeness = common / max(np.sqrt(size * patch.mean(left**2)), 1e-30)
        if size > (10 * MGAL) ** 2 and common > size / 2 and likeness > 0.7:
            raise InputError(
                f"looks like a Bouguer anomaly: its difference from the field under it correlates at {-likeness:.2f} "
                f"with the relief, and is {common / size:.0%} of the relief's attraction. Give the free-air anomaly "
                "or the disturbance, from which the workflow strips the relief itself"
            )


def _expanded(
    patch: Patch, left: Array, geocentric: Array, radius: Array, lmax: int
) -> Coefficients:
    """Coefficients of a gravity field on the sphere through the lowest node, by least squares.

    It fits ``left`` at the nodes, each at its own radius, and zero away from them. Degrees 0 and 1 stay empty, since
    a survey changes neither the planet's mass nor its centre.

    A series that stops at a degree cannot do both exactly. It may follow the nodes closely, and ring a little far
    away, only if they hold little finer detail. Otherwise it would swing widely in trying to follow that detail.
    """
    base = float(radius.min())
    shrinkage = base * (
        base / radius - 1
    )  # in the form in which the series gives (base/radius)ⁿ⁺²
    upward = series.expand(float(shrinkage.min()), 0.0, lmax, 1e-3, base)
    by_degree = [
        factor[:, None] * (harmonics.degrees(lmax) > 1) for factor in upward.by_degree
    ]
    terms = list(zip(by_degree, upward.at(shrinkage), strict=True))
    mesh, areas, shape = Mesh.cells(2 * lmax + 2), patch.areas, (2, lmax + 1, lmax + 1)
    hold = _hold(patch, geocentric, mesh, lmax)

    def from_nodes(values: Array) -> Coefficients:
        weighted = values * areas
        parts = [
            factor * harmonics.gather(weighted * at, patch.lon, geocentric, lmax)
            for factor, at in terms
        ]
        return np.sum(parts, axis=0)

    def at_nodes(field: Coefficients) -> Array:
        parts = [
            at
            * harmonics.evaluate(factor * field, patch.lon, geocentric, tolerance=1e-6)
            for factor, at in terms
        ]
        return np.sum(parts, axis=0)

    def solve(firmness: float) -> Coefficients:
        def normal_equations(flat: Array) -> Array:
            field = harmonics.band(flat.reshape(shape), 2)
            outside = harmonics.analyse(
                firmness * hold * harmonics.synthesise(field, mesh), lmax
            )
            return (from_nodes(at_nodes(field)) + harmonics.band(outside, 2)).ravel()

        size = int(np.prod(shape))
        operator = scipy.sparse.linalg.LinearOperator(
            (size, size), normal_equations, dtype=float
        )
        solution, _ = scipy.sparse.linalg.cg(
            operator, from_nodes(left).ravel(), rtol=1e-3, maxiter=_MOST_STEPS
        )
        return np.asarray(solution).reshape(shape)

    firm = solve(1.0)
    unexplained = patch.mean((left - at_nodes(firm)) ** 2) / max(
        patch.mean(left**2), 1e-30
    )
    return (
        firm
        if unexplained >= _NOISY
        else solve(max(unexplained / _NOISY, _LOOSEST_HOLD))
    )


def _hold(patch: Patch, geocentric: Array, mesh: Mesh, lmax: int) -> Grid:
    """How firmly each cell keeps the model's field: not at all among the nodes, and fully far from them."""
    among, fade = np.radians(np.hypot(*patch.step)) / 2, _FADE_WAVES * 2 * np.pi / lmax
    nodes = scipy.spatial.KDTree(grids.unit_vectors(patch.lon, geocentric))
    distance, _ = nodes.query(
        grids.unit_vectors(*grids.centres(mesh.rows)), distance_upper_bound=among + fade
    )
    return (distance > among) * np.clip(
        (distance - among) / fade, np.sqrt(_HOLD_AT_EDGE), 1
    ) ** 2


def _continued(
    field: Coefficients, patch: Patch, radius: float, model: GravityModel
) -> Coefficients:
    """The model's coefficients for a field of the patch's quantity on a sphere."""
    n = harmonics.degrees(harmonics.max_degree(field))
    derivative = n + 1 if patch.quantity == "disturbance" else np.maximum(n - 1, 1)
    gain = (1 + max(patch.height.min(), 0) / model.radius) ** n
    if gain[-1, 0] > _GREATEST_GAIN:
        warnings.warn(
            f"lies {patch.height.min() / KM:g} km high, where little of the field above degree "
            f"{np.sum(gain < _GREATEST_GAIN)} is left; those degrees keep the model's values",
            stacklevel=2,
        )
    damping = 1 / (1 + (gain / _GREATEST_GAIN) ** 4)
    return (
        field
        * damping
        / (model.gm / radius**2 * derivative * (model.radius / radius) ** n)
    )
