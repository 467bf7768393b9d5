"""The stages of a pipeline. They hold numbers only; `evaluate` runs them."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.types import Array

Interpolation: TypeAlias = Literal["tetrahedral", "linear"]
"""`linear` is multilinear. With four inputs `tetrahedral` is linear along the first."""


@dataclass(frozen=True, eq=False)
class SampledCurve:
    """Evenly spaced samples over 0..1, joined by straight lines. Input is clamped."""

    samples: Array


@dataclass(frozen=True)
class ParametricCurve:
    """(a·x + b)^gamma + e from x = d up, and c·x + f below: every ICC `para` fits this form."""

    gamma: float = 1.0
    a: float = 1.0
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0
    e: float = 0.0
    f: float = 0.0


Curve: TypeAlias = SampledCurve | ParametricCurve

IDENTITY = ParametricCurve()
"""Passes any value, also outside 0..1, as it does in LittleCMS."""
CLAMP = SampledCurve(np.array([0.0, 1.0]))


@dataclass(frozen=True, eq=False)
class Curves:
    """One curve per channel."""

    curves: tuple[Curve, ...]


@dataclass(frozen=True, eq=False)
class Matrix:
    """`matrix @ x + offset`, with one row per output."""

    matrix: Array
    offset: Array


@dataclass(frozen=True, eq=False)
class Grid:
    """A table over 0..1, shaped (nodes of input 1, ..., nodes of input n, outputs)."""

    values: Array
    interpolation: Interpolation = "tetrahedral"


@dataclass(frozen=True)
class XyzToLab:
    """D50 XYZ with white at Y = 1 to L* 0..100."""


@dataclass(frozen=True)
class LabToXyz:
    """L* 0..100 to D50 XYZ with white at Y = 1."""


Stage: TypeAlias = Curves | Matrix | Grid | XyzToLab | LabToXyz


def scaling(gain: ArrayLike, offset: ArrayLike = 0.0) -> Matrix:
    """`gain * x + offset` on each of three channels."""
    return Matrix(np.eye(3) * np.asarray(gain), np.zeros(3) + np.asarray(offset))


def channel_counts(stage: Stage) -> tuple[int, int]:
    """How many values the stage takes and gives."""
    if isinstance(stage, Curves):
        return len(stage.curves), len(stage.curves)
    if isinstance(stage, Matrix):
        return stage.matrix.shape[1], stage.matrix.shape[0]
    if isinstance(stage, Grid):
        return stage.values.ndim - 1, stage.values.shape[-1]
    return 3, 3
