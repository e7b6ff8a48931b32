"""Train on the picks up to a year, and score every model on the later ones."""

from isostasy.numerics import grids, harmonics
from isostasy.pipeline.job import Job
from isostasy.pipeline.models import seismic
from isostasy.seismic import forecast

job = Job(globals())
inputs, settings = job.inputs, job.settings
terrain = seismic.terrain(inputs, settings)
year, prior, sigma = (
    settings.combined.forecast_year,
    inputs.exact.moho_depth,
    inputs.exact.moho_sigma,
)
if settings.exact.calibration not in (
    "crust1",
    "crust2",
):  # it may hold the later picks
    mesh = harmonics.Mesh.cells(len(prior))
    prior, sigma = (
        grids.on_mesh(grid, mesh)
        for grid in (inputs.exact_withheld.moho_depth, inputs.exact_withheld.moho_sigma)
    )
published = seismic.published(inputs, settings)
cells = forecast.predictions(
    prior,
    sigma,
    terrain,
    inputs.picks,
    inputs.crust1.moho_depth,
    published,
    year,
    settings.seed,
)
if cells.empty:
    job.log(
        f"no forecast: the picks need a year, with some up to {year} and some after it"
    )
job.outputs.forecast_cells = cells
job.outputs.forecast = forecast.summarise(
    cells[grids.inside(cells["lon"], cells["lat"], settings.region)], year
)
