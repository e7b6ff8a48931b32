"""Solve the Vening Meinesz-Moritz problem, from disturbances and from anomalies.

Both solutions use one density contrast. If it is fitted, it is fitted to the first.
"""

from isostasy.body import EARTH
from isostasy.moho import refined
from isostasy.moho.results import VmmMoho
from isostasy.numerics import harmonics
from isostasy.numerics.units import KM
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import vmm

job = Job(globals())
inputs = job.inputs
settings = job.settings

# Note which references the Moho depends on, so that no score passes for independent.
depth_setting = settings.vmm.normal_depth_km
contrast_is_fitted = settings.vmm.density_contrast == "fit"
reference_notes = refined.reference_notes(
    depth_source=depth_setting if isinstance(depth_setting, str) else None,
    contrast_source="crust2" if contrast_is_fitted else None,
)


def solve_moho(model_name: str) -> VmmMoho:
    """Solve for the Moho ``vmm`` or ``vmm_anomaly``, in km on the output grid."""
    solution, contrast = vmm.solve(inputs, settings, model_name)
    coefficients = solution.require(f"vmm.solver '{settings.vmm.solver}'")
    depth = harmonics.synthesise(coefficients, settings.output_rows)
    normal_depth = vmm.method(inputs, settings).normal_depth
    return VmmMoho(
        moho_depth=depth / KM,
        density_contrast=contrast,
        normal_depth_km=normal_depth / KM,
        used=reference_notes,
    )


from_disturbances = solve_moho("vmm")
job.outputs.vmm = from_disturbances

# On other bodies the anomaly would hold the flattening.
if settings.body == EARTH:
    job.outputs.vmm_anomaly = solve_moho("vmm_anomaly")

limits_of_scan = (refined.CONTRASTS[0], refined.CONTRASTS[-1])
if contrast_is_fitted and from_disturbances.density_contrast in limits_of_scan:
    job.warn(
        f"the fitted vmm.density_contrast, {from_disturbances.density_contrast:g} "
        "kg/m³, is on the limit of its scan"
    )
