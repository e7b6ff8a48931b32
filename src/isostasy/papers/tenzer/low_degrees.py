"""Test whether Tenzer and Bagherbandi's Moho may have had CRUST2.0's lowest degrees.

The paper's Moho is close to a linear function of its refined gravity, so the two should
have nearly the same shape, whatever the density contrast. They do not. Its greatest
depth lies 3.2 standard deviations from the mean, and its lowest gravity 4.2. So some
step seems to be missing from the description.

Section 6 discusses removing the longest wavelengths from the gravity, since they come
from the mantle. It does not say that this was done. If it was, the Moho needed those
wavelengths from elsewhere, and CRUST2.0 was at hand. This module tries that reading.

The reading is *circular*: a Moho that holds a part of CRUST2.0 is bound to fit CRUST2.0
better. Each further degree lowers the misfit, so some degree gives about the published
one. This is therefore no trial of the scorecard, and reproduces nothing.
"""

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.files.store import Table
from isostasy.moho import refined, vmm
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import KM
from isostasy.papers import layout
from isostasy.papers.tenzer import experiments
from isostasy.scoring import scores
from isostasy.scoring.scores import ROWS

CONTRAST = 485.0
"""The density contrast, in kg/m³. The paper states none.

This is the global mean that Tenzer and others have estimated from refined gravity
disturbances and CRUST2.0. We do not fit it.
"""

_BORROWED_DEGREES = (2, 4, 6, 8)
"""The highest degree that each row takes from CRUST2.0."""

_SOLVERS = {"second order": "second_order", "first order": "first_order"}
"""The paper's solution, eq. 14, and its first term alone, eq. 15."""


def with_low_degrees_of(
    moho: Coefficients, reference: Coefficients, highest: int
) -> Coefficients:
    """Return a Moho whose degrees from 0 to ``highest`` are those of a reference."""
    reference = harmonics.resize(reference, harmonics.max_degree(moho))
    long_waves = harmonics.band(reference, 0, highest)
    short_waves = harmonics.band(moho, highest + 1)
    return long_waves + short_waves


def tabulate(
    refined_gravity: Coefficients, crust2: Grid, published: pd.DataFrame
) -> Table:
    """Tabulate the Moho and its misfit as more of its degrees are taken from CRUST2.0.

    Parameters
    ----------
    refined_gravity
        The refined gravity disturbance, in m/s².
    crust2
        The depth of the Moho in CRUST2.0, in km, on the 1° grid.
    published
        The printed values, as `read_published` returns them. They give the first row.
    """
    crust2_coefficients = experiments.crust2_coefficients(crust2)
    normal_depth = vmm.normal_depth(crust2 * KM, EARTH)
    rows = {"published": _published_row(published)}

    for order, solver in _SOLVERS.items():
        method = refined.Method(EARTH, normal_depth, solver)
        moho = method.solve(refined_gravity, CONTRAST).coefficients / KM
        rows[f"{order}, from gravity alone"] = _computed_row(moho, crust2)
        for degree in _BORROWED_DEGREES:
            mixed = with_low_degrees_of(moho, crust2_coefficients, degree)
            name = f"{order}, CRUST2.0 to degree {degree}"
            rows[name] = _computed_row(mixed, crust2)

    # The rival shows how much of the fit needs no gravity at all.
    for degree in _BORROWED_DEGREES:
        long_waves = harmonics.band(crust2_coefficients, 0, degree)
        name = f"no gravity, CRUST2.0 to degree {degree}"
        rows[name] = _computed_row(long_waves, crust2)

    title = (
        "A circular reading of Tenzer and Bagherbandi, which reproduces nothing: the "
        f"Moho at {CONTRAST:g} kg/m³ with its lowest degrees taken from CRUST2.0, and "
        "its plain RMS misfit to that same model"
    )
    return layout.table_from_rows(title, "Moho", rows)


def _computed_row(moho: Coefficients, crust2: Grid) -> dict[str, float]:
    """Describe a Moho, whose coefficients are in km, and its misfit to CRUST2.0."""
    depth = harmonics.synthesise(moho, ROWS)
    misfit = np.sqrt(np.mean((depth - crust2) ** 2))
    return _row(scores.describe(depth), misfit)


def _published_row(published: pd.DataFrame) -> dict[str, float]:
    """Describe the paper's Moho by the statistics that section 5 prints."""
    printed = published.set_index("id")["published"].astype(float)
    statistics = {
        name: printed[f"tenzer_moho.moho_from_disturbances.{name}"]
        for name in ("min", "max", "mean", "std")
    }
    return _row(statistics, printed["tenzer_moho.disturbances_minus_crust2_0.rms"])


def _row(depth: dict[str, float], misfit: float) -> dict[str, float]:
    """Make a row from the statistics of a Moho's depth and its RMS misfit, in km.

    The last two cells say how many standard deviations σ each extreme lies from the
    mean. To first order they do not depend on the density contrast.
    """
    return {
        "misfit (km)": misfit,
        "σ (km)": depth["std"],
        "least depth (km)": depth["min"],
        "greatest depth (km)": depth["max"],
        "least, σ from the mean": (depth["mean"] - depth["min"]) / depth["std"],
        "greatest, σ from the mean": (depth["max"] - depth["mean"]) / depth["std"],
    }
