"""Choosing a table's nodes by least squares, so that it is right between them too."""

from dataclasses import dataclass

import numpy as np

from iccgen.bake.coding import OVERHANG
from iccgen.bake.ramps import BLACK_PLATE, RAMP_LENGTH, Ramps, add_bending
from iccgen.base.jit import kernel
from iccgen.base.types import Array

_STEPS = 30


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
def _lump(cells: Array, corners: Array, metrics: Array, offsets: Array, blocks: Array) -> None:
    for row in range(len(cells)):
        for corner in range(8):
            node, weight = np.uint64(cells[row] + offsets[corner]), corners[row, corner]
            for entry in range(16):
                blocks[node, entry] += weight * metrics[row, entry]


@kernel
def _gradient(
    cells: Array,
    corners: Array,
    codes: Array,
    offsets: Array,
    tops: Array,
    nodes: Array,
    gradient: Array,
    metrics: Array,
) -> None:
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
def _descend(
    gradient: Array, inverses: Array, limit: float, momentum: float, nodes: Array, ahead: Array
) -> None:
    """One accelerated step, kept within the overhang and the total ink limit."""
    for node in range(len(nodes)):
        for r in range(4):
            for c in range(4):
                ahead[node, r] -= inverses[node, r, c] * gradient[node, c]
        for _ in range(3):  # shed excess ink in the way that changes the colour least
            excess, room = -limit, 0.0
            for r in range(4):
                excess += max(ahead[node, r], 0.0)
            if excess <= 0.0:
                break
            for r in range(4):
                gradient[node, r] = 0.0
                for c in range(4):
                    gradient[node, r] += inverses[node, r, c] * (ahead[node, c] > 0.0)
                room += gradient[node, r] * (ahead[node, r] > 0.0)
            for r in range(4):
                ahead[node, r] -= gradient[node, r] * excess / room
        for r in range(4):
            value = min(max(ahead[node, r], -OVERHANG), 1.0 + OVERHANG)
            ahead[node, r] = value + momentum * (value - nodes[node, r])
            nodes[node, r], gradient[node, r] = value, 0.0


def _step_sizes(samples: Samples, ramps: Ramps, offsets: Array, nodes: int) -> Array:
    """Per node, the inverse of its share of the samples' metrics.

    That share bounds the true curvature, so a full step is always safe.
    """
    blocks = np.zeros((nodes, 16), np.float32)
    _lump(samples.cells, samples.corners, samples.metrics.reshape(-1, 16), offsets, blocks)
    # Leaning on the diagonal keeps it a bound when some channels are clamped and others not.
    stiffness = (ramps.slopes.transpose(0, 2, 1) @ ramps.slopes) * (1 + np.eye(4, dtype=np.float32))
    stiffness[:, 3, 3] += 2 * BLACK_PLATE**2
    stiffness *= np.float32(2 * ramps.weight)
    tail = ramps.rows
    _lump(samples.cells[tail], samples.corners[tail], stiffness.reshape(-1, 16), offsets, blocks)
    return np.linalg.inv(blocks.reshape(-1, 4, 4))


def fit_nodes(
    start: Array, samples: Samples, ramps: Ramps, limits: Array, pinned: list[int]
) -> Array:
    """Improve `start`, shaped (size, size, size, 4), leaving the pinned flat indices as they are.

    `limits` holds the top code of each channel, then the most that the four may add up to.
    """
    size = len(start)
    offsets = np.indices((2, 2, 2)).reshape(3, -1).T @ [size * size, size, 1]
    inverses = _step_sizes(samples, ramps, offsets, size**3)
    inverses[pinned] = 0
    nodes = start.reshape(-1, 4).astype(np.float32)
    ahead, gradient = nodes.copy(), np.zeros_like(nodes)
    tops, limit = limits[:4].astype(np.float32), limits[4] + 1e-6 if limits[4] < 4 else np.inf
    places, tail = (samples.cells, samples.corners, samples.codes), ramps.rows
    ramp_places = samples.cells[tail], samples.corners[tail], samples.codes[tail]
    work = np.empty((3, RAMP_LENGTH, 4), np.float32)
    for step in range(_STEPS):
        table = offsets, tops, ahead.ravel(), gradient.ravel()
        _gradient(*places, *table, samples.metrics.reshape(-1, 16))
        add_bending(*ramp_places, *table, ramps.lab, ramps.slopes, ramps.weight, work)
        _descend(gradient, inverses, limit, step / (step + 3), nodes, ahead)
    ink = np.maximum(nodes, 0).sum(axis=1, keepdims=True)
    nodes = np.where(nodes > 0, nodes / np.maximum(ink / limit, 1), nodes)
    return nodes.reshape(start.shape).astype(float)
