"""Fit the parameters of the model ``exact`` to a seismic Moho, and cross-validate it.

The model ``exact`` is the nonlinear inversion of gravity for the Moho. Its parameters
include the Moho's mean depth and its density contrasts. A fit adjusts some of them, the
*free* parameters p, and keeps each within its `Model.search_range`. It minimises the
squared misfit to a *reference*, which is a set of seismic Moho depths:

    Σᵢ wᵢ (Tᵢ(p) − T_referenceᵢ)²,    p_lowest ≤ p ≤ p_highest

T(p) is the Moho of `nonlinear.Model`, in m. The sum is over 1° cells, and the weight wᵢ
is a cell's share of the area. The method is Gauss-Newton with bounds:

1. `Fit.linearised` takes the derivatives of T by finite differences.
2. `Fit.gauss_newton_step` solves the linearised problem within the bounds, and shortens
   the step until the misfit falls.
3. `fit` repeats the two until a step gains little.

Each T(p) costs an inversion, and each set of derivatives one for every free parameter.
A *quick* fit saves time in two ways, where many variants of a fit must be scored. It
takes the derivatives from the *coarse model*, a faster and less accurate copy of the
model (`Model.coarse_model`). And after a small step it updates T from the derivatives,
without an inversion.

The parameters have different units. So derivatives and steps are measured in each
one's *assumed standard deviation*, the ``assumed_std`` of `nonlinear.PARAMETERS`.

A fit agrees too well with the cells that it was fitted to. So `cross_validate` deals
square blocks of the globe into *folds*, withholds each fold in turn, and predicts it
from a fit to the others.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from isostasy.errors import ConvergenceError, InputError
from isostasy.moho.nonlinear import LOOSE_TOLERANCE, PARAMETERS, Model, Parameters
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM
from isostasy.scoring import blocks, scores

FIT_DEGREE = 180
"""The highest degree that a fit uses, since the references are 1° grids."""

# A fit stops once a step gains less than this share of the RMS misfit. The minimum is
# flat, so another share would end at other parameters with much the same misfit. The
# score within one kind of terrain, such as the mountains, can then differ by 0.4 km.
_MIN_RELATIVE_GAIN = 2e-3

# A fit also stops after this many sets of derivatives. Each set serves two steps.
_MAX_LINEARISATIONS = 12

# The fractions of a Gauss-Newton step that are tried, until one lowers the misfit.
_STEP_FRACTIONS = (1, 0.5, 0.2)

# The step of a finite difference, in assumed standard deviations. A shorter one would
# suffer more from the inversion's tolerance, and a longer one from nonlinearity.
_DIFFERENCE_STEP = 0.2

# In a quick fit, a step is small if it changes the Moho by less than this, in m RMS.
# The derivatives predict such a change to within a few m.
_MAX_LINEAR_CHANGE = 300.0

# A parameter within this share of its search range from either end is on its limit.
_LIMIT_MARGIN = 0.005

# `misfit_surface` tabulates the misfit at these contrasts, in kg/m³, and these offsets
# from a central mean depth. It inverts only at three offsets, the nodes. The centre is
# at least so deep that the shallowest node stays well below sea level.
_SURFACE_CONTRASTS = range(250, 651, 50)
_SURFACE_OFFSETS_KM = np.arange(-4, 4.1, 0.5)
_SURFACE_NODES_KM = np.array([-4.0, 0, 4])
_SURFACE_MIN_CENTRE_KM = 8


def reference_depths(
    reference: scores.Reference, region: Sequence[float] | None
) -> Grid:
    """Convert a reference, in km, to the depths in m on 1° cells that a fit aims at.

    The reference is either a grid, which is averaged over each cell, or a table of
    depths at points, of which each cell takes the weighted median.

    A cell is NaN if the reference has no value there, or if the cell is outside the
    ``region``, which is [west, east, south, north] in degrees or None for the globe.
    If all cells are NaN, an InputError is raised.
    """
    depth_km = scores.on_cells(reference)
    lon, lat = grids.centres(scores.ROWS)
    inside = grids.inside(lon, lat, region)
    depth = np.where(inside, depth_km * KM, np.nan)
    if np.isnan(depth).all():
        place = " inside the region" if region else ""
        raise InputError(f"exact.calibration: that reference has no value{place}")
    return depth


def starting_parameters(
    choices: Mapping[str, float | str], model: Model
) -> tuple[Parameters, tuple[str, ...]]:
    """Return the parameters that a fit starts from, and the names of the free ones.

    ``choices`` holds a number or the word ``"fit"`` for each parameter. Those that say
    ``"fit"`` start from their defaults, and are free unless they have no effect on this
    model.
    """
    fixed = {name: float(choice) for name, choice in choices.items() if choice != "fit"}

    not_free = set(fixed)

    # A model may keep the low degrees of the observed field, remove them, or "taper"
    # them, which removes a share. Only the taper has a weight, which sets that share.
    if model.low_degrees != "taper":
        not_free.add("low_degree_weight")

    # Missing sediments or tomography have a potential of zeros, which no factor can
    # change.
    if not model.sediments.any():
        not_free.add("sediment_scale")
    if not model.tomography.any():
        not_free.add("tomography_density")

    free = tuple(name for name in PARAMETERS if name not in not_free)
    return Parameters(**fixed), free


def weighted_rms(misfit: Grid, weights: Grid) -> float:
    """Return the weighted RMS of a grid, which may be NaN where it has no weight."""
    squares = np.nan_to_num(misfit) ** 2
    return float(np.sqrt(np.average(squares, weights=weights)))


@dataclass(frozen=True, eq=False)
class Fit:
    """One state of a fit: a set of parameters, their Moho and its derivatives.

    Attributes
    ----------
    model
        The model that is fitted, without the degrees above `FIT_DEGREE`.
    reference
        The depths to fit, in m, on a global grid. They are NaN where there are none.
    parameters
        The present values of all parameters, free or not.
    free
        The names of the parameters that the fit may change.
    depth
        The Moho of ``parameters``, in m, on the grid of the reference.
    jacobian
        The change of the Moho, in m, for one assumed standard deviation of each free
        parameter. Its shape is (free parameters, rows, columns). A step does not update
        it, so it may belong to earlier parameters.
    quick
        Whether the derivatives come from the coarse model, and replace the inversion
        after a small step.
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
        """Compute the Moho and its derivatives at these parameters, without fitting."""
        model = model.truncated(FIT_DEGREE)

        # The empty Jacobian is a placeholder, which `linearised` replaces.
        without_derivatives = cls(
            model=model,
            reference=reference,
            parameters=parameters,
            free=free,
            depth=model.depth(parameters, rows=len(reference)),
            jacobian=np.empty(0),
            quick=quick,
        )
        return without_derivatives.linearised()

    @property
    def weights(self) -> Grid:
        """Each cell's share of the area that the reference covers, and 0 outside it."""
        area = grids.area_weights(len(self.reference))
        has_reference = np.isfinite(self.reference)
        if has_reference.all():
            # The shares of the whole sphere already add up to 1.
            return area
        covered_area = np.where(has_reference, area, 0)
        return covered_area / np.sum(covered_area)

    @property
    def on_limit(self) -> list[str]:
        """The names of the free parameters at or near an end of their search range."""
        names = []
        for name in self.free:
            value = getattr(self.parameters, name)
            lowest, highest = self.model.search_range(name)
            position = (value - lowest) / (highest - lowest)
            if not _LIMIT_MARGIN <= position <= 1 - _LIMIT_MARGIN:
                names.append(name)
        return names

    def rms(self, weights: Grid) -> float:
        """Return the weighted RMS misfit of the Moho to the reference, in m."""
        return weighted_rms(self.depth - self.reference, weights)

    def linearised(self) -> "Fit":
        """Return a copy with the derivatives at the present parameters.

            Jₖ = (T(pₖ + h σₖ) − T(pₖ)) / h

        This is a forward difference in the free parameter pₖ, whose assumed standard
        deviation is σₖ. The divisor is h and not h σₖ, so Jₖ is in m per σₖ.
        """
        jacobian = np.empty((len(self.free), *self.depth.shape))
        if not self.free:
            return replace(self, jacobian=jacobian)

        # Both terms of a difference come from one model, so that its error cancels.
        rows = len(self.depth)
        if self.quick:
            model = self.model.coarse_model
            unperturbed_depth = model.depth(self.parameters, rows)
        else:
            model = self.model
            unperturbed_depth = self.depth

        for k, name in enumerate(self.free):
            value = getattr(self.parameters, name)
            increment = _DIFFERENCE_STEP * PARAMETERS[name].assumed_std
            perturbed = replace(self.parameters, **{name: value + increment})
            perturbed_depth = model.depth(perturbed, rows)
            jacobian[k] = (perturbed_depth - unperturbed_depth) / _DIFFERENCE_STEP
        return replace(self, jacobian=jacobian)

    def gauss_newton_step(self, weights: Grid) -> "Fit":
        """Return the fit after one Gauss-Newton step within the search ranges.

        The step is shortened until its inversion converges and lowers the RMS misfit,
        with these ``weights`` of the cells. If even the shortest does not, the fit is
        returned unchanged. A quick fit accepts a small step without an inversion, and
        without checking the misfit. The derivatives are not updated.
        """
        # No weight is left if a withheld fold holds every value of the reference.
        if not self.free or not weights.any():
            return self

        values = np.array([getattr(self.parameters, name) for name in self.free])
        assumed_std = np.array([PARAMETERS[name].assumed_std for name in self.free])
        limit_pairs = np.array([self.model.search_range(name) for name in self.free])
        lowest, highest = limit_pairs.T

        # Solve the linearised problem, whose unknowns are in standard deviations.
        step_in_std = _bounded_least_squares(
            self.jacobian,
            residual=self.reference - self.depth,
            weights=weights,
            lowest=(lowest - values) / assumed_std,
            highest=(highest - values) / assumed_std,
        )
        full_step = step_in_std * assumed_std

        for fraction in _STEP_FRACTIONS:
            # The step keeps within the ranges, but rounding can take it just outside.
            new_values = np.clip(values + fraction * full_step, lowest, highest)
            values_by_name = dict(zip(self.free, new_values.tolist(), strict=True))
            parameters = replace(self.parameters, **values_by_name)

            # For a small step x, a quick fit extrapolates the Moho as T + Σₖ xₖ Jₖ.
            # The size of the change is measured over all cells, without the weights,
            # because the extrapolation must hold in the withheld cells too.
            if self.quick:
                taken_in_std = (new_values - values) / assumed_std
                depth_change = np.tensordot(taken_in_std, self.jacobian, axes=1)
                rms_change = np.sqrt(np.mean(depth_change**2))
                if rms_change < _MAX_LINEAR_CHANGE:
                    depth = self.depth + depth_change
                    return replace(self, parameters=parameters, depth=depth)

            # Any other step is tested by an inversion.
            try:
                depth = self.model.depth(parameters, rows=len(self.depth))
            except ConvergenceError:
                continue
            trial = replace(self, parameters=parameters, depth=depth)
            if trial.rms(weights) < self.rms(weights):
                return trial
        return self

    def refit_without(self, withheld: NDArray[np.bool_]) -> "Fit":
        """Fit again to the cells that are not ``withheld``.

        The new minimum is taken to be near the present one, so this takes just two
        steps, with the present derivatives.
        """
        weights = np.where(withheld, 0, self.weights)
        first_step = self.gauss_newton_step(weights)
        return first_step.gauss_newton_step(weights)


def _bounded_least_squares(
    jacobian: Array, *, residual: Grid, weights: Grid, lowest: Array, highest: Array
) -> Array:
    """Return the step x that minimises the linearised misfit within bounds.

        Σᵢ wᵢ (rᵢ − Σₖ Jₖᵢ xₖ)² + λ² Σₖ xₖ²,    lowest ≤ x ≤ highest

    The ``residual`` rᵢ is the reference less the Moho in cell i, in m, and may be NaN
    where the weight wᵢ is zero. Jₖᵢ is `Fit.jacobian`, so xₖ is in assumed standard
    deviations of parameter k.

    The damping λ is 1 m. The weights add up to at most 1, so a step of one standard
    deviation costs about as much as an RMS misfit of 1 m, which is next to nothing. The
    damping serves to give a step of zero to a parameter that does not change the Moho.
    """
    parameter_count = len(jacobian)
    sqrt_weights = np.sqrt(weights)
    weighted_jacobian = (jacobian * sqrt_weights).reshape(parameter_count, -1)
    weighted_residual = (np.nan_to_num(residual) * sqrt_weights).ravel()

    # Form the normal equations N x = b, with N = J W Jᵀ + λ² I and b = J W r. J has a
    # row for each parameter, W is the diagonal matrix of the weights, and λ² is 1.
    damping = np.eye(parameter_count)
    normal_matrix = weighted_jacobian @ weighted_jacobian.T + damping
    right_side = weighted_jacobian @ weighted_residual

    # The sum to minimise is xᵀ N x − 2 bᵀ x plus a constant. With N = L Lᵀ, the norm
    # |Lᵀ x − L⁻¹ b|² differs from it only by a constant, and so has the same minimiser.
    # That norm needs a row for each parameter, instead of one for each cell.
    cholesky_factor = np.linalg.cholesky(normal_matrix)
    reduced_residual = np.linalg.solve(cholesky_factor, right_side)
    solution = scipy.optimize.lsq_linear(
        cholesky_factor.T, reduced_residual, bounds=(lowest, highest), method="bvls"
    )
    return np.asarray(solution.x)


def fit(
    model: Model,
    reference: Grid,
    parameters: Parameters,
    free: tuple[str, ...],
    *,
    quick: bool = False,
) -> Fit:
    """Fit the ``free`` parameters to a reference by area-weighted least squares.

    ``reference`` is a grid of depths in m, as `reference_depths` makes it. The search
    starts from ``parameters``. It ends when a step with fresh derivatives gains little,
    or else at a limit on the number of steps, which is no error. With ``quick`` the
    fit is faster and less exact, as the module's docstring describes.
    """
    current = Fit.at(model, reference, parameters, free, quick=quick)
    weights = current.weights
    for _ in range(_MAX_LINEARISATIONS):
        stepped = current.gauss_newton_step(weights)
        if stepped.rms(weights) >= (1 - _MIN_RELATIVE_GAIN) * current.rms(weights):
            break
        # Derivatives cost more than a step, so each set is used a second time.
        current = stepped.gauss_newton_step(weights).linearised()
    return stepped


def cross_validate(
    fitted: Fit, block_deg: float, seed: int
) -> tuple[Grid, list[Parameters]]:
    """Predict each fold of blocks from a fit to the other folds.

    The blocks are ``block_deg`` degrees wide, and ``seed`` deals them into folds. To
    save time, each fold's fit starts from ``fitted``, the fit to all cells.

    Returns
    -------
    withheld_depth
        The Moho, in m, in which each block comes from the fit that withheld it. Blocks
        without any value of the reference keep the Moho of ``fitted``.
    fold_parameters
        The parameters of each fold's fit.
    """
    withheld_depth = fitted.depth.copy()
    fold_parameters = []
    has_reference = np.isfinite(fitted.reference)
    for withheld in blocks.masks(has_reference, block_deg, seed):
        refitted = fitted.refit_without(withheld)
        withheld_depth[withheld] = refitted.depth[withheld]
        fold_parameters.append(refitted.parameters)
    return withheld_depth, fold_parameters


def parameter_table(fitted: Fit, folds: list[Parameters]) -> pd.DataFrame:
    """Tabulate each parameter's value, its search range and how much it varies.

    Each row is a parameter, with its numbers in the row's ``unit``. ``folds`` are the
    parameters from `cross_validate`, and the column ``fold_std`` is their standard
    deviation. ``ensemble_std`` is the assumed standard deviation, by which
    `ensemble.ensemble_spread` varies the parameter.
    """
    # A parameter that never varies can get a tiny deviation from floating-point error.
    # Keeping only eight decimals makes it zero.
    fold_values = pd.DataFrame([asdict(parameters) for parameters in folds])
    fold_std = fold_values.std().round(8)

    rows = []
    for name, allowed in PARAMETERS.items():
        lowest, highest = fitted.model.search_range(name)
        rows.append(
            {
                "name": name,
                "unit": allowed.unit,
                "value": getattr(fitted.parameters, name),
                "fitted": name in fitted.free,
                "fold_std": fold_std[name],
                "search_from": lowest,
                "search_to": highest,
                "ensemble_std": allowed.assumed_std,
                "on_limit": name in fitted.on_limit,
            }
        )
    return pd.DataFrame(rows)


def configured_parameters(
    choices: Mapping[str, float | str], fitted_table: pd.DataFrame | None
) -> Parameters:
    """Return the configured parameters, with fitted values where they say ``"fit"``.

    ``choices`` holds a number or the word ``"fit"`` for each parameter.
    ``fitted_table`` is the `parameter_table` of a finished fit, with the columns
    ``name`` and ``value``. It may be None only if no choice says ``"fit"``.
    """
    fitted_values = {}
    if fitted_table is not None:
        fitted_values = dict(
            zip(fitted_table["name"], fitted_table["value"], strict=True)
        )

    values = {}
    for name, choice in choices.items():
        value = fitted_values[name] if choice == "fit" else choice
        values[name] = float(value)
    return Parameters(**values)


def misfit_surface(fitted: Fit) -> pd.DataFrame:
    """Tabulate the RMS misfit, in km, over the density contrast and the mean depth.

    One contrast, in kg/m³, holds for the whole Earth. The mean depths are centred on
    the fitted one, rounded to whole km, unless that is too shallow. The other
    parameters keep their fitted values.

    The Moho is so nearly linear in its mean depth that it is inverted for only three
    mean depths, the nodes. In each cell, a parabola through the three results gives the
    Moho for the other mean depths. The misfit is NaN for a contrast at which any of the
    three inversions fails.
    """
    model = fitted.model
    weights = fitted.weights
    centre_km = max(round(fitted.parameters.mean_depth_km), _SURFACE_MIN_CENTRE_KM)
    nodes_km = centre_km + _SURFACE_NODES_KM
    mean_depths_km = centre_km + _SURFACE_OFFSETS_KM

    # A row of `vander` holds x², x and 1 for one mean depth x. So the inverse turns the
    # values at the nodes into a parabola's three factors, and row j of the product
    # holds the weights of the nodes in the parabola's value at mean depth j.
    nodes_to_parabola = np.linalg.inv(np.vander(nodes_km, 3))
    interpolation = np.vander(mean_depths_km, 3) @ nodes_to_parabola

    rows = []
    for contrast in _SURFACE_CONTRASTS:
        # Invert at the nodes. Unlike `Model.depth`, `Model.solve` raises no error if it
        # does not converge, so the other contrasts are still tabulated.
        node_misfits = []
        all_converged = True
        for node_km in nodes_km:
            parameters = replace(
                fitted.parameters,
                continent_contrast=contrast,
                ocean_contrast=contrast,
                mean_depth_km=node_km,
            )
            solution = model.solve(parameters, tolerance=LOOSE_TOLERANCE)
            depth = model.synthesise_depth(solution.coefficients, rows=len(weights))
            node_misfits.append(depth - fitted.reference)
            all_converged = all_converged and solution.converged

        # Interpolate the misfit of each cell between the nodes.
        for j, mean_depth_km in enumerate(mean_depths_km):
            if all_converged:
                misfit = np.tensordot(interpolation[j], node_misfits, axes=1)
                rms_km = weighted_rms(misfit, weights) / KM
            else:
                rms_km = np.nan
            rows.append(
                {
                    "density_contrast": contrast,
                    "mean_depth_km": mean_depth_km,
                    "rms_km": rms_km,
                }
            )
    return pd.DataFrame(rows)
