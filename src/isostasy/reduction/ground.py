"""The rock, the water and the ice of the relief, as three surfaces.

At each surface the density jumps, and the mass of a column is the sum of each surface's
height times its jump. So the surfaces can be smoothed or averaged one by one, at a
coast or at the edge of an ice sheet too, without any change of mass.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from isostasy.field.forward import Layer
from isostasy.field.relief import Relief
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid

Mask = NDArray[np.bool_]

# Thinner ice than this, in m, is taken for the blurred edge of a map of the ice.
_THINNEST_ICE = 10.0


class Densities(NamedTuple):
    """The constant densities of the rock, the water and the ice, in kg/m³."""

    rock: float
    water: float
    ice: float

    @property
    def jumps(self) -> tuple[float, float, float]:
        """The density below each surface of a `Ground`, less that above it."""
        return (self.rock - self.water, self.water - self.ice, self.ice)


class Ground(NamedTuple):
    """The heights of three surfaces, in m, on a global grid or at points.

    On bare land all three coincide. At sea the last two lie at sea level.

    Attributes
    ----------
    bed
        The top of the rock.
    water_top
        The top of any water on the bed, which is the base of any ice.
    top
        The surface under the air.
    """

    bed: Array
    water_top: Array
    top: Array

    @classmethod
    def of_relief(cls, relief: Relief, densities: Densities) -> Self:
        """Return the surfaces of a run's relief, on its global grid."""
        cover = relief.cover("ellipsoid", densities.ice, densities.water)
        bed = relief.surface - relief.ice_thickness
        return cls(bed=bed, water_top=cover.ice_bottom, top=cover.top)

    @property
    def has_ice(self) -> Mask:
        """Whether there is ice at each place."""
        return self.top - self.water_top > _THINNEST_ICE

    @property
    def solid(self) -> Array:
        """The top of the land or the ice, or else the floor of the open sea."""
        return np.where(self.has_ice, self.top, self.bed)

    def apply(self, change: Callable[[Array], Array]) -> "Ground":
        """Return the ground with the same change made to each surface."""
        return Ground(*map(change, self))

    def sample(self, lon: Array, lat: Array) -> "Ground":
        """Interpolate global grids of the surfaces to points, given in degrees."""
        return self.apply(lambda surface: grids.sample(surface, lon, lat))

    def replace_where(self, chosen: Mask, other: "Ground") -> "Ground":
        """Return the ground with the surfaces of another at the chosen places."""
        pairs = zip(other, self, strict=True)
        return Ground(*(np.where(chosen, new, old) for new, old in pairs))

    def with_top(self, height: Array) -> "Ground":
        """Return the ground with its dry surface at another height, in m.

        Where there is ice, the ice grows or shrinks, and the bed stays. Elsewhere the
        result is bare rock.
        """
        icy = Ground(
            bed=np.minimum(self.bed, height),
            water_top=np.minimum(self.water_top, height),
            top=height,
        )
        return bare_rock(height).replace_where(self.has_ice, icy)

    def with_bed(self, height: Array) -> "Ground":
        """Return the ground with its bed at another height, in m, and the same top."""
        top = np.maximum(self.top, height)
        water_depth = self.water_top - self.bed
        water_top = np.minimum(height + water_depth, top)
        return Ground(bed=height, water_top=water_top, top=top)

    def layers(self, densities: Densities) -> list[Layer]:
        """Return the masses in excess of a crust that ends at sea level."""
        return [
            Layer(top=surface, bottom=0.0, density=jump)
            for surface, jump in zip(self, densities.jumps, strict=True)
        ]


def bare_rock(height: Array) -> Ground:
    """Return the ground of dry land without ice, at some heights in m."""
    return Ground(bed=height, water_top=height, top=height)


def open_sea(bed: Array) -> Ground:
    """Return the ground of a sea without ice, whose floor has some heights in m."""
    sea_level = np.zeros_like(bed)
    return Ground(bed=bed, water_top=sea_level, top=sea_level)


def near_sea(marine: Grid, lon: Array, lat: Array) -> Mask:
    """Return whether the sea reaches any of the four cells around each point.

    ``marine`` is a global grid that is 1 where the sea reaches.
    """
    return grids.sample(marine, lon, lat) > 0
