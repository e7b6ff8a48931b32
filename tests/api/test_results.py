"""`open_run` and `Run`, on the runs that other tests have made."""

import shutil

import pytest

import isostasy
from isostasy import ConvergenceError, InputError


@pytest.fixture
def small(small_run):
    return isostasy.open_run(small_run / "results/default")


def test_a_run_lists_and_gives_all_that_it_holds(small):
    assert small.settings["degree"] == 24
    assert "Run 'default': earth, degree 24" in repr(small)
    assert "moho_sigma" in small._repr_html_()
    for kind, name in small.contents[["kind", "name"]].values:
        assert len(getattr(small, kind)(name))
    assert small.table("comparison").attrs["units"]["rms_km"] == "km"

    gravity = small.coefficients("gravity")
    stored = isostasy.GravityModel(gravity, gravity.gm, gravity.radius)
    original = isostasy.read_gravity("egm2008-360", 24).disturbing()
    anomaly = original.at("anomaly", 80, 5, height=0)
    assert stored.at("anomaly", 80, 5, height=0) == pytest.approx(anomaly)

    with pytest.warns(UserWarning, match="outside the run's region"):
        isostasy.sample(small.moho()["moho_depth"], 0, 0)
    with pytest.raises(InputError, match=r"it holds the runs .*default"):
        isostasy.open_run(small.folder.parent)


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (
            "exact",
            {"density.crust": 2800},
            "changes stripping/.*earlier stage.*isostasy.run",
        ),
        ("exact", {"degree": 20}, "earlier stage.*isostasy.run"),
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
        ("exact", {"exact.ensemble": 8}, "is not read in solving exact"),
        ("vmm", {"body": "moon"}, "body|does not apply"),
        ("fused", {}, "fused cannot be solved in memory"),
    ],
)
def test_solve_refuses_what_it_cannot_do(small, model, changes, message):
    with pytest.raises(InputError, match=message):
        small.solve(model, changes)


def test_solve_takes_the_corrections_of_the_geometry_that_it_is_given(small):
    on_sphere = small.solve("vmm")["moho_depth"]
    on_ellipsoid = small.solve("vmm", {"vmm.geometry": "ellipsoid"})["moho_depth"]
    assert 0 < abs(on_ellipsoid - on_sphere).max() < 2


def test_solve_says_when_it_does_not_converge(small):
    with pytest.raises(ConvergenceError, match="iteration limit"):
        small.solve("exact", {"exact.max_iterations": 1})


@pytest.mark.slow
def test_an_outdated_result_warns_and_is_not_solved(small, coarse_run, tmp_path):
    copy = isostasy.open_run(shutil.copytree(small.folder, tmp_path / "copy"))
    of_another_degree = coarse_run / "results/default/coefficients/gravity.nc"
    shutil.copy(of_another_degree, copy.folder / "coefficients")
    with pytest.warns(UserWarning, match="out of date"):
        copy.moho("vmm")
    with pytest.raises(InputError, match="out of date"):
        copy.solve("vmm")
