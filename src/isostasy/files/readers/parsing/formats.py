"""Tell the format of a file, and refuse one that cannot hold what is wanted.

A file is first compared with our own `signatures`, which is quick, and settles netCDF,
models and plain tables. About any other file, GDAL is asked.
"""

from isostasy.errors import InputError
from isostasy.files.readers.parsing import gdal_files, signatures, streams
from isostasy.files.readers.parsing.signatures import COEFFICIENTS, GRID, PICKS, Format
from isostasy.files.readers.parsing.streams import PathLike

TABLE = Format("table", "a text table", COEFFICIENTS + GRID + PICKS)

_UNKNOWN_BINARY = Format(
    "",
    "not text, nor a binary format that is read here. If it is a grid, put its header "
    "(such as a .hdr file) beside it, or convert it to netCDF or GeoTIFF",
)

_LONE_HEADER = Format(
    "", "a header, but no file of the same name lies beside it with values that fit it"
)

# This format has no header, so only its name gives a hint.
_SANDWELL = Format(
    "",
    "an .img file without a header or label, as Sandwell and Smith's Mercator grids "
    "are; convert such a grid to netCDF with 'gmt img2grd'",
)

# The reader of grids opens it again, and then says what is wrong.
_DAMAGED_GRID = Format("damaged", "a damaged grid", GRID)


def identify(stream: streams.Content) -> Format:
    """Return the format of a stream, and leave it at its start."""
    start = signatures.examine(stream)
    if start.is_settled:
        return start.signature or TABLE

    name = gdal_files.base_name(stream)
    try:
        driver = gdal_files.identify(stream, start)
    except InputError:
        # A driver may stumble over a file that is not in its format at all.
        may_be_table = start.text and not streams.is_side_file(name)
        if not (start.signature or may_be_table):
            return _DAMAGED_GRID
        driver = None

    if driver:
        return Format(driver, gdal_files.DRIVERS[driver], GRID)
    if start.text and name.lower().endswith(".hdr"):
        return _LONE_HEADER
    if start.signature:
        return start.signature
    if start.text:
        return TABLE
    if name.lower().endswith(".img"):
        return _SANDWELL
    return _UNKNOWN_BINARY


def require(stream: streams.Content, wanted: str) -> str:
    """Return the key of a stream's format, or refuse it if it cannot hold ``wanted``.

    That is ``coefficients``, ``grid`` or ``picks``.
    """
    file_format = identify(stream)
    if wanted in file_format.holds:
        return file_format.key
    if not file_format.holds:
        raise InputError(f"is {file_format.name}")

    contrast = f"it holds {' or '.join(file_format.holds)}, not {wanted}"
    raise InputError(f"is {file_format.name}: {contrast.replace('grid', 'a grid')}")


def of_file(path: PathLike, member: str | None = None) -> Format:
    """Return the format of a file, or of one member of an archive."""
    with streams.open_binary(path, member) as stream:
        return identify(stream)
