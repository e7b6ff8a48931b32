"""What the workflow asks of Snakemake beyond its public interface still gets the right answer."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from isostasy.pipeline import internals

pytestmark = pytest.mark.slow

LONG = "folder/" + "".join(map(str, range(110))) + ".txt"
SNAKEFILE = f"""
import json
from isostasy.pipeline import internals

rule files:
    input: "one.txt", "{LONG}"

rule make:
    output: touch("{{name,.+}}.txt")

files, values = internals.command_line_config(workflow)
with open("answers.json", "w") as file:
    json.dump(
        [
            internals.is_module(workflow),
            internals.is_cluster_job(workflow),
            [path.name for path in files],
            values,
            sorted(internals.output_patterns(workflow)),
        ],
        file,
    )
"""


def answers(folder, *arguments):
    (folder / "Snakefile").write_text(SNAKEFILE)
    subprocess.run(
        [sys.executable, "-m", "snakemake", "-c1", *arguments],
        cwd=folder,
        check=True,
        capture_output=True,
    )
    return json.loads((folder / "answers.json").read_text())


def test_the_command_line_the_outputs_and_their_records(tmp_path, monkeypatch):
    (tmp_path / "mine.yaml").write_text("a: 1")
    found = answers(tmp_path, "--configfile", "mine.yaml", "--config", "bee=2")
    assert found == [False, False, ["mine.yaml"], {"bee": 2}, ["*.txt"]]
    monkeypatch.chdir(tmp_path)
    for output in map(Path, ("one.txt", LONG)):
        assert internals.recorded_time(output) == pytest.approx(
            output.stat().st_mtime, abs=1e-3, rel=0
        )
    assert internals.recorded_time(Path("mine.yaml")) is None


def test_a_module_and_a_job_on_a_cluster_know_themselves(tmp_path):
    (tmp_path / "parent.smk").write_text(
        'module inner:\n    snakefile: "Snakefile"\nuse rule * from inner\n'
    )
    assert answers(tmp_path, "--snakefile=parent.smk", "--dry-run")[:2] == [True, False]
    assert answers(tmp_path, "--mode=remote", "--dry-run")[:2] == [False, True]
