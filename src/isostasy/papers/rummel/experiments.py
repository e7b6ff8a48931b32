"""Rummel, Rapp, Sünkel and Tscherning (1988): five topographic-isostatic models against the observed field."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
import pandas as pd

from isostasy.body import EARTH, Body
from isostasy.compensation import admittance, airy, criteria, dipole, vening_meinesz
from isostasy.field import gravity
from isostasy.field.gravity import Observed
from isostasy.field.relief import Relief
from isostasy.files.store import Table, Tables
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import KM, MGAL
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
    observed: Coefficients
    powers: Array
    model: airy.Airy
    depths: dict[str, Array]
    models: dict[str, Coefficients]

    @property
    def lmax(self) -> int:
        return harmonics.max_degree(self.observed)

    @property
    def ranges(self) -> dict[str, slice]:
        return {
            f"{low}-{self.lmax}": slice(low, None)
            for low in (2, 15, 30)
            if low < self.lmax
        }

    def degrees(self, table: int) -> list[int]:
        return [n for n in _DEGREES[table] if n <= self.lmax]


@dataclass(frozen=True, eq=False)
class RummelMaps:
    """Figures 5 and 6."""

    observed: Annotated[Grid, "mGal", "observed anomaly, without its low degrees"]
    vening_meinesz: Annotated[
        Grid, "mGal", "anomaly of the Vening Meinesz model, without its low degrees"
    ]


def run(
    field: Observed,
    relief: Relief,
    relief_powers: airy.Powers,
    model: airy.Airy,
    found_depths: pd.DataFrame,
    regional: pd.DataFrame,
    *,
    water_density: float,
    terms: int,
    depth: float,
) -> tuple[Tables, RummelMaps]:
    """Tables 1-5, the figures of the text, the curves of Figures 1-4, 7 and 8, and the maps of 5 and 6.

    ``found_depths`` and ``regional`` are the tables of the criteria and of the Vening Meinesz fits.
    """
    lmax = min(harmonics.max_degree(field.disturbing), PAPER_DEGREE)
    observed, powers = (
        harmonics.resize(field.potential(model.geometry, EARTH), lmax),
        relief_powers.first(3, lmax),
    )
    height = airy.rock_height(
        relief, model.crust_density, water_density, model.geometry
    )
    smoothed = vening_meinesz.from_table(regional, model)

    by_degree = found_depths.set_index("degree")[list(DEPTH_COLUMNS.values())].reindex(
        range(lmax + 1), fill_value=0
    )
    depths = {"fixed D": np.full(lmax + 1, depth)} | {
        name: by_degree[key].to_numpy() * KM for name, key in DEPTH_COLUMNS.items()
    }
    models = {
        name: model.potential(powers[:terms], values) for name, values in depths.items()
    }
    models["Vening Meinesz"] = smoothed.potential(
        powers[:terms], vening_meinesz.fine_relief(height, lmax, EARTH)
    )
    study = _Study(observed, powers, model, depths, models)

    curves = _curves(study, terms)
    in_text = (
        _mean_depths(study)
        | _series(study, _rigorous(relief, model, water_density, depth, lmax), depth)
        | {
            "Vening Meinesz depth D (km)": smoothed.depth / KM,
            "Vening Meinesz parameter b": smoothed.width,
            "correlation at degree 12": harmonics.correlation(
                observed, models["fixed D"]
            )[12]
            if lmax >= 12
            else np.nan,
            "Bouguer response above 2000 km (mGal/m)": curves["bouguer fixed D"][
                curves["degree"].between(2, 20)
            ].mean(),
            "Bouguer gradient (mGal/m)": -dipole.bouguer_gradient(model.crust_density)
            / MGAL,
            "root over height": model.ratio,
            "rock equivalent of water depth": 1 - water_density / model.crust_density,
        }
    )
    tables = {
        "rummel_table_1": table_1(),
        "rummel_table_2": _table_2(study),
        "rummel_table_3": _table_3(study),
        "rummel_table_4": _table_4(study),
        "rummel_table_5": _table_5(study),
        "rummel_text": layout.values("Rummel et al., figures in the text", in_text),
        "rummel_radius": _radius_conventions(study, terms, field),
        "rummel_series_terms": _series_terms(),
        "rummel_curves": Table(
            "Spectra (dimensionless) and response functions (mGal/m) by degree", curves
        ),
    }
    anomalies = (
        harmonics.band(gravity.anomaly(potential, EARTH), min(30, lmax // 2))
        for potential in (observed, models["Vening Meinesz"])
    )
    return tables, RummelMaps(
        *(harmonics.synthesise(anomaly, 540) / MGAL for anomaly in anomalies)
    )


def table_1(body: Body = EARTH) -> Table:
    """With the paper's own constants, and the root of the cubic, which its figures follow."""
    height, depth = 10 * KM, 30 * KM
    root = float(airy.Airy(body).root(height, depth))
    ratios = {
        "topography": height / body.radius,
        "compensation": root / (body.radius - depth),
    }
    rows = {
        n: {
            f"{part}, {order} order": value
            for part, x in ratios.items()
            for order, value in (
                ("second", (n + 2) / 2 * x),
                ("third", (n + 2) * (n + 1) / 6 * x**2),
            )
        }
        for n in (2, 10, 50, 100, 200)
    }
    return layout.by_row(
        "Rummel et al., Table 1: higher terms relative to the first, for h = 10 km",
        "degree",
        rows,
    )


def _series_terms() -> Table:
    model = airy.Airy(EARTH)
    weights = np.abs(
        model.topography_weights(200, 3) - model.compensation_weights(200, 3, 30 * KM)
    )[:, 2:]
    columns = {
        f"{order} order, h = {height:g} km": 100
        * weights[k]
        / weights[0]
        * (height * KM / EARTH.radius) ** k
        for height in (10, 2.5)
        for k, order in ((1, "second"), (2, "third"))
    }
    return Table(
        "Higher terms of eq. 20 relative to the first (%)",
        pd.DataFrame({"degree": range(2, 201), **columns}),
    )


def _table_2(study: _Study) -> Table:
    rows = {
        n: {name: study.depths[name][n] / KM for name in DEPTH_COLUMNS}
        for n in study.degrees(2)
    }
    return layout.by_row(
        "Rummel et al., Table 2: depth of compensation (km); 0 means no root",
        "degree",
        rows,
    )


def _differences(
    reference: Coefficients, model: Coefficients, degrees: slice
) -> dict[str, float]:
    """Eqs. 50-56."""
    residual = reference - model
    return {
        "anomaly (mGal)": np.sqrt(
            harmonics.power(gravity.anomaly(residual, EARTH))[degrees].sum()
        )
        / MGAL,
        "undulation (m)": EARTH.radius
        * np.sqrt(harmonics.power(residual)[degrees].sum()),
        "percentage": 100
        * np.mean(
            np.sqrt(
                harmonics.power(residual)[degrees] / harmonics.power(reference)[degrees]
            )
        ),
        "correlation": harmonics.correlation(reference, model)[degrees].mean(),
    }


def _table_3(study: _Study) -> Table:
    rows = {}
    for name, model in study.models.items():
        found = {
            label: _differences(study.observed, model, degrees)
            for label, degrees in study.ranges.items()
        }
        quantities = next(iter(found.values()))
        rows[name] = {
            f"{quantity} {label}": found[label][quantity]
            for quantity in quantities
            for label in found
        }
    return layout.by_row(
        "Rummel et al., Table 3: the observed field against five models, by degree range",
        "model",
        rows,
    )


def _table_4(study: _Study) -> Table:
    observed = np.maximum(harmonics.power(study.observed), 1e-300)
    ratios = {
        name: harmonics.power(study.observed - model) / observed
        for name, model in study.models.items()
    }
    rows: dict[Any, Any] = {
        n: {name: ratio[n] for name, ratio in ratios.items()} for n in study.degrees(4)
    }
    # The paper's range rows are the squares of Table 3's mean percentages, not means of the coefficient.
    for label, degrees in study.ranges.items():
        rows[label] = {
            name: np.mean(np.sqrt(ratio[degrees])) ** 2
            for name, ratio in ratios.items()
        }
    return layout.by_row(
        "Rummel et al., Table 4: smoothing coefficients", "degree", rows
    )


def _table_5(study: _Study) -> Table:
    fields = {"observed": study.observed, **study.models}
    variances = {
        name: harmonics.power(gravity.anomaly(field, EARTH) / MGAL)
        for name, field in fields.items()
    }
    chosen: dict[Any, Any] = {**{n: n for n in study.degrees(5)}, **study.ranges}
    rows = {
        label: {name: variance[degrees].sum() for name, variance in variances.items()}
        for label, degrees in chosen.items()
    }
    return layout.by_row(
        "Rummel et al., Table 5: anomaly degree variances (mGal²)", "degree", rows
    )


def _mean_depth(depths: Array) -> float:
    """Degrees without a root count as 0 km, as in the paper; those bounded at the centre are left out."""
    finite = depths[depths < 0.99 * EARTH.radius]
    return float(finite.mean() / KM) if finite.size else np.nan


def _mean_depths(study: _Study) -> dict[str, float]:
    return {
        f"mean depth {label}, {name} (km)": _mean_depth(study.depths[name][degrees])
        for name in list(DEPTH_COLUMNS)[:3]
        for label, degrees in study.ranges.items()
        if degrees.start != 15
    }


@lru_cache(
    maxsize=2
)  # the trials vary the gravity model far more often than the relief
def _rigorous(
    relief: Relief, model: airy.Airy, water_density: float, depth: float, lmax: int
) -> Coefficients:
    height = airy.rock_height(
        relief, model.crust_density, water_density, model.geometry
    )
    return model.rigorous_potential(height, depth, lmax)


def _series(study: _Study, rigorous: Coefficients, depth: float) -> dict[str, float]:
    """How the series converges, at the fixed depth."""
    one, two, three = (
        study.model.potential(study.powers[:k], depth) for k in (1, 2, 3)
    )
    found: dict[str, float] = {}
    for name, term in (("second", two - one), ("third", three - two)):
        share = 100 * np.sqrt(harmonics.power(term)[2:] / harmonics.power(one)[2:])
        found |= {
            f"{name} term, mean (%)": share.mean(),
            f"{name} term, largest (%)": share.max(),
        }
    pairs = {
        "three terms minus one": (three, one),
        "two terms minus one": (two, one),
        "rigorous minus three terms": (rigorous, three),
    }
    for name, pair in pairs.items():
        differences = list(_differences(*pair, slice(2, None)).items())[:3]
        found |= {f"{name}, {quantity}": value for quantity, value in differences}
    return found


def _radius_conventions(study: _Study, terms: int, field: Observed) -> Table:
    rows = {}
    for convention in ("unscaled", "rescaled"):
        potential = harmonics.resize(field.in_convention(convention, EARTH), study.lmax)
        depths = criteria.compensation_depths(
            potential, study.powers[:terms], study.model
        )
        rows[convention] = {
            name: _mean_depth(depths[key].to_numpy() * KM)
            for name, key in list(DEPTH_COLUMNS.items())[:3]
        }
    return layout.by_row(
        "Mean depth of compensation (km) under each radius convention",
        "convention",
        rows,
    )


def _curves(study: _Study, terms: int) -> pd.DataFrame:
    density, lmax = study.model.crust_density, study.lmax
    fields = {
        "observed": study.observed,
        "topography": study.model.topography(study.powers[:terms]),
        **study.models,
    }
    free_air = {
        "observed": admittance.by_degree(
            gravity.anomaly(study.observed, EARTH), EARTH.radius * study.powers[0]
        )
    }
    free_air |= {
        name: admittance.compensated(lmax, density, depths, EARTH)
        for name, depths in study.depths.items()
    }
    columns = {
        f"power {name}": harmonics.power(field) for name, field in fields.items()
    }
    columns |= {f"free-air {name}": values / MGAL for name, values in free_air.items()}
    columns |= {
        f"bouguer {name}": (values - admittance.uncompensated(lmax, density, EARTH))
        / MGAL
        for name, values in free_air.items()
    }
    return pd.DataFrame({"degree": range(lmax + 1), **columns}).iloc[2:]
