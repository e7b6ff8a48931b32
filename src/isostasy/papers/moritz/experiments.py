"""The tables and maps of Moritz (1990), sections 8.2 and 8.3.1.

`run` gathers three experiments:

- `dipole_model` tests how gravity anomalies depend on height, if the relief and its
  compensation are two opposite layers of surface mass (section 8.2).
- `isostatic_table`, in this module, compares the isostatic anomalies of the three
  classical models: Pratt-Hayford, Airy-Heiskanen and Vening Meinesz.
- `inverse_pratt` solves for the compensating density by depth (section 8.3.1).
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.compensation import airy, pratt, vening_meinesz
from isostasy.field import gravity
from isostasy.files.store import Table, Tables
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import MGAL
from isostasy.papers import layout
from isostasy.papers.moritz import dipole_model, inverse_pratt
from isostasy.scoring import scores
from isostasy.scoring.scores import ROWS

_MAX_DEGREE = 180
"""The highest degree used, which is about what the 1° maps resolve."""

_RELIEF_POWERS = 3
"""The relief's potential is a series in height/radius. We cut it after this power."""


@dataclass(frozen=True, eq=False)
class MoritzMaps:
    """The dipole model's fields and the three isostatic anomalies, on 1° grids.

    Attributes
    ----------
    height
        The equivalent rock height h, for which the sea is compressed to rock.
    mean_elevation
        hₘ, a weighted mean of h around each point (eq. 8-93).
    terrain_correction
        C (eq. 8-77).
    free_air, bouguer
        The observed anomalies on the ground. They are NaN at sea.
    pratt_hayford, airy_heiskanen, vening_meinesz
        The observed anomaly, less the anomaly that each model gives for the compensated
        relief. They are at sea level, and without degrees 0 and 1.
    """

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
    regional_fits: pd.DataFrame,
    *,
    water_density: float,
    airy_depth: float,
    pratt_depth: float,
) -> tuple[Tables, MoritzMaps]:
    """Return the tables, by name, and the maps of all three experiments.

    Parameters
    ----------
    observed
        The observed disturbing potential, dimensionless. Its degrees above 180 are left
        out.
    surface
        A global grid of the heights of the land and the sea floor, in m.
    model
        The Airy model, on a sphere. It holds the densities of the crust and the mantle,
        but no depth of compensation.
    regional_fits
        The table of `vening_meinesz.fit_all`, which fits regional compensation to the
        observed field. Only the fit that smooths the root with a Gaussian is used, for
        its depth of compensation and its width of smoothing.
    water_density
        The density of the sea, in kg/m³.
    airy_depth
        The depth of compensation of the Airy and the dipole model, in m.
    pratt_depth
        The depth of compensation of the Pratt model, in m.
    """
    lmax = min(harmonics.max_degree(observed), _MAX_DEGREE)
    observed = harmonics.resize(observed, lmax)
    density = model.crust_density

    # Expand the powers 1, 2 and 3 of h/R in harmonics, for the equivalent rock height h
    # and the Earth's radius R. R times the first gives the coefficients of h, in m.
    height_grid = airy.equivalent_rock_height(surface, density, water_density)
    relief_powers = airy.relief_powers(height_grid, lmax, _RELIEF_POWERS, EARTH)
    height_coefficients = EARTH.radius * relief_powers[0]

    # Compute the potential of the relief with Pratt's and with Airy's compensation.
    # Both come from the grid by the forward model, and not from those three powers.
    pratt_potential = pratt.pratt_potential(
        height_grid, density, pratt_depth, lmax=lmax, body=EARTH
    )
    airy_potential = model.rigorous_potential(height_grid, airy_depth, lmax)

    # Vening Meinesz's model is a series. The relief's part comes from the three powers.
    # For the root's part, the model smooths h/R and then forms new powers. Degrees of
    # h/R above lmax add to the lower degrees of those, so ``fine_relief`` keeps them.
    regional_model = vening_meinesz.from_table(regional_fits, model)
    fine_relief = vening_meinesz.fine_relief(height_grid, lmax, EARTH)
    regional_potential = regional_model.potential(relief_powers, fine_relief)

    # The free-air anomaly, from which no model is subtracted, is there for comparison.
    anomalies = {
        "free-air": _anomaly_mgal(observed),
        "Pratt-Hayford": _anomaly_mgal(observed - pratt_potential),
        "Airy-Heiskanen": _anomaly_mgal(observed - airy_potential),
        "Vening Meinesz": _anomaly_mgal(observed - regional_potential),
    }

    # The dipole model is tested on land, on the 1° grid that has ROWS rows.
    is_land = grids.to_rows(surface, ROWS) > 0
    fields = dipole_model.compute_fields(
        observed,
        height_coefficients,
        is_land,
        density=density,
        compensation_depth=airy_depth,
    )

    # Let V be the potential of the compensation, with a deficit of mass counted as
    # positive. If isostasy is perfect, V is the relief's potential minus the observed
    # one (eq. 8-114). The attraction −∂V/∂r, in m/s², is the gravity disturbance of V.
    relief_potential = model.topography_series(relief_powers)
    compensation_attraction = gravity.disturbance(relief_potential - observed, EARTH)

    tables = {
        **dipole_model.tables(fields, height_coefficients, density),
        "moritz_isostatic": isostatic_table(anomalies),
        **inverse_pratt.tables(compensation_attraction, height_coefficients, density),
    }
    maps = MoritzMaps(
        height=fields.height,
        mean_elevation=fields.mean_elevation,
        terrain_correction=fields.terrain_correction,
        free_air=fields.free_air,
        bouguer=fields.bouguer,
        pratt_hayford=harmonics.synthesise(anomalies["Pratt-Hayford"], ROWS),
        airy_heiskanen=harmonics.synthesise(anomalies["Airy-Heiskanen"], ROWS),
        vening_meinesz=harmonics.synthesise(anomalies["Vening Meinesz"], ROWS),
    )
    return tables, maps


def isostatic_table(anomalies: dict[str, Coefficients]) -> Table:
    """Tabulate the statistics of each model's isostatic anomaly (eq. 8-37).

    ``anomalies`` holds coefficients in mGal, by the name of the model. The last column
    is the RMS without the degrees below 15, which come from the mantle (section 8.3.3).

    The title warns that the depth and the width of Vening Meinesz's model were fitted
    to the same observed gravity, which favours that model in the comparison.
    """
    rows = {}
    for model_name, anomaly in anomalies.items():
        anomaly_grid = harmonics.synthesise(anomaly, ROWS)
        statistics = scores.describe(anomaly_grid, grids.area_weights(ROWS))

        # The degree variances of a field add up to its mean square.
        degree_variances = harmonics.power(anomaly)
        crustal_variances = degree_variances[inverse_pratt.LOWEST_CRUSTAL_DEGREE :]
        statistics["rms from degree 15"] = np.sqrt(crustal_variances.sum())
        rows[model_name] = statistics

    title = (
        "Isostatic anomalies (mGal), area-weighted; "
        "Vening Meinesz is fitted to this field"
    )
    return layout.table_from_rows(title, "model", rows)


def _anomaly_mgal(potential: Coefficients) -> Coefficients:
    """Return a dimensionless potential's anomaly, in mGal, without degrees 0 and 1."""
    return harmonics.band(gravity.anomaly(potential, EARTH), lowest=2) / MGAL
