"""What the command line hands to Snakemake, and what it says of a bad argument."""

import os

import pytest
from conftest import ROOT

from isostasy import cli


@pytest.fixture
def snakemake_arguments(tmp_path, monkeypatch):
    """The arguments with which `isostasy run` would have become Snakemake."""
    arguments = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "execv", lambda _, command: arguments.extend(command))
    return arguments


@pytest.mark.parametrize(
    ("option", "shipped"),
    [("--configfile", "examples/moon.yaml"), ("--profile", "profiles/default")],
)
def test_a_shipped_file_is_found_after_an_equals_sign(
    snakemake_arguments, option, shipped
):
    cli.main(["run", f"{option}={shipped}", "--cores=1"])
    assert snakemake_arguments[-2:] == [f"{option}={ROOT / shipped}", "--cores=1"]


def test_a_damaged_config_is_refused_after_an_equals_sign(
    snakemake_arguments, tmp_path, capsys
):
    (tmp_path / "mine.yaml").write_text("degree: [90\n")
    assert cli.main(["run", "--configfile=mine.yaml"]) == 1
    assert capsys.readouterr().err.startswith("Error: mine.yaml: while parsing")
    assert not snakemake_arguments


@pytest.mark.parametrize(
    ("option", "value", "expected"),
    [
        (
            "--columns",
            "lon=1,depth",
            "expected ROLE=COLUMN, such as lon=1, not 'depth'",
        ),
        ("--height-km", "top", "expected a number or surface, not 'top'"),
    ],
)
def test_inspect_says_what_an_option_takes(option, value, expected, capsys):
    with pytest.raises(SystemExit):
        cli.main(["inspect", "grid.nc", option, value])
    assert expected in capsys.readouterr().err
