"""Users' own files, through the whole of `isostasy run`."""

import os
import sys

import pandas as pd
import pytest
import xarray as xr
from commands import run
from conftest import MISTAKABLE, SAMPLES
from inputs import rows
from shared_runs import COARSE_RUN

from benchmarks.problems import red_field
from isostasy import MARS, InputError
from isostasy.cli import main
from isostasy.pipeline import config, settings
from maintenance.in_process import failures, make, warnings


@pytest.fixture
def without_snakemake(monkeypatch):
    """Keep `isostasy run` from replacing this process with Snakemake."""
    monkeypatch.setattr("os.execv", lambda *_: pytest.fail("Snakemake was started"))


@pytest.mark.slow
def test_no_command_removes_a_file_in_downloads(tmp_path, monkeypatch):
    """The file is not the pinned one, so each run fails after Snakemake has cleared the rule's outputs."""
    file = tmp_path / "downloads/DTM2006.mat"
    file.parent.mkdir()
    file.write_text("mine")
    os.utime(file, (0, 0))
    monkeypatch.delenv("ISOSTASY_DATA", raising=False)
    for forceall in (False, True):
        errors = failures(tmp_path, "downloads/DTM2006.mat", forceall=forceall)
        assert "left as it is" in errors
    links = tmp_path / "results/default/downloads"
    links.mkdir(exist_ok=True)
    (links / "DTM2006.mat").symlink_to(file)
    run(tmp_path, "--delete-all-output", config={"inputs": {"relief": "dtm2006"}})
    assert (file.read_text(), list(links.iterdir())) == ("mine", [])


@pytest.mark.slow
def test_a_turned_relief_stops_the_run_before_the_long_jobs(tmp_path):
    turned = {
        "degree": 30,
        "inputs": {"relief": str(SAMPLES / "relief_5deg_lon_mislabelled.nc")},
    }
    errors = failures(tmp_path, "stripping", config=turned)
    assert "if the relief were turned by 180°" in errors
    assert not list(tmp_path.glob("results/default/stripping/*"))


@pytest.mark.slow
def test_a_thickness_grid_is_referred_to_sea_level_and_a_table_stays_picks(coarse_copy):
    references = {
        "tibet": {"path": str(SAMPLES / "thickness_tibet.nc"), "datum": "surface"},
        "alps": {"path": str(SAMPLES / "moho_outline.xyz"), "datum": "sea_level"},
    }
    planned = settings.load(overrides={"references": references}).reference_files
    assert [planned[name].rpartition("/")[2] for name in references] == [
        "tibet.nc",
        "alps.csv",
    ]
    folder = coarse_copy / "results/default/references"
    targets = (
        f"results/default/references/{name}" for name in ("tibet.nc", "alps.csv")
    )
    make(coarse_copy, *targets, config=COARSE_RUN | {"references": references})
    assert float(
        xr.load_dataset(folder / "tibet.nc")["moho_depth"].mean()
    ) == pytest.approx(65, abs=0.3)
    assert len(pd.read_csv(folder / "alps.csv")) == 27


def test_aliases_without_bound_are_refused(tmp_path, without_snakemake, capsys):
    assert main(["run", "--configfile", str(SAMPLES / "config_aliases.yaml")]) == 1
    assert "aliases expand" in capsys.readouterr().err
    (tmp_path / "loop.yaml").write_text("region: &a [*a]")
    with pytest.raises(InputError, match="aliases expand"):
        config.read(tmp_path / "loop.yaml")


@pytest.mark.slow
def test_braces_in_a_name_are_no_wildcard_and_a_pick_above_the_sea_floor_is_skipped(
    coarse_copy,
):
    file = coarse_copy / "picks {v2}.csv"
    file.write_text((MISTAKABLE / file.name).read_text())
    target = "results/default/references/mine.csv"
    references = {"mine": {"path": file.name, "datum": "sea_level"}}
    make(coarse_copy, target, config=COARSE_RUN | {"references": references})
    assert pd.read_csv(coarse_copy / target)["depth_km"].tolist() == [70, 62, 41]

    file.write_text(file.read_text() + "160,30,4\n")
    make(coarse_copy, target)
    assert "all 1 skipped rows" in warnings(coarse_copy)
    assert len(pd.read_csv(coarse_copy / target)) == 3
    skipped = coarse_copy / "results/default/references/skipped/mine.csv"
    assert "5,lies above the sea floor" in skipped.read_text()


@pytest.mark.slow
def test_a_body_as_flat_as_vesta_is_told_the_limit(tmp_path):
    body = {"radius_km": 262, "gm": 1.72882e10, "rotation": 3.267e-4}
    inputs = {
        "gravity": str(MISTAKABLE / "flat_body_gravity.txt"),
        "relief": str(MISTAKABLE / "flat_body.nc"),
    }
    said = run(
        tmp_path,
        "moho",
        "-k",
        config={"body": body, "degree": 8, "inputs": inputs},
        check=False,
    )
    assert "by 15% of its radius. The limit is 10%" in said
    assert said.count("Error") == 1


@pytest.mark.slow
def test_heights_above_the_geoid_stop_a_run_that_the_shape_passes(tmp_path):
    """A made-up planet with Mars' flattening and rotation."""
    potential, heights = red_field(8, 2e-5, 1), red_field(8, 900, 1)
    potential[:, 1], potential[0, 0, 0], potential[0, 2, 0] = 0, 1, -8.75e-4
    (tmp_path / "gravity.txt").write_text(
        f"{MARS.radius} {MARS.gm} 8\n{rows(potential)}"
    )
    own = {"gravity": "gravity.txt", "relief": {"path": "relief.txt", "units": "m"}}
    config = {
        "body": "mars",
        "degree": 8,
        "inputs": own,
        "planet": {"density_degrees": None},
    }
    heights[0, 2, 0] = -700  # m; the geoid has nearly all of the flattening
    (tmp_path / "relief.txt").write_text(rows(heights))
    assert "heights above the geoid" in failures(tmp_path, "moho", config=config)
    assert not list(tmp_path.glob("results/default/moho/*.nc"))

    heights[0, 2, 0] = -5970
    (tmp_path / "relief.txt").write_text(rows(heights))
    make(tmp_path, "agreement")
    assert "heights above the geoid" not in warnings(tmp_path)


@pytest.mark.slow
def test_an_unwritable_home_names_the_variable_that_mends_it(tmp_path):
    (tmp_path / "home").write_text("a file, in which no folder can be made")
    env = {
        key: value for key, value in os.environ.items() if key != "XDG_CACHE_HOME"
    } | {"HOME": f"{tmp_path}/home"}
    assert "XDG_CACHE_HOME" in run(tmp_path, "crust2", env=env, check=False)
    run(tmp_path, "crust2", env=env | {"XDG_CACHE_HOME": str(tmp_path / "cache")})


def test_the_slurm_profile_without_its_plugin_says_what_to_install(
    without_snakemake, monkeypatch, capsys
):
    monkeypatch.setitem(sys.modules, "snakemake_executor_plugin_slurm", None)
    assert main(["run", "--profile", "envs/profiles/slurm"]) == 1
    assert "pip install snakemake-executor-plugin-slurm" in capsys.readouterr().err
