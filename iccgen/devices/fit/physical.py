"""What the physical models share: a rising curve per channel, and a robust fit in ΔE00."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from iccgen.base.lazy import locked_cached_property
from iccgen.base.types import Array
from iccgen.color.lab import compress
from iccgen.color.metric import de2000_tensors
from iccgen.devices.fit.least_squares import robust_fit

CURVE_SAMPLES = 1025
KNOTS = 10
MOST_PATCHES = 2000
"""More add nothing to a model with so few parameters."""

_POSITIONS = np.linspace(0, 1, CURVE_SAMPLES)
_LOG_POSITIONS = np.log(np.maximum(_POSITIONS, 1e-300))
_TO_LAB = np.array([[0.0, 116, 0], [500, -500, 0], [0, 200, -200]])
_LAB_OFFSET = np.array([16.0, 0, 0])


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts."""

    bump_sharpness: float = 1.2
    """A curve's slope is scaled by bumps exp(-sharpness · d²), with d in knots."""
    turn_weight: float = 4.0
    """Of second differences between knots, against first ones. More gives smoother curves."""
    dark_offset: float = 0.05
    """First guesses weigh a patch by 1 / (Y + this), as the eye does its error."""
    robust_scale: float = 3.0
    """They discount residuals beyond this many times the median."""
    outlier_floor: float = 3.0
    outlier_medians: float = 5.0
    """An error above the first, in ΔE00, plus so many median errors may be a misreading."""


_TUNING = _Tuning()


def outlier_bound(errors: Array) -> float:
    """The ΔE00 from a physical model beyond which a patch may be misread."""
    return float(_TUNING.outlier_floor + _TUNING.outlier_medians * np.median(errors))


@cache
def _bumps() -> Array:
    """Smooth overlapping bumps that sum to one over a curve's steps, shaped (steps, knots)."""
    middles = (_POSITIONS[1:] + _POSITIONS[:-1]) / 2
    bumps = np.exp(
        -_TUNING.bump_sharpness * (middles[:, None] * (KNOTS - 1) - np.arange(KNOTS)) ** 2
    )
    return np.asarray(bumps / bumps.sum(axis=1, keepdims=True))


def rising_curve(bends: Array, gamma: float) -> tuple[Array, Array]:
    """A power curve with its slope scaled by exp(bumps), so always rising.

    Also its slopes by each of the bends and, last, by the logarithm of gamma.
    """
    power, scale = _POSITIONS**gamma, np.exp(_bumps() @ bends)
    steps = np.diff(power) * scale
    by_parameter = np.column_stack(
        [steps[:, None] * _bumps(), np.diff(gamma * power * _LOG_POSITIONS) * scale]
    )
    sums = np.cumsum(np.column_stack([steps, by_parameter]), axis=0)
    sums = np.vstack([np.zeros(KNOTS + 2), sums / sums[-1, 0]])
    return sums[:, 0], sums[:, 1:] - sums[:, :1] * sums[-1, 1:]


def bending_precision(knots: int) -> Array:
    """A penalty on the first and second differences of a row of parameters."""
    steps, turns = (np.diff(np.eye(knots), order, axis=0) for order in (1, 2))
    return np.asarray(steps.T @ steps + _TUNING.turn_weight * turns.T @ turns)


def sample_rows(table: Array, values: Array) -> Array:
    """Straight-line interpolation along the first axis of a table that spans 0..1."""
    position = values * (len(table) - 1)
    cell = np.clip(position.astype(int), 0, len(table) - 2)
    return np.asarray(table[cell] + ((table[cell + 1] - table[cell]).T * (position - cell)).T)


def ratios_to_lab(ratios: Array) -> Array:
    """Lab of XYZ / D50."""
    return np.asarray(
        (compress(ratios).reshape(-1, 3) @ _TO_LAB.T).reshape(ratios.shape) - _LAB_OFFSET
    )


def lab_slopes(ratios: Array) -> Array:
    """d(Lab)/d(XYZ / D50), 3×3 for each row."""
    return np.asarray(_TO_LAB * (np.maximum(compress(ratios), 6 / 29) ** -2 / 3)[:, None, :])


def least_squares_primaries(weights: Array, target: Array, hold: float) -> tuple[Array, Array]:
    """Primaries whose mixes by `weights` come near `target` despite misreads; and the darkest.

    A primary that no patch comes near is held towards the darkest colour, with precision `hold`.
    """
    darkest = np.percentile(target, 1, axis=0)
    patch_weights = 1 / (target[:, 1:2] + _TUNING.dark_offset)
    for _ in range(4):
        design = weights * patch_weights
        normal = design.T @ design + hold * np.eye(design.shape[1])
        primaries = np.linalg.solve(normal, design.T @ (target * patch_weights) + hold * darkest)
        expected = weights @ primaries
        residual = np.linalg.norm(expected - target, axis=1, keepdims=True)
        discount = np.hypot(1, residual / (_TUNING.robust_scale * np.median(residual) + 1e-3))
        patch_weights = 1 / (abs(expected[:, 1:2]) + _TUNING.dark_offset) / discount
    return primaries, darkest


@dataclass(frozen=True, eq=False)
class PhysicalModel(ABC):
    """Device values to relative Lab, with slopes by the parameters."""

    channels: int
    parameters: Array
    additive: ClassVar[bool]
    """Whether lights add, as against inks that overprint."""

    @property
    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def __call__(self, device: Array) -> Array: ...

    @abstractmethod
    def on_lattice(self, axes: Array) -> Array:
        """Lab at every combination of the values in `axes`, which has a column per channel."""

    @abstractmethod
    def with_jacobian(self, device: Array) -> tuple[Array, Array]:
        """Lab, and its slopes by the parameters, shaped (patches, 3, parameters)."""

    @abstractmethod
    def _curve(self, channel: int) -> tuple[Array, Array]:
        """A channel's curve, and its slopes by that channel's parameters."""

    @locked_cached_property
    def _curves_with_slopes(self) -> list[tuple[Array, Array]]:
        return [self._curve(channel) for channel in range(self.channels)]

    @property
    def curves(self) -> Array:
        """Shaped (channels, CURVE_SAMPLES), rising from 0 to 1."""
        return np.array([curve for curve, _ in self._curves_with_slopes])

    def amounts(self, device: Array) -> Array:
        """Each channel's drive or effective dot area."""
        pairs = zip(device.T, self.curves, strict=True)
        return np.column_stack([sample_rows(curve, values) for values, curve in pairs])

    def _slopes_by_curves(self, device: Array, by_amount: Array) -> list[Array]:
        """From d(Lab)/d(amounts), shaped (patches, 3, channels)."""
        return [
            by_amount[:, :, c, None] * sample_rows(slopes, device[:, c])[:, None, :]
            for c, (_, slopes) in enumerate(self._curves_with_slopes)
        ]


Model = TypeVar("Model", bound=PhysicalModel, covariant=True)


@dataclass(frozen=True, eq=False)
class PhysicalFit(Generic[Model]):
    model: Model
    start: Array
    prior: Array
    """The precision matrix that holds the parameters near `start`."""

    def fitted(self, device: Array, lab: Array, steps: int = 16) -> "PhysicalFit[Model]":
        """With the parameters that give the least robust ΔE00 from relative Lab."""
        whiten = np.linalg.cholesky(de2000_tensors(lab)).transpose(0, 2, 1)

        def with_jacobian(parameters: Array) -> tuple[Array, Array]:
            found, slopes = replace(self.model, parameters=parameters).with_jacobian(device)
            return (whiten @ (found - lab)[:, :, None])[:, :, 0], whiten @ slopes

        parameters = robust_fit(with_jacobian, self.model.parameters, self.start, self.prior, steps)
        return replace(self, model=replace(self.model, parameters=parameters))
