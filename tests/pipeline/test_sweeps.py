"""The scores, the best member and the spread of a sweep, from a model in closed form."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from isostasy.body import EARTH, MOON
from isostasy.field.relief import Relief
from isostasy.files import store
from isostasy.moho.results import Moho
from isostasy.pipeline.models import Outcome
from isostasy.pipeline.sweeps import best, cube, records, scorer, spread

SWEEP = {
    "model": "toy",
    "reference": "seismic",
    "weighting": "plain",
    "published": None,
}
RECORD = {"settings": {"degree": 24}, "input_sha256": {"inputs.relief": "abc"}}


def toy_depth(level, rows=180):
    """Return a Moho at one level in km, with a root that grows as the level's square."""
    depth = np.full((180, 360), float(level))
    depth[:90, :10] += level**2 / 70
    return depth.repeat(rows // 180, axis=0).repeat(rows // 180, axis=1)


def toy_member(inputs, settings):
    if settings.level < 0:
        return Outcome(np.empty(0), status="diverged")
    return Outcome(toy_depth(settings.level, settings.rows))


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Give a reference at 20 km, and a relief at sea level with a trench of 6 cells."""
    for module in (scorer, best):
        monkeypatch.setattr(module, "load_solver", lambda name: toy_member)

    surface = np.zeros((180, 360))
    surface[100:102, 50:53] = -7000
    contents = {
        "surface": Relief(surface, 0 * surface, 0 * surface, 180, 180),
        "reference": Moho(moho_depth=np.full((180, 360), 20.0)),
    }
    for name, content in contents.items():
        store.save_record(tmp_path / f"{name}.nc", content, RECORD)
    return {name: str(tmp_path / f"{name}.nc") for name in contents}


def members_at(levels):
    """Return members whose grids are by turns of 1° and of 0.5°."""
    return [{"level": level, "rows": 180 * (1 + int(level) % 2)} for level in levels]


@pytest.fixture
def solve(files, tmp_path):
    """Give a function that solves one batch of members, by their levels."""

    def solve_levels(levels, region=None):
        task = {"solver": "", "file_names": list(files), "members": members_at(levels)}
        paths = list(files.values())
        return scorer.solve_batch(task, paths, cache=tmp_path, region=region, code="")

    return solve_levels


def table_of(levels, results):
    points = pd.DataFrame({"member": range(len(levels)), "level": levels})
    return cube.tidy(points, pd.DataFrame(results.rows), SWEEP)


def spread_of(batches, folder):
    paths = [folder / f"{number}.npz" for number in range(len(batches))]
    for path, batch in zip(paths, batches, strict=True):
        spread.save(path, batch.moments)
    return spread.of_batches(paths, EARTH)


def test_the_spread_is_that_of_the_converged_members(solve, tmp_path):
    batches = [solve([-1]), solve([5, 18, -2, 33]), solve([21]), solve([12, 40])]
    found = spread_of(batches, tmp_path)
    depths = [toy_depth(level) for level in (5, 18, 33, 21, 12, 40)]
    assert found.members == 6
    np.testing.assert_allclose(found.mean_depth, np.mean(depths, axis=0), atol=5e-4)
    np.testing.assert_allclose(found.depth_spread, np.std(depths, axis=0), atol=5e-4)


def test_a_small_spread_about_a_large_mean_does_not_cancel():
    moments = spread.of_no_map()
    for value in 1e9 + np.array([-1.0, 0.0, 1.0]):
        moments = spread.merge(moments, spread.of_one_map(np.full((180, 360), value)))
    np.testing.assert_allclose(moments.squared_deviations, 2)


@pytest.mark.parametrize("body", [EARTH, MOON])
def test_the_spread_of_no_member_is_a_gap(solve, tmp_path, body):
    spread.save(tmp_path / "batch.npz", solve([-1]).moments)
    mean, deviation, members = vars(
        spread.of_batches([tmp_path / "batch.npz"], body)
    ).values()
    assert members == 0
    assert np.isnan(mean).all()
    assert np.isnan(deviation).all()


def peak_bytes(function, *arguments):
    tracemalloc.start()
    try:
        function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_does_not_grow_with_the_members_or_the_batches(solve, tmp_path):
    one_map = toy_depth(0).nbytes
    few = peak_bytes(solve, range(0, 6, 2))
    many = peak_bytes(solve, range(10, 50, 2))
    assert many < few + one_map

    path = tmp_path / "batch.npz"
    spread.save(path, solve([2, 4]).moments)
    few = peak_bytes(spread.of_batches, [path] * 3, EARTH)
    many = peak_bytes(spread.of_batches, [path] * 60, EARTH)
    assert many < few + one_map


def test_a_longer_sweep_has_the_spread_of_all_but_solves_only_new_members(solve):
    solve([10, 30])
    longer = solve([10, 20, 30])
    assert longer.computed == 1
    assert longer.moments.members == 3
    assert longer.moments.mean[-1, -1] == pytest.approx(20)


def test_each_member_counts_its_cells_above_the_sea_floor(solve, tmp_path):
    levels = [-1, 4.5, 20]
    table = table_of(levels, solve(levels))
    assert table["status"].tolist() == ["diverged", "converged", "converged"]
    np.testing.assert_equal(table["cells_above_surface"].to_numpy(), [np.nan, 6, 0])
    np.testing.assert_allclose(table["max_above_surface_km"], [np.nan, 2.5, 0])

    cube.save(tmp_path / "cube.nc", table, ["level"], {})
    stored = xr.load_dataset(tmp_path / "cube.nc").sel(level=4.5)
    assert stored["cells_above_surface"] == 6
    assert stored["max_above_surface_km"] == pytest.approx(2.5)

    (in_region,) = solve([4.5], region=[-129, -100, 0, 40]).rows
    assert in_region["cells_above_surface"] == 4


def best_of(levels, solve, files):
    """Return the table and the best member of a sweep of two batches, odd and even."""
    table = table_of(levels, solve(levels))
    batches = [
        {
            "files": {"surface": 0, "reference": 1},
            "indices": list(range(len(levels)))[start::2],
            "members": members_at(levels)[start::2],
        }
        for start in (0, 1)
    ]
    task = {"solver": "", "batches": batches, "swept": ["level"]}
    return table, *best.solve(table, task, list(files.values()))


def test_the_best_member_is_stored_on_its_own_grid_with_its_settings(solve, files):
    table, moho, attributes = best_of([-1, 10, 30, 19, 24], solve, files)
    assert table["best"].tolist() == [False, False, False, True, False]
    np.testing.assert_equal(moho.moho_depth, toy_depth(19, rows=360))
    assert np.sqrt(np.mean((moho.moho_depth - 20) ** 2)) == pytest.approx(
        table["rms_km"][3]
    )
    assert moho.used == {"seismic": "chosen among 5 members on this reference"}
    assert attributes["member"] == 3
    assert attributes["settings"] == {"degree": 24, "level": 19, "rows": 360}
    assert attributes["input_sha256"] == RECORD["input_sha256"]


def test_without_a_converged_member_the_best_moho_is_a_gap(solve, files):
    table, moho, attributes = best_of([-1, -2], solve, files)
    assert not table["best"].any()
    assert np.isnan(moho.moho_depth).all()
    assert "member" not in attributes


def test_the_record_of_a_sweep_keeps_only_what_its_members_share():
    record = {
        "settings": {"degree": 24, "inputs": {"ice": "a.nc", "ice_age": "b.nc"}},
        "input_sha256": {
            "inputs.ice": "1",
            "inputs.ice.1": "2",
            "inputs.ice: a.prj": "3",
            "inputs.ice_age": "4",
        },
    }
    assert records.of_all_members(record, ["degree", "inputs.ice"]) == {
        "settings": {"inputs": {"ice_age": "b.nc"}},
        "input_sha256": {"inputs.ice_age": "4"},
        "swept": "degree inputs.ice",
    }
