"""Sjöberg's (2009) singular integral by quadrature, as a check of its spectral form.

For a field f on the unit sphere, with parts fₙ of degree n, eq. 41 says that

    Σₙ n fₙ = −∬ (f − f(P)) / sin³(ψ/2) dσ / 16π

where ψ is the spherical distance from the computation point P. No spherical harmonics
are used here. The kernel is singular at P, so the integral is split in two:

- The *far zone* is a sum over the cells of a grid.
- The *near zone* is a small cap around P, in which the sphere is taken as a plane and
  f as a quadratic (eqs. 43-45).

The paper's cap has a sharp edge at a radius ψ₀, which would cut through cells. We give
the near zone the weight exp(−(ψ/w)⁴) for a width w, and the far zone the rest. For
a quadratic f, every ring dψ around P adds the same to the integral: the ring's mean of
f − f(P) grows as ψ² and its area as ψ, while the kernel falls as 1/ψ³. So this near
zone equals a sharp cap of radius ψ₀ = ∫₀^∞ exp(−(ψ/w)⁴) dψ.
"""

import numpy as np
import scipy

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid, Mesh

_NEAR_ZONE_CELLS = 1.5
"""The width w of the near zone, in cells.

A narrower zone leaves more of the singularity to the sum over cells. In a wider one,
the field is less well described by a quadratic.
"""

_NEAR_ZONE_ROWS = 8
"""The rows to each side of P beyond which the near zone's weight underflows to zero."""

_CAP_RADIUS_PER_WIDTH = 0.9064024770554771
"""The ratio ψ₀/w, which is ∫₀^∞ exp(−x⁴) dx = Γ(5/4)."""


def degree_operator(values: Grid) -> Grid:
    """Multiply each degree of a field by n, by quadrature (Sjöberg 2009, eq. 41).

        Σₙ n fₙ = −∬ (f − f(P)) / sin³(ψ/2) dσ / 16π

    ``values`` holds f at the cell centres of a global grid. The result has the same
    grid and unit. On a small circle around P, the mean of f − f(P) is ψ² ∇²f / 4. With
    sin(ψ/2) ≈ ψ/2 and dσ = 2πψ dψ, a cap of radius ψ₀ then contributes

        −∫ (ψ² ∇²f / 4) · (8/ψ³) · 2πψ dψ / 16π = −ψ₀/4 · ∇²f

    Apart from a constant factor, eq. 45 is this result for f = T², where T is the Moho
    depth. The Laplacian of T² is 2 T (Tₓₓ + Tᵧᵧ) + 2 (Tₓ² + Tᵧ²). The printed equation
    lacks the first factor 2, so we use the Laplacian and not the printed form.
    """
    cell_size = np.pi / len(values)
    width = _NEAR_ZONE_CELLS * cell_size
    far_zone = -_far_zone_integral(values, width) / (16 * np.pi)

    cap_radius = _CAP_RADIUS_PER_WIDTH * width
    near_zone = -cap_radius / 4 * _laplacian(values)
    return far_zone + near_zone


def _far_zone_integral(values: Grid, width: float) -> Grid:
    """Return ∬ (f − f(P)) / sin³(ψ/2) dσ over the far zone, for P in every cell.

    ``width`` is that of the near zone, in radians. All points of a row see the same
    kernel, shifted in longitude. So the sum along each parallel is a convolution,
    which is done by FFT.
    """
    rows, columns = values.shape
    lat = np.radians(Mesh.cells(rows).latitudes)
    # All cells of a row have the same share of the sphere, so one column is enough.
    cell_areas = 4 * np.pi * grids.area_weights(rows)[:, :1]

    # A spectrum here is the Fourier transform of one row, along its parallel.
    value_spectra = scipy.fft.rfft(values)

    # Go through the southern rows, each of which also serves its northern mirror image.
    integral = np.empty_like(values)
    for row in range((rows + 1) // 2):
        # The kernel is even in longitude, so its spectra are real.
        kernel = _far_zone_kernel(row, lat, cell_areas, width)
        kernel_spectra = scipy.fft.rfft(kernel).real

        # The mirror image in the equator has the same kernel, with the rows reversed.
        spectra_by_row = [(row, kernel_spectra), (rows - 1 - row, kernel_spectra[::-1])]
        for target_row, spectra in spectra_by_row:
            # Convolve f with the kernel along each row i, by a product at each
            # wavenumber m, and add up the rows.
            summed_spectrum = np.einsum("im,im->m", spectra, value_spectra)
            weighted_sum = scipy.fft.irfft(summed_spectrum, columns)

            # Subtract f(P) times the sum of the kernel over all cells. The sum of a row
            # is the entry of its spectrum at wavenumber 0.
            total_weight = spectra[:, 0].sum()
            integral[target_row] = weighted_sum - total_weight * values[target_row]
    return integral


def _far_zone_kernel(row: int, lat: Array, cell_areas: Array, width: float) -> Grid:
    """Return dσ / sin³(ψ/2) of every cell, times the weight of the far zone.

    P is the first cell of ``row``. ``lat`` holds the latitudes of the rows and
    ``width`` is that of the near zone, in radians. ``cell_areas`` is a column of the
    areas dσ on the unit sphere, one for each row.
    """
    cell_size = np.pi / lat.size
    lon_difference = np.arange(2 * lat.size) * cell_size

    # The haversine formula, sin²(ψ/2) = sin²(Δφ/2) + cos φ(P) cos φ sin²(Δλ/2), has
    # the latitudes φ down a column and the longitudes λ along a row.
    lat_haversine = np.sin((lat - lat[row]) / 2)[:, None] ** 2
    lon_haversine = np.sin(lon_difference / 2) ** 2
    haversine = lat_haversine + np.cos(lat[row]) * np.cos(lat)[:, None] * lon_haversine

    # An infinite distance gives the cell of P itself no weight.
    haversine[row, 0] = np.inf
    half_angle_sine_cubed = haversine * np.sqrt(haversine)
    kernel = cell_areas / half_angle_sine_cubed

    # Apply the far zone's weight 1 − exp(−(ψ/w)⁴), with the chord 2 sin(ψ/2) for ψ.
    # The weight differs from 1 only in the rows near P. Those rows also hold the cells
    # just across a pole, so the slice can stop at the first or the last row.
    near_rows = slice(max(row - _NEAR_ZONE_ROWS, 0), row + _NEAR_ZONE_ROWS + 1)
    chord_squared = 4 * haversine[near_rows]
    kernel[near_rows] *= -np.expm1(-((chord_squared / width**2) ** 2))
    return kernel


def _laplacian(values: Grid) -> Grid:
    """Return the Laplacian of a global grid on the unit sphere, by differences.

        ∇²f = ∂/∂φ (cos φ ∂f/∂φ) / cos φ + ∂²f/∂λ² / cos²φ

    φ is the latitude and λ the longitude. Each cell draws on its four neighbours. The
    rows run from south to north.
    """
    rows = len(values)
    cell_size = np.pi / rows
    lat = np.radians(Mesh.cells(rows).latitudes)
    cos_lat = np.cos(lat)[:, None]

    # The flux cos φ ∂f/∂φ is taken on the edges between rows. At the poles it is zero.
    cos_edge_lat = np.cos(lat[:-1] + cell_size / 2)[:, None]
    northward_flux = np.diff(values, axis=0) * cos_edge_lat
    lat_term = np.diff(northward_flux, axis=0, prepend=0, append=0) / cos_lat

    to_west = np.roll(values, 1, axis=1)
    to_east = np.roll(values, -1, axis=1)
    lon_term = (to_west - 2 * values + to_east) / cos_lat**2

    # Both terms are second differences, with the same step in φ and in λ.
    return (lat_term + lon_term) / cell_size**2
