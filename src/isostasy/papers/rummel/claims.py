"""The conclusions of Rummel et al. (1988, section 9), and the criteria that test them.

Each function takes the published values beside ours, as `claims.look_up` describes.
"""

import numpy as np
import pandas as pd

from isostasy.papers.claims import PAPERS_DEGREE, Claim, Criterion, Values, look_up

FAR_DEEPER = Criterion(
    at_least=1.5,
    reason="halfway from equal depths to the published ratio",
)
MOSTLY_UNEXPLAINED = Criterion(
    at_least=50,
    reason="“most” means more than half",
)
NOT_NEGLIGIBLE = Criterion(
    at_least=15,
    reason="half the published share",
)
INDISTINGUISHABLE = Criterion(
    at_most=5,
    reason="what the scorecard allows any statistic over many degrees",
)

_SIMILAR_MODELS = ("fixed_d", "criterion_ii", "criterion_iii", "vening_meinesz")
"""The rows of Table 3 that the paper finds alike, as they appear in ids."""


def list_claims(cells: pd.DataFrame) -> list[Claim]:
    """Return the paper's claims."""
    return [
        second_term_matters(cells),
        criterion_1_is_deeper(cells),
        most_is_unexplained(cells),
        four_models_are_alike(cells),
    ]


def second_term_matters(cells: pd.DataFrame) -> Claim:
    """Return the claim that the series of eq. 24 needs more than its linear term."""
    second_term = "rummel_text.second_term_mean"
    return Claim(
        name="second_term",
        statement="The square of the height cannot be left out of the potential.",
        quantity="Second term of the series, as a share of the first",
        unit="%",
        values=look_up(cells, second_term),
        criterion=NOT_NEGLIGIBLE,
        least_degree=PAPERS_DEGREE,
        rests_on=(second_term,),
    )


def criterion_1_is_deeper(cells: pd.DataFrame) -> Claim:
    """Return the claim that matching the field's power needs a great depth."""
    depth_1 = "rummel_text.mean_depth_2_180_criterion_i_km"
    depth_2 = "rummel_text.mean_depth_2_180_criterion_ii_km"
    ratios = np.array(look_up(cells, depth_1)) / np.array(look_up(cells, depth_2))
    return Claim(
        name="criterion_1",
        statement="Criterion I puts the compensation far deeper than criterion II.",
        quantity="Ratio of their mean depths, degrees 2 to 180",
        unit="1",
        values=Values(*ratios),
        criterion=FAR_DEEPER,
        least_degree=PAPERS_DEGREE,
        rests_on=(depth_1, depth_2),
    )


def most_is_unexplained(cells: pd.DataFrame) -> Claim:
    """Return the claim that the Airy model leaves a large residual (eq. 53)."""
    residual = "rummel_table_3.fixed_d.percentage_15_180"
    return Claim(
        name="unexplained",
        statement="Compensated relief leaves most of the gravity field unexplained.",
        quantity="Residual amplitude as a share of the observed, degrees 15 to 180",
        unit="%",
        values=look_up(cells, residual),
        criterion=MOSTLY_UNEXPLAINED,
        least_degree=PAPERS_DEGREE,
        rests_on=(residual,),
    )


def four_models_are_alike(cells: pd.DataFrame) -> Claim:
    """Return the claim that the data cannot choose between four of the five models."""
    ids = [f"rummel_table_3.{model}.anomaly_mgal_15_180" for model in _SIMILAR_MODELS]

    # There is a row for each model, and a column for each field of `Values`.
    misfits = np.array([look_up(cells, value_id) for value_id in ids])
    excess_percent = 100 * (misfits.max(axis=0) / misfits.min(axis=0) - 1)
    return Claim(
        name="models_alike",
        statement="Apart from criterion I, the data cannot tell the models apart.",
        quantity="Excess of the worst misfit over the best, degrees 15 to 180",
        unit="%",
        values=Values(*excess_percent),
        criterion=INDISTINGUISHABLE,
        least_degree=PAPERS_DEGREE,
        rests_on=tuple(ids),
    )
