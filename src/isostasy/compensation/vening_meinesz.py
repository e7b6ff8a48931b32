"""Vening Meinesz's regional compensation: an Airy root smoothed by an isotropic filter (Rummel et al., 7)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from isostasy.body import Body
from isostasy.compensation import criteria
from isostasy.compensation.airy import Airy, relief_powers
from isostasy.errors import ConvergenceError
from isostasy.field import ellipsoid, equivalent
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid, Mesh
from isostasy.numerics.units import KM

FIT_DEGREES = (15, 180)
"""Below these the mantle dominates; above them the paper has no data."""

_BOUNDS = ([0, 0], [500, 200])  # depth in km, and a thousand times the width

YOUNG, POISSON = 70e9, 0.25
"""Elastic constants that turn a flexural rigidity into a plate thickness: Pa, and a ratio."""


@dataclass(frozen=True)
class Regional:
    """Compensation at ``depth`` (m), smoothed over 1/``width`` degrees.

    The ``gaussian`` smoother is βₙ = exp(-b²n²), and the ``plate`` one βₙ = 1/(1 + b⁴n²(n+1)²), with b the width.
    """

    model: Airy
    smoother: str
    depth: float
    width: float

    def eigenvalues(self, lmax: int) -> Array:
        """βₙ as a column."""
        n = harmonics.degrees(lmax)
        if self.smoother == "gaussian":
            return np.exp(-((self.width * n) ** 2))
        return 1 / (1 + self.width**4 * (n * (n + 1)) ** 2)

    def equivalent_depths(self, lmax: int) -> Array:
        """The Airy depth, m, that has the same linear effect at each degree."""
        n, radius = np.maximum(np.arange(lmax + 1), 1), self.model.body.radius
        return radius - (radius - self.depth) * self.eigenvalues(lmax)[:, 0] ** (1 / n)

    @property
    def rigidity(self) -> float:
        """Flexural rigidity, N m, of the plate whose response falls to one half at the same degree."""
        width = (
            self.width / np.sqrt(np.log(2))
            if self.smoother == "gaussian"
            else self.width
        )
        contrast, body = (
            self.model.mantle_density - self.model.crust_density,
            self.model.body,
        )
        return contrast * body.gravity * (width * body.radius) ** 4

    @property
    def elastic_thickness(self) -> float:
        """Thickness, m, of that plate."""
        return (12 * (1 - POISSON**2) * self.rigidity / YOUNG) ** (1 / 3)

    def smoothed_powers(self, relief: Coefficients, terms: int, lmax: int) -> Array:
        """Coefficients of the powers of the smoothed h/R, from those of h/R to a degree well above lmax."""
        smoothed, body = (
            relief * self.eigenvalues(harmonics.max_degree(relief)),
            self.model.body,
        )
        if self.model.geometry == "sphere":
            return harmonics.powers(smoothed, terms, lmax)
        mesh = Mesh.alias_free(
            terms * harmonics.max_degree(relief), lmax + ellipsoid.spread(lmax, body)
        )
        values = harmonics.synthesise(smoothed, mesh)
        return np.stack(
            [
                equivalent.sheet(values**k, lmax, "ellipsoid", body, mesh)
                for k in range(1, terms + 1)
            ]
        )

    def potential(self, powers: Array, relief: Coefficients) -> Array:
        """The topographic-isostatic potential. Only the compensation is smoothed."""
        smoothed = self.smoothed_powers(
            relief, len(powers), harmonics.max_degree(powers)
        )
        return self.model.topography(powers) - self.model.compensation(
            smoothed, self.depth
        )


def from_table(table: pd.DataFrame, model: Airy) -> Regional:
    """The paper's Gaussian model, from the table of `fit_all`."""
    row = table.set_index("smoother").loc["gaussian"]
    return Regional(model, "gaussian", row["depth_km"] * KM, row["b"])


def fit_all(
    potential: Coefficients, height: Grid, model: Airy, terms: int
) -> tuple[Regional, pd.DataFrame]:
    """The paper's Gaussian model, and a table of it, the plate and the joint fit."""
    fits = {
        name: fit(potential, height, model, name, terms)
        for name in ("gaussian", "plate")
    }
    fits["gaussian, joint fit"] = fit(
        potential, height, model, "gaussian", terms, joint=True
    )
    return fits["gaussian"], table(fits)


def table(fits: dict[str, Regional]) -> pd.DataFrame:
    """Models by name, with the elastic plates that they stand for."""
    rows = [
        (name, one.depth / KM, one.width, one.rigidity, one.elastic_thickness / KM)
        for name, one in fits.items()
    ]
    return pd.DataFrame(
        rows,
        columns=["smoother", "depth_km", "b", "rigidity_n_m", "elastic_thickness_km"],
    )


def depths_by_degree(
    potential: Coefficients, powers: Array, regional: Regional
) -> pd.DataFrame:
    """The depths of the Airy criteria, and beside them those that the regional model amounts to."""
    depths = criteria.compensation_depths(potential, powers, regional.model)
    depths.insert(
        4,
        "vening_meinesz_km",
        regional.equivalent_depths(harmonics.max_degree(potential))[2:] / KM,
    )
    return depths


def fine_relief(height: Grid, lmax: int, body: Body) -> Coefficients:
    """Coefficients of h/R to twice lmax, since the square of the smoothed relief draws on those degrees too."""
    return harmonics.analyse(height / body.radius, min(2 * lmax, len(height) - 1))


def fit(
    potential: Coefficients,
    height: Grid,
    model: Airy,
    smoother: str,
    terms: int,
    *,
    joint: bool = False,
) -> Regional:
    """The depth and width that minimise the residual anomaly over `FIT_DEGREES`, for a grid of rock heights.

    As in the paper, each pass holds the higher powers of the smoothed relief fixed and adjusts the linear term.
    That stops a little short of the true minimum, which a ``joint`` fit of all terms finds.
    """
    lmax = min(harmonics.max_degree(potential), FIT_DEGREES[1])
    min_degree = min(FIT_DEGREES[0], lmax // 2)
    potential = harmonics.resize(potential, lmax)
    powers, relief = (
        relief_powers(height, lmax, terms, model.body, model.geometry),
        fine_relief(height, lmax, model.body),
    )
    n = np.arange(lmax + 1)
    height_power = harmonics.power(powers[0])
    current = Regional(model, smoother, 30 * KM, 2e-3)

    def candidate(values: Array) -> Regional:
        return Regional(model, smoother, values[0] * KM, values[1] / 1e3)

    def linear(trial: Regional) -> Array:
        return (
            model.compensation_weights(lmax, 1, trial.depth)[0]
            * trial.eigenvalues(lmax)[:, 0]
        )

    def residuals(values: Array, wanted: Array) -> Array:
        return (
            1e6 * (n - 1) * np.sqrt(height_power) * (linear(candidate(values)) - wanted)
        )[min_degree:]

    def anomaly(values: Array) -> Array:
        return harmonics.band(
            1e6
            * (n[:, None] - 1)
            * (potential - candidate(values).potential(powers, relief)),
            min_degree,
        ).ravel()

    if joint:
        return candidate(
            scipy.optimize.least_squares(
                anomaly, [30, 2], bounds=_BOUNDS, diff_step=1e-5
            ).x
        )
    for _ in range(50):
        residual = potential - current.potential(powers, relief)
        wanted = (
            linear(current) - harmonics.cross_power(residual, powers[0]) / height_power
        )
        start = np.array([current.depth / KM, current.width * 1e3])
        values = scipy.optimize.least_squares(
            residuals, start, bounds=_BOUNDS, args=(wanted,), xtol=1e-10
        ).x
        current = candidate(values)
        if np.abs(values - start).max() < 2e-3:
            return current
    raise ConvergenceError(
        f"the fit of the {smoother} Vening Meinesz model did not settle in 50 passes"
    )
