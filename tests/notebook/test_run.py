"""`isostasy.run`, `open_run` and `Run`."""

import inspect
import re
import shutil

import matplotlib as mpl
import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import isostasy
from isostasy import ConvergenceError, InputError

CONFIG = {
    "degree": np.int64(30),
    "grid_step_deg": 2,
    "region": [60, 110, 15, 50],
    "exact.ensemble": 4,
}
CONFIG |= {"inputs": {"sediments": "crust2"}, "exact.block_deg": 10}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("notebook"))
        yield


@pytest.fixture(scope="module")
def earth(folder):
    return isostasy.run(CONFIG, ["comparison"])


@pytest.fixture(scope="module")
def moon(folder):
    return isostasy.run(
        {
            "run": "moon",
            "body": "moon",
            "degree": 30,
            "planet": {"density_degrees": None},
        },
        "moho",
    )


@pytest.mark.parametrize("body", ["earth", "moon"])
def test_solve_without_a_change_gives_each_stored_moho(body, request):
    run = request.getfixturevalue(body)
    assert {"airy", "vmm", "exact"} <= set(run.mohos)
    for name in run.mohos:
        solved, stored = run.solve(name), run.moho(name)
        assert name != "exact" or "crustal_thickness" in solved
        for variable in solved:
            xr.testing.assert_allclose(solved[variable], stored[variable], atol=1e-5)
            for key in ("units", "long_name", "region"):
                assert solved[variable].attrs.get(key) == stored[variable].attrs.get(
                    key
                )


def test_solve_with_a_change_gives_what_the_workflow_does(earth):
    changes = {"vmm": {"density_contrast": 350, "solver": "modified"}}
    other = isostasy.run(CONFIG | changes | {"run": "other"}, "vmm", progress=False)
    xr.testing.assert_allclose(
        earth.solve("vmm", changes)["moho_depth"], other.moho("vmm")["moho_depth"]
    )
    assert abs(other.moho("vmm") - earth.moho("vmm"))["moho_depth"].max() > 1


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (
            "exact",
            {"density.crust": 2800},
            "changes stripping/.*earlier stage.*isostasy.run",
        ),
        ("exact", {"degree": 20}, "earlier stage.*isostasy.run"),
        ("exact", {"sediments.decay_km": 1}, "changes stripping/sediments.nc"),
        ("exact", {"exact.geometry": "sphere"}, "earlier stage.*isostasy.run"),
        ("exact", {"exact.filter_degree": "fit"}, "did not fit it"),
        (
            "exact",
            {"exact.calibration": "crust2"},
            "is not read in solving exact.*isostasy.run",
        ),
        (
            "exact",
            {"exact.continent_contrst": 400},
            "did you mean 'exact.continent_contrast'",
        ),
        ("exact", {"exact.continent_contrast": 0.4}, "not g/cm³"),
        ("airy", {"density.mantle": 2600}, "must be denser"),
        ("fused", {}, "has no grid 'fused'"),
    ],
)
def test_solve_refuses_what_it_cannot_do(earth, model, changes, message):
    with pytest.raises(InputError, match=message):
        earth.solve(model, changes)


def test_a_failure_is_raised_as_our_own_error_with_its_cause(earth, tmp_path):
    with pytest.raises(ConvergenceError, match="iteration limit"):
        earth.solve("exact", {"exact.max_iterations": 1})
    with pytest.raises(
        ConvergenceError, match="the exact inversion reached its iteration limit"
    ):
        isostasy.run(
            {"run": "short", "body": "moon", "degree": 12, "exact.max_iterations": 1},
            "results/short/moho/exact.nc",
        )
    (tmp_path / "model.gfc").write_text("2 0 1 0\n2 1 x 0\n")
    with pytest.raises(InputError, match=r"model.gfc: line 2: 'x' is not a number"):
        isostasy.run(
            {"run": "bad", "inputs": {"gravity": tmp_path / "model.gfc"}}, "gravity"
        )
    with pytest.raises(InputError, match="degre: unknown key"):
        isostasy.run({"degre": 30})
    with pytest.raises(InputError, match="mohho"):
        isostasy.run(CONFIG, "mohho")


def test_a_run_shows_its_progress_and_is_cached(folder, capsys):
    for shown in (True, False):
        isostasy.run({"run": "small", "degree": 10}, ["crust2"])
        assert ("1 of 1 jobs" in capsys.readouterr().err) == shown


def test_a_run_lists_and_gives_all_that_it_holds(earth):
    assert (earth.settings["degree"], earth.settings["grid_step_deg"]) == (30, 2)
    assert "Run 'default': earth, degree 30" in repr(earth)
    assert "moho_sigma" in earth._repr_html_()
    for kind, name in earth.contents[["kind", "name"]].values:
        assert len(getattr(earth, kind)(name))
    assert earth.table("comparison").attrs["units"]["rms_km"] == "km"
    gravity = earth.coefficients("gravity")
    found = isostasy.GravityModel(gravity, gravity.gm, gravity.radius).at(
        "anomaly", 80, 5, height=0
    )
    assert found == pytest.approx(
        isostasy.read_gravity("egm2008-360", 30)
        .disturbing()
        .at("anomaly", 80, 5, height=0)
    )
    with pytest.warns(UserWarning, match="outside the run's region"):
        isostasy.sample(earth.moho()["moho_depth"], 0, 0)
    with pytest.raises(InputError, match=r"it holds the runs .*default"):
        isostasy.open_run("results")


def test_an_outdated_result_warns_and_is_not_solved(earth, tmp_path):
    copy = isostasy.open_run(shutil.copytree(earth.folder, tmp_path / "copy"))
    newer = isostasy.run({"run": "newer", "degree": 20}, "gravity").folder
    shutil.copy(newer / "coefficients/gravity.nc", copy.folder / "coefficients")
    with pytest.warns(UserWarning, match="out of date"):
        copy.moho("vmm")
    with pytest.raises(InputError, match="out of date"):
        copy.solve("vmm")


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


def test_the_xarray_forms_hold_the_bare_values_and_are_taken_back():
    field = isostasy.read_gravity("egm84", 12).disturbing()
    rock = [isostasy.Layer(isostasy.read_grid("etopo60"), 0, 2000)]
    solution = isostasy.invert_moho(
        -isostasy.layer_potential(rock, 12, as_xarray=True), 450, 22e3
    )
    calls = {
        "m s-2": lambda **form: field.grid("anomaly", 18, **form),
        "s-2": lambda **form: field.at("gradient", [1, 2], 3, **form),
        "m2 s-2": lambda **form: field.spectrum("potential", **form),
        "1": lambda **form: isostasy.layer_potential(rock, 12, **form),
        "m": lambda **form: solution.require("a test", **form),
    }
    for unit, call in calls.items():
        assert type(call()) is np.ndarray
        np.testing.assert_array_equal(call(as_xarray=True), call())
        assert call(as_xarray=True).attrs["units"] == unit
    labelled = isostasy.sample(
        field.grid("geoid", as_xarray=True), [78, 140], [5, 0], as_xarray=True
    )
    assert labelled.values == pytest.approx(
        field.at("geoid", labelled["lon"], labelled["lat"]), abs=0.2
    )
    gravity = field.spectrum("disturbance", as_xarray=True)
    solved = [
        isostasy.solve_vmm(given, 450, 22e3).coefficients
        for given in (gravity, gravity.values)
    ]
    np.testing.assert_array_equal(*solved)


def test_a_file_wins_over_a_data_set_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(isostasy.read_picks("alaska")) > 100
    (tmp_path / "alaska").write_text("lon,lat,moho\n-150,62,30\n")
    assert len(isostasy.read_picks("alaska")) == 1


def public_callables():
    for name in isostasy.__all__:
        if callable(item := getattr(isostasy, name)):
            yield pytest.param(item, id=name)
            methods = vars(item).items() if inspect.isclass(item) else ()
            yield from (
                pytest.param(f, id=f"{name}.{key}")
                for key, f in methods
                if callable(f) and key[0] != "_"
            )


@pytest.mark.parametrize("item", public_callables())
def test_every_public_name_has_a_whole_docstring(item):
    text = inspect.getdoc(item)
    assert "\nExamples\n--------\n" in text
    if inspect.isclass(item) and issubclass(item, Exception):
        return
    signature = inspect.signature(item)
    described = {
        name
        for line in re.findall(r"(?m)^([\w, ]+) : ", text)
        for name in line.split(", ")
    }
    assert signature.parameters.keys() - {"self"} <= described
    assert (
        inspect.isclass(item)
        or signature.return_annotation is None
        or "\nReturns\n-------\n" in text
    )
