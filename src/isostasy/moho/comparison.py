"""The comparison of every computed Moho with every *reference*, a seismic Moho.

A Moho that was made with the data of a reference is not independently tested by that
reference, so the table notes each such pair. It also counts the cells in which a Moho
is impossible, because it lies above the sea floor or the ground.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from isostasy.field.crust import Crust
from isostasy.moho.results import Moho
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.numerics.units import KM
from isostasy.scoring import pick_tables, scores

Reference: TypeAlias = Moho | Crust | pd.DataFrame
"""A seismic Moho to compare with: a grid, a CRUST model or a table of picks.

A *pick* is a Moho depth at one point, in the columns ``lon``, ``lat`` and ``depth_km``.
"""


def depths(reference: Reference) -> scores.Reference:
    """Return the grid of a reference's depths, in km, or its table if it is picks."""
    if isinstance(reference, pd.DataFrame):
        return reference
    return reference.moho_depth


def height_above_surface(
    moho_depth: Grid, surface: Grid, region: Sequence[float] | None = None
) -> Grid:
    """Return how far a Moho lies above the sea floor or the ground, in km.

    ``moho_depth`` is in km below sea level, and ``surface`` in m above it. On another
    body both count from its mean sphere. The grids may have any number of rows, and
    are averaged over the 1° cells of the result. That is zero wherever the Moho lies
    below the surface, has no value, or is outside the ``region``.
    """
    moho_height = -grids.to_rows(moho_depth, scores.ROWS)
    surface_height = grids.to_rows(surface, scores.ROWS) / KM

    # Unlike `np.maximum`, `np.fmax` turns a gap into zero.
    height = np.fmax(moho_height - surface_height, 0)
    if region is not None:
        lon, lat = grids.centres(scores.ROWS)
        height[~grids.inside(lon, lat, region)] = 0
    return height


def cells_above_surface(
    moho_depth: Grid, surface: Grid, region: Sequence[float] | None = None
) -> int:
    """Count the 1° cells in which a Moho lies above the sea floor or the ground.

    ``moho_depth`` is in km and ``surface`` in m, as for `height_above_surface`.
    """
    return int(np.count_nonzero(height_above_surface(moho_depth, surface, region)))


def table(
    models: Mapping[str, Moho],
    references: Mapping[str, Reference],
    surface: Grid,
    region: Sequence[float] | None,
    same_as_picks: Collection[str],
) -> pd.DataFrame:
    """Tabulate the misfit of each model to each reference.

    Each pair has the rows of `scores.compare`, with statistics of model minus reference
    in km. They cover the globe or region, its continents and its oceans, each with the
    cells weighted equally and by area. The columns ``model`` and ``reference`` name the
    pair. ``note`` says how the model depends on that reference, and is empty if it does
    not. ``cells_above_surface`` counts the 1° cells of the row's area in which the
    model lies above the sea floor or the ground, whether or not the reference has data
    there.

    Parameters
    ----------
    models, references
        The computed and the seismic Mohos, keyed by their names in the table.
    surface
        The height of land and sea floor, in m, which tells continents from oceans.
    region
        The box to compare in, as [west, east, south, north] in degrees, or None.
    same_as_picks
        The names of the references whose data are among the picks to which some models
        are fitted, ``inputs.picks`` in the config. A model that was made with those
        picks, or with one of these references, counts as depending on all of them.
    """
    # Regrid the surface to 1° cells once, or `scores.compare` would for every pair.
    surface = grids.to_rows(surface, scores.ROWS)

    rows = []
    for model_name, moho in models.items():
        cells_above = _cells_above_surface_by_area(moho.moho_depth, surface, region)
        for reference_name, reference in references.items():
            note = _dependence_note(moho, reference_name, same_as_picks)

            # Picks that were joined from several tables are scored as a whole, and also
            # table by table, as "<reference>:<table>". All get the note of the whole.
            subsets = {reference_name: depths(reference)}
            if isinstance(reference, pd.DataFrame):
                subsets |= pick_tables.split_by_table(reference_name, reference)

            for subset_name, subset in subsets.items():
                labels = {"model": model_name, "reference": subset_name}
                for misfit in scores.compare(moho.moho_depth, subset, surface, region):
                    remarks = {
                        "note": note,
                        "cells_above_surface": cells_above[misfit["region"]],
                    }
                    rows.append(labels | misfit | remarks)
    return pd.DataFrame(rows)


def _cells_above_surface_by_area(
    moho_depth: Grid, surface: Grid, region: Sequence[float] | None
) -> dict[str, int]:
    """Return `cells_above_surface` for each area that `scores.compare` names."""
    is_above = height_above_surface(moho_depth, surface, region) > 0
    is_continent = scores.is_continent(surface)
    whole_area = "region" if region else "global"
    return {
        whole_area: int(np.sum(is_above)),
        "continents": int(np.sum(is_above & is_continent)),
        "oceans": int(np.sum(is_above & ~is_continent)),
    }


def _dependence_note(
    moho: Moho, reference_name: str, same_as_picks: Collection[str]
) -> str:
    """Return the note on how a Moho depends on a reference, or "" if it does not.

    ``moho.used`` maps the name of a reference to its note. The note on the config's
    ``inputs.picks`` has the key ``"picks"``. The references in ``same_as_picks`` hold
    data of those picks, so they all share one note: that on the picks if there is one,
    or else the first that any of them has.
    """
    if reference_name in same_as_picks:
        aliases = ["picks", *same_as_picks]
    else:
        aliases = [reference_name]

    for alias in aliases:
        if alias in moho.used:
            return moho.used[alias]
    return ""
