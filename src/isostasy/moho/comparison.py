"""Every Moho against every reference, with a note where a model has seen its reference."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from isostasy.moho.results import Moho
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.scoring import scores


def depths(reference: Moho | pd.DataFrame) -> scores.Reference:
    """A stored reference as `scores` takes it."""
    return reference.moho_depth if isinstance(reference, Moho) else reference


def table(
    models: Mapping[str, Moho],
    references: Mapping[str, Moho | pd.DataFrame],
    surface: Grid,
    region: Sequence[float] | None,
    same_as_picks: Collection[str],
) -> pd.DataFrame:
    """The statistics of each pair. ``same_as_picks`` names the references that are the run's own picks."""
    surface, rows = grids.to_rows(surface, scores.ROWS), []
    for model, moho in models.items():
        for name, reference in references.items():
            # The same picks may go by several names.
            names = ["picks", *same_as_picks] if name in same_as_picks else [name]
            note = next((moho.used[alias] for alias in names if alias in moho.used), "")
            found = scores.compare(moho.moho_depth, depths(reference), surface, region)
            rows += [{"model": model, "reference": name, **row, "note": note} for row in found]
    return pd.DataFrame(rows)
