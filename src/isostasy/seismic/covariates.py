"""The covariates by which the picks' corrections are carried to places without picks.

A *pick* is one seismic depth of the Moho, and its *correction* is that depth less the
*prior* Moho, from gravity alone. The corrections are kriged as trend + signal + noise.
A *covariate* is a global grid on which the trend or the signal's covariance depends.
`Covariates` groups them by their role. Most are *bands*: a field of the terrain,
smoothed over some width and then standardised to zero mean and unit variance on land.

The fields, widths and thresholds are this project's choices. Depths and heights are in
km, and gravity is the gravity disturbance in mGal.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isostasy.field.relief import ICE_AS_ROCK, SEA_AS_ROCK
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Grid
from isostasy.seismic.terrain import Terrain

Bands = dict[tuple[str, int], Grid]
"""Bands by the name of their field and the width of their smoothing in degrees."""

# The standard deviations of the Gaussians that smooth each field. Zero leaves it as is.
_BAND_WIDTHS_DEG = (0, 1, 2, 5, 12)

# A band is clipped at this many standard deviations. Otherwise its values in the deep
# sea would lie far outside the range of its values at the picks.
_MAX_DEVIATIONS = 6

# This keeps a field that is constant on land from being divided by zero.
_TINY_DEVIATION = 1e-9

# The value of the trend's constant covariate. This value times its slope is the trend's
# offset. All slopes are damped alike when the trend is fitted to the corrections, so 4
# in place of 1 lets the offset be four times as large for the same penalty.
_CONSTANT_COVARIATE = 4.0

# The thickness of normal oceanic crust.
_OCEANIC_CRUST_KM = 7.0

# *Local gravity* is gravity less its smoothing over this width.
_REGIONAL_WIDTH_DEG = 3

# The width over which the variance of local gravity is taken.
_GRAVITY_VARIANCE_WIDTH_DEG = 1

# A cell counts as a trench if its local gravity is below −50 mGal and its sea floor is
# more than 3 km deep.
_TRENCH_LOW_MGAL = 50.0
_DEEP_SEA_HEIGHT_KM = -3.0

# The width over which a trench's signal is spread, to reach the land beside it.
_TRENCH_REACH_DEG = 3

# These are added to the variance of local gravity and to the *ruggedness*, the standard
# deviation of the heights in a cell, so that both logarithms stay finite at zero.
_GRAVITY_VARIANCE_FLOOR_MGAL2 = 30.0
_RUGGEDNESS_FLOOR_KM = 0.02

# The trend is made nonlinear by M random cosines of its covariates, as defined in
# `with_random_cosines`. This is M. Each cosine costs a column in the fit of the trend.
_COSINE_COUNT = 150

# The cosines' size a and length h. A larger size lets the trend bend further, and a
# shorter length, in standard deviations of the covariates, lets it bend more sharply.
_COSINE_SIZE = 4.0
_COSINE_LENGTH = 0.8

# The cosines must be the same at the picks and on the map, so their seed is fixed.
_COSINE_SEED = 1


class Covariates(NamedTuple):
    """The global grids from which the covariates of `covariance.Sites` are sampled.

    Attributes
    ----------
    trend
        The covariates of the trend. If there are any, the first is a constant.
    drift
        The covariates on which the signal depends linearly, with slopes that vary by
        region.
    correlation
        The more two places differ in these covariates, the less their signals
        correlate.
    amplitude
        The *local amplitude* is a factor on the standard deviations of the signal and
        the noise. Its logarithm is linear in these covariates, with slopes that are
        fitted to the corrections.
    amplitude_offset
        A fixed term that is added to the logarithm of the local amplitude.
    """

    trend: list[Grid]
    drift: list[Grid]
    correlation: list[Grid]
    amplitude: list[Grid]
    amplitude_offset: Grid


def stationary(shape: tuple[int, ...]) -> Covariates:
    """Return empty covariates, for plain kriging on a grid of this ``shape``."""
    return Covariates(
        trend=[],
        drift=[],
        correlation=[],
        amplitude=[],
        amplitude_offset=np.zeros(shape),
    )


def continental(terrain: Terrain, prior: Grid) -> Covariates:
    """Return the covariates of the continents, for the ``prior`` Moho in km.

    The trend's covariates are a constant, and five bands each of the prior and of eight
    fields of the terrain. Each band gets its own slope, so the picks decide how much of
    each wavelength of gravity, load and sediment the Moho follows. The *load* is the
    `rock_equivalent_height`, and ``bands["load", 2]`` is its smoothing over 2°. The
    field ``"continent"`` is the fraction of continent, as `Terrain` defines it.
    """
    # Keep this order. `with_random_cosines` deals its random numbers to the bands by
    # their position, so another order would change the result.
    derived_bands, direct_bands = _terrain_bands(terrain)
    prior_bands = _bands(terrain, {"prior": prior})
    bands = derived_bands | prior_bands | direct_bands

    # The covariance uses the Euclidean distance between two places' values of these
    # bands. Dividing each band by √5 makes that distance the RMS of the 5 differences.
    correlation_bands = [
        bands["prior", 1],
        bands["load", 2],
        bands["continent", 2],
        bands["sediments", 1],
        bands["gravity", 2],
    ]
    scaling = np.sqrt(len(correlation_bands))

    constant = np.full_like(prior, _CONSTANT_COVARIATE)
    return Covariates(
        trend=[constant, *bands.values()],
        drift=[
            bands["prior", 0],
            bands["load", 0],
            bands["sediments", 0],
            bands["gravity", 1],
        ],
        correlation=[band / scaling for band in correlation_bands],
        amplitude=[bands["ruggedness", 2], bands["prior", 1]],
        amplitude_offset=np.zeros_like(prior),
    )


def oceanic(terrain: Terrain, prior: Grid) -> Covariates:
    """Return the covariates of the oceans, for the ``prior`` Moho in km.

    There is no trend. The local amplitude is the thickness of the crystalline crust
    divided by the normal 7 km, which allows larger corrections in thicker crust. A
    thinner crust counts as 7 km, so that the amplitude cannot fall to zero. The
    signals of two places correlate less the more their bedrock differs in height,
    because a correction on an island does not hold on the deep sea floor.
    """
    # The prior is a depth below sea level, and the bedrock a height above it.
    crystalline_thickness = prior + terrain.bedrock - terrain.sediments
    at_least_normal = np.maximum(crystalline_thickness, _OCEANIC_CRUST_KM)
    return Covariates(
        trend=[],
        drift=[],
        correlation=[terrain.bedrock],
        amplitude=[],
        amplitude_offset=np.log(at_least_normal / _OCEANIC_CRUST_KM),
    )


def rock_equivalent_height(terrain: Terrain) -> Grid:
    """Return the load of the ground, the water and the ice, as km of rock.

    The water makes up for part of the rock that a basin lacks, which leaves the factor
    1 − ρ_water / ρ_rock. All bedrock below sea level is taken to lie under water, even
    where it is dry or under ice. The ice counts with ρ_ice / ρ_rock.
    """
    bedrock = terrain.bedrock
    without_ice = np.where(bedrock < 0, SEA_AS_ROCK * bedrock, bedrock)
    return without_ice + ICE_AS_ROCK * terrain.ice


# A cross-validation kriges many subsets of the picks on one terrain. The cache saves
# smoothing the same fields again for each subset.
@lru_cache(maxsize=1)
def _terrain_bands(terrain: Terrain) -> tuple[Bands, Bands]:
    """Return the bands of the eight fields that do not depend on the prior Moho.

    The first set is of three fields derived from the load and from gravity. The second
    is of five fields that the terrain gives directly. They are kept apart because
    `continental` puts the bands of the prior between them.
    """
    load = rock_equivalent_height(terrain)
    regional_gravity = harmonics.smooth(terrain.gravity, _REGIONAL_WIDTH_DEG)
    local_gravity = terrain.gravity - regional_gravity

    # Smoothing in harmonics can ring below zero, here and for the trenches.
    gravity_variance = harmonics.smooth(local_gravity**2, _GRAVITY_VARIANCE_WIDTH_DEG)
    gravity_variance = np.maximum(gravity_variance, 0)

    # Measure a trench by how far local gravity falls below −50 mGal over the deep sea.
    gravity_low = np.maximum(-local_gravity - _TRENCH_LOW_MGAL, 0)
    trenches = np.where(terrain.bedrock < _DEEP_SEA_HEIGHT_KM, gravity_low, 0)
    near_trenches = np.maximum(harmonics.smooth(trenches, _TRENCH_REACH_DEG), 0)

    # The logarithms and the root compress fields that have a few very large values.
    derived_fields = {
        "positive load": np.maximum(load, 0),
        "gravity ruggedness": np.log(gravity_variance + _GRAVITY_VARIANCE_FLOOR_MGAL2),
        "trenches": np.sqrt(near_trenches),
    }
    direct_fields = {
        "load": load,
        "gravity": terrain.gravity,
        "sediments": terrain.sediments,
        "continent": terrain.continent,
        "ruggedness": np.log(terrain.ruggedness + _RUGGEDNESS_FLOOR_KM),
    }
    return _bands(terrain, derived_fields), _bands(terrain, direct_fields)


def _bands(terrain: Terrain, fields: dict[str, Grid]) -> Bands:
    """Smooth each field over each of the five widths, and standardise it on land."""
    bands = {}
    for name, field in fields.items():
        for width in _BAND_WIDTHS_DEG:
            smoothed = harmonics.smooth(field, width) if width else field
            bands[name, width] = _standardise_on_land(smoothed, terrain)
    return bands


def _standardise_on_land(field: Grid, terrain: Terrain) -> Grid:
    """Shift and scale a field to zero mean and unit variance on land, and clip it.

    A cell is land if its weight `Terrain.land_share` is above one half, which takes in
    the shelves and coasts. All such cells count alike, whatever their area. A terrain
    without land gives no mean or variance, so the result is then zero.
    """
    is_land = terrain.land_share > 0.5
    if not is_land.any():
        return np.zeros_like(field)
    on_land = field[is_land]
    deviations = (field - on_land.mean()) / (on_land.std() + _TINY_DEVIATION)
    return np.clip(deviations, -_MAX_DEVIATIONS, _MAX_DEVIATIONS)


def with_random_cosines(trend_covariates: Array) -> Array:
    """Append random cosines of the covariates, which let the trend bend smoothly.

    These are the random Fourier features of Rahimi and Recht (2007). From the vector x
    of a point's K covariates, without the constant, they make M further ones:

        φₘ(x) = a √(2 / M) cos(ωₘ·x + bₘ)

    The size a, the length h and the number M are this module's constants, and not the
    paper's. The phases b are uniform, and the entries of the wavevectors ω are normal
    with the standard deviation 1 / (h √K). A ridge regression on the cosines then acts
    like kriging in the space of the covariates, with a Gaussian covariance function:

        Σₘ φₘ(x) φₘ(x') ≈ a² exp(−|x − x'|² / (2 h² K))

    The argument has the shape (points, 1 + K), and the result (points, 1 + K + M). An
    array without columns, of a model without a trend, is returned as it is.
    """
    if not trend_covariates.shape[1]:
        return trend_covariates
    without_constant = trend_covariates[:, 1:]
    covariate_count = without_constant.shape[1]

    generator = np.random.default_rng(_COSINE_SEED)
    normal_draws = generator.standard_normal((_COSINE_COUNT, covariate_count))
    wavevectors = normal_draws / (_COSINE_LENGTH * np.sqrt(covariate_count))
    phases = generator.uniform(0, 2 * np.pi, _COSINE_COUNT)

    cosines = np.cos(without_constant @ wavevectors.T + phases)
    scale = _COSINE_SIZE * np.sqrt(2 / _COSINE_COUNT)
    return np.hstack([trend_covariates, scale * cosines])
