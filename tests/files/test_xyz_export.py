"""Our xyz files, as GDAL and our own reader see them."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from inputs import grid

from isostasy import read_grid
from isostasy.files import export

MEANING = "depth of the Moho below sea level"


def region(west, south, step, size):
    centres = step * (np.arange(size) + 0.5)
    values = np.random.default_rng(0).uniform(5, 70, (size, size))
    return xr.DataArray(values, {"lat": south + centres, "lon": west + centres})


def with_gaps(data, *index):
    data = data.copy()
    data[index] = np.nan
    return data


GRIDS = {
    "global": grid(),
    "nodes": grid(nodes=True),
    "thirds across the date line": region(170, -60, 1 / 3, 60),
    "fifths": region(5, 40, 0.2, 40),
    "minutes": region(-179, 80, 1 / 60, 40),
    "tiny": region(5, 40, 1, 2),
    "whole numbers": region(5, 40, 1, 20).round(),
    "gaps in the north": with_gaps(region(5, 40, 0.2, 40), slice(-3, None)),
    "a gap in the first row": with_gaps(region(5, 40, 0.2, 40), -1, 7),
    "gaps in the south": with_gaps(region(5, 40, 0.2, 40), slice(3)),
}


def save(folder, data, **attrs):
    attrs = {"units": "km", "long_name": MEANING} | attrs
    export.save(data.assign_attrs(attrs), folder / "a.xyz", "EPSG:4326")
    return folder / "a.xyz"


@pytest.mark.parametrize("data", GRIDS.values(), ids=GRIDS)
def test_gdal_finds_each_value_in_its_place(tmp_path, data):
    lon, lat = np.meshgrid(data["lon"], data["lat"][::-1])
    with rasterio.open(save(tmp_path, data)) as file:
        np.testing.assert_allclose(file.read(1), data[::-1], rtol=1e-6)
        x, y = file.xy(*np.indices(file.shape).reshape(2, -1))
    np.testing.assert_allclose([x, y], [lon.ravel(), lat.ravel()], atol=1e-5)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("data", GRIDS.values(), ids=GRIDS)
def test_we_read_it_back_with_its_unit(tmp_path, data):
    found = read_grid(save(tmp_path, data))
    xr.testing.assert_allclose(found, data, atol=1e-5)
    assert found.attrs == {"units": "km", "long_name": MEANING}


@pytest.mark.parametrize("name", GRIDS)
def test_numpy_and_pandas_skip_nothing_unless_gdal_needs_names(tmp_path, name):
    path = save(tmp_path, GRIDS[name])
    if name in ("tiny", "gaps in the north", "a gap in the first row"):
        assert path.read_text().startswith("lon lat z\n\n")
        return
    rows = np.loadtxt(path)
    np.testing.assert_allclose(rows[:, 2], GRIDS[name][::-1].values.ravel(), rtol=1e-8)
    for separator in (" ", r"\s+"):
        table = pd.read_csv(path, sep=separator, comment="#", header=None)
        np.testing.assert_allclose(table, rows)


@pytest.mark.parametrize("data", GRIDS.values(), ids=GRIDS)
def test_pandas_finds_the_rows_below_two_lines(tmp_path, data):
    table = pd.read_csv(
        save(tmp_path, data), sep=" ", skiprows=2, header=None, comment="#"
    )
    np.testing.assert_allclose(table[2], data[::-1].values.ravel(), rtol=1e-8)


@pytest.mark.parametrize("name", ["global", "tiny"])
@pytest.mark.parametrize("unit", ["kg m-3", "mGal", "µm/s²"])
def test_a_long_name_keeps_its_start_and_its_unit(tmp_path, name, unit):
    meaning = "thickness of the crust, " + "épaisseur (à 1°) " * 9
    path = save(tmp_path, GRIDS[name], units=unit, long_name=meaning)
    with rasterio.open(path) as file:
        assert file.shape == GRIDS[name].shape
    attrs = read_grid(path).attrs
    assert attrs["units"] == unit
    assert attrs["long_name"].startswith("thickness of the crust")


def test_a_grid_without_a_unit_comes_back_without_one(tmp_path):
    path = save(tmp_path, GRIDS["fifths"], units="", long_name="value")
    assert read_grid(path).attrs == {"long_name": "value"}


def test_a_file_with_two_lines_of_hashes_is_read(tmp_path):
    rows = "5 41 30\n6 41 nan\n5 40 32\n6 40 33\n"
    (tmp_path / "a.xyz").write_text(f"# {MEANING}\n# lon lat value[km]\n{rows}")
    found = read_grid(tmp_path / "a.xyz")
    np.testing.assert_array_equal(found, [[32, 33], [30, np.nan]])
    assert found.attrs["units"] == "km"
