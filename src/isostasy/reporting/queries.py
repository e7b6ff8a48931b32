"""The commands that question a result: sample, profile and export.

Each takes a ``result``, which is the path of a grid file or the name of one of the
grids of ``run``, and perhaps one ``variable`` of that file. matplotlib is slow to
import, so it is imported only where a figure is drawn.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from isostasy.body import EARTH, MOON, Body
from isostasy.errors import InputError
from isostasy.files import export as grid_formats
from isostasy.files import formulas, regions, sampling, store
from isostasy.files.readers.grids.reading import read_grid
from isostasy.files.readers.parsing import formats, netcdf, streams
from isostasy.files.readers.tables.picks import read_picks
from isostasy.files.readers.tables.points import read_points
from isostasy.pipeline import contents, provenance
from isostasy.pipeline.messages import suggestion
from isostasy.scoring import decluster, pick_tables

Position = tuple[float, float]
"""A longitude and a latitude, in degrees."""

_FIGURE_SUFFIXES = (".png", ".pdf", ".svg")

# Journals ask for this many dots to an inch.
_PRINT_DPI = 300

# The line of a section has this many points, which is enough to bend beside a pole.
_SECTION_POINTS = 1000

# The commands look for a name in these folders of a run, before they ask `contents`. So
# a reference that a user has called "field" is not hidden by the stripped field.
_FIRST_FOLDERS = ("moho", "references", "inputs", "airy", "flexure")

# A result that has one of these maps stands for it.
_MAIN_MAPS = (
    "depth_spread",
    "thickness_spread",
    "residual_topography",
    "mantle_gravity",
)


@dataclass(frozen=True)
class Overlays:
    """What `export` draws on top of a map.

    Attributes
    ----------
    picks
        True for all the picks of the run. Or else the name of one of its references,
        or a file or a data set for `read_picks`.
    contours
        Their interval, in the unit of the colour bar, or True to have one chosen.
    section
        The two ends of a great circle.
    """

    picks: str | bool = False
    contours: float | bool = False
    section: tuple[Position, Position] | None = None


@dataclass(frozen=True)
class _Header:
    """What a grid file says of itself. Only a netCDF file says any of this.

    Attributes
    ----------
    maps
        The names of its variables with two dimensions.
    is_result
        Whether the workflow wrote it.
    body
        Whose grid it is, as far as the size goes. Only a result names another body
        than the Earth.
    crs
        Its reference system, as an EPSG code or well-known text.
    moho
        The name of the Moho that a residual rests on. Other grids have none.
    """

    maps: Sequence[str] = ()
    is_result: bool = False
    body: Body = EARTH
    crs: str = "EPSG:4326"
    moho: str | None = None


# The commands


def sample(
    result: str,
    positions: Sequence[float] = (),
    *,
    points_file: str | None = None,
    run: str = "default",
    variable: str | None = None,
    output: Path | None = None,
) -> None:
    """Write each map's values at some points, as CSV.

    The points are either ``positions``, a longitude and a latitude in degrees for each
    in turn, or the rows of ``points_file``.
    """
    if bool(points_file) == bool(positions) or len(positions) % 2:
        raise InputError(
            "give a longitude and a latitude for each point, or else --points FILE"
        )

    lon: Any
    lat: Any
    if points_file:
        table, lon, lat = read_points(points_file)
        # The file may be an earlier output, whose text must not be escaped twice.
        table = formulas.unescape(table)
    else:
        lon = positions[::2]
        lat = positions[1::2]
        table = pd.DataFrame({"lon": lon, "lat": lat})

    path = _find_result(result, run, output)
    sampled = {}
    for name, grid in _read_maps(path, variable).items():
        column = f"{name}_sampled" if name in table else name
        sampled[column] = sampling.sample(grid, lon, lat)
    regions.warn_outside(regions.of_result(path), lon, lat)

    write_table(pd.concat([table, pd.DataFrame(sampled)], axis=1), output)


def profile(
    result: str,
    start: Position,
    end: Position,
    *,
    count: int,
    near_km: float,
    run: str = "default",
    variable: str | None = None,
    output: Path | None = None,
) -> None:
    """Write each map's values at ``count`` points along a great circle, as CSV.

    If ``output`` names a figure, draw the Moho, or else the first map. A Moho is drawn
    with its run's picks that lie within ``near_km`` of the line.
    """
    path = _find_result(result, run, output)
    maps = _read_maps(path, variable)
    body = _read_header(path).body

    line = sampling.great_circle(start, end, count, body)
    for name, grid in maps.items():
        line[name] = sampling.sample(grid, line["lon"], line["lat"])
    regions.warn_outside(regions.of_result(path), line["lon"], line["lat"])

    if output is None or not is_figure(output):
        write_table(line, output)
        return

    from isostasy.plots import style
    from isostasy.reporting.figures import section

    name = "moho_depth" if "moho_depth" in maps else next(iter(maps))
    needs_folder = path.match("sweeps/*/*") or path.match("residuals/*")
    subject = contents.long_name(path) if needs_folder else path.stem
    title = f"{subject}, from A {_format(start)} to B {_format(end)}"
    with style.applied():
        folder = _run_holding(path)
        if name == "moho_depth":
            picks = _load_picks(folder) if folder else {}
            figure = section.draw_moho(line, maps[name].attrs, folder)
            section.add_picks(figure, line, picks, near_km, body)
            figure.legend(loc="outside lower center", ncols=5)
        else:
            figure = section.draw_curve(line, name, maps[name].attrs)
        figure.axes[0].set_title(style.plain(title))
        save_figure(figure, output)


def export(
    result: str,
    output: Path,
    *,
    run: str = "default",
    variable: str | None = None,
    region: regions.Region | None = None,
    whole_globe: bool = False,
    overlays: Overlays | None = None,
) -> None:
    """Write one map in another format, or draw it as a figure.

    A result with several maps stands for the one that has its name, or for one of the
    `_MAIN_MAPS`, or else for its Moho. The map is cut to ``region``, or else to the
    region of its run, unless ``whole_globe`` is set. A figure may have ``overlays``.
    """
    suffixes = (*grid_formats.SUFFIXES, *_FIGURE_SUFFIXES)
    if output.suffix.lower() not in suffixes:
        raise InputError(
            f"{output}: its suffix chooses the format; "
            f"expected one of {', '.join(suffixes)}"
        )
    overlays = overlays or Overlays()
    _check_overlays(overlays, output)

    path = _find_result(result, run, output)
    header = _read_header(path)
    if variable is None and header.is_result:
        variable = _main_map(path, header)
    grid = read_grid(path, variable=variable)

    # Every format keeps the long name, so a residual names its Moho there.
    if header.moho:
        grid.attrs["long_name"] += f"; Moho: {header.moho}"

    if whole_globe:
        region = None
    elif region is None:
        region = regions.of_result(path)

    if not is_figure(output):
        if region:
            grid = regions.cut(grid, region)
        grid_formats.save(grid, output, header.crs, variable)
        return

    # The figure chooses its colours by the map's name, and hatches by its file's flag.
    if variable is None and len(header.maps) == 1:
        variable = header.maps[0]
    grid = grid.rename(variable)
    if header.is_result and "reliable" in header.maps:
        grid.encoding[sampling.RELIABILITY] = read_grid(path, variable="reliable")

    picks = None
    if overlays.picks:
        folder = _run_holding(path) or _folder_of(run)
        picks = _choose_picks(overlays.picks, folder)
    _export_figure(grid, region, header.body, picks, overlays, output)


def _main_map(path: Path, header: _Header) -> str | None:
    """Return the map for which a result stands, or None to let the reader choose."""
    for name in (path.stem, *_MAIN_MAPS):
        if name in header.maps:
            return name
    return None


def _check_overlays(overlays: Overlays, output: Path) -> None:
    """Refuse an impossible interval of contours, or overlays without a figure."""
    interval = overlays.contours
    if not isinstance(interval, bool) and not 0 < interval < np.inf:
        raise InputError(f"--contours: expected a positive interval, not {interval:g}")

    options = [f"--{name}" for name, value in vars(overlays).items() if value]
    if options and not is_figure(output):
        raise InputError(
            f"{output}: is no figure, so it cannot show {' or '.join(options)}; "
            f"name an output that ends in one of {', '.join(_FIGURE_SUFFIXES)}"
        )


def _export_figure(
    grid: xr.DataArray,
    region: regions.Region | None,
    body: Body,
    picks: pd.DataFrame | None,
    overlays: Overlays,
    output: Path,
) -> None:
    """Draw a map with its overlays, and save it."""
    from isostasy.plots import overlays as drawing
    from isostasy.plots import style
    from isostasy.plots.single import GridMap

    grid_map = GridMap(grid, region, coastlines=body == EARTH)
    if not grid_map.shown_values.size:
        raise InputError(f"the grid has no values in the region {region or 'shown'}")

    with style.applied():
        figure, axes = style.panels(height=grid_map.atlas.height)
        image = grid_map.paint(axes)

        # The picks may exceed the colour bar, and the contours follow its numbers.
        dots = [] if picks is None else drawing.draw_picks(grid_map, image, picks)
        grid_map.add_keys([image, *dots])
        if overlays.contours:
            interval = None if overlays.contours is True else overlays.contours
            drawing.draw_contours(grid_map, image, interval)

        if overlays.section:
            line = sampling.great_circle(*overlays.section, _SECTION_POINTS, body)
            lon = line["lon"].to_numpy()
            lat = line["lat"].to_numpy()
            drawing.draw_section(grid_map, axes, lon, lat)
        save_figure(figure, output)


# Finding and reading


def _find_result(result: str, run: str, output: Path | None) -> Path:
    """Return the file that ``result`` names. It must not be the command's output."""
    path = Path(result)
    if not path.is_file():
        folder = _folder_of(run)
        path = _find_by_name(result, folder)
        provenance.require_current(path, folder)

    require_other_file(path, output)
    return path


def require_other_file(path: Path, output: Path | None) -> None:
    """Refuse an output that would replace a file which the command reads."""
    if output is not None and output.resolve() == path.resolve():
        raise InputError(
            f"{path}: is the input, and is left as it is; choose another output"
        )


def _folder_of(run: str) -> Path:
    """Return the folder of a run, which is given by its name or by that folder."""
    named = Path("results", run)
    if not named.is_dir() and provenance.stage_files(Path(run)):
        return Path(run)
    return named


def _find_by_name(name: str, folder: Path) -> Path:
    """Return the file of a grid in the folder of a run."""
    if not folder.is_dir() and (runs := contents.list_runs()):
        raise InputError(
            f"{name}: is no file, and there is no run {folder}; "
            f"for --run, {suggestion(folder.name, runs)}"
        )

    for subfolder in _FIRST_FOLDERS:
        file = folder / subfolder / f"{name}.nc"
        if file.is_file():
            return file

    listed = contents.find(folder, "grid", name)
    if listed is None:
        known = ", ".join(contents.names_like(folder, "grid", name)) or "none yet"
        raise InputError(
            f"{name}: is no file, and no grid of {folder}, which has: {known}"
        )
    return listed


def _run_holding(path: Path) -> Path | None:
    """Return the folder of the run in which a file lies, if it lies in one."""
    folder = regions.run_folder(path)
    return folder if (folder / "inputs/relief.nc").is_file() else None


def _read_header(path: Path) -> _Header:
    """Read what a grid file says of itself."""
    with streams.open_binary(path) as stream:
        if formats.identify(stream).key != "netcdf":
            return _Header()
        with netcdf.opened(stream) as data:
            maps = [name for name, item in data.data_vars.items() if item.ndim == 2]
            is_result = "format_version" in data.attrs
            crs = data["crs"].attrs if is_result and "crs" in data.variables else {}
            moho = data.attrs.get("moho") if is_result else None

    # The results of every body but the Earth lie on a sphere.
    if crs.get("inverse_flattening") != 0:
        return _Header(maps, is_result, moho=moho)
    sphere = replace(MOON, radius=float(crs["semi_major_axis"]))
    return _Header(maps, is_result, sphere, crs["crs_wkt"])


def _read_maps(path: Path, variable: str | None) -> dict[str, xr.DataArray]:
    """Read the chosen variable of a file, or else each of its maps, by name."""
    names = [variable] if variable else _read_header(path).maps
    if not names:
        return {"value": read_grid(path)}
    return {name: read_grid(path, variable=name) for name in names}


def _load_picks(folder: Path) -> dict[str, pd.DataFrame]:
    """Load each of a run's tables of picks, by name. Depths are below sea level."""
    tables: dict[str, pd.DataFrame] = {}
    for file in sorted(folder.glob("references/*.csv")):
        picks = store.load(file)
        tables |= pick_tables.split_by_table(file.stem, picks) or {file.stem: picks}
    return tables


def _choose_picks(choice: str | bool, folder: Path) -> pd.DataFrame:
    """Return the picks that `Overlays.picks` asks for, with depths below sea level."""
    if not isinstance(choice, str):
        tables = _load_picks(folder)
        if not tables:
            raise InputError(f"{folder}: has no picks; name a table, as --picks FILE")
        return pd.concat(tables.values(), ignore_index=True)

    reference = folder / "references" / f"{choice}.csv"
    if reference.is_file() and not Path(choice).is_file():
        picks: pd.DataFrame = store.load(reference)
        return picks

    # A named data set may count its depths from the ground.
    picks = read_picks(choice)
    if picks.attrs.get("datum") == "surface":
        return decluster.below_sea_level(picks, "surface", read_grid("etopo1").values)
    return picks


# Writing


def is_figure(output: Path) -> bool:
    """Return whether the suffix of a file is that of a figure."""
    return output.suffix.lower() in _FIGURE_SUFFIXES


def _format(position: Position) -> str:
    """Return a position as text, such as (82°, 18°)."""
    lon, lat = position
    return f"({lon:g}°, {lat:g}°)"


def write_table(table: pd.DataFrame, output: Path | None) -> None:
    """Write a table as CSV to a file, or else to the standard output."""
    text = store.csv_text(table)
    if output is None:
        sys.stdout.write(text)
    else:
        store.save_text(output, text)


def save_figure(figure: Any, output: Path) -> None:
    """Write a figure in the format that the suffix of ``output`` stands for."""
    with store.atomic(output) as partial:
        figure.savefig(partial, format=output.suffix[1:].lower(), dpi=_PRINT_DPI)
