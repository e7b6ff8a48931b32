"""Grids of gravity that abut, joined so that they are fitted as one.

The fit of a patch dies away beyond its edge. Fitted one after the other, two *tiles* of
one survey would each disturb the other along their seam.
"""

from dataclasses import replace

import numpy as np
import scipy

from isostasy.field.patches import Patch
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array

# Two patches touch if any of their nodes are within this many steps of each other.
_TOUCHING_STEPS = 3

# Tiles may share a margin, but no more than this share of the nodes of either. A patch
# that overlaps another further is meant to replace it there.
_GREATEST_OVERLAP = 0.25

# Half the side of a cell, in steps, with a margin that takes in the nodes on its edge.
_HALF_CELL = 0.501

# Patches lie at one level if their lowest nodes differ by less than this, in m. That
# holds for any two on the ground, but not for a satellite's grid beside a ship's.
_SAME_LEVEL = 10_000


def group(patches: list[Patch], lmax: int) -> list[list[int]]:
    """Return the indices of the patches that are to be fitted together, in order.

    Tiles must follow each other in the list, since any patch between them may have to
    lie over the one and under the other. ``lmax`` is the highest degree to be fitted.
    """
    finished: list[list[int]] = []
    current: list[list[int]] = []
    for index, patch in enumerate(patches):
        # A patch that cannot be a tile beside each of the current ones ends their run.
        earlier = [patches[i] for members in current for i in members]
        if not all(_could_be_tiles(patch, other, lmax) for other in earlier):
            finished += current
            current = []

        # The patch unites all the groups that it touches.
        united = [index]
        for members in list(current):
            if any(_touches(patch, patches[i]) for i in members):
                united += members
                current.remove(members)
        current.append(sorted(united))
    return finished + current


def join(tiles: list[Patch]) -> Patch:
    """Return one patch of some tiles. In an overlap, the later one's nodes stay."""
    joined = tiles[0]
    for tile in tiles[1:]:
        joined = _append(joined, tile, kept=~_is_covered(joined, by=tile))
    return joined


def _append(first: Patch, second: Patch, kept: Array) -> Patch:
    """Return the ``kept`` nodes of one patch, followed by all those of another."""

    def both(of_first: Array | float, of_second: Array | float) -> Array:
        by_node = np.broadcast_to(of_first, first.lon.shape)[kept]
        return np.append(by_node, np.broadcast_to(of_second, second.lon.shape))

    return replace(
        first,
        values=both(first.values, second.values),
        lon=both(first.lon, second.lon),
        lat=both(first.lat, second.lat),
        height=both(first.height, second.height),
        step=(both(first.step[0], second.step[0]), both(first.step[1], second.step[1])),
    )


def _could_be_tiles(first: Patch, second: Patch, lmax: int) -> bool:
    """Return whether two patches are of one kind, and lie beside each other."""
    is_one_kind = (
        first.quantity == second.quantity
        and abs(first.height.min() - second.height.min()) < _SAME_LEVEL
        and min(first.resolved_degree, lmax) == min(second.resolved_degree, lmax)
    )
    if not is_one_kind:
        return False
    shares = _is_covered(first, by=second).mean(), _is_covered(second, by=first).mean()
    return bool(max(shares) <= _GREATEST_OVERLAP)


def _touches(first: Patch, second: Patch) -> bool:
    """Return whether two patches have nodes within a few steps of each other."""
    reach = _TOUCHING_STEPS * max(first.widest_step, second.widest_step)
    nodes = scipy.spatial.KDTree(grids.unit_vectors(second.lon, second.lat))
    distances, _ = nodes.query(
        grids.unit_vectors(first.lon, first.lat), distance_upper_bound=np.radians(reach)
    )
    return bool(np.isfinite(distances).any())


def _is_covered(patch: Patch, by: Patch) -> Array:
    """Return which nodes of a patch lie in the cells of a single grid."""
    # Count both axes in the other's steps, from its middle. A cell is then a square of
    # side 1 about each of its nodes, and the date line cuts none of them.
    middle = (by.lon.min() + by.lon.max()) / 2

    def in_steps(nodes: Patch) -> Array:
        east = (nodes.lon - middle + 180) % 360 - 180
        return np.column_stack([east / by.step[0], nodes.lat / by.step[1]])

    distances, _ = scipy.spatial.KDTree(in_steps(by)).query(
        in_steps(patch), p=np.inf, distance_upper_bound=_HALF_CELL
    )
    return np.asarray(np.isfinite(distances))
