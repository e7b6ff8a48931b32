"""Statistics of a Moho model against a reference.

A *reference* is a seismic Moho to compare with: a grid, or a table of *picks*, which
are depths at single points. The *misfit* is the model's depth minus the reference's, so
it is positive where the model is too deep. Depths are in km here, and heights of the
surface in m.

Statistics come with two weightings. ``"plain"`` weights all cells equally, as Tenzer
and Bagherbandi (2012) do. ``"area"`` weights each by its size.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Grid
from isostasy.scoring import decluster

ROWS = 180
"""The rows of the grid on which everything is compared, whose cells are 1° wide."""

SHELF_DEPTH = 1000.0
"""Cells under less water than this, in m, count as continent, shelves included."""

Reference: TypeAlias = Grid | pd.DataFrame
"""Moho depths below sea level in km: a grid with NaN in its gaps, or a table of picks.

The table has the columns ``lon`` and ``lat`` in degrees, ``depth_km``, and perhaps the
uncertainty ``sigma_km``, by which `decluster.cell_medians` weights the picks.
"""


class PairedDepths(NamedTuple):
    """A model beside a reference, in vectors with an entry for each 1° cell with data.

    Attributes
    ----------
    lon, lat : numpy.ndarray
        The positions, in degrees.
    model, reference : numpy.ndarray
        The two Moho depths there, in km.
    """

    lon: Array
    lat: Array
    model: Array
    reference: Array


def is_continent(surface: Grid) -> Grid:
    """Return which 1° cells are continent, from the heights of the surface in m."""
    return grids.to_rows(surface, ROWS) > -SHELF_DEPTH


def describe(values: Array, weights: Array | None = None) -> dict[str, float]:
    """Return the minimum, maximum, mean, standard deviation and RMS of some values.

    The sum of squares in the variance is divided by the sum of the ``weights``. Without
    weights it is divided by the count N, and not by N − 1. So rms² = mean² + std².
    """
    mean = float(np.average(values, weights=weights))
    variance = np.average((values - mean) ** 2, weights=weights)
    standard_deviation = float(np.sqrt(variance))
    return {
        "min": values.min(),
        "max": values.max(),
        "mean": mean,
        "std": standard_deviation,
        "rms": np.hypot(mean, standard_deviation),
    }


def correlation(first: Array, second: Array, weights: Array | None = None) -> float:
    """Return Pearson's weighted correlation, or NaN if a variance is exactly zero."""
    first_centred = first - np.average(first, weights=weights)
    second_centred = second - np.average(second, weights=weights)
    first_variance = np.average(first_centred**2, weights=weights)
    second_variance = np.average(second_centred**2, weights=weights)
    covariance = np.average(first_centred * second_centred, weights=weights)

    product_of_deviations = np.sqrt(first_variance * second_variance)
    if product_of_deviations > 0:
        return float(covariance / product_of_deviations)
    return np.nan


def misfit(
    model: Array, reference: Array, weights: Array | None = None
) -> dict[str, float]:
    """Describe model minus reference in km, and correlate model with reference."""
    statistics = describe(model - reference, weights)
    return {
        "mean_km": statistics["mean"],
        "std_km": statistics["std"],
        "rms_km": statistics["rms"],
        "min_km": statistics["min"],
        "max_km": statistics["max"],
        "correlation": correlation(model, reference, weights),
    }


def misfits(model: Array, reference: Array, lat: Array) -> dict[str, dict[str, float]]:
    """Return the `misfit` under both weightings, for cells at latitudes in degrees."""
    relative_areas = np.cos(np.radians(lat))
    return {
        "plain": misfit(model, reference),
        "area": misfit(model, reference, weights=relative_areas),
    }


def ratios(model: Array, reference: Array) -> dict[str, float]:
    """Return how well two positive quantities agree, judged by their ratio.

    This suits a quantity that spans orders of magnitude, such as the elastic thickness.
    The statistics are the correlation of the logarithms, the share of cells that agree
    within a factor of two, and the median of model / reference. All cells weigh alike.
    """
    ratio = model / reference
    is_within_factor_2 = (ratio >= 0.5) & (ratio <= 2)
    return {
        "log_correlation": correlation(np.log(model), np.log(reference)),
        "within_factor_2": float(np.mean(is_within_factor_2)),
        "median_ratio": float(np.median(ratio)),
    }


def on_cells(reference: Reference) -> Grid:
    """Return a reference as a 1° grid, which is NaN where it has no data.

    From picks, each cell gets the weighted median of those within it. From a grid, each
    cell gets the mean over its area, or NaN if the data cover less than half of it.
    """
    if not isinstance(reference, pd.DataFrame):
        return grids.to_rows(reference, ROWS)

    medians = decluster.cell_medians(reference, ROWS)

    # The mean position of a cell's picks lies in that cell, and so identifies it.
    cells_with_picks = grids.cell_index(medians["lon"], medians["lat"], ROWS)
    depths = np.full((ROWS, 2 * ROWS), np.nan)
    depths.flat[cells_with_picks] = medians["depth_km"]
    return depths


def pair_with_reference(depth: Grid, reference: Reference) -> PairedDepths:
    """Pair a model's grid of Moho depths in km with a reference, where that has data.

    Picks are reduced to a weighted median depth and mean position in each 1° cell, and
    the model is interpolated to that position. If the reference is a grid, the model
    and the reference are both averaged over the 1° cells.
    """
    if isinstance(reference, pd.DataFrame):
        medians = decluster.cell_medians(reference, ROWS)
        lon = medians["lon"].to_numpy()
        lat = medians["lat"].to_numpy()
        return PairedDepths(
            lon=lon,
            lat=lat,
            model=grids.sample(depth, lon, lat),
            reference=medians["depth_km"].to_numpy(),
        )

    model_cells = grids.to_rows(depth, ROWS)
    reference_cells = grids.to_rows(reference, ROWS)
    has_data = np.isfinite(reference_cells)
    lon, lat = grids.centres(ROWS)
    return PairedDepths(
        lon=lon[has_data],
        lat=lat[has_data],
        model=model_cells[has_data],
        reference=reference_cells[has_data],
    )


def compare(
    depth: Grid, reference: Reference, surface: Grid, region: Sequence[float] | None
) -> Iterator[dict[str, Any]]:
    """Yield the rows of a table of misfits between a model and a reference.

    There are rows for the whole globe or region, for its continents and for its oceans,
    with each weighting. An area without data gets no rows.

    Parameters
    ----------
    depth : numpy.ndarray
        The grid of the model's Moho depths, in km.
    reference : numpy.ndarray or pandas.DataFrame
        The seismic Moho, in km.
    surface : numpy.ndarray
        The grid of the heights of land and sea floor in m, for `is_continent`.
    region : sequence of float or None
        ``[west, east, south, north]`` in degrees, or None for the globe.

    Yields
    ------
    dict
        The keys are ``region`` (the name of the area), ``weighting``, the statistics of
        `misfit`, and ``cells`` (the number of cells that were compared).
    """
    pairs = pair_with_reference(depth, reference)

    # Sort the pairs into the areas that are scored.
    in_region = grids.inside(pairs.lon, pairs.lat, region)
    cell_of_pair = grids.cell_index(pairs.lon, pairs.lat, ROWS)
    on_continent = is_continent(surface).ravel()[cell_of_pair]
    whole_area = "region" if region else "global"
    areas = {
        whole_area: in_region,
        "continents": in_region & on_continent,
        "oceans": in_region & ~on_continent,
    }

    for area, in_area in areas.items():
        if not in_area.any():
            continue
        by_weighting = misfits(
            model=pairs.model[in_area],
            reference=pairs.reference[in_area],
            lat=pairs.lat[in_area],
        )
        for weighting, statistics in by_weighting.items():
            yield {
                "region": area,
                "weighting": weighting,
                **statistics,
                "cells": int(in_area.sum()),
            }


def degree_correlation(
    models: Mapping[str, Grid], references: Mapping[str, Reference], lmax: int
) -> pd.DataFrame:
    """Tabulate the correlation by degree of each model with each global reference.

    Picks and grids with gaps have no spectrum, and are left out. At least one reference
    must remain. The degrees run from 1 to ``lmax``, or as far as both grids resolve: a
    grid of N rows resolves N − 1. Degree 0 is only the mean depth, which always
    correlates at 1.

    The table has the columns ``model``, ``reference``, ``degree`` and ``correlation``.
    """
    model_coefficients = {}
    for model_name, depth in models.items():
        model_lmax = min(lmax, len(depth) - 1)
        model_coefficients[model_name] = harmonics.analyse(depth, model_lmax)

    tables = []
    for reference_name, reference in references.items():
        if isinstance(reference, pd.DataFrame) or np.isnan(reference).any():
            continue
        for model_name, coefficients in model_coefficients.items():
            common_lmax = min(harmonics.max_degree(coefficients), len(reference) - 1)
            by_degree = harmonics.correlation(
                harmonics.resize(coefficients, common_lmax),
                harmonics.analyse(reference, common_lmax),
            )
            columns = {
                "model": model_name,
                "reference": reference_name,
                "degree": np.arange(1, common_lmax + 1),
                "correlation": by_degree[1:],
            }
            tables.append(pd.DataFrame(columns))
    return pd.concat(tables)
