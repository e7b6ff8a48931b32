"""Inputs that are lists, sediments, and models on scattered nodes."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import DATA, MISTAKABLE
from inputs import grid

from isostasy import InputError
from isostasy.files.readers.describe import describe
from isostasy.files.readers.grids.fields import read_field
from isostasy.files.readers.grids.layers import read_layers
from isostasy.files.readers.grids.tomography_layers import read_tomographies
from isostasy.moho import comparison
from isostasy.moho.results import Moho
from isostasy.numerics import grids
from isostasy.pipeline import settings
from isostasy.reporting.figures.entries import draw


def layered(tmp_path, patch):
    grid(1.0).to_netcdf(tmp_path / "globe.nc")
    patch.assign_attrs(units="m").to_netcdf(tmp_path / "patch.nc")
    return read_layers(
        [(str(tmp_path / name), {}) for name in ("globe.nc", "patch.nc")], "relief", 180
    )[0]


def test_a_later_entry_fades_in_at_its_edges_and_its_gaps_but_not_at_the_date_line(
    tmp_path,
):
    patch = grid(1.0, west=0).sel(lon=slice(160, 200), lat=slice(0, 30)) + 20
    patch[20:24, 8:12] = np.nan
    with warnings.catch_warnings(action="error"):
        change = np.roll(layered(tmp_path, patch) - grid(1.0).values, 180, axis=1)
    assert change[100, 158:164] == pytest.approx([0, 0, 5, 15, 20, 20], abs=1e-6)
    assert change[100, 164:197] == pytest.approx(20)
    assert change[111, 165:175] == pytest.approx(
        [20, 15, 5, 0, 0, 0, 0, 5, 15, 20], abs=1e-6
    )
    change[90:120, 160:200] = 0
    assert np.abs(change).max() < 1e-6


def test_another_datum_warns(tmp_path):
    patch = grid(1.0).sel(lon=slice(10, 30), lat=slice(0, 20))
    with pytest.warns(UserWarning, match="is offset by .* another datum or unit"):
        layered(tmp_path, patch + 60)


@pytest.mark.parametrize(
    ("factor", "remedy"),
    [(1e-3, "multiplied by 1,000"), (3.28, "divided by 3.28"), (-1, "negated")],
)
def test_another_unit_or_sign_stops(tmp_path, factor, remedy):
    patch = grid(1.0).sel(lon=slice(10, 30), lat=slice(0, 20))
    with pytest.raises(InputError, match=f"would fit if it were {remedy};"):
        layered(tmp_path, patch * factor)


def test_the_first_entry_must_be_global():
    with pytest.raises(InputError, match="list a global one before it"):
        read_layers(
            [(str(DATA / "GlobSed_south_china_sea.nc"), {})], "sediment thickness", 180
        )


def test_a_regional_tomography_takes_the_mean_of_the_global_one_at_its_own_depths(
    tmp_path,
):
    whole = xr.load_dataarray(MISTAKABLE / "tomo_unit_spelling.nc")
    part = whole.sel(depth=[50, 100], latitude=slice(-60, 60), longitude=slice(0, 120))
    (4.4 + 2 * (part - 4.5) * 4.4 / 4.5).assign_attrs(units="km/s").to_netcdf(
        tmp_path / "part.nc"
    )
    entries = [(MISTAKABLE / "tomo_unit_spelling.nc", {}), (tmp_path / "part.nc", {})]
    with pytest.warns(UserWarning, match="cover only part"):
        layers, compared = read_tomographies(entries, 80e3, 125e3, 18)
    (*_, under), (*_, both), (*_, deeper) = (
        read_tomographies(entries[:1], 80e3, 125e3, 18)[0][0],
        *layers,
    )
    inner = np.s_[5:13, 20:28]
    assert [layer[:2] for layer in layers] == [(80e3, 100e3), (100e3, 125e3)]
    assert np.ptp(both[inner]) == pytest.approx(2 * np.ptp(under[inner]), rel=0.03)
    assert np.array_equal(deeper, under)
    assert compared[0].comparison.slope == pytest.approx(2, rel=0.05)


def test_inspect_knows_a_sediment_grid():
    facts = describe(DATA / "GlobSed_south_china_sea.nc")
    assert facts["usable after a global entry, as"] == "sediment thickness"
    assert "datum" not in facts


def test_evenly_spread_nodes_are_a_grid_and_stations_are_not(tmp_path):
    def depth(lon, lat):
        return (
            30
            + 10 * np.sin(np.radians(lon)) * np.cos(np.radians(lat))
            + 5 * np.sin(np.radians(lat))
        )

    index = np.arange(4000)
    lon, lat = (
        index * 137.50776 % 360,
        np.degrees(np.arcsin((2 * index + 1) / index.size - 1)),
    )
    path = tmp_path / "nodes.csv"
    pd.DataFrame({"lon": lon, "lat": lat, "moho (km)": depth(lon, lat)}).to_csv(
        path, index=False
    )
    with pytest.warns(UserWarning, match="interpolated"):
        found, _ = read_field(path, "Moho depth", 180)
    error = found / 1e3 - depth(*grids.centres(180))
    assert np.sqrt(grids.mean(error**2)) < 0.03
    assert np.abs(error).max() < 0.5

    fused = {
        "references": {"nodes": {"path": str(path), "datum": "sea_level"}},
        "fused": {"nodes": {"sigma_km": 4}},
    }
    assert settings.load(overrides=fused).reference_files["nodes"].endswith("nodes.nc")
    with pytest.raises(InputError, match="not evenly spread"):
        read_field(DATA / "alaska_picks.txt", "Moho depth", 180, columns={"value": 3})


def test_each_table_of_picks_is_scored_apart():
    picks = pd.DataFrame(
        {
            "lon": [0, 10, 20],
            "lat": 0,
            "depth_km": [31, 31, 34.0],
            "table": ["a", "a", "b"],
        }
    )
    model = Moho(moho_depth=np.full((180, 360), 30.0), used={"picks": "seen"})
    table = comparison.table(
        {"m": model}, {"picks": picks}, np.zeros((180, 360)), None, ["picks"]
    )
    rows = table.query("region == 'global' and weighting == 'plain'").set_index(
        "reference"
    )
    assert rows["rms_km"].to_dict() == pytest.approx(
        {"picks": 6**0.5, "picks:a": 1, "picks:b": 4}
    )
    assert set(rows["note"]) == {"seen"}


GRID = str(DATA / "GlobSed_south_china_sea.nc")


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (
            {"gravity": {"path": GRID, "quantity": "anomaly"}},
            r"inputs.gravity.quantity: .* needs a model under it",
        ),
        (
            {"gravity": [{"path": GRID, "height_km": 0}]},
            "the first entry must be a gravity model",
        ),
        (
            {"gravity": ["egm84", {"path": GRID, "quantity": "bouguer"}]},
            "inputs.gravity.1.quantity: 'bouguer' is not",
        ),
        (
            {"relief": ["etopo1", {"path": GRID, "unit": "m"}]},
            "inputs.relief.1.unit: unknown key; did you mean 'units'",
        ),
        (
            {"relief": ["etopo1", "absent.tif"]},
            "inputs.relief.1: 'absent.tif' is not a file",
        ),
        ({"relief": []}, "inputs.relief: List should have at least 1 item"),
        (
            {"picks": ["alaska", GRID]},
            "inputs.picks.1: say where the depths count from",
        ),
    ],
)
def test_a_mistake_in_a_list_is_named(inputs, message):
    with pytest.raises(InputError, match=message):
        settings.load(overrides={"inputs": inputs})


def test_a_tomography_of_slowness_stops(tmp_path):
    whole = xr.load_dataarray(MISTAKABLE / "tomo_unit_spelling.nc")
    whole.copy(data=9 - whole.values).to_netcdf(tmp_path / "slow.nc")
    entries = [(MISTAKABLE / "tomo_unit_spelling.nc", {}), (tmp_path / "slow.nc", {})]
    with pytest.raises(InputError, match=r"slow.nc: does not fit .*correlation -1.00"):
        read_tomographies(entries, 80e3, 125e3, 18)


def test_a_run_without_tomography_has_no_layers():
    assert read_tomographies([], 80e3, 125e3, 18) == ([], [])


def test_a_later_tomography_without_anomalies_changes_nothing_but_is_compared(tmp_path):
    """The rule of the figures expects one for each later entry."""
    whole = MISTAKABLE / "tomo_unit_spelling.nc"
    uniform = xr.full_like(xr.load_dataarray(whole), 4.0).assign_attrs(units="km/s")
    uniform.to_netcdf(tmp_path / "uniform.nc")
    entries = [(whole, {}), (tmp_path / "uniform.nc", {})]

    layers, compared = read_tomographies(entries, 80e3, 125e3, 18)
    alone, _ = read_tomographies(entries[:1], 80e3, 125e3, 18)
    np.testing.assert_allclose(layers[0][2], alone[0][2], atol=1e-9)
    assert [name for name, _, _ in draw(compared, None)] == ["shear_velocity_anomaly_1"]
