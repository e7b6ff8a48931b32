"""The lithosphere as a thin elastic shell, which resists by bending and stretching."""

from dataclasses import dataclass

import numpy as np

from isostasy.body import Body
from isostasy.numerics.harmonics import Array

POISSON_RATIO = 0.25
"""Poisson's ratio ν of the lithosphere, at its customary value."""


@dataclass(frozen=True)
class Shell:
    """A thin elastic shell that covers a body.

    Attributes
    ----------
    body
        The body, which gives the radius R and the gravity g.
    thickness
        The elastic thickness T, in m: one number, or a grid of them.
    young_modulus
        Young's modulus E, in Pa.
    """

    body: Body
    thickness: float | Array
    young_modulus: float

    @property
    def rigidity(self) -> float | Array:
        """The flexural rigidity D = E T³ / (12 (1 − ν²)), in N m."""
        return self.young_modulus * self.thickness**3 / (12 * (1 - POISSON_RATIO**2))

    def stiffness(self, degree: Array) -> Array:
        """Return the load, in kg/m², that the shell bears per m of deflection.

            kₙ = [D λ (λ − 2)² / R⁴ + E T (λ − 2) / R²] / ((λ − 1 + ν) g),    λ = n(n+1)

        n is the ``degree``, D is the `rigidity` and ν is Poisson's ratio. The first
        term is the resistance to bending, and the second that to stretching. This is
        the thin shell of Beuthe (2008). Both terms vanish at degree 1, where λ = 2, so
        a shift of the whole shell meets no resistance.

        kₙ has the unit of a density, and so adds to the density contrast that gives the
        buoyancy. The formula is for a shell of uniform thickness. With a grid of
        thicknesses and one degree, each cell gets the kₙ of a uniform shell of its T.
        """
        radius = self.body.radius
        # λ is the eigenvalue of the negative Laplacian on the unit sphere.
        eigenvalue = degree * (degree + 1.0)

        bending = self.rigidity / radius**4 * eigenvalue * (eigenvalue - 2) ** 2
        stretching = self.young_modulus * self.thickness / radius**2 * (eigenvalue - 2)
        pressure_per_metre = (bending + stretching) / (eigenvalue - 1 + POISSON_RATIO)
        return pressure_per_metre / self.body.gravity

    def compensated_share(self, degree: Array, density_contrast: float) -> Array:
        """Return the root under a relief as a share of Airy's root, at each degree.

            Cₙ = Δρ / (Δρ + kₙ)

        Δρ is the density of the mantle minus that of the crust, in kg/m³, and kₙ is the
        `stiffness`. A root of thickness w bears the load Δρ w, and the shell that is
        bent by w bears kₙ w. So a load q has the root q / (Δρ + kₙ), whereas Airy's
        root, without a shell, is q / Δρ.

        The mean of the relief, degree 0, only sets the level of reference, so it counts
        as wholly compensated.
        """
        share = density_contrast / (density_contrast + self.stiffness(degree))
        return np.where(degree == 0, 1.0, share)
