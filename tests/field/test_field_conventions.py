from dataclasses import replace

import boule
import numpy as np
import pytest
from conftest import relative

from benchmarks.problems import red_field
from isostasy import EARTH, GravityModel, InputError, Layer, layer_potential
from isostasy.body import Body
from isostasy.field import forward, gravity


def earth_like(lmax=8):
    normal = gravity.normal_field(lmax, EARTH)
    return replace(
        normal,
        coefficients=normal.coefficients + red_field(lmax, 1e-6, 0),
        tide_system="tide_free",
    )


def test_the_earths_figure_is_grs80():
    theirs = boule.GRS80
    assert (EARTH.equatorial_radius, EARTH.gm) == (
        theirs.semimajor_axis,
        theirs.geocentric_grav_const,
    )
    assert EARTH.eccentricity**2 == pytest.approx(
        theirs.first_eccentricity**2, rel=1e-10
    )
    assert EARTH.radius == pytest.approx(theirs.volume_equivalent_radius, abs=1)


def test_a_body_is_by_default_a_sphere():
    moon = Body("the Moon", 1737e3, 4.9e12)
    assert (moon.equatorial_radius, moon.gravity) == (
        1737e3,
        pytest.approx(1.624, abs=1e-3),
    )
    assert [moon.normal_zonal(n) for n in (0, 2, 4)] == [1, 0, 0]


def test_the_normal_field_is_the_same_north_and_south():
    assert [EARTH.normal_zonal(n) for n in (1, 3, 5)] == [0, 0, 0]


@pytest.mark.parametrize(
    "change", [{"radius": 6371}, {"gm": 0}, {"flattening": -0.01}, {"flattening": 0.11}]
)
def test_an_impossible_body_is_refused(change):
    with pytest.raises(InputError, match="expected a radius in m"):
        replace(EARTH, **change)


def test_the_normal_field_is_cut_at_the_degree_asked_for():
    whole = gravity.normal_field(30, EARTH).coefficients
    for lmax in range(7):
        assert np.array_equal(
            gravity.normal_field(lmax, EARTH).coefficients,
            whole[:, : lmax + 1, : lmax + 1],
        )


def test_other_constants_describe_the_same_potential():
    model, point = earth_like(), (20, 30, 7e6)
    other = model.rescaled(1.0005 * model.gm, 0.995 * model.radius)
    assert other.at("potential", *point) == pytest.approx(
        model.at("potential", *point), rel=1e-12
    )
    assert relative(other.disturbing().coefficients, red_field(8, 1e-6, 0)) < 1e-8


@pytest.mark.parametrize("stored", ["unscaled", "rescaled"])
@pytest.mark.parametrize("wanted", ["unscaled", "rescaled"])
def test_a_stored_field_converts_between_the_radius_conventions(stored, wanted):
    observed = gravity.Observed(
        earth_like().disturbing(stored).coefficients, "", "", stored
    )
    assert (
        relative(
            observed.in_convention(wanted, EARTH),
            earth_like().disturbing(wanted).coefficients,
        )
        < 1e-12
    )


def test_the_tide_systems_differ_by_the_love_number():
    model = earth_like()
    zero, mean = (
        model.in_tide_system(name).coefficients - model.coefficients
        for name in ("zero_tide", "mean_tide")
    )
    assert relative(mean, zero * 1.3 / 0.3) < 1e-4
    assert (
        relative(
            model.in_tide_system("mean_tide").in_tide_system("tide_free").coefficients,
            model.coefficients,
        )
        < 1e-15
    )
    with pytest.raises(InputError, match="cannot convert"):
        GravityModel(model.coefficients).in_tide_system("zero_tide")


@pytest.mark.parametrize("lmax", [2, 8])
@pytest.mark.parametrize(
    ("degree", "factor"), [(0, 0), (0, 1.01), (2, 0), (2, 5**0.5), (2, 0.9)]
)
def test_a_field_that_is_not_whole_and_normalised_is_refused(lmax, degree, factor):
    model = earth_like(lmax)
    model.require_earth()
    model.coefficients[0, degree, 0] *= factor
    with pytest.raises(InputError, match=f"C{degree}0 is"):
        model.require_earth()


@pytest.mark.parametrize("change", [{"gm": 3.2486e14}, {"radius": 6052e3}])
def test_a_field_with_a_constant_of_venus_is_refused(change):
    with pytest.raises(InputError, match="not a model of the Earth"):
        replace(earth_like(), **change).disturbing()


@pytest.mark.parametrize(
    "point",
    [(np.nan, 0, 7e6), (0, 90.01, 7e6), (0, -90.01, 7e6), (0, 0, 0), (0, 0, np.inf)],
)
def test_impossible_points_are_refused(point):
    with pytest.raises(InputError, match="points need"):
        earth_like().at("potential", *point)


def test_disturbance_and_anomaly_are_radial_derivatives():
    potential = red_field(8, 1e-6, 0)
    below, at, above = (
        GravityModel(potential).spectrum("potential", EARTH.radius + h)
        for h in (-10, 0, 10)
    )
    assert relative(gravity.disturbance(potential, EARTH), (below - above) / 20) < 1e-8
    assert (
        relative(
            gravity.anomaly(potential, EARTH),
            (below - above) / 20 - 2 * at / EARTH.radius,
        )
        < 1e-8
    )


@pytest.mark.parametrize(("lmax", "tolerance"), [(-1, 1e-6), (2, 0), (2, 1)])
def test_an_impossible_degree_or_tolerance_is_refused(lmax, tolerance):
    with pytest.raises(InputError, match="lmax must be"):
        layer_potential([Layer(1, 0, 1)], lmax, tolerance=tolerance)


def test_no_layers_have_no_potential():
    assert np.array_equal(layer_potential([], 3), np.zeros((2, 4, 4)))


def test_a_grid_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(forward, "_SMALL_MESH", 0)
    monkeypatch.setattr(forward, "_LARGEST_MESH", 200)
    top = red_field(10, 8e3, 0)
    with pytest.raises(InputError, match="no grid that fits in memory"):
        layer_potential([Layer(top, 0, 500)], 10)
    with pytest.raises(InputError, match="give all surfaces as grids"):
        layer_potential([Layer(top, 0, np.ones((4, 8)))], 10)


def test_relief_and_density_that_both_vary_do_not_alias():
    layers = [Layer(red_field(12, 50e3, 0), -200e3, red_field(20, 500, 1))]
    truth = layer_potential(layers, 10, mesh=forward.Mesh.alias_free(200, 10))
    assert relative(layer_potential(layers, 10), truth) < 1e-10
