"""Matrix routines that numpy lacks. SciPy's take long to import, and hold the GIL."""

import numpy as np

from iccgen.base.jit import in_slices
from iccgen.base.types import Array

_SMALL = 32
"""Rows of a matrix that is not worth halving."""
_BAND = 176
"""Rows of a triangular product that one thread takes at a time."""


def block_diagonal(*blocks: Array) -> Array:
    size = sum(map(len, blocks))
    matrix, start = np.zeros((size, size)), 0
    for block in blocks:
        end = start + len(block)
        matrix[start:end, start:end] = block
        start = end
    return matrix


def lower_times(lower: Array, columns: Array) -> Array:
    """A lower triangular matrix times columns, with most of its zeros skipped."""
    product = np.empty(columns.shape)

    def work(rows: slice) -> None:
        np.matmul(lower[rows, : rows.stop], columns[: rows.stop], out=product[rows])

    in_slices(work, len(lower), _BAND)
    return product


def upper_times(upper: Array, columns: Array) -> Array:
    """Likewise an upper triangular one."""
    product = np.empty(columns.shape)

    def work(rows: slice) -> None:
        np.matmul(upper[rows, rows.start :], columns[rows.start :], out=product[rows])

    in_slices(work, len(upper), _BAND)
    return product


def inverse_cholesky(matrix: Array) -> Array:
    """The lower triangular W with WᵀW = matrix⁻¹, made in place from the lower triangle.

    It works by halves, so that nearly all the work is in matrix products.
    """
    if len(matrix) <= _SMALL:
        matrix[:] = np.linalg.inv(np.linalg.cholesky(matrix))
        return matrix
    half = len(matrix) // 2
    first = inverse_cholesky(matrix[:half, :half])
    across = lower_times(first, matrix[half:, :half].T)
    matrix[half:, half:] -= across.T @ across
    second = inverse_cholesky(matrix[half:, half:])
    matrix[half:, :half] = -lower_times(second, upper_times(first.T, across).T)
    matrix[:half, half:] = 0
    return matrix
