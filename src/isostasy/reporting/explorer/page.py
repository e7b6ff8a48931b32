"""Pack a run's grids and picks into one web page, with the scripts that draw them."""

from __future__ import annotations

import base64
import gzip
import json
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from contourpy import contour_generator
from matplotlib.colors import Colormap, to_hex

from isostasy.moho.comparison import Reference
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid, Mesh
from isostasy.numerics.units import KM
from isostasy.plots import style
from isostasy.reporting.explorer import layers
from isostasy.scoring import pick_tables

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings

MAX_BYTES = 9_500_000
"""The largest size of the page. It can then still be sent by mail."""

# The scripts of this folder. They are joined, in this order, into one module.
_SCRIPTS = (
    "data",
    "sphere",
    "state",
    "readout",
    "colours",
    "map",
    "section",
    "controls",
)

# Each pair gives the most rows for the grids of `_CRUST_GROUPS`, and for all other
# grids. The first pair that keeps the page within its size is taken.
_ROWS = ((720, 720), (720, 180), (360, 360), (360, 180), (180, 180), (90, 90), (45, 45))
_CRUST_GROUPS = ("Models", "Crust")

# Values are rounded to these steps, by unit, which are far below their errors.
_FINEST_STEPS = {"km": 0.01, "mGal": 0.1}

# The lowest 16-bit integer stands for NaN, here and in data.js.
_GAP = -32768

# More picks than these would take too much of the page's size.
_MOST_PICKS = 100_000

# Coasts are traced on cells of 0.4°, without the islands that have only a few points.
_COAST_ROWS = 450
_MOST_POINTS_OF_AN_ISLET = 10

# Plotly interpolates a colour scale. With this many intervals it follows ours closely.
_COLOUR_INTERVALS = 32


def render(inputs: Artifacts, settings: Settings) -> str:
    """Return the HTML of the explorer.

    All that comes from the run is packed, so no text of a user's is ever read as HTML.
    """
    description = _describe_run(inputs, settings)
    run_layers = list(layers.of_run(inputs, is_earth=settings.is_earth))

    folder = resources.files("isostasy.reporting.explorer")
    template = folder.joinpath("explorer.html").read_text("utf-8")
    scripts = [folder.joinpath(f"{name}.js").read_text("utf-8") for name in _SCRIPTS]
    plotly = resources.files("plotly").joinpath("package_data/plotly.min.js")
    template = template.replace("{library}", _pack(plotly.read_bytes()))

    # Most layers keep their size from one attempt to the next, and are encoded once.
    @cache
    def encode(index: int, rows: int) -> dict[str, Any]:
        return _encode(run_layers[index], rows)

    # Coarsen the grids until the page is small enough.
    for crust_rows, other_rows in _ROWS:
        encoded = []
        for index, layer in enumerate(run_layers):
            most_rows = crust_rows if layer.group in _CRUST_GROUPS else other_rows
            encoded.append(encode(index, min(most_rows, len(layer.values))))

        data = json.dumps(description | {"layers": encoded}, separators=(",", ":"))
        page = template.replace("{data}", _pack(data.encode()))
        page = page.replace("{script}", "\n".join(scripts))
        if len(page) < MAX_BYTES:
            break
    return page


def _describe_run(inputs: Artifacts, settings: Settings) -> dict[str, Any]:
    """Return all that the scripts need but the layers. data.js lists the keys."""
    if settings.is_earth:
        datum = "sea level"
        coast = _trace_coast(inputs.relief.surface)
    else:
        datum = f"the mean sphere of {settings.body.name}"
        coast = [[], []]

    return {
        "run": settings.run,
        "region": settings.region,
        "radius": settings.body.radius / KM,
        "datum": datum,
        "coast": coast,
        "picks": _list_picks(inputs.references),
        "colours": style.COLOURS,
        "scales": {
            "sequential": _colour_scale(style.SEQUENTIAL),
            "diverging": _colour_scale(style.DIVERGING),
            "spread": _colour_scale(style.SPREAD),
        },
    }


def _pack(content: bytes) -> str:
    """Compress bytes into text, without a date, so that the same run gives one page."""
    compressed = gzip.compress(content, compresslevel=6, mtime=0)
    return base64.b64encode(compressed).decode()


def _encode(layer: layers.Layer, rows: int) -> dict[str, Any]:
    """Return the fields of a layer, with its values resampled to ``rows`` and packed.

    Each value becomes a 16-bit count of a ``step``. The counts are stored as the change
    from each to the next, which compresses well. A change may overflow, since the sum
    in data.js then overflows back.
    """
    values = grids.to_rows(layer.values, rows)

    # Make the step coarser by powers of ten, until the counts fit in 16 bits.
    finest_step = _FINEST_STEPS[layer.unit]
    largest_count = np.abs(np.nan_to_num(values)).max() / finest_step
    excess = max(largest_count / np.iinfo(np.int16).max, 1)
    step = finest_step * 10 ** np.ceil(np.log10(excess))

    counts = np.nan_to_num(np.round(values / step), nan=_GAP).astype("<i2")
    changes = np.diff(counts.ravel(), prepend=np.int16(0))
    packed = {"rows": len(values), "step": step, "values": _pack(changes.tobytes())}
    return layer._asdict() | packed


def _trace_coast(surface: Grid) -> list[list[float | None]]:
    """Return the longitudes and the latitudes of the coasts, with None after each."""
    mesh = Mesh.cells(_COAST_ROWS)
    heights = grids.to_rows(surface, _COAST_ROWS)
    lines: Any = contour_generator(mesh.longitudes, mesh.latitudes, heights).lines(0)

    longitudes: list[float | None] = []
    latitudes: list[float | None] = []
    for line in lines:
        if len(line) > _MOST_POINTS_OF_AN_ISLET:
            lon, lat = line.round(2).T
            longitudes += [*lon.tolist(), None]
            latitudes += [*lat.tolist(), None]
    return [longitudes, latitudes]


def _list_picks(references: Mapping[str, Reference]) -> list[list[Any]]:
    """Return each pick's longitude, latitude, depth, sigma and the name of its table.

    Depths and sigmas are in km, and an unknown sigma is 0. If there are very many
    picks, every table is thinned evenly.
    """
    # One reference may have been read from several tables, each with its own symbol.
    tables: dict[str, pd.DataFrame] = {}
    for name, reference in references.items():
        if isinstance(reference, pd.DataFrame):
            tables |= pick_tables.split_by_table(name, reference) or {name: reference}

    count = sum(len(table) for table in tables.values())
    stride = 1 + count // (_MOST_PICKS + 1)

    picks = []
    for name, table in tables.items():
        kept = table[["lon", "lat", "depth_km", "sigma_km"]].iloc[::stride]
        rows = kept.fillna(0).round(3).to_numpy().tolist()
        picks += [[*row, name] for row in rows]
    return picks


def _colour_scale(colours: Colormap) -> list[tuple[float, str]]:
    """Return a colour map for Plotly: pairs of a place from 0 to 1 and its colour."""
    places = np.linspace(0, 1, _COLOUR_INTERVALS + 1).tolist()
    return [(place, to_hex(colours(place))) for place in places]
