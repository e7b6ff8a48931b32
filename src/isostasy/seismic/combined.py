"""The nonlinear inversion conditioned on seismic picks. Depths and heights here are in km.

Continents and oceans each have their own Gaussian process, fitted to their own picks only, so a correction
cannot cross a margin.
"""

from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from isostasy.moho.results import CombinedMoho
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM
from isostasy.scoring import decluster
from isostasy.seismic import covariance, kriging
from isostasy.seismic.setting import Setting

DOMAINS = ("continent", "ocean")

# Prior values of covariance.NAMES and their firmness. Oceanic ones refer to a crust of normal thickness.
_PRIORS = {
    "continent": ((3.0, 250, 3.0, 1500, 2.0, 1.0, 2.0, 1.0), 2.0),
    "ocean": ((1.0, 150, 0.7, 1000, 1.0, 0.3, 0.7, 1.0), 25.0),
}
_OCEANIC_CRUST = 7.0
_FINEST_ROWS = 360
_FULL_REACH = 0.75  # degrees from a pick
_NEARBY_PICKS = 32  # more cells of picks than lie within twice that reach, except near the poles
_OPEN_SEA = 0.01  # below this `Setting.ashore`, all places are alike
_CELLS_AT_ONCE = 100_000  # each has some 200 covariates
_WAVES, _WAVE_SIZE, _WAVE_LENGTH = 150, 4.0, 0.8  # the length is in standard deviations of the covariates


def _bands(setting: Setting, sources: dict[str, Grid]) -> dict[tuple[str, int], Grid]:
    """Each field at five wavelengths, standardised on land."""
    land = setting.land_share > 0.5

    def standard(field: Array) -> Array:
        return np.clip((field - field[land].mean()) / (field[land].std() + 1e-9), -6, 6) if land.any() else 0 * field

    return {
        (name, width): standard(harmonics.smooth(field, width) if width else field)
        for name, field in sources.items()
        for width in (0, 1, 2, 5, 12)
    }


@lru_cache(maxsize=1)  # the folds of a cross-validation share these
def _fixed_bands(setting: Setting) -> list[dict[tuple[str, int], Grid]]:
    """The bands that come before and after those of the prior."""
    load = np.where(setting.bedrock < 0, 0.61, 1) * setting.bedrock + 0.34 * setting.ice
    local = setting.gravity - harmonics.smooth(setting.gravity, 3)
    trenches = np.maximum(-local - 50, 0) * (setting.bedrock < -3)
    derived = {
        "relief": np.maximum(load, 0),
        "gravity ruggedness": np.log(np.maximum(harmonics.smooth(local**2, 1), 0) + 30),
        "trenches": np.sqrt(np.maximum(harmonics.smooth(trenches, 3), 0)),
    }
    given = {
        "load": load,
        "gravity": setting.gravity,
        "sediments": setting.sediments,
        "continent": setting.continent,
        "ruggedness": np.log(setting.ruggedness + 0.02),
    }
    return [_bands(setting, derived), _bands(setting, given)]


def _covariates(setting: Setting, prior: Grid) -> dict[str, dict[str, list[Array]]]:
    """Grids of the covariates of `covariance.Sites`, by domain.

    The continental trend is a linear filter of nine fields in five bands: the picks decide how much of each
    wavelength of gravity, load and sediment the Moho really follows.
    """
    derived, given = _fixed_bands(setting)
    bands = derived | _bands(setting, {"prior": prior}) | given
    like = [("prior", 1), ("load", 2), ("continent", 2), ("sediments", 1), ("gravity", 2)]
    thickness = np.maximum(prior + setting.bedrock - setting.sediments, _OCEANIC_CRUST)
    return {
        "continent": {
            "trend": [4 + 0 * prior, *bands.values()],
            "drift": [bands["prior", 0], bands["load", 0], bands["sediments", 0], bands["gravity", 1]],
            "likeness": [bands[key] / np.sqrt(len(like)) for key in like],
            "roughness": [bands["ruggedness", 2], bands["prior", 1]],
            "offset": [0 * prior],
        },
        # Errors at sea grow with the crust's thickness, and what holds on an island does not on the deep floor.
        "ocean": {
            "trend": [],
            "drift": [],
            "likeness": [setting.bedrock],
            "roughness": [],
            "offset": [np.log(thickness / _OCEANIC_CRUST)],
        },
    }


def _with_waves(trend: Array) -> Array:
    """The trend's covariates and random cosines of them, which let it bend smoothly (Rahimi and Recht 2007)."""
    if not trend.shape[1]:
        return trend
    generator = np.random.default_rng(1)
    directions = generator.standard_normal((_WAVES, trend.shape[1] - 1)) / (_WAVE_LENGTH * np.sqrt(trend.shape[1] - 1))
    waves = np.cos(trend[:, 1:] @ directions.T + generator.uniform(0, 2 * np.pi, _WAVES))
    return np.hstack([trend, _WAVE_SIZE * np.sqrt(2 / _WAVES) * waves])


def _nearby(cells: pd.DataFrame, wanted: NDArray[np.bool_], count: int) -> tuple[Array, NDArray[np.intp]]:
    """For each ``wanted`` cell of a global grid, how near its nearest picks are, and which they are.

    The nearness is 1 up to 0.75°, and 0 from 1.5°. Where there are too few picks, the index is one past the last.
    """
    tree = KDTree(grids.unit_vectors(cells["lon"], cells["lat"]))
    places = grids.unit_vectors(*(axis[wanted] for axis in grids.centres(len(wanted))))
    distance, index = tree.query(places, range(1, count + 1), distance_upper_bound=np.radians(2 * _FULL_REACH))
    return np.clip(2 - np.degrees(distance) / _FULL_REACH, 0, 1), index


def _continental_share(setting: Setting, cells: pd.DataFrame) -> Grid:
    """Where the continental process holds: on land and shelves, and in the fringe near one of these cells."""
    share = setting.land_share
    beyond = setting.fringe > share
    nearness, _ = _nearby(cells, beyond, 1)
    share[beyond] = np.maximum(share[beyond], setting.fringe[beyond] * nearness[:, 0])
    return share


def _carried_to_sea(setting: Setting, cells: pd.DataFrame) -> Grid:
    """How much of the continental correction each cell gets.

    Nearly all picks stand on land, where the crust is thicker than under the sea beside it. So their correction fades
    with the depth of the water. Near a pick, it fades only where the sea is deeper than around that pick. One on a
    shelf therefore counts in full on that shelf, and one on a coast does not reach down the slope.
    """
    carried = np.array(np.broadcast_to(setting.ashore, setting.bedrock.shape))
    at_picks = np.append(grids.sample(carried, cells["lon"], cells["lat"]), 1)
    wet = carried < 1
    wet[wet] = _nearby(cells, wet, 1)[0][:, 0] > 0  # most of the sea is beyond the reach of any pick
    nearness, index = _nearby(cells, wet, _NEARBY_PICKS)
    own = carried[wet][:, None]
    relative = np.minimum((own + _OPEN_SEA) / (at_picks[index] + _OPEN_SEA), 1)
    carried[wet] += np.max(nearness * (relative - own), axis=1, initial=0)
    return carried


class Conditioned:
    """A prior Moho with the picks' corrections.

    Parameters
    ----------
    prior
        The Moho without picks on a global grid; None for kriging alone, about each domain's mean pick.
    setting
        On the same grid.
    picks
        ``lon``, ``lat``, ``depth_km`` below sea level, and optionally ``sigma_km``.
    """

    def __init__(self, prior: Grid | None, setting: Setting, picks: pd.DataFrame, seed: int = 0) -> None:
        self.setting = setting
        cells = decluster.cell_medians(picks, _FINEST_ROWS)
        on_land = self._on_land(cells)
        members = dict(zip(DOMAINS, (cells[on_land], cells[~on_land]), strict=True))
        self._share = _continental_share(setting, members["continent"])
        if prior is None:
            land, sea = ((part if len(part) else cells)["depth_km"].mean() for part in members.values())
            self.prior = sea + (land - sea) * self._share
            plain: dict[str, list[Array]] = {
                "trend": [],
                "drift": [],
                "likeness": [],
                "roughness": [],
                "offset": [0 * self.prior],
            }
            self._grids = dict.fromkeys(DOMAINS, plain)
        else:
            self.prior, self._grids = prior, _covariates(setting, prior)
        # Kriging alone has no better Moho to fall back on at sea.
        carried = np.ones_like(self.prior) if prior is None else _carried_to_sea(setting, members["continent"])
        self._carried = {"continent": carried, "ocean": np.ones_like(carried)}
        self.processes = {}
        for domain, part in members.items():
            values = part["depth_km"].to_numpy() - grids.sample(self.prior, part["lon"], part["lat"])
            start, firmness = _PRIORS["continent" if prior is None else domain]
            self.processes[domain] = kriging.Process.fit(self._sites(domain, part), values, start, firmness, seed)

    def _on_land(self, points: pd.DataFrame) -> NDArray[np.bool_]:
        return grids.sample(self.setting.fringe, points["lon"], points["lat"]) > 0.5

    def _sites(self, domain: str, points: pd.DataFrame, *, trend: bool = True) -> covariance.Sites:
        lon, lat = points["lon"].to_numpy(), points["lat"].to_numpy()
        groups = self._grids[domain] if trend else self._grids[domain] | {"trend": []}
        values = np.column_stack([grids.sample(grid, lon, lat) for group in groups.values() for grid in group])
        ends = np.cumsum([len(group) for group in groups.values()])
        covariates, drift, likeness, roughness, offset, _ = np.split(values, ends, axis=1)
        position = grids.unit_vectors(lon, lat) * self.setting.body.radius / KM
        return covariance.Sites(
            position,
            _with_waves(covariates),
            drift,
            likeness,
            roughness,
            offset[:, 0],
            *points[["count", "sigma_km"]].to_numpy().T,
        )

    def maps(self, wanted: NDArray[np.bool_] | None = None) -> tuple[Grid, Grid]:
        """The Moho and its standard deviation on the prior's grid; NaN outside the ``wanted`` cells."""
        lon, lat = grids.centres(self.prior.shape[0])
        wanted = np.ones(lon.shape, bool) if wanted is None else wanted
        depth, variance = np.where(wanted, self.prior, np.nan), np.where(wanted, 0.0, np.nan)
        for domain, share in zip(DOMAINS, (self._share, 1 - self._share), strict=True):
            cells = np.flatnonzero(wanted & (share > 0))
            for start in range(0, len(cells), _CELLS_AT_ONCE):
                chosen = np.unravel_index(cells[start : start + _CELLS_AT_ONCE], lon.shape)
                points = pd.DataFrame({"lon": lon[chosen], "lat": lat[chosen], "count": 1.0, "sigma_km": 0.0})
                correction, spread = self.processes[domain].predict(self._sites(domain, points))
                applied = self._carried[domain][chosen] * correction
                depth[chosen] += share[chosen] * applied
                variance[chosen] += share[chosen] * (spread + (correction - applied) ** 2)  # the rest may be real
        return np.maximum(depth, self.setting.shallowest), np.sqrt(variance)

    def result(self, used: dict[str, str]) -> CombinedMoho:
        """The Moho as it is stored, given the references that the prior has seen."""
        depth, sigma = self.maps()
        note = "NOT INDEPENDENT: conditioned on these picks; see cross_validation.csv"
        lon, lat = grids.centres(len(depth))
        cells = pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel(), "sigma_km": 0.0})
        shared, single = (self.noise(cells.assign(count=count)).reshape(lon.shape) for count in (np.inf, 1.0))
        noises = {"cell_noise": shared, "pick_noise": np.sqrt(single**2 - shared**2)}
        thicknesses = self.setting.thicknesses(depth)
        return CombinedMoho(moho_depth=depth, moho_sigma=sigma, used=used | {"picks": note}, **noises, **thicknesses)

    def noise(self, cells: pd.DataFrame) -> Array:
        """The standard deviation by which each cell's median pick scatters about the true Moho."""
        land, sea = (
            self.processes[domain].noise_variance(self._sites(domain, cells, trend=False)) for domain in DOMAINS
        )
        return np.sqrt(np.where(self._on_land(cells), land, sea))

    def summary(self) -> pd.DataFrame:
        """The covariance of each domain, and how many cells it rests on."""
        return pd.DataFrame(
            {"domain": domain, "cells": len(process.sites), "outliers": process.outliers.sum()}
            | dict(zip(covariance.NAMES, np.exp(process.parameters), strict=False))
            for domain, process in self.processes.items()
        )
