"""`isostasy.run`, and solving and drawing the runs that it makes."""

import contextlib

import matplotlib as mpl
import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from shared_runs import copy_run

import isostasy
from isostasy import ConvergenceError, InputError

pytestmark = pytest.mark.slow

CONFIG = {
    "degree": np.int64(20),
    "grid_step_deg": 2,
    "region": [60, 110, 15, 50],
    "inputs": {"sediments": "crust2"},
    "exact.ensemble": 4,
    "exact.block_deg": 10,
}


@pytest.fixture(autouse=True)
def _work_in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def earth_run(once, coarse_run):
    def fill(folder):
        with contextlib.chdir(copy_run(coarse_run, folder)):
            isostasy.run(CONFIG, ["airy_moho", "vmm", "exact"])

    return once("from-python", fill)


@pytest.fixture
def earth(earth_run):
    return isostasy.open_run(earth_run / "results/default")


@pytest.fixture
def moon(moon_run):
    return isostasy.open_run(moon_run / "results/moon")


def assert_solved_as_stored(run):
    assert {"airy", "vmm", "exact"} <= set(run.mohos)
    for name in run.mohos:
        solved = run.solve(name)
        stored = run.moho(name)
        assert name != "exact" or "crustal_thickness" in solved
        for variable, values in solved.items():
            xr.testing.assert_allclose(values, stored[variable], atol=1e-5)
            for key in ("units", "long_name", "region"):
                assert values.attrs.get(key) == stored[variable].attrs.get(key)


def test_solve_without_a_change_gives_each_stored_moho(earth, moon):
    assert earth.settings["degree"] == 20
    assert earth.settings["grid_step_deg"] == 2
    assert_solved_as_stored(earth)
    assert_solved_as_stored(moon)


def test_solve_with_a_change_gives_what_the_workflow_does(earth, earth_run, tmp_path):
    changes = {"vmm": {"density_contrast": 350, "solver": "modified"}}
    copy_run(earth_run, tmp_path)
    changed = isostasy.run(CONFIG | changes, "vmm", progress=False)
    depth = changed.moho("vmm")["moho_depth"]
    xr.testing.assert_allclose(earth.solve("vmm", changes)["moho_depth"], depth)
    assert abs(depth - earth.moho("vmm")["moho_depth"]).max() > 1


def test_solve_refuses_other_sediments_and_a_moho_that_was_not_made(earth):
    with pytest.raises(InputError, match=r"changes stripping/sediments\.nc"):
        earth.solve("exact", {"sediments.decay_km": 1})
    with pytest.raises(InputError, match="has no grid 'fused'"):
        earth.solve("fused")


def test_a_failure_is_raised_as_our_own_error_with_its_cause(moon_run, tmp_path):
    copy_run(moon_run, tmp_path)
    with pytest.raises(
        ConvergenceError, match="the exact inversion reached its iteration limit"
    ):
        isostasy.run({"exact.max_iterations": 1}, "results/moon/moho/exact.nc")

    model = tmp_path / "model.gfc"
    model.write_text("2 0 1 0\n2 1 x 0\n")
    with pytest.raises(InputError, match=r"model.gfc: line 2: 'x' is not a number"):
        isostasy.run({"run": "bad", "inputs": {"gravity": model}}, "gravity")
    with pytest.raises(InputError, match="degre: unknown key"):
        isostasy.run({"degre": 30})
    with pytest.raises(InputError, match="mohho"):
        isostasy.run(targets="mohho")


def test_a_run_shows_its_progress_and_is_cached(capsys):
    for shown in (True, False):
        isostasy.run({"run": "small", "degree": 10}, ["crust2"])
        assert ("1 of 1 jobs" in capsys.readouterr().err) == shown


def test_plot_draws_on_the_users_axes_and_leaves_their_style_alone(earth, moon):
    before, panels = dict(mpl.rcParams), Figure().subplots(3)
    regional = isostasy.plot(earth.moho()["moho_depth"], panels[0], vmax=80)
    dry = isostasy.plot(moon.moho()["crustal_thickness"], panels[1])
    signed = isostasy.plot(
        isostasy.read_grid("etopo60").sel(lon=slice(-30, 10), lat=slice(20, 50)),
        panels[2],
    )
    assert regional is panels[0]
    assert "80°E" in [label.get_text() for label in regional.get_xticklabels()]
    assert (
        regional.images[0].colorbar.ax.get_xlabel()
        == "depth of the Moho below sea level (km)"
    )
    assert regional.images[0].norm.vmax == 80
    assert (len(regional.lines[0].get_xdata()) > 0, len(dry.lines[0].get_xdata())) == (
        True,
        0,
    )
    assert signed.images[0].norm.vmin == -signed.images[0].norm.vmax
    assert "20°W" in [label.get_text() for label in signed.get_xticklabels()]
    assert dict(mpl.rcParams) == before
