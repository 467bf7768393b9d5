"""A model sampled on a lattice and interpolated by cubics, which is how it becomes fast."""

import numpy as np

from iccgen.base.jit import as_rows, in_slices, inner, kernel
from iccgen.base.quad_algebra import times
from iccgen.base.quads import LANES, Quad, load, quad_of
from iccgen.base.types import Array
from iccgen.devices.linearisation import UNCHANGED, Linearisation

TABLE_NODES = {1: 257, 3: 65, 4: 17}
PROCESS_NODES = {1: 65, 3: 25, 4: 17}
"""By channel count: the side of a device's table, and of the lattice for a Gaussian process."""


@inner
def _locate(rows: Array, row: int, channel: int, cells: int) -> tuple[int, Quad]:
    """A value's cell, and its four Catmull-Rom weights. A negative channel is an unused axis."""
    if channel < 0:
        return 0, quad_of(1.0, 0.0, 0.0, 0.0)
    value = rows[row, channel]
    position = (min(value, 1.0) if value > 0.0 else 0.0) * cells
    cell = min(int(position), cells - 1)
    t = position - cell
    u = 1.0 - t
    near, far = u * (1.0 + t - 1.5 * t * t), t * (1.0 + u - 1.5 * u * u)
    return cell, quad_of(-0.5 * t * u * u, near, far, -0.5 * u * t * t)


@kernel
def _interpolate(nodes: Array, rows: Array, lab: Array) -> None:
    """`nodes` has four axes, unused ones first, and rows of four."""
    last, size = rows.shape[1] - 1, nodes.shape[3]
    for row in range(len(rows)):
        i, by_i = _locate(rows, row, last - 3, size - 3)
        j, by_j = _locate(rows, row, last - 2, size - 3)
        k, by_k = _locate(rows, row, last - 1, size - 3)
        m, by_m = _locate(rows, row, last, size - 3)
        colour = quad_of(0.0, 0.0, 0.0, 0.0)
        for di in range(min(4, nodes.shape[0])):
            for dj in range(min(4, nodes.shape[1])):
                for dk in range(min(4, nodes.shape[2])):
                    at = (((i + di) * size + j + dj) * size + k + dk) * size + m
                    line = (
                        load(nodes, at),
                        load(nodes, at + 1),
                        load(nodes, at + 2),
                        load(nodes, at + 3),
                    )
                    colour += times(by_m, line) * (by_i[di] * by_j[dj] * by_k[dk])
        for c in range(3):
            lab[row, c] = colour[c]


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
        unused = (1,) * (4 - self._channels)
        self._nodes = np.zeros((*unused, *[len(nodes) + 2] * self._channels, LANES))
        self._nodes[..., :3] = _padded(nodes)

    def on_lattice(self, size: int) -> Array:
        """At even steps of the linearised values: as a call would give, and much faster."""
        unused, inside = (0,) * (4 - self._channels), (slice(1, -1),) * self._channels
        return resampled(self._nodes[unused + inside][..., :3], size)

    def __call__(self, values: Array) -> Array:
        rows = as_rows(values, self._channels)
        lab = np.empty((len(rows), 3))

        def work(part: slice) -> None:
            _interpolate(self._nodes, self.linearisation.linearised(rows[part]), lab[part])

        in_slices(work, len(rows), 32768)
        return lab.reshape(*np.shape(values)[:-1], 3)
