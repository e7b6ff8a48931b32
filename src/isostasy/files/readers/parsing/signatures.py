"""The file formats that we tell by their first bytes, and what each can hold.

These are the formats that we read ourselves, and those that we refuse by name. The
formats that GDAL reads are left for it to recognise: see `gdal_files`.
"""

import math
import re
from itertools import islice
from typing import IO, NamedTuple

from isostasy.files.readers.parsing import gmt_header, notation, streams


class Format(NamedTuple):
    """A format of files.

    Attributes
    ----------
    key
        What the readers call it. It is empty for a format that is not read.
    name
        What a message calls it, after "is". If it is not read, this says what to do.
    holds
        Which of ``coefficients``, ``grid`` and ``picks`` it can hold.
    is_certain
        Whether the signature settles it. If not, GDAL is asked first, because a grid
        could begin in the same way.
    """

    key: str
    name: str
    holds: tuple[str, ...] = ()
    is_certain: bool = True


COEFFICIENTS = ("coefficients",)
GRID = ("grid",)
PICKS = ("picks",)

_EXPORT_GRID = "export it as GeoTIFF, netCDF or xyz text"
_EXPORT_TABLE = "export its table as CSV"


def _unread(name: str, advice: str, *, is_certain: bool = True) -> Format:
    """Return a format that is not read, with advice on what to do."""
    return Format("", f"{name}; {advice}", is_certain=is_certain)


POINTER = _unread(
    "a pointer to other files or to a server (VRT, WMS, WMTS, WCS, STAC, GTI, MRF or "
    "the like), which is never followed",
    "name the grid itself, or make one with gdal_translate",
)
PICTURE = Format("", "a picture, which holds colours and not values")
_GMT = Format("gmt", "a GMT binary grid", GRID)
_GRAVSOFT = _unread("a GRAVSOFT grid", "convert it to xyz text")
_IRAP = _unread("an IRAP grid of Petrel or RMS", "export it as ZMap or xyz text")

# Each pattern must match at the first byte. The first that does so counts.
_BINARY_SIGNATURES = {
    # Bathymetry in BAG format is HDF5, as netCDF is, but it is GDAL that reads it.
    rb"\x89HDF.*BAG_root": _unread("a damaged BAG", "fetch it again", is_certain=False),
    rb"CDF[\x01\x02\x05]|\x89HDF": Format(
        "netcdf", "a netCDF file", COEFFICIENTS + GRID
    ),
    rb"II[*+]\0|MM\0[*+]": Format("GTiff", "a GeoTIFF", GRID),
    rb"MATLAB ": Format("mat", "a MATLAB file", COEFFICIENTS),
    rb"\x93NUMPY": Format("npy", "a NumPy array", COEFFICIENTS),
    rb"PK\x03\x04": Format("xlsx", "a spreadsheet", PICKS),
    # The lowest and the highest degree, as doubles.
    rb"\0{4}.{4}\0{4}...\x40.{8}": Format(
        "bshc", "a .bshc file", COEFFICIENTS, is_certain=False
    ),
    # A name of eight letters, the degree and the order.
    rb"\w{8}(..\0\0){2}.{8}": Format(
        "egm", "a GeographicLib model", COEFFICIENTS, is_certain=False
    ),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|BM.{4}\0{4}|RIFF.{4}WEBP": PICTURE._replace(
        is_certain=False
    ),
    rb"%PDF": _unread("a PDF document", "copy its table into a CSV file"),
    rb"\xd0\xcf\x11\xe0": _unread("an old .xls file", "save the table as CSV or xlsx"),
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|\x1f\x9d": _unread(
        "a 7z, rar, zstd or .Z archive", "unpack it first", is_certain=False
    ),
    rb"\0\0\x27\x0a": _unread("a shapefile", _EXPORT_TABLE, is_certain=False),
    # A version and a date, and at byte 32 the name and the type of the first column.
    rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{28}\w.{10}[CDFLN]": _unread(
        "a dBASE table, such as a shapefile's .dbf", _EXPORT_TABLE, is_certain=False
    ),
    rb"SQLite format": _unread(
        "a database, or a GeoPackage without a grid, such as one of points or a tile "
        "index (GTI)",
        _EXPORT_TABLE,
        is_certain=False,
    ),
    rb"PAR1.*\0": _unread("a Parquet file", _EXPORT_TABLE),
    rb"\x0e\x03\x13\x01": _unread("an HDF4 file", "convert it to netCDF"),
    rb"RUU CROSS SYSTEM MAP": _unread(
        "a PCRaster map, which GDAL reads only from disk",
        "unpack it first",
        is_certain=False,
    ),
    rb"!CBD": _unread("a Geosoft database (.gdb)", _EXPORT_TABLE),
    # Five integers: the size and type of a value, the shape, and the rows' direction.
    rb"[\1\2\4\x08][\0\4]\0\0[\0-\3]\0{3}(...\0){2}(\x01\0{3}|\xff{4})": _unread(
        "a Geosoft binary grid", "export it as GXF or GeoTIFF", is_certain=False
    ),
    # The length of a Fortran record, and the number -996.
    rb"\0\0\0\x20\xff\xff\xfc\x1c": _IRAP,
    # Cards of 80 characters that begin "C 1" and "C 2", in EBCDIC or in ASCII.
    rb"\xc3[\x40\xf0]\xf1.{77}\xc3|C[ 0]1[^\n]{77}C[ 0]2": _unread(
        "a SEG-Y file of seismic traces", "export the Moho's depths as CSV"
    ),
    rb"LASF.*\0": _unread("a LAS cloud of lidar points", "grid it first"),
}

# The start of any tag in an XML file.
_XML_TAG = r"\A\s*(?=<)(?s:.*)<"

# A table may have a title in JSON, but then a line of bare numbers follows.
_JSON = r"""\A[\[\s]*\{\s*"(?!(?s:.*)^[-+.\d]+([,;\t ]+[-+.\d]+){2})"""

# These are searched for in the first lines, whatever their case. They see neither
# indents nor blank lines.
_TEXT_SIGNATURES = {
    r"\A\s*<(!doctype html|html)": Format(
        "", "a web page, as a failed download leaves one"
    ),
    r"\Aversion \S+git-lfs": _unread(
        "a Git LFS pointer and not the data", "fetch them with 'git lfs pull'"
    ),
    r"^ISG format\s*[=:]": Format("isg", "an ISG grid", GRID),
    r"\AEGMF-": Format("egm", "a GeographicLib model", COEFFICIENTS),
    r"^GRCO(F2|EF)\s": Format("shm", "a GRACE or GFZ Level-2 model", COEFFICIENTS),
    r"^POTFIELD": Format("gmat", "a GMAT gravity model", COEFFICIENTS),
    r"\A\s*stk\.v": Format("stk", "an STK gravity model", COEFFICIENTS),
    r"^(gridstep|grid_format)\s(?s:.*)^end_of_head": Format(
        "gdf", "an ICGEM grid", GRID
    ),
    r"^end_of_head": Format("gfc", "an ICGEM model", COEFFICIENTS),
    rf"{_XML_TAG}(VRTDataset|GDAL_WMT?S|WCS_GDAL|GDALTileIndexDataset)\b": POINTER,
    rf"{_XML_TAG}(MRF_META|(\w+:)?(W[MC][ST]\w*_)?Capabilities)\b": POINTER,
    rf"{_JSON}(?s:.*)stac_version": POINTER,
    r"^DataSetType\s*=\s*Translated": POINTER,
    rf"{_XML_TAG}kml\b": _unread("a KML file", _EXPORT_TABLE),
    _JSON: _unread("a JSON or GeoJSON file", _EXPORT_TABLE),
    r"\A\s*<\?xml": _unread("an XML file", _EXPORT_TABLE, is_certain=False),
    r"\A\s*-996\s+\d+\s+[\d.]+\s+[\d.]+ *$": _IRAP,
    r"^FSASCI\s": _unread("a CPS-3 grid of Petrel", "export it as ZMap or xyz text"),
    r"\A\[Ilwis\]": _unread("an ILWIS map", _EXPORT_GRID),
    r"^~V(?s:.*)^VERS\s*\.": _unread("a LAS well log", "give the Moho as a CSV table"),
    # The number of an outline's points and a flag, and then pairs of coordinates.
    r"\A\d+[, ]+[01]\b.*\n([-+.\de]+[, \t]+[-+.\de]+ *\n){3}": _unread(
        "a Surfer outline (.bln), which holds no values", "name the grid itself"
    ),
    # Where GDAL does not know these, the values must not be taken for a table.
    r"\A\s*(n(cols|rows)\s+\d+\s+n(cols|rows)\s|DSAA)|^#POINTS\s(?s:.*)^#GRID *$": (
        Format("", "a text grid whose header is damaged", is_certain=False)
    ),
}

HEAD_BYTES = 2**18
"""How much of a file is looked at. The header of an ICGEM model can run to pages."""

_BINARY_HEAD_BYTES = 2**12

# A text may have a stray control character. Binary values have about one in ten.
_CONTROL_CHARACTER = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_MOST_CONTROL_CHARACTERS = 0.02

# No grid is finer than this, in degrees.
_FINEST_GRAVSOFT_STEP = 1e-6

# These are counted to tell a plain table. The header of every grid in text has at least
# two lines with fewer numbers than a row, or else it is one line with very many.
_LINES_TO_TELL_A_TABLE = 50
_NUMBERS_IN_A_ROW = range(3, 40)
_NUMBER = re.compile(r"\d+(?:\.\d*)?(?:[eEdD][-+]?\d+)?")


class Start(NamedTuple):
    """What the start of a file shows.

    Attributes
    ----------
    signature
        The format whose signature it has, if any.
    text
        Its first lines, or an empty string if it is binary.
    is_plain_table
        Whether it has nothing but comments, a line of names and rows of numbers.
    """

    signature: Format | None
    text: str = ""
    is_plain_table: bool = False

    @property
    def is_settled(self) -> bool:
        """Whether the format is known without asking GDAL."""
        if self.signature:
            return self.signature.is_certain
        return self.is_plain_table


def examine(stream: IO[bytes]) -> Start:
    """Look at the first bytes of a stream, and leave it at its start."""
    start = streams.head(stream, _BINARY_HEAD_BYTES)
    for pattern, binary_format in _BINARY_SIGNATURES.items():
        if re.match(pattern, start, re.DOTALL):
            return Start(binary_format)
    if gmt_header.starts_with_gmt_header(start):
        return Start(_GMT)

    encoding = streams.encoding(start[: gmt_header.GMT_HEADER.itemsize])
    text = streams.head(stream, HEAD_BYTES).decode(encoding, "replace")
    text = re.sub(r"\r\n?", "\n", text)
    compact = re.sub(r"\n\s+", "\n", text)
    signature = _match_text(compact)

    controls = len(_CONTROL_CHARACTER.findall(text))
    if "\0" in text or controls > _MOST_CONTROL_CHARACTERS * len(text):
        return Start(signature)
    return Start(signature, text, _is_plain_table(compact))


def _match_text(text: str) -> Format | None:
    """Return the format whose signature a text has, if any."""
    for pattern, text_format in _TEXT_SIGNATURES.items():
        if re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
            return text_format
    if _is_gravsoft(text):
        return _GRAVSOFT
    return None


def _is_gravsoft(text: str) -> bool:
    """Return whether a text starts with the limits and steps of a GRAVSOFT grid."""
    first_line, _, rest = text.strip().partition("\n")
    numbers = [notation.number(word) for word in first_line.split()]
    label = [number for number in numbers if number is not None]
    is_six_numbers = len(numbers) == len(label) == 6
    if not (is_six_numbers and all(map(math.isfinite, label))):
        return False

    south, north, west, east, lat_step, lon_step = label
    has_limits = -90 <= south < north <= 90 and -360 <= west < east <= 360
    if not has_limits or min(lat_step, lon_step) < _FINEST_GRAVSOFT_STEP:
        return False

    # The steps are rounded, so they need only come near to dividing the limits.
    rows = (north - south) / lat_step + 1
    columns = (east - west) / lon_step + 1
    if max(abs(rows - round(rows)), abs(columns - round(columns))) > 0.1:
        return False

    # A table of six columns could begin so too, but would have six in every row.
    is_all_there = len(rest.split()) == round(rows) * round(columns)
    widths = {len(line.split()) for line in rest.split("\n")[:-1]}
    has_only_numbers = not re.search(r"[^-+.\deE\s]", rest)
    return has_only_numbers and (is_all_there or bool(widths - {6}))


def _is_plain_table(text: str) -> bool:
    """Return whether all the first lines but comments and one of names are rows."""
    uncommented = re.finditer(r"(?m)^[^#%!/>\n].*", text)
    lines = [match[0] for match in islice(uncommented, _LINES_TO_TELL_A_TABLE)]
    counts = [len(_NUMBER.findall(line)) for line in lines]
    rows = sum(count in _NUMBERS_IN_A_ROW for count in counts)
    return rows >= max(len(lines) - 1, 1)
