"""The whole error of the nonlinear inversion, learnt from its misfit on withheld blocks."""

import numpy as np
import pandas as pd
import scipy

from isostasy.moho.calibration import Fit, rms
from isostasy.moho.results import WithheldMoho
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM
from isostasy.scoring import blocks

_CELLS_PER_SAMPLE = 25  # errors are correlated over some 5°
_SLOPE_SIGMA = 0.3  # of the prior on each slope, which matters only for a small reference


def _features(depth: Grid, continent: Grid) -> Array:
    """What the error grows with: the Moho's depth, its relief within 2°, the continents, and their margins."""
    relief = harmonics.smooth((depth - harmonics.smooth(depth, 2)) ** 2, 2)
    share = np.clip(harmonics.smooth(continent, 2), 0, 1)
    return np.stack([np.log(depth.clip(KM)), np.log(relief.clip(0) + 200.0**2), share, share * (1 - share)], axis=-1)


def _sigma(features: Array, error: Grid, weights: Grid) -> Grid:
    """The most likely σ whose logarithm is linear in the features, which count only within the range it saw."""
    seen = weights > 0
    features = np.clip(features, features[seen].min(axis=0), features[seen].max(axis=0))
    features = (features - features[seen].mean(axis=0)) / (features[seen].std(axis=0) + 1e-9)
    design = np.concatenate([np.ones((*error.shape, 1)), features], axis=-1)
    level = max(rms(error, weights), 1.0)
    x, squares, shares = design[seen], (error[seen] / level) ** 2 + 1e-3, weights[seen] / weights.sum()
    firmness = np.r_[0, np.full(features.shape[-1], _CELLS_PER_SAMPLE / seen.sum() / _SLOPE_SIGMA**2)]

    def cost(slopes: Array) -> tuple[float, Array]:
        standardised = squares * np.exp(-2 * x @ slopes)
        value = shares @ (x @ slopes + standardised / 2) + firmness @ slopes**2 / 2
        return value, (shares * (1 - standardised)) @ x + firmness * slopes

    return level * np.exp(design @ scipy.optimize.minimize(cost, np.zeros(firmness.size), jac=True, tol=1e-9).x)


def calibrate(fitted: Fit, withheld: Grid, block_deg: float, seed: int) -> WithheldMoho:
    """The Moho of the ``withheld`` blocks, m, with its error learnt from all blocks and from the others only."""
    features = _features(fitted.depth, grids.to_rows(fitted.model.continent, len(withheld)))
    error, weights = withheld - fitted.reference, fitted.weights
    whole = _sigma(features, error, weights)
    unseen = whole.copy()
    for mask in blocks.masks(weights > 0, block_deg, seed):
        if weights[~mask].any():
            unseen[mask] = _sigma(features, error, weights * ~mask)[mask]
    return WithheldMoho(moho_depth=withheld / KM, moho_sigma=unseen / KM, calibrated_sigma=whole / KM)


def scores(fitted: Fit, withheld: WithheldMoho, block_deg: float, seed: int) -> pd.DataFrame:
    """The area-weighted RMS of the fit, of its withheld blocks with their coverage, and of a level Moho."""
    reference, weights = fitted.reference / KM, fitted.weights
    masks, level = blocks.masks(weights > 0, block_deg, seed), np.full(weights.shape, np.nan)
    rows = [{"case": "fitted to all cells", "rms_km": fitted.rms(weights) / KM}]
    if len(masks) > 1:
        for mask in masks:
            level[mask] = np.average(np.nan_to_num(reference), weights=weights * ~mask)
        error = withheld.moho_depth - reference
        within = {f"within_{k}_sigma": np.sum(weights * (np.abs(error) <= k * withheld.moho_sigma)) for k in (1, 2)}
        rows.append({"case": "withheld blocks", "rms_km": rms(error, weights), **within})
        rows.append({"case": "a level Moho, on withheld blocks", "rms_km": rms(level - reference, weights)})
    columns = ["case", "rms_km", "within_1_sigma", "within_2_sigma"]
    return pd.DataFrame(rows, columns=columns).assign(cells=np.count_nonzero(weights))
