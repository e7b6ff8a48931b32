"""Train on the picks up to a year, and score every model on the later ones."""

from isostasy.numerics import grids, harmonics
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import seismic
from isostasy.seismic import forecast

job = Job(globals())
inputs = job.inputs
settings = job.settings
year = settings.combined.forecast_year

# The prior is the gravity Moho. If it was fitted to anything but a CRUST model, that
# reference may hold the later picks, so each block is taken from a fit without it.
if settings.exact.calibration in ("crust1", "crust2"):
    prior = inputs.exact.moho_depth
    prior_sigma = inputs.exact.moho_sigma
else:
    mesh = harmonics.Mesh.cells(len(inputs.exact.moho_depth))
    prior = grids.on_mesh(inputs.exact_withheld.moho_depth, mesh)
    prior_sigma = grids.on_mesh(inputs.exact_withheld.moho_sigma, mesh)

predictions = forecast.predictions(
    prior,
    prior_sigma,
    terrain=seismic.terrain(inputs, settings),
    picks=inputs.picks,
    crust1=inputs.crust1.moho_depth,
    published=seismic.published(inputs, settings),
    year=year,
    seed=settings.seed,
)
if predictions.empty:
    job.log(
        f"no forecast: the picks need a year, with some up to {year} and some after it"
    )
job.outputs.forecast_cells = predictions

in_region = grids.inside(predictions["lon"], predictions["lat"], settings.region)
job.outputs.forecast = forecast.summarise(predictions[in_region], year)
