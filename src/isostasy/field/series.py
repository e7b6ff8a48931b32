"""A separable expansion of the radial kernel (1 + z/R)^(n+2) in degree n and height z.

The binomial series of the papers costs one transform per power of height, and needs ever more powers as
degree or depth grow. Here the kernel is first expanded in Chebyshev polynomials over just the heights that
occur, then compressed by a singular value decomposition. Only the rank that is left costs transforms.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from isostasy.body import Body
from isostasy.field import ellipsoid
from isostasy.numerics.harmonics import Array, Mesh

_NODES = 48
_FINEST = 2e-15
_ANGLES = np.pi * (np.arange(_NODES) + 0.5) / _NODES
_POLYNOMIALS = np.cos(np.arange(_NODES)[:, None] * _ANGLES)


@dataclass(frozen=True)
class Series:
    """kernel(n, z) ≈ Σₖ by_degree[k, n] Σⱼ by_height[k, j] xʲ, with x = (z - centre) / half_range.

    On the ellipsoid ``by_height`` has a leading axis for the rows of the mesh, and term k is transformed with
    those rows at the geocentric ``latitudes[k]``.
    """

    centre: float
    half_range: float
    by_degree: Array
    by_height: Array
    latitudes: tuple[Array | None, ...]

    @property
    def terms(self) -> int:
        """The number of transforms needed."""
        return self.by_degree.shape[0]

    def split(self, most: int) -> list["Series"]:
        """Parts of at most that many terms, which add up to the whole."""
        parts = (slice(start, start + most) for start in range(0, self.terms, most))
        return [
            Series(
                self.centre,
                self.half_range,
                self.by_degree[p],
                self.by_height[..., p, :],
                self.latitudes[p],
            )
            for p in parts
        ]

    def at(self, height: Array) -> Array:
        """The functions of height of a series on the sphere, stacked."""
        return np.polynomial.polynomial.polyval(
            (height - self.centre) / self.half_range, self.by_height.T
        )


def widest_range(lmax: int, radius: float) -> float:
    """The greatest range of heights, in m, that one expansion covers without losing digits."""
    return min(32 / (lmax + 2), 0.5) * radius


@lru_cache(maxsize=1)
def _chebyshev_to_powers() -> Array:
    matrix = np.eye(_NODES)
    for k in range(2, _NODES):
        matrix[k] = 2 * np.roll(matrix[k - 1], 1) - matrix[k - 2]
    return matrix


def _chebyshev(values: Array) -> Array:
    """Chebyshev coefficients, along the last axis, of values at the nodes."""
    coefficients = values @ _POLYNOMIALS.T * (2 / _NODES)
    coefficients[..., 0] /= 2
    return coefficients


def _count(errors: Array, tolerance: float) -> int:
    """How many leading terms to keep, given the error left when the series stops before each."""
    return max(1, int(np.count_nonzero(errors > tolerance)))


@lru_cache(maxsize=256)
def expand(
    lowest: float, highest: float, lmax: int, tolerance: float, radius: float
) -> Series:
    """The shortest expansion whose error, at each degree, is ``tolerance`` times the kernel's maximum.

    >>> expand(-75e3, 6e3, 180, 1e-6, 6371e3).terms
    6
    """
    centre, half_range = (highest + lowest) / 2, max((highest - lowest) / 2, 1.0)
    exponent = np.arange(lmax + 1.0)[:, None] + 2
    top = np.log1p((centre + half_range) / radius)
    kernel = np.exp(
        exponent * (np.log1p((centre + half_range * np.cos(_ANGLES)) / radius) - top)
    )
    chebyshev = _chebyshev(kernel)
    order = _count(np.abs(chebyshev).max(axis=0), max(tolerance / 4, _FINEST))
    left, singular, right = np.linalg.svd(chebyshev[:, :order], full_matrices=False)
    left = left * singular
    sizes = np.abs(left).max(axis=0) * np.abs(right @ _POLYNOMIALS[:order]).max(axis=1)
    rank = _count(np.cumsum(sizes[::-1])[::-1], max(tolerance / 2, _FINEST))
    by_degree = (left[:, :rank] * np.exp(exponent * top)).T
    return Series(
        centre,
        half_range,
        by_degree,
        right[:rank] @ _chebyshev_to_powers()[:order, :order],
        (None,) * rank,
    )


@lru_cache(maxsize=64)
def expand_on_ellipsoid(
    lowest: float, highest: float, lmax: int, tolerance: float, mesh: Mesh, body: Body
) -> Series:
    """The same for heights above the ellipsoid, on a mesh of geodetic latitudes.

    The kernel is (r/R)ⁿ (M+z)(N+z)/R², so each row has its own polynomials in z. And since a normal does not
    point at the centre, a column's geocentric latitude changes with height: each term is interpolated between
    as many latitudes as its size asks for.
    """
    centre, half_range = (highest + lowest) / 2, max((highest - lowest) / 2, 1.0)
    lat, x = mesh.latitudes[:, None], np.cos(_ANGLES)
    heights = centre + half_range * x
    geocentric, radius = ellipsoid.geocentric(lat, heights, body)
    ends = ellipsoid.geocentric(lat, np.array([lowest, highest]), body)[1] - body.radius
    radial = expand(
        float(ends.min()), float(ends.max()), lmax, tolerance / 2, body.radius
    )
    meridian, prime_vertical = ellipsoid.curvature_radii(lat, body)
    area_ratio = (meridian + heights) * (prime_vertical + heights) / radius**2
    functions = radial.at(radius - body.radius) * area_ratio
    kernel_at_top = (1 + ends.max() / body.radius) ** (np.arange(lmax + 1) + 2)
    sizes = np.abs(radial.by_degree / kernel_at_top).max(axis=1)

    # A bound on the error of interpolating between 1, 2, ... latitudes. It grows with the phase through which the
    # highest degree turns along a column, and with the bend of the column's latitude as a function of its height.
    latitude_range = np.radians(np.ptp(geocentric, axis=1).max())
    phase = (lmax + 1) * latitude_range / 2
    bend = half_range / radius.mean()
    counts = np.arange(1, _NODES // 2)
    errors = 2 * np.cumprod((phase / counts + bend * (counts > 1)) / 2)
    allowed = max(tolerance / 2, _FINEST)
    terms, shares, latitudes = [], [], []
    for k, function in enumerate(functions):
        term_errors = errors * sizes[k] * np.abs(function).max()
        count = 1 + int(np.count_nonzero(term_errors > allowed))
        nodes = np.cos(np.pi * (np.arange(count) + 0.5) / count)
        for i, node in enumerate(nodes):
            others = np.delete(nodes, i)[:, None]
            terms.append(k)
            shares.append(function * np.prod((x - others) / (node - others), axis=0))
            latitudes.append(
                ellipsoid.geocentric(mesh.latitudes, centre + half_range * node, body)[
                    0
                ]
            )
    chebyshev = _chebyshev(np.stack(shares, axis=1))
    size_by_term_and_order = np.abs(chebyshev).max(axis=0) * sizes[terms, None]
    order = _count(size_by_term_and_order.max(axis=0), max(tolerance / 4, 5 * _FINEST))
    by_height = chebyshev[..., :order] @ _chebyshev_to_powers()[:order, :order]
    return Series(
        centre, half_range, radial.by_degree[terms], by_height, tuple(latitudes)
    )


def significant_power(
    half_range: float, lmax: int, tolerance: float, radius: float
) -> int:
    """The highest power of a relief of this amplitude, in m, that matters at ``tolerance``."""
    ratio = (lmax + 2) * half_range / radius
    power, size = 1, ratio / 2
    while size > tolerance:
        power += 1
        # Chebyshev economisation halves each further term of the exponential series.
        size *= ratio / (2 * (power + 1))
    return power
