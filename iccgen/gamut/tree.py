"""A balanced tree of oriented boxes over triangles.

A box that lies along the surface is nearly flat, so a search opens a few boxes per level however
far away the colour is. Boxes along L*, a* and b* would need many more.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from iccgen.base.jit import inner, kernel
from iccgen.base.types import Array

Vector: TypeAlias = tuple[float, float, float]

_LEAF_SIZE = 6
_PADDING = 1e-7  # keeps rounding from cutting a corner off a box


class Tree(NamedTuple):
    """Node 1 is the root, node i has the children 2i and 2i + 1, and the last half are leaves."""

    boxes: Array
    """Per node: three unit axes, then the centre and the half size along each. Flat, 15 wide."""
    spans: Array
    """Per node: its first and past-the-last row of `corners`."""
    corners: Array
    """Per triangle: its three vertices. Flat, 9 wide."""


@inner
def vector_at(table: Array, row: int, column: int) -> Vector:
    return table[row, column], table[row, column + 1], table[row, column + 2]


@inner
def dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@inner
def cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@inner
def along(start: Vector, step: Vector, t: float) -> Vector:
    return start[0] + t * step[0], start[1] + t * step[1], start[2] + t * step[2]


@inner
def times(matrix: tuple[Vector, Vector, Vector], v: Vector) -> Vector:
    return dot(matrix[0], v), dot(matrix[1], v), dot(matrix[2], v)


@inner
def matrix_at(table: Array, row: int) -> tuple[Vector, Vector, Vector]:
    return vector_at(table, row, 0), vector_at(table, row, 3), vector_at(table, row, 6)


@inner
def _unit(v: Vector) -> Vector:
    size = math.sqrt(dot(v, v))
    return (v[0] / size, v[1] / size, v[2] / size) if size > 1e-100 else (1.0, 0.0, 0.0)


@inner
def _axes(corners: Array, order: Array, start: int, stop: int) -> tuple[Vector, Vector, Vector]:
    """The direction in which the triangles spread most, one across it, and their mean normal."""
    step = 1 + (stop - start) // 24  # a sample is enough: any axes give a valid box
    normal = mean = (0.0, 0.0, 0.0)
    count = 0.0
    for k in range(start, stop, step):
        a, b, c = matrix_at(corners, order[k])
        normal = along(normal, cross(along(b, a, -1.0), along(c, a, -1.0)), 1.0)
        mean = along(along(along(mean, a, 1.0), b, 1.0), c, 1.0)
        count += 3.0
    normal = _unit(normal)
    u = _unit(cross(normal, (1.0, 0.0, 0.0) if abs(normal[0]) < 0.7 else (0.0, 1.0, 0.0)))
    v = cross(normal, u)
    xx = xy = 0.0
    for k in range(start, stop, step):
        for column in range(0, 9, 3):
            offset = along(vector_at(corners, order[k], column), mean, -1.0 / count)
            x, y = dot(offset, u), dot(offset, v)
            xx, xy = xx + x * x - y * y, xy + 2.0 * x * y
    angle = 0.5 * math.atan2(xy, xx)
    u = along(along((0.0, 0.0, 0.0), u, math.cos(angle)), v, math.sin(angle))
    return u, cross(normal, u), normal


@inner
def _partition(keys: Array, order: Array, low: int, high: int, middle: int) -> None:
    """Hoare's selection: no key before `middle` ends up larger than one after it."""
    while low < high:
        pivot, i, j = keys[middle], low, high
        while i <= j:
            while keys[i] < pivot:
                i += 1
            while keys[j] > pivot:
                j -= 1
            if i <= j:
                keys[i], keys[j] = keys[j], keys[i]
                order[i], order[j] = order[j], order[i]
                i, j = i + 1, j - 1
        if j < middle:
            low = i
        if middle < i:
            high = j


@kernel
def _grow(corners: Array, order: Array, keys: Array, boxes: Array, spans: Array) -> None:
    for node in range(1, len(boxes)):
        start, stop = spans[node, 0], spans[node, 1]
        axes = _axes(corners, order, start, stop)
        for axis in range(2, -1, -1):  # the long axis comes last and leaves its keys
            direction = axes[axis]
            low, high = math.inf, -math.inf
            for k in range(start, stop):
                a, b, c = times(matrix_at(corners, order[k]), direction)
                low, high = min(low, min(a, min(b, c))), max(high, max(a, max(b, c)))
                keys[k] = a + b + c
            for k in range(3):
                boxes[node, 3 * axis + k] = direction[k]
            boxes[node, 9 + axis] = 0.5 * (low + high)
            boxes[node, 12 + axis] = 0.5 * (high - low) + _PADDING
        if 2 * node < len(boxes):
            middle = (start + stop) // 2
            _partition(keys, order, start, stop - 1, middle)
            spans[2 * node, 0], spans[2 * node, 1] = start, middle
            spans[2 * node + 1, 0], spans[2 * node + 1, 1] = middle, stop


def build_tree(corners: Array) -> Tree:
    """Index triangles given as rows of nine numbers. They need not form a closed surface."""
    count = len(corners)
    nodes = 2 << max(math.ceil(math.log2(count / _LEAF_SIZE)), 0)
    boxes, spans = np.zeros((nodes, 15)), np.zeros((nodes, 2), np.int64)
    spans[1, 1] = count
    order = np.arange(count, dtype=np.int64)
    _grow(corners, order, np.empty(count), boxes, spans)
    return Tree(boxes, spans, corners[order])
