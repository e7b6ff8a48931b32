"""Grids in the formats of mapping programs: GeoTIFF, ESRI ASCII, Surfer and ISG through GDAL, and GMT's binary."""

import re
import uuid
import warnings
from contextlib import ExitStack
from functools import partial

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_VALUES, MAX_WHOLE_BYTES
from isostasy.files.readers.grids.raster import MapStack, Raster
from isostasy.files.readers.parsing import notation, streams
from isostasy.labels import names
from isostasy.numerics.harmonics import Array

_CACHE_MB = 256


def read(
    stream: streams.Content,
    kind: str,
    stack: ExitStack,
) -> MapStack:
    """The bands of a file, which stays open as long as ``stack``."""
    own_crs = streams.read_prj(stream)
    companion = partial(streams.read_companion, stream.path, stream.member)
    import rasterio
    from rasterio.errors import RasterioError

    content, label = "", ""
    stated: dict[str, str] = {}
    if kind in ("isg", "AAIGrid", "GSAG"):
        content = "".join(streams.lines(stream))
        if kind == "isg":
            kind, (content, label, stated) = "AAIGrid", _isg_as_esri(content)
    source = None if content else streams.on_disk(stream)
    if source is None:
        # GDAL is shown the file in memory, with its side files beside it as they would be on disk.
        folder = uuid.uuid4().hex
        files = {f"grid{ending}": companion(ending) for ending in (".tfw", ".aux.xml")}
        files["grid"] = content.encode() or streams.read_all(stream, MAX_WHOLE_BYTES)
        for name, data in files.items():
            if data:
                source = stack.enter_context(
                    rasterio.MemoryFile(data, dirname=folder, filename=name)
                ).name
    stack.enter_context(
        rasterio.Env(GDAL_CACHEMAX=_CACHE_MB * 2**20, AAIGRID_DATATYPE="Float64")
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            file = stack.enter_context(rasterio.open(source, driver=kind))
    except (RasterioError, ValueError) as error:
        raise InputError(
            f"is not a readable grid; it may be cut short ({error})"
        ) from None
    place = file.transform
    if (
        place.is_identity
        or place.b
        or place.d
        or file.width * file.height > MAX_VALUES
        or "complex" in file.dtypes[0]
    ):
        raise InputError(
            "does not say where its cells lie, or is skewed, complex or too large"
        )
    if content:
        _require_all_values(content, kind, file.width * file.height)

    def rows(band: int, part: slice) -> Array:
        try:
            strip = file.read(
                band + 1, window=((part.start, part.stop), (0, file.width)), masked=True
            )
        except RasterioError as error:
            raise InputError(
                f"is not a readable grid; it may be cut short ({error.__cause__ or error})"
            ) from None
        values = strip.astype(np.result_type(strip.dtype, np.float32)).filled(np.nan)
        values[np.abs(values) > 9e36] = np.nan
        return np.asarray(values * file.scales[band] + file.offsets[band])

    x, y = (
        place.c + place.a * (np.arange(file.width) + 0.5),
        place.f + place.e * (np.arange(file.height) + 0.5),
    )

    def raster(band: int) -> Raster:
        attrs = stated | names.described(file.descriptions[band] or "")
        if unit := file.units[band] or file.tags(band + 1).get("units"):
            attrs["units"] = unit
        return Raster(
            partial(rows, band), x, y, attrs, file.crs.to_wkt() if file.crs else own_crs
        )

    label = label or (file.descriptions[0] if file.count == 1 else "") or ""
    return MapStack(raster, label, np.arange(1.0, file.count + 1), "band")


def _require_all_values(content: str, kind: str, expected: int) -> None:
    """GDAL reads a word as zero, and overlooks values that are left over."""
    header = (
        r"(\s*\S+){9}" if kind == "GSAG" else r"(?i)(\s*(?!nan|null)[a-z_]+\s+\S+)*"
    )
    body = re.sub(header, "", content, count=1)
    if word := re.search(
        r"(?i)(?<!\S)(?!([+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|nan)(?!\S))\S+", body
    ):
        raise InputError(f"'{word[0][:40]}' among its values is not a number")
    if (count := sum(1 for _ in re.finditer(r"\S+", body))) != expected:
        raise InputError(
            f"is incomplete or damaged: the header promises {expected} values, not {count}"
        )


def _isg_as_esri(content: str) -> tuple[str, str, dict[str, str]]:
    """An ISG grid under an ESRI header, its label and its unit.

    Its limits are nodes or cell edges, and only its size shows which.
    """
    head, body = [*re.split(r"end_of_head.*", content, maxsplit=1), ""][:2]
    keys = {
        key.lower(): value
        for key, value in re.findall(r"(?m)^(\w+(?: \w+)?) *[:=] *(.*?)\s*$", head)
    }
    if (
        keys.get("data format", "grid") != "grid"
        or keys.get("data ordering", "N-to-S")[:1] not in "N-"
    ):
        raise InputError("is an ISG file, but not a grid from north to south")
    header = ""
    for axis, letter, size in (("lon", "x", "ncols"), ("lat", "y", "nrows")):
        low, high, step, count = (
            notation.coordinate(keys.get(key, ""), "") or 0.0
            for key in (f"{axis} min", f"{axis} max", f"delta {axis}", size)
        )
        nodes = (
            round(count - (high - low) / step)
            if step > 0 and np.isfinite(count - (high - low) / step)
            else -1
        )
        if nodes not in (0, 1) or count < 2:
            raise InputError(
                f"its ISG header has no '{axis} min', '{axis} max', 'delta {axis}' and '{size}' that agree"
            )
        step = (high - low) / (count - nodes)
        header += f"{size} {count:.0f}\n{letter}llcorner {low - nodes * step / 2!r}\nd{letter} {step!r}\n"
    if notation.number(keys.get("nodata", "")) is not None:
        header += f"nodata_value {keys['nodata']}\n"
    unit = keys.get("data units", keys.get("units", "")).strip("-")
    label = keys.get("data type", "")
    return (
        header + body,
        label,
        names.described(label) | ({"units": unit} if unit else {}),
    )
