"""Sjöberg's (2009) singular integral by quadrature, as a check of its spectral form.

For a field f on the unit sphere, with parts fₙ of degree n, eq. 41 says that

    Σₙ n fₙ = −∬ (f − f(P)) / sin³(ψ/2) dσ / 16π

where ψ is the spherical distance from the computation point P. No spherical harmonics
are used here. The kernel is singular at P, so the integral is split in two:

- The *far zone* is a sum over the cells of a grid.
- The *near zone* is a small cap around P, in which the sphere is taken as a plane and
  f as a quadratic (eqs. 43-45).

The paper's cap has a sharp edge, which would cut through cells. Here the near zone has
the weight exp(−(ψ/w)⁴) for a width w, and the far zone has the rest.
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
"""The radius of the sharp cap that equals the near zone: ∫₀^∞ exp(−x⁴) dx = Γ(5/4)."""


def degree_operator(values: Grid) -> Grid:
    """Multiply each degree of a field by n, by quadrature (Sjöberg 2009, eq. 41).

        Σₙ n fₙ = −∬ (f − f(P)) / sin³(ψ/2) dσ / 16π

    ``values`` holds f at the cell centres of a global grid, in any unit, and so does
    the result. A near zone of radius ψ₀ contributes

        −ψ₀/4 · ∇²f

    This is eq. 45 for any field, where the paper has f = T². The paper prints only
    half of the term T (Tₓₓ + Tᵧᵧ) of that Laplacian.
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
    cell_areas = 4 * np.pi * grids.area_weights(rows)[:, :1]
    value_spectra = scipy.fft.rfft(values)

    integral = np.empty_like(values)
    for row in range((rows + 1) // 2):
        # The kernel is even in longitude, so its spectra are real.
        kernel = _far_zone_kernel(row, lat, cell_areas, width)
        kernel_spectra = scipy.fft.rfft(kernel).real

        # The row's mirror image in the equator has the mirrored kernel.
        spectra_by_row = [(row, kernel_spectra), (rows - 1 - row, kernel_spectra[::-1])]
        for target_row, spectra in spectra_by_row:
            # i is the row that is summed over, and m the wavenumber in longitude.
            summed_spectrum = np.einsum("im,im->m", spectra, value_spectra)
            weighted_sum = scipy.fft.irfft(summed_spectrum, columns)

            # Subtract f(P) times the sum of the kernel, which is its wavenumber 0.
            total_weight = spectra[:, 0].sum()
            integral[target_row] = weighted_sum - total_weight * values[target_row]
    return integral


def _far_zone_kernel(row: int, lat: Array, cell_areas: Array, width: float) -> Grid:
    """Return dσ / sin³(ψ/2) of every cell, times the weight of the far zone.

    P is the first cell of ``row``. ``lat`` holds the latitudes of the rows and
    ``width`` is that of the near zone, in radians. ``cell_areas`` is a column of the
    areas dσ on the unit sphere.
    """
    cell_size = np.pi / lat.size
    lon_difference = np.arange(2 * lat.size) * cell_size

    # The haversine formula gives sin²(ψ/2).
    lat_haversine = np.sin((lat - lat[row]) / 2)[:, None] ** 2
    lon_haversine = np.sin(lon_difference / 2) ** 2
    haversine = lat_haversine + np.cos(lat[row]) * np.cos(lat)[:, None] * lon_haversine

    # An infinite distance gives the cell of P itself no weight.
    haversine[row, 0] = np.inf
    kernel = cell_areas / (haversine * np.sqrt(haversine))

    # Apply the weight 1 − exp(−(ψ/w)⁴), with the chord for ψ. Far rows keep weight 1.
    near_rows = slice(max(row - _NEAR_ZONE_ROWS, 0), row + _NEAR_ZONE_ROWS + 1)
    chord_squared = 4 * haversine[near_rows]
    kernel[near_rows] *= -np.expm1(-((chord_squared / width**2) ** 2))
    return kernel


def _laplacian(values: Grid) -> Grid:
    """Return the Laplacian of a global grid on the unit sphere, by differences.

        ∇²f = ∂/∂φ (cos φ ∂f/∂φ) / cos φ + ∂²f/∂λ² / cos²φ

    φ is the latitude and λ the longitude. Each cell draws on its four neighbours.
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

    return (lat_term + lon_term) / cell_size**2
