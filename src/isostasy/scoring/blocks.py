"""Blocks of the globe that are withheld from a fit, so that it can be scored on data that it has not seen."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isostasy.numerics import grids

FOLDS = 5


def index(lon: ArrayLike, lat: ArrayLike, block_deg: float) -> NDArray[np.intp]:
    """The block that holds each point."""
    return grids.cell_index(lon, lat, round(180 / block_deg))


def folds(
    lon: ArrayLike, lat: ArrayLike, block_deg: float, seed: int
) -> NDArray[np.intp]:
    """The fold of each point. All blocks of the globe are dealt out at random, so no block spans two folds.

    Empty blocks are dealt too, so that one more point changes the fold of no other.
    """
    count = 2 * round(180 / block_deg) ** 2
    return (np.random.default_rng(seed).permutation(count) % FOLDS)[
        index(lon, lat, block_deg)
    ]


def masks(
    known: NDArray[np.bool_], block_deg: float, seed: int
) -> list[NDArray[np.bool_]]:
    """For each fold that has any, the cells of its blocks, where the ``known`` cells of a global grid occupy them."""
    lon, lat = grids.centres(len(known))
    everywhere, dealt = (
        index(lon, lat, block_deg),
        folds(lon[known], lat[known], block_deg, seed),
    )
    return [
        np.isin(everywhere, everywhere[known][dealt == fold])
        for fold in np.unique(dealt)
    ]
