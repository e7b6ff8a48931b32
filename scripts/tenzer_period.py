"""Recompute Tenzer and Bagherbandi (2012) on inputs of their time.

The rule gives this job the gravity and the relief that ``period`` names in the config.
Each further *trial* changes one thing in them or in the method. A sweep then tries
combinations of the choices that the paper leaves unsaid.
"""

from isostasy.papers.published import read_published
from isostasy.papers.tenzer import period
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import stripping, vmm

job = Job(globals())
inputs = job.inputs
settings = job.settings

period_inputs = period.PeriodInputs(
    observed=inputs.gravity,
    potentials=inputs.potentials,
    surface=inputs.relief.surface,
    crust2=inputs.crust2.moho_depth,
    crust_density=settings.density.crust,
    ice_density=settings.density.ice,
    water_density=settings.density.water,
)
published = read_published(job.input_paths["published"])

# The Moho's density contrast is in kg/m³. With None, each trial fits its own.
configured_contrast = settings.vmm.density_contrast
fixed_contrast = None if configured_contrast == "fit" else configured_contrast

tables, trials = period.run(
    period_inputs,
    switches=stripping.switches(settings),
    method=vmm.method(inputs, settings),
    contrast=fixed_contrast,
    published=published,
)
job.outputs.tenzer_period = tables
job.outputs.tenzer_trials = trials

readings = period.sweep(period_inputs, published)
circular_reading = period.try_low_degrees(period_inputs, published)
job.outputs.tenzer_sweep = readings | circular_reading
