"""The best member and the spread of a sweep, against direct runs of its members."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from shared_runs import COARSE_RUN

import isostasy
from isostasy.cli import main
from maintenance.in_process import make

BEST = "results/default/sweeps/best/contrast_depth.nc"
SPREAD = "results/default/sweeps/spread/contrast_depth.nc"


def with_grid(grid):
    return COARSE_RUN | {"sweeps": {"contrast_depth": {"grid": grid}}}


@pytest.mark.slow
def test_the_best_member_and_the_spread_are_those_of_direct_runs(coarse_copy):
    make(coarse_copy, BEST, SPREAD)
    results = coarse_copy / "results/default"
    table = pd.read_csv(results / "sweeps/contrast_depth.csv")
    best = xr.load_dataset(coarse_copy / BEST)
    spread = xr.load_dataset(coarse_copy / SPREAD)

    direct = []
    for _, row in table.iterrows():
        member = {
            "vmm": {"density_contrast": row["vmm.density_contrast"]},
            "density": {"crust": row["density.crust"]},
        }
        make(coarse_copy, "vmm", config=COARSE_RUN | member)
        direct.append(xr.load_dataset(results / "moho/vmm.nc"))

    number = table["rms_km"].idxmin()
    np.testing.assert_array_equal(best["moho_depth"], direct[number]["moho_depth"])
    for attribute in ("input_sha256", "density_contrast"):
        assert best.attrs[attribute] == direct[number].attrs[attribute]
    direct_settings = json.loads(direct[number].attrs["settings"])
    assert json.loads(best.attrs["settings"]) == direct_settings | {"region": None}

    crust2 = xr.load_dataset(results / "inputs/crust2.nc")["moho_depth"].values
    misfit = best["moho_depth"].values - crust2.repeat(2, axis=0).repeat(2, axis=1)
    assert np.sqrt(np.mean(misfit**2)) == pytest.approx(table["rms_km"][number])

    depths = [moho["moho_depth"] for moho in direct]
    assert spread.attrs["members"] == 4
    np.testing.assert_allclose(spread["mean_depth"], np.mean(depths, axis=0), atol=5e-4)
    np.testing.assert_allclose(spread["depth_spread"], np.std(depths, 0), atol=5e-4)


@pytest.mark.slow
def test_only_settings_that_are_not_swept_outdate_the_maps(
    coarse_copy, monkeypatch, capsys
):
    monkeypatch.chdir(coarse_copy)
    settings_before = isostasy.open_run("results/default").settings

    def status_of(name):
        return main(["sample", name, "0", "0"])

    # No member has the run's density, contrast or output grid.
    grid = {
        "density.crust": [2800],
        "vmm.density_contrast": [400],
        "grid_step_deg": [2],
    }
    config = with_grid(grid)
    make(coarse_copy, BEST, SPREAD, config=config)
    make(coarse_copy, "airy_moho", config=config | {"airy": {"depth_km": 31}})
    make(coarse_copy, "airy_moho", config=config)
    capsys.readouterr()
    for name in ("best/contrast_depth", "spread/contrast_depth", "vmm"):
        assert status_of(name) == 0
    assert capsys.readouterr().err == ""
    assert isostasy.open_run("results/default").settings == settings_before

    # The run moves on to another solver, and then the sweep moves on to a third.
    make(coarse_copy, "vmm", config=config | {"vmm": {"solver": "first_order"}})
    for name in ("best/contrast_depth", "spread/contrast_depth"):
        assert status_of(name) == 1
        assert "another vmm.solver" in capsys.readouterr().err
    make(coarse_copy, BEST, SPREAD, config=config | {"vmm": {"solver": "exact"}})
    for name in ("best/contrast_depth", "spread/contrast_depth"):
        assert status_of(name) == 0


def test_the_best_exact_member_is_the_model_solved_with_its_settings(small_run):
    run = isostasy.open_run(small_run / "results/default")
    table = run.table("cube")
    contrast = table.loc[table["best"], "exact.ocean_contrast"].item()
    direct = run.solve("exact", {"exact.ocean_contrast": contrast})

    best = xr.load_dataset(run.folder / "sweeps/best/cube.nc")
    for variable in ("moho_depth", "crustal_thickness", "crystalline_thickness"):
        np.testing.assert_allclose(best[variable], direct[variable], atol=1e-9)


def test_the_spread_leaves_out_a_member_that_diverged(small_run):
    sweeps = small_run / "results/default/sweeps"
    spread = xr.load_dataset(sweeps / "spread/listed.nc")
    best = xr.load_dataset(sweeps / "best/listed.nc")
    assert spread.attrs["members"] == 1
    assert not spread["depth_spread"].any()
    np.testing.assert_allclose(spread["mean_depth"], best["moho_depth"], atol=5e-4)
