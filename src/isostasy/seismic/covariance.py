"""The statistical model of the picks' corrections, and its covariance function.

A *pick* is one seismic depth of the Moho, and its *correction* is that depth less the
depth from gravity. As in least-squares collocation, the correction at each point is
trend + signal + noise. The trend is linear in some *covariates*, which are fields that
can be evaluated everywhere, such as the relief. The signal is a Gaussian process. Its
covariance between two points i and j, a chord d apart, is

    Cᵢⱼ = sᵢ sⱼ [σ₁² exp(−ρ₁) + σ₂² exp(−ρ₂)] + σ₃² (tᵢ·tⱼ) exp(−d / 1000 km)

    ρₖ = √((d / lₖ)² + (f / λ)²)

    sᵢ = exp(oᵢ + γ·gᵢ)

Besides the trend's covariates, each point has three vectors of covariates that enter C:

- The bracket holds a short-range and a long-range *component*, with the standard
  deviations σₖ and the ranges lₖ. Their *scaled distances* ρₖ also grow with f, the
  Euclidean distance between the two points' *correlation covariates*, over the range λ.
  So places of different geology are less correlated.
- The local *amplitude* s is a pure number. It makes the variance depend on the
  *amplitude covariates* g, with the slopes γ. The offset o is a field that is given,
  not estimated. In the oceans it raises the amplitude where the crust is thick.
- The last term is the *drift*: a regression on the *drift covariates* t whose slopes
  vary by region, with the standard deviation σ₃.

C is a valid covariance function. An exponential that decays with a Euclidean distance
is one, and so are sᵢ sⱼ, tᵢ·tⱼ, and any sum or product of covariance functions.

The noise is independent from point to point. A point is the median of N picks in a grid
cell. The point's noise has a part that those picks share, a part that averages out, and
any error that the picks' source states. The variance of the noise is therefore

    sᵢ² σ_cell² + sᵢ² σ_pick² / N + σ_stated²

Throughout the package, ``log_parameters`` is one vector: the natural logarithms of the
eight `Parameters`, followed by the slopes γ of the amplitude's logarithm. Depths and
lengths are in km. Every variance here is *nominal*: it is the squared scale of a
Student's t distribution. Multiply by `student_t.VARIANCE_FACTOR` for the true variance.
"""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from isostasy.numerics.harmonics import Array


class Parameters(NamedTuple):
    """The positive parameters of the covariance function.

    Attributes
    ----------
    short_sigma_km, short_range_km
        σ₁ and l₁, the standard deviation and correlation length of the short-range
        component.
    long_sigma_km, long_range_km
        σ₂ and l₂, those of the long-range component.
    covariate_range
        λ, the correlation length in the space of the correlation covariates, in their
        unit.
    cell_noise_km
        σ_cell, the noise that all picks of a cell share.
    pick_noise_km
        σ_pick, the noise of each single pick.
    drift_sigma_km
        σ₃, the standard deviation of the regional slope on each drift covariate.
    """

    short_sigma_km: float
    short_range_km: float
    long_sigma_km: float
    long_range_km: float
    covariate_range: float
    cell_noise_km: float
    pick_noise_km: float
    drift_sigma_km: float


# The headings of the `Parameters` in the table in which `seismic.combined` reports
# their estimates from the picks. The ``covariate_range`` is "likeness_range" there.
LABELS = (
    "short_sigma_km",
    "short_range_km",
    "long_sigma_km",
    "long_range_km",
    "likeness_range",
    "cell_noise_km",
    "pick_noise_km",
    "drift_sigma_km",
)

# Positions in the vector ``log_parameters``, in the order of `Parameters`.
SHORT_SIGMA = 0
SHORT_RANGE = 1
LONG_SIGMA = 2
LONG_RANGE = 3
COVARIATE_RANGE = 4
CELL_NOISE = 5
PICK_NOISE = 6
DRIFT_SIGMA = 7
AMPLITUDE_SLOPES = slice(8, None)

# The correlation length of the drift's slopes. Unlike the `Parameters`, it is not
# estimated from the picks.
_DRIFT_RANGE_KM = 1000.0


@dataclass(frozen=True, eq=False)
class Sites:
    """Points on the sphere with their covariates, one point to a row.

    Each array of covariates has the shape (points, covariates). It may have no columns,
    which leaves that feature out of the model.

    Attributes
    ----------
    position
        Geocentric Cartesian coordinates in km, of shape (points, 3).
    trend_covariates
        The design matrix of the trend.
    drift_covariates
        t, on which the signal has slopes that vary by region.
    correlation_covariates
        The covariates whose difference f lowers the correlation of two points.
    amplitude_covariates, amplitude_offset
        g and o, which set the local amplitude. The offset has the shape (points,).
    pick_count
        N, the effective number of picks behind the point's value. It is the sum of the
        picks' weights, but at least 1. A pick has the weight 1, or less if its source
        states an error. `scoring.decluster` gives the formula.
    stated_sigma
        σ_stated in km. Where the weights add up to less than 1, it restores the noise
        that is lost by raising N to 1. Elsewhere it is zero. It does not depend on the
        parameters, so `fitting.fit` also uses it to give outliers more noise.
    """

    position: Array
    trend_covariates: Array
    drift_covariates: Array
    correlation_covariates: Array
    amplitude_covariates: Array
    amplitude_offset: Array
    pick_count: Array
    stated_sigma: Array

    def __getitem__(self, index: NDArray[np.generic] | slice) -> "Sites":
        """Return a subset of the points."""
        arrays = [getattr(self, field.name)[index] for field in fields(self)]
        return Sites(*arrays)

    def __len__(self) -> int:
        """Return the number of points."""
        return len(self.position)

    def amplitude(self, log_parameters: Array) -> Array:
        """Return the local amplitude s = exp(o + γ·g) at each point."""
        slopes = log_parameters[AMPLITUDE_SLOPES]
        return np.exp(self.amplitude_offset + self.amplitude_covariates @ slopes)

    def signal_variance(self, log_parameters: Array) -> Array:
        """Return the variance Cᵢᵢ of the signal at each point, in km²."""
        short_sigma = np.exp(log_parameters[SHORT_SIGMA])
        long_sigma = np.exp(log_parameters[LONG_SIGMA])
        drift_sigma = np.exp(log_parameters[DRIFT_SIGMA])
        amplitude = self.amplitude(log_parameters)

        component_variance = (short_sigma**2 + long_sigma**2) * amplitude**2
        drift_variance = drift_sigma**2 * np.sum(self.drift_covariates**2, axis=1)
        return component_variance + drift_variance

    def cell_and_pick_variances(self, log_parameters: Array) -> tuple[Array, Array]:
        """Return the noise variances s² σ_cell² and s² σ_pick² / N, in km²."""
        amplitude = self.amplitude(log_parameters)
        cell_sigma = np.exp(log_parameters[CELL_NOISE]) * amplitude
        pick_sigma = np.exp(log_parameters[PICK_NOISE]) * amplitude
        return cell_sigma**2, pick_sigma**2 / self.pick_count

    def noise_variance(self, log_parameters: Array) -> Array:
        """Return the whole variance of the noise at each point, in km²."""
        cell_variance, pick_variance = self.cell_and_pick_variances(log_parameters)
        return cell_variance + pick_variance + self.stated_sigma**2


class Component(NamedTuple):
    """The short-range or the long-range component, evaluated for pairs of points.

    Attributes
    ----------
    scaled_distance
        ρ = √((d / l)² + (f / λ)²). `seismic.conditionals` needs it for the derivatives
        of the likelihood by the ranges l and λ.
    covariance
        σ² exp(−ρ) in km², which still lacks the factor sᵢ sⱼ of the local amplitudes.
    """

    scaled_distance: Array
    covariance: Array


class Pairs(NamedTuple):
    """What the covariance needs of pairs of points, apart from the parameters.

    The arrays share one shape, with an entry for each pair. Where the model has no
    correlation covariates or no drift covariates, a zero without dimensions stands for
    the array, which saves the work on it.

    Attributes
    ----------
    squared_chord
        d², in km².
    squared_covariate_distance
        f², the squared distance between the two points' correlation covariates.
    drift_kernel
        (tᵢ·tⱼ) exp(−d / 1000 km), which σ₃² turns into the covariance of the drift.
    """

    squared_chord: Array
    squared_covariate_distance: Array
    drift_kernel: Array

    def components(self, log_parameters: Array) -> tuple[Component, Component]:
        """Evaluate the short-range and the long-range component."""
        # Both share the term (f / λ)², where 1 / λ² = exp(−2 ln λ).
        inverse_squared_range = math.exp(-2 * log_parameters[COVARIATE_RANGE])
        covariate_term = self.squared_covariate_distance * inverse_squared_range

        # `fitting.fit` works in single precision. A NumPy float would promote its
        # arrays to double precision, and a Python float does not.
        logs = log_parameters.tolist()
        short = self._component(logs[SHORT_SIGMA], logs[SHORT_RANGE], covariate_term)
        long = self._component(logs[LONG_SIGMA], logs[LONG_RANGE], covariate_term)
        return short, long

    def _component(
        self, log_sigma: float, log_range: float, covariate_term: Array
    ) -> Component:
        """Evaluate one component from ln σ, ln l and the ``covariate_term`` (f / λ)².

            ρ² = d² exp(−2 ln l) + (f / λ)²,    σ² exp(−ρ) = exp(2 ln σ − ρ)

        The intermediate arrays are overwritten, for speed.
        """
        squared_scaled_distance = self.squared_chord * math.exp(-2 * log_range)
        squared_scaled_distance += covariate_term
        scaled_distance = np.sqrt(squared_scaled_distance, out=squared_scaled_distance)

        log_covariance = 2 * log_sigma - scaled_distance
        covariance = np.exp(log_covariance, out=log_covariance)
        return Component(scaled_distance, covariance)


def drift_kernel(dot_products: Array, squared_chord: Array) -> Array:
    """Return (tᵢ·tⱼ) exp(−d / 1000 km) for pairs of points.

    The arguments are tᵢ·tⱼ, which is overwritten for speed, and d² in km².
    """
    exponent = np.sqrt(squared_chord)
    exponent *= -1 / _DRIFT_RANGE_KM
    dot_products *= np.exp(exponent, out=exponent)
    return dot_products


def signal_covariance(first: Sites, second: Sites, log_parameters: Array) -> Array:
    """Return the matrix C of the module's docstring, without noise, in km².

    It has a row for each of the ``first`` points and a column for each of the
    ``second``.
    """
    pairs = _all_pairs(first, second)
    short, long = pairs.components(log_parameters)

    # The sum is built in the array of the first component, for speed. sᵢ scales its
    # rows, and sⱼ its columns.
    covariance = short.covariance
    covariance += long.covariance
    covariance *= first.amplitude(log_parameters)[:, None]
    covariance *= second.amplitude(log_parameters)
    covariance += np.exp(2 * log_parameters[DRIFT_SIGMA]) * pairs.drift_kernel
    return covariance


def _all_pairs(first: Sites, second: Sites) -> Pairs:
    """Pair each of the ``first`` points (rows) with each ``second`` one (columns)."""
    squared_chord = cdist(first.position, second.position, "sqeuclidean")

    squared_covariate_distance: Array = np.zeros(())
    if first.correlation_covariates.size:
        squared_covariate_distance = cdist(
            first.correlation_covariates, second.correlation_covariates, "sqeuclidean"
        )

    kernel: Array = np.zeros(())
    if first.drift_covariates.size:
        dot_products = first.drift_covariates @ second.drift_covariates.T
        kernel = drift_kernel(dot_products, squared_chord)

    return Pairs(squared_chord, squared_covariate_distance, kernel)
