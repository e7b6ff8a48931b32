"""What the fused Moho and the forecast share."""

from isostasy.pipeline.job import Artifacts, Settings
from isostasy.seismic.fused import Published


def published(inputs: Artifacts, settings: Settings) -> dict[str, Published]:
    """The grids that are merged in."""
    return {
        name: Published(inputs.fused_grids[name].moho_depth, about.sigma_km, about.year, about.smoothing_deg)
        for name, about in settings.fused.items()
    }
