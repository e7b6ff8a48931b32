"""The flat-Earth limit of the Moho problem (Sjöberg 2009, eqs. 60-63), on a periodic Cartesian grid."""

import numpy as np

from isostasy.body import G
from isostasy.numerics.harmonics import Array
from isostasy.numerics.iteration import Solution, iterate


def _wavenumbers(shape: tuple[int, ...], spacing: float) -> Array:
    north = np.fft.fftfreq(shape[0], spacing)
    east = np.fft.rfftfreq(shape[1], spacing)
    return 2 * np.pi * np.hypot(north[:, None], east)


def attraction(depth: Array, spacing: float, density_contrast: float) -> Array:
    """Gravity at sea level, m/s², of the Moho's relief about its mean depth. Lengths are in m.

    The kernel 1/δ - 1/√(δ² + T²) has the transform 2π (1 - exp(-kT))/k, summed here in powers of the relief.
    """
    k, relief = _wavenumbers(depth.shape, spacing), depth - depth.mean()
    factor, power = np.exp(-k * depth.mean()), relief
    total = term = factor * np.fft.rfft2(power)
    order = 1
    while np.abs(term).max() > 1e-12 * np.abs(total).max() and order < 40:
        order += 1
        factor, power = factor * -k / order, power * relief
        term = factor * np.fft.rfft2(power)
        total = total + term
    return -2 * np.pi * G * density_contrast * np.fft.irfft2(total, depth.shape)


def invert(
    gravity: Array,
    spacing: float,
    density_contrast: float,
    mean_depth: float,
    shortest: float,
) -> Solution:
    """Iterate eq. 61 for wavelengths above ``shortest``. The solution's ``coefficients`` are the depth grid."""
    k = _wavenumbers(gravity.shape, spacing)
    gain = np.where((k > 0) & (k * shortest <= 2 * np.pi), np.exp(k * mean_depth), 0)

    def update(depth: Array) -> Array:
        misfit = np.fft.rfft2(gravity - attraction(depth, spacing, density_contrast))
        return depth - np.fft.irfft2(gain * misfit, depth.shape) / (
            2 * np.pi * G * density_contrast
        )

    start = np.full(gravity.shape, mean_depth)
    return iterate(
        update, start, tolerance=0.01 * np.sqrt(gravity.size), limit=100, memory=4
    )
