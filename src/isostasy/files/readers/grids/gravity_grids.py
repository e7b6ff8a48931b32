"""A grid of gravity anomalies or disturbances."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from isostasy.field.patches import Patch
from isostasy.files.readers.grids import fields
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM, MGAL

_NODES_PER_WAVE = (
    16  # means over blocks of this size take under 1% from the shortest wave
)


def read_patch(
    path: PathLike, options: Mapping[str, Any], ground: Grid, lmax: int
) -> tuple[Patch, float]:
    """The nodes, and the variance in (m/s²)² that was lost in averaging a grid far finer than degree ``lmax``.

    ``ground`` is the height in m of the land, the ice or the sea, on which ``height_km: surface`` puts the nodes.
    """
    entry = fields.read_entry(path, "gravity", options, partial=True)
    options = entry.options
    grid = entry.grid.astype(float) * MGAL
    steps = {axis: float(np.diff(grid[axis]).mean()) for axis in ("lon", "lat")}
    blocks = {
        axis: max(
            min(math.floor(360 / lmax / _NODES_PER_WAVE / step), grid.sizes[axis] // 2),
            1,
        )
        for axis, step in steps.items()
    }
    in_blocks = grid.coarsen(blocks, boundary="trim")
    with warnings.catch_warnings(action="ignore"):  # about the blocks that are all gaps
        means, lost = (
            in_blocks.reduce(np.nanmean),
            float(in_blocks.reduce(np.nanvar).mean()),
        )
    known = np.isfinite(means.values)
    lon, lat = (
        axis[known] for axis in np.meshgrid(means["lon"].values, means["lat"].values)
    )
    on_surface = options["height_km"] == "surface"
    height = (
        grids.sample(ground, lon, lat)
        if on_surface
        else np.full(lon.size, options["height_km"] * KM)
    )
    step = steps["lon"] * blocks["lon"], steps["lat"] * blocks["lat"]
    return Patch(options["quantity"], means.values[known], lon, lat, height, step), lost
