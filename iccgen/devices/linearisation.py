"""Curves that make each channel of a display act evenly.

Tables are laid out over these linearised values. A range in which a channel clips or is crushed
then shrinks to almost nothing, and the steep shadows of a linear display get their share of nodes.
"""

from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array, Transform

LEVELS = np.linspace(0, 1, 1025)
_LEAST_SLOPE = 0.02
"""Keeps each curve invertible where its channel does nothing."""


def through_curves(values: Array, inputs: Array, outputs: Array) -> Array:
    """Each channel through its own curve, which a row of `inputs` and of `outputs` gives."""
    result = np.array(values, float) if len(inputs) else values
    for channel, pair in enumerate(zip(inputs, outputs, strict=True)):
        result[..., channel] = np.interp(values[..., channel], *pair)
    return result


@dataclass(frozen=True, eq=False)
class Linearisation:
    """Device values to linearised values and back. Channels with no curve pass as they are."""

    curves: Array
    """Linearised values at LEVELS, one row per channel, rising from 0 to 1."""

    @classmethod
    def of(cls, forward: Transform, channels: int) -> "Linearisation":
        """By the distance that each channel moves the colour: alone, and away from grey."""
        steps = []
        for unit in np.eye(channels):
            alone = forward(np.outer(LEVELS, unit))
            greys = np.outer(LEVELS[:-1], np.ones(channels))
            nudged = forward(greys + LEVELS[1] * unit) - forward(greys)
            lengths = [np.linalg.norm(s, axis=1) for s in (np.diff(alone, axis=0), nudged)]
            steps.append(sum(lengths))
        curves = np.pad(np.cumsum(steps, axis=1), [(0, 0), (1, 0)]) + 1e-9 * LEVELS
        curves += _LEAST_SLOPE * curves[:, -1:] * LEVELS
        return cls(curves / curves[:, -1:])

    def linearised(self, values: Array) -> Array:
        return through_curves(values, np.broadcast_to(LEVELS, self.curves.shape), self.curves)

    def device_values(self, linearised: Array) -> Array:
        return through_curves(linearised, self.curves, np.broadcast_to(LEVELS, self.curves.shape))

    def axes(self, size: int, channels: int) -> Array:
        """The device values at `size` even steps, a column per channel."""
        return self.device_values(np.outer(np.linspace(0, 1, size), np.ones(channels)))


UNCHANGED = Linearisation(np.empty((0, len(LEVELS))))
