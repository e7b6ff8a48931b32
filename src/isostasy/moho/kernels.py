"""The integral kernels of Sjöberg (2009) and Moritz (1990), closed and as series.

The solvers work in spherical harmonics and need none of these. They are here to check
the papers' closed forms against their series. Equation numbers are Sjöberg's, unless
Moritz is named. The kernels have no unit, except for `planar_kernel`.

    ψ     ``angle``, the spherical distance from the computation point, in radians
    t     cos ψ
    s     ``moho_radius``, which is 1 − T/R for a Moho at depth T on a sphere of
          radius R
    L(x)  √(1 + x² − 2xt), the distance from the computation point, at radius 1, to a
          point at radius x. The paper writes L₀ for L(1), and L for L(s).
    S(x)  the integral of x²/L(x) from 0 to x

A *spectrum* holds the factors of the Legendre polynomials Pₙ(t) in a kernel's series,
for the degrees n from 0 to ``terms`` − 1. Two sums turn the series into closed forms
(eqs. 19b and 17b):

    Σₙ xⁿ⁺³ Pₙ(t) = x³/L(x)            Σₙ xⁿ⁺³/(n + 3) · Pₙ(t) = S(x)
"""

import numpy as np
from numpy.typing import ArrayLike

from isostasy.numerics.harmonics import Array

# `legendre_sum` weights term n of N by the taper exp(−strength · (n/N)^exponent). It
# falls to about 1e-13 at the end, and the high exponent spares the low degrees.
_TAPER_STRENGTH = 30
_TAPER_EXPONENT = 6


def attraction_spectrum(
    terms: int, moho_radius: float, data_radius: float = 1.0
) -> Array:
    """Return the spectrum of the attraction kernel K (eqs. 16 and 55b).

        Kₙ = (n + 1)/(n + 3) · (1 − sⁿ⁺³) · (R/r)ⁿ⁺²

    ``data_radius`` is r/R, the radius of the computation point in units of R.
    """
    n = np.arange(terms)
    at_sea_level = (n + 1) / (n + 3) * (1 - moho_radius ** (n + 3.0))
    return at_sea_level * data_radius ** -(n + 2.0)


def attraction_kernel(
    angle: ArrayLike, moho_radius: float, data_radius: float = 1.0
) -> Array:
    """Return the attraction kernel K of a column of crust (eqs. 17a and 18).

        K = 1/L(1) − s³/L(s) − 2 [S(1) − S(s)]

    The column reaches from the Moho up to sea level. With the density contrast Δρ, all
    columns together have the attraction GΔρR ∬ K dσ, over the unit sphere (eq. 8).

    The closed form follows from the spectrum, as (n + 1)/(n + 3) = 1 − 2/(n + 3).
    Eq. 18 as printed inherits a stray factor s from eq. 17b.

    ``data_radius`` is r/R, the radius of the computation point in units of R. Above
    the sphere, the column's ends are measured in units of r, as top = R/r and
    bottom = sR/r. The spectrum of eq. 55b is then

        Kₙ = r/R · (n + 1)/(n + 3) · (topⁿ⁺³ − bottomⁿ⁺³)

    So the closed form becomes

        K = r/R · {top³/L(top) − bottom³/L(bottom) − 2 [S(top) − S(bottom)]}

    The angle must not be zero, even above the sphere, because S is then computed from
    the logarithm of zero.
    """
    top = 1 / data_radius
    bottom = moho_radius / data_radius
    end_terms = _end_terms(angle, top, bottom)
    integral = _column_integral(angle, top, bottom)
    return data_radius * (end_terms - 2 * integral)


def hotine_spectrum(terms: int) -> Array:
    """Return the spectrum of Hotine's kernel, Hₙ = (2n + 1)/(n + 1) (eq. 30c)."""
    n = np.arange(terms)
    return (2 * n + 1) / (n + 1)


def hotine_kernel(angle: ArrayLike) -> Array:
    """Return Hotine's kernel H (eq. 33b).

        H = csc(ψ/2) − ln(1 + csc(ψ/2))

    The paper prints a plus before the logarithm.
    """
    cosecant = 1 / np.sin(np.asarray(angle) / 2)
    return cosecant - np.log1p(cosecant)


def modified_spectrum(terms: int, moho_radius: float) -> Array:
    """Return the spectrum of the modified kernel B (eq. 30e).

        Bₙ = Hₙ Kₙ = (2n + 1)/(n + 3) · (1 − sⁿ⁺³)

    Hₙ and Kₙ are the spectra of Hotine's kernel and of the attraction kernel. Sjöberg
    *modifies* the integral equation for the Moho, whose kernel is K, to make its
    iteration converge (section 4). The modification multiplies degree n by Hₙ.
    """
    return hotine_spectrum(terms) * attraction_spectrum(terms, moho_radius)


def modified_kernel(angle: ArrayLike, moho_radius: float) -> Array:
    """Return the kernel B of the modified integral equation (eq. 34).

        B = 2/L(1) − 2s³/L(s) − 5 [S(1) − S(s)]

    This follows from the spectrum, as (2n + 1)/(n + 3) = 2 − 5/(n + 3). The paper
    prints s² for s³, and its S has the stray factor s of eq. 17b.
    """
    end_terms = _end_terms(angle, top=1.0, bottom=moho_radius)
    integral = _column_integral(angle, top=1.0, bottom=moho_radius)
    return 2 * end_terms - 5 * integral


def moritz_kernel(angle: ArrayLike) -> Array:
    """Return the kernel M of Moritz's principal term (Moritz 1990, eq. 8-202).

        M = [1/sin(ψ/2) − 2 − ln(sin²(ψ/2) + sin(ψ/2))] / 4π

    The principal term is the part of the depth that is linear in gravity:

        T/R = 2a + ∬ a M dσ,    where    a = −δg / (4πGΔρR)

    Here δg is the gravity less the attraction of the known masses, and Δρ the density
    contrast at the Moho. The spectrum of M is (2n + 1)/(4πn) from degree 1 (Moritz's
    eq. 8-193). An integral with Pₙ over the unit sphere picks out degree n with the
    factor 4π/(2n + 1), so the integral with M divides degree n of a by n.
    """
    sine = np.sin(np.asarray(angle) / 2)
    return (1 / sine - 2 - np.log(sine**2 + sine)) / (4 * np.pi)


def planar_kernel(distance: ArrayLike, depth: float) -> Array:
    """Return the limit of K/R on a flat Earth, in 1/m (eq. 60).

        1/δ − 1/√(δ² + T²)

    δ is the horizontal distance and T the depth of the Moho, both in m.
    """
    return 1 / np.asarray(distance) - 1 / np.hypot(distance, depth)


def legendre_sum(spectrum: Array, angle: ArrayLike) -> Array:
    """Sum the series Σₙ spectrum[n] Pₙ(cos ψ), with its last terms tapered.

    The terms of a singular kernel's series do not fall fast enough for a sum that is
    just cut off. The taper, which is our own, takes them smoothly to zero.
    """
    relative_degree = np.arange(spectrum.size) / spectrum.size
    taper = np.exp(-_TAPER_STRENGTH * relative_degree**_TAPER_EXPONENT)
    return np.polynomial.legendre.legval(np.cos(angle), spectrum * taper)


def _distance(angle: ArrayLike, radius: float) -> Array:
    """Return L(x) at x = ``radius``, in a form that is precise at small angles.

        L² = 1 + x² − 2xt = (1 − x)² + 4x sin²(ψ/2)

    The radius and L are in units of the computation point's radius.
    """
    half_angle_sine = np.sin(np.asarray(angle) / 2)
    return np.sqrt((1 - radius) ** 2 + 4 * radius * half_angle_sine**2)


def _end_terms(angle: ArrayLike, top: float, bottom: float) -> Array:
    """Return x³/L(x) at the radius of a column's top, minus that at its bottom."""
    return top**3 / _distance(angle, top) - bottom**3 / _distance(angle, bottom)


def _column_integral(angle: ArrayLike, top: float, bottom: float) -> Array:
    """Return S(top) − S(bottom), the integral of x²/L(x) between two radii."""
    return _antiderivative(angle, top) - _antiderivative(angle, bottom)


def _antiderivative(angle: ArrayLike, radius: float) -> Array:
    """Return an antiderivative of x²/L(x), at x = ``radius`` (eq. 17b).

        [(x + 3t) L + (3t² − 1) ln(L + x − t)] / 2

    It is S(x) up to a function of ψ, which cancels in differences. The paper prints a
    stray factor s before it.
    """
    cosine = np.cos(angle)
    distance = _distance(angle, radius)

    # Where x < t, the sum L + x − t loses its digits by cancellation. So we use
    # (L + |x − t|)(L − |x − t|) = sin²ψ, whose larger factor is free of cancellation.
    # L + x − t is the larger factor where x ≥ t, and the smaller one elsewhere.
    larger_factor = distance + np.abs(radius - cosine)
    smaller_factor = np.sin(angle) ** 2 / larger_factor
    logarithm = np.log(np.where(radius >= cosine, larger_factor, smaller_factor))

    return ((radius + 3 * cosine) * distance + (3 * cosine**2 - 1) * logarithm) / 2
