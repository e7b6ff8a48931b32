"""The forward model's inner loop: radial integrals through a stack of layers, in every column of a mesh."""

import math

import numpy as np

from isostasy.field.series import Series
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array, Mesh

_BLOCK_VALUES = 250_000  # few enough to stay in cache, and enough for threads not to wait for the interpreter

Stack = list[list[int]]
"""For each layer, the keys of its top, its bottom and the terms of its density polynomial."""

Jump = list[tuple[float, Array]]
"""The change of density across a surface, as a sum of factors times density fields."""


def _jumps(stack: Stack, values: dict[int, Array], expansion: Series) -> list[dict[int, Jump]]:
    """For each power of the scaled height x in the density, its jump across each distinct surface."""
    jumps: list[dict[int, Jump]] = [{} for _ in range(max(map(len, stack)) - 2)]
    for top, bottom, *density in stack:
        for i, term in enumerate(density):
            for power in range(i + 1):
                factor = math.comb(i, power) * (-expansion.centre) ** (i - power) * (-expansion.half_range) ** power
                jumps[power].setdefault(top, []).append((factor, values[term]))
                jumps[power].setdefault(bottom, []).append((-factor, values[term]))
    return jumps


def _evaluate(jump: Jump, block: slice, out: Array) -> None:
    (first, a), *others = ((factor, density[block] if density.ndim else density) for factor, density in jump)
    if [first, *(factor for factor, _ in others)] == [-1, 1]:  # the usual case: one layer on another
        np.subtract(others[0][1], a, out=out)
        return
    np.multiply(a, first, out=out)
    for factor, density in others:
        out += factor * density


def column_moments(stack: Stack, values: dict[int, Array], expansion: Series, mesh: Mesh) -> Array:
    """∫ ρ(z) vₖ(z) dz through the whole stack, for each height function vₖ of the expansion.

    That is one matrix times a list of fields: the power sums Σ jump·xʲ over the surfaces with relief, and the
    jump across each level surface. They are formed block by block, so that the work stays in cache.
    """
    centre, half_range, order = expansion.centre, expansion.half_range, expansion.by_height.shape[-1]
    groups, levels, columns, level_columns = [], [], [], []
    for power, jumps in enumerate(_jumps(stack, values, expansion)):
        exponents = np.arange(order) + power + 1
        mixing = half_range * expansion.by_height / exponents
        if relief := [(values[key], jump) for key, jump in jumps.items() if values[key].ndim]:
            groups.append((power, relief))
            columns.append(mixing)
        for key in [key for key in jumps if not values[key].ndim]:
            levels.append(jumps[key])
            level_columns.append(mixing @ ((values[key] - centre) / half_range) ** exponents[:, None])
    matrix = np.concatenate([*columns, *level_columns], axis=-1)
    count, size = max((len(relief) for _, relief in groups), default=0), mesh.rows * mesh.columns
    step = max(_BLOCK_VALUES // (2 * count + matrix.shape[-1]), 1024)
    if matrix.ndim == 3:  # each row of the mesh has its own matrix, so blocks hold whole rows
        step = mesh.columns * max(step // mesh.columns, 1)
    moments = np.empty((expansion.terms, size))

    def fill(starts: range) -> None:
        work = np.empty((2 * count + matrix.shape[-1]) * step)
        for start in starts:
            block, width = slice(start, start + step), min(step, size - start)
            scratch = work[: work.size // step * width].reshape(-1, width)
            fields = scratch[2 * count :]
            for i, (power, relief) in enumerate(groups):
                x, term, ones = scratch[: len(relief)], scratch[count : count + len(relief)], np.ones(len(relief))
                for row, (surface, jump) in enumerate(relief):
                    np.subtract(surface[block], centre, out=x[row])
                    _evaluate(jump, block, term[row])
                x *= 1 / half_range
                for j in range(-power, order):
                    term *= x
                    if j >= 0 and len(relief) > 1:
                        np.matmul(ones, term, out=fields[i * order + j])  # BLAS adds rows twice as fast as a sum
                    elif j >= 0:
                        fields[i * order + j] = term[0]
            for row, jump in enumerate(levels, len(groups) * order):
                _evaluate(jump, block, fields[row])
            if matrix.ndim == 3:
                rows = slice(start // mesh.columns, (start + width) // mesh.columns)
                np.matmul(matrix[rows], _by_row(fields, mesh), out=_by_row(moments, mesh)[rows])
            else:
                np.matmul(matrix, fields, out=moments[:, block])

    harmonics.in_shares(fill, range(0, size, step))
    return moments.reshape(-1, mesh.rows, mesh.columns)


def _by_row(fields: Array, mesh: Mesh) -> Array:
    return fields.reshape(len(fields), -1, mesh.columns).swapaxes(0, 1)
