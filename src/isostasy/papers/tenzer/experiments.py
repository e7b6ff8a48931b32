"""Tenzer and Bagherbandi (2012): stripping corrections, and the VMM Moho from gravity disturbances."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.field import gravity
from isostasy.field.gravity import Observed
from isostasy.field.stripping import Corrections, Potentials, Switches
from isostasy.files.store import Table, Tables
from isostasy.moho.refined import CONTRASTS, Method, refine
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import KM, MGAL
from isostasy.papers import layout
from isostasy.scoring import scores
from isostasy.scoring.scores import ROWS


@dataclass(frozen=True, eq=False)
class TenzerMaps:
    """Figures 1-9."""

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
    """Every statistic of the text, the contrast scan, the search for 5.3 km, and the maps. ``crust2`` is in km."""
    terms, crust2 = potentials.select(switches), grids.to_rows(crust2, ROWS)
    # The ice correction if the density of ice is put where its contrast belongs.
    ice_as_density = terms.ice * ice_density / (crust_density - ice_density)
    fields = _fields(
        observed, terms, potentials.sediments(switches.sediments), ice_as_density
    )
    refined = refine(observed.disturbing, terms.total, EARTH)
    depth, swapped, throughout = (
        harmonics.synthesise(method.solve(field, contrast).require("vmm.solver"), ROWS)
        / KM
        for field in refined
    )
    depths = {
        "Moho from disturbances": depth,
        "disturbances minus CRUST2.0": depth - crust2,
        "anomalies minus CRUST2.0, observed field only": swapped - crust2,
        "anomalies minus CRUST2.0, corrections too": throughout - crust2,
        "disturbances minus anomalies, observed field only": depth - swapped,
        "disturbances minus anomalies, corrections too": depth - throughout,
    }
    own, *others = (
        scores.describe(values)["rms"] for values in list(depths.values())[1:4]
    )
    in_text = {
        "correlation of refined gravity with CRUST2.0, absolute": abs(
            scores.correlation(fields["refined"], crust2)
        ),
        "correlation of refined gravity with its own Moho, absolute": abs(
            scores.correlation(fields["refined"], depth)
        ),
        "gain over anomalies, observed field only (%)": 100 * (1 - own / others[0]),
        "gain over anomalies, corrections too (%)": 100 * (1 - own / others[1]),
        "range of the disturbance (mGal)": np.ptp(fields["disturbance"]),
        "range of the refined disturbance (mGal)": np.ptp(fields["refined"]),
    }
    scans = {
        name: method.scan(field, crust2) for name, field in refined._asdict().items()
    }
    scan_title = "Plain RMS against CRUST2.0 (km) by density contrast"
    if method.scanned_solver != method.solver:
        scan_title += f", with the solver {method.scanned_solver}"
    weights = grids.area_weights(ROWS)
    tables = {
        "tenzer_gravity": _statistics(
            "Tenzer and Bagherbandi, gravity (mGal), plain statistics", fields, None
        ),
        "tenzer_gravity_area": _statistics(
            "Gravity (mGal), area-weighted statistics", fields, weights
        ),
        "tenzer_moho": _statistics(
            "Tenzer and Bagherbandi, Moho (km), plain statistics", depths, None
        ),
        "tenzer_moho_area": _statistics(
            "Moho (km), area-weighted statistics", depths, weights
        ),
        "tenzer_text": layout.values(
            "Tenzer and Bagherbandi, other figures in the text", in_text
        ),
        "tenzer_readings": _readings(
            refined.vmm,
            terms,
            ice_as_density,
            potentials.crust2_crystalline,
            crust2,
            method.normal_depth,
        ),
        "tenzer_scan": Table(
            scan_title,
            pd.DataFrame({"contrast": CONTRASTS, **scans}),
        ),
    }
    maps = TenzerMaps(
        disturbance=fields["disturbance"],
        topography=fields["topography"],
        bathymetry=fields["bathymetry"],
        ice=fields["ice"],
        soft_sediments=fields["soft sediments"],
        hard_sediments=fields["hard sediments"],
        refined=fields["refined"],
        disturbance_minus_anomaly=fields["disturbance minus anomaly"],
        moho=depth,
        minus_observed_only=depth - swapped,
        minus_throughout=depth - throughout,
    )
    return tables, maps


def circular(level_from_crust2: bool, contrast_fitted: bool) -> list[str]:
    """The ids of the published values that such a run takes from CRUST2.0, rather than tests against it."""
    ids = [
        "moho_from_disturbances.mean",
        "disturbances_minus_crust2_0.mean",
    ] * level_from_crust2
    return [
        f"tenzer_moho.{name}"
        for name in ids + ["disturbances_minus_crust2_0.rms"] * contrast_fitted
    ]


def _fields(
    observed: Observed,
    terms: Corrections,
    sediments: tuple[Coefficients, Coefficients],
    ice_as_density: Coefficients,
) -> dict[str, Grid]:
    """Each gravity field that the paper describes, and three that it might mean, in mGal."""
    potentials = {
        "disturbance": observed.disturbing,
        **terms._asdict(),
        "soft sediments": sediments[0],
        "hard sediments": sediments[1],
        "refined": observed.disturbing + terms.total,
        "ice, density in place of contrast": ice_as_density,
        **{
            f"disturbance, {name}": observed.in_convention(name, EARTH)
            for name in ("unscaled", "rescaled")
        },
    }
    fields = {
        name: gravity.disturbance(potential, EARTH)
        for name, potential in potentials.items()
    }
    fields["disturbance minus anomaly"] = fields["disturbance"] - gravity.anomaly(
        observed.disturbing, EARTH
    )
    return {
        name: harmonics.synthesise(field, ROWS) / MGAL for name, field in fields.items()
    }


def _statistics(title: str, fields: Mapping[str, Grid], weights: Grid | None) -> Table:
    return layout.by_row(
        title,
        "field",
        {name: scores.describe(values, weights) for name, values in fields.items()},
    )


def _readings(
    field: Coefficients,
    terms: Corrections,
    ice_as_density: Coefficients,
    crystalline: Coefficients,
    blocks: Grid,
    normal_depth: float,
) -> Table:
    """What the paper may have done without saying so, each with its own best contrast. ``blocks`` is CRUST2.0."""
    method = Method(EARTH, normal_depth)
    ice, misprinted_ice, sediments, crystalline = (
        gravity.disturbance(potential, EARTH)
        for potential in (terms.ice, ice_as_density, terms.sediments, crystalline)
    )
    misprint = misprinted_ice - ice
    smooth = harmonics.synthesise(
        harmonics.analyse(grids.to_rows(blocks, 360), 90), ROWS
    )
    readings = {
        "as described": (field, blocks),
        "ice density in place of its contrast": (field + misprint, blocks),
        "no ice correction": (field - ice, blocks),
        "no sediment correction": (field - sediments, blocks),
        "CRUST2.0 expanded to degree 90": (field, smooth),
        "both cut to degree 90": (harmonics.band(field, 0, 90), smooth),
        "both cut to degree 90, and the ice density": (
            harmonics.band(field + misprint, 0, 90),
            smooth,
        ),
        "gravity cut to degree 45": (harmonics.band(field, 0, 45), blocks),
        "crystalline crust stripped too (not independent)": (
            field + crystalline,
            blocks,
        ),
    }
    rows = {}
    for name, (values, target) in readings.items():
        contrast = method.best_contrast(values, target)
        depth = (
            harmonics.synthesise(method.solve(values, contrast).coefficients, ROWS) / KM
        )
        misfit = scores.describe(depth - target)
        rows[name] = {
            "fitted contrast (kg/m³)": contrast,
            **{f"misfit {key}": misfit[key] for key in ("rms", "min", "max")},
            "area-weighted rms": scores.describe(
                depth - target, grids.area_weights(ROWS)
            )["rms"],
            "Moho std": depth.std(),
        }
    return layout.by_row(
        "Readings of the method that might give the published fit to CRUST2.0 (km)",
        "reading",
        rows,
    )
