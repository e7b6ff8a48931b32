"""Write a small table from one line of text, and read its first pick back."""

import pytest
from inputs import write

from isostasy import read_picks


def table(folder, text):
    """Write a table whose lines are separated by bars."""
    return write(folder, text.replace("|", "\n") + "\n")


def first_pick(path, **options):
    """Return the longitude, latitude, depth and sigma of the first pick."""
    values = read_picks(path, **options).iloc[0, :4].tolist()
    return pytest.approx(values, nan_ok=True)
