"""Physical models: shaper + matrix for displays, Yule-Nielsen Neugebauer for printers.

Both pass each channel through a rising curve and then mix primaries, so one fit serves both.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.color.lab import D50, compress, lab_to_xyz
from iccgen.color.metric import de2000_tensors
from iccgen.models.fit.least_squares import robust_fit
from iccgen.models.fit.precision import even_subset

CURVE_SAMPLES = 1025
_POSITIONS = np.linspace(0, 1, CURVE_SAMPLES)
_KNOTS = 10
_DISPLAY_GAMMA = 2.2
_MOST_PATCHES = 2000
_TO_LAB = np.array([[0.0, 116, 0], [500, -500, 0], [0, 200, -200]])
_LAB_OFFSET = np.array([16.0, 0, 0])
_DARKEST = 1e-3
"""Of a Neugebauer mix before its power."""


@cache
def _bumps() -> Array:
    """Smooth overlapping bumps that sum to one over a curve's steps, shaped (steps, knots)."""
    middles = (_POSITIONS[1:] + _POSITIONS[:-1]) / 2
    bumps = np.exp(-1.2 * (middles[:, None] * (_KNOTS - 1) - np.arange(_KNOTS)) ** 2)
    return np.asarray(bumps / bumps.sum(axis=1, keepdims=True))


def _curve(bends: Array, gamma: float) -> tuple[Array, Array]:
    """A power curve with its slope scaled by exp(bumps), so always rising; and d/d(bends)."""
    steps = np.diff(_POSITIONS**gamma) * np.exp(_bumps() @ bends)
    steps /= steps.sum()
    curve = np.concatenate([[0.0], np.cumsum(steps)])
    partial = np.vstack([np.zeros(_KNOTS), np.cumsum(steps[:, None] * _bumps(), axis=0)])
    return curve, partial - curve[:, None] * partial[-1]


def _corner_weights(amounts: Array) -> Array:
    """Demichel's areas of the 2ⁿ overprints, the last channel changing fastest."""
    weights = np.ones((len(amounts), 1))
    for amount in amounts.T:
        pair = np.column_stack([1 - amount, amount])
        weights = (weights[:, :, None] * pair[:, None, :]).reshape(len(amounts), -1)
    return weights


def _mix_weights(amounts: Array, additive: bool) -> Array:
    if additive:
        return np.column_stack([np.ones(len(amounts)), amounts])
    return _corner_weights(amounts)


def _sample(table: Array, values: Array) -> Array:
    """Straight-line interpolation along the first axis of a table that spans 0..1."""
    position = values * (len(table) - 1)
    cell = np.clip(position.astype(int), 0, len(table) - 2)
    return np.asarray(table[cell] + ((table[cell + 1] - table[cell]).T * (position - cell)).T)


@dataclass(frozen=True, eq=False)
class Physical:
    """XYZ / D50 = (a mix of primaries by the channels' curves) ** exponent."""

    additive: bool
    """Lights add: the primaries are black and each channel. Else they are all the overprints."""
    channels: int
    parameters: Array
    """The curves' bends, the primaries, and the logarithm of the Yule-Nielsen exponent."""

    @property
    def name(self) -> str:
        return "shaper + matrix" if self.additive else "Yule-Nielsen Neugebauer"

    @property
    def curves(self) -> Array:
        """Shaped (channels, CURVE_SAMPLES), rising from 0 to 1."""
        return np.array([curve for curve, _ in self._curves_with_slopes])

    @property
    def primaries(self) -> Array:
        return self.parameters[self.channels * _KNOTS : -1].reshape(-1, 3)

    @property
    def exponent(self) -> float:
        return 1.0 if self.additive else float(np.exp(self.parameters[-1]))

    @cached_property
    def _curves_with_slopes(self) -> list[tuple[Array, Array]]:
        bends = self.parameters[: self.channels * _KNOTS].reshape(-1, _KNOTS)
        return [_curve(own, _DISPLAY_GAMMA if self.additive else 1.0) for own in bends]

    def amounts(self, device: Array) -> Array:
        """Each channel's light or effective dot area."""
        pairs = zip(device.T, self.curves, strict=True)
        return np.column_stack([_sample(curve, values) for values, curve in pairs])

    def __call__(self, device: Array) -> Array:
        return self._lab(_mix_weights(self.amounts(device), self.additive) @ self.primaries)

    def on_lattice(self, axes: Array) -> Array:
        """Lab at every combination of the values in `axes`, which has a column per channel."""
        channels = self.channels
        corners = unit_lattice(2, channels).reshape(-1, channels)
        mix = (_mix_weights(corners, self.additive) @ self.primaries).reshape(*[2] * channels, 3)
        for amount in self.amounts(axes).T[::-1]:
            mix = np.tensordot(np.column_stack([1 - amount, amount]), mix, (1, channels - 1))
        return self._lab(mix)

    def linearised(self, device: Array) -> tuple[Array, Array]:
        """Lab, and its slopes by the parameters, shaped (patches, 3, parameters)."""
        amounts, power = self.amounts(device), self.exponent
        weights = _mix_weights(amounts, self.additive)
        mix = weights @ self.primaries
        floored = self._floored(mix)
        by_ratio = np.maximum(compress(floored**power), 6 / 29) ** -2 / 3
        by_mix = _TO_LAB * (by_ratio * power * floored ** (power - 1))[:, None, :]
        growth = np.zeros_like(mix) if self.additive else floored * np.log(floored)
        columns = []
        for c, (_, by_bend) in enumerate(self._curves_with_slopes):
            moved = amounts.copy()
            moved[:, c] += 1  # the mix is linear in each amount
            step = _mix_weights(moved, self.additive) @ self.primaries - mix
            columns.append(by_mix @ step[:, :, None] * _sample(by_bend, device[:, c])[:, None, :])
        columns.append((weights[:, None, :, None] * by_mix[:, :, None]).reshape(len(mix), 3, -1))
        columns.append(by_mix @ growth[:, :, None])
        return self._lab(mix), np.concatenate(columns, axis=2)

    def _floored(self, mix: Array) -> Array:
        return mix if self.additive else np.maximum(mix, _DARKEST)

    def _lab(self, mix: Array) -> Array:
        lab = compress(self._floored(mix) ** self.exponent).reshape(-1, 3) @ _TO_LAB.T
        return np.asarray(lab.reshape(mix.shape) - _LAB_OFFSET)


@dataclass(frozen=True, eq=False)
class PhysicalFit:
    model: Physical
    start: Array
    prior: Array
    """The precision matrix that holds the parameters near `start`."""


def _first_guess(device: Array, lab: Array, additive: bool) -> PhysicalFit:
    """Plain curves, with least-squares primaries."""
    channels = device.shape[1]
    gamma, exponent = (_DISPLAY_GAMMA, 1.0) if additive else (1.0, 2.5)
    weights = _mix_weights(device**gamma, additive)
    target = np.clip(lab_to_xyz(lab) / D50, 0, 1.5) ** (1 / exponent)
    darkest = np.percentile(target, 1, axis=0)
    care = 1 / (target[:, 1:2] + 0.05)
    for _ in range(4):
        # An overprint that no patch comes near is taken to be dark.
        design, hold = weights * care, 0.01 if additive else 1.0
        normal = design.T @ design + hold * np.eye(design.shape[1])
        primaries = np.linalg.solve(normal, design.T @ (target * care) + hold * darkest)
        expected = weights @ primaries
        miss = np.linalg.norm(expected - target, axis=1, keepdims=True)
        care = 1 / (abs(expected[:, 1:2]) + 0.05) / np.hypot(1, miss / (3 * np.median(miss) + 1e-3))
    if not additive:
        primaries = np.maximum(primaries, 0.5 * darkest)
    split = channels * _KNOTS
    start = np.concatenate([np.zeros(split), primaries.ravel(), [np.log(exponent)]])
    firmness = np.full(primaries.size, 4.0 if additive else 80.0)
    prior = np.diag(np.concatenate([np.full(split, 0.1), firmness, [10.0]]))
    steps, turns = (np.diff(np.eye(_KNOTS), order, axis=0) for order in (1, 2))
    bending, stiffness = steps.T @ steps + 4 * turns.T @ turns, 1 if channels < 4 else 10
    prior[:split, :split] += np.kron(np.eye(channels), stiffness * bending)
    return PhysicalFit(Physical(additive, channels, start), start, prior)


def fit_physical(device: Array, lab: Array, *, additive: bool) -> PhysicalFit:
    """The model of one kind with the least robust ΔE00 from relative Lab."""
    rows = even_subset(len(device), _MOST_PATCHES)
    device, lab = device[rows], lab[rows]
    guess = _first_guess(device, lab, additive)
    whiten = np.linalg.cholesky(de2000_tensors(lab)).transpose(0, 2, 1)

    def linearised(parameters: Array) -> tuple[Array, Array]:
        found, slopes = replace(guess.model, parameters=parameters).linearised(device)
        return (whiten @ (found - lab)[:, :, None])[:, :, 0], whiten @ slopes

    parameters = robust_fit(linearised, guess.start, guess.prior)
    return replace(guess, model=replace(guess.model, parameters=parameters))
