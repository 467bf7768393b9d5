"""What the two kinds of compression field share: their knots and their optimiser."""

from collections.abc import Callable

import numpy as np

from iccgen.base.types import Array
from iccgen.mapping.auto.spline import SplineSpace

FIELD_SPACE = SplineSpace(12, 20)

_TENSION = 0.002
_MOMENTUM, _MEMORY = 0.8, 0.95
_FAINT_GRADIENT = 0.2
"""Gradients under this move a knot in proportion, so a settled field stays still."""


def descend(field: Array, gradient_at: Callable[[], Array], steps: int, rate: float) -> None:
    """Adam (Kingma and Ba), in place. Knots that no colour reaches follow their neighbours."""
    start, speed, size = field.copy(), np.zeros_like(field), np.zeros_like(field)
    for step in range(steps):
        gradient, change = gradient_at(), field - start
        for axis in range(3):
            tension = _TENSION * np.diff(change, axis=axis)
            gradient[(slice(None),) * axis + (slice(1, None),)] += tension
            gradient[(slice(None),) * axis + (slice(-1),)] -= tension
        speed += (1 - _MOMENTUM) * (gradient - speed)
        size += max(1 - _MEMORY, 1 / (step + 1)) * (gradient**2 - size)
        field -= rate * (1 - step / steps) * speed / (np.sqrt(size) + _FAINT_GRADIENT)
