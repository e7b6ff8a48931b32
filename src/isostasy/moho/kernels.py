"""The integral kernels of Sjöberg (2009) and Moritz (1990), as Legendre series and in closed form.

``psi`` is the spherical distance in radians and s = 1 - T/R the relative radius of the Moho. The closed
forms correct the misprints listed in docs/papers.md.
"""

import numpy as np
from numpy.typing import ArrayLike

from isostasy.numerics.harmonics import Array


def legendre_sum(spectrum: Array, psi: ArrayLike) -> Array:
    """Σ spectrum[n] Pₙ(cos ψ), tapered: the singular kernels' series converge only in that summed sense."""
    taper = np.exp(-30 * (np.arange(spectrum.size) / spectrum.size) ** 6)
    return np.polynomial.legendre.legval(np.cos(psi), spectrum * taper)


def attraction_spectrum(terms: int, s: float, radius_ratio: float = 1.0) -> Array:
    """Legendre coefficients of K (eq. 16); for data at ``radius_ratio`` times R, eq. 55b."""
    n = np.arange(terms)
    return (n + 1) / (n + 3) * (1 - s ** (n + 3.0)) * radius_ratio ** -(n + 2.0)


def hotine_spectrum(terms: int) -> Array:
    """Legendre coefficients of H (eq. 30c)."""
    n = np.arange(terms)
    return (2 * n + 1) / (n + 1)


def modified_spectrum(terms: int, s: float) -> Array:
    """Legendre coefficients of B (eq. 30e)."""
    return hotine_spectrum(terms) * attraction_spectrum(terms, s)


def _distance(psi: ArrayLike, s: float) -> Array:
    return np.sqrt((1 - s) ** 2 + 4 * s * np.sin(np.asarray(psi) / 2) ** 2)


def _primitive(psi: ArrayLike, s: float) -> Array:
    """An antiderivative of s²/L(s): S of eq. 17b, up to a function of ψ that differences cancel."""
    t, distance = np.cos(psi), _distance(psi, s)
    # (L + s - t)(L - s + t) = sin²ψ; use whichever factor does not cancel.
    away = distance + np.abs(s - t)
    argument = np.where(s >= t, away, np.sin(psi) ** 2 / away)
    return ((s + 3 * t) * distance + (3 * t**2 - 1) * np.log(argument)) / 2


def _shell(
    psi: ArrayLike, outer: float, inner: float, direct: float, integral: float
) -> Array:
    ends = outer**3 / _distance(psi, outer) - inner**3 / _distance(psi, inner)
    return direct * ends - integral * (_primitive(psi, outer) - _primitive(psi, inner))


def attraction_kernel(psi: ArrayLike, s: float, radius_ratio: float = 1.0) -> Array:
    """K = 1/L₀ - s³/L - 2[S(1) - S(s)] (eq. 18), or its form above the sphere (eq. 56)."""
    return radius_ratio * _shell(psi, 1 / radius_ratio, s / radius_ratio, 1, 2)


def modified_kernel(psi: ArrayLike, s: float) -> Array:
    """B = 2/L₀ - 2s³/L - 5[S(1) - S(s)] (eq. 34)."""
    return _shell(psi, 1.0, s, 2, 5)


def hotine_kernel(psi: ArrayLike) -> Array:
    """H = csc(ψ/2) - ln(1 + csc(ψ/2)) (eq. 33b)."""
    cosecant = 1 / np.sin(np.asarray(psi) / 2)
    return cosecant - np.log1p(cosecant)


def moritz_kernel(psi: ArrayLike) -> Array:
    """M = Σ (2n+1)/n Pₙ / 4π from n = 1 (Moritz, eq. 8-202)."""
    sine = np.sin(np.asarray(psi) / 2)
    return (1 / sine - 2 - np.log(sine**2 + sine)) / (4 * np.pi)


def planar_kernel(distance: ArrayLike, depth: float) -> Array:
    """The limit of K/R on a flat Earth (eq. 60), in 1/m for lengths in m."""
    return 1 / np.asarray(distance) - 1 / np.hypot(distance, depth)
