"""The claims of Moritz (1990) that numbers can test, and the criteria for them."""

import math

import pandas as pd

from isostasy.papers.claims import (
    KNOWN_MOHO,
    Claim,
    Criterion,
    Values,
    look_up,
    within_tolerance,
)

MOST_OF_THE_ERROR_GOES = Criterion(
    at_most=100 / 3,
    reason="a step that is needed should take away two thirds of the error",
)


def list_claims(cells: pd.DataFrame, solvers: pd.DataFrame) -> list[Claim]:
    """Return the book's claims.

    ``cells`` holds the published values beside ours, as `claims.look_up` describes.
    ``solvers`` comes from `low_degrees.solvers_table`.
    """
    return [bouguer_anomaly_falls(cells), low_degrees_must_go(solvers)]


def bouguer_anomaly_falls(cells: pd.DataFrame) -> Claim:
    """Return the claim of eq. 8-106, which holds at any degree."""
    fall = "moritz_text.fall_of_the_bouguer_anomaly_mgal_km"
    return Claim(
        name="bouguer_fall",
        statement="The Bouguer anomaly falls by about 2πGρ times the mean elevation.",
        quantity="Fall for each km of mean elevation, on land",
        unit="mGal/km",
        values=look_up(cells, fall),
        criterion=within_tolerance(cells, fall),
        rests_on=(fall,),
    )


def low_degrees_must_go(solvers: pd.DataFrame) -> Claim:
    """Return the claim of section 8.3.3, for which the book gives no number.

    Moritz's reason is that the low degrees come from the mantle. A known Moho has no
    mantle, so this tests only whether his own solver needs them removed.
    """
    errors = solvers.set_index("solver").loc["moritz_series, degree 180"]
    remaining_percent = 100 * errors["as prescribed"] / errors["whole field"]
    return Claim(
        name="low_degrees",
        statement="The lowest degrees must be removed before solving for the Moho.",
        quantity="Share of his series' RMS error that is left without them",
        unit="%",
        values=Values(published=math.nan, ours=remaining_percent),
        criterion=MOST_OF_THE_ERROR_GOES,
        judged_on=KNOWN_MOHO,
    )
