"""Tenzer and Bagherbandi (2012): stripping corrections, and the VMM Moho from gravity disturbances."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from isostasy.constants import KM, MGAL
from isostasy.field import gravity
from isostasy.files.store import Table, Variable
from isostasy.moho import vmm
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array
from isostasy.papers import layout
from isostasy.pipeline import mohos
from isostasy.scoring import scores
from isostasy.scoring.scores import ROWS

Settings = Mapping[str, Any]


def run(data: Any, settings: Settings) -> tuple[dict[str, Table], dict[str, Variable]]:
    """Every statistic of the text, the contrast scan, the search for 5.3 km, and the maps of Figures 1-9."""
    fields = {name: harmonics.synthesise(values, ROWS) / MGAL for name, values in _fields(data, settings).items()}
    crust2 = grids.to_rows(data["crust2"]["moho_depth"], ROWS)
    refined, contrast = mohos.refined_gravity(data, settings), data["vmm"].attrs["density_contrast"]
    depth, swapped, throughout = (
        harmonics.synthesise(mohos.solve_vmm(field, contrast, data, settings).require("vmm.solver"), ROWS) / KM
        for field in refined.values()
    )
    depths = {
        "Moho from disturbances": depth,
        "disturbances minus CRUST2.0": depth - crust2,
        "anomalies minus CRUST2.0, observed field only": swapped - crust2,
        "anomalies minus CRUST2.0, corrections too": throughout - crust2,
        "disturbances minus anomalies, observed field only": depth - swapped,
        "disturbances minus anomalies, corrections too": depth - throughout,
    }
    own, *others = (scores.describe(values)["rms"] for values in list(depths.values())[1:4])
    in_text = {
        "correlation of refined gravity with CRUST2.0, absolute": abs(scores.correlation(fields["refined"], crust2)),
        "correlation of refined gravity with its own Moho, absolute": abs(scores.correlation(fields["refined"], depth)),
        "gain over anomalies, observed field only (%)": 100 * (1 - own / others[0]),
        "gain over anomalies, corrections too (%)": 100 * (1 - own / others[1]),
        "range of the disturbance (mGal)": np.ptp(fields["disturbance"]),
        "range of the refined disturbance (mGal)": np.ptp(fields["refined"]),
    }
    normal, cut = mohos.normal_depth(data, settings), settings["vmm"]["min_degree"]
    scans = {name: mohos.contrast_scan(field, normal, crust2, cut) for name, field in refined.items()}
    weights = grids.area_weights(ROWS)
    tables = {
        "tenzer_gravity": _statistics("Tenzer and Bagherbandi, gravity (mGal), plain statistics", fields, None),
        "tenzer_gravity_area": _statistics("Gravity (mGal), area-weighted statistics", fields, weights),
        "tenzer_moho": _statistics("Tenzer and Bagherbandi, Moho (km), plain statistics", depths, None),
        "tenzer_moho_area": _statistics("Moho (km), area-weighted statistics", depths, weights),
        "tenzer_text": layout.values("Tenzer and Bagherbandi, other figures in the text", in_text),
        "tenzer_readings": _readings(data, settings, refined["vmm"], normal),
        "tenzer_scan": Table(
            "Plain RMS against CRUST2.0 (km) by density contrast", pd.DataFrame({"contrast": mohos.CONTRASTS, **scans})
        ),
    }
    mapped = (
        "disturbance",
        "topography",
        "bathymetry",
        "ice",
        "soft sediments",
        "hard sediments",
        "refined",
        "disturbance minus anomaly",
    )
    maps = {name.replace(" ", "_"): Variable(fields[name], "mGal", name) for name in mapped}
    maps["moho"] = Variable(depth, "km", "Moho from disturbances")
    maps["minus_observed_only"] = Variable(depth - swapped, "km", "minus the Moho from anomalies, observed field only")
    maps["minus_throughout"] = Variable(depth - throughout, "km", "minus the Moho from anomalies, corrections too")
    return tables, maps


def _ice_as_density(data: Any, settings: Settings) -> Array:
    """The ice correction if the density of ice is put where its contrast belongs."""
    density = settings["density"]
    return mohos.corrections(data, settings)["ice"] * density["ice"] / (density["crust"] - density["ice"])


def _fields(data: Any, settings: Settings) -> dict[str, Array]:
    observed, terms = data["gravity"]["disturbing"], mohos.corrections(data, settings)
    source = settings["stripping"]["sediments"]
    parts = {f"{part} sediments": data["potentials"].get(f"{source}_{part}", 0 * observed) for part in ("soft", "hard")}
    potentials = {
        "disturbance": observed,
        **terms,
        **parts,
        "refined": observed + sum(terms.values()),
        "ice, density in place of contrast": _ice_as_density(data, settings),
        **{
            f"disturbance, {name}": field
            for name, field in gravity.under_both_conventions(
                observed, settings["gravity"]["radius_convention"]
            ).items()
        },
    }
    difference = gravity.disturbance(observed) - gravity.anomaly(observed)
    return {name: gravity.disturbance(field) for name, field in potentials.items()} | {
        "disturbance minus anomaly": difference
    }


def _statistics(title: str, fields: Mapping[str, Array], weights: Array | None) -> Table:
    return layout.by_row(title, "field", {name: scores.describe(values, weights) for name, values in fields.items()})


def _readings(data: Any, settings: Settings, field: Array, normal: float) -> Table:
    """What the paper may have done without saying so, each with its own best contrast."""
    blocks = grids.to_rows(data["crust2"]["moho_depth"], ROWS)
    terms = {name: gravity.disturbance(values) for name, values in mohos.corrections(data, settings).items()}
    ice = gravity.disturbance(_ice_as_density(data, settings)) - terms["ice"]
    crystalline = gravity.disturbance(data["potentials"]["crust2_crystalline"])
    smooth = harmonics.synthesise(harmonics.analyse(grids.to_rows(blocks, 360), 90), ROWS)
    readings = {
        "as described": (field, blocks),
        "ice density in place of its contrast": (field + ice, blocks),
        "no ice correction": (field - terms["ice"], blocks),
        "no sediment correction": (field - terms["sediments"], blocks),
        "CRUST2.0 expanded to degree 90": (field, smooth),
        "both cut to degree 90": (harmonics.band(field, 0, 90), smooth),
        "both cut to degree 90, and the ice density": (harmonics.band(field + ice, 0, 90), smooth),
        "gravity cut to degree 45": (harmonics.band(field, 0, 45), blocks),
        "crystalline crust stripped too (not independent)": (field + crystalline, blocks),
    }
    rows = {}
    for name, (values, target) in readings.items():
        contrast = float(mohos.CONTRASTS[mohos.contrast_scan(values, normal, target).argmin()])
        depth = harmonics.synthesise(vmm.solve_vmm(values, contrast, normal).coefficients, ROWS) / KM
        misfit = scores.describe(depth - target)
        rows[name] = {
            "fitted contrast (kg/m³)": contrast,
            **{f"misfit {key}": misfit[key] for key in ("rms", "min", "max")},
            "area-weighted rms": scores.describe(depth - target, grids.area_weights(ROWS))["rms"],
            "Moho std": depth.std(),
        }
    return layout.by_row("Readings of the method that might give the published fit to CRUST2.0 (km)", "reading", rows)
