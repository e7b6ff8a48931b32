"""The effective elastic thickness, from the coherence of gravity with the topography.

A weak plate gives way under every load, so the Moho mirrors the topography, and the
Bouguer field is coherent with it. A stiff plate holds up narrow loads, on its surface
and at its Moho alike. The loads at the two levels are unrelated, so the coherence falls
at high degrees. The degree at which it falls measures the plate (Forsyth 1985).

In each cell of a global grid, the thickness is found as follows:

1. Measure the local powers of the topography and of the Bouguer field, in bands of
   degree (`coherence`). Downward continuation turns them into the powers of two masses:
   the relief of the surface, and the relief of the Moho.
2. For each trial thickness, resolve those masses into the two *initial loads*, on the
   surface and at the Moho, that would have left them once the plate had bent. Predict
   the coherence that these loads would give if they were uncorrelated (`forsyth`).
3. Sum a misfit over the bands. The right thickness passes two tests: it predicts the
   observed coherence, and its loads are indeed uncorrelated. The first alone, which is
   Forsyth's, cannot tell a thin plate from a thinner one whose two loads are in another
   ratio.
4. Turn the misfits into a probability, and take its median and its bounds.
5. Flag the cells in which the estimate is not reliable.

`PlateFit` takes the first step when it is made, and the others in `PlateFit.estimate`.

As in `coherence`, a local power is an average over a *window*, which narrows as the
band's degree rises. The *coherency* is minus the correlation of the two fields, so it
is positive where a deficit of mass lies under high ground. The coherence is its square.
The misfit and all thresholds are this project's, and not Forsyth's.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd

from isostasy.body import Body
from isostasy.compensation import coherence, forsyth
from isostasy.compensation.shell import Shell
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import GPA, KM

ROWS = 180
"""The rows of the grids to give `PlateFit`. 1° cells are finer than any window."""

HIGHEST_DEGREE = 360
"""Beyond this degree, gravity shows the upper crust and almost nothing of the Moho."""

SMOOTHING_DEG = 2.0
"""The width over which the grids of `Interfaces` are to be averaged, in degrees of arc.

It is the standard deviation of a Gaussian, and is of the order of the window's width at
the highest degrees.
"""

TRIAL_THICKNESSES = np.geomspace(2e3, 250e3, 32)
"""The thicknesses that are tried, in m. They are evenly spaced in their logarithm."""

CONFIDENCE = 0.9
"""The share of the probability that lies between the lower and the upper bound."""

LIMITS = (
    "none",
    "too thin for the degree",
    "too thick for the window",
    "relief too flat",
    "poorly constrained",
)
"""Why an estimate is not reliable, by the value of ``ElasticThickness.limit``."""

# The variance of the noise in one band: the misfit that a band is expected to add even
# for the right plate. The value is calibrated so that the bounds of the thickness hold
# on the synthetic planets of benchmarks/plates.py.
_BAND_VARIANCE = 0.12

# The misfit compares artanh(c · coherency), where the *ceiling* c lies in this range. A
# lower c would flatten real differences, and at 1 the artanh could be infinite.
_LOWEST_CEILING = 0.9
_HIGHEST_CEILING = 0.998

# A thickness is reliable only if the bands span the fall of its coherence. So that
# coherence must have begun to fall by the last band, which has the highest degree, and
# must still be high in the first.
_MAX_LAST_COHERENCE = 0.9
_MIN_FIRST_COHERENCE = 0.75

# In a reliable cell, the gravity that the topography does not explain has at most this
# share of the power of the topography's gravity. A quarter in power is half in
# amplitude.
_MAX_UNEXPLAINED_SHARE = 0.25

# In a reliable cell, the upper bound is at most this many times the lower.
_MAX_BOUNDS_RATIO = 4.0

# This stands in for zero in a logarithm, and in a weight.
_TINY_SHARE = 1e-9

# This stands in for zero in a divisor.
_TINY_PROBABILITY = 1e-30


class Interfaces(NamedTuple):
    """The depths and the density contrasts of the surface and the Moho.

    ``moho_depth`` is a global grid. The others are numbers, or grids of the same size.

    Attributes
    ----------
    surface_contrast
        The density of the crust minus that of the air or water above it, in kg/m³.
    moho_contrast
        The density of the mantle minus that of the crust, in kg/m³.
    surface_depth
        The depth of the solid surface below sea level, in m. It is negative on land.
    moho_depth
        The depth of the Moho below sea level, in m. The results are on its grid.
    """

    surface_contrast: Grid | float
    moho_contrast: Grid | float
    surface_depth: Grid | float
    moho_depth: Grid


@dataclass(frozen=True, eq=False)
class ElasticThickness:
    """The estimated thickness, its bounds and its reliability, on global grids.

    Cells that are not reliable keep their values. ``load_ratio`` is the RMS of the
    initial load at the Moho over that of the one on the surface. ``limit`` is an index
    in `LIMITS`. The thicknesses hold for the Young's modulus ``young_modulus_gpa``: a
    stiffer rock would need a thinner plate to bend alike.
    """

    elastic_thickness: Annotated[Grid, "km", "effective elastic thickness"]
    lower: Annotated[
        Grid, "km", "lower bound of the elastic thickness, of a 90% interval"
    ]
    upper: Annotated[
        Grid, "km", "upper bound of the elastic thickness, of a 90% interval"
    ]
    load_ratio: Annotated[
        Grid, "1", "weight of the load at the Moho over that on the surface"
    ]
    reliable: Annotated[
        Grid, "1", "1 where the elastic thickness is reliable, and 0 elsewhere"
    ]
    limit: Annotated[
        Grid,
        "1",
        "why it is not: 1 too thin, 2 too thick, 3 relief too flat, "
        "4 poorly constrained",
    ]
    young_modulus_gpa: float


class PlateFit:
    """The observed coherence in each band and cell, and the fit of a plate to it."""

    def __init__(
        self,
        topography: Coefficients,
        bouguer: Coefficients,
        interfaces: Interfaces,
        young_modulus: float,
        body: Body,
    ) -> None:
        """Measure the local powers of the masses at the surface and at the Moho.

        Parameters
        ----------
        topography, bouguer
            The coefficients of two sheets of mass at sea level, in kg/m². The first has
            the potential of the topography. The second has the Bouguer potential, which
            is the observed disturbing potential minus that of the topography.
        interfaces
            The depths and the density contrasts of the surface and of the Moho.
        young_modulus
            Young's modulus, in Pa.
        body
            The body, which gives the radius and the gravity.
        """
        self._young_modulus = young_modulus
        self._body = body

        # `forsyth` works in single precision for speed, so its inputs are cast to that.
        self._contrasts = forsyth.Contrasts(
            surface=np.asarray(interfaces.surface_contrast, np.float32),
            moho=np.asarray(interfaces.moho_contrast, np.float32),
        )

        # The Bouguer field is continued down to the Moho in two steps, because its
        # coefficients can be continued only by a depth that is the same everywhere.
        # The first step goes to the mean Moho, degree by degree.
        self._mean_moho_depth = grids.mean(interfaces.moho_depth)
        n = harmonics.degrees(harmonics.max_degree(topography))
        at_mean_moho = bouguer * self._downward_gain(self._mean_moho_depth, n)

        rows = len(interfaces.moho_depth)
        self._bands = coherence.split_into_bands(topography, at_mean_moho, rows)

        # The second step is taken cell by cell, at each band's mean degree. The Bouguer
        # field has still to go down by d₁ = moho_depth − its mean, and the topography
        # by d₂ = surface_depth. A factor common to both would change no prediction, and
        # `_downward_gain` has gain(d₁) / gain(d₂) ≈ gain(d₁ − d₂). So the Bouguer field
        # alone is continued, by d₁ − d₂.
        remaining_depth = (
            interfaces.moho_depth - self._mean_moho_depth - interfaces.surface_depth
        )
        self._observed_masses = [
            self._mass_powers(band, remaining_depth) for band in self._bands
        ]

    def _downward_gain(self, depth: Array | float, degree: Array | float) -> Array:
        """Return the factor that continues a sheet of mass down by ``depth``, in m.

            (1 − depth/R)^−(n+2)

        At degree n, the deeper sheet needs this many times the surface density to have
        the same potential.
        """
        radius_ratio = 1 - depth / self._body.radius
        return np.asarray(radius_ratio ** -(degree + 2))

    def _mass_powers(self, band: coherence.Band, depth: Grid) -> forsyth.MassPowers:
        """Return the powers of the masses at the surface and at the Moho, in one band.

        Only the ratio of the two masses matters. So all three powers are divided by the
        power of the topography, which makes the power of the surface mass 1.
        ``depth``, in m, is how much further the band's Bouguer field must be continued
        down than its topography.
        """
        gain = self._downward_gain(depth, band.degree)
        moho_power = band.bouguer_power * gain**2 / band.topography_power
        cross_power = band.cross_power * gain / band.topography_power
        return forsyth.MassPowers(
            surface=np.ones((), np.float32),
            moho=moho_power.astype(np.float32),
            cross=cross_power.astype(np.float32),
        )

    def _predict(self, thickness: Array) -> Iterator[forsyth.Prediction]:
        """Yield each band's prediction for a thickness in m, or for a grid of them.

        They are not returned as a list, because the search over the trial thicknesses
        is faster if it holds only one band in memory at a time.
        """
        shell = Shell(self._body, thickness, self._young_modulus)
        for band, observed in zip(self._bands, self._observed_masses, strict=True):
            yield forsyth.predict(
                observed, self._contrasts, shell, degree=band.degree, spread=band.spread
            )

    def estimate(self) -> ElasticThickness:
        """Estimate the thickness in each cell, with its bounds and its reliability."""
        misfits = self._misfits()
        least_misfit = misfits.min(axis=0)

        # Each band gives a degree of freedom, and fitting the thickness uses up one.
        # Where even the best plate fits worse than expected, the variance grows to
        # match, and so the bounds widen.
        degrees_of_freedom = len(self._bands) - 1
        variance = np.maximum(_BAND_VARIANCE, least_misfit / degrees_of_freedom)

        # The probability of a trial is in proportion to exp(−misfit / (2 variance)).
        # The least misfit cancels in the normalisation, and only prevents underflow.
        likelihood = np.exp((least_misfit - misfits) / (2 * variance))
        probability = likelihood / likelihood.sum(axis=0)

        lower = _thickness_quantile(probability, (1 - CONFIDENCE) / 2)
        median = _thickness_quantile(probability, 0.5)
        upper = _thickness_quantile(probability, (1 + CONFIDENCE) / 2)

        # The bands in which the fitted coherence falls, and is neither 1 nor 0, say
        # most about the plate. They get most weight in the averages over the bands.
        predictions = list(self._predict(median))
        fitted_coherence = np.array([fitted.coherency**2 for fitted in predictions])
        band_weights = fitted_coherence * (1 - fitted_coherence) + _TINY_SHARE

        # The load ratio is the geometric mean over the bands of the ratio of the loads'
        # amplitudes. Halving the logarithm takes the square root of the powers' ratio.
        power_ratios = np.array([fitted.load_power_ratio for fitted in predictions])
        load_ratio = np.exp(_mean_logarithm(power_ratios, band_weights) / 2)

        limit = self._limit(lower, upper, fitted_coherence, band_weights)
        is_reliable = limit == LIMITS.index("none")
        return ElasticThickness(
            elastic_thickness=median / KM,
            lower=lower / KM,
            upper=upper / KM,
            load_ratio=load_ratio,
            reliable=is_reliable.astype(float),
            limit=limit.astype(float),
            young_modulus_gpa=self._young_modulus / GPA,
        )

    def _misfits(self) -> Array:
        """Return the misfit of each trial thickness, of shape (trials, rows, columns).

            Σ {[artanh(c γ_predicted) − artanh(c γ_observed)]² + r²}

        The sum is over the bands, γ is the coherency, and r is the
        `forsyth.Prediction.load_correlation`, which is zero if the initial loads are
        independent.

        The artanh is Fisher's transform, in which high and low correlations scatter
        alike. But real coherencies stop short of 1, for reasons that are not the
        plate's, and artanh would let that last gap rule the fit. So every coherency is
        first multiplied by a *ceiling* c, a little below 1, which caps the artanh. The
        observed coherency is averaged over the globe in each band, and c is the highest
        of these means, kept between `_LOWEST_CEILING` and `_HIGHEST_CEILING`.
        """
        highest_coherency = max(grids.mean(band.coherency) for band in self._bands)
        ceiling = float(np.clip(highest_coherency, _LOWEST_CEILING, _HIGHEST_CEILING))
        observed_by_band = [
            np.arctanh(ceiling * band.coherency).astype(np.float32)
            for band in self._bands
        ]

        misfits = np.zeros((TRIAL_THICKNESSES.size, *observed_by_band[0].shape))
        for trial, thickness in enumerate(TRIAL_THICKNESSES):
            predictions = self._predict(thickness)
            for prediction, observed in zip(predictions, observed_by_band, strict=True):
                coherency_misfit = np.arctanh(ceiling * prediction.coherency) - observed
                misfits[trial] += coherency_misfit**2 + prediction.load_correlation**2
        return misfits

    def _limit(
        self, lower: Grid, upper: Grid, fitted_coherence: Array, band_weights: Array
    ) -> Grid:
        """Return the index in `LIMITS` of the first reason to distrust each cell.

        ``lower`` and ``upper`` are the bounds of the thickness, in m. The coherence of
        the fitted plate, and the weights for a mean over the bands, have the shape
        (bands, rows, columns), from the lowest degree to the highest.
        """
        # A thin plate's coherence falls beyond the highest degree of the data, so it
        # has hardly begun to fall in the last band.
        is_too_thin = fitted_coherence[-1] > _MAX_LAST_COHERENCE

        # A thick plate's coherence has already fallen in the first band, which has the
        # widest window. The plate also counts as too thick if its upper bound lies
        # beyond the last trial but one, where the end of the trials may set that bound.
        has_fallen = fitted_coherence[0] < _MIN_FIRST_COHERENCE
        is_too_thick = has_fallen | (upper > TRIAL_THICKNESSES[-2])

        # A load that erosion has levelled still has its gravity, which the topography
        # then cannot explain. That lowers the coherence, and the plate comes out too
        # thick. The test is on the geometric mean over the bands.
        unexplained = np.array([self._unexplained_share(band) for band in self._bands])
        log_unexplained = _mean_logarithm(unexplained, band_weights)
        is_too_flat = log_unexplained > np.log(_MAX_UNEXPLAINED_SHARE)

        reasons = {
            "too thin for the degree": is_too_thin,
            "too thick for the window": is_too_thick,
            "relief too flat": is_too_flat,
            "poorly constrained": upper > _MAX_BOUNDS_RATIO * lower,
        }
        indices = [LIMITS.index(reason) for reason in reasons]
        return np.select(list(reasons.values()), indices, default=LIMITS.index("none"))

    def _unexplained_share(self, band: coherence.Band) -> Grid:
        """Return a band's incoherent Bouguer power, relative to the topography's power.

            (1 − coherence) · Bouguer power / topography's power

        Both powers are at sea level. The result is kept positive, for its logarithm.
        """
        # The band's Bouguer field is at the mean Moho, so continue it back up.
        gain = self._downward_gain(self._mean_moho_depth, band.degree)
        power_at_sea_level = band.bouguer_power / gain**2
        incoherent_power = power_at_sea_level * (1 - band.coherency**2)
        return np.maximum(incoherent_power / band.topography_power, _TINY_SHARE)

    def coherence_at(
        self, result: ElasticThickness, lon: float, lat: float
    ) -> pd.DataFrame:
        """Tabulate the observed and the predicted coherence at one place, by band.

        The place is in degrees, and stands for the cell that holds it. ``result`` comes
        from `estimate`. The columns ``fitted``, ``lower`` and ``upper`` are the
        coherences predicted for its thickness and for the two bounds. The last columns
        repeat, in every row, the place, those three thicknesses and the cell's limit.
        """
        # This is the cell's index in a flattened grid.
        cell = grids.cell_index(lon, lat, len(result.lower))
        thicknesses_km = {
            "fitted": result.elastic_thickness,
            "lower": result.lower,
            "upper": result.upper,
        }

        table = pd.DataFrame({"degree": [band.degree for band in self._bands]})

        # A negative coherency is no evidence of compensation, but its square would look
        # like some. So it is shown as 0. The predicted coherency is never negative.
        table["observed"] = [
            band.coherency.clip(min=0).flat[cell] ** 2 for band in self._bands
        ]
        for name, thickness_km in thicknesses_km.items():
            predictions = self._predict(thickness_km * KM)
            table[name] = [
                prediction.coherency.flat[cell] ** 2 for prediction in predictions
            ]

        table["lon"] = lon
        table["lat"] = lat
        for name, thickness_km in thicknesses_km.items():
            table[f"{name}_km"] = thickness_km.flat[cell]
        table["limit"] = LIMITS[int(result.limit.flat[cell])]
        return table


def _mean_logarithm(values: Array, band_weights: Array) -> Grid:
    """Return the weighted mean of the logarithm over the first axis, the bands."""
    return np.average(np.log(values), axis=0, weights=band_weights)


def _thickness_quantile(probability: Array, level: float) -> Grid:
    """Return the thickness, in m, below which the share ``level`` of probability lies.

    ``probability`` has the shape (trials, rows, columns), and adds up to 1 in each
    cell. Each trial stands for an interval of log thickness that is centred on it, and
    its probability is spread evenly over that interval.
    """
    # Count the intervals that lie below the quantile. The share of an interval is 1 if
    # it lies wholly below, 0 if above, and a fraction if it holds the quantile.
    probability_below = np.cumsum(probability, axis=0) - probability
    divisor = np.maximum(probability, _TINY_PROBABILITY)
    share_of_interval = np.clip((level - probability_below) / divisor, 0, 1)
    interval_count = share_of_interval.sum(axis=0)

    # The first interval begins half a step below the first trial.
    log_step = np.log(TRIAL_THICKNESSES[1] / TRIAL_THICKNESSES[0])
    return TRIAL_THICKNESSES[0] * np.exp(log_step * (interval_count - 0.5))
