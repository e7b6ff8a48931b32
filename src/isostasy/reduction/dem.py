"""A user's digital elevation model (DEM), laid over the relief of a run."""

from dataclasses import dataclass

import numpy as np

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.reduction.ground import Ground, near_sea, open_sea


@dataclass(frozen=True, eq=False)
class Dem:
    """Heights on a regional grid. The run's relief adds the sea and the ice to them.

    Attributes
    ----------
    heights
        In m above sea level, of shape (lat.size, lon.size), with gaps as NaN. At sea
        they are those of its floor.
    lon, lat
        The ascending axes, in degrees.
    is_bedrock
        Whether the heights are those of the bed under any ice, and not of its top.
    relief, marine
        The run's surfaces, and its grid that is 1 where the sea reaches.
    """

    heights: Array
    lon: Array
    lat: Array
    is_bedrock: bool
    relief: Ground
    marine: Grid

    @property
    def spacing(self) -> float:
        """The distance between its rows, in degrees."""
        return float(self.lat[1] - self.lat[0])

    def sample(self, lon: Array, lat: Array) -> Array:
        """Interpolate the heights bilinearly, with NaN beside gaps and off the grid."""
        # SciPy is slow to import, and a reduction without a DEM does not need it.
        from scipy import ndimage

        # Bring each longitude into the turn that starts at the grid's western edge.
        west, east = grids.edges(self.lon)[[0, -1]]
        south, north = grids.edges(self.lat)[[0, -1]]
        lon = (lon - west) % 360 + west
        is_inside = (lon <= east) & (lat >= south) & (lat <= north)

        row = np.interp(lat, self.lat, np.arange(self.lat.size))
        column = np.interp(lon, self.lon, np.arange(self.lon.size))
        heights = ndimage.map_coordinates(
            self.heights, [row, column], order=1, mode="nearest", output=float
        )
        return np.where(is_inside, heights, np.nan)

    def ground(self, lon: Array, lat: Array) -> Ground:
        """Return the surfaces at points. The bed is NaN where the DEM has no value."""
        return self._complete(self.sample(lon, lat), lon, lat)

    def lay_over(self, ground: Ground) -> Ground:
        """Return global grids of the surfaces, with the DEM's means where it has any.

        A cell that the DEM covers in part takes that share of the DEM's mean.
        """
        rows = len(ground.bed)
        means, coverage = grids.regrid_partly(self.heights, self.lon, self.lat, rows)
        has_mean = np.isfinite(means)
        lon, lat = grids.centres(rows)
        own = self._complete(means[has_mean], lon[has_mean], lat[has_mean])

        overlaid = ground.apply(np.copy)
        for surface, own_surface in zip(overlaid, own, strict=True):
            surface[has_mean] += coverage[has_mean] * (own_surface - surface[has_mean])
        return overlaid

    def _complete(self, heights: Array, lon: Array, lat: Array) -> Ground:
        """Add the run's ice and sea to heights of the DEM at points.

        A height below zero is the sea's floor if the sea reaches any cell of the run
        around it, and otherwise that of a dry depression.
        """
        mapped = self.relief.sample(lon, lat)
        is_near_sea = near_sea(self.marine, lon, lat)

        ground = mapped.with_top(heights)
        ground = ground.replace_where(is_near_sea & (heights < 0), open_sea(heights))
        if self.is_bedrock:
            ground = ground.replace_where(mapped.has_ice, mapped.with_bed(heights))
        return ground
