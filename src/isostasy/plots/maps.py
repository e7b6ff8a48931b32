"""Equal-area maps, with coastlines from the relief so that they draw offline."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array, Grid, Mesh
from isostasy.plots import style

_EQUAL_EARTH = np.polynomial.Polynomial(
    [0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796]
)
_PIXELS = 500
_LABEL: dict[str, Any] = {
    "fontsize": 7,
    "color": "0.35",
    "ha": "right",
    "va": "center",
    "annotation_clip": False,
}


def _equal_earth(lon: Any, lat: Any) -> tuple[Array, Array]:
    """The Equal Earth projection (Šavrič, Patterson and Jenny 2018)."""
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(np.radians(lat)))
    return 2 / np.sqrt(3) * np.radians(lon) * np.cos(theta) / _EQUAL_EARTH.deriv()(
        theta
    ), _EQUAL_EARTH(theta)


class Atlas:
    """Draws global grids in the Equal Earth projection, or a region in a cylindrical equal-area one.

    The coastlines are those of a ``surface``, if there is one.
    """

    def __init__(
        self, surface: Grid | None, region: Sequence[float] | None = None
    ) -> None:
        self.region = region
        west, east, south, north = region or (-180, 180, -90, 90)
        self._west, self._span = west, (east - west) % 360 or 360
        self._stretch = np.cos(np.radians((south + north) / 2)) ** -2
        latitudes = np.linspace(south, north, 2001)
        edge, heights = self.project(
            np.full(latitudes.size, west + self._span), latitudes, wrap=False
        )
        self._outline = np.column_stack(
            [np.r_[edge[::20], -edge[::-20]], np.r_[heights[::20], heights[::-20]]]
        )
        self._extent = (-edge.max(), edge.max(), heights[0], heights[-1])
        self.aspect = np.ptp(heights) / (2 * edge.max())
        self.height = (
            min(style.WIDTH * self.aspect, 4.5) + 0.9
        )  # inches, of a figure with one map and its colour bar
        # Both projections space meridians evenly, so each row of pixels needs only its latitude and width.
        y = np.interp((np.arange(_PIXELS) + 0.5) / _PIXELS, (0, 1), self._extent[2:])
        x = np.interp(
            (np.arange(2 * _PIXELS) + 0.5) / (2 * _PIXELS), (0, 1), self._extent[:2]
        )
        across = x / np.interp(y, heights, edge)[:, None]
        self._outside = np.abs(across) > 1
        self._pixels = (
            west + self._span * (across + 1) / 2,
            np.interp(y, heights, latitudes)[:, None],
        )
        self._coast = (
            ([], [])
            if surface is None
            else self._coastline(grids.to_rows(surface, 900 if region else 300))
        )

    def project(self, lon: Any, lat: Any, wrap: bool = True) -> tuple[Array, Array]:
        """Map coordinates of points given in degrees."""
        offset = np.asarray(lon) - self._west - self._span / 2
        offset = (offset + 180) % 360 - 180 if wrap else offset
        return (
            (np.radians(offset), np.sin(np.radians(lat)) * self._stretch)
            if self.region
            else _equal_earth(offset, lat)
        )

    def _coastline(self, surface: Grid) -> tuple[Array, Array]:
        mesh = Mesh.cells(len(surface))
        lines: Any = contour_generator(mesh.longitudes, mesh.latitudes, surface).lines(
            0
        )
        parts = [np.vstack([line, [np.nan, np.nan]]) for line in lines if len(line) > 6]
        x, y = self.project(*np.concatenate(parts or [np.empty((0, 2))]).T)
        x[1:][np.abs(np.diff(x)) > 1] = (
            np.nan
        )  # where a line leaves one edge of the map and returns at the other
        return x, y

    def scale(self, fields: Sequence[Grid], diverging: bool) -> Normalize:
        """Colour limits that hold nearly all that the maps show, centred on zero if ``diverging``."""
        shown = np.concatenate([self._raster(field, 4).ravel() for field in fields])
        low, high = (
            np.nanpercentile(shown, (0.2, 99.8)) if np.isfinite(shown).any() else (0, 0)
        )
        limit = max(abs(low), abs(high)) or 1
        return (
            Normalize(-limit, limit)
            if diverging
            else Normalize(low, high if high > low else low + 1)
        )

    def _raster(self, values: Grid, step: int = 1) -> Array:
        """A grid at every ``step``-th pixel."""
        lon, lat, outside = (
            pixels[::step, ::step] for pixels in (*self._pixels, self._outside)
        )
        gaps = np.isnan(values).any()
        raster = (
            values.ravel()[grids.cell_index(lon, lat, len(values))]
            if gaps
            else grids.sample(values, lon, lat)
        )
        return np.where(outside, np.nan, raster)

    def paint(self, axes: Any, values: Grid, colours: Any, norm: Normalize) -> Any:
        """Draw a global grid with its coastlines and frame."""
        axes.add_artist(Polygon(self._outline, color="0.93", zorder=-1))
        step = (
            2 if axes.get_position(original=True).width < 0.5 else 1
        )  # no finer than the panel can show
        image = axes.imshow(
            self._raster(values, step),
            colours,
            norm,
            extent=self._extent,
            origin="lower",
            interpolation="nearest",
        )
        axes.plot(*self._coast, color="0.1", linewidth=0.35)
        meridians, parallels = self._graticule()
        axes.plot(
            *self._lines(meridians, parallels), color="0.5", linewidth=0.3, alpha=0.7
        )
        axes.add_artist(
            Polygon(
                self._outline,
                fill=False,
                color="0.1",
                linewidth=0.6,
                clip_on=False,
                zorder=2,
            )
        )
        axes.set(xlim=self._extent[:2], ylim=self._extent[2:])
        if self.region is None:
            axes.set_axis_off()
            for lat in (
                parallels if step == 1 else []
            ):  # a small panel has no room for labels
                x, y = self.project(-180, lat, wrap=False)
                axes.annotate(
                    _degrees(lat, "NS"),
                    (x, y),
                    (-4, 0),
                    textcoords="offset points",
                    **_LABEL,
                )
            return image
        across, _ = self.project(meridians, 0, wrap=False)
        _, up = self.project(0, parallels)
        axes.set_xticks(
            across, [_degrees((lon + 180) % 360 - 180, "EW") for lon in meridians]
        )
        axes.set_yticks(up, [_degrees(lat, "NS") for lat in parallels])
        return image

    def _graticule(self) -> tuple[list[float], list[float]]:
        """The longitudes and the latitudes of its lines. On the globe they are 60° and 30° apart."""
        if self.region is None:
            return [-120, -60, 0, 60, 120], [-60, -30, 0, 30, 60]
        west, _, south, north = self.region
        east, ticks = west + self._span, MaxNLocator(5, steps=[1, 2, 5, 10])
        meridians = [
            lon for lon in ticks.tick_values(west, east) if west <= lon <= east
        ]
        parallels = [
            lat for lat in ticks.tick_values(south, north) if south <= lat <= north
        ]
        return meridians, parallels

    def _lines(
        self, meridians: list[float], parallels: list[float]
    ) -> tuple[Array, Array]:
        """The map coordinates of those lines, with a gap after each."""
        along = np.append(np.linspace(-90, 90, 61), np.nan)
        across = np.array([self._west, self._west + self._span, np.nan])
        lines = [(np.full(along.size, lon), along) for lon in meridians]
        lines += [(across, np.full(across.size, lat)) for lat in parallels]
        lon, lat = np.hstack(lines)
        return self.project(lon, lat, wrap=False)

    def hatch(self, axes: Any, marked: Grid, pattern: str) -> None:
        """Hatch the cells of a global grid that are true."""
        raster = np.nan_to_num(self._raster(1.0 * marked, 2))
        axes.contourf(
            raster,
            [0.5, 1.5],
            colors="none",
            hatches=[pattern],
            extent=self._extent,
            origin="lower",
        )

    def figure(
        self,
        fields: Mapping[str, Grid],
        label: str,
        diverging: bool = False,
        colours: Any = None,
    ) -> Figure:
        """Maps by title, two abreast, on one colour scale."""
        columns = min(len(fields), 2)
        rows = -(-len(fields) // columns)
        height = min(style.WIDTH / columns * self.aspect, 4.5) * (
            0.9 if self.region else 0.97
        ) + (0.5 if self.region else 0.3)
        figure, axes = style.panels(rows, columns, rows * height + 0.6, squeeze=False)
        norm = self.scale(list(fields.values()), diverging)
        for panel, (title, values) in zip(axes.flat, fields.items(), strict=False):
            image = self.paint(
                panel,
                values,
                colours or (style.DIVERGING if diverging else style.SEQUENTIAL),
                norm,
            )
            panel.set_title(style.plain(title))
        for unused in axes.flat[len(fields) :]:
            unused.set_axis_off()
        figure.colorbar(image, ax=axes, label=label, pad=0.02, **style.COLOUR_BAR)
        return figure


def _degrees(value: float, hemispheres: str) -> str:
    return f"{abs(value):g}°{hemispheres[int(value < 0)] if value % 180 else ''}"
