"""A layered model of the crust, as CRUST1.0 and CRUST2.0 give it."""

from dataclasses import dataclass

from isostasy.numerics.harmonics import Array

WATER, ICE, SOFT_SEDIMENTS, HARD_SEDIMENTS, CRYSTALLINE, MANTLE = 0, 1, 2, 3, 5, 8


@dataclass(frozen=True, eq=False)
class Crust:
    """Nine global grids from the top down: water, ice, three sediments, three crystalline layers, mantle.

    CRUST2.0 has two sediment layers, so its third has no thickness.

    Attributes
    ----------
    tops
        Height of the top of each layer above sea level, m.
    densities
        Density of each layer, kg/m³.
    """

    tops: Array
    densities: Array

    @property
    def moho_depth(self) -> Array:
        """Depth of the Moho below sea level, m."""
        return -self.tops[MANTLE]

    @property
    def ice_thickness(self) -> Array:
        """Thickness of the ice, m."""
        return self.tops[ICE] - self.tops[SOFT_SEDIMENTS]

    @property
    def sediment_thickness(self) -> Array:
        """Thickness of all sediments, m."""
        return self.tops[SOFT_SEDIMENTS] - self.tops[CRYSTALLINE]
