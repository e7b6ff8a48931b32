"""A layered model of the crust, as CRUST1.0 and CRUST2.0 give it."""

from dataclasses import dataclass
from typing import Annotated

from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM

WATER, ICE, SOFT_SEDIMENTS, HARD_SEDIMENTS, CRYSTALLINE, MANTLE = 0, 1, 2, 3, 5, 8
_LAYERS = "water, ice, three sediment layers, three crystalline layers and mantle"


@dataclass(frozen=True, eq=False)
class Crust:
    """Nine global grids from the top down. CRUST2.0 has two sediment layers, so its third has no thickness."""

    tops: Annotated[Array, "m", f"height of the top of {_LAYERS}"]
    densities: Annotated[Array, "kg m-3", f"density of {_LAYERS}"]

    @property
    def moho_depth(self) -> Annotated[Grid, "km", "depth of the Moho below sea level"]:
        """In km, as in every result."""
        return -self.tops[MANTLE] / KM

    @property
    def water_depth(self) -> Grid:
        """Depth of the water, m."""
        return self.tops[WATER] - self.tops[ICE]

    @property
    def ice_thickness(self) -> Grid:
        """Thickness of the ice, m."""
        return self.tops[ICE] - self.tops[SOFT_SEDIMENTS]

    @property
    def sediment_thickness(self) -> Grid:
        """Thickness of all sediments, m."""
        return self.tops[SOFT_SEDIMENTS] - self.tops[CRYSTALLINE]
