"""The gravity-only Moho: a stripped field, a mantle model and a few scalars, inverted exactly."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from isostasy.constants import KM
from isostasy.field import mantle
from isostasy.moho import inversion
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array
from isostasy.numerics.iteration import Solution


@dataclass(frozen=True)
class Scalar:
    """A scalar of the model: where a fit starts and may go, and its standard deviation in the ensemble."""

    unit: str
    start: float
    lowest: float
    highest: float
    spread: float


SCALARS = {
    "mean_depth_km": Scalar("km", 21.5, 15, 30, 0.5),
    "continent_contrast": Scalar("kg/m³", 500, 200, 900, 70),
    "ocean_contrast": Scalar("kg/m³", 500, 200, 900, 70),
    "cooling_scale": Scalar("1", 1.0, 0, 2, 0.15),
    "lithosphere_density": Scalar("kg/m³", 40, -50, 150, 15),
    "low_degree_weight": Scalar("1", 0.5, -1, 2, 0.4),
    "filter_degree": Scalar("degree", 80, 20, 180, 20),
    "sediment_scale": Scalar("1", 1.0, 0, 2, 0.25),
}

Scalars = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Model:
    """Everything that the inversion needs but the scalars.

    Attributes
    ----------
    observed, corrections, sediments
        Potentials: the disturbing one, the sum of all fixed corrections, and the sediment correction.
    cooling, lithosphere
        Potentials of the cooling ocean plate, and of 1 kg/m³ in the continental lithosphere.
    continent, shallowest
        Global grids: the fraction of continent, and the least depth in m that the Moho may have.
    """

    observed: Array
    corrections: Array
    sediments: Array
    cooling: Array
    lithosphere: Array
    continent: Array
    shallowest: Array
    low_degrees: str = "taper"
    low_degree_limit: int = 12
    filter_kind: str = "amplitude"

    @property
    def lmax(self) -> int:
        """The highest degree."""
        return harmonics.max_degree(self.observed)

    def truncated(self, lmax: int) -> "Model":
        """The model up to a lower degree, for fits and ensembles that need many inversions."""
        if lmax >= self.lmax:
            return self
        names = ("observed", "corrections", "sediments", "cooling", "lithosphere")
        return replace(self, **{name: harmonics.resize(getattr(self, name), lmax) for name in names})  # type: ignore[arg-type]

    @cached_property
    def smooth_continent(self) -> Array:
        """The fraction of continent with margins about a degree wide, which blends the two contrasts."""
        return np.clip(harmonics.smooth(self.continent, 1), 0, 1)

    @cached_property
    def _on_mesh(self) -> tuple[Array, Array]:
        mesh = inversion.working_mesh(self.lmax)
        return grids.on_mesh(self.smooth_continent, mesh), grids.on_mesh(self.shallowest, mesh)

    @cached_property
    def _least_depths(self) -> dict[int, Array]:
        return {}

    def potential(self, scalars: Scalars) -> Array:
        """What is left for the Moho to explain."""
        deep = mantle.low_degree_share(self.lmax, self.low_degrees, self.low_degree_limit, scalars["low_degree_weight"])
        known = scalars["cooling_scale"] * self.cooling + scalars["lithosphere_density"] * self.lithosphere
        return self.observed * (1 - deep) + self.corrections + scalars["sediment_scale"] * self.sediments - known

    def solve(self, scalars: Scalars, tolerance: float = 1.0, max_iterations: int = 200) -> Solution:
        """Invert for the Moho, to an RMS change of ``tolerance`` m."""
        continent, shallowest = self._on_mesh
        return inversion.invert_moho(
            self.potential(scalars),
            contrast(scalars, continent),
            scalars["mean_depth_km"] * KM,
            filter_degree=scalars["filter_degree"],
            filter_kind=self.filter_kind,
            shallowest=shallowest,
            tolerance=tolerance,
            max_iterations=max_iterations,
            mesh=inversion.working_mesh(self.lmax),
        )

    def grid(self, coefficients: Array, rows: int) -> Array:
        """A solution on a global grid, m, held to the least depth."""
        if rows not in self._least_depths:
            self._least_depths[rows] = grids.to_rows(self.shallowest, rows)
        return np.maximum(harmonics.synthesise(coefficients, rows), self._least_depths[rows])

    def depth(self, scalars: Scalars, rows: int = 180) -> Array:
        """The Moho on a global grid, m. Raises ConvergenceError if the inversion fails."""
        return self.grid(self.solve(scalars).require("the exact inversion"), rows)


def contrast(scalars: Scalars, continent: Array) -> Array:
    """The density contrast, kg/m³, for given fractions of continent."""
    return scalars["ocean_contrast"] + (scalars["continent_contrast"] - scalars["ocean_contrast"]) * continent


def ensemble_sigma(model: Model, scalars: Scalars, members: int, rows: int, seed: int) -> Array:
    """Standard deviation of the Moho, m, when each scalar varies independently by its `Scalar.spread`.

    The draws form a Latin hypercube of normal quantiles, so that few members sample every scalar evenly.
    """
    from scipy.special import ndtri

    generator = np.random.default_rng(seed)
    quantiles = ndtri((np.arange(members) + 0.5) / members)
    draws = {name: generator.permutation(quantiles / quantiles.std()) for name in SCALARS}
    total, squares = np.zeros((2, rows, 2 * rows))
    for i in range(members):
        member = {
            name: float(np.clip(scalars[name] + kind.spread * draws[name][i], min(kind.lowest, scalars[name]), np.inf))
            for name, kind in SCALARS.items()
        }
        depth = model.depth(member, rows)
        total, squares = total + depth, squares + depth**2
    return np.sqrt(np.maximum(squares / members - (total / members) ** 2, 0))
