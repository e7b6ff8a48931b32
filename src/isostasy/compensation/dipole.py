"""Isostasy as a dipole field (Moritz 1990, section 8.2).

Moritz condenses the relief to a sheet of mass at sea level, and its compensation to the
opposite sheet at a depth T. This pair of sheets has the free-air anomaly
2πGρ (h − hₘ). The real relief attracts less than its sheet by C (eq. 8-89). So, but for
a term of about 1 mGal, the free-air anomaly is (eq. 8-101)

    Δg = 2πGρ (h − hₘ) − C

where 2πGρ is the `bouguer_gradient`, hₘ is the `mean_elevation` and C is the
`terrain_correction`. His integrals over the unit sphere σ are convolutions, and are
evaluated here degree by degree.

Throughout, ``height`` holds the coefficients hₙₘ of the height h, in m, and ``density``
is that of the relief, ρ, in kg/m³. R is the body's radius, P is the point of
computation, h_P is its height, and l₀ is the chord at sea level from P to the element
dσ. The m in Moritz's hₘ stands for "mean", and is not an order.
"""

import numpy as np

from isostasy.body import Body, G
from isostasy.field.forward import sheet_factor
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Coefficients, Grid


def bouguer_gradient(density: float) -> float:
    """Return the attraction of a Bouguer plate per m of height (Moritz 1990, eq. 8-39).

        A_B / h = 2πGρ

    A_B is the attraction of a plate of thickness h. The result is in 1/s².
    """
    return 2 * np.pi * G * density


def condensed_potential(
    height: Coefficients, density: float, body: Body
) -> Coefficients:
    """Return the potential of the condensed relief (Moritz 1990, eq. 8-81).

        V_S = GρR² ∬ h / l₀ dσ

    Condensation compresses the relief to a sheet at sea level, with the surface density
    ρh (eq. 8-80). The result holds the dimensionless coefficients of V_S, which are

        Cₙₘ = 4πR² ρ hₙₘ / ((2n+1) M)

    for a body of mass M.
    """
    surface_density = height * density
    return surface_density * sheet_factor(harmonics.max_degree(height), body)


def mean_elevation(height: Coefficients, depth: float, body: Body) -> Coefficients:
    """Return the coefficients of the mean elevation, in m (Moritz 1990, eq. 8-93).

        hₘ = R²T/2π ∬ h / l_C³ dσ

    T is the ``depth`` of the compensating sheet, in m, and l_C is the distance from P
    at sea level to a point of that sheet. Poisson's integral for the radius R − T is

        (1 − T/2R) R²T/2π ∬ h / l_C³ dσ = Σₙ (1 − T/R)ⁿ hₙ

    where hₙ is the part of h at degree n. So hₘ is that sum divided by 1 − T/2R. For a
    constant height, hₘ is therefore a little more than h: eq. 8-94, which makes them
    equal, is an approximation.
    """
    n = harmonics.degrees(harmonics.max_degree(height))
    poisson_integral = height * (1 - depth / body.radius) ** n
    return poisson_integral / (1 - depth / (2 * body.radius))


def terrain_correction(
    height: Coefficients, density: float, rows: int, body: Body
) -> Grid:
    """Return the terrain correction, in m/s² (Moritz 1990, eq. 8-77).

        C = ½ GρR² ∬ (h − h_P)² / l₀³ dσ

    This is the approximation for gentle slopes. To avoid its singular integral, let
    N[f] be the field f with its part of degree n multiplied by n. Any field obeys

        R²/2π ∬ (f − f_P) / l₀³ dσ = −N[f] / R

    which is known from the radial derivative of a harmonic function. Write (h − h_P)²
    as (h² − h_P²) − 2 h_P (h − h_P), and apply that identity to f = h² and to f = h:

        C = πGρ/R (2 h N[h] − N[h²])

    The result is at the cell centres of a global grid with ``rows`` rows.
    """
    # Expand h and h². The square reaches twice the degree of the height, so the
    # coefficients of h are padded with zeros to that degree.
    lmax = 2 * harmonics.max_degree(height)
    padded_height, squared_height = harmonics.analyse_powers(height, count=2, lmax=lmax)
    n = harmonics.degrees(lmax)

    # These are h, N[h] and N[h²].
    height_grid = harmonics.synthesise(padded_height, rows)
    n_times_height = harmonics.synthesise(n * padded_height, rows)
    n_times_square = harmonics.synthesise(n * squared_height, rows)

    factor = np.pi * G * density / body.radius
    return factor * (2 * height_grid * n_times_height - n_times_square)
