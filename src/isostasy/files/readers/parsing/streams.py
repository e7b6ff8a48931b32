"""Open a file through any compression, archive and text encoding. Nothing is ever extracted to disk."""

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
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path, PurePosixPath
from typing import IO, Any

from isostasy.errors import InputError

PathLike = str | os.PathLike[str]

MAX_EXPANDED_BYTES = 8 * 2**30
MAX_RATIO, RATIO_FROM_BYTES = 200, 128 * 2**20  # real data compress about tenfold
MAX_LINE = 2**20
MAX_NESTING = 4

_COMPRESSIONS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    UnicodeError,
)
_SIDE_FILES = ("readme", "license", "licence", "copying", ".")


def _as_code_page(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252. Numbers are the same in every code page."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("isostasy.code_page", _as_code_page)


class _Limited(io.RawIOBase):
    """A decompressed stream that refuses to grow past a limit."""

    def __init__(self, stream: IO[bytes], limit: int) -> None:
        self._stream, self._limit = stream, limit

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        if whence == os.SEEK_END:
            while self.read(2**20):
                pass
            return self._stream.seek(max(self._stream.tell() + offset, 0))
        self._check(offset)
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(len(buffer))
        self._check(self._stream.tell())
        buffer[: len(data)] = data
        return len(data)

    def _check(self, size: int) -> None:
        if size > self._limit:
            raise InputError(
                f"expands past {self._limit / 2**20:.0f} MiB: the limit is {MAX_RATIO} times the size on disk, "
                f"and at most {MAX_EXPANDED_BYTES // 2**30} GiB"
            )


subject: ContextVar[str | None] = ContextVar("subject", default=None)
"""The file or key of the innermost `naming`, which any warning is then about."""


@contextmanager
def naming(name: object) -> Iterator[None]:
    """Put the name of a file or key in front of any InputError, and turn damage into one."""
    outer = subject.set(str(name))
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{name}: "):
            raise
        raise InputError(f"{name}: {error}") from None
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{name}: is a folder, where a file is expected") from None
    except _DAMAGE as error:
        raise InputError(
            f"{name}: cannot be read; it may be cut short or damaged ({error})"
        ) from None
    finally:
        subject.reset(outer)


def _unwrap(path: PathLike, stack: ExitStack) -> tuple[IO[bytes], int]:
    stream: IO[bytes] = stack.enter_context(open(os.fspath(path), "rb"))  # noqa: SIM115
    limit = min(
        MAX_EXPANDED_BYTES, max(RATIO_FROM_BYTES, MAX_RATIO * os.path.getsize(path))
    )
    return _decompress(stream, limit, stack), limit


def _decompress(stream: IO[bytes], limit: int, stack: ExitStack) -> IO[bytes]:
    for _ in range(MAX_NESTING):
        start = head(stream, 6)
        opener = next(
            (
                opener
                for magic, opener in _COMPRESSIONS.items()
                if start.startswith(magic)
            ),
            None,
        )
        if opener is None:
            return stream
        stream = io.BufferedReader(
            _Limited(stack.enter_context(opener(stream)), limit), 2**16
        )
    raise InputError(f"is compressed more than {MAX_NESTING - 1} times over")


def head(stream: IO[bytes], size: int = 512) -> bytes:
    """The first bytes of a stream, which is left at its start."""
    start = stream.read(size)
    stream.seek(0)
    return start


def _archive(stream: IO[bytes], stack: ExitStack) -> dict[str, Any] | None:
    """A function that opens each regular file of an archive, by name; None for anything else."""
    start = head(stream)
    if start.startswith(b"PK\x03\x04"):
        try:
            bundle = stack.enter_context(zipfile.ZipFile(stream))
        except (NotImplementedError, ValueError) as error:
            raise InputError(f"is not a readable zip archive ({error})") from None
        if "[Content_Types].xml" in bundle.namelist():  # a spreadsheet
            stream.seek(0)
            return None
        return {
            i.filename: lambda i=i: bundle.open(i)
            for i in bundle.infolist()
            if not i.is_dir()
        }
    if start[257:262] == b"ustar":
        tar = stack.enter_context(tarfile.open(fileobj=stream, mode="r:"))  # noqa: SIM115
        members = {
            item.name: lambda item=item: tar.extractfile(item)
            for item in tar
            if item.isfile()
        }
        while stream.read(
            2**20
        ):  # the checksum of a compressed tar is only tested at its end
            pass
        return members
    return None


def member_names(path: PathLike) -> list[str]:
    """The files in a folder or archive; empty for a plain file."""
    with naming(path), ExitStack() as stack:
        if Path(path).is_dir():
            return sorted(item.name for item in Path(path).iterdir() if item.is_file())
        return list(_archive(_unwrap(path, stack)[0], stack) or ())


def _choose(names: list[str], member: str | None) -> str:
    if member is None:
        found = [
            name
            for name in names
            if not PurePosixPath(name).name.lower().startswith(_SIDE_FILES)
        ]
        found = [
            name
            for name in found
            if not name.endswith((".prj", ".tfw", ".aux.xml", ".egm.cof"))
        ] or found
    else:
        found = [n for n in names if n == member] or [
            n for n in names if PurePosixPath(n).name == member
        ]
    if len(found) != 1:
        problem = (
            f"has no single member '{member}'"
            if member
            else f"holds {len(found)} data files"
        )
        raise InputError(f"{problem}; set 'member' to one of: {', '.join(names[:12])}")
    return found[0]


@contextmanager
def open_binary(path: PathLike, member: str | None = None) -> Iterator[IO[bytes]]:
    """The content of a file, or of one member of an archive or folder, recognised by its first bytes."""
    with naming(path), ExitStack() as stack:
        source = Path(path, member) if member and Path(path).is_dir() else path
        stream, limit = _unwrap(source, stack)
        members = _archive(stream, stack)
        if members is not None:
            try:
                inner = stack.enter_context(members[_choose(list(members), member)]())
            except (
                RuntimeError,
                NotImplementedError,
            ) as error:  # encrypted, or an unknown method
                raise InputError(
                    f"cannot open the archive's member ({error})"
                ) from None
            stream = _decompress(
                io.BufferedReader(_Limited(inner, limit), 2**16), limit, stack
            )
        elif member and source is path:
            raise InputError(f"is not an archive, so it has no member '{member}'")
        if not head(stream):
            raise InputError("is empty")
        yield stream


def _beside(name: str) -> list[str]:
    stem = name.removesuffix(".cof") if name.endswith(".egm.cof") else name
    if stem.endswith(".egm"):
        return [other for other in (stem, f"{stem}.cof") if other != name]
    expanded = re.sub(r"\.(gz|bz2|xz)$", "", name)
    stems = dict.fromkeys(os.path.splitext(file)[0] for file in (name, expanded))
    names = [
        f"{expanded}.aux.xml",
        *(stem + ending for stem in stems for ending in (".prj", ".tfw")),
    ]
    return [other for other in names if other != name]


def companions(path: PathLike) -> list[Path]:
    """The files that complete one: a grid's CRS, position and scale, or the other half of a GeographicLib model."""
    return [Path(name) for name in _beside(os.fspath(path)) if os.path.isfile(name)]


def read_companion(path: PathLike, member: str | None, ending: str) -> bytes | None:
    """The file with that ending among a file and its `companions`, in a folder or an archive."""
    names = member_names(path)
    own = _choose(names, member) if names else os.fspath(path)
    for name in (own, *_beside(own)):
        if name.endswith(ending) and (name in names if names else os.path.isfile(name)):
            with open_binary(path, name) if names else open_binary(name) as stream:
                return read_all(stream, 2**30)
    return None


def on_disk(stream: IO[bytes]) -> str | None:
    """The path of a stream that is a plain file, which a library can then read piecewise."""
    return (
        os.path.abspath(stream.name)
        if isinstance(getattr(stream, "raw", None), io.FileIO)
        else None
    )


def encoding(start: bytes) -> str:
    """The encoding that the first bytes of a text mark, or else UTF-8."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"


def lines(stream: IO[bytes]) -> Iterator[str]:
    """The lines of a text stream, one at a time, in whatever encoding it marks."""
    marked = encoding(head(stream))
    text = io.TextIOWrapper(
        stream, marked, "isostasy.code_page" if marked == "utf-8-sig" else "strict"
    )
    rest = ""
    try:
        while chunk := text.read(2**16):
            if "\0" in chunk:
                raise InputError("is not text, nor a binary format that is read here")
            *whole, rest = (
                rest + chunk.replace("\ufeff", "").replace("\x1a", "")
            ).split("\n")
            if len(rest) > MAX_LINE:
                raise InputError(
                    f"has a line longer than the limit of {MAX_LINE} characters"
                )
            for line in whole:
                yield line + "\n"
        if rest:
            yield rest
    finally:
        if not stream.closed:
            text.detach()


def read_all(stream: IO[bytes], limit: int) -> bytes:
    """A whole stream, for the formats that cannot be read piecewise."""
    parts, size = [], 0
    while part := stream.read(2**24):
        parts.append(part)
        size += len(part)
        if size > limit:
            raise InputError(
                f"is larger than the limit of {limit // 2**20} MiB for this kind of file"
            )
    return b"".join(parts)
