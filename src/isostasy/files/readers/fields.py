"""A physical field from a grid or a table of coefficients, in known units on the working grid."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.readers import coefficients, recognise, streams, units
from isostasy.files.readers.grids import read_grid
from isostasy.files.readers.streams import PathLike
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array

_DOWNWARD = ("Moho depth", "lithosphere depth")


def read_field(path: PathLike, quantity: str, rows: int, **options: Any) -> tuple[Array, int]:
    """A field of `units.QUANTITIES` on a global grid, NaN where it has no data, and the degree it resolves.

    Only a Moho may be regional. ``options`` are those of `read_grid`,
    and ``units``, ``positive``, a Moho's ``datum`` and, for coefficients, ``normalisation`` and ``max_degree``.
    """
    with streams.naming(path):
        given, positive = options.pop("units", None), options.pop("positive", None)
        datum = options.pop("datum", None)
        normalisation, highest = options.pop("normalisation", None), options.pop("max_degree", None)
        if holds_coefficients(path, options):
            with streams.open_binary(path, options.get("member")) as stream:
                table = coefficients.read_table(stream, highest or rows * 2 // 5, options.get("variable"))
            coefficients.require_degree(table, highest)
            if table.first_degree:
                raise InputError(f"is incomplete: {quantity} needs its degrees 0 and 1")
            stated, axes = table.stated, None
            series = coefficients.normalised(table.coefficients, normalisation or stated.get("normalisation", "4pi"))
            values = harmonics.synthesise(series, rows)
        else:
            grid = read_grid(path, **options)
            stated, values, axes = grid.attrs, grid.values, (grid["lon"].values, grid["lat"].values)
            _require_cover(values, *axes, quantity)
        if quantity == "Moho depth" and not datum and "thick" in (name := stated.get("long_name", "")).lower():
            raise InputError(
                f"calls its values '{name}', and a thickness is not a depth below sea level; set 'datum' to surface, "
                "or to sea_level if they are depths all the same"
            )
        natural = "down" if quantity in _DOWNWARD else "up"
        signed = quantity in ("relief", "shape", *_DOWNWARD)
        sign = -1 if signed and (positive or stated.get("positive", natural)).lower() != natural else 1
        values = values * (sign * units.conversion(stated.get("units"), given, quantity))
        values = units.plausible(values, quantity, blank=axes is not None)
        if axes is None:
            return values, highest or table.file_degree
        smooth = quantity in ("relief", "shape") and axes[1].size < 2 * rows
        return grids.regrid(values, *axes, rows, smooth=smooth), min(axes[1].size, axes[0].size // 2)


def holds_coefficients(path: PathLike, options: Mapping[str, Any]) -> bool:
    """Whether `read_field` takes a file for coefficients rather than for a grid."""
    return not options.get("columns") and recognise.kind(path, options.get("member")) == "coefficients"


def _require_cover(values: Array, lon: Array, lat: Array, quantity: str) -> None:
    if quantity != "Moho depth" and not grids.is_global(lon, lat):
        raise InputError(
            f"is regional (longitude {lon[0]:g} to {lon[-1]:g}, latitude {lat[0]:g} to {lat[-1]:g}), "
            f"but {quantity} must be global"
        )
    if quantity not in units.GAPS_ALLOWED and (gaps := int(np.isnan(values).sum())):
        raise InputError(f"has {gaps} missing values, but {quantity} must be known everywhere")


def surface_and_ice(relief: Array, ice: Array, surface: str | None) -> tuple[Array, Array, str]:
    """The top of land, ice or sea floor, the ice thickness, and what the relief was taken to be.

    Unless ``surface`` says ``bedrock`` or ``ice``, the heights under thick ice decide: its bed lies near sea
    level, and its top near the thickness.
    """
    if grids.mean(relief) > 0 and np.mean(relief > 2500) > 0.3:
        raise InputError("most of this relief is high land; if it holds depths, set 'positive: down'")
    ice = np.maximum(np.nan_to_num(ice), 0)
    thick = ice > 1500
    if surface is None:
        surface = "ice" if thick.any() and relief[thick].mean() > ice[thick].mean() / 2 else "bedrock"
    return (relief + ice if surface == "bedrock" else relief), ice, surface
