"""A robust, non-stationary Gaussian process on the sphere, for any number of points.

The covariance of two points a chord d apart, whose ``likeness`` covariates differ by f, is

    s s' [ σ₁² exp(-√((d/l₁)² + (f/λ)²)) + σ₂² exp(-√((d/l₂)² + (f/λ)²)) ],

with a local amplitude s = exp(offset + γ·``roughness``), plus σ₃² (t·t') exp(-d/1000 km), which lets the
slopes on the ``drift`` covariates t vary by region. It is positive definite because each part is exponential
in a Euclidean distance.

Each point is conditioned on its nearest neighbours only, in the likelihood
(Vecchia 1988) and in prediction, so time and memory grow linearly. Depths and lengths are in km.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from isostasy.numerics.harmonics import Array

Index = NDArray[np.intp]

NAMES = (
    "short_sigma_km",
    "short_range_km",
    "long_sigma_km",
    "long_range_km",
    "likeness_range",
    "cell_noise_km",
    "pick_noise_km",
    "drift_sigma_km",
)

_FREEDOM = 8  # of the Student-t likelihood, which keeps outliers from steering the fit
_VARIANCE = _FREEDOM / (_FREEDOM - 2)  # from its squared scale to its variance
_OUTLIER = 3.5  # standard deviations beyond which a point starts to lose weight
_DRIFT_RANGE = 1000.0  # km
_TREND_REACH = 3000.0  # km from the data over which the fitted trend fades
_FIT_NEIGHBOURS, _NEIGHBOURS, _FIT_ROWS_PER_LEVEL, _CHUNK = 20, 128, 120, 32


@dataclass(frozen=True, eq=False)
class Sites:
    """Points and what is known at them, one row each. ``count`` is how many picks a value rests on, and
    ``sigma`` any further error that they state.
    """

    position: Array
    trend: Array
    drift: Array
    likeness: Array
    roughness: Array
    offset: Array
    count: Array
    sigma: Array

    def __getitem__(self, index: NDArray[np.generic] | slice) -> "Sites":
        return Sites(*(getattr(self, field.name)[index] for field in fields(self)))

    def grouped(self, index: Index | slice) -> "Sites":
        """Batches of these points, without the trend's covariates, which are many and not needed there."""
        return replace(self, trend=self.trend[:, :0])[index]

    def __len__(self) -> int:
        return len(self.position)


def _squared_distances(points: Array) -> Array:
    centred = points - points[:, :1]
    squares = np.einsum("bik,bik->bi", centred, centred)
    return np.maximum(squares[:, :, None] + squares[:, None, :] - 2 * centred @ centred.transpose(0, 2, 1), 0)


class _Groups:
    """Batches of points in which the first is conditioned on the others."""

    def __init__(self, sites: Sites) -> None:
        self.sites = sites
        self.space, self.likeness = _squared_distances(sites.position), _squared_distances(sites.likeness)
        self.drift = sites.drift @ sites.drift.transpose(0, 2, 1) * np.exp(-np.sqrt(self.space) / _DRIFT_RANGE)

    def weights(self, parameters: Array, noise: Array) -> tuple[Array, Array]:
        """Kriging weights, and the squared scale of the first point's error."""
        short, near, long, far, likeness = np.exp(parameters[:5])
        unlike = self.likeness / likeness**2
        covariance = short**2 * np.exp(-np.sqrt(self.space / near**2 + unlike))
        covariance += long**2 * np.exp(-np.sqrt(self.space / far**2 + unlike))
        amplitude = _amplitude(parameters, self.sites)
        covariance *= amplitude[:, :, None] * amplitude[:, None, :]
        covariance += np.exp(2 * parameters[7]) * self.drift
        np.einsum("bii->bi", covariance)[...] += noise
        weights = np.linalg.solve(covariance[:, 1:, 1:], covariance[:, 1:, :1])[..., 0]
        return weights, np.maximum(covariance[:, 0, 0] - np.einsum("bi,bi->b", weights, covariance[:, 0, 1:]), 1e-9)


def _amplitude(parameters: Array, sites: Sites) -> Array:
    return np.exp(sites.offset + sites.roughness @ parameters[len(NAMES) :])


def _noise(parameters: Array, sites: Sites) -> Array:
    cell, pick = np.exp(parameters[5:7])
    return (cell**2 + pick**2 / sites.count) * _amplitude(parameters, sites) ** 2 + sites.sigma**2


def _innovation(values: Array, groups: Index, weights: Array) -> Array:
    """What the neighbours do not predict of each group's first value, or row of values."""
    return (values[groups[:, 0]].T - sum(w * values[i].T for w, i in zip(weights.T, groups.T[1:], strict=True))).T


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


@dataclass(frozen=True, eq=False)
class Process:
    """A fitted process. ``parameters`` are the logarithms of `NAMES`, then γ."""

    sites: Sites
    residual: Array
    parameters: Array
    slopes: Array
    extra_noise: Array

    @classmethod
    def fit(cls, sites: Sites, values: Array, prior: tuple[float, ...], firmness: float, seed: int) -> "Process":
        """Fit to ``values``, drawn towards the ``prior`` values of `NAMES`, which stand if points are few.

        ``firmness`` is the precision of that prior, for the logarithms.
        """
        centre = np.concatenate([np.log(prior), np.zeros(sites.roughness.shape[1])])
        trusted = np.ones(len(sites), bool)
        for _ in range(3):
            parameters, slopes = _estimate(sites[trusted], values[trusted], centre, firmness, seed)
            process = cls(sites, values - sites.trend @ slopes, parameters, slopes, np.zeros(len(sites)))
            for _ in range(3 if len(sites) > 1 else 0):
                process = process._reweighted()
            # Many outliers widen the fitted covariance, and so hide each other. Fit again without them.
            if np.count_nonzero(process.outliers & trusted) <= 0.01 * len(sites):
                break
            trusted = ~process.outliers
        return process

    def _reweighted(self) -> "Process":
        """Add noise to the points that their neighbours contradict, until they are no longer outliers."""
        estimate, variance = self._krige(self.sites, _FIT_NEIGHBOURS, skip=1)
        variance = variance + _noise(self.parameters, self.sites)
        excess = (self.residual - estimate) ** 2 / (variance * _VARIANCE * _OUTLIER**2)
        return replace(self, extra_noise=variance * np.maximum(excess**3 - 1, 0))

    def _tiers(self, neighbours: int, skip: int) -> list[tuple[Index, list[int]]]:
        """Disjoint subsets of the points, and the ranks of the neighbours to take from each.

        The nearest points of a dense network all lie on one side; thinned sets reach round and further.
        """
        size = len(self.sites)
        if skip or size < 4 * neighbours:
            return [(np.arange(size), list(range(1 + skip, min(neighbours + skip, size) + 1)))]
        order = np.random.default_rng(0).permutation(size)
        subsets = np.split(order, [max(size // 24, neighbours), max(size // 4, 2 * neighbours)])
        return [(index, list(range(1, 1 + neighbours * k // 8))) for index, k in zip(subsets, (2, 3, 3), strict=True)]

    def _krige(self, targets: Sites, neighbours: int, skip: int = 0) -> tuple[Array, Array]:
        noise = _noise(self.parameters, self.sites) + self.extra_noise
        tiers = [(KDTree(self.sites.position[index]), index, ranks) for index, ranks in self._tiers(neighbours, skip)]
        estimate, variance = np.zeros((2, len(targets)))
        for start in range(0, len(targets), _CHUNK):
            part = slice(start, start + _CHUNK)
            nearest = np.hstack([index[tree.query(targets.position[part], ranks)[1]] for tree, index, ranks in tiers])
            own, others = targets.grouped(part), self.sites.grouped(nearest)
            joined = [np.concatenate([getattr(own, f.name)[:, None], getattr(others, f.name)], 1) for f in fields(own)]
            weights, variance[part] = _Groups(Sites(*joined)).weights(
                self.parameters, np.pad(noise[nearest], ((0, 0), (1, 0)))
            )
            estimate[part] = np.einsum("bi,bi->b", weights, self.residual[nearest])
        return estimate, variance

    def predict(self, targets: Sites) -> tuple[Array, Array]:
        """The mean and variance of the noise-free field."""
        short, _, long, far = np.exp(self.parameters[:4])
        estimate = np.zeros(len(targets))
        variance = (short**2 + long**2) * _amplitude(self.parameters, targets) ** 2
        variance += np.exp(2 * self.parameters[7]) * np.sum(targets.drift**2, axis=1)
        if len(self.sites):
            distance = KDTree(self.sites.position).query(targets.position)[0]
            near = distance < 4 * max(far, np.exp(self.parameters[1]), _DRIFT_RANGE * targets.drift.any())
            estimate[near], variance[near] = self._krige(targets[near], _NEIGHBOURS)
            # A trend is trusted neither beyond the covariates it was fitted on nor far from its data.
            covariates = np.clip(targets.trend, self.sites.trend.min(axis=0), self.sites.trend.max(axis=0))
            estimate += covariates @ self.slopes * np.exp(-((distance / _TREND_REACH) ** 4))
        return estimate, variance * _VARIANCE

    def noise_variance(self, targets: Sites) -> Array:
        """The variance by which a cell's picks scatter about the field."""
        return _noise(self.parameters, targets) * _VARIANCE

    @property
    def outliers(self) -> NDArray[np.bool_]:
        """Which points lost most of their weight."""
        return self.extra_noise > 3 * _noise(self.parameters, self.sites)


def _estimate(sites: Sites, values: Array, centre: Array, firmness: float, seed: int) -> tuple[Array, Array]:
    """The most probable covariance parameters and trend slopes."""
    parameters = centre
    if len(sites) <= 2 * _FIT_NEIGHBOURS:
        return parameters, np.zeros(sites.trend.shape[1])
    generator = np.random.default_rng(seed)
    index = _ordered_groups(sites.position, generator, _FIT_ROWS_PER_LEVEL)
    groups = _Groups(sites.grouped(index))
    for _ in range(8):
        residual = values - sites.trend @ _trend(parameters, sites, values, index, groups)
        step = _scoring_step(parameters, centre, firmness, residual, index, groups)
        parameters = parameters + step
        if np.abs(step).max() < 0.03:
            break
    index = _ordered_groups(sites.position, generator, 10 * _FIT_ROWS_PER_LEVEL)
    return parameters, _trend(parameters, sites, values, index, _Groups(sites.grouped(index)))


def _trend(parameters: Array, sites: Sites, values: Array, index: Index, groups: _Groups) -> Array:
    """Robust generalised least squares, with a prior of 0 ± 0.7 km on the slope of each standardised covariate."""
    weights, variance = groups.weights(parameters, _noise(parameters, groups.sites))
    design, target = _innovation(sites.trend, index, weights), _innovation(values, index, weights)
    slopes: Array = np.zeros(design.shape[1])
    for _ in range(3):
        trust = (_FREEDOM + 1) / (_FREEDOM * variance + (target - design @ slopes) ** 2)
        slopes = np.linalg.solve(design.T * trust @ design + 2 * np.eye(slopes.size), design.T @ (trust * target))
    return slopes


def _scoring_step(
    parameters: Array, centre: Array, firmness: float, residual: Array, index: Index, groups: _Groups
) -> Array:
    """A Newton step on the posterior, with the outer product of the points' gradients as its curvature."""

    def loss(trial: Array) -> Array:
        weights, variance = groups.weights(trial, _noise(trial, groups.sites))
        misfit = _innovation(residual, index, weights) ** 2 / variance
        return (np.log(variance) + (_FREEDOM + 1) * np.log1p(misfit / _FREEDOM)) / 2

    base, unit = loss(parameters), np.eye(parameters.size)
    gradients = np.column_stack([(loss(parameters + 1e-4 * move) - base) / 1e-4 for move in unit])
    slope = gradients.sum(axis=0) + firmness * (parameters - centre)
    # Centring keeps a poor start, where all gradients point one way, from passing for high curvature.
    centred = gradients - gradients.mean(axis=0)
    step = -np.linalg.solve(centred.T @ centred + (firmness + 1) * unit, slope)
    return step / max(1, np.abs(step).max() / 0.7)
