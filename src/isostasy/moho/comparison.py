"""Every Moho against every reference, with a note where a model has seen its reference."""

from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

import pandas as pd

from isostasy.field.crust import Crust
from isostasy.moho.results import Moho
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid
from isostasy.scoring import pick_tables, scores

Reference: TypeAlias = Moho | Crust | pd.DataFrame
"""What a Moho is compared with: a grid, a CRUST model or picks."""


def depths(reference: Reference) -> scores.Reference:
    """A stored reference as `scores` takes it."""
    return reference if isinstance(reference, pd.DataFrame) else reference.moho_depth


def table(
    models: Mapping[str, Moho],
    references: Mapping[str, Reference],
    surface: Grid,
    region: Sequence[float] | None,
    same_as_picks: Collection[str],
) -> pd.DataFrame:
    """The statistics of each pair, and of each table of picks apart.

    ``same_as_picks`` names the references that are the run's own picks.
    """
    surface, rows = grids.to_rows(surface, scores.ROWS), []
    for model, moho in models.items():
        for name, reference in references.items():
            # The same picks may go by several names.
            names = ["picks", *same_as_picks] if name in same_as_picks else [name]
            note = next((moho.used[alias] for alias in names if alias in moho.used), "")
            parts = (
                pick_tables.parts(name, reference)
                if isinstance(reference, pd.DataFrame)
                else {}
            )
            for title, part in {name: reference, **parts}.items():
                found = scores.compare(moho.moho_depth, depths(part), surface, region)
                rows += [
                    {"model": model, "reference": title, **row, "note": note}
                    for row in found
                ]
    return pd.DataFrame(rows)
