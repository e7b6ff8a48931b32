"""The range of a colour scale, and the bar that explains it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from isostasy.numerics.harmonics import Array
from isostasy.plots import style

# The bulk of the values is all but this share at each end, and all but one at least.
_TAIL_SHARE = 0.002

# A value is an outlier if it lies beyond the bulk by more than this share of the bulk's
# range. On global maps of the Moho and the crust, Tibet lies up to 0.25 beyond it.
_OUTLIER_DISTANCE = 1 / 3

# Among fewer values than this, none can be called an outlier.
_FEWEST_FOR_OUTLIERS = 16

# A value exceeds a scale if it lies beyond it by more than rounding does.
_ROUNDING = 1e-6

# A logarithmic scale over less than this ratio is marked at even steps.
_LEAST_RATIO_FOR_DECADES = 10


def without_outliers(values: Array, cells: Array | None = None) -> Array:
    """Return the finite values, flattened, without those that lie far from the rest.

    If the values were interpolated, the ``cells`` behind them say what is far. One wild
    cell spreads over many interpolated values.
    """
    values = values[np.isfinite(values)]
    cells = values if cells is None else cells[np.isfinite(cells)]
    if cells.size < _FEWEST_FOR_OUTLIERS:
        return values

    tail_count = int(np.ceil(_TAIL_SHARE * cells.size))
    ranks = [tail_count, cells.size - 1 - tail_count]
    low, high = np.partition(cells, ranks)[ranks]

    # Where nearly all values are the same, the few others are what the map is about.
    if low == high:
        return values

    margin = _OUTLIER_DISTANCE * (high - low)
    return values[(values >= low - margin) & (values <= high + margin)]


def spanning(values: Array, *, diverging: bool) -> Normalize:
    """Return the scale that just holds some finite values, of which there may be none.

    A diverging scale is centred on zero.
    """
    if not values.size:
        values = np.zeros(1)
    low = float(values.min())
    high = float(values.max())

    if diverging:
        limit = max(abs(low), abs(high)) or 1
        return Normalize(-limit, limit)

    # A constant map needs a range all the same, and one that is more than its rounding.
    if np.isclose(low, high, rtol=1e-12, atol=0):
        high = low + 1
    return Normalize(low, high)


def add_colour_bar(
    images: Sequence[Any], label: str, axes: Any = None, **options: Any
) -> Colorbar:
    """Add one colour bar below some images, meshes or dots that share a scale.

    The bar has an arrow at each end that their values exceed. It takes its room from
    ``axes``, by default those of the images. The ``options`` go to matplotlib.
    """
    if axes is None:
        axes = [image.axes for image in images]
    options = style.COLOUR_BAR | {"extend": _exceeded_ends(images)} | options
    figure = images[0].axes.figure
    bar: Colorbar = figure.colorbar(images[0], ax=axes, label=label, **options)

    # Mark a logarithmic scale with plain numbers, and not with powers of ten.
    norm: Any = images[0].norm
    if isinstance(images[0].norm, LogNorm):
        if norm.vmax / norm.vmin < _LEAST_RATIO_FOR_DECADES:
            bar.locator = MaxNLocator(5, steps=[1, 2, 5, 10])
        else:
            bar.locator = LogLocator(subs=(1, 2, 5))
        bar.ax.xaxis.set_major_formatter("{x:g}")
        bar.ax.xaxis.set_minor_locator(NullLocator())
    return bar


def _exceeded_ends(images: Sequence[Any]) -> str:
    """Return which ends of their scale some images exceed, in matplotlib's words."""
    norm = images[0].norm
    slack = _ROUNDING * (norm.vmax - norm.vmin)
    values = np.concatenate([np.ma.compressed(image.get_array()) for image in images])
    exceeds_low = np.any(values < norm.vmin - slack)
    exceeds_high = np.any(values > norm.vmax + slack)

    if exceeds_low and exceeds_high:
        return "both"
    if exceeds_low:
        return "min"
    if exceeds_high:
        return "max"
    return "neither"
