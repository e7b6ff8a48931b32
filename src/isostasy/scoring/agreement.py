"""Checks that inputs which are each valid describe the same planet.

A file can be read without error and still lie in the wrong place: its longitudes may
start at another meridian, its rows may be upside down, or its signs reversed. These
checks compare one input with another. Where they can, they try each *change* that would
undo such a mistake, and name the one that makes the two inputs agree.

The thresholds are this project's rules of thumb. Each trades missing a mistake against
refusing good data, so a doubtful case gets a warning or passes. To *refuse* an input is
to raise an `InputError`.

Throughout, ``surface`` is the grid of the heights of land and sea floor in m, and
``name`` is what a message calls the input.
"""

import warnings
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isostasy.body import Body
from isostasy.errors import InputError
from isostasy.field.planet import flattening_of_geoid
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import KM

# The labels of two changes that the checks look for by name.
_NO_CHANGE = "as given"
_TURNED = "turned by 180°"

# A 1° grid shows a misplaced relief, and is quick to transform many times.
_ROWS = 180

# A difference counts only if it exceeds this many standard deviations of chance.
_SIGNIFICANT_SIGMAS = 3

# Ground above this height, in m, is clearly land and no coastal mix of land and sea.
_LAND_HEIGHT = 200


def _describe_changes(changes: dict[str, bool]) -> str:
    """Join the descriptions of those changes that were made into one phrase."""
    descriptions = [text for text, is_made in changes.items() if is_made]
    if not descriptions:
        return _NO_CHANGE
    return " and ".join(descriptions)


# The relief against the gravity

# The band of degrees in which relief and gravity are correlated. Below it, gravity
# comes from the deep mantle. A higher end would add coefficients, but coarse inputs
# lack them.
_LOWEST_DEGREE = 6
_HIGHEST_DEGREE = 60

# A change shows a mistake only if it brings the correlation above this value, and
# raises it by more than this gain. The gain must also exceed what chance would give.
_CONVINCING_CORRELATION = 0.3
_CONVINCING_GAIN = 0.25

# A relief whose correlation is significantly below this gets a warning.
_EXPECTED_CORRELATION = 0.4


def correlate_relief_with_gravity(
    surface: Grid, potential: Coefficients, resolved_degree: int
) -> pd.DataFrame:
    """Correlate the relief with the gravity, as it is and after each possible change.

    The 16 changes combine turning by 180°, flipping, mirroring and negating. For each,
    the degree correlations ρₙ are averaged over a band of degrees, weighted by the
    number of coefficients in each:

        ρ = Σₙ (2n + 1) ρₙ / Σₙ (2n + 1)

    ``potential`` is the dimensionless disturbing potential. It has the same ρₙ as the
    gravity, from which it differs by a positive factor at each degree. The band ends
    no higher than the potential does, and no higher than ``resolved_degree``, the
    highest degree that the relief's file resolves.

    Returns
    -------
    pandas.DataFrame
        A row for each ``change``, with the highest ``correlation`` first. The column
        ``terms`` is the number of coefficients in the band.
    """
    lmax = min(_HIGHEST_DEGREE, harmonics.max_degree(potential), resolved_degree)
    potential = harmonics.resize(potential, lmax)
    heights = grids.to_rows(surface, _ROWS)

    # The degrees below the band get no weight.
    n = np.arange(lmax + 1)
    terms_by_degree = np.where(n >= _LOWEST_DEGREE, 2 * n + 1, 0)
    terms = terms_by_degree.sum()

    rows = []
    for turned, flipped, mirrored in product((False, True), repeat=3):
        moved = _move_grid(heights, turned=turned, flipped=flipped, mirrored=mirrored)
        relief = harmonics.analyse(moved, lmax)

        # A degree without power gives NaN, and counts as uncorrelated. The floor of 1
        # makes an empty band give 0, and not 0 / 0.
        by_degree = np.nan_to_num(harmonics.correlation(relief, potential))
        correlation = by_degree @ terms_by_degree / max(terms, 1)

        # Negating the relief only negates the correlation, so it needs no transform.
        changes = {
            _TURNED: turned,
            "flipped north to south": flipped,
            "mirrored east to west": mirrored,
        }
        with_negation = changes | {"negated": True}
        rows.append((_describe_changes(changes), correlation, terms))
        rows.append((_describe_changes(with_negation), -correlation, terms))

    table = pd.DataFrame(rows, columns=["change", "correlation", "terms"])
    return table.sort_values(
        "correlation", ascending=False, kind="stable", ignore_index=True
    )


def _move_grid(values: Grid, *, turned: bool, flipped: bool, mirrored: bool) -> Grid:
    """Return a copy of a grid with each of the chosen changes made.

    It is ``turned`` by 180° in longitude, ``flipped`` north to south, and ``mirrored``
    east to west.
    """
    if turned:
        values = np.roll(values, values.shape[1] // 2, axis=1)
    if flipped:
        values = values[::-1, :]
    if mirrored:
        values = values[:, ::-1]

    # A reversed slice is only a view. The copy gives every result one memory layout.
    return values.copy()


def require_matching_relief(table: pd.DataFrame) -> None:
    """Refuse a relief that would correlate far better with the gravity if changed.

    A relief that is not refused gets a warning if it correlates poorly as given. Some
    change may still improve it, though too little to prove a mistake.

    ``table`` must come from `correlate_relief_with_gravity`. It has a row for each
    ``change``, with the highest ``correlation`` first, and ``terms`` is the number of
    coefficients that were correlated.
    """
    correlation = table.set_index("change").loc[_NO_CHANGE, "correlation"]
    best = table.iloc[0]
    best_change = best["change"]
    best_correlation = best["correlation"]
    mismatch = (
        "inputs.relief and inputs.gravity do not match: "
        f"they correlate at {correlation:.2f}"
    )

    # Unrelated fields of N coefficients correlate with a standard deviation of 1 / √N.
    # The floor of 1 keeps an empty band from dividing by zero.
    chance_sigma = 1 / np.sqrt(max(best["terms"], 1))
    chance_margin = _SIGNIFICANT_SIGMAS * chance_sigma

    gain = best_correlation - correlation
    gain_is_convincing = gain > max(_CONVINCING_GAIN, chance_margin)
    if best_correlation > _CONVINCING_CORRELATION and gain_is_convincing:
        advice = "Check its axes and 'positive'"
        if best_change == _TURNED:
            # The Condon-Shortley phase multiplies each order m by (−1)ᵐ, just as a turn
            # by 180° does.
            advice += ", or whether the coefficients carry the Condon-Shortley phase"
        raise InputError(
            f"{mismatch}, and would at {best_correlation:.2f} "
            f"if the relief were {best_change}. {advice}"
        )

    if correlation < _EXPECTED_CORRELATION - chance_margin:
        warnings.warn(
            f"{mismatch}, and no turn, flip or sign of the relief mends that",
            stacklevel=2,
        )


def require_shape(surface: Grid, potential: Coefficients, body: Body) -> None:
    """Refuse a relief that has less than half the flattening of the body's geoid.

    Call this only for a body whose normal field is that of a sphere, so not for the
    Earth. The dimensionless disturbing ``potential`` then still holds the body's whole
    C₂₀. The relief of such a body must be its *shape*: heights above the sphere of
    radius ``body.radius``. These include the flattening, which heights above the geoid
    have lost.

    The check compares the coefficients C₂₀ of the relief and of the geoid, in m. Their
    ratio is near 1 for a shape and near 0 for heights above the geoid, so the limit is
    one half.

    Highlands and basins add a C₂₀ of their own, which makes that ratio meaningless if
    the flattening is small. So a refusal also needs two values to exceed what such
    relief gives by chance: the geoid's C₂₀, and its difference from the relief's.
    """
    # A 2° grid is ample for degrees 2 and 3.
    coarse_surface = grids.to_rows(surface, rows=90)
    relief = harmonics.analyse(coarse_surface, lmax=3)
    geoid = flattening_of_geoid(potential, body)

    # Both are arrays of coefficients, indexed by [cosine or sine, degree, order].
    relief_c20 = relief[0, 2, 0]
    geoid_c20 = geoid[0, 2, 0]

    # The RMS of the other coefficients of degrees 2 and 3 shows how large C₂₀ may be by
    # chance. Degree n has 2n + 1 of them. The floor of 0 guards against rounding.
    other_terms = 5 + 7 - 1
    other_power = max(np.sum(relief[:, 2:] ** 2) - relief_c20**2, 0)
    chance_margin = _SIGNIFICANT_SIGMAS * np.sqrt(other_power / other_terms)
    geoid_stands_out = abs(geoid_c20) > chance_margin
    difference_stands_out = abs(relief_c20 - geoid_c20) > chance_margin

    # This tests relief_c20 / geoid_c20 < 1/2 without dividing, as geoid_c20 may be 0.
    lacks_half = relief_c20 * geoid_c20 < geoid_c20**2 / 2
    if geoid_stands_out and difference_stands_out and lacks_half:
        # P̄₂₀ is −√5 / 2 on the equator and √5 at the poles.
        equator_minus_pole = -1.5 * np.sqrt(5)
        relief_bulge_km = relief_c20 * equator_minus_pole / KM
        geoid_bulge_km = geoid_c20 * equator_minus_pole / KM
        raise InputError(
            f"inputs.relief is not the shape of {body.name}: its equator stands "
            f"{relief_bulge_km:.1f} km above its poles, where the gravity and the "
            f"rotation raise it by {geoid_bulge_km:.1f} km. These may be heights above "
            "the geoid (on Mars, the areoid) or an ellipsoid; give radii, or heights "
            "above a sphere"
        )


# Ages and Moho depths against the relief

# In m. A Moho closer than this to the sea floor leaves no room for a crust.
_THINNEST_CRUST = 1e3

# Supposed thicknesses of the crust are probably depths of the water if more than this
# share of them equal those depths, to within the tolerance in m. A wider tolerance
# would catch rougher water depths, but would come closer to the thinnest real crust.
_WATER_DEPTH_SHARE = 0.8
_WATER_DEPTH_TOLERANCE = _THINNEST_CRUST / 2


def require_ages_at_sea(name: str, age: Grid, surface: Grid) -> None:
    """Refuse a grid of seafloor ages that gives an age to most of the land's cells.

    ``age`` is in Myr, and NaN where there is none. Ages on a smaller part of the land
    pass, because a good grid may overlap the coasts and islands of the relief.
    """
    is_land = grids.to_rows(surface, len(age)) > _LAND_HEIGHT
    land_cells = np.count_nonzero(is_land)
    ages_on_land = age[is_land & np.isfinite(age)]
    if ages_on_land.size <= land_cells / 2:
        return

    # If most of those ages are one number, the file uses it to mark land.
    median = np.median(ages_on_land)
    share_at_median = np.isclose(ages_on_land, median).mean()
    if share_at_median > 0.5:
        advice = f"if {median:.6g} Myr marks land, set 'fill_value' to it"
    else:
        advice = "make gaps of the land"

    share_with_age = ages_on_land.size / land_cells
    raise InputError(
        f"{name}: gives a seafloor age to {share_with_age:.0%} of the land; {advice}"
    )


def is_above_sea_floor(
    name: str, depth: Array, height: Array, datum: str | None
) -> NDArray[np.bool_]:
    """Return which Moho depths lie above the sea floor or land, and so are impossible.

    This also checks the depths as a whole, and may raise an error or warn.

    Parameters
    ----------
    name : str
        What a message calls the input.
    depth : numpy.ndarray
        The Moho depths below ``datum`` in m, positive downward.
    height : numpy.ndarray
        The height of the sea floor or the land at the same places, in m.
    datum : str or None
        The level from which the depths count. ``"sea_level"`` and None mean sea level.
        ``"surface"`` means the sea floor or land, so that the depths are thicknesses of
        the crust, and none is marked as impossible.

    Raises
    ------
    InputError
        If the depths count from sea level, and most leave no room for a crust. They
        are then not depths of the Moho at all.

    Warns
    -----
    UserWarning
        If the depths count from the surface, and nearly all equal those of the water.
    """
    if datum == "surface":
        water_depth = -height
        equals_water_depth = np.abs(depth - water_depth) < _WATER_DEPTH_TOLERANCE
        if np.mean(equals_water_depth) > _WATER_DEPTH_SHARE:
            warnings.warn(
                f"{name}: its values are the depths of the sea floor there; "
                "check 'columns'",
                stacklevel=2,
            )
        return np.zeros(depth.shape, bool)

    # The crust reaches from the sea floor or land down to the Moho.
    thickness = depth + height

    # Depths of the water, given by mistake, make thicknesses that scatter about zero.
    # Only some of those are negative, so the very thin ones count as well.
    share_without_crust = np.mean(thickness < _THINNEST_CRUST)
    if share_without_crust > 0.5:
        raise InputError(
            f"{name}: most of its depths lie at or above the sea floor, where no Moho "
            "can be. If they are thicknesses, set 'datum' to surface; if they are the "
            "water's, name the Moho's in 'columns'"
        )

    # A single depth is impossible only if it makes the thickness negative.
    return thickness < 0


# A rough Airy crust: the heights of deep sea floor, ordinary sea floor, the coast and a
# high plateau, and the Moho depths under them, all in m. The depth is linear between
# these heights, and constant beyond them.
_AIRY_HEIGHTS = (-6000, -4000, 0, 5000)
_AIRY_DEPTHS = (12e3, 12e3, 35e3, 65e3)

# A depth is *absurd* if it is that of a continent under the deep sea, or that of
# oceanic crust under land. These are the limits, in m.
_DEEP_SEA_HEIGHT = -3000
_CONTINENTAL_MOHO_DEPTH = 28e3
_OCEANIC_MOHO_DEPTH = 15e3

# Depths are judged by two measures: the share of them that is absurd, and their
# *misfit*, the mean absolute difference from the Airy crust in m. They are refused only
# if there are enough of them to judge, and both measures exceed their limits.
_REFUSAL_MIN_DEPTHS = 10
_REFUSAL_ABSURD_SHARE = 0.1
_REFUSAL_MISFIT = 9e3

# For a refusal, a change of their positions must also bring each measure below this
# fraction of the value that it had before the change.
_REFUSAL_ABSURD_FACTOR = 0.25
_REFUSAL_MISFIT_FACTOR = 0.6

# Depths get a warning if either measure exceeds its limit here, and a change more than
# halves the misfit.
_WARNING_ABSURD_SHARE = 0.3
_WARNING_MISFIT = 20e3


class _AiryFit(NamedTuple):
    """How well some Moho depths suit the relief above them.

    Attributes
    ----------
    misfit : float
        Their mean absolute difference from the rough Airy crust, in m.
    absurd_share : float
        The share of them that are absurd: as deep as a continent's Moho under the deep
        sea, or as shallow as an ocean's Moho under land.
    """

    misfit: float
    absurd_share: float


def require_matching_moho(
    name: str, lon: Array, lat: Array, depth: Array, surface: Grid
) -> None:
    """Refuse Moho depths that suit the relief only after a change of their positions.

    A change swaps the longitudes with the latitudes, negates either, or turns the
    longitudes by 180°. The two measures of `_AiryFit` judge the depths after each
    change, and the best change is the one with the least misfit.

    The depths are refused if there are enough of them, both measures are high as given,
    and the best change lowers both by enough. Otherwise the depths get a warning if
    either measure is very high as given, and the best change more than halves the
    misfit.

    ``lon`` and ``lat`` in degrees and ``depth`` in m are vectors. They should hold at
    most one depth for each 1° cell, so that no densely surveyed area dominates. The
    check is so rough that ``depth`` may count from sea level or from the surface.
    """
    # The heights are flattened, because each cell is given by a single index.
    heights = grids.to_rows(surface, _ROWS).ravel()
    fits = {}
    for change, cells in _cells_after_each_change(lon, lat).items():
        fits[change] = _compare_with_airy(depth, heights[cells])

    best_change = min(fits, key=lambda change: fits[change].misfit)
    best = fits[best_change]
    unchanged = fits[_NO_CHANGE]
    message = (
        f"{name}: does not match the relief. Its depths are "
        f"{unchanged.misfit / KM:.0f} km from a rough Airy crust, "
        f"and would be {best.misfit / KM:.0f} km from it if {best_change}"
    )

    # Refuse the depths if they are clearly wrong, and the change clearly mends them.
    is_clearly_wrong = (
        unchanged.absurd_share > _REFUSAL_ABSURD_SHARE
        and unchanged.misfit > _REFUSAL_MISFIT
    )
    change_mends_it = (
        best.absurd_share < _REFUSAL_ABSURD_FACTOR * unchanged.absurd_share
        and best.misfit < _REFUSAL_MISFIT_FACTOR * unchanged.misfit
    )
    if depth.size >= _REFUSAL_MIN_DEPTHS and is_clearly_wrong and change_mends_it:
        raise InputError(message)

    # With weaker evidence, or few depths, only warn.
    is_suspect = (
        unchanged.absurd_share > _WARNING_ABSURD_SHARE
        or unchanged.misfit > _WARNING_MISFIT
    )
    if is_suspect and best.misfit < unchanged.misfit / 2:
        warnings.warn(message, stacklevel=2)


def _cells_after_each_change(lon: Array, lat: Array) -> dict[str, NDArray[np.intp]]:
    """Return the 1° cells in which points would lie after each change of coordinates.

    ``lon`` and ``lat`` are in degrees. Each key describes a change, and its value holds
    each point's index in a flattened grid. A swap is left out if it is impossible.

    Swapped columns and lost signs can occur together, so all their combinations are
    tried. A turn by 180° undoes a separate mistake, a wrong first meridian. It is tried
    only by itself, because each extra combination is one more that might suit good data
    by chance.
    """
    cells = {}
    for swapped, lon_negated, lat_negated, turned in product((False, True), repeat=4):
        if turned and (swapped or lon_negated or lat_negated):
            continue

        new_lon = lon
        new_lat = lat
        if swapped:
            # A latitude of −30° that was taken for a longitude may have become 330°,
            # so wrap it back into the range from −180° to 180°.
            new_lon = lat
            new_lat = (lon + 180) % 360 - 180
        if lon_negated:
            new_lon = -new_lon
        if lat_negated:
            new_lat = -new_lat
        if turned:
            new_lon = new_lon + 180

        # Longitudes beyond ±90° cannot have been meant as latitudes.
        if np.abs(new_lat).max() > 90:
            continue

        changes = {
            "longitude and latitude were swapped": swapped,
            "the longitudes were negated": lon_negated,
            "the latitudes were negated": lat_negated,
            "the longitudes were turned by 180°": turned,
        }
        cells[_describe_changes(changes)] = grids.cell_index(new_lon, new_lat, _ROWS)
    return cells


def _compare_with_airy(depth: Array, height: Array) -> _AiryFit:
    """Compare Moho depths with the rough Airy crust under these heights, both in m."""
    airy_depth = np.interp(height, _AIRY_HEIGHTS, _AIRY_DEPTHS)
    misfit = np.abs(depth - airy_depth).mean()

    is_deep_sea = height < _DEEP_SEA_HEIGHT
    is_land = height > _LAND_HEIGHT
    continent_under_sea = is_deep_sea & (depth > _CONTINENTAL_MOHO_DEPTH)
    ocean_under_land = is_land & (depth < _OCEANIC_MOHO_DEPTH)
    absurd_share = np.mean(continent_under_sea | ocean_under_land)
    return _AiryFit(misfit=float(misfit), absurd_share=float(absurd_share))
