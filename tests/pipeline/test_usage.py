"""What each job is given, and that mypy checks what it asks for."""

import subprocess
import sys

import pytest
from conftest import ROOT

from isostasy.moho import exact
from isostasy.pipeline import artifacts, job, settings, usage
from isostasy.pipeline.models import exact_problem
from isostasy.pipeline.plan import Plan

SWITCHES = "stripping.topography stripping.bathymetry stripping.ice"
OPTIONS = (
    "sediments",
    "crystalline",
    "low_degrees",
    "low_degree_limit",
    "filter_kind",
    "min_crust_km",
    "geometry",
    "bounds",
)
EXACT = " ".join([SWITCHES, *(f"exact.{name}" for name in (*exact.SCALARS, *OPTIONS))])
SCRIPTS = sorted(path.stem for path in (ROOT / "scripts").glob("*.py"))


@pytest.mark.parametrize(
    ("script", "keys"),
    [
        ("crust1", "inputs.crust1"),
        ("relief", "inputs.relief inputs.ice working_rows"),
        ("potentials", "degree density.crust density.ice seawater_density stripping.tolerance"),
        ("corrections", f"{SWITCHES} stripping.sediments vmm.geometry output_rows"),
        ("exact_fit", f"{EXACT} exact.calibration exact.block_deg region seed"),
        ("combined", f"{EXACT} seed"),
        ("withheld", f"{EXACT} exact.calibration region seed"),
        ("sjoberg", ""),
        ("figures_moritz", "figures.pdf"),
    ],
)
def test_a_job_gets_the_settings_that_it_reads_and_no_others(script, keys):
    assert usage.of(usage.script(script)).settings - {"body"} == set(keys.split())


def test_every_setting_is_read_and_everything_that_is_read_is_declared():
    plan = Plan(settings.load(overrides={"inputs": {"picks": "alaska"}}))
    read = set()
    for script in SCRIPTS:
        assert plan.job(script)["types"].keys() <= artifacts.Artifacts.__annotations__.keys()
        read |= usage.of(usage.script(script)).settings
    sections = {name: value for name, value in plan.settings.plain.items() if isinstance(value, dict)}
    keys = {
        f"{name}.{key}"
        for name in sections.keys() - {"references", "sweeps", "fused", "period"}
        for key in sections[name]
    }
    # These three act through a derived value, or through the plan.
    assert keys - read == {"stripping.seawater", "inputs.picks", "combined.blocks_deg"}
    assert list(exact_problem.choices(plan.settings)) == list(exact.SCALARS)


def test_a_setting_that_was_not_given_is_an_error():
    given = job.typed({"density": {"crust": 2670}})
    assert given.density.crust == 2670
    with pytest.raises(AttributeError, match="not given 'ice'"):
        _ = given.density.ice


def test_the_code_hash_follows_imports_and_templates_but_not_types():
    def files(script):
        return {"/".join(file.parts[-2:]) for file in usage.library_files(usage.script(script))}

    assert {"field/forward.py", "field/series.py", "numerics/harmonics.py", "moho/near_zone.py"} <= files("vmm")
    assert not files("vmm") & {"pipeline/schema.py", "pipeline/artifacts.py", "moho/exact.py", "rummel/section.html"}
    assert {"reporting/report.html", "rummel/section.html"} <= files("report")


def test_mypy_catches_a_misspelt_name_and_a_wrong_type(tmp_path):
    slips = [
        "job.settings.exact.ensembel",
        "job.settings.densty",
        "job.inputs.releif",
        "job.inputs.relief.surfce",
        "job.outputs.depth = job.inputs.depths",
        "job.outputs.exact = job.inputs.vmm",
    ]
    lines = ["from isostasy.pipeline.job import Job", "job = Job(globals())", "job.inputs.relief.surface", *slips]
    (tmp_path / "slips.py").write_text("\n".join(lines))
    done = subprocess.run(
        [sys.executable, "-m", "mypy", tmp_path / "slips.py"], cwd=ROOT, capture_output=True, text=True
    )
    assert [int(line.split(":")[1]) for line in done.stdout.splitlines() if ": error:" in line] == [4, 5, 6, 7, 8, 9]
