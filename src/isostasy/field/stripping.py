"""Topographic and stripping corrections: what makes everything above the Moho one uniform crust.

Each correction is a potential to be *added* to the observed one (Tenzer and Bagherbandi 2012, section 4).
"""

from collections.abc import Mapping

import numpy as np

from isostasy.field.crust import CRYSTALLINE, HARD_SEDIMENTS, MANTLE, SOFT_SEDIMENTS, Crust
from isostasy.field.forward import Layer, layer_potential
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array

# Seawater of Gladkikh and Tenzer (2011): kg/m³ at the surface, then per m and per m² of depth.
SEAWATER = (1027.91, 0.00637 * 0.7595, 0.00637 * -4.3984e-6)


def surface_corrections(
    surface: Array,
    ice_thickness: Array,
    lmax: int,
    *,
    crust_density: float,
    ice_density: float,
    water_density: float | None,
    tolerance: float,
) -> dict[str, Array]:
    """The ``topography``, ``bathymetry`` and ``ice`` corrections.

    ``surface`` is the height in m of land, ice or sea floor. All of it below sea level counts as sea.
    Without a ``water_density``, seawater gets denser with depth.
    """
    water = SEAWATER if water_density is None else (water_density,)
    layers = {
        "topography": Layer(np.maximum(surface, 0), 0, -crust_density),
        "bathymetry": Layer(0, np.minimum(surface, 0), crust_density - water[0], tuple(-a for a in water[1:])),
        "ice": Layer(surface, surface - ice_thickness, crust_density - ice_density),
    }
    return {name: layer_potential([layer], lmax, tolerance=tolerance) for name, layer in layers.items()}


def crust_corrections(crust: Crust, lmax: int, *, crust_density: float, tolerance: float) -> dict[str, Array]:
    """The ``soft`` and ``hard`` sediment and the ``crystalline`` corrections of a crustal model.

    They stop at the degree that the model's cells resolve: 90 for CRUST2.0, 180 for CRUST1.0.
    """
    groups = {
        "soft": range(SOFT_SEDIMENTS, HARD_SEDIMENTS),
        "hard": range(HARD_SEDIMENTS, CRYSTALLINE),
        "crystalline": range(CRYSTALLINE, MANTLE),
    }
    tops, resolved = list(crust.tops), min(lmax, crust.tops.shape[1])
    corrections = {}
    for name, indices in groups.items():
        layers = [Layer(tops[i], tops[i + 1], crust_density - crust.densities[i]) for i in indices]
        corrections[name] = harmonics.resize(layer_potential(layers, resolved, tolerance=tolerance), lmax)
    return corrections


def select(
    potentials: Mapping[str, Array], *, topography: bool, bathymetry: bool, ice: bool, sediments: str
) -> dict[str, Array]:
    """The four corrections as configured, with zeros for those switched off."""
    zero = np.zeros_like(potentials["topography"])
    switches = {"topography": topography, "bathymetry": bathymetry, "ice": ice}
    chosen = {name: potentials[name] if on else zero for name, on in switches.items()}
    if sediments == "none":
        return chosen | {"sediments": zero}
    return chosen | {"sediments": potentials[f"{sediments}_soft"] + potentials[f"{sediments}_hard"]}
