"""Show what each ingredient of the nonlinear inversion buys, overall and by terrain."""

from isostasy.moho import ablation, comparison
from isostasy.pipeline.job import Job

job = Job(globals())
inputs = job.inputs

references = {
    name: comparison.depths(reference) for name, reference in inputs.references.items()
}
terrains = ablation.terrains(inputs.mantle, inputs.crust1.sediment_thickness)

overall, by_terrain = ablation.tables(
    inputs.ablation_cases, references, terrains, job.settings.region
)
job.outputs.ablation = overall
job.outputs.ablation_by_setting = by_terrain
