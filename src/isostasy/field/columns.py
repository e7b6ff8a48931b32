"""The forward model's inner loop: radial integrals through a stack of layers, in every column of a mesh.

An expansion gives its functions of height as polynomials in the scaled height x = (z - centre) / half_range. The
density is a polynomial in x too. So the integral through a column is a sum over its surfaces, of the jump in density
across each surface times powers of that surface's x. Those sums are the *fields* below, and one matrix turns them into
the integrals. The work is done block by block, so that it stays in the processor's cache.
"""

import math
from typing import NamedTuple

import numpy as np

from isostasy.field.series import Series
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Mesh

_BLOCK_VALUES = 250_000  # few enough to stay in cache, and enough for threads not to wait for the interpreter
_LEAST_BLOCK = (
    1024  # columns; below this, the interpreter takes longer than the arithmetic
)

Stack = list[list[int]]
"""For each layer, the keys of its top, its bottom and the terms of its density polynomial."""

Jump = list[tuple[float, Array]]
"""The change of density across a surface, as a sum of factors times density fields."""


class _Relief(NamedTuple):
    """The surfaces with relief, and the jump across each in the density's term in x to one ``power``."""

    power: int
    surfaces: list[Array]
    jumps: list[Jump]


def column_moments(
    stack: Stack, values: dict[int, Array], expansion: Series, mesh: Mesh
) -> Array:
    """∫ ρ(z) vₖ(z) dz through the whole stack, for each height function vₖ of the expansion."""
    reliefs, level_jumps, matrix = _arranged(stack, values, expansion)
    order = expansion.by_height.shape[-1]
    field_count = matrix.shape[-1]
    has_matrix_for_each_row = matrix.ndim == 3  # as on the ellipsoid
    most_surfaces = max((len(relief.surfaces) for relief in reliefs), default=0)
    scratch_rows = field_count + 2 * most_surfaces

    block_size = max(_BLOCK_VALUES // scratch_rows, _LEAST_BLOCK)
    if has_matrix_for_each_row:
        block_size = mesh.columns * max(block_size // mesh.columns, 1)
    size = mesh.rows * mesh.columns
    moments = np.empty((expansion.terms, size))

    def fill(starts: range) -> None:
        memory = np.empty(scratch_rows * block_size)
        for start in starts:
            stop = min(start + block_size, size)
            block = slice(start, stop)
            scratch = memory[: scratch_rows * (stop - start)].reshape(scratch_rows, -1)
            fields, spare = scratch[:field_count], scratch[field_count:]
            for i, relief in enumerate(reliefs):
                _power_sums(
                    relief,
                    expansion,
                    block,
                    spare,
                    out=fields[i * order : (i + 1) * order],
                )
            for row, jump in enumerate(level_jumps, len(reliefs) * order):
                _evaluate(jump, block, out=fields[row])

            if has_matrix_for_each_row:
                rows = slice(start // mesh.columns, stop // mesh.columns)
                np.matmul(
                    matrix[rows],
                    _by_row(fields, mesh),
                    out=_by_row(moments, mesh)[rows],
                )
            else:
                np.matmul(matrix, fields, out=moments[:, block])

    harmonics.in_shares(fill, range(0, size, block_size))
    return moments.reshape(-1, mesh.rows, mesh.columns)


def _arranged(
    stack: Stack, values: dict[int, Array], expansion: Series
) -> tuple[list[_Relief], list[Jump], Array]:
    """The surfaces with relief, the jumps across the level ones, and the matrix for the fields of both in that order.

    A level surface has the same powers of x everywhere. They go into the matrix, and its jump alone is a field.
    """
    order = expansion.by_height.shape[-1]
    reliefs, relief_columns = [], []
    level_jumps, level_columns = [], []
    for power, jumps in enumerate(_jumps(stack, values, expansion)):
        exponents = np.arange(order) + power + 1  # of x, once it is integrated
        integrated = expansion.half_range * expansion.by_height / exponents
        uneven = [key for key in jumps if values[key].ndim]
        if uneven:
            surfaces = [values[key] for key in uneven]
            reliefs.append(_Relief(power, surfaces, [jumps[key] for key in uneven]))
            relief_columns.append(integrated)
        for key, jump in jumps.items():
            if key not in uneven:
                x = (values[key] - expansion.centre) / expansion.half_range
                level_jumps.append(jump)
                level_columns.append(integrated @ x ** exponents[:, None])
    matrix = np.concatenate([*relief_columns, *level_columns], axis=-1)
    return reliefs, level_jumps, matrix


def _jumps(
    stack: Stack, values: dict[int, Array], expansion: Series
) -> list[dict[int, Jump]]:
    """For each power of x in the density, its jump across each distinct surface."""
    most_terms = max(len(layer) for layer in stack) - 2
    jumps: list[dict[int, Jump]] = [{} for _ in range(most_terms)]
    # The density is given in the depth, which is offset + slope · x.
    offset, slope = -expansion.centre, -expansion.half_range
    for top, bottom, *density_terms in stack:
        for depth_power, key in enumerate(density_terms):
            for power in range(depth_power + 1):
                factor = (
                    math.comb(depth_power, power)
                    * offset ** (depth_power - power)
                    * slope**power
                )
                jumps[power].setdefault(top, []).append((factor, values[key]))
                jumps[power].setdefault(bottom, []).append((-factor, values[key]))
    return jumps


def _power_sums(
    relief: _Relief, expansion: Series, block: slice, spare: Array, out: Array
) -> None:
    """Fill row j of ``out`` with the sum over the surfaces of jump · x^(power + j + 1)."""
    count = len(relief.surfaces)
    x, term = spare[:count], spare[count : 2 * count]
    for row in range(count):
        np.subtract(relief.surfaces[row][block], expansion.centre, out=x[row])
        _evaluate(relief.jumps[row], block, out=term[row])
    x *= 1 / expansion.half_range

    for _ in range(relief.power):
        term *= x
    ones = np.ones(count)
    for total in out:
        term *= x
        if count == 1:
            total[:] = term[0]
        else:
            np.matmul(ones, term, out=total)  # BLAS adds rows twice as fast as a sum


def _evaluate(jump: Jump, block: slice, out: Array) -> None:
    """Fill ``out`` with the jump in a block of columns."""
    factors = [factor for factor, _ in jump]
    densities = [density[block] if density.ndim else density for _, density in jump]
    if factors == [-1, 1]:  # the usual case: one layer lies on another
        above, below = densities
        np.subtract(below, above, out=out)
        return
    np.multiply(densities[0], factors[0], out=out)
    for factor, density in zip(factors[1:], densities[1:], strict=True):
        out += factor * density


def _by_row(fields: Array, mesh: Mesh) -> Array:
    """A view with the rows of the mesh first."""
    return fields.reshape(len(fields), -1, mesh.columns).swapaxes(0, 1)
