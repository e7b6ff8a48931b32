"""Response functions: how gravity follows relief, by degree (Rummel et al. 1988, eqs. 59-66)."""

import numpy as np

from isostasy.constants import GRAVITY, RADIUS
from isostasy.field.forward import sheet_factor
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array


def admittance(field: Array, height: Array) -> Array:
    """The least-squares ratio of a field to the height, by degree."""
    return harmonics.cross_power(field, height) / harmonics.power(height)


def uncompensated(lmax: int, density: float) -> Array:
    """The anomaly of a metre of bare relief, 1/s², which tends to 2πGρ. Bouguer = free-air minus this."""
    return GRAVITY * (np.arange(lmax + 1) - 1) * density * sheet_factor(lmax)[:, 0]


def compensated(lmax: int, density: float, depth: Array | float) -> Array:
    """The free-air response, 1/s², of relief compensated at ``depth``, which may vary by degree."""
    return uncompensated(lmax, density) * (1 - (1 - np.asarray(depth) / RADIUS) ** np.arange(lmax + 1))


def localised(field: Array, height: Array, mask: Array, bandwidth: int) -> tuple[Array, Array, Array, int]:
    """Multitaper admittance within a region: degrees, admittance, correlation, and the number of tapers.

    ``mask`` is a global grid. Degrees up to the tapers' ``bandwidth`` are removed first, or their power would
    leak upwards, and only those that the window keeps clear of both ends of the spectrum are returned.
    """
    from pyshtools import spectralanalysis

    rows, lmax = 180, harmonics.max_degree(field)
    # pyshtools wants nodes from the north pole and from Greenwich.
    nodes = grids.sample(mask, np.arange(2 * rows) * 180 / rows, 90 - np.arange(rows)[:, None] * 180 / rows)
    tapers, concentration = spectralanalysis.SHReturnTapersMap((nodes > 0.5).astype(np.int32), bandwidth)
    count = int(np.clip(np.count_nonzero(concentration > 0.95), 1, 16))
    field, height = (harmonics.band(values, bandwidth + 1) for values in (field, height))
    cross, gravity, relief = (
        spectralanalysis.SHMultiTaperMaskCSE(a, b, tapers[:, :count], k=count)[0]
        for a, b in ((field, height), (field, field), (height, height))
    )
    kept = slice(2 * bandwidth, lmax - bandwidth + 1)
    return np.arange(lmax + 1)[kept], (cross / relief)[kept], (cross / np.sqrt(gravity * relief))[kept], count
