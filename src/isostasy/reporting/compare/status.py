"""The words in the column ``status``, which say how a row of B stands to that of A."""

import numpy as np
import pandas as pd

SAME = "same"
DIFFERS = "differs"
NOT_COMPARABLE = "not comparable"

ONLY_IN_A = "only in A"
ONLY_IN_B = "only in B"

# No stored result of that run records the setting or the input.
UNKNOWN_IN_A = "unknown in A"
UNKNOWN_IN_B = "unknown in B"

# An input has one name and two hashes, or the reverse, or is read in another way.
OTHER_CONTENT = "same name, other content"
OTHER_NAME = "same content, other name"
OTHER_OPTIONS = "same content, other options"

ROUNDING = 2e-9
"""Numbers are the same within this share of their size: tables store ten digits."""


def of_numbers(a: pd.Series, b: pd.Series) -> pd.Series:
    """Return the status of each pair of numbers. A run that lacks one has NaN there."""
    is_same = np.isclose(a, b, rtol=ROUNDING, atol=0, equal_nan=True)
    words = np.select(
        [is_same, b.isna(), a.isna()], [SAME, ONLY_IN_A, ONLY_IN_B], default=DIFFERS
    )
    return pd.Series(words, index=a.index, dtype=str)
