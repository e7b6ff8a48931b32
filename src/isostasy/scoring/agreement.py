"""Whether inputs that are each valid describe the same planet, and which change would make them do so."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isostasy.body import Body
from isostasy.errors import InputError
from isostasy.field.planet import flattening_of_geoid
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import KM

_DEGREES = (6, 60)  # below them gravity is the deep mantle's
_AS_GIVEN = "as given"
_THINNEST_CRUST = 1e3  # m


def _named(changes: dict[str, bool]) -> str:
    return " and ".join(name for name, made in changes.items() if made) or _AS_GIVEN


def relief_with_gravity(
    surface: Grid, potential: Coefficients, resolved_degree: int
) -> pd.DataFrame:
    """The mean correlation over the ``terms`` of a band of degrees, for each ``change`` of the relief; best first."""
    lmax = min(_DEGREES[1], harmonics.max_degree(potential), resolved_degree)
    heights, field = grids.to_rows(surface, 180), harmonics.resize(potential, lmax)
    weights = (2 * np.arange(lmax + 1) + 1) * (np.arange(lmax + 1) >= _DEGREES[0])
    rows = []
    for turned, flipped, mirrored in product((False, True), repeat=3):
        moved = np.roll(heights, 180 * turned, axis=1)[
            :: 1 - 2 * flipped, :: 1 - 2 * mirrored
        ]
        by_degree = np.nan_to_num(
            harmonics.correlation(harmonics.analyse(moved.copy(), lmax), field)
        )
        mean = by_degree @ weights / max(weights.sum(), 1)
        changes = {
            "turned by 180°": turned,
            "flipped north to south": flipped,
            "mirrored east to west": mirrored,
        }
        rows += [
            (_named(changes | {"negated": sign < 0}), sign * mean, weights.sum())
            for sign in (1, -1)
        ]
    table = pd.DataFrame(rows, columns=["change", "correlation", "terms"])
    return table.sort_values(
        "correlation", ascending=False, kind="stable", ignore_index=True
    )


def require_matching_relief(table: pd.DataFrame) -> None:
    """Refuse a relief that a change suits far better than chance would. Warn if nothing suits it."""
    own, (change, best, terms) = (
        table.set_index("change").loc[_AS_GIVEN, "correlation"],
        table.iloc[0],
    )
    chance = 1 / np.sqrt(max(terms, 1))
    found = (
        f"inputs.relief and inputs.gravity do not match: they correlate at {own:.2f}"
    )
    if best > 0.3 and best - own > max(0.25, 3 * chance):
        phase = (
            ", or whether the coefficients carry the Condon-Shortley phase"
            if change == "turned by 180°"
            else ""
        )
        raise InputError(
            f"{found}, and would at {best:.2f} if the relief were {change}. Check its axes and 'positive'{phase}"
        )
    if own < 0.4 - 3 * chance:
        warnings.warn(
            f"{found}, and no turn, flip or sign of the relief mends that", stacklevel=2
        )


def require_shape(surface: Grid, potential: Coefficients, body: Body) -> None:
    """Refuse a relief that lacks the flattening of the body's geoid, as heights above that geoid do.

    This can be seen only where the flattening stands out from the rest of the broad relief, as it does on Mars.
    """
    heights = harmonics.analyse(grids.to_rows(surface, 90), 3)
    shape, geoid = heights[0, 2, 0], flattening_of_geoid(potential, body)[0, 2, 0]
    other_power = max(np.sum(heights[:, 2:] ** 2) - shape**2, 0)
    by_chance = 3 * np.sqrt(
        other_power / 11
    )  # three times the RMS of the eleven other terms of degrees 2 and 3
    can_tell = abs(geoid) > by_chance and abs(shape - geoid) > by_chance
    lacks_half = shape * geoid < geoid**2 / 2
    if can_tell and lacks_half:
        to_km = (
            -1.5 * np.sqrt(5) / KM
        )  # from the coefficient to the equator's radius minus the poles'
        raise InputError(
            f"inputs.relief is not the shape of {body.name}: its equator stands {shape * to_km:.1f} km above its "
            f"poles, where the gravity and the rotation raise it by {geoid * to_km:.1f} km. These may be heights above "
            "the geoid (on Mars, the areoid) or an ellipsoid; give radii, or heights above a sphere"
        )


def require_ages_at_sea(name: str, age: Grid, surface: Grid) -> None:
    """Refuse a grid of the sea floor's age that covers most of the high land too."""
    on_land = age[grids.to_rows(surface, len(age)) > 200]
    known = on_land[np.isfinite(on_land)]
    if known.size > on_land.size / 2:
        median = np.median(known)
        is_marker = np.isclose(known, median).mean() > 0.5
        advice = (
            f"if {median:.6g} Myr marks land, set 'fill_value' to it"
            if is_marker
            else "make gaps of the land"
        )
        raise InputError(
            f"{name}: gives a seafloor age to {known.size / on_land.size:.0%} of the land; {advice}"
        )


def above_the_floor(
    name: str, depth: Array, height: Array, datum: str | None
) -> NDArray[np.bool_]:
    """Which of some Moho depths lie above the sea floor, whose ``height`` is given. Both are in m.

    If most leave no room for a crust, they are not the Moho's, and are refused.
    """
    is_near_floor = np.abs(depth + height) < _THINNEST_CRUST
    advice = "If they are thicknesses, set 'datum' to surface; if they are the water's, name the Moho's in 'columns'"
    if datum == "surface":
        if np.mean(np.abs(depth + height) < _THINNEST_CRUST / 2) > 0.8:
            warnings.warn(
                f"{name}: its values are the depths of the sea floor there; check 'columns'",
                stacklevel=2,
            )
        return np.zeros(depth.shape, bool)
    is_above = depth + height < 0
    if np.mean(is_above | is_near_floor) > 0.5:
        raise InputError(
            f"{name}: most of its depths lie at or above the sea floor, where no Moho can be. {advice}"
        )
    return is_above


def require_matching_moho(
    name: str, lon: Array, lat: Array, depth: Array, surface: Grid
) -> None:
    """Compare depths in m, one to a cell, with the rough Airy crust of the relief at their places.

    Ten or more are refused if they put continents under the deep sea or oceanic crust under land, and a change of
    their positions mends it. Where such a change only fits much better, it is a warning.
    """
    heights, trials = grids.to_rows(surface, 180), {}
    for swapped, west, south, turned in product((False, True), repeat=4):
        x, y = (lat, (lon + 180) % 360 - 180) if swapped else (lon, lat)
        if np.abs(y).max() > 90 or (turned and (swapped or west or south)):
            continue
        trial_lon = (-x if west else x) + (180 if turned else 0)
        trial_lat = -y if south else y
        height = heights.ravel()[grids.cell_index(trial_lon, trial_lat, 180)]
        airy = np.interp(height, [-6000, -4000, 0, 5000], [12e3, 12e3, 35e3, 65e3])
        continent_under_sea = (height < -3000) & (depth > 28e3)
        ocean_under_land = (height > 200) & (depth < 15e3)
        absurd = continent_under_sea | ocean_under_land
        changes = {
            "longitude and latitude were swapped": swapped,
            "the longitudes were negated": west,
            "the latitudes were negated": south,
            "the longitudes were turned by 180°": turned,
        }
        trials[_named(changes)] = (
            float(np.abs(depth - airy).mean()),
            float(absurd.mean()),
        )
    change = min(trials, key=trials.__getitem__)
    (own, own_absurd), (best, best_absurd) = trials[_AS_GIVEN], trials[change]
    message = (
        f"{name}: does not match the relief. Its depths are {own / 1e3:.0f} km from a rough Airy crust, "
        f"and would be {best / 1e3:.0f} km from it if {change}"
    )
    if (
        depth.size >= 10
        and own_absurd > max(0.1, 4 * best_absurd)
        and own > max(9e3, best / 0.6)
    ):
        raise InputError(message)
    if (own > 20e3 or own_absurd > 0.3) and best < own / 2:
        warnings.warn(message, stacklevel=2)
