"""The effective elastic thickness, from the coherence of the Bouguer field with the relief (Forsyth 1985).

A weak plate gives way under every load, so the Moho mirrors the relief and the two are coherent. A stiff plate holds
up narrow loads, on its surface and at its Moho alike, and these are unrelated. The degree at which the coherence falls
therefore measures the plate.

For each trial thickness, the observed relief and Moho are resolved into the two loads that would have made them. The
right thickness passes two tests: those loads are uncorrelated, and as such they would give the observed coherence.
The second alone, which is Forsyth's, cannot tell a thin plate from a thinner one under other loads.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd

from isostasy.body import Body
from isostasy.compensation import coherence
from isostasy.compensation.shell import Shell
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import KM

ROWS = 180
"""The thickness is estimated on 1° cells, which are finer than the narrowest window."""

HIGHEST_DEGREE = 360
"""Beyond it the Moho leaves almost no trace in the gravity, and what is seen comes from the upper crust."""

SMOOTHING_DEG = 2.0
"""The width over which the `Ground` is to be averaged. It is about that of the window at the highest degrees."""

TRIALS = np.geomspace(2e3, 250e3, 32)
"""The thicknesses that are tried, in m."""

CONFIDENCE = 0.9
"""The share of the probability that lies between the bounds."""

LIMITS = (
    "none",
    "too thin for the degree",
    "too thick for the window",
    "relief too flat",
    "poorly constrained",
)
"""Why an estimate is not reliable, by the value of ``limit``."""

# The variance of the misfit of a band. It is calibrated, so that the bounds hold on the benchmark's synthetic planets.
_VARIANCE = 0.12
# In a reliable cell, the gravity that the relief does not explain has at most half the amplitude of the relief's own.
_MOST_UNEXPLAINED = 0.25
_WIDEST_BOUNDS = (
    4.0  # the greatest ratio of the upper to the lower bound in a reliable cell
)


class Ground(NamedTuple):
    """What is known of each cell: global grids of one size, or numbers. Lengths are in m, and densities in kg/m³.

    Attributes
    ----------
    surface_contrast, moho_contrast
        The density of the crust minus that of the air or water above it; that of the mantle minus the crust's.
    surface_depth, moho_depth
        Below sea level.
    """

    surface_contrast: Grid | float
    moho_contrast: Grid | float
    surface_depth: Grid | float
    moho_depth: Grid


@dataclass(frozen=True, eq=False)
class ElasticThickness:
    """Global grids. Cells that are not reliable keep their values."""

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
        "why it is not: 1 too thin, 2 too thick, 3 relief too flat, 4 poorly constrained",
    ]
    young_modulus_gpa: float


class _Powers(NamedTuple):
    """The powers of a mass on the surface and of one at the Moho, and their cross-power, on any common scale."""

    surface: Array
    moho: Array
    cross: Array

    @property
    def correlation(self) -> Array:
        return np.asarray(self.cross / np.sqrt(self.surface * self.moho))


class _Trial(NamedTuple):
    """The coherency that is predicted, the correlation of the two loads, and the Moho's power over the surface's."""

    coherency: Array
    load_correlation: Array
    power_ratio: Array


class Plate:
    """The observed bands, and what a plate of any thickness would make of them."""

    def __init__(
        self,
        load: Coefficients,
        bouguer: Coefficients,
        ground: Ground,
        young: float,
        body: Body,
    ) -> None:
        """``load`` and ``bouguer`` are the sheets of mass at sea level that have the potentials of the two."""
        self._young, self._body = young, body
        self._surface, self._moho = (
            np.asarray(contrast, np.float32) for contrast in ground[:2]
        )
        # Both fields are continued down to their sources: by degree to the mean Moho, and then by band in each cell.
        self._mean_depth, lmax = (
            grids.mean(ground.moho_depth),
            harmonics.max_degree(load),
        )
        at_mean_moho = bouguer * self._gain(self._mean_depth, harmonics.degrees(lmax))
        self.bands = coherence.bands(load, at_mean_moho, len(ground.moho_depth))
        self._powers = []
        for band in self.bands:
            gain = self._gain(
                ground.moho_depth - self._mean_depth - ground.surface_depth, band.degree
            )
            powers = band.bouguer * gain**2 / band.load, band.cross * gain / band.load
            self._powers.append(
                _Powers(
                    np.ones((), np.float32),
                    *(power.astype(np.float32) for power in powers),
                )
            )

    def _gain(self, depth: Array | float, degree: Array | float) -> Array:
        return np.asarray((1 - depth / self._body.radius) ** -(degree + 2))

    def _stiffness(self, thickness: Array, degree: float) -> Array:
        return (
            Shell(self._body, thickness, self._young)
            .stiffness(np.array(degree))
            .astype(np.float32)
        )

    def _loads(self, powers: _Powers, stiffness: Array) -> _Powers:
        """The two loads that would leave the masses of these powers.

        The plate bears the sum of the two masses that are seen, so that sum over its stiffness is its deflection.
        Each load is the mass that is seen, plus what the deflection has taken away.
        """
        with_surface, with_moho = (
            powers.surface + powers.cross,
            powers.moho + powers.cross,
        )
        total = np.maximum(with_surface + with_moho, 0)
        top, base = self._surface / stiffness, self._moho / stiffness
        return _Powers(
            surface=np.maximum(
                powers.surface + top * (2 * with_surface + top * total), 1e-12
            ),
            moho=np.maximum(powers.moho + base * (2 * with_moho + base * total), 1e-12),
            cross=powers.cross
            + base * with_surface
            + top * with_moho
            + top * base * total,
        )

    def _flexed(self, ratio: Array, thickness: Array, band: coherence.Band) -> _Powers:
        """The masses that two uncorrelated loads would leave, with their powers in a ``ratio``, over a whole band."""
        surface = moho = cross = np.zeros((), np.float32)
        for side in (-1, 1):  # the two nodes of Gauss's rule
            stiffness = self._stiffness(
                thickness, band.degree * np.exp(side * band.spread)
            )
            support = self._surface + self._moho + stiffness
            # The shares of a load by which the surface and the Moho give way.
            top, base = self._surface / support, self._moho / support
            surface = surface + (1 - top) ** 2 + ratio * top**2
            moho = moho + base**2 + ratio * (1 - base) ** 2
            cross = cross - (1 - top) * base - ratio * top * (1 - base)
        return _Powers(surface, moho, cross)

    def trial(self, thickness: Array, index: int) -> _Trial:
        """What a thickness makes of one band."""
        band = self.bands[index]
        stiffness = self._stiffness(thickness, band.degree)
        loads = self._loads(self._powers[index], stiffness)
        ratio = loads.moho / loads.surface
        predicted = self._flexed(ratio, thickness, band)
        # The stiffness varies within a band, so even uncorrelated loads would be found a little correlated.
        apparent = self._loads(predicted, stiffness).correlation
        return _Trial(-predicted.correlation, loads.correlation - apparent, ratio)

    def estimate(self) -> ElasticThickness:
        """The median and the bounds of the probability over `TRIALS`, and how far they can be trusted."""
        # Misfits are taken in artanh(ceiling · coherency), in which all bands scatter alike. Real coherencies stop
        # short of 1 for reasons that are not the plate's. The ceiling is the best mean of any band, and keeps
        # that last gap from ruling the fit.
        best = max(grids.mean(band.coherency) for band in self.bands)
        ceiling = float(np.clip(best, 0.9, 0.998))
        observed = [
            np.arctanh(ceiling * band.coherency).astype(np.float32)
            for band in self.bands
        ]
        misfit = np.zeros((TRIALS.size, *observed[0].shape))
        for total, thickness in zip(misfit, TRIALS, strict=True):
            for index, seen in enumerate(observed):
                trial = self.trial(thickness, index)
                total += (
                    np.arctanh(ceiling * trial.coherency) - seen
                ) ** 2 + trial.load_correlation**2
        least = misfit.min(axis=0)
        # Where even the best plate fits worse than it should, the bounds widen in proportion.
        variance = np.maximum(_VARIANCE, least / (len(observed) - 1))
        lower, median, upper = _quantiles(np.exp((least - misfit) / (2 * variance)))

        trials = [self.trial(median, index) for index in range(len(observed))]
        fitted = np.array([trial.coherency for trial in trials])
        power_ratios = np.array([trial.power_ratio for trial in trials])
        telling = (
            fitted**2 * (1 - fitted**2) + 1e-9
        )  # the bands in which the coherence falls
        ratio = np.exp(np.average(np.log(power_ratios) / 2, axis=0, weights=telling))
        limit = self._limit(lower, upper, fitted, telling)
        return ElasticThickness(
            median / KM,
            lower / KM,
            upper / KM,
            ratio,
            1.0 * (limit == 0),
            1.0 * limit,
            self._young / 1e9,
        )

    def _limit(self, lower: Grid, upper: Grid, fitted: Array, telling: Array) -> Grid:
        """The index in `LIMITS`."""
        # A load that erosion has levelled still has its gravity, which the relief then cannot explain.
        unexplained = [
            band.bouguer
            / self._gain(self._mean_depth, band.degree) ** 2
            * (1 - band.coherency**2)
            / band.load
            for band in self.bands
        ]
        is_flat = np.average(
            np.log(np.maximum(unexplained, 1e-9)), axis=0, weights=telling
        ) > np.log(_MOST_UNEXPLAINED)
        is_thin = (
            fitted[-1] ** 2 > 0.9
        )  # the coherence has hardly begun to fall in the last band
        is_thick = (fitted[0] ** 2 < 0.75) | (upper > TRIALS[-2])
        return np.select(
            [is_thin, is_thick, is_flat, upper > _WIDEST_BOUNDS * lower],
            [1, 2, 3, 4],
            0,
        )

    def at(self, result: ElasticThickness, lon: float, lat: float) -> pd.DataFrame:
        """The observed coherence of the cell that holds a place, and that of its thickness and of its bounds."""
        cell = grids.cell_index(lon, lat, len(result.lower))
        plates = {
            "fitted": result.elastic_thickness,
            "lower": result.lower,
            "upper": result.upper,
        }
        table = pd.DataFrame({"degree": [band.degree for band in self.bands]})
        table["observed"] = [
            band.coherency.clip(0).flat[cell] ** 2 for band in self.bands
        ]
        for name, thickness in plates.items():
            table[name] = [
                self.trial(thickness * KM, i).coherency.flat[cell] ** 2
                for i in range(len(self.bands))
            ]
        sizes = {
            f"{name}_km": thickness.flat[cell] for name, thickness in plates.items()
        }
        return table.assign(
            lon=lon, lat=lat, **sizes, limit=LIMITS[int(result.limit.flat[cell])]
        )


def _quantiles(probability: Array) -> list[Grid]:
    """The lower bound, the median and the upper bound, in m. Each trial stands for the thicknesses nearest to it."""
    share = probability / probability.sum(axis=0)
    below = np.cumsum(share, axis=0) - share
    step, found = np.log(TRIALS[1] / TRIALS[0]), []
    for level in ((1 - CONFIDENCE) / 2, 0.5, (1 + CONFIDENCE) / 2):
        trials_below = np.clip((level - below) / np.maximum(share, 1e-30), 0, 1).sum(
            axis=0
        )
        found.append(TRIALS[0] * np.exp(step * (trials_below - 0.5)))
    return found
