"""The Moho problem on a flat Earth (Sjöberg 2009, eqs. 60-63).

As the radius grows without limit, the integral equation becomes (eq. 63)

    f = ∬ (1/δ − 1/√(δ² + T²)) dx dy

Here T is the depth of the Moho under the element dx dy, and δ is the horizontal
distance of that element from the point at which f is taken. f is −δg/(GΔρ) plus a
constant, for the gravity δg and the density contrast Δρ. Fields lie on a periodic
Cartesian grid of square cells, and are handled by Fourier transforms, written FT. The
wavenumber k is in radians per m.
"""

import numpy as np

from isostasy.body import G
from isostasy.numerics.harmonics import Array
from isostasy.numerics.iteration import Solution, iterate

# `attraction` sums a series in powers of the relief. The series ends when a term falls
# to this share of the sum, close to the rounding error, or else after this many terms.
_SERIES_TOLERANCE = 1e-12
_MAX_SERIES_TERMS = 40

# The inversion stops at this RMS change, in m, which is far below the error of taking
# the Earth as flat. Otherwise it gives up after the number of iterations below.
_DEPTH_TOLERANCE = 0.01
_MAX_ITERATIONS = 100

# Anderson's acceleration combines this many earlier steps, and keeps a grid for each.
_ANDERSON_MEMORY = 4


def attraction(depth: Array, spacing: float, density_contrast: float) -> Array:
    """Return the gravity at sea level of a Moho's relief, in m/s² (eq. 63).

    A column of crust that reaches down to T adds −GΔρ (1/δ − 1/√(δ² + T²)) dx dy to the
    gravity. The Fourier transform of that bracket is 2π (1 − exp(−kT))/k. Write
    T = D + h for the mean depth D and the relief h, expand exp(−kh) in powers of h, and
    sum over the columns. The term without h is a flat plate, which attracts equally
    everywhere, and is dropped. That leaves

        FT(δg) = −2πGΔρ exp(−kD) Σⱼ (−k)ʲ⁻¹/j! · FT(hʲ),   j = 1, 2, ...

    ``depth`` is the grid of T and ``spacing`` the size of its cells, both in m. The
    density contrast Δρ is in kg/m³. A relief that is too high for the series to
    converge within `_MAX_SERIES_TERMS` gives a wrong result, and no error.
    """
    wavenumber = _wavenumbers(depth.shape, spacing)
    mean_depth = depth.mean()
    relief = depth - mean_depth

    # The first term is the relief condensed to a sheet at the mean depth.
    factor = np.exp(-wavenumber * mean_depth)
    relief_to_exponent = relief
    term = factor * np.fft.rfft2(relief_to_exponent)
    series = term

    # Term j has the factor exp(−kD) (−k)ʲ⁻¹/j!, which is −k/j times the one before.
    for exponent in range(2, _MAX_SERIES_TERMS + 1):
        if np.abs(term).max() <= _SERIES_TOLERANCE * np.abs(series).max():
            break
        factor = factor * -wavenumber / exponent
        relief_to_exponent = relief_to_exponent * relief
        term = factor * np.fft.rfft2(relief_to_exponent)
        series = series + term

    return -2 * np.pi * G * density_contrast * np.fft.irfft2(series, depth.shape)


def invert(
    gravity: Array,
    spacing: float,
    density_contrast: float,
    mean_depth: float,
    shortest_wavelength: float,
) -> Solution:
    """Solve eq. 63 for the Moho, by successive approximation as in eq. 61.

        FT(T) ← FT(T) − exp(kD) · FT(δg − attraction of T) / (2πGΔρ)

    The bracket is the residual, the gravity that T leaves unexplained. The step turns
    it into relief by inverting the first term of `attraction`. The step is subtracted
    because an excess of gravity asks for a shallower Moho.

    The paper only scales the residual by a constant (eq. 29b). We also continue the
    residual down to the mean depth D, by exp(kD), so that short wavelengths converge as
    fast as long ones.

    Parameters
    ----------
    gravity
        The grid of δg at sea level, in m/s². Its mean is not used.
    spacing
        The size of the cells, in m.
    density_contrast
        Δρ, in kg/m³.
    mean_depth
        D, in m.
    shortest_wavelength
        The wavelength, in m, below which the Moho gets no relief. Downward
        continuation would amplify the errors there.

    Returns
    -------
    Solution
        Its ``coefficients`` are not coefficients here, but the grid of depths in m.
        Its ``steps`` are the RMS changes in m, times the root of the number of cells.
    """
    wavenumber = _wavenumbers(gravity.shape, spacing)

    # The Moho keeps its mean, at k = 0, and gets no relief at too short a wavelength.
    is_solved_for = (wavenumber > 0) & (wavenumber * shortest_wavelength <= 2 * np.pi)
    continuation = np.where(is_solved_for, np.exp(wavenumber * mean_depth), 0)
    plate_gravity_per_metre = 2 * np.pi * G * density_contrast

    def next_depth(depth: Array) -> Array:
        """Return the depth, corrected for the gravity that it leaves unexplained."""
        residual = gravity - attraction(depth, spacing, density_contrast)
        continued_spectrum = continuation * np.fft.rfft2(residual)
        residual_at_moho = np.fft.irfft2(continued_spectrum, depth.shape)
        return depth - residual_at_moho / plate_gravity_per_metre

    # `iterate` measures a step by its norm, which on a grid is the RMS times √(cells).
    return iterate(
        next_depth,
        np.full(gravity.shape, mean_depth),
        tolerance=_DEPTH_TOLERANCE * np.sqrt(gravity.size),
        limit=_MAX_ITERATIONS,
        memory=_ANDERSON_MEMORY,
    )


def _wavenumbers(shape: tuple[int, ...], spacing: float) -> Array:
    """Return k, in radians per m, of each element of a grid's real 2-D transform."""
    # The frequencies are in cycles per m, for cells of ``spacing`` m. Those to the
    # north run down a column, and those to the east along a row.
    rows, columns = shape
    north_frequency = np.fft.fftfreq(rows, spacing)
    east_frequency = np.fft.rfftfreq(columns, spacing)
    return 2 * np.pi * np.hypot(north_frequency[:, None], east_frequency)
