"""A regional grid of gravity anomalies or disturbances, which is to improve a model."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from isostasy.body import Body
from isostasy.field import patches
from isostasy.field.gravity import GravityModel
from isostasy.field.patches import Patch
from isostasy.files.comparisons import ComparedEntry
from isostasy.files.readers.grids import fields, layers
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM, MGAL
from isostasy.scoring.overlay import Underlay

# A fine grid is averaged until the shortest wave of the run has about this many nodes.
# Means over blocks of that size take under 1% from the wave.
_NODES_PER_WAVE = 16

# A grid is compared with the model up to this degree. That resolves 0.25°, and higher
# degrees would take minutes to synthesise.
_HIGHEST_DEGREE_COMPARED = 720


def make_patch(entry: fields.GridEntry, ground: Grid, lmax: int) -> tuple[Patch, float]:
    """Return a grid's nodes, and the variance in (m/s²)² that averaging took from it.

    A grid is averaged only if it is far finer than degree ``lmax`` needs. ``ground`` is
    the height in m of the land, the ice or the sea, on which the option
    ``height_km: surface`` puts the nodes.
    """
    grid = entry.grid.astype(float) * MGAL

    # Choose the size of the blocks along each axis, leaving at least two of them.
    wanted_step = 360 / lmax / _NODES_PER_WAVE
    block_sizes = {}
    block_steps = {}
    for axis in ("lon", "lat"):
        step = float(np.diff(grid[axis]).mean())
        size = min(math.floor(wanted_step / step), grid.sizes[axis] // 2)
        block_sizes[axis] = max(size, 1)
        block_steps[axis] = step * block_sizes[axis]

    blocks = grid.coarsen(block_sizes, boundary="trim")
    with warnings.catch_warnings(action="ignore"):  # about the blocks that are all gaps
        means = blocks.reduce(np.nanmean)
        lost_variance = float(blocks.reduce(np.nanvar).mean())

    # A patch lists only the nodes that have a value.
    has_value = np.isfinite(means.values)
    all_lon, all_lat = np.meshgrid(means["lon"].values, means["lat"].values)
    lon = all_lon[has_value]
    lat = all_lat[has_value]
    patch = Patch(
        quantity=entry.options["quantity"],
        values=means.values[has_value],
        lon=lon,
        lat=lat,
        height=_heights(entry.options, ground, lon, lat),
        step=(block_steps["lon"], block_steps["lat"]),
    )
    return patch, lost_variance


def _heights(options: Mapping[str, Any], ground: Grid, lon: Array, lat: Array) -> Array:
    """Return the heights in m at which a grid's options put its values."""
    if options["height_km"] == "surface":
        return grids.sample(ground, lon, lat)
    return np.full(lon.shape, options["height_km"] * KM)


def check_against_model(
    path: str, entry: fields.GridEntry, model: GravityModel, ground: Grid, body: Body
) -> ComparedEntry:
    """Check that a grid fits the model's gravity, and return the two together.

    ``model`` must be a full field, with the normal field in it. ``ground`` is as in
    `make_patch`.
    """
    highest_degree = min(model.lmax, _HIGHEST_DEGREE_COMPARED)

    def model_in_mgal(lon: Array, lat: Array, spacing: float) -> Array:
        gravity = patches.synthesise_gravity(
            model,
            entry.options["quantity"],
            lon=lon.ravel(),
            lat=lat.ravel(),
            height=_heights(entry.options, ground, lon, lat).ravel(),
            lmax=min(highest_degree, math.ceil(180 / spacing)),
            body=body,
        )
        return gravity.reshape(lon.shape) / MGAL

    underlay = Underlay(model_in_mgal, resolution=180 / highest_degree)
    layers.check_plateau(entry, underlay)
    nodes = layers.nodes_of(entry)
    return layers.check_entry(path, nodes, underlay, "gravity", entry.options)
