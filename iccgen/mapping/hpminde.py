"""Hue-preserving minimum ΔE clipping (Morovic and Sun)."""

import math

import numpy as np

from iccgen.base.jit import as_rows, in_slices, inner, kernel
from iccgen.base.types import Array
from iccgen.gamut.outlines import GreyLine
from iccgen.gamut.search import box_bound, nearest_on_edge, new_stack, pop_node, push_children
from iccgen.gamut.tree import Vector, along, vector_at
from iccgen.mapping.base import Mapping
from iccgen.mapping.hue_planes import GREY, box_meets_hue, cut_at_hue

_PLAIN = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


class NearestOfSameHue(Mapping):
    """The nearest point of the destination's outline at the colour's own hue."""

    is_clip = True

    def move(self, lab: Array) -> Array:
        # Greys have no hue plane. They, and hues that the destination lacks, go to its grey line.
        points, tree = as_rows(lab, 3), self.destination.tree
        result = GreyLine.of(self.destination).at(lab[:, 0])
        grey = np.hypot(lab[:, 1], lab[:, 2]) < GREY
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
def _bound(boxes: Array, node: int, point: Vector, outward: Vector) -> float:
    if not box_meets_hue(boxes, node, outward):
        return math.inf
    return box_bound(boxes, node, point, _PLAIN, False)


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
        if chroma < GREY:
            continue
        outward = 0.0, point[1] / chroma, point[2] / chroma
        best = math.inf
        node, top = 1, 0
        while node:
            if 2 * node < len(boxes):
                left = _bound(boxes, 2 * node, point, outward)
                right = _bound(boxes, 2 * node + 1, point, outward)
                top = push_children(nodes, bounds, top, node, left, right)
            else:
                for k in range(spans[node, 0], spans[node, 1]):
                    found, low, high = cut_at_hue(corners, k, outward, 0.0)
                    if not found:
                        continue
                    distance, t = nearest_on_edge(along(low, point, -1.0), along(high, point, -1.0))
                    if distance < best:
                        best = distance
                        result[i, 0], result[i, 1], result[i, 2] = along(
                            low, along(high, low, -1.0), t
                        )
            node, top = pop_node(nodes, bounds, top, best)
