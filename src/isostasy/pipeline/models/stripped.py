"""The stripping of the papers, in the geometry of the Vening Meinesz-Moritz model."""

from isostasy.field.gravity import Observed
from isostasy.field.stripping import Potentials, Switches
from isostasy.pipeline.job import Artifacts, Settings


def switches(settings: Settings) -> Switches:
    """The corrections to make."""
    return Switches(
        settings.stripping.topography,
        settings.stripping.bathymetry,
        settings.stripping.ice,
        settings.stripping.sediments,
    )


def fields(inputs: Artifacts, settings: Settings) -> tuple[Observed, Potentials, Switches]:
    """The observed field and every correction as the formulas for the sphere take them, and which to make."""
    geometry, body = settings.vmm.geometry, settings.body
    return inputs.gravity.on_sphere(geometry, body), inputs.vmm_potentials.on_sphere(geometry, body), switches(settings)
