"""What the Moon, Mars and other dry bodies need beside the Earth's methods.

This module computes the field of a flattened core, the flattening of the geoid, and the
density of the crust. Potentials are dimensionless coefficients for the body's GM and
radius R. The body's *sphere* has that radius, and takes the place of sea level.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import numpy as np

from isostasy.body import Body, G
from isostasy.errors import InputError
from isostasy.field.forward import Field, Layer, layer_potential
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.units import KM

# Importing pandas is slow, and the job that reads a gravity model has no need of it.
if TYPE_CHECKING:
    import pandas as pd

# The largest core that is accepted, as a share of the body's radius. It leaves room for
# a mantle and a crust.
_LARGEST_CORE = 0.9

# The relative error allowed in the potential of the relief. It is far below the scatter
# of the effective density between degrees.
_RELIEF_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class CrustDensity:
    """A map of the crust's density, which holds from the surface down to the Moho."""

    bulk_density: Annotated[Grid, "kg m-3", "bulk density of the crust"]

    @property
    def field(self) -> Field:
        """The density for a `Layer`: one number if it is uniform, or else the grid.

        The inversion for the Moho, in `anchored.Problem`, subtracts the gravity of a
        spherical shell of crust. Given one number it skips that step, since a uniform
        shell has no gravity beyond degree 0.
        """
        if np.ptp(self.bulk_density) == 0:
            return float(self.bulk_density[0, 0])
        return self.bulk_density


def core_potential(
    potential: Coefficients, core_radius: float, core_density: float, body: Body
) -> Coefficients:
    """Compute the potential of the hydrostatic relief of a fluid core.

    The core and the mantle are each uniform. The core's surface is taken to be an
    equipotential, at degree 2 and to first order. Let C be the observed potential.
    Three potentials shape the core: the centrifugal potential Z, the potential K of the
    core's own relief, and the remainder C − K. The masses that cause the remainder are
    taken to lie at the body's surface.

    Let the core have the radius r = sR, the density ρ, and the density contrast Δρ to
    the mantle. A potential U at the core raises its surface by h = U/g, where gravity
    is g = 4πGρr/3. That relief has the potential 4πGΔρ r h / 5 = kU there, with
    k = 3Δρ / (5ρ).

    C, K and Z are given at the body's surface, and must be continued down to the core.
    At degree 2, Z and the potential C − K of the masses above vary as the square of the
    radius, and so gain the factor s². K comes from masses below, varies as the inverse
    cube, and gains 1/s³. U is the sum of all three, and the relief's part of it is kU:

        K/s³ = k [(C − K + Z) s² + K/s³],

    which gives

        K = (C + Z) k s⁵ / (1 − k (1 − s⁵)).

    Parameters
    ----------
    potential
        The observed field C. Only its degree 2 is used, which must hold the body's
        whole C₂₀. So a disturbing potential will do only if its normal field is that of
        a sphere.
    core_radius, core_density
        Those of the core, in m and kg/m³.

    Returns
    -------
    Coefficients
        K, of the shape of ``potential``. It is zero except at degree 2.
    """
    radius_ratio = core_radius / body.radius
    volume_ratio = radius_ratio**3
    mean_density = 3 * body.gm / (4 * np.pi * G * body.radius**3)

    # To be denser than the mantle, the core must be denser than the body's mean. The
    # core must also have less mass than the whole body: ρs³ < the mean density.
    fits_inside = radius_ratio < _LARGEST_CORE
    if not (fits_inside and mean_density < core_density < mean_density / volume_ratio):
        raise InputError(
            f"a core of {core_density:g} kg/m³ and {core_radius / KM:g} km does "
            f"not fit in {body.name}"
        )

    # The mantle's density ρ − Δρ must give the body its mass. It fills the share 1 − s³
    # of the volume, so the mean density is ρ − (1 − s³) Δρ.
    density_contrast = (core_density - mean_density) / (1 - volume_ratio)

    # k, the share of the potential at the core that comes from the core's relief.
    self_attraction = 3 * density_contrast / (5 * core_density)

    # C + Z, at degree 2 alone. `band` returns a copy, so ``potential`` is not changed.
    forcing = harmonics.band(potential, lowest=2, highest=2)
    forcing[0, 2, 0] += _centrifugal_c20(body)

    denominator = 1 - self_attraction * (1 - radius_ratio**5)
    return forcing * self_attraction * radius_ratio**5 / denominator


def flattening_of_geoid(potential: Coefficients, body: Body) -> Coefficients:
    """Compute the zonal term of degree 2 in the geoid's height above the sphere.

    By Bruns's formula, with the centrifugal potential Z added to the field C, it is

        N₂₀ = R (C₂₀ + Z₂₀).

    ``potential`` is C, and must hold the body's whole C₂₀, with no normal field's
    flattening subtracted. The result is coefficients in m, of shape (2, 3, 3), which
    are zero but for N₂₀.
    """
    geoid = np.zeros((2, 3, 3))
    geoid[0, 2, 0] = body.radius * (potential[0, 2, 0] + _centrifugal_c20(body))
    return geoid


def _centrifugal_c20(body: Body) -> float:
    """Return the coefficient of degree 2 of the centrifugal potential on the sphere.

    For the angular velocity ω, that potential is ω²R² cos²φ / 2 = ω²R² (1 − P₂) / 3
    at the latitude φ. In units of GM/R, and for the normalised harmonic √5 P₂,

        Z₂₀ = −ω²R³ / (3√5 GM).
    """
    return float(-(body.rotation**2) * body.radius**3 / (3 * np.sqrt(5) * body.gm))


def effective_density(
    potential: Coefficients, surface: Grid, lowest_degree: int, body: Body
) -> "pd.DataFrame":
    """Compute the density of the relief that best explains each degree of the field.

    With the observed potential C, and the potential B that the relief would have at a
    density of 1 kg/m³, least squares give

        ρₙ = Σₘ Cₙₘ Bₙₘ / Σₘ Bₙₘ².

    At degrees too high for the Moho to show, that is the bulk density of the crust
    (Wieczorek et al. 2013).

    Parameters
    ----------
    potential
        The observed field C, full or disturbing. Like B, it must refer to the radius R.
        `GravityModel.disturbing` gives such a field in its ``"rescaled"`` convention.
    surface
        The relief, in m above the body's sphere.
    lowest_degree
        The lowest degree at which the Moho is taken not to show. It sets only the
        column ``used``, which marks the rows that the function `bulk_density` averages.

    Returns
    -------
    pandas.DataFrame
        A row for each ``degree`` from 2, with ρₙ as ``density_kg_m3``, the
        ``correlation`` of C and B, and ``used``, which is true from ``lowest_degree``
        on.
    """
    import pandas as pd

    lmax = harmonics.max_degree(potential)
    unit_relief = Layer(top=surface, bottom=0, density=1)
    unit_potential = layer_potential(
        [unit_relief], lmax, tolerance=_RELIEF_TOLERANCE, body=body
    )
    cross_power = harmonics.cross_power(potential, unit_potential)
    density = cross_power / harmonics.power(unit_potential)

    degrees = np.arange(lmax + 1)
    table = pd.DataFrame(
        {
            "degree": degrees,
            "density_kg_m3": density,
            "correlation": harmonics.correlation(potential, unit_potential),
            "used": degrees >= lowest_degree,
        }
    )
    # Drop degrees 0 and 1, which tell only of the body's mass and its centre.
    return table.iloc[2:]


def bulk_density(table: "pd.DataFrame") -> tuple[float, float]:
    """Return the crust's bulk density and its scatter between degrees, in kg/m³.

    ``table`` comes from `effective_density`, with a row for each degree. The results
    are the mean and the standard deviation of its ``density_kg_m3``, over the rows
    where ``used`` is true.
    """
    densities = table.query("used")["density_kg_m3"]
    return float(densities.mean()), float(densities.std())
