"""Moritz (1990), sections 8.2 and 8.3.1: the dipole model, three isostatic anomalies, and inverse Pratt."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.compensation import airy, dipole, pratt, vening_meinesz
from isostasy.field import gravity
from isostasy.field.forward import Layer, layer_potential
from isostasy.field.gravity import GravityModel
from isostasy.files.store import Table, Tables
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import KM, MGAL
from isostasy.papers import layout
from isostasy.scoring import scores
from isostasy.scoring.scores import ROWS

EDGES = np.linspace(0, 300 * KM, 61)
"""The layers of the density kernel."""


@dataclass(frozen=True, eq=False)
class MoritzMaps:
    """The dipole model's fields, and the three isostatic anomalies."""

    height: Annotated[Grid, "km", "equivalent rock height"]
    mean_elevation: Annotated[Grid, "km", "weighted mean elevation"]
    terrain_correction: Annotated[Grid, "mGal", "terrain correction"]
    free_air: Annotated[Grid, "mGal", "free-air anomaly on land"]
    bouguer: Annotated[Grid, "mGal", "Bouguer anomaly on land"]
    pratt_hayford: Annotated[Grid, "mGal", "Pratt-Hayford isostatic anomaly"]
    airy_heiskanen: Annotated[Grid, "mGal", "Airy-Heiskanen isostatic anomaly"]
    vening_meinesz: Annotated[Grid, "mGal", "Vening Meinesz isostatic anomaly"]


def run(
    observed: Coefficients,
    surface: Grid,
    model: airy.Airy,
    regional: pd.DataFrame,
    *,
    water_density: float,
    depth: float,
    pratt_depth: float,
) -> tuple[Tables, MoritzMaps]:
    """The tables and maps of all three parts, to degree 180 at most. ``regional`` holds the Vening Meinesz fits."""
    density, lmax = model.crust_density, min(harmonics.max_degree(observed), 180)
    observed = harmonics.resize(observed, lmax)
    height = airy.equivalent_rock_height(surface, density, water_density)
    powers = airy.relief_powers(height, lmax, 3, EARTH)
    smoothed = vening_meinesz.from_table(regional, model)
    potentials = {
        "free-air": 0 * observed,
        "Pratt-Hayford": pratt.pratt_potential(
            height, density, pratt_depth, lmax, EARTH
        ),
        "Airy-Heiskanen": model.rigorous_potential(height, depth, lmax),
        "Vening Meinesz": smoothed.potential(
            powers, vening_meinesz.fine_relief(height, lmax, EARTH)
        ),
    }
    anomalies = {
        name: harmonics.band(gravity.anomaly(observed - values, EARTH), 2) / MGAL
        for name, values in potentials.items()
    }
    maps = {
        name: harmonics.synthesise(values, ROWS) for name, values in anomalies.items()
    }
    rows = {
        name: scores.describe(values, grids.area_weights(ROWS))
        | {"rms from degree 15": np.sqrt(harmonics.power(anomalies[name])[15:].sum())}
        for name, values in maps.items()
    }
    tables, dipole_maps = _dipole(
        observed,
        EARTH.radius * powers[0],
        grids.to_rows(surface, ROWS) > 0,
        density,
        depth,
    )
    tables["moritz_isostatic"] = layout.by_row(
        "Isostatic anomalies (mGal), area-weighted; Vening Meinesz is fitted to this field",
        "model",
        rows,
    )
    tables |= _inverse_pratt(
        gravity.disturbance(model.topography(powers) - observed, EARTH),
        EARTH.radius * powers[0],
        density,
    )
    return tables, MoritzMaps(
        *dipole_maps,
        maps["Pratt-Hayford"],
        maps["Airy-Heiskanen"],
        maps["Vening Meinesz"],
    )


def _regression(
    x: Array, y: Array, weights: Array, expected: float
) -> dict[str, float]:
    slope, intercept = np.polyfit(x, y, 1, w=np.sqrt(weights))
    return {
        "slope (mGal/km)": slope,
        "expected": expected,
        "intercept (mGal)": intercept,
        "correlation": scores.correlation(x, y, weights),
    }


def _dipole(
    observed: Coefficients,
    height: Coefficients,
    land: Grid,
    density: float,
    depth: float,
) -> tuple[Tables, tuple[Grid, Grid, Grid, Grid, Grid]]:
    """Gravity is taken on the band-limited relief, as Moritz takes it at the surface point P."""
    lon, lat = (values[land] for values in grids.centres(ROWS))
    weights, gradient = (
        grids.area_weights(ROWS)[land],
        dipole.bouguer_gradient(density) * KM / MGAL,
    )
    own, mean = (
        harmonics.synthesise(values, ROWS) / KM
        for values in (height, dipole.mean_elevation(height, depth, EARTH))
    )
    h, h_mean, radius = own[land], mean[land], EARTH.radius + own[land] * KM
    terrain = dipole.terrain_correction(height, density, ROWS, EARTH) / MGAL
    free_air = GravityModel(observed).at("anomaly", lon, lat, radius) / MGAL
    bouguer = free_air - gradient * h + terrain[land]
    regressions = {
        "free-air on h": _regression(h, free_air, weights, np.nan),
        "free-air on h - hm": _regression(h - h_mean, free_air, weights, gradient),
        "free-air + C on h - hm": _regression(
            h - h_mean, free_air + terrain[land], weights, gradient
        ),
        "Bouguer on hm": _regression(h_mean, bouguer, weights, -gradient),
    }
    # Eqs. 8-83 and 8-89: the relief at P against its condensed sheet at P₀.
    solid = GravityModel(
        layer_potential(
            [Layer(height, 0, density)],
            2 * harmonics.max_degree(height),
            tolerance=1e-4,
        )
    )
    sheet = GravityModel(dipole.condensed_potential(height, density, EARTH))
    change = (
        solid.at("disturbance", lon, lat, radius) - sheet.at("disturbance", lon, lat)
    ) / MGAL
    potentials = (
        solid.at("potential", lon, lat, radius),
        sheet.at("potential", lon, lat),
    )
    condensation = {
        "potential of the relief, V (m²/s²)": potentials[0],
        "V - Vs (m²/s²)": potentials[0] - potentials[1],
        "terrain correction, C (mGal)": terrain[land],
        "A - As (mGal)": change,
        "A - As + C (mGal)": change + terrain[land],
    }
    in_text = {
        "2πGρ (mGal/km)": gradient,
        "fall of the Bouguer anomaly (mGal/km)": -regressions["Bouguer on hm"][
            "slope (mGal/km)"
        ],
    }
    tables = {
        "moritz_text": layout.values("Moritz, figures in the text", in_text),
        "moritz_regression": layout.by_row(
            "Anomalies against height on land, area-weighted", "regression", regressions
        ),
        "moritz_condensation": layout.by_row(
            "Condensation to sea level, on land",
            "quantity",
            {k: scores.describe(v, weights) for k, v in condensation.items()},
        ),
    }
    on_land = np.full((2, *land.shape), np.nan)
    on_land[:, land] = free_air, bouguer
    return tables, (own, mean, terrain, on_land[0], on_land[1])


def synthetic_kernel(depths: Array, density: float) -> Array:
    """A known kernel: a Gaussian 20 km wide about 40 km depth, which compensates the relief."""
    return (
        density
        * np.exp(-(((depths - 40 * KM) / (20 * KM)) ** 2) / 2)
        / (20 * KM * np.sqrt(2 * np.pi))
    )


def _relative(found: Array, truth: Array) -> float:
    return float(np.linalg.norm(found - truth) / np.linalg.norm(truth))


def _inverse_pratt(
    attraction: Coefficients, height: Coefficients, density: float
) -> Tables:
    response, sigma = pratt.isostatic_response(attraction, height)
    degrees = np.arange(min(15, response.size // 2), response.size)
    centres = (EDGES[1:] + EDGES[:-1]) / 2
    kernel = pratt.regularised_kernel(
        degrees, response[degrees], sigma[degrees], EDGES, EARTH
    )
    matrix, known = (
        pratt.response_matrix(degrees, EDGES, EARTH),
        synthetic_kernel(centres, density),
    )
    noise = np.random.default_rng(0).standard_normal(degrees.size)
    recovered = {
        name: pratt.regularised_kernel(
            degrees, matrix @ known + scale * noise, scale, EDGES, EARTH
        )
        for name, scale in (
            ("0.01% noise", 1e-4 * matrix @ known),
            ("the real data's noise", sigma[degrees]),
        )
    }
    profiles = {
        "depth_km": centres / KM,
        "regularised": kernel,
        "synthetic": known,
        **recovered,
    }
    profiles |= {
        f"Legendre, order {order}": pratt.legendre_kernel(
            pratt.moments(response, EARTH), order, centres, EARTH
        )
        for order in (4, 8)
    }
    mass = np.cumsum(kernel * np.diff(EDGES))
    summary = {
        "compensated share of the relief": mass[-1] / density,
        "depth of half the compensation (km)": EDGES[1:][
            np.argmax(mass >= mass[-1] / 2)
        ]
        / KM,
        "rms misfit, in standard errors": np.sqrt(
            np.mean(((matrix @ kernel - response[degrees]) / sigma[degrees]) ** 2)
        ),
        **{
            f"relative error on the synthetic kernel, {name}": _relative(found, known)
            for name, found in recovered.items()
        },
    }
    curve = {
        "degree": degrees,
        "response": response[degrees],
        "sigma": sigma[degrees],
        "fitted": matrix @ kernel,
    }
    return {
        "moritz_pratt": layout.values(
            "The regularised inverse Pratt solution", summary
        ),
        "moritz_legendre": _legendre_limits(),
        "moritz_kernel": Table(
            "Density kernels by depth, kg/m³ per m of height", pd.DataFrame(profiles)
        ),
        "moritz_response": Table(
            "The isostatic response F by degree, 1/s²", pd.DataFrame(curve)
        ),
    }


def _legendre_limits() -> Table:
    """The moment solution on K = β⁶, which it represents exactly from order 6, so that only errors remain."""
    depths = np.linspace(0, EARTH.radius, 201)
    truth, exact = (1 - depths / EARTH.radius) ** 6, 1 / (np.arange(31) + 7)
    cases = {
        "exact moments": exact,
        "1e-6 relative noise": exact
        * (1 + 1e-6 * np.random.default_rng(0).standard_normal(exact.size)),
        "M0 and M1 set to zero": np.concatenate([[0, 0], exact[2:]]),
    }
    rows = {
        order: {"amplification": pratt.legendre_amplification(order)}
        | {
            name: _relative(pratt.legendre_kernel(moments, order, depths, EARTH), truth)
            for name, moments in cases.items()
        }
        for order in (2, 4, 6, 8, 10, 15, 20, 25, 30)
    }
    return layout.by_row(
        "Relative error of the shifted-Legendre solution on the kernel β⁶",
        "order",
        rows,
    )
