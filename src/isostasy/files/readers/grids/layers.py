"""An input that is a list of files, each laid over those before it."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers.grids.fields import read_field
from isostasy.files.readers.grids.quantities import QUANTITIES
from isostasy.files.readers.grids.tomography import read_tomography
from isostasy.files.readers.parsing import streams
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Grid

Entry = tuple[str, dict[str, Any]]
"""The path of a file and its options."""

FADE_DEG = 0.5
"""An entry reaches its full weight this far inside its edges, or three cells inside them if that is further."""


def read_layers(
    entries: Iterable[Entry],
    quantity: str,
    rows: int,
    *,
    named: Mapping[str, Grid] | None = None,
    adjust: Callable[[Grid, dict[str, Any]], Grid] | None = None,
) -> tuple[Grid, int]:
    """What `read_field` gives for the first entry, with each later one laid over it.

    ``named`` holds the grids that an entry may name in place of a file. ``adjust`` takes the values and the options of
    an entry, and brings them to the datum that all share.
    """
    field, degree = None, rows
    for path, options in entries:
        with streams.naming(path):
            if named and path in named:
                values, resolved = grids.to_rows(named[path], rows), len(named[path])
            else:
                values, resolved = read_field(
                    path, quantity, rows, partial=field is not None, **options
                )
            values = adjust(values, options) if adjust else values
            if field is None:
                field, degree = values, resolved
            else:
                _check_offset(field, values, quantity)
                field = lay_over(field, values)
    assert field is not None, "the schema admits no empty list"
    return field, degree


def lay_over(under: Grid, over: Grid) -> Grid:
    """``over`` where it has values, fading into ``under`` towards its edges and gaps."""
    from scipy.ndimage import distance_transform_edt

    covered = np.isfinite(over)
    if covered.all():
        return over
    cells = max(FADE_DEG * len(over) / 180, 3)
    margin = int(cells) + 1
    around = np.pad(
        covered, ((0, 0), (margin, margin)), mode="wrap"
    )  # so that the date line is no edge
    inside = distance_transform_edt(around)[:, margin:-margin]
    weight = np.sin(np.pi / 2 * np.minimum(inside / cells, 1)) ** 2
    blend = under + weight * (np.nan_to_num(over) - under)
    return np.where(np.isnan(under), over, blend)


def _check_offset(under: Grid, over: Grid, quantity: str) -> None:
    if np.isnan(over).all():
        raise InputError(
            f"does not cover half of any of the {180 / len(over):g}° cells on which {quantity} is held"
        )
    both = np.isfinite(under) & np.isfinite(over)
    if not both.any():
        return
    kind, difference = QUANTITIES[quantity], (over - under)[both]
    offset = np.median(difference)
    scatter = np.median(np.abs(difference - offset))
    smaller, larger = sorted(
        float(np.abs(values[both]).mean()) for values in (under, over)
    )
    is_rescaled = larger > 2.5 * smaller + kind.usual_offset
    if abs(offset) > max(kind.usual_offset, scatter / 2) or is_rescaled:
        warnings.warn(
            f"is offset by {offset:+.4g} {kind.unit} (the median) from the {quantity} under it, whose mean there is "
            f"{under[both].mean():.4g}. That often means another datum or unit",
            stacklevel=2,
        )


def read_tomographies(
    entries: Iterable[Entry], top: float, bottom: float, rows: int
) -> list[tuple[float, float, Grid]]:
    """What `read_tomography` gives for the first entry, with each later one laid over it at the depths that it has.

    A regional model counts from its own mean, so it takes on the mean of the anomalies under it.
    """
    models = [
        read_tomography(path, top, bottom, rows, **options) for path, options in entries
    ]
    layers = []
    for upper, lower in pairwise(
        sorted({depth for model in models for layer in model for depth in layer[:2]})
    ):
        field = np.zeros((rows, 2 * rows))
        for start, end, anomaly in (layer for model in models for layer in model):
            covered = anomaly != 0
            if start <= upper < end and not field.any():
                field = anomaly
            elif start <= upper < end and covered.any():
                mean = np.average(
                    field[covered], weights=grids.area_weights(rows)[covered]
                )
                field = lay_over(field, np.where(covered, anomaly + mean, np.nan))
        layers.append((upper, lower, field))
    return layers
