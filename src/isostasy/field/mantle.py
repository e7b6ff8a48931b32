"""The density structure of the mantle that is known without seismic Moho depths.

The upper mantle is made of four sets of layers: the cooling ocean plate, the
continental lithosphere, a model of seismic tomography, and any layers of the user's.
Each gets a potential of its own, so that a fit can scale it. The deep mantle is not
modelled: `low_degree_share` ascribes a share of the observed field to it.
"""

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

DIFFUSIVITY = 8e-7
"""The thermal diffusivity κ of the ocean plate, in m²/s."""

EXPANSIVITY = 3e-5
"""The thermal expansivity α of the ocean plate, in 1/K."""

TEMPERATURE_CONTRAST = 1330.0
"""How much warmer the asthenosphere is than the sea floor, ΔT, in K."""

DENSITY = 3300.0
"""The density ρ of the mantle, in kg/m³."""

ROWS = 360
"""The rows of the mantle's grids. Their 0.5° cells resolve degrees up to this too."""

# The top of the ocean plate is taken to be level, at this typical depth of the sea
# floor in m.
_PLATE_TOP_DEPTH = 4e3

# The plate is cut into this many sublayers of uniform density. More would follow its
# temperature more closely, but each adds to the forward model's work.
_SUBLAYERS = 8

# The Fourier series of the plate's temperature converges slowly near the ridge. So it
# is cut after this many terms, and younger sea floor is given this age in Myr.
_FOURIER_TERMS = 40
_YOUNGEST_AGE = 0.25

# The depths in m between which the continents' mantle has its excess density. A map of
# the base of the lithosphere takes the place of the second.
_LITHOSPHERE_TOP_DEPTH = 40e3
_LITHOSPHERE_BASE_DEPTH = 150e3

# The standard deviations, in degrees of arc, of two Gaussians that smooth the outline
# of the continents. The first softens the lithosphere's edge. The second sets how far
# inland a lithosphere with a level base reaches its full density.
_EDGE_SMOOTHING = 1
_INTERIOR_SMOOTHING = 6

# Under this depth of water in m, crust without an age no longer counts as continent.
_MARGIN_DEPTH = 3e3

# The relative error allowed in the forward model, far below that of the densities.
_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Mantle:
    """The potentials of the mantle's layers, and the outline and bed of the continents.

    Attributes
    ----------
    cooling
        The potential of `plate_layers`.
    lithosphere
        The potential of `lithosphere_layer`, to be multiplied by its excess density.
    tomography
        The potential of the anomalies of shear velocity, to be multiplied by the
        density that goes with 1% of velocity.
    own_layers
        The potential of the user's layers, whose densities are known.
    continent
        The `continent_fraction` of each cell.
    bedrock
        The height of the land, the sea floor or the bed of the ice.
    age
        The age of the sea floor. It is NaN on continents.
    """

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


class MantleData(NamedTuple):
    """The input data on the mantle, as grids of `ROWS` rows.

    Attributes
    ----------
    age
        The age of the sea floor in Myr. It is NaN on continents.
    lithosphere_depth
        The depth of the base of the lithosphere in m, if there is a map of it.
    tomography
        Layers that hold their anomaly of shear velocity, in %, in place of a density.
    user_layers
        The user's layers, with their density anomalies in kg/m³.
    """

    age: Grid
    lithosphere_depth: Grid | None = None
    tomography: Sequence[Layer] = ()
    user_layers: Sequence[Layer] = ()


def compute_potentials(
    mantle_data: MantleData,
    relief: Relief,
    plate_thickness: float,
    lmax: int,
    geometry: Geometry,
    body: Body,
) -> Mantle:
    """Compute the potential of each set of layers in the mantle, for a fit to scale.

    ``plate_thickness`` is that of the ocean plate, in m.
    """

    def potential_of(layers: Sequence[Layer]) -> Coefficients:
        """Compute a potential to ``lmax``, with zeros beyond the grids' resolution."""
        resolved_lmax = min(lmax, ROWS)
        potential = layer_potential(
            layers, resolved_lmax, tolerance=_TOLERANCE, geometry=geometry, body=body
        )
        return harmonics.resize(potential, lmax)

    surface = grids.to_rows(relief.surface, ROWS)
    continent = continent_fraction(mantle_data.age, surface)
    plate = plate_layers(mantle_data.age, plate_thickness)
    lithosphere = lithosphere_layer(continent, mantle_data.lithosphere_depth)

    # The grids of the result resolve lmax, with a whole number of cells to 1° of arc.
    cells_per_arc_degree = math.ceil(lmax / 180)
    rows = max(ROWS, 180 * cells_per_arc_degree)

    return Mantle(
        cooling=potential_of(plate),
        lithosphere=potential_of([lithosphere]),
        tomography=potential_of(mantle_data.tomography),
        own_layers=potential_of(mantle_data.user_layers),
        continent=grids.to_rows(continent, rows),
        bedrock=grids.to_rows(relief.surface - relief.ice_thickness, rows),
        age=grids.to_rows(mantle_data.age, rows),
    )


def plate_excess_temperature(age: Array, thickness: float, sublayers: int) -> Array:
    """Compute how much warmer a cooling plate is than it will be in the end, over ΔT.

    A plate of thickness a starts at the temperature of the asthenosphere, ΔT above
    that of the sea floor. Its top and its base keep those two temperatures, so it
    tends to a linear profile. At the age t and the depth z below its top, the heat
    equation with the diffusivity κ leaves the excess

        θ = (T − T_final) / ΔT = Σₖ 2/(kπ) sin(kπz/a) exp(−κ (kπ/a)² t),   k = 1, 2, ...

    In the mean over a sublayer from z₁ to z₂, 2/(kπ) sin(kπz/a) becomes

        2/(kπ)² [cos(kπz₁/a) − cos(kπz₂/a)] a/(z₂ − z₁).

    Parameters
    ----------
    age
        The ages t in Myr, along one axis.
    thickness
        The thickness a in m.
    sublayers
        The number of equally thick sublayers.

    Returns
    -------
    Array
        The mean θ of each sublayer from the top down, of shape (sublayers, ages).
    """
    # The terms k run along the first axis. Depths are in units of the thickness.
    wavenumber = np.pi * np.arange(1, _FOURIER_TERMS + 1)[:, None]
    boundaries = np.linspace(0, 1, sublayers + 1)

    # The mean of each term in each sublayer, at the ridge.
    cosines = np.cos(wavenumber * boundaries)
    top_minus_bottom = cosines[:, :-1] - cosines[:, 1:]
    initial_means = 2 / wavenumber**2 * top_minus_bottom * sublayers

    # The share of each term that is left at each age.
    age_seconds = np.maximum(age, _YOUNGEST_AGE) * MYR
    decay = np.exp(-DIFFUSIVITY * (wavenumber / thickness) ** 2 * age_seconds)

    return initial_means.T @ decay


def plate_layers(age: Grid, thickness: float) -> list[Layer]:
    """Build the density deficit of the ocean plate, as sublayers from the top down.

    The deficit is relative to a plate that has cooled completely. Thermal expansion
    turns the excess θ of `plate_excess_temperature` into

        Δρ = −ρ α ΔT θ.

    ``age`` is that of the sea floor in Myr. Where it is NaN, on continents, there is no
    deficit. ``thickness`` is in m.
    """
    is_ocean = np.isfinite(age)
    excess_temperature = plate_excess_temperature(age[is_ocean], thickness, _SUBLAYERS)
    heights = -_PLATE_TOP_DEPTH - thickness * np.linspace(0, 1, _SUBLAYERS + 1)

    # Neighbours get the very same object for the boundary between them, so the forward
    # model integrates it only once.
    boundaries = pairwise(heights)
    layers = []
    for (top, bottom), excess in zip(boundaries, excess_temperature, strict=True):
        density = np.zeros(age.shape)
        density[is_ocean] = -DENSITY * EXPANSIVITY * TEMPERATURE_CONTRAST * excess
        layers.append(Layer(top=top, bottom=bottom, density=density))
    return layers


def continent_fraction(age: Grid, surface: Grid) -> Grid:
    """Return how far each cell counts as continent, from 0 to 1.

    The fraction is 0 wherever the sea floor has an ``age`` that is not NaN. Elsewhere
    it is 1 on land, and falls linearly to 0 with the depth of the water. ``surface`` is
    the relief in m.
    """
    by_water_depth = np.clip(1 + surface / _MARGIN_DEPTH, 0, 1)
    return np.where(np.isnan(age), by_water_depth, 0.0)


def lithosphere_layer(continent: Grid, base_depth: Grid | None = None) -> Layer:
    """Build a layer with an excess density of 1 kg/m³ in the continents' mantle.

    ``continent`` is the `continent_fraction`. The layer reaches down to the base of the
    lithosphere, at ``base_depth`` in m. Without that map its base is level, and its
    density fades instead towards the thinner, warmer edges of the continents.
    """
    top = -_LITHOSPHERE_TOP_DEPTH
    outline = _smooth_fraction(continent, _EDGE_SMOOTHING)

    if base_depth is not None:
        # Where the base lies above the layer's top, the layer has no thickness.
        bottom = -np.maximum(base_depth, _LITHOSPHERE_TOP_DEPTH)
        return Layer(top=top, bottom=bottom, density=outline)

    # Squaring takes this weight from a half to a quarter at a straight margin.
    interior = _smooth_fraction(continent, _INTERIOR_SMOOTHING) ** 2
    return Layer(top=top, bottom=-_LITHOSPHERE_BASE_DEPTH, density=outline * interior)


def _smooth_fraction(fraction: Grid, width: float) -> Grid:
    """Smooth a grid by a Gaussian of ``width`` degrees of arc, and keep it in 0..1."""
    return np.clip(harmonics.smooth(fraction, width), 0, 1)


def low_degree_share(lmax: int, treatment: str, limit: int, weight: float) -> Array:
    """Return the share of each observed degree that is ascribed to the deep mantle.

    That share is removed from the observed field. With the ``limit`` L and the
    ``weight`` w, each ``treatment`` gives degree n the share

        keep      0
        remove    1 up to n = L, and 0 beyond
        taper     w exp(−(n/L)²)

    The stripping corrections stay whole, so the relief is taken to be compensated
    where the observed field is removed. The result has the shape (lmax+1, 1).
    """
    n = harmonics.degrees(lmax)
    if treatment == "keep":
        return np.zeros_like(n)
    if treatment == "remove":
        return np.where(n <= limit, 1.0, 0.0)
    return weight * np.exp(-((n / limit) ** 2))
