"""Robust non-linear least squares.

scipy.optimize reaches the same fits, but makes a build slower: see docs/benchmarks.md.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array

WithJacobian = Callable[[Array], tuple[Array, Array]]
"""Parameters to residuals shaped (patches, 3) and their slopes shaped (patches, 3, parameters)."""


class _Tuning(NamedTuple):
    """Usual values for the method. They change the time of a fit far more than its result."""

    dampings: tuple[float, ...] = (1e-4, 1e-3, 1e-2, 1e-1, 1.0, 10.0, 100.0)
    """Tried in turn until a step lowers the cost."""
    scale_medians: float = 3.0
    least_scale: float = 0.5
    """The Cauchy scale is the root sum of squares of so many median errors and this ΔE00."""
    settled: float = 3e-3
    """A step that lowers the cost by a smaller share is the last."""
    most_steps: int = 20


_TUNING = _Tuning()


def robust_fit(
    with_jacobian: WithJacobian, first: Array, start: Array, prior: Array, steps: int | None = None
) -> Array:
    """Levenberg-Marquardt under a Cauchy loss, which a misread patch cannot pull far.

    It begins at `first`. With s the Cauchy scale, the cost of parameters p is

        Σ s² · log(1 + |residual|² / s²) + (p − start)ᵀ · prior · (p − start)
    """

    def cost(parameters: Array, residuals: Array, scale: float) -> float:
        moved = parameters - start
        return float(
            scale * np.log1p((residuals**2).sum(axis=1) / scale).sum() + moved @ prior @ moved
        )

    parameters = first
    residuals, slopes = with_jacobian(parameters)
    for _ in range(steps or _TUNING.most_steps):
        squares = (residuals**2).sum(axis=1)
        scale = _TUNING.scale_medians**2 * float(np.median(squares)) + _TUNING.least_scale**2
        root = (1 + squares / scale) ** -0.5
        design = (slopes * root[:, None, None]).reshape(-1, len(start))
        normal = design.T @ design + prior
        gradient = design.T @ (residuals * root[:, None]).ravel() + prior @ (parameters - start)
        before = cost(parameters, residuals, scale)
        for damping in _TUNING.dampings:
            damped = normal + damping * np.diag(np.diag(normal) + 1e-6)
            trial = parameters - np.linalg.solve(damped, gradient)
            with np.errstate(all="ignore"):
                outcome = with_jacobian(trial)
                after = cost(trial, outcome[0], scale)
            if after < before:
                parameters, (residuals, slopes) = trial, outcome
                break
        if not after < before * (1 - _TUNING.settled):
            break
    return parameters
