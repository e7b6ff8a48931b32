"""Map the effective elastic thickness, from the coherence of the Bouguer field with the relief."""

from isostasy.compensation import elastic_thickness
from isostasy.field import equivalent
from isostasy.field.forward import sheet_factor
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import GPA, KM
from isostasy.pipeline.job import Job

TIBET = (88.0, 32.0)

job = Job(globals())
inputs, settings = job.inputs, job.settings
body, relief, moho = settings.body, inputs.relief, inputs.exact
observed, topography = (
    inputs.gravity.potential("ellipsoid", body),
    inputs.potentials.relief,
)
lmax = min(harmonics.max_degree(observed), elastic_thickness.HIGHEST_DEGREE)


def as_sheet(potential: Coefficients) -> Coefficients:
    return equivalent.on_sphere(
        harmonics.resize(potential, lmax), "ellipsoid", body
    ) / sheet_factor(lmax, body)


def local_mean(grid: Grid) -> Grid:
    return harmonics.smooth(
        grids.to_rows(grid, elastic_thickness.ROWS), elastic_thickness.SMOOTHING_DEG
    )


ground = elastic_thickness.Ground(
    surface_contrast=settings.density.crust
    - settings.density.water * local_mean(relief.marine * (relief.surface < 0)),
    moho_contrast=local_mean(moho.density_contrast),
    surface_depth=-local_mean(relief.surface),
    moho_depth=local_mean(moho.moho_depth) * KM,
)
young = settings.flexure.young_modulus_gpa * GPA
plate = elastic_thickness.Plate(
    as_sheet(topography), as_sheet(observed - topography), ground, young, body
)
job.outputs.elastic_thickness = result = plate.estimate()
place = settings.flexure.place or (
    grids.middle(settings.region) if settings.region else TIBET
)
job.outputs.coherence = plate.at(result, *place)
