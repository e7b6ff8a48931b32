"""Conversions that let formulas for the sphere be used on the ellipsoid.

The formulas of Airy and of Vening Meinesz-Moritz relate a sheet of mass on a sphere to
its potential, degree by degree. The real masses lie on the ellipsoid. To mistake one
for the other errs by about the degree times the flattening.

`sheet_coefficients` finds the sheet on the sphere that has the potential of a sheet on
the ellipsoid. `on_sphere` goes the other way: it finds the potential that the masses
would have if they were moved to the sphere, each at its geodetic latitude. After
either, a formula for the sphere errs only by about the flattening, 0.3% on the Earth,
at any degree. Potentials are dimensionless coefficients for the body's GM and radius R.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isostasy.body import Body
from isostasy.field import ellipsoid, series
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import Field, Layer, layer_potential, sheet_factor
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Mesh

# The relative errors allowed in the forward model of a sheet, and in the *continuation*
# of a field, its evaluation on or below the ellipsoid. Both lie below the error of
# about the flattening that the conversions leave.
_SHEET_TOLERANCE = 1e-6
_CONTINUATION_TOLERANCE = 1e-3

# The potential of a uniform sheet on the ellipsoid shrinks by a factor of about the
# flattening from one even degree to the next, so it is negligible above this degree.
_UNIFORM_SHEET_LMAX = 20


def sheet_coefficients(
    values: Array, lmax: int, geometry: Geometry, body: Body, mesh: Mesh | None = None
) -> Coefficients:
    """Return the sheet on the sphere that has the potential of a sheet at sea level.

    ``values`` is the surface density of the sheet at sea level, or anything in
    proportion to it, on ``mesh`` or else on a global grid. The result is coefficients
    in the same unit. With the geometry ``"sphere"``, they are just those of ``values``.
    With ``"ellipsoid"``, the forward model computes the sheet's potential. Dividing
    that by `sheet_factor` gives the surface density on the sphere.
    """
    if not ellipsoid.is_ellipsoid(geometry):
        return harmonics.analyse(values, lmax, mesh)
    potential = layer_potential(
        [_thin_layer(values, depth=0.0)],
        lmax,
        tolerance=_SHEET_TOLERANCE,
        mesh=mesh,
        geometry=geometry,
        body=body,
    )
    return potential / sheet_factor(lmax, body)


def on_sphere(
    potential: Coefficients, geometry: Geometry, body: Body, depth: float = 0.0
) -> Coefficients:
    """Return the potential that a field's masses would have if sea level were a sphere.

    ``potential`` holds the Cₙₘ of a disturbing potential or of some layers. They must
    truly refer to the radius R, as those of ``GravityModel.disturbing("rescaled")`` do.
    The field's masses are taken to be a sheet, ``depth`` m below sea level. A sheet's
    surface density follows from the field just above it, as (2 δg − V/r) / 4πG, where
    δg is the attraction, V the potential and r the geocentric radius. At the geocentric
    latitude φ′ and the longitude λ, the surface density is

        σ = Σₙₘ σₙₘ (R/r)ⁿ⁺² Yₙₘ(φ′, λ),    σₙₘ = Cₙₘ / sheet_factor(n).

    We evaluate σ at the r and φ′ where the sheet really lies, and analyse it as if the
    geodetic latitudes were those of a sphere. The moved sheet has the radius R − depth,
    which weakens its potential by the factor ((R − depth)/R)ⁿ⁺². Strictly, this factor
    belongs after the analysis. We put it into the sum, where it cancels most of the
    growth of (R/r)ⁿ⁺² with depth. That changes little, because the move to the sphere
    mixes only nearby degrees. The result is

        sheet_factor(n) · analysis of Σₙₘ σₙₘ ((R − depth)/r)ⁿ⁺² Yₙₘ(φ′, λ).

    A uniform sheet becomes degree 0 alone. The last few degrees lack what the degrees
    beyond the input would add. With the geometry ``"sphere"``, nothing is changed.
    """
    if not ellipsoid.is_ellipsoid(geometry):
        return potential
    lmax = harmonics.max_degree(potential)
    # The depth is rounded to whole kilometres, which is close enough. Calls with nearly
    # the same depth then share one cached result of `_continuation`.
    continuation = _continuation(lmax, round(depth, -3), body)
    mesh = continuation.mesh

    # Set the total mass aside as a uniform sheet, whose conversion is known exactly: it
    # is put back as degree 0. The small error of the sum then touches only the rest.
    degree_zero = potential[0, 0, 0]
    lateral_potential = potential - degree_zero * continuation.uniform_potential
    surface_density = lateral_potential / sheet_factor(lmax, body)

    # Evaluate the sum on the ellipsoid. ((R − depth)/r)ⁿ⁺² is a short series of terms,
    # each a factor by degree times a factor by row, and each takes one transform.
    density_on_mesh = np.zeros((mesh.rows, mesh.columns))
    for degree_factor, row_factor in zip(
        continuation.by_degree, continuation.by_row, strict=True
    ):
        weighted = surface_density * degree_factor[:, None]
        term = harmonics.synthesise(weighted, mesh, continuation.geocentric_lat)
        term *= row_factor[:, None]
        density_on_mesh += term

    density_on_sphere = harmonics.analyse(density_on_mesh, lmax, mesh)
    potential_on_sphere = density_on_sphere * sheet_factor(lmax, body)
    potential_on_sphere[0, 0, 0] = degree_zero
    return potential_on_sphere


class _Continuation(NamedTuple):
    """What `on_sphere` needs to evaluate a field at one depth below the ellipsoid.

    Attributes
    ----------
    mesh
        A mesh of geodetic latitudes, on which the field does not alias.
    geocentric_lat
        The geocentric latitude of each row at that depth, in degrees.
    by_degree, by_row
        The series ((R − depth)/r)ⁿ⁺² ≈ Σₖ by_degree[k, n] by_row[k, row], where r is
        the geocentric radius of a row at that depth.
    uniform_potential
        The potential of a uniform sheet at that depth, scaled so that degree 0 is 1.
    """

    mesh: Mesh
    geocentric_lat: Array
    by_degree: Array
    by_row: Array
    uniform_potential: Coefficients


@lru_cache(maxsize=4)
def _continuation(lmax: int, depth: float, body: Body) -> _Continuation:
    """Prepare the continuation of fields to ``depth`` m below the ellipsoid."""
    mesh = Mesh.alias_free(lmax + ellipsoid.extra_degrees(lmax, body), lmax)
    geocentric_lat, radius = ellipsoid.geocentric(mesh.latitudes, -depth, body)

    # To reuse the forward model's series for the kernel (1 + z/R)ⁿ⁺², find for each row
    # the height z at which 1 + z/R = (R − depth)/r.
    heights = body.radius * ((body.radius - depth) / radius - 1)
    # A series' tolerance is relative to the largest kernel, which is at the poles. The
    # kernel at the equator is smaller by about (1 + flattening)ⁿ ≈ exp(n · flattening).
    # We divide the tolerance by this ratio once so that it holds at the equator too,
    # and a second time as a margin.
    pole_to_equator_ratio = np.exp(lmax * body.flattening)
    expansion = series.expand(
        lowest=float(heights.min()),
        highest=float(heights.max()),
        lmax=lmax,
        tolerance=_CONTINUATION_TOLERANCE / pole_to_equator_ratio**2,
        radius=body.radius,
    )

    uniform_potential = layer_potential(
        [_thin_layer(1, depth)],
        min(lmax, _UNIFORM_SHEET_LMAX),
        geometry="ellipsoid",
        body=body,
    )
    uniform_potential = uniform_potential / uniform_potential[0, 0, 0]

    return _Continuation(
        mesh=mesh,
        geocentric_lat=geocentric_lat,
        by_degree=expansion.by_degree,
        by_row=expansion.height_functions(heights),
        uniform_potential=harmonics.resize(uniform_potential, lmax),
    )


def _thin_layer(surface_density: Field, depth: float) -> Layer:
    """Return a layer that stands for a sheet at a depth in m.

    It is 1 m thick, so its density in kg/m³ equals the surface density in kg/m².
    """
    return Layer(top=0.5 - depth, bottom=-0.5 - depth, density=surface_density)
