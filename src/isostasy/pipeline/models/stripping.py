"""The stripping corrections, from a job's artifacts and settings."""

from __future__ import annotations

from typing import TYPE_CHECKING

from isostasy.body import EARTH
from isostasy.field import stripping
from isostasy.field.ellipsoid import Geometry
from isostasy.field.gravity import Observed
from isostasy.field.stripping import Potentials, Switches

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings


def potentials(inputs: Artifacts, settings: Settings, geometry: Geometry) -> Potentials:
    """The potential of every correction, whether or not it is switched on."""
    degree, tolerance, body = settings.degree, settings.stripping.tolerance, settings.body
    if body != EARTH:
        return stripping.bouguer(inputs.relief, inputs.crust_density.field, degree, tolerance, body)
    densities = stripping.Densities(settings.density.crust, settings.density.ice, settings.seawater_density)
    return stripping.potentials(
        inputs.relief, inputs.crust1, inputs.crust2, densities, degree, tolerance, geometry, body
    )


def switches(settings: Settings) -> Switches:
    """The corrections to make."""
    chosen = settings.stripping
    return Switches(chosen.topography, chosen.bathymetry, chosen.ice, chosen.sediments)


def on_sphere(inputs: Artifacts, settings: Settings) -> tuple[Observed, Potentials]:
    """The observed field and every correction, as the papers' formulas for the sphere take them."""
    geometry, body = settings.vmm.geometry, settings.body
    return inputs.gravity.on_sphere(geometry, body), inputs.potentials.on_sphere(geometry, body)
