"""The commands that question a result: sample, profile and export."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from isostasy.body import EARTH, MOON, Body
from isostasy.errors import InputError
from isostasy.files import export, formulas, regions, sampling, store
from isostasy.files.readers.grids.reading import read_grid
from isostasy.files.readers.parsing import formats, netcdf, streams
from isostasy.files.readers.tables.points import read_points
from isostasy.pipeline import provenance

_FIGURES = (".png", ".pdf", ".svg")


def _path(options: Namespace) -> Path:
    """The file itself, or the Moho of that name in the run."""
    folder = Path("results", options.run)
    places = [
        Path(options.result),
        *(
            folder / part / f"{options.result}.nc"
            for part in ("moho", "references", "inputs", "airy", "flexure")
        ),
    ]
    path = next((place for place in places if place.is_file()), None)
    if path is None:
        known = (
            ", ".join(sorted(file.stem for file in folder.glob("moho/*.nc")))
            or "none yet"
        )
        raise InputError(
            f"{options.result}: is no file, and no Moho of {folder}, which has: {known}"
        )
    if path != places[0]:
        provenance.require_current(path, folder)
    if getattr(options, "output", None) and options.output.resolve() == path.resolve():
        raise InputError(
            f"{path}: is the input, and is left as it is; choose another output"
        )
    return path


def _grids(path: Path, variable: str | None) -> dict[str, xr.DataArray]:
    """The chosen variable, or else every map of the file."""
    variables = [variable]
    with streams.open_binary(path) as stream:
        if variable is None and formats.identify(stream).key == "netcdf":
            with netcdf.opened(stream) as data:
                variables = [
                    name for name, item in data.data_vars.items() if item.ndim == 2
                ] or [None]
    return {name or "value": read_grid(path, variable=name) for name in variables}


def _body(path: Path) -> tuple[Body, str]:
    """The body of a grid, as far as its size goes, and its CRS. Only our own files can name another than the Earth."""
    with streams.open_binary(path) as stream:
        if formats.identify(stream).key == "netcdf":
            with netcdf.opened(stream) as data:
                if (
                    "format_version" in data.attrs
                    and "crs" in data.variables
                    and not data["crs"].inverse_flattening
                ):
                    return replace(
                        MOON, radius=float(data["crs"].semi_major_axis)
                    ), data["crs"].crs_wkt
    return EARTH, "EPSG:4326"


def _write(table: pd.DataFrame, output: Path | None) -> None:
    if output is None:
        sys.stdout.write(store.csv_text(table))
    else:
        store.save_text(output, store.csv_text(table))


def sample(options: Namespace) -> None:
    """Each map's value at some points."""
    if bool(options.points) == bool(options.position) or len(options.position) % 2:
        raise InputError(
            "give a longitude and a latitude for each point, or else --points FILE"
        )
    if options.points:
        table, lon, lat = read_points(options.points)
        # The file may be an earlier output, whose text must not be escaped twice.
        table = formulas.unescape(table)
    else:
        table = pd.DataFrame(
            {
                "lon": (lon := options.position[::2]),
                "lat": (lat := options.position[1::2]),
            }
        )
    path = _path(options)
    maps = _grids(path, options.variable)
    values = {name: sampling.sample(grid, lon, lat) for name, grid in maps.items()}
    regions.warn_outside(regions.of_result(path), lon, lat)
    _write(
        pd.concat(
            [
                table,
                pd.DataFrame(values).rename(
                    columns=lambda name: name + "_sampled" * (name in table)
                ),
            ],
            axis=1,
        ),
        options.output,
    )


def profile(options: Namespace) -> None:
    """Each map along a great circle, as a table or as a figure of the first."""
    ends = (tuple(options.ends[:2]), tuple(options.ends[2:]))
    path = _path(options)
    found = _grids(path, options.variable)
    body, _ = _body(path)
    lines = {
        name: sampling.profile(grid, *ends, options.count, body=body)
        for name, grid in found.items()
    }
    table = (
        next(iter(lines.values()))
        .drop(columns="value")
        .assign(**{name: line["value"] for name, line in lines.items()})
    )
    regions.warn_outside(regions.of_result(path), table["lon"], table["lat"])
    if options.output is None or options.output.suffix.lower() not in _FIGURES:
        _write(table, options.output)
        return
    from isostasy.plots import style
    from isostasy.reporting.figures import section

    name = "moho_depth" if "moho_depth" in found else next(iter(found))
    title = "{}, from ({:g}°, {:g}°) to ({:g}°, {:g}°)".format(path.stem, *options.ends)
    with style.applied():
        figure = section.draw(
            table, name, found[name].attrs, _run_of(path), options.near, body
        )
        figure.axes[0].set_title(style.plain(title))
        _save(figure, options.output)


def _run_of(path: Path) -> Path | None:
    """The folder of the run that a result lies in."""
    folder = path.absolute().parents[1] if len(path.absolute().parents) > 1 else path
    return folder if (folder / "inputs/relief.nc").is_file() else None


def _save(figure: Any, output: Path) -> None:
    with store.atomic(output) as partial:
        figure.savefig(partial, format=output.suffix[1:].lower(), dpi=300)


def convert(options: Namespace) -> None:
    """One map in another format, or as a figure. It is cut to the run's region, unless another is asked for."""
    path = _path(options)
    grid, (body, crs) = read_grid(path, variable=options.variable), _body(path)
    region = None if options.whole else options.region or regions.of_result(path)
    part = regions.cut(grid, region) if region else grid
    if options.output.suffix.lower() not in _FIGURES:
        export.save(part, options.output, crs, options.variable)
        return
    from isostasy.plots import single, style

    with style.applied():
        figure, axes = style.panels(height=5.2 if region else 4.4)
        single.plot(
            grid.rename(options.variable), axes, region=region, coastlines=body == EARTH
        )
        _save(figure, options.output)
