"""Leaving out the patches that the others contradict, whatever the model."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from iccgen.base.types import Array

Model = TypeVar("Model")


class _Tuning(NamedTuple):
    """Set so that sound charts lose no patch."""

    least_error: float = 2.5
    """In ΔE00. A patch that is predicted better is never misread."""
    medians: float = 6.0
    """Where the noise is not known, a misread patch misses by so many times the median."""
    most_misread: float = 0.1
    """A larger share of a target, or of an update's few patches, is no mere slip."""
    most_rounds: int = 7


_TUNING = _Tuning()
MOST_MISREAD = _TUNING.most_misread


class Limits(NamedTuple):
    """A misread patch passes both the error and the deviation of its `Trial`."""

    error: float = _TUNING.least_error
    deviation: float = _TUNING.medians
    share: float = 0.5
    """Of the patches: no more are left out."""


class Trial(NamedTuple, Generic[Model]):
    """A model, and how far each patch lies from its prediction without that patch."""

    model: Model
    errors: Array
    """In ΔE00."""
    deviations: Array
    """As multiples of what is usual."""


def in_medians(misses: Array) -> Array:
    return np.asarray(misses / (np.median(misses) + 1e-12))


def suspect_error(errors: Array) -> float:
    """The ΔE00 from a stiff model beyond which a patch may be misread."""
    return float(_TUNING.least_error + _TUNING.medians * np.median(errors))


def without_misreadings(
    attempt: Callable[[Array], Trial[Model]], ignored: Array, limits: Limits
) -> tuple[Model, Array]:
    """Leave out and take back patches until just those that the others contradict are out.

    `attempt` fits without the patches that it is given, at first those `ignored`. The result is
    the last model, and the patches that it went without.
    """
    model, errors, deviations = attempt(ignored)
    for _ in range(_TUNING.most_rounds - 1):
        wrong = (errors > limits.error) & (deviations > limits.deviation)
        # A misread patch makes its neighbours look wrong too, so the worst go first.
        worst = deviations[wrong & ~ignored].max(initial=0)
        wrong &= ignored | (deviations > 0.5 * worst)
        ranked = np.argsort(-deviations * wrong)
        wrong[ranked[max(int(limits.share * len(wrong)), 1) :]] = False
        if (wrong == ignored).all():
            break
        ignored = wrong
        model, errors, deviations = attempt(ignored)
    return model, ignored
