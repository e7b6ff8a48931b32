"""A robust, non-stationary Gaussian process on the sphere, for any number of points.

Each point is conditioned on its nearest neighbours only, in the likelihood
(Vecchia 1988) and in prediction, so time and memory grow linearly. Depths and lengths are in km.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv
from scipy.spatial import KDTree

from isostasy.numerics.harmonics import Array
from isostasy.seismic.covariance import DRIFT_RANGE, Conditionals, Groups, Index, Sites, matrix

_FREEDOM = 8  # of the Student-t likelihood, which keeps outliers from steering the fit
_VARIANCE = _FREEDOM / (_FREEDOM - 2)  # from its squared scale to its variance
_OUTLIER = 3.5  # standard deviations beyond which a point starts to lose weight
_TREND_REACH = 3000.0  # km from the data over which the fitted trend fades
_FIT_NEIGHBOURS, _NEIGHBOURS, _FIT_ROWS_PER_LEVEL = 20, 128, 120
_TILE, _BATCH = 48, 512  # targets that share a covariance matrix; groups that stay in cache


def _ordered_groups(position: Array, generator: np.random.Generator, most: int) -> Index:
    """Points in random order, each with its nearest predecessors: far ones at first, then ever closer."""
    order, groups, start = generator.permutation(len(position)), [], _FIT_NEIGHBOURS
    while start < len(order):
        stop = start + max(1, start // 4)
        targets = order[start:stop][:most]
        nearest = KDTree(position[order[:start]]).query(position[targets], _FIT_NEIGHBOURS)[1]
        groups.append(np.column_stack([targets, order[nearest]]))
        start = stop
    return np.concatenate(groups)


def _tiles(node: Any) -> list[Index]:
    """The points in each leaf of a k-d tree."""
    return [node.idx] if isinstance(node, KDTree.leafnode) else _tiles(node.less) + _tiles(node.greater)


def _batches(sites: Sites, index: Index) -> list[Groups]:
    return [Groups(sites, index[start : start + _BATCH]) for start in range(0, len(index), _BATCH)]


@dataclass(frozen=True, eq=False)
class Process:
    """A fitted process. ``parameters`` are the those of `covariance`."""

    sites: Sites
    residual: Array
    parameters: Array
    slopes: Array
    extra_noise: Array

    @classmethod
    def fit(cls, sites: Sites, values: Array, prior: tuple[float, ...], firmness: float, seed: int) -> "Process":
        """Fit to ``values``, drawn towards the ``prior`` values of `covariance.NAMES`, which stand if points are few.

        ``firmness`` is the precision of that prior, for the logarithms.
        """
        centre = np.concatenate([np.log(prior), np.zeros(sites.roughness.shape[1])])
        trusted = np.ones(len(sites), bool)
        for _ in range(3):
            parameters, slopes = _estimate(sites[trusted], values[trusted], centre, firmness, seed)
            process = cls(sites, values - sites.trend @ slopes, parameters, slopes, np.zeros(len(sites)))
            process = process._reweighted(3) if len(sites) > 1 else process
            # Many outliers widen the fitted covariance, and so hide each other. Fit again without them.
            if np.count_nonzero(process.outliers & trusted) <= 0.01 * len(sites):
                break
            trusted = ~process.outliers
        return process

    def _reweighted(self, passes: int) -> "Process":
        """Add noise to the points that their neighbours contradict, until they are no longer outliers."""
        position, extra = self.sites.position, self.extra_noise
        index = KDTree(position).query(position, min(_FIT_NEIGHBOURS + 1, len(position)))[1]
        (error, variance), stale = np.zeros((2, len(index))), np.arange(len(index))
        for _ in range(passes):
            for start in range(0, len(stale), _BATCH):
                rows = stale[start : start + _BATCH]
                found = Conditionals(Groups(self.sites, index[rows]), self.parameters, extra)
                error[rows], variance[rows] = found.innovation @ self.residual, found.variance
            excess = error**2 / (variance * _VARIANCE * _OUTLIER**2)
            before, extra = extra, variance * np.maximum(excess**3 - 1, 0)
            stale = np.flatnonzero((extra != before)[index[:, 1:]].any(axis=1))
        return replace(self, extra_noise=extra)

    def _tiers(self) -> list[tuple[Index, list[int]]]:
        """Disjoint subsets of the points, and the ranks of the neighbours to take from each.

        The nearest points of a dense network all lie on one side; thinned sets reach round and further.
        """
        size = len(self.sites)
        if size < 4 * _NEIGHBOURS:
            return [(np.arange(size), list(range(1, min(_NEIGHBOURS, size) + 1)))]
        order = np.random.default_rng(0).permutation(size)
        subsets = np.split(order, [max(size // 24, _NEIGHBOURS), max(size // 4, 2 * _NEIGHBOURS)])
        return [(index, list(range(1, 1 + _NEIGHBOURS * k // 8))) for index, k in zip(subsets, (2, 3, 3), strict=True)]

    def _krige(self, targets: Sites) -> tuple[Array, Array]:
        """The estimate, and the squared scale that it explains. Close targets share most of their neighbours."""
        noise = self.sites.noise(self.parameters) + self.extra_noise
        tiers = [(KDTree(self.sites.position[index]), index, ranks) for index, ranks in self._tiers()]
        sites, targets = (replace(points, trend=points.trend[:, :0]) for points in (self.sites, targets))
        estimate, explained = np.zeros((2, len(targets)))
        for tile in _tiles(KDTree(targets.position, _TILE).tree):
            nearest = np.hstack([index[tree.query(targets.position[tile], ranks)[1]] for tree, index, ranks in tiers])
            pool, places = np.unique(np.sort(nearest), return_inverse=True)
            among, across = (matrix(points, sites[pool], self.parameters) for points in (sites[pool], targets[tile]))
            among.flat[:: len(pool) + 1] += noise[pool]
            places, alike = places.reshape(nearest.shape), defaultdict(list)
            for i, own in enumerate(places):
                alike[own.tobytes()].append(i)
            across = np.take_along_axis(across, places, axis=1)
            weights = np.empty_like(across)
            for rows in alike.values():
                own = places[rows[0]]
                system = among.take(own, axis=0).take(own, axis=1).T
                weights[rows] = dposv(system, across[rows].T, lower=True, overwrite_a=True)[1].T
            estimate[tile] = np.einsum("bi,bi->b", weights, self.residual[pool][places])
            explained[tile] = np.einsum("bi,bi->b", weights, across)
        return estimate, explained

    def predict(self, targets: Sites) -> tuple[Array, Array]:
        """The mean and variance of the noise-free field."""
        short, _, long, far = np.exp(self.parameters[:4])
        estimate = np.zeros(len(targets))
        variance = (short**2 + long**2) * targets.amplitude(self.parameters) ** 2
        variance += np.exp(2 * self.parameters[7]) * np.sum(targets.drift**2, axis=1)
        if len(self.sites):
            distance = KDTree(self.sites.position).query(targets.position)[0]
            near = distance < 4 * max(far, np.exp(self.parameters[1]), DRIFT_RANGE * targets.drift.any())
            if near.any():
                estimate[near], explained = self._krige(targets[near])
                variance[near] = np.maximum(variance[near] - explained, 1e-9)
            # A trend is trusted neither beyond the covariates it was fitted on nor far from its data.
            covariates = np.clip(targets.trend, self.sites.trend.min(axis=0), self.sites.trend.max(axis=0))
            estimate += covariates @ self.slopes * np.exp(-((distance / _TREND_REACH) ** 4))
        return estimate, variance * _VARIANCE

    def noise_variance(self, targets: Sites) -> Array:
        """The variance by which a cell's picks scatter about the field."""
        return targets.noise(self.parameters) * _VARIANCE

    @property
    def outliers(self) -> NDArray[np.bool_]:
        """Which points lost most of their weight."""
        return self.extra_noise > 3 * self.sites.noise(self.parameters)


def _estimate(sites: Sites, values: Array, centre: Array, firmness: float, seed: int) -> tuple[Array, Array]:
    """The most probable covariance parameters and trend slopes."""
    parameters = centre
    if len(sites) <= 2 * _FIT_NEIGHBOURS:
        return parameters, np.zeros(sites.trend.shape[1])
    generator = np.random.default_rng(seed)
    batches = _batches(sites, _ordered_groups(sites.position, generator, _FIT_ROWS_PER_LEVEL))
    for _ in range(8):
        found = [Conditionals(groups, parameters) for groups in batches]
        residual = values - sites.trend @ _trend(sites, values, found)
        step = _scoring_step(parameters - centre, firmness, residual, found)
        parameters = parameters + step
        if np.abs(step).max() < 0.03:
            break
    batches = (
        _batches(sites, _ordered_groups(sites.position, generator, 10 * _FIT_ROWS_PER_LEVEL))
        if sites.trend.size
        else []
    )
    return parameters, _trend(sites, values, (Conditionals(groups, parameters) for groups in batches))


def _trend(sites: Sites, values: Array, found: Iterable[Conditionals]) -> Array:
    """Robust generalised least squares, with a prior of 0 ± 0.7 km on the slope of each standardised covariate."""
    slopes: Array = np.zeros(sites.trend.shape[1])
    if not slopes.size:
        return slopes
    parts = [(part.innovation @ sites.trend, part.innovation @ values, part.variance) for part in found]
    design, target, variance = map(np.concatenate, zip(*parts, strict=True))
    for _ in range(3):
        root = np.sqrt((_FREEDOM + 1) / (_FREEDOM * variance + (target - design @ slopes) ** 2))
        weighted = design * root[:, None]
        slopes = np.linalg.solve(weighted.T @ weighted + 2 * np.eye(slopes.size), weighted.T @ (root * target))
    return slopes


def _scoring_step(departure: Array, firmness: float, residual: Array, found: Iterable[Conditionals]) -> Array:
    """A Newton step on the posterior, with the outer product of the points' gradients as its curvature.

    ``departure`` is that of the parameters from their prior.
    """
    parts = []
    for part in found:  # the loss is (log v + (ν + 1) log(1 + e²/νv)) / 2
        error = part.innovation @ residual
        trust = (_FREEDOM + 1) / (_FREEDOM * part.variance + error**2)
        parts.append(part.gradients(residual, (1 - trust * error**2) / (2 * part.variance), trust * error))
    gradients = np.hstack(parts).T
    slope = gradients.sum(axis=0) + firmness * departure
    # Centring keeps a poor start, where all gradients point one way, from passing for high curvature.
    centred = gradients - gradients.mean(axis=0)
    step = -np.linalg.solve(centred.T @ centred + (firmness + 1) * np.eye(slope.size), slope)
    return step / max(1, np.abs(step).max() / 0.7)
