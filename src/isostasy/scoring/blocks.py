"""Blocks and folds for cross-validation.

Neighbouring points have similar errors, so a model that is scored beside the data that
it was fitted to looks better than it is. We therefore cut the globe into *blocks*,
which are the cells of a coarse grid, and deal the blocks at random into *folds*. Each
fold in turn is *withheld* from the fit, and the model is scored there.

``block_deg`` is the side of a block in degrees. It is rounded so that a whole number of
blocks reaches from pole to pole. ``lon`` and ``lat`` are in degrees too, and the same
``seed`` always deals the same folds.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isostasy.numerics import grids

FOLDS = 5
"""The number of folds. More would leave each fit more data, but take more fits."""


def _rows_of_blocks(block_deg: float) -> int:
    """Return the number of blocks from pole to pole."""
    return round(180 / block_deg)


def index(lon: ArrayLike, lat: ArrayLike, block_deg: float) -> NDArray[np.intp]:
    """Return the number of the block that holds each point."""
    return grids.cell_index(lon, lat, _rows_of_blocks(block_deg))


def folds(
    lon: ArrayLike, lat: ArrayLike, block_deg: float, seed: int
) -> NDArray[np.intp]:
    """Return the fold of each point, from 0 to `FOLDS` − 1, which is that of its block.

    All blocks of the globe are dealt, even those without a point. So adding a point
    changes the fold of no other.
    """
    rows = _rows_of_blocks(block_deg)
    columns = 2 * rows
    block_count = rows * columns

    # Give each block a random rank, and deal the ranks to the folds in turn.
    rank_of_block = np.random.default_rng(seed).permutation(block_count)
    fold_of_block = rank_of_block % FOLDS
    return fold_of_block[index(lon, lat, block_deg)]


def masks(
    has_data: NDArray[np.bool_], block_deg: float, seed: int
) -> list[NDArray[np.bool_]]:
    """Return, for each fold with data, a grid that is true in the cells to withhold.

    ``has_data`` is a global grid that is true where there are data, and each mask has
    its shape. A block without any data is in no mask. Every other block is wholly in
    the mask of its fold, even its cells without data.

    A caller fits a model without the masked cells, and keeps its prediction in those
    cells. Masking whole blocks thus gives each block its values from a single fit.
    """
    lon, lat = grids.centres(len(has_data))
    block_of_cell = index(lon, lat, block_deg)
    data_blocks = block_of_cell[has_data]
    data_folds = folds(lon[has_data], lat[has_data], block_deg, seed)

    withheld_masks = []
    for fold in np.unique(data_folds):
        withheld_blocks = data_blocks[data_folds == fold]
        withheld_masks.append(np.isin(block_of_cell, withheld_blocks))
    return withheld_masks
