"""Grids in GMT's native binary format, which GDAL does not read.

A header of 892 bytes is followed by the rows, from north to south. The header does not
say of which type the values are.
"""

import math

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_WHOLE_BYTES
from isostasy.files.readers.grids.raster import MapStack, Raster
from isostasy.files.readers.parsing import streams
from isostasy.files.readers.parsing.gmt_header import GMT_HEADER
from isostasy.labels import names
from isostasy.numerics.harmonics import Array

# The types that a value can have, by its size in bytes.
_TYPES = {2: ["<i2"], 4: ["<f4", "<i4"], 8: ["<f8"]}

# The header's maximum may have been rounded, by this fraction of itself.
_RANGE_TOLERANCE = 1e-3


def read(stream: streams.Content) -> MapStack:
    """Read the one map of a native GMT grid."""
    content = streams.read_all(stream, MAX_WHOLE_BYTES)
    header = np.frombuffer(content, GMT_HEADER, count=1)[0]
    values = _read_values(content, header)

    # With pixel registration, the limits are the edges of cells, and not nodes.
    shift = header["registration"] / 2
    x = header["west"] + header["x_step"] * (np.arange(header["columns"]) + shift)
    y = header["north"] - header["y_step"] * (np.arange(header["rows"]) + shift)

    # GMT keeps the name and the unit in one text: "Moho depth [km]", or just "km".
    title = _text(header["title"])
    z_label = _text(header["z_label"])
    stated = {"title": title, "long_name": z_label, "comment": _text(header["remark"])}
    attrs = {key: text for key, text in stated.items() if text not in ("", "z")}
    if z_label.isalpha() and z_label != "z":
        attrs["units"] = z_label

    raster = Raster(
        values.__getitem__,
        x,
        y,
        attrs,
        crs=streams.read_prj(stream),
        axis_unit=names.length_in(_text(header["x_label"])),
        axis_labels=(_text(header["y_label"]), _text(header["x_label"])),
    )
    return MapStack(lambda _: raster, f"{title} {z_label}".strip())


def _text(field: bytes) -> str:
    """Return a text of the header, which ends at its first zero byte."""
    return field.partition(b"\0")[0].decode(errors="replace")


def _read_values(content: bytes, header: np.void) -> Array:
    """Return the scaled values, of shape (rows, columns), with gaps as NaN.

    The file's size shows how many bytes a value has. Four bytes may be a float or a
    whole number, and then the header's maximum tells which.
    """
    shape = (int(header["rows"]), int(header["columns"]))
    scale = float(header["scale"])
    offset = float(header["offset"])

    types = []
    if min(shape) > 0:
        size, left_over = divmod(len(content) - GMT_HEADER.itemsize, math.prod(shape))
        if not left_over:
            types = _TYPES.get(size, [])

    for dtype in types:
        stored = np.frombuffer(content, dtype, offset=GMT_HEADER.itemsize)
        if stored.dtype.kind == "f":
            is_gap = np.isnan(stored)
            highest = float(stored[~is_gap].max(initial=-np.inf))
        else:
            is_gap = stored == np.iinfo(dtype).min
            highest = float(stored.max())

        # The header's maximum is that of the stored values, or of the scaled ones.
        maxima = [highest, highest * scale + offset]
        fits_range = np.isclose(maxima, header["highest"], _RANGE_TOLERANCE).any()
        states_no_range = header["lowest"] == header["highest"]
        if len(types) == 1 or states_no_range or fits_range:
            values = np.where(is_gap, np.nan, stored * (scale or 1) + offset)
            return values.reshape(shape)

    raise InputError(
        "is a GMT binary grid whose values do not fit its header; it may be cut short"
    )
