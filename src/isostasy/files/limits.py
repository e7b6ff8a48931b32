"""Limits that the readers and the settings share."""

MAX_DEGREE = 10800
"""Highest degree a file may hold: that of the one-arcminute Earth2014 models."""
