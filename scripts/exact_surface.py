"""Tabulate the misfit of the nonlinear inversion over density contrast and mean depth.

The misfit is to the reference Moho to which the inversion's parameters were fitted.
"""

from isostasy.moho import calibration
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact

job = Job(globals())

fit = exact.finished_fit(job.inputs, job.settings)
job.outputs.exact_surface = calibration.misfit_surface(fit)
