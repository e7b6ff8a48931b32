"""Compare every Moho with every reference, and say where a model has seen its reference."""

from isostasy.moho import comparison
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
inputs, settings = job.inputs, job.settings
job.outputs.comparison = comparison.table(
    inputs.mohos,
    inputs.references,
    inputs.relief.surface,
    settings.region,
    settings.same_as_picks,
)
models = {name: moho.moho_depth for name, moho in inputs.mohos.items()}
references = {
    name: comparison.depths(reference) for name, reference in inputs.references.items()
}
job.outputs.degree_correlation = scores.degree_correlation(
    models, references, settings.degree
)
