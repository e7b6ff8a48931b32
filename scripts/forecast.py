"""Train on the seismic picks up to a year, and score every model on the later ones."""

from isostasy.numerics import grids, harmonics
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import seismic
from isostasy.seismic import forecast

job = Job(globals())
inputs = job.inputs
settings = job.settings
year = settings.combined.forecast_year

# The prior is the Moho from gravity, with its error, both in km. Its parameters were
# fitted to the reference that exact.calibration names. A CRUST model is taken to be
# older than the later picks, but any other reference may hold them.
if settings.exact.calibration in ("crust1", "crust2"):
    prior = inputs.exact.moho_depth
    prior_sigma = inputs.exact.moho_sigma
else:
    # So use the Moho in which each block comes from a fit that withheld that block,
    # interpolated to the cells of the run's Moho.
    mesh = harmonics.Mesh.cells(len(inputs.exact.moho_depth))
    prior = grids.on_mesh(inputs.exact_withheld.moho_depth, mesh)
    prior_sigma = grids.on_mesh(inputs.exact_withheld.moho_sigma, mesh)

predictions = forecast.predictions(
    prior,
    prior_sigma,
    terrain=seismic.terrain(inputs, settings),
    picks=inputs.picks,
    crust1=inputs.crust1.moho_depth,
    published=seismic.published(inputs, settings),  # the Moho grids of the fusion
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
