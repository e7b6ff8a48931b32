"""The verdicts on the papers' claims, from evidence that each test makes up."""

import numpy as np
import pandas as pd
import pytest
from conftest import DATA

from isostasy.files.store import Table
from isostasy.papers import published as printed
from isostasy.papers.moritz import claims as moritz
from isostasy.papers.rummel import claims as rummel
from isostasy.papers.sjoberg import claims as sjoberg
from isostasy.papers.tenzer import claims as tenzer
from isostasy.reporting.claims import judge_claims

PUBLISHED = printed.read_published(DATA / "published/published.csv")
MISFIT = "tenzer_moho.disturbances_minus_crust2_0.rms"
SECOND_TERM = "rummel_text.second_term_mean"


def judge(on_period=None, on_run=None, degree=180):
    """Judge a run that has every published value, but for those given by id.

    `on_period` may also name the four numbers that come from other tables.
    """
    period = {"moritz": 300, "modified": 1, "readings": 16, "borrowed": 4.0}
    period |= on_period or {}
    cells = PUBLISHED.astype({"published": float}).set_index("id", drop=False)
    cells["period_computed"] = cells["id"].map(period).fillna(cells["published"])
    cells["computed"] = cells["id"].map(on_run or {}).fillna(cells["published"])

    is_reproduced = printed.is_reproduced(cells["period_computed"], cells)
    card = cells.assign(
        period_verdict=np.where(is_reproduced, "reproduced", "differs"),
        period_cause="guess",
        period_reason="the period's cause of " + cells["id"] + ".",
        circular=cells["id"] == MISFIT,
    )

    solvers = {"solver": ["moritz_series, degree 180"], "whole field": 6000}
    solvers["as prescribed"] = period["moritz"]
    closed_loop = {"method": ["modified", "first_order"], "lmax": 180}
    closed_loop |= {"rms_m": [period["modified"], 900], "max_m": [20, 13_000]}
    low_degrees = {
        "Moho": [
            "published",
            "second order, CRUST2.0 to degree 2",
            "second order, CRUST2.0 to degree 8",
            "no gravity, CRUST2.0 to degree 2",
        ],
        "misfit (km)": [5.3, 6.0, period["borrowed"], 12.0],
    }
    readings = {"reproduced": [3, period["readings"]]}
    sweep = {
        "tenzer_sweep": Table("", pd.DataFrame(readings)),
        "tenzer_low_degrees": Table("", pd.DataFrame(low_degrees)),
    }
    claims = {
        "rummel": rummel.list_claims(cells),
        "moritz": moritz.list_claims(cells, pd.DataFrame(solvers)),
        "sjoberg": sjoberg.list_claims(cells, pd.DataFrame(closed_loop)),
        "tenzer": tenzer.list_claims(cells, sweep),
    }
    return judge_claims(claims, card, degree).set_index("id")


# Each claim, the number that it depends on, and values on either side of its limit.
LIMITS = [
    ("rummel_second_term", SECOND_TERM, 15.1, 14.9),
    ("rummel_criterion_1", "rummel_text.mean_depth_2_180_criterion_i_km", 48.1, 47.9),
    ("rummel_unexplained", "rummel_table_3.fixed_d.percentage_15_180", 50.1, 49.9),
    ("rummel_models_alike", "rummel_table_3.fixed_d.anomaly_mgal_15_180", 16.9, 17.0),
    ("moritz_bouguer_fall", "moritz_text.fall_of_the_bouguer_anomaly_mgal_km", 50, 49),
    ("moritz_low_degrees", "moritz", 1990, 2010),
    ("sjoberg_convergence", "modified", 9.9, 10.1),
    ("sjoberg_convergence", "modified", 0.0, np.nan),
    (
        "sjoberg_direct_formula",
        "sjoberg_text.second_order_error_at_degree_30_largest_m",
        37.9,
        38.1,
    ),
    (
        "sjoberg_nonlinear_part",
        "sjoberg_text.nonlinear_part_at_degree_30_largest_km",
        3.49,
        3.51,
    ),
    ("tenzer_refined_field", "tenzer_gravity.refined.std", 206, 207),
    ("tenzer_fit_to_crust2", MISFIT, 5.61, 5.62),
    (
        "tenzer_disturbances",
        "tenzer_text.gain_over_anomalies_observed_field_only",
        12.1,
        11.9,
    ),
    ("tenzer_statistics", "readings", 16, 15),
]


def test_the_papers_own_values_confirm_every_claim_and_each_has_a_limit_here():
    claims = judge()
    assert set(claims["verdict"]) == {"confirmed"}
    assert claims["cause"].isna().all()
    assert set(claims.index) == {limit[0] for limit in LIMITS}


@pytest.mark.parametrize(("claim", "number", "inside", "outside"), LIMITS)
def test_a_verdict_turns_at_its_limit(claim, number, inside, outside):
    assert judge({number: inside}).loc[claim, "verdict"] == "confirmed"

    claims = judge({number: outside})
    failed = claims[claims["verdict"] == "not confirmed"]
    assert list(failed.index) == [claim]
    assert failed.loc[claim, "cause"].startswith("Guess: ")


def test_the_period_decides_the_verdict_and_this_run_has_its_own():
    claim = judge(on_run={SECOND_TERM: 10}).loc["rummel_second_term"]
    assert (claim["ours"], claim["verdict"]) == (30, "confirmed")
    assert (claim["run_value"], claim["run_verdict"]) == (10, "not confirmed")
    assert claim["judged_on"] == "the inputs of the period"
    assert claim["criterion"].startswith("Needs at least 15%: ")


def test_a_low_degree_leaves_the_claims_of_degree_180_untested():
    claims = judge({MISFIT: 9}, degree=179)
    untested = claims[claims["verdict"] == "not tested"]
    assert set(untested["paper"]) == {
        "Rummel et al. 1988",
        "Tenzer and Bagherbandi 2012",
    }
    assert len(untested) == 8
    assert untested[["ours", "run_value", "run_verdict"]].isna().all(axis=None)
    assert untested["cause"].str.contains("stops at degree 179").all()


def test_the_circular_reading_is_mentioned_but_changes_no_verdict():
    claim = judge({MISFIT: 6.2, "borrowed": 5.3}).loc["tenzer_fit_to_crust2"]
    assert (claim["ours"], claim["verdict"]) == (6.2, "not confirmed")
    assert claim["cause"].startswith(f"Guess: the period's cause of {MISFIT}.")
    assert "5.30 to 6.00 km. That is circular, and no reproduction" in claim["cause"]
    assert claim["circular"]
