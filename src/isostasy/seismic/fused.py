"""The combined Moho merged with published Moho grids, each weighted by its error. Depths are in km."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from isostasy.moho.results import CombinedMoho, FusedMoho
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Grid, Mesh
from isostasy.numerics.units import KM
from isostasy.scoring import decluster
from isostasy.seismic.terrain import Terrain

CORRELATION = 0.5
"""Between the errors of any two models, which miss the same fine structure. It sets the weights and the sigma."""

_AT_SEA = (
    0.5**0.5
)  # a grid's error there, over that on land: it sums up marine surveys, which the picks do not
_REACH = 200.0  # km over which the help of a pick fades
_VOUCHED = 120.0  # km over which a pick vouches for the map, enough for the 1° cells around it; none at twice that
_LEAST_SCALE = (
    0.1  # of a variance; a few lucky cells must not make a grid seem free of error
)
_PRIOR_CELLS = 10  # the weight, in cells of picks, of the prior that a grid is as good as the prior Moho


class Published(NamedTuple):
    """A grid of 1° or coarser cells with NaN where it has no value; its error, or else the last year it has seen.

    On land its difference from the combined Moho is smoothed over ``smoothing`` degrees.
    """

    depth: Grid
    sigma: float | None = None
    year: int | None = None
    smoothing: float = 0


def _best_weights(precisions: Array) -> Array:
    """The weights, none of them negative, that give a mean of models its least variance.

    ``precisions`` are one over each model's error, along the first axis. Since all errors have the same `CORRELATION`,
    each weight is proportional to p (p - t), with a threshold t that all share. A model below it adds nothing to the
    better ones. It is dropped, and the threshold is found again.
    """
    kept = np.ones(precisions.shape, bool)
    for _ in precisions:
        others = kept.sum(axis=0) - 1
        threshold = (
            CORRELATION
            * np.sum(precisions, axis=0, where=kept)
            / (1 + CORRELATION * others)
        )
        kept = precisions > threshold
    weights = precisions * np.maximum(precisions - threshold, 0)
    return weights / weights.sum(axis=0)


@dataclass(frozen=True, eq=False)
class Fusion:
    """The combined Moho, the whole error of the prior behind it, and the picks that it is conditioned on."""

    combined: CombinedMoho
    prior_sigma: Grid
    terrain: Terrain
    picks: pd.DataFrame

    @property
    def _usual_error(self) -> Grid:
        """A grid's error before any is measured: the prior's, and on land spread as the picks' noise is.

        There both follow the ruggedness of the terrain, so that it cancels from the weights.
        """
        land, rough = self.terrain.land_share, self.combined.cell_noise
        level = np.sum(land * self.prior_sigma) / max(np.sum(land * rough), 1e-9)
        return land * level * rough + (1 - land) * _AT_SEA * self.prior_sigma

    def _distance(self, picks: pd.DataFrame) -> Grid:
        """From each cell to the nearest pick; infinite if there is none."""
        tree = KDTree(grids.unit_vectors(picks["lon"], picks["lat"]))
        chord, _ = tree.query(grids.unit_vectors(*grids.centres(len(self.prior_sigma))))
        return chord * self.terrain.body.radius / KM

    def _remoteness(self, picks: pd.DataFrame) -> Grid:
        """0 at a pick, rising to 1 far from all."""
        return -np.expm1(-self._distance(picks) / _REACH)

    def _own_error(self, forecast: pd.DataFrame) -> Grid:
        """The combined Moho's error, measured as a grid's is: at the later picks of a ``forecast``, if there is one.

        What the forecast misses beyond its sigma is put down to errors that the picks do not state, so it is not added
        around picks that do state theirs. At sea the Gaussian process's sigma is mostly an assumption, so away from
        picks the prior's error holds.
        """
        excess = 0.0
        if len(forecast):
            claimed = forecast["combined_sigma_km"] ** 2 + forecast["noise_km"] ** 2
            found = (forecast["combined_km"] - forecast["depth_km"]) ** 2
            excess = max((found - claimed).sum() / (len(forecast) + _PRIOR_CELLS), 0)
        stating = self.picks.iloc[:0]
        if "sigma_km" in self.picks:
            stating = self.picks[self.picks["sigma_km"].notna()]
        land = self.terrain.land_share
        unvouched = land * np.clip(self._distance(stating) / _VOUCHED - 1, 0, 1)
        widened = np.sqrt(self.combined.moho_sigma**2 + excess * unvouched)
        at_sea = self.prior_sigma * self._remoteness(self.picks) * (1 - land)
        return np.maximum(widened, at_sea)

    def error(self, grid: Published, picks: pd.DataFrame) -> tuple[Grid, str]:
        """A grid's error and how it was set.

        A grid is best where it had data. So its variance has one scale near the picks that it may have seen and
        another far from them, and both are fitted to the depths of the ``picks`` that came later.
        """
        if grid.sigma is not None:
            return np.full(
                self.prior_sigma.shape, grid.sigma
            ), f"given: {grid.sigma:g} km"
        is_later = np.zeros(len(picks), bool)
        if grid.year and "year" in picks:
            is_later = (picks["year"] > grid.year).to_numpy()
        remoteness = self._remoteness(picks[~is_later])
        usual_variance = self._usual_error**2
        variances = np.array(
            [usual_variance * (1 - remoteness), usual_variance * remoteness]
        )  # near, and far

        cells = decluster.cell_medians(picks[is_later])
        cells = cells[np.isfinite(grids.sample(grid.depth, cells["lon"], cells["lat"]))]
        if cells.empty:
            return (
                self._usual_error,
                "assumed: that of exact, since no picks are known to be later than the grid",
            )
        scales = self._scales(grid, variances, cells)
        near, far = np.sqrt(scales)
        note = (
            f"fitted: {near:.2f} times that of exact near earlier picks and {far:.2f} far from them, "
            f"at {len(cells)} cells of picks after {grid.year}"
        )
        return np.sqrt(np.tensordot(scales, variances, 1)), note

    def _scales(self, grid: Published, variances: Array, cells: pd.DataFrame) -> Array:
        """The factors of the two variances that best explain a grid's misfit at some cells, drawn towards 1."""

        def at_cells(values: Grid) -> Array:
            return grids.sample(values, cells["lon"], cells["lat"])

        misfit = at_cells(grid.depth) - cells["depth_km"]
        shared_noise = at_cells(self.combined.cell_noise) ** 2
        own_noise = at_cells(self.combined.pick_noise) ** 2 / cells["count"]
        noise = shared_noise + own_noise + cells["sigma_km"] ** 2

        expected = np.array([at_cells(variance) for variance in variances])
        total = expected.sum(axis=0)
        shares = expected / total
        found = (misfit**2 - noise) / total
        normal_matrix = shares @ shares.T + _PRIOR_CELLS * np.eye(2)
        scales = np.linalg.solve(normal_matrix, shares @ found + _PRIOR_CELLS)
        return np.maximum(scales, _LEAST_SCALE)

    def _on_own_cells(self, grid: Published) -> tuple[Grid, Grid]:
        """A grid's depths on the cells of the combined Moho, and how far it counts in each, from 0 to 1."""
        mesh, own = Mesh.cells(len(self.prior_sigma)), self.combined.moho_depth
        known = 1.0 * np.isfinite(grid.depth)
        cover = grids.on_mesh(known, mesh)
        depth = grids.on_mesh(np.nan_to_num(grid.depth), mesh) / np.maximum(cover, 1e-9)
        change = depth - own
        if grid.smoothing:  # not at sea, where no picks show whose detail is better
            smoothed = harmonics.smooth(cover * change, grid.smoothing)
            change += self.terrain.land_share * (smoothed - change)
        # A regional grid fades in over its outer cells, so that its edge leaves no step.
        inside = np.clip(2 * harmonics.smooth(known, 1) - 1, 0, 1)
        return own + change, cover * grids.on_mesh(inside, mesh)

    def merge(
        self,
        published: Mapping[str, Published],
        picks: pd.DataFrame,
        forecast: pd.DataFrame,
    ) -> FusedMoho:
        """The mean of least variance, with errors that are measured at these ``picks`` and forecast cells."""
        depths = [self.combined.moho_depth]
        errors = [self._own_error(forecast)]
        covers = [np.ones_like(self.prior_sigma)]
        notes = {}
        for name, grid in published.items():
            depth, cover = self._on_own_cells(grid)
            error, notes[name] = self.error(grid, picks)
            depths.append(depth)
            covers.append(cover)
            errors.append(error)

        weights = _best_weights(np.sqrt(covers) / errors)
        weighted_errors = weights * errors
        if_alike = weighted_errors.sum(axis=0) ** 2
        if_independent = np.sum(weighted_errors**2, axis=0)
        variance = CORRELATION * if_alike + (1 - CORRELATION) * if_independent
        seen = dict.fromkeys(
            published, "NOT INDEPENDENT: this grid is merged in; see forecast.csv"
        )
        if "crust1" in published:
            seen.setdefault("crust2", "merged with CRUST1.0, which shares its data")
        depth = np.maximum(np.sum(weights * depths, axis=0), self.terrain.shallowest)
        return FusedMoho(
            moho_depth=depth,
            **self.terrain.thicknesses(depth),
            moho_sigma=np.sqrt(variance),
            combined_weight=weights[0],
            errors=notes,
            used=self.combined.used | seen,
        )
