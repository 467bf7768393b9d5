"""The hyperparameters of a covariance that make some readings most probable.

The cost is the negative log marginal likelihood of the Gaussian process, plus the negative log of
the prior (Rasmussen and Williams, chapter 5). Its time grows with the cube of the patch count, so
it is summed over regions of the device, as if those were independent.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from iccgen.base.jit import in_threads
from iccgen.base.types import Array
from iccgen.devices.fit.covariance import AnyCovariance, Observations, noisy_matrix
from iccgen.devices.fit.matrices import inverse_cholesky, transposed_times_itself
from iccgen.devices.fit.patches import even_subset
from iccgen.devices.fit.precision import MOST_CENTRES


class _Tuning(NamedTuple):
    """Set by cross-validation on the bench charts' training patches, and for the time of a fit."""

    region_rows: int = 340
    """The most rows of one region's matrix."""
    most_steps: int = 32
    settled: float = 0.01
    """The descent ends once three steps lower the cost by less than this per patch."""
    kernel_curvature: float = 0.08
    """The first guess of the cost's curvature per patch, in all but the noise, where it is 1."""


_TUNING = _Tuning()


def negative_log_likelihood(
    observations: Observations[AnyCovariance], hyperparameters: Array
) -> tuple[float, Array]:
    """Less a constant, and with its gradient by the hyperparameters."""
    covariance, noise = observations.covariance, observations.noise(hyperparameters)
    factor = inverse_cholesky(noisy_matrix(covariance, hyperparameters, noise))
    columns = observations.readings.reshape(len(factor), -1)
    draws = columns.shape[1]
    weights = transposed_times_itself(factor)
    alpha = weights @ columns
    value = 0.5 * (alpha * columns).sum() - draws * np.log(factor.diagonal()).sum()
    weights *= draws
    weights -= alpha @ alpha.T.copy()
    by_noise = 0.5 * weights.diagonal().reshape(len(noise), -1).sum(axis=1) / observations.repeats
    return float(value), covariance.gradient(hyperparameters, weights, by_noise)


def _descend(
    cost: Callable[[Array], tuple[float, Array]],
    start: Array,
    inverse: Array,
    floor: Array,
    tolerance: float,
) -> Array:
    """BFGS from a guess of the inverse Hessian. `floor` is the least that the Hessian can be.

    There is no line search, which keeps the result steady when the data changes by rounding.
    """
    best, caution = start, 1.0
    value, gradient = cost(start)
    gains = []
    for _ in range(_TUNING.most_steps):
        step = -inverse @ gradient
        step *= caution / max(1.0, abs(step).max())
        new_value, new_gradient = cost(best + step)
        change = new_gradient - gradient
        # The cost curves at least as much as the prior; believing less would make steps wild.
        least = floor @ step
        change += least * max(0.0, 1 - step @ change / (step @ least + 1e-30))
        if (curvature := step @ change) > 1e-14:
            turn = np.eye(len(step)) - np.outer(step, change) / curvature
            inverse = turn @ inverse @ turn.T + np.outer(step, step) / curvature
        if new_value < value:
            gains.append(value - new_value)
            best, value, gradient, caution = best + step, new_value, new_gradient, 1.0
        else:
            caution /= 2
        if len(gains) >= 3 and sum(gains[-3:]) < tolerance:
            break
    return best


def _regions(values: Array, patches: Array, count: int) -> list[Array]:
    """The patches in `count` equal parts, by cuts across their widest channel."""
    if count == 1:
        return [patches]
    # Rounded, so that no last bit decides between channels or between patches.
    here = values[patches].round(4)
    widest = here.std(axis=0).round(4).argmax()
    ordered, fewer = patches[np.argsort(here[:, widest], kind="stable")], count // 2
    first, second = np.split(ordered, [len(patches) * fewer // count])
    return _regions(values, first, fewer) + _regions(values, second, count - fewer)


def learn_hyperparameters(observations: Observations[AnyCovariance]) -> Array:
    covariance, rows_per_patch = observations.covariance, observations.covariance.rows_per_patch
    chosen = even_subset(len(observations), MOST_CENTRES // rows_per_patch)
    count = math.ceil(len(chosen) * rows_per_patch / _TUNING.region_rows)
    regions = [observations[patches] for patches in _regions(covariance.values, chosen, count)]
    size = float(np.sqrt((observations.readings**2).mean() + 0.01))
    mean, precision, noise_count = regions[0].covariance.prior(size)

    def cost(hyperparameters: Array) -> tuple[float, Array]:
        pull = precision @ (hyperparameters - mean)
        found = in_threads(lambda region: negative_log_likelihood(region, hyperparameters), regions)
        values, gradients = zip(*found, strict=True)
        return sum(values) + 0.5 * pull @ (hyperparameters - mean), sum(gradients) + pull

    per_patch = np.full(len(mean), _TUNING.kernel_curvature)
    per_patch[-noise_count:] = 1
    curvature = precision + np.diag(per_patch * len(chosen))
    return _descend(cost, mean, np.linalg.inv(curvature), precision, _TUNING.settled * len(chosen))
