"""Each export, read back by someone else's reader."""

import harmonica
import numpy as np
import pytest
import rasterio
from inputs import grid

from isostasy import read_grid
from isostasy.files import export

GRIDS = {
    "global": grid(),
    "across the date line": grid(5.0, west=0).sel(
        lon=slice(150, 210), lat=slice(-20, 30)
    ),
}


@pytest.mark.parametrize("name", GRIDS)
def test_harmonica_reads_a_gdf(tmp_path, name):
    export.save(
        GRIDS[name].assign_attrs(long_name="depth of the Moho"),
        tmp_path / "a.gdf",
        "EPSG:4326",
        "moho_depth",
    )
    found = harmonica.load_icgem_gdf(tmp_path / "a.gdf")
    assert found["moho_depth"].values == pytest.approx(GRIDS[name].values)
    assert found["longitude"].values == pytest.approx(GRIDS[name]["lon"].values)
    assert found["latitude"].values == pytest.approx(GRIDS[name]["lat"].values)
    assert (
        found.attrs["attributes_units"].split()[-1]
        == read_grid(tmp_path / "a.gdf").attrs["units"]
        == "m"
    )


@pytest.mark.parametrize("name", GRIDS)
def test_gdal_reads_a_geotiff(tmp_path, name):
    export.save(GRIDS[name], tmp_path / "a.tif", "EPSG:4326")
    lon, lat = np.meshgrid(GRIDS[name]["lon"], GRIDS[name]["lat"])
    with rasterio.open(tmp_path / "a.tif") as file:
        found = np.ravel(list(file.sample(zip(lon.ravel(), lat.ravel(), strict=True))))
    assert found == pytest.approx(GRIDS[name].values.ravel(), rel=1e-6)


@pytest.mark.parametrize("name", GRIDS)
def test_numpy_reads_an_xyz(tmp_path, name):
    export.save(GRIDS[name], tmp_path / "a.xyz", "EPSG:4326")
    lon, lat, values = np.loadtxt(tmp_path / "a.xyz", unpack=True)
    assert values.size == GRIDS[name].size
    assert values == pytest.approx(
        GRIDS[name].to_series()[list(zip(lat, lon, strict=True))].values
    )


def test_a_grid_of_nothing_but_gaps_can_be_written_as_xyz(tmp_path):
    gaps = grid(30.0) * np.nan
    export.save(gaps, tmp_path / "gaps.xyz", "EPSG:4326")
    rows = np.loadtxt(tmp_path / "gaps.xyz", skiprows=2)
    assert rows.shape == (gaps.size, 3)
    assert np.isnan(rows[:, 2]).all()
