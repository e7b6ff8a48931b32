"""The local coherence of the Bouguer field with the topography, in bands of degree.

The *coherence* of two fields is their squared correlation at one wavelength:

    γ² = (cross-power)² / (power of the topography · power of the Bouguer field)

The *coherency* γ is minus the correlation, so that it is positive where a deficit of
mass lies under high ground. To map it, the powers must belong both to a range of
degrees and to a place. These *local powers* are found in three steps:

1. Filter both fields to a *band*, with a Gaussian in the logarithm of the degree.
2. Multiply the filtered fields at each point. That product swings with the wave, like
   cos². So add the product of their slopes, scaled to swing like sin² with the same
   amplitude. The sum then shows the wave's strength, and not its phase.
3. Average the products over a Gaussian *window* around each place. The window's
   width is proportional to the band's wavelength.

The widths and limits below are this project's choices. Logarithms are natural.
"""

from typing import NamedTuple

import numpy as np

from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid, Mesh

# The centre of the first band. Below this degree, the field is the deep mantle's.
_LOWEST_DEGREE = 10.0

# The step from one band to the next, and the standard deviation of a band's filter,
# both in log degree. Wider bands scatter less, but blur the fall of the coherence.
_BAND_STEP = 0.22
_BAND_WIDTH = 0.22

# A band is cut this many standard deviations above its centre, where little is left of
# it, so that the low bands need only small transforms.
_BAND_REACH = 4

# Every filter is tapered to zero over this share of the degrees, at the top of the
# field's spectrum. A sharp end would ring.
_TAPER_SHARE = 0.15

# The standard deviation of a band's window, in radians, is this over the band's degree.
# That is about half of the wavelength 2π/n. A wider window gives estimates that scatter
# less, but blurs the map.
_WINDOW_WIDTH_TIMES_DEGREE = 3.0

# A window's spectrum is cut at the degree that is this number over the window's
# standard deviation in radians. The spectrum has fallen to about 1e-8 there, and a cut
# any sooner would ring around strong loads.
_WINDOW_REACH = 6

# Rounding can leave a power a little below zero where there is none. So a local power
# is at least this share of its greatest value.
_POWER_FLOOR = 1e-7

# These are added to powers, so that a field of zeros causes no division by zero.
_TINY_LOCAL_POWER = 1e-20
_TINY_DEGREE_POWER = 1e-30


class Band(NamedTuple):
    """The local powers of the topography and the Bouguer field in one band.

    Attributes
    ----------
    degree
        The geometric mean of the band's degrees, weighted by the topography's power.
    spread
        The standard deviation of log degree about that mean. `forsyth.predict` needs
        it because the stiffness of a plate varies with the degree within the band.
    topography_power, bouguer_power, cross_power
        Global grids, in the square of the unit of the two fields.
    """

    degree: float
    spread: float
    topography_power: Grid
    bouguer_power: Grid
    cross_power: Grid

    @property
    def coherency(self) -> Grid:
        """The coherency, positive where a deficit of mass lies under high ground."""
        return -self.cross_power / np.sqrt(self.topography_power * self.bouguer_power)


def split_into_bands(
    topography: Coefficients, bouguer: Coefficients, rows: int
) -> list[Band]:
    """Return the local powers in each band, from the lowest degree to the highest.

    The two fields must have the same unit and the same highest degree. The powers are
    global grids with ``rows`` rows.
    """
    lmax = harmonics.max_degree(topography)

    # The centres are evenly spaced in log degree, and end where the taper begins. The
    # first is no higher than lmax/3, so that even a low lmax gives several bands.
    first = np.log(min(_LOWEST_DEGREE, lmax / 3))
    last = np.log((1 - _TAPER_SHARE) * lmax)
    count = round((last - first) / _BAND_STEP) + 1

    bands = []
    for log_centre in np.linspace(first, last, count):
        band_topography = _band_pass(topography, log_centre)
        band_bouguer = _band_pass(bouguer, log_centre)
        bands.append(_measure_band(band_topography, band_bouguer, rows))
    return bands


def _band_pass(field: Coefficients, log_centre: float) -> Coefficients:
    """Filter a field to the band whose centre is at this logarithm of the degree.

    The result ends `_BAND_REACH` standard deviations above the centre, or at the
    field's highest degree if that is lower.
    """
    lmax = harmonics.max_degree(field)
    # Degree 0 has no logarithm. It is counted as degree 1, and both get a gain of zero
    # below, since an observed gravity field has nothing to compare before degree 2.
    n = harmonics.degrees(lmax).clip(min=1)
    gaussian = np.exp(-((np.log(n) - log_centre) ** 2) / (2 * _BAND_WIDTH**2))

    # The taper is 1 up to the top `_TAPER_SHARE` of the degrees. Across those degrees
    # it falls as a squared sine, to reach 0 at degree lmax + 1.
    share_below_top = 1 - n / (lmax + 1)
    taper_position = np.minimum(share_below_top / _TAPER_SHARE, 1)
    taper = np.sin(np.pi / 2 * taper_position) ** 2

    gain = np.where(n > 1, gaussian * taper, 0)
    cut_degree = int(np.exp(log_centre + _BAND_REACH * _BAND_WIDTH))
    return harmonics.resize(field * gain, min(lmax, cut_degree))


def _measure_band(topography: Coefficients, bouguer: Coefficients, rows: int) -> Band:
    """Return the local powers of two fields that are already filtered to a band.

    The powers are global grids with ``rows`` rows.
    """
    lmax = harmonics.max_degree(topography)
    degree, spread = _mean_degree_and_spread(topography)
    window_width = _WINDOW_WIDTH_TIMES_DEGREE / degree

    # The product of two fields reaches twice their degree. The mesh must give its
    # coefficients without aliasing, as far as the window lets them pass.
    window_lmax = min(int(_WINDOW_REACH / window_width), 2 * lmax)
    mesh = Mesh.alias_free(2 * lmax, window_lmax)

    # To average over a Gaussian of this standard deviation, in radians, is to multiply
    # each degree by this factor.
    n = harmonics.degrees(window_lmax)
    window = np.exp(-n * (n + 1) * window_width**2 / 2)

    def local_product(first: Array, second: Array) -> Grid:
        """Average value·value + slope·slope of two `_values_and_slopes` locally."""
        product = np.sum(first * second, axis=0)
        coefficients = harmonics.analyse(product, window_lmax, mesh)
        return harmonics.synthesise(coefficients * window, rows)

    topography_waves = _values_and_slopes(topography, mesh)
    bouguer_waves = _values_and_slopes(bouguer, mesh)
    topography_power = local_product(topography_waves, topography_waves)
    bouguer_power = local_product(bouguer_waves, bouguer_waves)
    cross_power = local_product(topography_waves, bouguer_waves)

    # Despite rounding, keep the powers positive and the coherency between −1 and 1.
    topography_power = _keep_positive(topography_power)
    bouguer_power = _keep_positive(bouguer_power)
    greatest_cross_power = np.sqrt(topography_power * bouguer_power)
    cross_power = np.clip(cross_power, -greatest_cross_power, greatest_cross_power)

    return Band(
        degree=degree,
        spread=spread,
        topography_power=topography_power,
        bouguer_power=bouguer_power,
        cross_power=cross_power,
    )


def _mean_degree_and_spread(field: Coefficients) -> tuple[float, float]:
    """Return a field's geometric mean degree, and the standard deviation of log degree.

    Both are weighted by the field's power. The topography's power falls with the
    degree, so its mean degree in a band lies below the centre of the filter.
    """
    # Degree 0 has no logarithm, and is counted as degree 1. A band has no power there.
    n = harmonics.degrees(harmonics.max_degree(field))[:, 0]
    log_degree = np.log(n.clip(min=1))
    weights = harmonics.power(field) + _TINY_DEGREE_POWER

    mean = np.average(log_degree, weights=weights)
    variance = np.average((log_degree - mean) ** 2, weights=weights)
    return np.exp(mean), np.sqrt(variance)


def _values_and_slopes(field: Coefficients, mesh: Mesh) -> Array:
    """Return a field's values and its northward and eastward slopes, stacked.

    The slopes are per radian. Before they are taken, the coefficients of each degree n
    are divided by the wavenumber √(n(n+1)). Over the sphere, the mean squares of the
    two slopes then add up to that of the values. The result has the shape
    (3, rows, columns), with the rows and columns of the mesh.
    """
    # Degree 0 has no slope. It is counted as degree 1 only to avoid a division by zero.
    n = harmonics.degrees(harmonics.max_degree(field)).clip(min=1)
    values = harmonics.synthesise(field, mesh)
    northward, eastward = harmonics.slopes(field / np.sqrt(n * (n + 1)), mesh)
    return np.stack([values, northward, eastward])


def _keep_positive(power: Grid) -> Grid:
    """Raise a local power to a small positive floor, wherever it is below that."""
    return np.maximum(power, _POWER_FLOOR * power.max() + _TINY_LOCAL_POWER)
