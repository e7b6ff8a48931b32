"""Predict the seismic picks in withheld blocks of one size, for cross-validation.

The square blocks are dealt into groups (*folds*). Each fold is withheld in turn, and is
predicted by models that are fitted to the others.
"""

from isostasy.pipeline.job import Job
from isostasy.pipeline.models import exact, seismic
from isostasy.seismic import validation

job = Job(globals())
inputs = job.inputs
settings = job.settings

# Each fold refits the Moho from gravity. It starts from this fit to all the data, and
# from the derivatives of the Moho with respect to the fit's parameters.
full_fit = exact.finished_fit(inputs, settings).linearised()

# CRUST1.0's Moho and the error of the Moho from gravity, both in km, are not refitted.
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
