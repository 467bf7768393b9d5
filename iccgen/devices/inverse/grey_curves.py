"""A printer's grey curves: the device values from white to black, as one smooth path.

Black is simply where the path ends. The darkest mix of all often lies off to one side, and
reaching it would put a hook in the curves for a gain that nobody sees.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array, Transform
from iccgen.color.device_types import BLACK_INK
from iccgen.devices.inks.settings import Inking
from iccgen.devices.inverse.sampled import SampledDevice
from iccgen.devices.inverse.separation import black_curve, darkest_neutral

_POINTS, _FINE_POINTS = 65, 513
_LIMIT = 1e6
"""The weight that makes a limit hold."""


class _Tuning(NamedTuple):
    """Set by hand on the bench and imperfect printers, for neutral greys and curves with no hook.

    Weights are of squares, against a squared error of 1 in L*.
    """

    tint: float = 4.0
    deep_tint: float = 0.05
    """The weight of a* and b*: for most greys, and at black, where tints show least."""
    deep_shadows: float = 9.0
    """In L* above black: how far up the lower weight reaches."""
    bend: float = 2e3
    """The weight of a channel's second derivative, per L*²."""
    fall: float = 2e3
    """The weight of the rate, per L*, at which an ink gets less as the grey gets darker."""
    black_ink: float = 10.0
    unwanted_black: float = 1.0
    """The weight of a miss of the black curve; and, not squared, of black where none is asked."""
    eased_black: float = 0.3
    """In L*: how much lighter than the darkest neutral a press's path aims, to end with no hook."""
    worthwhile_slope: float = 15.0
    most_forgone: float = 0.7
    """Ink that darkens by less L* per full scale than the first is left off, up to this L*."""
    rounds: int = 8
    inner_rounds: int = 3
    damping: float = 10.0
    """Of Gauss-Newton, of finding the limits that bind in each step, and a step's weight."""


_TUNING = _Tuning()


@dataclass(frozen=True, eq=False)
class GreyCurves:
    """Points from black to white, each lighter than the last."""

    values: Array
    """Four to a row."""
    lab: Array
    aims: Array
    """The colours to ask the solver for, which sees the device without its ripples."""

    def _at(self, columns: Array, lightness: Array) -> Array:
        return np.column_stack([np.interp(lightness, self.lab[:, 0], c) for c in columns.T])

    def values_at(self, lightness: Array) -> Array:
        return self._at(self.values, lightness)

    def aims_at(self, lightness: Array) -> Array:
        return self._at(self.aims, lightness)

    def beside(self, lab: Array) -> Array:
        """Aims for colours near grey: neutrals go onto the curves, and the rest keep their offset.

        Near a tinted black, a colour that is already tinted that way needs no more of it.
        """
        tint = self._at(self.lab[:, 1:], lab[:, 0])
        own = (lab[:, 1:] * tint).sum(axis=1) / ((tint**2).sum(axis=1) + 1e-9)
        aims = self.aims_at(lab[:, 0])
        aims[:, 1:] += lab[:, 1:] - np.clip(own, 0, 1)[:, None] * tint
        return aims

    def nearness(self, lab: Array, radius: float) -> tuple[Array, Array]:
        """The rows within `radius` of grey, and a column that falls from 1 on grey to 0 there."""
        squared = (lab[:, 1] ** 2 + lab[:, 2] ** 2) / radius**2
        rows = np.flatnonzero(squared < 1)
        return rows, (1 - squared[rows, None]) ** 2


def darkest_grey(forward: Transform, white: Array) -> Array:
    """Of three equal channels: full ink, unless the printer stops getting darker before it."""
    spared = np.linspace(0, 0.5, 129)
    values = 1 - white + spared[:, None] * (2 * white - 1)
    lightness = forward(values)[:, 0]
    allowed = lightness <= lightness.min() + _TUNING.most_forgone
    costs = np.where(allowed, lightness - _TUNING.worthwhile_slope * spared, np.inf)
    return np.asarray(values[costs.argmin()])


def _solve_path(blocks: Array, couplings: Array, right: Array) -> Array:
    """`blocks` are 4×4 per point. `couplings[c, i, j]` ties channel c of points i and j."""
    points, channels = np.arange(len(blocks)), np.arange(4)
    matrix = np.zeros((len(blocks), 4, len(blocks), 4))
    matrix[:, channels, :, channels] = couplings
    matrix[points, :, points, :] += blocks
    return np.linalg.solve(matrix.reshape(right.size, -1), right.ravel()).reshape(-1, 4)


def grey_curves(
    device: SampledDevice, forward: Transform, white: Array, inking: Inking | None
) -> GreyCurves:
    """Gauss-Newton on the whole path, for even steps of L*. The cost is a sum of squares:

    each point's miss of its lightness, its tint and its miss of the black curve; each
    channel's bends, and its falls towards black; and any excess over a limit.
    """

    def true_lab(values: Array) -> Array:
        return forward(values[:, : device.channels])

    darkest = darkest_neutral(device) if inking else darkest_grey(forward, white)
    ends = device.limits.clamp(np.array([darkest, white]))
    lowest = true_lab(ends)[0, 0] + (_TUNING.eased_black if inking else 0)
    targets = np.outer(np.linspace(lowest, 100, _POINTS), [1, 0, 0])
    spacing = max(targets[1, 0] - lowest, 0.05)
    depth = np.exp(-(((targets[:, 0] - lowest) / _TUNING.deep_shadows) ** 2))
    tint = _TUNING.tint * (_TUNING.deep_tint / _TUNING.tint) ** depth
    weights = np.column_stack([np.ones(_POINTS), tint, tint])
    blacks = black_curve(device, targets, inking.black) if inking else np.zeros(_POINTS)
    metrics = weights[:, :, None] * np.eye(3)
    values = device.solve(
        np.linspace(ends[0], ends[1], _POINTS), targets, metrics, blacks
    ).linearised
    pinned = [-1] if inking else [0, -1]
    values[pinned] = ends[pinned]

    steps, turns = (np.diff(np.eye(_POINTS), order, axis=0) for order in (1, 2))
    bending = _TUNING.bend / spacing**4 * turns.T @ turns
    tops, darker = device.limits.tops, 1 - 2 * white[0]
    for _ in range(_TUNING.rounds):
        anchor = device.limits.clamp(values)
        found = device.at(anchor)
        weighted = found.slopes * weights[:, :, None]
        blocks = found.slopes.transpose(0, 2, 1) @ weighted + _TUNING.damping * np.eye(4)
        blocks[pinned] = 1e3 * _LIMIT * np.eye(4)
        anchor[pinned] = ends[pinned]
        right = np.einsum("nij,nj->ni", blocks, anchor)
        right += np.einsum("nij,ni->nj", weighted, targets - true_lab(anchor))
        blocks[:, BLACK_INK, BLACK_INK] += _TUNING.black_ink
        right[:, BLACK_INK] += _TUNING.black_ink * blacks - _TUNING.unwanted_black * (blacks == 0)
        for _ in range(_TUNING.inner_rounds):
            falling = (darker * (steps @ values) > 0).T * _TUNING.fall / spacing**2
            couplings = bending + steps.T @ (falling[:, :, None] * steps)
            outside = _LIMIT * ((values < 0) | (values > tops))
            over = _LIMIT * (values.sum(axis=1) > device.limits.total)
            values = _solve_path(
                blocks + outside[:, :, None] * np.eye(4) + over[:, None, None],
                couplings,
                right + outside * np.clip(values, 0, tops) + over[:, None] * device.limits.total,
            )
    values = device.limits.clamp(values)
    values[pinned] = ends[pinned]

    # The device itself says how light each point is, so that no ripple turns the greys back.
    fine = np.linspace(0, _POINTS - 1, _FINE_POINTS)
    values = np.column_stack([np.interp(fine, np.arange(_POINTS), channel) for channel in values.T])
    lab = true_lab(values)
    keep = lab[:, 0] < np.append(np.minimum.accumulate(lab[:0:-1, 0])[::-1], np.inf)
    return GreyCurves(values[keep], lab[keep], device.at(values[keep]).lab)
