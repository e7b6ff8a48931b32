"""The file formats that can be told by their first bytes, and what each can hold."""

import re
import struct
from typing import IO, NamedTuple

from isostasy.errors import InputError
from isostasy.files.readers.parsing import streams
from isostasy.files.readers.parsing.streams import PathLike


class Format(NamedTuple):
    """``holds`` names ``coefficients``, ``grid`` and ``picks``; none for a format that is not read."""

    key: str
    name: str
    holds: tuple[str, ...] = ()


_C, _G, _P = ("coefficients",), ("grid",), ("picks",)
TABLE = Format("table", "a text table", _C + _G + _P)
GMT_HEADER = struct.Struct("<3i10d80s80s80s80s320s160s")

_BINARY = {
    rb"CDF[\x01\x02\x05]|\x89HDF": Format("netcdf", "a netCDF file", _C + _G),
    rb"MATLAB ": Format("mat", "a MATLAB file", _C),
    rb"\x93NUMPY": Format("npy", "a NumPy array", _C),
    rb"\0{4}.{4}\0{4}...\x40.{8}": Format(
        "bshc", "a .bshc file", _C
    ),  # two whole numbers as doubles
    rb"\w{8}(..\0\0){2}.{8}": Format("egm", "a GeographicLib model", _C),
    rb"PK\x03\x04": Format("xlsx", "a spreadsheet", _P),
    rb"II[*+]\0|MM\0[*+]": Format("GTiff", "a GeoTIFF", _G),
    rb"DSBB": Format("GSBG", "a Surfer 6 grid", _G),
    rb"DSRB": Format("GS7BG", "a Surfer 7 grid", _G),
    rb"\xd0\xcf\x11\xe0": Format("", "an old .xls file; save the table as CSV or xlsx"),
    rb"%PDF": Format("", "a PDF document; copy its table into a CSV file"),
    rb"\x89PNG|\xff\xd8\xff": Format(
        "", "a picture, which holds colours and not values"
    ),
    rb"\0\0\x27\x0a|SQLite format|PAR1": Format(
        "", "a shapefile, database or Parquet file; export it as CSV"
    ),
    rb"GRIB": Format("", "a GRIB file; convert it to netCDF"),
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|\x1f\x9d": Format(
        "", "a 7z, rar, zstd or .Z archive; unpack it first"
    ),
}
_TEXT = {
    r"\A\s*<(!doctype html|html)": Format(
        "", "a web page, as a failed download leaves one"
    ),
    r"\Aversion \S+git-lfs": Format(
        "", "a Git LFS pointer and not the data; fetch them with 'git lfs pull'"
    ),
    r"\A\s*n(cols|rows)\s+\d+\s+n(cols|rows)\s": Format(
        "AAIGrid", "an ESRI ASCII grid", _G
    ),
    r"\ADSAA": Format("GSAG", "a Surfer ASCII grid", _G),
    r"^ISG format\s*[=:]": Format("isg", "an ISG grid", _G),
    r"\AEGMF-": Format("egm", "a GeographicLib model", _C),
    r"^GRCO(F2|EF)\s": Format("shm", "a GRACE or GFZ Level-2 model", _C),
    r"^POTFIELD": Format("gmat", "a GMAT gravity model", _C),
    r"\A\s*stk\.v": Format("stk", "an STK gravity model", _C),
    r"^\s*(gridstep|grid_format)\s(?s:.*)^\s*end_of_head": Format(
        "gdf", "an ICGEM grid", _G
    ),
    r"^\s*end_of_head": Format("gfc", "an ICGEM model", _C),
}
_HEAD_CHARACTERS = 2**18


def identify(stream: IO[bytes]) -> Format:
    """The format of a stream, which is left at its start."""
    start = streams.head(stream, GMT_HEADER.size)
    if found := next(
        (item for mark, item in _BINARY.items() if re.match(mark, start, re.DOTALL)),
        None,
    ):
        return found
    if len(start) == GMT_HEADER.size and b"\0\0" in start:
        columns, _, pixel, west, east, _, _, _, _, step, *_ = GMT_HEADER.unpack(start)
        if (
            pixel in (0, 1)
            and step > 0
            and abs((east - west) / step + 1 - pixel - columns) < 0.01
        ):
            return Format("gmt", "a GMT binary grid", _G)
    text = (
        streams.head(stream, _HEAD_CHARACTERS)
        .decode(streams.encoding(start), "replace")
        .replace("\r", "\n")
    )
    text = re.sub(r"\n\s+", "\n", text)
    return next(
        (
            item
            for mark, item in _TEXT.items()
            if re.search(mark, text, re.IGNORECASE | re.MULTILINE)
        ),
        TABLE,
    )


def require(stream: IO[bytes], wanted: str) -> str:
    """The key of a stream's format, if it can hold what is wanted."""
    found = identify(stream)
    if wanted not in found.holds:
        held, lacking = (
            " or ".join(kinds).replace("grid", "a grid")
            for kinds in (found.holds, [wanted])
        )
        raise InputError(
            f"is {found.name}" + (f": it holds {held}, not {lacking}" if held else "")
        )
    return found.key


def of_file(path: PathLike, member: str | None = None) -> Format:
    """The format of a file."""
    with streams.open_binary(path, member) as stream:
        return identify(stream)
