"""The names of the results in the folder of a run."""

import pytest

from isostasy.pipeline import contents

FILES = {
    "moho/exact.nc": ("grid", "exact"),
    "references/exact.nc": ("grid", "references/exact"),
    "sweeps/spread/depth.nc": ("grid", "depth"),
    "sweeps/best/depth.nc": ("grid", "best/depth"),
    "sweeps/best/alone.nc": ("grid", "best/alone"),
    "claims.csv": ("table", "claims"),
    "moho/comparison.csv": ("table", "comparison"),
    "flexure/comparison.csv": ("table", "flexure/comparison"),
    "tables/rummel_table_2.csv": ("table", "rummel_table_2"),
    "tables/plain/rummel_table_2.csv": ("table", "plain/rummel_table_2"),
    "tables/period/tenzer_moho.csv": ("table", "period/tenzer_moho"),
}


@pytest.fixture
def run(tmp_path):
    # A run may have the name of one of its own folders.
    folder = tmp_path / "best"
    for file in [*FILES, "sweeps/depth.nc", "stripping/potentials.nc"]:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).touch()
    return folder


def test_each_result_is_listed_once_and_the_cache_is_not(run):
    listed = {
        file.relative_to(run).as_posix(): (kind, name)
        for kind in contents.PLACES
        for name, file in contents.list_results(run, kind).items()
    }
    assert listed == FILES


def test_a_result_is_found_by_its_long_name_too(run):
    spread = run / "sweeps/spread/depth.nc"
    assert contents.find(run, "grid", "depth") == spread
    assert contents.find(run, "grid", "spread/depth") == spread
    assert contents.find(run, "grid", "alone") is None
    assert contents.find(run, "table", "exact") is None
