"""The physical model of a printer: Yule-Nielsen Neugebauer, with a dot gain curve per channel."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import D50, lab_to_xyz
from iccgen.devices.fit.physical import (
    KNOTS,
    MOST_PATCHES,
    PhysicalFit,
    PhysicalModel,
    bending_precision,
    lab_slopes,
    least_squares_primaries,
    ratios_to_lab,
    rising_curve,
)
from iccgen.devices.fit.precision import even_subset

_DARKEST = 1e-3
"""Of a mix before its power, which needs a positive base."""


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts.

    A precision weighs a parameter's squared change against a squared ΔE00: more holds it firmer.
    """

    exponent: float = 2.5
    """The Yule-Nielsen n that a fit starts from."""
    overprint_hold: float = 1.0
    """See `least_squares_primaries`."""
    darkest_overprint: float = 0.5
    """No overprint starts below this share of the darkest colour measured, before the power."""
    bend_precision: float = 0.1
    overprint_precision: float = 80.0
    exponent_precision: float = 10.0
    cmyk_stiffness: float = 10.0
    """Dot gain curves are this much stiffer than those of a driver's three channels."""


_TUNING = _Tuning()


def _overprint_areas(amounts: Array) -> Array:
    """Demichel's areas of the 2ⁿ overprints, the last channel changing fastest."""
    weights = np.ones((len(amounts), 1))
    for amount in amounts.T:
        pair = np.column_stack([1 - amount, amount])
        weights = (weights[:, :, None] * pair[:, None, :]).reshape(len(amounts), -1)
    return weights


@dataclass(frozen=True, eq=False)
class Neugebauer(PhysicalModel):
    """XYZ / D50 = (a mix of the overprints by their areas) ** exponent.

    The parameters are the curves' bends, the overprints, and the logarithm of the exponent.
    """

    additive = False

    @property
    def name(self) -> str:
        return "Yule-Nielsen Neugebauer"

    @property
    def _overprints(self) -> Array:
        return self.parameters[self.channels * KNOTS : -1].reshape(-1, 3)

    @property
    def _exponent(self) -> float:
        return float(np.exp(self.parameters[-1]))

    def _curve(self, channel: int) -> tuple[Array, Array]:
        curve, slopes = rising_curve(self.parameters[channel * KNOTS :][:KNOTS], 1.0)
        return curve, slopes[:, :KNOTS]

    def _lab(self, mix: Array) -> Array:
        return ratios_to_lab(np.maximum(mix, _DARKEST) ** self._exponent)

    def __call__(self, device: Array) -> Array:
        return self._lab(_overprint_areas(self.amounts(device)) @ self._overprints)

    def on_lattice(self, axes: Array) -> Array:
        mix = self._overprints.reshape(*[2] * self.channels, 3)
        for amount in self.amounts(axes).T[::-1]:
            mix = np.tensordot(np.column_stack([1 - amount, amount]), mix, (1, self.channels - 1))
        return self._lab(mix)

    def with_jacobian(self, device: Array) -> tuple[Array, Array]:
        amounts, power = self.amounts(device), self._exponent
        areas = _overprint_areas(amounts)
        mix = areas @ self._overprints
        floored = np.maximum(mix, _DARKEST)
        by_mix = lab_slopes(floored**power) * (power * floored ** (power - 1))[:, None, :]
        # The mix is linear in each amount.
        steps = [
            _overprint_areas(amounts + one) @ self._overprints for one in np.eye(self.channels)
        ]
        columns = self._slopes_by_curves(device, by_mix @ (np.stack(steps, -1) - mix[:, :, None]))
        columns.append((areas[:, None, :, None] * by_mix[:, :, None]).reshape(len(mix), 3, -1))
        columns.append(by_mix @ (floored * np.log(floored))[:, :, None])
        return self._lab(mix), np.concatenate(columns, axis=2)


def fit_neugebauer(device: Array, lab: Array) -> PhysicalFit[Neugebauer]:
    rows = even_subset(len(device), MOST_PATCHES)
    device, lab, channels = device[rows], lab[rows], device.shape[1]
    target = np.clip(lab_to_xyz(lab) / D50, 0, 1.5) ** (1 / _TUNING.exponent)
    overprints, darkest = least_squares_primaries(
        _overprint_areas(device), target, _TUNING.overprint_hold
    )
    overprints = np.maximum(overprints, _TUNING.darkest_overprint * darkest)
    split = channels * KNOTS
    start = np.concatenate([np.zeros(split), overprints.ravel(), [np.log(_TUNING.exponent)]])
    precisions = _TUNING.bend_precision, _TUNING.overprint_precision, _TUNING.exponent_precision
    prior = np.diag(np.repeat(precisions, [split, overprints.size, 1]))
    stiffness = _TUNING.cmyk_stiffness if channels > 3 else 1
    prior[:split, :split] += np.kron(np.eye(channels), stiffness * bending_precision(KNOTS))
    return PhysicalFit(Neugebauer(channels, start), start, prior).fitted(device, lab)
