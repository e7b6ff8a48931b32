"""The fields by which the picks' corrections are carried to places without picks. Depths and heights are in km."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isostasy.field.relief import ICE_AS_ROCK, SEA_AS_ROCK
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Grid
from isostasy.seismic.terrain import Terrain

Bands = dict[tuple[str, int], Grid]
"""Fields by their name and by the width in degrees over which they are smoothed."""

_WIDTHS = (0, 1, 2, 5, 12)
_MOST_DEVIATIONS = 6  # a standardised field is cut off here, so that the deep sea does not lie far outside all picks
_OCEANIC_CRUST = 7.0  # its normal thickness
_DEEP_SEA = -3.0
_TRENCH_MGAL = (
    50.0  # a local low of gravity in the deep sea counts as a trench beyond this
)
# These floors keep the logarithms of flat places from standing out.
_LEAST_GRAVITY_VARIANCE = 30.0  # mGal²
_LEAST_RUGGEDNESS = 0.02
_CONSTANT = 4.0  # the covariate of the mean misfit; it is larger than the others, so that its prior is that much wider

_WAVE_COUNT = 150
_WAVE_SIZE = 4.0
_WAVE_LENGTH = 0.8  # in standard deviations of the covariates


class Covariates(NamedTuple):
    """The grids from which those of `covariance.Sites` are sampled."""

    trend: list[Grid]
    drift: list[Grid]
    likeness: list[Grid]
    roughness: list[Grid]
    offset: Grid


def load(terrain: Terrain) -> Grid:
    """The height of the rock that would weigh as much as the ground, the water and the ice."""
    rock_height = np.where(
        terrain.bedrock < 0, SEA_AS_ROCK * terrain.bedrock, terrain.bedrock
    )
    return rock_height + ICE_AS_ROCK * terrain.ice


def none(like: Grid) -> Covariates:
    """Those of kriging alone."""
    return Covariates(
        trend=[], drift=[], likeness=[], roughness=[], offset=np.zeros_like(like)
    )


def continental(terrain: Terrain, prior: Grid) -> Covariates:
    """The trend is a linear filter of nine fields in five bands.

    So the picks decide how much of each wavelength of gravity, load and sediment the Moho really follows.
    """
    derived, given = _fixed_bands(terrain)
    bands = derived | _bands(terrain, {"prior": prior}) | given
    alike = [
        ("prior", 1),
        ("load", 2),
        ("continent", 2),
        ("sediments", 1),
        ("gravity", 2),
    ]
    return Covariates(
        trend=[np.full_like(prior, _CONSTANT), *bands.values()],
        drift=[
            bands["prior", 0],
            bands["load", 0],
            bands["sediments", 0],
            bands["gravity", 1],
        ],
        likeness=[bands[key] / np.sqrt(len(alike)) for key in alike],
        roughness=[bands["ruggedness", 2], bands["prior", 1]],
        offset=np.zeros_like(prior),
    )


def oceanic(terrain: Terrain, prior: Grid) -> Covariates:
    """Errors at sea grow with the crust's thickness, and what holds on an island does not on the deep floor."""
    crystalline = prior + terrain.bedrock - terrain.sediments
    relative_thickness = np.maximum(crystalline, _OCEANIC_CRUST) / _OCEANIC_CRUST
    return Covariates(
        trend=[],
        drift=[],
        likeness=[terrain.bedrock],
        roughness=[],
        offset=np.log(relative_thickness),
    )


def _bands(terrain: Terrain, sources: dict[str, Grid]) -> Bands:
    """Each field at five wavelengths, standardised on land."""
    land = terrain.land_share > 0.5

    def standardised(field: Grid) -> Grid:
        if not land.any():
            return np.zeros_like(field)
        on_land = field[land]
        deviations = (field - on_land.mean()) / (on_land.std() + 1e-9)
        return np.clip(deviations, -_MOST_DEVIATIONS, _MOST_DEVIATIONS)

    bands = {}
    for name, field in sources.items():
        for width in _WIDTHS:
            smoothed = harmonics.smooth(field, width) if width else field
            bands[name, width] = standardised(smoothed)
    return bands


@lru_cache(maxsize=1)  # the folds of a cross-validation share these
def _fixed_bands(terrain: Terrain) -> tuple[Bands, Bands]:
    """The bands that do not depend on the prior Moho: those that come before its own, and those that come after."""
    local_gravity = terrain.gravity - harmonics.smooth(terrain.gravity, 3)
    gravity_variance = np.maximum(harmonics.smooth(local_gravity**2, 1), 0)
    trenches = np.maximum(-local_gravity - _TRENCH_MGAL, 0) * (
        terrain.bedrock < _DEEP_SEA
    )
    near_trenches = np.maximum(harmonics.smooth(trenches, 3), 0)
    derived = {
        "relief": np.maximum(load(terrain), 0),
        "gravity ruggedness": np.log(gravity_variance + _LEAST_GRAVITY_VARIANCE),
        "trenches": np.sqrt(near_trenches),
    }
    given = {
        "load": load(terrain),
        "gravity": terrain.gravity,
        "sediments": terrain.sediments,
        "continent": terrain.continent,
        "ruggedness": np.log(terrain.ruggedness + _LEAST_RUGGEDNESS),
    }
    return _bands(terrain, derived), _bands(terrain, given)


def with_waves(trend: Array) -> Array:
    """The trend's covariates and random cosines of them, which let it bend smoothly (Rahimi and Recht 2007)."""
    if not trend.shape[1]:
        return trend
    varying = trend[:, 1:]  # all but the constant
    count = varying.shape[1]
    generator = np.random.default_rng(1)
    directions = generator.standard_normal((_WAVE_COUNT, count)) / (
        _WAVE_LENGTH * np.sqrt(count)
    )
    phases = generator.uniform(0, 2 * np.pi, _WAVE_COUNT)
    waves = np.cos(varying @ directions.T + phases)
    amplitude = _WAVE_SIZE * np.sqrt(2 / _WAVE_COUNT)
    return np.hstack([trend, amplitude * waves])
