"""Pack a run's grids and picks into the page. explorer.js reads them, and does the rest."""

from __future__ import annotations

import base64
import gzip
import json
from collections.abc import Iterator
from functools import cache
from importlib import resources
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from contourpy import contour_generator
from matplotlib.colors import to_hex

from isostasy.compensation.elastic_thickness import ElasticThickness
from isostasy.moho.results import EarthMoho, PlanetMoho
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid, Mesh
from isostasy.numerics.units import KM
from isostasy.plots import style
from isostasy.reporting.headings import MODELS
from isostasy.scoring import pick_tables

if TYPE_CHECKING:
    from isostasy.pipeline.artifacts import Artifacts
    from isostasy.pipeline.settings import Settings

MAX_BYTES = 9_500_000
# Rows of the grids of the crust, and of all other grids. The first pair that keeps the page within its size is taken.
_ROWS = ((720, 720), (720, 180), (360, 360), (360, 180), (180, 180), (90, 90), (45, 45))
_CRUST_GROUPS = ("Models", "Crust")
_STEPS = {"km": 0.01, "mGal": 0.1}
_GAP = -32768
_MOST_PICKS = 100_000
_ANOMALIES = {
    "bouguer": "Bouguer disturbance",
    "airy": "isostatic disturbance, Airy",
    "pratt": "isostatic disturbance, Pratt",
    "flexure": "isostatic disturbance, elastic shell",
}


class _Layer(NamedTuple):
    key: str
    group: str
    label: str
    unit: str
    values: Grid
    note: str = ""


def _layers(inputs: Artifacts, earth: bool) -> Iterator[_Layer]:
    for name, moho in reversed(inputs.mohos.items()):
        seen = " ".join(
            f"{MODELS.get(other, other)}: {how}." for other, how in moho.used.items()
        )
        note = seen and f"What this model has seen: {seen}"
        if not earth:
            note = (
                f"Its mean depth, {grids.mean(moho.moho_depth):.1f} km, follows from "
                "its settings and not from gravity."
            )
        if isinstance(moho, PlanetMoho):
            yield _Layer(
                "crust:thickness",
                "Crust",
                "thickness of the crust",
                "km",
                moho.crustal_thickness,
            )
        yield _Layer(name, "Models", name, "km", moho.moho_depth, note)
        if hasattr(moho, "moho_sigma"):
            yield _Layer(
                f"sigma:{name}", "Sigma", f"sigma of {name}", "km", moho.moho_sigma
            )
    name, best = list(inputs.mohos.items())[-1]
    if isinstance(best, EarthMoho):
        yield _Layer(
            "crust:thickness",
            "Crust",
            f"thickness of the crust in {name}",
            "km",
            best.crustal_thickness,
        )
        label = f"thickness of the crystalline crust in {name}"
        yield _Layer(
            "crust:crystalline", "Crust", label, "km", best.crystalline_thickness
        )
    for name, spread in inputs.spreads.items():
        if spread.members:
            yield _Layer(
                f"spread:{name}",
                "Sigma",
                f"spread of the sweep {name}",
                "km",
                spread.thickness_spread,
            )
    for name, reference in inputs.references.items():
        if not isinstance(reference, pd.DataFrame):
            yield _Layer(
                f"reference:{name}",
                "References",
                MODELS.get(name, name),
                "km",
                reference.moho_depth,
            )
    maps, relief = inputs.corrections, inputs.relief
    yield _Layer(
        "gravity:observed", "Gravity", "observed disturbance", "mGal", maps.disturbance
    )
    stripped, steps = (
        maps.disturbance,
        ("topography", "bathymetry", "ice", "sediments")[: 4 if earth else 1],
    )
    for name in steps:
        stripped = stripped + getattr(maps, name)
        key, label = (
            ("refined", "refined disturbance")
            if name == steps[-1]
            else (name, f"after the {name} correction")
        )
        yield _Layer(f"gravity:{key}", "Gravity", label, "mGal", stripped)
        yield _Layer(
            f"correction:{name}",
            "Corrections",
            f"{name} correction",
            "mGal",
            getattr(maps, name),
        )
    for name, label in _ANOMALIES.items():
        yield _Layer(
            f"isostatic:{name}",
            "Isostatic anomalies",
            label,
            "mGal",
            getattr(inputs.isostatic, name),
        )
    if earth:
        yield from _plate_layers(inputs.elastic_thickness)
    rows = max(len(maps.disturbance), 360)
    yield _Layer(
        "crust:relief",
        "Crust",
        "height of the surface",
        "km",
        grids.to_rows(relief.surface, rows) / KM,
    )
    if earth:
        yield _Layer(
            "crust:ice",
            "Crust",
            "ice thickness",
            "km",
            grids.to_rows(relief.ice_thickness, rows) / KM,
        )
        label, source = (
            ("sediments", inputs.sediments)
            if inputs.sediments
            else ("sediments of CRUST1.0", inputs.crust1)
        )
        yield _Layer(
            "crust:sediments", "Crust", label, "km", source.sediment_thickness / KM
        )


def _plate_layers(plate: ElasticThickness) -> Iterator[_Layer]:
    group, reliable = (
        "Elastic thickness",
        np.where(plate.reliable > 0, plate.elastic_thickness, np.nan),
    )
    note = f"Young's modulus is {plate.young_modulus_gpa:g} GPa."
    gaps = " It is blank where the plate is too thin or too thick, the relief too flat, or the bounds too wide."
    yield _Layer(
        "flexure:reliable",
        group,
        "elastic thickness, where reliable",
        "km",
        reliable,
        note + gaps,
    )
    doubt = note + " This includes the places where it is not reliable."
    yield _Layer(
        "flexure:elastic_thickness",
        group,
        "elastic thickness",
        "km",
        plate.elastic_thickness,
        doubt,
    )
    yield _Layer(
        "flexure:lower",
        group,
        "lower bound of the elastic thickness",
        "km",
        plate.lower,
        doubt,
    )
    yield _Layer(
        "flexure:upper",
        group,
        "upper bound of the elastic thickness",
        "km",
        plate.upper,
        doubt,
    )


def _packed(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, 6, mtime=0)).decode()


def _encoded(layer: _Layer, rows: int) -> dict[str, Any]:
    """Whole multiples of a step, each as its difference from the one before, which compresses well."""
    values = grids.to_rows(layer.values, rows)
    finest = _STEPS[layer.unit]
    largest = np.abs(np.nan_to_num(values)).max()
    overflow = max(largest / finest / np.iinfo(np.int16).max, 1)
    step = finest * 10 ** np.ceil(
        np.log10(overflow)
    )  # coarser by powers of ten, until the counts fit in 16 bits
    counts = np.nan_to_num(np.round(values / step), nan=_GAP).astype("<i2").ravel()
    changes = np.diff(counts, prepend=np.int16(0))
    return layer._asdict() | {
        "rows": len(values),
        "step": step,
        "values": _packed(changes.tobytes()),
    }


def _coast(surface: Grid) -> list[list[float | None]]:
    mesh = Mesh.cells(450)
    lines: Any = contour_generator(
        mesh.longitudes, mesh.latitudes, grids.to_rows(surface, 450)
    ).lines(0)
    kept = [line.round(2) for line in lines if len(line) > 10]
    return [
        [value for line in kept for value in (*line[:, axis].tolist(), None)]
        for axis in (0, 1)
    ]


def _picks(inputs: Artifacts) -> list[list[Any]]:
    """Longitude, latitude, depth, sigma and the name of the table; evenly thinned if there are very many."""
    tables: dict[str, pd.DataFrame] = {}
    for name, reference in inputs.references.items():
        if isinstance(reference, pd.DataFrame):
            tables |= pick_tables.split_by_table(name, reference) or {name: reference}
    every = 1 + sum(map(len, tables.values())) // (_MOST_PICKS + 1)
    columns = ["lon", "lat", "depth_km", "sigma_km"]
    return [
        [*row, name]
        for name, table in tables.items()
        for row in table[columns][::every].fillna(0).round(3).values.tolist()
    ]


def render(inputs: Artifacts, settings: Settings) -> str:
    """The page. All that comes from the run is packed, so no text of a user's is ever read as HTML."""
    scales = {
        "sequential": style.SEQUENTIAL,
        "diverging": style.DIVERGING,
        "spread": style.SPREAD,
    }
    shared: dict[str, Any] = {
        "run": settings.run,
        "region": settings.region,
        "radius": settings.body.radius / KM,
        "datum": "sea level"
        if settings.is_earth
        else f"the mean sphere of {settings.body.name}",
        "coast": _coast(inputs.relief.surface) if settings.is_earth else [[], []],
        "picks": _picks(inputs),
        "colours": style.COLOURS,
        "scales": {
            name: [[i / 32, to_hex(scale(i / 32))] for i in range(33)]
            for name, scale in scales.items()
        },
    }
    own, layers = resources.files("isostasy"), list(_layers(inputs, settings.is_earth))
    library = _packed(
        resources.files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    )
    frame = (
        own.joinpath("reporting/explorer/explorer.html")
        .read_text("utf-8")
        .replace(
            "{script}",
            own.joinpath("reporting/explorer/explorer.js").read_text("utf-8"),
        )
    )

    @cache
    def encoded(index: int, rows: int) -> dict[str, Any]:
        return _encoded(layers[index], rows)

    for crust_rows, other_rows in _ROWS:
        fields = [
            encoded(
                index,
                min(
                    crust_rows if layer.group in _CRUST_GROUPS else other_rows,
                    len(layer.values),
                ),
            )
            for index, layer in enumerate(layers)
        ]
        data = json.dumps(shared | {"layers": fields}, separators=(",", ":"))
        page = frame.replace("{data}", _packed(data.encode())).replace(
            "{library}", library
        )
        if len(page) < MAX_BYTES:
            break
    return page
