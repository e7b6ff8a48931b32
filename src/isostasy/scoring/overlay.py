"""A regional grid compared with the layer under it, at their common resolution.

An input such as the relief may be a list of files. Each later *entry* is laid over
those before it, which together are the *layer under it*. This module measures how well
the two agree. `overlay_checks` decides from those measurements whether the entry is
mistaken.

One of the two is usually much finer than the other, and its detail would count as
disagreement. So both are smoothed alike, to the resolution of the coarser one. A
*cell* is a square as wide as that resolution.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid, Mesh
from isostasy.scoring import scores

# An entry is first averaged to at most this many nodes along each axis. That is enough
# for a figure, and makes the cost of a comparison independent of the file's size.
_MOST_NODES = 200

# A Gaussian's full width at half its height, in standard deviations.
_GAUSSIAN_WIDTH = 2.355

# Towards a pole, smoothing spans ever more longitudes. This floor for the cosine of
# the latitude keeps their number finite.
_LEAST_COSINE = 0.05

# A field whose standard deviation is below this share of its RMS is constant, but for
# the rounding of single precision.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Nodes:
    """A regional grid, whose axes ``lon`` and ``lat`` ascend and are in degrees.

    ``values`` has the shape (lat.size, lon.size), and is NaN in the gaps.
    """

    values: Array
    lon: Array
    lat: Array

    @classmethod
    def cut_from(cls, values: Grid) -> Self:
        """Return the smallest box of a global grid that holds all of its values."""
        mesh = Mesh.cells(len(values))
        has_value = np.isfinite(values)
        rows_with_values = np.flatnonzero(has_value.any(axis=1))
        rows = np.arange(rows_with_values[0], rows_with_values[-1] + 1)

        # The box starts east of the widest run of empty columns, which need not be the
        # one at the date line. Among equal runs that one is taken, since it is first.
        occupied = np.flatnonzero(has_value.any(axis=0))
        gaps_to_west = np.diff(occupied, prepend=occupied[-1] - mesh.columns)
        first = occupied[gaps_to_west.argmax()]
        columns = first + np.arange(mesh.columns - gaps_to_west.max() + 1)

        lon = mesh.longitudes[0] + columns * 360 / mesh.columns
        inside = values[np.ix_(rows, columns % mesh.columns)]
        return cls(inside, lon, mesh.latitudes[rows])

    @property
    def steps(self) -> tuple[float, float]:
        """The spacing in longitude and latitude, in degrees. It is 0 for one node."""
        lon_step = np.ptp(self.lon) / max(self.lon.size - 1, 1)
        lat_step = np.ptp(self.lat) / max(self.lat.size - 1, 1)
        return float(lon_step), float(lat_step)

    @property
    def spacing(self) -> float:
        """The wider of the two `steps`, in degrees of arc at the mean latitude."""
        lon_step, lat_step = self.steps
        return max(lon_step * math.cos(math.radians(self.lat.mean())), lat_step)

    def thinned(self) -> Self:
        """Return the means over blocks, with at most `_MOST_NODES` along each axis."""
        block_rows = math.ceil(self.lat.size / _MOST_NODES)
        block_columns = math.ceil(self.lon.size / _MOST_NODES)
        rows = self.lat.size // block_rows
        columns = self.lon.size // block_columns

        # The few nodes that are left over in the north and the east are dropped.
        kept = self.values[: rows * block_rows, : columns * block_columns]
        blocks = kept.reshape(rows, block_rows, columns, block_columns)
        with warnings.catch_warnings(action="ignore"):  # about blocks without values
            means = np.nanmean(blocks, axis=(1, 3), dtype=float)

        lon = self.lon[: columns * block_columns].reshape(columns, -1).mean(axis=1)
        lat = self.lat[: rows * block_rows].reshape(rows, -1).mean(axis=1)
        return replace(self, values=means, lon=lon, lat=lat)


@dataclass(frozen=True)
class Underlay:
    """The layer under an entry.

    Attributes
    ----------
    sample
        A function of longitudes, latitudes and a spacing, all in degrees. It returns
        the layer's values at those points, without detail that is finer than the
        spacing, and NaN where the layer has none.
    resolution
        The width of the layer's finest detail, in degrees.
    """

    sample: Callable[[Array, Array, float], Array]
    resolution: float

    @classmethod
    def from_grid(cls, values: Grid, resolved_degree: int) -> Self:
        """Return the layer of a global grid, made from data of a resolved degree."""

        @lru_cache
        def averaged(rows: int) -> Grid:
            return grids.to_rows(values, rows)

        def sample(lon: Array, lat: Array, spacing: float) -> Array:
            rows = round(180 / max(spacing, 180 / len(values)))
            return grids.sample(averaged(max(rows, 2)), lon, lat)

        return cls(sample, resolution=180 / min(resolved_degree, len(values)))


@dataclass(frozen=True)
class Comparison:
    """An entry, and the values of the layer under it at the same nodes.

    All statistics are weighted by area, and are in the unit of the values. They are NaN
    where they are undefined, as the correlation of a constant entry is.

    Attributes
    ----------
    entry
        The entry's nodes.
    under
        The layer's values at those nodes, with NaN for its gaps.
    resolution
        The common resolution, in degrees.
    """

    entry: Nodes
    under: Array
    resolution: float

    @cached_property
    def in_both(self) -> Array:
        """Whether each node has a value both in the entry and under it."""
        return np.isfinite(self.entry.values) & np.isfinite(self.under)

    @cached_property
    def _areas(self) -> Array:
        """The area, in square degrees, of each node that has both values."""
        lon_step, lat_step = self.entry.steps
        cosine = np.cos(np.radians(self.entry.lat)).clip(min=_LEAST_COSINE)

        # An axis of one node has no step, and counts as one cell wide.
        width = lon_step or self.resolution
        height = lat_step or self.resolution
        by_row = width * height * cosine
        return np.broadcast_to(by_row[:, None], self.under.shape)[self.in_both]

    @property
    def cells(self) -> float:
        """The number of cells that the two share. It is below 1 for a tiny entry."""
        return float(self._areas.sum() / self.resolution**2)

    @cached_property
    def smooth_entry(self) -> Array:
        """The entry at the common resolution, at the nodes that are `in_both`."""
        return self._smooth(self.entry.values)

    @cached_property
    def smooth_under(self) -> Array:
        """The layer at the common resolution, at the nodes that are `in_both`."""
        return self._smooth(self.under)

    def _smooth(self, values: Array) -> Array:
        """Apply a Gaussian filter whose width at half height is the resolution."""
        from scipy.ndimage import gaussian_filter

        # Express the filter's standard deviation in nodes, along each axis. An axis
        # of one node has a step of 0, and is not smoothed.
        lon_step, lat_step = self.entry.steps
        cosine = max(np.cos(np.radians(self.entry.lat.mean())), _LEAST_COSINE)
        deviation = self.resolution / _GAUSSIAN_WIDTH
        in_rows = deviation / (lat_step or np.inf)
        in_columns = deviation / (lon_step * cosine or np.inf)

        # A filter that is far wider than the entry would only take longer.
        in_nodes = np.minimum((in_rows, in_columns), _MOST_NODES)

        # Gaps count as zero. Dividing by the filtered mask then undoes that dilution.
        zero_filled = np.where(self.in_both, values, 0.0)
        sums = gaussian_filter(zero_filled, in_nodes, mode="constant")
        weights = gaussian_filter(self.in_both.astype(float), in_nodes, mode="constant")
        return np.asarray(sums[self.in_both] / weights[self.in_both])

    def mean(self, values: Array) -> float:
        """Return the mean of values at the nodes that are `in_both`."""
        if not values.size:
            return math.nan
        return float(np.average(values, weights=self._areas))

    def rms(self, values: Array) -> float:
        """Return the root mean square of values at the nodes that are `in_both`."""
        return math.sqrt(self.mean(values**2))

    def deviation(self, values: Array) -> float:
        """Return the standard deviation of values at the nodes that are `in_both`."""
        deviation = self.rms(values - self.mean(values))
        return 0.0 if deviation <= _ROUNDING * self.rms(values) else deviation

    @property
    def difference(self) -> Array:
        """The entry less the layer, unsmoothed, at the nodes that are `in_both`."""
        return np.asarray((self.entry.values - self.under)[self.in_both])

    @property
    def layer_detail(self) -> Array:
        """What smoothing took from the layer, at the nodes that are `in_both`."""
        return np.asarray(self.under[self.in_both] - self.smooth_under)

    @property
    def size_ratio(self) -> float:
        """The RMS of the smoothed entry, as a multiple of the layer's."""
        under_size = self.rms(self.smooth_under)
        return self.rms(self.smooth_entry) / under_size if under_size else math.nan

    @property
    def offset(self) -> float:
        """The mean of the entry less the layer."""
        return self.mean(self.difference)

    @cached_property
    def amplitude_ratio(self) -> float:
        """The smoothed entry's standard deviation, as a multiple of the layer's."""
        under_deviation = self.deviation(self.smooth_under)
        if not under_deviation > 0:
            return math.nan
        return self.deviation(self.smooth_entry) / under_deviation

    @cached_property
    def correlation(self) -> float:
        """The correlation of the two at their common resolution."""
        return self._correlate(self.smooth_entry, self.smooth_under)

    @property
    def detrended_correlation(self) -> float:
        """The `correlation` that is left once a plane has been taken from each."""
        rows, columns = np.nonzero(self.in_both)
        planes = np.column_stack([np.ones(rows.size), rows, columns])
        both = np.column_stack([self.smooth_entry, self.smooth_under])
        trends = planes @ np.linalg.lstsq(planes, both)[0]
        entry_remainder, under_remainder = (both - trends).T
        return self._correlate(entry_remainder, under_remainder)

    def _correlate(self, first: Array, second: Array) -> float:
        """Return the correlation of two sets of values at the nodes `in_both`."""
        both_vary = self.deviation(first) > 0 and self.deviation(second) > 0
        if not both_vary:
            return math.nan
        return scores.correlation(first, second, weights=self._areas)

    @property
    def slope(self) -> float:
        """The slope b of the least-squares line, entry = a + b · layer."""
        return self.correlation * self.amplitude_ratio


def compare(entry: Nodes, underlay: Underlay) -> Comparison:
    """Compare a thinned entry with the layer under it."""
    lon, lat = np.meshgrid(entry.lon, entry.lat)

    # It takes two nodes to show a detail, so the entry resolves twice its spacing.
    resolution = max(underlay.resolution, 2 * entry.spacing)
    return Comparison(entry, underlay.sample(lon, lat, entry.spacing), resolution)
