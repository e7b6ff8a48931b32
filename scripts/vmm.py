"""Solve the Vening Meinesz-Moritz problem, from disturbances and from anomalies, with one contrast."""

from isostasy.constants import KM
from isostasy.numerics import harmonics
from isostasy.pipeline import mohos
from isostasy.pipeline.job import Job

job = Job(globals())
options = job.settings["vmm"]
fields = mohos.refined_gravity(job, job.settings)
contrast = mohos.vmm_contrast(fields["vmm"], job, job.settings)
used = {}
if isinstance(options["normal_depth_km"], str):
    used[options["normal_depth_km"]] = "T0 is taken from this reference"
if options["density_contrast"] == "fit":
    used["crust2"] = "; ".join(filter(None, ["the contrast is fitted to this reference", used.get("crust2")]))
    if contrast in mohos.CONTRASTS[[0, -1]]:
        job.warn(f"the fitted vmm.density_contrast, {contrast:g} kg/m³, is on the limit of its scan")

for name in job.output:
    solution = mohos.solve_vmm(fields[name], contrast, job, job.settings)
    depth = harmonics.synthesise(solution.require(f"vmm.solver '{options['solver']}'"), job.settings["output_rows"])
    normal = mohos.normal_depth(job, job.settings) / KM
    job.save(name, mohos.depth_variable(depth / KM), density_contrast=contrast, normal_depth_km=normal, used=used)
