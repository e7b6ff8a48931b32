"""Fit the parameters of the nonlinear inversion to a reference, and score the fit on withheld blocks."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from isostasy.errors import ConvergenceError, InputError
from isostasy.moho.nonlinear import LOOSE, PARAMETERS, Model, Parameters
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM
from isostasy.scoring import blocks, scores

FIT_DEGREE = 180
"""Fits use no higher degree than this, since the references are 1° grids."""

# A fit stops once a step gains less than this share of the RMS. The minimum is flat, so the score of a single setting,
# such as the mountains, can depend on that by 0.4 km.
_ENOUGH = 2e-3
_MOST_ROUNDS = 12  # each has two steps
_STEP_FRACTIONS = (1, 0.5, 0.2)  # a step is shortened until it lowers the misfit
_DIFFERENCE = (
    0.2  # the share of a parameter's spread over which its derivative is taken
)
_LINEAR = 300.0  # m RMS; the derivatives give a change of this size to a few m


def target(reference: scores.Reference, region: Sequence[float] | None) -> Grid:
    """What a fit aims at: depths in m on 1° cells, and NaN where the reference has none or outside the region."""
    depths = scores.on_cells(reference)
    depths = np.where(
        grids.inside(*grids.centres(scores.ROWS), region), depths * KM, np.nan
    )
    if np.isnan(depths).all():
        raise InputError(
            "exact.calibration: that reference has no value"
            + (" inside the region" if region else "")
        )
    return depths


@dataclass(frozen=True, eq=False)
class Fit:
    """A set of parameters, their Moho, and the derivatives of that Moho by the ``free`` ones.

    A ``quick`` fit, which serves only for scores, takes those from the coarse model and trusts them over small steps.
    """

    model: Model
    reference: Grid
    parameters: Parameters
    free: tuple[str, ...]
    depth: Grid
    jacobian: Array
    quick: bool

    @classmethod
    def at(
        cls,
        model: Model,
        reference: Grid,
        parameters: Parameters,
        free: tuple[str, ...],
        quick: bool = False,
    ) -> "Fit":
        """Linearise about given parameters. ``reference`` is a `target`."""
        model = model.truncated(FIT_DEGREE)
        depth = model.depth(parameters, len(reference))
        return cls(
            model, reference, parameters, free, depth, np.empty(0), quick
        ).linearised()

    def linearised(self) -> "Fit":
        """With the derivatives at its present parameters."""
        if not self.free:
            return replace(self, jacobian=np.empty((0, *self.depth.shape)))
        model, rows = (
            self.model.coarse_model if self.quick else self.model,
            len(self.depth),
        )
        centre = model.depth(self.parameters, rows) if self.quick else self.depth
        jacobian = np.empty((len(self.free), *centre.shape))
        for i, name in enumerate(self.free):
            moved = replace(
                self.parameters,
                **{
                    name: getattr(self.parameters, name)
                    + _DIFFERENCE * PARAMETERS[name].spread
                },
            )
            jacobian[i] = (model.depth(moved, rows) - centre) / _DIFFERENCE
        return replace(self, jacobian=jacobian)

    @property
    def weights(self) -> Grid:
        """Each cell's share of the area in which the reference has values."""
        area, known = (
            grids.area_weights(len(self.reference)),
            np.isfinite(self.reference),
        )
        return area if known.all() else area * known / np.sum(area * known)

    @property
    def on_limit(self) -> list[str]:
        """The fitted parameters that stopped at the edge of their range."""
        shares = {
            name: np.interp(
                getattr(self.parameters, name), self.model.range(name), (0, 1)
            )
            for name in self.free
        }
        return [name for name, share in shares.items() if not 0.005 <= share <= 0.995]

    def rms(self, weights: Grid) -> float:
        """Weighted RMS misfit, m."""
        return rms(self.depth - self.reference, weights)

    def step(self, weights: Grid) -> "Fit":
        """One bounded Gauss-Newton step, shortened until it lowers the misfit. The derivatives are kept."""
        if not (self.free and weights.any()):
            return self
        values = np.array([getattr(self.parameters, name) for name in self.free])
        spread = np.array([PARAMETERS[name].spread for name in self.free])
        limits = np.array([self.model.range(name) for name in self.free]).T
        lowest, highest = limits
        move = (
            self._least_squares(
                weights, (lowest - values) / spread, (highest - values) / spread
            )
            * spread
        )

        for fraction in _STEP_FRACTIONS:
            moved = np.clip(values + fraction * move, lowest, highest)
            parameters = replace(
                self.parameters, **dict(zip(self.free, moved.tolist(), strict=True))
            )
            change = np.tensordot((moved - values) / spread, self.jacobian, 1)
            is_small = np.sqrt(np.mean(change**2)) < _LINEAR
            if self.quick and is_small:
                return replace(self, parameters=parameters, depth=self.depth + change)
            try:
                trial = replace(
                    self,
                    parameters=parameters,
                    depth=self.model.depth(parameters, self.depth.shape[0]),
                )
            except ConvergenceError:
                continue
            if trial.rms(weights) < self.rms(weights):
                return trial
        return self

    def _least_squares(self, weights: Grid, lowest: Array, highest: Array) -> Array:
        """The move of each parameter, in units of its spread and within bounds, that fits best to first order."""
        root_weights = np.sqrt(weights)
        design = (self.jacobian * root_weights).reshape(len(self.free), -1)
        wanted = (np.nan_to_num(self.reference - self.depth) * root_weights).ravel()
        # The problem has a row for each cell. The root of its normal matrix gives the same one with a few rows.
        ridge = np.eye(
            len(self.free)
        )  # 1 m for each spread, so that a parameter without effect stays where it is
        root = np.linalg.cholesky(design @ design.T + ridge).T
        target = np.linalg.solve(root.T, design @ wanted)
        return np.asarray(
            scipy.optimize.lsq_linear(root, target, (lowest, highest), method="bvls").x
        )

    def without(self, withheld: NDArray[np.bool_]) -> "Fit":
        """Fitted again to the cells that are not withheld."""
        weights = self.weights * ~withheld
        return self.step(weights).step(weights)


def rms(error: Grid, weights: Grid) -> float:
    """Weighted RMS of a grid that may be NaN where it has no weight."""
    return float(np.sqrt(np.average(np.nan_to_num(error) ** 2, weights=weights)))


def start(
    choices: Mapping[str, float | str], model: Model
) -> tuple[Parameters, tuple[str, ...]]:
    """Starting parameters, and the names of those whose choice is ``fit`` and that the model uses."""
    unused = {
        "low_degree_weight": model.low_degrees != "taper",
        "sediment_scale": not model.sediments.any(),
        "tomography_density": not model.tomography.any(),
    }
    fixed = {name: float(value) for name, value in choices.items() if value != "fit"}
    return Parameters(**fixed), tuple(
        name for name in PARAMETERS if name not in fixed and not unused.get(name)
    )


def fit(
    model: Model,
    reference: Grid,
    parameters: Parameters,
    free: tuple[str, ...],
    *,
    quick: bool = False,
) -> Fit:
    """The ``free`` parameters that minimise the area-weighted misfit to a `target`."""
    before = Fit.at(model, reference, parameters, free, quick)
    weights = before.weights
    for _ in range(_MOST_ROUNDS):
        after = before.step(weights)
        if after.rms(weights) >= (1 - _ENOUGH) * before.rms(weights):
            break
        before = after.step(weights).linearised()
    return after


def cross_validate(
    fitted: Fit, block_deg: float, seed: int
) -> tuple[Grid, list[Parameters]]:
    """A Moho in which each block of the reference comes from a fit that did not see it, and each fold's parameters."""
    depth, parameters = fitted.depth.copy(), []
    for withheld in blocks.masks(np.isfinite(fitted.reference), block_deg, seed):
        refitted = fitted.without(withheld)
        depth[withheld] = refitted.depth[withheld]
        parameters.append(refitted.parameters)
    return depth, parameters


def table(fitted: Fit, folds: list[Parameters]) -> pd.DataFrame:
    """Each parameter, whether it was fitted, its spread over the folds, and its search."""
    lowest, highest = zip(*map(fitted.model.range, PARAMETERS), strict=True)
    return pd.DataFrame(
        {
            "name": list(PARAMETERS),
            "unit": [kind.unit for kind in PARAMETERS.values()],
            "value": asdict(fitted.parameters).values(),
            "fitted": [name in fitted.free for name in PARAMETERS],
            "fold_std": pd.DataFrame(map(asdict, folds)).std().to_numpy().round(8),
            "search_from": lowest,
            "search_to": highest,
            "ensemble_std": [kind.spread for kind in PARAMETERS.values()],
            "on_limit": [name in fitted.on_limit for name in PARAMETERS],
        }
    )


def chosen(
    choices: Mapping[str, float | str], fitted: pd.DataFrame | None
) -> Parameters:
    """The parameters as chosen, with the value in a `table` for each that says ``fit``."""
    values = (
        {}
        if fitted is None
        else dict(zip(fitted["name"], fitted["value"], strict=True))
    )
    return Parameters(
        **{
            name: float(values[name] if choice == "fit" else choice)
            for name, choice in choices.items()
        }
    )


def misfit_surface(fitted: Fit) -> pd.DataFrame:
    """The RMS in km over one contrast for the whole Earth and the mean depth, with the other parameters held.

    The Moho is so nearly linear in its mean depth that a parabola through three depths gives all the others.
    """
    model, centre, weights, rows = (
        fitted.model,
        max(round(fitted.parameters.mean_depth_km), 8),
        fitted.weights,
        [],
    )
    nodes, depths = centre + np.array([-4.0, 0, 4]), centre + np.arange(-4, 4.1, 0.5)
    shares = np.vander(depths, 3) @ np.linalg.inv(np.vander(nodes, 3))
    for contrast in range(250, 651, 50):
        uniform = replace(
            fitted.parameters, continent_contrast=contrast, ocean_contrast=contrast
        )
        solutions = [
            model.solve(replace(uniform, mean_depth_km=node), LOOSE) for node in nodes
        ]
        errors = [
            model.grid(solution.coefficients, len(weights)) - fitted.reference
            for solution in solutions
        ]
        converged = all(solution.converged for solution in solutions)
        for depth, share in zip(depths, shares, strict=True):
            misfit = (
                rms(np.tensordot(share, errors, 1), weights) / KM
                if converged
                else np.nan
            )
            rows.append(
                {"density_contrast": contrast, "mean_depth_km": depth, "rms_km": misfit}
            )
    return pd.DataFrame(rows)
