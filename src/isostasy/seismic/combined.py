"""The combined Moho: that from gravity, conditioned on seismic picks.

A *pick* is one seismic depth of the Moho, and the *prior* Moho is that from gravity
alone. The picks less the prior are kriged, and added to it as a correction. The kriging
uses *covariates*, global fields such as the relief, for its trend and its covariance.

There are two *domains*, ``"continent"`` and ``"ocean"``. Each has its Gaussian process,
which is fitted to the picks of that domain only, so that a correction cannot cross a
margin. In each cell of the map, the sums over the two domains are

    depth    = prior + Σ share · taper · correction
    variance = Σ share · [kriging variance + ((1 − taper) · correction)²]

The two *shares* add up to 1, and say how far the cell belongs to each domain. The
*taper* fades the continental correction out at sea, and is 1 for the oceanic one. The
part that is faded out may be real, and so counts as error. Depths and heights are in
km.

A table of ``cells`` comes from `decluster.cell_medians`, and has a row for each grid
cell that holds picks: their mean ``lon`` and ``lat`` in degrees, their median
``depth_km``, their effective ``count``, and any further error ``sigma_km``.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from isostasy.moho.results import CombinedMoho
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM
from isostasy.scoring import decluster
from isostasy.seismic import covariance, covariates, fitting, kriging
from isostasy.seismic.terrain import Terrain


class _CovariancePrior(NamedTuple):
    """The Bayesian prior of a domain's covariance parameters.

    Attributes
    ----------
    parameters
        The prior median of each parameter. With few picks, the estimate stays near it.
    precision
        One over the prior variance of the natural logarithm of each.
    """

    parameters: covariance.Parameters
    precision: float


# The continental precision is low, so that the many picks on land decide.
_CONTINENTAL_PRIOR = _CovariancePrior(
    covariance.Parameters(
        short_sigma_km=3.0,
        short_range_km=250,
        long_sigma_km=3.0,
        long_range_km=1500,
        covariate_range=2.0,
        cell_noise_km=1.0,
        pick_noise_km=2.0,
        drift_sigma_km=1.0,
    ),
    precision=2.0,
)

# The oceanic values hold for a normal crust, 7 km thick, and `covariates.oceanic`
# raises the amplitude over a thicker one. The precision is high, as picks are few.
_OCEANIC_PRIOR = _CovariancePrior(
    covariance.Parameters(
        short_sigma_km=1.0,
        short_range_km=150,
        long_sigma_km=0.7,
        long_range_km=1000,
        covariate_range=1.0,
        cell_noise_km=0.3,
        pick_noise_km=0.7,
        drift_sigma_km=1.0,
    ),
    precision=25.0,
)

# The picks are reduced to their medians in the cells of this global grid, of 0.5°.
_PICK_CELL_ROWS = 360

# A continental pick extends the continental share and taper into the sea around it. It
# does so in full up to this distance, and not at all from twice it.
_FULL_REACH_DEG = 0.75

# Only so many of the nearest cells of picks can extend the taper. At the equator, a
# circle with a radius of twice `_FULL_REACH_DEG` has the area of 28 such cells. Nearer
# the poles the cells are narrower, so the farthest in reach may be left out.
_MAX_PICKS_IN_REACH = 32

# ε of `_continental_taper`, which is added to both sides of a ratio of two tapers. It
# brings the ratio to 1 where both are far smaller, in the open sea.
_OPEN_SEA_TAPER = 0.01

# This bounds the memory of a prediction, since each cell has some 200 covariates.
_CELLS_AT_ONCE = 100_000


class ConditionedMoho:
    """A prior Moho with the corrections that are fitted to picks.

    Parameters
    ----------
    prior
        The depth of the Moho without picks on a global grid, in km. With None the picks
        are kriged alone, about their mean in each domain and without covariates.
    terrain
        The terrain on the same grid.
    picks
        ``lon`` and ``lat`` in degrees, ``depth_km`` below sea level, and optionally
        ``sigma_km``, the standard deviation that a pick's source states.
    seed
        The seed of the random choice of each cell's neighbours, in the fit and the map.

    Attributes
    ----------
    prior
        The Moho that is corrected, in km. If none was given, it is the mean of each
        domain's cell medians, blended by the shares.
    processes
        The fitted `kriging.Process` of each domain.
    """

    def __init__(
        self, prior: Grid | None, terrain: Terrain, picks: pd.DataFrame, seed: int = 0
    ) -> None:
        self.terrain = terrain

        # Divide the picks, and the cells of the map, between the two domains.
        cells = decluster.cell_medians(picks, _PICK_CELL_ROWS)
        is_continental = self._is_continental(cells)
        continental_cells = cells[is_continental]
        oceanic_cells = cells[~is_continental]
        continental_share = _continental_share(terrain, continental_cells)
        self._shares = {"continent": continental_share, "ocean": 1 - continental_share}

        # Set up the model of each domain.
        no_taper = np.ones_like(continental_share)
        if prior is None:
            continental_mean = _mean_depth(continental_cells, fallback=cells)
            oceanic_mean = _mean_depth(oceanic_cells, fallback=cells)
            mean_difference = continental_mean - oceanic_mean
            self.prior = oceanic_mean + mean_difference * continental_share
            no_covariates = covariates.stationary(self.prior.shape)
            self._covariates = {"continent": no_covariates, "ocean": no_covariates}
            # Kriging alone has no better Moho to fall back on at sea. So nothing is
            # tapered, and the oceans get the continents' wide prior of the covariance.
            self._tapers = {"continent": no_taper, "ocean": no_taper}
            oceanic_prior = _CONTINENTAL_PRIOR
        else:
            self.prior = prior
            self._covariates = {
                "continent": covariates.continental(terrain, prior),
                "ocean": covariates.oceanic(terrain, prior),
            }
            continental_taper = _continental_taper(terrain, continental_cells)
            self._tapers = {"continent": continental_taper, "ocean": no_taper}
            oceanic_prior = _OCEANIC_PRIOR

        self.processes = {
            "continent": self._fit(
                "continent", continental_cells, _CONTINENTAL_PRIOR, seed
            ),
            "ocean": self._fit("ocean", oceanic_cells, oceanic_prior, seed),
        }

    def maps(self, wanted: NDArray[np.bool_] | None = None) -> tuple[Grid, Grid]:
        """Return the depth of the Moho and its standard deviation, in km.

        Both are on the grid of the prior, and the depth is at least
        `Terrain.shallowest`, which leaves a minimum of crust below the sediments. A
        mask of ``wanted`` cells saves the work on the others, which are then NaN.
        """
        lon, lat = grids.centres(len(self.prior))
        if wanted is None:
            wanted = np.ones(lon.shape, bool)
        depth = np.where(wanted, self.prior, np.nan)
        variance = np.where(wanted, 0.0, np.nan)

        for domain, share in self._shares.items():
            flat_index = np.flatnonzero(wanted & (share > 0))
            for first in range(0, len(flat_index), _CELLS_AT_ONCE):
                flat_batch = flat_index[first : first + _CELLS_AT_ONCE]
                batch = np.unravel_index(flat_batch, lon.shape)

                # The prediction leaves out the noise, so any count of picks serves.
                points = _plain_cells(lon[batch], lat[batch], pick_count=1.0)
                targets = self._sites(domain, points)
                correction, kriging_variance = self.processes[domain].predict(targets)

                # Add this domain's terms to the two sums of the module's docstring.
                applied = self._tapers[domain][batch] * correction
                left_out = correction - applied
                depth[batch] += share[batch] * applied
                variance[batch] += share[batch] * (kriging_variance + left_out**2)
        return np.maximum(depth, self.terrain.shallowest), np.sqrt(variance)

    def result(self, reference_notes: dict[str, str]) -> CombinedMoho:
        """Return the Moho, its error, the crust's thicknesses and the picks' noise.

        The noise is stored so that a comparison with picks can allow for their scatter.
        ``reference_notes`` maps each seismic data set that helped to make the prior
        Moho to a warning, which is printed beside any score against that data set. The
        result holds these warnings and one more, for the picks.
        """
        depth, sigma = self.maps()

        # The median of N picks has the variance cell_noise² + pick_noise² / N. So N = ∞
        # gives the first term, and N = 1 gives the sum of the two.
        lon, lat = grids.centres(len(depth))
        many_picks = _plain_cells(lon.ravel(), lat.ravel(), pick_count=np.inf)
        one_pick = _plain_cells(lon.ravel(), lat.ravel(), pick_count=1.0)
        cell_noise = self.noise(many_picks).reshape(depth.shape)
        noise_of_one_pick = self.noise(one_pick).reshape(depth.shape)

        note = "NOT INDEPENDENT: conditioned on these picks; see cross_validation.csv"
        return CombinedMoho(
            moho_depth=depth,
            moho_sigma=sigma,
            cell_noise=cell_noise,
            pick_noise=np.sqrt(noise_of_one_pick**2 - cell_noise**2),
            used=reference_notes | {"picks": note},
            **self.terrain.thicknesses(depth),
        )

    def noise(self, cells: pd.DataFrame) -> Array:
        """Return the standard deviation of each cell's median pick about the true Moho.

        It is in km, from the noise model of the domain in which the cell lies.
        ``cells`` needs the columns ``lon``, ``lat``, ``count`` and ``sigma_km``.
        """
        variances = {}
        for domain, process in self.processes.items():
            sites = self._sites(domain, cells, with_trend=False)
            variances[domain] = process.noise_variance(sites)
        is_continental = self._is_continental(cells)
        variance = np.where(is_continental, variances["continent"], variances["ocean"])
        return np.sqrt(variance)

    def summary(self) -> pd.DataFrame:
        """Tabulate each domain's covariance, and its numbers of cells and outliers."""
        rows = []
        for domain, process in self.processes.items():
            row = {
                "domain": domain,
                "cells": len(process.sites),
                "outliers": process.is_outlier.sum(),
            }
            # The vector starts with the logarithms of the `covariance.Parameters`. Its
            # other entries let the variance vary by place, and are not tabulated.
            parameters = np.exp(process.log_parameters[: len(covariance.LABELS)])
            row.update(zip(covariance.LABELS, parameters, strict=True))
            rows.append(row)
        return pd.DataFrame(rows)

    def _is_continental(self, points: pd.DataFrame) -> NDArray[np.bool_]:
        """Return whether each point stands on a continent or on its margin."""
        weight = self.terrain.continent_or_margin
        return grids.sample(weight, points["lon"], points["lat"]) > 0.5

    def _fit(
        self,
        domain: str,
        cells: pd.DataFrame,
        covariance_prior: _CovariancePrior,
        seed: int,
    ) -> kriging.Process:
        """Fit a domain's process to its cells' median picks less the prior Moho."""
        prior_depth = grids.sample(self.prior, cells["lon"], cells["lat"])
        misfit = cells["depth_km"].to_numpy() - prior_depth
        return fitting.fit(
            self._sites(domain, cells),
            misfit,
            prior=covariance_prior.parameters,
            prior_precision=covariance_prior.precision,
            seed=seed,
        )

    def _sites(
        self, domain: str, cells: pd.DataFrame, *, with_trend: bool = True
    ) -> covariance.Sites:
        """Sample a domain's covariates at the positions of some cells of picks.

        Random cosines of the trend's covariates are appended, so that the trend can be
        nonlinear. The noise needs no trend, and ``with_trend=False`` saves that work.
        """
        lon = cells["lon"].to_numpy()
        lat = cells["lat"].to_numpy()
        fields = self._covariates[domain]
        trend_fields = fields.trend if with_trend else []
        linear_covariates = _sample_columns(trend_fields, lon, lat)
        return covariance.Sites(
            position=grids.unit_vectors(lon, lat) * self.terrain.body.radius / KM,
            trend_covariates=covariates.with_random_cosines(linear_covariates),
            drift_covariates=_sample_columns(fields.drift, lon, lat),
            correlation_covariates=_sample_columns(fields.correlation, lon, lat),
            amplitude_covariates=_sample_columns(fields.amplitude, lon, lat),
            amplitude_offset=grids.sample(fields.amplitude_offset, lon, lat),
            pick_count=cells["count"].to_numpy(),
            stated_sigma=cells["sigma_km"].to_numpy(),
        )


def _sample_columns(fields: list[Grid], lon: Array, lat: Array) -> Array:
    """Interpolate global grids at some points, into the shape (points, grids)."""
    if not fields:
        return np.empty((len(lon), 0))
    return np.column_stack([grids.sample(field, lon, lat) for field in fields])


def _plain_cells(lon: Array, lat: Array, pick_count: float) -> pd.DataFrame:
    """Tabulate points as cells of ``pick_count`` picks that state no error."""
    return pd.DataFrame({"lon": lon, "lat": lat, "count": pick_count, "sigma_km": 0.0})


def _mean_depth(cells: pd.DataFrame, fallback: pd.DataFrame) -> float:
    """Return the mean depth in km of ``cells`` if any, and else of ``fallback``."""
    if cells.empty:
        cells = fallback
    return float(cells["depth_km"].mean())


def _continental_share(terrain: Terrain, continental_picks: pd.DataFrame) -> Grid:
    """Return the share of the continental process in each cell, from 0 to 1.

    That process holds on land and on the shelves, which ``land_share`` marks. The
    weight ``continent_or_margin`` reaches further out, over the deep margin. There the
    process holds only near one of the ``continental_picks``, a table of cells:

        share = max(land_share, continent_or_margin · nearness)

    The *nearness* falls from 1 to 0 between 0.75° and 1.5° from the nearest pick.
    """
    share = terrain.land_share.copy()
    margin = terrain.continent_or_margin
    is_deep_margin = margin > share
    nearness, _ = _nearest_picks(continental_picks, is_deep_margin, count=1)
    nearness_of_nearest = nearness[:, 0]
    share_near_picks = margin[is_deep_margin] * nearness_of_nearest
    share[is_deep_margin] = np.maximum(share[is_deep_margin], share_near_picks)
    return share


def _continental_taper(terrain: Terrain, continental_picks: pd.DataFrame) -> Grid:
    """Return the fraction of the continental correction that each cell gets.

    Nearly all picks stand on land, where the crust is thicker than under the sea beside
    it. So their correction fades by the factor τ of `Terrain.offshore_taper`, a cell's
    mean of exp(−depth of the sea / 50 m). Near a pick, that fade starts from the pick's
    own depth of water, not from sea level. The fraction is the largest, over the nearby
    picks, of

        τ + nearness · [min(ratio, 1) − τ],    ratio = (τ + ε) / (τ_pick + ε)

    The *nearness* falls from 1 to 0 between 0.75° and 1.5° from the pick. Without the
    small ε, the ratio would be exp(−(depth at the cell − depth at the pick) / 50 m). So
    a pick counts in full in nearby water that is no deeper than its own, and a pick on
    a coast does not reach down the slope.

    τ falls below ε in some 230 m of water. Well beyond that depth the ratio is 1, so
    that a pick in the open sea counts all around it, however the floor undulates.
    """
    # Start from a copy of τ, which the terrain may give as a single number.
    taper = np.full(terrain.bedrock.shape, terrain.offshore_taper)
    at_picks = grids.sample(taper, continental_picks["lon"], continental_picks["lat"])
    # Where too few picks are in reach, `_nearest_picks` fills up with the index after
    # the last pick. The nearness is then zero, so any τ_pick serves for that index.
    at_picks = np.append(at_picks, 1)

    # Keep the cells of sea whose nearest pick is in reach, to shorten the next search.
    is_sea = taper < 1
    nearness, _ = _nearest_picks(continental_picks, is_sea, count=1)
    is_sea_near_pick = np.zeros_like(is_sea)
    is_sea_near_pick[is_sea] = nearness[:, 0] > 0

    # Raise τ by the largest gain. The arrays have the shape (cells, nearby picks).
    nearness, pick_index = _nearest_picks(
        continental_picks, is_sea_near_pick, count=_MAX_PICKS_IN_REACH
    )
    at_cells = taper[is_sea_near_pick][:, None]
    ratio = (at_cells + _OPEN_SEA_TAPER) / (at_picks[pick_index] + _OPEN_SEA_TAPER)
    gain = nearness * (np.minimum(ratio, 1) - at_cells)
    taper[is_sea_near_pick] += np.max(gain, axis=1, initial=0)
    return taper


def _nearest_picks(
    picks: pd.DataFrame, wanted: NDArray[np.bool_], count: int
) -> tuple[Array, NDArray[np.intp]]:
    """Find the ``count`` nearest picks of each ``wanted`` cell of a global grid.

    Returns
    -------
    nearness : array of shape (wanted cells, count)
        A weight that is 1 up to a distance of 0.75°, and falls linearly to 0 at 1.5°.
    index : array of that shape
        The row of each pick in its table, from near to far. Where too few picks lie
        within 1.5°, the rest have the index ``len(picks)`` and the nearness 0.
    """
    tree = KDTree(grids.unit_vectors(picks["lon"], picks["lat"]))
    lon, lat = grids.centres(len(wanted))
    directions = grids.unit_vectors(lon[wanted], lat[wanted])

    # At these short distances, a chord of the unit sphere is the angle in radians. A
    # range for k keeps the second axis even if only one pick is asked for.
    chord, index = tree.query(
        directions,
        k=range(1, count + 1),
        distance_upper_bound=np.radians(2 * _FULL_REACH_DEG),
    )
    nearness = 2 - np.degrees(chord) / _FULL_REACH_DEG
    return np.clip(nearness, 0, 1), index
