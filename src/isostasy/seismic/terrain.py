"""What is known everywhere, and so can carry the picks' corrections to places without picks."""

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

_SHELF_EDGE = 200.0  # m of water
# The depth of water, m, over which what is learnt on land fades by a factor of e. At the shelf edge it is all but gone.
_FADING_DEPTH = 50.0
_ENOUGH_LAND = (
    0.25  # the share of land and shelf from which a cell counts wholly as land
)
_FRINGE = (
    0.02,
    0.15,
)  # the shares of continental crust at which a cell begins to count as fringe, and counts wholly


@dataclass(frozen=True, eq=False)
class Terrain:
    """Global grids of one size.

    Attributes
    ----------
    bedrock, ice, sediments
        Height of the rock surface, and two thicknesses, km.
    ruggedness
        Standard deviation of the relief within each cell, km.
    gravity
        Gravity disturbance, mGal.
    continent, shelf
        Fractions of each cell: continental crust, and the part of it that is land or shallow sea.
    shallowest
        The least depth that the Moho may have, km.
    min_crust
        The thickness of crystalline crust that this least depth leaves, km.
    ashore
        The mean over each cell of a weight that is 1 on land and fades with the depth of the sea.
    """

    body: Body
    bedrock: Grid
    ice: Grid
    sediments: Grid
    ruggedness: Grid
    gravity: Grid
    continent: Grid
    shelf: Grid
    shallowest: Grid
    min_crust: float = 0.0
    ashore: Grid | float = 1.0

    @classmethod
    def of(
        cls, model: Model, relief: Relief, crust: Crust | Sediments, rows: int
    ) -> "Terrain":
        """The terrain of a gravity model, with the user's sediments or those of a crustal model."""
        ice = relief.ice_thickness / KM
        bedrock = relief.surface / KM - ice
        # Ruggedness is always taken over 1°, so that it means the same on any grid.
        mean_height = grids.to_rows(bedrock, 180)
        variance = grids.to_rows(bedrock**2, 180) - mean_height**2
        ruggedness = np.sqrt(np.maximum(variance, 0))
        is_continental = grids.to_rows(model.continent, len(ice)) > 0
        shelf = is_continental & (relief.surface > -_SHELF_EDGE)
        water_depth = np.maximum(-relief.surface, 0) * relief.marine
        ashore = np.exp(-water_depth / _FADING_DEPTH)
        potential = equivalent.on_sphere(model.observed, model.geometry, model.body)
        disturbance = gravity.disturbance(potential, model.body)
        return cls(
            body=model.body,
            bedrock=grids.to_rows(bedrock, rows),
            ice=grids.to_rows(ice, rows),
            sediments=grids.to_rows(crust.sediment_thickness, rows) / KM,
            ruggedness=grids.to_rows(ruggedness, rows),
            gravity=harmonics.synthesise(disturbance, rows) / MGAL,
            continent=grids.to_rows(model.continent, rows),
            shelf=grids.to_rows(1.0 * shelf, rows),
            shallowest=grids.to_rows(model.shallowest, rows) / KM,
            min_crust=model.min_crust / KM,
            ashore=grids.to_rows(ashore, rows),
        )

    def thicknesses(self, depth: Grid) -> dict[str, Grid]:
        """The thicknesses of the crust above a Moho, as `results.thicknesses` gives them."""
        return results.thicknesses(
            depth, self.bedrock, self.shallowest - self.min_crust
        )

    @property
    def land_share(self) -> Grid:
        """1 in cells of which a quarter is land or shelf, and 0 in those without any."""
        return np.clip(self.shelf / _ENOUGH_LAND, 0, 1)

    @property
    def fringe(self) -> Grid:
        """1 in cells with any continental crust to speak of. A pick there is taken to stand on it."""
        return np.interp(self.continent, _FRINGE, (0, 1))
