"""Airy-Heiskanen isostasy, after Rummel, Rapp, Sünkel and Tscherning (1988).

Each column of relief floats on a *root*: crust that displaces the denser mantle below
the depth of compensation. The paper expands the potentials of the relief and of the
roots as series in the powers of the height, so that a few harmonic analyses serve all
degrees and all depths.

Equation numbers are the paper's. The symbols are:

    h        equivalent rock height, m, negative at sea
    t        thickness of the root, m, negative under the sea
    D        depth of compensation, m
    R        radius of the body, m
    Q        (R − D) / R
    ρ, Δρ    density of the crust, and that of the mantle minus it, kg/m³
    ρ_mean   mean density of the body, kg/m³
    hₙₘ, h2ₙₘ, h3ₙₘ    coefficients of h/R, (h/R)² and (h/R)³
    k        number of a term, from 1; term k holds hkₙₘ, the coefficients of (h/R)ᵏ

The series take their ``powers`` hₙₘ, h2ₙₘ, ... stacked in one array, with the shape
(terms, 2, lmax+1, lmax+1). The two methods that give a Moho take a stored `Powers`
instead. Potentials are dimensionless coefficients.
"""

from dataclasses import dataclass
from itertools import accumulate
from typing import Annotated

import numpy as np

from isostasy.body import Body
from isostasy.field import equivalent
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import Layer, layer_potential, sheet_factor
from isostasy.field.relief import Relief
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid


def equivalent_rock_height(
    surface: Grid, crust_density: float, water_density: float
) -> Grid:
    """Return the height, with the sea compressed to rock (Rummel et al. 1988, eq. 21).

        h = d (ρ − ρ_water) / ρ    where d < 0

    d is the height of the solid ``surface``. Land keeps its height. Heights are in m,
    and densities in kg/m³.
    """
    compression = 1 - water_density / crust_density
    return np.where(surface < 0, surface * compression, surface)


def rock_height(
    relief: Relief, crust_density: float, water_density: float, geometry: Geometry
) -> Grid:
    """Return the equivalent rock height of a relief, in m, for either geometry.

    Here ``geometry`` chooses how the Earth is modelled, and changes no coordinates.
    ``"sphere"`` follows the paper, in which everything below sea level is sea.
    ``"ellipsoid"`` is the realistic Earth, in which a depression that the sea cannot
    reach is dry and keeps its depth.

    In both, the surface is the top of any ice, so ice counts as rock. Densities are in
    kg/m³.
    """
    height = equivalent_rock_height(relief.surface, crust_density, water_density)
    if geometry == "ellipsoid":
        return np.where(relief.marine > 0, height, relief.surface)
    return height


def relief_powers(
    height: Grid, lmax: int, count: int, body: Body, geometry: Geometry = "sphere"
) -> Array:
    """Return the coefficients of the powers of h/R (Rummel et al. 1988, eq. 23).

        hkₙₘ = 1/4π ∬ (h/R)ᵏ Yₙₘ dσ,    k = 1, ..., count

    The powers are formed on the grid of ``height``, in m, which should be finer than
    ``lmax`` so that they do not alias.

    With the ``geometry`` ``"sphere"``, the coefficients are just this integral. With
    ``"ellipsoid"``, each power is taken as a sheet of mass on the ellipsoid, and the
    result is the sheet on the sphere that has the same potential. The paper's series
    then give the potential of a relief on the ellipsoid, with an error of about the
    flattening, 0.3% on the Earth. But the first power is then no longer a map of h/R.

    The result has the shape (count, 2, lmax+1, lmax+1).
    """
    relative_height = height / body.radius
    # This yields h/R, (h/R)², ... one grid at a time. Products are much faster than **.
    power_grids = accumulate([relative_height] * count, np.multiply)
    powers = [
        equivalent.sheet_coefficients(grid, lmax, geometry, body)
        for grid in power_grids
    ]
    return np.stack(powers)


@dataclass(frozen=True, eq=False)
class Powers:
    """The coefficients of h/R, (h/R)² and (h/R)³, as they are stored in a file."""

    power_1: Annotated[Coefficients, "1", "equivalent rock height / R"]
    power_2: Annotated[Coefficients, "1", "(equivalent rock height / R)^2"]
    power_3: Annotated[Coefficients, "1", "(equivalent rock height / R)^3"]

    def stack(self, terms: int, lmax: int) -> Array:
        """Return the first ``terms`` powers, but at most the three there are, stacked.

        Each is cut to ``lmax``, or padded to it with zeros.
        """
        powers = (self.power_1, self.power_2, self.power_3)
        return np.stack([harmonics.resize(power, lmax) for power in powers[:terms]])


@dataclass(frozen=True)
class Airy:
    """A uniform crust that floats on a uniform mantle.

    In every method, ``height`` is the equivalent rock height h and ``depth`` is the
    depth of compensation D, both in m.

    Attributes
    ----------
    body
        The body, which gives R and ρ_mean.
    crust_density, mantle_density
        The densities ρ and ρ + Δρ, in kg/m³.
    geometry
        The surface on which the relief lies: ``"sphere"`` or ``"ellipsoid"``. Of the
        methods here, only `rigorous_potential` uses it. The series have the geometry
        for which `relief_powers` made their powers.
    """

    body: Body
    crust_density: float = 2670.0
    mantle_density: float = 3270.0
    geometry: Geometry = "sphere"

    @property
    def density_contrast(self) -> float:
        """The density of the mantle minus that of the crust, Δρ, in kg/m³."""
        return self.mantle_density - self.crust_density

    @property
    def root_per_height(self) -> float:
        """The ratio ρ/Δρ, which is the root per unit of height on a flat Earth."""
        return self.crust_density / self.density_contrast

    def root(self, height: Array | float, depth: float) -> Array:
        """Return the thickness t of the root, in m (Rummel et al. 1988, eq. 13).

            ρ [(R + h)³ − R³] = Δρ [(R − D)³ − (R − D − t)³]

        The relief's mass, on the left, equals the root's deficit of mass. The paper
        solves this cubic by iteration, and here it is solved in closed form:

            t = (R − D) [1 − ∛(1 − v)],    v = (ρ/Δρ) Q⁻³ [(1 + h/R)³ − 1]

        Examples
        --------
        >>> from isostasy import EARTH
        >>> round(float(Airy(EARTH).root(10e3, 30e3)) / 1e3, 1)
        45.3
        """
        radius = self.body.radius
        compensation_radius = radius - depth
        relative_height = np.asarray(height) / radius

        # relief_volume is the volume of a shell from R to R + h, divided by 4πR³/3.
        # root_volume, v, is that from R − D − t to R − D, divided by 4π(R − D)³/3.
        # expm1(p log1p(x)) is (1 + x)ᵖ − 1, without loss of precision in a thin shell.
        relief_volume = np.expm1(3 * np.log1p(relative_height))
        root_volume = (
            self.root_per_height * (radius / compensation_radius) ** 3 * relief_volume
        )
        return -compensation_radius * np.expm1(np.log1p(-root_volume) / 3)

    def linear_root(self, height: Array | float, depth: float) -> Array:
        """Return the root to first order in h, in m (Rummel et al. 1988, eq. 17).

            t = (ρ/Δρ) (R / (R − D))² h

        This is the root that `compensation_series` assumes. It differs from the exact
        `root` by about 1% under the Earth's highest mountains, and by less elsewhere.
        """
        radius = self.body.radius
        area_ratio = (radius / (radius - depth)) ** 2
        return self.root_per_height * area_ratio * np.asarray(height)

    def moho(self, powers: Powers, depth: float, rows: int) -> Grid:
        """Return the Moho depth D + t, in m, on a global grid with ``rows`` rows.

        t is the exact `root` of the height that ``powers.power_1`` holds, up to its
        highest degree. The powers must have been made with the geometry ``"sphere"``,
        since only then is the first of them a map of h/R.
        """
        height = self.body.radius * harmonics.synthesise(powers.power_1, rows)
        return depth + self.root(height, depth)

    def flattened_moho(self, powers: Powers, depth: float, rows: int) -> Grid:
        """Return the Moho depth, in m, of a body whose relief includes its flattening.

        This replaces `moho` on bodies other than the Earth, whose heights count from a
        sphere and not from sea level. The relief's whole term of degree 2 and order 0
        is taken as the flattening, which is no load. So that term has no root, and the
        Moho rises and falls with it. The depth is measured from the sphere, on a global
        grid with ``rows`` rows:

            D − (height of the flattening) + (root of the remaining height)

        As for `moho`, the powers must have been made with the geometry ``"sphere"``.
        """
        # The indices are the cosine, degree 2 and order 0.
        flattening = np.zeros_like(powers.power_1)
        flattening[0, 2, 0] = powers.power_1[0, 2, 0]
        load = powers.power_1 - flattening

        flattening_height = self.body.radius * harmonics.synthesise(flattening, rows)
        load_height = self.body.radius * harmonics.synthesise(load, rows)
        return depth - flattening_height + self.root(load_height, depth)

    def topography_weights(self, lmax: int, terms: int) -> Array:
        """Return the factors of hₙₘ, h2ₙₘ, ... in `topography_series` (eq. 25a).

            Aₙ,    Aₙ (n+2)/2,    Aₙ (n+2)(n+1)/6,    ...

        Here Aₙ = 3ρ / ((2n+1) ρ_mean). The result has the shape (terms, lmax+1).
        """
        n = np.arange(lmax + 1)

        # The factors after Aₙ are those of the binomial series of
        # [(1 + h/R)ⁿ⁺³ − 1] / (n + 3). Factor k is (n + 4 − k)/k times factor k − 1.
        binomials = [np.ones(lmax + 1)]
        for k in range(2, terms + 1):
            binomials.append(binomials[-1] * ((n + 4 - k) / k))

        # Aₙ is the potential of a sheet whose surface density is ρR. `sheet_factor`
        # returns, as a column, the potential of 1 kg/m²: 3 / ((2n+1) ρ_mean R).
        unit_sheet = sheet_factor(lmax, self.body)[:, 0]
        return np.stack(binomials) * self.crust_density * self.body.radius * unit_sheet

    def compensation_weights(
        self, lmax: int, terms: int, depth: Array | float
    ) -> Array:
        """Return the factors of hₙₘ, h2ₙₘ, ... in `compensation_series` (eq. 25b).

        They are the `topography_weights`, with term k = 1, 2, ... multiplied by

            (−ρ/Δρ)ᵏ⁻¹ Qⁿ⁻³⁽ᵏ⁻¹⁾

        ``depth`` is one number, or one for each degree. A depth of R stands for no
        compensation, and gives weights of zero. The result has the shape
        (terms, lmax+1).
        """
        n = np.arange(lmax + 1)
        k = np.arange(1, terms + 1)[:, None]
        radius_ratio = 1 - np.asarray(depth) / self.body.radius

        # Where D = R, Q is zero and must not be raised to a negative power. It is
        # replaced by 1 for that step, and the weights there are then set to zero.
        is_compensated = radius_ratio > 0
        nonzero_ratio = np.where(is_compensated, radius_ratio, 1)
        attenuation = np.where(is_compensated, nonzero_ratio ** (n - 3.0 * (k - 1)), 0)

        return (
            self.topography_weights(lmax, terms)
            * (-self.root_per_height) ** (k - 1)
            * attenuation
        )

    def topography_series(self, powers: Array) -> Coefficients:
        """Return the potential of the relief alone (Rummel et al. 1988, eq. 25a).

            Cᵀₙₘ = Aₙ [hₙₘ + (n+2)/2 h2ₙₘ + (n+2)(n+1)/6 h3ₙₘ + ...]

        Here Aₙ = 3ρ / ((2n+1) ρ_mean). The series has a term for each of ``powers``.
        """
        lmax = harmonics.max_degree(powers)
        weights = self.topography_weights(lmax, terms=len(powers))
        return _sum_series(weights, powers)

    def compensation_series(self, powers: Array, depth: Array | float) -> Coefficients:
        """Return the potential of the roots (Rummel et al. 1988, eq. 25b).

            Cᶜₙₘ = Aₙ [Qⁿ hₙₘ − (n+2)/2 (ρ/Δρ) Qⁿ⁻³ h2ₙₘ
                       + (n+2)(n+1)/6 (ρ/Δρ)² Qⁿ⁻⁶ h3ₙₘ − ...]

        Here Aₙ = 3ρ / ((2n+1) ρ_mean). As in the paper, the deficit of mass counts as
        positive. ``depth`` is one number, or one for each degree.
        """
        lmax = harmonics.max_degree(powers)
        weights = self.compensation_weights(lmax, terms=len(powers), depth=depth)
        return _sum_series(weights, powers)

    def series_potential(self, powers: Array, depth: Array | float) -> Coefficients:
        """Return the potential of relief and roots (Rummel et al. 1988, eqs. 24, 25c).

            Cᴵₙₘ = Cᵀₙₘ − Cᶜₙₘ

        This is the paper's topographic-isostatic potential, as a series with a term for
        each of ``powers``. ``depth`` is one number, or one for each degree.
        """
        return self.topography_series(powers) - self.compensation_series(powers, depth)

    def rigorous_potential(
        self, height: Grid, depth: float, lmax: int, *, linear: bool = False
    ) -> Coefficients:
        """Return the untruncated Airy potential (Rummel et al. 1988, eqs. 7, 10, 11).

            Cᴵₙₘ = 3 / ((2n+1) ρ_mean R) · 1/4π ∬ (Aᵀ − Aᶜ) Yₙₘ dσ
            Aᵀ = ρ R/(n+3) [(1 + h/R)ⁿ⁺³ − 1]
            Aᶜ = Δρ R/(n+3) [Qⁿ⁺³ − (Q − t/R)ⁿ⁺³]

        Aᵀ and Aᶜ are the radial integrals through the relief and through the root. The
        forward model evaluates them as two layers, in the model's ``geometry``. t is
        the exact `root`. With ``linear`` it is the `linear_root`, and on the sphere the
        result is then the limit to which the series of `series_potential` converges.
        """
        root = self.linear_root(height, depth) if linear else self.root(height, depth)

        # At sea, h and t are negative. Each layer's top then lies below its bottom, and
        # the forward model reverses the sign of its mass.
        layers = [
            Layer(top=height, bottom=0, density=self.crust_density),
            Layer(top=-depth, bottom=-depth - root, density=-self.density_contrast),
        ]
        return layer_potential(layers, lmax, geometry=self.geometry, body=self.body)


def _sum_series(weights: Array, powers: Array) -> Coefficients:
    """Return the sum of the powers of h/R, each multiplied by its weight by degree."""
    # k is the term, i is cosine or sine, n is the degree and m is the order.
    return np.einsum("kn,kinm->inm", weights, powers)
