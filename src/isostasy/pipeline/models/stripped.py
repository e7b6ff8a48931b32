"""The stripping of the papers, in the geometry of the Vening Meinesz-Moritz model."""

from functools import lru_cache

from isostasy.field.gravity import Observed
from isostasy.field.stripping import Potentials, Switches
from isostasy.pipeline.job import Artifacts, Settings

_observed, _potentials = lru_cache(1)(Observed.on_sphere), lru_cache(1)(Potentials.on_sphere)  # for sweeps


def fields(inputs: Artifacts, settings: Settings) -> tuple[Observed, Potentials, Switches]:
    """The observed field and every correction as the formulas for the sphere take them, and which to make."""
    return (
        _observed(inputs.gravity, settings.vmm.geometry, settings.body),
        _potentials(inputs.vmm_potentials, settings.vmm.geometry, settings.body),
        Switches(
            settings.stripping.topography,
            settings.stripping.bathymetry,
            settings.stripping.ice,
            settings.stripping.sediments,
        ),
    )
