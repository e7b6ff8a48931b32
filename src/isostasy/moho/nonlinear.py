"""The Moho without picks: a stripped field, a mantle model and a few parameters, inverted exactly."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from isostasy.body import Body
from isostasy.field import equivalent, mantle
from isostasy.field.crust import Crust
from isostasy.field.ellipsoid import Geometry
from isostasy.field.gravity import Observed
from isostasy.field.sediments import Sediments
from isostasy.field.stripping import Potentials, Switches
from isostasy.moho import inversion
from isostasy.moho.results import EarthMoho, ExactMoho, thicknesses
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid, Mesh
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM

Range = tuple[float, float]

LOOSE = 10.0
"""The RMS change, m, at which an inversion stops if only statistics are taken from it. A few m of error remain."""

_POTENTIALS = (
    "observed",
    "corrections",
    "sediments",
    "cooling",
    "lithosphere",
    "tomography",
)


@dataclass(frozen=True)
class ParameterRange:
    """A parameter of the model: the range that rocks allow, a wider one, and its standard deviation in the ensemble."""

    unit: str
    rock: Range
    wide: Range
    spread: float


def _parameter(
    start: float, unit: str, *, rock: Range, wide: Range, spread: float
) -> Any:
    return field(
        default=start, metadata={"kind": ParameterRange(unit, rock, wide, spread)}
    )


@dataclass(frozen=True)
class Parameters:
    """The values of the model's parameters. The defaults are where a fit starts."""

    mean_depth_km: float = _parameter(
        21.5, "km", rock=(15, 30), wide=(15, 30), spread=0.5
    )
    continent_contrast: float = _parameter(
        500, "kg/m³", rock=(250, 550), wide=(200, 900), spread=70
    )
    ocean_contrast: float = _parameter(
        500, "kg/m³", rock=(250, 550), wide=(200, 900), spread=70
    )
    # Thermal expansivity and the temperature of the mantle are each known to a fifth or so.
    cooling_scale: float = _parameter(
        1.0, "1", rock=(0.5, 1.5), wide=(0, 2), spread=0.15
    )
    # Cold lithosphere is some 45 kg/m³ denser than the asthenosphere, and depletion can cancel that.
    lithosphere_density: float = _parameter(
        40, "kg/m³", rock=(0, 60), wide=(-50, 150), spread=15
    )
    low_degree_weight: float = _parameter(
        0.5, "1", rock=(0, 1), wide=(-1, 2), spread=0.4
    )
    filter_degree: float = _parameter(
        80, "degree", rock=(20, 180), wide=(20, 180), spread=20
    )
    sediment_scale: float = _parameter(
        1.0, "1", rock=(0.5, 1.5), wide=(0, 2), spread=0.25
    )
    # Temperature changes density by at most 0.4 times as much as shear velocity.
    tomography_density: float = _parameter(
        7, "kg/m³ per %", rock=(0, 13), wide=(-10, 30), spread=3
    )

    def contrast(self, continent: Array) -> Array:
        """The density contrast, kg/m³, for given fractions of continent."""
        return (
            self.ocean_contrast
            + (self.continent_contrast - self.ocean_contrast) * continent
        )


PARAMETERS: dict[str, ParameterRange] = {
    item.name: item.metadata["kind"] for item in fields(Parameters)
}


@dataclass(frozen=True, eq=False)
class Model:
    """Everything that the inversion needs but the parameters.

    Attributes
    ----------
    observed, corrections, sediments
        Potentials: the disturbing one, the sum of all fixed corrections, and the sediment correction.
    cooling, lithosphere, tomography
        Potentials of the cooling ocean plate, of 1 kg/m³ in the continental lithosphere, and of 1 kg/m³ for
        each % of shear velocity.
    continent, shallowest
        Global grids: the fraction of continent, and the least depth in m that the Moho may have.
    bounds
        Whether a fit keeps to the ``rock`` or to the ``wide`` range of each `ParameterRange`.
    min_crust
        How far ``shallowest`` lies below the sediments, m.
    passes
        If given, `depth` takes just that many iterations, on the smallest grid. See `coarse_model`.
    """

    body: Body
    observed: Coefficients
    corrections: Coefficients
    sediments: Coefficients
    cooling: Coefficients
    lithosphere: Coefficients
    tomography: Coefficients
    continent: Grid
    shallowest: Grid
    low_degrees: str = "taper"
    low_degree_limit: int = 12
    filter_kind: str = "amplitude"
    geometry: Geometry = "sphere"
    bounds: str = "rock"
    min_crust: float = 0.0
    passes: int | None = None

    @property
    def lmax(self) -> int:
        """The highest degree."""
        return harmonics.max_degree(self.observed)

    def range(self, name: str) -> Range:
        """Where a fit may take a parameter."""
        return PARAMETERS[name].rock if self.bounds == "rock" else PARAMETERS[name].wide

    def truncated(self, lmax: int) -> "Model":
        """The model up to a lower degree, for fits and ensembles that need many inversions."""
        if lmax >= self.lmax:
            return self
        return self._with(lambda potential: harmonics.resize(potential, lmax))

    @cached_property
    def coarse_model(self) -> "Model":
        """A faster stand-in on the sphere. Its error is smooth in the parameters, so it gives their effects."""
        depth = Parameters.mean_depth_km * KM
        flat = self._with(
            lambda field: equivalent.on_sphere(field, self.geometry, self.body, depth)
        )
        return replace(flat, geometry="sphere", passes=3)

    def _with(self, change: Callable[[Coefficients], Coefficients]) -> "Model":
        changed: dict[str, Any] = {
            name: change(getattr(self, name)) for name in _POTENTIALS
        }
        return replace(self, **changed)

    @cached_property
    def smooth_continent(self) -> Grid:
        """The fraction of continent with margins about a degree wide, which blends the two contrasts."""
        return np.clip(harmonics.smooth(self.continent, 1), 0, 1)

    @cached_property
    def _on_mesh(self) -> tuple[Mesh, Array, Array]:
        mesh = (
            Mesh.alias_free(self.lmax + 10, self.lmax)
            if self.passes
            else inversion.working_mesh(self.lmax)
        )
        return (
            mesh,
            grids.on_mesh(self.smooth_continent, mesh),
            grids.on_mesh(self.shallowest, mesh),
        )

    @cached_property
    def _least_depths(self) -> dict[int, Array]:
        return {}

    def potential(self, parameters: Parameters) -> Coefficients:
        """What is left for the Moho to explain."""
        deep = mantle.low_degree_share(
            self.lmax,
            self.low_degrees,
            self.low_degree_limit,
            parameters.low_degree_weight,
        )
        known = (
            parameters.cooling_scale * self.cooling
            + parameters.lithosphere_density * self.lithosphere
        )
        known += parameters.tomography_density * self.tomography
        return (
            self.observed * (1 - deep)
            + self.corrections
            + parameters.sediment_scale * self.sediments
            - known
        )

    def solve(
        self, parameters: Parameters, tolerance: float = 1.0, max_iterations: int = 200
    ) -> Solution:
        """Invert for the Moho, to an RMS change of ``tolerance`` m."""
        mesh, continent, shallowest = self._on_mesh
        return inversion.invert_moho(
            self.potential(parameters),
            parameters.contrast(continent),
            parameters.mean_depth_km * KM,
            filter_degree=parameters.filter_degree,
            filter_kind=self.filter_kind,
            shallowest=shallowest,
            tolerance=tolerance,
            max_iterations=max_iterations,
            mesh=mesh,
            geometry=self.geometry,
            body=self.body,
        )

    def grid(self, coefficients: Coefficients, rows: int) -> Grid:
        """A solution on a global grid, m, held to the least depth."""
        if rows not in self._least_depths:
            self._least_depths[rows] = grids.to_rows(self.shallowest, rows)
        return np.maximum(
            harmonics.synthesise(coefficients, rows), self._least_depths[rows]
        )

    def depth(
        self, parameters: Parameters, rows: int = 180, tolerance: float = 1.0
    ) -> Grid:
        """The Moho on a global grid, m. Raises ConvergenceError if the inversion fails."""
        if self.passes is not None:
            return self.grid(
                self.solve(parameters, LOOSE, self.passes).coefficients, rows
            )
        return self.grid(
            self.solve(parameters, tolerance).require("the exact inversion"), rows
        )


def assemble(
    body: Body,
    observed: Observed,
    potentials: Potentials,
    switches: Switches,
    upper_mantle: mantle.Mantle,
    sediments: Crust | Sediments | None,
    *,
    crystalline: bool,
    min_crust: float,
    low_degrees: str,
    low_degree_limit: int,
    filter_kind: str,
    geometry: Geometry = "sphere",
    bounds: str = "rock",
) -> Model:
    """The model whose Moho stays ``min_crust`` m below the ``sediments``."""
    terms = potentials.select(switches)
    fixed = terms.topography + terms.bathymetry + terms.ice - upper_mantle.own_layers
    cover = (
        grids.to_rows(sediments.sediment_thickness, len(upper_mantle.bedrock))
        if sediments
        else 0
    )
    return Model(
        body,
        observed.potential(geometry, body),
        fixed + potentials.crust1_crystalline if crystalline else fixed,
        terms.sediments,
        upper_mantle.cooling,
        upper_mantle.lithosphere,
        upper_mantle.tomography,
        upper_mantle.continent,
        cover - upper_mantle.bedrock + min_crust,
        low_degrees,
        low_degree_limit,
        filter_kind,
        geometry,
        bounds,
        min_crust,
    )


def crust(model: Model, solution: Solution, bedrock: Grid, rows: int) -> EarthMoho:
    """A solution on a global grid, with the thickness of the crust under a ``bedrock`` in m."""
    depth = model.grid(solution.require("the exact inversion"), rows) / KM
    basement = (grids.to_rows(model.shallowest, rows) - model.min_crust) / KM
    return EarthMoho(
        moho_depth=depth,
        used={},
        **thicknesses(depth, grids.to_rows(bedrock, rows) / KM, basement),
    )


def result(
    model: Model,
    parameters: Parameters,
    solution: Solution,
    bedrock: Grid,
    sigma_km: Grid,
    spread: Grid,
    used: dict[str, str],
) -> ExactMoho:
    """A solution as it is stored, on the grid of its ensemble's ``spread``. That and the ``bedrock`` are in m."""
    rows = len(spread)
    found = crust(model, solution, bedrock, rows)
    return ExactMoho(
        moho_depth=found.moho_depth,
        crustal_thickness=found.crustal_thickness,
        crystalline_thickness=found.crystalline_thickness,
        moho_sigma=grids.on_mesh(sigma_km, harmonics.Mesh.cells(rows)),
        moho_spread=spread / KM,
        density_contrast=parameters.contrast(
            grids.to_rows(model.smooth_continent, rows)
        ),
        scalars=asdict(parameters),
        used=used,
        iterations=solution.iterations,
        cells_at_least_depth=int(
            (found.moho_depth <= grids.to_rows(model.shallowest, rows) / KM).sum()
        ),
    )


def seen(
    calibration: str, fitted: int, *, crystalline: bool, litho1: bool
) -> dict[str, str]:
    """Return `Moho.used` when that many parameters are fitted to a reference."""
    crusts, used = ("crust1", "crust2"), {}
    if fitted and calibration in crusts:
        used = dict.fromkeys(
            crusts, "fitted to the other CRUST model, which shares data"
        )
    if fitted:
        used[calibration] = f"{fitted} scalars are fitted to this reference"
    if litho1:
        used["crust1"] = "; ".join(
            filter(
                None,
                [used.get("crust1"), "LITHO1.0, in the mantle model, started from it"],
            )
        )
    if crystalline:
        used |= dict.fromkeys(
            crusts,
            "NOT INDEPENDENT: the stripped crystalline layers end at the CRUST1.0 Moho",
        )
    return used


def ensemble_spread(
    model: Model, parameters: Parameters, members: int, rows: int, seed: int
) -> Grid:
    """Standard deviation of the Moho, m, when each parameter varies independently by its `ParameterRange.spread`.

    The draws form a Latin hypercube of normal quantiles, so that few members sample every parameter evenly.
    """
    from scipy.special import ndtri

    generator = np.random.default_rng(seed)
    quantiles = ndtri((np.arange(members) + 0.5) / members)
    draws = {
        name: generator.permutation(quantiles / quantiles.std()) for name in PARAMETERS
    }
    total, squares = np.zeros((2, rows, 2 * rows))
    for i in range(members):
        member = {}
        for name, value in asdict(parameters).items():
            kind = PARAMETERS[name]
            least = min(
                kind.wide[0], value
            )  # a contrast or a filter's degree must not be drawn down to nothing
            member[name] = max(value + kind.spread * draws[name][i], least)
        depth = model.depth(Parameters(**member), rows, LOOSE)
        total += depth
        squares += depth**2
    variance = squares / members - (total / members) ** 2
    return np.sqrt(np.maximum(variance, 0))
