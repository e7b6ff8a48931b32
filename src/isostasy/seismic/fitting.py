"""The robust fit of the trend and the covariance function to values at many points.

The value at each point, or *site*, is trend + signal + noise. The trend is linear in
*covariates*, which are known properties of a site, such as its height. The values are
seismic depths of the Moho less the depths from gravity. From the result of the fit,
`kriging` predicts such values at other places, which gives the *map*.

The exact likelihood would need the covariance matrix of all points. Vecchia's (1988)
approximation needs only small ones. It puts the points in a random order, and predicts
each by kriging from its nearest predecessors. Such a *target* and its neighbours form a
*group*, and `Conditionals` holds the kriging of a batch of groups. The errors eᵢ of the
predictions, with their variances vᵢ, are taken as independent. The fit seeks the most
probable parameters, which minimise

    Σᵢ ℓ(eᵢ, vᵢ) + ½ p |θ − θ₀|² + ½ |β|² / σ_β²

The *loss* ℓ is the negative log-likelihood of Student's t. Its squared scale v is
called the *nominal* variance, since the true one is `student_t.VARIANCE_FACTOR` times
it. θ, or ``log_parameters``, holds the parameters of the function in `covariance`: the
logarithms of its standard deviations and ranges, and then its amplitude slopes. The
prior of θ has the mean θ₀ and the precision p. β are the slopes of the trend, whose
prior has the mean zero and the standard deviation σ_β. The fit alternates between three
steps:

1. `trend_slopes` finds β for fixed θ, by reweighted least squares.
2. `scoring_step` improves θ for fixed β, by an approximate Newton step.
3. `downweight_outliers` adds noise to the points that their neighbours contradict.
   Student's t limits the harm that an outlier does as a target. The added noise limits
   the harm that it does as a neighbour, both in the fit and in the map.

Adding a point should change the result only near that point. If a loop ran until it
converged, the new point could add an iteration, and so change the result everywhere. So
every loop has a fixed length. Depths and lengths are in km.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from isostasy.numerics.harmonics import Array
from isostasy.seismic import neighbours, student_t
from isostasy.seismic.conditionals import Batch, Conditionals
from isostasy.seismic.covariance import Parameters, Sites
from isostasy.seismic.kriging import Process
from isostasy.seismic.neighbours import FIT_NEIGHBOURS, Index

# The number of scoring steps in each round of the fit. After each round, the outliers
# are weighted anew.
_STEPS_IN_EACH_ROUND = (4, 2, 2)

# The longest step in the logarithm of any parameter, which is about a factor of two.
_MAX_LOG_STEP = 0.7

# This is added to the diagonal of the Hessian, or curvature, in each scoring step. With
# less, a parameter that the points hardly determine swings to and fro.
_DAMPING = 10

# σ_β, for the slope of the trend on each standardised covariate. A smaller value guards
# better against overfitting, and lets the trend explain less.
_SLOPE_SIGMA_KM = 0.7

# How often the weights are updated: those of the outliers in each round, and those of
# the errors in each fit of the trend.
_REWEIGHTINGS = 3

# A point starts to lose weight when its neighbours miss it by so many standard
# deviations. A lower threshold would also weaken good data at real steps in the Moho.
_OUTLIER_SIGMAS = 3.5

# Single precision is enough for the fit, whose parameters are uncertain in their second
# digit. The map is made in double precision.
_DTYPE = np.float32

# So many groups are handled at once, which keeps their arrays in the processor's cache.
_BATCH_SIZE = 512

# Each point's radius is stretched at random by up to this fraction, about 6 mm on the
# Earth, so that no two neighbours are equally near.
_JITTER = 1e-9


def fit(
    sites: Sites, values: Array, prior: Parameters, prior_precision: float, seed: int
) -> Process:
    """Fit the trend, the covariance function and the weights of the outliers.

    Parameters
    ----------
    sites, values
        The points, and the value at each in km.
    prior
        The prior values of the covariance's parameters, which the fit keeps if the
        points are too few. Their logarithms are the first entries of θ₀.
    prior_precision
        p, one over the prior variance of each of the ``log_parameters``.
    seed
        The seed of the random order of the points. The result keeps the seed, because
        the map also chooses its neighbours by random draws.
    """
    # A site's amplitude is a factor on its standard deviation. The logarithm of that
    # factor is linear in the amplitude covariates, and θ ends with the slopes. Their
    # prior mean is zero.
    amplitude_slopes = np.zeros(sites.amplitude_covariates.shape[1])
    prior_mean = np.concatenate([np.log(prior), amplitude_slopes])

    # The likelihood groups each point with its predecessors in the order of the random
    # draws. The test for outliers groups a point with its nearest neighbours, earlier
    # or later. A lone point has no neighbour to contradict it, and is not tested.
    sites = _break_ties(sites, seed)
    draws = neighbours.random_draws(sites.position, seed)
    vecchia_groups = neighbours.vecchia_groups(sites.position, draws)
    has_neighbours = len(sites) > 1
    if has_neighbours:
        nearest_groups = neighbours.nearest_groups(sites.position)

    # Many outliers widen the fitted covariance, and so hide each other. Each round
    # therefore fits with the noise that the round before has added to them. That noise
    # goes into ``stated_sigma``, the part of a site's noise that is not fitted.
    log_parameters = prior_mean
    outlier_variance: Array = np.zeros(len(sites))
    for steps in _STEPS_IN_EACH_ROUND:
        widened_sigma = np.sqrt(sites.stated_sigma**2 + outlier_variance)
        log_parameters, slopes = _maximise_posterior(
            replace(sites, stated_sigma=widened_sigma),
            values,
            vecchia_groups,
            start=log_parameters,
            prior_mean=prior_mean,
            prior_precision=prior_precision,
            steps=steps,
        )

        # Judge all points afresh under the new parameters. The test starts from the
        # original sites and no added noise, so a point can regain its full weight.
        process = Process(
            sites=sites,
            residual=values - sites.trend_covariates @ slopes,
            log_parameters=log_parameters,
            trend_slopes=slopes,
            outlier_variance=np.zeros(len(sites)),
            seed=seed,
        )
        if has_neighbours:
            process = downweight_outliers(process, nearest_groups, _REWEIGHTINGS)
        outlier_variance = process.outlier_variance
    return process


def _break_ties(sites: Sites, seed: int) -> Sites:
    """Raise each point by a few random mm, so that no two neighbours are equally near.

    The points often lie on a lattice, where many distances are equal. The shape of a
    search tree would break those ties, and that shape changes with every added point.
    """
    # The draws lie in [0, 1). Each point's factor scales its three coordinates.
    stretch = 1 + _JITTER * neighbours.random_draws(sites.position, seed)
    return replace(sites, position=sites.position * stretch[:, None])


def _maximise_posterior(
    sites: Sites,
    values: Array,
    groups: Index,
    *,
    start: Array,
    prior_mean: Array,
    prior_precision: float,
    steps: int,
) -> tuple[Array, Array]:
    """Return the ``log_parameters`` and the trend's slopes after some scoring steps.

    θ begins at ``start``, and the steps need not reach the maximum. Each row of
    ``groups`` holds the index of a target and those of its `FIT_NEIGHBOURS`
    predecessors. If the points are too few to form a group, the result is θ₀ and β = 0,
    and with few groups it is drawn towards those.
    """
    if len(sites) <= FIT_NEIGHBOURS:
        return prior_mean, np.zeros(sites.trend_covariates.shape[1])
    batches = [
        Batch(sites, groups[first : first + _BATCH_SIZE], _DTYPE)
        for first in range(0, len(groups), _BATCH_SIZE)
    ]

    # Alternate between the trend and the covariance. The kriging weights depend on θ
    # but not on β, so one set of conditionals serves both updates.
    log_parameters = start
    for _ in range(steps):
        conditionals = [Conditionals(batch, log_parameters) for batch in batches]
        slopes = trend_slopes(sites, values, conditionals)
        log_parameters = log_parameters + scoring_step(
            conditionals,
            residual=values - sites.trend_covariates @ slopes,
            departure=log_parameters - prior_mean,
            prior_precision=prior_precision,
        )

    # The last step has changed θ, so fit the trend once more. A generator holds one
    # batch at a time, and does no work for a model without a trend.
    last_conditionals = (Conditionals(batch, log_parameters) for batch in batches)
    slopes = trend_slopes(sites, values, last_conditionals)

    # The result must not jump from the prior when the first few groups form. So the fit
    # fades in by n² / (n² + 20²), where n counts the points that have enough
    # predecessors to be targets. The scale 20 is a choice, not a derived value, and
    # merely reuses the number of neighbours.
    target_count = len(sites) - FIT_NEIGHBOURS
    fade_in = target_count**2 / (target_count**2 + FIT_NEIGHBOURS**2)
    departure = log_parameters - prior_mean
    return prior_mean + fade_in * departure, fade_in * slopes


def trend_slopes(
    sites: Sites, values: Array, conditionals: Iterable[Conditionals]
) -> Array:
    """Return the slopes β of the trend in km, by robust generalised least squares.

    Subtracting from each point its prediction from its neighbours removes the
    correlation between the points. That is done to the values and to each covariate,
    which gives the observations z and the design matrix A of a ridge regression:

        (Aᵀ W A + I / σ_β²) β = Aᵀ W z

    The diagonal matrix W holds the `student_t.weight` of each error z − A β. It depends
    on β, so the solution is repeated a few times, starting from β = 0. A model without
    a trend has no covariates, and gets an empty array.
    """
    slopes: Array = np.zeros(sites.trend_covariates.shape[1])
    if not slopes.size:
        return slopes

    # Decorrelate the covariates and the values. ``errors`` subtracts the prediction
    # from each target, and so gives one row for each group.
    covariates = sites.trend_covariates.astype(_DTYPE)
    design_by_batch = []
    observations_by_batch = []
    variance_by_batch = []
    for batch in conditionals:
        design_by_batch.append(batch.errors(covariates))
        observations_by_batch.append(batch.errors(values))
        variance_by_batch.append(batch.error_variance)
    design = np.concatenate(design_by_batch)
    observations = np.concatenate(observations_by_batch)
    error_variance = np.concatenate(variance_by_batch)

    # Scale each row of A and z by the root of its weight, which brings in W.
    slope_precision = np.eye(slopes.size) / _SLOPE_SIGMA_KM**2
    for _ in range(_REWEIGHTINGS):
        errors = observations - design @ slopes.astype(_DTYPE)
        root_weights = np.sqrt(student_t.weight(errors, error_variance))
        weighted_design = design * root_weights[:, None].astype(_DTYPE)
        weighted_observations = (root_weights * observations).astype(_DTYPE)
        normal_matrix = weighted_design.T @ weighted_design + slope_precision
        right_side = weighted_design.T @ weighted_observations
        slopes = np.linalg.solve(normal_matrix, right_side)
    return slopes


def scoring_step(
    conditionals: Iterable[Conditionals],
    residual: Array,
    departure: Array,
    prior_precision: float,
) -> Array:
    """Return a step of the ``log_parameters`` θ towards the most probable ones.

    This is Newton's method without second derivatives. Near the optimum, the expected
    curvature of a likelihood equals the scatter of the gradients gᵢ = ∂ℓᵢ/∂θ of its
    terms about their mean ḡ. So the step solves

        [Σᵢ (gᵢ − ḡ)(gᵢ − ḡ)ᵀ + (p + damping) I] Δθ = −[Σᵢ gᵢ + p (θ − θ₀)]

    Parameters
    ----------
    conditionals
        The kriging of all groups at the present θ, batch by batch.
    residual
        The value at each site less the trend, in km.
    departure
        θ − θ₀, the departure from the mean of the prior.
    prior_precision
        p, one over the prior variance of each entry of θ.
    """
    # Each batch gives its gᵢ in the shape (parameters, groups). Join the batches and
    # transpose, so that each row holds one gᵢ.
    gradients_by_batch = []
    for batch in conditionals:
        loss_by_error, loss_by_variance = student_t.loss_derivatives(
            batch.errors(residual), batch.error_variance
        )
        gradients_by_batch.append(
            batch.loss_gradients(residual, loss_by_error, loss_by_variance)
        )
    gradients = np.hstack(gradients_by_batch).T
    total_gradient = gradients.sum(axis=0) + prior_precision * departure

    # At a poor start all gradients point one way. Removing their mean keeps that from
    # passing for a high curvature.
    centred = gradients - gradients.mean(axis=0)
    diagonal = (prior_precision + _DAMPING) * np.eye(total_gradient.size)
    curvature = centred.T @ centred + diagonal
    step = -np.linalg.solve(curvature, total_gradient)

    # Shorten a step that is too long, but keep its direction.
    overshoot = np.abs(step).max() / _MAX_LOG_STEP
    return step / max(1, overshoot)


def downweight_outliers(process: Process, groups: Index, passes: int) -> Process:
    """Add noise to the points that their neighbours contradict.

    Each point is predicted from its nearest neighbours, with the error e and the
    nominal variance v. It is an outlier if e exceeds 3.5 true standard deviations:

        q = e² / (3.5² · true variance) > 1,    added noise variance = v (q³ − 1)

    The added noise is zero at q = 1, so no weight jumps at the threshold. The noise
    raises v to v q³. Raising it to v q would only bring the point back to the
    threshold; the cube takes weight faster from a gross outlier.

    An outlier also makes its good neighbours look wrong, so the test is made in several
    ``passes``. In each, the neighbours have the added noise from the pass before, and
    the tested point has none. The first pass takes ``process.outlier_variance``, and
    the result is the process with that variance replaced, in km².

    Row i of ``groups`` holds i, and then the indices of that point's neighbours.
    """
    outlier_variance = process.outlier_variance
    errors = np.zeros(len(groups))
    error_variance = np.zeros(len(groups))
    points_to_update = np.arange(len(groups))
    for _ in range(passes):
        # Predict each point from its neighbours. `Conditionals` adds the outlier
        # variance to the neighbours only, and not to the target.
        for first in range(0, len(points_to_update), _BATCH_SIZE):
            points = points_to_update[first : first + _BATCH_SIZE]
            batch = Batch(process.sites, groups[points], _DTYPE)
            conditionals = Conditionals(batch, process.log_parameters, outlier_variance)
            errors[points] = conditionals.errors(process.residual)
            error_variance[points] = conditionals.error_variance

        true_variance = error_variance * student_t.VARIANCE_FACTOR
        outlier_ratio = errors**2 / (true_variance * _OUTLIER_SIGMAS**2)
        previous_variance = outlier_variance
        outlier_variance = error_variance * np.maximum(outlier_ratio**3 - 1, 0)

        # A prediction changes in the next pass only if the noise of a neighbour has.
        has_changed = outlier_variance != previous_variance
        has_changed_neighbour = has_changed[groups[:, 1:]].any(axis=1)
        points_to_update = np.flatnonzero(has_changed_neighbour)
    return replace(process, outlier_variance=outlier_variance)
