"""The inverse of the readings' covariance: exact for ordinary charts, low-rank for large ones.

Columns are shaped (patches, 3, ...). `blocks` is each patch's own 3×3 part of the inverse.
"""

import numpy as np

from iccgen.base.types import Array
from iccgen.devices.fit.covariance import Covariance, noisy_matrix
from iccgen.devices.fit.matrices import inverse_cholesky, lower_times, upper_times
from iccgen.devices.fit.patches import even_subset

MOST_CENTRES = 2000
_MOST_ENTRIES = 80_000_000
"""Of the low-rank factor, so that the largest charts still fit in memory."""
_SLICE = 512


class ExactPrecision:
    def __init__(self, covariance: Covariance, hyperparameters: Array, noise: Array) -> None:
        self.centres = np.arange(len(noise))
        self.factor = inverse_cholesky(noisy_matrix(covariance, hyperparameters, noise))
        by_patch = self.factor.reshape(len(self.factor), len(noise), -1)
        blocks = np.einsum("rni,rnj->nij", by_patch, by_patch)
        self.blocks = blocks * np.eye(3) if covariance.rows_per_patch == 1 else blocks

    def times(self, columns: Array) -> Array:
        whitened = lower_times(self.factor, columns.reshape(len(self.factor), -1))
        return upper_times(self.factor.T, whitened).reshape(columns.shape)

    def centre_weights(self, readings: Array) -> Array:
        return self.times(readings)


class LowRankPrecision:
    """Kernels at some of the patches explain them all (FITC: Snelson and Ghahramani, 2006).

    The inverse is diag(1 / noise) - UUᵀ, so time and memory grow in step with the patch count.
    It is for covariances with one row for each patch.
    """

    def __init__(
        self, covariance: Covariance, hyperparameters: Array, noise: Array, centres: Array
    ) -> None:
        self.centres, at_centres = centres, covariance[centres]
        among = noisy_matrix(at_centres, hyperparameters, np.zeros(len(centres)))
        self._outer = inverse_cholesky(among)
        self._u, self._weights = np.empty((len(noise), len(centres))), np.empty(len(noise))
        parts = [slice(start, start + _SLICE) for start in range(0, len(noise), _SLICE)]
        for rows in parts:
            part = covariance[rows]
            features = lower_times(self._outer, at_centres.between(part, hyperparameters))
            variance = part.between(part, hyperparameters, lower=True).diagonal()
            unexplained = np.maximum(variance - (features**2).sum(axis=0), 1e-4)
            self._weights[rows] = 1 / (noise[rows] + unexplained)
            self._u[rows] = (features * np.sqrt(self._weights[rows])).T
        self._inner = inverse_cholesky(self._u.T @ self._u + np.eye(len(centres)))
        for rows in parts:
            whitened = lower_times(self._inner, self._u[rows].T)
            self._u[rows] = (whitened * np.sqrt(self._weights[rows])).T
        diagonal = self._weights - np.einsum("ij,ij->i", self._u, self._u)
        self.blocks = diagonal[:, None, None] * np.eye(3)

    def times(self, columns: Array) -> Array:
        flat = columns.reshape(len(columns), -1)
        product = self._weights[:, None] * flat - self._u @ (self._u.T @ flat)
        return np.asarray(product).reshape(columns.shape)

    def centre_weights(self, readings: Array) -> Array:
        return np.asarray(self._outer.T @ (self._inner.T @ (self._u.T @ readings)))


def precision_of(
    covariance: Covariance, hyperparameters: Array, noise: Array
) -> ExactPrecision | LowRankPrecision:
    if len(noise) <= MOST_CENTRES:
        return ExactPrecision(covariance, hyperparameters, noise)
    count = min(MOST_CENTRES, _MOST_ENTRIES // len(noise))
    # Nothing lies beyond the device's corners, so each keeps a kernel of its own.
    corners = np.flatnonzero((covariance.values.round(6) % 1 == 0).all(axis=1))
    centres = np.union1d(even_subset(len(noise), count), corners[:64])
    return LowRankPrecision(covariance, hyperparameters, noise, centres)
