"""Isostasy as a dipole field (Moritz 1990, section 8.2). Heights are coefficients in m."""

import numpy as np

from isostasy.body import Body, G
from isostasy.field.forward import sheet_factor
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Coefficients, Grid


def bouguer_gradient(density: float) -> float:
    """2πGρ, in 1/s²."""
    return 2 * np.pi * G * density


def condensed_potential(
    height: Coefficients, density: float, body: Body
) -> Coefficients:
    """Potential coefficients of the relief condensed to a sheet at sea level (eq. 8-81)."""
    return height * density * sheet_factor(harmonics.max_degree(height), body)


def mean_elevation(height: Coefficients, depth: float, body: Body) -> Coefficients:
    """The weighted mean elevation hₘ (eq. 8-93). Its kernel R²T/2πl³ is Poisson's, up to a factor near 1."""
    n = harmonics.degrees(harmonics.max_degree(height))
    return height * (1 - depth / body.radius) ** n / (1 - depth / (2 * body.radius))


def terrain_correction(
    height: Coefficients, density: float, rows: int, body: Body
) -> Grid:
    """C = ½GρR² ∬ (h - h_P)²/l₀³ dσ (eq. 8-77) at the cell centres of a global grid, m/s².

    With (h - h_P)² = (h² - h_P²) - 2h_P(h - h_P), both parts are the integral that multiplies a spectrum by -n/R.
    """
    lmax = harmonics.max_degree(height)
    first, second = harmonics.powers(height, 2, 2 * lmax)
    n = harmonics.degrees(2 * lmax)
    values, slope, square = (
        harmonics.synthesise(field, rows) for field in (first, n * first, n * second)
    )
    return np.pi * G * density / body.radius * (2 * values * slope - square)
