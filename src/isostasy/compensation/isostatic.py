"""The potential of three models of compensation, and the anomalies that they leave.

The models are Airy's, Pratt's and an elastic shell. Each compensates the same *load*:
the mass of the rock, water and ice in a column, minus that of a column of crust that
ends at sea level. The compensation is a deficit of the same mass, with the convergence
of the verticals allowed for.

The potentials here come from the forward model, `forward.layer_potential`. Each is that
of a negative mass under a mountain, and so is added to the potential of the relief. The
module `airy` differs: its series for the compensation has the opposite sign, and is
subtracted. All potentials are dimensionless coefficients, and R is the body's radius.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from isostasy.body import Body
from isostasy.compensation.shell import Shell
from isostasy.field import synthesis
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import Field, Layer, layer_potential
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import MGAL

# The forward model and the synthesis each approximate a power of the radius by a series
# in the height. This is the relative error allowed in those series. It leaves errors of
# about 0.001 mGal.
_TOLERANCE = 1e-6

# With three nodes, Gauss-Legendre quadrature gives the mass of a column exactly if the
# density is at most cubic in the depth. That of seawater is quadratic.
_QUADRATURE_NODES = 3


@dataclass(frozen=True, eq=False)
class Anomalies:
    """The observed gravity disturbance and anomaly, less the attraction of each model.

    The fields are global grids in geodetic latitude. The model of ``bouguer`` is the
    relief alone, and the other three add its compensation. ``height`` is where all are
    evaluated.
    """

    bouguer: Annotated[
        Grid,
        "mGal",
        "Bouguer disturbance, without the rock, water and ice of the relief",
    ]
    airy: Annotated[Grid, "mGal", "isostatic disturbance of the Airy model"]
    pratt: Annotated[Grid, "mGal", "isostatic disturbance of the Pratt model"]
    flexure: Annotated[Grid, "mGal", "isostatic disturbance of an elastic shell"]
    height: Annotated[Grid, "m", "height above the ellipsoid"]
    bouguer_anomaly: Annotated[
        Grid,
        "mGal",
        "Bouguer anomaly, without the rock, water and ice of the relief",
    ]
    airy_anomaly: Annotated[Grid, "mGal", "isostatic anomaly of the Airy model"]
    pratt_anomaly: Annotated[Grid, "mGal", "isostatic anomaly of the Pratt model"]
    flexure_anomaly: Annotated[Grid, "mGal", "isostatic anomaly of an elastic shell"]


def column_mass(layers: list[Layer], body: Body) -> Grid:
    """Return the mass of some layers, in kg for each m² at sea level.

        Σ ∫ ρ(z) (1 + z/R)² dz

    The sum is over the layers, ρ is the density, and z is the height, from a layer's
    bottom to its top. So a layer whose top lies below its bottom counts as negative.
    The layers' fields must be grids or numbers, and not coefficients.
    """
    # The nodes run from −1 at a layer's bottom to 1 at its top.
    nodes, weights = np.polynomial.legendre.leggauss(_QUADRATURE_NODES)
    mass = np.zeros(())
    for layer in layers:
        middle = (layer.top + layer.bottom) / 2
        half_thickness = (layer.top - layer.bottom) / 2
        for node, weight in zip(nodes, weights, strict=True):
            height = middle + node * half_thickness
            density = _density_at(layer, depth=-height)
            area_ratio = (1 + height / body.radius) ** 2
            mass = mass + weight * half_thickness * density * area_ratio
    return mass


def _density_at(layer: Layer, depth: Field) -> Field:
    """Return a layer's density, in kg/m³, at a depth d below sea level in m.

    It is the layer's ``density`` plus a₁ d + a₂ d² + ..., with its ``depth_terms`` aₖ.
    """
    increase = sum(
        coefficient * depth**exponent
        for exponent, coefficient in enumerate(layer.depth_terms, start=1)
    )
    return layer.density + increase


@dataclass(frozen=True, eq=False)
class Compensation:
    """A load, and the three ways in which it can be held up.

    Attributes
    ----------
    body, lmax
        The body, and the highest degree of the potentials.
    geometry
        The shape of sea level, from which heights count: ``"sphere"`` or
        ``"ellipsoid"``.
    load
        The mass that is to be held up, in kg for each m² at sea level, on a global
        grid. It is negative at sea.
    normal_depth
        The depth of the Moho below ``level`` where there is no load, in m.
    density_contrast
        The density of the mantle minus that of the crust, in kg/m³.
    level
        The height, in m, that the surface has where there is no load. It is 0 on an
        ellipsoid. If a flattened body is modelled on a sphere, its equatorial bulge
        must not count as a load. ``level`` is then a grid of the height of the
        flattened geoid above the sphere, and the Moho is given the same flattening.
    """

    body: Body
    geometry: Geometry
    lmax: int
    load: Grid
    normal_depth: float
    density_contrast: float
    level: Field = 0.0

    def models(
        self, relief: Coefficients, pratt_depth: float, bed: Grid, shell: Shell
    ) -> dict[str, Coefficients]:
        """Return the potential of the ``relief``, alone and with each compensation.

        The other arguments are those of `pratt` and `flexure`.
        """
        return {
            "bouguer": relief,
            "airy": relief + self.airy(),
            "pratt": relief + self.pratt(pratt_depth, bed),
            "flexure": relief + self.flexure(shell),
        }

    def airy(self) -> Coefficients:
        """Return the potential of Airy's compensation: a root right under each load."""
        return self._potential([self._root(self.load)])

    def flexure(self, shell: Shell) -> Coefficients:
        """Return the potential of the root that an elastic shell spreads out.

        At each degree the root balances only the share of the load that the shell does
        not bear itself, which is `Shell.compensated_share`. The shell must have one
        thickness everywhere.
        """
        # The load is analysed up to a degree N for which its grid has more than 2N
        # rows. `harmonics.analyse` can then use quadrature, and need not resample.
        rows = len(self.load)
        resolved_degree = rows // 2 - 1
        n = harmonics.degrees(resolved_degree)
        share = shell.compensated_share(n, self.density_contrast)

        # ``share`` holds the share Cₙ of each degree n, in an array of one column. The
        # grid also has detail beyond degree N. To drop that detail would keep a shell
        # without thickness from giving exactly Airy's root. So the whole grid is scaled
        # by the last share, C_N, and each degree up to N is then adjusted to its own:
        #     compensated load = C_N load + Σₙ (Cₙ − C_N) loadₙ
        # loadₙ is the load's part of degree n.
        last_share = share[-1, 0]
        load_coefficients = harmonics.analyse(self.load, resolved_degree)
        adjustment = (share - last_share) * load_coefficients
        adjustment_grid = harmonics.synthesise(adjustment, rows)
        compensated_load = last_share * self.load + adjustment_grid

        return self._potential([self._root(compensated_load)])

    def pratt(self, compensation_depth: float, bed: Grid) -> Coefficients:
        """Return the potential of Pratt's compensation: a lighter column under a load.

        The density of each column is lowered evenly, so that the column loses the mass
        of its load. The column's bottom lies at ``compensation_depth``, in m below
        ``level``. Its top is the lower of ``level`` and ``bed``, which is the height in
        m of the rock's surface under any water or ice. The rock above ``level``, the
        water and the ice belong to the load, and keep their densities.
        """
        top = np.minimum(bed, self.level)
        bottom = self.level - compensation_depth

        # The volume of a column is its mass at a density of 1.
        volume = column_mass([Layer(top, bottom, density=1.0)], self.body)
        columns = Layer(top, bottom, density=-self.load / volume)

        # The Moho has no root in this model, but still follows the level. This layer is
        # that relief of the Moho, and is empty where the level is 0.
        unloaded_moho = self._root(load=0.0)
        return self._potential([columns, unloaded_moho])

    def _root(self, load: Field) -> Layer:
        """Return the layer in which crust displaces enough mantle to balance a load.

            Δρ (r₀³ − r³) / 3 = R² load

        The two sides are the masses of the root's deficit and of the load, per unit of
        solid angle. r is the radius of the Moho, r₀ = R + level − normal depth is its
        radius under no load, and Δρ is the density contrast.

        The layer has the density −Δρ, and reaches from the constant depth
        ``normal_depth`` down to the Moho. Its top does not follow ``level``, so the
        layer holds the Moho's flattening as well as the root. Where the Moho is
        shallower than that top, as at sea, the layer is upside down. Its mass then
        counts with the opposite sign, and is an excess.
        """
        radius = self.body.radius
        unloaded_radius = radius + self.level - self.normal_depth
        moho_radius = np.cbrt(
            unloaded_radius**3 - 3 * radius**2 * load / self.density_contrast
        )
        moho_height = moho_radius - radius
        return Layer(
            top=-self.normal_depth, bottom=moho_height, density=-self.density_contrast
        )

    def _potential(self, layers: list[Layer]) -> Coefficients:
        """Compute the potential of some layers with the forward model."""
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
    """Return the disturbance and the anomaly that each model leaves.

        disturbance = δg − A,    anomaly = Δg − A

    δg is the observed gravity disturbance, Δg the observed free-air anomaly, and A the
    model's attraction. As in a survey's reductions, the anomaly leaves out the
    *indirect effect*, which is that removing the masses would move the geoid.

    ``observed`` is the disturbing potential. ``models`` holds the relief's potential
    under ``"bouguer"``, and its sum with each compensation under ``"airy"``,
    ``"pratt"`` and ``"flexure"``. All refer to the body's GM and radius. They are
    evaluated on the global grid ``height``, in m above the ellipsoid.
    """
    points = synthesis.on_cells(observed, height, body, _TOLERANCE)
    anomaly_less_disturbance = (points.anomaly - points.disturbance) / MGAL

    maps = {}
    for name, model in models.items():
        maps[name] = disturbance_map(observed - model, height, body)
        maps[f"{name}_anomaly"] = maps[name] + anomaly_less_disturbance
    return Anomalies(**maps, height=height)


def disturbance_map(potential: Coefficients, height: Grid, body: Body) -> Grid:
    """Map a potential's disturbance in mGal, at heights in m above the ellipsoid."""
    points = synthesis.on_cells(potential, height, body, _TOLERANCE)
    return points.disturbance / MGAL
