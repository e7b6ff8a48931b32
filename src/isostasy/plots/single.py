"""One grid on one map, with the colours that suit it."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from isostasy.errors import InputError
from isostasy.files import sampling
from isostasy.files.readers.grids.reading import read_grid
from isostasy.labels import arrays
from isostasy.numerics import arguments, grids
from isostasy.numerics.harmonics import Grid
from isostasy.plots import style
from isostasy.plots.maps import Atlas

# The map is drawn from a global grid of at most this many rows, which takes 50 MB.
_MOST_ROWS = 1800

# Values count as having both signs if more than this percentage of them is negative.
_STRAY_PERCENT = 2

# A logarithmic scale shows elastic thicknesses, and is marked at these, in km.
_LOGARITHMIC_TICKS = (2, 5, 10, 20, 50, 100, 200)

# The space above the colour bar, as a share of the axes. A regional map needs more, for
# the labels of its longitudes.
_GLOBAL_PAD = 0.02
_REGIONAL_PAD = 0.07


@cache
def _earths_relief() -> Grid:
    """Read the heights, in m, from which the coastlines are drawn."""
    return read_grid("etopo1").values


def plot(
    grid: xr.DataArray,
    ax: Axes | None = None,
    *,
    region: Sequence[float] | None = None,
    coastlines: bool | None = None,
    cmap: Any = None,
    vmin: float | None = None,
    vmax: float | None = None,
) -> Axes:
    """Draw a grid as the report does, on an equal-area map with a colour bar.

    Parameters
    ----------
    grid : xarray.DataArray
        Global or regional, on any axes that `read_grid` knows in a netCDF file. Its
        ``long_name`` and ``units`` label the colour bar.
    ax : matplotlib.axes.Axes, optional
        Plain axes to draw on. By default a new figure is made.
    region : sequence of float, optional
        West, east, south and north, in degrees. By default it is the region of the
        grid's run, or else all of the grid.
    coastlines : bool, optional
        Whether to draw the Earth's. By default they are drawn, unless the grid is a
        result for another body.
    cmap : str or matplotlib.colors.Colormap, optional
        By default a diverging one for values of both signs, and otherwise a sequential
        one.
    vmin, vmax : float, optional
        The ends of the colour scale, in the grid's unit. By default it holds nearly all
        that the map shows.

    Returns
    -------
    matplotlib.axes.Axes
        Their coordinates are those of the projection, and not degrees.

    Raises
    ------
    InputError
        If the grid is a Dataset, or no single map, or the region is no such box.

    Examples
    --------
    >>> import isostasy
    >>> from matplotlib.figure import Figure
    >>> relief = isostasy.read_grid("etopo60")
    >>> ax = isostasy.plot(relief, Figure().subplots(), region=[60, 110, 15, 50])
    >>> ax.images[0].colorbar.ax.get_xlabel()
    '1° means of the ice surface and sea floor (m)'
    """
    sampling.refuse_dataset(grid)
    arguments.require(xr.DataArray, "an xarray.DataArray", grid=grid)
    arguments.require(Axes | None, "matplotlib's Axes", ax=ax)
    arguments.require_numbers(
        **arguments.without_none(region=region, vmin=vmin, vmax=vmax)
    )

    # Choose what the map shows, and average the values over the cells of a global grid.
    data = sampling.read_data_array(grid)
    region = _choose_region(data, region)
    if coastlines is None:
        coastlines = _is_of_earth(grid)
    relief = _earths_relief() if coastlines else None
    atlas = Atlas(relief, region)

    lon = data["lon"].values
    lat = data["lat"].values
    rows = min(round(180 / (lat[1] - lat[0])), _MOST_ROWS)
    values = grids.regrid(data.values, lon, lat, rows)

    # Choose the colours, as far as the caller has not.
    description = grid.attrs.get("long_name", "")
    colours, norm = _choose_colours(atlas, values, str(grid.name), description)
    if cmap:
        colours = mpl.colormaps.get_cmap(cmap)
    lowest = norm.vmin if vmin is None else vmin
    highest = norm.vmax if vmax is None else vmax
    norm = type(norm)(lowest, highest)

    if ax is None:
        # Importing pyplot chooses a backend, which a caller with axes does not need.
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=(style.WIDTH, atlas.height), layout="constrained")
    image = atlas.paint(ax, values, colours, norm)

    pad = _GLOBAL_PAD if region is None else _REGIONAL_PAD
    colour_bar = ax.figure.colorbar(
        image, ax=ax, label=_label(grid), pad=pad, **style.COLOUR_BAR
    )
    if isinstance(norm, LogNorm):
        ticks = [tick for tick in _LOGARITHMIC_TICKS if 0 <= norm(tick) <= 1]
        colour_bar.set_ticks(ticks, labels=list(map(str, ticks)))
    return ax


def _choose_region(
    grid: xr.DataArray, wanted: Sequence[float] | None
) -> list[float] | None:
    """Return the region that is wanted, or else that of the grid's run or of its cells.

    None stands for the whole globe.
    """
    lon = grid["lon"].values
    lat = grid["lat"].values
    if wanted is not None:
        region = list(arrays.in_si_units(wanted, arrays.ANGLE, "region"))
    elif grid.attrs.get("region") is not None:
        region = list(grid.attrs["region"])
    elif grids.is_global(lon, lat):
        return None
    else:
        west, east = grids.edges(lon)[[0, -1]]
        south, north = grids.edges(lat)[[0, -1]].clip(-90, 90)
        region = [west, east, south, north]

    if len(region) != 4 or not -90 <= region[2] < region[3] <= 90:
        raise InputError(
            f"region must be [west, east, south, north] in degrees, not {region}"
        )
    return region


def _is_of_earth(grid: xr.DataArray) -> bool:
    """Return whether a grid may be the Earth's. Ours of other bodies name a sphere."""
    if "crs" not in grid.coords:
        return True
    return bool(grid["crs"].attrs.get("inverse_flattening") != 0)


def _choose_colours(
    atlas: Atlas, values: Grid, name: str, description: str
) -> tuple[Any, Normalize]:
    """Return the colour map and the scale that suit a variable's values and labels."""
    if np.nanmax(values) > 0 and np.nanpercentile(values, _STRAY_PERCENT) < 0:
        return style.DIVERGING, atlas.scale([values], diverging=True)

    # Two flags speak of the elastic thickness too, and are none.
    if "elastic thickness" in description and name not in ("reliable", "limit"):
        return style.SEQUENTIAL, LogNorm(*style.ELASTIC_THICKNESS_KM)

    is_uncertainty = name.endswith(("sigma", "spread", "noise"))
    colours = style.SPREAD if is_uncertainty else style.SEQUENTIAL
    return colours, atlas.scale([values], diverging=False)


def _label(grid: xr.DataArray) -> str:
    """Return the text of the colour bar: what the values are, and any unit."""
    label = str(grid.attrs.get("long_name") or grid.name or "")
    unit = grid.attrs.get("units", "1")
    if unit != "1":
        label = f"{label} ({unit})"
    return style.plain(label)
