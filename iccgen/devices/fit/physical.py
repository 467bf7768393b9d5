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

_POSITIONS = np.linspace(0, 1, CURVE_SAMPLES)
_LOG_POSITIONS = np.log(np.maximum(_POSITIONS, 1e-300))
_TO_LAB = np.array([[0.0, 116, 0], [500, -500, 0], [0, 200, -200]])


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts."""

    turn_weight: float = 4.0
    """Of second differences between knots, against first ones. More gives smoother curves."""
    bend_precision: float = 0.1
    """Of the prior on each bend. A precision weighs a squared change against a squared ΔE00."""
    exponent_precision: float = 10.0
    """Of that on the logarithm of an exponent: a display's gamma, or the Yule-Nielsen n."""
    first_hold: float = 0.1
    """In patches: how firmly a first guess holds each primary towards the darkest colour."""


_TUNING = _Tuning()
EXPONENT_PRECISION = _TUNING.exponent_precision


@cache
def _bumps() -> Array:
    """Smooth overlapping bumps that sum to one over a curve's steps, shaped (steps, knots)."""
    middles = (_POSITIONS[1:] + _POSITIONS[:-1]) / 2
    bumps = np.exp(-((middles[:, None] * (KNOTS - 1) - np.arange(KNOTS)) ** 2))
    return np.asarray(bumps / bumps.sum(axis=1, keepdims=True))


def rising_curve(bends: Array, gamma: float) -> tuple[Array, Array]:
    """A power curve with its slope scaled by exp(bumps), so always rising.

    Also its slopes by each of the bends and, last, by the logarithm of gamma.
    """
    power, scale = _POSITIONS**gamma, np.exp(_bumps() @ bends)
    sums = np.zeros((KNOTS + 2, CURVE_SAMPLES))
    sums[0, 1:] = np.diff(power) * scale
    sums[1:-1, 1:] = sums[0, 1:] * _bumps().T
    sums[-1, 1:] = np.diff(gamma * power * _LOG_POSITIONS) * scale
    sums = sums.cumsum(axis=1)
    sums /= sums[0, -1]
    curve, slopes = sums[0], sums[1:]
    return curve, slopes - curve * slopes[:, -1:]


def bending_precision(knots: int) -> Array:
    """A penalty on the first and second differences of a row of parameters."""
    steps, turns = (np.diff(np.eye(knots), order, axis=0) for order in (1, 2))
    return np.asarray(steps.T @ steps + _TUNING.turn_weight * turns.T @ turns)


def curve_precision(stiffness: float = 1) -> Array:
    """Of the prior on a curve's bends."""
    return _TUNING.bend_precision * np.eye(KNOTS) + stiffness * bending_precision(KNOTS)


def _sampled(table: Array, values: Array) -> Array:
    """Straight-line interpolation along the last axis of a table that spans 0..1."""
    position = values * (CURVE_SAMPLES - 1)
    cell = position.astype(int).clip(0, CURVE_SAMPLES - 2)
    below, above = table.take(cell, axis=-1), table.take(cell + 1, axis=-1)
    return np.asarray(below + (above - below) * (position - cell))


def ratios_to_lab(ratios: Array) -> Array:
    """Lab of XYZ / D50."""
    lab = compress(ratios).reshape(-1, 3) @ _TO_LAB.T
    lab[:, 0] -= 16
    return np.asarray(lab).reshape(ratios.shape)


def lab_slopes(ratios: Array) -> Array:
    """d(Lab)/d(XYZ / D50), 3×3 for each row."""
    return np.asarray(_TO_LAB * (np.maximum(compress(ratios), 6 / 29) ** -2 / 3)[:, None, :])


def whitening(lab: Array) -> Array:
    """For each colour, the matrix that turns a small step in Lab into one of its length in ΔE00."""
    return np.linalg.cholesky(de2000_tensors(lab)).mT


def least_squares_primaries(weights: Array, target: Array) -> Array:
    """Primaries whose mixes by `weights` come near `target`. Those that no patch shows are dark."""
    darkest, hold = np.percentile(target, 1, axis=0), _TUNING.first_hold
    normal = weights.T @ weights + hold * np.eye(weights.shape[1])
    return np.linalg.solve(normal, weights.T @ target + hold * darkest)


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

    @property
    @abstractmethod
    def mixes_three_channels(self) -> bool:
        """Whether a driver or other processing turns them into the colorants really used."""

    @abstractmethod
    def __call__(self, device: Array) -> Array: ...

    @abstractmethod
    def on_lattice(self, axes: Array, planes: slice) -> Array:
        """Lab at every combination of the values in `axes`, which has a column per channel.

        Only those `planes` of the first channel are made.
        """

    @abstractmethod
    def with_jacobian(self, device: Array) -> tuple[Array, Array]:
        """Lab, and its slopes by the parameters, shaped (patches, 3, parameters)."""

    @abstractmethod
    def _curve(self, channel: int) -> tuple[Array, Array]:
        """A channel's curve, and its slopes by that channel's parameters."""

    @locked_cached_property
    def _curves_with_slopes(self) -> list[tuple[Array, Array]]:
        return [self._curve(channel) for channel in range(self.channels)]

    @locked_cached_property
    def curves(self) -> Array:
        """Shaped (channels, CURVE_SAMPLES), rising from 0 to 1."""
        return np.array([curve for curve, _ in self._curves_with_slopes])

    def amounts(self, device: Array) -> Array:
        """Each channel's drive or effective dot area."""
        pairs = zip(device.T, self.curves, strict=True)
        return np.column_stack([_sampled(curve, values) for values, curve in pairs])

    def _slopes_by_curves(self, device: Array, by_amount: Array) -> list[Array]:
        """From d(Lab)/d(amounts), shaped (patches, 3, channels)."""
        return [
            by_amount[:, :, c, None] * _sampled(slopes, device[:, c]).T[:, None, :]
            for c, (_, slopes) in enumerate(self._curves_with_slopes)
        ]


Model = TypeVar("Model", bound=PhysicalModel, covariant=True)


@dataclass(frozen=True, eq=False)
class PhysicalFit(Generic[Model]):
    model: Model
    start: Array
    prior: Array
    """The precision matrix that holds the parameters near `start`."""

    def fitted(self, device: Array, lab: Array, steps: int | None = None) -> "PhysicalFit[Model]":
        """With the parameters that give the least robust ΔE00 from relative Lab."""
        whiten = whitening(lab)

        def with_jacobian(parameters: Array) -> tuple[Array, Array]:
            found, slopes = replace(self.model, parameters=parameters).with_jacobian(device)
            return (whiten @ (found - lab)[:, :, None])[:, :, 0], whiten @ slopes

        parameters = robust_fit(with_jacobian, self.model.parameters, self.start, self.prior, steps)
        return replace(self, model=replace(self.model, parameters=parameters))
