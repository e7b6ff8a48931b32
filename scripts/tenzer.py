"""Recompute the tables and maps of Tenzer and Bagherbandi (2012)."""

from isostasy.papers.tenzer import experiments
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import stripping, vmm

job = Job(globals())
inputs, settings = job.inputs, job.settings
job.outputs.tenzer, job.outputs.tenzer_maps = experiments.run(
    *stripping.on_sphere(inputs, settings),
    stripping.switches(settings),
    vmm.method(inputs, settings),
    inputs.crust2.moho_depth,
    contrast=inputs.vmm.density_contrast,
    crust_density=settings.density.crust,
    ice_density=settings.density.ice,
)
