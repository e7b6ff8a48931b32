"""Conversions that let formulas for the sphere be used on the ellipsoid.

The formulas of Airy and of Vening Meinesz-Moritz relate a sheet of mass on a sphere to
its potential, degree by degree. The real masses lie on the ellipsoid. To mistake one
for the other errs by about the degree times the flattening.

`sheet_coefficients` finds the sheet on the sphere that has the potential of a sheet on
the ellipsoid. `on_sphere` goes the other way: it finds the potential that the masses
would have if they were moved to the sphere, each at its geodetic latitude. After
either, a formula for the sphere errs only by about the flattening, 0.3% on the Earth,
at any degree.

Potentials are dimensionless coefficients Cₙₘ for the body's GM and radius R. On the
sphere, a sheet whose surface density has the coefficients σₙₘ has the potential

    Cₙₘ = sheet_factor(n) · σₙₘ,    sheet_factor(n) = 4πGR² / (GM (2n+1))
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

    ``potential`` holds the Cₙₘ of a disturbing potential or of some layers. A gravity
    model's Cₙₘ must have been rescaled from its equatorial radius to R, as by
    ``GravityModel.disturbing("rescaled")``. With the geometry ``"sphere"``, they are
    returned unchanged. Otherwise the masses are taken to be a sheet, ``depth`` m below
    the ellipsoid, and are moved in three steps.

    1. Find the sheet's surface density from the field just above it. On a sphere of
       radius r that density is (2 δg − V/r) / 4πG, for the attraction δg and the
       potential V, and on the ellipsoid it is nearly so. At degree n, δg is (n+1) V/r,
       which gives the 2n+1 of `sheet_factor`. So where the sheet has the geocentric
       radius r, the geocentric latitude φ′ and the longitude λ, its density is

           σ = Σₙₘ σₙₘ (R/r)ⁿ⁺² Yₙₘ(φ′, λ),    σₙₘ = Cₙₘ / sheet_factor(n).

    2. Analyse σ as if the geodetic latitudes were those of a sphere. This moves the
       sheet to the sphere of radius R − depth.
    3. Multiply by sheet_factor(n) ((R − depth)/R)ⁿ⁺², for the moved sheet's potential.

    The move mixes only nearby degrees, so it matters little whether the factor
    ((R − depth)/R)ⁿ⁺² comes before or after it. We put that factor into the sum of step
    1, where it cancels most of the growth of (R/r)ⁿ⁺² with depth. The result is

        sheet_factor(n) · analysis of Σₙₘ σₙₘ ((R − depth)/r)ⁿ⁺² Yₙₘ(φ′, λ).

    Its last few degrees are incomplete: the move would mix into them the degrees above
    the input's highest.
    """
    if not ellipsoid.is_ellipsoid(geometry):
        return potential
    lmax = harmonics.max_degree(potential)
    # The depth is rounded to whole kilometres, which is close enough. Calls with nearly
    # the same depth then share one cached result of `_continuation`.
    continuation = _continuation(lmax, round(depth, -3), body)

    # Set the total mass aside as a uniform sheet, so that the small error of the sum
    # touches only the rest. On the ellipsoid, a uniform sheet's potential also has even
    # degrees above 0. On the sphere it has degree 0 alone, which is put back below.
    degree_zero = potential[0, 0, 0]
    lateral_potential = potential - degree_zero * continuation.uniform_potential
    surface_density = lateral_potential / sheet_factor(lmax, body)

    # Evaluate the sum on the ellipsoid, and analyse it. ((R − depth)/r)ⁿ⁺² is a short
    # series of terms, each a factor by degree times a factor by row.
    density_on_sphere = harmonics.analyse_moved_rows(
        surface_density,
        continuation.mesh,
        continuation.geocentric_lat,
        by_degree=continuation.by_degree,
        by_row=continuation.by_row,
    )
    potential_on_sphere = density_on_sphere * sheet_factor(lmax, body)

    # The move keeps the total mass, so degree 0 is the input's.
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
    # As a function of geodetic latitude, the field reaches some degrees above lmax.
    bandwidth = lmax + ellipsoid.extra_degrees(lmax, body)
    mesh = Mesh.alias_free(bandwidth, lmax)
    geocentric_lat, radius = ellipsoid.geocentric(mesh.latitudes, -depth, body)

    # `series.expand` writes the kernel (1 + z/R)ⁿ⁺² as a sum of factors by degree times
    # functions of the height z. To use it for ((R − depth)/r)ⁿ⁺², give each row the
    # fictitious height at which 1 + z/R = (R − depth)/r.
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
        [_thin_layer(surface_density=1, depth=depth)],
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
