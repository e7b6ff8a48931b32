"""Map the Earth's effective elastic thickness, in km.

The thickness follows from the coherence of the Bouguer field with the relief. That
coherence is low at short wavelengths, where the plate bears loads without bending.
"""

import numpy as np

from isostasy.compensation import elastic_thickness
from isostasy.field import equivalent
from isostasy.field.forward import sheet_factor
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import GPA, KM
from isostasy.pipeline.job import Job

TIBET = (88.0, 32.0)
"""The longitude and latitude whose coherence is drawn if no place or region is set."""

job = Job(globals())
inputs = job.inputs
settings = job.settings
body = settings.body

# The relief's potential is that of masses on the ellipsoid. The argument "ellipsoid"
# gives the observed disturbing potential that matches it: one whose coefficients are
# rescaled from the equatorial radius to ``body.radius``.
# Degrees above `HIGHEST_DEGREE` show almost nothing of the Moho, and are left out.
observed = inputs.gravity.potential("ellipsoid", body)
lmax = min(harmonics.max_degree(observed), elastic_thickness.HIGHEST_DEGREE)


def equivalent_sheet(potential: Coefficients) -> Coefficients:
    """Return the sheet of mass at sea level that has this dimensionless potential.

    A sheet is a layer without thickness. Sea level is the ellipsoid, but the plate's
    formulas are spherical, so the sheet is moved to the sphere of ``body.radius``.
    There, each degree of its potential is `sheet_factor` times its surface density. The
    result holds the coefficients of that density up to ``lmax``, in kg/m².
    """
    truncated = harmonics.resize(potential, lmax)
    on_sphere = equivalent.on_sphere(truncated, "ellipsoid", body)
    return on_sphere / sheet_factor(lmax, body)


def local_mean(grid: Grid) -> Grid:
    """Average a global grid around each cell of the map of elastic thickness.

    The coherence is measured over a window around each cell, so the plate's depths and
    densities are means over a neighbourhood too: a Gaussian of `SMOOTHING_DEG`.
    """
    on_cells = grids.to_rows(grid, elastic_thickness.ROWS)
    return harmonics.smooth(on_cells, elastic_thickness.SMOOTHING_DEG)


# Describe the two interfaces that can bear a load: the solid surface and the Moho.
relief = inputs.relief

# ``surface`` is the height of the bed plus the thickness of any ice. ``marine`` is 1
# where the bed lies below sea level and the sea can reach it. Such a cell does not
# count as sea if ice fills it up to sea level.
is_under_sea = np.where(relief.surface < 0, relief.marine, 0)
sea_fraction = local_mean(is_under_sea)

# Contrasts are in kg/m³. At the surface, the crust meets water under the sea and air,
# of no density, elsewhere. Depths are in m below sea level, so a height changes sign.
# ``inputs.exact`` is the Moho from the nonlinear inversion of gravity, in km.
ground = elastic_thickness.Interfaces(
    surface_contrast=settings.density.crust - settings.density.water * sea_fraction,
    moho_contrast=local_mean(inputs.exact.density_contrast),
    surface_depth=-local_mean(relief.surface),
    moho_depth=local_mean(inputs.exact.moho_depth) * KM,
)

# Fit a plate to the observed coherence in each cell. The Bouguer potential is the
# observed potential minus that of the relief: the topography, the ice and the sea.
relief_potential = inputs.potentials.relief
plate = elastic_thickness.PlateFit(
    topography=equivalent_sheet(relief_potential),
    bouguer=equivalent_sheet(observed - relief_potential),
    interfaces=ground,
    young_modulus=settings.flexure.young_modulus_gpa * GPA,
    body=body,
)
thickness = plate.estimate()
job.outputs.elastic_thickness = thickness

# Keep the observed and the predicted coherence of one place, for a figure.
if settings.flexure.place:
    lon, lat = settings.flexure.place
elif settings.region:
    lon, lat = grids.region_centre(settings.region)
else:
    lon, lat = TIBET
job.outputs.coherence = plate.coherence_at(thickness, lon, lat)
