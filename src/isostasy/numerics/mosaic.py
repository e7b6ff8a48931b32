"""Regional grids joined to each other, and laid over a global one.

All grids here are global, with NaN where they have no value. A regional grid *fades*
into what lies under it, so that its edge makes no step. Tiles that abut have no edge
where they meet, so they are joined into a *mosaic* first, and only that is faded.
"""

import numpy as np

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid

# A grid reaches its full weight this far inside its edges, in degrees, or this many
# cells inside them if that is further.
_FADE_DEG = 0.5
_FADE_CELLS = 3


def _fade_weight(covered: Grid) -> Grid:
    """Return a weight that rises from 0 outside an area to 1 well inside it."""
    from scipy.ndimage import distance_transform_edt

    if covered.all():
        return np.ones(covered.shape)

    # Repeat some columns on either side, so that the date line is no edge.
    fade_cells = max(_FADE_DEG * len(covered) / 180, _FADE_CELLS)
    margin = int(fade_cells) + 1
    wrapped = np.pad(covered, ((0, 0), (margin, margin)), mode="wrap")

    cells_inside = distance_transform_edt(wrapped)[:, margin:-margin]
    share_of_fade = np.minimum(cells_inside / fade_cells, 1)
    return np.asarray(np.sin(np.pi / 2 * share_of_fade) ** 2)


def _lay_over(under: Grid, over: Grid) -> Grid:
    """Return ``over`` where it has values, fading into ``under`` at its edges."""
    covered = np.isfinite(over)
    if covered.all():
        return over
    blend = under + _fade_weight(covered) * (np.nan_to_num(over) - under)
    return np.where(np.isnan(under), over, blend)


class Mosaic:
    """Regional grids over a global ``base``, each of them over those added before.

    A seam may run through a cell, which each tile then covers in part. So the mosaic
    keeps the share of each cell that it covers, beside the mean over that share.

    Attributes
    ----------
    values
        The base with all the tiles so far laid over it.
    """

    def __init__(self, base: Grid) -> None:
        self.values = base
        self._base = base
        self._means = np.zeros(base.shape)
        self._coverage = np.zeros(base.shape)

    def add(self, means: Grid, coverage: Grid) -> None:
        """Add a tile, given as `grids.regrid_partly` returns it."""
        self._join(means, coverage)

        # The whole mosaic is faded anew, since the tile may have closed an edge of it.
        covered = grids.is_covered(self._coverage)
        joined = np.where(covered, self._means, np.nan)
        self.values = _lay_over(self._base, joined)

    def _join(self, means: Grid, coverage: Grid) -> None:
        """Merge a tile into the means and the coverage of the earlier ones."""
        touched = np.isfinite(means)
        old_means = self._means[touched]
        old_coverage = self._coverage[touched]

        # The tile fills the part of a cell that is still free. With the rest of its
        # share it overlaps the older tiles, and there it fades in from its edge.
        filled = np.minimum(coverage[touched], 1 - old_coverage)
        overlap = coverage[touched] - filled
        new_coverage = old_coverage + filled
        taken = filled
        if old_coverage.any():
            fade = _fade_weight(touched & grids.is_covered(coverage))[touched]
            taken = filled + fade * overlap

        weight = taken / new_coverage
        self._means[touched] = old_means + weight * (means[touched] - old_means)
        self._coverage[touched] = new_coverage
