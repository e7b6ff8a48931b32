"""Show what each ingredient of the gravity-only Moho buys."""

from isostasy.moho import ablation, calibration
from isostasy.numerics import grids
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact_problem
from isostasy.scoring.scores import ROWS

job = Job(globals())
inputs, settings = job.inputs, job.settings
model, choices = exact_problem.model(inputs, settings), exact_problem.choices(settings)
scalars, (_, free) = calibration.chosen(choices, inputs.exact_scalars), calibration.start(choices, model)
crusts = {"crust1": inputs.crust1, "crust2": inputs.crust2}
references = {name: grids.to_rows(crust.moho_depth, ROWS) for name, crust in crusts.items()}
job.outputs.ablation = ablation.table(
    model, scalars, free, references, settings.exact.calibration, settings.exact.block_deg, settings.seed
)
