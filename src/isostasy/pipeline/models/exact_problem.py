"""The nonlinear inversion before it is solved: its model, and which of its scalars are to be fitted."""

from functools import lru_cache

from isostasy.field.stripping import Switches
from isostasy.moho import exact
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Artifacts, Settings

_assemble = lru_cache(maxsize=1)(exact.assemble)  # most members of a sweep differ only in their scalars


def model(inputs: Artifacts, settings: Settings) -> exact.Model:
    """The model as configured."""
    sediments = settings.exact.sediments
    return _assemble(
        settings.body,
        inputs.gravity,
        inputs.exact_potentials,
        Switches(settings.stripping.topography, settings.stripping.bathymetry, settings.stripping.ice, sediments),
        inputs.mantle,
        {"crust1": inputs.crust1, "crust2": inputs.crust2, "none": None}[sediments],
        crystalline=settings.exact.crystalline,
        min_crust=settings.exact.min_crust_km * KM,
        low_degrees=settings.exact.low_degrees,
        low_degree_limit=settings.exact.low_degree_limit,
        filter_kind=settings.exact.filter_kind,
        geometry=settings.exact.geometry,
        bounds=settings.exact.bounds,
    )


def choices(settings: Settings) -> dict[str, float | str]:
    """Each scalar's value, or ``fit``."""
    return {
        "mean_depth_km": settings.exact.mean_depth_km,
        "continent_contrast": settings.exact.continent_contrast,
        "ocean_contrast": settings.exact.ocean_contrast,
        "cooling_scale": settings.exact.cooling_scale,
        "lithosphere_density": settings.exact.lithosphere_density,
        "low_degree_weight": settings.exact.low_degree_weight,
        "filter_degree": settings.exact.filter_degree,
        "sediment_scale": settings.exact.sediment_scale,
        "tomography_density": settings.exact.tomography_density,
    }
