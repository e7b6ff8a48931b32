"""A list of tomographic models, each checked and laid over those before it.

The models have layers at depths of their own, so they are joined depth by depth.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from isostasy.files.comparisons import ComparedEntry
from isostasy.files.readers.grids.layers import Entry, Options, check_entry
from isostasy.files.readers.grids.tomography import read_tomography
from isostasy.files.readers.parsing import streams
from isostasy.numerics import grids, mosaic
from isostasy.numerics.harmonics import Grid
from isostasy.scoring.overlay import Nodes, Underlay

VelocityLayer = tuple[float, float, Grid]
"""The depths of a layer's top and bottom in m, and its anomaly of velocity in %."""

# Global tomography resolves about this degree, however fine its grid is.
_TOMOGRAPHY_DEGREE = 60


def read_tomographies(
    entries: Iterable[Entry], top: float, bottom: float, rows: int
) -> tuple[list[VelocityLayer], list[ComparedEntry]]:
    """Read a list of tomographic models as one, between two depths in m.

    Each later model is laid over the earlier ones at the depths that it has. It is
    checked against them in the mean over those depths. The result is that of
    `read_tomography`, and the comparison of each later model.
    """
    models: list[list[VelocityLayer]] = []
    compared = []
    for path, options in entries:
        model = read_tomography(path, top, bottom, rows, **options)
        if models:
            with streams.naming(path):
                under = _stack(models, rows)
                compared.append(_compare_model(path, model, under, options))
        models.append(model)
    return _stack(models, rows), compared


def _stack(models: list[list[VelocityLayer]], rows: int) -> list[VelocityLayer]:
    """Lay some models over each other, in layers that end wherever any of theirs do."""
    all_layers = [layer for model in models for layer in model]
    depths = {depth for top, bottom, _ in all_layers for depth in (top, bottom)}

    stacked = []
    for upper, lower in pairwise(sorted(depths)):
        anomalies = [
            anomaly for top, bottom, anomaly in all_layers if top <= upper < bottom
        ]
        stacked.append((upper, lower, _overlay_anomalies(anomalies, rows)))
    return stacked


def _overlay_anomalies(anomalies: list[Grid], rows: int) -> Grid:
    """Lay maps of one depth over each other. Each is zero outside its model.

    Without any map, the result is a grid of zeros with that many ``rows``.
    """
    anomalies = [anomaly for anomaly in anomalies if anomaly.any()]
    if not anomalies:
        return np.zeros((rows, 2 * rows))

    base, *later = anomalies
    layered = mosaic.Mosaic(base)
    for anomaly in later:
        levelled = _levelled(anomaly, layered.values)
        layered.add(levelled, np.isfinite(levelled))
    return layered.values


def _levelled(anomaly: Grid, under: Grid) -> Grid:
    """Return a model's anomalies plus the mean under them, with NaN outside the model.

    A regional model counts from its own mean, which the global one has to supply.
    """
    covered = anomaly != 0
    areas = grids.area_weights(len(under))
    mean_under = np.average(under[covered], weights=areas[covered])
    return np.where(covered, anomaly + mean_under, np.nan)


def _compare_model(
    path: str, model: list[VelocityLayer], under: list[VelocityLayer], options: Options
) -> ComparedEntry:
    """Check a later model against those under it, in the mean over its depths."""
    top, _, _ = model[0]
    _, bottom, _ = model[-1]
    anomaly = _mean_between(model, top, bottom)
    anomaly_under = _mean_between(under, top, bottom)

    if anomaly.any():
        anomaly = _levelled(anomaly, anomaly_under)
    else:
        # A model that is zero everywhere replaces nothing, so it need not fit.
        options = {**options, "check": False}

    nodes = Nodes.cut_from(anomaly)
    underlay = Underlay.from_grid(anomaly_under, _TOMOGRAPHY_DEGREE)
    return check_entry(path, nodes, underlay, "shear velocity anomaly", options)


def _mean_between(layers: list[VelocityLayer], top: float, bottom: float) -> Grid:
    """Return the mean anomaly between two depths in m, counting gaps as zero."""
    total = np.zeros_like(layers[0][2])
    for layer_top, layer_bottom, anomaly in layers:
        thickness = min(layer_bottom, bottom) - max(layer_top, top)
        total += max(thickness, 0) * anomaly
    return total / (bottom - top)
