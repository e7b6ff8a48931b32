"""Prediction from a fitted Gaussian process on the sphere, for any number of points.

A *pick* is a seismic depth of the Moho, and a *site* is a grid cell that has picks. The
value at a site is its median pick less the depth of the Moho from gravity. A value is
modelled as trend + signal + noise, and the trend is linear in *covariates*, which are
known properties of a place, such as its height.

The signal at a *target* is predicted by simple kriging, or least-squares collocation,
of the residuals r that the trend leaves at the target's neighbours:

    kriging weights   w = (C + D)⁻¹ c
    signal            wᵀ r
    error variance    C₀ − wᵀ c

C is the covariance of the signal among the neighbours, and D the diagonal matrix of
their noise. c is their covariance with the target, and C₀ the signal's variance there.
Each target has at most 128 neighbours, so time and memory grow linearly.

`covariance` defines the model, and `fitting.fit` makes a `Process` from data. Sites and
targets are both held as `Sites`: points with their positions and covariates. Depths and
lengths are in km.

The fit takes the errors to follow Student's t. The model's variances are therefore only
*nominal*: each is the squared scale of that distribution. `student_t.VARIANCE_FACTOR`
turns them into the true variances, which `Process.predict` and `Process.noise_variance`
return.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv
from scipy.spatial import KDTree

from isostasy.errors import ConvergenceError
from isostasy.numerics.harmonics import Array
from isostasy.seismic import neighbours, student_t
from isostasy.seismic.covariance import Sites, signal_covariance
from isostasy.seismic.neighbours import Index

# A *tile* is a set of at most this many close targets that share one covariance matrix.
# A larger tile repeats less work, but evaluates more covariances that no target needs.
_TILE_SIZE = 48

# The distance from the nearest site at which the trend has faded by a factor of e.
_TREND_REACH_KM = 3000.0

# The trend clips each covariate of a target to the range that the sites span. Each end
# of that range is the mean of this many extreme values, so that no one site decides it.
_EXTREME_POINTS = 5

# In km². It keeps rounding from making the variance of a prediction negative.
_MIN_VARIANCE = 1e-9

# A site is reported as an outlier if its `Process.outlier_variance` exceeds this
# multiple of its ordinary noise variance. The sum of the two is then over 4 times the
# ordinary variance, which more than doubles the standard deviation.
_REPORTED_OUTLIER_RATIO = 3


@dataclass(frozen=True, eq=False)
class Process:
    """A Gaussian process with its trend, fitted to values at some points.

    Attributes
    ----------
    sites
        The points that have data.
    residual
        The value at each site less the trend, in km.
    log_parameters
        The parameters of the covariance function, as `covariance` lays them out.
    trend_slopes
        The slope of the trend on each covariate, in km. The covariates have no unit.
    outlier_variance
        The extra noise variance of each site, in km². The fit adds it to lower the
        weight of a site that its neighbours contradict, and leaves it zero elsewhere.
    seed
        The seed of the random subsets of the sites from which neighbours are taken.
    """

    sites: Sites
    residual: Array
    log_parameters: Array
    trend_slopes: Array
    outlier_variance: Array
    seed: int = 0

    @property
    def is_outlier(self) -> NDArray[np.bool_]:
        """Whether the added noise has more than doubled each site's noise sigma."""
        noise_variance = self.sites.noise_variance(self.log_parameters)
        return self.outlier_variance > _REPORTED_OUTLIER_RATIO * noise_variance

    def noise_variance(self, targets: Sites) -> Array:
        """Return the variance of each target's median pick about the true Moho, in km².

        The targets are cells that have picks, but they need not be among the fitted
        `sites`. The result includes no `outlier_variance`.
        """
        nominal_variance = targets.noise_variance(self.log_parameters)
        return nominal_variance * student_t.VARIANCE_FACTOR

    def predict(self, targets: Sites) -> tuple[Array, Array]:
        """Return trend plus signal at the targets in km, and its error variance in km².

        The variance leaves out the noise of a pick, and the error of the trend. Without
        any sites, the prediction is zero and has the whole variance of the signal. A
        `ConvergenceError` is raised if some target's C + D is not positive definite.
        """
        signal_variance = targets.signal_variance(self.log_parameters)
        if not len(self.sites):
            return np.zeros(len(targets)), signal_variance * student_t.VARIANCE_FACTOR

        signal, explained_variance = self._krige(targets)
        prediction = signal + self._trend(targets)
        error_variance = np.maximum(signal_variance - explained_variance, _MIN_VARIANCE)
        return prediction, error_variance * student_t.VARIANCE_FACTOR

    def _trend(self, targets: Sites) -> Array:
        """Return the trend at the targets, in km, restrained where it extrapolates."""
        # The trend is not trusted beyond the covariates that it was fitted on.
        sorted_covariates = np.sort(self.sites.trend_covariates, axis=0)
        lowest = sorted_covariates[:_EXTREME_POINTS].mean(axis=0)
        highest = sorted_covariates[-_EXTREME_POINTS:].mean(axis=0)
        trend = np.clip(targets.trend_covariates, lowest, highest) @ self.trend_slopes

        # Nor is it trusted far from all sites. The fourth power keeps the factor close
        # to 1 up to half the reach, and then lets it fall fast.
        distance, _ = KDTree(self.sites.position).query(targets.position)
        fading = np.exp(-((distance / _TREND_REACH_KM) ** 4))
        return trend * fading

    def _krige(self, targets: Sites) -> tuple[Array, Array]:
        """Return the signal wᵀ r at each target, and the explained variance wᵀ c.

        Close targets share most of their neighbours. So the targets are taken in
        compact *tiles*, and the covariance is evaluated once for the *pool* of all
        neighbours of a tile. In the einsums, t is a target and n is its neighbour.
        """
        log_parameters = self.log_parameters
        noise_variance = self.sites.noise_variance(log_parameters)
        noise_variance += self.outlier_variance

        # The sites are split at random into a sparse, a medium and a dense *tier*. A
        # target takes its nearest sites from each, and those of the sparse tier lie far
        # apart. So it gets distant neighbours as well as close ones.
        tiers = neighbours.prediction_tiers(self.sites.position, self.seed)

        sites = _without_trend(self.sites)
        targets = _without_trend(targets)

        signal = np.zeros(len(targets))
        explained_variance = np.zeros(len(targets))

        # The leaves of a k-d tree are compact groups of points, and serve as the tiles.
        target_tree = KDTree(targets.position, leafsize=_TILE_SIZE)
        for tile in _leaves(target_tree.tree):
            tile_targets = targets[tile]

            # Take the nearest sites of each tier, as (targets, neighbours). Sorting
            # gives equal rows to targets that have the same neighbours.
            by_tier = [tier.nearest(tile_targets.position) for tier in tiers]
            site_index = np.sort(np.hstack(by_tier), axis=1)

            # The pool lists each of those sites once: pool[pool_index] is site_index.
            pool, pool_index = np.unique(site_index, return_inverse=True)
            pool_index = pool_index.reshape(site_index.shape)

            # Evaluate C + D for the whole pool. For c, evaluate (targets, pool) and
            # keep in each row the columns of that target's neighbours.
            pool_covariance = signal_covariance(
                sites[pool], sites[pool], log_parameters
            )
            pool_covariance[np.diag_indices(len(pool))] += noise_variance[pool]
            tile_by_pool = signal_covariance(tile_targets, sites[pool], log_parameters)
            target_covariance = np.take_along_axis(tile_by_pool, pool_index, axis=1)

            weights = _kriging_weights(pool_covariance, target_covariance, pool_index)
            residuals = self.residual[site_index]
            signal[tile] = np.einsum("tn,tn->t", weights, residuals)
            explained_variance[tile] = np.einsum("tn,tn->t", weights, target_covariance)
        return signal, explained_variance


def _without_trend(sites: Sites) -> Sites:
    """Drop the trend's covariates, so that kriging need not copy them for each tile."""
    return replace(sites, trend_covariates=sites.trend_covariates[:, :0])


def _leaves(node: Any) -> list[Index]:
    """Return the indices of the points in each leaf below a node of a k-d tree."""
    if isinstance(node, KDTree.leafnode):
        return [node.idx]
    return _leaves(node.less) + _leaves(node.greater)


def _kriging_weights(
    pool_covariance: Array, target_covariance: Array, pool_index: Index
) -> Array:
    """Solve (C + D) w = c for each target of a tile.

    Parameters
    ----------
    pool_covariance
        C + D among all neighbours of the tile, of shape (pool, pool).
    target_covariance
        c for each target, of shape (targets, neighbours).
    pool_index
        The place in the pool of each target's neighbours, of that shape too. Each row
        should be sorted, so that equal sets of neighbours are recognised.

    Returns
    -------
    array of shape (targets, neighbours)
    """
    # Targets that have the same neighbours share one factorisation.
    targets_by_neighbours = defaultdict(list)
    for target, target_neighbours in enumerate(pool_index):
        targets_by_neighbours[target_neighbours.tobytes()].append(target)

    weights = np.empty_like(target_covariance)
    for targets in targets_by_neighbours.values():
        # All these targets have the same row of neighbours, so the first one serves.
        shared = pool_index[targets[0]]
        matrix = pool_covariance.take(shared, axis=0).take(shared, axis=1)

        # LAPACK's Cholesky solver has a column for each target, in the right side and
        # in the solution. Transposing the symmetric matrix changes no value, but puts
        # it in LAPACK's column-major order, which saves a copy.
        _, solution, status = dposv(
            matrix.T, target_covariance[targets].T, lower=True, overwrite_a=True
        )
        if status != 0:
            raise ConvergenceError(
                f"kriging failed: the covariance matrix of {len(shared)} neighbouring "
                "picks is not positive definite, as when two lie at one place and "
                "the fit leaves them no noise"
            )
        weights[targets] = solution.T
    return weights
