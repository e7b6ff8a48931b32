"""The attraction of the *residual terrain*: the true relief less the smoothed one.

Each surface of a `Ground` has a true height t and a smoothed height s, and between the
two lies a layer with the surface's jump of density Δρ. A station has the height z.

In a valley the station lies below s, inside the smoothed masses. The series of `models`
goes on as if it were above them, and so has the masses between z and s pulling down,
though they pull up. A level layer of thickness d attracts by 2πG Δρ d, so the series
is too large by twice that. Taking that off is the *harmonic correction*.
"""

import importlib
import math
from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple

import numpy as np

from isostasy.body import Body, G
from isostasy.errors import InputError
from isostasy.field import ellipsoid
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array
from isostasy.numerics.units import MGAL
from isostasy.reduction.dem import Dem
from isostasy.reduction.ground import Densities, Ground
from isostasy.reduction.models import SmoothedRelief
from isostasy.reduction.stations import Stations

REACH = 100e3
"""The prisms reach this far from a station, in m, to the north, south, east and west.

That is more than the longest wave of the residual terrain, whose hills and hollows
cancel further out.
"""

# The prisms form nested squares of this many to a side. Each square fills the middle
# ninth of the one around it, and so has prisms a third as wide.
_PRISMS_TO_A_SIDE = 21
_NESTING = 3

# The narrowest prisms are at most this share of the DEM's spacing, so that their flat
# tops follow the slope at the station.
_NARROWEST_SHARE = 0.25

# The heights of the prisms are found for this many at a time, which bounds the memory.
_PRISMS_IN_A_BATCH = 1_000_000


def slab(true: Ground, smoothed: Ground, height: Array, densities: Densities) -> Array:
    """Return the attraction of level slabs between two grounds, at stations.

        Σ 2πG Δρ (t − s) − Σ 4πG Δρ max(t − z, 0)

    The sums are over the three surfaces, and the harmonic correction is included. The
    second sum is zero except under water. With sea level for ``smoothed``, this is the
    Bouguer plate (Moritz 1990, eq. 8-39).
    """
    attraction = np.zeros_like(height)
    for top, base, jump in zip(true, smoothed, densities.jumps, strict=True):
        attraction += 2 * np.pi * G * jump * (top - base)
    return attraction - _twice_the_mass_above(true, height, densities)


def _twice_the_mass_above(ground: Ground, height: Array, densities: Densities) -> Array:
    """Return twice the attraction of the level layers that lie above each station."""
    attraction = np.zeros_like(height)
    for surface, jump in zip(ground, densities.jumps, strict=True):
        attraction += 4 * np.pi * G * jump * np.maximum(surface - height, 0)
    return attraction


class _Footprints(NamedTuple):
    """The squares on which the prisms stand, with their centres from a station in m."""

    east: Array
    north: Array
    width: Array

    @property
    def distance(self) -> Array:
        """The distance of each centre from the station, in m."""
        return np.hypot(self.east, self.north)


def prisms(
    stations: Stations,
    ground: Ground,
    dem: Dem,
    smoothed: SmoothedRelief,
    densities: Densities,
    body: Body,
    progress: Callable[[int], object],
) -> Array:
    """Return the attraction of prisms between the DEM and the smoothed relief.

    The harmonic correction is included. Where the DEM has no value there is no prism,
    and a station that lies there gets NaN.

    ``ground`` holds the true surfaces at the stations, which are known better than the
    DEM's. So the DEM is bent to pass through them, by a cone as wide as its spacing.
    ``progress`` is told how many more stations are done.
    """
    spacing = np.radians(dem.spacing) * body.radius
    footprints = _lay_out(narrowest=_NARROWEST_SHARE * spacing)
    cone = np.maximum(1 - footprints.distance / spacing, 0)

    # The Earth's surface falls away below a station's horizon.
    curvature_drop = footprints.distance**2 / (2 * body.radius)

    # The axes of the heights are the surface, the station, and later the prism.
    misfit = np.array(ground) - np.array(dem.ground(stations.lon, stations.lat))
    on_dem = np.flatnonzero(np.isfinite(misfit).all(axis=0))
    progress(stations.lon.size - on_dem.size)

    attraction = np.full(stations.lon.shape, np.nan)
    batch_size = max(_PRISMS_IN_A_BATCH // footprints.east.size, 1)
    for start in range(0, on_dem.size, batch_size):
        batch = on_dem[start : start + batch_size]
        lon, lat = _locate(footprints, stations.lon[batch], stations.lat[batch], body)
        bent_dem = np.array(dem.ground(lon, lat)) + misfit[:, batch, None] * cone

        # Count the heights from the level plane through each station.
        horizon = stations.height[batch, None] + curvature_drop
        tops = bent_dem - horizon
        bases = np.array(smoothed.at(lon, lat)) - horizon

        for row, station in enumerate(batch):
            attraction[station] = _attract(
                footprints, tops[:, row], bases[:, row], densities
            )
            progress(1)

    at_stations = smoothed.at(stations.lon, stations.lat)
    harmonic_correction = _twice_the_mass_above(at_stations, stations.height, densities)
    return attraction - harmonic_correction


def _lay_out(narrowest: float) -> _Footprints:
    """Return nested squares out to `REACH`, the innermost at most so many m wide."""
    steps = np.arange(_PRISMS_TO_A_SIDE) - _PRISMS_TO_A_SIDE // 2
    column, row = np.meshgrid(steps, steps)
    is_in_middle = np.maximum(abs(column), abs(row)) < _PRISMS_TO_A_SIDE / _NESTING / 2

    widest = 2 * REACH / _PRISMS_TO_A_SIDE
    innermost_level = max(math.ceil(math.log(widest / narrowest, _NESTING)), 0)
    squares = []
    for level in range(innermost_level + 1):
        width = widest / _NESTING**level
        kept = ~is_in_middle | (level == innermost_level)
        widths = np.full(kept.sum(), width)
        squares.append([column[kept] * width, row[kept] * width, widths])
    return _Footprints(*np.concatenate(squares, axis=1))


def _locate(
    footprints: _Footprints, lon: Array, lat: Array, body: Body
) -> tuple[Array, Array]:
    """Return the longitude and latitude of each prism, with a row for each station.

    A step along the ellipsoid tilts its normal by the step over the radius of
    curvature. Working with that vector holds at the poles too.
    """
    lon = lon[:, None]
    lat = lat[:, None]
    meridian, prime_vertical = ellipsoid.curvature_radii(lat, body)
    eastward_tilt = (footprints.east / prime_vertical)[..., None]
    northward_tilt = (footprints.north / meridian)[..., None]

    up = grids.unit_vectors(lon, lat)
    east = grids.unit_vectors(lon + 90, np.zeros_like(lat))
    north = grids.unit_vectors(lon, lat + 90)
    normal = up + eastward_tilt * east + northward_tilt * north

    x, y, z = np.moveaxis(normal, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _attract(
    footprints: _Footprints, tops: Array, bases: Array, densities: Densities
) -> float:
    """Return the attraction of one station's prisms, by Harmonica.

    ``tops`` and ``bases`` are in m above the station, with a row for each surface. A
    prism whose top lies below its base is a deficit of mass.
    """
    harmonica = import_harmonica()

    half_width = footprints.width / 2
    bounds = np.broadcast_arrays(
        footprints.east - half_width,
        footprints.east + half_width,
        footprints.north - half_width,
        footprints.north + half_width,
        np.minimum(tops, bases),
        np.maximum(tops, bases),
    )
    density = np.sign(tops - bases) * np.array(densities.jumps)[:, None]
    has_dem = np.broadcast_to(np.isfinite(tops).all(axis=0), tops.shape)

    in_mgal = harmonica.prism_gravity(
        (0.0, 0.0, 0.0),
        np.stack(bounds, axis=-1)[has_dem],
        density[has_dem],
        field="g_z",
        parallel=False,  # it shares out stations, and here there is only one
    )
    return float(in_mgal) * MGAL


def import_harmonica() -> ModuleType:
    """Return Harmonica, or say how to install it. Only the prisms need it."""
    try:
        return importlib.import_module("harmonica")
    except ImportError as error:
        raise InputError(
            f"the prisms of a DEM need Harmonica, which cannot be imported ({error}); "
            "install it with: pip install harmonica"
        ) from None
