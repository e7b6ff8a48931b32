"""Limits that the readers and the settings share."""

MAX_DEGREE = 10800
"""Highest degree a file may hold: that of the one-arcminute Earth2014 models."""

MAX_WHOLE, MAX_AVERAGED, MAX_VALUES = 250_000_000, 60_000_000, 20_000_000_000
"""Values of a grid: the most that are read as they are (a global one-arcminute grid has 233 million), what a
larger grid is averaged down to, and the most that it may have."""

MAX_WHOLE_BYTES = 2 * 2**30
"""Size of a binary file that must be read into memory whole."""
