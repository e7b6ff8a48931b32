"""Notice one value that fills a large area of a grid, and may stand for its gaps.

Such an area is a *plateau*. A model of the land's height, for example, may hold zero
all over the sea. But a plateau can be true as well: a salt flat is level, and most
ground has no ice. So the layer under the grid helps to judge it.

Numbers such as −999, which are no true value anywhere, have become gaps by now.
"""

import math
import warnings
from dataclasses import replace

import numpy as np

from isostasy.errors import InputError
from isostasy.numerics.harmonics import Array
from isostasy.scoring import overlay
from isostasy.scoring.overlay import Nodes, Underlay
from isostasy.scoring.overlay_checks import TOLERANCES, WAY_OUT

# A large area shows in a sample of this many nodes along each axis.
_SAMPLE_NODES = 400

# A plateau holds at least this share of a grid's values, and this many.
_LEAST_SHARE = 0.02
_FEWEST_NODES = 9

# It is also this many times larger than the level area of any other value. Rounding,
# or repeating the cells of a coarse model, makes many level areas of similar size.
_DOMINANCE = 5

# Where the layer is a rough model, a plateau is suspect only if it misses the layer by
# this many times more than the rest of the grid does.
_WORSE_THAN_THE_REST = 3


def check_plateau(
    entry: Nodes, stored: Array, underlay: Underlay | None, quantity: str
) -> None:
    """Refuse a grid whose zeros are clearly gaps, and warn of a doubtful plateau.

    ``stored`` holds the numbers that the file has at the entry's nodes. ``underlay`` is
    None for the first entry of a list. ``quantity`` is a key of `TOLERANCES`.
    """
    stride = math.ceil(max(stored.shape) / _SAMPLE_NODES)
    sample = Nodes(
        entry.values[::stride, ::stride], entry.lon[::stride], entry.lat[::stride]
    )
    numbers = np.where(np.isfinite(sample.values), stored[::stride, ::stride], np.nan)
    number = _find_plateau(numbers)
    if number is None:
        return

    # Relief and gravity are nowhere exactly zero over a large area.
    tolerance = TOLERANCES[quantity]
    is_unlikely_zero = tolerance.is_surveyed and number == 0

    on_plateau = numbers == number
    share = on_plateau.sum() / np.isfinite(numbers).sum()
    finding = f"{share:.0%} of its nodes are exactly {number:g}"

    is_contradicted = False
    if underlay is not None:
        misfit = _misfit(sample, underlay, on_plateau)
        allowed = tolerance.cell_error
        if not tolerance.is_surveyed:
            allowed += _WORSE_THAN_THE_REST * _misfit(sample, underlay, ~on_plateau)
        is_contradicted = misfit > allowed
        if is_contradicted:
            finding += (
                f", and miss the {quantity} under them by {misfit:.4g} "
                f"{tolerance.unit} RMS"
            )

    message = f"{finding}. If they are gaps, set 'fill_value: {number:g}'. {WAY_OUT}"
    if is_unlikely_zero and is_contradicted:
        raise InputError(message)
    if is_unlikely_zero or is_contradicted:
        warnings.warn(message, stacklevel=2)


def _find_plateau(numbers: Array) -> float | None:
    """Return the number that fills a large part of a grid, but not all, if any does."""
    # A node is level if it equals its neighbours to the north and to the east.
    inner = numbers[:-1, :-1]
    is_level = (inner == numbers[1:, :-1]) & (inner == numbers[:-1, 1:])
    candidates, counts = np.unique(inner[is_level], return_counts=True)
    if not counts.size:
        return None

    known = np.isfinite(numbers).sum()
    largest, runner_up = np.sort(np.append(counts, 0))[[-1, -2]]
    is_large = largest >= max(_LEAST_SHARE * known, _FEWEST_NODES)
    stands_out = largest > _DOMINANCE * runner_up

    number = float(candidates[counts.argmax()])
    fills_all = (numbers == number).sum() == known
    return number if is_large and stands_out and not fills_all else None


def _misfit(entry: Nodes, underlay: Underlay, where: Array) -> float:
    """Return the RMS difference between some nodes and the layer under them."""
    part = replace(entry, values=np.where(where, entry.values, np.nan))
    comparison = overlay.compare(part, underlay)
    return comparison.rms(comparison.difference)
