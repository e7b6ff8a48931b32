"""A separable expansion of the radial kernel (1 + z/R)^(n+2) in degree n and height z.

The binomial series of the papers costs one transform per power of height, and needs ever more powers as
degree or depth grow. Here the kernel is first expanded in Chebyshev polynomials over just the heights that
occur, then compressed by a singular value decomposition. Only the rank that is left costs transforms.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from isostasy.numerics.harmonics import Array

_NODES = 48
_FINEST = 2e-15


@dataclass(frozen=True)
class Series:
    """kernel(n, z) ≈ Σₖ by_degree[k, n] Σⱼ by_height[k, j] xʲ, with x = (z - centre) / half_range."""

    centre: float
    half_range: float
    by_degree: Array
    by_height: Array

    @property
    def terms(self) -> int:
        """The rank, which is the number of transforms needed."""
        return self.by_degree.shape[0]

    def split(self, most: int) -> list["Series"]:
        """Parts of at most that many terms, which add up to the whole."""
        parts = (slice(start, start + most) for start in range(0, self.terms, most))
        return [Series(self.centre, self.half_range, self.by_degree[p], self.by_height[p]) for p in parts]


def widest_range(lmax: int, radius: float) -> float:
    """The greatest range of heights, in m, that one expansion covers without losing digits."""
    return min(32 / (lmax + 2), 0.5) * radius


@lru_cache(maxsize=1)
def _chebyshev_to_powers() -> Array:
    matrix = np.eye(_NODES)
    for k in range(2, _NODES):
        matrix[k] = 2 * np.roll(matrix[k - 1], 1) - matrix[k - 2]
    return matrix


def _count(errors: Array, tolerance: float) -> int:
    """How many leading terms to keep, given the error left when the series stops before each."""
    return max(1, int(np.count_nonzero(errors > tolerance)))


@lru_cache(maxsize=256)
def expand(lowest: float, highest: float, lmax: int, tolerance: float, radius: float) -> Series:
    """The shortest expansion whose error, at each degree, is ``tolerance`` times the kernel's maximum.

    >>> expand(-75e3, 6e3, 180, 1e-6, 6371e3).terms
    6
    """
    centre, half_range = (highest + lowest) / 2, max((highest - lowest) / 2, 1.0)
    angles = np.pi * (np.arange(_NODES) + 0.5) / _NODES
    exponent = np.arange(lmax + 1.0)[:, None] + 2
    top = np.log1p((centre + half_range) / radius)
    kernel = np.exp(exponent * (np.log1p((centre + half_range * np.cos(angles)) / radius) - top))
    polynomials = np.cos(np.arange(_NODES)[:, None] * angles)
    chebyshev = kernel @ polynomials.T * (2 / _NODES)
    chebyshev[:, 0] /= 2
    order = _count(np.abs(chebyshev).max(axis=0), max(tolerance / 4, _FINEST))
    left, singular, right = np.linalg.svd(chebyshev[:, :order], full_matrices=False)
    left = left * singular
    sizes = np.abs(left).max(axis=0) * np.abs(right @ polynomials[:order]).max(axis=1)
    rank = _count(np.cumsum(sizes[::-1])[::-1], max(tolerance / 2, _FINEST))
    by_degree = (left[:, :rank] * np.exp(exponent * top)).T
    return Series(centre, half_range, by_degree, right[:rank] @ _chebyshev_to_powers()[:order, :order])


def significant_power(half_range: float, lmax: int, tolerance: float, radius: float) -> int:
    """The highest power of a relief of this amplitude, in m, that matters at ``tolerance``."""
    ratio = (lmax + 2) * half_range / radius
    power, size = 1, ratio / 2
    while size > tolerance:
        power += 1
        # Chebyshev economisation halves each further term of the exponential series.
        size *= ratio / (2 * (power + 1))
    return power
