"""Grids from mapping programs, projected and huge grids, levels, outlines and thicknesses."""

import gzip
import struct
import zipfile

import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr
from conftest import SAMPLES
from inputs import grid, write

from isostasy import InputError, read_gravity, read_grid, read_picks, sample
from isostasy.files.readers.describe import describe
from isostasy.files.readers.grids import raster
from isostasy.files.readers.grids.fields import read_field

MOHO = 30 + np.arange(5.0)[:, None] + np.arange(6) / 2
PLACE = rasterio.Affine(1, 0, 9.5, 0, -1, 48.5)


def is_the_sample(found, values=MOHO):
    assert (found["lon"].values.tolist(), found["lat"].values.tolist()) == (
        [*range(10, 16)],
        [*range(44, 49)],
    )
    return np.allclose(found, values, equal_nan=True)


def through_gdal(path, driver, values, place=PLACE, **options):
    height, width = values.shape
    with rasterio.open(
        path,
        "w",
        driver,
        width,
        height,
        1,
        transform=place,
        dtype=values.dtype,
        **options,
    ) as file:
        file.write(values, 1)
    return path


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("moho.asc", None),
        ("moho.isg", "meters"),
        ("moho.tif", None),
        ("moho_geocsv.csv", "km"),
    ],
)
def test_samples_plain_and_compressed(tmp_path, name, unit):
    for path in (
        SAMPLES / name,
        write(tmp_path, gzip.compress((SAMPLES / name).read_bytes())),
    ):
        found = read_grid(path)
        assert is_the_sample(found, MOHO * (1000 if unit == "meters" else 1))
        assert found.attrs.get("units") == unit


@pytest.mark.parametrize("driver", ["GTiff", "AAIGrid", "GSAG", "GSBG", "GS7BG"])
def test_gaps_and_damage(tmp_path, driver):
    blank = 1.701410009187828e38 if driver.startswith("GS") else -9999
    path = through_gdal(
        tmp_path / "a",
        driver,
        np.where(MOHO == 30, blank, MOHO)[::-1].astype("f4"),
        nodata=blank,
    )
    assert is_the_sample(read_grid(path), np.where(MOHO == 30, np.nan, MOHO))
    with pytest.raises(InputError):
        read_grid(write(tmp_path, path.read_bytes()[:-60]))


def test_isg_limits_may_be_nodes_in_minutes(tmp_path):
    content = (SAMPLES / "moho.isg").read_text()
    for edge, node in ("43.5", "44"), ("48.5", "48"), ("9.5", "10"), ("15.5", "15"):
        content = content.replace(f"= {edge}", f"= {node}°00'00\"")
    assert is_the_sample(read_grid(write(tmp_path, content)), MOHO * 1000)


@pytest.mark.parametrize(
    ("kind", "scale"), [("<f4", 1), ("<f8", 1), ("<i2", 0.5), ("<i4", 0.5)]
)
def test_gmt_binary(tmp_path, kind, scale):
    header = struct.pack(
        "<3i10d", 6, 5, 0, 10, 15, 44, 48, 30, 36.5, 1, 1, scale, 0
    ).ljust(892, b"\0")
    assert is_the_sample(
        read_grid(write(tmp_path, header + (MOHO[::-1] / scale).astype(kind).tobytes()))
    )


def _truth(lon, lat):
    return 30 + (90 + lat) / 4 * (1 + np.sin(np.radians(lon)) / 2)


@pytest.mark.parametrize(
    "form", ["tif", "asc with prj", "zip", "cf", "km with crs", "xyz with crs"]
)
def test_a_polar_grid_is_reprojected(tmp_path, form):
    axis, crs, options = np.arange(-2000, 2001, 100.0), pyproj.CRS("EPSG:3031"), {}
    x, y = np.meshgrid(axis, axis)
    # The closed form on a sphere, which is within 0.1° of the ellipsoid's.
    lat = -90 + 2 * np.degrees(
        np.arctan(np.hypot(x, y) / (6385 * (1 + np.sin(np.radians(71)))))
    )
    values, path = _truth(np.degrees(np.arctan2(x, y)), lat), tmp_path / "moho.dat"
    place = rasterio.Affine(1e5, 0, -2.05e6, 0, -1e5, 2.05e6)
    data = xr.Dataset(
        {"z": (("y", "x"), values)},
        {name: (name, axis, {"units": "km"}) for name in "xy"},
    )
    if form in ("tif", "asc with prj", "zip"):
        through_gdal(
            path,
            "GTiff" if form == "tif" else "AAIGrid",
            values[::-1],
            place,
            crs="EPSG:3031",
        )
    elif form == "cf":
        data.assign(
            z=data["z"].assign_attrs(grid_mapping="crs"), crs=((), 0, crs.to_cf())
        ).to_netcdf(path)
    else:
        data.to_netcdf(path) if "km" in form else data.to_dataframe().rename_axis(
            ["y_km", "x_km"]
        ).to_csv(path)
        with pytest.raises(InputError, match=r"projected .* no CRS"):
            read_grid(path)
        options = {"crs": "EPSG:3031"}
    if form == "zip":
        with zipfile.ZipFile(path := tmp_path / "moho.zip", "w") as archive:
            for name in ("moho.dat", "moho.prj"):
                archive.write(tmp_path / name, name)
    lon, lat = np.array([-179.9, -90, 0, 45, 120]), np.array([-80, -75, -89, -70, -85])
    found = read_grid(path, **options)
    assert sample(found, lon, lat) == pytest.approx(_truth(lon, lat), abs=0.05)
    assert np.isnan(sample(found, 0, -68))


@pytest.mark.parametrize("form", ["netcdf", "nodes", "tif"])
def test_a_huge_grid_is_averaged_in_strips(tmp_path, monkeypatch, form):
    for name, value in ("MAX_WHOLE", 1000), ("MAX_AVERAGED", 700), ("_STRIP", 1500):
        monkeypatch.setattr(raster, name, value)
    fine, path = (
        grid(2.0, nodes=form == "nodes", repeat=form == "nodes"),
        tmp_path / "a",
    )
    fine[:5, :4] = fine[5, 0] = -9999
    if form == "tif":
        through_gdal(
            path, "GTiff", fine.values[::-1], rasterio.Affine(2, 0, -180, 0, -2, 90)
        )
    else:
        fine.to_netcdf(path)
    blocks = fine.where(fine != -9999).coarsen(lon=5, lat=5, boundary="trim").mean()
    blocks[0, 0] = np.nan
    xr.testing.assert_allclose(read_grid(path, fill_value=-9999), blocks, atol=0.01)


def test_a_level_of_a_3d_file(tmp_path):
    table = xr.load_dataset(SAMPLES / "tomography_3d.nc").to_dataframe().to_csv()
    for path in (SAMPLES / "tomography_3d.nc", write(tmp_path, table)):
        with pytest.raises(InputError, match="set 'level' to one of: 100, 150, 200"):
            read_grid(path)
        assert [
            float(read_grid(path, level=level).mean()) for level in (100, 150, 200)
        ] == [10, 20, 30]


def test_an_outline_and_an_impossible_node_are_gaps():
    with pytest.warns(UserWarning, match="3 of the 5 x 6 nodes"):
        found = read_grid(SAMPLES / "moho_outline.xyz")
    assert is_the_sample(found.fillna(MOHO))
    assert int(found.isnull().sum()) == 3
    with pytest.warns(UserWarning, match="1 of its nodes"):
        depth, _ = read_field(SAMPLES / "moho_one_negative.xyz", "Moho depth", 360)
    assert (np.isfinite(depth).sum(), np.nanmin(depth)) == (
        29 * 4,
        pytest.approx(30_500),
    )


def test_an_xyz_grid_may_count_westward(tmp_path):
    rows = "".join(f"{x},{y},{x + y}\n" for x in (60, 61) for y in (20, 21))
    for header in ("lon (°W),lat (°S),z\n", "lon,lat,z\n°W,°S,km\n"):
        assert read_grid(write(tmp_path, header + rows)).sel(lon=-61, lat=-20) == 81


def test_a_thickness_needs_a_datum():
    with pytest.raises(InputError, match=r"thickness is not a depth.*'datum'"):
        read_field(SAMPLES / "thickness_tibet.nc", "Moho depth", 180)
    assert np.nanmean(
        read_field(SAMPLES / "thickness_tibet.nc", "Moho depth", 180, datum="surface")[
            0
        ]
    ) == pytest.approx(70e3)


@pytest.mark.parametrize(
    ("reader", "name", "message"),
    [
        (read_grid, "moho_local_km_named.nc", "projected .* no CRS"),
        (describe, "gebco_15s_header_only.nc", "holds no values"),
        (describe, "relief_complex.sh", "coefficients are complex"),
        (read_picks, "moho.asc", "ESRI ASCII grid: it holds a grid, not picks$"),
        (
            read_picks,
            "grace_l2.txt",
            "Level-2 model: it holds coefficients, not picks$",
        ),
        (read_picks, "charm.tbl", "coefficients, not picks$"),
        (read_grid, "charm.tbl", "coefficients, not a grid$"),
        (read_gravity, "moho.tif", "GeoTIFF: it holds a grid, not coefficients$"),
    ],
)
def test_messages_name_the_format_and_give_no_wrong_advice(reader, name, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        reader(SAMPLES / name)
