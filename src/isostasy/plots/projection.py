"""The equal-area projections of the maps, as transforms of matplotlib."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Transform
from numpy.typing import ArrayLike

from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array

_GLOBE: Sequence[float] = (-180, 180, -90, 90)

# The Equal Earth projection's y, as a polynomial in the parametric latitude θ.
_EQUAL_EARTH = np.polynomial.Polynomial(
    [0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796]
)

# A line is drawn in pieces of at most this many degrees, which looks like a curve.
_LONGEST_PIECE = 1.0

# matplotlib flattens a curve to within about one unit. Magnified by this much, a circle
# of a hundredth of a degree still comes out round.
_MAGNIFICATION = 1e4

# The inverse projection interpolates between these, to within 1e-5° below 89°.
_TABULATED_LATITUDES = np.linspace(-90, 90, 18001)


class Projection(Transform):
    """The transform from longitude and latitude, in degrees, to a map of a unit sphere.

    The globe has the Equal Earth projection (Šavrič, Patterson and Jenny 2018). A
    region has the cylindrical equal-area one that keeps shapes at its middle latitude,
    magnified so that x is the longitude from its centre, in radians.

    In both, the parallels are straight and the meridians divide them evenly. So y
    depends on the latitude alone, and x is proportional to the longitude.
    """

    input_dims = 2
    output_dims = 2

    def __init__(self, region: Sequence[float] | None) -> None:
        """Set up the map of west, east, south and north. None is the whole globe."""
        super().__init__()
        self.is_global = region is None
        west, east, south, north = region or _GLOBE
        self.west = west
        self.east = west + grids.longitude_span(west, east)
        self.south = south
        self.north = north
        self.central_lon = (self.west + self.east) / 2

    def parallel(self, lat: ArrayLike) -> tuple[Array, Array]:
        """Return a parallel's length on the map for each degree, and its y."""
        sine = np.sin(np.radians(lat))
        if not self.is_global:
            middle_lat = np.radians((self.south + self.north) / 2)
            return np.full_like(sine, np.radians(1)), sine / np.cos(middle_lat) ** 2

        theta = np.arcsin(np.sqrt(3) / 2 * sine)
        per_radian = 2 / np.sqrt(3) * np.cos(theta) / _EQUAL_EARTH.deriv()(theta)
        return np.radians(per_radian), _EQUAL_EARTH(theta)

    def to_map(
        self, lon: ArrayLike, lat: ArrayLike, *, wrap: bool = True
    ) -> tuple[Array, Array]:
        """Return x and y of points that are given in degrees.

        With ``wrap``, each longitude is first brought within 180° of the map's centre.
        """
        from_centre = np.asarray(lon) - self.central_lon
        if wrap:
            from_centre = _within_half_turn(from_centre)
        degree_length, y = self.parallel(lat)
        return from_centre * degree_length, y

    def to_degrees(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return the longitude and the latitude of points on the map."""
        degree_lengths, heights = self.parallel(_TABULATED_LATITUDES)
        lon = self.central_lon + x / np.interp(y, heights, degree_lengths)
        lat = np.interp(y, heights, _TABULATED_LATITUDES)
        return lon, lat

    def transform_non_affine(self, values: ArrayLike) -> Array:
        """Project points of shape (n, 2). matplotlib calls this for markers and text.

        A latitude beyond a pole has no place on the map, and gives NaN.
        """
        lon, lat = np.ma.asarray(values, dtype=float).filled(np.nan).T
        lat = np.where(np.abs(lat) <= 90, lat, np.nan)
        return np.stack(self.to_map(lon, lat), axis=-1)

    def transform_path_non_affine(self, path: Path) -> Path:
        """Project a path. matplotlib calls this for lines, contours and polygons.

        A line that leaves one side of the map runs on beyond it, where the axes clip
        it. A copy of the line, one turn away, comes in from the other side.
        """
        projected = []
        for line, is_closed in _split_into_lines(path):
            lon = _unwrap(line[:, 0])
            lon, lat = _subdivide(lon, line[:, 1].clip(-90, 90))

            # A ring around a pole ends one turn from its start, so it is open on a map.
            is_closed = is_closed and abs(lon[-1] - lon[0]) < 180

            first_turn = int(np.ceil((self.west - lon.max()) / 360))
            last_turn = int(np.floor((self.east - lon.min()) / 360))
            for turn in range(first_turn, last_turn + 1):
                x, y = self.to_map(lon + 360 * turn, lat, wrap=False)
                projected.append(Path(np.column_stack([x, y]), closed=is_closed))
        return Path.make_compound_path(*projected)

    def inverted(self) -> Transform:
        """Return the transform from the map to degrees."""
        return _InverseProjection(self)


class _InverseProjection(Transform):
    """The transform from a map to longitude and latitude, in degrees."""

    input_dims = 2
    output_dims = 2

    def __init__(self, projection: Projection) -> None:
        """Invert a projection."""
        super().__init__()
        self._projection = projection

    def transform_non_affine(self, values: ArrayLike) -> Array:
        """Return the longitudes and latitudes of points of shape (n, 2)."""
        x, y = np.asarray(values, dtype=float).T
        return np.stack(self._projection.to_degrees(x, y), axis=-1)

    def inverted(self) -> Transform:
        """Return the projection."""
        return self._projection


def _within_half_turn(angle: Array) -> Array:
    """Add whole turns to angles until they lie from −180° to 180°, both included."""
    return angle - 360 * np.round(angle / 360)


def _split_into_lines(path: Path) -> list[tuple[Array, bool]]:
    """Return the points of each unbroken line of a path, and whether it is closed.

    Curves become short straight pieces, and a closed line ends with its first point.
    """
    magnify = Affine2D().scale(_MAGNIFICATION)
    flat: Any = path.cleaned(magnify, remove_nans=True)
    is_point = flat.codes != Path.STOP
    points = flat.vertices[is_point] / _MAGNIFICATION
    codes = flat.codes[is_point]

    lines = []
    starts = np.flatnonzero(codes == Path.MOVETO)
    for start, stop in zip(starts, [*starts[1:], len(codes)], strict=False):
        line = points[start:stop]
        is_closed = bool(codes[stop - 1] == Path.CLOSEPOLY)
        if is_closed:
            line[-1] = line[0]
        if len(line) > 1:
            lines.append((line, is_closed))
    return lines


def _unwrap(lon: Array) -> Array:
    """Return a line's longitudes without jumps: each step goes the shorter way round.

    A step of a whole turn is kept if no step beside it moves east or west. It is then
    a parallel, such as the side of a band from −180° to 180°. Otherwise it is the same
    place under two names, as in the track 179°, 180°, −180°, −179°.
    """
    steps = np.diff(lon)
    is_whole_turn = np.isclose(np.abs(steps), 360)
    is_still = np.pad(steps == 0, 1, constant_values=True)
    is_parallel = is_whole_turn & is_still[:-2] & is_still[2:]

    steps = np.where(is_parallel, steps, _within_half_turn(steps))
    return lon[0] + np.append(0, np.cumsum(steps))


def _subdivide(lon: Array, lat: Array) -> tuple[Array, Array]:
    """Put points into the long steps of a line, so that it bends with the map."""
    lengths = np.hypot(np.diff(lon), np.diff(lat))
    piece_counts = np.maximum(np.ceil(lengths / _LONGEST_PIECE), 1)

    # Number the new points from 0, and interpolate between the numbers of the old ones.
    old_numbers = np.append(0, np.cumsum(piece_counts))
    numbers = np.arange(old_numbers[-1] + 1)
    return np.interp(numbers, old_numbers, lon), np.interp(numbers, old_numbers, lat)
