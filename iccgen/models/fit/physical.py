"""Physical models: shaper + matrix for displays, Yule-Nielsen Neugebauer for printers.

Both pass each channel through a rising curve and then mix primaries, so one fit serves both.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from iccgen.base.sampling import lattice
from iccgen.base.types import Array
from iccgen.color.lab import D50, compress, lab_to_xyz
from iccgen.color.metric import de2000_tensors
from iccgen.models.fit.least_squares import robust_fit

CURVE_SAMPLES = 1024
_POSITIONS = np.linspace(0, 1, CURVE_SAMPLES)
_KNOTS = 10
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
    """A power curve whose slope is scaled by exp(bumps), so that it always rises; and d/d(bends)."""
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


def _ratios_to_lab(ratios: Array) -> Array:
    return np.asarray(compress(ratios) @ _TO_LAB.T - _LAB_OFFSET)


@dataclass(frozen=True, eq=False)
class Physical:
    """XYZ / D50 = (a mix of primaries by the channels' curves) ** exponent."""

    additive: bool
    """Lights add: the primaries are black and each channel. Else they are all the overprints."""
    curves: Array
    """Shaped (channels, CURVE_SAMPLES), rising from 0 to 1."""
    primaries: Array
    exponent: float

    @property
    def name(self) -> str:
        return "shaper + matrix" if self.additive else "Yule-Nielsen Neugebauer"

    def amounts(self, device: Array) -> Array:
        """Each channel's light or effective dot area."""
        pairs = zip(device.T, self.curves, strict=True)
        return np.column_stack([np.interp(values, _POSITIONS, curve) for values, curve in pairs])

    def __call__(self, device: Array) -> Array:
        return self._lab(_mix_weights(self.amounts(device), self.additive) @ self.primaries)

    def on_lattice(self, axis: Array) -> Array:
        """Lab at every combination of the values in `axis`."""
        channels = len(self.curves)
        corners = lattice(*[np.array([0.0, 1.0])] * channels).reshape(-1, channels)
        mix = (_mix_weights(corners, self.additive) @ self.primaries).reshape(*[2] * channels, 3)
        for curve in self.curves[::-1]:
            amount = np.interp(axis, _POSITIONS, curve)
            mix = np.tensordot(np.column_stack([1 - amount, amount]), mix, (1, channels - 1))
        return self._lab(mix)

    def _lab(self, mix: Array) -> Array:
        return _ratios_to_lab(mix if self.additive else np.maximum(mix, _DARKEST) ** self.exponent)


class _Problem:
    """The parameters are the curves' bends, the primaries, and the logarithm of the exponent."""

    def __init__(self, device: Array, lab: Array, additive: bool) -> None:
        self.device, self.lab, self.additive = device, lab, additive
        self.channels = device.shape[1]
        self.gamma = 2.2 if additive else 1.0
        self.whiten = np.linalg.cholesky(de2000_tensors(lab)).transpose(0, 2, 1)
        position = device * (CURVE_SAMPLES - 1)
        self.cell = np.clip(position.astype(int), 0, CURVE_SAMPLES - 2)
        self.fraction = position - self.cell

    def model(self, parameters: Array) -> tuple[Physical, list[Array]]:
        split = self.channels * _KNOTS
        curves = [_curve(b, self.gamma) for b in parameters[:split].reshape(-1, _KNOTS)]
        exponent = 1.0 if self.additive else float(np.exp(parameters[-1]))
        primaries = parameters[split:-1].reshape(-1, 3)
        physical = Physical(self.additive, np.array([c for c, _ in curves]), primaries, exponent)
        return physical, [slope for _, slope in curves]

    def start(self) -> tuple[Array, Array]:
        """Straight curves with least-squares primaries, and the prior that holds a fit near."""
        exponent = 1.0 if self.additive else 2.5
        weights = _mix_weights(self.device**self.gamma, self.additive)
        target = np.maximum(lab_to_xyz(self.lab) / D50, 0) ** (1 / exponent)
        # An overprint that no patch comes near is taken to be dark.
        guess = np.percentile(target, 2, axis=0)
        care = 1 / (target[:, 1:2] + 0.05)
        design = weights * care
        normal = design.T @ design + 1e-2 * np.eye(design.shape[1])
        primaries = np.linalg.solve(normal, design.T @ (target * care) + 1e-2 * guess)
        split = self.channels * _KNOTS
        start = np.concatenate([np.zeros(split), primaries.ravel(), [np.log(exponent)]])
        prior = np.diag(np.concatenate([np.full(split, 0.01), np.ones(primaries.size), [3.0]]))
        steps = np.diff(np.eye(_KNOTS), axis=0)
        prior[:split, :split] += np.kron(np.eye(self.channels), 0.5 * steps.T @ steps)
        return start, prior

    def linearised(self, parameters: Array) -> tuple[Array, Array]:
        physical, curve_slopes = self.model(parameters)
        amounts, power = physical.amounts(self.device), physical.exponent
        weights = _mix_weights(amounts, self.additive)
        mix = weights @ physical.primaries
        if not self.additive:
            mix = np.maximum(mix, _DARKEST)
        ratios = mix**power
        by_ratio = np.maximum(compress(ratios), 6 / 29) ** -2 / 3
        by_mix = self.whiten @ _TO_LAB * (by_ratio * power * mix ** (power - 1))[:, None, :]
        columns = []
        for c, slope in enumerate(curve_slopes):
            moved = amounts.copy()
            moved[:, c] += 1  # the mix is linear in each amount
            step = (_mix_weights(moved, self.additive) - weights) @ physical.primaries
            cell, fraction = self.cell[:, c], self.fraction[:, c, None]
            by_bend = slope[cell] * (1 - fraction) + slope[cell + 1] * fraction
            columns.append(by_mix @ step[:, :, None] * by_bend[:, None, :])
        columns.append((weights[:, None, :, None] * by_mix[:, :, None]).reshape(len(mix), 3, -1))
        growth = np.zeros_like(mix) if self.additive else mix * np.log(mix)
        columns.append(by_mix @ growth[:, :, None])
        misses = self.whiten @ (_ratios_to_lab(ratios) - self.lab)[:, :, None]
        return misses[:, :, 0], np.concatenate(columns, axis=2)


def fit_physical(device: Array, lab: Array, *, additive: bool) -> Physical:
    """The model of one kind with the least robust ΔE00 from relative Lab."""
    problem = _Problem(device, lab, additive)
    return replace(problem.model(robust_fit(problem.linearised, *problem.start()))[0])
