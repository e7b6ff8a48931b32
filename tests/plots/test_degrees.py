"""Points and lines in degrees, on the maps of `isostasy.plot`."""

import numpy as np
import pyproj
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.path import Path

import isostasy
from isostasy.numerics import labelled

FLAT = labelled.grid(np.zeros((18, 36)))
ALASKA = [165, -130, 48, 72]
ANTARCTICA = [-180, 180, -90, -60]


def blank_map(region=None):
    figure = Figure((6, 4), dpi=60)
    FigureCanvasAgg(figure)
    return isostasy.plot(
        FLAT, figure.subplots(), region=region, coastlines=False, cmap="Greys"
    )


def red_pixels(ax):
    """Draw a map, and return the longitudes and latitudes of what is red on it."""
    ax.figure.canvas.draw()
    image = np.asarray(ax.figure.canvas.buffer_rgba())[::-1].astype(int)
    rows, columns = np.nonzero(image[..., 0] - image[..., 1] > 80)
    centres = np.column_stack([columns, rows]) + 0.5
    return ax.transLonLat.inverted().transform(centres).T


@pytest.mark.parametrize(
    ("region", "definition", "lon", "lat"),
    [
        (None, "eqearth", [88, 290, 180, -180, 10, 10], [32, -20, 0, 45, 90, -90]),
        # These two have the radius 1 / cos of their middle latitude.
        (ALASKA, "cea +lon_0=197.5 +lat_ts=60 +R=2", [170, -150, 210], [50, 61, 72]),
        (ANTARCTICA, "cea +lat_ts=75 +R=3.8637033052", [0, 350, 77], [-90, -70, -60]),
    ],
)
def test_points_lie_where_pyproj_puts_them(region, definition, lon, lat):
    ax = blank_map(region)
    radius = "" if region else " +R=1"
    expected = np.column_stack(pyproj.Proj(f"+proj={definition}{radius}")(lon, lat))

    on_screen = ax.transLonLat.transform(np.column_stack([lon, lat]))
    assert ax.transData.inverted().transform(on_screen) == pytest.approx(
        expected, abs=1e-8
    )

    lon_again, lat_again = ax.transLonLat.inverted().transform(on_screen).T
    assert (lon_again - lon + 180) % 360 == pytest.approx(180, abs=1e-4)
    assert lat_again == pytest.approx(lat, abs=1e-4)


@pytest.mark.parametrize(
    "lon", [[150, -150], [150, 210], [150, 179, 180, -180, -179, -150]]
)
def test_a_line_across_the_edge_shows_on_both_sides_and_nowhere_else(lon):
    ax = blank_map()
    ax.plot(lon, np.full(len(lon), 50), "r", transform=ax.transLonLat)
    drawn_lon, drawn_lat = red_pixels(ax)
    assert np.abs(drawn_lon).min() == pytest.approx(150, abs=3)
    assert drawn_lon.min() == pytest.approx(-180, abs=3)
    assert drawn_lon.max() == pytest.approx(180, abs=3)
    assert drawn_lat == pytest.approx(50, abs=3)


def test_a_meridian_of_two_points_bends_with_the_map():
    ax = blank_map()
    ax.plot([-150, -150], [-90, 90], "r", transform=ax.transLonLat)
    lon, lat = red_pixels(ax)
    assert lon == pytest.approx(-150, abs=4)
    assert np.abs(lat).min() < 1


@pytest.mark.parametrize(
    ("region", "ends"), [(None, [-180, 180]), (None, [0, 360]), (ANTARCTICA, [0, 360])]
)
def test_a_whole_turn_is_a_parallel(region, ends):
    ax = blank_map(region)
    ax.plot(ends, [-65, -65], "r", transform=ax.transLonLat)
    counts, _ = np.histogram(red_pixels(ax)[0], bins=36, range=(-180, 180))
    assert counts.all()


def test_a_gap_breaks_a_line():
    ax = blank_map(ALASKA)
    ax.plot([170, 175, np.nan, 210, 220], [60] * 5, "r", transform=ax.transLonLat)
    lon, _ = red_pixels(ax)
    counts, _ = np.histogram(lon, [169, 176, 209, 221])
    assert (counts > 0).tolist() == [True, False, True]


def test_a_polygon_across_the_edge_covers_its_area():
    areas = []
    for centre in (0, 180):
        ax = blank_map()
        ax.add_patch(
            Circle((centre, 20), 40, color="r", lw=0, transform=ax.transLonLat)
        )
        areas.append(len(red_pixels(ax)[0]))
    assert areas[0] > 2000
    assert areas[1] == pytest.approx(areas[0], rel=0.05)


def test_contours_of_a_grid_from_0_to_360_lie_on_their_level():
    ax = blank_map()
    lon = np.arange(0, 361, 5)
    lat = np.arange(-90, 91, 5)
    distance = np.hypot(lon - 180, lat[:, None])
    ax.contour(lon, lat, distance, [40], colors="r", transform=ax.transLonLat)
    drawn_lon, drawn_lat = red_pixels(ax)
    assert np.hypot(drawn_lon % 360 - 180, drawn_lat) == pytest.approx(40, abs=3)
    assert np.mean(drawn_lon > 0) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("region", [None, ALASKA])
def test_what_is_added_leaves_the_limits_alone(region):
    ax = blank_map(region)
    limits = ax.axis()
    degrees = {"transform": ax.transLonLat}
    ax.scatter([200, 20, np.nan, 0], [60, -80, 0, 100], **degrees)
    ax.plot([0, 100], [-40, 80], "o-", **degrees)
    ax.plot([], [], **degrees)
    ax.text(200, 60, "station", **degrees)
    ax.contour([0, 100], [0, 50], [[0, 1], [1, 2]], **degrees).clabel()
    ax.figure.canvas.draw()
    assert ax.axis() == limits


def test_a_line_off_the_map_is_left_out():
    ax = blank_map(ALASKA)
    assert not len(ax.transLonLat.transform_path(Path([[0, 60], [20, 60]])))
