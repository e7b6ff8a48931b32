"""DataArrays as arguments: converted by their unit, placed by their axes, or refused."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr
from inputs import RELIEF, grid
from matplotlib.figure import Figure

import isostasy as iso
from isostasy import EARTH, InputError, Layer
from isostasy.body import G
from isostasy.labels import arrays
from isostasy.numerics import harmonics, labelled
from isostasy.pipeline import config, settings

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

LMAX = 6
HEIGHT = grid()
MOHO = (25 + HEIGHT / 400).assign_attrs(
    units="km", long_name="depth of the Moho below sea level", positive="down"
)
ROOT = iso.layer_potential([Layer(-1000 * MOHO.values, -20e3, 450)], LMAX)
FIELD = iso.GravityModel(ROOT)


def stated(values, units, **attrs):
    return xr.DataArray(values).assign_attrs(units=units, **attrs)


def relabelled(values, like):
    """What arithmetic gives where xarray keeps the attributes."""
    return values.assign_attrs(like.attrs)


def assert_close(found, expected):
    scale = np.abs(expected).max()
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9 * scale)


def shell_share(top, bottom, density):
    """The mass of a spherical shell, as a share of the Earth's."""
    volume = 4 / 3 * np.pi * ((EARTH.radius + top) ** 3 - (EARTH.radius + bottom) ** 3)
    return G * density * volume / EARTH.gm


def share(layer):
    return iso.layer_potential([layer], 0)[0, 0, 0]


# Units


FORMS = {
    "number": lambda value: xr.DataArray(value),
    "cells": lambda value: xr.full_like(HEIGHT, value),
    "nodes": lambda value: xr.full_like(grid(nodes=True, repeat=True), value),
    "coefficients": lambda value: labelled.coefficients(
        harmonics.resize(np.array([[[value]], [[0.0]]]), 2)
    ),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_a_shell_in_other_units_has_its_mass(form):
    top = stated(form(10_000.0), "ft")
    bottom = stated(form(-35.0), "km")
    density = stated(form(2.67), "g cm-3")
    assert share(Layer(top, bottom, density)) == pytest.approx(
        shell_share(3048, -35e3, 2670), rel=1e-9
    )


@pytest.mark.parametrize(
    "top",
    [
        relabelled(-MOHO, MOHO),
        relabelled(-1000 * MOHO, MOHO),
        (-1000 * MOHO).drop_attrs(deep=False),
        (-1000 * MOHO).drop_attrs(deep=False).assign_attrs(positive="down"),
        relabelled(-1000 * MOHO, MOHO).assign_attrs(units="m"),
        (-MOHO).drop_attrs(deep=False).rename("moho_km"),
        (-MOHO).drop_attrs(deep=False).assign_attrs(long_name="Moho (km)"),
        (-1000 * MOHO).drop_attrs(deep=False).assign_attrs(long_name="Moho (smooth)"),
    ],
)
def test_each_way_of_negating_our_moho_gives_its_root(top):
    assert_close(iso.layer_potential([Layer(top, -20e3, 450)], LMAX), ROOT)
    assert_close(
        FIELD.grid("geoid", 6, height=top),
        FIELD.grid("geoid", 6, height=-1000 * MOHO.values),
    )


@pytest.mark.parametrize(
    "top",
    [
        MOHO,
        relabelled(1000 * MOHO, MOHO),
        relabelled(MOHO - MOHO.mean(), MOHO),
        MOHO.drop_attrs(deep=False).assign_attrs(units="km", long_name="Moho depth"),
        iso.Solution(1e3 * np.ones((2, 1, 1))).require(as_xarray=True),
    ],
)
def test_a_depth_is_not_taken_for_a_height(top):
    with pytest.raises(InputError, match=r"top: expected heights.*Negate it"):
        share(Layer(top, -20e3, 450))


def test_a_surface_that_may_be_in_either_unit_is_refused():
    assert share(Layer(stated(-410, "km"), stated(-660, "km"), 100)) == pytest.approx(
        shell_share(-410e3, -660e3, 100)
    )
    with pytest.raises(InputError, match="labelled 'km', but values up to 2891"):
        share(Layer(0, stated(-2891, "km"), 100))


def test_a_density_that_was_converted_by_hand_is_not_converted_again():
    density = stated(2670, "g/cm3")
    assert share(Layer(1e3, 0, density)) == pytest.approx(shell_share(1e3, 0, 2670))


@pytest.mark.parametrize(
    "density", [2.67, 1.03, xr.where(HEIGHT > 0, 2.67, 0).drop_attrs(deep=False)]
)
def test_a_rock_in_grams_without_a_unit_is_warned_of(density):
    with pytest.warns(UserWarning, match="looks like g/cm³") as caught:
        share(Layer(1e3, 0, density))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "density", [1, 2, 0.5, -2.5, 5.5, stated(2.67, "kg/m3"), RELIEF / 1000]
)
def test_a_small_contrast_passes_in_silence(density):
    mean = np.ravel(density)[0]
    assert share(Layer(1e3, 0, density)) == pytest.approx(shell_share(1e3, 0, mean))


def test_airy_depths_refuses_densities_in_grams():
    with pytest.raises(InputError, match="crust_density: expected kg/m³"):
        iso.airy_depths(ROOT, HEIGHT, crust_density=2.67, mantle_density=3.27)


def potential(**fields):
    layer = Layer(**{"top": 1e3, "bottom": -1e3, "density": 2670} | fields)
    return iso.layer_potential([layer], LMAX)


def airy(potential=-ROOT / 10, height=HEIGHT, **options):
    table = iso.airy_depths(potential, height, **options)
    return table.select_dtypes("number").fillna(0).to_numpy()


def inverted(potential=ROOT, density_contrast=450, mean_depth=20e3, **options):
    return iso.invert_moho(
        potential, density_contrast, mean_depth, **options
    ).coefficients


def vmm(density_contrast=450, normal_depth=20e3, **options):
    options = {"gravity": FIELD.spectrum("disturbance")} | options
    return iso.solve_vmm(
        density_contrast=density_contrast, normal_depth=normal_depth, **options
    ).coefficients


# Each argument: how to call with it, a value in SI, another unit, and that unit's size.
RADIAN = np.degrees(1)
ARGUMENTS = {
    "top": (lambda x: potential(top=x), HEIGHT, "km", 1e3),
    "bottom": (lambda x: potential(bottom=x), RELIEF, "km", 1e3),
    "density": (lambda x: potential(density=x), HEIGHT / 100, "g/cm³", 1e3),
    "depth_terms": (lambda x: potential(depth_terms=(x,)), 0.1, "kg m⁻⁴", 1),
    "airy potential": (airy, -ROOT / 10, "1", 1),
    "airy height": (lambda x: airy(height=x), HEIGHT, "km", 1e3),
    "crust_density": (lambda x: airy(crust_density=x), 2800, "g/cc", 1e3),
    "mantle_density": (lambda x: airy(mantle_density=x), 3300, "g/cc", 1e3),
    "invert potential": (inverted, ROOT, "dimensionless", 1),
    "contrast": (lambda x: inverted(ROOT, x), 450 + HEIGHT / 99, "g/cm3", 1e3),
    "mean_depth": (lambda x: inverted(mean_depth=x), 22e3, "km", 1e3),
    "shallowest": (lambda x: inverted(shallowest=x), 18e3 - HEIGHT, "km", 1e3),
    "invert tolerance": (lambda x: inverted(tolerance=x), 100, "km", 1e3),
    "gravity": (lambda x: vmm(gravity=x), FIELD.spectrum("disturbance"), "mGal", 1e-5),
    "vmm contrast": (vmm, 400, "g/cm3", 1e3),
    "normal_depth": (lambda x: vmm(normal_depth=x), 22e3, "km", 1e3),
    "vmm radius": (lambda x: vmm(radius=x), 6400e3, "km", 1e3),
    "coefficients": (lambda x: iso.GravityModel(x).coefficients, ROOT, "1", 1),
    "gm": (lambda x: iso.GravityModel(ROOT, x).gm, 4e14, "m^3/s^2", 1),
    "radius": (lambda x: iso.GravityModel(ROOT, radius=x).radius, 6e6, "km", 1e3),
    "read radius": (
        lambda x: iso.read_gravity("egm84", 2, radius=x).radius,
        6378137,
        "km",
        1e3,
    ),
    "rescaled": (lambda x: FIELD.rescaled(4e14, x).coefficients, 6e6, "km", 1e3),
    "spectrum": (lambda x: FIELD.spectrum("geoid", x), 6.6e6, "km", 1e3),
    "grid radius": (lambda x: FIELD.grid("geoid", 6, x), 6.6e6, "km", 1e3),
    "grid height": (lambda x: FIELD.grid("geoid", 6, height=x), HEIGHT, "km", 1e3),
    "at lon": (lambda x: FIELD.at("geoid", x, 5), [10, 200], "rad", RADIAN),
    "at lat": (lambda x: FIELD.at("geoid", 5, x), [10, 20], "degrees_south", -1),
    "at radius": (lambda x: FIELD.at("geoid", 1, 2, x), [6.4e6, 7e6], "km", 1e3),
    "at height": (lambda x: FIELD.at("geoid", 1, 2, height=x), [5e3, 25e4], "km", 1e3),
    "step_deg": (lambda x: iso.to_grid(ROOT, x).values, 30, "radians", RADIAN),
    "sample lon": (lambda x: iso.sample(HEIGHT, x, 5), [10, 70], "degrees_west", -1),
    "sample lat": (lambda x: iso.sample(HEIGHT, 5, x), [10, 70], "radian", RADIAN),
    "start": (lambda x: iso.profile(HEIGHT, x, (0, 0)).values, [9, 7], "rad", RADIAN),
}


@pytest.mark.parametrize("name", ARGUMENTS)
def test_an_argument_is_converted_by_its_unit_or_refused(name):
    call, value, unit, size = ARGUMENTS[name]
    value = xr.DataArray(value).drop_attrs()
    expected = call(value.values if value.ndim else value.item())
    assert_close(call(value), expected)
    assert_close(call(stated(value / size, unit)), expected)
    for wrong in ("Myr", "furlongs"):
        with pytest.raises(InputError, match=f"is labelled '{wrong}'"):
            call(stated(value, wrong))


def test_gravity_that_was_converted_by_hand_is_not_converted_again():
    with pytest.raises(InputError, match=r"labelled 'mGal'.*suggest m/s2"):
        vmm(gravity=stated(FIELD.spectrum("disturbance"), "mGal"))


def test_gravity_and_potential_are_not_mistaken_for_each_other():
    with pytest.raises(InputError, match="potential: is labelled 'm s-2'"):
        inverted(FIELD.spectrum("disturbance", as_xarray=True))
    with pytest.raises(InputError, match="gravity: is labelled '1'"):
        vmm(gravity=labelled.coefficients(ROOT, units="1"))


def test_coefficients_are_held_to_what_they_state():
    lunar = iso.layer_potential([Layer(1e3, 0, 2e3)], 2, body=iso.MOON, as_xarray=True)
    assert iso.GravityModel(lunar, lunar.gm, lunar.radius).radius == iso.MOON.radius
    for call in (iso.GravityModel, inverted, airy):
        with pytest.raises(InputError, match="refers to a gm of"):
            call(lunar)
    with pytest.raises(InputError, match="not 'schmidt' ones"):
        iso.to_grid(lunar.assign_attrs(normalisation="schmidt"))

    turned = labelled.coefficients(ROOT).transpose("cos_sin", "order", "degree")
    np.testing.assert_array_equal(iso.GravityModel(turned).coefficients, ROOT)
    xr.testing.assert_equal(iso.to_grid(turned.T, 30), iso.to_grid(ROOT, 30))


def test_what_takes_only_plain_values_refuses_a_data_array():
    with pytest.raises(InputError, match="bulge: expected a number in SI"):
        iso.Body("x", 2e6, 5e12, bulge=stated(2, "km"))
    with pytest.raises(InputError, match="not 'km'"):
        iso.Solution(stated(RELIEF, "km"))
    change = config.plain_copy({"density": {"crust": stated(2.8, "g/cm3")}})
    with pytest.raises(InputError, match=r"density\.crust"):
        settings.validate_values(change)


# Axes


def random_layout(seed):
    """The test relief in km, on random global axes."""
    rng = np.random.default_rng(seed)
    lon_step, lat_step = rng.choice([3.0, 10 / 3, 4.0, 5.0], 2)
    west = rng.choice([-180, 0, 20, -180 + lon_step / 2, 0.7])
    lon = west + lon_step * np.arange(round(360 / lon_step) + rng.integers(2))
    lat = np.linspace(-90, 90, round(180 / lat_step) + 1)
    if rng.integers(2):
        lat = (lat[1:] + lat[:-1]) / 2
    values = harmonics.evaluate(RELIEF, *np.meshgrid(lon, lat))

    x, y = [("lon", "lat"), ("longitude", "latitude"), ("x", "y"), ("i", "j")][seed % 4]
    data = xr.DataArray(values / 1e3, {y: lat, x: lon}, name="z", attrs={"units": "km"})
    if x == "i":
        data[x].attrs["units"] = "degrees_east"
        data[y].attrs["standard_name"] = "latitude"
    data = data.isel({axis: slice(None, None, rng.choice([1, -1])) for axis in (x, y)})
    if rng.integers(2):
        data = data.expand_dims(time=pd.to_datetime(["2020-01-01"]))
    return data.transpose(*rng.permutation(data.dims).tolist())


@pytest.mark.parametrize("seed", range(24))
def test_a_data_array_agrees_with_its_file_and_with_the_truth(tmp_path, seed):
    data = random_layout(seed)
    data.to_netcdf(tmp_path / "a.nc")
    from_file = iso.read_grid(tmp_path / "a.nc")

    assert_close(potential(top=data), potential(top=from_file))
    truth = potential(top=RELIEF)
    error = np.linalg.norm(potential(top=data) - truth) / np.linalg.norm(truth)
    assert error < 0.02

    lon, lat = np.random.default_rng(seed).uniform([-180, -90], [360, 90], (50, 2)).T
    np.testing.assert_array_equal(
        iso.sample(data, lon, lat), iso.sample(tmp_path / "a.nc", lon, lat)
    )


@pytest.mark.parametrize("repeat", [False, True])
def test_nodes_keep_their_mean_on_cells(repeat):
    nodes = grid(10, nodes=True, repeat=repeat)
    edges = np.radians(np.clip(np.arange(-95, 96, 10), -90, 90))
    mean = np.average(nodes[:, :36].mean("lon"), weights=np.diff(np.sin(edges)))
    assert share(Layer(1e3, 0, nodes.drop_attrs())) == pytest.approx(
        shell_share(1e3, 0, mean), rel=1e-3
    )


def test_a_bare_grid_of_nodes_is_known_by_its_repeated_meridian():
    nodes = grid(nodes=True, repeat=True)
    np.testing.assert_array_equal(potential(top=nodes.values), potential(top=nodes))
    with pytest.raises(InputError, match="has shape"):
        potential(top=np.arange(13 * 25).reshape(13, 25))


def test_our_own_cells_pass_unchanged():
    np.testing.assert_array_equal(arrays.as_field(HEIGHT.T, arrays.HEIGHT, "a"), HEIGHT)


def test_rounded_axes_are_evened_out():
    exact = grid(10 / 3)
    rounded = exact.assign_coords(lon=exact["lon"].round(1), lat=exact["lat"].round(1))
    assert potential(top=rounded) == pytest.approx(potential(top=exact), abs=1e-6)


def test_values_that_are_still_packed_are_unpacked():
    packed = (HEIGHT * 2).round().astype("int16").assign_attrs(scale_factor=0.5)
    assert_close(potential(top=packed), potential(top=packed.values / 2))
    packed.attrs["_FillValue"] = packed.values[0, 0]
    values = iso.sample(packed, packed["lon"][:2], packed["lat"][0])
    np.testing.assert_array_equal(values, [np.nan, packed.values[0, 1] / 2])


def test_sample_does_not_hold_values_to_a_range_from_before_arithmetic():
    heights = (-MOHO).assign_attrs(valid_range=[0.0, 100.0])
    assert iso.sample(heights, 5, 5) == -iso.sample(MOHO, 5, 5)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (HEIGHT.where(abs(HEIGHT["lon"]) > 150, drop=True), "regional"),
        (xr.concat([HEIGHT, HEIGHT], "level"), "expected a single map"),
        (xr.DataArray(HEIGHT.values), "no longitude and latitude"),
        (HEIGHT.isel(lat=0), "expected a single map"),
        (
            HEIGHT.rename(lon="easting", lat="northing"),
            "projected",
        ),
    ],
)
def test_what_is_no_global_map_is_refused_by_name(data, message):
    with pytest.raises(InputError, match=f"a layer's top: .*{message}"):
        potential(top=data)


def test_a_projected_grid_is_sampled_and_drawn_in_its_place():
    metres = np.linspace(-1e6, 1e6, 81)
    to_degrees = pyproj.Transformer.from_crs(3031, 4326, always_xy=True)
    _, lat = to_degrees.transform(*np.meshgrid(metres, metres))
    axes = {name: (name, metres, {"units": "m"}) for name in ("y", "x")}
    crs = ((), 0, pyproj.CRS(3031).to_cf())
    data = xr.DataArray(lat, axes | {"spatial_ref": crs}, ("y", "x"))
    data.encoding["grid_mapping"] = "spatial_ref"

    assert iso.sample(data, [30, -100], [-85, -83]) == pytest.approx(
        [-85, -83], abs=0.01
    )
    ax = iso.plot(data, Figure().subplots(), coastlines=False)
    assert -90 <= ax.images[0].norm.vmin < ax.images[0].norm.vmax < -76


def test_other_axes_give_the_same_picture():
    other = HEIGHT.rename(lon="longitude", lat="latitude").expand_dims("band")
    ours, theirs = (
        iso.plot(data, Figure().subplots(), coastlines=False).images[0].get_array()
        for data in (HEIGHT, other)
    )
    np.testing.assert_array_equal(ours, theirs)
