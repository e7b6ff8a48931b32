"""The field of a dry body: its core's hydrostatic shape, and the density that its relief shows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import numpy as np

from isostasy.body import Body, G
from isostasy.errors import InputError
from isostasy.field.forward import Field, Layer, layer_potential
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Coefficients, Grid

if TYPE_CHECKING:  # the job that reads a gravity model has no need of pandas
    import pandas as pd


@dataclass(frozen=True, eq=False)
class CrustDensity:
    """The crust has one density from top to bottom at each place."""

    bulk_density: Annotated[Grid, "kg m-3", "bulk density of the crust"]

    @property
    def field(self) -> Field:
        """A number, if it is the same everywhere."""
        return (
            self.bulk_density
            if np.ptp(self.bulk_density)
            else float(self.bulk_density[0, 0])
        )


def core_potential(
    potential: Coefficients, radius: float, density: float, body: Body
) -> Coefficients:
    """The share of a field that comes from a fluid core of that radius and density, under a uniform mantle.

    The core's surface is level at degree 2, to first order, in the potential of the rotation, of the core itself,
    and of the rest of the field, whose masses are taken to lie at the body's surface.
    """
    size = radius / body.radius
    mean = 3 * body.gm / (4 * np.pi * G * body.radius**3)
    if not (size < 0.9 and mean < density < mean / size**3):
        raise InputError(
            f"a core of {density:g} kg/m³ and {radius / 1e3:g} km does not fit in {body.name}"
        )
    jump = (density - mean) / (1 - size**3)
    forcing = harmonics.band(potential, 2, 2)
    forcing[0, 2, 0] -= _spin(body)
    # A potential U at the core raises it by U/g, and that relief's own potential there is this much of U.
    response = 3 * jump / (5 * density)
    return forcing * response * size**5 / (1 - response * (1 - size**5))


def flattening_of_geoid(potential: Coefficients, body: Body) -> Coefficients:
    """The height in m of a level surface above the body's sphere, as far as it is zonal and of degree 2."""
    figure = np.zeros((2, 3, 3))
    figure[0, 2, 0] = body.radius * (potential[0, 2, 0] - _spin(body))
    return figure


def _spin(body: Body) -> float:
    """Minus the C20 that stands for the centrifugal potential on the body's sphere."""
    return float(body.rotation**2 * body.radius**3 / (3 * np.sqrt(5) * body.gm))


def effective_density(
    potential: Coefficients, surface: Grid, lowest: int, body: Body
) -> "pd.DataFrame":
    """By ``degree``: the ``density`` of relief that best explains the field, and the ``correlation`` of the two.

    At degrees too high for the Moho to show, that is the bulk density of the crust (Wieczorek et al. 2013).
    """
    import pandas as pd

    lmax = harmonics.max_degree(potential)
    unit = layer_potential([Layer(surface, 0, 1)], lmax, tolerance=1e-6, body=body)
    columns = {
        "degree": np.arange(lmax + 1),
        "density_kg_m3": harmonics.cross_power(potential, unit) / harmonics.power(unit),
        "correlation": harmonics.correlation(potential, unit),
    }
    table = pd.DataFrame(columns).iloc[2:]
    return table.assign(used=table["degree"] >= lowest)


def bulk_density(table: "pd.DataFrame") -> tuple[float, float]:
    """The mean over the degrees that are used, and the standard deviation between them."""
    used = table.query("used")["density_kg_m3"]
    return float(used.mean()), float(used.std())
