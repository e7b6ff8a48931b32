"""Tables 1 to 5 of Rummel et al. (1988), and the measures of agreement in them.

The five models that the tables compare are described in `models`. In the equations,

- C stands for the dimensionless coefficients of a potential;
- ΔC is the reference, usually the observed disturbing potential, less a model (eq. 49);
- σₙ²(C) = Σₘ C² is the power at degree n, of cosine and sine terms together (eq. 26);
- R is the radius of the Earth, and γ = GM/R² its mean gravity.

An argument ``degrees`` is the slice of degrees over which a sum or a mean is taken. It
must start at degree 2 or above, since the observed potential has no power at degree 1.
"""

from collections.abc import Sequence

import numpy as np

from isostasy.body import EARTH, Body
from isostasy.compensation import airy
from isostasy.field import gravity
from isostasy.files.store import Table
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients
from isostasy.numerics.units import KM, MGAL
from isostasy.papers import layout
from isostasy.papers.rummel.models import DEPTH_COLUMNS, Study

NOMINAL_DEPTH = 30 * KM
"""The depth of compensation D that the paper assumes in Table 1 and Figure 1."""

EXTREME_HEIGHT = 10 * KM
"""The paper's upper bound for the height h of the relief, in Table 1 and Figure 1."""

# The degrees at which the paper prints a row of each table.
_TABLE_1_DEGREES = (2, 10, 50, 100, 200)
_TABLE_2_DEGREES = (5, 10, 15, 20, 25, 30, 50, 70, 90, 110, 130, 150, 170, 175, 180)
_TABLE_4_DEGREES = (2, 5, 10, 12, 15, 20, 25, 30, 50, 70, 90, 110, 130, 150, 170, 180)
_TABLE_5_DEGREES = (15, 30, 50, 70, 90, 100, 120, 140, 160, 180)

_RANGE_STARTS = (2, 15, 30)
"""The lowest degrees of the three ranges over which Tables 3 to 5 sum or average."""

_POWER_FLOOR = 1e-300
"""Stands in for a power of zero, as at degree 1, so that one can divide by it."""


def table_1(body: Body = EARTH) -> Table:
    """Compute Table 1: the higher terms of two series, relative to their first terms.

    The series are those for the potential of the topography (eq. 18) and of its
    compensation (eq. 19). At degree n, relative to the first, the next two terms are

        second order:  (n + 2)/2 · x
        third order:   (n + 2)(n + 1)/6 · x²

    with x = h/R for the topography, and x = t/(R − D) for the compensation. The height
    h is 10 km, the depth of compensation D is 30 km, and t is the thickness of the
    root. R is the radius of ``body``, by default 6371 km; the paper takes 6370 km. The
    table needs no data, and holds dimensionless sizes, without their signs.

    The paper's text gives t = 44.5 km. Its table, however, follows from the 45.3 km
    that balance the masses on a sphere (the cubic of eq. 14), and so does ours.
    """
    # The default densities of the Airy model are the paper's.
    root = float(airy.Airy(body).root(EXTREME_HEIGHT, NOMINAL_DEPTH))
    relative_thicknesses = {
        "topography": EXTREME_HEIGHT / body.radius,
        "compensation": root / (body.radius - NOMINAL_DEPTH),
    }

    rows = {}
    for n in _TABLE_1_DEGREES:
        row = {}
        for masses, thickness in relative_thicknesses.items():
            row[f"{masses}, second order"] = (n + 2) / 2 * thickness
            row[f"{masses}, third order"] = (n + 2) * (n + 1) / 6 * thickness**2
        rows[n] = row

    title = "Rummel et al., Table 1: higher terms relative to the first, for h = 10 km"
    return layout.table_from_rows(title, "degree", rows)


def table_2(study: Study) -> Table:
    """Compute Table 2: the depth of compensation Dₙ, in km, at selected degrees.

    The first three columns solve criteria I, II and III (eqs. 29, 37 and 42). The
    solution is sought between the depths 0 and R/2. Where there is none, the table
    holds R if every depth tried is too shallow, and 0 if even the depth 0 is too deep.

    The last column is for the Vening Meinesz model, whose root lies at one depth D and
    is smoothed by the factor exp(−b²n²) (section 7). An unsmoothed Airy root at the
    depth Dₙ has the same potential, to first order in the height of the relief:

        ((R − Dₙ)/(R − D))ⁿ = exp(−b²n²)
    """
    rows = {}
    for n in _up_to(study.lmax, _TABLE_2_DEGREES):
        rows[n] = {name: study.depths[name][n] / KM for name in DEPTH_COLUMNS}

    title = "Rummel et al., Table 2: depth of compensation (km); 0 means no solution"
    return layout.table_from_rows(title, "degree", rows)


def table_3(study: Study) -> Table:
    """Compute Table 3: how well each of the five models agrees with the observed field.

    A row is a model. The columns are four measures, each over three ranges of degrees:
    the differences in anomaly (eq. 51, mGal), in undulation (eq. 50, m) and in percent
    (eq. 53), and the correlation (eq. 56).
    """
    measures = {
        "anomaly (mGal)": anomaly_difference,
        "undulation (m)": undulation_difference,
        "percentage": percentage_difference,
        "correlation": mean_correlation,
    }
    ranges = degree_ranges(study.lmax)

    rows = {}
    for name, potential in study.potentials.items():
        row = {}
        for quantity, measure in measures.items():
            for label, degrees in ranges.items():
                row[f"{quantity} {label}"] = measure(study.observed, potential, degrees)
        rows[name] = row

    title = (
        "Rummel et al., Table 3: the observed field against five models, "
        "by degree range"
    )
    return layout.table_from_rows(title, "model", rows)


def table_4(study: Study) -> Table:
    """Compute Table 4: the smoothing coefficients sₙ (eq. 54) of the five models.

    The rows are selected degrees, and then three ranges of degrees. For a range, the
    paper gives no formula, but its values equal (P/100)², where P is the percentage
    difference in Table 3. P is the mean of 100 √sₙ (eqs. 52 and 53), so we take

        s = (mean of √sₙ)²
    """
    smoothing_by_model = {
        name: smoothing_coefficients(study.observed, potential)
        for name, potential in study.potentials.items()
    }

    rows: dict[int | str, dict[str, float]] = {}
    for n in _up_to(study.lmax, _TABLE_4_DEGREES):
        rows[n] = {name: smoothing[n] for name, smoothing in smoothing_by_model.items()}
    for label, degrees in degree_ranges(study.lmax).items():
        rows[label] = {
            name: np.sqrt(smoothing[degrees]).mean() ** 2
            for name, smoothing in smoothing_by_model.items()
        }

    title = "Rummel et al., Table 4: smoothing coefficients"
    return layout.table_from_rows(title, "degree", rows)


def table_5(study: Study) -> Table:
    """Compute Table 5: the anomaly degree variances cₙ (eq. 58), in mGal².

    The columns are the observed field and the five models. The rows are selected
    degrees, and then the sums over three ranges of degrees.

    Wherever criterion I has a solution, its model has the observed variance. Yet at
    degree 120 our copy of the paper has 2.6 for that model and 2.1 for the observed
    field, so one of the two numbers is wrong.
    """
    potentials = {"observed": study.observed, **study.potentials}
    variances_by_field = {
        name: anomaly_degree_variances(potential)
        for name, potential in potentials.items()
    }

    rows: dict[int | str, dict[str, float]] = {}
    for n in _up_to(study.lmax, _TABLE_5_DEGREES):
        rows[n] = {name: variances[n] for name, variances in variances_by_field.items()}
    for label, degrees in degree_ranges(study.lmax).items():
        rows[label] = {
            name: variances[degrees].sum()
            for name, variances in variances_by_field.items()
        }

    title = "Rummel et al., Table 5: anomaly degree variances (mGal²)"
    return layout.table_from_rows(title, "degree", rows)


def undulation_difference(
    reference: Coefficients, model: Coefficients, degrees: slice
) -> float:
    """Return the RMS difference between the geoids of two potentials, in m (eq. 50).

    The sum runs over ``degrees``:

        δN = R √(Σₙ σₙ²(ΔC))
    """
    residual_power = harmonics.power(reference - model)
    return float(EARTH.radius * np.sqrt(residual_power[degrees].sum()))


def anomaly_difference(
    reference: Coefficients, model: Coefficients, degrees: slice
) -> float:
    """Return the RMS difference in gravity anomaly of two potentials, in mGal (eq. 51).

    The sum runs over ``degrees``:

        δg = γ √(Σₙ (n − 1)² σₙ²(ΔC))
    """
    residual_anomaly = gravity.anomaly(reference - model, EARTH)
    mean_square = harmonics.power(residual_anomaly)[degrees].sum()
    return float(np.sqrt(mean_square) / MGAL)


def percentage_difference(
    reference: Coefficients, model: Coefficients, degrees: slice
) -> float:
    """Return the mean percentage difference of two potentials (eqs. 52 and 53).

    It is the plain mean over ``degrees`` of

        Pₙ = 100 √(σₙ²(ΔC) / σₙ²(C_reference))
    """
    residual_power = harmonics.power(reference - model)[degrees]
    reference_power = harmonics.power(reference)[degrees]
    relative_amplitude = np.sqrt(residual_power / reference_power)
    return float(100 * relative_amplitude.mean())


def smoothing_coefficients(reference: Coefficients, model: Coefficients) -> Array:
    """Return the fraction of the power that a model leaves, at each degree (eq. 54).

        sₙ = σₙ²(ΔC) / σₙ²(C_reference)

    It is 0 for a perfect model, and above 1 where removing the model adds power.
    """
    reference_power = np.maximum(harmonics.power(reference), _POWER_FLOOR)
    return harmonics.power(reference - model) / reference_power


def mean_correlation(
    reference: Coefficients, model: Coefficients, degrees: slice
) -> float:
    """Return the mean correlation coefficient of two potentials (eqs. 55 and 56).

    It is the plain mean over ``degrees`` of

        ρₙ = Σₘ C_reference C_model / (σₙ(C_reference) σₙ(C_model))
    """
    return float(harmonics.correlation(reference, model)[degrees].mean())


def anomaly_degree_variances(potential: Coefficients) -> Array:
    """Return the power of a potential's gravity anomaly by degree, in mGal² (eq. 58).

    At each degree from 0 to lmax, it is

        cₙ = γ² (n − 1)² σₙ²(C)
    """
    anomaly_mgal = gravity.anomaly(potential, EARTH) / MGAL
    return harmonics.power(anomaly_mgal)


def degree_ranges(lmax: int, starts: Sequence[int] = _RANGE_STARTS) -> dict[str, slice]:
    """Return the ranges of degrees from each of ``starts`` to ``lmax``, by label.

    The slices are open, so they must be used on arrays that run from degree 0 to
    ``lmax``. A range of fewer than two degrees is left out.

    >>> degree_ranges(20)
    {'2-20': slice(2, None, None), '15-20': slice(15, None, None)}
    """
    return {f"{start}-{lmax}": slice(start, None) for start in starts if start < lmax}


def _up_to(lmax: int, degrees: Sequence[int]) -> list[int]:
    """Return those of a table's degrees that a run to ``lmax`` reaches."""
    return [n for n in degrees if n <= lmax]
