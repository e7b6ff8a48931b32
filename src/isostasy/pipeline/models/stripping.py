"""The stripping corrections, from a job's artifacts and settings."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from isostasy.body import EARTH
from isostasy.field import stripping
from isostasy.field.ellipsoid import Geometry
from isostasy.field.gravity import Observed
from isostasy.field.sediments import Sediments
from isostasy.field.stripping import Potentials, Switches

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings


def compute_potentials(
    inputs: Artifacts, settings: Settings, geometry: Geometry
) -> Potentials:
    """The potential of every correction, whether or not it is switched on."""
    degree, tolerance, body = (
        settings.degree,
        settings.stripping.tolerance,
        settings.body,
    )
    if body != EARTH:
        return stripping.bouguer_correction(
            inputs.relief, inputs.crust_density.field, degree, tolerance, body
        )
    densities = stripping.Densities(
        settings.density.crust, settings.density.ice, settings.seawater_density
    )
    return stripping.compute_potentials(
        inputs.relief,
        inputs.crust1,
        inputs.crust2,
        densities,
        degree,
        tolerance,
        geometry,
        body,
    )


def own_sediments(inputs: Artifacts) -> Sediments | None:
    """Those of ``inputs.sediments``. A job is given their file only if the config names any."""
    return getattr(inputs, "sediments", None) or None


def stored(inputs: Artifacts, geometry: Geometry) -> Potentials:
    """The corrections that a job was given, with the user's sediments in place of the crustal models'."""
    return _merged(inputs.potentials, own_sediments(inputs), geometry)


@lru_cache(
    maxsize=1
)  # the same object again lets the members of a sweep share what is made from it
def _merged(
    potentials: Potentials, sediments: Sediments | None, geometry: Geometry
) -> Potentials:
    return (
        potentials.with_sediments(sediments.correction(geometry))
        if sediments
        else potentials
    )


def switches(settings: Settings) -> Switches:
    """The corrections to make."""
    chosen = settings.stripping
    return Switches(chosen.topography, chosen.bathymetry, chosen.ice, chosen.sediments)


def on_sphere(inputs: Artifacts, settings: Settings) -> tuple[Observed, Potentials]:
    """The observed field and every correction, as the papers' formulas for the sphere take them."""
    geometry, body = settings.vmm.geometry, settings.body
    return inputs.gravity.on_sphere(geometry, body), stored(inputs, geometry).on_sphere(
        geometry, body
    )
