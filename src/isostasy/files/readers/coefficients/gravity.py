"""Gravity models, from any of the formats that hold one."""

import datetime
import math
from pathlib import Path

import numpy as np

from isostasy.errors import InputError
from isostasy.field.gravity import GravityModel
from isostasy.files import datasets
from isostasy.files.readers.coefficients import coefficient_table, dialects, icgem
from isostasy.files.readers.parsing import formats, icgem_header, streams
from isostasy.files.readers.parsing.streams import PathLike
from isostasy.numerics import arguments


def read_potential_table(
    path: PathLike, member: str | None, lmax: int | None, epoch: float | None = None
) -> coefficient_table.CoefficientTable:
    """The coefficients of any supported file, and the constants that it states."""
    with streams.open_binary(path, member) as stream:
        kind = formats.require(stream, "coefficients")
        if kind == "egm":
            return dialects.read_geographiclib(path, member, lmax)
        if kind in dialects.DIALECTS:
            return dialects.read(kind, streams.lines(stream), lmax, epoch)
        if kind == "table" and b"gravity_constant" in streams.head(stream, 2**16):
            raise InputError(
                "has ICGEM keys but no 'end_of_head' line; it may be cut short"
            )
        if kind != "gfc":
            return coefficient_table.read_table(stream, lmax)
        lines = streams.lines(stream)
        return icgem.read_rows(lines, icgem_header.read_header(lines), lmax, epoch)


def stated_degree(path: PathLike, member: str | None = None) -> int | None:
    """The degree that an ICGEM header declares; None for files that must be read to tell."""
    with streams.open_binary(path, member) as stream:
        is_icgem = formats.identify(stream).key == "gfc"
        return (
            icgem.declared_degree(icgem_header.read_header(streams.lines(stream)))
            if is_icgem
            else None
        )


def read_gravity(
    path: PathLike,
    lmax: int | None = None,
    *,
    gm: float | None = None,
    radius: float | None = None,
    normalisation: str | None = None,
    epoch: str | float | datetime.date | None = None,
    tide_system: str | None = None,
    member: str | None = None,
) -> GravityModel:
    """Read a gravity model.

    Parameters
    ----------
    path : str or path
        A model in the format of ICGEM, GRACE Level-2, GMAT, STK, CHarm, GeographicLib or pyshtools, or a table of
        n, m, C, S; compressed or not. Or the name of a data set, such as ``egm2008-360``.
    lmax : int, optional
        Highest degree to keep. A model that stops below it is refused, never padded.
    gm, radius, normalisation : float, float and str, optional
        For files that do not state them: m³/s², m, and ``4pi`` (the default), ``unnormalised``,
        ``schmidt`` or ``ortho``. They may not contradict the file.
    epoch : str, float or datetime.date, optional
        Date or year at which to evaluate a time-variable model, with all its terms. By default the
        reference values are taken, from the latest interval and without seasonal terms.
    tide_system : str, optional
        Convert to ``tide_free``, ``zero_tide`` or ``mean_tide``.
    member : str, optional
        The file to read, in an archive that holds several.

    Returns
    -------
    GravityModel
        The whole field, with 4π-normalised coefficients.

    Raises
    ------
    InputError
        If the file is missing, damaged or incomplete, stops below ``lmax``, or contradicts an argument.

    Examples
    --------
    >>> import isostasy
    >>> model = isostasy.read_gravity("egm2008-360", lmax=60)
    >>> model.lmax, model.radius
    (60, 6378136.3)
    """
    arguments.require_paths(path=path)
    arguments.require_whole_numbers(**arguments.without_none(lmax=lmax))
    arguments.require_numbers(**arguments.without_none(gm=gm, radius=radius))
    arguments.require(
        str | None, "text", normalisation=normalisation, tide_system=tide_system
    )

    path, _ = datasets.find(path)
    with streams.naming(path):
        if lmax is not None and lmax < 2:
            raise InputError(f"lmax must be at least 2, not {lmax}")
        table = read_potential_table(
            path, member, lmax, None if epoch is None else icgem.decimal_year(epoch)
        )
        coefficient_table.require_degree(table, max(lmax or 0, 2))
        stated = table.stated
        constants = [
            _constant(key, stated.get(key), given)
            for key, given in (("gm", gm), ("radius", radius))
        ]
        values = table.in_4pi(normalisation)
        if table.first_degree and not values[0, 0, 0]:
            values[0, 0, 0] = 1
        if not np.abs(values[:, 1:]).max() < 0.1:
            raise InputError(
                f"holds a coefficient of {np.abs(values[:, 1:]).max():.3g}, too large for a planet's potential; "
                "it may be relief, scaled, or damaged"
            )
        name = stated.get("name", Path(path).name)
        model = GravityModel(
            values,
            constants[0],
            constants[1],
            name,
            stated.get("tide_system", "unknown"),
        )
        return model.in_tide_system(tide_system) if tide_system else model


def _constant(key: str, stated: float | None, given: float | None) -> float:
    value = given if stated is None else stated
    if value is None:
        raise InputError(f"does not state its {key}; set 'gm' (m³/s²) and 'radius' (m)")
    if not 0 < value < math.inf:
        raise InputError(f"{key} must be positive, not {value}")
    if given is not None and not math.isclose(given, value, rel_tol=1e-9):
        raise InputError(
            f"states {key} = {value:.12g}, but {given:.12g} was given; remove '{key}'"
        )
    return float(value)
