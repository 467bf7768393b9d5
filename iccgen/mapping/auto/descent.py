"""What the two kinds of compression field share: their knots and their optimiser."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array
from iccgen.mapping.auto.spline import SplineSpace


class _Tuning(NamedTuple):
    """Set by hand on the bench charts, for their scores and the time of a build."""

    cells: tuple[int, int] = 12, 20
    """Of the field, along L* and along each of a* and b*. Fewer are smoother, and less exact."""
    tension: float = 0.002
    """The weight of squared differences between neighbouring knots' changes."""
    momentum: float = 0.8
    """It is below Adam's usual one, since there are under 100 steps."""
    epsilon: float = 0.2
    """Adam's. Gradients under it move a knot in proportion, so a settled field stays still."""


_TUNING = _Tuning()
FIELD_SPACE = SplineSpace(*_TUNING.cells)


def descend(field: Array, gradient_at: Callable[[], Array], steps: int, rate: float) -> None:
    """Minimise a cost plus ½ · tension · Σ |∇(field − start)|², in place.

    The method is Adam (Kingma and Ba), with a variance over all steps so far and a rate that falls
    to zero. The tension makes knots that no colour reaches follow their neighbours.
    """
    start, mean, variance = field.copy(), np.zeros_like(field), np.zeros_like(field)
    for step in range(steps):
        gradient, change = gradient_at(), field - start
        for axis in range(3):
            tension = _TUNING.tension * np.diff(change, axis=axis)
            gradient[(slice(None),) * axis + (slice(1, None),)] += tension
            gradient[(slice(None),) * axis + (slice(-1),)] -= tension
        mean += (1 - _TUNING.momentum) * (gradient - mean)
        variance += (gradient**2 - variance) / (step + 1)
        field -= rate * (1 - step / steps) * mean / (np.sqrt(variance) + _TUNING.epsilon)
