"""The mean and the standard deviation of many maps, of which one at a time is held."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from isostasy.body import EARTH, Body
from isostasy.files import store
from isostasy.moho.results import MohoSpread, Spread
from isostasy.numerics.harmonics import Grid
from isostasy.scoring.scores import ROWS


class Moments(NamedTuple):
    """What the mean and the spread need to know of a set of maps on 1° cells.

    Attributes
    ----------
    members
        The number of maps.
    mean
        Their mean, in km.
    squared_deviations
        The sum of their squared deviations from that mean, in km².
    """

    members: int
    mean: Grid
    squared_deviations: Grid


def of_no_map() -> Moments:
    """Return the moments of an empty set."""
    zeros = np.zeros((ROWS, 2 * ROWS))
    return Moments(0, zeros, zeros)


def of_one_map(values: Grid) -> Moments:
    """Return the moments of a single map, in km."""
    return Moments(1, values, np.zeros_like(values))


def merge(first: Moments, second: Moments) -> Moments:
    """Return the moments of two sets together, by Chan's pairwise update.

        mean = mean₁ + δ n₂/n,   S = S₁ + S₂ + δ² n₁n₂/n,   where δ = mean₂ − mean₁

    n counts the maps, and S sums the squared deviations. No term of S is negative, so
    a small spread about a large mean does not cancel, as in a plain sum of squares.
    """
    if second.members == 0:
        return first

    members = first.members + second.members
    second_share = second.members / members
    shift = second.mean - first.mean
    within_sets = first.squared_deviations + second.squared_deviations
    between_sets = shift**2 * (first.members * second_share)
    return Moments(
        members=members,
        mean=first.mean + shift * second_share,
        squared_deviations=within_sets + between_sets,
    )


def save(path: Path, moments: Moments) -> None:
    """Write the moments of one batch as a NumPy archive."""
    with store.atomic(path) as partial, open(partial, "wb") as file:
        np.savez(file, *moments)


def load(path: str | Path) -> Moments:
    """Read the moments that `save` wrote."""
    with np.load(path) as archive:
        members, mean, squared_deviations = archive.values()
    return Moments(int(members), mean, squared_deviations)


def of_batches(paths: Iterable[str | Path], body: Body) -> MohoSpread | Spread:
    """Return the mean and the standard deviation over all batches of a sweep, in km.

    ``paths`` are the files of their moments. The variance is divided by the number of
    members N, and not by N − 1. Without any member, both grids are NaN.
    """
    total = of_no_map()
    for path in paths:
        total = merge(total, load(path))

    if total.members:
        mean = total.mean
        deviation = np.sqrt(total.squared_deviations / total.members)
    else:
        mean = np.full_like(total.mean, np.nan)
        deviation = mean

    # The members of other bodies have mapped the crust's thickness, and not the Moho.
    if body == EARTH:
        return MohoSpread(mean, deviation, total.members)
    return Spread(mean, deviation, total.members)
