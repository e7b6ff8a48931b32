"""Users' own files, through the whole of `isostasy run`."""

import os
import sys

import pandas as pd
import pytest
import xarray as xr
from conftest import MISTAKABLE, SAMPLES, run, snakemake
from inputs import rows

from benchmarks.problems import red_field
from isostasy import MARS, InputError
from isostasy.cli import main
from isostasy.pipeline import config, settings


def test_no_command_removes_a_file_in_downloads(tmp_path):
    """The file is not the pinned one, so each run fails after Snakemake has cleared the rule's outputs."""
    file = tmp_path / "downloads/DTM2006.mat"
    file.parent.mkdir()
    file.write_text("mine")
    os.utime(file, (0, 0))
    env = {key: value for key, value in os.environ.items() if key != "ISOSTASY_DATA"}
    for flags in ([], ["--forceall"]):
        assert "left as it is" in run(
            tmp_path, "downloads/DTM2006.mat", *flags, check=False, env=env
        )
    links = tmp_path / "results/default/downloads"
    links.mkdir(exist_ok=True)
    (links / "DTM2006.mat").symlink_to(file)
    run(
        tmp_path,
        "--delete-all-output",
        config={"inputs": {"relief": "dtm2006"}},
        env=env,
    )
    assert (file.read_text(), list(links.iterdir())) == ("mine", [])


def test_a_turned_relief_stops_the_run_before_the_long_jobs(tmp_path):
    turned = {
        "degree": 30,
        "inputs": {"relief": str(SAMPLES / "relief_5deg_lon_mislabelled.nc")},
    }
    assert "if the relief were turned by 180°" in run(
        tmp_path, "stripping", "--keep-going", config=turned, check=False
    )
    assert not list(tmp_path.glob("results/default/stripping/*"))


def test_a_thickness_grid_is_referred_to_sea_level_and_a_table_stays_picks(tmp_path):
    references = {
        "tibet": {"path": str(SAMPLES / "thickness_tibet.nc"), "datum": "surface"},
        "alps": {"path": str(SAMPLES / "moho_outline.xyz"), "datum": "sea_level"},
    }
    planned = settings.load(overrides={"references": references}).reference_files
    assert [planned[name].rpartition("/")[2] for name in references] == [
        "tibet.nc",
        "alps.csv",
    ]
    folder = tmp_path / "results/default/references"
    targets = (
        f"results/default/references/{name}" for name in ("tibet.nc", "alps.csv")
    )
    snakemake(tmp_path, *targets, config={"degree": 30, "references": references})
    assert float(
        xr.load_dataset(folder / "tibet.nc")["moho_depth"].mean()
    ) == pytest.approx(65, abs=0.3)
    assert len(pd.read_csv(folder / "alps.csv")) == 27


def test_aliases_without_bound_are_refused(tmp_path):
    assert "aliases expand" in run(
        tmp_path, "--configfile", SAMPLES / "config_aliases.yaml", check=False
    )
    (tmp_path / "loop.yaml").write_text("region: &a [*a]")
    with pytest.raises(InputError, match="aliases expand"):
        config.read(tmp_path / "loop.yaml")


def test_braces_in_a_name_are_no_wildcard_and_a_pick_above_the_sea_floor_is_skipped(
    tmp_path,
):
    file = tmp_path / "picks {v2}.csv"
    file.write_text((MISTAKABLE / file.name).read_text())
    target = "results/default/references/mine.csv"
    run(
        tmp_path,
        target,
        config={
            "degree": 30,
            "references": {"mine": {"path": file.name, "datum": "sea_level"}},
        },
    )
    assert pd.read_csv(tmp_path / target)["depth_km"].tolist() == [70, 62, 41]
    file.write_text(file.read_text() + "160,30,4\n")
    assert "all 1 skipped rows" in run(tmp_path, target)
    assert len(pd.read_csv(tmp_path / target)) == 3
    assert (
        "5,lies above the sea floor"
        in (tmp_path / "results/default/references/skipped/mine.csv").read_text()
    )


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
    for flattening, passes in ((-700, False), (-5970, True)):
        heights[0, 2, 0] = flattening
        (tmp_path / "relief.txt").write_text(rows(heights))
        said = run(
            tmp_path, "moho" if not passes else "agreement", config=config, check=passes
        )
        assert ("heights above the geoid" in said) != passes
        assert not list(tmp_path.glob("results/default/moho/*.nc"))


def test_an_unwritable_home_names_the_variable_that_mends_it(tmp_path):
    (tmp_path / "home").write_text("a file, in which no folder can be made")
    env = {
        key: value for key, value in os.environ.items() if key != "XDG_CACHE_HOME"
    } | {"HOME": f"{tmp_path}/home"}
    assert "XDG_CACHE_HOME" in run(tmp_path, "crust2", env=env, check=False)
    run(tmp_path, "crust2", env=env | {"XDG_CACHE_HOME": str(tmp_path / "cache")})


def test_the_slurm_profile_without_its_plugin_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "snakemake_executor_plugin_slurm", None)
    monkeypatch.setattr("os.execv", lambda *_: pytest.fail("Snakemake was started"))
    assert main(["run", "--profile", "envs/profiles/slurm"]) == 1
    assert "pip install snakemake-executor-plugin-slurm" in capsys.readouterr().err
