import numpy as np
import pandas as pd
import pytest

from benchmarks.problems import red_field
from isostasy.numerics import grids, harmonics
from isostasy.scoring import blocks, decluster, scores


def test_weights_count_like_repeats():
    model, reference = np.random.default_rng(0).normal(30, 5, (2, 12))
    weights = np.arange(1, 13)
    a, b = model.repeat(weights), reference.repeat(weights)
    truth = {
        "mean_km": np.mean(a - b),
        "std_km": np.std(a - b),
        "rms_km": np.sqrt(np.mean((a - b) ** 2)),
    }
    truth |= {
        "min_km": min(a - b),
        "max_km": max(a - b),
        "correlation": np.corrcoef(a, b)[0, 1],
    }
    assert scores.misfit(model, reference, weights) == pytest.approx(truth)
    assert scores.correlation(model / 1e3, -reference / 1e3, weights) == pytest.approx(
        -truth["correlation"]
    )
    assert np.isnan(scores.correlation(model, np.ones(12)))


def test_continents_are_the_cells_under_less_than_a_kilometre_of_water():
    land = scores.is_continent(np.array([[2e3, 0, -999, -1001]] * 2))
    assert land.shape == (180, 360)
    assert land[0, ::90].tolist() == [True, True, True, False]


def test_a_stated_uncertainty_weights_count_and_position():
    # With typical errors of 2 km, picks that state 2 and 4 km more are worth a half and a fifth.
    picks = pd.DataFrame(
        {
            "lon": [0.1, 0.8, 5.5, 9.2, 9.8],
            "lat": 0.5,
            "depth_km": [30, 40, 35, 20, 25.0],
            "sigma_km": [2, 4, 7, 0, 2],
        }
    )
    cells = decluster.cell_medians(picks)
    assert cells["lon"].tolist() == pytest.approx([0.3, 5.5, 9.4])
    assert cells["depth_km"].tolist() == [30, 35, 20]
    assert cells["count"].tolist() == pytest.approx([1, 1, 1.5])
    variance = 4 / cells["count"] + cells["sigma_km"] ** 2
    assert variance.tolist() == pytest.approx(
        [1 / (1 / 8 + 1 / 20), 4 + 49, 1 / (1 / 4 + 1 / 8)]
    )


def test_blocks_have_their_size_and_are_dealt_evenly_into_five_folds():
    assert np.diff(
        blocks.index([0.1, 0.9, 1.1, 179.1, 179.9], [0.5] * 5, 1)
    ).tolist() == [0, 1, 178, 0]
    assert (
        np.bincount(blocks.folds(*grids.centres(30), 12, seed=0).ravel()).tolist()
        == [360] * 5
    )


def test_degree_correlation_goes_as_far_as_both_grids_resolve_and_skips_partial_references():
    field = red_field(7, 1, 0)
    flipped = harmonics.synthesise(field * (-1) ** harmonics.degrees(7), 8)
    references = {
        "whole": flipped,
        "gaps": np.where(flipped > 0, flipped, np.nan),
        "picks": pd.DataFrame(),
    }
    models = {
        "fine": harmonics.synthesise(field, 20),
        "coarse": harmonics.synthesise(harmonics.resize(field, 3), 4),
    }
    table = scores.degree_correlation(models, references, 12)
    assert set(table["reference"]) == {"whole"}
    assert table["degree"].tolist() == [*range(1, 8), 1, 2, 3]
    assert table["correlation"].tolist() == pytest.approx(
        ((-1) ** table["degree"]).tolist(), abs=1e-3
    )
