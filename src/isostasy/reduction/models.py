"""The attraction, at stations, of the whole Earth's relief and of its compensation.

A run's models end at its degree L, which by default leaves out all waves shorter than
220 km. The relief of those waves still has a root, whose attraction reaches the surface
down to waves of about 55 km. So the models are extended to a *fine degree* N, with the
same forward model, from the run's relief and any DEM:

    A = A_sphere(fine relief, N) + taper [A_run(L) − A_sphere(run's relief, L)]

The first term holds all the masses, on a sphere and with water of a constant density.
That is quick, and suits short waves. The second puts the run's own model in its place
at long waves, where the ellipsoid matters. It fades out towards degree L, since a
series on the ellipsoid and one on the sphere do not end at quite the same wavelength.

The series are summed at a station's height even if that lies below the smoothed relief.
That continues the field from outside into the masses, as `terrain` expects. The masses
stand on the ellipsoid in place of the geoid, so the height is that above sea level.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from isostasy.body import Body
from isostasy.compensation import isostatic
from isostasy.compensation.shell import Shell
from isostasy.field.forward import layer_potential
from isostasy.field.synthesis import GeocentricPoints, GeodeticPoints, at_heights
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.reduction.dem import Dem
from isostasy.reduction.ground import Densities, Ground
from isostasy.reduction.stations import Stations

FINE_DEGREE = 720
"""The degree to which the models are extended, unless the run's own is higher.

A root at a depth of 30 km gives only 3% of its mass's attraction at this degree.
"""

FINE_DEGREE_WITH_DEM = 960
"""That degree with a DEM, whose prisms are so accurate that finer roots matter."""

# The fine relief has twice as many rows as degrees, and this many more. The forward
# model and `harmonics.analyse` then treat its cells alike.
_SPARE_ROWS = 60

# The relative error allowed in the series. It leaves errors of under 0.01 mGal.
_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class RunModels:
    """What a reduction takes from a run. All potentials are dimensionless.

    Attributes
    ----------
    body
        The body, to whose GM and radius the potentials refer.
    gravity_model, observed
        The name of the run's gravity model, and its disturbing potential.
    potentials
        That of the relief under ``"bouguer"``, and its sum with each compensation under
        ``"airy"``, ``"pratt"`` and ``"flexure"``.
    relief, marine
        The global grids of the surfaces, and one that is 1 where the sea reaches.
    densities, mantle_density
        In kg/m³.
    airy_depth, pratt_depth, shell
        The two depths of compensation, in m, and the elastic shell.
    """

    body: Body
    gravity_model: str
    observed: Coefficients
    potentials: dict[str, Coefficients]
    relief: Ground
    marine: Grid
    densities: Densities
    mantle_density: float
    airy_depth: float
    pratt_depth: float
    shell: Shell

    @property
    def degree(self) -> int:
        """The run's degree."""
        return harmonics.max_degree(self.observed)

    def fine_degree(self, *, has_dem: bool) -> int:
        """Return the degree to which the models are extended."""
        return max(self.degree, FINE_DEGREE_WITH_DEM if has_dem else FINE_DEGREE)

    def at(
        self, potential: Coefficients, lon: Array, lat: Array, height: Array
    ) -> GeodeticPoints:
        """Return a potential's functionals at heights, in m, above the ellipsoid."""
        return at_heights(potential, lon, lat, height, self.body, _TOLERANCE)

    def on_sphere(
        self, relief: Ground, compensated: Ground, lmax: int
    ) -> dict[str, Coefficients]:
        """Compute the four `potentials` to a degree for any relief, on the sphere.

        The compensation is that of the ground ``compensated``, which may have more
        detail than the ``relief``.
        """
        of_relief = layer_potential(
            relief.layers(self.densities), lmax, tolerance=_TOLERANCE, body=self.body
        )
        compensation = isostatic.Compensation(
            body=self.body,
            geometry="sphere",
            lmax=lmax,
            load=isostatic.column_mass(compensated.layers(self.densities), self.body),
            normal_depth=self.airy_depth,
            density_contrast=self.mantle_density - self.densities.rock,
        )
        return compensation.models(
            of_relief, self.pratt_depth, compensated.bed, self.shell
        )


@dataclass(frozen=True, eq=False)
class SmoothedRelief:
    """The three surfaces of a `Ground` as series, in m, that end at the fine degree."""

    series: Ground

    def at(self, lon: Array, lat: Array) -> Ground:
        """Return the surfaces at points, which are given in degrees."""
        return self.series.apply(
            lambda series: harmonics.evaluate(series, lon, lat, tolerance=_TOLERANCE)
        )


def extend(
    run: RunModels, stations: Stations, dem: Dem | None
) -> tuple[dict[str, Array], SmoothedRelief]:
    """Return the attraction of each extended model, and the relief that they hold."""
    fine_degree = run.fine_degree(has_dem=dem is not None)
    fine_potentials, smoothed = _model_fine_relief(run, dem, fine_degree)
    coarse_potentials = run.on_sphere(run.relief, run.relief, run.degree)
    taper = _taper(run.degree)

    attractions = {}
    for name, potential in run.potentials.items():
        long_waves = harmonics.resize(taper * coarse_potentials[name], fine_degree)
        short_waves = GeocentricPoints(
            fine_potentials[name] - long_waves,
            gm=run.body.gm,
            reference_radius=run.body.radius,
            lon=stations.lon,
            lat=stations.lat,
            radius=run.body.radius + stations.height,
            tolerance=_TOLERANCE,
        )
        own = run.at(taper * potential, stations.lon, stations.lat, stations.height)
        attractions[name] = own.disturbance + short_waves.disturbance

    return attractions, smoothed


def _model_fine_relief(
    run: RunModels, dem: Dem | None, lmax: int
) -> tuple[dict[str, Coefficients], SmoothedRelief]:
    """Return the four potentials to degree ``lmax``, and the relief that they hold."""
    synthesise = partial(harmonics.synthesise, mesh=2 * lmax + _SPARE_ROWS)

    # Interpolate the relief to the fine grid by its series, to keep its short waves.
    resolved_degree = min(lmax, len(run.relief.bed) - 1)
    series = run.relief.apply(partial(harmonics.analyse, lmax=resolved_degree))
    smoothed = series.apply(synthesise)
    if dem is None:
        return run.on_sphere(smoothed, smoothed, lmax), SmoothedRelief(series)

    # Gravity is not linear in the relief, so a relief to degree N has a field to about
    # degree 2N. The series would cut that off, and the prisms would not restore it. So
    # the smoothed relief fades out from half of lmax on, and the prisms take the rest.
    # Prisms have no roots, so the compensation is that of the relief before it fades.
    with_dem = dem.lay_over(smoothed)
    taper = _taper(lmax)
    series = with_dem.apply(lambda surface: taper * harmonics.analyse(surface, lmax))
    smoothed = series.apply(synthesise)
    return run.on_sphere(smoothed, with_dem, lmax), SmoothedRelief(series)


def _taper(lmax: int) -> Array:
    """Return a weight for each degree: 1 up to lmax / 2, then a cosine down to 0."""
    n = harmonics.degrees(lmax)
    beyond_half = np.clip(2 * n / lmax - 1, 0, 1)
    return (1 + np.cos(np.pi * beyond_half)) / 2
