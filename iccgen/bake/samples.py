"""What a table should give between its nodes, and the sums over those samples that a fit needs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from iccgen.base.jit import kernel
from iccgen.base.types import Array


@dataclass(frozen=True, eq=False)
class Samples:
    """What the table should give at places between its nodes. All four channels are present."""

    cells: Array
    """Flat index of the lowest corner of each sample's cell."""
    corners: Array
    """Interpolation weights of the cell's eight corners."""
    codes: Array
    metrics: Array
    """4×4 each: the squared colour error, times the sample's weight, of a miss in the codes."""
    true_errors: Callable[[Array, Array], Array]
    """The ΔE00 that the device really shows for these samples, if they get these codes."""


def locate(places: Array, size: int, tetrahedral_share: float) -> tuple[Array, Array]:
    """Cells and corner weights, blended between trilinear and tetrahedral interpolation."""
    cells, corners = np.empty(len(places), np.int64), np.empty((len(places), 8), np.float32)
    _locate(places, size, tetrahedral_share, cells, corners)
    return cells, corners


@kernel
def _locate(places: Array, size: int, share: float, cells: Array, corners: Array) -> None:
    for row in range(len(places)):
        cells[row] = 0
        for axis in range(3):
            cells[row] = cells[row] * size + min(int(places[row, axis]), size - 2)
        for corner in range(8):
            product, least_on, most_off = 1.0, 1.0, 0.0
            for axis in range(3):
                t = places[row, axis] - min(int(places[row, axis]), size - 2)
                if corner & (4 >> axis):
                    product, least_on = product * t, min(least_on, t)
                else:
                    product, most_off = product * (1.0 - t), max(most_off, t)
            corners[row, corner] = (1.0 - share) * product + share * max(least_on - most_off, 0.0)


@kernel
def share_out(cells: Array, corners: Array, metrics: Array, offsets: Array, blocks: Array) -> None:
    """Add each sample's metric to its cell's corners, by their weights."""
    for row in range(len(cells)):
        for corner in range(8):
            node, weight = np.uint64(cells[row] + offsets[corner]), corners[row, corner]
            for entry in range(16):
                blocks[node, entry] += weight * metrics[row, entry]


@kernel
def add_misses(
    cells: Array,
    corners: Array,
    codes: Array,
    offsets: Array,
    tops: Array,
    nodes: Array,
    gradient: Array,
    metrics: Array,
) -> None:
    """Add the gradient of the samples' squared errors."""
    zero = np.float32(0.0)
    for row in range(len(cells)):
        w, x, y, z = -codes[row, 0], -codes[row, 1], -codes[row, 2], -codes[row, 3]
        for corner in range(8):
            at, weight = np.uint64(4 * (cells[row] + offsets[corner])), corners[row, corner]
            w += weight * nodes[at]
            x += weight * nodes[at + np.uint64(1)]
            y += weight * nodes[at + np.uint64(2)]
            z += weight * nodes[at + np.uint64(3)]
        # A channel that should be at its limit may pass it freely: the output curve clamps.
        fw = (codes[row, 0] <= 0) & (w < 0) | (codes[row, 0] >= tops[0]) & (w > 0)
        fx = (codes[row, 1] <= 0) & (x < 0) | (codes[row, 1] >= tops[1]) & (x > 0)
        fy = (codes[row, 2] <= 0) & (y < 0) | (codes[row, 2] >= tops[2]) & (y > 0)
        fz = (codes[row, 3] <= 0) & (z < 0) | (codes[row, 3] >= tops[3]) & (z > 0)
        w, x, y, z = zero if fw else w, zero if fx else x, zero if fy else y, zero if fz else z
        m = metrics[row]
        gw = zero if fw else m[0] * w + m[1] * x + m[2] * y + m[3] * z
        gx = zero if fx else m[4] * w + m[5] * x + m[6] * y + m[7] * z
        gy = zero if fy else m[8] * w + m[9] * x + m[10] * y + m[11] * z
        gz = zero if fz else m[12] * w + m[13] * x + m[14] * y + m[15] * z
        for corner in range(8):
            at, weight = np.uint64(4 * (cells[row] + offsets[corner])), corners[row, corner]
            gradient[at] += weight * gw
            gradient[at + np.uint64(1)] += weight * gx
            gradient[at + np.uint64(2)] += weight * gy
            gradient[at + np.uint64(3)] += weight * gz


@kernel
def interpolate(cells: Array, corners: Array, offsets: Array, nodes: Array, codes: Array) -> None:
    for row in range(len(cells)):
        w = x = y = z = np.float32(0.0)
        for corner in range(8):
            at, weight = np.uint64(4 * (cells[row] + offsets[corner])), corners[row, corner]
            w += weight * nodes[at]
            x += weight * nodes[at + np.uint64(1)]
            y += weight * nodes[at + np.uint64(2)]
            z += weight * nodes[at + np.uint64(3)]
        codes[row, 0], codes[row, 1], codes[row, 2], codes[row, 3] = w, x, y, z
