"""What a user of the Gaussian process supplies: a covariance, and readings under it."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from iccgen.base.types import Array


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts."""

    scale_precision: float = 0.5
    """Of the prior on the logarithm of any length scale, amplitude or noise."""
    least_noise: float = 0.02
    """No reading is trusted further than this."""


_TUNING = _Tuning()
SCALE_PRECISION = _TUNING.scale_precision


class Prior(NamedTuple):
    """A normal distribution of hyperparameters, which are logarithms."""

    mean: Array
    precision: Array
    noise_count: int
    """How many of them, at the end, describe the noise."""


class Covariance(Protocol):
    """How a colour's deviation varies together between patches, for any hyperparameters.

    Its matrices have one row for each patch, if the three axes of colour are independent and
    alike. Otherwise they have three.
    """

    @property
    def values(self) -> Array:
        """Where the patches lie in the device, a row for each."""

    @property
    def rows_per_patch(self) -> int: ...

    def __getitem__(self, patches: Array | slice) -> Self: ...

    def prior(self, size: float) -> Prior:
        """`size` is the root mean square of the readings."""

    def between(self, other: Self, hyperparameters: Array, *, lower: bool = False) -> Array:
        """The matrix, without noise. With `lower`, only its lower triangle need be right."""

    def weighted_sum(self, other: Self, hyperparameters: Array, weights: Array) -> Array:
        """That matrix times `weights`. They and the result have three numbers for each patch."""

    def noise(self, hyperparameters: Array) -> Array:
        """The variance of one reading of each patch, along each axis."""

    def gradient(self, hyperparameters: Array, weights: Array, by_noise: Array) -> Array:
        """Of ½ Σ weights × the matrix among these patches + Σ by_noise × noise."""


AnyCovariance = TypeVar("AnyCovariance", bound=Covariance)


@dataclass(frozen=True, eq=False)
class Observations(Generic[AnyCovariance]):
    """What the process is to explain."""

    covariance: AnyCovariance
    readings: Array
    """Three numbers for each patch."""
    repeats: Array
    """How many readings each row is worth."""

    def __len__(self) -> int:
        return len(self.readings)

    def __getitem__(self, patches: Array) -> "Observations[AnyCovariance]":
        return Observations(self.covariance[patches], self.readings[patches], self.repeats[patches])

    def noise(self, hyperparameters: Array) -> Array:
        return np.asarray(self.covariance.noise(hyperparameters) / self.repeats)


def noisy_matrix(covariance: Covariance, hyperparameters: Array, noise: Array) -> Array:
    """The lower triangle of the covariance of readings. `noise` has a variance for each patch."""
    matrix = covariance.between(covariance, hyperparameters, lower=True)
    diagonal = matrix.reshape(-1)[:: len(matrix) + 1]
    diagonal *= 1 + 1e-7  # against rounding
    diagonal += np.repeat(noise, covariance.rows_per_patch) + _TUNING.least_noise**2
    return matrix
