"""Tests of Moritz's (1990, section 8.2) dipole model against the observed gravity.

The model condenses the relief to a sheet at sea level, and its compensation to an
opposite sheet at depth. It predicts how the gravity anomalies depend on the height h
and on hₘ, a weighted mean of the heights around a point. The deeper the second sheet,
the wider the area of that mean. The predictions are:

    free-air anomaly   Δg = 2πGρ (h − hₘ) − C                            (eq. 8-101)
    Bouguer anomaly    Δg − 2πGρh + C = −2πGρ hₘ                  (eqs. 8-103, 8-104)

ρ is the density of the crust, in kg/m³, and C the terrain correction. h is the
equivalent rock height, for which the sea is compressed to rock. It is expanded to the
same degree as the observed gravity. Moritz takes gravity *on the ground*, which here is
the radius R + h, for the Earth's mean radius R. All statistics are over the 1° cells on
land, weighted by area.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isostasy.body import EARTH
from isostasy.compensation import dipole
from isostasy.field.forward import Layer, layer_potential
from isostasy.field.gravity import GravityModel
from isostasy.files.store import Table, Tables
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import KM, MGAL
from isostasy.papers import layout
from isostasy.scoring import scores
from isostasy.scoring.scores import ROWS

_RELIEF_TOLERANCE = 1e-4
"""The forward model's relative tolerance for the relief. A smaller one is slower."""


class DipoleFields(NamedTuple):
    """The quantities of the dipole model, on global 1° grids.

    Attributes
    ----------
    is_land
        Whether each cell is on land.
    height
        The equivalent rock height h, in km.
    mean_elevation
        The weighted mean elevation hₘ, in km (eq. 8-93).
    terrain_correction
        C, in mGal (eq. 8-77).
    free_air, bouguer
        The two observed anomalies on the ground, in mGal. They are NaN at sea.
    """

    is_land: NDArray[np.bool_]
    height: Grid
    mean_elevation: Grid
    terrain_correction: Grid
    free_air: Grid
    bouguer: Grid


def compute_fields(
    observed: Coefficients,
    height: Coefficients,
    is_land: NDArray[np.bool_],
    *,
    density: float,
    compensation_depth: float,
) -> DipoleFields:
    """Compute the grids of the dipole model, and the observed anomalies on land.

    ``observed`` holds the dimensionless coefficients of the disturbing potential, for
    the Earth's GM and mean radius R. ``height`` holds the coefficients of h, in m, and
    ``is_land`` is a 1° grid. The compensating sheet lies ``compensation_depth`` m below
    sea level.
    """
    mean_elevation = dipole.mean_elevation(height, compensation_depth, EARTH)
    height_km = harmonics.synthesise(height, ROWS) / KM
    mean_elevation_km = harmonics.synthesise(mean_elevation, ROWS) / KM
    terrain_correction = dipole.terrain_correction(height, density, ROWS, EARTH) / MGAL

    # The free-air anomaly is the observed anomaly on the ground.
    lon, lat, radius = _ground_points(height_km, is_land)
    free_air = np.full(is_land.shape, np.nan)
    free_air[is_land] = GravityModel(observed).at("anomaly", lon, lat, radius) / MGAL

    # The Bouguer anomaly is Δg − 2πGρh + C (eq. 8-103).
    bouguer_plate = _plate_gradient(density) * height_km
    bouguer = free_air - bouguer_plate + terrain_correction

    return DipoleFields(
        is_land=is_land,
        height=height_km,
        mean_elevation=mean_elevation_km,
        terrain_correction=terrain_correction,
        free_air=free_air,
        bouguer=bouguer,
    )


def tables(fields: DipoleFields, height: Coefficients, density: float) -> Tables:
    """Return the dipole model's tables by name.

    ``height`` (h, in m) and ``density`` must be those that gave the ``fields``.
    """
    regressions = regression_table(fields, density)
    return {
        "moritz_text": text_table(regressions.frame, density),
        "moritz_regression": regressions,
        "moritz_condensation": condensation_table(fields, height, density),
    }


def regression_table(fields: DipoleFields, density: float) -> Table:
    """Tabulate straight-line fits of the anomalies to height, with Moritz's slopes.

        Δg = a + b h                    (eq. 8-108)
        Δg = 2πGρ (h − hₘ)              (eq. 8-109)
        Δg + C = 2πGρ (h − hₘ)          (eq. 8-102)
        Bouguer anomaly = −2πGρ hₘ      (eq. 8-104)

    Each equation has a row with the fitted slope and intercept, the correlation, and
    Moritz's slope ±2πGρ as ``expected``. In the first row, ``expected`` is NaN: the fit
    is global, whereas Moritz's b = 2πGρ holds only within a region in which
    a = −2πGρ hₘ is about constant (eqs. 8-110 and 8-111).
    """
    is_land = fields.is_land
    area_weights = grids.area_weights(ROWS)[is_land]

    def fit_line(height: Grid, anomaly: Grid, expected: float) -> dict[str, float]:
        """Fit a line to an anomaly in mGal against a height in km, on land.

        The ``expected`` slope, in mGal/km, is only copied into the row.
        """
        height = height[is_land]
        anomaly = anomaly[is_land]

        # polyfit minimises Σ (w · residual)², so weighting by area needs w = √area.
        slope, intercept = np.polyfit(height, anomaly, deg=1, w=np.sqrt(area_weights))
        return {
            "slope (mGal/km)": slope,
            "expected": expected,
            "intercept (mGal)": intercept,
            "correlation": scores.correlation(height, anomaly, area_weights),
        }

    gradient = _plate_gradient(density)
    height_above_mean = fields.height - fields.mean_elevation
    corrected_free_air = fields.free_air + fields.terrain_correction
    rows = {
        "free-air on h": fit_line(fields.height, fields.free_air, expected=np.nan),
        "free-air on h - hm": fit_line(
            height_above_mean, fields.free_air, expected=gradient
        ),
        "free-air + C on h - hm": fit_line(
            height_above_mean, corrected_free_air, expected=gradient
        ),
        "Bouguer on hm": fit_line(
            fields.mean_elevation, fields.bouguer, expected=-gradient
        ),
    }
    title = "Anomalies against height on land, area-weighted"
    return layout.table_from_rows(title, "regression", rows)


def text_table(regressions: pd.DataFrame, density: float) -> Table:
    """Tabulate by how much the Bouguer anomaly falls per km of mean elevation.

    Moritz gives 2πGρ, or about 100 mGal/km (eq. 8-106). The first row is 2πGρ. The
    second is the observed fall: the slope of the Bouguer anomaly against hₘ, with its
    sign reversed. That slope comes from ``regressions``, the frame of
    `regression_table`.
    """
    slopes = regressions.set_index("regression")["slope (mGal/km)"]
    values = {
        "2πGρ (mGal/km)": _plate_gradient(density),
        "fall of the Bouguer anomaly (mGal/km)": -slopes["Bouguer on hm"],
    }
    return layout.table_of_values("Moritz, figures in the text", values)


def condensation_table(
    fields: DipoleFields, height: Coefficients, density: float
) -> Table:
    """Tabulate what changes when the relief is condensed to a sheet at sea level.

    V and A are the potential and the attraction of the relief, on the ground. Vs and
    As are those of the sheet, at sea level below the same point. The attraction jumps
    across a sheet, and As is its value on the upper side. In Moritz's linear
    approximation,

        V = Vs          (eqs. 8-61 and 8-83)
        A = As − C      (eq. 8-89)

    So the rows V − Vs and A − As + C should be small. ``height`` holds the
    coefficients of the equivalent rock height, in m.
    """
    # The relief is the rock between sea level and h. Where h < 0, its mass is negative.
    rock = Layer(top=height, bottom=0, density=density)

    # C is quadratic in h, and so reaches twice the degree of h. The relief's potential
    # must reach that degree too, or C would not cancel in A − As + C.
    lmax = 2 * harmonics.max_degree(height)
    relief = GravityModel(layer_potential([rock], lmax, tolerance=_RELIEF_TOLERANCE))
    sheet = GravityModel(dipole.condensed_potential(height, density, EARTH))

    # Without a radius, the sheet is evaluated at sea level. The attraction −∂V/∂r is
    # what `GravityModel` calls the "disturbance".
    lon, lat, radius = _ground_points(fields.height, fields.is_land)
    relief_potential = relief.at("potential", lon, lat, radius)
    sheet_potential = sheet.at("potential", lon, lat)
    relief_attraction = relief.at("disturbance", lon, lat, radius)
    sheet_attraction = sheet.at("disturbance", lon, lat)

    attraction_difference = (relief_attraction - sheet_attraction) / MGAL
    terrain_correction = fields.terrain_correction[fields.is_land]
    quantities = {
        "potential of the relief, V (m²/s²)": relief_potential,
        "V - Vs (m²/s²)": relief_potential - sheet_potential,
        "terrain correction, C (mGal)": terrain_correction,
        "A - As (mGal)": attraction_difference,
        "A - As + C (mGal)": attraction_difference + terrain_correction,
    }

    area_weights = grids.area_weights(ROWS)[fields.is_land]
    rows = {
        label: scores.describe(values, area_weights)
        for label, values in quantities.items()
    }
    return layout.table_from_rows(
        "Condensation to sea level, on land", "quantity", rows
    )


def _ground_points(
    height_km: Grid, is_land: NDArray[np.bool_]
) -> tuple[Array, Array, Array]:
    """Return the point on the ground in each 1° cell on land, as three flat arrays.

    They are its longitude and latitude, in degrees, and its radius R + h, in m.
    """
    lon, lat = grids.centres(ROWS)
    radius = EARTH.radius + height_km[is_land] * KM
    return lon[is_land], lat[is_land], radius


def _plate_gradient(density: float) -> float:
    """Return 2πGρ, the attraction of a Bouguer plate per thickness, in mGal/km."""
    return dipole.bouguer_gradient(density) * KM / MGAL
