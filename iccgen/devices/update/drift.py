"""How a device's colours may have changed: a covariance built from the ways devices drift.

Each term moves colours along directions that the old device gives, by amounts that vary smoothly
over some of its channels. The readings decide how large each term is.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array, Transform
from iccgen.color.lab import D50, lab_to_xyz
from iccgen.devices.device import Device
from iccgen.devices.fit.covariance import SCALE_PRECISION, Prior
from iccgen.devices.fit.matern import add_covariance
from iccgen.devices.fit.physical import lab_slopes, whitening
from iccgen.devices.update.medium import CHANGES_OF_XYZ


class _Term(NamedTuple):
    size: float
    """The prior's median for its standard deviation."""
    length: float
    """In device values. Infinite for a change that is the same everywhere."""


class _Tuning(NamedTuple):
    """Set by leave-one-out error on 50 patches of real and simulated drifted devices."""

    tone: _Term = _Term(0.018, 0.25)
    density: _Term = _Term(0.02, np.inf)
    """In device values: a channel's midtones and its solid, as a function of that channel."""
    shared_tone: _Term = _Term(0.01, 1.5)
    """Likewise the midtones of all channels together, as a function of them all."""
    medium: _Term = _Term(0.02, np.inf)
    """As a share of X, Y and Z."""
    flare: _Term = _Term(0.001, 2.5)
    """As a share of white, added to every colour: gloss, or a display's black."""
    detail: _Term = _Term(0.5, np.inf)
    """As a share of the old device's fine ripples, which may have been only its chart's."""
    remainder: _Term = _Term(0.3, 0.4)
    noise: float = 0.2
    """In ΔE00 along each axis: whatever else changes, and the noise."""
    midtone_power: float = 0.7
    """Of the arch 4a(1 - a), for an amount a. Under 1, as dot gain reaches into highlights."""
    slope_step: float = 0.06
    """Wide, so that slopes do not follow the old device's ripples."""


_TUNING = _Tuning()
_TERMS = {name: term for name, term in _TUNING._asdict().items() if isinstance(term, _Term)}
USUAL_HYPERPARAMETERS = np.log([*(term.size for term in _TERMS.values()), _TUNING.noise])
"""The logarithms of each term's size, and of the noise."""


class _Part(NamedTuple):
    """Some directions of a term, whose amounts vary over the same coordinates."""

    term: str
    coordinates: Array
    directions: Array
    """Shaped (patches, 3, directions)."""

    @property
    def index_of_size(self) -> int:
        return list(_TERMS).index(self.term)

    def matern_points(self, hyperparameters: Array) -> Array:
        points = np.zeros((1, 5, len(self.coordinates)))
        scale = np.sqrt(5) / _TERMS[self.term].length
        points[0, : self.coordinates.shape[1]] = scale * self.coordinates.T
        points[0, 4] = np.exp(hyperparameters[self.index_of_size])
        return points

    def of_amounts(self, other: "_Part", hyperparameters: Array) -> Array:
        """The covariance of the amounts along any one direction."""
        rows, columns = self.matern_points(hyperparameters), other.matern_points(hyperparameters)
        matrix = np.zeros((len(self.coordinates), len(other.coordinates)))
        add_covariance(rows, columns, np.array([False]), False, matrix)
        return matrix

    def of_colours(self, other: "_Part", hyperparameters: Array) -> Array:
        """The covariance of the changes that those amounts make."""
        matrix = np.tensordot(self.directions, other.directions, (2, 2))
        by_patch = matrix.reshape(len(matrix), 3, -1)
        by_patch *= self.of_amounts(other, hyperparameters).repeat(3, axis=1)[:, None]
        return by_patch.reshape(3 * len(matrix), -1)


def resting_values(device: Device) -> Array:
    """Those at which each channel adds no ink or light."""
    return 1 - device.white if device.traits.emits_light else device.white


def _slopes_and_detail(forward: Transform, values: Array, lab: Array) -> tuple[Array, Array]:
    """Lab's slopes by each channel over a wide step, and how far `lab` lies from those chords."""
    slopes, detail = [], np.zeros_like(lab)
    for channel, step in enumerate(_TUNING.slope_step * np.eye(values.shape[1])):
        high, low = np.minimum(values + step, 1), np.maximum(values - step, 0)
        below = forward(low)
        slope = (forward(high) - below) / (high - low)[:, channel, None]
        detail += lab - below - slope * (values - low)[:, channel, None]
        slopes.append(slope)
    return np.stack(slopes, axis=-1), detail


@dataclass(frozen=True, eq=False)
class DriftCovariance:
    """A `Covariance` of changes of colour, in ΔE00 along three axes."""

    values: Array
    lab: Array
    """Before the change."""
    axes: Array
    """For each patch, a step in Lab of ΔE00 1 along each axis, as columns."""
    parts: list[_Part]
    rows_per_patch = 3

    @classmethod
    def of(cls, forward: Transform, values: Array, rest: Array) -> "DriftCovariance":
        """`rest` is the device's `resting_values`."""
        lab = forward(values)
        slopes, detail = _slopes_and_detail(forward, values, lab)
        amounts = abs(values - rest)[:, None]
        midtones = slopes * (4 * amounts * (1 - amounts)) ** _TUNING.midtone_power
        ratios = lab_to_xyz(lab) / D50
        by_ratio = lab_slopes(ratios)
        gains = (by_ratio * ratios[:, None]) @ CHANGES_OF_XYZ
        whiten = whitening(lab)
        axes = np.linalg.inv(whiten)
        in_lab = [
            *(("tone", values[:, [c]], midtones[..., [c]]) for c in range(values.shape[1])),
            ("density", values, slopes * amounts),
            ("shared_tone", values, midtones.sum(axis=2, keepdims=True)),
            ("medium", values, gains),
            ("flare", values, by_ratio @ CHANGES_OF_XYZ),
            ("detail", values, detail[..., None]),
            ("remainder", values, axes),
        ]
        parts = [_Part(term, over, whiten @ directions) for term, over, directions in in_lab]
        return cls(values, lab, axes, parts)

    def __getitem__(self, patches: Array | slice) -> "DriftCovariance":
        parts = [_Part(term, over[patches], along[patches]) for term, over, along in self.parts]
        return DriftCovariance(self.values[patches], self.lab[patches], self.axes[patches], parts)

    def to_lab_steps(self, changes: Array) -> Array:
        return np.asarray(self.axes @ changes[..., None])[..., 0]

    def from_lab_steps(self, steps: Array) -> Array:
        return np.linalg.solve(self.axes, steps[..., None])[..., 0]

    def prior(self, size: float) -> Prior:
        precision = SCALE_PRECISION * np.eye(len(USUAL_HYPERPARAMETERS))
        return Prior(USUAL_HYPERPARAMETERS, precision, noise_count=1)

    def between(
        self, other: "DriftCovariance", hyperparameters: Array, *, lower: bool = False
    ) -> Array:
        matrix = np.zeros((3 * len(self.values), 3 * len(other.values)))
        for mine, theirs in zip(self.parts, other.parts, strict=True):
            matrix += mine.of_colours(theirs, hyperparameters)
        return matrix

    def weighted_sum(
        self, other: "DriftCovariance", hyperparameters: Array, weights: Array
    ) -> Array:
        total = np.zeros_like(self.lab)
        for mine, theirs in zip(self.parts, other.parts, strict=True):
            pulls = np.einsum("nik,ni->nk", theirs.directions, weights)
            amounts = mine.of_amounts(theirs, hyperparameters) @ pulls
            total += np.einsum("nik,nk->ni", mine.directions, amounts)
        return total

    def noise(self, hyperparameters: Array) -> Array:
        return np.full(len(self.values), np.exp(2 * hyperparameters[-1]))

    def gradient(self, hyperparameters: Array, weights: Array, by_noise: Array) -> Array:
        gradient = np.zeros(len(hyperparameters))
        for part in self.parts:
            gradient[part.index_of_size] += np.vdot(part.of_colours(part, hyperparameters), weights)
        gradient[-1] = 2 * by_noise @ self.noise(hyperparameters)
        return gradient
