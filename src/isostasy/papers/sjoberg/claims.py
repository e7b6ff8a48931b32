"""The claims of Sjöberg (2009), and the criteria that test them.

The paper uses no data, so all are judged on a known Moho, whatever the run's degree.
Its two estimates are bounds that name no degree. We set them against the largest error
at degree 30, which is the kindest of the degrees that we try.
"""

import math

import pandas as pd

from isostasy.numerics.units import KM
from isostasy.papers.claims import (
    KNOWN_MOHO,
    Claim,
    Criterion,
    Values,
    look_up,
    no_worse_than_published,
)

CONVERGED = Criterion(
    at_most=10,
    reason="well below the 25 m that the paper claims without iterating",
)


def list_claims(cells: pd.DataFrame, closed_loop: pd.DataFrame) -> list[Claim]:
    """Return the paper's claims.

    ``cells`` holds the published values beside ours, as `claims.look_up` describes.
    ``closed_loop`` comes from `experiments.closed_loop_table`.
    """
    return [
        iteration_converges(closed_loop),
        direct_formula_is_accurate(cells),
        nonlinear_part_is_small(cells, closed_loop),
    ]


def iteration_converges(closed_loop: pd.DataFrame) -> Claim:
    """Return the claim of section 4.1, that eq. 37 converges to the Moho."""
    errors = closed_loop.set_index(["method", "lmax"])["rms_m"]
    return Claim(
        name="convergence",
        statement="The modified integral equation converges to the Moho.",
        quantity="RMS error at degree 180",
        unit="m",
        values=Values(published=math.nan, ours=errors["modified", 180]),
        criterion=CONVERGED,
        judged_on=KNOWN_MOHO,
    )


def direct_formula_is_accurate(cells: pd.DataFrame) -> Claim:
    """Return the claim of section 4.3, on the error of eq. 53b."""
    error = "sjoberg_text.second_order_error_at_degree_30_largest_m"
    return Claim(
        name="direct_formula",
        statement="The direct second-order formula is good to about 25 m.",
        quantity="Largest error at degree 30",
        unit="m",
        values=look_up(cells, error)._replace(on_run_inputs=None),
        criterion=no_worse_than_published(cells, error),
        judged_on=KNOWN_MOHO,
        rests_on=(error,),
    )


def nonlinear_part_is_small(cells: pd.DataFrame, closed_loop: pd.DataFrame) -> Claim:
    """Return the claim of section 7, on what the first-order solution leaves out."""
    nonlinear_part = "sjoberg_text.nonlinear_part_at_degree_30_largest_km"
    largest_errors = closed_loop.set_index(["method", "lmax"])["max_m"]
    at_degree_180 = largest_errors["first_order", 180] / KM
    return Claim(
        name="nonlinear_part",
        statement="The nonlinear part of the Moho does not exceed about 2 km.",
        quantity="Largest nonlinear part at degree 30",
        unit="km",
        values=look_up(cells, nonlinear_part)._replace(on_run_inputs=None),
        criterion=no_worse_than_published(cells, nonlinear_part),
        judged_on=KNOWN_MOHO,
        rests_on=(nonlinear_part,),
        remark=f"At degree 180 it reaches {at_degree_180:.1f} km.",
    )
