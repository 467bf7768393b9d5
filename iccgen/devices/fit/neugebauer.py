"""The physical model of a printer: Yule-Nielsen Neugebauer, with a dot gain curve per channel."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import D50, lab_to_xyz
from iccgen.devices.fit.matrices import block_diagonal
from iccgen.devices.fit.patches import SAMPLE_PATCHES, even_subset
from iccgen.devices.fit.physical import (
    EXPONENT_PRECISION,
    KNOTS,
    PhysicalFit,
    PhysicalModel,
    curve_precision,
    lab_slopes,
    least_squares_primaries,
    ratios_to_lab,
    rising_curve,
)

_DARKEST = 1e-3
"""Of a mix before its power, which needs a positive base."""


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts.

    A precision weighs a parameter's squared change against a squared ΔE00: more holds it firmer.
    """

    exponent: float = 2.5
    """The Yule-Nielsen n that a fit starts from."""
    overprint_precision: float = 80.0
    cmyk_stiffness: float = 10.0
    """Dot gain curves are this much stiffer than those of a driver's three channels."""


_TUNING = _Tuning()


def _overprint_areas(amounts: Array) -> Array:
    """Demichel's areas of the 2ⁿ overprints, the last channel changing fastest."""
    areas = np.ones((1, len(amounts)))
    for amount in np.ascontiguousarray(amounts.T[::-1]):
        covered = areas * amount
        areas = np.concatenate([areas - covered, covered])
    return areas.T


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
    def mixes_three_channels(self) -> bool:
        return self.channels == 3

    @property
    def _overprints(self) -> Array:
        return self.parameters[self.channels * KNOTS : -1].reshape(-1, 3)

    @property
    def _exponent(self) -> float:
        return float(np.exp(self.parameters[-1]))

    def _curve(self, channel: int) -> tuple[Array, Array]:
        curve, slopes = rising_curve(self.parameters[channel * KNOTS :][:KNOTS], 1.0)
        return curve, slopes[:KNOTS]

    def _lab(self, mix: Array) -> Array:
        return ratios_to_lab(np.maximum(mix, _DARKEST) ** self._exponent)

    def __call__(self, device: Array) -> Array:
        return self._lab(_overprint_areas(self.amounts(device)) @ self._overprints)

    def on_lattice(self, axes: Array, planes: slice) -> Array:
        mix = self._overprints.reshape(*[2] * self.channels, 3)
        first, *others = self.amounts(axes).T
        for amount in [*others[::-1], first[planes]]:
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
    channels = device.shape[1]
    rows = even_subset(len(device), SAMPLE_PATCHES * 2**channels // 8)  # in step with overprints
    device, lab = device[rows], lab[rows]
    target = np.clip(lab_to_xyz(lab) / D50, 0, 1.5) ** (1 / _TUNING.exponent)
    overprints = least_squares_primaries(_overprint_areas(device), target).ravel()
    start = np.concatenate([np.zeros(channels * KNOTS), overprints, [np.log(_TUNING.exponent)]])
    prior = block_diagonal(
        *[curve_precision(_TUNING.cmyk_stiffness if channels > 3 else 1)] * channels,
        _TUNING.overprint_precision * np.eye(len(overprints)),
        np.diag([EXPONENT_PRECISION]),
    )
    return PhysicalFit(Neugebauer(channels, start), start, prior).fitted(device, lab)
