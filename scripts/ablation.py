"""Tabulate the misfit of the nonlinear inversion without each of its ingredients.

The misfits are RMS differences from the reference Mohos, in km. They are given overall,
and for each terrain, such as oceans or shields, which the stored table calls a setting.
"""

from isostasy.moho import ablation, comparison
from isostasy.pipeline.job import Job

job = Job(globals())
inputs = job.inputs

# A reference is scored as a grid of depths in km, or as a table of seismic picks.
references = {
    name: comparison.depths(reference) for name, reference in inputs.references.items()
}
terrains = ablation.terrains(inputs.mantle, inputs.crust1.sediment_thickness)

overall, by_terrain = ablation.tables(
    inputs.ablation_cases, references, terrains, job.settings.region
)
job.outputs.ablation = overall
job.outputs.ablation_by_setting = by_terrain
