"""Limits on the size of an input, which the readers and the settings share."""

MAX_DEGREE = 10800
"""The highest degree that a file may hold: that of Earth2014 at one arcminute."""

MAX_WHOLE = 250_000_000
"""The most values of a grid that are read as they are.

A global grid of one arcminute has 233 million.
"""

MAX_AVERAGED = 60_000_000
"""The most values that remain of a larger grid, which is averaged in blocks.

A global grid of two arcminutes has 58 million.
"""

MAX_VALUES = 20_000_000_000
"""The most values that a grid may have. GEBCO's 15 arcseconds make 3,700 million."""

MAX_WHOLE_BYTES = 2 * 2**30
"""The greatest size of a binary file that must be read into memory whole."""
