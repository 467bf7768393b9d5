"""Judging a model by patches that it has not seen."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from iccgen.base.jit import in_threads
from iccgen.base.types import Array, Transform
from iccgen.color.difference import delta_e_2000
from iccgen.devices.fit.patches import scattered


class _Tuning(NamedTuple):
    """Set by hand."""

    folds: int = 7
    error_cap: float = 10.0
    """In ΔE00, so that misread patches do not decide between models."""


_TUNING = _Tuning()


def capped_mean_error(predicted: Array, lab: Array) -> float:
    return float(np.minimum(delta_e_2000(predicted, lab), _TUNING.error_cap).mean())


def held_out_by_folds(
    fit: Callable[[Array, Array], Transform], device: Array, lab: Array, kept: Array | bool = True
) -> Array:
    """Each patch's Lab, from a model of the `kept` patches outside its fold."""
    folds = (scattered(len(device)) * _TUNING.folds).astype(int)
    predicted = np.empty_like(lab)

    def work(fold: int) -> None:
        others = kept & (folds != fold)
        predicted[folds == fold] = fit(device[others], lab[others])(device[folds == fold])

    in_threads(work, sorted(set(folds.tolist())))
    return predicted
