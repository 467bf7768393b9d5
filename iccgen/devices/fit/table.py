"""A model sampled on a lattice and interpolated by cubics, which is how it becomes fast."""

import numpy as np

from iccgen.base.jit import as_rows, in_slices, inner, kernel
from iccgen.base.types import Array
from iccgen.devices.linearisation import UNCHANGED, Linearisation

TABLE_NODES = {1: 257, 3: 65, 4: 17}
PROCESS_NODES = {1: 65, 3: 25, 4: 17}
"""By channel count: the side of a device's table, and of the lattice for a Gaussian process."""


@inner
def _locate(value: float, cells: int, weights: Array, axis: int) -> int:
    """The cell of a value. Its four Catmull-Rom weights go to `weights[axis]`."""
    position = (min(value, 1.0) if value > 0.0 else 0.0) * cells
    cell = min(int(position), cells - 1)
    t = position - cell
    u = 1.0 - t
    weights[axis, 0] = -0.5 * t * u * u
    weights[axis, 1] = u * (1.0 + t - 1.5 * t * t)
    weights[axis, 2] = t * (1.0 + u - 1.5 * u * u)
    weights[axis, 3] = -0.5 * u * t * t
    return cell


@kernel
def _interpolate(
    nodes: Array, rows: Array, cells: Array, weights: Array, line: Array, lab: Array
) -> None:
    """`nodes` has four axes, unused ones first. `line` keeps sums over all but the last axis."""
    channels, size = rows.shape[1], nodes.shape[3]
    run = 0
    for row in range(len(rows)):
        # Rows of a lattice differ in the last channel alone, and so share their sums.
        fresh = row == 0
        for c in range(channels - 1):
            fresh = fresh or rows[row, c] != rows[row - 1, c]
        run += fresh
        for c in range(0 if fresh else channels - 1, channels):
            axis = 4 - channels + c
            cells[axis] = _locate(rows[row, c], size - 3, weights, axis)
        lab[row, 0] = lab[row, 1] = lab[row, 2] = 0.0
        for tap in range(4):
            last = np.uint64(cells[3] + tap)  # unsigned indices spare the checks for negative ones
            if line[last, 3] != run:
                lightness = a = b = 0.0
                for i in range(min(4, nodes.shape[0])):
                    for j in range(min(4, nodes.shape[1])):
                        for k in range(min(4, nodes.shape[2])):
                            w = weights[0, i] * weights[1, j] * weights[2, k]
                            p, q = np.uint64(cells[0] + i), np.uint64(cells[1] + j)
                            r = np.uint64(cells[2] + k)
                            lightness += w * nodes[p, q, r, last, 0]
                            a += w * nodes[p, q, r, last, 1]
                            b += w * nodes[p, q, r, last, 2]
                line[last, 0], line[last, 1], line[last, 2], line[last, 3] = lightness, a, b, run
            for c in range(3):
                lab[row, c] += weights[3, tap] * line[last, c]


def _past_the_end(end: Array, second: Array, third: Array) -> Array:
    """A further node on the parabola through three, unless that would turn the end cell back."""
    step = second - end
    slope = 1.5 * step - 0.5 * (third - second)
    least, most = 0.1 * step, 3 * step
    return np.asarray(second - 2 * slope.clip(np.minimum(least, most), np.maximum(least, most)))


def _padded(nodes: Array) -> Array:
    """With a further node at each end of each axis."""
    channels = nodes.ndim - 1
    padded = np.empty((*[len(nodes) + 2] * channels, 3))
    inside = (slice(1, -1),) * channels
    padded[inside] = nodes
    for axis in range(channels):
        filled = padded[(slice(None),) * (axis + 1) + inside[axis + 1 :]]
        planes = np.moveaxis(filled, axis, 0)
        planes[0] = _past_the_end(*planes[1:4])
        planes[-1] = _past_the_end(*planes[-2:-5:-1])
    return padded


def resampled(nodes: Array, size: int) -> Array:
    """What a table of these nodes gives on a lattice of another size."""
    if size == len(nodes):
        return nodes
    cells = len(nodes) - 1
    # Catmull-Rom's weights, by a new node's distance from each padded one.
    d = abs(np.linspace(0, cells, size)[:, None] - np.arange(-1, cells + 2)).clip(max=2)
    weights = np.where(d < 1, (1 - d) * (1 + d - 1.5 * d**2), 0.5 * (1 - d) * (2 - d) ** 2)
    result = _padded(nodes)
    for axis in reversed(range(nodes.ndim - 1)):
        before, after = result.shape[:axis], result.shape[axis + 1 :]
        result = (weights @ result.reshape(*before, cells + 3, -1)).reshape(*before, size, *after)
    return result


class CubicTable:
    """Rows of device values to rows of three: exact at the nodes, with a continuous slope."""

    def __init__(self, nodes: Array, linearisation: Linearisation = UNCHANGED) -> None:
        """The nodes lie at even steps of the linearised values."""
        self._channels, self.linearisation = nodes.ndim - 1, linearisation
        self._nodes = _padded(nodes)[(None,) * (4 - self._channels)]

    def on_lattice(self, size: int) -> Array:
        """At even steps of the linearised values: as a call would give, and ten times as fast."""
        unused, inside = (0,) * (4 - self._channels), (slice(1, -1),) * self._channels
        return resampled(self._nodes[unused + inside], size)

    def __call__(self, values: Array) -> Array:
        rows = as_rows(values, self._channels)
        lab = np.empty((len(rows), 3))

        def work(part: slice) -> None:
            line = np.zeros((self._nodes.shape[3], 4))
            linearised = self.linearisation.linearised(rows[part])
            cells, weights = np.zeros(4, np.int64), np.ones((4, 4))
            _interpolate(self._nodes, linearised, cells, weights, line, lab[part])

        in_slices(work, len(rows), 32768)
        return lab.reshape(*np.shape(values)[:-1], 3)
