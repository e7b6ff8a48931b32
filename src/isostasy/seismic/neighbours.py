"""The choice of the few neighbours on which each point is conditioned.

Kriging from all N points takes time in proportion to N³. With a fixed number of
neighbours to each point, time and memory grow only linearly. The *fit* estimates the
trend and the covariance function from the values at the points, and takes neighbours
from `vecchia_groups` and `nearest_groups`. The *map* predicts values at other places,
and takes neighbours from `prediction_tiers`. A *group* is a row of indices of points:
first the *target*, which is to be predicted, and then its neighbours.

For the fit, the points are put in a random order, and those before a target are its
*predecessors*. The points are sorted by their *draws*: random numbers that belong to
places on the globe. An added point thus leaves the others in their order, whereas a new
shuffle would change the neighbours everywhere. Each ``position`` holds geocentric
Cartesian coordinates, in the shape (points, 3).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array

Index = NDArray[np.intp]

# The neighbours of each target in the fit. More would approach the exact likelihood,
# but the cost of a group grows as the cube of its size.
FIT_NEIGHBOURS = 20

# The number of nearest points among which a target's predecessors are sought. At least
# four fifths of the points in a tree of `vecchia_groups` are predecessors, so about 48
# of these 60 can be expected to qualify, where 20 are needed.
_CANDIDATES = 3 * FIT_NEIGHBOURS

# `vecchia_groups` takes the targets in runs, or *levels*, and keeps at most this many
# of each, to bound the cost of a fit. Up to 15,000 points, no target is dropped.
_MAX_TARGETS_PER_LEVEL = 3000

# The rows of the global grid that has one random number in each cell, here of 0.5°.
_DRAW_ROWS = 360

# Coordinates in degrees are rounded to this many decimals before their cell is found.
# Otherwise floating-point error would decide the cell of a point on a cell's edge.
_DEGREE_DECIMALS = 9

# For the map, the points are split by their draws into subsets, or *tiers*. A row holds
# a tier's lowest and highest draw, and the number of neighbours that it gives a target.
_TIERS = (
    (0, 1 / 24, 32),
    (1 / 24, 1 / 4, 48),
    (1 / 4, 1, 48),
)


def random_draws(position: Array, seed: int) -> Array:
    """Return a number in [0, 1) for each point, fixed by its 0.5° cell and the seed.

    Points in the same cell would share their draw, but `combined` first reduces the
    seismic depths to one point in each such cell.
    """
    x, y, z = position.T
    lon = np.degrees(np.arctan2(y, x))
    lat = np.degrees(np.arctan2(z, np.hypot(x, y)))
    cells = grids.cell_index(
        lon.round(_DEGREE_DECIMALS), lat.round(_DEGREE_DECIMALS), _DRAW_ROWS
    )

    # The grid has twice as many columns as rows.
    draws_of_all_cells = np.random.default_rng(seed).random(2 * _DRAW_ROWS**2)
    return draws_of_all_cells[cells]


def vecchia_groups(position: Array, draws: Array) -> Index:
    """Group each point with its nearest predecessors, for Vecchia's (1988) likelihood.

    In any order of the points, their joint density is a product of conditional ones.
    Vecchia's approximation keeps only the nearest of the predecessors in each factor:

        p(y₁, …, y_N) = Πᵢ p(yᵢ | y₁, …, yᵢ₋₁) ≈ Πᵢ p(yᵢ | nearest predecessors of i)

    The order is that of the random ``draws``. Early points have only distant
    predecessors, and so inform the long ranges of the covariance. Late points have
    close ones, and inform the short ranges and the noise.

    Returns
    -------
    array of shape (groups, 1 + `FIT_NEIGHBOURS`)
        The index of each target, and then those of its predecessors from near to far.
        The first `FIT_NEIGHBOURS` points have too few predecessors to be targets, and
        beyond 15,000 points some of the late ones are left out too.
    """
    # A point's rank is its place in the random order. Points with equal draws keep the
    # order in which they were given.
    point_by_rank = np.argsort(draws, kind="stable")
    point_count = len(point_by_rank)
    if point_count <= FIT_NEIGHBOURS:
        return np.empty((0, FIT_NEIGHBOURS + 1), np.intp)

    # A search tree for each target would be slow. So the targets come in levels that
    # share one tree, of all points up to the level's last target. Each level adds only
    # a quarter to the points before it, so most of the tree precedes every target.
    groups = []
    level_start = FIT_NEIGHBOURS
    while level_start < point_count:
        level_stop = min(level_start + level_start // 4, point_count)
        target_ranks = np.arange(level_start, level_stop)[:_MAX_TARGETS_PER_LEVEL]
        points_in_tree = point_by_rank[: target_ranks[-1] + 1]
        ranked_position = position[points_in_tree]
        predecessor_ranks = _nearest_predecessors(ranked_position, target_ranks)
        group_ranks = np.column_stack([target_ranks, predecessor_ranks])
        groups.append(point_by_rank[group_ranks])
        level_start = level_stop
    return np.concatenate(groups)


def _nearest_predecessors(position: Array, targets: Index) -> Index:
    """Return the ranks of each target's nearest predecessors, from near to far.

    ``position`` must be in order of rank, and ``targets`` are ranks. The result has the
    shape (targets, `FIT_NEIGHBOURS`). Only a target's `_CANDIDATES` nearest points are
    searched. If too few of them are predecessors, the nearest of the other candidates
    fill up the row, beginning with the target itself. Such a row is no true factor of
    the likelihood. It is very unlikely if each point has its own draw, but does occur
    where dozens of points share a cell, and so follow one another in the order.
    """
    tree = KDTree(position)
    _, candidates = tree.query(position[targets], k=min(_CANDIDATES, tree.n))

    # False sorts before True, so the predecessors come to the front. The sort is
    # stable, which keeps them in order from near to far.
    is_no_predecessor = candidates >= targets[:, None]
    predecessors_first = np.argsort(is_no_predecessor, axis=1, kind="stable")
    columns = predecessors_first[:, :FIT_NEIGHBOURS]
    return np.take_along_axis(candidates, columns, axis=1)


def nearest_groups(position: Array) -> Index:
    """Group each point with its `FIT_NEIGHBOURS` nearest neighbours.

    `fitting.fit` finds outliers by comparing each point with these neighbours. There
    must be at least two points, all distinct. Row i starts with i, the point nearest to
    itself. If the points are few, each row holds all of them.
    """
    group_size = min(FIT_NEIGHBOURS + 1, len(position))
    _, groups = KDTree(position).query(position, k=group_size)
    return groups


class Tier(NamedTuple):
    """A random subset of the points, from which a target takes some neighbours.

    Attributes
    ----------
    points
        The indices of the subset among all points.
    tree
        The search tree of the subset's positions.
    neighbour_count
        The number of neighbours that each target takes.
    """

    points: Index
    tree: KDTree
    neighbour_count: int

    def nearest(self, position: Array) -> Index:
        """Return the neighbours in this tier of a target at each ``position``.

        They are indices among all points, in the shape (targets, neighbours).
        """
        # Ask for the 1st, 2nd, … nearest point by a list. Given a count, the query
        # would drop the axis of neighbours when that count is 1.
        ordinals = list(range(1, self.neighbour_count + 1))
        _, within_tier = self.tree.query(position, k=ordinals)
        return self.points[within_tier]


def prediction_tiers(position: Array, seed: int) -> list[Tier]:
    """Split the points into a sparse, a medium and a dense subset; omit empty ones.

    For a target beside a dense network, the nearest points all lie close together on
    one side. The nearest points of a sparse subset reach further, and surround it.
    """
    draws = random_draws(position, seed)
    tiers = []
    for lowest_draw, highest_draw, neighbour_count in _TIERS:
        points = np.flatnonzero((draws >= lowest_draw) & (draws < highest_draw))
        if len(points):
            tree = KDTree(position[points])
            available_count = min(neighbour_count, len(points))
            tiers.append(Tier(points, tree, available_count))
    return tiers
