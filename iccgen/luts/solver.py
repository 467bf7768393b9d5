"""The input that a function of the unit cube takes to a wanted output."""

from typing import NamedTuple

import numpy as np

from iccgen.base.jit import in_slices
from iccgen.base.types import Array, Transform


class _Tuning(NamedTuple):
    """Set by hand on real looks and camera LUTs. Lengths are shares of full scale."""

    probe: float = 1e-3
    """The step over which slopes are taken. Far less would drown in float32's rounding."""
    longest_step: float = 0.25
    steps: int = 10
    tolerance: float = 2e-5
    """A search ends at so small a miss, or so short a step. A larger miss is out of reach."""
    least_pull: float = 1e-9
    outside_pull: float = 30.0
    """Towards the guide: for any colour, and per squared miss for one that cannot be reached."""


_TUNING = _Tuning()


def _step(
    function: Transform, x: Array, found: Array, miss: Array, to_guide: Array, pull: Array
) -> Array:
    """Of Gauss-Newton, with channels held that press against a face of the cube."""
    probes = np.where(x > 0.5, -_TUNING.probe, _TUNING.probe)
    nearby = x[:, None] + probes[:, None] * np.eye(3)
    moved = function(nearby.reshape(-1, 3)).reshape(nearby.shape)
    slopes = (moved - found[:, None]) / probes[:, :, None]  # a row for each input
    descent = pull[:, None] * to_guide - np.einsum("nij,nj->ni", slopes, miss)
    free = ~(((x <= 0) & (descent < 0)) | ((x >= 1) & (descent > 0)))
    slopes *= free[:, :, None]
    normal = np.einsum("nik,njk->nij", slopes, slopes)
    damping = pull + 1e-8 * np.einsum("nii->n", normal)
    normal = normal + damping[:, None, None] * np.eye(3)
    return np.asarray(np.linalg.solve(normal, (descent * free)[..., None])[..., 0])


def _descend(function: Transform, wanted: Array, guide: Array, pull: Array) -> tuple[Array, Array]:
    """Minimises |f(x) - wanted|² + pull·|x - guide|² in the cube. Returns x and its miss."""

    def cost(rows: Array, x: Array, found: Array) -> Array:
        squares = (found - wanted[rows]) ** 2 + pull[rows, None] * (x - guide[rows]) ** 2
        return np.asarray(squares.sum(axis=1))

    x, rows = guide.copy(), np.arange(len(guide))
    found, reach = function(x).astype(float), np.full(len(x), _TUNING.longest_step)
    for _ in range(_TUNING.steps):
        misses = np.linalg.norm(found[rows] - wanted[rows], axis=1)
        rows = rows[misses > _TUNING.tolerance]
        if not len(rows):
            break
        here, shown = x[rows], found[rows]
        step = _step(function, here, shown, shown - wanted[rows], guide[rows] - here, pull[rows])
        length = np.maximum(abs(step).max(axis=1), 1e-30)
        taken = np.minimum(length, reach[rows])
        trial = np.clip(here + step * (taken / length)[:, None], 0, 1)
        tried = function(trial)
        is_better = cost(rows, trial, tried) < cost(rows, here, shown)
        x[rows[is_better]], found[rows[is_better]] = trial[is_better], tried[is_better]
        reach[rows] = np.where(is_better, reach[rows], taken / 3)
        rows = rows[taken > _TUNING.tolerance]
    return x, np.linalg.norm(found - wanted, axis=1)


def solve(function: Transform, wanted: Array, guide: Array) -> tuple[Array, Array]:
    """Inputs near the guide for rows of outputs, and by how much each output is out of reach.

    What can be reached is met exactly. The rest is drawn to the guide, the harder the farther it
    is, since the nearest output's input can swing from one colour to the next.
    """
    inputs, misses = np.empty_like(guide), np.empty(len(guide))

    def work(part: slice) -> None:
        aims, starts = wanted[part], guide[part]
        x, miss = _descend(function, aims, starts, np.full(len(aims), _TUNING.least_pull))
        far = miss > _TUNING.tolerance
        pull = _TUNING.outside_pull * miss[far] ** 2
        x[far], _ = _descend(function, aims[far], starts[far], pull)
        inputs[part], misses[part] = x, miss

    in_slices(work, len(guide), 8192)
    return inputs, misses
