"""Which files on disk the readers open for one input, so that all of them can be hashed."""

import warnings
from pathlib import Path

from isostasy.errors import InputError
from isostasy.files.readers.parsing import formats, streams

_READ_IN_PLACE_BY_GDAL = ("GTiff", "GSBG", "GS7BG")


def content(
    path: Path, member: str | None = None, *, crust: bool = False
) -> list[Path]:
    """The files that hold an input's values: the file itself, the member of a folder, or the parts of a CRUST model.

    The list is empty where the input cannot be read. The job that reads it then says why.
    """
    if crust and (parts := _crust_parts(path)):
        return parts
    file = path / member if member and path.is_dir() else path
    return [file] if file.is_file() else []


def _crust_parts(path: Path) -> list[Path]:
    """The files of a CRUST model that lies in a folder. An archive is one file, and has none."""
    from isostasy.files.readers.grids.crust import find_files

    try:
        found = find_files(path)
    except InputError:
        return []
    if found is None:
        return []
    _, folder, members = found
    return (
        [Path(folder, name) for name in sorted(members)]
        if Path(folder).is_dir()
        else []
    )


def side_files(file: Path) -> list[Path]:
    """The files beside one that complete it, such as a grid's world file or the other half of a model."""
    found = {*streams.companions(file), *_gdal_files(file)}
    return sorted(other for other in found if not other.samefile(file))


def _gdal_files(file: Path) -> list[Path]:
    """GDAL looks for side files under many names, so it is asked which ones it has found."""
    with open(file, "rb") as stream:
        try:
            driver = formats.identify(stream).key
        except InputError:
            return []
    if driver not in _READ_IN_PLACE_BY_GDAL:
        return []

    import rasterio
    from rasterio.errors import RasterioError

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.open(file.absolute(), driver=driver) as grid,
        ):
            _ = grid.transform  # a world file is looked for only now
            return [file.with_name(Path(name).name) for name in grid.files]
    except (RasterioError, ValueError):
        return []
