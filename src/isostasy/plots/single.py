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
from isostasy.files.readers.grids.reading import oriented_grid, read_grid
from isostasy.numerics import arguments, grids
from isostasy.numerics.harmonics import Grid
from isostasy.plots import style
from isostasy.plots.maps import Atlas

_MOST_ROWS = 1800  # of the global grid from which the map is drawn


@cache
def _earths_relief() -> Grid:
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
    """Draw a grid as the report does: on an equal-area map, with coastlines and a labelled colour bar.

    Parameters
    ----------
    grid : xarray.DataArray
        On ``lat`` and ``lon`` in degrees, global or regional. Its ``long_name`` and ``units`` label the colour bar.
    ax : matplotlib.axes.Axes, optional
        Plain axes to draw on. By default a new figure is made.
    region : sequence of float, optional
        West, east, south and north, in degrees. By default it is the region of the grid's run, or else all of the grid.
    coastlines : bool, optional
        Whether to draw the Earth's. By default they are drawn, unless the grid is a result for another body.
    cmap : str or matplotlib.colors.Colormap, optional
        By default a diverging one for values of both signs, and otherwise a sequential one.
    vmin, vmax : float, optional
        The ends of the colour scale, in the grid's unit. By default it holds nearly all that the map shows.

    Returns
    -------
    matplotlib.axes.Axes
        Their coordinates are those of the projection, and not degrees.

    Raises
    ------
    InputError
        If the grid is a Dataset, or does not lie on ``lat`` and ``lon``, or the region is no such box.

    Examples
    --------
    >>> import isostasy
    >>> from matplotlib.figure import Figure
    >>> ax = isostasy.plot(isostasy.read_grid("etopo60"), Figure().subplots(), region=[60, 110, 15, 50])
    >>> ax.images[0].colorbar.ax.get_xlabel()
    '1° means of the ice surface and sea floor (m)'
    """
    if isinstance(grid, xr.Dataset):
        raise InputError(
            f"choose one variable of the Dataset: {', '.join(map(str, grid.data_vars))}"
        )
    arguments.require(xr.DataArray, "an xarray.DataArray", grid=grid)
    arguments.require(Axes | None, "matplotlib's Axes", ax=ax)
    arguments.require_numbers(
        **arguments.without_none(region=region, vmin=vmin, vmax=vmax)
    )

    data = oriented_grid(grid)
    lon, lat = data["lon"].values, data["lat"].values
    if region is None:
        box = [*grids.edges(lon)[[0, -1]], *grids.edges(lat)[[0, -1]].clip(-90, 90)]
        region = grid.attrs.get("region", None if grids.is_global(lon, lat) else box)
    if region is not None and not (
        len(region) == 4 and -90 <= region[2] < region[3] <= 90
    ):
        raise InputError(
            f"region must be [west, east, south, north] in degrees, not {list(region)}"
        )
    if coastlines is None:
        coastlines = (
            "crs" not in grid.coords or grid["crs"].attrs.get("inverse_flattening") != 0
        )
    atlas = Atlas(
        _earths_relief() if coastlines else None,
        None if region is None else list(region),
    )
    values = grids.regrid(
        data.values, lon, lat, min(round(180 / (lat[1] - lat[0])), _MOST_ROWS)
    )

    colours, norm = _scale(
        atlas, values, str(grid.name), grid.attrs.get("long_name", "")
    )
    norm = type(norm)(
        norm.vmin if vmin is None else vmin, norm.vmax if vmax is None else vmax
    )
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=(style.WIDTH, atlas.height), layout="constrained")
    image = atlas.paint(
        ax, values, mpl.colormaps.get_cmap(cmap) if cmap else colours, norm
    )
    label, unit = (
        grid.attrs.get("long_name") or grid.name or "",
        grid.attrs.get("units", "1"),
    )
    label = style.plain(label if unit == "1" else f"{label} ({unit})")
    ax.figure.colorbar(
        image,
        ax=ax,
        label=label,
        pad=0.02 if region is None else 0.07,
        **style.COLOUR_BAR,
    )
    if isinstance(norm, LogNorm) and image.colorbar:
        ticks = [
            tick
            for tick in (2, 5, 10, 20, 50, 100, 200)
            if norm(tick) >= 0 and norm(tick) <= 1
        ]
        image.colorbar.set_ticks(ticks, labels=list(map(str, ticks)))
    return ax


def _scale(
    atlas: Atlas, values: Grid, name: str, description: str
) -> tuple[Any, Normalize]:
    if np.nanmin(values) < 0 < np.nanmax(values) and np.nanpercentile(values, 2) < 0:
        return style.DIVERGING, atlas.scale([values], diverging=True)
    if "elastic thickness" in description and name not in ("reliable", "limit"):
        return style.SEQUENTIAL, LogNorm(*style.ELASTIC_THICKNESS_KM)
    is_error = name.endswith(("sigma", "spread", "noise"))
    return style.SPREAD if is_error else style.SEQUENTIAL, atlas.scale(
        [values], diverging=False
    )
