"""The nonlinear inversion conditioned on seismic picks. Depths and heights here are in km.

Continents and oceans each have their own Gaussian process, fitted to their own picks only, so a correction
cannot cross a margin.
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
from isostasy.seismic import covariance, covariates, kriging
from isostasy.seismic.terrain import Terrain

DOMAINS = ("continent", "ocean")


class _Prior(NamedTuple):
    """The values of `covariance.NAMES` that stand where picks are few, and the precision of their logarithms."""

    values: tuple[float, ...]
    firmness: float


# The oceanic values refer to a crust of normal thickness. They are held firmly, since few picks lie at sea.
_PRIORS = {
    "continent": _Prior((3.0, 250, 3.0, 1500, 2.0, 1.0, 2.0, 1.0), firmness=2.0),
    "ocean": _Prior((1.0, 150, 0.7, 1000, 1.0, 0.3, 0.7, 1.0), firmness=25.0),
}
_FINEST_ROWS = 360  # picks are reduced to the medians of 0.5° cells
_FULL_REACH = 0.75  # degrees from a pick
_NEARBY_PICKS = (
    32  # more cells of picks than lie within twice that reach, except near the poles
)
_OPEN_SEA = 0.01  # below this `Terrain.ashore`, all places are alike
_CELLS_AT_ONCE = 100_000  # each has some 200 covariates


def _nearby(
    cells: pd.DataFrame, wanted: NDArray[np.bool_], count: int
) -> tuple[Array, NDArray[np.intp]]:
    """For each ``wanted`` cell of a global grid, how near its nearest picks are, and which they are.

    The nearness is 1 up to 0.75°, and 0 from 1.5°. Where there are too few picks, the index is one past the last.
    """
    tree = KDTree(grids.unit_vectors(cells["lon"], cells["lat"]))
    lon, lat = grids.centres(len(wanted))
    places = grids.unit_vectors(lon[wanted], lat[wanted])
    ranks = range(1, count + 1)
    distance, index = tree.query(
        places, ranks, distance_upper_bound=np.radians(2 * _FULL_REACH)
    )
    nearness = 2 - np.degrees(distance) / _FULL_REACH
    return np.clip(nearness, 0, 1), index


def _continental_share(terrain: Terrain, cells: pd.DataFrame) -> Grid:
    """Where the continental process holds: on land and shelves, and in the fringe near one of these cells."""
    share = terrain.land_share
    beyond = terrain.fringe > share
    nearness, _ = _nearby(cells, beyond, 1)
    share[beyond] = np.maximum(share[beyond], terrain.fringe[beyond] * nearness[:, 0])
    return share


def _carried_to_sea(terrain: Terrain, cells: pd.DataFrame) -> Grid:
    """How much of the continental correction each cell gets.

    Nearly all picks stand on land, where the crust is thicker than under the sea beside it. So their correction fades
    with the depth of the water. Near a pick, it fades only where the sea is deeper than around that pick. One on a
    shelf therefore counts in full on that shelf, and one on a coast does not reach down the slope.
    """
    carried = np.array(np.broadcast_to(terrain.ashore, terrain.bedrock.shape))
    at_picks = np.append(grids.sample(carried, cells["lon"], cells["lat"]), 1)
    wet = carried < 1
    nearest, _ = _nearby(cells, wet, 1)
    wet[wet] = nearest[:, 0] > 0  # most of the sea is beyond the reach of any pick
    nearness, index = _nearby(cells, wet, _NEARBY_PICKS)
    own = carried[wet][:, None]
    relative = np.minimum((own + _OPEN_SEA) / (at_picks[index] + _OPEN_SEA), 1)
    carried[wet] += np.max(nearness * (relative - own), axis=1, initial=0)
    return carried


def _mean_depth(cells: pd.DataFrame, otherwise: pd.DataFrame) -> float:
    return float((cells if len(cells) else otherwise)["depth_km"].mean())


class Conditioned:
    """A prior Moho with the picks' corrections.

    Parameters
    ----------
    prior
        The Moho without picks on a global grid; None for kriging alone, about each domain's mean pick.
    terrain
        On the same grid.
    picks
        ``lon``, ``lat``, ``depth_km`` below sea level, and optionally ``sigma_km``.
    """

    def __init__(
        self, prior: Grid | None, terrain: Terrain, picks: pd.DataFrame, seed: int = 0
    ) -> None:
        self.terrain = terrain
        cells = decluster.cell_medians(picks, _FINEST_ROWS)
        on_land = self._on_land(cells)
        members = {"continent": cells[on_land], "ocean": cells[~on_land]}
        self._share = _continental_share(terrain, members["continent"])
        if prior is None:
            land = _mean_depth(members["continent"], otherwise=cells)
            sea = _mean_depth(members["ocean"], otherwise=cells)
            self.prior = sea + (land - sea) * self._share
            self._covariates = dict.fromkeys(DOMAINS, covariates.none(self.prior))
            carried = np.ones_like(
                self.prior
            )  # kriging alone has no better Moho to fall back on at sea
        else:
            self.prior = prior
            self._covariates = {
                "continent": covariates.continental(terrain, prior),
                "ocean": covariates.oceanic(terrain, prior),
            }
            carried = _carried_to_sea(terrain, members["continent"])
        self._carried = {"continent": carried, "ocean": np.ones_like(carried)}

        self.processes = {}
        for domain, part in members.items():
            predicted = grids.sample(self.prior, part["lon"], part["lat"])
            misfit = part["depth_km"].to_numpy() - predicted
            start, firmness = _PRIORS["continent" if prior is None else domain]
            sites = self._sites(domain, part)
            self.processes[domain] = kriging.Process.fit(
                sites, misfit, start, firmness, seed
            )

    def _on_land(self, points: pd.DataFrame) -> NDArray[np.bool_]:
        return grids.sample(self.terrain.fringe, points["lon"], points["lat"]) > 0.5

    def _sites(
        self, domain: str, points: pd.DataFrame, *, trend: bool = True
    ) -> covariance.Sites:
        lon, lat = points["lon"].to_numpy(), points["lat"].to_numpy()
        known = self._covariates[domain]

        def sampled(fields: list[Grid]) -> Array:
            columns = [grids.sample(field, lon, lat) for field in fields]
            return np.column_stack(columns) if columns else np.empty((len(points), 0))

        return covariance.Sites(
            position=grids.unit_vectors(lon, lat) * self.terrain.body.radius / KM,
            trend=covariates.with_waves(sampled(known.trend if trend else [])),
            drift=sampled(known.drift),
            likeness=sampled(known.likeness),
            roughness=sampled(known.roughness),
            offset=grids.sample(known.offset, lon, lat),
            count=points["count"].to_numpy(),
            sigma=points["sigma_km"].to_numpy(),
        )

    def maps(self, wanted: NDArray[np.bool_] | None = None) -> tuple[Grid, Grid]:
        """The Moho and its standard deviation on the prior's grid; NaN outside the ``wanted`` cells."""
        lon, lat = grids.centres(self.prior.shape[0])
        wanted = np.ones(lon.shape, bool) if wanted is None else wanted
        depth = np.where(wanted, self.prior, np.nan)
        variance = np.where(wanted, 0.0, np.nan)
        shares = {"continent": self._share, "ocean": 1 - self._share}
        for domain, share in shares.items():
            cells = np.flatnonzero(wanted & (share > 0))
            for start in range(0, len(cells), _CELLS_AT_ONCE):
                batch = cells[start : start + _CELLS_AT_ONCE]
                chosen = np.unravel_index(batch, lon.shape)
                points = pd.DataFrame(
                    {
                        "lon": lon[chosen],
                        "lat": lat[chosen],
                        "count": 1.0,
                        "sigma_km": 0.0,
                    }
                )
                sites = self._sites(domain, points)
                correction, own_variance = self.processes[domain].predict(sites)
                applied = self._carried[domain][chosen] * correction
                depth[chosen] += share[chosen] * applied
                left_out = correction - applied  # it may be real, so it counts as error
                variance[chosen] += share[chosen] * (own_variance + left_out**2)
        return np.maximum(depth, self.terrain.shallowest), np.sqrt(variance)

    def result(self, used: dict[str, str]) -> CombinedMoho:
        """The Moho as it is stored, given the references that the prior has seen."""
        depth, sigma = self.maps()
        note = "NOT INDEPENDENT: conditioned on these picks; see cross_validation.csv"
        lon, lat = grids.centres(len(depth))
        cells = pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel(), "sigma_km": 0.0})
        # The noise that is left with any number of picks is that which a cell's picks share.
        of_many = self.noise(cells.assign(count=np.inf)).reshape(lon.shape)
        of_one = self.noise(cells.assign(count=1.0)).reshape(lon.shape)
        return CombinedMoho(
            moho_depth=depth,
            moho_sigma=sigma,
            cell_noise=of_many,
            pick_noise=np.sqrt(of_one**2 - of_many**2),
            used=used | {"picks": note},
            **self.terrain.thicknesses(depth),
        )

    def noise(self, cells: pd.DataFrame) -> Array:
        """The standard deviation by which each cell's median pick scatters about the true Moho."""
        land, sea = (
            self.processes[domain].noise_variance(
                self._sites(domain, cells, trend=False)
            )
            for domain in DOMAINS
        )
        return np.sqrt(np.where(self._on_land(cells), land, sea))

    def summary(self) -> pd.DataFrame:
        """The covariance of each domain, and how many cells it rests on."""
        return pd.DataFrame(
            {
                "domain": domain,
                "cells": len(process.sites),
                "outliers": process.outliers.sum(),
            }
            | dict(zip(covariance.NAMES, np.exp(process.parameters), strict=False))
            for domain, process in self.processes.items()
        )
