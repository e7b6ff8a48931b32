from types import SimpleNamespace

import jsonschema
import netCDF4
import pytest
import yaml
from conftest import ROOT
from inputs import gfc, write

from isostasy import InputError, cli
from isostasy.pipeline import config, settings
from isostasy.pipeline.models import seismic
from isostasy.pipeline.plan import Plan
from isostasy.pipeline.resources import Requests
from isostasy.pipeline.sweeps import members


def load(text):
    """Check an overlay as the workflow does before it reads its rules."""
    chosen = settings.load(overrides=yaml.safe_load(text))
    for name in chosen.sweeps:
        members.expand(name, chosen)


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ("degre: 90", "degre: unknown key; did you mean 'degree'"),
        (
            "vmm: {density_contrst: 400}",
            "vmm.density_contrst: unknown key; did you mean 'density_contrast'",
        ),
        ("density_contrast: 400", "did you mean 'vmm.density_contrast'"),
        (
            "inputs: {relief: {path: etopo1, unit: m}}",
            "inputs.relief.unit: unknown key; did you mean 'units'",
        ),
        ("vmm: {solver: second_ordr}", "vmm.solver: .*did you mean 'second_order'"),
        (
            "density: {crust: 2.67}",
            "density.crust: expected a number from 2000 to 3300 kg/m³, not 2.67 .*not g/cm³",
        ),
        (
            "density: {mantle: 2600}",
            "density.mantle: .*denser than density.crust: expected 2720 to 4000",
        ),
        ("degree: 361", "degree: expected 8 to 360, the degree of inputs.gravity"),
        ("degree: 90.5", "degree: expected a whole number"),
        ("degree: true", "degree: expected a whole number"),
        ("airy: {depth_km: 30e3}", "airy.depth_km: expected a number from 5 to 200 km"),
        ("airy: 3", "airy: expected a block"),
        ("run: ../elsewhere", "run: a name may hold only"),
        ("grid_step_deg: 0.7", "does not divide 180"),
        ("region: [0, 10, 50, 40]", "region: expected"),
        (
            "inputs: {gravity: egm2080}",
            "inputs.gravity: 'egm2080' is not a file.*did you mean 'egm2008'",
        ),
        ("inputs: {picks: README.md}", "inputs.picks: say where the depths count from"),
        ("references: {crust1: alaska}", "name is taken"),
        ("references: {a: {path: README.md, sheet: x}}", "picks need a datum"),
        (
            "sweeps: {s: {grid: {vmm.density_contrst: [1]}}}",
            "sweeps.s: .*did you mean 'vmm.density_contrast'",
        ),
        (
            "sweeps: {s: {grid: {vmm.density_contrast: [400, 0.4]}}}",
            "sweeps.s: vmm.density_contrast: expected",
        ),
        ("sweeps: {s: {grid: {degree: 90}}}", "expected a list of values"),
        (
            "sweeps: {s: {grid: {degree: [90]}, reference: crust3}}",
            "sweeps.s.reference",
        ),
        ("exact: {calibration: alaksa}", "exact.calibration: .*did you mean 'alaska'"),
        (
            "period: {rummel_gravity: osu81}",
            "period.rummel_gravity: 'osu81' is not a file",
        ),
        ("fused: {crust1: {smoothing_deg: 50}}", "fused.crust1.smoothing_deg"),
        ("fused: {alaska: {sigma_km: 3}}", "fused.alaska: is not a grid"),
        ("exact: {tomography_km: [200, 80]}", "exact.tomography_km: expected"),
        ("sweeps: {s: {model: exact}}", "exactly one of"),
    ],
)
def test_bad_settings_name_the_key_and_the_remedy(monkeypatch, overlay, message):
    monkeypatch.chdir(ROOT)
    with pytest.raises(InputError, match=message):
        load(overlay)


def test_the_degree_of_a_users_model_is_checked_before_any_job(tmp_path):
    with pytest.raises(InputError, match="degree: expected 8 to 8"):
        load(f"inputs: {{gravity: {write(tmp_path, gfc())}}}")


def test_the_file_may_have_a_mark_crlf_and_bare_exponents_but_no_key_twice(tmp_path):
    loaded = settings.load(
        [
            write(
                tmp_path,
                "density:\r\n  crust: 28e2\r\nrun: 2024\r\n".encode("utf-8-sig"),
            )
        ]
    )
    assert (dict(loaded.density), loaded.run) == (
        {"crust": 2800, "mantle": 3270, "water": 1030, "ice": 917},
        "2024",
    )
    with pytest.raises(
        InputError, match="line 3: the key 'crust' was already given on line 2"
    ):
        settings.load([write(tmp_path, "density:\n  crust: 2700\n  crust: 2800\n")])


@pytest.mark.parametrize(
    "example", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda path: path.stem
)
def test_examples_are_valid(example):
    assert Plan(settings.load([example])).out == f"results/{example.stem}"
    jsonschema.validate(config.read(example), cli.schema.json_schema())


def test_init_writes_the_defaults_and_never_overwrites(tmp_path, capsys):
    path = tmp_path / "config.yaml"
    assert cli.main(["init", str(path)]) == 0
    assert settings.load([path]) == settings.load()
    text = path.read_text()
    uncommented = "\n".join(
        line.removeprefix("# ") for line in text[text.index("# degree") :].splitlines()
    )
    assert settings.load(overrides=yaml.safe_load(uncommented)) == settings.load()
    assert cli.main(["init", str(path)]) == 1
    assert "already exists" in capsys.readouterr().err


def test_the_period_never_asks_for_a_download():
    run = settings.load()
    assert run.period.tenzer_relief.path == "etopo1"
    assert (
        settings.load(
            overrides={"inputs": {"relief": "dtm2006"}}
        ).period.tenzer_relief.path
        == "dtm2006"
    )


def test_at_most_eight_parameters_are_fitted_by_default():
    assert list(dict(settings.load().exact).values()).count("fit") <= 8


def test_a_hypercube_fills_every_stratum_and_extends_without_moving():
    def contrasts(samples):
        text = "sweeps: {s: {latin_hypercube: {samples: N, ranges: {vmm.density_contrast: [300, 400]}}}}"
        return [
            point["vmm.density_contrast"]
            for point, _ in members.expand(
                "s",
                settings.load(
                    overrides=yaml.safe_load(text.replace("N", str(samples)))
                ),
            )
        ]

    assert sorted(int(value // 10) for value in contrasts(10)) == list(range(30, 40))
    assert contrasts([10, 5])[:10] == contrasts(10)


def test_the_example_sweep_has_a_thousand_members():
    chosen = settings.load([ROOT / "examples/sweep.yaml"])
    assert len(members.expand("exact_grid", chosen)) == 1000


def test_a_file_may_have_dotted_keys(tmp_path):
    loaded = settings.load(
        [write(tmp_path, "density.crust: 2800\ndensity: {ice: 900}")]
    )
    assert (loaded.density.crust, loaded.density.ice) == (2800, 900)


def test_resources_grow_with_degree_and_with_each_attempt():
    def requested(degree, attempt=1):
        inputs = {"gravity": "egm2008", "relief": "earth2014"}
        requests = Requests(
            Plan(
                settings.load(overrides={"degree": degree, "inputs": inputs})
            ).settings_of
        )
        memory, runtime = requests.memory(300, 4300), requests.runtime(1, 30)
        return (
            memory({}, [], attempt),
            runtime({}, attempt),
            requests.transform_threads({}),
        )

    for low, usual, high in zip(*map(requested, (30, 180, 2160)), strict=True):
        assert low == usual < high
    assert (requested(180), requested(180, attempt=3)) == ((500, 3, 1), (2000, 12, 1))


def test_memory_follows_the_size_of_the_inputs(tmp_path):
    """Reading a 2' grid was measured at 1010 MB in 16 bits and 1478 MB in 64."""
    relief, absent = str(tmp_path / "relief.nc"), str(tmp_path / "absent")
    memory = Requests(Plan(settings.load()).settings_of, {relief, absent}).memory(
        460, 2800
    )
    for kind, measured in (("i2", 1010), ("f8", 1478)):
        with netCDF4.Dataset(relief, "w") as file:
            file.createVariable(
                "z",
                kind,
                (file.createDimension("lat", 5400), file.createDimension("lon", 10800)),
            )
        assert 1.2 * measured < memory({}, [relief], 1) < 2 * measured
    assert memory({}, [absent], 1) < 800


def test_the_sphere_and_the_crust_are_warned_of_above_degree_180():
    def warned(text):
        return [
            warning.split()[0]
            for warning in settings.load(overrides=yaml.safe_load(text)).warnings
        ]

    assert warned("degree: 180") == []
    assert warned("degree: 181") == ["airy.geometry", "vmm.geometry", "the"]
    assert warned(
        "{degree: 360, airy: {geometry: ellipsoid}, exact: {geometry: sphere}}"
    )[:2] == [
        "vmm.geometry",
        "exact.geometry",
    ]


def test_windows_is_sent_to_wsl(monkeypatch, capsys):
    monkeypatch.setattr("sys.platform", "win32")
    monkeypatch.setattr(
        "os.execv", lambda *arguments: pytest.fail("Snakemake was started")
    )
    assert cli.main(["run"]) == 1
    assert "WSL" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("overlay", "width"), [({}, 0.5), ({"fused": {"crust1": {"year": 2013}}}, 0)]
)
def test_a_fused_grid_is_smoothed_only_where_its_entry_says_so(overlay, width):
    inputs = SimpleNamespace(fused_grids={"crust1": SimpleNamespace(moho_depth=None)})
    assert seismic.published(inputs, settings.load(overrides=overlay))["crust1"] == (
        None,
        None,
        2013,
        width,
    )
