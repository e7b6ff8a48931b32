"""The tables that test the claims of Sjöberg (2009).

The paper uses no data, so most tests are a *closed loop*: take a Moho, compute its
gravity with the exact forward model, solve for the Moho from that gravity, and compare
the two. Any difference is the error of the solver. Equation numbers are the paper's,
but the test cases are ours. R is the Earth's mean radius, Δρ the density contrast at
the Moho, and T₀ its normal depth: that of a level Moho that encloses the same volume.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from isostasy.body import EARTH, G
from isostasy.field import gravity
from isostasy.field.forward import Layer, layer_potential
from isostasy.field.gravity import GravityModel
from isostasy.files.store import Table, Tables
from isostasy.moho import kernels, planar, vmm
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid, Mesh
from isostasy.numerics.iteration import Solution
from isostasy.numerics.units import KM, MGAL
from isostasy.papers import layout

DEGREES = (30, 90, 180)
"""The degrees to which the Moho is cut for the closed loop. The paper names none."""

CONTRAST = 600.0
"""The paper's Δρ, in kg/m³. It cancels in a closed loop, unless noise is added."""

# The true Moho is analysed on a grid of 0.25°, and the largest error is sought on one
# of 0.5°. These are their numbers of rows. Both are finer than degree 180 needs.
_SYNTHETIC_ROWS = 720
_ERROR_ROWS = 360

# The relative error allowed in the forward model. Its effect on the Moho is far below
# the errors of the solvers.
_CLOSED_LOOP_TOLERANCE = 1e-9

# The closed loop also tests the solvers of Moritz (1990). They integrate over the
# radius as if the Earth were flat, and so err most at low degrees. We therefore also
# give each solver's error above this degree.
_FLAT_EARTH_DEGREE = 10

# Each step of eq. 29 adds c times its residual to the Moho. That multiplies the error
# at degree 0 by about 1 − 4πc, so the iteration diverges for c above 1/(2π) = 0.159. We
# try values on both sides of this limit, and the paper's 0.35. One value is negative,
# because the paper leaves even the sign of c open.
_RELAXATIONS = (-0.1, 0.02, 0.05, 0.1, 0.14, 0.155, 0.17, 0.25, 0.35)

# The heights of the gravity data, in km, run from sea level to a satellite's orbit.
_HEIGHTS_KM = (0, 10, 100, 250)

# The paper's integral kernels are compared with their Legendre series for a Moho at
# this depth, in m, at these spherical distances. All series have the same number of
# terms, which is set by the shortest distance.
_KERNEL_DEPTH = 30 * KM
_KERNEL_DISTANCES_DEGREES = (0.5, 1, 2, 5, 10, 30, 90, 170)
_KERNEL_TERMS = 8000

# The solver for a flat Earth is tested on *roots*: Gaussian hollows in a level Moho on
# the sphere. A root's *width* is the standard deviation of its Gaussian. The wider it
# is, the more the Earth's curvature matters.
_LEVEL_MOHO_DEPTH = 30 * KM
_ROOT_AMPLITUDE = 20 * KM
_ROOT_WIDTHS_KM = (200, 400, 800, 1600)

# A root's gravity is computed to a degree that resolves the narrowest. The forward
# model's tolerance is looser here, since the errors are hundreds of metres.
_ROOT_LMAX = 120
_ROOT_TOLERANCE = 1e-7

# The planar grid scales with the root. Its 96 cells a side span 19 widths, so that the
# root dies out well within it. The Moho is solved down to a wavelength of a few cells.
_PLANAR_CELLS = 96
_CELLS_PER_WIDTH = 5
_SHORTEST_WAVELENGTH_CELLS = 3


class SyntheticMoho(NamedTuple):
    """The true Moho of a closed loop, and its exact field.

    Attributes
    ----------
    depth
        The coefficients of the depth, in m.
    normal_depth
        T₀, in m.
    potential
        The dimensionless potential of the mass between the Moho and the depth T₀, for
        the contrast `CONTRAST`.
    """

    depth: Coefficients
    normal_depth: float
    potential: Coefficients

    @property
    def disturbance(self) -> Coefficients:
        """The coefficients of the gravity disturbance at sea level, in m/s²."""
        return gravity.disturbance(self.potential, EARTH)


def synthetic_moho(moho: Grid, lmax: int) -> SyntheticMoho:
    """Cut a global grid of Moho depths, in m, to a degree, and compute its field."""
    depth = harmonics.analyse(grids.to_rows(moho, _SYNTHETIC_ROWS), lmax)
    normal_depth = vmm.normal_depth(harmonics.synthesise(depth, _SYNTHETIC_ROWS), EARTH)

    # A layer is bounded by heights, so the depths are negated. Where the Moho is above
    # T₀, mantle replaces crust and adds Δρ. Where it is below, the top lies under the
    # bottom, and the mass counts as negative.
    relief = Layer(top=-depth, bottom=-normal_depth, density=CONTRAST)
    potential = layer_potential([relief], lmax, tolerance=_CLOSED_LOOP_TOLERANCE)
    return SyntheticMoho(depth, normal_depth, potential)


def run(moho: Grid) -> tuple[pd.DataFrame, Tables]:
    """Return the closed loop's table, and the other tables by name.

    ``moho`` is a global grid of depths in m. It is cut to each of `DEGREES`, to give
    the true Mohos. `closed_loop_table` uses all three, `relaxation_table` only that of
    the lowest degree, and `altitude_table` only that of the middle degree.
    """
    truths = {lmax: synthetic_moho(moho, lmax) for lmax in DEGREES}
    closed_loop = closed_loop_table(truths)

    low_degree, middle_degree, _ = DEGREES
    relaxations = relaxation_table(truths[low_degree])
    tables = {
        "sjoberg_text": text_table(closed_loop, relaxations.frame),
        "sjoberg_relaxation": relaxations,
        "sjoberg_altitude": altitude_table(truths[middle_degree]),
        "sjoberg_kernels": kernels_table(),
        "sjoberg_planar": planar_table(),
    }
    return closed_loop, tables


def closed_loop_table(truths: dict[int, SyntheticMoho]) -> pd.DataFrame:
    """Tabulate the errors, in m, of every solver on each of the true Mohos.

    ``truths`` is keyed by the degree lmax to which they are cut. The errors of a solver
    that does not converge are NaN.
    """
    rows = []
    for lmax, truth in truths.items():
        for method in vmm.SOLVERS:
            solution = vmm.solve_vmm(
                truth.disturbance, CONTRAST, truth.normal_depth, method
            )

            # The degree variances, which start at degree 0, add up to the mean square.
            error = _depth_error(solution, truth)
            error_variances = harmonics.power(error)
            high_degree_variances = error_variances[_FLAT_EARTH_DEGREE + 1 :]
            error_grid = harmonics.synthesise(error, _ERROR_ROWS)
            rows.append(
                {
                    "method": method,
                    "lmax": lmax,
                    "rms_m": np.sqrt(error_variances.sum()),
                    "max_m": np.abs(error_grid).max(),
                    "iterations": solution.iterations,
                    "converged": solution.converged,
                    "status": solution.status,
                    "rms_above_degree_10_m": np.sqrt(high_degree_variances.sum()),
                }
            )
    return pd.DataFrame(rows)


def text_table(closed_loop: pd.DataFrame, relaxations: pd.DataFrame) -> Table:
    """Tabulate our values of the numbers in the paper's text.

    - The paper finds c = 0.35 suitable in eq. 29. We give the largest c that converges
      among those tried in ``relaxations``, the frame of `relaxation_table`.
    - It prints Υ = 4πGRΔρ as 2011 Gal (below eq. 47). Its own R and Δρ give 321 Gal.
    - It estimates the error of the second-order formula at about 25 m, and the
      nonlinear part of the Moho at about 2 km. We take both from ``closed_loop``, the
      frame of `closed_loop_table`. That frame has the RMS and the largest error, in m,
      for each solver (``method``) and each degree of the true Moho (``lmax``).
    """
    converged = relaxations[relaxations["status"] == "converged"]
    gal = 1e3 * MGAL
    values = {
        "largest constant c that converges": converged["c"].max(),
        "Upsilon (Gal)": 4 * np.pi * G * EARTH.radius * CONTRAST / gal,
    }

    errors = closed_loop.set_index(["method", "lmax"])
    for lmax in DEGREES:
        error = errors.loc[("second_order", lmax)]
        label = f"second-order error at degree {lmax}"
        values[f"{label}, RMS (m)"] = error["rms_m"]
        values[f"{label}, largest (m)"] = error["max_m"]

    # The nonlinear part is what the first-order solution misses.
    for lmax in DEGREES:
        error = errors.loc[("first_order", lmax)]
        label = f"nonlinear part at degree {lmax}"
        values[f"{label}, RMS (km)"] = error["rms_m"] / KM
        values[f"{label}, largest (km)"] = error["max_m"] / KM

    return layout.table_of_values("Sjöberg, figures in the text", values)


def relaxation_table(truth: SyntheticMoho) -> Table:
    """Tabulate how successive approximation (eq. 29) fares with each constant c.

    c is the *relaxation*: the factor of the residual that each step adds to the Moho.
    """
    rows = {}
    for relaxation in _RELAXATIONS:
        solution = vmm.solve_vmm(
            truth.disturbance,
            CONTRAST,
            truth.normal_depth,
            method="successive",
            relaxation=relaxation,
        )
        rows[relaxation] = {
            "status": solution.status,
            "iterations": solution.iterations,
            "rms error (m)": _rms_error(solution, truth),
        }

    lmax = harmonics.max_degree(truth.depth)
    title = f"Successive approximation (eq. 29) at degree {lmax}, by its constant"
    return layout.table_from_rows(title, "c", rows)


def altitude_table(truth: SyntheticMoho) -> Table:
    """Tabulate the error of the Moho from gravity above the sphere (eq. 55).

    `vmm.solve_vmm` first continues the data down to sea level. We then use our solver
    ``"exact"``, which iterates on the full forward model.

    Data without errors lose no accuracy in the continuation, so the first column of
    errors hardly depends on the height. For the second column, white noise of 1 mGal
    RMS is added to the data, the same at each height. That column shows how the
    continuation amplifies noise.
    """
    noise = _white_noise(truth.depth.shape, rms=MGAL)

    def rms_error_from(disturbance: Coefficients, radius: float) -> float:
        """Return the RMS error, in m, of the Moho from gravity at a radius in m."""
        solution = vmm.solve_vmm(
            disturbance, CONTRAST, truth.normal_depth, method="exact", radius=radius
        )
        return _rms_error(solution, truth)

    rows = {}
    for height_km in _HEIGHTS_KM:
        radius = EARTH.radius + height_km * KM
        disturbance = GravityModel(truth.potential).spectrum("disturbance", radius)
        rows[height_km] = {
            "rms error (m)": rms_error_from(disturbance, radius),
            "with 1 mGal of noise": rms_error_from(disturbance + noise, radius),
        }

    lmax = harmonics.max_degree(truth.depth)
    title = f"The exact solver on data above the sphere (eq. 55), degree {lmax}"
    return layout.table_from_rows(title, "height (km)", rows)


def kernels_table() -> Table:
    """Tabulate the closed forms of K, H and B, and how far their series differ.

    All three are dimensionless functions of the spherical distance. The closed forms
    are those of the paper without their misprints:

        kernel                                   closed form   Legendre series
        K, of the attraction of the crust        eq. 18        eq. 16
        H, Hotine's                              eq. 33b       eq. 30c
        B, of the modified integral equation     eq. 34        eq. 30e

    The last column is K on a flat Earth.
    """
    distance_degrees = np.array(_KERNEL_DISTANCES_DEGREES)
    angle = np.radians(distance_degrees)

    # The radius of the Moho is in units of R. It is the paper's s.
    moho_radius = 1 - _KERNEL_DEPTH / EARTH.radius
    closed_forms = {
        "K": kernels.attraction_kernel(angle, moho_radius),
        "H": kernels.hotine_kernel(angle),
        "B": kernels.modified_kernel(angle, moho_radius),
    }

    # A spectrum holds the factor of each Legendre polynomial in the series.
    spectra = {
        "K": kernels.attraction_spectrum(_KERNEL_TERMS, moho_radius),
        "H": kernels.hotine_spectrum(_KERNEL_TERMS),
        "B": kernels.modified_spectrum(_KERNEL_TERMS, moho_radius),
    }

    columns = {"distance (°)": distance_degrees}
    for symbol, closed_form in closed_forms.items():
        series = kernels.legendre_sum(spectra[symbol], angle)
        columns[symbol] = closed_form
        columns[f"{symbol}, series minus closed"] = series - closed_form

    # Eq. 60 gives the limit of K/R, in 1/m, at a horizontal distance in m.
    planar_limit = kernels.planar_kernel(EARTH.radius * angle, _KERNEL_DEPTH)
    columns["K, planar"] = EARTH.radius * planar_limit

    title = "The kernels for T = 30 km, in closed form and as series"
    return Table(title, pd.DataFrame(columns))


def planar_table() -> Table:
    """Tabulate the error of taking the Earth as flat (eqs. 60-63), by width of root."""
    rows = {
        width_km: {"error under the centre (m)": _planar_error(width_km * KM)}
        for width_km in _ROOT_WIDTHS_KM
    }
    title = "The planar solver (eqs. 60-63) on a spherical root 20 km deep"
    return layout.table_from_rows(title, "root width σ (km)", rows)


def _planar_error(width: float) -> float:
    """Return the planar solver's error under the centre of a root on the sphere.

    The root lies under the north pole. The error is the solved minus the true depth,
    and both it and the width are in m.
    """
    # Lay a square grid around the pole, and find each cell's distance from it. For the
    # widest root the corners lie beyond the south pole, and are taken to be there.
    spacing = width / _CELLS_PER_WIDTH
    centre = _PLANAR_CELLS // 2
    offsets = (np.arange(_PLANAR_CELLS) - centre) * spacing
    x, y = np.meshgrid(offsets, offsets)
    distance = np.minimum(np.hypot(x, y), np.pi * EARTH.radius)

    # Give each cell the gravity that the sphere has at that distance from the pole. The
    # root is symmetric about the pole, so any longitude will do.
    lat = 90 - np.degrees(distance / EARTH.radius)
    disturbance = harmonics.evaluate(_polar_root_disturbance(width), lon=0, lat=lat)

    # Gravity does not fix the mean depth, so the solver is given the true one.
    true_depth = _root_depth(distance, width)
    solution = planar.invert(
        disturbance,
        spacing=spacing,
        density_contrast=CONTRAST,
        mean_depth=true_depth.mean(),
        shortest_wavelength=_SHORTEST_WAVELENGTH_CELLS * spacing,
    )

    # This raises an error if the solver has not converged. The planar solver's result
    # is a grid of depths, where other solvers have coefficients.
    solved_depth = solution.require("the planar solver")
    error = solved_depth - true_depth
    return error[centre, centre]


def _polar_root_disturbance(width: float) -> Coefficients:
    """Return the gravity disturbance, in m/s², of a root under the north pole.

    ``width`` is in m. The coefficients are those at sea level.
    """
    # The depth is given by its values on a mesh, and has almost no power above
    # `_ROOT_LMAX`. The forward model analyses its square, its cube and so on. The cube
    # reaches three times that degree, and this mesh keeps it from aliasing.
    mesh = Mesh.alias_free(bandwidth=3 * _ROOT_LMAX, lmax=_ROOT_LMAX)

    # The distance from the pole is the same in all the columns of a row.
    distance_of_rows = np.radians(90 - mesh.latitudes) * EARTH.radius
    distance = np.tile(distance_of_rows[:, None], mesh.columns)

    # A layer is bounded by heights, so the depths are negated. This one's top lies
    # under its bottom, which makes its mass negative: crust replaces mantle.
    depth = _root_depth(distance, width)
    root = Layer(top=-depth, bottom=-_LEVEL_MOHO_DEPTH, density=CONTRAST)
    potential = layer_potential(
        [root], _ROOT_LMAX, tolerance=_ROOT_TOLERANCE, mesh=mesh
    )
    return gravity.disturbance(potential, EARTH)


def _root_depth(distance: Array, width: float) -> Array:
    """Return the Moho depth at a distance from the centre of a Gaussian root.

    ``width`` is the Gaussian's standard deviation. All lengths are in m.
    """
    gaussian = np.exp(-((distance / width) ** 2) / 2)
    return _LEVEL_MOHO_DEPTH + _ROOT_AMPLITUDE * gaussian


def _white_noise(shape: tuple[int, ...], rms: float) -> Coefficients:
    """Return the coefficients of white noise with that RMS, the same at each call.

    ``shape`` is (2, lmax + 1, lmax + 1), for cosine or sine, degree and order.
    """
    noise = np.random.default_rng(0).standard_normal(shape)

    # Zero the entries that are not coefficients: the orders above their degree, and
    # the sines of order 0.
    noise = np.tril(noise)
    noise[1, :, 0] = 0

    mean_square = harmonics.power(noise).sum()
    return noise * (rms / np.sqrt(mean_square))


def _depth_error(solution: Solution, truth: SyntheticMoho) -> Coefficients:
    """Return the coefficients of the solved minus the true depth, in m.

    They are all NaN if the solver did not converge.
    """
    if not solution.converged:
        return np.full_like(truth.depth, np.nan)
    return solution.coefficients - truth.depth


def _rms_error(solution: Solution, truth: SyntheticMoho) -> float:
    """Return the RMS error of a solution, in m; NaN if it did not converge."""
    # The degree variances of a field add up to its mean square.
    error_variances = harmonics.power(_depth_error(solution, truth))
    return float(np.sqrt(error_variances.sum()))
