"""Regional grids of gravity anomalies or disturbances, worked into a global model."""

import math
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from isostasy.body import Body
from isostasy.field import patches, tiles
from isostasy.field.gravity import GravityModel
from isostasy.field.patches import Patch
from isostasy.field.relief import Relief
from isostasy.files.comparisons import ComparedEntry
from isostasy.files.readers.grids import fields, layers, stated_options
from isostasy.files.readers.parsing import streams
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM, MGAL
from isostasy.scoring.overlay import Underlay

# A fine grid is averaged until the shortest wave of the run has about this many nodes.
# Means over blocks of that size take under 1% from the wave.
_NODES_PER_WAVE = 16


class _Survey(NamedTuple):
    """A grid's file, its content, and the two results of `make_patch`."""

    path: str
    entry: fields.GridEntry
    patch: Patch
    lost_variance: float


def merge_grids(
    model: GravityModel,
    entries: list[layers.Entry],
    relief: Relief,
    lmax: int,
    body: Body,
) -> tuple[GravityModel, list[ComparedEntry]]:
    """Return a full model changed to follow some grids, and how each compared with it.

    A *full* model still contains the normal field. For each grid, a warning says how
    much of its signal is too fine for degree ``lmax``.
    """
    # A grid may lie on the ground. ``relief.surface`` is the top of the land, ice or
    # sea floor, as if no ice floated. It is raised to sea level only where the sea can
    # reach, so a dry depression keeps its negative height.
    raised_to_sea_level = np.maximum(relief.surface, 0)
    ground = np.where(relief.marine > 0, raised_to_sea_level, relief.surface)

    surveys = []
    for path, options in layers.of_body(entries, body):
        entry = fields.read_entry(path, "gravity", options, partial=True)
        patch, lost_variance = make_patch(entry, ground, lmax)
        surveys.append(_Survey(path, entry, patch, lost_variance))

    compared = []
    for indices in tiles.group([survey.patch for survey in surveys], lmax):
        group = [surveys[index] for index in indices]

        # Check each grid alone. `streams.naming` puts its name in front of any error.
        for path, entry, patch, _ in group:
            with streams.naming(path):
                compared.append(check_against_model(path, entry, model, ground, body))
                if stated_options.is_checked(entry.options):
                    patches.refuse_bouguer_anomaly(
                        model, patch, relief.surface, lmax, body
                    )

        # Fit the tiles of one survey together.
        with streams.naming(", ".join(survey.path for survey in group)):
            joined = tiles.join([survey.patch for survey in group])
            model = patches.merge_into_model(model, joined, lmax, body)
        for survey in group:
            _warn_of_lost_detail(survey, model, lmax, body)
    return model, compared


def _warn_of_lost_detail(
    survey: _Survey, model: GravityModel, lmax: int, body: Body
) -> None:
    """Say how much of a grid the changed model still misses at degree ``lmax``."""
    # The variance that averaging removed belongs to both the signal and the residual.
    patch = survey.patch
    residual = patch.residual(model, lmax, body)
    signal = patch.values - patch.mean(patch.values)
    residual_rms = np.sqrt(patch.mean(residual**2) + survey.lost_variance) / MGAL
    signal_rms = np.sqrt(patch.mean(signal**2) + survey.lost_variance) / MGAL
    warnings.warn(
        f"{survey.path}: degree {lmax} leaves out {residual_rms:.1f} of this grid's "
        f"{signal_rms:.1f} mGal RMS. A higher degree keeps more, and the grid supports "
        f"{patch.resolved_degree} or more",
        stacklevel=2,
    )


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
    highest_degree = min(model.lmax, patches.DEGREE_OF_CHECKS)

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
