import numpy as np
import pytest
from conftest import DATA

from benchmarks.problems import red_field
from isostasy import EARTH, read_gravity
from isostasy.body import G
from isostasy.field.gravity import Observed
from isostasy.field.stripping import Potentials, Switches
from isostasy.moho import refined
from isostasy.numerics import harmonics
from isostasy.papers import published
from isostasy.papers.rummel.period import scale_to_osu81
from isostasy.papers.tenzer import period

PUBLISHED = published.read_published(DATA / "published/published.csv")


@pytest.mark.parametrize(
    ("name", "c20", "least"),
    [
        ("EGM84.gfc.xz", -4.8416685e-4, 0.7),
        ("EGM96_to180.gfc.xz", -4.84165371736e-4, 0.9),
    ],
)
def test_the_older_models_follow_egm2008(egm2008, name, c20, least):
    model = read_gravity(DATA / name)
    assert (model.lmax, model.coefficients[0, 2, 0]) == (
        180,
        pytest.approx(c20, rel=1e-11),
    )
    correlation = harmonics.correlation(
        model.coefficients, harmonics.resize(egm2008.coefficients, 180)
    )
    assert correlation[3:10].min() > 0.99
    assert correlation[10:].mean() > least


def test_a_field_scaled_to_table_5_has_its_variances_and_keeps_its_pattern():
    field = Observed(red_field(60, 1e-5, 0), "", "", "unscaled")
    scaled = scale_to_osu81(
        field, PUBLISHED[PUBLISHED["table"] == "rummel_table_5"]
    ).disturbing
    variances = (1e5 * EARTH.gravity * (np.arange(61) - 1)) ** 2 * np.sum(
        scaled**2, axis=(0, 2)
    )
    assert variances[[15, 30, 50]] == pytest.approx([3.0, 2.5, 3.6])
    assert harmonics.correlation(scaled, field.disturbing)[2:] == pytest.approx(1)


def test_eq_16_lifts_the_moho_by_the_shell_that_has_the_mean_gravity():
    field = np.zeros((2, 3, 3))
    field[0, 0, 0] = 4 * np.pi * G * 500 * 7e3
    kept, dropped = (
        refined.Method(EARTH, 30e3, zero_degree=keep).solve(field, 500).coefficients
        for keep in (True, False)
    )
    assert (kept[0, 0, 0], dropped[0, 0, 0]) == pytest.approx((23e3, 30e3), abs=2)


def test_a_member_of_the_sweep_is_the_paper_run_with_its_readings():
    observed, *corrections = (
        red_field(12, size, seed) for seed, size in enumerate([1e-6, *[1e-5] * 9])
    )
    corrections[1][0, 0, 0] = 3e-4
    crust2 = 22 + harmonics.synthesise(red_field(12, 5, 11), 90)
    inputs = period.PeriodInputs(
        Observed(observed, "", "", "unscaled"),
        Potentials(*corrections),
        0 * crust2,
        crust2,
        2670,
        917,
        1030,
    )
    members = period.sweep(inputs, PUBLISHED)["tenzer_sweep"].frame
    chosen = members.set_index(list(members.columns[:7])).sort_index()
    stated, turned = (
        chosen.loc[
            "eq. 16, T0 = 30 km", "none", "density", "corrections too", 180, 425, order
        ]
        for order in ("as stated", "reversed")
    )
    method = refined.Method(EARTH, 30e3, zero_degree=True)
    tables, _ = period.run(
        inputs.with_ice_as_density,
        Switches(True, True, True, "none"),
        method,
        425,
        PUBLISHED,
    )
    for row, values in tables["tenzer_moho"].frame.set_index("field").iterrows():
        if "observed field only" not in row:
            name = row.removesuffix(", corrections too")
            assert [
                stated[f"{name}: {key}"] for key in ("min", "max", "mean")
            ] == pytest.approx(values[:3].tolist(), abs=0.01)
    assert (
        turned["anomalies minus CRUST2.0: max"]
        == -stated["anomalies minus CRUST2.0: min"]
    )
    assert members["reproduced"].is_monotonic_decreasing
