"""Open a file through any compression, archive and text encoding.

Nothing is ever extracted to disk. Compression and archives are recognised by their
first bytes, whatever the file is called.
"""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from isostasy.errors import InputError

PathLike = str | os.PathLike[str]

# A small file must not expand until it fills the memory. Real data compress about
# tenfold. A constant grid compresses far better, so the ratio binds only large files.
MAX_EXPANDED_BYTES = 8 * 2**30
MAX_RATIO = 200
RATIO_FROM_BYTES = 128 * 2**20
MAX_NESTING = 4

MAX_LINE = 2**20
"""The most characters in a line of text."""

_MAX_COMPANION_BYTES = 2**30
_BUFFER_BYTES = 2**16

_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b\x08": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_SIGNS_OF_DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    UnicodeError,
)

# In an archive, these files go with the data, and need not be told from them by the
# option `member`. The endings are those of headers, labels, world files and the like.
_DOCUMENT_BEGINNINGS = ("readme", "license", "licence", "copying", ".")
_SIDE_FILE_ENDINGS = re.compile(
    r"""\.( hdr | ers | lbl | xml | sgrd | mgrd | rdc | ref | rsc | gri | aux | stx
          | prj | wld | tfw | tifw | tiffw | blw | bpw | bqw | bilw | j2w | ovr | msk
          | egm\.cof )$""",
    re.VERBOSE | re.IGNORECASE,
)

# Formats that are a whole folder, by a file that each such folder has.
_ZARR = "a Zarr store, which is not read; save it as netCDF, with xarray's to_netcdf"
_FOLDER_FORMATS = {
    "hdr.adf": "the folder of an ArcInfo grid; name the file hdr.adf in it",
    ".zgroup": _ZARR,
    ".zarray": _ZARR,
    "zarr.json": _ZARR,
    "gdb": "an ESRI geodatabase, which is not read; export a GeoTIFF or a CSV file",
}


# Naming the file in messages

subject: ContextVar[str | None] = ContextVar("subject", default=None)
"""The file or key of the innermost `naming`, which any warning is then about."""


@contextmanager
def naming(name: object) -> Iterator[None]:
    """Put the name of a file or key in front of any InputError.

    The errors that a missing or damaged file causes become InputErrors too.
    """
    outer_subject = subject.set(str(name))
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{name}: "):
            raise
        raise InputError(f"{name}: {error}") from None
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except IsADirectoryError as error:
        raise InputError(f"{name}: is {_describe_folder(error.filename)}") from None
    except _SIGNS_OF_DAMAGE as error:
        raise InputError(
            f"{name}: cannot be read; it may be cut short or damaged ({error})"
        ) from None
    finally:
        subject.reset(outer_subject)


def _describe_folder(folder: PathLike | None) -> str:
    """Say what a folder is that was given in place of a file."""
    for telltale, description in _FOLDER_FORMATS.items():
        if folder and Path(folder, telltale).is_file():
            return description
    return "a folder, where a file is expected"


# Compression and archives


class Content(io.BufferedReader):
    """The bytes of a file, which remember where they are from.

    Some formats cannot be recognised or read without the files that lie beside them.

    Attributes
    ----------
    path
        The file on disk, which may be compressed or an archive.
    member
        The full name of the file in that archive, or None if it is no archive.
    """

    path: Path
    member: str | None


class _Limited(io.RawIOBase):
    """A decompressed stream that refuses to grow past a limit, in bytes."""

    def __init__(self, stream: IO[bytes], limit: int) -> None:
        self._stream = stream
        self._limit = limit

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence == os.SEEK_END:
            # Only reading finds the end, and the limit applies on the way there.
            _read_to_end(self)
            return self._stream.seek(max(self._stream.tell() + offset, 0))
        self._require_within_limit(offset)
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(len(buffer))
        self._require_within_limit(self._stream.tell())
        buffer[: len(data)] = data
        return len(data)

    def _require_within_limit(self, size: int) -> None:
        if size > self._limit:
            raise InputError(
                f"expands past {self._limit / 2**20:.0f} MiB: the limit is "
                f"{MAX_RATIO} times the size on disk, and at most "
                f"{MAX_EXPANDED_BYTES // 2**30} GiB"
            )


def _read_to_end(stream: IO[bytes] | io.RawIOBase) -> None:
    """Read the rest of a stream, and keep none of it."""
    while stream.read(2**20):
        pass


def _expansion_limit(path: PathLike) -> int:
    """Return the most bytes that a compressed file may expand to."""
    by_ratio = max(RATIO_FROM_BYTES, MAX_RATIO * os.path.getsize(path))
    return min(MAX_EXPANDED_BYTES, by_ratio)


def _open_decompressed(path: PathLike, stack: ExitStack) -> Content:
    """Open a file on disk, and undo any compression. It stays open with ``stack``."""
    stream = stack.enter_context(Content(io.FileIO(os.fspath(path))))
    return _decompress(stream, _expansion_limit(path), stack)


def _decompress(stream: Content, limit: int, stack: ExitStack) -> Content:
    """Undo every layer of gz, bz2 or xz compression."""
    for _ in range(MAX_NESTING):
        start = head(stream)
        marks = [mark for mark in _DECOMPRESSORS if start.startswith(mark)]
        if not marks:
            return stream
        expanded = stack.enter_context(_DECOMPRESSORS[marks[0]](stream))
        stream = Content(_Limited(expanded, limit), _BUFFER_BYTES)
    raise InputError(f"is compressed more than {MAX_NESTING - 1} times over")


def _archive_members(
    stream: IO[bytes], stack: ExitStack
) -> dict[str, Callable[[], Any]] | None:
    """Return a function that opens each file of a zip or tar archive, by its name.

    Return None if the stream is no archive.
    """
    start = head(stream)

    if _is_zip(start):
        try:
            archive = stack.enter_context(zipfile.ZipFile(stream))
        except (NotImplementedError, ValueError) as error:
            raise InputError(f"is not a readable zip archive ({error})") from None

        # A spreadsheet is a zip archive too, but is read as one file.
        if "[Content_Types].xml" in archive.namelist():
            stream.seek(0)
            return None
        files = [item for item in archive.infolist() if not item.is_dir()]
        return {item.filename: partial(archive.open, item) for item in files}

    if _is_tar(start):
        tar = stack.enter_context(tarfile.open(fileobj=stream, mode="r:"))  # noqa: SIM115
        entries = [item for item in tar if item.isfile()]

        # The checksum of a compressed tar is only tested at its end.
        _read_to_end(stream)
        return {item.name: partial(tar.extractfile, item) for item in entries}

    return None


def is_archive(path: PathLike) -> bool:
    """Return whether a file is a zip or tar archive, without reading through it."""
    with suppress(InputError), naming(path), ExitStack() as stack:
        start = head(_open_decompressed(path, stack))
        return _is_zip(start) or _is_tar(start)
    return False


def _is_zip(start: bytes) -> bool:
    return start.startswith(b"PK\x03\x04")


def _is_tar(start: bytes) -> bool:
    return start[257:262] == b"ustar"


def member_names(path: PathLike) -> list[str]:
    """Return the names of the files in a folder or archive. A plain file has none."""
    with naming(path), ExitStack() as stack:
        if Path(path).is_dir():
            return sorted(item.name for item in Path(path).iterdir() if item.is_file())
        members = _archive_members(_open_decompressed(path, stack), stack)
        return list(members or ())


def _choose_member(names: list[str], member: str | None) -> str:
    """Return the full name of the member that is asked for, or of the one data file."""
    base_names = {name: PurePosixPath(name).name for name in names}
    if member is None:
        candidates = [
            name
            for name in names
            if not base_names[name].lower().startswith(_DOCUMENT_BEGINNINGS)
        ]
        data = [name for name in candidates if not is_side_file(name)]
        candidates = data or candidates
        problem = f"holds {len(candidates)} data files"
    elif member in names:
        return member
    else:
        candidates = [name for name in names if base_names[name] == member]
        problem = f"has no single member '{member}'"

    if len(candidates) != 1:
        raise InputError(f"{problem}; set 'member' to one of: {', '.join(names[:12])}")
    return candidates[0]


@contextmanager
def open_binary(path: PathLike, member: str | None = None) -> Iterator[Content]:
    """Open the content of a file, or of one member of an archive or a folder.

    Any InputError that is raised while it is open names the file.
    """
    with naming(path), ExitStack() as stack:
        file = Path(path)
        if member and file.is_dir():
            file = file / member
            member = None

        stream = _open_decompressed(file, stack)
        members = _archive_members(stream, stack)
        if members is not None:
            member = _choose_member(list(members), member)
            try:
                packed = stack.enter_context(members[member]())
            except (RuntimeError, NotImplementedError) as error:
                # It is encrypted, or packed by an unknown method.
                raise InputError(
                    f"cannot open the archive's member ({error})"
                ) from None
            limit = _expansion_limit(file)
            stream = Content(_Limited(packed, limit), _BUFFER_BYTES)
            stream = _decompress(stream, limit, stack)
        elif member:
            raise InputError(f"is not an archive, so it has no member '{member}'")

        if not head(stream):
            raise InputError("is empty")
        stream.path = file
        stream.member = member or None
        yield stream


def without_compression_ending(name: str) -> str:
    """Return the name that a file has once it is decompressed."""
    return re.sub(r"\.(gz|bz2|xz)$", "", name)


# The files that complete another


def is_side_file(name: str) -> bool:
    """Return whether a name is that of a header, a label, a world file or the like."""
    return bool(_SIDE_FILE_ENDINGS.search(without_compression_ending(name)))


def _companion_names(name: str) -> list[str]:
    """Return the names that the `companions` of a file would have."""
    if name.endswith(".egm"):
        return [f"{name}.cof"]
    if name.endswith(".egm.cof"):
        return [name.removesuffix(".cof")]

    # For moho.asc.gz, these are moho.asc.prj and moho.prj.
    files = (name, without_compression_ending(name))
    projections = [f"{os.path.splitext(file)[0]}.prj" for file in files]
    return [other for other in dict.fromkeys(projections) if other != name]


def companions(path: PathLike) -> list[Path]:
    """Return a grid's .prj file, or the other half of a GeographicLib model.

    The side files that GDAL reads by itself are found in `gdal_files`.
    """
    names = _companion_names(os.fspath(path))
    return [Path(name) for name in names if os.path.isfile(name)]


def read_companion(path: PathLike, member: str | None, ending: str) -> bytes | None:
    """Read the file with this ending, among a file and its `companions`.

    They may lie in a folder or in an archive. Return None if there is no such file.
    """
    members = member_names(path)
    if members:
        own_name = _choose_member(members, member)
    else:
        own_name = os.fspath(path)

    for name in (own_name, *_companion_names(own_name)):
        if not name.endswith(ending):
            continue
        if name in members:
            opening = open_binary(path, name)
        elif not members and os.path.isfile(name):
            opening = open_binary(name)
        else:
            continue
        with opening as stream:
            return read_all(stream, _MAX_COMPANION_BYTES)
    return None


def read_prj(stream: Content) -> str:
    """Return the CRS in the .prj file that goes with a grid, or an empty string."""
    content = read_companion(stream.path, stream.member, ".prj") or b""
    return content.decode(errors="replace")


# Reading a stream


def head(stream: IO[bytes], size: int = 512) -> bytes:
    """Return the first bytes of a stream, and leave it at its start."""
    start = stream.read(size)
    stream.seek(0)
    return start


def on_disk(stream: IO[bytes]) -> str | None:
    """Return the path of a stream if it is a plain file, which can be read in parts."""
    if isinstance(getattr(stream, "raw", None), io.FileIO):
        return os.path.abspath(stream.name)
    return None


def read_all(stream: IO[bytes], limit: int) -> bytes:
    """Read a whole stream, and refuse one of more than ``limit`` bytes."""
    parts = []
    size = 0
    while part := stream.read(2**24):
        parts.append(part)
        size += len(part)
        if size > limit:
            raise InputError(
                f"is larger than the limit of {limit // 2**20} MiB for this kind of "
                "file"
            )
    return b"".join(parts)


def encoding(start: bytes) -> str:
    """Return the encoding that the first bytes of a text show, or else UTF-8."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"

    # UTF-16 without a mark shows in its digits: most have a zero for one of their two
    # bytes, and hardly any character has a zero for the other.
    even_zeros = start[::2].count(0)
    odd_zeros = start[1::2].count(0)
    many = len(start) / 4
    few = len(start) / 50
    if odd_zeros > many and even_zeros < few:
        return "utf-16-le"
    if even_zeros > many and odd_zeros < few:
        return "utf-16-be"
    return "utf-8-sig"


def _decode_as_code_page(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252.

    It may be another code page, but numbers are the same in all of them.
    """
    assert isinstance(error, UnicodeDecodeError)
    undecoded = error.object[error.start : error.end]
    return undecoded.decode("cp1252", "replace"), error.end


codecs.register_error("isostasy.code_page", _decode_as_code_page)


def lines(stream: IO[bytes]) -> Iterator[str]:
    """Yield the lines of a text, in whatever encoding it has.

    Each ends in a line feed, except a last line that has no line end in the file.
    """
    text_encoding = encoding(head(stream))
    on_error = "isostasy.code_page" if text_encoding == "utf-8-sig" else "strict"
    text = io.TextIOWrapper(stream, text_encoding, on_error)

    unfinished = ""
    try:
        while chunk := text.read(_BUFFER_BYTES):
            if "\0" in chunk:
                raise InputError("is not text, nor a binary format that is read here")

            # Files that were joined have byte-order marks, or DOS's end marks, inside.
            chunk = chunk.replace("\ufeff", "").replace("\x1a", "")
            *finished, unfinished = (unfinished + chunk).split("\n")
            if len(unfinished) > MAX_LINE:
                raise InputError(
                    f"has a line longer than the limit of {MAX_LINE} characters"
                )
            for line in finished:
                yield line + "\n"
        if unfinished:
            yield unfinished
    finally:
        # Otherwise the wrapper would close the stream, which belongs to the caller.
        if not stream.closed:
            text.detach()
