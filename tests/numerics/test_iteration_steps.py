import numpy as np
import pytest

from isostasy.numerics.iteration import _anderson_weights, iterate


def test_damping_shortens_the_steps_taken_but_not_those_recorded():
    solution = iterate(
        lambda x: np.array([3.0, 4.0]),
        np.zeros(2),
        tolerance=0.1,
        limit=50,
        damping=0.75,
    )
    assert solution.steps == pytest.approx([5, 5 / 4, 5 / 16, 5 / 64])
    assert solution.require("the test").tolist() == [3, 4]


def test_divergence_is_a_step_twenty_times_the_smallest():
    steps = iter([5, 1, 19.9, 20.1, 1])
    solution = iterate(lambda x: x + next(steps), np.zeros(1), tolerance=0.1, limit=5)
    assert (solution.status, solution.iterations) == ("diverged", 4)


@pytest.mark.parametrize("memory", [1, 2, 3])
def test_each_anderson_step_is_the_least_squares_mixture_of_those_remembered(memory):
    matrix, points = np.random.default_rng(0).normal(0, 0.3, (8, 8)), []

    def update(x):
        points.append(x.copy())
        return matrix @ x + 1

    iterate(update, np.zeros(8), tolerance=0, limit=7, memory=memory)
    results = np.array(points) @ matrix.T + 1
    residuals = results - points
    for k in range(1, 6):
        earlier = slice(max(k - memory, 0), k)
        shares = np.linalg.lstsq((residuals[k] - residuals[earlier]).T, residuals[k])[0]
        assert points[k + 1] == pytest.approx(
            results[k] - shares @ (results[k] - results[earlier]), abs=1e-6
        )


def test_anderson_weights_of_orthogonal_residuals_are_their_inverse_squares():
    squared_norms = np.array([1.0, 4e-10, 1e-10])
    weights = _anderson_weights(np.diag(squared_norms))
    expected = (1 / squared_norms) / np.sum(1 / squared_norms)
    np.testing.assert_allclose(weights, expected, rtol=1e-8)
