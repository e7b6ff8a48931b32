"""Recompute Tenzer and Bagherbandi (2012), who invert gravity disturbances for a Moho.

The paper takes three steps:

1. It adds corrections for topography, oceans, ice and sediments to the observed gravity
   disturbance. The sum is the *refined* disturbance (sections 2 and 4).
2. It inverts the sum for the Moho's depth by the method of Vening Meinesz and Moritz,
   and compares the result with the seismic model CRUST2.0 (sections 3 and 5).
3. It repeats the inversion with gravity anomalies, and finds a worse fit (section 5).

Where the paper leaves open what was computed, we call each interpretation a *reading*.
Step 3 has two, and both are computed. A disturbance has the factor n + 1 at degree n,
and an anomaly has n − 1. The authors may have changed that factor in the *observed
field only*, or in the *corrections too*.

All grids have 1° cells, as in the paper. Its statistics are *plain*: each cell counts
the same, whatever its area. Equation numbers are the paper's.

A *potential* is a set of coefficients in units of GM/R, where R is the Earth's mean
radius. The observed potential is the disturbing potential, and a correction is applied
by adding its potential to the observed one.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.field import gravity
from isostasy.field.gravity import Observed
from isostasy.field.stripping import Corrections, Potentials, Switches
from isostasy.files.store import Table, Tables
from isostasy.moho.refined import CONTRASTS, Method, Refined, refine
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import KM, MGAL
from isostasy.papers import layout
from isostasy.scoring import scores
from isostasy.scoring.scores import ROWS

_CRUST2_LMAX = 90
"""The highest degree that the 2° blocks of CRUST2.0 resolve."""

_CRUST2_ANALYSIS_ROWS = 360
"""The rows of the 0.5° grid on which CRUST2.0 is analysed, with 4 × 4 cells a block."""


@dataclass(frozen=True, eq=False)
class TenzerMaps:
    """The grids of Figures 1 to 9.

    Attributes
    ----------
    disturbance
        Figure 1, the observed gravity disturbance.
    topography, bathymetry, ice
        Figures 2, 3 and 4, the corrections that are added to it.
    soft_sediments, hard_sediments
        Figures 5a and 5b, two further corrections.
    refined
        Figure 6, the disturbance plus all corrections.
    disturbance_minus_anomaly
        Figure 8, for the observed field.
    moho
        Figure 7, the depth of the Moho from disturbances, positive downwards.
    minus_observed_only, minus_throughout
        Figure 9, the Moho of Figure 7 minus the Moho from anomalies. Anomalies replace
        disturbances in the observed field only, or in the corrections too.
    """

    disturbance: Annotated[Grid, "mGal", "disturbance"]
    topography: Annotated[Grid, "mGal", "topography"]
    bathymetry: Annotated[Grid, "mGal", "bathymetry"]
    ice: Annotated[Grid, "mGal", "ice"]
    soft_sediments: Annotated[Grid, "mGal", "soft sediments"]
    hard_sediments: Annotated[Grid, "mGal", "hard sediments"]
    refined: Annotated[Grid, "mGal", "refined"]
    disturbance_minus_anomaly: Annotated[Grid, "mGal", "disturbance minus anomaly"]
    moho: Annotated[Grid, "km", "Moho from disturbances"]
    minus_observed_only: Annotated[
        Grid, "km", "minus the Moho from anomalies, observed field only"
    ]
    minus_throughout: Annotated[
        Grid, "km", "minus the Moho from anomalies, corrections too"
    ]


class Mohos(NamedTuple):
    """The three Mohos of section 5, as grids of depth in km.

    Attributes
    ----------
    from_disturbances
        The paper's main result.
    from_observed_anomaly
        The Moho from anomalies, in the reading "observed field only".
    from_anomalies_throughout
        The Moho from anomalies, in the reading "corrections too".
    """

    from_disturbances: Grid
    from_observed_anomaly: Grid
    from_anomalies_throughout: Grid


def run(
    observed: Observed,
    potentials: Potentials,
    switches: Switches,
    method: Method,
    crust2: Grid,
    *,
    contrast: float,
    crust_density: float,
    ice_density: float,
) -> tuple[Tables, TenzerMaps]:
    """Compute every statistic and map of the paper, and some tables that go beyond it.

    Parameters
    ----------
    observed
        The observed gravity field.
    potentials, switches
        The potentials of all corrections, and which of them to apply.
    method
        The solver for the Moho, with its normal depth T₀.
    crust2
        The depth of the Moho in CRUST2.0, in km, on a global grid of any resolution.
    contrast
        The density contrast at the Moho, in kg/m³.
    crust_density, ice_density
        The densities with which the ice correction was computed, in kg/m³.

    Returns
    -------
    tables, maps
        The tables by name, and the grids of Figures 1 to 9.
    """
    # Put CRUST2.0 on the 1° cells of all other grids, which have `ROWS` = 180 rows.
    crust2 = grids.to_rows(crust2, ROWS)

    # Evaluate the observed field, the corrections that are switched on, and their sum
    # (section 4).
    corrections = potentials.select(switches)
    ice_as_density = ice_correction_as_density(
        corrections.ice, crust_density=crust_density, ice_density=ice_density
    )
    soft_sediments, hard_sediments = potentials.sediments(switches.sediments)
    fields = gravity_fields(
        observed,
        corrections,
        soft_sediments=soft_sediments,
        hard_sediments=hard_sediments,
        ice_as_density=ice_as_density,
    )

    # Invert the refined gravity (section 5). Its three versions, in m/s², are named
    # after the Vening Meinesz-Moritz solver that takes them: ``vmm`` is the
    # disturbance, and the other two are the readings of the anomaly.
    refined = refine(observed.disturbing, corrections.total, EARTH)
    mohos = Mohos(
        from_disturbances=moho_depth(refined.vmm, method, contrast),
        from_observed_anomaly=moho_depth(refined.vmm_anomaly, method, contrast),
        from_anomalies_throughout=moho_depth(
            refined.vmm_anomaly_throughout, method, contrast
        ),
    )

    tables = {
        **section_4_statistics(fields),
        **section_5_statistics(mohos, crust2),
        "tenzer_text": other_values_in_text(fields, mohos, crust2),
        "tenzer_readings": misfit_by_reading(
            refined.vmm,
            corrections,
            ice_as_density=ice_as_density,
            crystalline_crust=potentials.crust2_crystalline,
            crust2=crust2,
            normal_depth=method.normal_depth,
        ),
        "tenzer_scan": misfit_by_contrast(refined, method, crust2),
        "tenzer_parameters": layout.table_of_values(
            "The parameters of the Moho from disturbances",
            {
                "density contrast (kg/m³)": contrast,
                "normal depth (km)": method.normal_depth / KM,
            },
        ),
    }
    return tables, figures_1_to_9_maps(fields, mohos)


def ice_correction_as_density(
    ice_correction: Coefficients, *, crust_density: float, ice_density: float
) -> Coefficients:
    """Rescale the ice correction to use the density of ice in place of the contrast.

    The correction is proportional to the contrast ρ_crust − ρ_ice, which the paper
    gives as 1753 kg/m³. Yet the statistics that it prints for Figure 4 follow from
    917 kg/m³, which is ρ_ice itself. So this returns

        correction · ρ_ice / (ρ_crust − ρ_ice)
    """
    return ice_correction * ice_density / (crust_density - ice_density)


def gravity_fields(
    observed: Observed,
    corrections: Corrections,
    *,
    soft_sediments: Coefficients,
    hard_sediments: Coefficients,
    ice_as_density: Coefficients,
) -> dict[str, Grid]:
    """Compute the gravity fields of Figures 1 to 6 and 8 by name, as grids in mGal.

    The observed field (eq. 1) and each correction (eq. 2) are evaluated on the sphere
    r = R, from the coefficients Vₙₘ of their potentials:

        δg = GM/R² Σₙ (n + 1) Σₘ Vₙₘ Yₙₘ

    The three keyword arguments are potentials that are evaluated but do not enter the
    refined field: the two parts of ``corrections.sediments``, and the result of
    `ice_correction_as_density`.
    """
    potential_by_name = {
        "disturbance": observed.disturbing,
        "topography": corrections.topography,
        "bathymetry": corrections.bathymetry,
        "ice": corrections.ice,
        "sediments": corrections.sediments,
        "soft sediments": soft_sediments,
        "hard sediments": hard_sediments,
        "refined": observed.disturbing + corrections.total,
        # The paper may have computed its Figure 4 in this way.
        "ice, density in place of contrast": ice_as_density,
        # The coefficients of EGM2008 refer to the equatorial radius a. The paper does
        # not say whether its Figure 1 uses them unchanged, or rescaled to R by (a/R)ⁿ.
        # Both are listed, so one repeats "disturbance", which has the run's convention.
        "disturbance, unscaled": observed.in_convention("unscaled", EARTH),
        "disturbance, rescaled": observed.in_convention("rescaled", EARTH),
    }
    fields = {
        name: gravity.disturbance(potential, EARTH)
        for name, potential in potential_by_name.items()
    }

    anomaly = gravity.anomaly(observed.disturbing, EARTH)
    fields["disturbance minus anomaly"] = fields["disturbance"] - anomaly

    return {
        name: harmonics.synthesise(field, ROWS) / MGAL for name, field in fields.items()
    }


def moho_depth(refined_gravity: Coefficients, method: Method, contrast: float) -> Grid:
    """Invert refined gravity, in m/s², for a grid of Moho depths in km (eqs. 14 to 17).

    The default solver, ``"second_order"``, uses Sjöberg's formula for the depth T:

        T₁ = T₀ − Σₙ (2 − 1/(n + 1)) δgₙ / (4πGΔρ)                (eqs. 15 to 17)
        T = T₁ + T₁²/R − 1/(32πR) ∬ (T₁′² − T₁²)/sin³(ψ/2) dΩ′    (eq. 14)

    δgₙ is degree n of the refined gravity, and Δρ the ``contrast`` in kg/m³. T₁′ is the
    first-order depth T₁ at the element dΩ′ of the unit sphere, at the spherical
    distance ψ. The paper's sum includes degree 0, so that the mean gravity moves the
    whole Moho up or down. Ours includes it only if ``method.zero_degree`` is set.
    Otherwise the mean depth stays near T₀.

    T₀ is the normal depth of ``method``. Eq. 17 takes the attraction of a shell of that
    thickness as 4πGΔρT₀. The solver uses the exact attraction, so that the term T₀
    above becomes (R/3)(1 − (1 − T₀/R)³) ≈ T₀ − T₀²/R. Eq. 14 adds T₀²/R back.

    Eq. 16 is printed with the opposite sign of δg, which would put a deep Moho under
    high gravity.
    """
    solution = method.solve(refined_gravity, contrast)

    # If the solver has not converged, this raises an error that names the config key.
    coefficients = solution.require("vmm.solver")
    return harmonics.synthesise(coefficients, ROWS) / KM


def figures_1_to_9_maps(fields: Mapping[str, Grid], mohos: Mohos) -> TenzerMaps:
    """Collect the grids that the paper maps, from `gravity_fields` and the Mohos."""
    return TenzerMaps(
        disturbance=fields["disturbance"],
        topography=fields["topography"],
        bathymetry=fields["bathymetry"],
        ice=fields["ice"],
        soft_sediments=fields["soft sediments"],
        hard_sediments=fields["hard sediments"],
        refined=fields["refined"],
        disturbance_minus_anomaly=fields["disturbance minus anomaly"],
        moho=mohos.from_disturbances,
        minus_observed_only=mohos.from_disturbances - mohos.from_observed_anomaly,
        minus_throughout=mohos.from_disturbances - mohos.from_anomalies_throughout,
    )


def section_4_statistics(fields: Mapping[str, Grid]) -> Tables:
    """Tabulate the statistics of `gravity_fields`, in mGal.

    The paper quotes them in section 4, and those of Figure 8 in section 5. The first
    table is plain, as in the paper, and the second is weighted by area.

    Our three rows for sediments cannot all agree with the paper, whose means for soft
    and hard sediments, 33 and 11 mGal, do not add up to its total of 35 mGal.
    """
    plain_title = "Tenzer and Bagherbandi, gravity (mGal), plain statistics"
    weighted_title = "Gravity (mGal), area-weighted statistics"
    areas = grids.area_weights(ROWS)
    return {
        "tenzer_gravity": _statistics_table(plain_title, fields),
        "tenzer_gravity_area": _statistics_table(weighted_title, fields, areas),
    }


def section_5_statistics(mohos: Mohos, crust2: Grid) -> Tables:
    """Tabulate the statistics of the Moho and of its differences (section 5), in km.

    The rows are the Moho of Figure 7, the misfit of each Moho to CRUST2.0, and the
    differences of Figure 9. The first table is plain, as in the paper, and the second
    is weighted by area.
    """
    moho = mohos.from_disturbances
    observed_only = mohos.from_observed_anomaly
    throughout = mohos.from_anomalies_throughout
    fields = {
        "Moho from disturbances": moho,
        "disturbances minus CRUST2.0": moho - crust2,
        "anomalies minus CRUST2.0, observed field only": observed_only - crust2,
        "anomalies minus CRUST2.0, corrections too": throughout - crust2,
        "disturbances minus anomalies, observed field only": moho - observed_only,
        "disturbances minus anomalies, corrections too": moho - throughout,
    }

    plain_title = "Tenzer and Bagherbandi, Moho (km), plain statistics"
    weighted_title = "Moho (km), area-weighted statistics"
    areas = grids.area_weights(ROWS)
    return {
        "tenzer_moho": _statistics_table(plain_title, fields),
        "tenzer_moho_area": _statistics_table(weighted_title, fields, areas),
    }


def _statistics_table(
    title: str, fields: Mapping[str, Grid], weights: Grid | None = None
) -> Table:
    """Tabulate the minimum, maximum, mean, standard deviation and RMS of each grid.

    ``weights`` holds the weight of each cell. Without it the statistics are plain.
    """
    rows = {name: scores.describe(field, weights) for name, field in fields.items()}
    return layout.table_from_rows(title, "field", rows)


def other_values_in_text(
    fields: Mapping[str, Grid], mohos: Mohos, crust2: Grid
) -> Table:
    """Tabulate the ranges, the correlation and the gain that the paper quotes.

    ``fields`` are the grids of `gravity_fields`, in mGal, and ``crust2`` is in km.

    Section 4 gives the range, maximum minus minimum, of the observed and of the refined
    disturbance. Section 6 gives the absolute correlation of the refined disturbance
    with the Moho's depth. It does not say which Moho, so both CRUST2.0 and the computed
    one are listed. Section 7 says that disturbances fit CRUST2.0 about 24% better than
    anomalies, with RMS misfits of 5.3 and 7.0 km. So we take that *gain* to be

        100 (1 − RMS from disturbances / RMS from anomalies)
    """
    with_crust2 = scores.correlation(fields["refined"], crust2)
    with_moho = scores.correlation(fields["refined"], mohos.from_disturbances)

    rms_disturbances = _plain_rms(mohos.from_disturbances - crust2)
    rms_observed_only = _plain_rms(mohos.from_observed_anomaly - crust2)
    rms_throughout = _plain_rms(mohos.from_anomalies_throughout - crust2)
    gain_observed_only = 100 * (1 - rms_disturbances / rms_observed_only)
    gain_throughout = 100 * (1 - rms_disturbances / rms_throughout)

    values = {
        "correlation of refined gravity with CRUST2.0, absolute": abs(with_crust2),
        "correlation of refined gravity with its own Moho, absolute": abs(with_moho),
        "gain over anomalies, observed field only (%)": gain_observed_only,
        "gain over anomalies, corrections too (%)": gain_throughout,
        "range of the disturbance (mGal)": np.ptp(fields["disturbance"]),
        "range of the refined disturbance (mGal)": np.ptp(fields["refined"]),
    }
    return layout.table_of_values(
        "Tenzer and Bagherbandi, other figures in the text", values
    )


def _plain_rms(field: Grid) -> float:
    """Return the root mean square of a grid, with the same weight for every cell."""
    return scores.describe(field)["rms"]


def misfit_by_contrast(refined: Refined, method: Method, crust2: Grid) -> Table:
    """Tabulate the plain RMS misfit to CRUST2.0, in km, for each density contrast.

    The paper does not state its contrast, so the table has a row for each of our
    `CONTRASTS`, in kg/m³. The column ``vmm`` is for the Moho from disturbances. The
    next two are for the Mohos from anomalies, in the readings "observed field only" and
    "corrections too". ``crust2`` holds the depths of CRUST2.0, in km.
    """
    columns = {
        "contrast": CONTRASTS,
        "vmm": method.scan_contrasts(refined.vmm, crust2),
        "vmm_anomaly": method.scan_contrasts(refined.vmm_anomaly, crust2),
        "vmm_anomaly_throughout": method.scan_contrasts(
            refined.vmm_anomaly_throughout, crust2
        ),
    }

    # `scan_contrasts` solves at only three contrasts, and interpolates the Moho as a
    # quadratic in 1/contrast. The Moho of a solver that iterates is no such quadratic,
    # so eq. 14 stands in for that solver. The title then says so.
    title = "Plain RMS against CRUST2.0 (km) by density contrast"
    if method.scanned_solver != method.solver:
        title += f", with the solver {method.scanned_solver}"
    return Table(title, pd.DataFrame(columns))


def misfit_by_reading(
    refined: Coefficients,
    corrections: Corrections,
    *,
    ice_as_density: Coefficients,
    crystalline_crust: Coefficients,
    crust2: Grid,
    normal_depth: float,
) -> Table:
    """Tabulate the misfit to CRUST2.0, in km, under several readings of the method.

    The method as described does not give us the paper's RMS misfit of 5.3 km. Each
    further row tries something that the authors may have done without saying so. All
    rows use eq. 14 with gravity from degree 1 up, whatever the run's `Method`. Each row
    takes the density contrast, among `CONTRASTS`, that gives its Moho the least RMS
    misfit.

    Parameters
    ----------
    refined
        The refined gravity disturbance, in m/s².
    corrections
        The potentials of the corrections that have been added to it.
    ice_as_density
        The potential that `ice_correction_as_density` returns.
    crystalline_crust
        The potential of the correction for the crystalline layers of CRUST2.0. Their
        base is the Moho of CRUST2.0, so the row that adds this correction is no
        independent test.
    crust2
        The depth of the Moho in CRUST2.0, in km.
    normal_depth
        T₀, in m.
    """
    # Turn the potentials into gravity, which can be added to the refined disturbance.
    ice = gravity.disturbance(corrections.ice, EARTH)
    sediments = gravity.disturbance(corrections.sediments, EARTH)
    crystalline = gravity.disturbance(crystalline_crust, EARTH)

    # Swap the ice correction in the refined disturbance for the rescaled one.
    change_in_ice = gravity.disturbance(ice_as_density, EARTH) - ice
    with_ice_density = refined + change_in_ice

    # Cut CRUST2.0 at degree 90, which smooths the steps between its 2° blocks.
    smooth_crust2 = harmonics.synthesise(crust2_coefficients(crust2), ROWS)

    # Each reading is the gravity to invert, and the depths to compare its Moho with.
    # Subtracting a correction undoes it. The cuts test whether the paper's fit came
    # from smoother fields: degree 90 is the resolution of CRUST2.0, and 45 is half of
    # that. "Both" means the gravity and CRUST2.0.
    readings = {
        "as described": (refined, crust2),
        "ice density in place of its contrast": (with_ice_density, crust2),
        "no ice correction": (refined - ice, crust2),
        "no sediment correction": (refined - sediments, crust2),
        "CRUST2.0 expanded to degree 90": (refined, smooth_crust2),
        "both cut to degree 90": (harmonics.band(refined, 0, 90), smooth_crust2),
        "both cut to degree 90, and the ice density": (
            harmonics.band(with_ice_density, 0, 90),
            smooth_crust2,
        ),
        "gravity cut to degree 45": (harmonics.band(refined, 0, 45), crust2),
        "crystalline crust stripped too (not independent)": (
            refined + crystalline,
            crust2,
        ),
    }

    method = Method(EARTH, normal_depth, solver="second_order")
    rows = {
        name: _best_fit_statistics(field, method, reference)
        for name, (field, reference) in readings.items()
    }
    title = "Readings of the method that might give the published fit to CRUST2.0 (km)"
    return layout.table_from_rows(title, "reading", rows)


def _best_fit_statistics(
    refined_gravity: Coefficients, method: Method, reference: Grid
) -> dict[str, float]:
    """Return the best density contrast, and statistics of its Moho and misfit in km.

    The Moho is inverted from the gravity, in m/s². Its misfit is that Moho minus
    ``reference``, a grid of depths in km. The best contrast is the one of `CONTRASTS`
    with the least plain RMS misfit. All statistics but "area-weighted rms" are plain.
    """
    contrast = method.best_contrast(refined_gravity, reference)
    moho = moho_depth(refined_gravity, method, contrast)
    misfit = moho - reference
    plain = scores.describe(misfit)
    area_weighted = scores.describe(misfit, grids.area_weights(ROWS))
    return {
        "fitted contrast (kg/m³)": contrast,
        "misfit rms": plain["rms"],
        "misfit min": plain["min"],
        "misfit max": plain["max"],
        "area-weighted rms": area_weighted["rms"],
        "Moho std": moho.std(),
    }


def crust2_coefficients(crust2: Grid) -> Coefficients:
    """Expand a grid of CRUST2.0's Moho up to degree 90, in the unit of the grid.

    The grid is first subdivided, so that each value counts as a flat block, and not as
    a point at its centre.
    """
    fine_grid = grids.to_rows(crust2, _CRUST2_ANALYSIS_ROWS)
    return harmonics.analyse(fine_grid, _CRUST2_LMAX)


def circular_ids(normal_depth_from_crust2: bool, contrast_fitted: bool) -> list[str]:
    """Return the ids of the published values whose agreement with ours proves nothing.

    A run that takes a parameter from CRUST2.0 cannot also be tested against CRUST2.0 by
    the statistics which that parameter controls. An id has the form table.row.column.

    Parameters
    ----------
    normal_depth_from_crust2
        Whether the normal depth T₀ is taken from CRUST2.0. That sets the mean depth of
        the Moho, and so its mean misfit.
    contrast_fitted
        Whether the density contrast is fitted to CRUST2.0, which minimises the RMS.
    """
    ids = []
    if normal_depth_from_crust2:
        ids.append("tenzer_moho.moho_from_disturbances.mean")
        ids.append("tenzer_moho.disturbances_minus_crust2_0.mean")
    if contrast_fitted:
        ids.append("tenzer_moho.disturbances_minus_crust2_0.rms")
    return ids
