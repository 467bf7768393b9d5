"""The inverse of the readings' covariance: exact for ordinary charts, low-rank for large ones."""

import numpy as np
from scipy.linalg import blas, lapack

from iccgen.base.jit import in_slices
from iccgen.base.types import Array
from iccgen.devices.fit.covariance import ScaledPoints

MOST_CENTRES = 2000
_MOST_ENTRIES = 80_000_000
"""Of the low-rank factor, so that the largest charts still fit in memory."""


def _cholesky(lower: Array) -> Array:
    """The upper factor, in Fortran order, in place of a matrix's lower triangle."""
    factor, failed = lapack.dpotrf(lower.T, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the covariance is not positive definite")
    return np.asarray(factor)


def invert(lower: Array) -> tuple[Array, float]:
    """The inverse and half the log determinant of a matrix whose lower triangle is used up."""
    factor = _cholesky(lower)
    half_log_determinant = float(np.log(factor.diagonal()).sum())
    triangle = lapack.dpotri(factor, overwrite_c=True)[0]
    inverse = np.add(triangle, triangle.T, order="C")
    inverse.flat[:: len(inverse) + 1] /= 2
    return inverse, half_log_determinant


def even_subset(count: int, most: int) -> Array:
    """At most `most` of `count` indices, in order, picked so as to fall in step with no grid."""
    return np.sort(np.argsort(np.arange(count) * 0.6180339887498949 % 1)[:most])


class ExactPrecision:
    def __init__(self, inputs: ScaledPoints, noise: Array) -> None:
        self.centres = inputs
        self._inverse = invert(inputs.gram(noise))[0]
        self.diagonal = self._inverse.diagonal()

    def times(self, columns: Array) -> Array:
        return np.asarray(self._inverse @ columns)

    def centre_weights(self, residuals: Array) -> Array:
        return self.times(residuals)


class LowRankPrecision:
    """Kernels at some of the patches explain them all (FITC: Snelson and Ghahramani, 2006).

    The inverse is diag(1 / noise) - UᵀU, so time and memory grow in step with the patch count.
    """

    def __init__(self, inputs: ScaledPoints, noise: Array, centres: Array) -> None:
        self.centres = inputs[centres]
        self._root = _cholesky(self.centres.gram(0.0))
        rows = np.empty((len(inputs), len(centres)))

        def fill(part: slice) -> None:
            rows[part] = inputs[part].against(self.centres)

        in_slices(fill, len(inputs), 512)
        features = blas.dtrsm(1.0, self._root, rows.T, trans_a=True, overwrite_b=True)
        unexplained = inputs.variance - np.einsum("ij,ij->j", features, features)
        self._weights = 1 / (noise + np.maximum(unexplained, 1e-4))
        features *= np.sqrt(self._weights)
        self._inner = _cholesky(features @ features.T + np.eye(len(centres)))
        self._u = blas.dtrsm(1.0, self._inner, features, trans_a=True, overwrite_b=True)
        self._u *= np.sqrt(self._weights)
        self.diagonal = self._weights - np.einsum("ij,ij->j", self._u, self._u)

    def times(self, columns: Array) -> Array:
        return np.asarray(self._weights[:, None] * columns - self._u.T @ (self._u @ columns))

    def centre_weights(self, residuals: Array) -> Array:
        amounts = blas.dtrsm(1.0, self._inner, self._u @ residuals)
        return np.asarray(blas.dtrsm(1.0, self._root, amounts))


def precision_of(
    inputs: ScaledPoints, noise: Array, vital: Array
) -> ExactPrecision | LowRankPrecision:
    """`vital` marks patches that must keep a kernel of their own."""
    if len(inputs) <= MOST_CENTRES:
        return ExactPrecision(inputs, noise)
    count = min(MOST_CENTRES, _MOST_ENTRIES // len(inputs))
    centres = np.union1d(even_subset(len(inputs), count), np.flatnonzero(vital)[:64])
    return LowRankPrecision(inputs, noise, centres)
