"""What is known everywhere, and so can carry the picks' corrections to places without picks."""

from dataclasses import dataclass

import numpy as np

from isostasy.body import Body
from isostasy.field import equivalent, gravity
from isostasy.field.crust import Crust
from isostasy.field.relief import Relief
from isostasy.field.sediments import Sediments
from isostasy.moho import results
from isostasy.moho.exact import Model
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM, MGAL

_SHELF_EDGE = 200.0  # m of water
# The depth of water, m, over which what is learnt on land fades by a factor of e. At the shelf edge it is all but gone.
_FADING_DEPTH = 50.0


@dataclass(frozen=True, eq=False)
class Setting:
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
    def of(cls, model: Model, relief: Relief, crust: Crust | Sediments, rows: int) -> "Setting":
        """The setting of a gravity model, with the user's sediments or those of a crustal model."""
        ice = relief.ice_thickness / KM
        bedrock = relief.surface / KM - ice
        # Ruggedness is always taken over 1°, so that it means the same on any grid.
        variance = grids.to_rows(bedrock**2, 180) - grids.to_rows(bedrock, 180) ** 2
        shelf = (relief.surface > -_SHELF_EDGE) & (grids.to_rows(model.continent, len(ice)) > 0)
        water_depth = np.maximum(-relief.surface, 0) * relief.marine
        observed = equivalent.on_sphere(model.observed, model.geometry, model.body)
        return cls(
            body=model.body,
            bedrock=grids.to_rows(bedrock, rows),
            ice=grids.to_rows(ice, rows),
            sediments=grids.to_rows(crust.sediment_thickness, rows) / KM,
            ruggedness=grids.to_rows(np.sqrt(np.maximum(variance, 0)), rows),
            gravity=harmonics.synthesise(gravity.disturbance(observed, model.body), rows) / MGAL,
            continent=grids.to_rows(model.continent, rows),
            shelf=grids.to_rows(1.0 * shelf, rows),
            shallowest=grids.to_rows(model.shallowest, rows) / KM,
            min_crust=model.min_crust / KM,
            ashore=grids.to_rows(np.exp(-water_depth / _FADING_DEPTH), rows),
        )

    def thicknesses(self, depth: Grid) -> dict[str, Grid]:
        """The thicknesses of the crust above a Moho, as `results.thicknesses` gives them."""
        return results.thicknesses(depth, self.bedrock, self.shallowest - self.min_crust)

    @property
    def land_share(self) -> Grid:
        """1 in cells of which a quarter is land or shelf, and 0 in those without any."""
        return np.clip(4 * self.shelf, 0, 1)

    @property
    def fringe(self) -> Grid:
        """1 in cells with any continental crust to speak of. A pick there is taken to stand on it."""
        return np.clip((self.continent - 0.02) / 0.13, 0, 1)
