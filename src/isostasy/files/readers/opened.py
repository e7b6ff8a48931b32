"""The files on disk that the readers open for one input, so that all can be hashed."""

from contextlib import suppress
from pathlib import Path

from isostasy.errors import InputError
from isostasy.files.readers.parsing import gdal_files, streams


def content(
    path: Path, member: str | None = None, *, crust: bool = False
) -> list[Path]:
    """Return the files that hold the values of an input.

    That is the file itself, the member of a folder, or the parts of a CRUST model. The
    list is empty where the input cannot be read. The job that reads it then says why.
    """
    if crust:
        parts = _crust_parts(path)
        if parts:
            return parts

    file = path
    if member and path.is_dir():
        file = path / member
    return [file] if file.is_file() else []


def _crust_parts(path: Path) -> list[Path]:
    """Return the files of a CRUST model that lies in a folder. An archive has none."""
    from isostasy.files.readers.grids.crust import find_files

    try:
        model_files = find_files(path)
    except InputError:
        return []
    if model_files is None:
        return []

    _, folder, members = model_files
    if not Path(folder).is_dir():
        return []
    return [Path(folder, name) for name in sorted(members)]


def side_files(file: Path) -> list[Path]:
    """Return the files beside one that complete it.

    Examples are a grid's header or world file, the values that go with a header, and
    the other half of a GeographicLib model.
    """
    others = set(streams.companions(file))

    # An archive holds its own side files. If a file is damaged, its job will say so.
    if not streams.is_archive(file):
        with suppress(InputError), streams.open_binary(file) as stream:
            others.update(gdal_files.files_on_disk(stream))
    return sorted(other for other in others if not other.samefile(file))
