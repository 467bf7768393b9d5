"""Hue-preserving minimum ΔE clipping (Morovic and Sun)."""

import math

import numpy as np

from iccgen.base.jit import as_rows, in_slices, inner, kernel
from iccgen.base.types import Array
from iccgen.gamut.outlines import GreyLine
from iccgen.gamut.search import box_bound, nearest_on_edge, new_stack, push_children
from iccgen.gamut.tree import Vector, along, dot, matrix_at, times, vector_at
from iccgen.mapping.base import Mapping

_GREY = 1e-6


class NearestOfSameHue(Mapping):
    """The nearest point of the destination's outline at the colour's own hue."""

    is_clip = True

    def move(self, lab: Array) -> Array:
        # Greys have no hue plane. They, and hues that the destination lacks, go to its grey line.
        points, tree = as_rows(lab, 3), self.destination.tree
        result = GreyLine.of(self.destination).at(lab[:, 0])
        grey = np.hypot(lab[:, 1], lab[:, 2]) < _GREY
        result[grey] = self._along_axis(points[grey], result[grey])
        in_slices(
            lambda rows: _nearest_rows(*tree, points[rows], *new_stack(), result[rows]), len(points)
        )
        return result

    def _along_axis(self, greys: Array, otherwise: Array) -> Array:
        step = np.sign(50 - greys[:, :1]) * [1, 0, 0]
        t = self.destination.ray(greys, step)[:, None]
        return np.where(np.isfinite(t), greys + np.nan_to_num(t, posinf=0) * step, otherwise)


@inner
def _bound(boxes: Array, node: int, point: Vector, across: Vector) -> float:
    axes = matrix_at(boxes, node)
    x, y, z = normal = times(axes, across)
    reach = dot((abs(x), abs(y), abs(z)), vector_at(boxes, node, 12))
    if abs(dot(normal, vector_at(boxes, node, 9))) > reach:
        return math.inf
    return box_bound(boxes, node, point, axes, False)


@inner
def _cut(corners: Array, row: int, across: Vector) -> tuple[bool, Vector, Vector]:
    """Whether the triangle crosses the plane through the grey axis, and the segment's ends."""
    first = second = (0.0, 0.0, 0.0)
    found = False
    start = vector_at(corners, row, 6)
    for column in range(0, 9, 3):
        end = vector_at(corners, row, column)
        before, after = dot(start, across), dot(end, across)
        if (before > 0.0) != (after > 0.0):
            first, second = second, along(start, along(end, start, -1.0), before / (before - after))
            found = True
        start = end
    return found, first, second


@kernel
def _nearest_rows(
    boxes: Array,
    spans: Array,
    corners: Array,
    points: Array,
    nodes: Array,
    bounds: Array,
    result: Array,
) -> None:
    for i in range(len(points)):
        point = vector_at(points, i, 0)
        chroma = math.sqrt(point[1] * point[1] + point[2] * point[2])
        if chroma < _GREY:
            continue
        outward = 0.0, point[1] / chroma, point[2] / chroma
        across = 0.0, -outward[2], outward[1]
        best = math.inf
        nodes[0], bounds[0], top = 1, 0.0, 1
        while top:
            top -= 1
            node = nodes[top]
            if bounds[top] >= best:
                continue
            if 2 * node < len(boxes):
                left = _bound(boxes, 2 * node, point, across)
                right = _bound(boxes, 2 * node + 1, point, across)
                top = push_children(nodes, bounds, top, node, left, right)
                continue
            for k in range(spans[node, 0], spans[node, 1]):
                found, low, high = _cut(corners, k, across)
                if dot(low, outward) > dot(high, outward):
                    low, high = high, low
                least, most = dot(low, outward), dot(high, outward)
                if not found or most < 0.0:
                    continue
                if least < 0.0:  # the part beyond the grey axis has the opposite hue
                    low = along(low, along(high, low, -1.0), least / (least - most))
                distance, t = nearest_on_edge(along(low, point, -1.0), along(high, point, -1.0))
                if distance < best:
                    best = distance
                    result[i, 0], result[i, 1], result[i, 2] = along(low, along(high, low, -1.0), t)
