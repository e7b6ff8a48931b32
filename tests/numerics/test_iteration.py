import numpy as np

from isostasy.numerics.iteration import iterate


def test_anderson_solves_what_plain_iteration_cannot():
    slopes = np.array([-1.5, 0.9, 0.3])
    assert (
        iterate(lambda x: slopes * x + 1, np.zeros(3), tolerance=1e-6, limit=50).status
        == "diverged"
    )
    solution = iterate(
        lambda x: slopes * x + 1, np.zeros(3), tolerance=1e-6, limit=50, memory=4
    )
    assert np.allclose(solution.require("the test"), 1 / (1 - slopes))
