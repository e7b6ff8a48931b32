"""Compare every Moho with every reference, in space and by degree.

The table of misfits, in km, notes each case in which a model depends on its reference.
That includes the references in ``same_as_picks``, which are the run's own picks.
"""

from isostasy.moho import comparison
from isostasy.pipeline.job import Job
from isostasy.scoring import scores

job = Job(globals())
inputs = job.inputs
settings = job.settings

job.outputs.comparison = comparison.table(
    inputs.mohos,
    inputs.references,
    surface=inputs.relief.surface,
    region=settings.region,
    same_as_picks=settings.same_as_picks,
)

# Correlate the depths, in km, at each spherical harmonic degree.
model_depths = {name: moho.moho_depth for name, moho in inputs.mohos.items()}
reference_depths = {
    name: comparison.depths(reference) for name, reference in inputs.references.items()
}
job.outputs.degree_correlation = scores.degree_correlation(
    model_depths, reference_depths, settings.degree
)
