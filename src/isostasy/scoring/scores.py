"""Statistics of a Moho against reference grids and seismic picks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Grid
from isostasy.scoring import decluster

ROWS = 180
"""Everything is compared on 1° cells."""

SHELF_DEPTH = 1000.0
"""Cells under less water than this, in m, count as continent in the statistics."""

Reference: TypeAlias = Grid | pd.DataFrame
"""Moho depths in km: a global grid with NaN where it has none, or picks."""


def is_continent(surface: Grid) -> Grid:
    """Which 1° cells count as continent, from the height in m of land and sea floor."""
    return grids.to_rows(surface, ROWS) > -SHELF_DEPTH


def describe(values: Array, weights: Array | None = None) -> dict[str, float]:
    """Minimum, maximum, mean, standard deviation and RMS."""
    mean = float(np.average(values, weights=weights))
    deviation = float(np.sqrt(np.average((values - mean) ** 2, weights=weights)))
    return {
        "min": values.min(),
        "max": values.max(),
        "mean": mean,
        "std": deviation,
        "rms": np.hypot(mean, deviation),
    }


def correlation(first: Array, second: Array, weights: Array | None = None) -> float:
    """Weighted correlation coefficient; NaN if either side is constant."""
    a, b = (values - np.average(values, weights=weights) for values in (first, second))
    scale = np.sqrt(
        np.average(a * a, weights=weights) * np.average(b * b, weights=weights)
    )
    return float(np.average(a * b, weights=weights) / scale) if scale > 0 else np.nan


def misfit(
    model: Array, reference: Array, weights: Array | None = None
) -> dict[str, float]:
    """Statistics of model minus reference, both in km."""
    statistics = describe(model - reference, weights)
    ordered = {
        f"{name}_km": statistics[name] for name in ("mean", "std", "rms", "min", "max")
    }
    return ordered | {"correlation": correlation(model, reference, weights)}


def misfits(model: Array, reference: Array, lat: Array) -> dict[str, dict[str, float]]:
    """`misfit` with ``plain`` and with ``area`` weights, for cells at these latitudes."""
    return {
        "plain": misfit(model, reference),
        "area": misfit(model, reference, np.cos(np.radians(lat))),
    }


def ratios(model: Array, reference: Array) -> dict[str, float]:
    """How two positive quantities agree, where it is their ratio that counts. All cells weigh alike."""
    ratio = model / reference
    return {
        "log_correlation": correlation(np.log(model), np.log(reference)),
        "within_factor_2": float(np.mean((ratio >= 0.5) & (ratio <= 2))),
        "median_ratio": float(np.median(ratio)),
    }


def on_cells(reference: Reference) -> Grid:
    """A reference on 1° cells: the means of a grid, or the medians of picks."""
    if not isinstance(reference, pd.DataFrame):
        return grids.to_rows(reference, ROWS)
    cells, depths = (
        decluster.cell_medians(reference, ROWS),
        np.full((ROWS, 2 * ROWS), np.nan),
    )
    depths.flat[grids.cell_index(cells["lon"], cells["lat"], ROWS)] = cells["depth_km"]
    return depths


def paired(depth: Grid, reference: Reference) -> tuple[Array, Array, Array, Array]:
    """Longitude, latitude, model and reference wherever the reference has a value.

    A grid gives its 1° cells. Picks give each 1° cell's median, at the mean position of its picks.
    """
    if isinstance(reference, pd.DataFrame):
        cells = decluster.cell_medians(reference, ROWS)
        lon, lat = cells["lon"].to_numpy(), cells["lat"].to_numpy()
        return lon, lat, grids.sample(depth, lon, lat), cells["depth_km"].to_numpy()
    values = grids.to_rows(reference, ROWS)
    known = np.isfinite(values)
    lon, lat = grids.centres(ROWS)
    return lon[known], lat[known], grids.to_rows(depth, ROWS)[known], values[known]


def compare(
    depth: Grid, reference: Reference, surface: Grid, region: Sequence[float] | None
) -> Iterator[dict[str, Any]]:
    """A row of statistics for each region and weighting that has data. Depths are in km, ``surface`` in m."""
    lon, lat, model, values = paired(depth, reference)
    inside = grids.inside(lon, lat, region)
    land = is_continent(surface).ravel()[grids.cell_index(lon, lat, ROWS)]
    parts = {
        "region" if region else "global": inside,
        "continents": inside & land,
        "oceans": inside & ~land,
    }
    for name, chosen in parts.items():
        if chosen.any():
            for weighting, statistics in misfits(
                model[chosen], values[chosen], lat[chosen]
            ).items():
                yield {
                    "region": name,
                    "weighting": weighting,
                    **statistics,
                    "cells": int(chosen.sum()),
                }


def degree_correlation(
    models: Mapping[str, Grid], references: Mapping[str, Reference], lmax: int
) -> pd.DataFrame:
    """Correlation by degree of each model with each global reference grid, as far as both resolve."""
    spectra = {
        name: harmonics.analyse(depth, min(lmax, len(depth) - 1))
        for name, depth in models.items()
    }
    parts = []
    for name, reference in references.items():
        if isinstance(reference, pd.DataFrame) or np.isnan(reference).any():
            continue
        for model, spectrum in spectra.items():
            top = min(harmonics.max_degree(spectrum), len(reference) - 1)
            values = harmonics.correlation(
                harmonics.resize(spectrum, top), harmonics.analyse(reference, top)
            )
            columns = {
                "model": model,
                "reference": name,
                "degree": np.arange(1, top + 1),
                "correlation": values[1:],
            }
            parts.append(pd.DataFrame(columns))
    return pd.concat(parts)
