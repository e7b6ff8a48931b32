"""Response functions: how gravity follows relief, by degree (Rummel et al. 1988, eqs. 59-66)."""

import numpy as np
import pandas as pd

from isostasy.body import Body
from isostasy.field import gravity
from isostasy.field.forward import sheet_factor
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import MGAL


def by_degree(field: Coefficients, height: Coefficients) -> Array:
    """The least-squares ratio of a field to the height, by degree."""
    return harmonics.cross_power(field, height) / harmonics.power(height)


def uncompensated(lmax: int, density: float, body: Body) -> Array:
    """The anomaly of a metre of bare relief, 1/s², which tends to 2πGρ. Bouguer = free-air minus this."""
    return (
        body.gravity
        * (np.arange(lmax + 1) - 1)
        * density
        * sheet_factor(lmax, body)[:, 0]
    )


def compensated(lmax: int, density: float, depth: Array | float, body: Body) -> Array:
    """The free-air response, 1/s², of relief compensated at ``depth``, which may vary by degree."""
    cancelled_by_root = (1 - np.asarray(depth) / body.radius) ** np.arange(lmax + 1)
    return uncompensated(lmax, density, body) * (1 - cancelled_by_root)


def localised(
    field: Coefficients, height: Coefficients, mask: Grid, bandwidth: int
) -> tuple[Array, Array, Array, int]:
    """Multitaper admittance within a region: degrees, admittance, correlation, and the number of tapers.

    ``mask`` is a global grid. Degrees up to the tapers' ``bandwidth`` are removed first, or their power would
    leak upwards, and only those that the window keeps clear of both ends of the spectrum are returned.
    """
    from pyshtools import shio, spectralanalysis

    rows, lmax = 180, harmonics.max_degree(field)
    # pyshtools wants nodes from the north pole and from Greenwich.
    lon = np.arange(2 * rows) * 180 / rows
    lat = 90 - np.arange(rows) * 180 / rows
    nodes = grids.sample(mask, lon, lat[:, None])
    tapers, concentration = spectralanalysis.SHReturnTapersMap(
        (nodes > 0.5).astype(np.int32), bandwidth
    )
    count = int(np.clip(np.count_nonzero(concentration > 0.95), 1, 16))
    mesh, top = (
        harmonics.Mesh.alias_free(lmax + bandwidth, lmax - bandwidth),
        lmax - bandwidth,
    )
    maps = [
        harmonics.synthesise(harmonics.band(values, bandwidth + 1), mesh)
        for values in (field, height)
    ]
    spectra = np.zeros((3, top + 1))
    for taper in tapers.T[:count]:
        window = harmonics.synthesise(shio.SHVectorToCilm(taper), mesh)
        a, b = (harmonics.analyse(window * values, top, mesh) for values in maps)
        spectra += [harmonics.cross_power(a, b), harmonics.power(a), harmonics.power(b)]
    degrees = np.arange(2 * bandwidth, top + 1)
    cross, gravity, relief = spectra[:, degrees]
    return degrees, cross / relief, cross / np.sqrt(gravity * relief), count


def by_region(
    potential: Coefficients,
    height: Coefficients,
    land: Grid,
    density: float,
    body: Body,
) -> pd.DataFrame:
    """The free-air and Bouguer response of the continents, where ``land`` is true, and of the oceans."""
    lmax = min(harmonics.max_degree(potential), 180)
    anomaly, height = (
        gravity.anomaly(harmonics.resize(potential, lmax), body),
        harmonics.resize(height, lmax),
    )
    bare, parts = uncompensated(lmax, density, body), []
    for region, mask in (("continents", land), ("oceans", ~land)):
        degree, free_air, correlation, tapers = localised(
            anomaly, height, mask.astype(float), min(14, lmax // 4)
        )
        responses = {
            "free_air_mgal_per_m": free_air / MGAL,
            "bouguer_mgal_per_m": (free_air - bare[degree]) / MGAL,
        }
        columns = {
            "region": region,
            "degree": degree,
            **responses,
            "correlation": correlation,
            "tapers": tapers,
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts)
