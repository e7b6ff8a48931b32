"""From the input files of a synthetic Earth, through the whole workflow, back to its Moho."""

import numpy as np
import pandas as pd
import pytest
import synthetic_earth
import xarray as xr
from conftest import snakemake
from threadpoolctl import threadpool_limits

# No filter to speak of, and a least thickness that this crust does not reach.
UNCONSTRAINED = {
    "filter_degree": 10800,
    "min_crust_km": 1,
    "tolerance_m": 0.01,
    "ensemble": 4,
}

# The contrast is not band-limited and aliases on the iteration's grid, and the ice reaches the workflow as flat cells.
RMS_M, WORST_M = 3, 30


@pytest.fixture(scope="module", params=["sphere", "ellipsoid"])
def invert(tmp_path_factory, request):
    """Runs the workflow with some scalars left to the fit. Returns the Moho's error in m, and the scalars."""
    folder = tmp_path_factory.mktemp("synthetic")
    with threadpool_limits(1):
        earth = synthetic_earth.Earth()
        config, truth = earth.write(folder, request.param), earth.moho_depth(180)

    def invert(fitted=()):
        exact = config["exact"] | UNCONSTRAINED | dict.fromkeys(fitted, "fit")
        snakemake(
            folder, "results/default/moho/exact.nc", config=config | {"exact": exact}
        )
        moho = folder / "results/default/moho"
        error = xr.load_dataset(moho / "exact.nc")["moho_depth"].values * 1e3 - truth
        return error, pd.read_csv(moho / "exact_scalars.csv", index_col="name")

    return invert


def assert_recovered(error):
    rms, worst = np.sqrt(np.mean(error**2)), np.abs(error).max()
    assert rms < RMS_M and worst < WORST_M, (
        f"the Moho is off by {rms:.2f} m RMS, and {worst:.2f} m at worst"
    )


def test_the_true_scalars_give_the_true_moho(invert):
    assert_recovered(invert()[0])


def test_the_fit_finds_the_true_scalars(invert):
    error, scalars = invert(fitted=synthetic_earth.SCALARS)
    assert scalars.query("fitted")["value"].to_dict() == pytest.approx(
        synthetic_earth.SCALARS, rel=5e-3
    )
    assert_recovered(error)
