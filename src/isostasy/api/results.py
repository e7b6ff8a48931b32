"""The results of a run, as xarray and pandas objects."""

import html
import json
import os
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import pandas as pd
import xarray as xr

from isostasy.api import solving
from isostasy.errors import InputError
from isostasy.files import sampling, store
from isostasy.files.readers.coefficients.gravity import read_potential_table
from isostasy.numerics import arguments, labelled
from isostasy.pipeline import contents, provenance, settings
from isostasy.pipeline.messages import suggestion

_UNITS_OF_COLUMNS = {
    "_km": "km",
    "_m": "m",
    "_deg": "degree",
    "_mgal": "mGal",
    "_kg_m3": "kg m-3",
    "_n_m": "N m",
}


def open_run(folder: str | os.PathLike[str] = "results/default") -> "Run":
    """Open the results that this release, or any earlier one, has stored. Nothing is computed or changed.

    Parameters
    ----------
    folder : path
        The folder of one run, such as ``results/default``.

    Returns
    -------
    Run

    Raises
    ------
    InputError
        If the folder holds no results, or those of a later release with another format.

    Examples
    --------
    >>> import isostasy
    >>> run = isostasy.open_run("results/default")
    >>> "exact" in run.mohos
    True
    """
    return Run(folder)


class Run:
    """The results of one run of the workflow. `run` and `open_run` return it.

    Each method reads its file when it is called, so it gives what the folder holds at that moment.

    Parameters
    ----------
    folder : path
        The folder of the run.

    Attributes
    ----------
    folder : pathlib.Path
        The same, as an absolute path.

    Raises
    ------
    InputError
        If the folder holds no results.

    Examples
    --------
    >>> import isostasy
    >>> run = isostasy.open_run("results/default")
    >>> run.settings["density"]["crust"]
    2670.0
    >>> run.contents.query("name == 'comparison'")["file"].item()
    'moho/comparison.csv'
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        arguments.require_paths(folder=folder)
        self.folder = Path(folder).expanduser().absolute()
        if not self._records():
            runs = sorted(path.parent.name for path in self.folder.glob("*/logs"))
            hint = (
                f"; it holds the runs {', '.join(runs)}, so name one of those"
                if runs
                else ""
            )
            raise InputError(
                f"{folder}: is not a folder with the results of a run{hint}"
            )

    def _records(self) -> list[dict[str, Any]]:
        """What the manifest and each netCDF file were made from, the earliest first."""
        files = provenance.own_files(self.folder)
        records = [store.load_attributes(file) for file in files]
        manifest = self.folder / "manifest.json"
        return (
            [json.loads(manifest.read_text("utf-8")), *records]
            if manifest.is_file()
            else records
        )

    def _file(self, kind: contents.Kind, name: str) -> Path:
        """Return the file of a result, or refuse its name."""
        file = contents.find(self.folder, kind, name)
        if file is None:
            raise self._missing(kind, name, contents.list_results(self.folder, kind))
        return file

    def _missing(self, kind: str, name: str, known: Collection[str]) -> InputError:
        """Return the error for a name that is not among the known ones."""
        hint = suggestion(name, known) if known else "it has none"
        return InputError(
            f"{self.folder}: has no {kind} '{name}'; {hint}. "
            "isostasy.run makes what is missing"
        )

    @property
    def settings(self) -> dict[str, Any]:
        """The settings, nested as in config.yaml. Those that no stored result depends on have today's defaults."""
        return settings.from_records(self._records()) | {"run": self.folder.name}

    @property
    def mohos(self) -> list[str]:
        """The names of the run's Moho models."""
        files = contents.list_results(self.folder, "grid").items()
        return [
            name
            for name, file in files
            if file.parent.name == "moho" and "moho_depth" in _variables(file)
        ]

    @property
    def contents(self) -> pd.DataFrame:
        """One row for each result: its ``kind``, its ``name``, what it ``holds``, and its ``file``."""
        rows = []
        for kind in contents.PLACES:
            for name, file in contents.list_results(self.folder, kind).items():
                holds = (
                    _variables(file)
                    if kind == "grid"
                    else _columns(file)
                    if kind == "table"
                    else []
                )
                rows.append(
                    (
                        kind,
                        name,
                        ", ".join(holds),
                        file.relative_to(self.folder).as_posix(),
                    )
                )
        return pd.DataFrame(rows, columns=["kind", "name", "holds", "file"])

    def moho(self, name: str = "exact") -> xr.Dataset:
        """A Moho model.

        Parameters
        ----------
        name : str
            One of `mohos`, or ``best/<sweep>`` for the best member of a sweep.

        Returns
        -------
        xarray.Dataset
            ``moho_depth`` in km below sea level, on ``lat`` and ``lon``. The better models also have ``moho_sigma``,
            ``crustal_thickness`` and ``crystalline_thickness``, in km.

        Raises
        ------
        InputError
            If the run has no such model.

        Examples
        --------
        >>> import isostasy
        >>> run = isostasy.open_run("results/default")
        >>> depth = run.moho("exact")["moho_depth"]
        >>> bool(depth.interp(lon=88, lat=32) > 45)  # km, under Tibet
        True
        """
        grids = contents.list_results(self.folder, "grid")
        best_members = [grid for grid in grids if grid.startswith("best/")]
        known = self.mohos + best_members
        if name not in known:
            raise self._missing("grid", name, known)
        return self.grid(name)

    def grid(self, name: str) -> xr.Dataset:
        """Any of the run's grids. A result that was made before a change of the run's settings raises a warning.

        Parameters
        ----------
        name : str
            Its name in `contents`, such as ``corrections``, ``isostatic``, ``elastic_thickness`` or ``crust1``.

        Returns
        -------
        xarray.Dataset
            Global maps on ``lat`` and ``lon``, each with its ``units`` and ``long_name``, and any ``region``.

        Raises
        ------
        InputError
            If the run has no such grid.

        Examples
        --------
        >>> import isostasy
        >>> run = isostasy.open_run("results/default")
        >>> run.grid("isostatic")["airy"].attrs["units"]
        'mGal'
        """
        file = self._file("grid", name)
        try:
            provenance.require_current(file, self.folder)
        except provenance.OutOfDate as error:
            warnings.warn(str(error).partition(", or give")[0], stacklevel=2)
        maps = xr.load_dataset(file)[_variables(file)]

        # As a coordinate, the flag stays with each map, so that `plot` can hatch it.
        if "reliable" in maps:
            maps.coords[sampling.RELIABILITY] = maps["reliable"].copy()
        return self._with_region(maps)

    def _with_region(self, maps: xr.Dataset) -> xr.Dataset:
        if region := self.settings["region"]:
            for values in maps.data_vars.values():
                values.attrs["region"] = list(region)
        return maps

    def table(self, name: str) -> pd.DataFrame:
        """Any of the run's tables.

        Parameters
        ----------
        name : str
            Its name in `contents`, such as ``comparison``, ``scorecard``, ``depths``, ``picks`` or a sweep's.

        Returns
        -------
        pandas.DataFrame
            A column's name ends in its unit, as in ``rms_km``. ``attrs["units"]`` lists those units.

        Raises
        ------
        InputError
            If the run has no such table.

        Examples
        --------
        >>> import isostasy
        >>> run = isostasy.open_run("results/default")
        >>> scores = run.table("comparison")
        >>> scores.columns[:3].tolist()
        ['model', 'reference', 'region']
        >>> scores.attrs["units"]["rms_km"]
        'km'
        """
        table: pd.DataFrame = store.load(self._file("table", name))
        endings = _UNITS_OF_COLUMNS.items()
        table.attrs["units"] = {
            column: unit
            for column in table
            for end, unit in endings
            if column.endswith(end)
        }
        return table

    def coefficients(self, name: str) -> xr.DataArray:
        """The coefficients of one of the run's potentials.

        Parameters
        ----------
        name : str
            Its name in `contents`, such as ``gravity``, ``stripped``, ``topography`` or ``isostatic_airy``.

        Returns
        -------
        xarray.DataArray
            4π-normalised and without a unit, on ``cos_sin``, ``degree`` and ``order``. They refer to the attributes
            ``gm``, in m³/s², and ``radius``, in m.

        Raises
        ------
        InputError
            If the run has no such potential.

        Examples
        --------
        >>> import isostasy
        >>> run = isostasy.open_run("results/default")
        >>> stripped = run.coefficients("stripped")
        >>> field = isostasy.GravityModel(stripped, stripped.gm, stripped.radius)
        >>> over_tibet = field.at("disturbance", 88, 32, height=5e3)
        >>> bool(1e5 * over_tibet < -300)  # mGal, from the root of the plateau
        True
        """
        table = read_potential_table(self._file("coefficients", name), None, None)
        constants = {key: table.stated[key] for key in ("gm", "radius")}
        found: xr.DataArray = labelled.coefficients(
            table.coefficients, units="1", **constants
        )
        return found.rename(name)

    def solve(
        self, name: str = "exact", changes: Mapping[str, Any] | None = None
    ) -> xr.Dataset:
        """Solve a Moho model again in memory, with some settings changed. Nothing is stored.

        This is what a member of a sweep does. The fitted parameters of ``exact`` keep their values unless they are
        changed, and no uncertainty is computed.

        Parameters
        ----------
        name : str
            ``exact``, ``vmm``, ``vmm_anomaly`` or ``airy``.
        changes : dict, optional
            New values by their keys in the config, and in its units, such as ``{"exact.continent_contrast": 400}``.

        Returns
        -------
        xarray.Dataset
            ``moho_depth`` in km below sea level, and for ``exact`` the thickness of the crust too.

        Raises
        ------
        InputError
            If a change is not valid or needs an earlier stage again, or an earlier release made the run.
            `run` does what this method cannot.
        ConvergenceError
            If the inversion does not converge.

        Examples
        --------
        With a smaller density contrast, the same gravity needs a deeper root.

        >>> import isostasy
        >>> run = isostasy.open_run("results/default")
        >>> lighter = run.solve("exact", {"exact.continent_contrast": 400})
        >>> denser = run.solve("exact", {"exact.continent_contrast": 500})
        >>> change = lighter["moho_depth"] - denser["moho_depth"]
        >>> bool(change.interp(lon=88, lat=32) > 0)
        True
        """
        if name not in self.mohos:
            raise self._missing("grid", name, self.mohos)
        file = self._file("grid", name)
        stored = settings.from_records([*self._records(), store.load_attributes(file)])
        solved = solving.solve(self.folder, stored, name, changes or {})
        with xr.open_dataset(file) as original:
            return self._with_region(
                solved.assign_coords(crs=original["crs"].variable.load())
            )

    def _title(self) -> str:
        chosen = self.settings
        body = (
            chosen["body"]
            if isinstance(chosen["body"], str)
            else chosen["body"]["name"]
        )
        region = f", region {list(chosen['region'])}" if chosen["region"] else ""
        return f"Run '{chosen['run']}': {body}, degree {chosen['degree']}{region}"

    def __repr__(self) -> str:
        names = self.contents.groupby("kind", sort=False)["name"].agg(", ".join)
        return "\n".join(
            [self._title(), *(f"  {kind}: {listed}" for kind, listed in names.items())]
        )

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{html.escape(self._title())}</strong></p>"]
        for kind, rows in self.contents.groupby("kind", sort=False):
            listing = rows[
                ["name", "holds"] if kind != "coefficients" else ["name"]
            ].to_html(index=False, border=0)
            summary = f"<summary><code>.{kind}(name)</code>: {len(rows)}</summary>"
            parts.append(
                f"<details{' open' * (kind == 'grid')}>{summary}{listing}</details>"
            )
        return "".join(parts)


def _variables(file: Path) -> list[str]:
    """The maps in a netCDF file."""
    with netCDF4.Dataset(file) as data:
        return [
            name
            for name, variable in data.variables.items()
            if variable.dimensions[-2:] == ("lat", "lon")
        ]


def _columns(file: Path) -> list[str]:
    return list(pd.read_csv(file, nrows=0).columns)
