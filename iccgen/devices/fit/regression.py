"""A physical model with a Gaussian process on its residuals.

The physical parameters are refined together with the process, so the closed-form leave-one-out
errors allow for both having been fitted.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from iccgen.base.jit import in_slices
from iccgen.base.sampling import lattice
from iccgen.base.types import Array
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import compress
from iccgen.devices.fit.covariance import Observations
from iccgen.devices.fit.hyperparameters import learn_hyperparameters
from iccgen.devices.fit.matrices import block_diagonal
from iccgen.devices.fit.misreadings import Limits, Trial, suspect_error, without_misreadings
from iccgen.devices.fit.patches import Patches
from iccgen.devices.fit.physical import PhysicalFit, PhysicalModel
from iccgen.devices.fit.process import LinearModel, Posterior, solve
from iccgen.devices.fit.residual_covariance import ResidualCovariance

_NUDGE = 1e-4
"""The step of finite differences."""
_ROWS_AT_ONCE = 6000


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts."""

    ripples: int = 23
    """The number of narrow bumps along each of a display's channels."""
    ripple_sizes: tuple[float, ...] = (1e-5, 2e-4, 4e-4, 8e-4, 16e-4)
    """Their standard deviations in device values, among which the evidence chooses."""
    misread_deviations: float = 9.0
    """Standard deviations from its prediction. Set so that sound charts lose no patch."""


_TUNING = _Tuning()


def _covariance_at(model: PhysicalModel, device: Array) -> ResidualCovariance:
    # Where a channel has no more effect the residual must stand still too, or it would fold.
    values = model.amounts(device)
    if model.additive:
        values = 1.16 * compress(values) - 0.16  # light, as it is seen
    mixes = model.mixes_three_channels
    return ResidualCovariance(values, model(device), mixes, has_driver=mixes and not model.additive)


def _ripple_basis(values: Array) -> Array:
    """Narrow bumps in a channel's value: the unevenness that a display's 8-bit tables leave."""
    offsets = values[..., None] * (_TUNING.ripples + 1) - np.arange(1, _TUNING.ripples + 1)
    ends = np.minimum(values, 1 - values)[..., None] * (_TUNING.ripples + 1)
    return np.asarray(np.exp(-(offsets**2)) * np.tanh(ends) ** 2)


def _linear_model(fit: PhysicalFit[PhysicalModel], device: Array) -> LinearModel:
    """Small changes to the physical parameters and then, for a display, its ripples."""
    model = fit.model
    slopes, mean = model.with_jacobian(device)[1], fit.start - model.parameters
    if not model.additive:
        return LinearModel(slopes, mean, [fit.prior])
    steps = 1e-3 * np.eye(model.channels)
    along = np.stack([model(device + step) - model(device - step) for step in steps], -1) / 2e-3
    ripples = (along[..., None] * _ripple_basis(device)[:, None]).reshape(len(device), 3, -1)
    count = ripples.shape[2]
    priors = [block_diagonal(fit.prior, np.eye(count) / size**2) for size in _TUNING.ripple_sizes]
    return LinearModel(np.concatenate([slopes, ripples], axis=2), np.pad(mean, (0, count)), priors)


@dataclass(frozen=True, eq=False)
class ResidualModel:
    """Its Lab is `physical` at `rippled` device values, plus a smooth residual."""

    physical: PhysicalModel
    posterior: Posterior[ResidualCovariance]
    held_out: Array
    """Each patch's Lab as predicted from all the others."""
    ignored: Array
    """Which patches were left out as misread."""

    @property
    def name(self) -> str:
        return f"{self.physical.name} with a smooth residual"

    def __call__(self, device: Array) -> Array:
        residual = self._residual(device, self.covariance_at(device))
        return np.asarray(self.physical(self.rippled(device)) + residual)

    def covariance_at(self, device: Array) -> ResidualCovariance:
        return _covariance_at(self.physical, device)

    def rippled(self, device: Array) -> Array:
        ripples = self.posterior.coefficients[len(self.physical.parameters) :]
        if not len(ripples):
            return device
        shifts = _ripple_basis(device) * ripples.reshape(self.physical.channels, -1)
        return np.asarray(device + shifts.sum(axis=2))

    def residual_on_lattice(self, axes: Array) -> Array:
        """At every combination of the values in `axes`, which has a column per channel."""
        device = lattice(*axes.T)

        def work(planes: slice) -> Array:
            shape, rows = device[planes].shape[:-1], device[planes].reshape(-1, axes.shape[1])
            points = replace(self.covariance_at(rows), lattice=shape)
            return self._residual(rows, points).reshape(*shape, 3)

        planes_at_once = max(_ROWS_AT_ONCE // len(axes) ** (axes.shape[1] - 1), 1)
        return np.concatenate(in_slices(work, len(axes), planes_at_once))

    def _residual(self, device: Array, points: ResidualCovariance) -> Array:
        """The process, and the change of the physical parameters to first order, as fitted."""
        parameters = self.physical.parameters
        change = self.posterior.coefficients[: len(parameters)]
        nudged = replace(self.physical, parameters=parameters + _NUDGE * change)
        return np.asarray((nudged(device) - points.lab) / _NUDGE + self.posterior.at(points))


class Regression:
    def __init__(self, fit: PhysicalFit[PhysicalModel], patches: Patches) -> None:
        self._physical, self._lab = fit.model, patches.lab
        covariance = _covariance_at(fit.model, patches.device)
        self._observations = Observations(covariance, patches.lab - covariance.lab, patches.repeats)
        self._linear = _linear_model(fit, patches.device)

    def learn(self, kept: Array) -> Array:
        observations = self._observations[kept]
        return observations.covariance.without_noise_like_terms(learn_hyperparameters(observations))

    def solve(self, hyperparameters: Array, ignored: Array) -> Trial[ResidualModel]:
        posterior = solve(self._observations, hyperparameters, ignored, self._linear)
        model = ResidualModel(self._physical, posterior, self._lab - posterior.misses, ignored)
        return Trial(model, delta_e_2000(model.held_out, self._lab), posterior.deviations)

    def solve_robustly(self, suspect: Array) -> ResidualModel:
        attempt = partial(self.solve, self.learn(~suspect))
        limits = Limits(deviation=_TUNING.misread_deviations)
        return without_misreadings(attempt, suspect, limits)[0]


def fit_residual(fit: PhysicalFit[PhysicalModel], patches: Patches) -> ResidualModel:
    """Fit the process, and find the misread patches on the way."""
    regression = Regression(fit, patches)
    errors = delta_e_2000(fit.model(patches.device), patches.lab)
    suspect = errors > suspect_error(errors)
    model = regression.solve_robustly(suspect)
    if (model.ignored & ~suspect).any():  # the hyperparameters were learned from a misreading
        model = regression.solve_robustly(model.ignored)
    return model
