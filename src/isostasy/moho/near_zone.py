"""Sjöberg's strongly singular integral by quadrature in space, as a check of its spectral form."""

import numpy as np
import scipy

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Mesh

_NEAR_CELLS = 1.5


def degree_operator(values: Array) -> Array:
    """Σ n fₙ = -(1/16π) ∬ (f - f_P) / sin³(ψ/2) dσ on a global grid of cell centres (eq. 41).

    The kernel is faded out around each point, and that near zone is filled by its planar limit (eqs. 43-45):
    a cap of radius ψ₀ adds ψ₀/4 times minus the Laplacian. No spherical harmonics are used.
    """
    rows, columns = values.shape
    lat, step = np.radians(Mesh.cells(rows).latitudes), np.pi / rows
    near = _NEAR_CELLS * step
    along = np.sin(np.arange(columns) * step / 2) ** 2
    area = 4 * np.pi * grids.area_weights(rows)[:, :1]
    spectra, result = scipy.fft.rfft(values), np.empty_like(values)
    for row in range((rows + 1) // 2):
        across = np.sin((lat - lat[row]) / 2)[:, None] ** 2
        square = (
            across + np.cos(lat[row]) * np.cos(lat)[:, None] * along
        )  # sin²(ψ/2), by the haversine formula
        square[row, 0] = np.inf
        kernel = area / (square * np.sqrt(square))
        close = slice(max(row - 8, 0), row + 9)
        kernel[close] *= -np.expm1(-((4 * square[close] / near**2) ** 2))
        # Along a parallel the sum is a convolution, and the mirrored row has the mirrored kernel.
        response = scipy.fft.rfft(kernel).real
        for target, weights in ((row, response), (rows - 1 - row, response[::-1])):
            weighted = scipy.fft.irfft(np.einsum("ij,ij->j", weights, spectra), columns)
            result[target] = weighted - weights[:, 0].sum() * values[target]
    cap = 0.9064024770554771 * near  # ∫ exp(-(ψ/near)⁴) dψ = Γ(5/4) near
    return -result / (16 * np.pi) - cap / 4 * _laplacian(values, lat, step)


def _laplacian(values: Array, lat: Array, step: float) -> Array:
    """Five-point differences on the unit sphere, continued over the poles."""
    cosine = np.cos(lat)[:, None]
    flux = np.diff(values, axis=0) * np.cos(lat[:-1] + step / 2)[:, None]
    north = np.diff(flux, axis=0, prepend=0, append=0) / cosine
    east = (
        np.roll(values, 1, axis=1) - 2 * values + np.roll(values, -1, axis=1)
    ) / cosine**2
    return (north + east) / step**2
