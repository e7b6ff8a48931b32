"""The local power of a load and of its Bouguer field, and their cross-power, in bands of degree."""

from typing import NamedTuple

import numpy as np

from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid, Mesh

WINDOW = 3.0
"""The powers of a band are smoothed by a Gaussian whose width is this many radians, divided by the band's degree."""

_LOWEST_DEGREE = 10.0  # below it, the field is the deep mantle's
_STEP, _WIDTH = (
    0.22,
    0.22,
)  # in log degree: from one band to the next, and the width of each Gaussian band
_TAPER = 0.15  # the share of the degrees over which the last bands fade out; a sharp end would ring


class Band(NamedTuple):
    """The mean degree and the spread in log degree of a band, and the three local powers on a global grid."""

    degree: float
    spread: float
    load: Grid
    bouguer: Grid
    cross: Grid

    @property
    def coherency(self) -> Grid:
        """The root of the coherence, with a sign: it is positive where a deficit of mass lies under the load."""
        return -self.cross / np.sqrt(self.load * self.bouguer)


def bands(load: Coefficients, bouguer: Coefficients, rows: int) -> list[Band]:
    """Each band from the lowest degree that the lithosphere shapes up to the highest that is given."""
    lmax = harmonics.max_degree(load)
    n = harmonics.degrees(lmax).clip(1)
    share_below_top = 1 - n / (lmax + 1)
    taper = np.sin(np.pi / 2 * np.minimum(share_below_top / _TAPER, 1)) ** 2
    first, last = np.log(min(_LOWEST_DEGREE, lmax / 3)), np.log((1 - _TAPER) * lmax)
    found = []
    for centre in np.linspace(first, last, round((last - first) / _STEP) + 1):
        gaussian = np.exp(-((np.log(n) - centre) ** 2) / (2 * _WIDTH**2))
        window = gaussian * taper * (n > 1)
        highest = min(lmax, int(np.exp(centre + 4 * _WIDTH)))
        fields = [
            harmonics.resize(field * window, highest) for field in (load, bouguer)
        ]
        # The relief's power falls with the degree, so a band's power lies below its centre.
        weights, logs = harmonics.power(fields[0]) + 1e-30, np.log(n[: highest + 1, 0])
        mean = np.average(logs, weights=weights)
        spread = np.sqrt(np.average((logs - mean) ** 2, weights=weights))
        found.append(
            Band(
                np.exp(mean),
                spread,
                *_local_powers(*fields, width=WINDOW / np.exp(mean), rows=rows),
            )
        )
    return found


def _local_powers(
    first: Coefficients, second: Coefficients, *, width: float, rows: int
) -> tuple[Grid, Grid, Grid]:
    """The power of each field and their cross-power, smoothed by a Gaussian of a ``width`` in radians.

    A wave's slope is largest where its value is zero. So the sum of the two squares does not swing with the wave.
    """
    lmax = harmonics.max_degree(first)
    # The Gaussian has fallen to 1e-8 by this degree. A cut any sooner would ring around strong loads.
    smooth_degree = min(int(6 / width), 2 * lmax)
    mesh, n = Mesh.alias_free(2 * lmax, smooth_degree), harmonics.degrees(lmax).clip(1)

    def with_slopes(field: Coefficients) -> Array:
        return np.concatenate(
            [
                [harmonics.synthesise(field, mesh)],
                harmonics.slopes(field / np.sqrt(n * (n + 1)), mesh),
            ]
        )

    def smoothed(one: Array, other: Array) -> Grid:
        degree = harmonics.degrees(smooth_degree)
        product = harmonics.analyse(np.sum(one * other, axis=0), smooth_degree, mesh)
        return harmonics.synthesise(
            product * np.exp(-degree * (degree + 1) * width**2 / 2), rows
        )

    one, other = with_slopes(first), with_slopes(second)
    own_first, own_second = smoothed(one, one), smoothed(other, other)
    # Rounding can leave a power a little below zero where there is none.
    own_first, own_second = (
        np.maximum(power, 1e-7 * power.max() + 1e-20)
        for power in (own_first, own_second)
    )
    limit = np.sqrt(own_first * own_second)
    return own_first, own_second, np.clip(smoothed(one, other), -limit, limit)
