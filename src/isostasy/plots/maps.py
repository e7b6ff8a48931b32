"""Equal-area maps, with coastlines from the relief so that they draw offline."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import MaxNLocator

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid, Mesh
from isostasy.plots import scales, style
from isostasy.plots.projection import Projection

# A map has this many rows of pixels, and twice as many columns. At full width, that is
# about one for each dot of a figure.
_PIXEL_ROWS = 500

# A panel is small if it has less than this share of its figure's width. It then gets
# every second pixel, and fewer labels.
_SMALL_PANEL_WIDTH = 0.5

# Coasts are traced on a grid of this many rows: 0.6° on the globe, 0.2° in a region.
_GLOBAL_COAST_ROWS = 300
_REGIONAL_COAST_ROWS = 900

# A coast of fewer points surrounds a single cell, and would be a speck.
_FEWEST_COAST_POINTS = 7

# Each side of a map's border has this many points.
_BORDER_POINTS = 181

# These are in inches. A tall region is narrowed, so that its figure fits a page.
_TALLEST_MAP = 4.5
_TITLE_AND_LABELS_HEIGHT = 0.45
_COLOUR_BAR_HEIGHT = 0.6

# The labels of the latitudes leave a map about this share of its panel's width.
_MAP_SHARE = 0.92

_GLOBAL_MERIDIANS = [-120.0, -60.0, 0.0, 60.0, 120.0]
_GLOBAL_PARALLELS = [-60.0, -30.0, 0.0, 30.0, 60.0]
_GLOBAL_LABEL: dict[str, Any] = {"fontsize": 7, "color": "0.35"}

_GAP_COLOUR = "0.93"
_UNRELIABLE_HATCH = "////"


class Atlas:
    """Draws global grids on maps of the globe, or of one region.

    Attributes
    ----------
    region
        West, east, south and north, in degrees, or None for the globe.
    aspect
        The height of a map over its width.
    height
        The height, in inches, of a figure with one map and its colour bar.
    """

    def __init__(
        self, surface: Grid | None, region: Sequence[float] | None = None
    ) -> None:
        """Prepare the maps. Their coasts are where ``surface``, if given, is zero."""
        self.region = region
        self._projection = Projection(region)

        # The border, in degrees and on the map, and the box around it.
        self._border = _trace_border(self._projection)
        x, y = self.project(*self._border, wrap=False)
        self._outline = np.column_stack([x, y])
        self._extent = (x.min(), x.max(), y.min(), y.max())
        self.aspect = np.ptp(y) / np.ptp(x)
        self.height = self._figure_height(rows=1, columns=1)

        # The position of each pixel. A row has one latitude, so those are a column.
        pixel_x = _divide_evenly(x.min(), x.max(), 2 * _PIXEL_ROWS)
        pixel_y = _divide_evenly(y.min(), y.max(), _PIXEL_ROWS)
        self._pixel_lon, self._pixel_lat = self._projection.to_degrees(
            pixel_x, pixel_y[:, None]
        )

        self._coast = self._trace_coast(surface)

    def project(self, lon: Any, lat: Any, wrap: bool = True) -> tuple[Array, Array]:
        """Return x and y of points in degrees, as `Projection.to_map` does."""
        return self._projection.to_map(lon, lat, wrap=wrap)

    def _figure_height(self, rows: int, columns: int) -> float:
        """Return the height, in inches, of a figure of maps above one colour bar."""
        map_width = _MAP_SHARE * style.WIDTH / columns
        map_height = min(map_width * self.aspect, _TALLEST_MAP)
        return float(
            rows * (map_height + _TITLE_AND_LABELS_HEIGHT) + _COLOUR_BAR_HEIGHT
        )

    def _trace_coast(self, surface: Grid | None) -> tuple[Array, Array]:
        """Return the map's x and y along the coasts, with a NaN after each line."""
        if surface is None:
            return np.empty(0), np.empty(0)

        rows = _REGIONAL_COAST_ROWS if self.region else _GLOBAL_COAST_ROWS
        mesh = Mesh.cells(rows)
        heights = grids.to_rows(surface, rows)
        contours: Any = contour_generator(mesh.longitudes, mesh.latitudes, heights)
        lines = [
            line for line in contours.lines(0) if len(line) >= _FEWEST_COAST_POINTS
        ]
        x, y = self.project(*_join_lines(lines))

        # Break a line where it leaves one side of the map and returns at the other.
        # The sides lie more than 3 apart, and the points of a coast about 0.01.
        jumps = np.flatnonzero(np.abs(np.diff(x)) > 1)
        x[jumps + 1] = np.nan
        return x, y

    # Colours

    def shown_values(self, fields: Sequence[Grid]) -> Array:
        """Return the values that maps of some grids show, without gaps and outliers.

        They are those of the cells on the map, and those along its border. Every pixel
        lies between these, even in a region that is smaller than a cell. Each grid has
        its own outliers, or a smooth Moho would make one of another's Tibet.
        """
        shown = []
        for field in fields:
            cells = self._cells_on_map(field)
            border = _look_up(field, *self._border)
            values = np.concatenate([cells, border])
            shown.append(scales.without_outliers(values, cells))
        return np.concatenate(shown)

    def scale(self, fields: Sequence[Grid], diverging: bool) -> Normalize:
        """Return the colour scale for maps of some grids. It leaves out only outliers.

        A diverging scale is centred on zero.
        """
        return scales.spanning(self.shown_values(fields), diverging=diverging)

    def _cells_on_map(self, values: Grid) -> Array:
        """Return the values of the cells whose centres lie on the map, flattened."""
        if self.region is None:
            return values.ravel()
        mesh = Mesh.cells(len(values))
        is_inside = grids.inside(mesh.longitudes, mesh.latitudes[:, None], self.region)
        return values[is_inside]

    # Drawing

    def figure(
        self,
        fields: Mapping[str, Grid],
        label: str,
        diverging: bool = False,
        colours: Any = None,
    ) -> Figure:
        """Draw grids under their titles, side by side, on one colour scale.

        ``label`` names the quantity and its unit below the colour bar.
        """
        most_abreast = 3 if self.aspect > 1 else 2
        columns = min(len(fields), most_abreast)
        rows = math.ceil(len(fields) / columns)
        height = self._figure_height(rows, columns)
        figure, axes = style.panels(rows, columns, height, squeeze=False)

        if colours is None:
            colours = style.DIVERGING if diverging else style.SEQUENTIAL
        norm = self.scale(list(fields.values()), diverging)

        images = []
        for panel, (title, values) in zip(axes.flat, fields.items(), strict=False):
            images.append(self.paint(panel, values, colours, norm))
            panel.set_title(style.plain(title))
        for unused in axes.flat[len(fields) :]:
            unused.set_axis_off()

        scales.add_colour_bar(images, label, axes, pad=0.02)
        return figure

    def paint(self, axes: Any, values: Grid, colours: Any, norm: Normalize) -> Any:
        """Draw a global grid on the map of `draw_base`, and return the image."""
        step = 2 if _is_small(axes) else 1
        image = axes.imshow(
            self._rasterise(values, step, look_up=_look_up),
            cmap=colours,
            norm=norm,
            extent=self._extent,
            origin="lower",
            interpolation="nearest",
        )
        self.draw_base(axes)
        return image

    def draw_base(self, axes: Any) -> None:
        """Make plain axes into an empty map, with coasts, a graticule and a frame.

        The axes get the attribute ``transLonLat``, with which to draw in degrees.
        """
        axes.set(xlim=self._extent[:2], ylim=self._extent[2:], aspect="equal")
        axes.transLonLat = self._projection + axes.transData

        axes.plot(*self._coast, color="0.1", linewidth=0.35)
        self._draw_graticule(axes)
        frame = Polygon(
            self._outline,
            fill=False,
            color="0.1",
            linewidth=0.6,
            clip_on=False,
            zorder=2,
        )
        axes.add_artist(frame)

        # Axes clip what is added to them by their background. With the map's outline as
        # that, a line ends at the curved edge of the globe.
        axes.patch = Polygon(
            self._outline,
            facecolor=_GAP_COLOUR,
            linewidth=0,
            transform=axes.transData,
            figure=axes.figure,
        )

    def contour(self, axes: Any, values: Grid, **options: Any) -> Any:
        """Draw the contours of a global grid. The ``options`` go to matplotlib."""
        # Always interpolate, since contours would pile up along the edges of cells.
        raster = self._rasterise(values, step=2, look_up=grids.sample)
        return axes.contour(raster, extent=self._extent, origin="lower", **options)

    def hatch(self, axes: Any, marked: Grid, pattern: str) -> None:
        """Hatch the cells of a global grid that are true."""
        raster = self._rasterise(marked.astype(float), step=2, look_up=grids.sample)
        axes.contourf(
            np.nan_to_num(raster),
            levels=[0.5, 1.5],
            colors="none",
            hatches=[pattern],
            extent=self._extent,
            origin="lower",
        )

    def hatch_unreliable(self, axes: Any, reliable: Grid, bar: Colorbar) -> None:
        """Hatch where a global grid of flags is 0, with a key beside the colour bar."""
        with style.applied():
            self.hatch(axes, reliable == 0, _UNRELIABLE_HATCH)
            key = Patch(fill=False, hatch=_UNRELIABLE_HATCH, label="not reliable")
            bar.ax.legend(handles=[key], loc="center left", bbox_to_anchor=(1.06, 0.5))

    def _rasterise(
        self, values: Grid, step: int, look_up: Callable[..., Array]
    ) -> Array:
        """Return a grid's values at every ``step``-th pixel, and NaN off the map.

        ``look_up`` takes the grid and the longitudes and latitudes of the pixels.
        """
        lon = self._pixel_lon[::step, ::step]
        lat = self._pixel_lat[::step]
        is_on_map = (lon >= self._projection.west) & (lon <= self._projection.east)
        return np.where(is_on_map, look_up(values, lon, lat), np.nan)

    def _draw_graticule(self, axes: Any) -> None:
        """Draw some meridians and parallels, and label them."""
        bounds = self._projection
        if self.region is None:
            meridians = _GLOBAL_MERIDIANS
            parallels = _GLOBAL_PARALLELS
            self._label_globe(axes)
        else:
            # A narrow map has room for fewer longitudes, and a flat one for latitudes.
            meridian_count = np.clip(round(5 / self.aspect), 2, 5)
            parallel_count = np.clip(round(12 * self.aspect), 2, 5)
            meridians = _round_angles(bounds.west, bounds.east, meridian_count)
            parallels = _round_angles(bounds.south, bounds.north, parallel_count)
            self._label_region(axes, meridians, parallels)

        # A meridian may be curved, but a parallel is straight.
        latitudes = np.linspace(bounds.south, bounds.north, _BORDER_POINTS)
        lines = []
        for lon in meridians:
            lines.append(np.column_stack([np.full_like(latitudes, lon), latitudes]))
        for lat in parallels:
            lines.append(np.array([[bounds.west, lat], [bounds.east, lat]]))
        longitudes, latitudes = _join_lines(lines)
        x, y = self.project(longitudes, latitudes, wrap=False)
        axes.plot(x, y, color="0.5", linewidth=0.3, alpha=0.7)

    def _label_region(self, axes: Any, meridians: Any, parallels: Any) -> None:
        """Label the sides of a regional map at these angles, in degrees."""
        x, _ = self.project(meridians, 0, wrap=False)
        _, y = self.project(0, parallels)
        axes.set_xticks(x, [_format_longitude(lon) for lon in meridians])
        axes.set_yticks(y, [_format_latitude(lat) for lat in parallels])

    def _label_globe(self, axes: Any) -> None:
        """Label the meridians below a global map, and the parallels along its edge."""
        step = 2 if _is_small(axes) else 1
        axes.spines[:].set_visible(False)

        # The south pole is a line, along the bottom of the axes.
        meridians = _GLOBAL_MERIDIANS[::step]
        x, _ = self.project(meridians, -90)
        labels = [_format_longitude(lon) for lon in meridians]
        axes.set_xticks(x, labels, **_GLOBAL_LABEL)
        axes.tick_params(length=0)

        # The western edge is curved, so its labels cannot be ticks.
        axes.set_yticks([])
        for lat in _GLOBAL_PARALLELS[::step]:
            # Towards the poles the edge slants, and a label needs more room, in points.
            gap = 3 + abs(lat) / 15
            axes.annotate(
                _format_latitude(lat),
                xy=self.project(-180, lat),
                xytext=(-gap, 0),
                textcoords="offset points",
                horizontalalignment="right",
                verticalalignment="center",
                **_GLOBAL_LABEL,
            )


def _is_small(axes: Any) -> bool:
    """Return whether a panel shares the width of its figure with another."""
    return bool(axes.get_position(original=True).width < _SMALL_PANEL_WIDTH)


def _look_up(values: Grid, lon: Array, lat: Array) -> Array:
    """Return a global grid's values at points, which are given in degrees.

    A grid with gaps is not interpolated, since that would widen them.
    """
    if np.isnan(values).any():
        return values.ravel()[grids.cell_index(lon, lat, len(values))]
    return grids.sample(values, lon, lat)


def _trace_border(bounds: Projection) -> tuple[Array, Array]:
    """Return the longitudes and latitudes of points around the border of a map."""
    corners = np.arange(5)
    corner_lon = [bounds.west, bounds.east, bounds.east, bounds.west, bounds.west]
    corner_lat = [bounds.south, bounds.south, bounds.north, bounds.north, bounds.south]
    along = np.linspace(0, 4, 4 * (_BORDER_POINTS - 1) + 1)
    return np.interp(along, corners, corner_lon), np.interp(along, corners, corner_lat)


def _divide_evenly(start: float, stop: float, count: int) -> Array:
    """Return the centres of ``count`` equal parts of an interval."""
    return start + (stop - start) * (np.arange(count) + 0.5) / count


def _join_lines(lines: Sequence[Array]) -> Array:
    """Join lines of shape (points, 2) into two rows, with a NaN after each line."""
    parts = [np.empty((0, 2))]
    for line in lines:
        parts += [line, np.full((1, 2), np.nan)]
    return np.concatenate(parts).T


def _round_angles(low: float, high: float, interval_count: int) -> list[float]:
    """Return round angles that part a range into at most about so many intervals."""
    # Over half a turn or more, steps of 60° and 90° are rounder than 50° and 100°.
    steps = [3, 6, 9] if high - low >= 180 else [1, 2, 5, 10]
    locator = MaxNLocator(interval_count, steps=steps)
    angles = np.round(locator.tick_values(low, high), 9)
    return [angle for angle in angles if low <= angle <= high]


def _format_longitude(lon: float) -> str:
    """Return a longitude as text, such as 170°W for 190."""
    lon = round((lon + 180) % 360 - 180, 9)
    if lon in (0, -180):
        return f"{abs(lon):g}°"
    hemisphere = "E" if lon > 0 else "W"
    return f"{abs(lon):g}°{hemisphere}"


def _format_latitude(lat: float) -> str:
    """Return a latitude as text, such as 30°S for −30."""
    if lat == 0:
        return "0°"
    hemisphere = "N" if lat > 0 else "S"
    return f"{abs(lat):g}°{hemisphere}"
