"""Sediments that are given by their thickness alone, and whose density follows from their compaction."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from isostasy.body import Body
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import Layer, layer_potential
from isostasy.numerics.harmonics import Coefficients, Grid

# The bounds of the sublayers, as shares of the thickness. They are thinnest at the top, where the density changes most.
_BOUNDS = (0.0, 0.12, 0.3, 0.58, 1.0)
_TOLERANCE = 1e-5  # of the forward model; the density is far less certain


class Compaction(NamedTuple):
    """Athy's law: the porosity at a depth z below the top of the sediments is φ₀ exp(-z / decay).

    The ``decay`` is in m, and the densities of the grains and of the water in the pores are in kg/m³.
    """

    surface_porosity: float
    decay: float
    grain_density: float
    water_density: float

    def mean_density(self, top: Grid, bottom: Grid) -> Grid:
        """The mean between two depths in m below the top of the sediments."""
        thickness = np.maximum(bottom - top, 1e-6) / self.decay
        porosity = (
            self.surface_porosity
            * np.exp(-top / self.decay)
            * -np.expm1(-thickness)
            / thickness
        )
        return self.grain_density - (self.grain_density - self.water_density) * porosity


@dataclass(frozen=True, eq=False)
class Sediments:
    """The sediments of ``inputs.sediments``, and the correction that turns them into crust."""

    sediment_thickness: Annotated[Grid, "m", "thickness of the sediments"]
    sphere: Annotated[Coefficients, "1", "sediments correction on the sphere"]
    ellipsoid: Annotated[Coefficients, "1", "sediments correction on the ellipsoid"]

    def correction(self, geometry: Geometry) -> Coefficients:
        """The potential to add to the observed one."""
        return self.sphere if geometry == "sphere" else self.ellipsoid


def model(
    thickness: Grid,
    bed: Grid,
    law: Compaction,
    crust_density: float,
    lmax: int,
    body: Body,
) -> Sediments:
    """Sediments of a thickness, whose top is the height ``bed`` of the ground, the sea floor or the ice's base."""
    depths = [share * thickness for share in _BOUNDS]
    heights = [bed - depth for depth in depths]
    layers = [
        Layer(top, bottom, crust_density - law.mean_density(upper, lower))
        for (top, bottom), (upper, lower) in zip(
            pairwise(heights), pairwise(depths), strict=True
        )
    ]
    return Sediments(
        thickness,
        sphere=layer_potential(
            layers, lmax, tolerance=_TOLERANCE, geometry="sphere", body=body
        ),
        ellipsoid=layer_potential(
            layers, lmax, tolerance=_TOLERANCE, geometry="ellipsoid", body=body
        ),
    )
