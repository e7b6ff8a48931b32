"""Solve the Vening Meinesz-Moritz problem, from disturbances and from anomalies.

Both solutions use the same density contrast between mantle and crust. If the config
sets ``vmm.density_contrast`` to "fit", a range of contrasts is scanned. The contrast
that brings the Moho from disturbances nearest to CRUST2.0's Moho is then taken.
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

# Gravity does not fix the Moho's level, which is its normal depth T₀. The config gives
# T₀ as a number, or names the crustal model to take it from.
#
# The Moho is later scored against seismic Mohos, the *references*. A reference that
# supplied T₀ or the contrast is no independent test. So the Moho stores a note on each
# such reference, in its attribute `used`.
depth_setting = settings.vmm.normal_depth_km
contrast_is_fitted = settings.vmm.density_contrast == "fit"
reference_notes = refined.reference_notes(
    depth_source=depth_setting if isinstance(depth_setting, str) else None,
    contrast_source="crust2" if contrast_is_fitted else None,
)


def solve_moho(model_name: str) -> VmmMoho:
    """Solve for a Moho, in km on the output grid, or stop if the solver fails.

    ``model_name`` is ``"vmm"`` for the Moho from gravity disturbances, and
    ``"vmm_anomaly"`` for that from gravity anomalies.
    """
    solution, contrast = vmm.solve(inputs, settings, model_name)
    coefficients = solution.require(f"vmm.solver '{settings.vmm.solver}'")
    depth = harmonics.synthesise(coefficients, settings.output_rows)

    # The method holds the solver's settings, with T₀ resolved to a number in m.
    normal_depth = vmm.method(inputs, settings).normal_depth
    return VmmMoho(
        moho_depth=depth / KM,
        density_contrast=contrast,
        normal_depth_km=normal_depth / KM,
        used=reference_notes,
    )


from_disturbances = solve_moho("vmm")
job.outputs.vmm = from_disturbances

# Only the Earth gets a Moho from anomalies. Any other body's figure is taken as a
# sphere, so its flattening stays in both the observed field and the relief. The relief
# is stripped as a disturbance, which at degree 2 is three times the anomaly of the same
# mass. That mismatch would leave a large false signal of the flattening.
if settings.body == EARTH:
    job.outputs.vmm_anomaly = solve_moho("vmm_anomaly")

# If the best contrast is at an end of the scan, a better one may lie beyond that end.
limits_of_scan = (refined.CONTRASTS[0], refined.CONTRASTS[-1])
if contrast_is_fitted and from_disturbances.density_contrast in limits_of_scan:
    job.warn(
        f"the fitted vmm.density_contrast, {from_disturbances.density_contrast:g} "
        "kg/m³, is on the limit of its scan"
    )
