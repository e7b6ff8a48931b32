"""Arrange a grid by its coordinates: ascending, evenly spaced, no meridian twice.

The coordinates of a file are seldom exactly even. Each axis is one of these:

- Even but for rounding, as 1′ steps are in two decimals. The exact axis is restored.
- Smoothly uneven, as the rows of a Mercator grid are. The values are interpolated.
- Latitudes that are nearly even, as Gauss's are. They stay as they are.
- Abruptly uneven, because a row is missing or repeated. The grid is refused.
"""

import math
from typing import Any

import numpy as np
import xarray as xr

from isostasy.errors import InputError
from isostasy.numerics import grids
from isostasy.numerics.harmonics import Array

# Two positions count as the same if they are closer than this fraction of a step.
_SLACK = 0.1

# Coordinates are kept to this many decimals of a degree, which is 0.1 mm.
_DECIMALS = 9

# Rounding can be undone if the last digit is worth no more than this fraction of a
# step, as 0.01° is of 1′. Coarser rounding looks the same as missing rows.
_COARSEST_ROUNDING = 0.61

# On an axis of fewer points, even a missing row could pass for such rounding.
_FEWEST_POINTS_FOR_COARSE_ROUNDING = 5

# Grids are laid out in steps of a few of these units, in degrees, or in whole fractions
# of a degree. The simplest come first.
_STEP_UNITS = (1, 1 / 60, 0.01, 1 / 240, 0.001, 1 / 3600)
_MOST_UNITS_IN_A_STEP = 120

# The steps of Gauss's latitudes differ by about 1%. A difference below the second
# number, in degrees, is not worth an uneven axis.
_GAUSS_STEP_RATIO = 1.05
_LEAST_GAUSS_DIFFERENCE = 1e-3

# A smooth axis has no step that is longer than its neighbour by this factor. A missing
# row makes it 2, and Mercator's rows of 10° make it 1.2.
_SMOOTH_STEP_RATIO = 1.34

# An uneven axis is made finer by at most this factor, to keep its closest rows apart.
_MOST_REFINEMENT = 4

# The two copies of a meridian may differ by this fraction of the values' standard
# deviation on average, as they do where each half of a cell was averaged alone.
_SEAM_TOLERANCE = 0.25


def orient(
    values: Array, lon: Array, lat: Array, attrs: dict[Any, Any]
) -> xr.DataArray:
    """Return a grid on ascending, even axes, without a repeated meridian.

    Parameters
    ----------
    values
        Of shape (lat.size, lon.size), with gaps as NaN.
    lon, lat
        The axes, in degrees and in any order.
    attrs
        The attributes of the result.

    Returns
    -------
    xarray.DataArray
        On ``lat`` and ``lon``. Longitudes start between −180° and 180°, and pass 180°
        only in a regional grid that crosses the date line.
    """
    _require_usable(values, lon, lat)

    rows = np.argsort(lat)
    columns = np.argsort(lon)
    values = values[np.ix_(rows, columns)]
    lat = np.clip(lat[rows].astype(float), -90, 90)
    lon = lon[columns].astype(float)

    values, lon = _drop_repeated_meridian(values, lon)
    values, lon = _start_after_widest_gap(values, lon)

    # Rounding can make even latitudes look like Gauss's, which alone stay uneven.
    is_gaussian = _is_like_gauss(lat) and _exact_axis(lat) is None
    if not is_gaussian:
        values, lat = _make_even(values, lat, 0, "latitude")
    values, lon = _make_even(values, lon, 1, "longitude")

    values, lon = _start_at_date_line(values, lon)
    coordinates = {"lat": np.round(np.clip(lat, -90, 90), _DECIMALS), "lon": lon}
    return xr.DataArray(values, coordinates, ("lat", "lon"), attrs=attrs)


def is_unbroken(axis: Array) -> bool:
    """Return whether an ascending axis is even but for rounding, or is smooth."""
    return _is_smooth(axis) or _even_axis(axis) is not None


def _require_usable(values: Array, lon: Array, lat: Array) -> None:
    """Refuse a grid that is too small, not in degrees, or without finite values."""
    has_area = min(lon.size, lat.size) >= 2
    if not (has_area and np.abs(lat).max() <= 90.001 and np.abs(lon).max() <= 720):
        raise InputError(
            "needs at least 2 x 2 points, in degrees with latitudes within ±90°, or "
            "else a 'crs'"
        )
    if np.isinf(values).any() or np.isnan(values).all():
        raise InputError("holds infinite values, or no values at all")


# Longitudes


def _drop_repeated_meridian(values: Array, lon: Array) -> tuple[Array, Array]:
    """Drop the last column if it repeats the first, 360° further east."""
    step = lon[1] - lon[0]
    if lon.size > 2 and abs(lon[-1] - lon[0] - 360) < _SLACK * step:
        mismatch = np.nan_to_num(np.abs(values[:, 0] - values[:, -1])).mean()

        # Some 200 rows are enough for the spread. A constant grid may differ by the
        # rounding of single precision.
        some_rows = values[:: max(1, len(values) // 200)]
        rounding = 1e-6 * np.nanmax(np.abs(values))
        if mismatch > _SEAM_TOLERANCE * np.nanstd(some_rows) + rounding:
            raise InputError(
                f"the meridians {lon[0]:g}° and {lon[-1]:g}° are the same, but their "
                "values differ"
            )
        values = values[:, :-1]
        lon = lon[:-1]

    if lon[-1] - lon[0] >= 360:
        raise InputError("its longitudes span more than 360°")
    return values, lon


def _start_after_widest_gap(values: Array, lon: Array) -> tuple[Array, Array]:
    """Rejoin a regional grid that crosses the seam of its own longitudes.

    Once its longitudes are sorted, the rest of the globe shows as one wide gap.
    """
    gaps = np.diff(lon, append=lon[0] + 360)
    start = (int(gaps.argmax()) + 1) % lon.size
    if start == 0 or gaps.max() <= 1.5 * gaps.min():
        return values, lon
    rejoined = np.concatenate([lon[start:], lon[:start] + 360])
    return np.roll(values, -start, axis=1), rejoined


def _start_at_date_line(values: Array, lon: Array) -> tuple[Array, Array]:
    """Shift even longitudes by whole turns, so that the first is within ±180°.

    A global grid is rolled as well, so that all of its longitudes are.
    """
    step = lon[1] - lon[0]
    if abs(lon[-1] - lon[0] + step - 360) < _SLACK * step:
        lon = lon[0] + np.arange(lon.size) * 360 / lon.size

    # The nudge sends a meridian that is 180° but for rounding to −180°.
    nudge = 1e-7
    wrapped = np.round((lon + 180 + nudge) % 360 - 180 - nudge, _DECIMALS)
    if not grids.wraps(lon):
        return values, np.round(lon - lon[0] + wrapped[0], _DECIMALS)

    start = int(wrapped.argmin())
    return np.roll(values, -start, axis=1), np.roll(wrapped, -start)


# Even axes


def _make_even(
    values: Array, axis: Array, dimension: int, name: str
) -> tuple[Array, Array]:
    """Return the values and an even axis, for an ascending axis along a dimension."""
    even = _even_axis(axis)
    if even is not None:
        return values, even
    if not _is_smooth(axis):
        raise InputError(
            f"its {name}s are not evenly spaced; rows may be missing or repeated"
        )

    steps = np.diff(axis)
    refinement = math.ceil(steps.mean() / steps.min() - _SLACK)
    count = steps.size * min(refinement, _MOST_REFINEMENT) + 1
    even = np.linspace(axis[0], axis[-1], count)
    resampled = _interpolate(np.moveaxis(values, dimension, 0), axis, even)
    return np.moveaxis(resampled, 0, dimension), even


def _even_axis(axis: Array) -> Array | None:
    """Return the even axis that an ascending one stands for, or None if none does."""
    exact = _exact_axis(axis)
    if exact is not None:
        return exact

    between_ends = np.linspace(axis[0], axis[-1], axis.size)
    step = between_ends[1] - between_ends[0]
    if np.abs(axis - between_ends).max() < _SLACK * step:
        return between_ends

    # A step that is no round number may be rounded coarsely too. The fit is not quite
    # the true line, so its errors may spread a little further than the last digit. In
    # return, that digit must be finer.
    index = np.arange(axis.size)
    step, first = np.polyfit(index, axis, 1)
    fitted = first + step * index
    digit = _last_digit(axis)
    fits = np.ptp(axis - fitted) < (1 + 2 * _SLACK) * digit
    if fits and _is_fine_enough(1.5 * digit, step, axis.size):
        return np.asarray(fitted)
    return None


def _exact_axis(axis: Array) -> Array | None:
    """Return the axis with a round step that an ascending one was rounded from.

    Return None if there is no such axis, or if nothing was rounded.
    """
    mean_step = (axis[-1] - axis[0]) / (axis.size - 1)
    if np.ptp(np.diff(axis)) < 10.0**-_DECIMALS:
        return None

    digit = _last_digit(axis)
    index = np.arange(axis.size)
    for step in _round_steps_near(mean_step):
        if not _is_fine_enough(digit, step, axis.size):
            continue

        # Rounding spreads the errors over one unit of the last digit. If that digit is
        # small beside a step, it may be wrong by one as well.
        spread = max(digit, min(3 * digit, 2 * _SLACK * step)) + 10.0**-_DECIMALS
        implied_firsts = axis - step * index
        if np.ptp(implied_firsts) > spread:
            continue

        # Nodes lie at whole steps, and the centres of cells at half steps.
        first = round(2 * implied_firsts.mean() / step) * step / 2
        if np.abs(implied_firsts - first).max() > spread / 2:
            first = (implied_firsts.min() + implied_firsts.max()) / 2
        return np.asarray(first + step * index)
    return None


def _is_fine_enough(digit: float, step: float, count: int) -> bool:
    """Return whether rounding to a digit can be told from a missing row."""
    # A step of a whole number of digits is printed the same every time.
    is_whole = math.isclose(step / digit, round(step / digit), abs_tol=1e-6)
    if is_whole or count < _FEWEST_POINTS_FOR_COARSE_ROUNDING:
        return digit <= _SLACK * step
    return digit <= _COARSEST_ROUNDING * step


def _round_steps_near(step: float) -> list[float]:
    """Return the steps near this one, in degrees, that a grid may have been given."""
    candidates = []
    for unit in _STEP_UNITS:
        count = round(step / unit)
        if 1 <= count <= _MOST_UNITS_IN_A_STEP:
            candidates.append(count * unit)
    if step < 1:
        candidates.append(1 / round(1 / step))
    return candidates


def _last_digit(axis: Array) -> float:
    """Return the worth, in degrees, of the last digit that coordinates were kept to."""
    largest = np.abs(axis).max()
    single_precision = float(np.spacing(np.float32(largest)))

    def is_same(rounded: Any) -> bool:
        return bool(np.abs(axis - rounded).max() <= single_precision / 2)

    digit = single_precision
    for decimals in range(1, 7):
        if is_same(np.round(axis, decimals)):
            digit = max(digit, 10.0**-decimals)
            break

    # The format %g keeps six digits, so larger coordinates have fewer decimals.
    if largest and is_same([float(f"{value:g}") for value in axis]):
        digit = max(digit, 10.0 ** (math.floor(math.log10(largest)) - 5))
    return digit


# Uneven axes


def _is_like_gauss(lat: Array) -> bool:
    """Return whether latitudes are nearly even, and yet uneven on purpose."""
    steps = np.diff(lat)
    is_nearly_even = steps.max() < _GAUSS_STEP_RATIO * steps.min()
    return bool(is_nearly_even and np.ptp(steps) >= _LEAST_GAUSS_DIFFERENCE)


def _is_smooth(axis: Array) -> bool:
    """Return whether each step of an ascending axis is much like the next."""
    steps = np.diff(axis)
    longer = np.maximum(steps[1:], steps[:-1])
    shorter = np.minimum(steps[1:], steps[:-1])
    return bool((steps > 0).all() and (longer < _SMOOTH_STEP_RATIO * shorter).all())


def _interpolate(values: Array, axis: Array, new_axis: Array) -> Array:
    """Interpolate linearly between rows. Beside a gap, the nearest row counts alone."""
    positions = np.interp(new_axis, axis, np.arange(axis.size))
    dtype = np.result_type(values.dtype, np.float32)
    resampled = np.empty((new_axis.size, values.shape[1]), dtype)

    for row, position in enumerate(positions):
        below = min(int(position), axis.size - 2)
        weight = position - below
        blend = (1 - weight) * values[below] + weight * values[below + 1]
        resampled[row] = np.where(np.isnan(blend), values[round(position)], blend)
    return resampled
