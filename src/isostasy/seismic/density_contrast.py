"""The Moho density contrast from gravity and picks together.

A *pick* is one seismic depth of the Moho. Gravity fixes the product of the contrast and
the Moho's relief, so Δρ · seismic relief = Δρ_assumed · gravity relief. Where the Moho
from gravity shows β times the relief of the picks, the contrast is therefore β times
the one that was assumed for it:

    gravity depth = α + β · seismic depth + scatter,    Δρ = β Δρ_assumed

That regression is made in a Gaussian window about each place. The gravity depth is
regressed on the picks, and not the reverse, because the gravity depth has the larger
error: any mass that was not removed from the gravity appears in it as false relief.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid, Mesh
from isostasy.scoring import decluster

# The rows of a global grid of 2°. The picks are reduced to their medians in its cells,
# which are taken as independent samples. A window is centred on every cell.
_SAMPLE_ROWS = 90

# The standard deviation of the window. A wider one has more picks and less resolution.
_WINDOW_RADIANS = np.radians(7.0)

# σ_β, the standard deviation of the prior β = 1. The prior alone sets the slope where
# there are no picks, or where the Moho has no relief.
_SLOPE_SIGMA = 0.5

# s₀, the scatter about the regression that is assumed until a window's cells outweigh
# it, and n₀, the number of cells that this assumption is worth.
_SCATTER_KM = 3.0
_SCATTER_WEIGHT_CELLS = 3

# These avoid a division by zero in a window without picks, and in one without relief.
_TINY_COUNT = 1e-9
_TINY_SQUARES_KM2 = 1e-6


@dataclass(frozen=True, eq=False)
class Contrast:
    """The density contrast at the Moho and its standard deviation, as global grids."""

    density_contrast: Annotated[Grid, "kg m-3", "effective Moho density contrast"]
    density_contrast_sigma: Annotated[Grid, "kg m-3", "its standard deviation"]


class _Moments(NamedTuple):
    """The weighted sums of a regression in the window about each 2° cell.

    x is the seismic depth and y the depth from gravity, in km. Each is taken about its
    weighted mean in the window. The weight w of a cell of picks is at most 1, and falls
    with the cell's distance from the window's centre and with its ``sigma_km``.

    Attributes
    ----------
    cell_count
        Σ w, the effective number of cells.
    seismic_squares, gravity_squares, cross_products
        Σ w x², Σ w y² and Σ w x y.
    """

    cell_count: Grid
    seismic_squares: Grid
    gravity_squares: Grid
    cross_products: Grid


def estimate(
    gravity_moho: Grid, assumed_contrast: Grid, land_share: Grid, picks: pd.DataFrame
) -> Contrast:
    """Estimate the density contrast and its standard deviation, in kg/m³.

    A negative slope β would make the mantle lighter than the crust, so the contrast is
    set to zero there.

    Parameters
    ----------
    gravity_moho
        The depth of the Moho from gravity, in km.
    assumed_contrast
        The contrast that this Moho was computed with, in kg/m³. It must have the size
        of ``land_share``, as the result does.
    land_share
        The weight from 0 to 1 with which each cell counts as land. Land and sea each
        have a regression on their picks alone, and this weight blends the two.
    picks
        ``lon`` and ``lat`` in degrees, ``depth_km`` below sea level, and optionally
        ``sigma_km``, the standard deviation that a pick's source states.
    """
    # Reduce both depths alike, by taking their medians over the picks of each cell. The
    # two tables come from the same positions, so their rows match.
    cells = decluster.cell_medians(picks, _SAMPLE_ROWS)
    gravity_depth = grids.sample(gravity_moho, picks["lon"], picks["lat"])
    gravity_picks = picks.assign(depth_km=gravity_depth)
    gravity_cells = decluster.cell_medians(gravity_picks, _SAMPLE_ROWS)
    cells["gravity_km"] = gravity_cells["depth_km"]

    is_on_land = grids.sample(land_share, cells["lon"], cells["lat"]) > 0.5
    land_slope, land_sigma = _regress_in_windows(cells[is_on_land])
    sea_slope, sea_sigma = _regress_in_windows(cells[~is_on_land])

    # The standard deviations are blended like the slopes, as if the errors on land and
    # at sea were fully correlated. Along the coasts, that gives a larger error than
    # independent errors would.
    slope = _blend(land_slope, sea_slope, land_share)
    slope_sigma = _blend(land_sigma, sea_sigma, land_share)
    return Contrast(
        density_contrast=assumed_contrast * np.maximum(slope, 0),
        density_contrast_sigma=assumed_contrast * slope_sigma,
    )


def _blend(on_land: Grid, at_sea: Grid, land_share: Grid) -> Grid:
    """Interpolate two coarse grids to that of ``land_share``, and mix them by it."""
    mesh = Mesh.cells(len(land_share))
    land_term = land_share * grids.on_mesh(on_land, mesh)
    sea_term = (1 - land_share) * grids.on_mesh(at_sea, mesh)
    return land_term + sea_term


def _regress_in_windows(cells: pd.DataFrame) -> tuple[Grid, Grid]:
    """Return the slope β about each 2° cell of the globe, and its standard deviation.

    With the scatter s about the line and the prior β = 1 ± σ_β, the posterior has

        precision = Σ w x² / s² + 1 / σ_β²
        β         = (Σ w x y / s² + 1 / σ_β²) / precision

    The second term of β is the prior's precision times its mean, 1. The sums are those
    of `_Moments`, and ``cells`` has the columns that `_window_moments` lists.
    """
    moments = _window_moments(cells)

    # Pool the scatter about the least-squares line, which takes two degrees of freedom,
    # with the scatter s₀ that is assumed:
    #     s² = (Σ w y² − (Σ w x y)² / Σ w x² + n₀ s₀²) / (Σ w − 2 + n₀)
    # The floors at zero catch rounding in the residual squares, and windows with fewer
    # than two effective cells.
    seismic_squares = moments.seismic_squares + _TINY_SQUARES_KM2
    explained_squares = moments.cross_products**2 / seismic_squares
    residual_squares = np.maximum(moments.gravity_squares - explained_squares, 0)
    degrees_of_freedom = np.maximum(moments.cell_count - 2, 0)
    pooled_squares = residual_squares + _SCATTER_WEIGHT_CELLS * _SCATTER_KM**2
    scatter_variance = pooled_squares / (degrees_of_freedom + _SCATTER_WEIGHT_CELLS)

    prior_precision = _SLOPE_SIGMA**-2
    precision = moments.seismic_squares / scatter_variance + prior_precision
    slope = (moments.cross_products / scatter_variance + prior_precision) / precision
    return slope, precision**-0.5


def _window_moments(cells: pd.DataFrame) -> _Moments:
    """Sum the products of the two depths in the window about each 2° cell.

    ``cells`` has a row for each cell that holds picks: ``lon`` and ``lat`` in degrees,
    the seismic ``depth_km``, the depth from gravity ``gravity_km``, and ``sigma_km``.
    The last is the error σ that `decluster.cell_medians` adds to a cell whose picks
    together are worth less than one typical pick. In any other cell it is zero.
    """
    # Tabulate what is to be summed, in the shape (cells of picks, 6 terms).
    seismic = cells["depth_km"].to_numpy()
    gravity = cells["gravity_km"].to_numpy()
    terms = np.column_stack(
        [
            np.ones_like(seismic),
            seismic,
            gravity,
            seismic**2,
            gravity**2,
            seismic * gravity,
        ]
    )

    # A cell with an added error σ counts for less, by the factor s₀² / (s₀² + σ²).
    added_sigma = cells["sigma_km"].to_numpy()
    weights = 1 / (1 + (added_sigma / _SCATTER_KM) ** 2)
    weighted_terms = terms * weights[:, None]

    # At an angle ψ from its centre, a window of width W is exp((cos ψ − 1) / W²), or
    # nearly exp(−ψ² / 2W²). One row of latitude at a time keeps the memory small.
    pick_directions = grids.unit_vectors(cells["lon"], cells["lat"])
    lon, lat = grids.centres(_SAMPLE_ROWS)
    sums_by_row = []
    for row_directions in grids.unit_vectors(lon, lat):
        # cos ψ has the shape (windows of this row, cells of picks).
        cosine = row_directions @ pick_directions.T
        window = np.exp((cosine - 1) / _WINDOW_RADIANS**2)
        sums_by_row.append(window @ weighted_terms)

    # Turn (rows, columns, terms) into one global grid for each of the terms.
    sums = np.moveaxis(np.array(sums_by_row), 2, 0)
    count, seismic_sum, gravity_sum = sums[:3]
    seismic_squares, gravity_squares, cross_products = sums[3:]

    # So far the sums are of whole depths, but `_Moments` takes each depth about its
    # mean in the window. For any two depths a and b,
    # Σ w (a − mean a)(b − mean b) = Σ w a b − (Σ w a)(Σ w b) / Σ w.
    count = count + _TINY_COUNT
    return _Moments(
        cell_count=count,
        seismic_squares=seismic_squares - seismic_sum**2 / count,
        gravity_squares=gravity_squares - gravity_sum**2 / count,
        cross_products=cross_products - seismic_sum * gravity_sum / count,
    )
