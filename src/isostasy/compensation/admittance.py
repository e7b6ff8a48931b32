"""Response functions: how gravity follows the relief (Rummel et al. 1988, eqs. 59-66).

The *response*, or *admittance*, is the gravity anomaly per unit of height at each
degree. That of the free-air anomaly is Zₙ, and that of the Bouguer anomaly is Qₙ. The
paper divides heights by the radius R. Here they are in m, so responses are in 1/s².
G is the gravitational constant, and an array by degree starts at degree 0.

Beyond the paper, `response_by_region` estimates the responses of continents and oceans
apart. It multiplies the fields by *tapers*: smooth windows that have nearly all their
power in one region, and no degree above their *bandwidth*.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from isostasy.body import Body
from isostasy.field import gravity
from isostasy.field.forward import sheet_factor
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid, Mesh
from isostasy.numerics.units import MGAL

# The fields behind the regions' responses are cut at this degree, as the paper's are.
_HIGHEST_DEGREE = 180

# A greater bandwidth fits more tapers into a region, but blurs the response over more
# degrees and loses more of them at both ends of the spectrum.
_BANDWIDTH = 14

# A taper's *concentration* is the share of its power that lies in the region.
_MIN_CONCENTRATION = 0.95

# Each further taper lowers the scatter of the estimate, but costs three transforms.
_MAX_TAPERS = 16

# A region is outlined on a 1° grid, which is much finer than its tapers.
_MASK_ROWS = 180


def response_by_degree(field: Coefficients, height: Coefficients) -> Array:
    """Return the least-squares response of a field (Rummel et al. 1988, eqs. 63, 64).

        Σₘ gₙₘ hₙₘ / Σₘ hₙₘ²

    gₙₘ and hₙₘ are the coefficients of the ``field`` and of the ``height``. The result
    is by degree, in the unit of the field per unit of height. It is Zₙ if the field is
    the free-air anomaly, and Qₙ if it is the Bouguer anomaly.
    """
    return harmonics.cross_power(field, height) / harmonics.power(height)


def uncompensated_response(lmax: int, density: float, body: Body) -> Array:
    """Return the response of relief without a root (Rummel et al. 1988, in eq. 60).

        4πGρ (n − 1) / (2n + 1)

    ρ is the ``density``, in kg/m³. The response is in 1/s², and tends to that of the
    Bouguer plate, 2πGρ. A Bouguer response is the free-air response minus this one.
    """
    # One m of relief is a sheet of ρ kg/m². A sheet of 1 kg/m² has the dimensionless
    # potential 4πG / ((2n + 1) γ), with γ = GM/R². `sheet_factor` returns a column.
    potential_per_sheet = sheet_factor(lmax, body)[:, 0]

    # The anomaly is γ (n − 1) times the potential (eq. 59), so γ cancels.
    n = np.arange(lmax + 1)
    anomaly_per_potential = body.gravity * (n - 1)
    return anomaly_per_potential * density * potential_per_sheet


def compensated_response(
    lmax: int, density: float, depth: Array | float, body: Body
) -> Array:
    """Return the free-air response of an Airy model (Rummel et al. 1988, eq. 65).

        Zₙ = 4πGρ (n − 1) / (2n + 1) [1 − ((R − D) / R)ⁿ]

    ρ is the ``density``, in kg/m³, and Zₙ is in 1/s². The ``depth`` of compensation D,
    in m, is one number, or one for each degree.

    The paper keeps D constant, and multiplies ((R − D) / R)ⁿ by a factor βₙ that
    depends on the model. Here that product is written ((R − Dₙ) / R)ⁿ, with a depth Dₙ
    for each degree. For a Vening Meinesz model, in which βₙ smooths the root,
    `RegionalModel.equivalent_depths` gives the Dₙ.

    The Bouguer response Qₙ of eq. 66 is Zₙ minus `uncompensated_response`.
    Qₙ is negative, although the paper prints it without the minus sign.
    """
    n = np.arange(lmax + 1)
    compensated_share = (1 - np.asarray(depth) / body.radius) ** n
    return uncompensated_response(lmax, density, body) * (1 - compensated_share)


class LocalisedResponse(NamedTuple):
    """The response of a field to the height within one region.

    Attributes
    ----------
    degrees
        The degrees at which it is estimated.
    response
        The field per unit of height, at those degrees.
    correlation
        The correlation of the field with the height, at those degrees.
    taper_count
        The number of tapers over which it is averaged.
    """

    degrees: Array
    response: Array
    correlation: Array
    taper_count: int


def localised_response(
    field: Coefficients, height: Coefficients, mask: Grid, bandwidth: int
) -> LocalisedResponse:
    """Estimate the response within a region, by the multitaper method.

    The region is where the global grid ``mask`` is 1. The ``field`` g and the
    ``height`` h are multiplied by each of its tapers w in turn, and their spectra are
    summed over the tapers:

        response = Σ_w Σₘ (w g)ₙₘ (w h)ₙₘ / Σ_w Σₘ (w h)ₙₘ²

    Both g and h must end at the same degree L. Their degrees up to B = ``bandwidth``
    are removed first. Degree n of a tapered field draws on the degrees from n − B to
    n + B, so the response is returned only from degree 2B to L − B. Further out, it
    would draw more and more on degrees that are missing.
    """
    field_lmax = harmonics.max_degree(field)
    response_lmax = field_lmax - bandwidth

    # The mesh must resolve the product of the field with a taper, which reaches L + B.
    product_degree = field_lmax + bandwidth
    mesh = Mesh.alias_free(product_degree, response_lmax)

    # Remove the degrees up to the bandwidth, or their great power would leak upwards.
    field_values = harmonics.synthesise(harmonics.band(field, bandwidth + 1), mesh)
    height_values = harmonics.synthesise(harmonics.band(height, bandwidth + 1), mesh)

    # Sum the spectra of the two over the tapers.
    tapers = _concentrated_tapers(mask, bandwidth)
    cross_power = np.zeros(response_lmax + 1)
    field_power = np.zeros(response_lmax + 1)
    height_power = np.zeros(response_lmax + 1)
    for taper in tapers:
        window = harmonics.synthesise(taper, mesh)
        local_field = harmonics.analyse(window * field_values, response_lmax, mesh)
        local_height = harmonics.analyse(window * height_values, response_lmax, mesh)
        cross_power += harmonics.cross_power(local_field, local_height)
        field_power += harmonics.power(local_field)
        height_power += harmonics.power(local_height)

    n = np.arange(2 * bandwidth, response_lmax + 1)
    return LocalisedResponse(
        degrees=n,
        response=cross_power[n] / height_power[n],
        correlation=cross_power[n] / np.sqrt(field_power[n] * height_power[n]),
        taper_count=len(tapers),
    )


def _concentrated_tapers(mask: Grid, bandwidth: int) -> list[Coefficients]:
    """Return the tapers that are best concentrated where the global ``mask`` is 1.

    They are those above `_MIN_CONCENTRATION`, but no more than `_MAX_TAPERS`. If none
    is above it, the best taper is returned alone.
    """
    # pyshtools is slow to import, so only a run that needs tapers imports it.
    from pyshtools import shio, spectralanalysis

    # pyshtools wants a mask of 0 and 1, with rows from the north pole and columns from
    # Greenwich. Sampling interpolates, so a node is inside if it gets more than a half.
    lon = np.arange(2 * _MASK_ROWS) * 180 / _MASK_ROWS
    lat = 90 - np.arange(_MASK_ROWS) * 180 / _MASK_ROWS
    is_inside = grids.sample(mask, lon, lat[:, None]) > 0.5

    # Each column holds the coefficients of a taper, the best concentrated first.
    # SHVectorToCilm unpacks a column to the shape (2, bandwidth+1, bandwidth+1).
    tapers, concentration = spectralanalysis.SHReturnTapersMap(
        is_inside.astype(np.int32), bandwidth
    )
    concentrated_count = np.count_nonzero(concentration > _MIN_CONCENTRATION)
    count = int(np.clip(concentrated_count, 1, _MAX_TAPERS))
    return [shio.SHVectorToCilm(taper) for taper in tapers.T[:count]]


def response_by_region(
    potential: Coefficients,
    height: Coefficients,
    land: Grid,
    density: float,
    body: Body,
) -> pd.DataFrame:
    """Tabulate the free-air and Bouguer responses of the continents and of the oceans.

    ``potential`` is the observed disturbing potential, dimensionless, and ``height`` is
    the equivalent rock height, in m: that of the relief with the sea condensed to rock.
    The height must reach the potential's degree, and both are cut to degree 180 at
    most. The boolean global grid ``land`` is true on the continents. ``density`` is
    that of the relief, in kg/m³.

    The table has a row for each region and degree. Its ``correlation`` is that of the
    free-air anomaly with the height, and ``tapers`` counts the region's tapers.
    """
    lmax = min(harmonics.max_degree(potential), _HIGHEST_DEGREE)
    anomaly = gravity.anomaly(harmonics.resize(potential, lmax), body)
    height = harmonics.resize(height, lmax)
    relief_response = uncompensated_response(lmax, density, body)

    # With the bandwidth B, the response runs only from degree 2B to lmax − B. Keeping B
    # to lmax/4 or less leaves at least a quarter of the degrees.
    bandwidth = min(_BANDWIDTH, lmax // 4)

    tables = []
    for region, mask in (("continents", land), ("oceans", ~land)):
        free_air = localised_response(anomaly, height, mask.astype(float), bandwidth)
        bouguer_response = free_air.response - relief_response[free_air.degrees]
        columns = {
            "region": region,
            "degree": free_air.degrees,
            "free_air_mgal_per_m": free_air.response / MGAL,
            "bouguer_mgal_per_m": bouguer_response / MGAL,
            "correlation": free_air.correlation,
            "tapers": free_air.taper_count,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables)
