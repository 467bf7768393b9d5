"""A physical model with a Gaussian process on its residuals.

The physical parameters are refined together with the process, so the closed-form leave-one-out
errors allow for both having been fitted.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from iccgen.base.jit import in_slices
from iccgen.base.sampling import lattice, unit_lattice
from iccgen.base.types import Array
from iccgen.color.difference import delta_e_2000
from iccgen.devices.fit.covariance import KernelInputs, ScaledPoints
from iccgen.devices.fit.hyperparameters import learn_hyperparameters
from iccgen.devices.fit.patches import Patches
from iccgen.devices.fit.physical import PhysicalFit, PhysicalModel, outlier_bound
from iccgen.devices.fit.precision import precision_of
from iccgen.devices.fit.table import CubicTable
from iccgen.devices.linearisation import UNCHANGED, Linearisation

_RESIDUAL_NODES = {1: 65, 3: 33, 4: 17}
"""By channel count: the side of the lattice on which the process is evaluated."""
_IGNORED = 1e7
"""The noise variance that takes a patch out of the fit."""


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts.

    Those for misreadings are set so that sound charts lose no patch.
    """

    light_power: float = 0.4
    light_offset: float = 0.01
    """The kernels see a display's channels as (light + offset)^power, which is about as seen."""
    ripples: int = 23
    """The number of narrow bumps along each of a display's channels."""
    ripple_sizes: tuple[float, ...] = (1e-5, 2e-4, 4e-4, 8e-4, 16e-4)
    """Their standard deviations in device values, among which the evidence chooses."""
    misread_error: float = 2.5
    misread_deviations: float = 9.0
    """A misread patch is this far from its prediction: both in ΔE00 and in standard deviations."""
    most_rounds: int = 7
    """Of leaving patches out and taking them back."""


_TUNING = _Tuning()


def _kernel_inputs(model: PhysicalModel, device: Array) -> KernelInputs:
    # Where a channel has no more effect the residual must stand still too, or it would fold.
    values = model.amounts(device) if model.channels < 4 else device
    if model.additive:
        offset, power = _TUNING.light_offset, _TUNING.light_power
        low, high = offset**power, (1 + offset) ** power
        values = ((values + offset) ** power - low) / (high - low)
    return KernelInputs(
        values, model(device), has_driver=model.channels == 3 and not model.additive
    )


def _ripple_basis(values: Array) -> Array:
    """Narrow bumps in a channel's value: the unevenness that a display's 8-bit tables leave."""
    offsets = values[..., None] * (_TUNING.ripples + 1) - np.arange(1, _TUNING.ripples + 1)
    ends = np.minimum(values, 1 - values)[..., None] * (_TUNING.ripples + 1)
    return np.asarray(np.exp(-(offsets**2)) * np.tanh(ends) ** 2)


def _ripple_slopes(model: PhysicalModel, device: Array) -> Array:
    steps = 1e-3 * np.eye(model.channels)
    along = np.stack([model(device + step) - model(device - step) for step in steps], -1) / 2e-3
    return (along[..., None] * _ripple_basis(device)[:, None]).reshape(len(device), 3, -1)


@dataclass(frozen=True, eq=False)
class ResidualModel:
    physical: PhysicalModel
    change: Array
    """To the physical parameters, then the ripples. It acts to first order, as it was fitted."""
    hyperparameters: Array
    centres: ScaledPoints
    weights: Array
    held_out: Array
    """Each patch's Lab as predicted from all the others."""
    deviations: Array
    """How far each patch lies from that, in standard deviations of the prediction."""
    ignored: Array
    """Which patches were left out as misread."""

    @property
    def name(self) -> str:
        return f"{self.physical.name} with a smooth residual"

    def nodes(self, size: int, linearisation: Linearisation = UNCHANGED) -> Array:
        """Lab on a lattice of linearised values."""
        model, channels = self.physical, self.physical.channels
        axes = linearisation.axes(size, channels)
        change, ripples = np.split(self.change, [len(model.parameters)])
        if len(ripples):
            axes += (_ripple_basis(axes) * ripples.reshape(channels, -1)).sum(axis=2)
        base = model.on_lattice(axes)
        nudged = replace(model, parameters=model.parameters + 1e-4 * change).on_lattice(axes)
        residual = self._residual(
            lattice(*linearisation.axes(_RESIDUAL_NODES[channels], channels).T)
        )
        if len(residual) != size:
            residual = CubicTable(residual)(unit_lattice(size, channels))
        return np.asarray(base + (nudged - base) / 1e-4 + residual)

    def covariance(self, device: Array) -> tuple[Array, Array]:
        """Of the residual at rows of device values before any reading, and a reading's noise."""
        inputs = _kernel_inputs(self.physical, device)
        scaled = inputs.scaled(self.hyperparameters)
        return scaled.against(scaled), inputs.noise(self.hyperparameters)

    def _residual(self, device: Array) -> Array:
        rows = device.reshape(-1, device.shape[-1])

        def work(part: slice) -> Array:
            scaled = _kernel_inputs(self.physical, rows[part]).scaled(self.hyperparameters)
            # Few enough rows at a time for their covariances to stay in the cache.
            blocks = (scaled[i : i + 48] for i in range(0, len(scaled), 48))
            return np.vstack([block.against(self.centres) @ self.weights for block in blocks])

        return np.vstack(in_slices(work, len(rows))).reshape(*device.shape[:-1], 3)


class Regression:
    def __init__(self, fit: PhysicalFit[PhysicalModel], patches: Patches) -> None:
        self.fit, self.patches = fit, patches
        self.inputs = _kernel_inputs(fit.model, patches.device)
        self.residuals = patches.lab - self.inputs.lab
        self.slopes = fit.model.with_jacobian(patches.device)[1]
        self.priors = [fit.prior]
        if fit.model.additive:
            ripples = _ripple_slopes(fit.model, patches.device)
            self.slopes = np.concatenate([self.slopes, ripples], axis=2)
            unit = np.eye(ripples.shape[2])
            self.priors = [block_diag(fit.prior, unit / size**2) for size in _TUNING.ripple_sizes]

    def learn(self, kept: Array) -> Array:
        return learn_hyperparameters(
            self.inputs[kept], self.residuals[kept], self.patches.repeats[kept]
        )

    def solve(self, hyperparameters: Array, ignored: Array) -> ResidualModel:
        """Generalised least squares for the parameters, and the process on what is left.

        The cost is rᵀ K⁻¹ r plus the parameters' prior, for residuals r with covariance K.
        """
        count, _, unknowns = self.slopes.shape
        noise = self.inputs.noise(hyperparameters) / self.patches.repeats
        corners = (self.patches.device % 1 == 0).all(axis=1)
        precision = precision_of(
            self.inputs.scaled(hyperparameters), noise + _IGNORED * ignored, corners
        )
        weighted = precision.times(self.slopes.reshape(count, -1)).reshape(-1, unknowns)
        normal = self.slopes.reshape(-1, unknowns).T @ weighted
        pull = self.residuals.ravel() @ weighted
        pull[: len(self.fit.start)] += self.fit.prior @ (self.fit.start - self.fit.model.parameters)

        def evidence(prior: Array) -> float:
            volume = np.linalg.slogdet(prior)[1] - np.linalg.slogdet(normal + prior)[1]
            return float(pull @ np.linalg.solve(normal + prior, pull) + volume)

        spread = np.linalg.inv(normal + max(self.priors, key=evidence))
        change = spread @ pull
        left = self.residuals - self.slopes @ change
        by_patch = weighted.reshape(count, 3, -1)
        shared = (weighted @ spread).reshape(count, 3, -1) @ by_patch.transpose(0, 2, 1)
        variance = np.linalg.inv(precision.diagonal[:, None, None] * np.eye(3) - shared)
        errors = variance @ precision.times(left)[:, :, None]
        variance -= (_IGNORED * ignored)[:, None, None] * np.eye(3)
        squares = (errors * np.linalg.solve(variance, errors)).sum(axis=(1, 2))
        return ResidualModel(
            self.fit.model,
            change,
            hyperparameters,
            precision.centres,
            precision.centre_weights(left),
            self.patches.lab - errors[:, :, 0],
            np.sqrt(abs(squares)),
            ignored,
        )

    def solve_robustly(self, hyperparameters: Array, ignored: Array) -> ResidualModel:
        """Leave out and take back patches until just those that the others contradict are out."""
        for _ in range(_TUNING.most_rounds):
            model = self.solve(hyperparameters, ignored)
            wrong = delta_e_2000(model.held_out, self.patches.lab) > _TUNING.misread_error
            wrong &= model.deviations > _TUNING.misread_deviations
            # A misread patch makes its neighbours look wrong too, so the worst go first.
            worst = model.deviations[wrong & ~ignored].max(initial=0)
            wrong &= ignored | (model.deviations > 0.5 * worst)
            if (wrong == ignored).all() or wrong.mean() > 0.5:
                break
            ignored = wrong
        return model


def fit_residual(fit: PhysicalFit[PhysicalModel], patches: Patches) -> ResidualModel:
    """Fit the process, and find the misread patches on the way."""
    regression = Regression(fit, patches)
    errors = delta_e_2000(regression.inputs.lab, patches.lab)
    suspect = errors > outlier_bound(errors)
    model = regression.solve_robustly(regression.learn(~suspect), suspect)
    if (model.ignored & ~suspect).any():
        model = regression.solve_robustly(regression.learn(~model.ignored), model.ignored)
    return model
