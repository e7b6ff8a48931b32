"""Where a file says that its values lie, and the advice when a label is in doubt."""

import numpy as np
import pyproj
import pytest
import xarray as xr

from isostasy import InputError, read_grid
from isostasy.files.readers.grids import fields
from isostasy.labels import arrays

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

LON = np.arange(10, 30.0)
LAT = np.arange(30, 45.0)
MAP = ("lat", "lon")
GRAVITY = 60 * np.random.default_rng(0).normal(size=(LAT.size, LON.size))
ON_ELLIPSOID = {"quantity": "anomaly", "height_km": 0}
MERCATOR_IN_DEGREES = "+proj=merc +ellps=sphere +to_meter=111194.874"


def dataset(values=GRAVITY, **attrs):
    variable = (MAP, values, attrs or {"units": "mGal"})
    return xr.Dataset({"z": variable}, {"lat": LAT, "lon": LON})


@pytest.fixture
def read(tmp_path):
    def write_and_read(data, role="gravity", **options):
        data.to_netcdf(tmp_path / "a.nc")
        options["variable"] = "z"
        return fields.read_entry(tmp_path / "a.nc", role, options, partial=True)

    return write_and_read


# Heights


@pytest.mark.parametrize(
    "title",
    [
        "Gridded at 2 km",
        "Free-air anomaly, interpolated at 800 m",
        "Free-air anomaly, low-pass filtered at 100 km",
        "Sampled at 5 km, height above the ellipsoid",
    ],
)
def test_a_length_in_a_title_is_no_height(read, title):
    data = dataset().assign_attrs(title=title)
    assert read(data, **ON_ELLIPSOID).options["height_km"] == 0
    with pytest.raises(InputError, match="set 'height_km'"):
        read(data, quantity="anomaly")


@pytest.mark.parametrize(
    "data",
    [
        dataset().assign_attrs(title="Gridded at 2 km, flight altitude 4500 m"),
        dataset().assign_attrs(title="Upward continued to 4.5 km"),
        dataset().assign_attrs(title="Gravity 4500 m above the WGS84 ellipsoid"),
        dataset().assign_attrs(title="Gravity at 4.5km elevation"),
        dataset().assign_attrs(height_km=4.5),
        dataset(units="mGal", height="4.5 km"),
        dataset().assign(height=4500.0),
        dataset().assign(height=(MAP, 0 * GRAVITY + 4.5, {"units": "km"})),
        dataset().assign_coords(height=(MAP, 0 * GRAVITY + 4500)),
    ],
)
def test_a_stated_height_is_used_and_not_overridden(read, data):
    assert read(data, quantity="anomaly").options["height_km"] == 4.5
    with pytest.raises(InputError, match=r"says 4\.5"):
        read(data, **ON_ELLIPSOID)


def test_heights_that_may_be_something_else_leave_the_option_alone(read):
    in_pixels = dataset().assign_attrs(width=2000, height=1500)
    sea_floor = dataset().assign(height=(MAP, GRAVITY - 4000))
    for data in (in_pixels, sea_floor):
        assert read(data, **ON_ELLIPSOID).options["height_km"] == 0

    at_sea = dataset().assign(height=0.0)
    with pytest.warns(UserWarning, match="says 0, which is used"):
        read(at_sea, quantity="anomaly", height_km="surface")

    land = dataset().assign(height=(MAP, GRAVITY + 2000))
    assert read(land, quantity="anomaly").options["height_km"] == "surface"
    with pytest.warns(UserWarning, match="set it to surface"):
        assert read(land, **ON_ELLIPSOID).options["height_km"] == 0


# Axes


@pytest.mark.parametrize("west", [170, -190])
@pytest.mark.parametrize(
    ("crs", "degree"),
    [("EPSG:3857", 111319.49), ("EPSG:3395", 111319.49), (MERCATOR_IN_DEGREES, 1)],
)
def test_a_mercator_grid_runs_across_the_date_line(tmp_path, crs, degree, west):
    x = (west + np.arange(20.0)) * degree
    y = np.arange(-40.0, -25) * degree
    longitudes = np.tile(170 + np.arange(20.0), (y.size, 1))
    xr.DataArray(longitudes, {"y": y, "x": x}, name="z").to_netcdf(tmp_path / "a.nc")
    row = read_grid(tmp_path / "a.nc", crs=crs).sel(lat=-30, method="nearest")
    inside = row.sel(lon=slice(170.1, 188.9))
    assert inside.size >= 18
    assert inside.values == pytest.approx(inside["lon"].values, abs=1e-3)


@pytest.mark.parametrize(
    "attrs",
    [
        {"history": "gmt img2grd topo.img -R10/29/29/40 -M -C -Ga.nc"},
        {"description": "Spherical Mercator Projected with -Jm1 -R10/29/29/40"},
    ],
)
def test_mercator_axes_that_only_the_file_states_need_a_crs(tmp_path, attrs):
    data = dataset().assign_attrs(attrs)
    data.to_netcdf(tmp_path / "plain.nc")
    assert read_grid(tmp_path / "plain.nc")["lat"].values == pytest.approx(LAT)

    data.rename(lon="x", lat="y").to_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match=r"Mercator, by the file's.*proj=merc"):
        read_grid(tmp_path / "a.nc")
    grid = read_grid(tmp_path / "a.nc", crs=MERCATOR_IN_DEGREES)
    assert grid["lat"].values[-1] == pytest.approx(40.2, abs=1.5)


@pytest.mark.parametrize(
    "history", ["img2grd a.img -Gb-M.nc", "img2grd a.img -M; grdproject -I -Jm1"]
)
def test_a_grid_that_img2grd_left_in_degrees_is_read(tmp_path, history):
    data = dataset().assign_attrs(history=history).rename(lon="x", lat="y")
    data.to_netcdf(tmp_path / "a.nc")
    assert read_grid(tmp_path / "a.nc")["lat"].values == pytest.approx(LAT)


@pytest.mark.filterwarnings("error::FutureWarning")
def test_an_old_spelling_of_a_crs_is_read_without_a_warning(tmp_path):
    axes = {"y": -2e6 + 5e4 * np.arange(15), "x": 5e4 * np.arange(20)}
    data = xr.DataArray(GRAVITY, axes, name="z").to_dataset()
    data.assign_attrs(proj4="+init=EPSG:3413").to_netcdf(tmp_path / "old.nc")
    data.assign_attrs(proj4=pyproj.CRS(3413).to_wkt()).to_netcdf(tmp_path / "new.nc")
    xr.testing.assert_allclose(
        read_grid(tmp_path / "old.nc"), read_grid(tmp_path / "new.nc")
    )


# Quantities and units


@pytest.mark.parametrize(
    "title", ["Vertical gravity gradient", "Decompensative anomaly"]
)
def test_a_title_of_another_field_is_refused(read, title):
    with pytest.raises(InputError, match="not the free-air gravity"):
        read(dataset().assign_attrs(title=title), **ON_ELLIPSOID)


def test_a_passing_mention_of_another_quantity_is_not_refused(read):
    both = dataset().assign_attrs(title="Gravity and vertical gravity gradient")
    assert read(both, **ON_ELLIPSOID).grid.values == pytest.approx(GRAVITY)
    corrected = dataset(units="m", long_name="Error-corrected elevation")
    assert read(corrected, "relief").grid.values == pytest.approx(GRAVITY)


@pytest.mark.parametrize("key", ["Units", "unit", "UNIT"])
def test_a_unit_is_found_under_other_spellings_of_its_key(read, key):
    data = dataset(GRAVITY / 100, **{key: "km"})
    assert read(data, "relief").grid.values == pytest.approx(10 * GRAVITY)
    in_metres = arrays.in_si_units(data["z"], arrays.HEIGHT, "top")
    assert in_metres == pytest.approx(10 * GRAVITY)


# Advice


@pytest.mark.parametrize("marker", [9999, -9999, -32768, 5555])
def test_a_common_marker_is_not_blamed_on_the_unit(read, marker):
    values = GRAVITY.copy()
    values[0] = marker
    data = dataset(values, long_name="z")
    with pytest.raises(InputError, match=f"set 'fill_value' to {marker}[.0]*$"):
        read(data, units="mGal", **ON_ELLIPSOID)
    entry = read(data, units="mGal", fill_value=marker, **ON_ELLIPSOID)
    assert entry.grid.values[1:] == pytest.approx(GRAVITY[1:])


def test_the_way_past_a_wrong_direction_is_named_and_works(read):
    data = dataset(GRAVITY - 3000, units="m", positive="down")
    with pytest.raises(InputError, match="keep 'positive: up' and set 'check: false'"):
        read(data, "relief", positive="up")
    entry = read(data, "relief", positive="up", check=False)
    assert entry.grid.values == pytest.approx(GRAVITY - 3000)


@pytest.mark.parametrize(
    ("role", "unit"),
    [
        ("sediment thickness", "ms TWT"),
        ("sediment thickness", "s"),
        ("gravity", "Eötvös"),
    ],
)
def test_no_size_is_advised_for_a_unit_of_another_dimension(read, role, unit):
    with pytest.raises(InputError, match=r"may hold another quantity$"):
        read(dataset(np.abs(GRAVITY), units=unit), role)
