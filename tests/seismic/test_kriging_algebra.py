"""The Gaussian process against dense linear algebra and scipy's Student-t."""

from dataclasses import replace

import numpy as np
import pytest
from conftest import relative
from scipy import stats
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from isostasy import ConvergenceError
from isostasy.numerics import grids
from isostasy.seismic import fitting, kriging, neighbours, student_t
from isostasy.seismic.conditionals import Batch, Conditionals
from isostasy.seismic.covariance import Parameters, Sites

VALUES = Parameters(3, 200, 2, 900, 1.5, 0.6, 0.8, 0.7)
PARAMETERS = np.r_[np.log(VALUES), 0.2, -0.1]
STUDENT = stats.t(student_t.DEGREES_OF_FREEDOM)


def random_sites(size, seed, east=0.0, span=10.0):
    generator = np.random.default_rng(seed)
    lon, lat = generator.uniform(0, span, (2, size))
    trend, drift, correlation, amplitude = generator.standard_normal((4, size, 2))
    offset, count, sigma = (
        generator.normal(0, 0.2, size),
        generator.uniform(1, 4, size),
        generator.random(size),
    )
    position = 6371 * grids.unit_vectors(lon + east, lat)
    return Sites(position, trend, drift, correlation, amplitude, offset, count, sigma)


def amplitude(sites, parameters):
    return np.exp(sites.amplitude_offset + sites.amplitude_covariates @ parameters[8:])


def covariance(a, b, parameters=PARAMETERS):
    """The formula in the docstring of `covariance`."""
    short, near, long, far, alike, _, _, drift = np.exp(parameters[:8])
    d, f = (
        cdist(a.position, b.position),
        cdist(a.correlation_covariates, b.correlation_covariates) / alike,
    )
    scales = short**2 * np.exp(-np.hypot(d / near, f)) + long**2 * np.exp(
        -np.hypot(d / far, f)
    )
    local = np.outer(amplitude(a, parameters), amplitude(b, parameters))
    return (
        local * scales
        + drift** 2 * a.drift_covariates @ b.drift_covariates.T * np.exp(-d / 1000)
    )


def noise(sites, parameters=PARAMETERS):
    cell, pick = amplitude(sites, parameters) * np.exp(parameters[5:7, None])
    return cell**2 + pick**2 / sites.pick_count + sites.stated_sigma**2


def with_noise(sites, parameters=PARAMETERS):
    return covariance(sites, sites, parameters) + np.diag(noise(sites, parameters))


def draw(sites):
    return np.linalg.cholesky(with_noise(sites)) @ np.random.default_rng(
        9
    ).standard_normal(len(sites))


def plain_process(sites, values):
    return kriging.Process(sites, values, PARAMETERS, np.zeros(2), np.zeros(len(sites)))


def reweighted(process, passes):
    distance = cdist(process.sites.position, process.sites.position)
    return fitting.downweight_outliers(process, np.argsort(distance)[:, :21], passes)


def log_likelihood(sites, residual, index, parameters):
    """Of the first point of each group, given the others."""
    precision = np.linalg.inv(
        with_noise(sites, parameters)[index[:, :, None], index[:, None, :]]
    )[:, 0]
    scale = precision[:, 0] ** -0.5
    return np.sum(
        STUDENT.logpdf(np.sum(precision * residual[index], axis=1) * scale)
        - np.log(scale)
    )


@pytest.mark.parametrize("east", [0, 25, 170])
def test_prediction_is_the_dense_solution_plus_a_trend_that_fades(east):
    sites, targets = random_sites(30, 0), random_sites(40, 1, east)
    targets = replace(targets, trend_covariates=3 * targets.trend_covariates)
    residual, slopes, extra = draw(sites), np.array([2, -1]), 5.0 * (np.arange(30) % 3)
    process = kriging.Process(sites, residual, PARAMETERS, slopes, extra)
    weights = np.linalg.solve(
        with_noise(sites) + np.diag(extra), covariance(sites, targets)
    )
    fade = np.exp(-((cdist(sites.position, targets.position).min(axis=0) / 3000) ** 4))
    lowest, *_, highest = (
        np.sort(sites.trend_covariates, axis=0).reshape(6, 5, 2).mean(axis=1)
    )
    trend = np.clip(targets.trend_covariates, lowest, highest) @ slopes * fade
    scale = np.diag(
        covariance(targets, targets) - weights.T @ covariance(sites, targets)
    )
    mean, variance = process.predict(targets)
    assert mean == pytest.approx(residual @ weights + trend, abs=1e-4)
    assert variance == pytest.approx(scale * STUDENT.var(), rel=1e-5)
    assert process.noise_variance(targets) == pytest.approx(
        noise(targets) * STUDENT.var()
    )


def test_128_neighbours_come_close_to_the_dense_solution():
    sites, targets = random_sites(700, 0, span=30), random_sites(30, 1, span=30)
    values, weights = (
        draw(sites),
        np.linalg.solve(with_noise(sites), covariance(sites, targets)),
    )
    process = plain_process(sites, values)
    tiers = neighbours.prediction_tiers(sites.position, process.seed)
    counts = [tier.neighbour_count for tier in tiers]
    assert counts == [min(32, len(tiers[0].points)), 48, 48]
    for tier in tiers:
        distance = cdist(targets.position, sites.position[tier.points])
        nearest = tier.points[np.argsort(distance)[:, : tier.neighbour_count]]
        assert np.array_equal(tier.nearest(targets.position), nearest)
    assert sorted(np.concatenate([tier.points for tier in tiers])) == list(range(700))
    assert relative(process.predict(targets)[0], values @ weights) < 0.15


@pytest.mark.parametrize(
    ("sigmas", "loses", "outlier"),
    [(3.45, False, False), (-3.55, True, False), (8, True, True)],
)
def test_a_point_loses_weight_when_its_neighbours_contradict_it_by_three_and_a_half_sigma(
    sigmas, loses, outlier
):
    sites = random_sites(15, 0)
    values, precision = 4 + draw(sites), np.linalg.inv(with_noise(sites))[0]
    values[0] += (
        sigmas * STUDENT.std() / np.sqrt(precision[0])
        - precision @ values / precision[0]
    )
    process = reweighted(plain_process(sites, values), 1)
    assert process.outlier_variance.min() == 0
    assert (process.outlier_variance[0] > 0, process.is_outlier[0]) == (loses, outlier)


@pytest.mark.parametrize("wild", [1, 3])
def test_the_fit_is_repeated_with_less_weight_on_the_outliers(monkeypatch, wild):
    sigmas, sites = [], random_sites(200, 0, span=60)
    monkeypatch.setattr(
        fitting,
        "_maximise_posterior",
        lambda sites, *_, **__: (
            sigmas.append(sites.stated_sigma) or (PARAMETERS, np.zeros(2))
        ),
    )
    process = fitting.fit(sites, 60.0 * (np.arange(200) < wild), VALUES, 1, 0)
    assert (
        np.flatnonzero(process.is_outlier).tolist()
        == np.flatnonzero(sigmas[-1] > 60).tolist()
        == list(range(wild))
    )
    assert sigmas[0] == pytest.approx(sites.stated_sigma)


@pytest.fixture(scope="module")
def sample():
    sites = random_sites(100, 0)
    index = neighbours.vecchia_groups(
        sites.position, np.random.default_rng(0).random(100)
    )
    return sites, index, Batch(sites, index)


def test_each_point_is_conditioned_once_and_on_its_nearest_predecessors(sample):
    index = sample[1]
    assert len(set(index[:, 0])) == len(index) == 100 - neighbours.FIT_NEIGHBOURS
    assert all(set(group[1:]).isdisjoint(index[i:, 0]) for i, group in enumerate(index))
    first, distance = (
        set(range(100)) - set(index[:, 0]),
        cdist(sample[0].position, sample[0].position),
    )
    for i, (target, *predecessors) in enumerate(index):
        assert (
            predecessors
            == sorted(first | set(index[:i, 0]), key=distance[target].__getitem__)[:20]
        )


def test_the_trend_maximises_the_student_posterior(sample):
    sites, index, batch = sample
    values = (
        draw(sites)
        + sites.trend_covariates @ [2, -1]
        + 25 * (np.arange(100) == index[-1, 0])
    )

    def cost(slopes):
        prior = stats.norm(0, 0.7).logpdf(slopes).sum()
        return -prior - log_likelihood(
            sites, values - sites.trend_covariates @ slopes, index, PARAMETERS
        )

    assert fitting.trend_slopes(
        sites, values, [Conditionals(batch, PARAMETERS)]
    ) == pytest.approx(minimize(cost, [2, -1]).x, abs=0.02)


def test_scoring_steps_end_at_the_maximum_of_the_student_posterior(sample):
    sites, index, batch = sample
    values, centre = draw(sites), PARAMETERS + 0.3
    parameters = centre
    for _ in range(30):
        conditionals = [Conditionals(batch, parameters)]
        parameters = parameters + fitting.scoring_step(
            conditionals, values, departure=parameters - centre, prior_precision=5
        )

    def posterior(trial):
        return (
            log_likelihood(sites, values, index, trial)
            + stats.norm(centre, 5**-0.5).logpdf(trial).sum()
        )

    slope = [
        (posterior(parameters + move) - posterior(parameters - move)) / 2e-3
        for move in 1e-3 * np.eye(10)
    ]
    assert slope == pytest.approx(np.zeros(10), abs=0.03)


def test_the_gradients_are_those_of_the_dense_likelihood(sample):
    sites, index, batch = sample
    values = draw(sites)
    conditionals = Conditionals(batch, PARAMETERS)
    by_variance, by_error = np.random.default_rng(1).standard_normal((2, len(index)))

    def loss(parameters):
        precision = np.linalg.inv(
            with_noise(sites, parameters)[index[:, :, None], index[:, None, :]]
        )[:, 0]
        return (
            by_variance + by_error * np.sum(precision * values[index], axis=1)
        ) / precision[:, 0]

    slopes = [
        (loss(PARAMETERS + move) - loss(PARAMETERS - move)) / 2e-5
        for move in 1e-5 * np.eye(10)
    ]
    assert conditionals.loss_gradients(values, by_error, by_variance) == pytest.approx(
        np.array(slopes), abs=1e-6
    )


def test_the_derivatives_of_the_loss_are_those_of_students_density():
    error = np.array([-20, -1, 0, 0.5, 6])
    variance = np.array([1, 4, 2, 0.3, 9])
    step = 1e-6

    def loss(error, variance):
        return -stats.t.logpdf(error, student_t.DEGREES_OF_FREEDOM, scale=variance**0.5)

    along_error = loss(error + step, variance) - loss(error - step, variance)
    along_variance = loss(error, variance + step) - loss(error, variance - step)
    by_error, by_variance = student_t.loss_derivatives(error, variance)
    assert by_error == pytest.approx(along_error / (2 * step), abs=1e-7)
    assert by_variance == pytest.approx(along_variance / (2 * step), abs=1e-7)


def test_later_passes_of_reweighting_skip_nothing_that_changed():
    sites = random_sites(600, 0, span=40)
    process = plain_process(sites, draw(sites) + 30 * (np.arange(600) % 70 == 0))
    one_by_one = reweighted(reweighted(reweighted(process, 1), 1), 1).outlier_variance
    assert reweighted(process, 3).outlier_variance == pytest.approx(one_by_one)
    assert reweighted(process, 1).outlier_variance != pytest.approx(one_by_one)


def test_a_fit_separates_trend_from_field():
    sites = random_sites(300, 0)
    field = draw(sites)
    process = fitting.fit(sites, field + sites.trend_covariates @ [2, -1], VALUES, 2, 0)
    assert process.trend_slopes == pytest.approx([2, -1], abs=0.35)
    assert relative(process.residual, field) < 0.15


def test_a_system_that_cannot_be_solved_gives_no_estimate():
    """Picks at one place without any noise make the covariance matrix singular."""
    copies = np.zeros(30, int)
    sites = replace(random_sites(1, 0)[copies], stated_sigma=np.zeros(30))
    noiseless = PARAMETERS.copy()
    noiseless[5:7] = -50
    process = kriging.Process(
        sites, np.arange(30.0), noiseless, np.zeros(2), np.zeros(30)
    )

    with pytest.raises(ConvergenceError, match="not positive definite"):
        process.predict(random_sites(3, 1))


def test_a_target_on_its_noiseless_neighbour_keeps_a_tiny_variance():
    """Its true variance is zero, and rounding leaves a pivot of either sign."""
    sites = random_sites(40, 0)[np.repeat(np.arange(40), 2)]
    sites = replace(sites, stated_sigma=np.zeros(80))
    noiseless = PARAMETERS.copy()
    noiseless[5:7] = -50
    pairs = np.arange(80).reshape(40, 2)

    variance = Conditionals(Batch(sites, pairs, np.float32), noiseless).error_variance

    assert np.all(variance > 0)
    assert np.all(variance < 1e-4)
