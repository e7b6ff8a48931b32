"""The forward model and the inversion on synthetic input up to degree 1800, into results/scaling.csv."""

import numpy as np

import isostasy
from benchmarks.problems import red_field
from benchmarks.speed import Row, peak_mb, publish, run_apart, timed
from isostasy.body import EARTH
from isostasy.field import series
from isostasy.field.forward import sheet_factor
from isostasy.moho import inversion
from isostasy.numerics import harmonics

_DEPTH, _CONTRAST, _TOLERANCE = 20e3, 500.0, 1e-8


def scale(lmax: int) -> list[Row]:
    """A random Moho is modelled, checked by direct evaluation at five degrees, and recovered."""
    truth = red_field(lmax, 1.5e3, seed=1)
    truth[0, 0, 0] = _DEPTH
    mesh = inversion.working_mesh(lmax)
    height = -harmonics.synthesise(truth, mesh)
    layer = isostasy.Layer(height, -_DEPTH, _CONTRAST)
    forward_s, potential = timed(
        lambda: isostasy.layer_potential([layer], lmax, tolerance=_TOLERANCE, mesh=mesh)
    )
    transform_s, _ = timed(lambda: harmonics.project(height, mesh, lmax))
    errors = []
    for n in np.linspace(2, lmax, 5).astype(int):
        # No series: the radial integral in closed form, transformed for this one degree.
        column = (
            _CONTRAST
            * EARTH.radius
            / (n + 3)
            * (
                (1 + height / EARTH.radius) ** (n + 3)
                - (1 - _DEPTH / EARTH.radius) ** (n + 3)
            )
        )
        direct = (harmonics.analyse(column, n, mesh) * sheet_factor(n, EARTH))[:, n]
        errors.append(
            np.linalg.norm(potential[:, n, : n + 1] - direct) / np.linalg.norm(direct)
        )
    inversion_s, solution = timed(
        lambda: isostasy.invert_moho(potential, _CONTRAST, _DEPTH, tolerance=0.05)
    )
    row = {
        "lmax": lmax,
        "terms": series.expand(
            height.min(), height.max(), lmax, _TOLERANCE, EARTH.radius
        ).term_count,
        "transform_s": transform_s,
        "forward_s": forward_s,
        "forward_error": max(errors),
        "inversion_s": inversion_s,
        "iterations": solution.iterations,
        "status": solution.status,
        "inversion_rms_m": np.linalg.norm(solution.coefficients - truth),
    }
    return [row | {"peak_mb": peak_mb()}]


if __name__ == "__main__":
    publish(run_apart([(scale, lmax) for lmax in (225, 450, 900, 1800)]), "scaling.csv")
