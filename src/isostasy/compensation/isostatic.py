"""The potential of the relief together with its compensation, and the isostatic anomalies that it leaves.

Each model compensates the same load: the mass of the rock, water and ice in a column, minus that of a column of crust
that ends at sea level. The compensation has the same mass, with the convergence of the verticals allowed for.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from isostasy.body import Body
from isostasy.compensation.shell import Shell
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import Field, Layer, layer_potential
from isostasy.field.synthesis import GeodeticPoints
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import MGAL

_TOLERANCE = 1e-6  # of the forward model and of the synthesis; it leaves errors of about 0.001 mGal


@dataclass(frozen=True, eq=False)
class Anomalies:
    """The observed gravity disturbance minus that of each model, on global grids in geodetic latitude."""

    bouguer: Annotated[
        Grid,
        "mGal",
        "Bouguer disturbance, without the rock, water and ice of the relief",
    ]
    airy: Annotated[Grid, "mGal", "isostatic disturbance of the Airy model"]
    pratt: Annotated[Grid, "mGal", "isostatic disturbance of the Pratt model"]
    flexure: Annotated[Grid, "mGal", "isostatic disturbance of an elastic shell"]
    height: Annotated[Grid, "m", "height above the ellipsoid"]


def column_mass(layers: list[Layer], body: Body) -> Grid:
    """The mass of some layers, in kg for each m² at sea level. Their fields are grids or numbers."""
    total = np.zeros(())
    for layer in layers:
        middle, half = (layer.top + layer.bottom) / 2, (layer.top - layer.bottom) / 2
        for node, weight in zip(
            *np.polynomial.legendre.leggauss(3), strict=True
        ):  # exact for seawater's polynomial
            height = middle + node * half
            density = layer.density + sum(
                term * (-height) ** k for k, term in enumerate(layer.depth_terms, 1)
            )
            total = total + weight * half * density * (1 + height / body.radius) ** 2
    return total


@dataclass(frozen=True, eq=False)
class Compensation:
    """A load in kg/m², and the ways in which it can be held up. Depths are in m.

    Attributes
    ----------
    depth, contrast
        Of the Moho under no load, and the density of the mantle minus that of the crust.
    level
        The height of the surface that bears no load: 0 on an ellipsoid, and the flattening of the geoid on a sphere.
        The Moho follows it.
    """

    body: Body
    geometry: Geometry
    lmax: int
    load: Grid
    depth: float
    contrast: float
    level: Field = 0.0

    def airy(self) -> Coefficients:
        """The potential of a root under each load."""
        return self._potential([self._root(self.load)])

    def flexure(self, shell: Shell) -> Coefficients:
        """The potential of the root that an elastic shell spreads out."""
        highest = len(self.load) // 2 - 1
        share = shell.compensated_share(harmonics.degrees(highest), self.contrast)
        # The detail beyond the highest degree keeps that degree's share, so that no thickness gives just Airy's root.
        last = share[-1, 0]
        broad = harmonics.synthesise(
            (share - last) * harmonics.analyse(self.load, highest), len(self.load)
        )
        return self._potential([self._root(last * self.load + broad)])

    def pratt(self, base: float, bed: Grid) -> Coefficients:
        """The potential of an even change of density from sea level, or from a ``bed`` below it, down to ``base``."""
        top, bottom = np.minimum(bed, self.level), self.level - base
        volume = column_mass([Layer(top, bottom, 1.0)], self.body)
        return self._potential(
            [Layer(top, bottom, -self.load / volume), self._root(0.0)]
        )

    def _root(self, load: Field) -> Layer:
        """The crust that replaces the mantle, down to where it has the mass of the load."""
        radius = self.body.radius
        cube = (
            radius + self.level - self.depth
        ) ** 3 - 3 * radius**2 * load / self.contrast
        return Layer(-self.depth, np.cbrt(cube) - radius, -self.contrast)

    def _potential(self, layers: list[Layer]) -> Coefficients:
        return layer_potential(
            layers,
            self.lmax,
            tolerance=_TOLERANCE,
            geometry=self.geometry,
            body=self.body,
        )


def anomalies(
    observed: Coefficients, models: dict[str, Coefficients], height: Grid, body: Body
) -> Anomalies:
    """The disturbance that each model leaves at a height in m. ``models`` are named as the fields of the result."""
    lon, lat = grids.centres(len(height))
    found = {}
    for name, model in models.items():
        points = GeodeticPoints(
            observed - model, body.gm, body.radius, lon, lat, height, body, _TOLERANCE
        )
        found[name] = points.disturbance / MGAL
    return Anomalies(**found, height=height)
