"""The inverse Pratt problem (Moritz 1990, section 8.3.1), on real and synthetic data.

Under a height h, the density at each depth is taken to fall short by h·K (eq. 8-150).
K is the *density kernel*, in kg/m³ per m of height. The data are the *response* Fₙ, in
1/s²: at each degree n, (2n + 1)/4π times the attraction of the compensation per height
(eq. 8-138). With β = r/R, the distance from the centre in Earth radii, the response
gives the *moments* of K from M₂ on (eqs. 8-157 and 8-158):

    Mₙ = ∫₀¹ K βⁿ dβ,    Fₙ = GR (n + 1) Mₙ₊₂

Moritz builds K from its moments, as a series of shifted Legendre polynomials that ends
at some *order*. `legendre_table` shows how that series magnifies errors. So we also fit
a *regularised* kernel to the response, which the book does not do. A prior makes this
kernel smooth, and makes it fade with depth.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from isostasy.body import EARTH
from isostasy.compensation import pratt
from isostasy.files.store import Table, Tables
from isostasy.numerics.harmonics import Array, Coefficients
from isostasy.numerics.units import KM
from isostasy.papers import layout

LOWEST_CRUSTAL_DEGREE = 15
"""We ascribe lower degrees to the mantle. Moritz says 15 or 20 (section 8.3.3)."""

# The regularised kernel is constant in layers of 5 km, down to 300 km. These are the
# depths of their boundaries and of their centres, in m.
_LAYER_EDGES = np.linspace(0, 300 * KM, 61)
_LAYER_DEPTHS = (_LAYER_EDGES[1:] + _LAYER_EDGES[:-1]) / 2

# The regularised solution is tested on a known, *synthetic* kernel: a Gaussian with
# this centre and standard deviation, in m, about as deep as a continental Moho.
_SYNTHETIC_DEPTH = 40 * KM
_SYNTHETIC_WIDTH = 20 * KM

# These standard deviations of noise simulate nearly perfect data. The first is a share
# of each Fₙ in `recover_kernel`, and the second of each moment in `legendre_table`. The
# labels in those two functions repeat the values.
_RESPONSE_NOISE = 1e-4
_MOMENT_NOISE = 1e-6

# We cut Moritz's series at these orders: for the real data, and for the *test* kernel
# K = β⁶, whose moments are known exactly.
_REAL_DATA_ORDERS = (4, 8)
_TEST_ORDERS = (2, 4, 6, 8, 10, 15, 20, 25, 30)

# The test kernel is compared at this many depths, from sea level to the centre.
_TEST_DEPTH_COUNT = 201


class KernelFit(NamedTuple):
    """The regularised kernel, and the observed response to which it is fitted.

    Attributes
    ----------
    degrees
        The degrees that are fitted.
    response, standard_error
        The observed Fₙ at those degrees and its standard error, in 1/s².
    kernel
        K in each layer, in kg/m³ per m of height.
    fitted_response
        The Fₙ of that kernel, in 1/s².
    """

    degrees: Array
    response: Array
    standard_error: Array
    kernel: Array
    fitted_response: Array


def tables(attraction: Coefficients, height: Coefficients, density: float) -> Tables:
    """Return the tables of the inverse Pratt problem, by name.

    ``attraction`` is that of the compensating masses, in m/s². It counts a deficit as
    positive, and so is minus the Bouguer field (eq. 8-114). ``height`` is the
    equivalent rock height, in m: the relief with the sea compressed to rock.
    ``density`` is that of the crust, in kg/m³.
    """
    # Fit a kernel to the real data, whose response is given by degree, from 0.
    response, standard_error = pratt.isostatic_response(attraction, height)
    fit = fit_kernel(response, standard_error)

    # Test the same solution on a known kernel, at the same degrees.
    true_kernel = synthetic_kernel(_LAYER_DEPTHS, density)
    recovered_kernels = recover_kernel(true_kernel, fit.degrees, fit.standard_error)

    return {
        "moritz_pratt": summary_table(fit, true_kernel, recovered_kernels, density),
        "moritz_legendre": legendre_table(),
        "moritz_kernel": kernel_table(fit, true_kernel, recovered_kernels, response),
        "moritz_response": response_table(fit),
    }


def fit_kernel(response: Array, standard_error: Array) -> KernelFit:
    """Fit the regularised kernel to Fₙ and its standard error, given from degree 0.

    The degrees below `LOWEST_CRUSTAL_DEGREE` are left out, but never more than half of
    all the degrees given, so that a short response keeps some to fit.
    """
    lowest_degree = min(LOWEST_CRUSTAL_DEGREE, response.size // 2)
    degrees = np.arange(lowest_degree, response.size)
    response = response[degrees]
    standard_error = standard_error[degrees]

    kernel = _regularised_kernel(degrees, response, standard_error)

    # This matrix holds the Fₙ of K = 1 in one layer, with the shape (degrees, layers).
    layer_responses = pratt.response_matrix(degrees, _LAYER_EDGES, EARTH)
    return KernelFit(
        degrees=degrees,
        response=response,
        standard_error=standard_error,
        kernel=kernel,
        fitted_response=layer_responses @ kernel,
    )


def synthetic_kernel(depths: Array, density: float) -> Array:
    """Return a Gaussian kernel at depths in m, in kg/m³ per m of height.

    A kernel compensates the relief fully if its integral over depth is the ``density``
    of the crust, in kg/m³. The whole Gaussian is scaled to that, although 2% of it lies
    above sea level.
    """
    gaussian = np.exp(-(((depths - _SYNTHETIC_DEPTH) / _SYNTHETIC_WIDTH) ** 2) / 2)
    gaussian_integral = _SYNTHETIC_WIDTH * np.sqrt(2 * np.pi)
    return density * gaussian / gaussian_integral


def recover_kernel(
    true_kernel: Array, degrees: Array, real_standard_error: Array
) -> dict[str, Array]:
    """Solve for a kernel from its own response, at two levels of noise.

    One level is 0.01% of that response. The other is the standard error of the real
    response at ``degrees``, in 1/s². The same random numbers serve for both levels, so
    the two tests differ only in the size of the noise. The result maps the label of a
    level to the recovered kernel, which holds K in each layer as ``true_kernel`` does.
    """
    # This matrix holds the Fₙ of K = 1 in one layer, with the shape (degrees, layers).
    layer_responses = pratt.response_matrix(degrees, _LAYER_EDGES, EARTH)
    true_response = layer_responses @ true_kernel

    # But for rounding, this is the share `_RESPONSE_NOISE` of the true response.
    small_standard_error = (_RESPONSE_NOISE * layer_responses) @ true_kernel
    standard_errors = {
        "0.01% noise": small_standard_error,
        "the real data's noise": real_standard_error,
    }
    unit_noise = np.random.default_rng(0).standard_normal(degrees.size)

    kernels = {}
    for label, standard_error in standard_errors.items():
        noisy_response = true_response + standard_error * unit_noise
        kernels[label] = _regularised_kernel(degrees, noisy_response, standard_error)
    return kernels


def summary_table(
    fit: KernelFit,
    true_kernel: Array,
    recovered_kernels: dict[str, Array],
    density: float,
) -> Table:
    """Tabulate what the regularised kernel implies, and how far it can be trusted.

    The last rows compare ``true_kernel``, the synthetic one, with what `recover_kernel`
    made of it at each level of noise. ``density`` is that of the crust, ρ, in kg/m³.
    """
    # Integrate K over the depth z, from sea level to the base of each layer. Per area,
    # the relief has the mass ρh, and the deficit under it is h ∫K dz. So the share of
    # the relief that is compensated is ∫K dz / ρ. This takes the column as a prism,
    # and neglects that on a sphere it narrows with depth.
    layer_bases = _LAYER_EDGES[1:]
    cumulative_deficit = np.cumsum(fit.kernel * np.diff(_LAYER_EDGES))
    total_deficit = cumulative_deficit[-1]

    # The depth of half the compensation is rounded to the base of the layer in which
    # that half is reached. The argmax of booleans is the index of the first true one.
    is_past_half = cumulative_deficit >= total_deficit / 2
    first_layer_past_half = np.argmax(is_past_half)

    misfit = (fit.fitted_response - fit.response) / fit.standard_error
    values = {
        "compensated share of the relief": total_deficit / density,
        "depth of half the compensation (km)": layer_bases[first_layer_past_half] / KM,
        "rms misfit, in standard errors": np.sqrt(np.mean(misfit**2)),
    }
    for noise_label, kernel in recovered_kernels.items():
        label = f"relative error on the synthetic kernel, {noise_label}"
        values[label] = _relative_error(kernel, true_kernel)
    return layout.table_of_values("The regularised inverse Pratt solution", values)


def kernel_table(
    fit: KernelFit,
    true_kernel: Array,
    recovered_kernels: dict[str, Array],
    response: Array,
) -> Table:
    """Tabulate the regularised, the synthetic and Moritz's kernels against depth.

    ``true_kernel`` is the synthetic one, and ``recovered_kernels`` is what
    `recover_kernel` made of it. Moritz's solution (eqs. 8-163 and 8-164) needs the
    lowest degrees, which ``fit`` lacks, so ``response`` holds the observed Fₙ from
    degree 0.
    """
    columns = {
        "depth_km": _LAYER_DEPTHS / KM,
        "regularised": fit.kernel,
        "synthetic": true_kernel,
        **recovered_kernels,
    }
    moments = pratt.kernel_moments(response, EARTH)
    for order in _REAL_DATA_ORDERS:
        kernel = pratt.moment_solution(moments, order, _LAYER_DEPTHS, EARTH)
        columns[f"Legendre, order {order}"] = kernel

    title = "Density kernels by depth, kg/m³ per m of height"
    return Table(title, pd.DataFrame(columns))


def response_table(fit: KernelFit) -> Table:
    """Tabulate the observed Fₙ (eq. 8-138), its standard error and the fitted Fₙ."""
    columns = {
        "degree": fit.degrees,
        "response": fit.response,
        "sigma": fit.standard_error,
        "fitted": fit.fitted_response,
    }
    return Table("The isostatic response F by degree, 1/s²", pd.DataFrame(columns))


def legendre_table() -> Table:
    """Tabulate the error of Moritz's moment solution (eqs. 8-163, 8-164) by order.

    The test kernel is K = β⁶, where β = r/R. Its moments (eq. 8-158) are

        Mₙ = ∫₀¹ β⁶ βⁿ dβ = 1/(n + 7)

    A series of order 6 or more can represent this kernel exactly, so its error comes
    from the moments alone. Each of three columns shows one cause: the rounding of exact
    moments, noise, and setting M₀ and M₁ to zero, as Moritz suggests because gravity
    does not give them. The column ``amplification`` is the largest error of the series'
    last coefficient if each moment is wrong by 1.
    """
    depths = np.linspace(0, EARTH.radius, _TEST_DEPTH_COUNT)
    relative_radius = 1 - depths / EARTH.radius
    true_kernel = relative_radius**6

    n = np.arange(max(_TEST_ORDERS) + 1)
    exact_moments = 1 / (n + 7)
    unit_noise = np.random.default_rng(0).standard_normal(n.size)
    moments_by_case = {
        "exact moments": exact_moments,
        "1e-6 relative noise": exact_moments * (1 + _MOMENT_NOISE * unit_noise),
        "M0 and M1 set to zero": np.concatenate([[0, 0], exact_moments[2:]]),
    }

    rows = {}
    for order in _TEST_ORDERS:
        row = {"amplification": pratt.legendre_amplification(order)}
        for case, moments in moments_by_case.items():
            kernel = pratt.moment_solution(moments, order, depths, EARTH)
            row[case] = _relative_error(kernel, true_kernel)
        rows[order] = row

    title = "Relative error of the shifted-Legendre solution on the kernel β⁶"
    return layout.table_from_rows(title, "order", rows)


def _regularised_kernel(
    degrees: Array, response: Array, standard_error: Array
) -> Array:
    """Return K in each layer, from Fₙ and its standard error at ``degrees``."""
    return pratt.regularised_kernel(
        degrees, response, standard_error, edges=_LAYER_EDGES, body=EARTH
    )


def _relative_error(kernel: Array, true_kernel: Array) -> float:
    """Return the RMS error of a kernel, divided by the RMS of the true one."""
    return float(np.linalg.norm(kernel - true_kernel) / np.linalg.norm(true_kernel))
