import numpy as np
import pytest
import xarray as xr
from conftest import DATA, external

from isostasy import InputError
from isostasy.files.readers.grids.fields import read_field
from isostasy.files.readers.grids.tomography import read_tomography
from isostasy.numerics import grids

# These small cubes end above the depth that is asked for. test_layers.py tests that warning.
pytestmark = pytest.mark.filterwarnings(
    "ignore:.*cover only part of exact.tomography_km"
)

AXES = {
    "depth": [200.0, 100, 60],
    "latitude": np.arange(-85, 90, 10.0),
    "longitude": np.arange(5, 360, 10.0),
}
PERCENT = (
    np.array([1, 2, 3])[:, None, None]
    * np.sign(AXES["longitude"] - 180)
    * np.ones((18, 1))
)


def read(tmp_path, data, top=80e3, bottom=400e3, **options):
    data.to_netcdf(tmp_path / "model.nc")
    return read_tomography(tmp_path / "model.nc", top, bottom, 18, **options)


def cube(values, units=None, name="vs"):
    return xr.DataArray(
        values, AXES, list(AXES), name=name, attrs={"units": units} if units else {}
    )


@pytest.mark.parametrize(
    "data",
    [
        cube(4.5 + 0.045 * PERCENT),
        cube(4500 + 45.0 * PERCENT, "m/s").transpose("longitude", "depth", "latitude"),
        cube(PERCENT + 0.7, "%", "dvs").isel(latitude=slice(None, None, -1)),
        xr.merge(
            [cube(4.5 + 0.045 * PERCENT, "km.s-1"), cube(8 + 0 * PERCENT, name="vp")]
        ),
    ],
    ids=["km/s", "m/s", "percent", "with vp"],
)
def test_tomography_becomes_layers_in_percent(tmp_path, data):
    layers = read(tmp_path, data)
    assert [(top, bottom) for top, bottom, _ in layers] == [
        (80e3, 150e3),
        (150e3, 200e3),
    ]
    for (_, _, found), size in zip(layers, (2, 1), strict=True):
        assert found == pytest.approx(-size * np.sign(grids.centres(18)[0]))


def test_a_regional_model_is_zero_outside_and_about_its_own_mean(tmp_path):
    found = read(tmp_path, cube(4.5 + 0.045 * PERCENT).sel(longitude=slice(160, 200)))[
        0
    ][2]
    assert found[3, [-3, -2, -1, 0, 1, 2]] == pytest.approx([0, -2, -2, 2, 2, 0])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (cube(8 + 0.08 * PERCENT, name="v"), {}, "not the shear velocity"),
        (cube(3300.0 + PERCENT, "kg/m3", "rho"), {}, "not the shear velocity"),
        (cube(1.0 * PERCENT), {}, "set 'units' to %"),
        (cube(np.where(PERCENT > 1, 99999.0, 1), "%"), {}, "gaps"),
        (cube(4.5 + 0 * PERCENT), {"top": 300e3}, "do not overlap"),
        (cube(4.5 + 0 * PERCENT).isel(depth=0), {}, "no variable on the axes"),
        (
            xr.merge([cube(4.5 + 0 * PERCENT, name=name) for name in ("vsv", "vsh")]),
            {},
            "set 'variable'",
        ),
    ],
)
def test_doubtful_tomography_is_refused(tmp_path, data, options, message):
    with pytest.raises(InputError, match=f"model.nc: .*{message}"):
        read(tmp_path, data, **options)


def test_aspects_radians_and_colatitudes(tmp_path):
    lon, colatitude = np.meshgrid(np.arange(15, 360, 30), np.arange(15, 180, 30))
    rows = np.column_stack(
        [
            np.radians(lon).ravel(),
            np.radians(colatitude).ravel(),
            (1e3 * colatitude + 10 * lon).ravel(),
        ]
    )
    np.savetxt(
        tmp_path / "lab.txt",
        rows,
        "%.6g",
        header="POINTS: 12 6\nColumns: phi theta LAB depth (m)",
    )
    found, _ = read_field(tmp_path / "lab.txt", "lithosphere depth", 6, units="m")
    assert grids.sample(found, -45, 75) == pytest.approx(15e3 + 3150, rel=1e-4)


@pytest.mark.parametrize("name", ["LITHO1.0_lab.nc", "LAB_CAM2016.txt", "SEMum_vs.nc"])
def test_real_mantles_have_cratons_and_rifts_in_their_places(name):
    if name.startswith("SEM"):
        grid, step = read_tomography(external(name), 80e3, 200e3, 180)[1][2], 6
    else:
        path, options = (
            (DATA / name, {})
            if name.startswith("LITHO")
            else (external(name), {"units": "m"})
        )
        grid, step = read_field(path, "lithosphere depth", 180, **options)[0], 80e3
    cratons, rifts = (
        grids.sample(grid, [-95, 35, -8], [57, 60, 20]),
        grids.sample(grid, [-116, 40], [39, 10]),
    )
    assert cratons.min() > rifts.max() + step
