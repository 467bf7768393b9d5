"""Sums, products and inverses of quads and of 4×4 matrices, for use inside kernels.

A matrix is a tuple of four rows in double precision, and stays in registers.
"""

from typing import TypeAlias

from iccgen.base.jit import inner
from iccgen.base.quads import Quad, load, quad_of, store, widened
from iccgen.base.types import Array

QuadMatrix: TypeAlias = tuple[Quad, Quad, Quad, Quad]


@inner
def total(quad: Quad) -> float:
    return float((quad[0] + quad[2]) + (quad[1] + quad[3]))


@inner
def unit(lane: int) -> Quad:
    return quad_of(lane == 0, lane == 1, lane == 2, lane == 3)


@inner
def complement(mask: Quad) -> Quad:
    """1 − mask."""
    return quad_of(1.0, 1.0, 1.0, 1.0) - mask


@inner
def load_matrix(array: Array, index: int) -> QuadMatrix:
    """The array's `index`th group of sixteen."""
    first, second = load(array, 4 * index), load(array, 4 * index + 1)
    third, fourth = load(array, 4 * index + 2), load(array, 4 * index + 3)
    return widened(first), widened(second), widened(third), widened(fourth)


@inner
def load_jacobian(array: Array, index: int) -> QuadMatrix:
    """One of an array of 3×4 matrices, above a row of zeros."""
    first, second = widened(load(array, 3 * index)), widened(load(array, 3 * index + 1))
    return first, second, widened(load(array, 3 * index + 2)), quad_of(0.0, 0.0, 0.0, 0.0)


@inner
def store_matrix(array: Array, index: int, matrix: QuadMatrix) -> None:
    for row in range(4):
        store(array, 4 * index + row, matrix[row])


@inner
def extended(tensors: Array, index: int) -> QuadMatrix:
    """One of an array of 3×3 matrices, in the corner of an identity."""
    return (
        quad_of(tensors[index, 0, 0], tensors[index, 0, 1], tensors[index, 0, 2], 0.0),
        quad_of(tensors[index, 1, 0], tensors[index, 1, 1], tensors[index, 1, 2], 0.0),
        quad_of(tensors[index, 2, 0], tensors[index, 2, 1], tensors[index, 2, 2], 0.0),
        unit(3),
    )


@inner
def times(row: Quad, matrix: QuadMatrix) -> Quad:
    return (matrix[0] * row[0] + matrix[1] * row[1]) + (matrix[2] * row[2] + matrix[3] * row[3])


@inner
def transposed(matrix: QuadMatrix) -> QuadMatrix:
    a, b, c, d = matrix
    return (
        quad_of(a[0], b[0], c[0], d[0]),
        quad_of(a[1], b[1], c[1], d[1]),
        quad_of(a[2], b[2], c[2], d[2]),
        quad_of(a[3], b[3], c[3], d[3]),
    )


@inner
def _product(left: QuadMatrix, right: QuadMatrix) -> QuadMatrix:
    a, b, c, d = left
    return times(a, right), times(b, right), times(c, right), times(d, right)


@inner
def pulled_back(metric: QuadMatrix, jacobian: QuadMatrix) -> QuadMatrix:
    """JᵀMJ: a metric on a function's outputs, as a metric on its inputs."""
    return _product(transposed(jacobian), _product(metric, jacobian))


@inner
def diagonal(matrix: QuadMatrix) -> Quad:
    return quad_of(matrix[0][0], matrix[1][1], matrix[2][2], matrix[3][3])


@inner
def plus_diagonal(matrix: QuadMatrix, added: Quad) -> QuadMatrix:
    a, b, c, d = matrix
    return a + added * unit(0), b + added * unit(1), c + added * unit(2), d + added * unit(3)


@inner
def scaled(matrix: QuadMatrix, scales: Quad) -> QuadMatrix:
    """With each row, and each column, multiplied by its scale."""
    a, b, c, d = matrix
    return (
        a * (scales * scales[0]),
        b * (scales * scales[1]),
        c * (scales * scales[2]),
        d * (scales * scales[3]),
    )


@inner
def _pivoted(matrix: QuadMatrix, pivot: int) -> QuadMatrix:
    a, b, c, d = matrix
    others = complement(unit(pivot))
    row = (matrix[pivot] * others + unit(pivot)) * (1.0 / matrix[pivot][pivot])
    return (
        row if pivot == 0 else a * others - row * a[pivot],
        row if pivot == 1 else b * others - row * b[pivot],
        row if pivot == 2 else c * others - row * c[pivot],
        row if pivot == 3 else d * others - row * d[pivot],
    )


@inner
def inverted(matrix: QuadMatrix) -> QuadMatrix:
    """Gauss-Jordan elimination. The matrix must be positive definite."""
    return _pivoted(_pivoted(_pivoted(_pivoted(matrix, 0), 1), 2), 3)
