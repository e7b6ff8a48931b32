"""Recompute Tenzer and Bagherbandi (2012) on their own relief, and try every reading of their method."""

from isostasy.papers.published import read_published
from isostasy.papers.tenzer import period
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import stripping, vmm

job = Job(globals())
inputs, settings = job.inputs, job.settings
given = period.PeriodInputs(
    inputs.gravity,
    inputs.potentials,
    inputs.relief.surface,
    inputs.crust2.moho_depth,
    settings.density.crust,
    settings.density.ice,
    settings.density.water,
)
contrast = (
    None if settings.vmm.density_contrast == "fit" else settings.vmm.density_contrast
)
published, method = (
    read_published(job.input_paths["published"]),
    vmm.method(inputs, settings),
)
job.outputs.tenzer_period, job.outputs.tenzer_trials = period.run(
    given, stripping.switches(settings), method, contrast, published
)
job.outputs.tenzer_sweep = period.sweep(given, published)
