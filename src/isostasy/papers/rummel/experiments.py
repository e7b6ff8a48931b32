"""Recompute Rummel et al. (1988), who compare five isostatic models with gravity.

`run` gathers all results: the tables from `tables`, the values of the text from `text`,
and the curves and maps of the figures from this module. The five models are described
in `models`. Equation numbers are the paper's.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.compensation import admittance, airy, criteria
from isostasy.field import gravity
from isostasy.field.gravity import Observed
from isostasy.field.relief import Relief
from isostasy.files.store import Table, Tables
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import KM, MGAL
from isostasy.papers import layout
from isostasy.papers.rummel import models, tables, text
from isostasy.papers.rummel.models import Study

FIGURE_1_LMAX = 200
"""The degree at which the paper's Figure 1 ends."""

_TYPICAL_HEIGHT = 2.5 * KM
"""The RMS height of the relief, as the paper rounds it for Figure 1."""

_MAP_LOWEST_DEGREE = 30
"""The degree from which the paper's Figures 5 and 6 are summed."""

_MAP_ROWS = 540
"""The rows that we give those maps: cells of 20′, or six to a wave of degree 180."""


@dataclass(frozen=True, eq=False)
class RummelMaps:
    """The global grids of gravity anomalies of which Figures 5 and 6 show a region.

    Both lack the degrees below 30, or below lmax/2 in a run that stops short of 60.
    """

    observed: Annotated[Grid, "mGal", "observed anomaly, without its low degrees"]
    vening_meinesz: Annotated[
        Grid, "mGal", "anomaly of the Vening Meinesz model, without its low degrees"
    ]


def run(
    field: Observed,
    relief: Relief,
    relief_powers: airy.Powers,
    model: airy.Airy,
    depths_by_degree: pd.DataFrame,
    regional_fits: pd.DataFrame,
    *,
    water_density: float,
    terms: int,
    depth: float,
) -> tuple[Tables, RummelMaps]:
    """Compute all tables, curves and maps of the paper.

    The results that need data end at degree 180, or earlier if the field does.

    Parameters
    ----------
    field, relief
        The observed gravity field, and the heights of the land and the sea floor.
    relief_powers
        The coefficients of the powers of h/R (eq. 23), where h is the equivalent rock
        height and R the radius of the Earth.
    model
        The densities of crust and mantle, and the geometry, which is one of two. The
        ``"sphere"`` follows the paper, in which all below sea level is sea. The
        ``"ellipsoid"`` puts the relief on the ellipsoid, keeps inland depressions dry,
        and rescales the observed potential from the equatorial radius to R.
    depths_by_degree
        The table of `vening_meinesz.depths_by_degree`. It holds the depth of
        compensation at each degree, in km, of each model but "fixed D".
    regional_fits
        The table of `vening_meinesz.tabulate_fits`. Only its row ``"gaussian"`` is
        used, which is the paper's Vening Meinesz model.
    water_density
        The density of seawater, in kg/m³.
    terms
        How many terms of the series in h/R the models keep: 1, 2 (the paper's) or 3.
    depth
        The depth of compensation, in m, of the model "fixed D", which has this one
        depth at all degrees.

    Returns
    -------
    tables, maps
        The tables and the curves of the figures by name, and Figures 5 and 6.
    """
    study = models.build_study(
        field,
        relief,
        relief_powers=relief_powers,
        airy_model=model,
        depths_by_degree=depths_by_degree,
        regional_fits=regional_fits,
        water_density=water_density,
        terms=terms,
        fixed_depth=depth,
    )

    # The curves that depend on data share one table. It drops degrees 0 and 1, at which
    # no depth of compensation is solved for.
    columns = {
        "degree": range(study.lmax + 1),
        **figures_2_and_4_spectra(study),
        **figures_7_and_8_responses(study),
    }
    curves = pd.DataFrame(columns).iloc[2:]
    curves_title = "Spectra (dimensionless) and response functions (mGal/m) by degree"

    in_text = {
        **text.mean_depths(study),
        **text.series_convergence(
            study, relief, water_density=water_density, depth=depth
        ),
        **text.vening_meinesz_parameters(study),
        **text.correlation_at_degree_12(study),
        **text.long_wavelength_response(curves, model.crust_density),
        **text.density_ratios(model, water_density),
    }

    results = {
        "rummel_table_1": tables.table_1(),
        "rummel_table_2": tables.table_2(study),
        "rummel_table_3": tables.table_3(study),
        "rummel_table_4": tables.table_4(study),
        "rummel_table_5": tables.table_5(study),
        "rummel_text": layout.table_of_values(
            "Rummel et al., figures in the text", in_text
        ),
        "rummel_radius": mean_depths_by_radius_convention(study, field),
        "rummel_series_terms": figure_1_curves(),
        "rummel_curves": Table(curves_title, curves),
    }
    return results, figures_5_and_6_maps(study)


def figure_1_curves() -> Table:
    """Compute Figure 1: the higher terms of eq. 20, in percent of the first term.

    Eq. 20 is the series for the potential of a column of height h together with its
    root, at the depth of compensation D in an Earth of radius R. With Q = (R − D)/R and
    μ = ρ_crust/(ρ_mantle − ρ_crust), its terms at degree n are a common factor times

        first:   1 − Qⁿ
        second:  (n + 2)/2 · (1 + μ Qⁿ⁻³) · h/R
        third:   (n + 2)(n + 1)/6 · (1 − μ² Qⁿ⁻⁶) · (h/R)²

    The curves give their absolute sizes at degrees 2 to 200, for an extreme and for a
    typical height. They take the paper's densities and its D = 30 km, and need no data.
    """
    model = airy.Airy(EARTH)
    topography = model.topography_weights(FIGURE_1_LMAX, models.PAPER_TERMS)
    compensation = model.compensation_weights(
        FIGURE_1_LMAX, models.PAPER_TERMS, tables.NOMINAL_DEPTH
    )

    # The weights have a row for each term and a column for each degree from 0. Their
    # difference is the formulas above, with the common factor but without any h/R.
    term_weights = np.abs(topography - compensation)
    first, second, third = term_weights[:, 2:]

    curves = pd.DataFrame({"degree": range(2, FIGURE_1_LMAX + 1)})
    for height in (tables.EXTREME_HEIGHT, _TYPICAL_HEIGHT):
        relative_height = height / EARTH.radius
        label = f"h = {height / KM:g} km"
        curves[f"second order, {label}"] = 100 * second / first * relative_height
        curves[f"third order, {label}"] = 100 * third / first * relative_height**2
    return Table("Higher terms of eq. 20 relative to the first (%)", curves)


def figures_2_and_4_spectra(study: Study) -> dict[str, Array]:
    """Compute the curves of Figures 2 and 4: potential degree variances (eq. 26).

        σₙ² = Σₘ (Cₙₘ² + Sₙₘ²)

    C and S are a potential's cosine and sine coefficients. The curves are
    dimensionless, and run from degree 0 to lmax. There is one for the observed field,
    one for the uncompensated topography (eq. 25a), and one for each model.
    """
    topography = study.airy_model.topography_series(study.relief_powers[: study.terms])
    potentials = {
        "observed": study.observed,
        "topography": topography,
        **study.potentials,
    }
    return {
        f"power {name}": harmonics.power(potential)
        for name, potential in potentials.items()
    }


def figures_5_and_6_maps(study: Study) -> RummelMaps:
    """Compute the maps of Figures 5 and 6: gravity anomalies from degree 30 up.

    Figure 5 is the observed field, and Figure 6 the Vening Meinesz model. A run that
    stops below degree 60 would have few such degrees or none, and therefore maps the
    upper half of its degrees.
    """
    lowest_degree = min(_MAP_LOWEST_DEGREE, study.lmax // 2)
    return RummelMaps(
        observed=_anomaly_map(study.observed, lowest_degree),
        vening_meinesz=_anomaly_map(study.potentials["Vening Meinesz"], lowest_degree),
    )


def _anomaly_map(potential: Coefficients, lowest_degree: int) -> Grid:
    """Map a dimensionless potential's anomaly from ``lowest_degree`` up, in mGal."""
    anomaly = gravity.anomaly(potential, EARTH)
    short_wavelengths = harmonics.band(anomaly, lowest_degree)
    return harmonics.synthesise(short_wavelengths, _MAP_ROWS) / MGAL


def figures_7_and_8_responses(study: Study) -> dict[str, Array]:
    """Compute the curves of Figures 7 and 8: the anomaly for each metre of height.

    Figure 7 shows the free-air response Zₙ, and Figure 8 the Bouguer response Qₙ:

        of the data:   Zₙ = Σₘ Δgₙₘ hₙₘ / Σₘ hₙₘ²         (eq. 63)
        of a model:    Zₙ = Uₙ (1 − ((R − Dₙ)/R)ⁿ)       (eq. 65)
        of either:     Qₙ = Zₙ − Uₙ                      (from eqs. 60, 64 and 66)

    Δg is the free-air anomaly, h the equivalent rock height in m, and R the Earth's
    radius. Uₙ = 4πGρ (n − 1)/(2n + 1) is the response of uncompensated relief of the
    crust's density ρ. Dₙ is the model's depth of compensation at degree n.

    The Vening Meinesz model has one depth D, and a factor βₙ that smooths its root, so
    the paper prints eq. 65 with ((R − D)/R)ⁿ βₙ. For that model, `Study.depths` holds
    the Dₙ for which ((R − Dₙ)/R)ⁿ equals this product. The form above therefore serves
    all five models.

    The curves are in mGal/m, and run from degree 0 to lmax. A model's Qₙ is negative,
    as in the paper's text; eq. 66 is printed without the minus sign.
    """
    density = study.airy_model.crust_density
    anomaly = gravity.anomaly(study.observed, EARTH)
    relative_height = study.relief_powers[0]  # the first power, h/R
    height = EARTH.radius * relative_height

    free_air = {"observed": admittance.response_by_degree(anomaly, height)}
    for name, depths in study.depths.items():
        free_air[name] = admittance.compensated_response(
            study.lmax, density, depths, EARTH
        )
    uncompensated = admittance.uncompensated_response(study.lmax, density, EARTH)

    curves = {}
    for name, response in free_air.items():
        curves[f"free-air {name}"] = response / MGAL
    for name, response in free_air.items():
        curves[f"bouguer {name}"] = (response - uncompensated) / MGAL
    return curves


def mean_depths_by_radius_convention(study: Study, field: Observed) -> Table:
    """Tabulate how the mean depths of section 6, in km, depend on the reference radius.

    A gravity model's coefficients refer to the equatorial radius a, but the isostatic
    models to the mean radius R. The coefficients can be used as they are
    (``"unscaled"``), or multiplied by (a/R)ⁿ (``"rescaled"``). For each convention,
    the depth of compensation at each degree is found by the three criteria of section
    6. The table, which is not in the paper, holds the means over degrees 2 to lmax.

    Where a criterion has no solution, its depth is a bound, 0 or R. A mean counts the
    depths of 0, and leaves out those of R.
    """
    powers = study.relief_powers[: study.terms]
    rows: dict[str, dict[str, float]] = {}
    for convention in ("unscaled", "rescaled"):
        observed = harmonics.resize(field.in_convention(convention, EARTH), study.lmax)
        depths_km = criteria.compensation_depths(observed, powers, study.airy_model)
        rows[convention] = {}
        for criterion, column in models.CRITERION_COLUMNS.items():
            depths_m = depths_km[column].to_numpy() * KM
            rows[convention][criterion] = text.mean_depth_km(depths_m)

    title = "Mean depth of compensation (km) under each radius convention"
    return layout.table_from_rows(title, "convention", rows)
