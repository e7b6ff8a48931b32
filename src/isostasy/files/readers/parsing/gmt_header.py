"""The header of GMT's native binary grids."""

import numpy as np

GMT_HEADER = np.dtype(
    [
        ("columns", "<i4"),
        ("rows", "<i4"),
        ("registration", "<i4"),  # 0 for nodes, 1 for cells
        ("west", "<f8"),
        ("east", "<f8"),
        ("south", "<f8"),
        ("north", "<f8"),
        ("lowest", "<f8"),
        ("highest", "<f8"),
        ("x_step", "<f8"),
        ("y_step", "<f8"),
        ("scale", "<f8"),
        ("offset", "<f8"),
        ("x_label", "S80"),
        ("y_label", "S80"),
        ("z_label", "S80"),
        ("title", "S80"),
        ("command", "S320"),
        ("remark", "S160"),
    ]
)

# The limits and the step give the number of columns to within this, despite rounding.
_COLUMN_TOLERANCE = 0.01


def starts_with_gmt_header(start: bytes) -> bool:
    """Return whether the first bytes of a file are the header of a native GMT grid.

    The format has no signature, so the test is that its numbers agree with each other.
    """
    if len(start) < GMT_HEADER.itemsize:
        return False
    header = np.frombuffer(start, GMT_HEADER, count=1)[0]
    registration = int(header["registration"])
    step = float(header["x_step"])
    if registration not in (0, 1) or not step > 0:
        return False

    width = float(header["east"]) - float(header["west"])
    columns = width / step + 1 - registration
    return abs(columns - int(header["columns"])) < _COLUMN_TOLERANCE
