"""A model sampled on a lattice and interpolated by cubics, which is how it becomes fast."""

import numpy as np

from iccgen.base.jit import as_rows, in_slices, inner, kernel
from iccgen.base.types import Array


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
def _interpolate(nodes: Array, size: int, rows: Array, weights: Array, lab: Array) -> None:
    channels = rows.shape[1]
    taps_a, taps_b, taps_c = (
        4 if channels > 3 else 1,
        4 if channels > 2 else 1,
        4 if channels > 1 else 1,
    )
    for row in range(len(rows)):
        corner = 0
        for c in range(channels):
            corner = corner * size + _locate(rows[row, c], size - 3, weights, 4 - channels + c)
        w0, w1, w2, w3 = weights[3, 0], weights[3, 1], weights[3, 2], weights[3, 3]
        lightness = a = b = 0.0
        for i in range(taps_a):
            for j in range(taps_b):
                outer = weights[0, i] * weights[1, j]
                for k in range(taps_c):
                    w = outer * weights[2, k]
                    # An unsigned index spares the check for negative ones.
                    at = np.uint64(3 * (corner + ((i * size + j) * size + k) * size))
                    n = nodes[at:]
                    lightness += w * (w0 * n[0] + w1 * n[3] + w2 * n[6] + w3 * n[9])
                    a += w * (w0 * n[1] + w1 * n[4] + w2 * n[7] + w3 * n[10])
                    b += w * (w0 * n[2] + w1 * n[5] + w2 * n[8] + w3 * n[11])
        lab[row, 0], lab[row, 1], lab[row, 2] = lightness, a, b


class CubicTable:
    """Rows of device values to Lab: exact at the nodes, with a continuous slope between them."""

    def __init__(self, nodes: Array) -> None:
        self._channels = nodes.ndim - 1
        for axis in range(self._channels):
            # One more node past each end, on the parabola through the last three.
            n = np.moveaxis(nodes, axis, 0)
            before, after = 3 * (n[0] - n[1]) + n[2], 3 * (n[-1] - n[-2]) + n[-3]
            nodes = np.moveaxis(np.concatenate([before[None], n, after[None]]), 0, axis)
        self._size = len(nodes)
        self._nodes = np.ascontiguousarray(nodes, dtype=float).ravel()

    def __call__(self, values: Array) -> Array:
        rows = as_rows(values, self._channels)
        lab = np.empty((len(rows), 3))

        def work(part: slice) -> None:
            _interpolate(self._nodes, self._size, rows[part], np.ones((4, 4)), lab[part])

        in_slices(work, len(rows), 32768)
        return lab.reshape(*np.shape(values)[:-1], 3)
