"""The workflow's own files. Each is written whole or not at all, and netCDF files carry a format version."""

import dataclasses
import json
import os
import pkgutil
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, get_args

import netCDF4
import numpy as np

from isostasy.body import EARTH, Body
from isostasy.errors import InputError
from isostasy.numerics.harmonics import Array, Mesh
from isostasy.numerics.labelled import NORMALISATION

FORMAT_VERSION = 1
"""Version of the files that the workflow stores."""

PathLike = str | os.PathLike[str]


class Table(NamedTuple):
    """A titled DataFrame whose first column labels its rows."""

    title: str
    frame: Any


Tables = dict[str, Table]


@dataclasses.dataclass(frozen=True)
class Record:
    """A netCDF file that holds nothing but its provenance."""


class Stored(dict[str, Array]):
    """The variables of a netCDF file, with its attributes."""

    attrs: dict[str, Any]


@contextmanager
def atomic(path: PathLike, folder: bool = False) -> Iterator[Path]:
    """A hidden file or folder to write, which takes the place of ``path`` only once it is complete."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    _remove(partial)
    try:
        if folder:
            partial.mkdir()
        yield partial
        for file in partial.iterdir() if folder else [partial]:
            with open(file, "rb") as stream:
                os.fsync(stream.fileno())  # a full disk may be reported only now
        if folder:
            _remove(path)
        partial.replace(path)
    finally:
        _remove(partial)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def save_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text."""
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8")


def csv_text(frame: Any) -> str:
    """A DataFrame as CSV, with every digit that matters and none that rounding sets."""
    return frame.to_csv(index=False, float_format="%.10g", lineterminator="\n")


def save_tables(path: PathLike, tables: Mapping[str, Table]) -> None:
    """Write a folder of CSV files, and their titles as index.json."""
    with atomic(path, folder=True) as folder:
        for name, table in tables.items():
            (folder / f"{name}.csv").write_text(csv_text(table.frame), encoding="utf-8")
        save_index(folder, {name: table.title for name, table in tables.items()})


def save_maps(path: PathLike, maps: Iterable[Array]) -> None:
    """Write some grids, in their order, as a compressed NumPy archive."""
    with atomic(path) as partial, open(partial, "wb") as file:
        np.savez_compressed(file, *maps)


def load_maps(path: PathLike) -> list[Array]:
    """Read the grids that `save_maps` wrote."""
    with np.load(path) as archive:
        return list(archive.values())


def save_index(folder: Path, captions: Mapping[str, str]) -> None:
    """List the items of a folder, in order, with their captions."""
    index = {"format_version": FORMAT_VERSION, "captions": captions}
    (folder / "index.json").write_text(json.dumps(index, indent=1), encoding="utf-8")


def load_index(folder: PathLike) -> dict[str, str]:
    """The captions that `save_index` wrote."""
    index = json.loads(Path(folder, "index.json").read_text(encoding="utf-8"))
    _require_known_version(folder, index)
    return index["captions"]


@contextmanager
def creating(path: PathLike, attrs: Mapping[str, Any]) -> Iterator[Any]:
    """A new netCDF file. Attributes other than numbers and text are stored as JSON."""
    with atomic(path) as partial:
        try:
            with netCDF4.Dataset(partial, "w") as file:
                title = f"{Path(path).stem}, a result of the isostasy workflow"
                file.setncatts(
                    {
                        "Conventions": "CF-1.8",
                        "format_version": FORMAT_VERSION,
                        "title": title,
                    }
                )
                file.history = (
                    "isostasy run"  # without a date, the same result is the same file
                )
                for key, value in attrs.items():
                    plain = isinstance(
                        value, str | int | float | np.number
                    ) and not isinstance(value, bool)
                    file.setncattr(
                        key, value if plain else json.dumps(value, sort_keys=True)
                    )
                yield file
        except RuntimeError as error:
            raise OSError(
                f"could not write {path}; the disk may be full ({error})"
            ) from None


def save_record(
    path: PathLike, record: Any, attrs: Mapping[str, Any], body: Body = EARTH
) -> None:
    """Write a dataclass as netCDF.

    What it annotates as ``Annotated[Grid, unit, description]`` becomes a variable: grids (2-D, or 3-D by layer)
    on one set of cells, and coefficients of one degree. Its other fields join ``attrs``.
    """
    arrays = described_arrays(type(record), body)
    own = {
        item.name: getattr(record, item.name)
        for item in dataclasses.fields(record)
        if item.name not in arrays
    }
    kind = f"{type(record).__module__}:{type(record).__name__}"
    with creating(path, {**attrs, **own, "isostasy_class": kind}) as file:
        for name, (units, long_name) in arrays.items():
            values = getattr(record, name)
            spectral = values.ndim == 3 and values.shape[1] == values.shape[2]
            dimensions = (
                _coefficient_axes(file, values, body)
                if spectral
                else _grid_axes(file, values, body)
            )
            variable = file.createVariable(name, "f8", dimensions, fill_value=np.nan)
            variable.setncatts({"units": units, "long_name": long_name})
            if not spectral:
                # As a coordinate, the CRS does not count among the file's data variables.
                variable.setncatts({"grid_mapping": "crs", "coordinates": "crs"})
                if np.isfinite(values).any():
                    variable.actual_range = np.array(
                        [np.nanmin(values), np.nanmax(values)], float
                    )
            if name == "moho_depth":
                variable.positive = "down"
            variable[...] = values


def _dry(description: str) -> str:
    return description.replace("sea level", "the mean sphere").replace(
        "the ellipsoid", "the mean sphere"
    )


def described_arrays(kind: type, body: Body) -> dict[str, tuple[str, str]]:
    """The unit and description of each field or property of a record that is annotated with them."""
    hints = {
        name: item.fget.__annotations__["return"]
        for name, item in vars(kind).items()
        if type(item) is property
    }
    hints |= {item.name: item.type for item in dataclasses.fields(kind)}
    found = {
        name: get_args(hint)[1:]
        for name, hint in hints.items()
        if hasattr(hint, "__metadata__")
    }
    return {
        name: (unit, text if body == EARTH else _dry(text))
        for name, (unit, text) in found.items()
    }


def _index_axis(file: Any, name: str, size: int, meaning: str) -> None:
    axis = file.createVariable(name, "i4", file.createDimension(name, size))
    axis.setncatts({"long_name": meaning, "units": "1"})
    axis[:] = np.arange(size)


def _grid_axes(file: Any, values: Array, body: Body) -> tuple[str, ...]:
    if "lat" not in file.dimensions:
        mesh = Mesh.cells(values.shape[-2])
        axes = (
            ("lat", mesh.latitudes, "latitude", "north", "Y"),
            ("lon", mesh.longitudes, "longitude", "east", "X"),
        )
        for name, points, standard, direction, letter in axes:
            axis = file.createVariable(
                name, "f8", file.createDimension(name, points.size)
            )
            axis.setncatts(
                {
                    "units": f"degrees_{direction}",
                    "standard_name": standard,
                    "long_name": standard,
                    "axis": letter,
                }
            )
            axis[:] = points
        file.node_offset = 1  # tells GMT that these are cells
        file.createVariable("crs", "i4").setncatts(_grid_mapping(body))
        file["crs"][...] = 0
    if values.ndim == 3 and "layer" not in file.dimensions:
        _index_axis(file, "layer", len(values), "layer, from the top")
    return ("layer", "lat", "lon")[-values.ndim :]


def _grid_mapping(body: Body) -> dict[str, Any]:
    """The Earth's grids are labelled WGS 84, whose ellipsoid is within 0.1 mm of GRS80's."""
    radius, inverse = (
        body.equatorial_radius,
        1 / body.flattening if body.flattening else 0.0,
    )
    name, datum, code = body.name, body.name, ""
    if body == EARTH:
        radius, inverse, name, datum, code = (
            6378137.0,
            298.257223563,
            "WGS 84",
            "WGS_1984",
            ',AUTHORITY["EPSG","4326"]',
        )
    return {
        "long_name": "coordinate reference system",
        "grid_mapping_name": "latitude_longitude",
        "semi_major_axis": radius,
        "inverse_flattening": inverse,
        "crs_wkt": f'GEOGCS["{name}",DATUM["{datum}",SPHEROID["{name}",{radius},{inverse}]],'
        f'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]{code}]',
    }


def _coefficient_axes(file: Any, values: Array, body: Body) -> tuple[str, ...]:
    names = ("cos_sin", "degree", "order")
    if "degree" not in file.dimensions:
        meanings = (
            "0 for the cosine terms, 1 for the sine terms",
            "spherical harmonic degree",
            "order",
        )
        for name, size, meaning in zip(names, values.shape, meanings, strict=True):
            _index_axis(file, name, size, meaning)
        file.setncatts(
            {"gm": body.gm, "radius": body.radius, "normalisation": NORMALISATION}
        )
    return names


def _require_known_version(path: PathLike, attrs: Mapping[str, Any]) -> None:
    if attrs.get("format_version", 0) not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path}: has format version {attrs.get('format_version')}, and this release reads 1 to {FORMAT_VERSION}"
        )


def is_ours(path: PathLike) -> bool:
    """Whether the workflow wrote a netCDF file, and a user has not merely put it among the results."""
    try:
        with netCDF4.Dataset(path) as file:
            return "format_version" in file.ncattrs()
    except OSError:
        return False


def load_attributes(path: PathLike) -> dict[str, Any]:
    """The attributes of a netCDF file that the workflow wrote."""
    with netCDF4.Dataset(path) as file:
        attrs = {key: file.getncattr(key) for key in file.ncattrs()}
    _require_known_version(path, attrs)
    return {
        key: json.loads(v)
        if isinstance(v, str) and v.startswith("{") and key != "model"
        else v
        for key, v in attrs.items()
    }


def load(path: PathLike) -> Any:
    """A netCDF file as `Stored`, a CSV file as a DataFrame, or a folder as its tables by name."""
    if Path(path).is_dir():
        return {
            name: Table(title, load(Path(path, f"{name}.csv")))
            for name, title in load_index(path).items()
        }
    if Path(path).suffix == ".csv":
        import pandas as pd

        return pd.read_csv(path, keep_default_na=False, na_values=[""])
    stored = Stored()
    stored.attrs = load_attributes(path)
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        stored.update(
            {
                name: variable[...]
                for name, variable in file.variables.items()
                if variable.ndim > 1
            }
        )
    return stored


def load_record(path: PathLike, kind: type) -> Any:
    """What `save_record` wrote, as a record of that class or of one that it extends."""
    stored = load(path)
    found = stored.attrs | stored
    return kind(
        **{
            item.name: found[item.name]
            for item in dataclasses.fields(kind)
            if item.name in found
        }
    )


def load_artifact(path: PathLike) -> Any:
    """A netCDF file as the record that `save_record` was given, and anything else as `load` gives it."""
    if Path(path).suffix != ".nc":
        return load(path)
    name = load_attributes(path).get("isostasy_class", "")
    if not re.fullmatch(r"isostasy(\.[a-z]\w*)+:\w+", name):
        raise InputError(
            f"{path}: was not written by this release; run the workflow to make it again"
        )
    return load_record(path, pkgutil.resolve_name(name))


def save_icgem(
    path: PathLike,
    coefficients: Array,
    gm: float,
    radius: float,
    name: str,
    tide_system: str,
) -> None:
    """Write potential coefficients as an ICGEM .gfc file."""
    header = {
        "product_type": "gravity_field",
        "modelname": "_".join(name.split()),
        "earth_gravity_constant": repr(gm),
        "radius": repr(radius),
        "max_degree": coefficients.shape[-1] - 1,
        "errors": "no",
        "norm": "fully_normalized",
        "tide_system": tide_system,
    }
    with atomic(path) as partial, open(partial, "w", encoding="utf-8") as file:
        file.write(
            "begin_of_head\n"
            + "".join(f"{key:24}{value}\n" for key, value in header.items())
            + "end_of_head\n"
        )
        for n in range(coefficients.shape[-1]):
            rows = enumerate(coefficients[:, n, : n + 1].T.tolist())
            file.writelines(
                f"gfc {n:5} {m:5} {c:24.16e} {s:24.16e}\n" for m, (c, s) in rows
            )
