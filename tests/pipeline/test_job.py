"""What a job is given, how it behaves as a process, and that mypy checks what it asks for."""

import json
import signal
import subprocess
import sys
import textwrap

import pytest
import xarray as xr
from commands import checkout, run
from conftest import ROOT

from isostasy.moho import nonlinear
from isostasy.pipeline import job, settings
from isostasy.pipeline.models import exact
from isostasy.pipeline.plan import Plan
from maintenance.in_process import dry_run, failures, make, warnings


def test_a_job_is_given_what_its_rule_names_and_the_body():
    picked = Plan(settings.load()).settings_for(
        "density.crust", "airy", "inputs.crust1"
    )({})
    assert picked["values"].keys() == {"body", "density", "airy", "inputs"}
    assert picked["files"].keys() == {"inputs.crust1"}
    given = job.typed(picked["values"])
    assert (given.density.crust, given.airy.terms, given.body.name) == (
        2670,
        2,
        "the Earth",
    )
    with pytest.raises(AttributeError, match="not given 'ice'"):
        _ = given.density.ice
    with pytest.raises(AttributeError, match="not given 'relief'"):
        _ = job.lazily_loaded({}).relief


def test_every_parameter_of_the_inversion_is_a_setting():
    assert list(exact.choices(settings.load())) == list(nonlinear.PARAMETERS)


@pytest.mark.slow
def test_mypy_catches_a_misspelt_name_and_a_wrong_type(tmp_path):
    slips = [
        "job.settings.exact.ensembel",
        "job.settings.densty",
        "job.inputs.releif",
        "job.inputs.relief.surfce",
        "job.outputs.depth = job.inputs.depths",
        "job.outputs.exact = job.inputs.vmm",
    ]
    lines = [
        "from isostasy.pipeline.job import Job",
        "job = Job(globals())",
        "job.inputs.relief.surface",
        *slips,
    ]
    (tmp_path / "slips.py").write_text("\n".join(lines))
    done = subprocess.run(
        [sys.executable, "-m", "mypy", tmp_path / "slips.py"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert [
        int(line.split(":")[1])
        for line in done.stdout.splitlines()
        if ": error:" in line
    ] == [4, 5, 6, 7, 8, 9]


def with_script(folder, name, addition):
    """The environment of a copy of the workflow in which one script does more."""
    env = checkout(folder / "checkout")
    with open(folder / f"checkout/scripts/{name}.py", "a") as script:
        script.write(textwrap.dedent(addition))
    return env


@pytest.mark.slow
def test_a_job_is_an_ordinary_process(tmp_path):
    code = """
        import sys, tempfile
        print("scratch is", tempfile.gettempdir())
        sys.exit(0)
    """
    (tmp_path / "scratch").mkdir()
    options = ["--default-resources", f"tmpdir={tmp_path / 'scratch'}"]
    output = run(
        tmp_path, "crust2", *options, env=with_script(tmp_path, "crust2", code)
    )
    assert f"scratch is {tmp_path / 'scratch'}" in output


def failures_of_the_copy(folder, target):
    return failures(folder, target, snakefile=folder / "checkout/Snakefile")


@pytest.mark.slow
def test_a_job_that_reads_an_undeclared_setting_fails_and_names_it(tmp_path):
    with_script(tmp_path, "crust2", "job.settings.degree")
    assert "not given 'degree'" in failures_of_the_copy(tmp_path, "crust2")
    assert not (tmp_path / "results/default/inputs/crust2.nc").exists()


@pytest.mark.slow
def test_a_warning_names_a_file_only_while_it_is_read(tmp_path):
    code = """
        import warnings
        from isostasy.files.readers.parsing import streams
        with streams.open_binary(job.source()[0], "CNtype2.txt"):
            warnings.warn("is odd")
        warnings.warn("the result is odd")
    """
    with_script(tmp_path, "crust2", code)
    make(tmp_path, "crust2", snakefile=tmp_path / "checkout/Snakefile")
    reading, afterwards = warnings(tmp_path).splitlines()
    assert reading.endswith("crust2.0.tar.xz: is odd")
    assert afterwards == "Warning (crust2): the result is odd"


@pytest.mark.slow
def test_a_killed_job_says_so_and_a_retry_asks_for_more(tmp_path):
    code = f"""
        import os
        if snakemake.resources.mem_mb < 1000:
            os.kill(os.getpid(), {signal.SIGKILL.value})
    """
    env = with_script(tmp_path, "crust2", code)
    last = run(tmp_path, "crust2", env=env, check=False).splitlines()[-1]
    assert last.startswith(
        "Error: crust2 was killed, most likely for lack of memory. It had asked for 300 MB"
    )
    assert "--retries 2" in last
    assert "Error" not in run(tmp_path, "crust2", "--retries", "2", env=env)
    assert (
        (tmp_path / "results/default/logs/crust2.log")
        .read_text()
        .startswith("crust2 asks for 1200 MB")
    )


@pytest.mark.slow
def test_a_job_whose_allocation_fails_says_so(tmp_path):
    with_script(tmp_path, "crust2", "bytearray(2**60)")
    errors = failures_of_the_copy(tmp_path, "crust2")
    assert errors.startswith("Error: crust2 ran out of memory")


@pytest.mark.slow
def test_a_script_runs_alone_under_a_debugger_and_its_result_is_not_trusted(tmp_path):
    def alone(*arguments, keys=""):
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(
            command, cwd=tmp_path, input=keys, capture_output=True, text=True
        )

    script, result = (
        ROOT / "scripts/crust2.py",
        tmp_path / "results/default/inputs/crust2.nc",
    )
    assert "does not describe a job" in alone(script).stderr
    make(tmp_path, "crust2")
    made = result.read_bytes()
    result.unlink()
    assert alone(script).returncode == 0
    assert result.read_bytes() == made

    last_line = len(script.read_text().splitlines())
    keys = f"until {last_line}\np job.settings.inputs.crust2.path\nquit\n"
    assert (
        "'crust2.0'"
        in alone(
            "-m", "pdb", script, "results/default/logs/crust2.json", keys=keys
        ).stdout
    )
    assert dry_run(tmp_path, "crust2").rules == {"crust2"}


@pytest.mark.slow
def test_a_stage_that_never_mentions_the_body_is_labelled_with_it(tmp_path):
    assert "body" not in (ROOT / "scripts/crust_density.py").read_text().split('"""')[2]
    make(tmp_path, "crust_density", config={"body": "moon", "degree": 10})
    result = xr.load_dataset(tmp_path / "results/default/inputs/crust_density.nc")
    assert result["crs"].attrs["semi_major_axis"] == 1737151
    assert json.loads(result.attrs["settings"])["body"]["name"] == "the Moon"
