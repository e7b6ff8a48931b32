"""Grids in the formats of mapping programs, which GDAL reads."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_VALUES
from isostasy.files.readers.grids import text_grids
from isostasy.files.readers.grids.raster import MapStack, Raster
from isostasy.files.readers.parsing import gdal_files, signatures, streams
from isostasy.files.readers.parsing.gdal_files import Dataset
from isostasy.numerics.harmonics import Array

# Surfer, netCDF and others mark a gap by a value near the largest of single precision.
_LARGEST_VALUE = 9e36

# No grid has so many rows or columns: the equator has 1.3 million arc seconds.
_MAX_SIDE = 10_000_000

# The tags in which GDAL's drivers keep each of CF's attributes, in lower case. The
# first tag that a file has counts.
_TAGS = {
    "name": ("netcdf_varname",),
    "long_name": ("long_name", "grib_comment"),
    "standard_name": ("standard_name",),
    "units": ("units", "unit", "grib_unit"),
    "positive": ("positive",),
    "title": ("title", "nc_global#title", "tifftag_documentname", "identifier"),
    "comment": ("comment", "description", "tifftag_imagedescription"),
}

# What drivers and programs put where a file says nothing.
_PLACEHOLDER = re.compile(
    r"(?i)(band|layer)[ _]?\d+|unspecified|unknown|\(prodType.*|-?"
)


def read(stream: streams.Content, kind: str, stack: ExitStack) -> MapStack:
    """Open the bands of a grid, which stays open as long as ``stack``.

    ``kind`` is the key of the file's format.
    """
    read_rows: Callable[[int, slice], Array]
    if kind in text_grids.SPLITTERS:
        text_grid = text_grids.SPLITTERS[kind]("".join(streams.lines(stream)))
        dataset = _open_text_grid(stream, text_grid, stack)
        read_rows = partial(_rows_of, _text_values(dataset, text_grid))
        header_attrs = text_grid.attrs
    else:
        dataset = _require_map(gdal_files.open_grid(stream, stack))
        _refuse_pointers(dataset)
        read_rows = partial(_read_rows, dataset)
        header_attrs = {}

    # The transform leads to the corners of cells, and we want their centres.
    transform = dataset.transform
    x = transform.c + transform.a * (np.arange(dataset.width) + 0.5)
    y = transform.f + transform.e * (np.arange(dataset.height) + 0.5)
    crs = dataset.crs.to_wkt() if dataset.crs else streams.read_prj(stream)

    def read_scaled(band: int, rows: slice) -> Array:
        values = read_rows(band, rows)
        values[np.abs(values) > _LARGEST_VALUE] = np.nan
        return np.asarray(values * dataset.scales[band] + dataset.offsets[band])

    def raster(band: int) -> Raster:
        attrs = _attributes(dataset, band, header_attrs)
        return Raster(partial(read_scaled, band), x, y, attrs, crs)

    label = raster(0).attrs.get("long_name", "") if dataset.count == 1 else ""
    return MapStack(raster, label, np.arange(1.0, dataset.count + 1), "band")


def _require_map(dataset: Dataset | None) -> Dataset:
    """Return a dataset if it is a map of real values, in rows and columns."""
    if dataset is None:
        raise InputError("is not a readable grid; it may be cut short")

    # Without a position, GDAL counts the cells. For an Erdas file that has lost its
    # end, it counts the rows from their centres.
    transform = dataset.transform
    if transform.is_identity or transform[:6] == (1, 0, 0, 0, 1, -0.5):
        raise InputError("does not say where its cells lie")
    if transform.b or transform.d:
        raise InputError("is skewed or rotated; resample it first, as gdalwarp does")
    if "complex" in dataset.dtypes[0]:
        raise InputError("holds complex values")
    if dataset.width * dataset.height > MAX_VALUES or max(dataset.shape) > _MAX_SIDE:
        raise InputError(
            f"is too large: the limit is {MAX_VALUES:,} values, and {_MAX_SIDE:,} to a "
            "side"
        )

    # Three or four bands of bytes are red, green, blue and opacity. Only a GeoTIFF is
    # used for so many maps too.
    has_colours = dataset.count in (3, 4) or dataset.colorinterp[0].name == "palette"
    if has_colours and dataset.dtypes[0] == "uint8" and dataset.driver != "GTiff":
        raise InputError(f"is {signatures.PICTURE.name}")
    return dataset


def _refuse_pointers(dataset: Dataset) -> None:
    """Refuse a grid whose label or mask leads to a pointer, before a value is read."""
    for path in map(Path, dataset.files):
        if path.is_file() and path.stat().st_size:
            with streams.open_binary(path) as stream:
                signature = signatures.examine(stream).signature
            if signature == signatures.POINTER:
                raise InputError(f"its part {path.name} is {signature.name}")


def _read_rows(dataset: Dataset, band: int, rows: slice) -> Array:
    """Return some rows of a band, which counts from 0, as floats with gaps as NaN."""
    from rasterio.errors import RasterioError

    window = ((rows.start, rows.stop), (0, dataset.width))
    try:
        strip = dataset.read(band + 1, window=window, masked=True)
    except RasterioError as error:
        raise gdal_files.unreadable(error) from None
    floats = strip.astype(np.result_type(strip.dtype, np.float32))
    return np.asarray(floats.filled(np.nan))


def _open_text_grid(
    stream: streams.Content, grid: text_grids.TextGrid, stack: ExitStack
) -> Dataset:
    """Open a grid in text, so that GDAL tells where its cells lie."""
    # GDAL looks for the first number to find the end of a header.
    text = f"{grid.header.strip()}\n{grid.body}"
    dataset = gdal_files.open_text(stream, text, [grid.driver], stack, **grid.settings)
    return _require_map(dataset)


def _text_values(dataset: Dataset, grid: text_grids.TextGrid) -> Array:
    """Return the values of a grid in text, in rows from the north, with gaps as NaN."""
    if grid.is_compressed:
        # GDAL has turned the rows over, so turn them back into the file's order.
        numbers = _read_rows(dataset, 0, slice(0, dataset.height))[::-1].ravel()
    else:
        numbers = grid.numbers(dataset.width * dataset.height)
    return grid.arrange(numbers, dataset.shape, dataset.nodata)


def _rows_of(values: Array, _band: int, rows: slice) -> Array:
    """Return some rows of the only band."""
    return values[rows]


def _attributes(
    dataset: Dataset, band: int, header_attrs: dict[str, str]
) -> dict[str, str]:
    """Return what a file says of one of its bands, under the names that CF uses."""
    tags = dataset.tags() | dataset.tags(band + 1)
    tags = {key.lower(): value for key, value in tags.items()}

    # A GRIB band is described by its level, and any GeoPackage's as "Height".
    is_named = dataset.driver not in ("GRIB", "GPKG")
    of_band = {
        "long_name": dataset.descriptions[band] if is_named else None,
        "units": dataset.units[band],
    }

    attrs = {}
    for key, tag_names in _TAGS.items():
        sources = [of_band.get(key), *map(tags.get, tag_names), header_attrs.get(key)]
        for text in filter(None, sources):
            text = text.strip("[] ") if key == "units" else text.strip()
            if not _PLACEHOLDER.fullmatch(text):
                attrs[key] = text
                break
    return attrs
