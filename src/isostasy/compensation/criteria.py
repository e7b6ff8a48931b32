"""The Airy compensation depth of each degree under criteria I-III (Rummel et al. 1988, section 6).

I:   the model has the power of the observed field.
II:  the residual field is uncorrelated with the potential of the relief.
III: the residual field is as small as possible.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from isostasy.body import EARTH, Body
from isostasy.compensation.airy import Airy, relief_powers
from isostasy.errors import InputError
from isostasy.field.ellipsoid import Geometry
from isostasy.numerics import arguments, grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import KM

CRITERIA = (1, 2, 3)


def airy_depths(
    potential: Coefficients,
    height: Grid,
    *,
    crust_density: float = 2670.0,
    mantle_density: float = 3270.0,
    terms: int = 2,
    geometry: Geometry = "sphere",
    body: Body = EARTH,
) -> pd.DataFrame:
    """Compensation depth by degree, from a disturbing potential and a grid of rock heights.

    Parameters
    ----------
    potential : numpy.ndarray or xarray.DataArray
        Coefficients for the body's GM and radius, such as ``model.disturbing().coefficients``.
    height : numpy.ndarray or xarray.DataArray
        Equivalent rock height, m, on a global grid with at least twice as many rows as degrees.
    crust_density, mantle_density : float
        kg/m³.
    terms : int
        Powers of the height kept in the series.
    geometry : {"sphere", "ellipsoid"}
        With ``ellipsoid`` the height's latitudes are geodetic, and the potential has its true scale, as from
        ``model.disturbing("rescaled")``.
    body : Body
        By default the Earth.

    Returns
    -------
    pandas.DataFrame
        ``degree``, and for each criterion k ``criterion_k_km``, its linear start ``criterion_k_linear_km`` and
        ``criterion_k_flag``. The flag is ``ok``, or ``no_root`` where the depth is a bound: 0 or the body's radius.

    Raises
    ------
    InputError
        If the grid is too coarse or has gaps, or the mantle is not denser than the crust.

    Examples
    --------
    >>> import isostasy
    >>> field = isostasy.read_gravity("egm84", 60).disturbing()
    >>> len(isostasy.airy_depths(field.coefficients, isostasy.read_grid("etopo60")))  # degrees 2 to 60
    59
    """
    arguments.require_coefficients(potential=potential)
    arguments.require_numbers(
        height=height,
        crust_density=crust_density,
        mantle_density=mantle_density,
    )
    arguments.require_whole_numbers(terms=terms)
    arguments.require_body(body)

    height, lmax = grids.oriented(height), harmonics.max_degree(potential)
    if height.ndim != 2 or height.shape[0] < 2 * lmax or not np.isfinite(height).all():
        raise InputError(
            f"height must be a finite global grid of at least {2 * lmax} rows for degree {lmax}"
        )
    if not 0 < crust_density < mantle_density or terms < 1:
        raise InputError(
            "expected 0 < crust_density < mantle_density, and at least one term"
        )
    model = Airy(body, crust_density, mantle_density, geometry)
    return compensation_depths(
        np.asarray(potential), relief_powers(height, lmax, terms, body, geometry), model
    )


def compensation_depths(
    potential: Coefficients, powers: Array, model: Airy
) -> pd.DataFrame:
    """`airy_depths` from the coefficients of the powers of h/R."""
    lmax, terms = harmonics.max_degree(potential), len(powers)
    n, radius = np.arange(lmax + 1), model.body.radius
    observed = harmonics.power(potential)
    cross = np.einsum("kinm,inm->kn", powers, potential)
    gram = np.einsum("kinm,linm->kln", powers, powers)
    topography = model.topography_weights(lmax, terms)

    def covariance(weights: Array, fitted: Array) -> Array:
        """Covariance of a combination of the powers with the residual field."""
        return np.einsum(
            "kn,kn->n", weights, cross - np.einsum("kln,ln->kn", gram, fitted)
        )

    def condition(criterion: int, depth: Array) -> Array:
        """Positive where the depth is too small, and zero at the solution."""
        roots = model.compensation_weights(lmax, terms, depth)
        fitted = topography - roots
        if criterion == 1:
            return observed - np.einsum("kn,kln,ln->n", fitted, gram, fitted)
        # The derivative of the model by depth is (n - 3k) times the roots' weights, over R - D.
        return covariance(
            topography
            if criterion == 2
            else roots * (n - 3 * np.arange(terms)[:, None]),
            fitted,
        )

    with np.errstate(divide="ignore", invalid="ignore"):
        by_power = np.sqrt(observed / gram[0, 0]) / topography[0]
        by_covariance = cross[0] / gram[0, 0] / topography[0]
    table: dict[str, Array] = {"degree": n}
    details = {}
    for criterion, uncompensated in zip(
        CRITERIA, (by_power, by_covariance, by_covariance), strict=True
    ):
        start = radius * (
            1 - np.clip(1 - uncompensated, 0, 1) ** (1 / np.maximum(n, 1))
        )  # eqs. 34 and 41
        depth, found = _nearest_root(partial(condition, criterion), start, radius)
        table[f"criterion_{criterion}_km"] = depth / KM
        details[f"criterion_{criterion}_flag"] = np.where(found, "ok", "no_root")
        details[f"criterion_{criterion}_linear_km"] = start / KM
    return pd.DataFrame(table | details).iloc[2:].reset_index(drop=True)


def _nearest_root(
    condition: Callable[[Array], Array], start: Array, radius: float
) -> tuple[Array, Array]:
    """For each degree, the downward zero crossing nearest to ``start``, or else the better bound.

    Bisection replaces the paper's Newton steps, which leave 0..R at the degrees that have no root.
    """
    # The series in h/(R-D) means nothing near the centre, so roots are sought in the outer half of the body.
    trials = np.concatenate([[0], np.geomspace(250, radius / 2, 160)])
    values = np.array([condition(np.full(start.size, depth)) for depth in trials])
    crossing = (values[:-1] > 0) & (values[1:] <= 0)
    distance = np.where(
        crossing, np.abs(trials[:-1, None] - np.nan_to_num(start)), np.inf
    )
    nearest = distance.argmin(axis=0)
    low, high = trials[nearest], trials[nearest + 1]
    for _ in range(45):
        middle = (low + high) / 2
        deeper = condition(middle) > 0
        low, high = np.where(deeper, middle, low), np.where(deeper, high, middle)
    found = np.asarray(crossing.any(axis=0))
    return np.where(
        found, (low + high) / 2, np.where(values[0] > 0, radius, 0.0)
    ), found


def by_geometry(
    cases: dict[str, tuple[Coefficients, Coefficients, Array]], model: Airy
) -> pd.DataFrame:
    """The correlation with the relief's potential and the depths, by degree, for each geometry.

    A case is the observed potential, that of the rock, ice and water, and the powers of the height.
    """
    columns: dict[str, Array] = {}
    for geometry, (observed, relief, powers) in cases.items():
        depths = compensation_depths(observed, powers, model)
        columns |= {
            "degree": depths["degree"],
            f"{geometry}_correlation": harmonics.correlation(observed, relief)[2:],
        }
        columns |= {
            f"{geometry}_criterion_{k}_km": depths[f"criterion_{k}_km"]
            for k in CRITERIA
        }
    return pd.DataFrame(columns)
