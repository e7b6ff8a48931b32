"""Rummel, Rapp, Sünkel and Tscherning (1988): five topographic-isostatic models against the observed field."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from isostasy.compensation import admittance, airy, criteria, dipole, vening_meinesz
from isostasy.constants import KM, MGAL, RADIUS
from isostasy.field import gravity
from isostasy.files.store import Table, Variable
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array
from isostasy.papers import layout

PAPER_DEGREE = 180
DEPTH_COLUMNS = {
    "criterion I": "criterion_1_km",
    "criterion II": "criterion_2_km",
    "criterion III": "criterion_3_km",
    "Vening Meinesz": "vening_meinesz_km",
}

_DEGREES = {
    2: (5, 10, 15, 20, 25, 30, 50, 70, 90, 110, 130, 150, 170, 175, 180),
    4: (2, 5, 10, 12, 15, 20, 25, 30, 50, 70, 90, 110, 130, 150, 170, 180),
    5: (15, 30, 50, 70, 90, 100, 120, 140, 160, 180),
}


@dataclass(frozen=True, eq=False)
class _Study:
    observed: Array
    powers: Array
    model: airy.Airy
    depths: dict[str, Array]
    models: dict[str, Array]

    @property
    def lmax(self) -> int:
        return harmonics.max_degree(self.observed)

    @property
    def ranges(self) -> dict[str, slice]:
        return {f"{low}-{self.lmax}": slice(low, None) for low in (2, 15, 30) if low < self.lmax}

    def degrees(self, table: int) -> list[int]:
        return [n for n in _DEGREES[table] if n <= self.lmax]


def run(data: Any, settings: Mapping[str, Any]) -> tuple[dict[str, Table], dict[str, Variable]]:
    """Tables 1-5, the figures of the text, the curves of Figures 1-4, 7 and 8, and the maps of 5 and 6."""
    density, terms, depth = settings["density"], settings["airy"]["terms"], settings["airy"]["depth_km"] * KM
    model = airy.Airy(density["crust"], density["mantle"])
    lmax = min(harmonics.max_degree(data["gravity"]["disturbing"]), PAPER_DEGREE)
    observed = harmonics.resize(data["gravity"]["disturbing"], lmax)
    powers = np.stack([harmonics.resize(values, lmax) for values in data["powers"].values()])
    height = airy.equivalent_rock_height(data["relief"]["surface"], density["crust"], density["water"])
    smoothed = vening_meinesz.from_table(data["regional"], model)

    by_degree = data["depths"].set_index("degree")[list(DEPTH_COLUMNS.values())].reindex(range(lmax + 1), fill_value=0)
    depths = {"fixed D": np.full(lmax + 1, depth)} | {
        name: by_degree[key].to_numpy() * KM for name, key in DEPTH_COLUMNS.items()
    }
    models = {name: model.potential(powers[:terms], values) for name, values in depths.items()}
    models["Vening Meinesz"] = smoothed.potential(powers[:terms], vening_meinesz.fine_relief(height, lmax))
    study = _Study(observed, powers, model, depths, models)

    curves = _curves(study, terms)
    in_text = (
        _mean_depths(study)
        | _series(study, height, depth)
        | {
            "Vening Meinesz depth D (km)": smoothed.depth / KM,
            "Vening Meinesz parameter b": smoothed.width,
            "correlation at degree 12": harmonics.correlation(observed, models["fixed D"])[12]
            if lmax >= 12
            else np.nan,
            "Bouguer response above 2000 km (mGal/m)": curves["bouguer fixed D"][
                curves["degree"].between(2, 20)
            ].mean(),
            "Bouguer gradient (mGal/m)": -dipole.bouguer_gradient(model.crust_density) / MGAL,
            "root over height": model.ratio,
            "rock equivalent of water depth": 1 - density["water"] / density["crust"],
        }
    )
    tables = {
        "rummel_table_1": _table_1(),
        "rummel_table_2": _table_2(study),
        "rummel_table_3": _table_3(study),
        "rummel_table_4": _table_4(study),
        "rummel_table_5": _table_5(study),
        "rummel_text": layout.values("Rummel et al., figures in the text", in_text),
        "rummel_radius": _radius_conventions(study, terms, settings["gravity"]["radius_convention"]),
        "rummel_series_terms": _series_terms(),
        "rummel_curves": Table("Spectra (dimensionless) and response functions (mGal/m) by degree", curves),
    }
    fields = {"observed": observed, "vening_meinesz": models["Vening Meinesz"]}
    lowest = min(30, lmax // 2)
    maps = {
        name: Variable(
            harmonics.synthesise(harmonics.band(gravity.anomaly(field), lowest), 540) / MGAL,
            "mGal",
            f"anomaly, degrees {lowest}-{lmax}",
        )
        for name, field in fields.items()
    }
    return tables, maps


def _table_1() -> Table:
    """With the paper's own constants, and the root of the cubic, which its figures follow."""
    height, depth = 10 * KM, 30 * KM
    ratios = {"topography": height / RADIUS, "compensation": float(airy.Airy().root(height, depth)) / (RADIUS - depth)}
    rows = {
        n: {
            f"{part}, {order} order": value
            for part, x in ratios.items()
            for order, value in (("second", (n + 2) / 2 * x), ("third", (n + 2) * (n + 1) / 6 * x**2))
        }
        for n in (2, 10, 50, 100, 200)
    }
    return layout.by_row("Rummel et al., Table 1: higher terms relative to the first, for h = 10 km", "degree", rows)


def _series_terms() -> Table:
    model = airy.Airy()
    weights = np.abs(model.topography_weights(200, 3) - model.compensation_weights(200, 3, 30 * KM))[:, 2:]
    columns = {
        f"{order} order, h = {height:g} km": 100 * weights[k] / weights[0] * (height * KM / RADIUS) ** k
        for height in (10, 2.5)
        for k, order in ((1, "second"), (2, "third"))
    }
    return Table("Higher terms of eq. 20 relative to the first (%)", pd.DataFrame({"degree": range(2, 201), **columns}))


def _table_2(study: _Study) -> Table:
    rows = {n: {name: study.depths[name][n] / KM for name in DEPTH_COLUMNS} for n in study.degrees(2)}
    return layout.by_row("Rummel et al., Table 2: depth of compensation (km); 0 means no root", "degree", rows)


def _differences(reference: Array, model: Array, degrees: slice) -> dict[str, float]:
    """Eqs. 50-56."""
    residual = reference - model
    return {
        "anomaly (mGal)": np.sqrt(harmonics.power(gravity.anomaly(residual))[degrees].sum()) / MGAL,
        "undulation (m)": RADIUS * np.sqrt(harmonics.power(residual)[degrees].sum()),
        "percentage": 100 * np.mean(np.sqrt(harmonics.power(residual)[degrees] / harmonics.power(reference)[degrees])),
        "correlation": harmonics.correlation(reference, model)[degrees].mean(),
    }


def _table_3(study: _Study) -> Table:
    rows = {}
    for name, model in study.models.items():
        found = {label: _differences(study.observed, model, degrees) for label, degrees in study.ranges.items()}
        quantities = next(iter(found.values()))
        rows[name] = {f"{quantity} {label}": found[label][quantity] for quantity in quantities for label in found}
    return layout.by_row(
        "Rummel et al., Table 3: the observed field against five models, by degree range", "model", rows
    )


def _table_4(study: _Study) -> Table:
    observed = np.maximum(harmonics.power(study.observed), 1e-300)
    ratios = {name: harmonics.power(study.observed - model) / observed for name, model in study.models.items()}
    rows: dict[Any, Any] = {n: {name: ratio[n] for name, ratio in ratios.items()} for n in study.degrees(4)}
    # The paper's range rows are the squares of Table 3's mean percentages, not means of the coefficient.
    for label, degrees in study.ranges.items():
        rows[label] = {name: np.mean(np.sqrt(ratio[degrees])) ** 2 for name, ratio in ratios.items()}
    return layout.by_row("Rummel et al., Table 4: smoothing coefficients", "degree", rows)


def _table_5(study: _Study) -> Table:
    fields = {"observed": study.observed, **study.models}
    variances = {name: harmonics.power(gravity.anomaly(field) / MGAL) for name, field in fields.items()}
    chosen: dict[Any, Any] = {**{n: n for n in study.degrees(5)}, **study.ranges}
    rows = {
        label: {name: variance[degrees].sum() for name, variance in variances.items()}
        for label, degrees in chosen.items()
    }
    return layout.by_row("Rummel et al., Table 5: anomaly degree variances (mGal²)", "degree", rows)


def _mean_depth(depths: Array) -> float:
    """Degrees without a root count as 0 km, as in the paper; those bounded at the centre are left out."""
    finite = depths[depths < 0.99 * RADIUS]
    return float(finite.mean() / KM) if finite.size else np.nan


def _mean_depths(study: _Study) -> dict[str, float]:
    return {
        f"mean depth {label}, {name} (km)": _mean_depth(study.depths[name][degrees])
        for name in list(DEPTH_COLUMNS)[:3]
        for label, degrees in study.ranges.items()
        if degrees.start != 15
    }


def _series(study: _Study, height: Array, depth: float) -> dict[str, float]:
    """How the series converges, at the fixed depth."""
    one, two, three = (study.model.potential(study.powers[:k], depth) for k in (1, 2, 3))
    rigorous = study.model.rigorous_potential(height, depth, study.lmax)
    found: dict[str, float] = {}
    for name, term in (("second", two - one), ("third", three - two)):
        share = 100 * np.sqrt(harmonics.power(term)[2:] / harmonics.power(one)[2:])
        found |= {f"{name} term, mean (%)": share.mean(), f"{name} term, largest (%)": share.max()}
    pairs = {
        "three terms minus one": (three, one),
        "two terms minus one": (two, one),
        "rigorous minus three terms": (rigorous, three),
    }
    for name, pair in pairs.items():
        differences = list(_differences(*pair, slice(2, None)).items())[:3]
        found |= {f"{name}, {quantity}": value for quantity, value in differences}
    return found


def _radius_conventions(study: _Study, terms: int, own: str) -> Table:
    rows = {}
    for convention, field in gravity.under_both_conventions(study.observed, own).items():
        depths = criteria.compensation_depths(field, study.powers[:terms], study.model)
        rows[convention] = {
            name: _mean_depth(depths[key].to_numpy() * KM) for name, key in list(DEPTH_COLUMNS.items())[:3]
        }
    return layout.by_row("Mean depth of compensation (km) under each radius convention", "convention", rows)


def _curves(study: _Study, terms: int) -> pd.DataFrame:
    density, lmax = study.model.crust_density, study.lmax
    fields = {"observed": study.observed, "topography": study.model.topography(study.powers[:terms]), **study.models}
    free_air = {"observed": admittance.admittance(gravity.anomaly(study.observed), RADIUS * study.powers[0])}
    free_air |= {name: admittance.compensated(lmax, density, depths) for name, depths in study.depths.items()}
    columns = {f"power {name}": harmonics.power(field) for name, field in fields.items()}
    columns |= {f"free-air {name}": values / MGAL for name, values in free_air.items()}
    columns |= {
        f"bouguer {name}": (values - admittance.uncompensated(lmax, density)) / MGAL
        for name, values in free_air.items()
    }
    return pd.DataFrame({"degree": range(lmax + 1), **columns}).iloc[2:]
