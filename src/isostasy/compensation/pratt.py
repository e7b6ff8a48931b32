"""Pratt-Hayford isostasy, and the inverse Pratt problem (Moritz 1990, section 8.3.1).

In Pratt's model the relief is held up by a deficit of density in the column beneath it.
The inverse problem, of Dorman and Lewis, asks how that deficit varies with depth. It
takes the deficit to be local and proportional to the height h (eq. 8-150):

    Δρ = h K(β),    β = r/R

r is the distance from the centre, and R is the body's radius. The *kernel* K is in
kg/m³ per m of height, and is positive for a deficit. It is found in three steps:

1. `isostatic_response` regresses the attraction of the compensation on the height.
2. `kernel_moments` turns that response into the moments of K.
3. `moment_solution` rebuilds K from its moments.

The last step is unstable. Beyond the book, `regularised_kernel` therefore goes from the
response to K with a Gaussian prior. Under that prior, K has a standard deviation s at
sea level, which we call the prior's *size*. The standard deviation decays over a
*fading depth*, and K is smooth over a *correlation length*.

Equation numbers are Moritz's, and G is the gravitational constant.
"""

import math
from itertools import product

import numpy as np

from isostasy.body import Body, G
from isostasy.compensation import admittance
from isostasy.field.forward import Layer, layer_potential
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Coefficients, Grid

# `layer_potential` approximates the radial factor (r/R)ⁿ⁺² by a series. This is the
# relative error allowed in that series. A smaller tolerance needs more terms.
_FORWARD_TOLERANCE = 1e-8

# The fading depths and correlation lengths that are tried, in m. They run from a part
# of the crust to the whole lithosphere, and each pair of them costs an SVD.
_FADING_DEPTHS = np.geomspace(15e3, 240e3, 9)
_CORRELATION_LENGTHS = np.geomspace(10e3, 80e3, 7)

# The sizes that are tried, each given as a ratio of variances: that of signal to noise
# in the combination of the data that is most sensitive to K. The ratios run from noisy
# data to nearly exact ones.
_SIGNAL_TO_NOISE_RATIOS = np.geomspace(1, 1e16, 81)


def pratt_potential(
    height: Grid, density: float, depth: float, lmax: int, body: Body
) -> Coefficients:
    """Return the potential of the relief with its Pratt-Hayford compensation.

    Under each column, a uniform deficit of density reaches from sea level down to the
    ``depth`` of compensation D, and has the mass of the relief:

        Δρ = ρ [(1 + h/R)³ − 1] / [1 − (1 − D/R)³]

    This is Δρ = ρh/D (Moritz 1990, eq. 8-151), made exact on a sphere. h is the
    equivalent rock ``height``: the relief, with the sea compressed to rock. ρ is that
    rock's ``density`` in kg/m³, and lengths are in m. At sea h is negative, so that the
    relief is a deficit and the column an excess.

    The result holds dimensionless coefficients, for the body's GM and radius. Sea level
    is taken to be a sphere of that radius, and not the ellipsoid.
    """
    # Each volume is that of a shell, as a share of the whole body's.
    relief_volume = (1 + height / body.radius) ** 3 - 1
    column_volume = 1 - (1 - depth / body.radius) ** 3
    deficit = density * relief_volume / column_volume

    # At sea the first layer's top lies below its bottom, so its mass counts negative.
    layers = [
        Layer(top=height, bottom=0, density=density),
        Layer(top=0, bottom=-depth, density=-deficit),
    ]
    return layer_potential(layers, lmax, tolerance=_FORWARD_TOLERANCE, body=body)


def isostatic_response(
    attraction: Coefficients, height: Coefficients
) -> tuple[Array, Array]:
    """Return the isostatic response Fₙ and its standard error (Moritz 1990, eq. 8-138).

        Fₙ = (2n + 1)/4π · Aₙₘ / Hₙₘ

    Aₙₘ are the coefficients of the ``attraction`` A_C of the compensation, in m/s², and
    Hₙₘ are those of the ``height``, in m. A_C counts a deficit as positive, and so is
    minus the Bouguer field (eq. 8-114). Both results are by degree, in 1/s².

    In theory the ratio is the same for every order m. With real data it is not, so it
    is fitted over the orders by least squares, and the scatter gives its error. Degree
    0 has one coefficient and so no scatter: its error is 0, and means nothing.
    """
    n = np.arange(harmonics.max_degree(height) + 1)
    ratio = admittance.response_by_degree(attraction, height)

    # One ratio is fitted to 2n + 1 coefficients, which leaves 2n degrees of freedom.
    # The floor only keeps degree 0 from a division by zero.
    degrees_of_freedom = np.maximum(2 * n, 1)

    # The ratio is the slope of a line through the origin, so its variance is
    # Σₘ (Aₙₘ − ratio · Hₙₘ)² / (2n Σₘ Hₙₘ²). The power is the sum of squares over m.
    fitted_attraction = ratio[:, None] * height
    residual_power = harmonics.power(attraction - fitted_attraction)
    ratio_variance = residual_power / harmonics.power(height) / degrees_of_freedom

    factor = (2 * n + 1) / (4 * np.pi)
    return factor * ratio, factor * np.sqrt(ratio_variance)


def kernel_moments(response: Array, body: Body) -> Array:
    """Return the moments M₀, M₁, ... of the kernel (Moritz 1990, eqs. 8-157, 8-158).

        Mₙ₊₂ = ∫₀¹ K(β) βⁿ⁺² dβ = Fₙ / (G R (n + 1))

    ``response`` holds F₀, F₁, ..., in 1/s². Gravity says nothing of M₀ and M₁, so they
    are set to zero, as Moritz suggests. The moments are in kg/m³ per m of height.
    """
    n = np.arange(response.size)
    higher_moments = response / (G * body.radius * (n + 1))
    return np.concatenate([[0, 0], higher_moments])


def _shifted_legendre_coefficients(order: int) -> Array:
    """Return the matrix aₙₖ for n, k = 0, ..., ``order``, with a row for each n.

    Moritz (1990, eq. 8-162) defines aₙₖ by the shifted Legendre polynomial,

        Pₙ*(β) = Pₙ(2β − 1) = Σₖ aₙₖ βᵏ

    He gives no formula for them. The standard one, with the binomial coefficient C, is

        aₙₖ = (−1)ⁿ⁺ᵏ C(n, k) C(n + k, k),    k ≤ n
    """
    coefficients = np.zeros((order + 1, order + 1))
    for n in range(order + 1):
        for k in range(n + 1):
            coefficients[n, k] = (-1) ** (n + k) * math.comb(n, k) * math.comb(n + k, k)
    return coefficients


def moment_solution(moments: Array, order: int, depths: Array, body: Body) -> Array:
    """Solve the moment problem for the kernel K (Moritz 1990, eqs. 8-163, 8-164).

        K(β) = Σₙ kₙ Pₙ*(β),    kₙ = (2n + 1) Σₖ aₙₖ Mₖ

    Mₖ are the ``moments``, and aₙₖ is the coefficient of βᵏ in the shifted Legendre
    polynomial Pₙ*. The series ends at n = ``order``. The ``depths`` are in m. The
    result is K at each of them, in kg/m³ per m of height.

    Errors in the moments can grow by the `legendre_amplification`. Each further order
    multiplies the amplification by a factor that is 9 at first and falls towards 5.8.
    The method therefore fails on real data, which need `regularised_kernel`.
    """
    # Σₖ aₙₖ Mₖ is the projection of K on Pₙ*, the integral of their product.
    n = np.arange(order + 1)
    projections = _shifted_legendre_coefficients(order) @ moments[: order + 1]
    series_coefficients = (2 * n + 1) * projections

    # Pₙ*(β) is Pₙ(2β − 1), and β is 1 − depth/R.
    legendre_argument = 1 - 2 * depths / body.radius
    return np.polynomial.legendre.legval(legendre_argument, series_coefficients)


def legendre_amplification(order: int) -> float:
    """Return how much the last kₙ of `moment_solution` can magnify errors.

        (2n + 1) Σₖ |aₙₖ|,    n = order

    This is the error of kₙ in eq. 8-164 if every moment is wrong by 1, with the worst
    choice of signs.
    """
    last_polynomial = _shifted_legendre_coefficients(order)[-1]
    return (2 * order + 1) * float(np.abs(last_polynomial).sum())


def response_matrix(degrees: Array, edges: Array, body: Body) -> Array:
    """Return the matrix that turns a layered kernel into Fₙ (Moritz 1990, eq. 8-157).

        Fₙ = G R (n + 1) ∫₀¹ K(β) βⁿ⁺² dβ

    K is constant in each layer between two of the depths ``edges``, which are in m and
    increase. A layer then adds G R (n + 1)/(n + 3) (β_topⁿ⁺³ − β_bottomⁿ⁺³) times its
    K. The matrix has a row for each degree, and a column for each layer. It turns K in
    kg/m³ per m of height into Fₙ in 1/s².
    """
    n = degrees[:, None]
    radius_ratio = 1 - edges / body.radius

    # The edges run downwards, so np.diff gives each layer's bottom minus its top.
    top_minus_bottom = -np.diff(radius_ratio ** (n + 3), axis=1)
    return G * body.radius * (n + 1) / (n + 3) * top_minus_bottom


def regularised_kernel(
    degrees: Array, response: Array, standard_error: Array, edges: Array, body: Body
) -> Array:
    """Solve the inverse Pratt problem stably, with a Gaussian prior on the kernel.

    The prior takes K to be smooth, and to fade with depth. Its covariance between the
    depths z and z' is

        s² exp(−(z + z') / d) exp(−(z − z')² / 2L²)

    The size s, the fading depth d and the correlation length L are found by a grid
    search, among the fixed values at the top of this module. The prior that makes the
    data most probable, by its marginal likelihood, is taken even if it lies on the
    edge of that grid. K is the posterior mean under that prior.

    Parameters
    ----------
    degrees
        The degrees n at which K is fitted to the response.
    response, standard_error
        Fₙ and its standard error at those degrees, in 1/s². The errors must be
        positive.
    edges
        The depths that bound the layers, in m, in increasing order.
    body
        The body, which gives the radius.

    Returns
    -------
    numpy.ndarray
        K in each layer, in kg/m³ per m of height.
    """
    layer_depths = (edges[1:] + edges[:-1]) / 2

    # Divide each equation by its standard error, so that the noise has unit variance.
    design = response_matrix(degrees, edges, body) / standard_error[:, None]
    data = response / standard_error

    # The deviance is −2 log of the marginal likelihood, so the least is the best.
    deviances = []
    kernels = []
    for fading_depth, length in product(_FADING_DEPTHS, _CORRELATION_LENGTHS):
        basis = _prior_basis(layer_depths, fading_depth, correlation_length=length)
        kernel, deviance = _posterior_mean(design, data, basis)
        kernels.append(kernel)
        deviances.append(deviance)
    return kernels[np.argmin(deviances)]


def _prior_basis(
    depths: Array, fading_depth: float, correlation_length: float
) -> Array:
    """Return a matrix B such that B Bᵀ is the prior covariance of K, for the size 1.

        B = F V √Λ,    so that    B Bᵀ = F (V Λ Vᵀ) F

    V Λ Vᵀ is the eigendecomposition of the Gaussian correlation between the ``depths``,
    and F is the diagonal matrix of exp(−depth / ``fading_depth``). B has a row for each
    depth, and each column is a profile of K. All lengths are in m.
    """
    separation = (depths - depths[:, None]) / correlation_length
    correlation = np.exp(-(separation**2) / 2)
    eigenvalues, eigenvectors = np.linalg.eigh(correlation)

    # Rounding can leave the smallest eigenvalues a little below zero.
    root_eigenvalues = np.sqrt(np.maximum(eigenvalues, 0))
    fading = np.exp(-depths / fading_depth)
    return fading[:, None] * eigenvectors * root_eigenvalues


def _posterior_mean(design: Array, data: Array, basis: Array) -> tuple[Array, float]:
    """Return the posterior mean of K, and the deviance, for the likeliest size tried.

    The ``data`` are ``design`` @ K plus noise of unit variance. The prior covariance of
    K is s² B Bᵀ, where B is the ``basis``. The *deviance* is −2 log of the marginal
    likelihood, up to a constant, so the likeliest size s has the least deviance.
    """
    # Write K = B w, so that the weights w are independent, with the prior variance s².
    # The SVD, design · B = U diag(λ) Vᵀ, then splits the problem into independent
    # *modes*, with the data y = Uᵀ data and the amplitudes x = Vᵀ w. In each mode
    # y = λx + noise. x still has the prior variance s², so y has the variance 1 + s²λ².
    data_modes, singular_values, model_modes = np.linalg.svd(
        design @ basis, full_matrices=False
    )
    mode_data = data_modes.T @ data

    # What no mode can fit is noise, and adds its power to the deviance. That is the
    # same for every s, but belongs in a deviance that is compared between bases.
    power_outside_modes = np.sum((data - data_modes @ mode_data) ** 2)

    # The first mode has the greatest singular value λ₀, and its ratio of signal to
    # noise is s²λ₀². So each ratio that is tried stands for s² = ratio / λ₀².
    prior_variances = _SIGNAL_TO_NOISE_RATIOS[:, None] / singular_values[0] ** 2

    # Each mode adds y²/variance + log(variance) to the deviance. There is a row for
    # each s², and a column for each mode.
    data_variances = 1 + prior_variances * singular_values**2
    mode_deviances = mode_data**2 / data_variances + np.log(data_variances)
    deviances = mode_deviances.sum(axis=1) + power_outside_modes
    best = deviances.argmin()

    # The posterior mean of x is s²λy / (1 + s²λ²).
    amplitudes = (
        prior_variances[best] * singular_values * mode_data / data_variances[best]
    )

    # Go back from the modes to K = B V x. The SVD gave model_modes as Vᵀ.
    kernel = basis @ model_modes.T @ amplitudes
    return kernel, deviances[best]
