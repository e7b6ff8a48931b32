"""Recompute the tables and maps of Tenzer and Bagherbandi (2012)."""

from isostasy.papers.tenzer import experiments
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import stripping, vmm

job = Job(globals())
inputs = job.inputs
settings = job.settings

# The paper's formulas take the observed field and the corrections on a sphere.
observed, potentials = stripping.on_sphere(inputs, settings)
tables, maps = experiments.run(
    observed,
    potentials,
    switches=stripping.switches(settings),
    method=vmm.method(inputs, settings),
    crust2=inputs.crust2.moho_depth,
    contrast=inputs.vmm.density_contrast,  # in kg/m³, as this run fixed or fitted it
    crust_density=settings.density.crust,
    ice_density=settings.density.ice,
)
job.outputs.tenzer = tables
job.outputs.tenzer_maps = maps
