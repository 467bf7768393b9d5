"""A device sampled into a dense table, and inverted there."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.jit import in_slices, kernel
from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array, Transform
from iccgen.models.inking import Inking
from iccgen.models.solver import solve

# Twice the cells of a default A2B table, so that the same samples serve to fit it.
TABLE_SIZES = {3: 65, 4: 33}
_LANDMARK_STRIDE = {3: 8, 4: 4}

BLACK_PULL = 0.5
"""The squared colour difference that a full-scale miss of the wanted black is worth."""


def sample_forward(forward: Transform, channels: int, size: int) -> Array:
    """Lab on a lattice of device values, shaped (size, ..., size, 3)."""
    plane = unit_lattice(size, channels - 1).reshape(-1, channels - 1)
    table = np.empty((size, len(plane), 3), dtype=np.float32)

    def fill(planes: slice) -> None:
        first = np.repeat(np.arange(size)[planes] / (size - 1), len(plane))
        rows = np.column_stack([first, np.tile(plane, (len(first) // len(plane), 1))])
        table[planes] = forward(rows).reshape(-1, len(plane), 3)

    in_slices(fill, size, max(1, 16384 // len(plane)))
    return table.reshape(*[size] * channels, 3)


@dataclass(frozen=True, eq=False)
class Solution:
    """Device values, always four to a row, with their colours and d(Lab)/d(values) there."""

    values: Array
    lab: Array
    slopes: Array


@kernel
def _closest(landmarks: Array, lab: Array, indices: Array) -> None:
    for row in range(len(lab)):
        least = np.inf
        for i in range(len(landmarks)):
            distance = 0.0
            for c in range(3):
                distance += (landmarks[i, c] - lab[row, c]) ** 2
            if distance < least:
                least, indices[row] = distance, i


class SampledDevice:
    """The solver's view of a device with three or four channels."""

    def __init__(self, forward: Transform, channels: int, inking: Inking | None) -> None:
        size = TABLE_SIZES[channels]
        self.channels = channels
        self.table = sample_forward(forward, channels, size)
        self._table = self.table.reshape(size, size, size, -1, 3)
        self.limits = np.array([1.0, 1.0, 1.0, channels - 3.0, 4.0])
        """The most that each of four channels, and then their total, may be."""
        if inking:
            self.limits[3:] = inking.black_limit / 100, inking.total_limit / 100
        coarse = (size - 1) // _LANDMARK_STRIDE[channels] + 1
        values = self.within_limits(unit_lattice(coarse, channels).reshape(-1, channels))
        self.landmarks = self.at(values)
        """A coarse sample of the whole gamut."""

    def within_limits(self, values: Array) -> Array:
        """Device values as rows of four, scaled back to the limits where they pass them."""
        rows = np.zeros((len(values), 4))
        rows[:, : values.shape[1]] = values
        np.clip(rows, 0, self.limits[:4], out=rows)
        if self.limits[4] < 4:
            rows *= self.limits[4] / np.maximum(rows @ np.ones((4, 1)), self.limits[4])
        return rows

    def at(self, values: Array) -> Solution:
        """The colour and Jacobian at rows of four device values."""
        count = len(values)
        return self.improve(values, np.zeros((count, 3)), np.zeros((count, 3, 3)), steps=0)

    def rough_values(self, lab: Array) -> Array:
        """The landmark nearest to each colour: a start that is never in the wrong basin."""
        indices = np.zeros(len(lab), dtype=np.int64)
        in_slices(lambda rows: _closest(self.landmarks.lab, lab[rows], indices[rows]), len(lab))
        return np.asarray(self.landmarks.values[indices])

    def improve(
        self,
        start: Array,
        lab: Array,
        metrics: Array,
        blacks: Array | None = None,
        *,
        black_pull: float = BLACK_PULL,
        steps: int = 24,
    ) -> Solution:
        """From `start`, the allowed values whose colour is nearest to `lab` under `metrics`."""
        count = len(lab)
        result = Solution(start.copy(), np.empty((count, 3)), np.empty((count, 3, 4)))
        wanted = np.ascontiguousarray(start[:, 3] if blacks is None else blacks)

        def work(rows: slice) -> None:
            problem = lab[rows], metrics[rows], wanted[rows], black_pull, steps
            outputs = result.values[rows], result.lab[rows], result.slopes[rows]
            solve(self._table, self.limits, *problem, *outputs, np.empty((14, 6)))

        in_slices(work, count, 8192)
        return result
