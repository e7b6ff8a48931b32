"""The gravity-only Moho: a stripped field, a mantle model and a few scalars, inverted exactly."""

from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from isostasy.body import Body
from isostasy.field import mantle
from isostasy.field.crust import Crust
from isostasy.field.ellipsoid import Geometry
from isostasy.field.gravity import Observed
from isostasy.field.stripping import Potentials, Switches
from isostasy.moho import inversion
from isostasy.moho.results import ExactMoho
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM


@dataclass(frozen=True)
class Scalar:
    """A scalar of the model: where a fit may go, and its standard deviation in the ensemble."""

    unit: str
    lowest: float
    highest: float
    spread: float


def _scalar(start: float, unit: str, lowest: float, highest: float, spread: float) -> Any:
    return field(default=start, metadata={"kind": Scalar(unit, lowest, highest, spread)})


@dataclass(frozen=True)
class Scalars:
    """The values of the model's scalars. The defaults are where a fit starts."""

    mean_depth_km: float = _scalar(21.5, "km", 15, 30, 0.5)
    continent_contrast: float = _scalar(500, "kg/m³", 200, 900, 70)
    ocean_contrast: float = _scalar(500, "kg/m³", 200, 900, 70)
    cooling_scale: float = _scalar(1.0, "1", 0, 2, 0.15)
    lithosphere_density: float = _scalar(40, "kg/m³", -50, 150, 15)
    low_degree_weight: float = _scalar(0.5, "1", -1, 2, 0.4)
    filter_degree: float = _scalar(80, "degree", 20, 180, 20)
    sediment_scale: float = _scalar(1.0, "1", 0, 2, 0.25)

    def contrast(self, continent: Array) -> Array:
        """The density contrast, kg/m³, for given fractions of continent."""
        return self.ocean_contrast + (self.continent_contrast - self.ocean_contrast) * continent


SCALARS: dict[str, Scalar] = {item.name: item.metadata["kind"] for item in fields(Scalars)}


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

    body: Body
    observed: Coefficients
    corrections: Coefficients
    sediments: Coefficients
    cooling: Coefficients
    lithosphere: Coefficients
    continent: Grid
    shallowest: Grid
    low_degrees: str = "taper"
    low_degree_limit: int = 12
    filter_kind: str = "amplitude"
    geometry: Geometry = "sphere"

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
    def smooth_continent(self) -> Grid:
        """The fraction of continent with margins about a degree wide, which blends the two contrasts."""
        return np.clip(harmonics.smooth(self.continent, 1), 0, 1)

    @cached_property
    def _on_mesh(self) -> tuple[Array, Array]:
        mesh = inversion.working_mesh(self.lmax)
        return grids.on_mesh(self.smooth_continent, mesh), grids.on_mesh(self.shallowest, mesh)

    @cached_property
    def _least_depths(self) -> dict[int, Array]:
        return {}

    def potential(self, scalars: Scalars) -> Coefficients:
        """What is left for the Moho to explain."""
        deep = mantle.low_degree_share(self.lmax, self.low_degrees, self.low_degree_limit, scalars.low_degree_weight)
        known = scalars.cooling_scale * self.cooling + scalars.lithosphere_density * self.lithosphere
        return self.observed * (1 - deep) + self.corrections + scalars.sediment_scale * self.sediments - known

    def solve(self, scalars: Scalars, tolerance: float = 1.0, max_iterations: int = 200) -> Solution:
        """Invert for the Moho, to an RMS change of ``tolerance`` m."""
        continent, shallowest = self._on_mesh
        return inversion.invert_moho(
            self.potential(scalars),
            scalars.contrast(continent),
            scalars.mean_depth_km * KM,
            filter_degree=scalars.filter_degree,
            filter_kind=self.filter_kind,
            shallowest=shallowest,
            tolerance=tolerance,
            max_iterations=max_iterations,
            mesh=inversion.working_mesh(self.lmax),
            geometry=self.geometry,
            body=self.body,
        )

    def grid(self, coefficients: Coefficients, rows: int) -> Grid:
        """A solution on a global grid, m, held to the least depth."""
        if rows not in self._least_depths:
            self._least_depths[rows] = grids.to_rows(self.shallowest, rows)
        return np.maximum(harmonics.synthesise(coefficients, rows), self._least_depths[rows])

    def depth(self, scalars: Scalars, rows: int = 180) -> Grid:
        """The Moho on a global grid, m. Raises ConvergenceError if the inversion fails."""
        return self.grid(self.solve(scalars).require("the exact inversion"), rows)


def assemble(
    body: Body,
    observed: Observed,
    potentials: Potentials,
    switches: Switches,
    upper_mantle: mantle.Mantle,
    sediments: Crust | None,
    *,
    crystalline: bool,
    min_crust: float,
    low_degrees: str,
    low_degree_limit: int,
    filter_kind: str,
    geometry: Geometry = "sphere",
) -> Model:
    """The model whose Moho stays ``min_crust`` m below the ``sediments`` of a crustal model."""
    terms = potentials.select(switches)
    fixed = terms.topography + terms.bathymetry + terms.ice - upper_mantle.own_layers
    cover = grids.to_rows(sediments.sediment_thickness, len(upper_mantle.bedrock)) if sediments else 0
    return Model(
        body,
        observed.potential(geometry, body),
        fixed + potentials.crust1_crystalline if crystalline else fixed,
        terms.sediments,
        upper_mantle.cooling,
        upper_mantle.lithosphere,
        upper_mantle.continent,
        cover - upper_mantle.bedrock + min_crust,
        low_degrees,
        low_degree_limit,
        filter_kind,
        geometry,
    )


def result(model: Model, scalars: Scalars, solution: Solution, sigma: Grid, used: dict[str, str]) -> ExactMoho:
    """A solution as it is stored, on the grid of its ``sigma`` in m."""
    rows = len(sigma)
    depth = model.grid(solution.require("the exact inversion"), rows)
    return ExactMoho(
        moho_depth=depth / KM,
        moho_sigma=sigma / KM,
        density_contrast=scalars.contrast(grids.to_rows(model.smooth_continent, rows)),
        scalars=asdict(scalars),
        used=used,
        iterations=solution.iterations,
        cells_at_least_depth=int((depth <= grids.to_rows(model.shallowest, rows)).sum()),
    )


def seen(calibration: str, fitted: int, crystalline: bool) -> dict[str, str]:
    """`Moho.used`, when that many scalars are fitted to a CRUST model."""
    crusts = ("crust1", "crust2")
    if crystalline:
        return dict.fromkeys(crusts, "NOT INDEPENDENT: the stripped crystalline layers end at the CRUST1.0 Moho")
    if not fitted:
        return {}
    other = dict.fromkeys(crusts, "fitted to the other CRUST model, which shares data")
    return other | {calibration: f"{fitted} scalars are fitted to this reference"}


def ensemble_sigma(model: Model, scalars: Scalars, members: int, rows: int, seed: int) -> Grid:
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
            name: max(value + SCALARS[name].spread * draws[name][i], min(SCALARS[name].lowest, value))
            for name, value in asdict(scalars).items()
        }
        depth = model.depth(Scalars(**member), rows)
        total, squares = total + depth, squares + depth**2
    return np.sqrt(np.maximum(squares / members - (total / members) ** 2, 0))
