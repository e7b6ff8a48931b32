"""What the workflow asks of Snakemake beyond its public interface still gets the right answer."""

import json
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

SNAKEFILE = """
import json
from isostasy.pipeline import internals

rule files:
    output: touch("one.txt")

files, values = internals.command_line_config(workflow)
with open("answers.json", "w") as file:
    json.dump(
        [
            internals.is_module(workflow),
            internals.is_cluster_job(workflow),
            [path.name for path in files],
            values,
            internals.is_imported(workflow, "files"),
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


def test_the_command_line_is_known(tmp_path):
    (tmp_path / "mine.yaml").write_text("a: 1")
    found = answers(tmp_path, "--configfile", "mine.yaml", "--config", "bee=2")
    assert found == [False, False, ["mine.yaml"], {"bee": 2}, True]


def test_a_module_and_a_job_on_a_cluster_know_themselves(tmp_path):
    (tmp_path / "parent.smk").write_text(
        'module inner:\n    snakefile: "Snakefile"\nuse rule * from inner\n'
    )
    assert answers(tmp_path, "--snakefile=parent.smk", "--dry-run")[:2] == [True, False]
    assert answers(tmp_path, "--mode=remote", "--dry-run")[:2] == [False, True]
