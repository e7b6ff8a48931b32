"""The global fields that help to carry the picks' corrections to other places.

A *pick* is one seismic depth of the Moho, and its *correction* is that depth less the
depth from gravity. The corrections are kriged, and these fields give the kriging both
its covariates and its division into land and sea. The thresholds are this project's
choices.
"""

from dataclasses import dataclass

import numpy as np

from isostasy.body import Body
from isostasy.field import equivalent, gravity
from isostasy.field.crust import Crust
from isostasy.field.relief import Relief
from isostasy.field.sediments import Sediments
from isostasy.moho import results
from isostasy.moho.nonlinear import Model
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM, MGAL

# The depth of water at the edge of the continental shelf.
_SHELF_EDGE_M = 200.0

# A correction that is kriged from picks on land fades offshore, by a factor of e each
# time the water deepens by this much. At the shelf edge the correction is all but gone.
_TAPER_DEPTH_M = 50.0

# A cell counts wholly as land if at least this fraction of it is land or shelf. The
# lower the fraction, the more of the cells along a coast are kriged with the land.
_FULL_LAND_FRACTION = 0.25

# The values of `Terrain.continent` at which a cell begins to count as part of a
# continent or its margin, and at which it counts wholly.
_MARGIN_FRACTIONS = (0.02, 0.15)

# The *ruggedness* is the standard deviation of the heights in a cell. It is always
# taken over cells of 1°, so that it means the same on any grid.
_RUGGEDNESS_ROWS = 180


@dataclass(frozen=True, eq=False)
class Terrain:
    """Global grids of one size, which describe the surface and the gravity field.

    Attributes
    ----------
    body
        The planet.
    bedrock
        The height above sea level of the ground under water and ice, which is the top
        of the sediments, in km.
    ice, sediments
        The thickness of each, in km.
    ruggedness
        The standard deviation of the bedrock's height within 1° cells, in km.
    gravity
        The gravity disturbance, in mGal.
    continent
        The *fraction of continent* in each cell, from `mantle.continent_fraction`. It
        is 0 on sea floor of known age, which is oceanic crust. Elsewhere it is 1 on
        land, and falls linearly with the depth of the sea, to 0 at 3 km.
    land_or_shelf
        The fraction of each cell that is land or sea less than 200 m deep. Places
        whose fraction of continent is 0, such as oceanic islands, do not count.
    shallowest
        The least depth below sea level that the Moho may have, in km. It lies
        ``min_crust`` below the base of the sediments.
    min_crust
        The least thickness that the crystalline crust may have, in km.
    offshore_taper
        The mean over each cell of exp(−depth of the sea / 50 m), which is 1 on land. It
        fades out the correction from picks on land, which does not hold for the
        thinner crust offshore. The default of 1 fades nothing.
    """

    body: Body
    bedrock: Grid
    ice: Grid
    sediments: Grid
    ruggedness: Grid
    gravity: Grid
    continent: Grid
    land_or_shelf: Grid
    shallowest: Grid
    min_crust: float = 0.0
    offshore_taper: Grid | float = 1.0

    @classmethod
    def from_model(
        cls, model: Model, relief: Relief, crust: Crust | Sediments, rows: int
    ) -> "Terrain":
        """Build the terrain on a global grid of so many ``rows``.

        The ``model`` of the nonlinear inversion supplies the gravity field, the
        continents and the Moho's least depth. ``crust`` supplies only the thickness of
        the sediments, which may be the user's or those of a crustal model.
        """
        # Work on the fine grid of the relief first, to resolve coasts and shelves. Its
        # surface is the height of the bedrock plus the thickness of any ice, in m.
        relief_rows = len(relief.surface)
        ice = relief.ice_thickness / KM
        bedrock = relief.surface / KM - ice
        is_continental = grids.to_rows(model.continent, relief_rows) > 0
        is_land_or_shelf = is_continental & (relief.surface > -_SHELF_EDGE_M)

        # ``marine`` is 1 at sea, and 0 in a basin that the sea cannot reach. So dry
        # ground below sea level has no water, and keeps the whole correction.
        water_depth = np.maximum(-relief.surface, 0) * relief.marine
        offshore_taper = np.exp(-water_depth / _TAPER_DEPTH_M)

        # If the model's geometry is the ellipsoid, sea level is not the sphere on which
        # a synthesis works. `on_sphere` then moves the masses of the observed field
        # onto that sphere, so that the synthesis gives the disturbance at sea level.
        potential = equivalent.on_sphere(model.observed, model.geometry, model.body)
        disturbance = gravity.disturbance(potential, model.body)

        return cls(
            body=model.body,
            bedrock=grids.to_rows(bedrock, rows),
            ice=grids.to_rows(ice, rows),
            sediments=grids.to_rows(crust.sediment_thickness, rows) / KM,
            ruggedness=grids.to_rows(_ruggedness(bedrock), rows),
            gravity=harmonics.synthesise(disturbance, rows) / MGAL,
            continent=grids.to_rows(model.continent, rows),
            land_or_shelf=grids.to_rows(is_land_or_shelf.astype(float), rows),
            shallowest=grids.to_rows(model.shallowest, rows) / KM,
            min_crust=model.min_crust / KM,
            offshore_taper=grids.to_rows(offshore_taper, rows),
        )

    def thicknesses(self, depth: Grid) -> dict[str, Grid]:
        """Return the whole and the crystalline thickness of the crust above a Moho.

        ``depth`` is the Moho's depth below sea level, in km. The thicknesses are in km
        too, under the keys ``"crustal_thickness"`` and ``"crystalline_thickness"``.
        The first counts from the bedrock, and the second from the *basement*, which is
        the base of the sediments.
        """
        basement_depth = self.shallowest - self.min_crust
        return results.thicknesses(depth, self.bedrock, basement_depth)

    @property
    def land_share(self) -> Grid:
        """The weight with which each cell counts as land.

        It rises linearly from 0 to 1 as land and shelf fill from 0% to 25% of the cell.
        """
        return np.clip(self.land_or_shelf / _FULL_LAND_FRACTION, 0, 1)

    @property
    def continent_or_margin(self) -> Grid:
        """The weight with which each cell counts as a continent or its margin.

        It rises linearly from 0 to 1 as the fraction of ``continent`` goes from 0.02
        to 0.15. That fraction stays above 0 down to 3 km of water, so this weight
        reaches further to sea than `land_share`, which ends at the shelf edge.
        `seismic.combined` uses the weight to decide which picks are kriged as
        continental, and how far out over the margin their correction may hold.
        """
        return np.interp(self.continent, _MARGIN_FRACTIONS, (0, 1))


def _ruggedness(height: Grid) -> Grid:
    """Return the standard deviation of a fine grid of heights within each 1° cell."""
    mean = grids.to_rows(height, _RUGGEDNESS_ROWS)
    mean_square = grids.to_rows(height**2, _RUGGEDNESS_ROWS)

    # Rounding can make the difference negative in a flat cell.
    variance = np.maximum(mean_square - mean**2, 0)
    return np.sqrt(variance)
