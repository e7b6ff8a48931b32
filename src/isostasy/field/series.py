"""A short series that separates the forward model's kernel into degree and height.

A mass at height z above the sphere R adds to the potential's degree n in proportion to
the *kernel*

    K(n, z) = (1 + z/R)ⁿ⁺².

A spherical harmonic transform treats all degrees at once, so it can be used only after
the kernel has been written as a sum of products,

    K(n, z) ≈ Σₖ uₖ(n) vₖ(z).

Each *term* k, with its *degree factor* uₖ and its *height function* vₖ, then costs one
transform. Tenzer and Bagherbandi (2012, eqs. 4 and 5) use the binomial series, in which
uₖ is the binomial coefficient C(n+2, k), and vₖ = (z/R)ᵏ. That needs ever more terms as
degree or depth grow. `expand` finds a shorter series, in three steps:

1. It expands the kernel of each degree in Chebyshev polynomials Tⱼ(x), over just the
   heights that occur. The *scaled height* x runs from −1 to 1 over those heights.
2. The coefficients form a matrix, by n and j, whose rows are much alike. Its singular
   value decomposition gives the uₖ and vₖ, and only the largest few are kept.
3. It rewrites each vₖ in powers of x, which `isostasy.field.columns` integrates.

A range of heights that is too wide for one series is cut into *slabs*, by
`slab_bounds`, and each slab gets a series of its own.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from isostasy.body import Body
from isostasy.field import ellipsoid
from isostasy.numerics.harmonics import Array, Mesh

# Functions of height are sampled at this many Chebyshev *nodes*, which is also the most
# polynomials that a series can have. It must be enough for the thickest slab.
_NODE_COUNT = 48
_NODE_ANGLES = np.pi * (np.arange(_NODE_COUNT) + 0.5) / _NODE_COUNT
# The scaled heights xᵢ = cos θᵢ of the nodes at those angles θᵢ, and the values
# Tⱼ(xᵢ) = cos jθᵢ, indexed [j, i].
_NODES = np.cos(_NODE_ANGLES)
_CHEBYSHEV_AT_NODES = np.cos(np.arange(_NODE_COUNT)[:, None] * _NODE_ANGLES)

# Terms below this relative size are rounding errors, and are dropped at any tolerance.
_ROUNDING_ERROR = 2e-15
# The height functions on the ellipsoid take more arithmetic, and are rounded more.
_ROUNDING_ERROR_ON_ELLIPSOID = 5 * _ROUNDING_ERROR

# A series covers at least ±1 m, so that x is defined if all surfaces have one height.
_MIN_HALF_RANGE = 1.0

# A slab is at most so thick that the kernel grows by about e³² from bottom to top, and
# at most half the radius. Thicker slabs would be fewer, but would lose digits.
_MAX_LOG_KERNEL_GROWTH = 32
_MAX_THICKNESS_IN_RADII = 0.5

# In `slab_bounds_on_ellipsoid`, slabs get thinner towards the body's centre. Without
# this floor they would never reach the centre of a body that has no flattening.
_MIN_THICKNESS_IN_RADII = 1e-3


@dataclass(frozen=True)
class Series:
    """The series K(n, z) ≈ Σₖ uₖ(n) vₖ(z), for one range of heights.

    Attributes
    ----------
    centre, half_range
        The middle of the range and half its width, in m. They define the scaled
        height x = (z − centre) / half_range.
    by_degree
        The degree factors uₖ(n), of shape (terms, lmax+1).
    by_height
        The coefficients bₖⱼ of the height functions vₖ = Σⱼ bₖⱼ xʲ, of shape
        (terms, powers). On the ellipsoid they differ between the *rows* of the mesh,
        which are its circles of latitude, and the shape is (rows, terms, powers).
    latitudes
        For each term on the ellipsoid, the geocentric latitudes in degrees at which
        its transform must place the rows of the mesh. On the sphere each is None.
    """

    centre: float
    half_range: float
    by_degree: Array
    by_height: Array
    latitudes: tuple[Array | None, ...]

    @property
    def term_count(self) -> int:
        """The number of terms, which is the number of transforms that they cost."""
        return self.by_degree.shape[0]

    @property
    def power_count(self) -> int:
        """The number of powers x⁰, x¹, ... in each height function."""
        return self.by_height.shape[-1]

    def split(self, max_terms: int) -> list["Series"]:
        """Split the series into shorter ones, of at most ``max_terms`` terms each.

        `isostasy.field.forward` uses this to take only as many terms at a time as fit
        in memory.
        """
        batches = []
        for start in range(0, self.term_count, max_terms):
            terms = slice(start, start + max_terms)
            batch = Series(
                centre=self.centre,
                half_range=self.half_range,
                by_degree=self.by_degree[terms],
                by_height=self.by_height[..., terms, :],
                latitudes=self.latitudes[terms],
            )
            batches.append(batch)
        return batches

    def scaled_height(self, height: Array) -> Array:
        """Return the scaled height x of a height in m."""
        return (height - self.centre) / self.half_range

    def height_functions(self, height: Array) -> Array:
        """Evaluate the height functions vₖ of a series on the sphere, at heights in m.

        The result has the shape (terms, *height.shape).
        """
        scaled_height = self.scaled_height(height)
        # polyval wants the powers on the first axis, and the terms on the second.
        return np.polynomial.polynomial.polyval(scaled_height, self.by_height.T)


@lru_cache(maxsize=256)
def expand(
    lowest: float, highest: float, lmax: int, tolerance: float, radius: float
) -> Series:
    """Return a series for (1 + z/R)ⁿ⁺², with only the terms that a tolerance needs.

    Parameters
    ----------
    lowest, highest : float
        The range of the heights z, in m. It must be no wider than one slab of
        `slab_bounds`.
    lmax : int
        The highest degree n.
    tolerance : float
        The error allowed at each degree, relative to the kernel at the highest z.
        Lowering the tolerance below the rounding error adds no further terms.
    radius : float
        The radius R of the sphere, in m.

    Examples
    --------
    >>> expand(-75e3, 6e3, 180, 1e-6, 6371e3).term_count
    6
    """
    centre, half_range = _centre_and_half_range(lowest, highest)

    # Sample the kernel, by degree and node. Dividing each degree by its value at the
    # top makes all errors below relative ones.
    exponents = np.arange(lmax + 1.0)[:, None] + 2
    log_radius_at_top = np.log1p((centre + half_range) / radius)
    log_radius_at_nodes = np.log1p((centre + half_range * _NODES) / radius)
    relative_kernel = np.exp(exponents * (log_radius_at_nodes - log_radius_at_top))

    # Step 1: expand in Chebyshev polynomials, and drop those whose coefficient is
    # within a quarter of the tolerance at every degree. Together they may err by more,
    # so a second quarter is left as a margin. The other half is for step 2.
    chebyshev = _chebyshev_coefficients(relative_kernel)
    polynomial_sizes = np.abs(chebyshev).max(axis=0)
    polynomial_count = _count_above(
        polynomial_sizes, max(tolerance / 4, _ROUNDING_ERROR)
    )
    chebyshev = chebyshev[:, :polynomial_count]

    # Step 2: factorise into the uₖ, by degree and term, and the Chebyshev coefficients
    # of the vₖ, by term and polynomial.
    left_vectors, singular_values, height_coefficients = np.linalg.svd(
        chebyshev, full_matrices=False
    )
    degree_factors = left_vectors * singular_values

    # Term k is at most max|uₖ| max|vₖ|. Cutting the series before it errs by at most
    # the sum of those sizes from k on, which may use up half of the tolerance.
    functions_at_nodes = height_coefficients @ _CHEBYSHEV_AT_NODES[:polynomial_count]
    largest_factors = np.abs(degree_factors).max(axis=0)
    largest_functions = np.abs(functions_at_nodes).max(axis=1)
    term_sizes = largest_factors * largest_functions
    error_if_cut_before = np.cumsum(term_sizes[::-1])[::-1]
    term_count = _count_above(error_if_cut_before, max(tolerance / 2, _ROUNDING_ERROR))

    # Step 3: undo the division by the value at the top, and change to powers of x.
    kernel_at_top = np.exp(exponents * log_radius_at_top)
    factors_by_degree_and_term = degree_factors[:, :term_count] * kernel_at_top
    return Series(
        centre=centre,
        half_range=half_range,
        by_degree=factors_by_degree_and_term.T,
        by_height=_chebyshev_to_powers(height_coefficients[:term_count]),
        latitudes=(None,) * term_count,
    )


@lru_cache(maxsize=64)
def expand_on_ellipsoid(
    lowest: float, highest: float, lmax: int, tolerance: float, mesh: Mesh, body: Body
) -> Series:
    """Return a series for the kernel of masses at heights z above the ellipsoid.

    The rows of ``mesh`` are geodetic latitudes, and z, from ``lowest`` to ``highest``
    in m, runs along the normal. That range must be no wider than one slab of
    `slab_bounds_on_ellipsoid`. Two things differ from the sphere of `expand`.

    First, let r be the geocentric radius, and M and N the radii of curvature. A column
    has the cross-section (M+z)(N+z) per solid angle of its normals, in place of r², so
    the kernel is

        (r/R)ⁿ (M+z)(N+z) / R² = (r/R)ⁿ⁺² · (M+z)(N+z) / r².

    The first factor is the sphere's kernel at the height r − R, whose series we reuse.
    The second, a ratio of areas, does not depend on the degree, and joins the height
    functions. Those then differ from row to row.

    Second, a normal does not point at the centre, so the geocentric latitude φ′ changes
    along a column, and Yₙₘ with it. We interpolate Yₙₘ between a few heights zᵢ,

        Yₙₘ(φ′(z)) ≈ Σᵢ ℓᵢ(z) Yₙₘ(φ′(zᵢ)),

    where the ℓᵢ are Lagrange's polynomials. Each term vₖ of the sphere's series thus
    becomes several terms vₖ ℓᵢ, each to be transformed at the latitudes φ′(zᵢ). The
    smaller a term is, the fewer heights zᵢ it needs.

    ``tolerance`` is relative to the largest kernel of each degree. The sphere's series
    may use half of it, the interpolation another half, and the dropping of Chebyshev
    polynomials a quarter. These shares add up to more than 1, so the total error is not
    strictly bounded.
    """
    centre, half_range = _centre_and_half_range(lowest, highest)
    # The rows lie on the first axis, to broadcast against heights on the second.
    lat = mesh.latitudes[:, None]

    # Expand the sphere's kernel, to half the tolerance, over all r − R that occur.
    _, end_radii = ellipsoid.geocentric(lat, np.array([lowest, highest]), body)
    lowest_above_sphere = float(end_radii.min() - body.radius)
    highest_above_sphere = float(end_radii.max() - body.radius)
    spherical = expand(
        lowest=lowest_above_sphere,
        highest=highest_above_sphere,
        lmax=lmax,
        tolerance=tolerance / 2,
        radius=body.radius,
    )

    # An error in vₖ is multiplied by uₖ. So the error estimates below need the largest
    # |uₖ| of each term, relative to the kernel.
    exponents = np.arange(lmax + 1) + 2
    kernel_at_top = (1 + highest_above_sphere / body.radius) ** exponents
    largest_factors = np.abs(spherical.by_degree / kernel_at_top).max(axis=1)

    # Sample the sphere's vₖ, times the ratio of areas, by term, row and node.
    heights = centre + half_range * _NODES
    geocentric_lat, radius = ellipsoid.geocentric(lat, heights, body)
    meridian, prime_vertical = ellipsoid.curvature_radii(lat, body)
    area_ratio = (meridian + heights) * (prime_vertical + heights) / radius**2
    height_functions = spherical.height_functions(radius - body.radius) * area_ratio

    # Split each term among as many heights zᵢ as keep its error of interpolation
    # within half the tolerance. Each new term keeps the uₖ of its parent.
    errors_by_count = _interpolation_errors(geocentric_lat, radius, half_range, lmax)
    allowed_error = max(tolerance / 2, _ROUNDING_ERROR)
    parent_terms = []
    split_functions = []
    latitudes = []
    for k, function in enumerate(height_functions):
        # The errors are those of 1, 2, ... points, and normally fall. So the first
        # count that is good enough comes right after those that err too much.
        term_errors = errors_by_count * largest_factors[k] * np.abs(function).max()
        point_count = 1 + int(np.count_nonzero(term_errors > allowed_error))

        # Put the zᵢ at that many Chebyshev points in x, and make a term for each.
        points = np.cos(np.pi * (np.arange(point_count) + 0.5) / point_count)
        for i, point in enumerate(points):
            height = centre + half_range * point
            lat_at_height, _ = ellipsoid.geocentric(mesh.latitudes, height, body)
            parent_terms.append(k)
            split_functions.append(function * _lagrange_polynomial(points, i))
            latitudes.append(lat_at_height)

    # Turn the samples into Chebyshev coefficients, by row, term and polynomial. Keep
    # the polynomials that, times uₖ, exceed a quarter of the tolerance anywhere.
    chebyshev = _chebyshev_coefficients(np.stack(split_functions, axis=1))
    largest_in_any_row = np.abs(chebyshev).max(axis=0)
    sizes_by_term = largest_in_any_row * largest_factors[parent_terms, None]
    polynomial_sizes = sizes_by_term.max(axis=0)
    polynomial_count = _count_above(
        polynomial_sizes, max(tolerance / 4, _ROUNDING_ERROR_ON_ELLIPSOID)
    )
    return Series(
        centre=centre,
        half_range=half_range,
        by_degree=spherical.by_degree[parent_terms],
        by_height=_chebyshev_to_powers(chebyshev[..., :polynomial_count]),
        latitudes=tuple(latitudes),
    )


def _interpolation_errors(
    geocentric_lat: Array, radius: Array, half_range: float, lmax: int
) -> Array:
    """Estimate the relative error of interpolating Yₙₘ between 1, 2, ... heights.

    A harmonic of degree n turns by at most about n + 1 radians per radian of latitude.
    Along a column it thus varies like a wave cos(phase · x), where the phase is
    lmax + 1 times half the column's range of geocentric latitude. Between c Chebyshev
    points, such a wave is interpolated with an error of at most

        2 (phase/2)ᶜ / c! = 2 Πⱼ [(phase/j) / 2],    for j = 1, ..., c.

    But the latitude is not quite linear in the height. In its power series in x, each
    term is about q = half_range / r times the one before, where r is the mean of
    ``radius``. We allow for this by adding q to every factor but the first, which
    belongs to the linear term. That is a rule of thumb, and no longer a bound:

        error for c points = 2 (phase/2) Πⱼ [(phase/j + q) / 2],    for j = 2, ..., c.

    The result holds this error at the index c − 1.

    ``geocentric_lat``, in degrees, and ``radius``, in m, are by row and node.
    ``half_range`` is half the height of a column, in m.
    """
    latitude_range = np.radians(np.ptp(geocentric_lat, axis=1).max())
    phase = (lmax + 1) * latitude_range / 2
    # Interpolating between c points adds c − 1 to the polynomial degree of a height
    # function. The nodes must resolve the sum of both degrees, so c may use less than
    # half of the nodes, and the rest are left for the function itself.
    point_counts = np.arange(1, _NODE_COUNT // 2)
    nonlinearity = np.where(point_counts > 1, half_range / radius.mean(), 0.0)
    return 2 * np.cumprod((phase / point_counts + nonlinearity) / 2)


def _lagrange_polynomial(points: Array, i: int) -> Array:
    """Sample at `_NODES` the polynomial that is 1 at point i, and 0 at the others.

        ℓᵢ(x) = Πⱼ (x − pⱼ) / (pᵢ − pⱼ),    for j ≠ i

    The ``points`` pⱼ are scaled heights. The factors are laid out by j and node.
    """
    others = np.delete(points, i)[:, None]
    return np.prod((_NODES - others) / (points[i] - others), axis=0)


def slab_bounds(lowest: float, highest: float, lmax: int, radius: float) -> list[float]:
    """Cut a range of heights into equal slabs that `expand` can cover.

    The bounds are in m, and ascend from ``lowest`` to ``highest``. A range of no width
    still gets one slab.
    """
    max_thickness = _max_slab_thickness(lmax, radius)
    slab_count = max(math.ceil((highest - lowest) / max_thickness), 1)
    return np.linspace(lowest, highest, slab_count + 1).tolist()


def slab_bounds_on_ellipsoid(
    lowest: float, highest: float, lmax: int, body: Body
) -> list[float]:
    """Cut a range of heights into slabs that `expand_on_ellipsoid` can cover.

    The bounds are in m, and ascend from ``lowest`` to ``highest``.
    """
    # The ellipsoid's radius varies from pole to equator, so a slab's radii span its
    # thickness plus this variation. The slab is made that much thinner than on the
    # sphere. At very high degrees no thickness would be left, so it keeps at least
    # half, although its radii then span more than `_max_slab_thickness`.
    radius_variation = body.flattening * body.radius
    on_sphere = _max_slab_thickness(lmax, body.radius)
    max_thickness = max(on_sphere - radius_variation, on_sphere / 2)

    # Cut from the top down. The geocentric latitude along a normal bends ever faster
    # towards the centre, so a slab spans at most a quarter of the distance from its top
    # to the centre. This limit has a floor, so that the slabs do reach the centre. The
    # floor is at least `radius_variation`, since R + top gives the distance no better.
    limit_floor = max(radius_variation, _MIN_THICKNESS_IN_RADII * body.radius)
    bounds = [highest]
    while True:
        top = bounds[-1]
        limit_near_centre = max((body.radius + top) / 4, limit_floor)
        thickness = min(max_thickness, limit_near_centre)
        bottom = max(top - thickness, lowest)
        bounds.append(bottom)
        if bottom == lowest:
            return bounds[::-1]


def _max_slab_thickness(lmax: int, radius: float) -> float:
    """Return the widest range of heights, in m, that one series covers accurately.

    Over a thickness t, the kernel grows by about exp((lmax + 2) t / R).
    """
    thickness_in_radii = _MAX_LOG_KERNEL_GROWTH / (lmax + 2)
    return min(thickness_in_radii, _MAX_THICKNESS_IN_RADII) * radius


def significant_power(
    half_range: float, lmax: int, tolerance: float, radius: float
) -> int:
    """Return the highest power of a relief that matters to its potential.

    For a relief of ±``half_range`` in m, the kernel is about exp(growth · x), with
    growth = (lmax + 2) half_range / R. The potential is proportional to the kernel's
    integral up to the relief's scaled height x,

        x + growth x² / 2! + ... + growthᵖ xᵖ⁺¹ / (p+1)! + ...

    Lower powers can stand in for all of xᵖ⁺¹ except Tₚ₊₁(x) / 2ᵖ, which is at most 1/2ᵖ
    (Chebyshev economisation). With a safety factor of 2, the first power that is left
    out, p + 1, therefore has the relative size

        2 growthᵖ / (2ᵖ (p+1)!).

    The result is the lowest p ≥ 1 at which that size is within ``tolerance``.
    `isostasy.field.forward` needs p to choose a mesh that resolves the relief's powers.
    """
    growth = (lmax + 2) * half_range / radius

    # Start with the size at p = 1, and get each further size from the one before.
    power = 1
    next_power_size = growth / 2
    while next_power_size > tolerance:
        power += 1
        next_power_size *= growth / (2 * (power + 1))
    return power


def _centre_and_half_range(lowest: float, highest: float) -> tuple[float, float]:
    """Return the middle of a range of heights and half its width (at least 1), in m."""
    centre = (highest + lowest) / 2
    half_range = max((highest - lowest) / 2, _MIN_HALF_RANGE)
    return centre, half_range


def _count_above(sizes: Array, threshold: float) -> int:
    """Return how many leading terms to keep: those above a threshold, and at least one.

    ``sizes`` must decrease, so that those above the threshold come first.
    """
    return max(1, int(np.count_nonzero(sizes > threshold)))


def _chebyshev_coefficients(values: Array) -> Array:
    """Turn values at the nodes into Chebyshev coefficients, along the last axis.

    With N nodes, cⱼ = (2/N) Σᵢ f(xᵢ) Tⱼ(xᵢ), and c₀ is half of that.
    """
    coefficients = values @ _CHEBYSHEV_AT_NODES.T * (2 / _NODE_COUNT)
    coefficients[..., 0] /= 2
    return coefficients


def _chebyshev_to_powers(coefficients: Array) -> Array:
    """Turn coefficients of T₀, T₁, ... into those of x⁰, x¹, ..., on the last axis."""
    count = coefficients.shape[-1]
    return coefficients @ _powers_in_chebyshev_polynomials()[:count, :count]


@lru_cache(maxsize=1)
def _powers_in_chebyshev_polynomials() -> Array:
    """Return the matrix whose entry [j, i] is the coefficient of xⁱ in Tⱼ(x)."""
    # The identity's first two rows are T₀ = 1 and T₁ = x. The others are overwritten
    # with Tⱼ = 2x Tⱼ₋₁ − Tⱼ₋₂, where multiplying by x moves each power up one place.
    # The entry that `np.roll` wraps round is zero, since Tⱼ₋₁ lacks the highest power.
    matrix = np.eye(_NODE_COUNT)
    for j in range(2, _NODE_COUNT):
        previous_times_x = np.roll(matrix[j - 1], 1)
        matrix[j] = 2 * previous_times_x - matrix[j - 2]
    return matrix
