import numpy as np
import pandas as pd
import pytest

from isostasy.numerics import grids
from isostasy.scoring import decluster, scores


def test_cell_medians_are_plain_without_uncertainties_and_weighted_with_them():
    picks = pd.DataFrame(
        {
            "lon": [10.1, 10.2, 10.6, 10.9, 200.5],
            "lat": 5.5,
            "depth_km": [30, 34, 36, 70, 20.0],
        }
    )
    assert decluster.cell_medians(picks).values.tolist() == [
        [-159.5, 5.5, 20, 1, 0],
        [pytest.approx(10.45), 5.5, 35, 4, 0],
    ]
    weighted = decluster.cell_medians(picks.assign(sigma_km=[0.1, 20, 20, 20, np.nan]))
    assert weighted["depth_km"].tolist() == [20, 30]


def test_the_datum_is_honoured():
    picks, surface = (
        pd.DataFrame({"lon": [0.0], "lat": [0.0], "depth_km": [70.0]}),
        np.full((4, 8), 5e3),
    )
    assert [
        decluster.below_sea_level(picks, d, surface)["depth_km"][0]
        for d in ("sea_level", "surface")
    ] == [70, 65]


def test_comparison_statistics_by_hand():
    lat, surface = grids.centres(180)[1], np.where(grids.centres(180)[1] > 30, 0, -4e3)
    rows = scores.compare(
        20 + 2.0 * (lat > 30), np.full((90, 180), 20.0), surface, None
    )
    table = pd.DataFrame(rows).set_index(["region", "weighting"])
    assert table["mean_km"].tolist() == pytest.approx([2 / 3, 0.5, 2, 2, 0, 0])
    assert table.loc[("global", "area"), "rms_km"] == pytest.approx(1)


def test_ratios_count_the_cells_within_a_factor_of_two():
    found = scores.ratios(
        np.array([4.0, 6, 30, 76, 110]), np.array([10.0, 10, 20, 40, 50])
    )
    assert (found["within_factor_2"], found["median_ratio"]) == (0.6, 1.5)
