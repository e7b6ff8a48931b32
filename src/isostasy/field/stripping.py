"""Topographic and stripping corrections: what makes everything above the Moho one uniform crust.

Each correction is a potential to be *added* to the observed one (Tenzer and Bagherbandi 2012, section 4).
"""

from dataclasses import dataclass, fields, replace
from typing import Annotated, NamedTuple

import numpy as np

from isostasy.body import Body
from isostasy.errors import InputError
from isostasy.field import equivalent
from isostasy.field.crust import (
    CRYSTALLINE,
    HARD_SEDIMENTS,
    MANTLE,
    SOFT_SEDIMENTS,
    Crust,
)
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import Field, Layer, layer_potential
from isostasy.field.gravity import GravityModel
from isostasy.field.relief import Cover, Relief
from isostasy.field.synthesis import Quantity
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import MGAL

# Seawater of Gladkikh and Tenzer (2011): kg/m³ at the surface, then per m and per m² of depth.
SEAWATER = (1027.91, 0.00637 * 0.7595, 0.00637 * -4.3984e-6)


class Densities(NamedTuple):
    """In kg/m³. Without a density of ``water``, seawater gets denser with depth."""

    crust: float
    ice: float
    water: float | None

    @property
    def seawater(self) -> tuple[float, ...]:
        """The polynomial in depth."""
        return SEAWATER if self.water is None else (self.water,)


class Switches(NamedTuple):
    """Which corrections to make. ``sediments`` is ``crust1``, ``crust2`` or ``none``."""

    topography: bool
    bathymetry: bool
    ice: bool
    sediments: str


class Corrections(NamedTuple):
    """The potentials of the four corrections, with zeros for those switched off."""

    topography: Coefficients
    bathymetry: Coefficients
    ice: Coefficients
    sediments: Coefficients

    @property
    def total(self) -> Coefficients:
        """Their sum."""
        return self.topography + self.bathymetry + self.ice + self.sediments


@dataclass(frozen=True, eq=False)
class Potentials:
    """Every correction that can be switched on."""

    topography: Annotated[Coefficients, "1", "topography correction"]
    bathymetry: Annotated[Coefficients, "1", "bathymetry correction"]
    ice: Annotated[Coefficients, "1", "ice correction"]
    crust1_soft: Annotated[
        Coefficients, "1", "correction for the soft sediments of CRUST1.0"
    ]
    crust1_hard: Annotated[
        Coefficients, "1", "correction for the hard sediments of CRUST1.0"
    ]
    crust1_crystalline: Annotated[
        Coefficients, "1", "correction for the crystalline crust of CRUST1.0"
    ]
    crust2_soft: Annotated[
        Coefficients, "1", "correction for the soft sediments of CRUST2.0"
    ]
    crust2_hard: Annotated[
        Coefficients, "1", "correction for the hard sediments of CRUST2.0"
    ]
    crust2_crystalline: Annotated[
        Coefficients, "1", "correction for the crystalline crust of CRUST2.0"
    ]

    @property
    def relief(self) -> Coefficients:
        """The potential of the rock, ice and water, which the first three corrections remove."""
        return -(self.topography + self.bathymetry + self.ice)

    def sediments(self, source: str) -> tuple[Coefficients, Coefficients]:
        """The soft and the hard sediments of ``crust1``, ``crust2`` or ``none``."""
        if source == "none":
            return np.zeros_like(self.ice), np.zeros_like(self.ice)
        return (
            (self.crust1_soft, self.crust1_hard)
            if source == "crust1"
            else (self.crust2_soft, self.crust2_hard)
        )

    def with_sediments(self, correction: Coefficients) -> "Potentials":
        """With one correction in place of the sediments of both crustal models."""
        none = np.zeros_like(correction)
        return replace(
            self,
            crust1_soft=correction,
            crust1_hard=none,
            crust2_soft=correction,
            crust2_hard=none,
        )

    def on_sphere(self, geometry: Geometry, body: Body) -> "Potentials":
        """For the formulas that know only the sphere: see `equivalent.on_sphere`."""
        return Potentials(
            *(
                equivalent.on_sphere(potential, geometry, body)
                for potential in vars(self).values()
            )
        )

    def select(self, switches: Switches) -> Corrections:
        """The corrections that are switched on."""
        soft, hard = self.sediments(switches.sediments)
        return Corrections(
            self.topography * switches.topography,
            self.bathymetry * switches.bathymetry,
            self.ice * switches.ice,
            soft + hard,
        )


def compute_potentials(
    relief: Relief,
    crust1: Crust,
    crust2: Crust,
    densities: Densities,
    lmax: int,
    tolerance: float,
    geometry: Geometry,
    body: Body,
) -> Potentials:
    """All corrections. Those of a crustal model stop at the degree that its cells resolve: 180 or 90."""
    _require_resolved(relief, lmax)

    def potential(layers: list[Layer], resolved: int = lmax) -> Coefficients:
        found = layer_potential(
            layers,
            min(lmax, resolved),
            tolerance=tolerance,
            geometry=geometry,
            body=body,
        )
        return harmonics.resize(found, lmax)

    cover = relief.cover(geometry, densities.ice, densities.seawater[0])
    return Potentials(
        *(potential(layers) for layers in surface_layers(cover, densities)),
        *(
            potential(layers, crust.tops.shape[1])
            for crust in (crust1, crust2)
            for layers in crust_layers(crust, densities.crust)
        ),
    )


def bouguer(
    relief: Relief, density: Field, lmax: int, tolerance: float, body: Body
) -> Potentials:
    """The one correction of a body without water, ice or sediments: its relief, above and below its sphere."""
    _require_resolved(relief, lmax)
    rock = layer_potential(
        [Layer(relief.surface, 0, -density)], lmax, tolerance=tolerance, body=body
    )
    return Potentials(rock, *[np.zeros_like(rock)] * (len(fields(Potentials)) - 1))


def _require_resolved(relief: Relief, lmax: int) -> None:
    if lmax > relief.resolved_degree:
        raise InputError(
            f"degree: {lmax} is above {relief.resolved_degree}, which inputs.relief resolves"
        )


def surface_layers(cover: Cover, densities: Densities) -> list[list[Layer]]:
    """The masses of the topography, bathymetry and ice corrections."""
    water, *compression = densities.seawater
    return [
        [Layer(cover.top, 0, -densities.crust)],
        [
            Layer(
                cover.water_top,
                cover.water_bottom,
                densities.crust - water,
                tuple(-term for term in compression),
            )
        ],
        [Layer(cover.ice_top, cover.ice_bottom, densities.crust - densities.ice)],
    ]


def crust_layers(crust: Crust, crust_density: float) -> list[list[Layer]]:
    """The masses of the corrections for soft sediments, hard sediments and crystalline crust."""
    tops = list(crust.tops)
    groups = (
        range(SOFT_SEDIMENTS, HARD_SEDIMENTS),
        range(HARD_SEDIMENTS, CRYSTALLINE),
        range(CRYSTALLINE, MANTLE),
    )
    return [
        [Layer(tops[i], tops[i + 1], crust_density - crust.densities[i]) for i in group]
        for group in groups
    ]


@dataclass(frozen=True, eq=False)
class CorrectionMaps:
    """The observed field, each correction, and their sum."""

    disturbance: Annotated[Grid, "mGal", "gravity disturbance"]
    topography: Annotated[Grid, "mGal", "topography correction"]
    bathymetry: Annotated[Grid, "mGal", "bathymetry correction"]
    ice: Annotated[Grid, "mGal", "ice correction"]
    sediments: Annotated[Grid, "mGal", "sediments correction"]
    refined: Annotated[Grid, "mGal", "refined gravity disturbance"]
    anomaly: Annotated[Grid, "mGal", "gravity anomaly"]
    geoid: Annotated[Grid, "m", "geoid height"]


def maps(
    observed: Coefficients, corrections: Corrections, rows: int, body: Body
) -> CorrectionMaps:
    """The fields on the body's sphere."""

    def grid(potential: Coefficients, quantity: Quantity = "disturbance") -> Grid:
        return GravityModel(potential, body.gm, body.radius).grid(quantity, rows)

    disturbances = (
        grid(potential) / MGAL
        for potential in (observed, *corrections, observed + corrections.total)
    )
    return CorrectionMaps(
        *(*disturbances, grid(observed, "anomaly") / MGAL, grid(observed, "geoid"))
    )
