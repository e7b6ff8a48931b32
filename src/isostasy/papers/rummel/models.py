"""The five topographic-isostatic models of Rummel et al. (1988), sections 4 to 7.

Each model is the potential of the relief less that of the root which compensates it. It
is a series in h/R, where R is the radius of the Earth, and h the *equivalent rock
height*: that of the relief with the sea compressed to rock (eq. 21). The first four
models have Airy's local root (eq. 24), and differ in the depth of compensation D:

fixed D
    One depth at all degrees, which is 30 km in the paper.
criterion I
    At each degree, the depth at which the model has the observed power (eq. 29).
criterion II
    At each degree, the depth at which the observed potential less the model is least
    correlated with the potential of the relief (eq. 37).
criterion III
    At each degree, the depth at which the observed potential less the model has the
    least power (eq. 42).
Vening Meinesz
    One depth at all degrees, and a regional root, whose degree n is multiplied by a
    factor βₙ (eq. 48). The text of section 7 chooses the Gaussian βₙ = exp(−b²n²).

The last model has an *equivalent Airy depth* Dₙ at each degree. An unsmoothed root at
that depth has the same potential, to first order in h/R: ((R − Dₙ)/(R − D))ⁿ = βₙ.

The package `isostasy.compensation` solves for the depths and for b. This module forms
the potentials that follow from them.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.compensation import airy, vening_meinesz
from isostasy.field.gravity import Observed
from isostasy.field.relief import Relief
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients
from isostasy.numerics.units import KM

PAPER_LMAX = 180
"""The highest degree of the paper's gravity model, OSU81, and of its results on data.

Table 1 and Figure 1 need no data, and go on to degree 200.
"""

PAPER_TERMS = 3
"""The number of terms that the paper writes out in its series in h/R (eq. 24).

The third term only shows that the series converges. The paper's five models keep two.
"""

CRITERION_COLUMNS = {
    "criterion I": "criterion_1_km",
    "criterion II": "criterion_2_km",
    "criterion III": "criterion_3_km",
}
"""For each criterion, its column in the table of `criteria.compensation_depths`."""

DEPTH_COLUMNS = CRITERION_COLUMNS | {"Vening Meinesz": "vening_meinesz_km"}
"""For each model of Table 2, its column in `vening_meinesz.depths_by_degree`."""


@dataclass(frozen=True, eq=False)
class Study:
    """The observed potential, and the five models that are compared with it.

    All potentials are dimensionless coefficients, and end at the same degree, `lmax`.

    Attributes
    ----------
    observed
        The observed disturbing potential.
    relief_powers
        The coefficients of h/R, (h/R)² and (h/R)³ (eq. 23), stacked along the first
        axis. h is the equivalent rock height, and R the radius of the Earth.
    terms
        How many of those three powers the models use. The paper's models use two.
    airy_model
        The densities of crust and mantle, and the geometry.
    regional_model
        The Vening Meinesz model, whose D and b are fitted to the observed potential.
    depths
        For each model by name, its depth of compensation in m at degrees 0 to lmax.
        The Vening Meinesz model has its equivalent Airy depths here, as in Table 2.
        Except in "fixed D", degrees 0 and 1 hold a placeholder of zero. At a degree
        where a criterion has no solution, its depth is a bound: 0 or R.
    potentials
        For each model by name, its potential. Only degrees 2 and up are compared.
    """

    observed: Coefficients
    relief_powers: Array
    terms: int
    airy_model: airy.Airy
    regional_model: vening_meinesz.RegionalModel
    depths: dict[str, Array]
    potentials: dict[str, Coefficients]

    @property
    def lmax(self) -> int:
        """The highest degree of the potentials."""
        return harmonics.max_degree(self.observed)


def build_study(
    field: Observed,
    relief: Relief,
    *,
    relief_powers: airy.Powers,
    airy_model: airy.Airy,
    depths_by_degree: pd.DataFrame,
    regional_fits: pd.DataFrame,
    water_density: float,
    terms: int,
    fixed_depth: float,
) -> Study:
    """Compute the potentials of the five models, up to degree 180 at most.

    Parameters
    ----------
    field
        The observed gravity field.
    relief
        The heights of the land and the sea floor. Only the Vening Meinesz root needs
        them, because it smooths h before it forms the powers.
    relief_powers
        The coefficients of h/R, (h/R)² and (h/R)³ (eq. 23), for the same relief and in
        the geometry of ``airy_model``.
    airy_model
        The densities of crust and mantle, and the geometry. The ``"sphere"`` follows
        the paper, in which all below sea level is sea. The ``"ellipsoid"`` puts the
        relief on the ellipsoid, keeps inland depressions dry, and rescales the observed
        potential from the equatorial radius to R.
    depths_by_degree
        The table of `vening_meinesz.depths_by_degree`: a row for each ``degree`` from
        2 up, with the depths of compensation in km in the `DEPTH_COLUMNS`. It must
        reach the highest degree of the study, since a missing row is read as depth 0.
    regional_fits
        The table of `vening_meinesz.tabulate_fits`, with D and b fitted to the observed
        potential. Only its row ``"gaussian"``, the paper's model, is used.
    water_density
        The density of seawater, in kg/m³.
    terms
        How many terms of the series in h/R the models keep: 1, 2 or 3.
    fixed_depth
        The depth of compensation of the model "fixed D", in m.
    """
    lmax = min(harmonics.max_degree(field.disturbing), PAPER_LMAX)
    observed = harmonics.resize(field.potential(airy_model.geometry, EARTH), lmax)

    # The study keeps all three powers, whatever ``terms`` is, because
    # `text.series_convergence` compares the series of one, two and three terms.
    powers = relief_powers.stack(PAPER_TERMS, lmax)

    # Cut the table of depths at lmax. It starts at degree 2, so degrees 0 and 1 are
    # filled with a placeholder of zero, which lets the degree serve as the index.
    depths_km = depths_by_degree.set_index("degree")[list(DEPTH_COLUMNS.values())]
    depths_km = depths_km.reindex(range(lmax + 1), fill_value=0)
    depths = {"fixed D": np.full(lmax + 1, fixed_depth)}
    for name, column in DEPTH_COLUMNS.items():
        depths[name] = depths_km[column].to_numpy() * KM

    # The four local models are eq. 24, each with its depths.
    potentials = {}
    for name in ("fixed D", *CRITERION_COLUMNS):
        potentials[name] = airy_model.series_potential(powers[:terms], depths[name])

    # The regional model is not computed from eq. 24 with its equivalent depths, which
    # would be right only to first order. Its root is a series in the powers of the
    # smoothed h/R. Those need ``fine_relief``, the coefficients of h/R beyond lmax,
    # because finer relief adds to the low degrees of the square and the cube.
    regional_model = vening_meinesz.from_table(regional_fits, airy_model)
    height = airy.rock_height(
        relief, airy_model.crust_density, water_density, airy_model.geometry
    )
    fine_relief = vening_meinesz.fine_relief(height, lmax, EARTH)
    potentials["Vening Meinesz"] = regional_model.potential(powers[:terms], fine_relief)

    return Study(
        observed=observed,
        relief_powers=powers,
        terms=terms,
        airy_model=airy_model,
        regional_model=regional_model,
        depths=depths,
        potentials=potentials,
    )
