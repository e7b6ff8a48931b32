"""How much memory reading a file will take, told from its header or its size alone."""

import math
from pathlib import Path

from isostasy.files.limits import MAX_AVERAGED, MAX_WHOLE

_NETCDF = (b"CDF", b"\x89HDF")
_TIFF = (b"II*", b"II+", b"MM\0")
_COMPRESSED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"PK\x03\x04")


def reading_bytes(path: Path) -> int:
    """An estimate from measurements on global reliefs; 0 for a file that is yet to be downloaded."""
    if not path.is_file():
        return 0
    with open(path, "rb") as stream:
        start = stream.read(8)
    if start.startswith(_NETCDF):
        import netCDF4

        try:
            with netCDF4.Dataset(path) as file:
                # The values as floats, twice while they are oriented, and some masks.
                grids = [item for item in file.variables.values() if item.ndim > 1]
                sizes = (
                    (math.prod(v.shape), 22 if v.dtype in ("f8", "i4", "i8") else 14)
                    for v in grids
                )
                return max(
                    (
                        n * cost if n <= MAX_WHOLE else 20 * MAX_AVERAGED
                        for n, cost in sizes
                    ),
                    default=0,
                )
        except OSError:
            return 0  # the job that reads it says what is wrong
    size = path.stat().st_size
    return (
        min(size * 25, 14 * MAX_WHOLE)
        if start.startswith(_TIFF)
        else size * (25 if start.startswith(_COMPRESSED) else 4)
    )
