"""Solve the Vening Meinesz-Moritz problem, from disturbances and from anomalies, with one contrast."""

from isostasy.body import EARTH
from isostasy.moho import refined
from isostasy.moho.results import VmmMoho
from isostasy.numerics import harmonics
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import vmm

job = Job(globals())
inputs, settings = job.inputs, job.settings
depth_source, is_fitted = (
    settings.vmm.normal_depth_km,
    settings.vmm.density_contrast == "fit",
)


def moho(name: str) -> VmmMoho:
    solution, contrast = vmm.solve(inputs, settings, name)
    depth = harmonics.synthesise(
        solution.require(f"vmm.solver '{settings.vmm.solver}'"), settings.output_rows
    )
    return VmmMoho(
        moho_depth=depth / KM,
        density_contrast=contrast,
        normal_depth_km=vmm.method(inputs, settings).normal_depth / KM,
        used=refined.seen(
            depth_source if isinstance(depth_source, str) else None,
            "crust2" if is_fitted else None,
        ),
    )


job.outputs.vmm = result = moho("vmm")
if settings.body == EARTH:  # elsewhere the anomaly would hold the flattening
    job.outputs.vmm_anomaly = moho("vmm_anomaly")
if is_fitted and result.density_contrast in refined.CONTRASTS[[0, -1]]:
    job.warn(
        f"the fitted vmm.density_contrast, {result.density_contrast:g} kg/m³, is on the limit of its scan"
    )
