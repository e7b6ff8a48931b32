"""The direction of a tomographic model's vertical axis."""

import numpy as np
import pytest
import xarray as xr

from isostasy import InputError
from isostasy.files.readers.describe import describe
from isostasy.files.readers.grids.tomography import read_tomography

DEPTHS = np.array([50.0, 100, 180, 250])


def saved(folder, axis, levels, unit="km", form="nc"):
    """Write a model whose four levels have anomalies of ±1, ±2, ±3 and ±4%."""
    lon = np.arange(-165, 180, 30.0)
    lat = np.arange(-75, 90, 30.0)
    percent = np.arange(1, 5)[:, None, None] * np.sign(lon) * np.ones((6, 1))
    coords = {axis: (axis, levels, {"units": unit}), "lat": lat, "lon": lon}
    model = xr.DataArray(4.5 + 0.045 * percent, coords, list(coords), name="vs")
    path = folder / f"model.{form}"
    if form == "nc":
        model.to_netcdf(path)
    else:
        model.to_dataframe().to_csv(path)
    return path


def assert_is_read_upright(path, **options):
    layers = read_tomography(path, 80e3, 200e3, 6, **options)
    assert [layer[:2] for layer in layers] == [(80e3, 140e3), (140e3, 200e3)]
    assert [layer[2].max() for layer in layers] == pytest.approx([2, 3])


@pytest.mark.parametrize(
    ("axis", "unit", "form", "options"),
    [
        ("height", "km", "nc", {}),
        ("elevation (km)", "km", "csv", {}),
        ("z", "km_upward", "nc", {}),
        ("z", "km", "nc", {"positive": "up"}),
    ],
)
def test_levels_that_count_up_are_not_taken_for_depths(
    tmp_path, axis, unit, form, options
):
    # These could be heights above the model's base, and then it would be upside down.
    path = saved(tmp_path, axis, DEPTHS, unit, form)
    with pytest.raises(InputError, match=r"50 to 250 km .* set 'positive' to down"):
        read_tomography(path, 80e3, 200e3, 6, **options)
    assert_is_read_upright(path, positive="down")
    assert "'positive' to down" in describe(path, **options)["refused as tomography"]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("axis", "sign"), [("height", -1), ("z", -1), ("z", 1)])
def test_an_axis_without_contradiction_needs_no_option(tmp_path, axis, sign):
    assert_is_read_upright(saved(tmp_path, axis, sign * DEPTHS))


def test_positive_depths_are_depths_whatever_the_option_says(tmp_path):
    with pytest.warns(UserWarning, match="'positive' is up, but the values of 'depth'"):
        assert_is_read_upright(saved(tmp_path, "depth", DEPTHS), positive="up")
