"""The crust of a body that has no seismic map: the exact inversion, at the level that one known thickness sets."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from isostasy.body import Body
from isostasy.field.forward import Field, Layer, layer_potential
from isostasy.moho import inversion
from isostasy.moho.results import PlanetMoho
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Coefficients, Grid
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM

_CLOSE_M = 1.0  # how nearly the anchor must be met
_TRIALS = 20
_LEAST_SLOPE = 0.2  # of the anchored thickness against the mean one; a flatter secant would leap too far


class Anchor(NamedTuple):
    """A thickness in m: the ``mean`` or the ``least`` of the body, or the mean at its ``stations``."""

    kind: Literal["mean", "least", "stations"]
    thickness: float


@dataclass(frozen=True, eq=False)
class Problem:
    """``bouguer`` is the potential without that of the relief. ``stations`` are (lon, lat) by name."""

    body: Body
    bouguer: Coefficients
    surface: Grid
    crust_density: Field
    mantle_density: float
    stations: Mapping[str, tuple[float, float]]
    filter_degree: float | None = None
    filter_kind: str = "amplitude"
    tolerance: float = 0.1
    max_iterations: int = 200

    @cached_property
    def _top(self) -> Coefficients:
        """The surface, cut to the degree of the Moho."""
        return harmonics.analyse(self.surface, harmonics.max_degree(self.bouguer))

    def invert(self, mean_thickness: float) -> Solution:
        """The depth of the Moho below the body's sphere."""
        depth, potential = mean_thickness - self._top[0, 0, 0], self.bouguer
        if np.ndim(self.crust_density):
            slab = Layer(0, -depth, self.crust_density)
            potential = potential - layer_potential(
                [slab], harmonics.max_degree(potential), body=self.body
            )
        return inversion.invert_moho(
            potential,
            self.mantle_density - self.crust_density,
            depth,
            filter_degree=self.filter_degree,
            filter_kind=self.filter_kind,
            tolerance=self.tolerance,
            max_iterations=self.max_iterations,
            body=self.body,
        )

    def thicknesses(self, depth: Coefficients) -> dict[str, float]:
        """In m: the ``mean``, ``least`` and ``greatest``, the mean at the ``stations``, and that at each."""
        crust = self._top + depth
        fine = harmonics.synthesise(crust, max(4 * harmonics.max_degree(crust), 360))
        found = {
            "mean": float(crust[0, 0, 0]),
            "least": float(fine.min()),
            "greatest": float(fine.max()),
        }
        if self.stations:
            each = harmonics.evaluate(
                crust, *np.array(list(self.stations.values())).T
            ).tolist()
            found |= {"stations": float(np.mean(each))} | {
                f"at {name}": value
                for name, value in zip(self.stations, each, strict=True)
            }
        return found

    def solve(self, anchor: Anchor, start: float) -> Solution:
        """By secant steps on the mean thickness from ``start``. If none meets the anchor, it has ``diverged``."""
        mean = anchor.thickness if anchor.kind == "mean" else start
        deepest = min(inversion.DEEPEST, self.body.radius) / 2
        slope, previous = 1.0, None
        for _ in range(_TRIALS):
            solution = self.invert(mean)
            if solution.status != "converged":
                return solution
            miss = (
                self.thicknesses(solution.coefficients)[anchor.kind] - anchor.thickness
            )
            if abs(miss) < max(_CLOSE_M, 10 * self.tolerance):
                return solution
            if previous:
                previous_mean, previous_miss = previous
                slope = max(
                    (miss - previous_miss) / (mean - previous_mean), _LEAST_SLOPE
                )
            previous = mean, miss
            mean -= miss / slope
            mean_depth = mean - self._top[0, 0, 0]
            if not KM < mean_depth < deepest:
                break
        return replace(solution, status="diverged")

    def result(self, depth: Coefficients, rows: int) -> PlanetMoho:
        """A solution as it is stored."""
        return PlanetMoho(
            moho_depth=harmonics.synthesise(depth, rows) / KM,
            crustal_thickness=harmonics.synthesise(self._top + depth, rows) / KM,
            thickness_km={
                name: value / KM for name, value in self.thicknesses(depth).items()
            },
        )
