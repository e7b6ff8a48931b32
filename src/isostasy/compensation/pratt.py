"""Pratt-Hayford isostasy, and the inverse Pratt problem of Dorman and Lewis (Moritz 1990, section 8.3.1).

The compensating density deficit is h·K(depth). Its attraction gives the response Fₙ, and with β = r/R
the moments Mₙ₊₂ = ∫₀¹ K βⁿ⁺² dβ = Fₙ / (GR(n+1)).
"""

import math
from itertools import product

import numpy as np

from isostasy.body import Body, G
from isostasy.compensation import admittance
from isostasy.field.forward import Layer, layer_potential
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid


def pratt_potential(
    height: Grid, density: float, depth: float, lmax: int, body: Body
) -> Coefficients:
    """Potential of a grid of rock heights (m), each balanced by an even deficit from sea level to ``depth``."""
    relief_volume = (1 + height / body.radius) ** 3 - 1
    column_volume = 1 - (1 - depth / body.radius) ** 3
    deficit = density * relief_volume / column_volume
    return layer_potential(
        [Layer(height, 0, density), Layer(0, -depth, -deficit)],
        lmax,
        tolerance=1e-8,
        body=body,
    )


def isostatic_response(
    attraction: Coefficients, height: Coefficients
) -> tuple[Array, Array]:
    """Fₙ (eq. 8-138) by least squares over the orders, and its standard error, from coefficients of A_C and h."""
    n = np.arange(harmonics.max_degree(height) + 1)
    ratio = admittance.by_degree(attraction, height)
    residual = attraction - ratio[:, None] * height
    freedom = np.maximum(
        2 * n, 1
    )  # the 2n + 1 coefficients of a degree, less the one ratio
    scatter = harmonics.power(residual) / harmonics.power(height) / freedom
    factor = (2 * n + 1) / (4 * np.pi)
    return factor * ratio, factor * np.sqrt(scatter)


def moments(response: Array, body: Body) -> Array:
    """M₀, M₁, ... from F₀, F₁, ... (eq. 8-157). Gravity says nothing of the first two, so they are zero."""
    return np.concatenate(
        [[0, 0], response / (G * body.radius * (np.arange(response.size) + 1))]
    )


def _shifted_legendre(order: int) -> Array:
    """aₙₖ of eq. 8-162."""
    rows = range(order + 1)
    return np.array(
        [
            [(-1) ** (n + k) * math.comb(n, k) * math.comb(n + k, k) for k in rows]
            for n in rows
        ],
        float,
    )


def legendre_kernel(moments: Array, order: int, depths: Array, body: Body) -> Array:
    """K at ``depths`` (m) from the moments up to ``order``, in shifted Legendre polynomials (eqs. 8-163, 8-164).

    Errors in the moments grow by `legendre_amplification`, about 5.8 times an order, so this fails on real
    data. Use `regularised_kernel`.
    """
    series = (2 * np.arange(order + 1) + 1) * (
        _shifted_legendre(order) @ moments[: order + 1]
    )
    return np.polynomial.legendre.legval(1 - 2 * depths / body.radius, series)


def legendre_amplification(order: int) -> float:
    """How much the last coefficient of `legendre_kernel` magnifies an error in the moments."""
    return (2 * order + 1) * float(np.abs(_shifted_legendre(order)[-1]).sum())


def response_matrix(degrees: Array, edges: Array, body: Body) -> Array:
    """Fₙ of a unit kernel in each layer between the depths ``edges`` (m)."""
    n = degrees[:, None]
    layer_integrals = -np.diff((1 - edges / body.radius) ** (n + 3), axis=1)
    return G * body.radius * (n + 1) / (n + 3) * layer_integrals


def regularised_kernel(
    degrees: Array, response: Array, sigma: Array, edges: Array, body: Body
) -> Array:
    """K in each layer, kg/m³ per m of height: the default solution of the inverse Pratt problem.

    K is taken to be smooth and to fade with depth. Its size, its correlation length and the depth over which
    it fades are those that make the data most probable (maximum marginal likelihood).
    """
    depths = (edges[1:] + edges[:-1]) / 2
    design, data = (
        response_matrix(degrees, edges, body) / sigma[:, None],
        response / sigma,
    )
    candidates = []
    for fading, length in product(
        np.geomspace(15e3, 240e3, 9), np.geomspace(10e3, 80e3, 7)
    ):
        correlation = np.exp(-(((depths - depths[:, None]) / length) ** 2) / 2)
        values, vectors = np.linalg.eigh(correlation)
        basis = (
            np.exp(-depths / fading)[:, None] * vectors * np.sqrt(np.maximum(values, 0))
        )
        left, singular, right = np.linalg.svd(design @ basis, full_matrices=False)
        projected = left.T @ data
        sizes = (
            np.geomspace(1, 1e16, 81)[:, None] / singular[0] ** 2
        )  # the prior variances of K that are tried
        variance = 1 + sizes * singular**2
        unexplained = np.sum((data - left @ projected) ** 2)
        costs = (
            np.sum(projected**2 / variance + np.log(variance), axis=1) + unexplained
        )  # -2 log likelihood
        best = costs.argmin()
        amplitudes = sizes[best] * singular * projected / variance[best]
        candidates.append((costs[best], basis @ right.T @ amplitudes))
    return min(candidates, key=lambda candidate: candidate[0])[1]
