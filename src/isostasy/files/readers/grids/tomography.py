"""A 3-D model of shear velocity, such as those of the IRIS Earth Model Collaboration."""

import warnings
from typing import Any

import numpy as np

from isostasy.body import EARTH
from isostasy.errors import InputError
from isostasy.files.readers.grids import quantities
from isostasy.files.readers.grids.raster import MapStack
from isostasy.files.readers.grids.reading import opened_maps, read_map
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.labels import names, units
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid
from isostasy.numerics.units import KM

# Among several variables, the isotropic shear velocity is taken, or else the only shear velocity that there is.
PREFERRED = (r"d?(ln)?vs", r"d?(ln)?vs[vh]?([\W_].*)?")

# At each depth in km, the mean shear velocity of any region lies between these two, in km/s. Below the crust, the
# density in g/cm³ is under the first and the P velocity over the second.
_DEPTHS = (0, 40, 90, 400, 700, 2900)
_SLOWEST = (1.5, 3.0, 3.8, 4.3, 5.2, 6.5)
_FASTEST = (5.1, 5.2, 5.3, 5.6, 6.8, 7.8)


def read_tomography(
    path: PathLike, top: float, bottom: float, rows: int, **options: Any
) -> list[tuple[float, float, Grid]]:
    """Layers between two depths in m: the top and bottom of each, and its velocity in % above that depth's mean.

    Each level stands for the depths that are nearest to it. Outside a regional model the anomaly is zero.
    ``options`` are ``units`` and those of `read_grid`; ``positive`` is the direction of the axis of depth.
    """
    with opened_maps(path, options, PREFERRED) as maps:
        if complaint := quantities.mistaken(maps.label, "shear velocity"):
            raise InputError(complaint)
        depths = depths_of(maps, options.get("positive"))
        order = np.argsort(depths)
        depths = depths[order]
        bounds = np.clip(
            [depths[0], *(depths[1:] + depths[:-1]) / 2, depths[-1]], top, bottom
        )
        _check_cover(depths, top, bottom)
        used = np.flatnonzero(np.diff(bounds))
        levels = [read_map(maps, order[i], options) for i in used]
        values, is_anomaly = _converted(
            np.stack(levels), levels[0].attrs, options.get("units")
        )

        layers = []
        for i, level in zip(used, values, strict=True):
            level = grids.regrid(
                level, levels[0]["lon"].values, levels[0]["lat"].values, rows
            )
            layers.append(
                (bounds[i], bounds[i + 1], _percent(level, depths[i], is_anomaly))
            )
        return layers


def depths_of(maps: MapStack, positive: str | None = None) -> Array:
    """The depth of each level in m. The mantle lies below sea level, so the values show which way the axis points."""
    words, stated = set(names.words(maps.axis)), units.parse(maps.axis_unit)
    size = (
        stated.size
        if stated and stated.dimension == "length"
        else names.length_in(maps.axis)
    )
    if (
        maps.levels.size < 2
        or not (size or words & names.VERTICAL)
        or not np.isfinite(maps.levels).all()
    ):
        raise InputError("has no variable on the axes of depth, latitude and longitude")
    if maps.axis_unit and not size:
        size = units.metres(maps.axis_unit)
    levels = maps.levels * (
        size or (KM if np.abs(maps.levels).max() < 1.01 * EARTH.radius / KM else 1)
    )
    if (
        words & {"r", "radius"} or levels.min() > EARTH.radius / 2
    ):  # deeper than that is the core
        return EARTH.radius - levels
    direction = "down" if levels.mean() > 0 else "up"
    if positive and positive != direction:
        warnings.warn(
            f"'positive' is {positive}, but the values of '{maps.axis}' count {direction}",
            stacklevel=2,
        )
    return levels if direction == "down" else -levels


def _check_cover(depths: Array, top: float, bottom: float) -> None:
    own = f"its depths, {depths[0] / KM:g} to {depths[-1] / KM:g} km"
    wanted = f"exact.tomography_km, {top / KM:g} to {bottom / KM:g} km"
    if depths[0] >= bottom or depths[-1] <= top:
        raise InputError(f"{own}, do not overlap {wanted}")
    if depths[0] > top + 1 or depths[-1] < bottom - 1:
        warnings.warn(
            f"{own}, cover only part of {wanted}; the rest is left without anomalies",
            stacklevel=2,
        )


def _converted(
    values: Array, stated: dict[Any, Any], given: str | None
) -> tuple[Array, bool]:
    """Velocities in m/s, or anomalies in %, and whether they are anomalies."""
    lower, median, upper = np.nanpercentile(
        values, [60, 75, 90]
    )  # above any gaps that are marked by zero or less
    looks_absolute = median > 2 and upper - lower < median / 10
    if looks_absolute and not (given or stated.get("units")):
        given = "km/s" if median < 100 else "m/s"
    unit = units.parse(given or stated.get("units"))
    is_anomaly = unit.dimension == "share" if unit else not looks_absolute
    if (
        is_anomaly
        and np.nanmin(values) > 2
        and looks_absolute
        and not units.parse(stated.get("units"))
    ):
        raise InputError(
            f"its values all lie near {median:.3g}, as velocities do and anomalies do not; remove 'units'"
        )
    quantity = "shear velocity anomaly" if is_anomaly else "shear velocity"
    return quantities.convert(values, quantity, stated, {"units": given}), is_anomaly


def _percent(values: Grid, depth: float, is_anomaly: bool) -> Grid:
    known = np.isfinite(values)
    if not known.any():
        raise InputError(f"does not cover half of any {180 / len(values):g}° cell")
    mean = np.average(values[known], weights=grids.area_weights(len(values))[known])
    if is_anomaly:
        return np.nan_to_num(values - mean)
    slowest, fastest = (
        np.interp(depth / KM, _DEPTHS, limits) for limits in (_SLOWEST, _FASTEST)
    )
    if not slowest < mean / KM < fastest:
        raise InputError(
            f"values about {mean / KM:.3g} km/s are not the shear velocity at {depth / KM:g} km, which is "
            f"{slowest:.2g} to {fastest:.2g} km/s; they may be P velocities or densities"
        )
    return np.nan_to_num(100 * (values / mean - 1))
