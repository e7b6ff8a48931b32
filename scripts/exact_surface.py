"""Map the misfit of the nonlinear inversion over its contrast and mean depth."""

from isostasy.moho import calibration
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact

job = Job(globals())
job.outputs.exact_surface = calibration.misfit_surface(
    exact.finished_fit(job.inputs, job.settings)
)
