"""The combined Moho merged with published Moho grids, each weighted by its error. Depths are in km."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from isostasy.moho.results import CombinedMoho, FusedMoho
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Grid, Mesh
from isostasy.numerics.units import KM
from isostasy.scoring import decluster
from isostasy.seismic.setting import Setting

CORRELATION = 0.5
"""Between the errors of any two models, which miss the same fine structure. It sets the sigma, not the weights."""

_AT_SEA = 0.5**0.5  # a grid's error there, over that on land: it sums up marine surveys, which the picks do not
_REACH = 200.0  # km from the picks, beyond which the combined Moho is trusted no more than its prior
_PRIOR_CELLS = 30  # the weight, in cells of picks, of the prior that a grid is as good as the prior Moho


class Published(NamedTuple):
    """A grid of 1° or coarser cells with NaN where it has no value; its error, or else the last year it has seen."""

    depth: Grid
    sigma: float | None = None
    year: int | None = None


@dataclass(frozen=True, eq=False)
class Fusion:
    """The combined Moho, the whole error of the prior behind it, and the picks that it is conditioned on."""

    combined: CombinedMoho
    prior_sigma: Grid
    setting: Setting
    picks: pd.DataFrame

    @property
    def _usual_error(self) -> Grid:
        """Where a published grid errs most is taken to be where the prior does."""
        return self.prior_sigma * (_AT_SEA + (1 - _AT_SEA) * self.setting.land_share)

    @property
    def _own_error(self) -> Grid:
        """The Gaussian processes' sigma rests on an assumption wherever they have no picks, as at sea."""
        tree = KDTree(grids.unit_vectors(self.picks["lon"], self.picks["lat"]))
        distance = tree.query(grids.unit_vectors(*grids.centres(len(self.prior_sigma))))[0] * self.setting.body.radius
        return np.maximum(self.combined.moho_sigma, self.prior_sigma * -np.expm1(-distance / KM / _REACH))

    def error(self, grid: Published, picks: pd.DataFrame) -> tuple[Grid, str]:
        """A grid's error and how it was set. Of the ``picks``, only those later than the grid's year are used."""
        if grid.sigma is not None:
            return np.full(self.prior_sigma.shape, grid.sigma), f"given: {grid.sigma:g} km"
        later = picks[picks["year"] > grid.year] if grid.year is not None and "year" in picks else picks.iloc[:0]
        cells = decluster.cell_medians(later)
        depth, usual, shared, single = (
            grids.sample(values, cells["lon"], cells["lat"])
            for values in (grid.depth, self._usual_error, self.combined.cell_noise, self.combined.pick_noise)
        )
        noise = shared**2 + single**2 / cells["count"] + cells["sigma_km"] ** 2
        excess = ((depth - cells["depth_km"]) ** 2 - noise).to_numpy()[np.isfinite(depth)]
        if not excess.size:
            return self._usual_error, "assumed: that of exact; there are no picks that the grid cannot have seen"
        measured = max(excess.sum() / np.sum(usual[np.isfinite(depth)] ** 2), 0.1)
        ratio = np.sqrt((excess.size * measured + _PRIOR_CELLS) / (excess.size + _PRIOR_CELLS))
        return (
            ratio * self._usual_error,
            f"fitted: {ratio:.2f} times that of exact, at {excess.size} cells of picks after {grid.year}",
        )

    def merge(self, published: Mapping[str, Published], picks: pd.DataFrame) -> FusedMoho:
        """The mean weighted by the inverse variances. The grids' errors may be fitted to these ``picks``."""
        mesh, notes = Mesh.cells(len(self.prior_sigma)), {}
        depths, errors, covers = [self.combined.moho_depth], [self._own_error], [np.ones_like(self.prior_sigma)]
        for name, grid in published.items():
            known = np.isfinite(grid.depth)
            cover = grids.on_mesh(1.0 * known, mesh)
            depths.append(grids.on_mesh(np.nan_to_num(grid.depth), mesh) / np.maximum(cover, 1e-9))
            # A regional grid fades in over its outer cells, so that its edge leaves no step.
            covers.append(cover * grids.on_mesh(np.clip(2 * harmonics.smooth(1.0 * known, 1) - 1, 0, 1), mesh))
            error, notes[name] = self.error(grid, picks)
            errors.append(error)
        weights = np.array(covers) / np.square(errors)
        weights /= weights.sum(axis=0)
        parts = weights * errors
        variance = CORRELATION * parts.sum(axis=0) ** 2 + (1 - CORRELATION) * np.sum(parts**2, axis=0)
        seen = dict.fromkeys(published, "NOT INDEPENDENT: this grid is merged in; see forecast.csv")
        if "crust1" in published:
            seen.setdefault("crust2", "merged with CRUST1.0, which shares its data")
        return FusedMoho(
            moho_depth=np.maximum(np.sum(weights * depths, axis=0), self.setting.shallowest),
            moho_sigma=np.sqrt(variance),
            combined_weight=weights[0],
            errors=notes,
            used=self.combined.used | seen,
        )
