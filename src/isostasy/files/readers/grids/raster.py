"""A grid as its file holds it, and how it becomes values in memory on longitude and latitude."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_AVERAGED, MAX_VALUES, MAX_WHOLE
from isostasy.files.readers.grids import projections
from isostasy.numerics.harmonics import Array

PROJECTED = (
    "is on a projected or rotated grid, and states no CRS; set 'crs', such as EPSG:3031"
)
_STRIP = 16_000_000


@dataclass
class Raster:
    """``read`` gives some rows of floats by ``y`` and ``x``, with gaps as NaN.

    ``axis_unit`` is the length in m of the axes' unit, where the file states that they are lengths.
    """

    read: Callable[[slice], Array]
    x: Array
    y: Array
    attrs: dict[str, Any] = field(default_factory=dict)
    crs: Any = None
    axis_unit: float | None = None


@dataclass
class MapStack:
    """One variable of a file: a single map, or one for each of the ``levels`` of a third ``axis``.

    ``raster`` gives the map of a level by its index, and ``label`` is all that the file calls the variable.
    """

    raster: Callable[[int], Raster]
    label: str = ""
    levels: Array = field(default_factory=lambda: np.zeros(1))
    axis: str = ""
    axis_unit: str = ""

    def index(self, level: float | None) -> int:
        """Which of the maps is meant."""
        if self.levels.size == 1:
            if level is not None and not (
                self.axis and np.isclose(self.levels[0], level)
            ):
                warnings.warn(
                    "holds a single map, so 'level' is not used", stacklevel=2
                )
            return 0
        matches = np.flatnonzero(
            np.isclose(self.levels, np.nan if level is None else level)
        )
        if matches.size != 1:
            listed = ", ".join(f"{value:g}" for value in self.levels[:30]) + ", ..." * (
                self.levels.size > 30
            )
            raise InputError(
                f"has {self.levels.size} values of '{self.axis}', where a single map is expected; "
                f"set 'level' to one of: {listed}"
            )
        return int(matches[0])


def geographic(
    raster: Raster, fill_value: float | None, crs: str | None
) -> tuple[Array, Array, Array]:
    """Values, longitudes and latitudes. ``crs`` stands in for the file's own."""
    system = projections.system_of(raster.crs, crs)
    x, y = raster.x, raster.y
    if system is None and (raster.axis_unit or np.abs(x).max() > 720):
        raise InputError(PROJECTED)
    if system is not None:
        x, y = projections.in_own_unit(x, y, raster.axis_unit, system)
        if axes := projections.as_plain_axes(x, y, system):
            (x, y), system = axes, None
    if (size := raster.x.size * raster.y.size) > MAX_VALUES:
        raise InputError(f"has {size:,} values; the limit is {MAX_VALUES:,}")

    def read(rows: slice) -> Array:
        values = raster.read(rows)
        if fill_value is not None:
            values[np.isclose(values, fill_value, rtol=1e-7, atol=0)] = np.nan
        return values

    if size > (projections.MAX_PROJECTED if system else MAX_WHOLE):
        values, x, y = _averaged(
            read, x, y, projections.MAX_PROJECTED if system else MAX_AVERAGED
        )
    else:
        values = read(slice(0, y.size))
    return (
        (values, x, y)
        if system is None
        else projections.reprojected(values, x, y, system)
    )


def _averaged(
    read: Callable[[slice], Array], x: Array, y: Array, most: int
) -> tuple[Array, Array, Array]:
    """Means of square blocks, a strip at a time. A block that is less than half known is a gap."""
    least = math.ceil(math.sqrt(x.size * y.size / most))
    # Best a side that leaves nothing over but the repeated edge of a grid of nodes.
    side = next(
        (k for k in range(least, 2 * least) if x.size % k <= 1 and y.size % k <= 1),
        least,
    )
    rows, columns = y.size // side, x.size // side
    means, step = (
        np.empty((rows, columns), np.float32),
        max(_STRIP // (side * x.size), 1),
    )

    def sums(strip: Any) -> Any:
        return (
            strip.reshape(-1, side, columns * side)
            .sum(axis=1)
            .reshape(-1, columns, side)
            .sum(axis=2)
        )

    for row in range(0, rows, step):
        strip = read(slice(row * side, min(row + step, rows) * side))[
            :, : columns * side
        ]
        gaps = np.isnan(strip)
        counts = side**2 - sums(gaps) if gaps.any() else side**2
        strip[gaps] = 0
        means[row : row + step] = sums(strip) / np.where(
            2 * counts >= side**2, counts, np.nan
        )
    return means, *(
        axis[: axis.size // side * side].reshape(-1, side).mean(axis=1)
        for axis in (x, y)
    )  # type: ignore[return-value]
