"""Fit the scalars of the gravity-only Moho to a reference, and score the fit on withheld blocks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import lsq_linear

from isostasy.errors import ConvergenceError
from isostasy.moho.exact import SCALARS, Model, Scalars
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array

FOLDS = 5
FIT_DEGREE = 180
"""Fits use no higher degree than this, since the references are 1° grids."""

_ENOUGH = 2e-3  # relative gain in RMS below which a fit stops


def block_folds(lon: ArrayLike, lat: ArrayLike, block_deg: float, seed: int) -> NDArray[np.intp]:
    """The fold of each point. The occupied blocks are dealt out at random, so no block spans two folds."""
    blocks = grids.cell_index(lon, lat, round(180 / block_deg))
    occupied, index = np.unique(blocks, return_inverse=True)
    return (np.random.default_rng(seed).permutation(occupied.size) % FOLDS)[index].reshape(blocks.shape)


@dataclass(frozen=True, eq=False)
class Fit:
    """A set of scalars, their Moho, and the derivatives of that Moho by the ``free`` ones."""

    model: Model
    reference: Array
    scalars: Scalars
    free: tuple[str, ...]
    depth: Array
    jacobian: Array

    @classmethod
    def at(cls, model: Model, reference: Array, scalars: Scalars, free: tuple[str, ...]) -> "Fit":
        """Linearise about given scalars. ``reference`` is a global grid of depths in m."""
        model, rows = model.truncated(FIT_DEGREE), reference.shape[0]
        depth = model.depth(scalars, rows)
        jacobian = np.empty((len(free), *depth.shape))
        for i, name in enumerate(free):
            moved = model.depth({**scalars, name: scalars[name] + 0.2 * SCALARS[name].spread}, rows)
            jacobian[i] = (moved - depth) / 0.2
        return cls(model, reference, scalars, free, depth, jacobian)

    def rms(self, weights: Array) -> float:
        """Weighted RMS misfit, m."""
        return float(np.sqrt(np.average((self.depth - self.reference) ** 2, weights=weights)))

    def step(self, weights: Array) -> "Fit":
        """One bounded Gauss-Newton step, shortened until it lowers the misfit. The derivatives are kept."""
        if not self.free:
            return self
        kinds = [SCALARS[name] for name in self.free]
        values, spread = np.array([self.scalars[n] for n in self.free]), np.array([k.spread for k in kinds])
        limits = np.array([(k.lowest, k.highest) for k in kinds]).T
        design = (self.jacobian * np.sqrt(weights)).reshape(len(kinds), -1)
        target = ((self.reference - self.depth) * np.sqrt(weights)).ravel()
        root = np.linalg.cholesky(design @ design.T + np.eye(len(kinds))).T  # the ridge is 1 m per spread
        bounds = tuple((limits - values) / spread)
        move = lsq_linear(root, np.linalg.solve(root.T, design @ target), bounds, method="bvls").x * spread
        for fraction in (1, 0.5, 0.2):
            moved = np.clip(values + fraction * move, *limits).tolist()
            scalars = {**self.scalars, **dict(zip(self.free, moved, strict=True))}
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


def start(settings: Mapping[str, float | str]) -> tuple[dict[str, float], tuple[str, ...]]:
    """Starting scalars, and the names of those whose setting is ``fit`` and that the model uses."""
    wanted = [name for name in SCALARS if settings[name] == "fit"]
    unused = {
        "low_degree_weight": settings["low_degrees"] != "taper",
        "sediment_scale": settings["sediments"] == "none",
    }
    scalars = {name: kind.start if name in wanted else float(settings[name]) for name, kind in SCALARS.items()}
    return scalars, tuple(name for name in wanted if not unused.get(name))


def fit(model: Model, reference: Array, scalars: Scalars, free: tuple[str, ...]) -> Fit:
    """The ``free`` scalars that minimise the area-weighted misfit to a global grid of depths in m."""
    weights = grids.area_weights(reference.shape[0])
    for _ in range(12):
        before = Fit.at(model, reference, scalars, free)
        after = before.step(weights)
        if after.rms(weights) >= (1 - _ENOUGH) * before.rms(weights):
            break
        scalars = after.step(weights).scalars
    return after


def cross_validate(fitted: Fit, block_deg: float, seed: int) -> tuple[Array, list[Scalars]]:
    """A Moho in which each block comes from a fit that did not see it, and each fold's scalars."""
    folds = block_folds(*grids.centres(fitted.depth.shape[0]), block_deg, seed)
    fits = [fitted.without(folds == fold) for fold in range(FOLDS)]
    return np.choose(folds, [each.depth for each in fits]), [each.scalars for each in fits]


def on_limit(name: str, value: float) -> bool:
    """Whether a fitted scalar stopped at the edge of its search range."""
    kind = SCALARS[name]
    return min(value - kind.lowest, kind.highest - value) < 0.005 * (kind.highest - kind.lowest)
