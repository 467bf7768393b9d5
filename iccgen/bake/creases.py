"""Rounding off the places where a plate turns back sharply, from one node to the next.

Channels that turn against each other keep the colour only on the very device that was measured.
After the slightest drift, each such crease prints as a line across a gradient.

The cost is a Huber loss of each plate's second difference along each grid axis, beyond a free band.
"""

from typing import NamedTuple

import numpy as np

from iccgen.base.jit import inner, kernel
from iccgen.base.types import Array


class _Tuning(NamedTuple):
    """Set by hand on the bench charts, for the banding of plates."""

    weight: float = 4.0
    """Against a squared ΔE00 at one sample. More gives smoother plates and less exact colours."""
    free_turn: float = 1.1
    steepest_turn: float = 2.0
    """In ΔE00 of the plate alone: turns are free below the first, and linear past the second."""
    slope_allowance: float = 0.5
    """A plate that keeps its direction may also bend by this share of its rise."""


_TUNING = _Tuning()


@inner
def _excess(before: float, here: float, after: float, top: float, strength: float) -> float:
    before, here, after = min(max(before, 0), top), min(max(here, 0), top), min(max(after, 0), top)
    turn = strength * (before - 2 * here + after)
    free = _TUNING.free_turn + _TUNING.slope_allowance * strength * abs(after - before)
    steepest = _TUNING.steepest_turn
    return min(max(turn - min(max(turn, -free), free), -steepest), steepest)


@kernel
def _watch(
    nodes: Array, size: int, strengths: Array, tops: Array, watched: Array, added: Array
) -> None:
    for node in range(len(nodes)):
        for axis in range(3 if strengths[node, 0] > 0 else 0):
            stride = size**axis
            for c in range(4 if 0 < node // stride % size < size - 1 else 0):
                line = nodes[node - stride, c], nodes[node, c], nodes[node + stride, c]
                if not watched[node, axis, c] and _excess(*line, tops[c], strengths[node, c]):
                    watched[node, axis, c] = True
                    stiffness = 4 * _TUNING.weight * strengths[node, c] ** 2
                    added[node - stride, c] += stiffness
                    added[node, c] += 2 * stiffness
                    added[node + stride, c] += stiffness


@kernel
def _add_gradient(
    creases: Array, strengths: Array, tops: Array, nodes: Array, gradient: Array
) -> None:
    for row in range(len(creases)):
        node, stride, c = creases[row]
        before, here, after = nodes[node - stride, c], nodes[node, c], nodes[node + stride, c]
        strength = strengths[node, c]
        push = _TUNING.weight * strength * _excess(before, here, after, tops[c], strength)
        gradient[node - stride, c] += push * (0 < before < tops[c])
        gradient[node, c] -= 2 * push * (0 < here < tops[c])
        gradient[node + stride, c] += push * (0 < after < tops[c])


class CreasePenalty:
    """The sharp turns seen so far in a fit. Only they are charged, so the rest converges fast."""

    def __init__(self, size: int, strengths: Array, tops: Array) -> None:
        """`strengths` is each channel's ΔE00 per full scale at each node; 0 exempts the node."""
        self._size, self._strengths, self._tops = size, strengths, tops
        self._watched = np.zeros((size**3, 3, 4), bool)
        self._creases = np.empty((0, 3), np.int64)

    def review(self, nodes: Array) -> Array:
        """Watch the turns that are too sharp now. Returns the curvature that each channel gains."""
        added = np.zeros_like(nodes)
        _watch(nodes, self._size, self._strengths, self._tops, self._watched, added)
        self._creases = np.ascontiguousarray(np.argwhere(self._watched))
        self._creases[:, 1] = self._size ** self._creases[:, 1]
        return added

    def add_gradient(self, nodes: Array, gradient: Array) -> None:
        _add_gradient(self._creases, self._strengths, self._tops, nodes, gradient)
