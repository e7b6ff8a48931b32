"""The values that Rummel et al. (1988) quote in their text, outside the tables.

Each function returns the values of one passage, by the name of their row in our table
``rummel_text``. The paper's five models of the compensated relief are described in
`models`. The model "fixed D" has Airy's root at one depth of compensation D for all
degrees. Each of the three *criteria* instead finds a depth for every degree from the
observed field. A `Study` holds the observed potential, and each model's potential and
depths.
"""

from functools import lru_cache

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.compensation import airy, dipole
from isostasy.field.relief import Relief
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients
from isostasy.numerics.units import KM, MGAL
from isostasy.papers.rummel import tables
from isostasy.papers.rummel.models import CRITERION_COLUMNS, Study

_MEAN_DEPTH_STARTS = (2, 30)
"""The lowest degrees of the two ranges over which section 6 averages the depths."""

_NEAR_CENTRE = 0.99 * EARTH.radius
"""The depth, in m, from which a criterion counts as having found no solution.

`isostasy.compensation.criteria` searches down to half the Earth's radius R. Where all
those depths are too shallow, it returns R itself. The factor just below 1 catches that
value even if it has been rounded.
"""

_UNCORRELATED_DEGREE = 12
"""The degree that section 8 singles out for its unusually low correlation."""

_DEGREE_OF_2000_KM = 20
"""The degree n whose wavelength, about 2πR/n, is nearest to 2000 km."""


def mean_depths(study: Study) -> dict[str, float]:
    """Return each criterion's mean depth of compensation, in km (section 6).

    There is one mean over the degrees from 2 up, and one over those from 30 up.
    """
    ranges = tables.degree_ranges(study.lmax, starts=_MEAN_DEPTH_STARTS)
    values = {}
    for name in CRITERION_COLUMNS:
        for label, degrees in ranges.items():
            depths = study.depths[name][degrees]
            values[f"mean depth {label}, {name} (km)"] = mean_depth_km(depths)
    return values


def mean_depth_km(depths: Array) -> float:
    """Return the mean, in km, of depths of compensation that are given in m.

    Where a criterion has no solution, its depth is a bound: 0 or the Earth's radius.
    We count a depth of 0, since the paper's Table 2 prints such depths. A depth equal
    to the radius would swamp the mean, and is left out. The result is NaN if no depth
    remains.
    """
    counted_depths = depths[depths < _NEAR_CENTRE]
    if counted_depths.size == 0:
        return np.nan
    return float(counted_depths.mean() / KM)


def series_convergence(
    study: Study, relief: Relief, *, water_density: float, depth: float
) -> dict[str, float]:
    """Return how fast the series of eq. 24 converges on the real relief (section 4).

    The series gives the potential of the relief and its Airy root. Its term k holds
    (h/R)ᵏ, where h is the height with the sea compressed to rock, and R the Earth's
    radius. At each degree, the size of the second or the third term, in percent of the
    first, is

        100 √(power of that term / power of the first term)

    Its mean and its maximum over the degrees are returned. So are the differences, in
    the measures of Table 3 (eqs. 50, 51 and 53), of three pairs of potentials: three
    terms and one, two terms and one, and the *rigorous* potential, which truncates
    nothing, and three terms. All values refer to the degrees from 2 up.

    ``relief`` must be the one that ``study`` was built from. ``water_density`` is in
    kg/m³, and ``depth`` is that of compensation, in m.
    """
    model = study.airy_model
    one_term = model.series_potential(study.relief_powers[:1], depth)
    two_terms = model.series_potential(study.relief_powers[:2], depth)
    three_terms = model.series_potential(study.relief_powers[:3], depth)
    rigorous = _rigorous_potential(
        relief, model, water_density=water_density, depth=depth, lmax=study.lmax
    )
    degrees = slice(2, None)
    values = {}

    # Compare each higher term with the first.
    first_term_power = harmonics.power(one_term)[degrees]
    higher_terms = {"second": two_terms - one_term, "third": three_terms - two_terms}
    for name, term in higher_terms.items():
        term_power = harmonics.power(term)[degrees]
        percentage = 100 * np.sqrt(term_power / first_term_power)
        values[f"{name} term, mean (%)"] = percentage.mean()
        values[f"{name} term, largest (%)"] = percentage.max()

    # Compare each truncated series with a more complete potential.
    comparisons = {
        "three terms minus one": (three_terms, one_term),
        "two terms minus one": (two_terms, one_term),
        "rigorous minus three terms": (rigorous, three_terms),
    }
    measures = {
        "anomaly (mGal)": tables.anomaly_difference,
        "undulation (m)": tables.undulation_difference,
        "percentage": tables.percentage_difference,
    }
    for name, (reference, truncated) in comparisons.items():
        for quantity, measure in measures.items():
            values[f"{name}, {quantity}"] = measure(reference, truncated, degrees)
    return values


# This potential is costly, and does not depend on the gravity model. `period.run`
# recomputes the paper's tables from inputs like those of 1988. It tries many gravity
# models but only two reliefs, so the cache keeps two potentials.
@lru_cache(maxsize=2)
def _rigorous_potential(
    relief: Relief, model: airy.Airy, *, water_density: float, depth: float, lmax: int
) -> Coefficients:
    """Compute the Airy potential without truncating a series (eqs. 7, 10 and 11).

    It is that of the relief with its root, as dimensionless coefficients to ``lmax``.
    ``water_density`` is in kg/m³, and ``depth`` is that of compensation, in m.
    """
    height = airy.rock_height(
        relief, model.crust_density, water_density, model.geometry
    )
    return model.rigorous_potential(height, depth, lmax)


def vening_meinesz_parameters(study: Study) -> dict[str, float]:
    """Return the two parameters of the Vening Meinesz model (section 7).

    They are its depth of compensation D, in km, and the dimensionless width b of the
    factor βₙ = exp(−b²n²), which smooths degree n of its root. Both were fitted so that
    the model's potential best matches the observed one.
    """
    return {
        "Vening Meinesz depth D (km)": study.regional_model.depth / KM,
        "Vening Meinesz parameter b": study.regional_model.width,
    }


def correlation_at_degree_12(study: Study) -> dict[str, float]:
    """Return the correlation (eq. 55) at the degree that section 8 singles out.

    It is that of the observed field with the model "fixed D", and is NaN in a run that
    stops below degree 12.
    """
    correlation = np.nan
    if study.lmax >= _UNCORRELATED_DEGREE:
        by_degree = harmonics.correlation(study.observed, study.potentials["fixed D"])
        correlation = by_degree[_UNCORRELATED_DEGREE]
    return {"correlation at degree 12": correlation}


def long_wavelength_response(
    curves: pd.DataFrame, crust_density: float
) -> dict[str, float]:
    """Return the Bouguer response at long wavelengths, and that of a plate (section 8).

    Both are Bouguer anomalies for each metre of height, in mGal/m, and are negative.
    The paper reads the first off Figure 8, at wavelengths longer than 2000 km. We take
    the mean response (eq. 66) of the model "fixed D" over degrees 2 to 20. The second
    is the Bouguer gradient −2πGρ, for the ``crust_density`` ρ in kg/m³.

    ``curves`` has a row for each ``degree``, with the responses in mGal/m that
    `experiments.figures_7_and_8_responses` computes.
    """
    is_long = curves["degree"].between(2, _DEGREE_OF_2000_KM)
    response = curves.loc[is_long, "bouguer fixed D"].mean()
    gradient = -dipole.bouguer_gradient(crust_density) / MGAL
    return {
        "Bouguer response above 2000 km (mGal/m)": response,
        "Bouguer gradient (mGal/m)": gradient,
    }


def density_ratios(model: airy.Airy, water_density: float) -> dict[str, float]:
    """Return the factors that turn a height into a root, and a sea's depth into rock.

    Both are dimensionless, and ``water_density`` is in kg/m³:

        ρ_crust / (ρ_mantle − ρ_crust)    (the 4.45 of eq. 17)
        1 − ρ_water / ρ_crust             (the 0.614 of eq. 21)
    """
    return {
        "root over height": model.root_per_height,
        "rock equivalent of water depth": 1 - water_density / model.crust_density,
    }
