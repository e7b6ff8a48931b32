"""Predict the picks in withheld blocks of one size, refitting all else in each fold."""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact, seismic
from isostasy.seismic import validation

job = Job(globals())
inputs = job.inputs
settings = job.settings

# Each fold refits the gravity Moho from this fit and its derivatives.
full_fit = exact.finished_fit(inputs, settings).linearised()

# These two grids are the same in every fold.
fixed_grids = {
    "crust1": inputs.crust1.moho_depth,
    "exact_sigma": inputs.exact.moho_sigma,
}

job.outputs.predictions = validation.withheld_predictions(
    exact_model=exact.model(inputs, settings),
    fitted=full_fit,
    terrain=seismic.terrain(inputs, settings),
    picks=inputs.picks,
    fixed_grids=fixed_grids,
    block_deg=int(job.wildcards["block"]),
    seed=settings.seed,
)
