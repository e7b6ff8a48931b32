"""Density structure of the upper mantle that is known without seismic Moho depths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from isostasy.body import Body
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import Layer, layer_potential
from isostasy.field.relief import Relief
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import MYR

DIFFUSIVITY = 8e-7  # m²/s
EXPANSIVITY = 3e-5  # 1/K
TEMPERATURE = 1330.0  # K, of the asthenosphere above that of the sea floor
DENSITY = 3300.0  # kg/m³

ROWS = 360
"""The mantle is modelled on 0.5° cells, which resolve that degree."""

_SEA_FLOOR = 4e3  # m; the plate's top is taken as level
_LITHOSPHERE = (
    40e3,
    150e3,
)  # m; depths of the continental anomaly, where its base is not given
_MARGIN_DEPTH = (
    3e3  # m of water under which crust without an age no longer counts as continent
)


@dataclass(frozen=True, eq=False)
class Mantle:
    """The potentials of the mantle's known structure, and the outline and bed of the continents."""

    cooling: Annotated[Coefficients, "1", "potential of the cooling ocean plate"]
    lithosphere: Annotated[
        Coefficients, "1", "potential of 1 kg/m³ in the continental lithosphere"
    ]
    tomography: Annotated[
        Coefficients, "1", "potential of 1 kg/m³ for each % of shear velocity"
    ]
    own_layers: Annotated[Coefficients, "1", "potential of exact.mantle_layers"]
    continent: Annotated[Grid, "1", "fraction of continent"]
    bedrock: Annotated[Grid, "m", "height of the bed"]
    age: Annotated[Grid, "Myr", "age of the sea floor"]


class Measured(NamedTuple):
    """What is given of the mantle, on `ROWS` rows.

    Attributes
    ----------
    age
        Of the sea floor, Myr; NaN on continents.
    base
        Depth of the base of the lithosphere, m, if it is known.
    tomography
        Layers whose density is their anomaly of shear velocity in %.
    own
        Layers of known density.
    """

    age: Grid
    base: Grid | None = None
    tomography: Sequence[Layer] = ()
    own: Sequence[Layer] = ()


def model(
    given: Measured,
    relief: Relief,
    plate_thickness: float,
    lmax: int,
    geometry: Geometry,
    body: Body,
) -> Mantle:
    """The potential of each part of the mantle, for a fit to scale."""

    def potential(layers: Sequence[Layer]) -> Coefficients:
        found = layer_potential(
            layers, min(lmax, ROWS), tolerance=1e-7, geometry=geometry, body=body
        )
        return harmonics.resize(found, lmax)

    rows = max(ROWS, 180 * math.ceil(lmax / 180))
    continent = continent_fraction(given.age, grids.to_rows(relief.surface, ROWS))
    return Mantle(
        cooling=potential(plate_layers(given.age, plate_thickness)),
        lithosphere=potential([lithosphere_layer(continent, given.base)]),
        tomography=potential(given.tomography),
        own_layers=potential(given.own),
        continent=grids.to_rows(continent, rows),
        bedrock=grids.to_rows(relief.surface - relief.ice_thickness, rows),
        age=grids.to_rows(given.age, rows),
    )


def plate_layers(age: Grid, thickness: float, count: int = 8) -> list[Layer]:
    """The density deficit of a cooling plate, relative to one that has cooled completely.

    ``age`` is in Myr, and NaN (no deficit) on continents. The temperature of a plate of thickness a
    exceeds its final value by ΔT Σₖ 2/(kπ) sin(kπz/a) exp(-κk²π²t/a²), averaged here over each sublayer.
    """
    seconds = np.maximum(age[np.isfinite(age)], 0.25) * MYR
    k = np.pi * np.arange(1, 41)[:, None]
    bounds = np.linspace(0, 1, count + 1)
    modes = 2 / k**2 * -np.diff(np.cos(k * bounds), axis=1) * count
    heat = modes.T @ np.exp(-DIFFUSIVITY * (k / thickness) ** 2 * seconds)
    layers = []
    for (top, bottom), excess in zip(
        pairwise(-_SEA_FLOOR - thickness * bounds), heat, strict=True
    ):
        density = np.zeros(age.shape)
        density[np.isfinite(age)] = -DENSITY * EXPANSIVITY * TEMPERATURE * excess
        layers.append(Layer(top, bottom, density))
    return layers


def continent_fraction(age: Grid, surface: Grid) -> Grid:
    """1 on land and shelves, falling to 0 with water depth, and 0 wherever the sea floor has an age."""
    return np.isnan(age) * np.clip(1 + surface / _MARGIN_DEPTH, 0, 1)


def lithosphere_layer(continent: Grid, base: Grid | None = None) -> Layer:
    """An excess of 1 kg/m³ in the continents' mantle, down to the ``base`` of the lithosphere in m.

    Without one, the excess has a level base and fades towards the thinner, warmer edges of the continents.
    """
    top, share = _LITHOSPHERE[0], np.clip(harmonics.smooth(continent, 1), 0, 1)
    if base is not None:
        return Layer(-top, -np.maximum(base, top), share)
    return Layer(
        -top,
        -_LITHOSPHERE[1],
        share * np.clip(harmonics.smooth(continent, 6), 0, 1) ** 2,
    )


def low_degree_share(lmax: int, treatment: str, limit: int, weight: float) -> Array:
    """The share, by degree, of the observed field that is ascribed to the deep mantle and removed.

    ``keep`` removes nothing, ``remove`` everything up to degree ``limit``, and ``taper`` the fraction
    ``weight`` times exp(-(n/limit)²). The stripping corrections stay whole, so that where the observed field
    is removed the relief is taken to be compensated.
    """
    n = harmonics.degrees(lmax)
    if treatment == "keep":
        return np.zeros_like(n)
    if treatment == "remove":
        return np.where(n <= limit, 1.0, 0.0)
    return weight * np.exp(-((n / limit) ** 2))
