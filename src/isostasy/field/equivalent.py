"""Between masses on the ellipsoid and the same masses on the sphere, at the same latitudes.

Mistaking one for the other errs by the degree times the flattening. After these conversions a formula for the
sphere errs only by the flattening itself, 0.3% on the Earth, at any degree.
"""

from functools import lru_cache

import numpy as np

from isostasy.body import Body
from isostasy.field import ellipsoid, series
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import Layer, layer_potential, sheet_factor
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Mesh


def sheet(
    values: Array, lmax: int, geometry: Geometry, body: Body, mesh: Mesh | None = None
) -> Coefficients:
    """Coefficients of the sheet on the sphere that has the potential of a sheet of ``values`` at sea level."""
    if not ellipsoid.is_ellipsoid(geometry):
        return harmonics.analyse(values, lmax, mesh)
    layer = Layer(0.5, -0.5, values)
    potential = layer_potential(
        [layer], lmax, tolerance=1e-6, mesh=mesh, geometry=geometry, body=body
    )
    return potential / sheet_factor(lmax, body)


def on_sphere(
    potential: Coefficients, geometry: Geometry, body: Body, depth: float = 0.0
) -> Coefficients:
    """The potential that a sheet ``depth`` m below sea level would have if sea level were the sphere.

    The sheet's density is the gravity just above it. A uniform sheet becomes degree 0 alone. The last few degrees
    lack what the degrees beyond the input would add.
    """
    if not ellipsoid.is_ellipsoid(geometry):
        return potential
    lmax = harmonics.max_degree(potential)
    mesh, latitudes, by_degree, by_row, uniform = _continuation(
        lmax, round(depth, -3), body
    )
    density = (potential - potential[0, 0, 0] * uniform) / sheet_factor(lmax, body)
    values = sum(
        weights[:, None]
        * harmonics.synthesise(density * factors[:, None], mesh, latitudes)
        for factors, weights in zip(by_degree, by_row, strict=True)
    )
    result = harmonics.analyse(np.asarray(values), lmax, mesh) * sheet_factor(
        lmax, body
    )
    result[0, 0, 0] = potential[0, 0, 0]
    return result


@lru_cache(maxsize=4)
def _continuation(
    lmax: int, depth: float, body: Body
) -> tuple[Mesh, Array, Array, Array, Coefficients]:
    """A mesh, its geocentric latitudes, ((R - depth)/r)ⁿ⁺² separated by degree and row, and a uniform sheet's field."""
    mesh = Mesh.alias_free(lmax + ellipsoid.spread(lmax, body), lmax)
    latitudes, radius = ellipsoid.geocentric(mesh.latitudes, -depth, body)
    height = body.radius * ((body.radius - depth) / radius - 1)
    # The tolerance is relative to the kernel at the poles, which exceeds that at the equator by this factor.
    contrast = np.exp(lmax * body.flattening)
    expansion = series.expand(
        float(height.min()), float(height.max()), lmax, 1e-3 / contrast**2, body.radius
    )
    uniform = layer_potential(
        [Layer(0.5 - depth, -0.5 - depth, 1)],
        min(lmax, 20),
        geometry="ellipsoid",
        body=body,
    )
    return (
        mesh,
        latitudes,
        expansion.by_degree,
        expansion.at(height),
        harmonics.resize(uniform / uniform[0, 0, 0], lmax),
    )
