"""Users' own files, through the whole of `isostasy run`."""

import os

import pandas as pd
import pytest
import xarray as xr
from conftest import SAMPLES, run, snakemake

from isostasy import InputError
from isostasy.pipeline import config, settings


def test_no_command_removes_a_file_in_downloads(tmp_path):
    """The file is not the pinned one, so each run fails after Snakemake has cleared the rule's outputs."""
    file = tmp_path / "downloads/DTM2006.mat"
    file.parent.mkdir()
    file.write_text("mine")
    os.utime(file, (0, 0))
    env = {key: value for key, value in os.environ.items() if key != "ISOSTASY_DATA"}
    for flags in ([], ["--forceall"]):
        assert "left as it is" in run(tmp_path, "downloads/DTM2006.mat", *flags, check=False, env=env)
    links = tmp_path / "results/default/downloads"
    links.mkdir(exist_ok=True)
    (links / "DTM2006.mat").symlink_to(file)
    run(tmp_path, "--delete-all-output", config={"inputs": {"relief": "dtm2006"}}, env=env)
    assert (file.read_text(), list(links.iterdir())) == ("mine", [])


def test_a_turned_relief_stops_the_run_before_the_long_jobs(tmp_path):
    turned = {"degree": 30, "inputs": {"relief": str(SAMPLES / "relief_5deg_lon_mislabelled.nc")}}
    assert "if the relief were turned by 180°" in run(tmp_path, "stripping", "--keep-going", config=turned, check=False)
    assert not list(tmp_path.glob("results/default/stripping/*"))


def test_a_thickness_grid_is_referred_to_sea_level_and_a_table_stays_picks(tmp_path):
    references = {
        "tibet": {"path": str(SAMPLES / "thickness_tibet.nc"), "datum": "surface"},
        "alps": {"path": str(SAMPLES / "moho_outline.xyz"), "datum": "sea_level"},
    }
    planned = settings.load(overrides={"references": references}).reference_files
    assert [planned[name].rpartition("/")[2] for name in references] == ["tibet.nc", "alps.csv"]
    folder = tmp_path / "results/default/references"
    targets = (f"results/default/references/{name}" for name in ("tibet.nc", "alps.csv"))
    snakemake(tmp_path, *targets, config={"degree": 30, "references": references})
    assert float(xr.load_dataset(folder / "tibet.nc")["moho_depth"].mean()) == pytest.approx(65, abs=0.3)
    assert len(pd.read_csv(folder / "alps.csv")) == 27


def test_aliases_without_bound_are_refused(tmp_path):
    assert "aliases expand" in run(tmp_path, "--configfile", SAMPLES / "config_aliases.yaml", check=False)
    (tmp_path / "loop.yaml").write_text("region: &a [*a]")
    with pytest.raises(InputError, match="aliases expand"):
        config.read(tmp_path / "loop.yaml")
