"""Fit the scalars of the gravity-only Moho to a reference, and score the fit on withheld blocks."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import lsq_linear

from isostasy.errors import ConvergenceError
from isostasy.moho.exact import SCALARS, Model, Scalars
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.scoring import blocks

FIT_DEGREE = 180
"""Fits use no higher degree than this, since the references are 1° grids."""

_ENOUGH = 2e-3  # relative gain in RMS below which a fit stops


@dataclass(frozen=True, eq=False)
class Fit:
    """A set of scalars, their Moho, and the derivatives of that Moho by the ``free`` ones."""

    model: Model
    reference: Grid
    scalars: Scalars
    free: tuple[str, ...]
    depth: Grid
    jacobian: Array

    @classmethod
    def at(cls, model: Model, reference: Grid, scalars: Scalars, free: tuple[str, ...]) -> "Fit":
        """Linearise about given scalars. ``reference`` is a global grid of depths in m."""
        model, rows = model.truncated(FIT_DEGREE), reference.shape[0]
        depth = model.depth(scalars, rows)
        jacobian = np.empty((len(free), *depth.shape))
        for i, name in enumerate(free):
            moved = model.depth(replace(scalars, **{name: getattr(scalars, name) + 0.2 * SCALARS[name].spread}), rows)
            jacobian[i] = (moved - depth) / 0.2
        return cls(model, reference, scalars, free, depth, jacobian)

    @property
    def on_limit(self) -> list[str]:
        """The fitted scalars that stopped at the edge of their search range."""
        shares = {
            name: (getattr(self.scalars, name) - kind.lowest) / (kind.highest - kind.lowest)
            for name, kind in SCALARS.items()
        }
        return [name for name in self.free if not 0.005 <= shares[name] <= 0.995]

    def rms(self, weights: Grid) -> float:
        """Weighted RMS misfit, m."""
        return float(np.sqrt(np.average((self.depth - self.reference) ** 2, weights=weights)))

    def step(self, weights: Grid) -> "Fit":
        """One bounded Gauss-Newton step, shortened until it lowers the misfit. The derivatives are kept."""
        if not self.free:
            return self
        kinds = [SCALARS[name] for name in self.free]
        values, spread = np.array([getattr(self.scalars, n) for n in self.free]), np.array([k.spread for k in kinds])
        limits = np.array([(k.lowest, k.highest) for k in kinds]).T
        design = (self.jacobian * np.sqrt(weights)).reshape(len(kinds), -1)
        target = ((self.reference - self.depth) * np.sqrt(weights)).ravel()
        root = np.linalg.cholesky(design @ design.T + np.eye(len(kinds))).T  # the ridge is 1 m per spread
        bounds = tuple((limits - values) / spread)
        move = lsq_linear(root, np.linalg.solve(root.T, design @ target), bounds, method="bvls").x * spread
        for fraction in (1, 0.5, 0.2):
            moved = np.clip(values + fraction * move, *limits).tolist()
            scalars = replace(self.scalars, **dict(zip(self.free, moved, strict=True)))
            try:
                trial = replace(self, scalars=scalars, depth=self.model.depth(scalars, self.depth.shape[0]))
            except ConvergenceError:
                continue
            if trial.rms(weights) < self.rms(weights):
                return trial
        return self

    def without(self, withheld: NDArray[np.bool_]) -> "Fit":
        """Fitted again to the cells that are not withheld."""
        weights = grids.area_weights(self.depth.shape[0]) * ~withheld
        return self.step(weights).step(weights)


def start(choices: Mapping[str, float | str], model: Model) -> tuple[Scalars, tuple[str, ...]]:
    """Starting scalars, and the names of those whose choice is ``fit`` and that the model uses."""
    unused = {"low_degree_weight": model.low_degrees != "taper", "sediment_scale": not model.sediments.any()}
    fixed = {name: float(value) for name, value in choices.items() if value != "fit"}
    return Scalars(**fixed), tuple(name for name in SCALARS if name not in fixed and not unused.get(name))


def fit(model: Model, reference: Grid, scalars: Scalars, free: tuple[str, ...]) -> Fit:
    """The ``free`` scalars that minimise the area-weighted misfit to a global grid of depths in m."""
    weights = grids.area_weights(reference.shape[0])
    for _ in range(12):
        before = Fit.at(model, reference, scalars, free)
        after = before.step(weights)
        if after.rms(weights) >= (1 - _ENOUGH) * before.rms(weights):
            break
        scalars = after.step(weights).scalars
    return after


def cross_validate(fitted: Fit, block_deg: float, seed: int) -> tuple[Grid, list[Scalars]]:
    """A Moho in which each block comes from a fit that did not see it, and each fold's scalars."""
    folds = blocks.folds(*grids.centres(fitted.depth.shape[0]), block_deg, seed)
    fits = [fitted.without(folds == fold) for fold in range(blocks.FOLDS)]
    return np.choose(folds, [each.depth for each in fits]), [each.scalars for each in fits]


def table(fitted: Fit, folds: list[Scalars]) -> pd.DataFrame:
    """Each scalar, whether it was fitted, its spread over the folds, and its search."""
    kinds = pd.DataFrame(map(asdict, SCALARS.values()))
    return pd.DataFrame(
        {
            "name": list(SCALARS),
            "unit": kinds["unit"],
            "value": asdict(fitted.scalars).values(),
            "fitted": [name in fitted.free for name in SCALARS],
            "fold_std": pd.DataFrame(map(asdict, folds)).std().to_numpy().round(8),
            "search_from": kinds["lowest"],
            "search_to": kinds["highest"],
            "ensemble_std": kinds["spread"],
            "on_limit": [name in fitted.on_limit for name in SCALARS],
        }
    )


def chosen(choices: Mapping[str, float | str], fitted: pd.DataFrame | None) -> Scalars:
    """The scalars as chosen, with the value in a `table` for each that says ``fit``."""
    values = {} if fitted is None else dict(zip(fitted["name"], fitted["value"], strict=True))
    return Scalars(**{name: float(values[name] if choice == "fit" else choice) for name, choice in choices.items()})
