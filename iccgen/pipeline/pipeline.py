"""An immutable chain of stages. Readers make it, writers take it, and calling it runs it."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.jit import as_rows, in_slices
from iccgen.base.lazy import locked_cached_property
from iccgen.base.types import Array, Transform
from iccgen.pipeline.evaluate import stage_function
from iccgen.pipeline.stages import (
    Curves,
    Grid,
    Interpolation,
    Matrix,
    SampledCurve,
    Stage,
    channel_counts,
)

_ROWS_PER_SLICE = 8192


def _check(stage: Stage) -> None:
    """The kernels do not check bounds, so what they rely on is checked here."""
    if isinstance(stage, Grid) and min(stage.values.shape[:-1], default=0) < 2:
        raise ValueError("a grid needs two nodes or more on each axis")
    if isinstance(stage, Matrix) and stage.offset.shape != stage.matrix.shape[:1]:
        raise ValueError("a matrix needs one offset per row")
    if isinstance(stage, Curves) and any(
        isinstance(curve, SampledCurve) and len(curve.samples) < 2 for curve in stage.curves
    ):
        raise ValueError("a sampled curve needs two samples or more")


@dataclass(frozen=True, eq=False)
class Pipeline:
    """Stages in the order in which they run."""

    stages: tuple[Stage, ...]

    def __post_init__(self) -> None:
        if not self.stages:
            raise ValueError("a pipeline needs a stage")
        for stage in self.stages:
            _check(stage)
        for (_, gives), (takes, _) in pairwise(map(channel_counts, self.stages)):
            if gives != takes:
                raise ValueError(f"a stage of {gives} outputs is followed by one of {takes} inputs")

    @property
    def inputs(self) -> int:
        return channel_counts(self.stages[0])[0]

    @property
    def outputs(self) -> int:
        return channel_counts(self.stages[-1])[1]

    def then(self, other: "Pipeline") -> "Pipeline":
        return Pipeline((*self.stages, *other.stages))

    def with_interpolation(self, interpolation: Interpolation) -> "Pipeline":
        """The same chain with every grid read this way."""
        return Pipeline(
            tuple(
                replace(stage, interpolation=interpolation) if isinstance(stage, Grid) else stage
                for stage in self.stages
            )
        )

    @locked_cached_property
    def _functions(self) -> list[Transform]:
        return [stage_function(stage) for stage in self.stages]

    def __call__(self, values: ArrayLike, threads: int | None = None) -> Array:
        """Values shaped (..., inputs) to float64 shaped (..., outputs)."""
        rows, functions = as_rows(values, self.inputs), self._functions
        result = np.empty((len(rows), self.outputs))

        def run(part: slice) -> None:
            block = rows[part]
            for function in functions:
                block = function(block)
            result[part] = block

        in_slices(run, len(rows), _ROWS_PER_SLICE, threads)
        return result.reshape(*np.shape(values)[:-1], self.outputs)
