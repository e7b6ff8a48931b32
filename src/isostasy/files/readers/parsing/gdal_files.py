"""Let GDAL recognise and open a grid, with the side files that belong to it.

GDAL is offered only the drivers in `DRIVERS`. It reads plain files where they lie.
Files that are compressed or in an archive are copied to its file system in memory,
under their own names, because it finds side files by their names.
"""

import math
import os
import re
import uuid
import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_WHOLE_BYTES
from isostasy.files.readers.parsing import signatures, streams

# A driver is listed if its files hold a map of values themselves. So these are absent:
# - those that follow a pointer to other files or to a server, such as VRT and WMS;
# - those of pictures and of satellites' scenes;
# - XYZ, netCDF and ISG, which would take files that we read with more care.

TEXT_DRIVERS = {
    "AAIGrid": "an ESRI ASCII grid",
    "GRASSASCIIGrid": "a GRASS ASCII grid",
    "GSAG": "a Surfer ASCII grid",
    "GXF": "a GXF grid",
    "ZMap": "a ZMap grid",
}
"""The drivers of text that may come in any encoding."""

# These take any file for bare values, if only a header of the same name lies beside it.
_BARE_DRIVERS = {
    "EHdr": "an ESRI .bil or .flt grid",
    "ENVI": "an ENVI grid",
    "GenBin": "a binary grid with a .hdr file",
    "ISCE": "an ISCE grid",
    "PAux": "a PCI grid with an .aux file",
    "ROI_PAC": "a ROI_PAC grid",
}

_OTHER_DRIVERS = {
    "ACE2": "an ACE2 tile",
    "AIG": "an ArcInfo grid",
    "BAG": "a BAG of bathymetry",
    "BLX": "a Magellan grid",
    "BT": "a Binary Terrain grid",
    "BYN": "a .byn grid",
    "DTED": "a DTED tile",
    "ERS": "an ER Mapper grid",
    "GPKG": "a GeoPackage",
    "GRIB": "a GRIB file",
    "GS7BG": "a Surfer 7 grid",
    "GSBG": "a Surfer 6 grid",
    "GSC": "a GSC Geogrid",
    "GTiff": "a GeoTIFF",
    "GTX": "a .gtx grid",
    "HF2": "an HF2 grid",
    "HFA": "an Erdas Imagine grid",
    "ISIS2": "an ISIS cube",
    "ISIS3": "an ISIS cube",
    "JP2OpenJPEG": "a JPEG 2000 grid",
    "LAN": "an Erdas LAN grid",
    "NGSGEOID": "an NGS geoid grid",
    "NITF": "a NITF grid",
    "NOAA_B": "a NOAA .b grid",
    "PCIDSK": "a PCIDSK grid",
    "PCRaster": "a PCRaster map",
    "PDS": "a PDS3 grid",
    "PDS4": "a PDS4 grid",
    "RRASTER": "a grid of R's raster package",
    "RST": "an Idrisi grid",
    "SAGA": "a SAGA grid",
    "SIGDEM": "a SIGDEM grid",
    "SRTMHGT": "an SRTM tile",
    "USGSDEM": "a USGS DEM",
    "VICAR": "a VICAR grid",
}

DRIVERS = TEXT_DRIVERS | _BARE_DRIVERS | _OTHER_DRIVERS
"""What messages call the files of each driver that GDAL may use."""

_GDAL_SETTINGS = {
    "GDAL_CACHEMAX": 256 * 2**20,
    # Whatever a label names, no address is allowed but this one, which is none.
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    # Reading in one piece would fill the missing end of a file with zeros.
    "GDAL_ONE_BIG_READ": "NO",
    # Keep the values as they are stated: in their own unit, and with all their digits.
    "GRIB_NORMALIZE_UNITS": "NO",
    "AAIGRID_DATATYPE": "Float64",
    "GXF_DATATYPE": "Float64",
}

# The size of a database is a multiple of this, as is that of a PCIDSK file.
_BLOCK_BYTES = 512
_PCRASTER_HEADER_BYTES = 256

Dataset = Any
"""An open dataset of rasterio, which is imported only when it is needed."""


class _File(NamedTuple):
    """A file on disk, or a member of an archive, and its name once decompressed."""

    name: str
    path: Path
    member: str | None

    def open(self) -> AbstractContextManager[streams.Content]:
        """Open its decompressed content."""
        return streams.open_binary(self.path, self.member)


def base_name(stream: streams.Content) -> str:
    """Return the name of a stream's file, without folders and compression."""
    name = PurePosixPath(stream.member or stream.path.name).name
    return streams.without_compression_ending(name)


def identify(stream: streams.Content, start: signatures.Start) -> str | None:
    """Return the driver that reads a file, or None if there is none.

    Raise an InputError if a driver knows the file, and finds it damaged.
    """
    with ExitStack() as stack:
        dataset = open_header(stream, start, stack)
        return dataset.driver if dataset else None


def files_on_disk(stream: streams.Content) -> list[Path]:
    """Return the files that GDAL reads for a grid, which may include the grid's own.

    GDAL looks for side files under many names, so it is asked which ones it found.
    """
    start = signatures.examine(stream)
    is_geotiff = start.signature and start.signature.key == "GTiff"
    if start.is_settled and not is_geotiff:
        return []

    with ExitStack() as stack, suppress(InputError):
        dataset = open_header(stream, start, stack)
        if dataset:
            names = _names_read(dataset)
            in_folder = _files_beside(stream)
            return [file.path for file in in_folder if file.name.lower() in names]
    return []


def open_header(
    stream: streams.Content, start: signatures.Start, stack: ExitStack
) -> Dataset | None:
    """Open a grid to learn its driver, shape and files, but not to read its values.

    Only the start of a text is copied, since it may be a huge table after all.
    """
    if not start.text:
        return open_grid(stream, stack)

    # The header of a .flt file reads just like the start of an ESRI ASCII grid.
    dataset = None
    if not base_name(stream).lower().endswith(".hdr"):
        dataset = open_text(stream, start.text.lstrip(), TEXT_DRIVERS, stack)
    return dataset or open_grid(stream, stack, only_start=True)


def open_text(
    stream: streams.Content,
    text: str,
    drivers: Iterable[str],
    stack: ExitStack,
    **settings: str,
) -> Dataset | None:
    """Open a text in place of a stream's own, with that file's side files.

    The dataset stays open as long as ``stack``. Return None if no driver knows it.
    """
    name = base_name(stream)
    side_files = [file for file in _partners(stream) if streams.is_side_file(file.name)]
    folder = _copy_to_memory({name: text.encode()} | _contents(side_files), stack)
    _apply_settings(stack, **settings)
    return _open(f"{folder}/{name}", drivers, stack)


def open_grid(
    stream: streams.Content, stack: ExitStack, *, only_start: bool = False
) -> Dataset | None:
    """Open the grid whose values or header a stream holds.

    The dataset stays open as long as ``stack``. Return None if no driver knows it.
    With ``only_start``, the dataset's values may not be read.
    """
    own = _File(base_name(stream), stream.path, stream.member)
    partners = _partners(stream)

    if all(map(_is_plain, [own, *partners])):
        folder = os.path.abspath(stream.path.parent)
    else:
        if only_start:
            content = streams.head(stream, signatures.HEAD_BYTES)
        else:
            content = streams.read_all(stream, MAX_WHOLE_BYTES)
            stream.seek(0)
        folder = _copy_to_memory({own.name: content} | _contents(partners), stack)

    _apply_settings(stack)
    return _open_with_partners(folder, own, partners, stack)


def _open_with_partners(
    folder: str, own: _File, partners: list[_File], stack: ExitStack
) -> Dataset | None:
    """Open the one dataset that a file is part of, in a folder that GDAL can read."""
    drivers = [*_OTHER_DRIVERS, *_BARE_DRIVERS]
    errors = []
    files = {file.name.lower(): file for file in (*partners, own)}

    # Some drivers must be given the header, and others the values. So if they do not
    # take the file itself, try each partner, and see whether the file is read with it.
    datasets = []
    for file in (own, *partners):
        try:
            dataset = _open(f"{folder}/{file.name}", drivers, stack)
        except InputError as error:
            # Of a .hdr file, GDAL says only that it wants the values instead.
            if file is own and not own.name.lower().endswith(".hdr"):
                errors.append(error)
            continue
        if dataset is None or own.name.lower() not in _names_read(dataset):
            continue

        try:
            if _holds_its_values(dataset, file, files):
                datasets.append(dataset)
        except InputError as error:
            errors.append(error)
        if datasets and file is own:
            break

    if len(datasets) > 1:
        names = " and ".join(Path(dataset.name).name for dataset in datasets)
        raise InputError(f"it could belong to {names}; name the one that is meant")
    if errors and not datasets:
        raise errors[0]
    return datasets[0] if datasets else None


def _apply_settings(stack: ExitStack, **settings: str) -> None:
    """Apply our settings of GDAL, and any that are given, for as long as ``stack``."""
    import rasterio

    stack.enter_context(rasterio.Env(**_GDAL_SETTINGS, **settings))


def _open(path: str, drivers: Iterable[str], stack: ExitStack) -> Dataset | None:
    """Open a file with the first driver that knows it. Return None if none does."""
    from rasterio.errors import RasterioError
    from rasterio.io import DatasetReader

    try:
        # The warning that a grid has no position gives way to a message of our own.
        with warnings.catch_warnings(action="ignore"):
            return stack.enter_context(DatasetReader(path, driver=list(drivers)))
    except (RasterioError, ValueError) as error:
        if "not recognized as" in str(error):
            return None
        raise unreadable(error) from None


def unreadable(error: Exception) -> InputError:
    """Return the InputError for an error of rasterio, without paths in memory."""
    cause = re.sub(r"/vsimem/\w+/", "", str(error.__cause__ or error))
    return InputError(f"is not a readable grid; it may be cut short ({cause})")


def _names_read(dataset: Dataset) -> list[str]:
    """Return the names, in lower case, of the files that a dataset is read from."""
    return [Path(path).name.lower() for path in dataset.files]


# Side files


def _files_beside(stream: streams.Content) -> list[_File]:
    """Return the other files in the same folder, on disk or in an archive."""
    places: dict[str, tuple[Path, str | None]] = {}
    if stream.member:
        folder = PurePosixPath(stream.member).parent
        for member in streams.member_names(stream.path):
            if PurePosixPath(member).parent == folder:
                places[PurePosixPath(member).name] = (stream.path, member)
    else:
        for name in streams.member_names(stream.path.parent):
            places[name] = (stream.path.with_name(name), None)

    # Where a file is there both plain and compressed, the plain one counts.
    files: dict[str, _File] = {}
    for stored_name in sorted(places):
        name = streams.without_compression_ending(stored_name)
        files.setdefault(name, _File(name, *places[stored_name]))
    files.pop(base_name(stream), None)
    return list(files.values())


def _partners(stream: streams.Content) -> list[_File]:
    """Return the files that may form one grid with a stream's.

    They have the same name but for its ending. The partners of a file of values are
    side files. Those of a side file, such as a header, include the values.
    """
    own_name = base_name(stream).lower()
    stem, ending = os.path.splitext(own_name)

    partners = []
    for file in _files_beside(stream):
        name = file.name.lower()
        if ending == ".adf" and name.endswith(ending):
            # An ArcInfo grid is a whole folder of such files.
            partners.append(file)
        elif name == stem or name.startswith(f"{stem}."):
            may_be_needed = streams.is_side_file(name) or streams.is_side_file(own_name)
            if may_be_needed and _may_be_part_of_a_grid(file):
                partners.append(file)
    return partners


def _may_be_part_of_a_grid(file: _File) -> bool:
    """Return whether a file can be read, and is nothing else, such as a table."""
    with suppress(InputError), file.open() as stream:
        start = signatures.examine(stream)
        if streams.is_side_file(file.name):
            return start.signature != signatures.POINTER
        return not start.is_settled
    return False


def _is_plain(file: _File) -> bool:
    """Return whether GDAL can read a file where it lies, and by its name."""
    if file.member or file.name != file.path.name:
        return False
    with file.open() as stream:
        return streams.on_disk(stream) is not None


def _contents(files: list[_File]) -> dict[str, bytes]:
    """Return the decompressed content of each file, by its name."""
    contents = {}
    for file in files:
        with file.open() as stream:
            contents[file.name] = streams.read_all(stream, MAX_WHOLE_BYTES)
    return contents


def _copy_to_memory(contents: dict[str, bytes], stack: ExitStack) -> str:
    """Put files into a new folder of GDAL's memory, and return its path."""
    from rasterio import MemoryFile

    folder = uuid.uuid4().hex
    for name, content in contents.items():
        stack.enter_context(MemoryFile(content, dirname=folder, filename=name))
    return f"/vsimem/{folder}"


# What GDAL overlooks


def _holds_its_values(dataset: Dataset, file: _File, files: dict[str, _File]) -> bool:
    """Return whether the file that GDAL opened is what GDAL takes it for.

    Raise an InputError if it is, but is incomplete. Most drivers notice that
    themselves; those that are named here would read what is missing as zero.
    ``files`` holds the file and its partners, by their names in lower case.
    """
    if not dataset.count:
        raise InputError("holds several grids or none; export one as GeoTIFF")
    if dataset.driver not in (*_BARE_DRIVERS, "GPKG", "PCIDSK", "PCRaster", "USGSDEM"):
        return True

    with file.open() as stream:
        start = signatures.examine(stream)
        first_bytes = streams.head(stream)
        size = stream.seek(0, os.SEEK_END)

    # GDAL knows a USGS DEM by two small numbers, which a table could have in the same
    # place. But the header of a DEM is one long line.
    if dataset.driver == "USGSDEM":
        return b"\n" not in first_bytes

    if dataset.driver == "GPKG":
        expected = math.ceil(size / _BLOCK_BYTES) * _BLOCK_BYTES
    elif dataset.driver == "PCIDSK":
        stated_blocks = first_bytes[16:32].strip()
        expected = int(stated_blocks) * _BLOCK_BYTES if stated_blocks.isdigit() else 0
    elif dataset.driver == "PCRaster":
        expected = _PCRASTER_HEADER_BYTES + _bytes_of_values(dataset)
    else:
        expected = _bytes_before_values(dataset, files) + _bytes_of_values(dataset)

        # A table, say, may well share its name with the header of a grid.
        if size != expected and (start.text or start.signature):
            return False

    is_too_long = size > expected and dataset.driver in _BARE_DRIVERS
    if size < expected or is_too_long:
        raise InputError(
            f"is incomplete or damaged: the header promises {expected} bytes in "
            f"{file.name}, not {size}"
        )
    return True


def _bytes_of_values(dataset: Dataset) -> int:
    """Return the size of all the values of a dataset, uncompressed."""
    dtype = np.dtype(dataset.dtypes[0].replace("complex_int16", "int32"))
    return int(dataset.width * dataset.height * dataset.count * dtype.itemsize)


def _bytes_before_values(dataset: Dataset, files: dict[str, _File]) -> int:
    """Return the offset that a .hdr file states, and refuse one that is cut short."""
    names = [name for name in _names_read(dataset) if name.endswith(".hdr")]
    headers = _contents([files[name] for name in names if name in files])
    header = b"".join(headers.values()).lower()

    # GDAL would take a cell to be 1° high.
    if b"ulxmap" in header and b"ydim" not in header:
        raise InputError("its header has no YDIM; it may be cut short")

    offset = re.search(rb"(?:header offset|skipbytes)[\s=]+(\d{1,12})", header)
    return int(offset[1]) if offset else 0
