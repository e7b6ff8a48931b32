"""What the models with picks share, from a job's artifacts and settings."""

from __future__ import annotations

from typing import TYPE_CHECKING

from isostasy.pipeline.models import exact
from isostasy.pipeline.models.stripping import own_sediments
from isostasy.seismic.fused import PublishedGrid
from isostasy.seismic.terrain import Terrain

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings


def terrain(inputs: Artifacts, settings: Settings) -> Terrain:
    """Return the fields that are known everywhere, on the grid of ``exact``."""
    model = exact.model(inputs, settings)
    sediments = own_sediments(inputs) or inputs.crust1
    rows = len(inputs.exact.moho_depth)
    return Terrain.from_model(model, inputs.relief, sediments, rows)


def published(inputs: Artifacts, settings: Settings) -> dict[str, PublishedGrid]:
    """Return the published grids that the fused Moho merges in, by their names."""
    return {
        name: PublishedGrid(
            inputs.fused_grids[name].moho_depth,
            options.sigma_km,
            options.year,
            options.smoothing_deg,
        )
        for name, options in settings.fused.items()
    }
