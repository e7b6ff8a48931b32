"""The forward model's inner loop: the integral over height in each column of a mesh.

A *column* here is the vertical through one point of the mesh, whereas ``mesh.columns``
is the number of points in a row. `isostasy.field.forward` needs, in each column, the
*moments* of the density ρ over the height z,

    Iₖ = ∫ ρ(z) vₖ(z) dz,

taken through a whole stack of layers. The vₖ are the height functions of a
`series.Series`, one for each *term* k of that series. They are polynomials in the
scaled height x = (z − centre) / h, for heights in the range centre ± h. The series
holds h as ``half_range``, and their coefficients bₖⱼ as ``by_height``. A layer's
density is a polynomial in x too:

    vₖ = Σⱼ bₖⱼ xʲ,    ρ = Σₚ ρₚ xᵖ.

So the integral through one layer has a closed form,

    Iₖ = Σₚ Σⱼ h bₖⱼ / (j+p+1) · ρₚ (x_topʲ⁺ᵖ⁺¹ − x_bottomʲ⁺ᵖ⁺¹).

The bottom of one layer is usually the top of the next. We therefore sum over the
distinct surfaces s, in place of the layers. Let the *jump* Δρₚₛ be the ρₚ of the layer
below a surface, less that of the layer above it. For the whole stack,

    Iₖ = Σₚ Σⱼ Wₖₚⱼ Sₚⱼ,
    Wₖₚⱼ = h bₖⱼ / (j+p+1),
    Sₚⱼ = Σₛ Δρₚₛ xₛʲ⁺ᵖ⁺¹.

The *power sums* S differ from column to column. The *weights* W are the same in all
columns on the sphere, so one matrix product gives all moments. On the ellipsoid the bₖⱼ
depend on latitude, so each row of the mesh has its own W and its own product. The power
sums play the role of the functions L and U in eqs. 6 and 7 of Tenzer and Bagherbandi
(2012), which are likewise a density times a power of a surface's depth.

A *level* surface, which is given as a constant, has the same x in every column. Its
powers go into the weights, and its jump alone takes the place of a power sum.

For speed, the mesh is worked through in *blocks* of columns that fit in the processor's
cache, and the functions here write into arrays that are allocated once.
"""

import math
from typing import NamedTuple

import numpy as np

from isostasy.field.series import Series
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Mesh

# The number of values in the work arrays of one block. They are few enough to stay in
# cache, but many enough that threads do not wait for the interpreter.
_VALUES_PER_BLOCK = 250_000

# With fewer columns in a block, the interpreter takes longer than the arithmetic.
_MIN_COLUMNS_PER_BLOCK = 1024


FieldKey = tuple[str, int]
"""The key of a *field*, which is a layer's surface or one term of its density.

It holds the role, ``"surface"`` or ``"density"``, and the ``id`` of the field's object.
So layers that were given the same object share a key. The role keeps two entries for an
object that serves as both, since `Stack.clipped` must change only the surface.
"""


class LayerKeys(NamedTuple):
    """The keys under which `Stack.fields` holds the fields of one layer.

    Attributes
    ----------
    top, bottom
        The keys of the two surfaces.
    density_terms
        The keys of a₀, a₁, ... in ρ(d) = a₀ + a₁ d + ..., with d the depth in m.
    """

    top: FieldKey
    bottom: FieldKey
    density_terms: list[FieldKey]


class Stack(NamedTuple):
    """A stack of layers, in which a field that several layers share is held once.

    Attributes
    ----------
    layers
        For each layer, the keys of its fields.
    fields
        Each distinct surface (m) and term aᵢ of a density (kg/m³ per mⁱ), by its key.
        A constant is an array without axes.
    """

    layers: list[LayerKeys]
    fields: dict[FieldKey, Array]

    @property
    def surface_keys(self) -> set[FieldKey]:
        """The keys of the fields that are the top or the bottom of a layer."""
        tops = {layer.top for layer in self.layers}
        bottoms = {layer.bottom for layer in self.layers}
        return tops | bottoms

    def clipped(self, lowest: float | Array, highest: float | None) -> "Stack":
        """Return the stack without its masses below and above two heights, in m.

        A surface that lies beyond a limit is moved to that limit. A layer that lies
        wholly beyond it thus stays in the stack, but has no thickness.

        The surfaces must be constants or values on a mesh, not coefficients. ``lowest``
        may have a value for each column, and a ``highest`` of None sets no limit.
        """
        fields = dict(self.fields)
        for key in self.surface_keys:
            fields[key] = np.clip(fields[key], lowest, highest)
        return Stack(self.layers, fields)


_Jump = list[tuple[float, Array]]
"""A jump Δρₚₛ, as pairs of a factor and a density field, whose products add up to it.

The sum is formed only for one block at a time, by `_evaluate_jump`.
"""


class _UnevenSurfaces(NamedTuple):
    """The surfaces with relief across which one term ρₚ of the density jumps.

    Attributes
    ----------
    density_power
        The power p of x that this term multiplies.
    heights, jumps
        For each surface, its height in m in every column, and its jump Δρₚₛ.
    """

    density_power: int
    heights: list[Array]
    jumps: list[_Jump]


class _Integral(NamedTuple):
    """The moments of a stack, arranged as the matrix product I = W S.

    Attributes
    ----------
    uneven
        The surfaces with relief, in one group for each power p that has any. Each group
        gives one row of S for each j.
    level_jumps
        The jumps across level surfaces. Each gives one more row of S, after those.
    weights
        W, in m, of shape (terms k, rows of S), or on the ellipsoid
        (rows of the mesh, terms k, rows of S).
    """

    uneven: list[_UnevenSurfaces]
    level_jumps: list[_Jump]
    weights: Array


def column_moments(stack: Stack, expansion: Series, mesh: Mesh) -> Array:
    """Compute the moments Iₖ = ∫ ρ(z) vₖ(z) dz in every column of a mesh.

    Parameters
    ----------
    stack : Stack
        The layers. Each field is a constant, or its values on the mesh, flattened.
    expansion : Series
        The series whose height functions are the vₖ. It must cover all surfaces.
    mesh : Mesh
        The mesh on which the fields are sampled.

    Returns
    -------
    numpy.ndarray
        The moments in kg/m², of shape (terms k, mesh.rows, mesh.columns).
    """
    integral = _arrange_integral(stack, expansion)
    weights = integral.weights
    weights_vary_by_row = weights.ndim == 3

    # A block's work array holds the rows of S, and then scratch rows. Each group of
    # uneven surfaces reuses the scratch rows, and needs two of them for each surface.
    sum_count = weights.shape[-1]
    surface_count = max((len(group.heights) for group in integral.uneven), default=0)
    work_rows = sum_count + 2 * surface_count
    block_size = max(_VALUES_PER_BLOCK // work_rows, _MIN_COLUMNS_PER_BLOCK)
    if weights_vary_by_row:
        # Each block must then consist of whole rows of the mesh, and at least one.
        block_size = mesh.columns * max(block_size // mesh.columns, 1)

    point_count = mesh.rows * mesh.columns
    moments = np.empty((expansion.term_count, point_count))

    def integrate_blocks(block_starts: range) -> None:
        """Fill in the moments of the blocks that are one thread's share."""
        memory = np.empty(work_rows * block_size)
        for start in block_starts:
            stop = min(start + block_size, point_count)
            block = slice(start, stop)
            # The last block may be shorter. The memory is sliced before it is reshaped,
            # so that the work array is contiguous even then.
            work = memory[: work_rows * (stop - start)].reshape(work_rows, -1)
            power_sums = work[:sum_count]
            scratch = work[sum_count:]

            _fill_all_power_sums(integral, expansion, block, scratch, out=power_sums)

            # I = W S, on the ellipsoid with another W for each row of the mesh.
            if weights_vary_by_row:
                rows = slice(start // mesh.columns, stop // mesh.columns)
                sums_by_row = _view_by_mesh_row(power_sums, mesh)
                moments_by_row = _view_by_mesh_row(moments, mesh)
                np.matmul(weights[rows], sums_by_row, out=moments_by_row[rows])
            else:
                np.matmul(weights, power_sums, out=moments[:, block])

    harmonics.run_in_threads(integrate_blocks, range(0, point_count, block_size))
    return moments.reshape(-1, mesh.rows, mesh.columns)


def _arrange_integral(stack: Stack, expansion: Series) -> _Integral:
    """Sort the surfaces into uneven and level ones, and compute the weights W."""
    uneven = []
    uneven_weights = []
    level_jumps = []
    level_weights = []
    for density_power, jumps in enumerate(_density_jumps(stack, expansion)):
        # Integration over z turns xʲ⁺ᵖ into h xʲ⁺ᵖ⁺¹ / (j+p+1). So for this p the
        # weights are h bₖⱼ / (j+p+1), with j on the last axis.
        exponents = np.arange(expansion.power_count) + density_power + 1
        weights = expansion.half_range * expansion.by_height / exponents

        uneven_keys = [key for key in jumps if stack.fields[key].ndim > 0]
        if uneven_keys:
            surfaces = _UnevenSurfaces(
                density_power=density_power,
                heights=[stack.fields[key] for key in uneven_keys],
                jumps=[jumps[key] for key in uneven_keys],
            )
            uneven.append(surfaces)
            uneven_weights.append(weights)

        # A level surface has the one weight Σⱼ Wₖₚⱼ xʲ⁺ᵖ⁺¹ for each k. Its powers are
        # shaped (j, 1), so that the sum keeps a last axis, for its one row of S.
        level_keys = [key for key in jumps if stack.fields[key].ndim == 0]
        for key in level_keys:
            scaled_height = expansion.scaled_height(stack.fields[key])
            height_powers = scaled_height ** exponents[:, None]
            level_jumps.append(jumps[key])
            level_weights.append(weights @ height_powers)

    # The last axis of W runs over the rows of S: the uneven surfaces, then the level.
    all_weights = np.concatenate(uneven_weights + level_weights, axis=-1)
    return _Integral(uneven, level_jumps, all_weights)


def _density_jumps(stack: Stack, expansion: Series) -> list[dict[FieldKey, _Jump]]:
    """Return the jumps Δρₚₛ, indexed by the power p and then by the surface's key.

    A layer's density is given as Σᵢ aᵢ dⁱ in the depth d = −z. As z = centre + h x,
    that is d = offset + slope · x, with offset = −centre and slope = −h. The binomial
    theorem, with coefficients C(i, p), turns the density into powers of x:

        ρₚ = Σᵢ C(i, p) offsetⁱ⁻ᵖ slopeᵖ aᵢ,    for i ≥ p.

    Each layer adds its ρₚ to the jump at its top, and subtracts it at its bottom.
    """
    offset = -expansion.centre
    slope = -expansion.half_range
    density_power_count = max(len(layer.density_terms) for layer in stack.layers)
    jumps: list[dict[FieldKey, _Jump]] = [{} for _ in range(density_power_count)]

    for layer in stack.layers:
        for depth_power, key in enumerate(layer.density_terms):
            density_term = stack.fields[key]
            for power in range(depth_power + 1):
                binomial = math.comb(depth_power, power)
                factor = binomial * offset ** (depth_power - power) * slope**power
                jump_at_top = jumps[power].setdefault(layer.top, [])
                jump_at_top.append((factor, density_term))
                jump_at_bottom = jumps[power].setdefault(layer.bottom, [])
                jump_at_bottom.append((-factor, density_term))
    return jumps


def _fill_all_power_sums(
    integral: _Integral, expansion: Series, block: slice, scratch: Array, out: Array
) -> None:
    """Fill ``out`` with the matrix S of one block, in the order of the weights.

    ``out`` has the shape (rows of S, columns of the block). ``scratch`` is overwritten.
    """
    row = 0
    for surfaces in integral.uneven:
        rows = slice(row, row + expansion.power_count)
        _fill_power_sums(surfaces, expansion, block, scratch, out=out[rows])
        row = rows.stop
    for jump in integral.level_jumps:
        _evaluate_jump(jump, block, out=out[row])
        row += 1


def _fill_power_sums(
    surfaces: _UnevenSurfaces,
    expansion: Series,
    block: slice,
    scratch: Array,
    out: Array,
) -> None:
    """Fill row j of ``out`` with Sₚⱼ = Σₛ Δρₚₛ xₛʲ⁺ᵖ⁺¹, for one p and one block.

    ``scratch`` is overwritten. It needs two rows for each surface.
    """
    count = len(surfaces.heights)
    scaled_heights = scratch[:count]
    products = scratch[count : 2 * count]

    # Gather z − centre and Δρ, which lie in separate arrays for each surface.
    for s in range(count):
        np.subtract(surfaces.heights[s][block], expansion.centre, out=scaled_heights[s])
        _evaluate_jump(surfaces.jumps[s], block, out=products[s])

    # Turn those rows into x and Δρ xᵖ, for all surfaces at once.
    scaled_heights *= 1 / expansion.half_range
    for _ in range(surfaces.density_power):
        products *= scaled_heights

    # For each j, raise the products by one more power of x, and add up the surfaces.
    ones = np.ones(count)
    for power_sum in out:
        products *= scaled_heights
        if count == 1:
            # A single surface leaves nothing to add up.
            power_sum[:] = products[0]
        else:
            # This is products.sum(axis=0), which BLAS does twice as fast.
            np.matmul(ones, products, out=power_sum)


def _evaluate_jump(jump: _Jump, block: slice, out: Array) -> None:
    """Fill ``out`` with the value of a density jump in each column of a block."""
    factors = [factor for factor, _ in jump]
    # A constant density has no axis to take the block from.
    densities = [density[block] if density.ndim else density for _, density in jump]

    # Usually a layer's bottom (factor −1) lies on the next one's top (factor 1). One
    # subtraction then gives the same as the general sum below, and is faster.
    if factors == [-1, 1]:
        above, below = densities
        np.subtract(below, above, out=out)
        return

    np.multiply(densities[0], factors[0], out=out)
    for factor, density in zip(factors[1:], densities[1:], strict=True):
        out += factor * density


def _view_by_mesh_row(values: Array, mesh: Mesh) -> Array:
    """View an array of shape (count, rows · columns) as (rows, count, columns).

    The rows and columns are the mesh's. With the rows in front, ``matmul`` takes one
    product for each. Nothing is copied, so writing to the view changes ``values``.
    """
    unflattened = values.reshape(len(values), -1, mesh.columns)
    return unflattened.swapaxes(0, 1)
