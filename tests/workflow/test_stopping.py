"""What a run says when it is told to stop, or may not write its results."""

import os
import shutil
import signal
import subprocess
import time

import pytest
from commands import checkout, command

import isostasy
from maintenance.in_process import make

pytestmark = pytest.mark.slow

# The job says which process it is, and then waits in the middle of reading a sound file.
WAIT_WHILE_READING = """
import os, pathlib, time
from isostasy.files.readers.parsing import streams
with streams.open_binary(job.source()[0], "CNtype2.txt"):
    pathlib.Path("job").write_text(str(os.getpid()))
    while pathlib.Path("job").exists():
        time.sleep(0.02)
"""


@pytest.mark.parametrize("receiver", ["the job", "Snakemake"])
def test_sigterm_blames_no_file_and_says_how_to_resume(tmp_path, receiver):
    env = checkout(tmp_path / "checkout")
    with open(tmp_path / "checkout/scripts/crust2.py", "a") as script:
        script.write(WAIT_WHILE_READING)
    job = tmp_path / "job"

    with subprocess.Popen(
        command("run", "crust2"),
        cwd=tmp_path,
        env=env,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            while not (job.exists() and job.read_text()):
                assert process.poll() is None
                time.sleep(0.02)
            if receiver == "the job":
                os.kill(int(job.read_text()), signal.SIGTERM)
            else:
                process.terminate()
                time.sleep(0.5)  # Snakemake notices, and then waits for the job
        finally:
            job.unlink(missing_ok=True)
        said = process.stderr.read()

    assert process.returncode
    assert "damaged" not in said
    assert "told to stop" in said
    assert said.endswith("the same command resumes the run\n")


def without_roots_rights(arguments):
    """Return a command that the permissions of files bind, even if root starts it."""
    if os.geteuid() != 0:
        return arguments
    drop = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    if not shutil.which("setpriv") or subprocess.run([*drop, "true"]).returncode:
        pytest.skip("needs setpriv, or another user than root")
    return [*drop, *arguments]


@pytest.mark.parametrize(
    "read_only",
    [
        ".snakemake",
        "results/default/.lock",
        "results/default/inputs",
        "results/default/inputs/crust2.nc",
    ],
)
def test_what_cannot_be_written_is_named_in_one_line(coarse_copy, read_only):
    result = coarse_copy / "results/default/inputs/crust2.nc"
    before = result.read_bytes()
    (coarse_copy / read_only).chmod(0o555)
    done = subprocess.run(
        without_roots_rights(command("run", "crust2", "--force")),
        cwd=coarse_copy,
        capture_output=True,
        text=True,
    )
    (coarse_copy / read_only).chmod(0o755)

    assert done.returncode
    assert "Traceback" not in done.stderr
    last = done.stderr.splitlines()[-1]
    assert last.startswith("Error: ")
    assert read_only.removesuffix("/.lock") in last
    assert result.read_bytes() == before


def test_a_failure_before_any_job_is_not_blamed_on_the_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make(tmp_path, "crust2")
    (tmp_path / "results/default/.lock").mkdir()
    with pytest.raises(isostasy.WorkflowError, match="cannot be written"):
        isostasy.run(targets="crust1")
    with pytest.raises(isostasy.InputError, match="does not change the vmm model"):
        isostasy.run({"sweeps.s": {"grid": {"pratt.depth_km": [90]}}})
