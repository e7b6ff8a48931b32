"""Airy-Heiskanen isostasy, after Rummel, Rapp, Sünkel and Tscherning (1988)."""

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
    """Relief in m, with the sea compressed to the density of rock (eq. 21)."""
    return np.where(surface < 0, surface * (1 - water_density / crust_density), surface)


def rock_height(
    relief: Relief, crust_density: float, water_density: float, geometry: Geometry
) -> Grid:
    """The same of a relief. On the ellipsoid its dry depressions keep their depth."""
    height = equivalent_rock_height(relief.surface, crust_density, water_density)
    return (
        np.where(relief.marine > 0, height, relief.surface)
        if geometry == "ellipsoid"
        else height
    )


def relief_powers(
    height: Grid, lmax: int, count: int, body: Body, geometry: Geometry = "sphere"
) -> Array:
    """Coefficients of (h/R)ᵏ for k = 1..count, formed on a grid finer than ``lmax`` (eq. 23).

    On the ellipsoid they are those of sheets that lie on it, so that the series holds there too.
    """
    powers = accumulate([height / body.radius] * count, np.multiply)
    return np.stack([equivalent.sheet(power, lmax, geometry, body) for power in powers])


@dataclass(frozen=True, eq=False)
class Powers:
    """The first three `relief_powers`."""

    power_1: Annotated[Coefficients, "1", "equivalent rock height / R"]
    power_2: Annotated[Coefficients, "1", "(equivalent rock height / R)^2"]
    power_3: Annotated[Coefficients, "1", "(equivalent rock height / R)^3"]

    def first(self, terms: int, lmax: int) -> Array:
        """That many powers, cut to a degree and stacked."""
        return np.stack(
            [
                harmonics.resize(power, lmax)
                for power in (self.power_1, self.power_2, self.power_3)[:terms]
            ]
        )


@dataclass(frozen=True)
class Airy:
    """A uniform crust floating on a uniform mantle. Densities are in kg/m³, lengths in m."""

    body: Body
    crust_density: float = 2670.0
    mantle_density: float = 3270.0
    geometry: Geometry = "sphere"

    @property
    def ratio(self) -> float:
        """Root over height on a flat Earth."""
        return self.crust_density / (self.mantle_density - self.crust_density)

    def root(
        self, height: Array | float, depth: float, *, linear: bool = False
    ) -> Array:
        """Thickness of the root below ``depth`` whose mass balances a height (eq. 13; linear: eq. 17).

        >>> from isostasy import EARTH
        >>> round(float(Airy(EARTH).root(10e3, 30e3)) / 1e3, 1)
        45.3
        """
        base = self.body.radius - depth
        if linear:
            return self.ratio * (self.body.radius / base) ** 2 * np.asarray(height)
        # The cubic balances the volumes of two shells. expm1 and log1p keep their precision where they are thin.
        relief_volume = np.expm1(
            3 * np.log1p(np.asarray(height) / self.body.radius)
        )  # (1 + h/R)³ - 1
        load = self.ratio * (self.body.radius / base) ** 3 * relief_volume
        return -base * np.expm1(np.log1p(-load) / 3)

    def moho(self, powers: Powers, depth: float, rows: int) -> Grid:
        """Depth of the Moho: that of compensation plus the exact root of the band-limited relief."""
        return depth + self.root(
            self.body.radius * harmonics.synthesise(powers.power_1, rows), depth
        )

    def flattened_moho(self, powers: Powers, depth: float, rows: int) -> Grid:
        """The same where the relief includes the body's flattening, which is no load: the Moho follows it."""
        figure = np.zeros_like(powers.power_1)
        figure[0, 2, 0] = powers.power_1[0, 2, 0]
        load, level = (
            self.body.radius * harmonics.synthesise(part, rows)
            for part in (powers.power_1 - figure, figure)
        )
        return depth - level + self.root(load, depth)

    def topography_weights(self, lmax: int, terms: int) -> Array:
        """What multiplies each power of h/R in the potential of the bare relief, by degree (eq. 25a)."""
        n = np.arange(lmax + 1)
        ratios_to_previous = [(n + 4 - k) / k for k in range(2, terms + 1)]
        binomial = np.cumprod([np.ones(lmax + 1), *ratios_to_previous], axis=0)
        return (
            binomial
            * self.crust_density
            * self.body.radius
            * sheet_factor(lmax, self.body)[:, 0]
        )

    def compensation_weights(
        self, lmax: int, terms: int, depth: Array | float
    ) -> Array:
        """The same for the linear root (eq. 25b). ``depth`` may vary by degree; R means no compensation."""
        k, n = np.arange(terms)[:, None], np.arange(lmax + 1)
        level = 1 - np.asarray(depth) / self.body.radius
        decay = np.where(level > 0, np.where(level > 0, level, 1) ** (n - 3.0 * k), 0)
        return self.topography_weights(lmax, terms) * (-self.ratio) ** k * decay

    def topography(self, powers: Array) -> Coefficients:
        """Potential of the uncompensated relief, with one term for each power given."""
        return _combine(
            self.topography_weights(harmonics.max_degree(powers), len(powers)), powers
        )

    def compensation(self, powers: Array, depth: Array | float) -> Coefficients:
        """Potential of the roots, counted positive."""
        return _combine(
            self.compensation_weights(harmonics.max_degree(powers), len(powers), depth),
            powers,
        )

    def potential(self, powers: Array, depth: Array | float) -> Coefficients:
        """The topographic-isostatic potential as a series (eq. 24)."""
        return self.topography(powers) - self.compensation(powers, depth)

    def rigorous_potential(
        self, height: Grid, depth: float, lmax: int, *, linear: bool = False
    ) -> Coefficients:
        """The same from the forward model, without truncating the series (eqs. 7, 10, 11)."""
        moho = -depth - self.root(height, depth, linear=linear)
        root = Layer(-depth, moho, self.crust_density - self.mantle_density)
        return layer_potential(
            [Layer(height, 0, self.crust_density), root],
            lmax,
            geometry=self.geometry,
            body=self.body,
        )


def _combine(weights: Array, powers: Array) -> Coefficients:
    return np.einsum("kn,kinm->inm", weights, powers)
