"""The claims of Tenzer and Bagherbandi (2012), and the criteria that test them.

Each function takes the published values beside ours, as `claims.look_up` describes.
"""

import pandas as pd

from isostasy.files.store import Tables
from isostasy.papers.claims import (
    PAPERS_DEGREE,
    Claim,
    Criterion,
    Values,
    look_up,
    no_worse_than_published,
    within_tolerance,
)

MUCH_BETTER = Criterion(
    at_least=12,
    reason="half the published gain",
)


def list_claims(cells: pd.DataFrame, sweep: Tables) -> list[Claim]:
    """Return the paper's claims. ``sweep`` holds the tables of `period.sweep`."""
    return [
        stripping_gives_the_refined_field(cells),
        moho_fits_crust2(cells, sweep["tenzer_low_degrees"].frame),
        disturbances_beat_anomalies(cells),
        method_gives_the_statistics(cells, sweep["tenzer_sweep"].frame),
    ]


def stripping_gives_the_refined_field(cells: pd.DataFrame) -> Claim:
    """Return the claim of section 4, on the field of Figure 6."""
    deviation = "tenzer_gravity.refined.std"
    return Claim(
        name="refined_field",
        statement="Stripping relief, ice and sediments gives the refined field shown.",
        quantity="Its standard deviation",
        unit="mGal",
        values=look_up(cells, deviation),
        criterion=within_tolerance(cells, deviation),
        least_degree=PAPERS_DEGREE,
        rests_on=(deviation,),
    )


def moho_fits_crust2(cells: pd.DataFrame, low_degrees: pd.DataFrame) -> Claim:
    """Return the paper's main claim, a misfit of 5.3 km.

    ``low_degrees`` holds the misfits with the Moho's lowest degrees taken from
    CRUST2.0. They are circular, so they are only remarked on, and are never judged.
    """
    misfit = "tenzer_moho.disturbances_minus_crust2_0.rms"
    return Claim(
        name="fit_to_crust2",
        statement="The Moho from gravity disturbances fits CRUST2.0 to 5.3 km.",
        quantity="RMS misfit, plain",
        unit="km",
        values=look_up(cells, misfit),
        criterion=no_worse_than_published(cells, misfit),
        least_degree=PAPERS_DEGREE,
        rests_on=(misfit,),
        remark=_remark_on_low_degrees(low_degrees),
    )


def _remark_on_low_degrees(low_degrees: pd.DataFrame) -> str:
    """Give the range of misfits in `low_degrees.tabulate`, for the paper's eq. 14."""
    misfits = low_degrees.set_index("Moho")["misfit (km)"]
    borrowing = misfits[misfits.index.str.startswith("second order, CRUST2.0")]
    return (
        "Another possible reading takes the Moho's lowest degrees from CRUST2.0, and "
        f"gives {borrowing.min():.2f} to {borrowing.max():.2f} km. That is circular, "
        "and no reproduction (tables/tenzer_low_degrees)."
    )


def disturbances_beat_anomalies(cells: pd.DataFrame) -> Claim:
    """Return the claim of section 7, that the misfit falls from 7.0 to 5.3 km."""
    gain = "tenzer_text.gain_over_anomalies_observed_field_only"
    other_reading = look_up(cells, "tenzer_text.gain_over_anomalies_corrections_too")
    return Claim(
        name="disturbances",
        statement="Gravity disturbances give a much better Moho than anomalies.",
        quantity="Fall in the RMS misfit when only the observed field is swapped",
        unit="%",
        values=look_up(cells, gain),
        criterion=MUCH_BETTER,
        least_degree=PAPERS_DEGREE,
        rests_on=(gain,),
        remark=(
            "Swapping the corrections too, which the paper does not describe, "
            f"gives {other_reading.ours:.0f}%."
        ),
    )


def method_gives_the_statistics(cells: pd.DataFrame, readings: pd.DataFrame) -> Claim:
    """Return the claim that the statistics of section 5 follow from the method.

    ``readings`` has a row for each way to read the method, with the number of those
    statistics that it has ``reproduced``.
    """
    is_statistic = (cells["table"] == "tenzer_moho") & (cells["reading_of"] == "")
    ids = tuple(cells.index[is_statistic])
    return Claim(
        name="statistics",
        statement=f"The method gives the {len(ids)} printed statistics of the Moho.",
        quantity=f"Number reproduced by the best of {len(readings):,} ways to read it",
        unit="1",
        values=Values(published=len(ids), ours=readings["reproduced"].max()),
        criterion=Criterion(at_least=len(ids), reason="one reading must give them all"),
        least_degree=PAPERS_DEGREE,
        rests_on=ids,
    )
