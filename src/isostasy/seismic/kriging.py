"""A robust, non-stationary Gaussian process on the sphere, for any number of points.

Each point is conditioned on its nearest neighbours only, in the likelihood
(Vecchia 1988) and in prediction, so time and memory grow linearly. Depths and lengths are in km.

One more point must not shake the result far from it. So whatever is drawn at random is drawn for each place on the
globe, never by permuting the points, and every loop has a fixed length in place of a threshold.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv
from scipy.spatial import KDTree

from isostasy.errors import ConvergenceError
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array
from isostasy.seismic.covariance import Conditionals, Groups, Index, Sites, matrix

_FREEDOM = 8  # of the Student-t likelihood, which keeps outliers from steering the fit
_VARIANCE = _FREEDOM / (_FREEDOM - 2)  # from its squared scale to its variance
_OUTLIER = 3.5  # standard deviations beyond which a point starts to lose weight
_SLOPE_SIGMA = 0.7  # km, of the prior on the slope of each standardised covariate
_EXTREMES = 5  # the mean of so many points ends a covariate's range, so that no single one decides it
_TREND_REACH = 3000.0  # km from the data over which the fitted trend fades
_FIT_NEIGHBOURS = 20
_FIT_ROWS_PER_LEVEL = (
    3000  # bounds the cost of a fit; up to 15,000 points, all of them count
)
_SCORING_STEPS = (
    4,
    2,
    2,
)  # in each round of the fit, after which the outliers are weighted anew
_LONGEST_STEP = 0.7  # in the logarithm of any parameter, which is a factor of two
_REWEIGHTINGS = (
    3  # of the outliers in each round, and of the residuals in each fit of the trend
)
_DAMPING = 10  # of each step; with less, a parameter that the points hardly determine swings to and fro
# Each tier is a range of the draws, and the number of neighbours that a target takes from it.
_TIERS = ((0, 1 / 24, 32), (1 / 24, 1 / 4, 48), (1 / 4, 1, 48))
# The fit's own algebra needs no more: its parameters are uncertain in their second digit. The map is made in double.
_PRECISION = np.float32
_DRAW_ROWS = 360  # each cell of this global grid has one draw
_TILE, _BATCH = (
    48,
    512,
)  # targets that share a covariance matrix; groups that stay in cache


def _draws(position: Array, seed: int) -> Array:
    """A random number between 0 and 1 for each point, which depends only on the cell that it lies in."""
    x, y, z = position.T
    lon, lat = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
    # A cell's edge is a common place for a pick, so rounding must not decide which side it is on.
    cells = grids.cell_index(lon.round(9), lat.round(9), _DRAW_ROWS)
    return np.random.default_rng(seed).random(2 * _DRAW_ROWS**2)[cells]


def _ordered_groups(position: Array, draws: Array, most: int) -> Index:
    """Points in the order of their draws, each with its nearest predecessors: far ones at first, then ever closer."""
    order, groups, start = np.argsort(draws, kind="stable"), [], _FIT_NEIGHBOURS
    while start < len(order):
        # The points are searched a level at a time. At least four fifths of those in its tree precede each one.
        stop = min(start + start // 4, len(order))
        ranks = np.arange(start, stop)[:most]
        tree = KDTree(position[order[: ranks[-1] + 1]])
        _, candidates = tree.query(
            position[order[ranks]], min(3 * _FIT_NEIGHBOURS, tree.n)
        )
        is_later = candidates >= ranks[:, None]
        earlier_first = np.argsort(is_later, axis=1, kind="stable")[:, :_FIT_NEIGHBOURS]
        predecessors = np.take_along_axis(candidates, earlier_first, axis=1)
        groups.append(order[np.column_stack([ranks, predecessors])])
        start = stop
    return (
        np.concatenate(groups)
        if groups
        else np.empty((0, _FIT_NEIGHBOURS + 1), np.intp)
    )


def _tiles(node: Any) -> list[Index]:
    """The points in each leaf of a k-d tree."""
    return (
        [node.idx]
        if isinstance(node, KDTree.leafnode)
        else _tiles(node.less) + _tiles(node.greater)
    )


def _batches(sites: Sites, index: Index) -> list[Groups]:
    return [
        Groups(sites, index[start : start + _BATCH], _PRECISION)
        for start in range(0, len(index), _BATCH)
    ]


@dataclass(frozen=True, eq=False)
class Process:
    """A fitted process. ``parameters`` are the those of `covariance`."""

    sites: Sites
    residual: Array
    parameters: Array
    slopes: Array
    extra_noise: Array
    seed: int = 0

    @classmethod
    def fit(
        cls,
        sites: Sites,
        values: Array,
        prior: tuple[float, ...],
        firmness: float,
        seed: int,
    ) -> "Process":
        """Fit to ``values``, drawn towards the ``prior`` values of `covariance.NAMES`, which stand if points are few.

        ``firmness`` is the precision of that prior, for the logarithms.
        """
        centre = np.concatenate([np.log(prior), np.zeros(sites.roughness.shape[1])])
        # Picks often lie on a lattice. A few mm decide between equally near ones, where a k-d tree's shape would.
        sites = replace(
            sites,
            position=sites.position
            * (1 + 1e-9 * _draws(sites.position, seed))[:, None],
        )
        process = cls(
            sites,
            values,
            centre,
            np.zeros(sites.trend.shape[1]),
            np.zeros(len(sites)),
            seed,
        )
        groups = _ordered_groups(
            sites.position, _draws(sites.position, seed), _FIT_ROWS_PER_LEVEL
        )
        if len(sites) > 1:
            neighbours = KDTree(sites.position).query(
                sites.position, min(_FIT_NEIGHBOURS + 1, len(sites))
            )[1]
        for steps in _SCORING_STEPS:
            # Many outliers widen the fitted covariance, and so hide each other. Each round gives them less weight.
            weighted = replace(
                sites, sigma=np.sqrt(sites.sigma**2 + process.extra_noise)
            )
            parameters, slopes = _estimate(
                weighted, values, process.parameters, centre, firmness, steps, groups
            )
            process = cls(
                sites,
                values - sites.trend @ slopes,
                parameters,
                slopes,
                np.zeros(len(sites)),
                seed,
            )
            process = (
                process._reweighted(_REWEIGHTINGS, neighbours)
                if len(sites) > 1
                else process
            )
        return process

    def _reweighted(self, passes: int, index: Index) -> "Process":
        """Add noise to the points that their neighbours contradict, until they are no longer outliers.

        ``index`` has a row for each point: the point itself, and then its neighbours.
        """
        extra = self.extra_noise
        error, variance = np.zeros((2, len(index)))
        stale = np.arange(
            len(index)
        )  # the points whose neighbours have changed their weights
        for _ in range(passes):
            for start in range(0, len(stale), _BATCH):
                rows = stale[start : start + _BATCH]
                found = Conditionals(
                    Groups(self.sites, index[rows], _PRECISION), self.parameters, extra
                )
                error[rows], variance[rows] = (
                    found.innovation @ self.residual,
                    found.variance,
                )
            excess = error**2 / (
                variance * _VARIANCE * _OUTLIER**2
            )  # above 1 for an outlier
            before = extra
            extra = variance * np.maximum(excess**3 - 1, 0)
            has_changed = extra != before
            stale = np.flatnonzero(has_changed[index[:, 1:]].any(axis=1))
        return replace(self, extra_noise=extra)

    def _tiers(self) -> list[tuple[Index, list[int]]]:
        """Disjoint subsets of the points, and the ranks of the neighbours to take from each.

        The nearest points of a dense network all lie on one side; thinned sets reach round and further.
        """
        draws = _draws(self.sites.position, self.seed)
        subsets = [
            (np.flatnonzero((draws >= low) & (draws < high)), count)
            for low, high, count in _TIERS
        ]
        return [
            (index, list(range(1, min(count, len(index)) + 1)))
            for index, count in subsets
            if len(index)
        ]

    def _krige(self, targets: Sites) -> tuple[Array, Array]:
        """The estimate, and the squared scale that it explains. Close targets share most of their neighbours."""
        noise = self.sites.noise(self.parameters) + self.extra_noise
        tiers = [
            (KDTree(self.sites.position[index]), index, ranks)
            for index, ranks in self._tiers()
        ]
        sites, targets = (
            replace(points, trend=points.trend[:, :0])
            for points in (self.sites, targets)
        )
        estimate, explained = np.zeros((2, len(targets)))
        for tile in _tiles(KDTree(targets.position, _TILE).tree):
            places = targets.position[tile]
            neighbours = np.hstack(
                [index[tree.query(places, ranks)[1]] for tree, index, ranks in tiers]
            )
            # The pool holds each neighbour of the tile once. ``members`` says which of those each target has.
            pool, members = np.unique(np.sort(neighbours), return_inverse=True)
            members = members.reshape(neighbours.shape)
            among_pool = matrix(sites[pool], sites[pool], self.parameters)
            among_pool[np.diag_indices(len(pool))] += noise[pool]
            with_pool = matrix(targets[tile], sites[pool], self.parameters)
            with_members = np.take_along_axis(with_pool, members, axis=1)

            weights = _kriging_weights(among_pool, with_members, members)
            residuals = self.residual[pool][members]
            estimate[tile] = np.einsum("bi,bi->b", weights, residuals)
            explained[tile] = np.einsum("bi,bi->b", weights, with_members)
        return estimate, explained

    def predict(self, targets: Sites) -> tuple[Array, Array]:
        """The mean and variance of the noise-free field."""
        estimate = np.zeros(len(targets))
        variance = targets.field_variance(self.parameters)
        if len(self.sites):
            distance = KDTree(self.sites.position).query(targets.position)[0]
            estimate, explained = self._krige(targets)
            variance = np.maximum(variance - explained, 1e-9)
            # A trend is trusted neither beyond the covariates it was fitted on nor far from its data.
            ordered = np.sort(self.sites.trend, axis=0)
            lowest = ordered[:_EXTREMES].mean(axis=0)
            highest = ordered[-_EXTREMES:].mean(axis=0)
            trend = np.clip(targets.trend, lowest, highest) @ self.slopes
            fading = np.exp(-((distance / _TREND_REACH) ** 4))
            estimate += trend * fading
        return estimate, variance * _VARIANCE

    def noise_variance(self, targets: Sites) -> Array:
        """The variance by which a cell's picks scatter about the field."""
        return targets.noise(self.parameters) * _VARIANCE

    @property
    def outliers(self) -> NDArray[np.bool_]:
        """Which points lost most of their weight."""
        return self.extra_noise > 3 * self.sites.noise(self.parameters)


def _kriging_weights(among_pool: Array, with_members: Array, members: Index) -> Array:
    """Solve each target's system. Targets that have the same neighbours share one factorisation."""
    targets_by_members = defaultdict(list)
    for target, own in enumerate(members):
        targets_by_members[own.tobytes()].append(target)
    weights = np.empty_like(with_members)
    for targets in targets_by_members.values():
        own = members[targets[0]]
        system = among_pool.take(own, axis=0).take(own, axis=1)
        _, solution, info = dposv(
            system.T, with_members[targets].T, lower=True, overwrite_a=True
        )
        if info != 0:
            raise ConvergenceError(
                f"kriging failed: the covariance matrix of {len(own)} neighbouring "
                "picks is not positive definite, as when two lie at one place and "
                "the fit leaves them no noise"
            )
        weights[targets] = solution.T
    return weights


def _estimate(
    sites: Sites,
    values: Array,
    start: Array,
    centre: Array,
    firmness: float,
    steps: int,
    index: Index,
) -> tuple[Array, Array]:
    """The most probable covariance parameters and trend slopes, after some steps from the parameters ``start``."""
    if len(sites) <= _FIT_NEIGHBOURS:
        return centre, np.zeros(sites.trend.shape[1])
    batches = _batches(sites, index)
    parameters = start
    for _ in range(steps):
        found = [Conditionals(groups, parameters) for groups in batches]
        residual = values - sites.trend @ _trend(sites, values, found)
        parameters = parameters + _scoring_step(
            parameters - centre, firmness, residual, found
        )
    slopes = _trend(
        sites, values, (Conditionals(groups, parameters) for groups in batches)
    )
    # The first few points with enough neighbours would decide everything at once, so the fit fades in.
    rows = len(sites) - _FIT_NEIGHBOURS
    trust = rows**2 / (rows**2 + _FIT_NEIGHBOURS**2)
    return centre + trust * (parameters - centre), trust * slopes


def _trend(sites: Sites, values: Array, found: Iterable[Conditionals]) -> Array:
    """Robust generalised least squares, with each slope drawn towards zero."""
    slopes: Array = np.zeros(sites.trend.shape[1])
    if not slopes.size:
        return slopes
    covariates = sites.trend.astype(_PRECISION)
    parts = [
        (part.innovation @ covariates, part.innovation @ values, part.variance)
        for part in found
    ]
    design, target, variance = map(np.concatenate, zip(*parts, strict=True))
    prior_precision = np.eye(slopes.size) / _SLOPE_SIGMA**2
    for _ in range(_REWEIGHTINGS):
        residual = target - design @ slopes.astype(_PRECISION)
        weights = (_FREEDOM + 1) / (
            _FREEDOM * variance + residual**2
        )  # those of Student's t
        root = np.sqrt(weights)
        weighted_design = design * root[:, None].astype(_PRECISION)
        weighted_target = (root * target).astype(_PRECISION)
        normal_matrix = weighted_design.T @ weighted_design + prior_precision
        slopes = np.linalg.solve(normal_matrix, weighted_design.T @ weighted_target)
    return slopes


def _scoring_step(
    departure: Array, firmness: float, residual: Array, found: Iterable[Conditionals]
) -> Array:
    """A Newton step on the posterior, with the outer product of the points' gradients as its curvature.

    ``departure`` is that of the parameters from their prior.
    """
    parts = []
    for part in found:  # the loss is (log v + (ν + 1) log(1 + e²/νv)) / 2
        error = part.innovation @ residual
        trust = (_FREEDOM + 1) / (_FREEDOM * part.variance + error**2)
        by_variance = (1 - trust * error**2) / (2 * part.variance)
        parts.append(part.gradients(residual, by_variance, by_innovation=trust * error))
    gradients = np.hstack(parts).T
    slope = gradients.sum(axis=0) + firmness * departure
    # Centring keeps a poor start, where all gradients point one way, from passing for high curvature.
    centred = gradients - gradients.mean(axis=0)
    curvature = centred.T @ centred + (firmness + _DAMPING) * np.eye(slope.size)
    step = -np.linalg.solve(curvature, slope)
    return step / max(1, np.abs(step).max() / _LONGEST_STEP)
