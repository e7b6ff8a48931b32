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
    """What is known everywhere, on the grid of the Moho without picks."""
    rows = len(inputs.exact.moho_depth)
    return Terrain.from_model(
        exact.model(inputs, settings),
        inputs.relief,
        own_sediments(inputs) or inputs.crust1,
        rows,
    )


def published(inputs: Artifacts, settings: Settings) -> dict[str, PublishedGrid]:
    """The grids that the fused Moho merges in."""
    return {
        name: PublishedGrid(
            inputs.fused_grids[name].moho_depth,
            about.sigma_km,
            about.year,
            about.smoothing_deg,
        )
        for name, about in settings.fused.items()
    }
