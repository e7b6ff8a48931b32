"""The stripping correction for sediments of which only the thickness is known.

Their density is taken from a law of compaction, by which it grows with the depth of
burial. That law is exponential, but the forward model takes only densities that are
polynomial in depth. So the sediments are cut into a few *sublayers*, and each gets the
law's mean density between its top and its bottom.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from isostasy.body import Body
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import Layer, layer_potential
from isostasy.numerics.harmonics import Coefficients, Grid

# The bounds of the sublayers, as fractions of the thickness. The sublayers are thinnest
# at the top, where the density changes fastest.
_SUBLAYER_BOUNDS = (0.0, 0.12, 0.3, 0.58, 1.0)

# The relative error allowed in the forward model. The density is far less certain.
_TOLERANCE = 1e-5

# The least thickness in m of a sublayer, which avoids 0/0 where there are no sediments.
_MIN_THICKNESS = 1e-6


class Compaction(NamedTuple):
    """Athy's law for the porosity φ, and so the density ρ, of buried sediments.

        φ(d) = φ₀ exp(−d / decay),    ρ(d) = ρ_grain − (ρ_grain − ρ_water) φ(d)

    The depth of burial d counts from the top of the sediments.

    Attributes
    ----------
    surface_porosity
        The porosity φ₀ at the top, as a fraction of the volume.
    decay
        The depth over which the porosity falls by a factor of e, in m.
    grain_density, water_density
        The densities of the grains and of the water in the pores, in kg/m³.
    """

    surface_porosity: float
    decay: float
    grain_density: float
    water_density: float

    def mean_density(self, top: Grid, bottom: Grid) -> Grid:
        """Return the mean density, in kg/m³, between two depths of burial in m.

        With t = (bottom − top) / decay, the mean porosity is φ(top) (1 − e⁻ᵗ) / t.
        """
        scaled_thickness = np.maximum(bottom - top, _MIN_THICKNESS) / self.decay
        porosity_at_top = self.surface_porosity * np.exp(-top / self.decay)
        one_minus_exp = -np.expm1(-scaled_thickness)
        mean_porosity = porosity_at_top * one_minus_exp / scaled_thickness

        grains_minus_water = self.grain_density - self.water_density
        return self.grain_density - grains_minus_water * mean_porosity


@dataclass(frozen=True, eq=False)
class Sediments:
    """A map of the thickness of sediments, and their stripping correction.

    The map is the one that the config names as ``inputs.sediments``. It is kept because
    the inversion for the Moho must hold the Moho below the sediments.

    The correction is a dimensionless potential, in two versions. ``sphere`` is computed
    with sea level as a sphere, and ``ellipsoid`` with sea level as the ellipsoid.
    """

    sediment_thickness: Annotated[Grid, "m", "thickness of the sediments"]
    sphere: Annotated[Coefficients, "1", "sediments correction on the sphere"]
    ellipsoid: Annotated[Coefficients, "1", "sediments correction on the ellipsoid"]

    def correction(self, geometry: Geometry) -> Coefficients:
        """Return the potential to add to the observed one, to strip the sediments."""
        return self.sphere if geometry == "sphere" else self.ellipsoid


def compute_correction(
    thickness: Grid,
    bed: Grid,
    law: Compaction,
    crust_density: float,
    lmax: int,
    body: Body,
) -> Sediments:
    """Compute the correction that turns compacting sediments into uniform crust.

    Each sublayer has the density contrast Δρ = ρ_crust − ρ, as in eq. 9 of Tenzer and
    Bagherbandi (2012). The law of compaction and the sublayers are not from that paper.
    The result holds the correction for both shapes of sea level, and the ``thickness``.

    Parameters
    ----------
    thickness : numpy.ndarray
        The thickness of the sediments on a global grid, in m.
    bed : numpy.ndarray
        The height of their top, in m: the ground, the sea floor or the base of the ice.
    law : Compaction
        The law that gives their density ρ.
    crust_density : float
        The density ρ_crust of the uniform crust, in kg/m³.
    lmax : int
        The highest degree of the correction.
    body : Body
        The body on which the sediments lie.
    """
    burial_depths = [fraction * thickness for fraction in _SUBLAYER_BOUNDS]
    heights = [bed - depth for depth in burial_depths]

    sublayers = []
    for i in range(len(heights) - 1):
        density = law.mean_density(top=burial_depths[i], bottom=burial_depths[i + 1])
        contrast = crust_density - density
        sublayers.append(Layer(top=heights[i], bottom=heights[i + 1], density=contrast))

    on_sphere = layer_potential(
        sublayers, lmax, tolerance=_TOLERANCE, geometry="sphere", body=body
    )
    on_ellipsoid = layer_potential(
        sublayers, lmax, tolerance=_TOLERANCE, geometry="ellipsoid", body=body
    )
    return Sediments(thickness, sphere=on_sphere, ellipsoid=on_ellipsoid)
