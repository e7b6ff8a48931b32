"""Estimate the memory that reading a file takes, from its header or its size alone.

The factors were measured on global reliefs.
"""

import math
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_AVERAGED, MAX_WHOLE
from isostasy.files.readers.parsing import gdal_files, signatures, streams

_NETCDF_STARTS = (b"CDF", b"\x89HDF")
_TIFF_STARTS = (b"II*", b"II+", b"MM\0")
_COMPRESSED_STARTS = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"PK\x03\x04")

# Bytes for each value of a grid: it is held as floats, twice while it is oriented, and
# with some masks. The types that are listed become doubles, and the others singles.
_BYTES_PER_SINGLE = 14
_BYTES_PER_DOUBLE = 22
_BYTES_PER_AVERAGED_VALUE = 20
_TYPES_READ_AS_DOUBLE = ("f8", "i4", "i8")

# Bytes of memory for each byte on disk. A TIFF may be compressed inside.
_PLAIN_FACTOR = 4
_COMPRESSED_FACTOR = 25


def reading_bytes(path: Path) -> int:
    """Return the bytes that reading a file takes, or 0 if it is yet to be fetched."""
    if not path.is_file():
        return 0
    with open(path, "rb") as stream:
        start = stream.read(8)
    size = path.stat().st_size

    if start.startswith(_NETCDF_STARTS):
        return _netcdf_bytes(path)
    if start.startswith(_TIFF_STARTS):
        return min(_COMPRESSED_FACTOR * size, _BYTES_PER_SINGLE * MAX_WHOLE)
    if start.startswith(_COMPRESSED_STARTS):
        return _COMPRESSED_FACTOR * size
    return max(_PLAIN_FACTOR * size, _gdal_bytes(path))


def _netcdf_bytes(path: Path) -> int:
    """Return the bytes that reading the largest grid of a netCDF file takes."""
    import netCDF4

    try:
        with netCDF4.Dataset(path) as file:
            grids = [item for item in file.variables.values() if item.ndim > 1]
            sizes = [_grid_bytes(grid.shape, grid.dtype) for grid in grids]
    except OSError:
        # The job that reads the file says what is wrong with it.
        return 0
    return max(sizes, default=0)


def _gdal_bytes(path: Path) -> int:
    """Return the bytes that a grid of GDAL's takes, or 0 for any other file.

    The file's size is no guide, since it may be only the grid's header.
    """
    with (
        suppress(InputError),
        streams.open_binary(path) as stream,
        ExitStack() as stack,
    ):
        start = signatures.examine(stream)
        if not start.is_settled:
            dataset = gdal_files.open_header(stream, start, stack)
            if dataset and "complex" not in dataset.dtypes[0]:
                return _grid_bytes(dataset.shape, np.dtype(dataset.dtypes[0]))
    return 0


def _grid_bytes(shape: tuple[int, ...], dtype: object) -> int:
    """Return the bytes that reading a grid of this shape and stored type takes."""
    count = math.prod(shape)
    if count > MAX_WHOLE:
        return _BYTES_PER_AVERAGED_VALUE * MAX_AVERAGED
    if dtype in _TYPES_READ_AS_DOUBLE:
        return _BYTES_PER_DOUBLE * count
    return _BYTES_PER_SINGLE * count
