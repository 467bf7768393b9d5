"""Matrix routines that numpy lacks. SciPy's take long to import, and hold the GIL."""

import math
from collections.abc import Callable

import numpy as np

from iccgen.base.jit import in_slices, kernel
from iccgen.base.types import Array

_SMALL = 64
"""Rows of a matrix that is not worth halving."""
_LARGE = 400
"""Rows of a matrix whose products are worth more than one thread."""


def block_diagonal(*blocks: Array) -> Array:
    size = sum(map(len, blocks))
    matrix, start = np.zeros((size, size)), 0
    for block in blocks:
        end = start + len(block)
        matrix[start:end, start:end] = block
        start = end
    return matrix


def _in_bands(work: Callable[[slice], None], rows: int) -> None:
    if rows < _LARGE:
        in_slices(work, rows, _SMALL, threads=1)
    else:
        in_slices(work, rows, 2 * _SMALL)


def lower_times(lower: Array, columns: Array) -> Array:
    """A lower triangular matrix times columns, with most of its zeros skipped."""
    product = np.empty(columns.shape)

    def work(rows: slice) -> None:
        np.matmul(lower[rows, : rows.stop], columns[: rows.stop], out=product[rows])

    _in_bands(work, len(lower))
    return product


def upper_times(upper: Array, columns: Array) -> Array:
    """Likewise an upper triangular one."""
    product = np.empty(columns.shape)

    def work(rows: slice) -> None:
        np.matmul(upper[rows, rows.start :], columns[rows.start :], out=product[rows])

    _in_bands(work, len(upper))
    return product


def transposed_times_itself(lower: Array) -> Array:
    """Of a lower triangular matrix. Of an `inverse_cholesky`, it is the inverse."""
    product = np.empty(lower.shape)

    def work(rows: slice) -> None:
        below = lower[rows.start :]
        np.matmul(below[:, rows].T, below[:, : rows.stop], out=product[rows, : rows.stop])
        product[: rows.start, rows] = product[rows, : rows.start].T

    _in_bands(work, len(lower))
    return product


@kernel
def _small_inverse_cholesky(matrix: Array, factor: Array) -> None:
    """Row by row, into zeros. Both are padded to _SMALL columns, so that the loops unroll."""
    for i in range(len(matrix)):
        pivot = matrix[i, i]
        for k in range(i):
            entry = 0.0  # of the Cholesky factor itself
            for j in range(_SMALL):
                entry += factor[k, j] * matrix[i, j]
            pivot -= entry * entry
            for j in range(_SMALL):
                factor[i, j] -= entry * factor[k, j]
        factor[i, i] = 1.0
        scale = 1.0 / math.sqrt(pivot)
        for j in range(_SMALL):
            factor[i, j] *= scale


def inverse_cholesky(matrix: Array) -> Array:
    """The lower triangular W with WᵀW = matrix⁻¹, made in place from the lower triangle.

    It works by halves, so that nearly all the work is in matrix products.
    """
    if len(matrix) <= _SMALL:
        padded, factor = np.zeros((2, len(matrix), _SMALL))
        padded[:, : len(matrix)] = matrix
        _small_inverse_cholesky(padded, factor)
        matrix[:] = factor[:, : len(matrix)]
        return matrix
    half = len(matrix) // 2
    first = inverse_cholesky(matrix[:half, :half])
    across = lower_times(first, matrix[half:, :half].T)
    matrix[half:, half:] -= across.T @ across
    second = inverse_cholesky(matrix[half:, half:])
    matrix[half:, :half] = -lower_times(second, upper_times(first.T, across).T)
    matrix[:half, half:] = 0
    return matrix
