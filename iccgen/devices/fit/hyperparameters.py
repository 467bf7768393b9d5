"""Length scales, amplitudes and noise that make a chart's residuals most probable.

The cost is the negative log marginal likelihood of the Gaussian process, with L*, a* and b* as
three independent draws, plus the negative log of the prior (Rasmussen and Williams, chapter 5).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from iccgen.base.jit import in_threads
from iccgen.base.types import Array
from iccgen.devices.fit.covariance import KernelInputs, ScaledPoints
from iccgen.devices.fit.matern import covariance_gradient
from iccgen.devices.fit.precision import even_subset, invert

_NO_AMPLITUDE = -30.0
"""A log amplitude that switches a term off."""


class _Tuning(NamedTuple):
    """Set by cross-validation on the bench charts' training patches, and for the time of a fit."""

    slab_patches: int = 400
    most_slabs: int = 4
    """The likelihood is summed over slabs of the device. A slab's time grows with its cube."""
    steps: int = 30
    kernel_curvature: float = 0.05
    """The first guess of the cost's curvature, per patch, in each kernel hyperparameter."""
    least_correlation: float = 0.5
    """A term that links neighbouring patches less than this is counted as noise."""
    probes: int = 200
    """The number of patches at which that is tested."""


_TUNING = _Tuning()


def negative_log_likelihood(
    inputs: KernelInputs, residuals: Array, repeats: Array, hyperparameters: Array
) -> tuple[float, Array]:
    """Less a constant, and with its gradient by the hyperparameters."""
    scaled, noise = inputs.scaled(hyperparameters), inputs.noise(hyperparameters) / repeats
    inverse, half_log_determinant = invert(scaled.gram(noise))
    alpha = inverse @ residuals
    weights = 3 * inverse - alpha @ alpha.T
    by_point, gradient = np.empty((5, len(inputs))), []
    for term, own, points in zip(
        inputs.terms, inputs.split(hyperparameters), scaled.points, strict=True
    ):
        covariance_gradient(points, term.separable, weights, by_point)
        gradient.append(term.gradient(own, inputs.trends, by_point))
    gradient.append(weights.diagonal() * noise @ inputs.trends)
    value = 0.5 * float((alpha * residuals).sum()) + 3 * half_log_determinant
    return value, np.concatenate(gradient)


def _descend(
    cost: Callable[[Array], tuple[float, Array]], start: Array, inverse: Array, floor: Array
) -> Array:
    """BFGS from a guess of the inverse Hessian.

    The number of steps is fixed and there is no line search, which keeps the result steady when
    the data changes by rounding.
    """
    best, (value, gradient), caution = start, cost(start), 1.0
    for _ in range(_TUNING.steps):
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
            best, value, gradient, caution = best + step, new_value, new_gradient, 1.0
        else:
            caution /= 2
    return best


def _without_noise_like_terms(inputs: KernelInputs, hyperparameters: Array) -> Array:
    """Turn into noise each term that is too narrow to link a patch to its nearest neighbour.

    The readings cannot tell such a term from noise, but it would put a bump at every patch.
    """
    hyperparameters, scaled = hyperparameters.copy(), inputs.scaled(hyperparameters)
    probes = even_subset(len(inputs), _TUNING.probes)
    for own, points, separable in zip(
        inputs.split(hyperparameters), scaled.points, scaled.separable, strict=True
    ):
        amplitudes = points[4].copy()
        points[4] = 1
        term = ScaledPoints(points[None], (separable,))
        nearest = np.partition(term[probes].against(term), -2, axis=1)[:, -2]
        if np.average(nearest, weights=amplitudes[probes] ** 2) < _TUNING.least_correlation:
            noise = inputs.noise(hyperparameters).mean()
            hyperparameters[-3] += 0.5 * np.log1p(np.mean(amplitudes**2) / noise)
            own[-3] = _NO_AMPLITUDE
    return hyperparameters


def learn_hyperparameters(inputs: KernelInputs, residuals: Array, repeats: Array) -> Array:
    """`repeats` counts the readings behind each residual."""
    chosen = even_subset(len(inputs), _TUNING.slab_patches * _TUNING.most_slabs)
    # Patches are sorted by their first channel, so consecutive ones form a slab.
    parts = np.array_split(chosen, -(-len(chosen) // _TUNING.slab_patches))
    slabs = [(inputs[rows], residuals[rows], repeats[rows]) for rows in parts]
    mean, precision = slabs[0][0].prior(float(np.sqrt((residuals**2).mean() + 0.01)))

    def cost(hyperparameters: Array) -> tuple[float, Array]:
        pull = precision @ (hyperparameters - mean)
        values, gradients = zip(
            *in_threads(lambda s: negative_log_likelihood(*s, hyperparameters), slabs), strict=True
        )
        return sum(values) + 0.5 * pull @ (hyperparameters - mean), sum(gradients) + pull

    per_patch = np.r_[np.full(len(mean) - 3, _TUNING.kernel_curvature), 1, 1, 1]
    curvature = precision + np.diag(per_patch * len(chosen))
    hyperparameters = _descend(cost, mean, np.linalg.inv(curvature), precision)
    return _without_noise_like_terms(inputs, hyperparameters)
