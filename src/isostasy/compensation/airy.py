"""Airy-Heiskanen isostasy on the sphere, after Rummel, Rapp, Sünkel and Tscherning (1988)."""

from dataclasses import dataclass

import numpy as np

from isostasy.constants import RADIUS
from isostasy.field.forward import Layer, layer_potential, sheet_factor
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array


def equivalent_rock_height(surface: Array, crust_density: float, water_density: float) -> Array:
    """Relief in m, with the sea compressed to the density of rock (eq. 21)."""
    return np.where(surface < 0, surface * (1 - water_density / crust_density), surface)


def relief_powers(height: Array, lmax: int, count: int = 3) -> Array:
    """Coefficients of (h/R)ᵏ for k = 1..count, formed on a grid finer than ``lmax`` (eq. 23)."""
    return np.stack([harmonics.analyse((height / RADIUS) ** k, lmax) for k in range(1, count + 1)])


@dataclass(frozen=True)
class Airy:
    """A uniform crust floating on a uniform mantle. Densities are in kg/m³, lengths in m."""

    crust_density: float = 2670.0
    mantle_density: float = 3270.0

    @property
    def ratio(self) -> float:
        """Root over height on a flat Earth."""
        return self.crust_density / (self.mantle_density - self.crust_density)

    def root(self, height: Array | float, depth: float, *, linear: bool = False) -> Array:
        """Thickness of the root below ``depth`` whose mass balances a height (eq. 13; linear: eq. 17).

        >>> round(float(Airy().root(10e3, 30e3)) / 1e3, 1)
        45.3
        """
        base = RADIUS - depth
        if linear:
            return self.ratio * (RADIUS / base) ** 2 * np.asarray(height)
        load = self.ratio * (RADIUS / base) ** 3 * np.expm1(3 * np.log1p(np.asarray(height) / RADIUS))
        return -base * np.expm1(np.log1p(-load) / 3)

    def topography_weights(self, lmax: int, terms: int) -> Array:
        """What multiplies each power of h/R in the potential of the bare relief, by degree (eq. 25a)."""
        n = np.arange(lmax + 1)
        steps = [np.ones(lmax + 1)] + [(n + 4 - k) / k for k in range(2, terms + 1)]
        return np.cumprod(steps, axis=0) * self.crust_density * RADIUS * sheet_factor(lmax)[:, 0]

    def compensation_weights(self, lmax: int, terms: int, depth: Array | float) -> Array:
        """The same for the linear root (eq. 25b). ``depth`` may vary by degree; R means no compensation."""
        k, n = np.arange(terms)[:, None], np.arange(lmax + 1)
        level = 1 - np.asarray(depth) / RADIUS
        decay = np.where(level > 0, np.where(level > 0, level, 1) ** (n - 3.0 * k), 0)
        return self.topography_weights(lmax, terms) * (-self.ratio) ** k * decay

    def topography(self, powers: Array) -> Array:
        """Potential of the uncompensated relief, with one term for each power given."""
        return _combine(self.topography_weights(harmonics.max_degree(powers), len(powers)), powers)

    def compensation(self, powers: Array, depth: Array | float) -> Array:
        """Potential of the roots, counted positive."""
        return _combine(self.compensation_weights(harmonics.max_degree(powers), len(powers), depth), powers)

    def potential(self, powers: Array, depth: Array | float) -> Array:
        """The topographic-isostatic potential as a series (eq. 24)."""
        return self.topography(powers) - self.compensation(powers, depth)

    def rigorous_potential(self, height: Array, depth: float, lmax: int, *, linear: bool = False) -> Array:
        """The same from the forward model, without truncating the series (eqs. 7, 10, 11)."""
        moho = -depth - self.root(height, depth, linear=linear)
        root = Layer(-depth, moho, self.crust_density - self.mantle_density)
        return layer_potential([Layer(height, 0, self.crust_density), root], lmax)


def _combine(weights: Array, powers: Array) -> Array:
    return np.einsum("kn,kinm->inm", weights, powers)
