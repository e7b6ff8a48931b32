"""The real and synthetic problems that the benchmarks and the peer tests share."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy.fft import next_fast_len

import isostasy
from isostasy.body import EARTH, G
from isostasy.compensation import airy
from isostasy.field.ellipsoid import Geometry
from isostasy.field.forward import sheet_factor
from isostasy.files.readers.grids.crust import read_crust
from isostasy.files.readers.grids.fields import read_field
from isostasy.moho import inversion
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Mesh

DATA = Path(__file__).parents[1] / "data"
CRUST_DENSITY = 2670.0


def worst_degree_error(found: Array, truth: Array) -> float:
    """The largest relative RMS difference of any one degree."""
    return float(
        np.sqrt(np.max(harmonics.power(found - truth) / harmonics.power(truth)))
    )


def red_field(lmax: int, rms: float, seed: int) -> Array:
    """Random coefficients whose power falls with the square of the degree, like that of relief."""
    values = np.tril(
        np.random.default_rng(seed).standard_normal((2, lmax + 1, lmax + 1))
    )
    values[1, :, 0] = values[0, 0, 0] = 0
    values /= (harmonics.degrees(lmax) + 1) ** 1.5
    return values * rms / np.sqrt(harmonics.power(values).sum())


class Interfaces:
    """CRUST1.0's nine interfaces and their density jumps, sampled on the grid that pyshtools needs."""

    def __init__(self, lmax: int) -> None:
        crust = read_crust(DATA / "crust1.0.tar.xz")
        rows = 2 * next_fast_len(
            lmax + 1, real=True
        )  # so that neither side pays for an FFT of prime length
        self.lmax, self.mesh = lmax, Mesh(rows, 2 * rows, "DH")
        step = 180 / self.mesh.rows
        lon, lat = (
            np.arange(self.mesh.columns) * step,
            90 - np.arange(self.mesh.rows)[:, None] * step,
        )
        self.tops = [grids.sample(top, lon, lat) for top in crust.tops]
        self.densities = [
            grids.sample(density, lon, lat) for density in crust.densities
        ]
        self.base = -80e3

    def ours(
        self, tolerance: float, mesh: Mesh | None = None, geometry: Geometry = "sphere"
    ) -> Array:
        """The potential of the stack, in the frame of the samples."""
        bottoms: list[Any] = [*self.tops[1:], self.base]
        layers = map(isostasy.Layer, self.tops, bottoms, self.densities)
        return isostasy.layer_potential(
            list(layers),
            self.lmax,
            tolerance=tolerance,
            mesh=mesh or self.mesh,
            geometry=geometry,
        )

    def binomial(self, terms: int, level: float) -> Array:
        """The simplest rival: a binomial series about one height, with one ducc0 transform for each power."""
        n, radius = harmonics.packed_degrees(self.lmax), EARTH.radius + level
        powers = list(
            np.diff(
                [0 * self.densities[0], *self.densities, 0 * self.densities[0]], axis=0
            )
        )
        heights = [
            (np.asarray(top) - level) / radius for top in (*self.tops, self.base)
        ]
        total, factor = (
            np.zeros(n.size, complex),
            radius * (radius / EARTH.radius) ** (n + 2) / (n + 3),
        )
        for k in range(terms):
            for power, height in zip(powers, heights, strict=True):
                power *= height
            factor = factor * (n + 3 - k) / (k + 1)
            total += factor * harmonics.project(
                sum(powers[1:], powers[0]), self.mesh, self.lmax
            )
        return harmonics.unpack(total, self.lmax) * sheet_factor(self.lmax, EARTH)

    def in_pyshtools_frame(self, potential: Array) -> Array:
        """Our meshes start in the south and half a cell east of 180° W; pyshtools' in the north, at 0°."""
        n, m = harmonics.degrees(self.lmax), np.arange(self.lmax + 1)
        turned = (potential[0] + 1j * potential[1]) * np.exp(
            -1j * m * (np.pi / self.mesh.columns - np.pi)
        )
        return np.stack([turned.real, turned.imag]) * (-1.0) ** (n + m)

    def pyshtools_inputs(self) -> list[tuple[Array, Array]]:
        """The radius of each interface, and the density below it minus that above."""
        above = [0 * self.densities[0], *self.densities]
        return [
            (EARTH.radius + top, below - over)
            for top, below, over in zip(self.tops, self.densities, above, strict=False)
        ]

    def binomial_terms(self, accuracy: float) -> int:
        """How many terms pyshtools' series needs at the top degree; found with our transforms, as its own are slow."""
        n, inputs = self.lmax, self.pyshtools_inputs()
        weights = np.cos(
            np.radians(np.linspace(90, -90, self.mesh.rows, endpoint=False))
        )
        means = [
            np.average(radius.mean(axis=1), weights=weights) for radius, _ in inputs
        ]
        relief = [
            radius / mean - 1 for (radius, _), mean in zip(inputs, means, strict=True)
        ]
        terms = [
            jump * (mean / EARTH.radius) ** (n + 3)
            for (_, jump), mean in zip(inputs, means, strict=True)
        ]
        rest: Any = sum(
            term * (1 + x) ** (n + 3) for term, x in zip(terms, relief, strict=True)
        )

        def size(field: Array) -> float:
            return float(
                np.linalg.norm(
                    harmonics.project(field, self.mesh, n)[
                        harmonics.packed_degrees(n) == n
                    ]
                )
            )

        whole = size(rest)
        for count in range(60):
            rest = rest - sum(terms)
            if size(rest) < accuracy * whole:
                break
            terms = [
                term * x * (n + 3 - count) / (count + 1)
                for term, x in zip(terms, relief, strict=True)
            ]
        return count

    def pyshtools(
        self, inputs: list[tuple[Array, Array]], terms: int
    ) -> list[tuple[Array, float]]:
        """Each interface's potential, about its own mean radius."""
        from pyshtools.gravmag import CilmPlusRhoHDH

        return [
            CilmPlusRhoHDH(radius, terms, EARTH.gm / G, jump, lmax=self.lmax)
            for radius, jump in inputs
        ]

    def assemble(self, parts: list[tuple[Array, float]]) -> Array:
        """The stack's potential from those parts, adding the lateral density down to the base."""
        from pyshtools.expand import SHExpandDH

        n, total = harmonics.degrees(self.lmax), np.zeros_like(parts[0][0])
        for (relief, mean), (_, jump) in zip(
            parts, self.pyshtools_inputs(), strict=True
        ):
            shell = (mean / EARTH.radius) ** (n + 3) - (
                1 + self.base / EARTH.radius
            ) ** (n + 3)
            factor = (
                4 * np.pi * G * EARTH.radius**3 / (EARTH.gm * (2 * n + 1) * (n + 3))
            )
            total += (
                relief * (mean / EARTH.radius) ** n
                + SHExpandDH(jump, sampling=2, lmax_calc=self.lmax) * shell * factor
            )
        return total


@cache
def _observed(lmax: int) -> tuple[Array, Array]:
    potential = (
        isostasy.read_gravity(DATA / "EGM2008_to360.gfc.xz", lmax)
        .disturbing()
        .coefficients
    )
    bedrock, _ = read_field(DATA / "ETOPO1_bedrock.nc", "relief", 900)
    height = harmonics.analyse(
        airy.equivalent_rock_height(bedrock, CRUST_DENSITY, 1030), lmax
    )
    return harmonics.band(potential, 1), harmonics.band(height, 1)


@dataclass(frozen=True)
class OneLayer:
    """EGM2008 and the rock relief over a uniform crust: the problem that ctplanet's ``pyMoho`` solves.

    The relief's mean is removed, so that both programs refer their filter to the same sphere.
    """

    lmax: int
    filter_degree: int
    contrast: float = 500.0
    mean_depth: float = 21.5e3

    def __post_init__(self) -> None:
        _observed(self.lmax)  # so that reading the files is never timed

    def ours(self, tolerance: float) -> Array:
        """Coefficients of the depth, to an RMS change of ``tolerance`` m. Includes the Bouguer correction."""
        potential, height = _observed(self.lmax)
        mesh = inversion.working_mesh(self.lmax)
        relief = isostasy.layer_potential(
            [isostasy.Layer(height, 0, CRUST_DENSITY)],
            self.lmax,
            tolerance=1e-4 * tolerance,
            mesh=mesh,
        )
        solution = isostasy.invert_moho(
            potential - relief,
            self.contrast,
            self.mean_depth,
            filter_degree=self.filter_degree,
            tolerance=tolerance,
        )
        return solution.require("the inversion")

    def fixed_point(self, tolerance: float, terms: int) -> Array:
        """The simplest rival: Wieczorek and Phillips' (1998) loop on ducc0, with one transform for each power."""
        potential, height = _observed(self.lmax)
        mesh, n = inversion.working_mesh(self.lmax), harmonics.degrees(self.lmax)
        radius, sheet = EARTH.radius - self.mean_depth, sheet_factor(self.lmax, EARTH)

        def higher_powers(relief: Array, radius: float) -> Array:
            values = harmonics.synthesise(relief, mesh)
            power, factor, total = values, np.ones_like(n), np.zeros_like(relief)
            for k in range(2, terms + 1):
                power, factor = power * values, factor * (n + 4 - k) / (k * radius)
                total += factor * harmonics.analyse(power, self.lmax, mesh)
            return total

        bouguer = potential - CRUST_DENSITY * sheet * (
            height + higher_powers(height, EARTH.radius)
        )
        linear = bouguer / (self.contrast * sheet * (radius / EARTH.radius) ** (n + 2))
        weights = inversion.continuation_filter(
            self.lmax, self.mean_depth, self.filter_degree, "amplitude", EARTH
        )
        weights[0] = 0
        relief, change = weights * linear, np.inf
        while change > tolerance:
            before, relief = relief, weights * (linear - higher_powers(relief, radius))
            change = float(np.linalg.norm(relief - before))
        relief[0, 0, 0] = -self.mean_depth
        return -relief

    def ctplanet(self, delta_max: float, terms: int = 8) -> Array:
        """The same, to a largest change of ``delta_max`` m, with that many powers of the relief."""
        import pyshtools
        from ctplanet import pyMoho

        potential, height = _observed(self.lmax)
        shape: Any = pyshtools.SHCoeffs.from_array(height)
        shape.coeffs[0, 0, 0] = EARTH.radius
        field = isostasy.GravityModel(potential).to_pyshtools()
        densities = CRUST_DENSITY, CRUST_DENSITY + self.contrast
        options = {
            "filter_type": 1,
            "half": self.filter_degree,
            "delta_max": delta_max,
            "nmax": terms,
            "quiet": True,
        }
        depth = -pyMoho(
            field, shape, self.lmax, *densities, self.mean_depth, **options
        ).coeffs
        depth[0, 0, 0] += EARTH.radius
        return depth
