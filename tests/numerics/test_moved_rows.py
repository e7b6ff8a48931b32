"""The analysis of a series whose rows lie at other latitudes."""

import numpy as np

from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Mesh


def test_it_equals_the_synthesis_of_each_term_and_the_analysis_of_their_sum():
    random = np.random.default_rng(0)
    coefficients = np.tril(random.normal(size=(2, 13, 13)))
    coefficients[1, :, 0] = 0
    mesh = Mesh.alias_free(16, 12)
    latitudes = 0.9 * mesh.latitudes + 2
    by_degree = random.normal(size=(3, 13))
    by_row = random.normal(size=(3, mesh.rows))

    values = np.zeros((mesh.rows, mesh.columns))
    for degree_factor, row_factor in zip(by_degree, by_row, strict=True):
        weighted = coefficients * degree_factor[:, None]
        values += harmonics.synthesise(weighted, mesh, latitudes) * row_factor[:, None]

    found = harmonics.analyse_moved_rows(
        coefficients, mesh, latitudes, by_degree=by_degree, by_row=by_row
    )
    np.testing.assert_allclose(found, harmonics.analyse(values, 12, mesh), atol=1e-12)
