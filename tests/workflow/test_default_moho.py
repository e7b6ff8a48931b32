"""The Moho without picks, as today's defaults make it."""

import pandas as pd
import pytest
import xarray as xr
from conftest import run


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("default")
    return folder / "results/default/moho", run(folder, "exact")


def test_it_is_made_of_rock_and_knows_its_error(finished):
    contrast = xr.load_dataset(finished[0] / "exact.nc")["density_contrast"]
    assert 250 <= contrast.min() <= contrast.max() <= 550
    withheld = pd.read_csv(finished[0] / "exact_validation.csv", index_col="case").loc["withheld blocks"]
    assert withheld["rms_km"] < 4
    assert 0.6 < withheld["within_1_sigma"] < 0.8
    assert withheld["within_2_sigma"] > 0.9


def test_its_filter_is_not_fitted_and_its_known_limits_are_no_warning(finished):
    scalars = pd.read_csv(finished[0] / "exact_scalars.csv", index_col="name")
    assert not scalars.loc["filter_degree", "fitted"]
    assert scalars["on_limit"].any()
    assert "Warning" not in finished[1]
