"""The lithosphere as a thin elastic shell, which bears a load by bending and by stretching."""

from dataclasses import dataclass

import numpy as np

from isostasy.body import Body
from isostasy.compensation.vening_meinesz import POISSON
from isostasy.numerics.harmonics import Array


@dataclass(frozen=True)
class Shell:
    """A shell on a body, with its ``thickness`` in m and Young's modulus in Pa."""

    body: Body
    thickness: float | Array
    young: float

    def stiffness(self, degree: Array) -> Array:
        """The load in kg/m² that the shell itself bears when it is deflected by 1 m, at each degree.

        It has the unit of a density, and so adds to the density contrast that gives the buoyancy. This is the thin
        shell of Beuthe (2008), in which a shift of the whole shell, degree 1, costs nothing.
        """
        radius, wave = self.body.radius, degree * (degree + 1.0)
        rigidity = self.young * self.thickness**3 / (12 * (1 - POISSON**2))
        bending = rigidity / radius**4 * wave * (wave - 2) ** 2
        stretching = self.young * self.thickness / radius**2 * (wave - 2)
        return (bending + stretching) / (wave - 1 + POISSON) / self.body.gravity

    def compensated_share(self, degree: Array, contrast: float) -> Array:
        """The root under a relief, as a share of Airy's. ``contrast`` is the mantle's density minus the crust's.

        The mean of the relief, degree 0, only sets the level of reference, so it counts as wholly compensated.
        """
        return np.where(
            degree == 0, 1.0, contrast / (contrast + self.stiffness(degree))
        )
