"""What ``isostasy export`` draws on top of a map: picks, contours and a section."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.patheffects import withStroke

from isostasy.errors import InputError
from isostasy.labels import units
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array
from isostasy.numerics.units import KM
from isostasy.plots.single import GridMap

# The long name of a map of the Moho's depth starts with one of these.
_NAMES_OF_MOHO_DEPTH = ("depth of the moho", "mean depth of the moho", "moho depth")

# More contours than this would hide the map, and take minutes to label.
_MOST_CONTOURS = 100

# The dots of picks share this area, in square points, so that many do not hide the map.
# Each still has an area within these limits.
_AREA_OF_ALL_DOTS = 6000
_DOT_AREAS = (4, 28)

# The shares of red, green and blue in how bright a colour looks (ITU-R BT.601).
_BRIGHTNESS_WEIGHTS = (0.299, 0.587, 0.114)

# A white rim keeps a black line or letter visible on any colour.
_WHITE_RIM = [withStroke(linewidth=3, foreground="white")]


def draw_picks(grid_map: GridMap, image: Any, picks: pd.DataFrame) -> list[Any]:
    """Draw picks as dots, and return the dots if they share the image's colour scale.

    They do so on a map of the Moho's depth, and are white on any other. ``picks`` has
    ``lon`` and ``lat`` in degrees, and ``depth_km``.
    """
    picks = picks[grids.inside(picks["lon"], picks["lat"], grid_map.atlas.region)]
    if picks.empty:
        warnings.warn("none of the picks lies on the map", stacklevel=2)
        return []

    area = dot_area(len(picks))
    dots = image.axes.scatter(
        picks["lon"],
        picks["lat"],
        s=area,
        facecolors="white",
        edgecolors="0.1",
        linewidths=np.sqrt(area) / 10,
        zorder=5,  # above the line of a section
        transform=image.axes.transLonLat,
    )

    metres_per_unit = _unit_of_moho_depth(grid_map)
    if metres_per_unit is None:
        return []
    depths = picks["depth_km"].to_numpy() * KM / metres_per_unit
    dots.set(array=depths, cmap=image.cmap, norm=image.norm)
    return [dots]


def dot_area(count: int) -> float:
    """Return the area, in square points, of each of so many dots on one map."""
    return float(np.clip(_AREA_OF_ALL_DOTS / count, *_DOT_AREAS))


def _unit_of_moho_depth(grid_map: GridMap) -> float | None:
    """Return the size in m of a map's unit if it shows the Moho's depth, else None."""
    grid = grid_map.grid
    description = str(grid.attrs.get("long_name", "")).lower()
    if grid.name != "moho_depth" and not description.startswith(_NAMES_OF_MOHO_DEPTH):
        return None

    unit = units.parse(grid.attrs.get("units"))
    if unit is None or unit.dimension != "length":
        return None
    return unit.size


def draw_contours(grid_map: GridMap, image: Any, interval: float | None) -> None:
    """Draw labelled contours, ``interval`` apart in the unit of the colour bar.

    Without an interval, they lie at the numbers of the image's colour bar.
    """
    values = image.get_array()
    if interval is None:
        levels = _fix_ticks(image)
    else:
        levels = _multiples(interval, values.min(), values.max())

    levels = levels[(levels > values.min()) & (levels < values.max())]
    if not levels.size:
        warnings.warn(
            f"no contour crosses the map, whose values run from {values.min():.4g} "
            f"to {values.max():.4g}",
            stacklevel=2,
        )
        return

    # A contour runs along one colour of the map, so black or white stands out from it.
    brightness = image.to_rgba(levels)[:, :3] @ _BRIGHTNESS_WEIGHTS
    colours = np.where(brightness > 0.5, "black", "white").tolist()

    contours = grid_map.atlas.contour(
        image.axes,
        grid_map.values,
        levels=levels,
        colors=colours,
        linewidths=0.6,
        linestyles="solid",
    )
    contours.clabel(fontsize=6.5, inline_spacing=2, fmt=_format_level)


def _fix_ticks(image: Any) -> Array:
    """Return the numbers of a colour bar, and keep the layout from changing them."""
    ticks = np.asarray(image.colorbar.get_ticks())
    ticks = ticks[(ticks >= image.norm.vmin) & (ticks <= image.norm.vmax)]
    image.colorbar.set_ticks(ticks)
    return ticks


def _multiples(interval: float, low: float, high: float) -> Array:
    """Return the multiples of an interval that lie within a range."""
    if high - low > _MOST_CONTOURS * interval:
        raise InputError(
            f"--contours: an interval of {interval:g} gives more than {_MOST_CONTOURS} "
            f"contours between {low:.4g} and {high:.4g}; choose a larger one"
        )
    return interval * np.arange(np.ceil(low / interval), np.floor(high / interval) + 1)


def _format_level(level: float) -> str:
    """Return the label of a contour, with a true minus sign."""
    return f"{level:zg}".replace("-", "−")


def draw_section(grid_map: GridMap, axes: Any, lon: Array, lat: Array) -> None:
    """Draw the line of a section through points in degrees, from A to B."""
    is_on_map = grids.inside(lon, lat, grid_map.atlas.region)
    if not is_on_map.any():
        warnings.warn("the section does not cross the map", stacklevel=2)

    look = {"path_effects": _WHITE_RIM, "zorder": 4, "transform": axes.transLonLat}
    axes.plot(lon, lat, color="black", linewidth=1.3, **look)

    for letter, end in (("A", 0), ("B", -1)):
        if not is_on_map[end]:
            continue
        axes.plot(lon[end], lat[end], "ko", markersize=4, clip_on=False, **look)
        axes.annotate(
            letter,
            xy=(lon[end], lat[end]),
            xycoords=axes.transLonLat,
            xytext=(5, 4),
            textcoords="offset points",
            fontweight="bold",
            path_effects=_WHITE_RIM,
            zorder=4,
        )
