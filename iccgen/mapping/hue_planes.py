"""Cutting boxes and triangles with the half-plane of one hue, inside kernels."""

from iccgen.base.jit import inner
from iccgen.base.types import Array
from iccgen.gamut.tree import Vector, along, dot, matrix_at, times, vector_at

GREY = 1e-6
"""A colour with less chroma has no hue."""


@inner
def _extent(boxes: Array, node: int, direction: Vector) -> tuple[float, float]:
    x, y, z = local = times(matrix_at(boxes, node), direction)
    half = dot((abs(x), abs(y), abs(z)), vector_at(boxes, node, 12))
    return dot(local, vector_at(boxes, node, 9)), half


@inner
def box_meets_hue(boxes: Array, node: int, outward: Vector) -> bool:
    """`outward` is the hue's unit vector."""
    middle, half = _extent(boxes, node, (0.0, -outward[2], outward[1]))
    ahead, depth = _extent(boxes, node, outward)
    return abs(middle) <= half and ahead + depth >= 0.0


@inner
def cut_at_hue(
    corners: Array, row: int, outward: Vector, aside: float
) -> tuple[bool, Vector, Vector]:
    """Whether the triangle crosses the half-plane moved `aside`, and the ends of the cut."""
    across = 0.0, -outward[2], outward[1]
    low = high = (0.0, 0.0, 0.0)
    found = False
    start = vector_at(corners, row, 6)
    for column in range(0, 9, 3):
        end = vector_at(corners, row, column)
        before, after = dot(start, across) - aside, dot(end, across) - aside
        if (before > 0.0) != (after > 0.0):
            low, high = high, along(start, along(end, start, -1.0), before / (before - after))
            found = True
        start = end
    if dot(low, outward) > dot(high, outward):
        low, high = high, low
    least, most = dot(low, outward), dot(high, outward)
    if least < 0.0 <= most:  # the part beyond the grey axis has the opposite hue
        low = along(low, along(high, low, -1.0), least / (least - most))
    return found and most >= 0.0, low, high
