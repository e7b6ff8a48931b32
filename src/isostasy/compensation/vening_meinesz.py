"""Vening Meinesz's regional compensation (Rummel et al. 1988, section 7).

The lithosphere spreads a load over a region, so the root is Airy's root, smoothed. The
*smoother* is isotropic, and so multiplies degree n by a number βₙ, its *eigenvalue*
(eq. 47). The model has two parameters: the depth of compensation D, and the *width* b
of the smoother. b is an angle in radians, and the smoother damps the degrees above
about 1/b.

The model's potential is a series in the powers of h/R, the height over the radius.
`fit` finds the D and b with which that potential best matches the observed one. It
either follows the paper's iteration, in *passes* that adjust only the first term of the
series, or adjusts all terms *jointly*.

Equation numbers are the paper's. As in `airy`, Q is (R − D) / R, hₙₘ are the
coefficients of h/R, ρ and ρ + Δρ are the densities of crust and mantle, and ρ_mean is
the body's mean density. Potentials are dimensionless coefficients: C is the observed
disturbing potential, Cᵀ the topography's potential, and Cᴵ the whole model's.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from isostasy.body import Body
from isostasy.compensation import criteria
from isostasy.compensation.airy import Airy, relief_powers
from isostasy.compensation.shell import POISSON_RATIO
from isostasy.errors import ConvergenceError
from isostasy.field import ellipsoid, equivalent
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid, Mesh
from isostasy.numerics.units import KM

YOUNG_MODULUS = 70e9
"""The modulus, in Pa, with which a flexural rigidity is turned into a thickness."""

# The degrees that we choose to fit. Below them the mantle dominates the field, and
# above them the paper has no data.
_LOWEST_FIT_DEGREE = 15
_HIGHEST_FIT_DEGREE = 180

# The optimiser works best with numbers near 1. So its two parameters are D in km and b
# in milliradians, and its residuals are anomalies in millionths of normal gravity.
_MILLIRADIANS_PER_RADIAN = 1e3
_ANOMALY_SCALE = 1e6

# The fits start at this (D, b), near the paper's 29 km and 2.23 milliradians. The lower
# and the upper bounds of (D, b) only keep them from negative or absurd values.
_START = (30, 2)
_BOUNDS = ([0, 0], [500, 200])

# We end the iteration once a pass changes both parameters by less than this, in km and
# milliradians. The paper has such a test, but gives no value for its limit.
_SETTLED_CHANGE = 2e-3
_MAX_PASSES = 50

# Within a pass, the optimiser's tolerance for its step, relative to the parameters.
_PASS_TOLERANCE = 1e-10

# The relative step of the joint fit's finite differences. A smaller step would feel the
# numerical error of the model, and a larger one its curvature.
_DIFFERENCE_STEP = 1e-5


def gaussian_smoother(n: Array, width: float) -> Array:
    """Return the eigenvalues of the Gaussian smoother (Rummel et al. 1988, section 7).

        βₙ = exp(−b² n²)

    n is the degree, and b is the ``width`` in radians. This is the smoother that the
    paper fits. The equation has no number there.
    """
    return np.exp(-((width * n) ** 2))


def plate_smoother(n: Array, width: float) -> Array:
    """Return the eigenvalues of a bending plate (Rummel et al. 1988, section 9).

        βₙ = 1 / (1 + b⁴ n² (n+1)²),    b⁴ = rigidity / (Δρ g R⁴)

    n is the degree, b is the ``width`` in radians, and g is gravity. This is the
    response of a flat elastic plate, with n(n+1)/R² for the square of the wavenumber.
    The paper takes this smoother from Turcotte and Schubert (1982), to interpret the
    Gaussian one, and does not fit it.
    """
    return 1 / (1 + width**4 * (n * (n + 1)) ** 2)


@dataclass(frozen=True)
class RegionalModel:
    """A Vening Meinesz model: an Airy model whose root is smoothed.

    Attributes
    ----------
    model
        The Airy model, which gives the body and the densities. Its ``geometry`` says
        whether the relief lies on the ``"sphere"`` or on the ``"ellipsoid"``.
    smoother
        ``"gaussian"`` for `gaussian_smoother`, or ``"plate"`` for `plate_smoother`.
    depth
        The depth of compensation D, in m.
    width
        The smoother's parameter b, in radians.
    """

    model: Airy
    smoother: str
    depth: float
    width: float

    def eigenvalues(self, lmax: int) -> Array:
        """Return the smoother's βₙ as a column, which multiplies coefficients."""
        n = harmonics.degrees(lmax)
        if self.smoother == "gaussian":
            return gaussian_smoother(n, self.width)
        return plate_smoother(n, self.width)

    def equivalent_depths(self, lmax: int) -> Array:
        """Return the equivalent Airy depths (Rummel et al. 1988, section 7, case d).

            βₙ = ((R − Dₙ) / (R − D))ⁿ,    so    Dₙ = R − (R − D) βₙ^(1/n)

        In the linear model, an unsmoothed root at the depth Dₙ has the same potential
        at degree n as the smoothed root at D. These depths, in m, are the last column
        of the paper's Table 2. Degree 0 is not smoothed, and gets D.
        """
        radius = self.model.body.radius
        eigenvalues = self.eigenvalues(lmax)[:, 0]

        # β₀ is 1, so any exponent serves at degree 0. The floor avoids 1/0.
        n = np.maximum(np.arange(lmax + 1), 1)
        return radius - (radius - self.depth) * eigenvalues ** (1 / n)

    @property
    def rigidity(self) -> float:
        """The flexural rigidity of the elastic plate that smooths alike, in N m.

            rigidity = Δρ g (b R)⁴

        g is gravity, and b is the width of the `plate_smoother`. We match a Gaussian
        smoother with the plate whose βₙ falls to one half at the same degree.
        """
        plate_width = self.width
        if self.smoother == "gaussian":
            # The Gaussian is one half at n = √(ln 2)/b, and a plate near n = 1/b.
            plate_width = self.width / np.sqrt(np.log(2))

        body = self.model.body
        flexural_length = plate_width * body.radius
        return self.model.density_contrast * body.gravity * flexural_length**4

    @property
    def elastic_thickness(self) -> float:
        """The thickness T of a plate that has the model's `rigidity`, in m.

            rigidity = E T³ / (12 (1 − ν²))

        E is `YOUNG_MODULUS`, and ν is Poisson's ratio.
        """
        thickness_cubed = 12 * (1 - POISSON_RATIO**2) * self.rigidity / YOUNG_MODULUS
        return thickness_cubed ** (1 / 3)

    def smoothed_powers(self, relief: Coefficients, terms: int, lmax: int) -> Array:
        """Return the stacked coefficients of the powers of the smoothed h/R.

        ``relief`` holds the coefficients of h/R to a degree well above ``lmax``, as
        `fine_relief` gives them. It is smoothed first, and then raised to each power.
        The result has the shape (terms, 2, lmax+1, lmax+1).
        """
        relief_lmax = harmonics.max_degree(relief)
        smoothed = relief * self.eigenvalues(relief_lmax)
        if self.model.geometry == "sphere":
            return harmonics.analyse_powers(smoothed, terms, lmax)

        # As in `relief_powers`, each power is taken as a layer of surface mass on the
        # ellipsoid, and replaced by the layer on the sphere with the same potential.
        # The flattening mixes neighbouring degrees, so the mesh must be free of
        # aliasing somewhat beyond lmax, even for the highest power of the relief.
        body = self.model.body
        highest_power_lmax = terms * relief_lmax
        resolved_degree = lmax + ellipsoid.extra_degrees(lmax, body)
        mesh = Mesh.alias_free(bandwidth=highest_power_lmax, lmax=resolved_degree)
        relative_height = harmonics.synthesise(smoothed, mesh)
        powers = [
            equivalent.sheet_coefficients(
                relative_height**k, lmax, "ellipsoid", body, mesh=mesh
            )
            for k in range(1, terms + 1)
        ]
        return np.stack(powers)

    def potential(self, powers: Array, relief: Coefficients) -> Coefficients:
        """Return the topographic-isostatic potential (Rummel et al. 1988, eq. 48).

            Cᴵₙₘ = 3ρ / ((2n+1) ρ_mean) [1 − Qⁿ βₙ] hₙₘ + higher terms

        Only the compensation is smoothed. Its higher terms are those of eq. 25b, with
        the powers of the smoothed relief.

        ``powers`` are the stacked coefficients of the powers of the unsmoothed h/R, in
        the model's geometry. They give the topography, and set the degree and the
        number of terms. ``relief`` is h/R to a higher degree, from `fine_relief`, and
        gives the compensation.
        """
        lmax = harmonics.max_degree(powers)
        smoothed_powers = self.smoothed_powers(relief, terms=len(powers), lmax=lmax)
        compensation = self.model.compensation_series(smoothed_powers, self.depth)
        return self.model.topography_series(powers) - compensation


def fine_relief(height: Grid, lmax: int, body: Body) -> Coefficients:
    """Return the coefficients of h/R to twice ``lmax``, or as far as the grid allows.

    The degrees above ``lmax`` are needed because, once the relief is squared, they add
    to the degrees below it. Going beyond twice ``lmax`` would catch more of that, at
    the cost of larger transforms. ``height`` is the equivalent rock height, in m, on a
    global grid. A grid resolves one degree fewer than it has rows.
    """
    highest_degree = min(2 * lmax, len(height) - 1)
    return harmonics.analyse(height / body.radius, highest_degree)


class _FitProblem(NamedTuple):
    """What stays fixed while the depth and the width are fitted.

    Attributes
    ----------
    model, smoother
        The Airy model and the name of the smoother, as in `RegionalModel`.
    observed
        The observed potential C, cut to the highest degree of the fit.
    powers
        The stacked coefficients of the powers of h/R, to that degree.
    relief
        The coefficients of h/R to a higher degree, from `fine_relief`.
    lowest_degree
        The lowest degree of the fit.
    """

    model: Airy
    smoother: str
    observed: Coefficients
    powers: Array
    relief: Coefficients
    lowest_degree: int

    def regional(self, parameters: Array) -> RegionalModel:
        """Return the model for the optimiser's D, in km, and b, in milliradians."""
        depth = parameters[0] * KM
        width = parameters[1] / _MILLIRADIANS_PER_RADIAN
        return RegionalModel(self.model, self.smoother, depth, width)

    def residual(self, regional: RegionalModel) -> Coefficients:
        """Return the observed potential minus that of a model."""
        return self.observed - regional.potential(self.powers, self.relief)


def fit(
    potential: Coefficients,
    height: Grid,
    model: Airy,
    smoother: str,
    terms: int,
    *,
    joint: bool = False,
) -> RegionalModel:
    """Fit the depth and the width of a Vening Meinesz model to the observed field.

    The misfit is the power of the residual gravity anomaly:

        Σₙ (n − 1)² Σₘ (Cₙₘ − Cᴵₙₘ(D, b))²

    The sum ends at degree 180, or at the potential's highest degree if that is lower.
    It starts at degree 15, or at half the last degree if that is lower, so that even a
    coarse potential leaves degrees to fit. These degrees and the weights (n − 1)² are
    our choice: section 7 of Rummel et al. (1988) gives neither.

    Parameters
    ----------
    potential
        The coefficients C of the observed disturbing potential.
    height
        The equivalent rock height, in m, on a global grid.
    model, smoother
        The Airy model and the name of the smoother, as in `RegionalModel`.
    terms
        The number of terms in the series.
    joint
        Whether to adjust all terms at once, which minimises the misfit. By default the
        fit follows the paper's iteration. That converges to a different point, because
        its passes ignore how the higher terms change with D and b.

    Raises
    ------
    ConvergenceError
        If the paper's iteration does not settle.
    """
    lmax = min(harmonics.max_degree(potential), _HIGHEST_FIT_DEGREE)
    problem = _FitProblem(
        model=model,
        smoother=smoother,
        observed=harmonics.resize(potential, lmax),
        powers=relief_powers(height, lmax, terms, model.body, geometry=model.geometry),
        relief=fine_relief(height, lmax, model.body),
        lowest_degree=min(_LOWEST_FIT_DEGREE, lmax // 2),
    )
    if joint:
        return _fit_jointly(problem)
    return _fit_by_iteration(problem)


def _fit_by_iteration(problem: _FitProblem) -> RegionalModel:
    """Fit D and b by the paper's iteration (Rummel et al. 1988, section 7, steps 0-3).

    Each pass holds the higher terms of the compensation at their current values, and
    adjusts D and b in its linear term alone. That term is wₙ hₙₘ, with the weight

        wₙ = 3ρ / ((2n+1) ρ_mean) Qⁿ βₙ

    The model subtracts the compensation, so the residual is dC = C − Cᵀ + wₙ hₙₘ + ...
    Changing the weight from wₙ to w therefore adds (w − wₙ) hₙₘ to dC. With
    σₙ²(h) = Σₘ hₙₘ², the residual's power at degree n is least at the *best weight*

        wₙ* = wₙ − Σₘ dC hₙₘ / σₙ²(h)

    and exceeds that least value by σₙ²(h) (w − wₙ*)². So a pass fits D and b to the
    best weights, with one misfit for each degree: (n − 1) σₙ(h) (w − wₙ*).
    """
    lmax = harmonics.max_degree(problem.observed)
    n = np.arange(lmax + 1)
    relative_height = problem.powers[0]
    height_power = harmonics.power(relative_height)
    anomaly_per_weight = _ANOMALY_SCALE * (n - 1) * np.sqrt(height_power)

    def linear_weights(regional: RegionalModel) -> Array:
        """Return the model's wₙ, with the shape (lmax+1,)."""
        airy_weights_by_term = problem.model.compensation_weights(
            lmax, terms=1, depth=regional.depth
        )
        eigenvalues = regional.eigenvalues(lmax)[:, 0]
        return airy_weights_by_term[0] * eigenvalues

    def misfits(parameters: Array, best_weights: Array) -> Array:
        """Return the scaled misfit of each fitted degree, for the optimiser's D, b."""
        weights = linear_weights(problem.regional(parameters))
        anomaly = anomaly_per_weight * (weights - best_weights)
        return anomaly[problem.lowest_degree :]

    # Step 0: start from prior values.
    current = problem.regional(np.array(_START))
    for _ in range(_MAX_PASSES):
        # Steps 1 and 2: smooth the relief, and evaluate all terms of the series.
        residual = problem.residual(current)

        # The slope of dC against hₙₘ is wₙ − wₙ*, by which the weight is too great.
        excess_weight = harmonics.cross_power(residual, relative_height) / height_power
        best_weights = linear_weights(current) - excess_weight

        # Step 3: adjust D and b by least squares, and stop once they have settled.
        start = np.array([current.depth / KM, current.width * _MILLIRADIANS_PER_RADIAN])
        solution = scipy.optimize.least_squares(
            misfits, start, bounds=_BOUNDS, args=(best_weights,), xtol=_PASS_TOLERANCE
        )
        current = problem.regional(solution.x)
        if np.abs(solution.x - start).max() < _SETTLED_CHANGE:
            return current

    raise ConvergenceError(
        f"the fit of the {problem.smoother} Vening Meinesz model did not settle "
        f"in {_MAX_PASSES} passes"
    )


def _fit_jointly(problem: _FitProblem) -> RegionalModel:
    """Fit D and b by least squares in all terms of the series at once."""
    n = harmonics.degrees(harmonics.max_degree(problem.observed))

    def misfits(parameters: Array) -> Array:
        """Return the scaled coefficients of the residual anomaly, as one vector.

        Those below the lowest degree of the fit are set to zero.
        """
        residual = problem.residual(problem.regional(parameters))
        anomaly = _ANOMALY_SCALE * (n - 1) * residual
        return harmonics.band(anomaly, problem.lowest_degree).ravel()

    solution = scipy.optimize.least_squares(
        misfits, _START, bounds=_BOUNDS, diff_step=_DIFFERENCE_STEP
    )
    return problem.regional(solution.x)


def fit_all(
    potential: Coefficients, height: Grid, model: Airy, terms: int
) -> tuple[RegionalModel, pd.DataFrame]:
    """Fit three models to the potential, and return the first and a table of all three.

    The first model is the paper's: the Gaussian smoother, fitted by iteration. The
    second is the plate smoother, fitted likewise, and the third is the Gaussian fitted
    jointly. The arguments are those of `fit`.
    """
    gaussian = fit(potential, height, model, smoother="gaussian", terms=terms)
    plate = fit(potential, height, model, smoother="plate", terms=terms)
    joint = fit(potential, height, model, smoother="gaussian", terms=terms, joint=True)
    fits = {"gaussian": gaussian, "plate": plate, "gaussian, joint fit": joint}
    return gaussian, tabulate_fits(fits)


def tabulate_fits(fits: dict[str, RegionalModel]) -> pd.DataFrame:
    """Tabulate named models, each with the elastic plate that it stands for.

    The column ``smoother`` holds a model's name, and ``b`` its width in radians.
    """
    rows = [
        {
            "smoother": name,
            "depth_km": regional.depth / KM,
            "b": regional.width,
            "rigidity_n_m": regional.rigidity,
            "elastic_thickness_km": regional.elastic_thickness / KM,
        }
        for name, regional in fits.items()
    ]
    return pd.DataFrame(rows)


def from_table(table: pd.DataFrame, model: Airy) -> RegionalModel:
    """Return the Gaussian model of the paper's iteration, from the table of `fit_all`.

    Only the row named ``"gaussian"`` is read, for its ``depth_km`` and its width ``b``
    in radians. ``model`` must be the Airy model with which it was fitted.
    """
    row = table.set_index("smoother").loc["gaussian"]
    return RegionalModel(model, "gaussian", depth=row["depth_km"] * KM, width=row["b"])


def depths_by_degree(
    potential: Coefficients, powers: Array, regional: RegionalModel
) -> pd.DataFrame:
    """Tabulate the criteria's depths and the regional model's equivalent depths.

    `criteria.compensation_depths` tabulates the Airy depth at each degree from 2, by
    each of the three criteria of Rummel et al. (1988, section 6). The equivalent depths
    are added as ``vening_meinesz_km``, to complete the four columns of the paper's
    Table 2, in km. ``potential`` is the observed C, and ``powers`` are the stacked
    coefficients of the powers of h/R, to the same degree.
    """
    depths = criteria.compensation_depths(potential, powers, regional.model)

    lmax = harmonics.max_degree(potential)
    equivalent_depths = regional.equivalent_depths(lmax)[criteria.LOWEST_DEGREE :]
    after_criteria = depths.columns.get_loc("criterion_3_km") + 1
    depths.insert(after_criteria, "vening_meinesz_km", equivalent_depths / KM)
    return depths
