"""Sjöberg (2009): every solver on a known Moho, the constant c, the kernels and the planar limit."""

import numpy as np
import pandas as pd

from isostasy.body import EARTH, G
from isostasy.field import gravity
from isostasy.field.forward import Layer, layer_potential
from isostasy.field.gravity import GravityModel
from isostasy.files.store import Table, Tables
from isostasy.moho import kernels, planar, vmm
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid
from isostasy.numerics.units import KM, MGAL
from isostasy.papers import layout

DEGREES = (30, 90, 180)

CONTRAST = 600.0  # the paper's; a closed loop does not depend on it
_PLANAR_DEGREE = (
    10  # Moritz's planar approximation fails below this, and is also scored above it
)


def known_moho(moho: Grid, lmax: int) -> tuple[Coefficients, float, Coefficients]:
    """A Moho grid (m) cut to a degree: its coefficients, its T₀, and the potential of its relief."""
    truth = harmonics.analyse(grids.to_rows(moho, 720), lmax)
    normal = vmm.normal_depth(harmonics.synthesise(truth, 720), EARTH)
    return (
        truth,
        normal,
        layer_potential([Layer(-truth, -normal, CONTRAST)], lmax, tolerance=1e-9),
    )


def run(moho: Grid) -> tuple[pd.DataFrame, Tables]:
    """The closed loop on a global grid of Moho depths in m, and the other tables."""
    known = {lmax: known_moho(moho, lmax) for lmax in DEGREES}
    rows = []
    for lmax, (truth, normal, potential) in known.items():
        for method in vmm.SOLVERS:
            solution = vmm.solve_vmm(
                gravity.disturbance(potential, EARTH), CONTRAST, normal, method
            )
            error = (
                solution.coefficients - truth if solution.converged else np.nan * truth
            )
            rows.append(
                {
                    "method": method,
                    "lmax": lmax,
                    "rms_m": np.sqrt(harmonics.power(error).sum()),
                    "max_m": np.abs(harmonics.synthesise(error, 360)).max(),
                    "iterations": solution.iterations,
                    "converged": solution.converged,
                    "status": solution.status,
                    "rms_above_degree_10_m": np.sqrt(
                        harmonics.power(error)[_PLANAR_DEGREE + 1 :].sum()
                    ),
                }
            )
    closed_loop = pd.DataFrame(rows)
    errors = closed_loop.set_index(["method", "lmax"])
    relaxations = _relaxations(*known[DEGREES[0]])
    in_text = {
        "largest constant c that converges": max(
            c for c, row in relaxations.items() if row["status"] == "converged"
        ),
        "Upsilon (Gal)": 4 * np.pi * G * EARTH.radius * CONTRAST / (1e3 * MGAL),
    }
    for name, method, unit, size in (
        ("second-order error", "second_order", "m", 1),
        ("nonlinear part", "first_order", "km", KM),
    ):
        for n in DEGREES:
            for statistic, column in (("RMS", "rms_m"), ("largest", "max_m")):
                in_text[f"{name} at degree {n}, {statistic} ({unit})"] = (
                    errors.loc[(method, n), column] / size
                )
    return closed_loop, {
        "sjoberg_text": layout.values("Sjöberg, figures in the text", in_text),
        "sjoberg_relaxation": layout.by_row(
            f"Successive approximation (eq. 29) at degree {DEGREES[0]}, by its constant",
            "c",
            relaxations,
        ),
        "sjoberg_altitude": _altitudes(*known[DEGREES[1]]),
        "sjoberg_kernels": _kernels(),
        "sjoberg_planar": _planar(),
    }


def _error(solution: vmm.Solution, truth: Coefficients) -> float:
    return (
        float(np.sqrt(harmonics.power(solution.coefficients - truth).sum()))
        if solution.converged
        else np.nan
    )


def _relaxations(
    truth: Coefficients, normal: float, potential: Coefficients
) -> dict[float, dict[str, object]]:
    rows: dict[float, dict[str, object]] = {}
    for c in (-0.1, 0.02, 0.05, 0.1, 0.14, 0.155, 0.17, 0.25, 0.35):
        solution = vmm.solve_vmm(
            gravity.disturbance(potential, EARTH),
            CONTRAST,
            normal,
            "successive",
            relaxation=c,
        )
        rows[c] = {
            "status": solution.status,
            "iterations": solution.iterations,
            "rms error (m)": _error(solution, truth),
        }
    return rows


def _altitudes(truth: Coefficients, normal: float, potential: Coefficients) -> Table:
    """Eq. 55, and what it costs: the same white noise, 1 mGal RMS, is added at each height."""
    noise = np.tril(np.random.default_rng(0).standard_normal(truth.shape))
    noise[1, :, 0] = 0
    noise *= MGAL / np.sqrt(harmonics.power(noise).sum())
    rows = {}
    for height in (0, 10, 100, 250):
        radius = EARTH.radius + height * KM
        field = GravityModel(potential).spectrum("disturbance", radius)
        rows[height] = {
            name: _error(
                vmm.solve_vmm(values, CONTRAST, normal, "exact", radius=radius), truth
            )
            for name, values in (
                ("rms error (m)", field),
                ("with 1 mGal of noise", field + noise),
            )
        }
    return layout.by_row(
        f"The exact solver on data above the sphere (eq. 55), degree {DEGREES[1]}",
        "height (km)",
        rows,
    )


def _kernels() -> Table:
    degrees, s, terms = (
        np.array([0.5, 1, 2, 5, 10, 30, 90, 170]),
        1 - 30 * KM / EARTH.radius,
        8000,
    )
    psi = np.radians(degrees)
    pairs = {
        "K": (kernels.attraction_kernel(psi, s), kernels.attraction_spectrum(terms, s)),
        "H": (kernels.hotine_kernel(psi), kernels.hotine_spectrum(terms)),
        "B": (kernels.modified_kernel(psi, s), kernels.modified_spectrum(terms, s)),
    }
    columns = {"distance (°)": degrees}
    for name, (closed, spectrum) in pairs.items():
        columns |= {
            name: closed,
            f"{name}, series minus closed": kernels.legendre_sum(spectrum, psi)
            - closed,
        }
    columns["K, planar"] = EARTH.radius * kernels.planar_kernel(
        EARTH.radius * psi, 30 * KM
    )
    return Table(
        "The kernels for T = 30 km, in closed form and as series", pd.DataFrame(columns)
    )


def _planar() -> Table:
    """Gaussian roots under the north pole: spherical gravity, inverted as if the Earth were flat."""
    rows, size, lmax = {}, 96, 120
    for width in (200, 400, 800, 1600):
        spacing = width * KM / 5
        axis = (np.arange(size) - size // 2) * spacing
        distance = np.minimum(np.hypot(axis, axis[:, None]), np.pi * EARTH.radius)

        def root(distance: Array, width: float = width) -> Array:
            return 30 * KM + 20 * KM * np.exp(-((distance / (width * KM)) ** 2) / 2)

        mesh = harmonics.Mesh.alias_free(3 * lmax, lmax)
        moho = root(
            np.radians(90 - mesh.latitudes)[:, None] * EARTH.radius
            + np.zeros(mesh.columns)
        )
        field = gravity.disturbance(
            layer_potential(
                [Layer(-moho, -30 * KM, CONTRAST)], lmax, tolerance=1e-7, mesh=mesh
            ),
            EARTH,
        )
        observed = harmonics.evaluate(
            field, 0, 90 - np.degrees(distance / EARTH.radius)
        )
        found = planar.invert(
            observed, spacing, CONTRAST, root(distance).mean(), 3 * spacing
        ).require("the planar solver")
        rows[width] = {
            "error under the centre (m)": (found - root(distance))[size // 2, size // 2]
        }
    return layout.by_row(
        "The planar solver (eqs. 60-63) on a spherical root 20 km deep",
        "root width σ (km)",
        rows,
    )
