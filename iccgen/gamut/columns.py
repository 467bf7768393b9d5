"""The inside test: the winding number along L*, with triangles sorted into columns of a*, b*."""

import math
from typing import NamedTuple

import numpy as np

from iccgen.base.jit import in_slices, kernel
from iccgen.base.types import Array
from iccgen.gamut.search import nearest_on_triangle
from iccgen.gamut.tree import along, matrix_at, vector_at

SURFACE_TOLERANCE = 2e-6
"""A colour this near the surface is on it. It covers printing with six decimals."""

# The test line stands a hair to one side, so that it passes through no edge or vertex.
_ASIDE_A, _ASIDE_B = 1e-8 * math.sqrt(2), 1e-8 * math.e
_MAX_ENTRIES = 2_000_000


class Columns(NamedTuple):
    """A square grid over a* and b*. Each cell lists the triangles that may lie over it."""

    frame: Array
    """The least a* and b*, and the cells per unit of each."""
    side: int
    starts: Array
    members: Array
    corners: Array


@kernel
def _enter(rectangles: Array, side: int, cursors: Array, members: Array) -> None:
    """Step each cell's cursor back once per triangle, and list it there if there is a list."""
    for k in range(len(rectangles)):
        for row in range(rectangles[k, 0], rectangles[k, 2] + 1):
            for cell in range(row * side + rectangles[k, 1], row * side + rectangles[k, 3] + 1):
                cursors[cell] -= 1
                if len(members):
                    members[cursors[cell]] = k


def build_columns(corners: Array) -> Columns:
    """Index triangles given as rows of nine numbers."""
    a, b, c = corners[:, 1:3], corners[:, 4:6], corners[:, 7:9]
    low = np.minimum(np.minimum(a, b), c) - 2 * SURFACE_TOLERANCE
    high = np.maximum(np.maximum(a, b), c) + 2 * SURFACE_TOLERANCE
    origin = low.min(axis=0)
    extent = (high.max(axis=0) - origin) * (1 + 1e-9)
    covered = ((high - low) / extent).prod(axis=1).sum()
    side = 1 + int(min(1.5 * math.sqrt(len(corners)), math.sqrt(_MAX_ENTRIES / covered)))
    scale = side / extent
    rectangles = np.hstack([(low - origin) * scale, (high - origin) * scale]).astype(np.int64)
    counts = np.zeros(side * side + 1, np.int64)
    _enter(rectangles, side, counts, np.empty(0, np.int32))
    starts = np.cumsum(-counts)
    members = np.empty(starts[-1], np.int32)
    _enter(rectangles, side, starts, members)
    return Columns(np.concatenate([origin, scale]), side, starts, members, corners)


@kernel
def _contains_rows(
    frame: Array,
    side: int,
    starts: Array,
    members: Array,
    corners: Array,
    points: Array,
    result: Array,
) -> None:
    for i in range(len(points)):
        point = vector_at(points, i, 0)
        row, column = (point[1] - frame[0]) * frame[2], (point[2] - frame[1]) * frame[3]
        if not (0.0 <= row < side and 0.0 <= column < side):
            continue
        cell = int(row) * side + int(column)
        x, y = point[1] + _ASIDE_A, point[2] + _ASIDE_B
        winding = 0
        for k in range(starts[cell], starts[cell + 1]):
            a, b, c = matrix_at(corners, members[k])
            a, b, c = along(a, point, -1.0), along(b, point, -1.0), along(c, point, -1.0)
            low, high = min(a[0], min(b[0], c[0])), max(a[0], max(b[0], c[0]))
            if high < -SURFACE_TOLERANCE:
                continue
            if low < SURFACE_TOLERANCE:
                limit = SURFACE_TOLERANCE * SURFACE_TOLERANCE
                if nearest_on_triangle(a, b, c, limit)[0] <= limit:
                    winding = 1
                    break
            a, b, c = matrix_at(corners, members[k])
            u = (b[1] - x) * (c[2] - y) - (b[2] - y) * (c[1] - x)
            v = (c[1] - x) * (a[2] - y) - (c[2] - y) * (a[1] - x)
            w = (a[1] - x) * (b[2] - y) - (a[2] - y) * (b[1] - x)
            if u * v > 0.0 and u * w > 0.0:
                lightness = (u * a[0] + v * b[0] + w * c[0]) / (u + v + w)
                if lightness > point[0]:
                    winding += 1 if u > 0.0 else -1
        result[i] = winding != 0


def contains_points(columns: Columns, points: Array) -> Array:
    """Whether each row is inside the closed surface, or on it."""
    result = np.zeros(len(points), bool)
    in_slices(lambda rows: _contains_rows(*columns, points[rows], result[rows]), len(points), 16384)
    return result
