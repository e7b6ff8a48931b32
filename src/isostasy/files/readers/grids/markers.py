"""Numbers such as −999, with which a file marks its gaps without saying so."""

import numpy as np

from isostasy.numerics.harmonics import Array

USUAL = (
    *(-1, -9, -99, -99.9, -99.99, 99, 99.9, 99.99),
    *(-999, -999.9, -999.25, -999.99, 999, 999.9, 999.99),
    *(-9999, -9999.9, -9999.99, 9999, 9999.9, 9999.99),
    *(99999, -32768, -32767, 32767, 65535),
)
"""The markers that are in common use."""

PLAIN = 99
"""From this size on, a marker is unlikely to be a true value, whatever its sign."""

# A number marks gaps if it has more than this share of a grid's values, and is this
# many times commoner than the numbers near it.
_LEAST_SHARE = 0.001
_EXCESS = 10

# Fewer nodes than this may hold a number by chance, unless it is this many times
# larger than any other.
_FEWEST_NODES = 5
_ISOLATION = 1.2

# Numbers are near a marker if they lie within this share of it, or within this much.
_NEAR_SHARE = 0.01
_NEAR_AMOUNT = 2

# A sample of this size shows those shares well enough.
_SAMPLE_SIZE = 1_000_000


def standing_out(candidates: list[float], values: Array) -> list[float]:
    """Return those of some numbers that are too common in a grid to be true values."""
    sample = values.ravel()[:: values.size // _SAMPLE_SIZE + 1]
    sample = sample[np.isfinite(sample)]
    return [number for number in candidates if _stands_out(number, sample)]


def _stands_out(number: float, sample: Array) -> bool:
    """Tell whether a number is common in a sample, and far more than those near it."""
    is_number = sample == number
    count = is_number.sum()
    if not _LEAST_SHARE * sample.size < count < sample.size:
        return False

    if count < _FEWEST_NODES:
        largest_other = np.abs(sample[~is_number]).max()
        return bool(abs(number) > max(_ISOLATION * largest_other, PLAIN + 1))

    # In a grid of whole numbers each is common. Zero is common in its own right.
    reach = max(_NEAR_SHARE * abs(number), _NEAR_AMOUNT)
    is_near = (np.abs(sample - number) <= reach) & ~is_number & (sample != 0)
    _, counts_near = np.unique(sample[is_near], return_counts=True)
    return bool(counts_near.size == 0 or count > _EXCESS * counts_near.mean())
