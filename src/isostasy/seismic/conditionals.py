"""The kriging of many points at once, each from a few neighbours, and its derivatives.

`fitting` fits a covariance function to values at points, or *sites*, where the Moho has
seismic depths. It does so by predicting each site, as a *target*, from its neighbours.
A target and its neighbours form a *group*, and there are thousands of groups.

Let K be a group's covariance matrix of signal plus noise, with the target last, and let
L be its lower Cholesky factor, so that K = L Lᵀ:

    K = │ Kₙ   Kₜ │        L = │ Lₙ  0  │
        │ Kₜᵀ  κ  │            │ bᵀ  √v │

Kₙ holds the covariances among the neighbours, Kₜ those with the target, and κ is the
target's variance. The last row of L contains the whole kriging of the target:

    kriging weights       w = Kₙ⁻¹ Kₜ = Lₙ⁻ᵀ b
    error variance        v = κ − Kₜᵀ w
    error of prediction   e = y_target − wᵀ y_neighbours = uᵀ y,    u = (−w, 1)

Here y are the values at the group's points, which are called its *members*, and u are
the *error weights*. The fit minimises the *loss* ℓ(e, v), the negative log-likelihood
of `student_t`. A derivative ∂ℓ/∂x is named ``loss_by_x``, or ``by_x`` for short.

The model is that of `covariance`. For two members i and j, a chord d apart,

    Kᵢⱼ = sᵢ sⱼ (c_short + c_long) + σ₃² (drift kernel)ᵢⱼ + δᵢⱼ noiseᵢ

    component      c = σ² exp(−ρ),    ρ = √((d / l)² + (f / λ)²)
    amplitude      ln sᵢ = offsetᵢ + γ·(amplitude covariates)ᵢ
    drift kernel   (drift covariates)ᵢ·(drift covariates)ⱼ exp(−d / 1000 km)
    noise          sᵢ² σ_cell² + sᵢ² σ_pick² / Nᵢ + σ_stated²

*Covariates* are known properties of a point, such as its height. K uses three sets:

- The *correlation covariates* of the two members are a distance f apart. So members
  that are unlike are less correlated. The short-range and the long-range *component*
  each have their own σ and range l, and share the range λ for f.
- The *amplitude covariates* and a given field, the offset, set the *amplitude* s. It is
  a pure number, which makes the variance differ from place to place.
- The *drift* is a regression on the *drift covariates*, with slopes that vary by region
  and have the standard deviation σ₃.

A point's value is the median of the *picks*, or single seismic depths, in a grid cell,
and N is their effective number. σ_cell is the error that those picks share, and σ_pick
the error of each alone. σ_stated is added where their source states large errors, as
`decluster.cell_medians` describes.

The drift kernel, the offset, N and σ_stated are fixed. The vector ``log_parameters``
holds what is fitted: the slopes γ, and the logarithms of λ, σ_cell, σ_pick, σ₃ and each
component's σ and l.

LAPACK takes five times longer over such small matrices than loops over their rows do,
if each step of a loop handles all groups at once. So every array has the groups on its
last axis, in one of three shapes:

    (members, groups)            a vector of each group, with the target last
    (members, members, groups)   a triangular matrix of each group
    (pairs, groups)              a symmetric matrix of each group, *packed*

A packed matrix holds the lower triangle row by row: (0, 0), (1, 0), (1, 1), (2, 0) and
so on. In each einsum, g is the group, i, j and k are members, p is a pair of members,
and x is a coordinate or covariate.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from isostasy.numerics.harmonics import Array
from isostasy.seismic import covariance
from isostasy.seismic.covariance import Component, Pairs, Sites
from isostasy.seismic.neighbours import Index

# A floor, in km², for the pivot Lⱼⱼ² in `_cholesky`. Rounding can leave a nearly
# singular matrix with a pivot that is not positive.
_MIN_PIVOT = 1e-9

# This is added to ρ in a denominator, to avoid 0 / 0 for a point paired with itself.
_TINY_DISTANCE = 1e-30


class Batch:
    """Groups of equal size, with all that does not depend on the parameters.

    Parameters
    ----------
    sites
        All points, with their positions in km and their covariates.
    groups
        Indices into ``sites``, with a row for each group: first the target, and then
        its neighbours.
    dtype
        The precision of the linear algebra.

    Attributes
    ----------
    members
        The indices rearranged to the shape (members, groups), with the target last.
    pair_rows, pair_columns
        The two members of each pair in a packed matrix, each of shape (pairs,).
    pairs
        d² in km², f² and the drift kernel of each pair, packed. Where the model lacks
        the covariates for one of the last two, it is a zero without dimensions.
    """

    def __init__(
        self, sites: Sites, groups: Index, dtype: type[np.floating] = np.float64
    ) -> None:
        self.sites = sites
        self.dtype = dtype
        target_first = groups.T
        self.members = np.ascontiguousarray(target_first[::-1])
        self.pair_rows, self.pair_columns = np.tril_indices(len(self.members))

        squared_chord = self._squared_distances(sites.position)

        squared_covariate_distance: Array = np.zeros((), dtype)
        if sites.correlation_covariates.size:
            squared_covariate_distance = self._squared_distances(
                sites.correlation_covariates
            )

        drift_kernel: Array = np.zeros((), dtype)
        if sites.drift_covariates.size:
            dot_products = self._dot_products(sites.drift_covariates)
            drift_kernel = covariance.drift_kernel(dot_products, squared_chord)

        self.pairs = Pairs(squared_chord, squared_covariate_distance, drift_kernel)

    def _gather(self, vectors: Array) -> Array:
        """Rearrange (sites, coordinates) into (coordinates, members, groups)."""
        by_coordinate = np.ascontiguousarray(vectors.T, self.dtype)
        return by_coordinate.take(self.members, axis=1)

    def _squared_distances(self, vectors: Array) -> Array:
        """Return |xᵢ − xⱼ|² for each pair, packed, from a row x for each site."""
        gathered = self._gather(vectors)
        rows = []
        for i in range(len(self.members)):
            members_up_to_i = gathered[:, : i + 1]
            member_i = gathered[:, i : i + 1]
            difference = members_up_to_i - member_i
            rows.append(np.einsum("xjg,xjg->jg", difference, difference))
        return np.concatenate(rows)

    def _dot_products(self, vectors: Array) -> Array:
        """Return xᵢ·xⱼ for each pair, packed, from a row x for each site."""
        gathered = self._gather(vectors)
        rows = []
        for i in range(len(self.members)):
            members_up_to_i = gathered[:, : i + 1]
            member_i = gathered[:, i : i + 1]
            rows.append(np.einsum("xjg,xjg->jg", members_up_to_i, member_i))
        return np.concatenate(rows)


class Conditionals:
    """The kriging of each target of a batch from its neighbours.

    Parameters
    ----------
    batch
        The groups.
    log_parameters
        The parameters of the covariance function, as `covariance` lays them out.
    outlier_variance
        Further noise at each site, in km². `fitting.downweight_outliers` adds it to the
        sites whose e is too large for their v, and repeats that test in several passes.
        The noise applies to neighbours only. On the target it would raise v, and so
        hide an outlier from the next pass.

    Attributes
    ----------
    error_variance
        v of each group, in km². It includes the target's noise, and is *nominal*: the
        squared scale of Student's t, which is less than the true variance.
    """

    def __init__(
        self, batch: Batch, log_parameters: Array, outlier_variance: Array | None = None
    ) -> None:
        self._batch = batch
        self._log_parameters = log_parameters
        sites = batch.sites
        members = batch.members
        member_count, group_count = members.shape

        # Evaluate the covariance of the signal, packed. The gradients reuse its terms.
        amplitude = sites.amplitude(log_parameters).astype(batch.dtype)[members]
        self._amplitude_products = _packed_outer_product(amplitude, amplitude)
        self._short, self._long = batch.pairs.components(log_parameters)
        self._component_covariance = self._short.covariance + self._long.covariance
        self._component_covariance *= self._amplitude_products
        drift_variance = math.exp(2 * log_parameters[covariance.DRIFT_SIGMA])

        # Unpack it into the lower triangles. The upper ones are never read.
        matrices = np.empty((member_count, member_count, group_count), batch.dtype)
        matrices[batch.pair_rows, batch.pair_columns] = (
            self._component_covariance + drift_variance * batch.pairs.drift_kernel
        )

        # Add the noise, and factorise K = L Lᵀ.
        noise_variance = sites.noise_variance(log_parameters)[members]
        if outlier_variance is not None:
            noise_variance[:-1] += outlier_variance[members[:-1]]
        self._factor = _cholesky(matrices, noise_variance)

        # Read the kriging from the last row of L, which is (b, √v). Solving Lₙᵀ x = −b
        # gives x = −w, and the target's 1 completes u = (−w, 1).
        last_row = self._factor[-1]
        self.error_variance: Array = last_row[-1] ** 2
        self._error_weights = _back_substitute(self._factor, -last_row)
        self._error_weights[-1] = 1

        # Build the sparse matrix (groups, sites) whose rows are the u, so that its
        # product with y is e. csr_array takes the weights and their column indices
        # group by group, so both arrays are transposed before they are flattened.
        row_starts = np.arange(0, members.size + 1, member_count)
        self._error_operator = csr_array(
            (self._error_weights.T.ravel(), members.T.ravel(), row_starts),
            shape=(group_count, len(sites)),
        )

    def errors(self, values: Array) -> Array:
        """Return e, each target's value less its prediction from its neighbours.

        ``values`` has a row for each site, and may have several columns. The result has
        a row for each group.
        """
        return self._error_operator @ values

    def loss_gradients(
        self, values: Array, loss_by_error: Array, loss_by_variance: Array
    ) -> Array:
        """Differentiate each group's loss ℓ(e, v) by each of the ``log_parameters``.

        The chain rule goes through the covariance matrix, for each parameter θ:

            ∂ℓ/∂θ = Σ ∂ℓ/∂Kᵢⱼ ∂Kᵢⱼ/∂θ,    summed over the pairs i ≥ j

        Parameters
        ----------
        values
            y at every site, in km.
        loss_by_error, loss_by_variance
            ∂ℓ/∂e and ∂ℓ/∂v of each group.

        Returns
        -------
        array of shape (parameters, groups)
        """
        batch = self._batch
        sites = batch.sites
        log_parameters = self._log_parameters
        loss_by_pair = self._loss_by_covariance(values, loss_by_error, loss_by_variance)
        gradients = np.zeros((len(log_parameters), len(self.error_variance)))

        # ∂Kᵢⱼ/∂c = sᵢ sⱼ. Each component has its σ and its range l, but they share λ.
        loss_by_component = loss_by_pair * self._amplitude_products
        for component, sigma_index, range_index in (
            (self._short, covariance.SHORT_SIGMA, covariance.SHORT_RANGE),
            (self._long, covariance.LONG_SIGMA, covariance.LONG_RANGE),
        ):
            by_sigma, by_range, by_covariate_range = self._component_gradients(
                component, loss_by_component, log_parameters[range_index]
            )
            gradients[sigma_index] = by_sigma
            gradients[range_index] = by_range
            gradients[covariance.COVARIATE_RANGE] += by_covariate_range

        # The noise lies on the diagonal. For each of its terms, ∂σ²/∂ln σ = 2 σ².
        loss_by_diagonal = loss_by_pair[batch.pair_rows == batch.pair_columns]
        cell_variance, pick_variance = sites.cell_and_pick_variances(log_parameters)
        by_cell_noise = 2 * loss_by_diagonal * cell_variance[batch.members]
        by_pick_noise = 2 * loss_by_diagonal * pick_variance[batch.members]
        gradients[covariance.CELL_NOISE] = by_cell_noise.sum(axis=0)
        gradients[covariance.PICK_NOISE] = by_pick_noise.sum(axis=0)

        # The covariance of the drift is σ₃² times its kernel, and ∂σ₃²/∂ln σ₃ = 2 σ₃².
        drift_variance = np.exp(2 * log_parameters[covariance.DRIFT_SIGMA])
        by_drift_variance = _sum_over_pairs(loss_by_pair, batch.pairs.drift_kernel)
        gradients[covariance.DRIFT_SIGMA] = 2 * drift_variance * by_drift_variance

        # The slopes γ act through each member's ln s, whose derivative by γ is the
        # member's amplitude covariates. A pair's term sᵢ sⱼ (c_short + c_long) is its
        # own derivative by ln sᵢ and by ln sⱼ, so it is summed onto both members. The
        # noise holds s only in s σ_cell and s σ_pick, so the noise's derivative by ln s
        # is the sum of its derivatives by ln σ_cell and ln σ_pick.
        if sites.amplitude_covariates.size:
            through_each_pair = loss_by_pair * self._component_covariance
            through_signal = _pair_membership(batch) @ through_each_pair
            by_log_amplitude = through_signal + by_cell_noise + by_pick_noise
            covariates = sites.amplitude_covariates[batch.members]
            gradients[covariance.AMPLITUDE_SLOPES] = np.einsum(
                "ig,igx->xg", by_log_amplitude, covariates
            )
        return gradients

    def _loss_by_covariance(
        self, values: Array, loss_by_error: Array, loss_by_variance: Array
    ) -> Array:
        """Return ∂ℓ/∂Kᵢⱼ for each pair of each group, packed.

        Let α = Kₙ⁻¹ y at the neighbours, and α = 0 at the target. A small change dK
        moves the weights by dw = Kₙ⁻¹ (dKₜ − dKₙ w), where the bracket is the
        neighbours' part of dK u. So de = −yᵀ dw = −αᵀ dK u. The weights minimise
        v = uᵀ K u, so their change does not affect it, and dv = uᵀ dK u. Therefore

            dℓ = aᵀ dK u,    with the adjoint vector a = (∂ℓ/∂v) u − (∂ℓ/∂e) α

        A pair off the diagonal occurs twice in K, so its derivative is aᵢ uⱼ + uᵢ aⱼ.
        On the diagonal the derivative is aᵢ uᵢ.
        """
        batch = self._batch
        error_weights = self._error_weights

        # Solve Lₙ Lₙᵀ α = y in two triangular steps. The second zeroes the target's α.
        member_values = values.astype(batch.dtype)[batch.members]
        whitened_values = _forward_substitute(self._factor, member_values)
        solved_values = _back_substitute(self._factor, whitened_values)

        adjoint = loss_by_variance * error_weights - loss_by_error * solved_values
        adjoint = adjoint.astype(batch.dtype)

        loss_by_pair = _packed_outer_product(adjoint, error_weights)
        loss_by_pair += _packed_outer_product(error_weights, adjoint)
        loss_by_pair[batch.pair_rows == batch.pair_columns] = adjoint * error_weights
        return loss_by_pair

    def _component_gradients(
        self, component: Component, loss_by_component: Array, log_range: float
    ) -> tuple[Array, Array, Array]:
        """Return the derivatives of the loss by ln σ, ln l and ln λ, for one component.

        Each has one value for each group. With c = σ² exp(−ρ) and
        ρ = √((d / l)² + (f / λ)²), they are the sums over the pairs of ∂ℓ/∂c times

            ∂c/∂ln σ = 2 c,    ∂c/∂ln l = (c / ρ) d² / l²,    ∂c/∂ln λ = (c / ρ) f² / λ²

        ``loss_by_component`` is ∂ℓ/∂c, packed, and ``log_range`` is ln l.
        """
        pairs = self._batch.pairs
        log_covariate_range = self._log_parameters[covariance.COVARIATE_RANGE]

        pair_weights = loss_by_component * component.covariance
        by_sigma = 2 * pair_weights.sum(axis=0)

        # Both ranges need the factor c / ρ in place of c. 1 / l² is exp(−2 ln l).
        pair_weights /= component.scaled_distance + _TINY_DISTANCE
        chord_sum = _sum_over_pairs(pair_weights, pairs.squared_chord)
        covariate_sum = _sum_over_pairs(pair_weights, pairs.squared_covariate_distance)
        by_range = chord_sum * np.exp(-2 * log_range)
        by_covariate_range = covariate_sum * np.exp(-2 * log_covariate_range)
        return by_sigma, by_range, by_covariate_range


def _cholesky(matrices: Array, noise_variance: Array) -> Array:
    """Overwrite each lower triangle with the Cholesky factor L of signal plus noise.

    This is the usual algorithm, which goes column by column. For the rows i ≥ j,

        rᵢ = Kᵢⱼ − Σₖ Lᵢₖ Lⱼₖ,    summed over the finished columns k < j
        Lᵢⱼ = rᵢ / √rⱼ

    The *pivot* rⱼ is thus Lⱼⱼ². ``matrices`` holds the covariance of the signal, with
    the shape (members, members, groups), and is returned. The ``noise_variance``, of
    shape (members, groups), belongs to Kⱼⱼ alone, so it is added to the pivot.
    """
    for j in range(len(matrices)):
        # Turn column j, from the diagonal down, into r. Entry 0 of this view is rⱼ.
        column = matrices[j:, j]
        column -= np.einsum("ikg,kg->ig", matrices[j:, :j], matrices[j, :j])
        column[0] += noise_variance[j]

        # The floor keeps Lⱼⱼ positive, so that the substitutions can divide by it.
        column[0] = np.maximum(column[0], _MIN_PIVOT)
        column *= column[0] ** -0.5
    return matrices


def _forward_substitute(factor: Array, vectors: Array) -> Array:
    """Overwrite each vector y with the solution of Lₙ x = y, and return the vectors.

    They have the shape (members, groups), and the ``factor`` L has (members, members,
    groups). The last entry of a vector, the target's, is left as it is.
    """
    neighbour_count = len(vectors) - 1
    for i in range(neighbour_count):
        vectors[i] -= np.einsum("jg,jg->g", factor[i, :i], vectors[:i])
        vectors[i] /= factor[i, i]
    return vectors


def _back_substitute(factor: Array, vectors: Array) -> Array:
    """Overwrite each vector y with the solution of Lₙᵀ x = y, and return the vectors.

    They have the shape (members, groups), and the ``factor`` L has (members, members,
    groups). The last entry of a vector, the target's, is set to zero, which keeps the
    last row of L out of the sums.
    """
    neighbour_count = len(vectors) - 1
    vectors[-1] = 0
    for j in reversed(range(neighbour_count)):
        vectors[j] -= np.einsum("ig,ig->g", factor[j + 1 :, j], vectors[j + 1 :])
        vectors[j] /= factor[j, j]
    return vectors


def _packed_outer_product(first: Array, second: Array) -> Array:
    """Return firstᵢ secondⱼ for the pairs i ≥ j, from arrays of (members, groups)."""
    rows = [first[i] * second[: i + 1] for i in range(len(first))]
    return np.concatenate(rows)


def _sum_over_pairs(weights: Array, pair_values: Array) -> Array:
    """Return each group's sum over its pairs of ``weights`` times ``pair_values``.

    Both are packed, except that the values are a zero without dimensions if the model
    lacks their covariates.
    """
    is_left_out_of_model = pair_values.ndim == 0
    if is_left_out_of_model:
        return np.zeros(weights.shape[1])
    return np.einsum("pg,pg->g", weights, pair_values)


def _pair_membership(batch: Batch) -> Array:
    """Count how often each member occurs in each pair, as a matrix (members, pairs).

    The count is 2 for the pair of a member with itself, whose covariance holds s².
    """
    # A column of members is compared with a row of pairs.
    member = np.arange(len(batch.members))[:, None]
    as_row = (batch.pair_rows == member).astype(batch.dtype)
    as_column = (batch.pair_columns == member).astype(batch.dtype)
    return as_row + as_column
