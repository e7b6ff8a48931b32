"""Checks that a regional grid fits the layer under it.

A file can be read without error and still have the wrong sign, unit or position. The
checks try each *change* that would undo such a mistake, and stop if one of them makes
the entry fit clearly better. They warn of what is only doubtful, such as an offset.
`overlay` defines the terms, and makes the measurements.

Sound data must pass in silence, so an entry that is small or flat gets the benefit of
the doubt. The thresholds are this project's own. ``benchmarks/entries.py`` measures
how often they stop sound entries, and how often they miss mistaken ones.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from isostasy.errors import InputError
from isostasy.numerics.harmonics import Array
from isostasy.scoring.overlay import Comparison, Nodes, Underlay


@dataclass(frozen=True)
class Tolerance:
    """How far two sound grids of one quantity may differ.

    Attributes
    ----------
    unit
        The unit of the values, and of the next two attributes.
    cell_error
        The difference that is usual in one cell.
    offset
        The mean difference that is usual over a large area, or None if the quantity has
        no datum and is so poorly known that any offset may be true.
    scale
        The factor by which their amplitudes may differ.
    is_surveyed
        Whether the quantity is measured all over the planet, so that a sound entry
        must resemble the layer under it. Otherwise that layer is only a rough model.
    """

    unit: str
    cell_error: float
    offset: float | None
    scale: float
    is_surveyed: bool = False


TOLERANCES = {
    "gravity": Tolerance("mGal", 10, offset=5, scale=2, is_surveyed=True),
    "relief": Tolerance("m", 50, offset=30, scale=2, is_surveyed=True),
    "shape": Tolerance("m", 100, offset=100, scale=2, is_surveyed=True),
    "ice thickness": Tolerance("m", 150, offset=200, scale=2.5),
    "sediment thickness": Tolerance("m", 300, offset=None, scale=6),
    "seafloor age": Tolerance("Myr", 5, offset=None, scale=2.5),
    "lithosphere depth": Tolerance("m", 15_000, offset=None, scale=6),
    "crustal density": Tolerance("kg/m³", 50, offset=150, scale=6),
    "shear velocity anomaly": Tolerance("%", 0.5, offset=None, scale=6),
}

WAY_OUT = "If the file is right as it is, set 'check: false'"

# A pattern needs this many cells to be one at all.
_FEWEST_CELLS = 4

# Two patterns are taken to be the same if their correlation r exceeds the first number
# of a pair, and Fisher's atanh(r) √cells exceeds the second. The lowest pair is for a
# surveyed layer that varies by far more than its errors. Any other is more easily
# matched by chance, and needs either a closer match or many more cells.
_SAME_IF_CERTAIN = [(0.8, 4.0)]
_SAME_IF_UNCERTAIN = [(0.85, 8.0), (0.7, 14.0)]

# A change reveals a mistake only if it raises atanh(r) by this much, which for a high
# correlation makes 1 − r four times smaller.
_LEAST_GAIN = 0.7

# Correlations above this one are not told apart.
_HIGHEST_CORRELATION = 0.999

# A surveyed quantity gets a warning if it correlates less than the first number, both
# as it is and in *broad* cells. A broad cell is as wide as the second number of plain
# ones, and the entry must cover the third number of them.
_POOR_CORRELATION = 0.3
_BROAD_CELLS = 3
_CELLS_FOR_POOR_CORRELATION = 12

# Below this correlation, that number of plain cells is enough for the warning.
_OPPOSITE_CORRELATION = -0.8

# A variation or a mean difference counts only beyond this many standard errors.
_STANDARD_ERRORS = 4

# Without a pattern to compare, the sizes of the values show a wrong unit only if they
# differ by these factors. A rough model may lack a whole basin or glacier, so there the
# entry must be as small as km that are read as m.
_CLEAR_RATIO_IF_SURVEYED = 3
_CLEAR_RATIO_IF_MODELLED = 200

# The factors between units that are mistaken for each other: feet and metres, and
# mGal and gravity units. A measured factor within this share of one is taken for it.
_USUAL_FACTORS = (3.28, 10)
_FACTOR_SLACK = 0.2

# Beyond this, any factor is taken for the nearest power of ten.
_LARGE_FACTOR = 50


def check_fit(given: Comparison, underlay: Underlay, quantity: str) -> None:
    """Refuse an entry that is clearly negated, scaled or misplaced, or warn of a doubt.

    ``quantity`` is a key of `TOLERANCES`. The entry and the layer must be in its unit.
    """
    tolerance = TOLERANCES[quantity]
    if not given.in_both.any():
        return

    changes, best = _find_position_and_sign(given, underlay, tolerance)
    factor = _find_factor(best, tolerance)
    if factor < 0:
        changes.append("negated")
    if abs(factor) != 1:
        changes.append(_describe_factor(abs(factor)))

    if changes:
        raise InputError(
            f"does not fit the {quantity} under it ({_figures(given, tolerance)}). It "
            f"would fit if it were {' and '.join(changes)}; check its coordinates, "
            f"'units' and 'positive'. {WAY_OUT}"
        )
    _warn_of_doubts(given, quantity)


def _figures(comparison: Comparison, tolerance: Tolerance) -> str:
    """Return the measurements that a message quotes."""
    entry_mean = comparison.mean(comparison.smooth_entry)
    under_mean = comparison.mean(comparison.smooth_under)
    means = f"a mean of {entry_mean:.4g} against {under_mean:.4g} {tolerance.unit}"
    if np.isnan(comparison.correlation) or comparison.cells < _FEWEST_CELLS:
        return means
    return (
        f"correlation {comparison.correlation:.2f} and slope {comparison.slope:.3g} at "
        f"{comparison.resolution:.2g}°, and {means}"
    )


# Position and sign


def _misplacements(entry: Nodes) -> Iterator[tuple[str, Array, Array]]:
    """Yield each change of position, with the longitude and latitude of each node."""
    lon, lat = np.meshgrid(entry.lon, entry.lat)

    # The values may be in the wrong order within the right box.
    yield "flipped north to south", lon, lat[::-1]
    yield "mirrored east to west", lon[:, ::-1], lat
    yield "flipped north to south and mirrored east to west", lon[:, ::-1], lat[::-1]

    # Rows and columns trade places about one diagonal of the box if the file starts in
    # the south, and about the other if it starts in the north.
    transposed_lat, transposed_lon = np.meshgrid(
        np.linspace(entry.lat[0], entry.lat[-1], entry.lon.size),
        np.linspace(entry.lon[0], entry.lon[-1], entry.lat.size),
    )
    transposed = "transposed, with its rows and columns swapped"
    yield transposed, transposed_lon, transposed_lat
    yield transposed, transposed_lon[::-1], transposed_lat[:, ::-1]

    # Or the box itself may be in the wrong place.
    yield "moved by negating its longitudes", -lon, lat
    yield "moved by negating its latitudes", lon, -lat
    yield "moved by negating its longitudes and latitudes", -lon, -lat
    yield "moved by 180° of longitude", lon + 180, lat
    if np.abs(lon).max() <= 90:
        yield "transposed, with its longitudes and latitudes swapped", lat, lon


def _standard_error(comparison: Comparison, tolerance: Tolerance) -> float:
    """Return the error of a mean over the entry, had it been taken from the layer.

    A cell is less certain where the layer is rugged. The errors average out over many
    cells, but grow for an entry that is smaller than one.
    """
    ruggedness = comparison.deviation(comparison.layer_detail)
    return float((tolerance.cell_error + ruggedness) / np.sqrt(comparison.cells))


def _shows_pattern(comparison: Comparison, tolerance: Tolerance) -> bool:
    """Return whether the layer is large and varied enough to be recognised."""
    if comparison.cells < _FEWEST_CELLS:
        return False
    variation = comparison.deviation(comparison.smooth_under)
    return variation > _STANDARD_ERRORS * _standard_error(comparison, tolerance)


def _is_same_pattern(comparison: Comparison, tolerance: Tolerance) -> bool:
    """Return whether the entry and the layer correlate too well for it to be chance."""
    if comparison.cells < _FEWEST_CELLS:
        return False
    if tolerance.is_surveyed and _shows_pattern(comparison, tolerance):
        correlation = comparison.correlation
        limits = _SAME_IF_CERTAIN
    else:
        # Such a layer is often little more than a slope, which any other slope matches.
        correlation = min(comparison.correlation, comparison.detrended_correlation)
        limits = _SAME_IF_UNCERTAIN

    for least_correlation, least_evidence in limits:
        beyond_chance = np.tanh(least_evidence / np.sqrt(comparison.cells))
        if correlation > max(least_correlation, beyond_chance):
            return True
    return False


def _is_clearly_better(trial: Comparison, given: Comparison) -> bool:
    """Return whether a trial correlates better than the given entry, beyond chance."""
    # A layer with gaps, as the ages have, may meet a moved entry in a mere corner.
    if trial.cells < given.cells / 2:
        return False

    # Over a layer that is constant or absent, an entry counts as uncorrelated. Fisher's
    # z = atanh(r) is infinite at r = ±1, so r is kept just short of that.
    correlations = np.nan_to_num([trial.correlation, given.correlation])
    trial_z, given_z = np.arctanh(
        correlations.clip(-_HIGHEST_CORRELATION, _HIGHEST_CORRELATION)
    )

    # The standard error of z is about 1/√cells.
    gain = trial_z - given_z
    return bool(gain > _LEAST_GAIN and gain * np.sqrt(trial.cells) > _STANDARD_ERRORS)


def _find_position_and_sign(
    given: Comparison, underlay: Underlay, tolerance: Tolerance
) -> tuple[list[str], Comparison]:
    """Return the changes that clearly improve the correlation, and their comparison.

    If there are none, the comparison is the ``given`` one.
    """
    # No change can improve much on a near match, and trying them all takes time.
    if given.correlation > 0.99:
        return [], given

    # Read the layer at all the other positions in one go, which is the quickest.
    descriptions, lon, lat = zip(*_misplacements(given.entry), strict=True)
    elsewhere = underlay.sample(np.stack(lon), np.stack(lat), given.entry.spacing)
    trials: list[tuple[list[str], Comparison]] = [([], given)]
    for description, under in zip(descriptions, elsewhere, strict=True):
        trials.append(([description], replace(given, under=under)))

    # Try the opposite sign too, where the values themselves oppose the layer's. A
    # thickness that merely grows where the layer's shrinks has not been negated.
    negated = replace(given.entry, values=-given.entry.values)
    for changes, trial in list(trials):
        if trial.mean(trial.smooth_entry * trial.smooth_under) < 0:
            trials.append(([*changes, "negated"], replace(trial, entry=negated)))

    convincing = [
        (changes, trial)
        for changes, trial in trials
        if _is_clearly_better(trial, given) and _is_same_pattern(trial, tolerance)
    ]
    return max(convincing, key=lambda item: item[1].correlation, default=([], given))


# Scale


def _find_factor(comparison: Comparison, tolerance: Tolerance) -> float:
    """Return the factor by which the entry is clearly too large, or else 1.

    The factor is negative if the entry's mean shows that it has the wrong sign.
    """
    if _is_same_pattern(comparison, tolerance):
        return _factor_from_slope(comparison, tolerance)
    return _factor_from_sizes(comparison, tolerance)


def _factor_from_slope(comparison: Comparison, tolerance: Tolerance) -> float:
    """Return the ratio of the amplitudes if it is clearly not 1, and otherwise 1.

    Noise in the layer flattens the line that is fitted to it. So the true slope lies
    between that line's, r·a, and that of the line fitted the other way round, a/r.
    Here r is the correlation and a the ratio of the amplitudes.
    """
    ratio = comparison.amplitude_ratio
    least_slope = ratio * comparison.correlation
    greatest_slope = ratio / comparison.correlation

    # A wrong unit scales the values themselves, and not only their variation.
    size_ratio = comparison.size_ratio
    if size_ratio > 1:
        factor = min(least_slope, size_ratio)
    else:
        factor = 1 / max(greatest_slope, size_ratio)

    # Over a few cells of low relief, two sound grids can differ by a modest factor.
    usual_difference = _usual_mean_difference(comparison, tolerance)
    is_within_errors = comparison.rms(comparison.difference) < usual_difference
    allowed = tolerance.scale
    if is_within_errors:
        allowed = max(allowed, _CLEAR_RATIO_IF_SURVEYED)
    return size_ratio if factor > allowed else 1.0


def _factor_from_sizes(comparison: Comparison, tolerance: Tolerance) -> float:
    """Return the ratio of the sizes of the values if it is clearly not 1, or else 1.

    This serves where there is no pattern to compare, as on an abyssal plain.
    """
    # An entry of zeros has no unit that could be wrong, and a layer of them shows none.
    ratio = comparison.size_ratio
    if not ratio > 0:
        return 1.0

    entry_size = comparison.rms(comparison.smooth_entry)
    under_size = comparison.rms(comparison.smooth_under)
    if not tolerance.is_surveyed:
        # A thickness has been negated if it is nowhere positive.
        if comparison.smooth_entry.max() <= 0 <= comparison.smooth_under.min():
            return -1.0
        is_far_too_small = ratio < 1 / _CLEAR_RATIO_IF_MODELLED
        return ratio if is_far_too_small and under_size > tolerance.cell_error else 1.0

    # Another pattern means another quantity, such as a Bouguer anomaly, and not a unit.
    is_unlike = abs(comparison.correlation) < _POOR_CORRELATION
    if is_unlike and _shows_pattern(comparison, tolerance):
        return 1.0

    # An entry that is merely offset has a ratio too, but seldom that of two units.
    uncertainty = _usual_mean_difference(comparison, tolerance)
    smaller, larger = sorted((entry_size, under_size))
    if larger > _CLEAR_RATIO_IF_SURVEYED * smaller + uncertainty:
        return ratio if _usual_factor(ratio) else 1.0

    # Depths that are taken for heights cancel the layer's values.
    remainder = comparison.rms(comparison.smooth_entry + comparison.smooth_under)
    is_cancelled = under_size > _CLEAR_RATIO_IF_SURVEYED * remainder + uncertainty
    return -1.0 if is_cancelled else 1.0


def _usual_mean_difference(comparison: Comparison, tolerance: Tolerance) -> float:
    """Return how far the means of a sound entry and of the layer may lie apart."""
    standard_error = _standard_error(comparison, tolerance)
    return (tolerance.offset or 0) + _STANDARD_ERRORS * standard_error


def _usual_factor(factor: float) -> float | None:
    """Return the factor between two units that a factor or its inverse is near."""
    size = max(factor, 1 / factor)
    if size > _LARGE_FACTOR:
        return float(10 ** round(np.log10(size)))
    for usual in _USUAL_FACTORS:
        if abs(size / usual - 1) < _FACTOR_SLACK:
            return usual
    return None


def _describe_factor(factor: float) -> str:
    """Return the change that undoes a positive factor, such as "divided by 10"."""
    usual = _usual_factor(factor)
    number = f"{usual:,.10g}" if usual else f"about {max(factor, 1 / factor):.3g}"
    return f"divided by {number}" if factor > 1 else f"multiplied by {number}"


# Doubts


def _is_unrelated(comparison: Comparison, tolerance: Tolerance) -> bool:
    """Return whether the entry lacks even the broad features of a varied layer."""
    # Even a few quiet cells seldom show the very opposite by chance.
    is_opposite = comparison.correlation < _OPPOSITE_CORRELATION
    if is_opposite and comparison.cells >= _CELLS_FOR_POOR_CORRELATION:
        return True

    # Otherwise only the broad features count, as a grid may be smoother than its step.
    broad = replace(comparison, resolution=_BROAD_CELLS * comparison.resolution)
    is_varied = broad.deviation(broad.smooth_under) > tolerance.cell_error / 2
    if broad.cells < _CELLS_FOR_POOR_CORRELATION or not is_varied:
        return False
    return not max(comparison.correlation, broad.correlation) > _POOR_CORRELATION


def _warn_of_doubts(comparison: Comparison, quantity: str) -> None:
    """Warn if the entry does not resemble the layer under it, or is offset from it."""
    tolerance = TOLERANCES[quantity]
    if tolerance.is_surveyed and _is_unrelated(comparison, tolerance):
        warnings.warn(
            f"does not resemble the {quantity} under it "
            f"({_figures(comparison, tolerance)}); check what it holds and where it "
            f"lies. {WAY_OUT}",
            stacklevel=3,
        )
        return

    # Two surveys that differ much in detail can differ in their means too.
    scatter = comparison.deviation(comparison.difference)
    usual = _usual_mean_difference(comparison, tolerance) + scatter / 2
    if tolerance.offset is not None and abs(comparison.offset) > usual:
        warnings.warn(
            f"is offset by {comparison.offset:+.4g} {tolerance.unit} from the "
            f"{quantity} under it. That often means another datum or unit. {WAY_OUT}",
            stacklevel=3,
        )
