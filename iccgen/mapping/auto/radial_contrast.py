"""Keeping colours apart in the directions in which a gamut is squeezed.

Lattice neighbours can all stay apart while the one direction between them that points out of the
gamut collapses, and with it the detail in saturated areas. So that direction has a term of its own:

    ½ · Σ max(1 − kept / wanted, 0)²

where `kept` is the share of a small step's ΔE00 that survives, along the step's own direction.
Without it, the 5th percentile of that share falls by half on the bench's printers.
"""

from typing import NamedTuple

import numpy as np

from iccgen.base.jit import kernel
from iccgen.base.types import Array
from iccgen.color.metric import de2000_tensors


class _Tuning(NamedTuple):
    """Set by hand on the bench charts, for the detail kept in saturated colours."""

    least_step: float = 2.0
    """In ΔE76: colours that are clipped less, or are nearer to grey, are not watched."""
    ridge: float = 0.05
    """Steadies a step's expression in lattice edges, where those are nearly parallel."""


_TUNING = _Tuning()


@kernel
def _add_gradient(points: Array, mixes: Array, gauges: Array, lab: Array, gradient: Array) -> None:
    for row in range(len(points)):
        kept = 0.0
        for k in range(4):
            for c in range(3):
                kept += mixes[row, k] * lab[points[row, k], c] * gauges[row, c]
        shortfall = 1.0 - max(kept, -1.0)
        if shortfall > 0.0:
            for k in range(4):
                for c in range(3):
                    gradient[points[row, k], c] -= shortfall * mixes[row, k] * gauges[row, c]


def _length(steps: Array, lab: Array) -> Array:
    return np.sqrt(np.einsum("ni,nij,nj->n", steps, de2000_tensors(lab), steps))[:, None]


class RadialContrast:
    """For each clipped colour of a cubic lattice: a step towards grey, and one along its clip."""

    def __init__(self, colours: Array, clipped: Array, side: int, wanted: float) -> None:
        """`wanted` is the share of such a step's ΔE00 that should survive."""
        moves = clipped - colours
        lengths = np.minimum(np.linalg.norm(moves, axis=1), np.hypot(*colours[:, 1:].T))
        squeezed = np.flatnonzero(lengths > _TUNING.least_step)
        rows = np.tile(squeezed, 2)
        steps = np.vstack([-colours[squeezed] * [0, 1, 1], moves[squeezed]])
        steps /= np.linalg.norm(steps, axis=1, keepdims=True)

        inward = np.where(np.column_stack(np.unravel_index(rows, [side] * 3)) < side // 2, 1, -1)
        neighbours = rows[:, None] + inward * [side * side, side, 1]
        edges = colours[neighbours] - colours[rows, None]
        normal = edges @ edges.transpose(0, 2, 1) + _TUNING.ridge * np.eye(3)
        mix = np.linalg.solve(normal, edges @ steps[..., None])[..., 0]
        self._points = np.column_stack([rows, neighbours]).astype(np.uint32)
        self._mixes = np.column_stack([-mix.sum(axis=1), mix])
        self._gauges = (
            steps * _length(steps, clipped[rows]) / (wanted * _length(steps, colours[rows]))
        )

    def gradient(self, lab: Array) -> Array:
        """Of half the sum of squared shortfalls."""
        gradient = np.zeros_like(lab)
        _add_gradient(self._points, self._mixes, self._gauges, lab, gradient)
        return gradient
