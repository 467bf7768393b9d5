"""A pipeline run with the rounding of LittleCMS.

Even in a floating-point transform, LittleCMS reads 16-bit tables in 16-bit fixed point. Where a
table holds linear light, one such step near black is worth up to 0.2 ΔE00.
"""

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.jit import as_rows, in_slices
from iccgen.base.types import Array
from iccgen.pipeline.curves import curve_values
from iccgen.pipeline.evaluate import stage_function
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import CLAMP, Curve, Curves, Grid, SampledCurve, Stage

_TOP = 0xFFFF
_HALF = 0x8000


def _codes(values: Array) -> Array:
    return np.floor(np.clip(np.nan_to_num(values), 0, 1) * _TOP + 0.5).astype(np.int64)


def _interpolate(grid: Grid, rows: Array) -> Array:
    nodes = np.array(grid.values.shape[:-1])
    scaled = _codes(rows) * (nodes - 1)
    cells, shares = np.divmod(scaled + (scaled + _HALF - 1) // _TOP, 1 << 16)

    def node(steps: Array) -> Array:
        return _codes(grid.values[tuple(np.minimum(cells + steps, nodes - 1).T)])

    def tetrahedron(steps: Array) -> Array:
        steps, each = np.tile(steps, (len(rows), 1)), np.arange(len(rows))
        origin = previous = node(steps)
        total = np.zeros_like(origin)
        for axis in np.argsort(-shares[:, -3:]).T + len(nodes) - 3:
            steps[each, axis] = 1
            corner = node(steps)
            total += (corner - previous) * shares[each, axis, None]
            previous = corner
        return origin + (total + _HALF) // _TOP

    def blend(axes: list[int], steps: Array) -> Array:
        if not axes:
            return tetrahedron(steps) if tetrahedral else node(steps)
        low = blend(axes[1:], steps)
        high = blend(axes[1:], steps + (np.arange(len(nodes)) == axes[0]))
        return low + ((high - low) * shares[:, axes[0], None] + _HALF >> 16)

    tetrahedral = grid.interpolation == "tetrahedral" and len(nodes) >= 3
    outermost_first = range(len(nodes) - 3) if tetrahedral else range(len(nodes))[::-1]
    return blend(list(outermost_first), np.zeros(len(nodes), np.int64)) / _TOP


def _run_curve(curve: Curve, x: Array) -> Array:
    if isinstance(curve, SampledCurve) and curve is not CLAMP:
        return _interpolate(Grid(curve.samples[:, None]), x[:, None])[:, 0]
    return curve_values(curve, x)


def _run_stage(stage: Stage, rows: Array) -> Array:
    if isinstance(stage, Curves):
        return np.stack(list(map(_run_curve, stage.curves, rows.T)), axis=-1)
    return _interpolate(stage, rows) if isinstance(stage, Grid) else stage_function(stage)(rows)


def evaluate_rounded(pipeline: Pipeline, values: ArrayLike) -> Array:
    """For a profile's pipeline, whose tables hold 0..1."""
    rows = as_rows(values, pipeline.inputs)
    result = np.empty((len(rows), pipeline.outputs))

    def run(part: slice) -> None:
        block = rows[part]
        for stage in pipeline.stages:
            block = _run_stage(stage, block)
        result[part] = block

    in_slices(run, len(rows))
    return result.reshape(*np.shape(values)[:-1], pipeline.outputs)
