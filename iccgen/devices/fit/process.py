"""Gaussian process regression of colours, under any covariance (Rasmussen and Williams, 2006).

Leave-one-out errors are in closed form (their section 5.4.2). They allow for the coefficients of
a linear model that is fitted together with the process (section 2.7).
"""

from dataclasses import dataclass
from typing import Generic, NamedTuple

import numpy as np

from iccgen.base.types import Array
from iccgen.devices.fit.covariance import AnyCovariance, Covariance, Observations
from iccgen.devices.fit.precision import ExactPrecision, precision_of

_IGNORED = 1e7
"""The noise variance that takes a patch out of the fit."""


class LinearModel(NamedTuple):
    slopes: Array
    """Shaped (patches, 3, coefficients)."""
    mean: Array
    precisions: list[Array]
    """Of priors on the coefficients. The one under which the readings are most likely is used."""


@dataclass(frozen=True, eq=False)
class Posterior(Generic[AnyCovariance]):
    hyperparameters: Array
    centres: AnyCovariance
    weights: Array
    coefficients: Array
    """Of the linear model."""
    misses: Array
    """Each reading, less its prediction from all the others."""
    deviations: Array
    """The size of each miss, in standard deviations of that prediction."""

    def at(self, points: AnyCovariance) -> Array:
        """The mean of the process, without the linear model."""
        return points.weighted_sum(self.centres, self.hyperparameters, self.weights)


def _linear_posterior(linear: LinearModel, normal: Array, pull: Array) -> tuple[Array, Array]:
    """The coefficients and their covariance, from the normal equations of the readings alone."""

    def log_evidence(prior: Array) -> float:
        whole_pull = pull + prior @ linear.mean
        gain = whole_pull @ np.linalg.solve(normal + prior, whole_pull)
        volume = np.linalg.slogdet(prior)[1] - np.linalg.slogdet(normal + prior)[1]
        return float(gain + volume - linear.mean @ prior @ linear.mean)

    prior = max(linear.precisions, key=log_evidence)
    covariance = np.linalg.inv(normal + prior)
    return covariance @ (pull + prior @ linear.mean), covariance


def solve(
    observations: Observations[AnyCovariance],
    hyperparameters: Array,
    ignored: Array | None = None,
    linear: LinearModel | None = None,
) -> Posterior[AnyCovariance]:
    """The `ignored` patches have no part in the fit, but get their misses like the others."""
    readings, count = observations.readings, len(observations)
    added_noise = np.zeros(count) if ignored is None else _IGNORED * ignored
    noise = observations.noise(hyperparameters) + added_noise
    precision = precision_of(observations.covariance, hyperparameters, noise)
    blocks, coefficients = precision.blocks, np.zeros(0)
    if linear:
        weighted = precision.times(linear.slopes)
        rows = weighted.reshape(3 * count, -1)
        normal = linear.slopes.reshape(rows.shape).T @ rows
        coefficients, spread = _linear_posterior(linear, normal, readings.ravel() @ rows)
        readings = readings - linear.slopes @ coefficients
        blocks = blocks - (rows @ spread).reshape(weighted.shape) @ weighted.mT
    variances = np.linalg.inv(blocks)
    misses = variances @ precision.times(readings)[:, :, None]
    variances -= added_noise[:, None, None] * np.eye(3)
    squares = (misses * np.linalg.solve(variances, misses)).sum(axis=(1, 2))
    return Posterior(
        hyperparameters,
        observations.covariance[precision.centres],
        precision.centre_weights(readings),
        coefficients,
        misses[:, :, 0],
        np.sqrt(abs(squares)),
    )


def remaining_covariance(points: Covariance, known: Covariance, hyperparameters: Array) -> Array:
    """Among `points`, once each of the `known` patches has been read."""
    factor = ExactPrecision(known, hyperparameters, known.noise(hyperparameters)).factor
    explained = factor @ known.between(points, hyperparameters)
    return np.asarray(points.between(points, hyperparameters) - explained.T @ explained)
