"""Show what each ingredient of the nonlinear inversion buys, overall and by setting."""

from isostasy.moho import ablation, comparison
from isostasy.pipeline.job import Job

job = Job(globals())
inputs = job.inputs
references = {
    name: comparison.depths(reference) for name, reference in inputs.references.items()
}
terrains = ablation.terrains(inputs.mantle, inputs.crust1.sediment_thickness)
job.outputs.ablation, job.outputs.ablation_by_setting = ablation.tables(
    inputs.ablation_cases, references, terrains, job.settings.region
)
