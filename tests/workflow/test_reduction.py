"""Stations on a synthetic mountain and in southern Africa, from a real run's models."""

import harmonica
import numpy as np
import pandas as pd
import pytest
from conftest import external

import isostasy
from benchmarks import mountain
from maintenance.in_process import make

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]


@pytest.mark.parametrize(
    ("material", "model"),
    [("rock", "airy"), ("rock", "pratt"), ("ice", "airy"), ("sea", "airy")],
)
def test_a_compensated_mountain_leaves_no_anomaly_with_its_dem(once, material, model):
    """Its gravity is a sum of tesseroids, and reaches 200 mGal on the rock's summit."""
    folder = once(
        f"mountain-{material}", lambda to: mountain.make_run(to, material, 90)
    )
    surveys = [
        mountain.observe(material, model, site) for site in mountain.find_sites(8)
    ]
    survey = pd.concat(surveys, ignore_index=True)
    for row in mountain.measure(folder / "results/default", material, model, survey):
        assert row["dem_rms_mgal"] < {"airy": 1, "pratt": 2}[model]
        assert row["slab_rms_mgal"] > 5 * row["dem_rms_mgal"]


def test_the_terrain_accounts_for_the_heights_of_the_south_african_survey(once):
    external("south-africa-gravity.ast.xz")
    folder = once("isostatic-180", lambda folder: make(folder, "isostatic"))
    reduced = isostasy.reduce_stations("south-africa", folder / "results/default")
    assert set(reduced.loc[reduced["height"] > 0, "platform"]) == {"land"}
    assert set(reduced.loc[reduced["height"] < 0, "platform"]) == {"ship"}
    assert (reduced["flag"] != "").mean() < 0.002

    # EGM2008 has seen these stations, but only to degree 180 here. What it leaves must
    # not depend on height, and its mean is the atmosphere's attraction.
    land = reduced[reduced["height"] > 0]
    residual = land["model_residual_mgal"]
    assert abs(np.corrcoef(residual, land["height"])[0, 1]) < 0.05
    assert residual.mean() == pytest.approx(-0.8, abs=0.5)
    assert residual.std() < 0.55 * land["free_air_mgal"].std()


def test_the_runs_own_densities_and_plate_are_used(once):
    """A shell without thickness is Airy's model, in the finer relief too."""
    config = {
        "degree": 24,
        "density": {"crust": 2800, "water": 1040},
        "flexure": {"elastic_thickness_km": 0},
    }
    folder = once("denser", lambda folder: make(folder, "isostatic", config=config))
    stations = pd.DataFrame(
        {"lon": [8, -30], "lat": [46, 0], "h": [2000, -4000], "g": [980150, 978030]}
    )
    reduced = isostasy.reduce_stations(
        stations, folder / "results/default", negative_heights="water_depth"
    )
    plate = reduced["free_air_mgal"] - reduced["simple_bouguer_mgal"]
    expected = harmonica.bouguer_correction(stations["h"].to_numpy(), 2800, 1040)
    np.testing.assert_allclose(plate, expected, atol=1e-6)
    np.testing.assert_allclose(reduced["flexure_mgal"], reduced["airy_mgal"], atol=1e-3)


def test_another_body_is_refused(moon_run):
    stations = pd.DataFrame({"lon": [0], "lat": [0], "height": [0], "g": [978030.0]})
    (run,) = (moon_run / "results").glob("*/airy")
    with pytest.raises(isostasy.InputError, match="only on the Earth"):
        isostasy.reduce_stations(stations, run.parent)
