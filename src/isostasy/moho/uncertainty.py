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

_WIDTH_DEG = 2.0  # over which the Moho's relief and the continents' outline are taken
_LEAST_RELIEF = 200.0  # m; it keeps the logarithm of a flat Moho's relief finite
_LEAST_SQUARE = (
    1e-3  # of an error, as a share of their mean; a perfect fit would drive σ to zero
)
_CELLS_PER_SAMPLE = 25  # errors are correlated over some 5°
_SLOPE_SIGMA = (
    0.3  # of the prior on each slope, which matters only for a small reference
)


def _features(depth: Grid, continent: Grid) -> Array:
    """What the error grows with: the Moho's depth, its relief within 2°, the continents, and their margins."""
    detail = depth - harmonics.smooth(depth, _WIDTH_DEG)
    variance = harmonics.smooth(detail**2, _WIDTH_DEG).clip(0)
    continental = np.clip(harmonics.smooth(continent, _WIDTH_DEG), 0, 1)
    margin = continental * (1 - continental)
    features = [
        np.log(depth.clip(KM)),
        np.log(variance + _LEAST_RELIEF**2),
        continental,
        margin,
    ]
    return np.stack(features, axis=-1)


def _sigma(features: Array, error: Grid, weights: Grid) -> Grid:
    """The most likely σ whose logarithm is linear in the features, which count only within the range it saw."""
    seen = weights > 0
    known = features[seen]
    clipped = np.clip(features, known.min(axis=0), known.max(axis=0))
    standardised = (clipped - known.mean(axis=0)) / (known.std(axis=0) + 1e-9)
    design = np.concatenate([np.ones((*error.shape, 1)), standardised], axis=-1)

    level = max(rms(error, weights), 1.0)
    seen_design = design[seen]
    squares = (error[seen] / level) ** 2 + _LEAST_SQUARE
    shares = weights[seen] / weights.sum()
    sample_count = seen.sum() / _CELLS_PER_SAMPLE
    firmness = np.full(design.shape[-1], 1 / (sample_count * _SLOPE_SIGMA**2))
    firmness[0] = 0  # the level has no prior

    def cost(slopes: Array) -> tuple[float, Array]:
        """Minus the logarithm of the posterior, for one sample, and its gradient."""
        log_sigma = seen_design @ slopes
        in_sigmas = squares * np.exp(-2 * log_sigma)
        value = shares @ (log_sigma + in_sigmas / 2) + firmness @ slopes**2 / 2
        gradient = (shares * (1 - in_sigmas)) @ seen_design + firmness * slopes
        return value, gradient

    best = scipy.optimize.minimize(cost, np.zeros(firmness.size), jac=True, tol=1e-9)
    return level * np.exp(design @ best.x)


def calibrate(fitted: Fit, withheld: Grid, block_deg: float, seed: int) -> WithheldMoho:
    """The Moho of the ``withheld`` blocks, m, with its error learnt from all blocks and from the others only."""
    features = _features(
        fitted.depth, grids.to_rows(fitted.model.continent, len(withheld))
    )
    error, weights = withheld - fitted.reference, fitted.weights
    whole = _sigma(features, error, weights)
    unseen = whole.copy()
    for mask in blocks.masks(weights > 0, block_deg, seed):
        if weights[~mask].any():
            unseen[mask] = _sigma(features, error, weights * ~mask)[mask]
    return WithheldMoho(
        moho_depth=withheld / KM, moho_sigma=unseen / KM, calibrated_sigma=whole / KM
    )


def scores(
    fitted: Fit, withheld: WithheldMoho, block_deg: float, seed: int
) -> pd.DataFrame:
    """The area-weighted RMS of the fit, of its withheld blocks with their coverage, and of a level Moho."""
    reference, weights = fitted.reference / KM, fitted.weights
    masks, level = (
        blocks.masks(weights > 0, block_deg, seed),
        np.full(weights.shape, np.nan),
    )
    rows = [{"case": "fitted to all cells", "rms_km": fitted.rms(weights) / KM}]
    if len(masks) > 1:
        for mask in masks:
            level[mask] = np.average(np.nan_to_num(reference), weights=weights * ~mask)
        error = withheld.moho_depth - reference
        within = {
            f"within_{k}_sigma": np.sum(
                weights * (np.abs(error) <= k * withheld.moho_sigma)
            )
            for k in (1, 2)
        }
        rows.append(
            {"case": "withheld blocks", "rms_km": rms(error, weights), **within}
        )
        rows.append(
            {
                "case": "a level Moho, on withheld blocks",
                "rms_km": rms(level - reference, weights),
            }
        )
    columns = ["case", "rms_km", "within_1_sigma", "within_2_sigma"]
    return pd.DataFrame(rows, columns=columns).assign(cells=np.count_nonzero(weights))
