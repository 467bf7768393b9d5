"""The inverse of a LUT: exact where it has one, and smooth where it clips or folds."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from iccgen.base.sampling import lattice, neighbour_mean, unit_lattice
from iccgen.base.types import Array, Transform
from iccgen.luts.forms import differences
from iccgen.luts.lut import table_curves
from iccgen.luts.prelut import Prelut, inverse_levels
from iccgen.luts.solver import solve
from iccgen.pipeline.packed import PackedEvaluator
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.simplify import simplified
from iccgen.pipeline.stages import Grid, Stage, from_range, scaling


class _Tuning(NamedTuple):
    """Set by hand on real looks and camera LUTs. Lengths are shares of full scale."""

    samples: int = 33
    """A side of the lattice of inputs that gives the first guess."""
    coarsest: int = 9
    """The first size that is solved. Each guides the next, whose cells are half as wide."""
    sweeps: int = 2
    """Of smoothing at each size. A node is smoothed in full once it is a cell out of reach."""
    shaper_worth: float = 6e-4
    """The mean error of greys in a table of 65 alone, above which the inverse gets a shaper."""
    shaper_share: float = 0.8
    """Of the greys' inverse in that shaper. The rest is straight, for colours beyond the greys."""
    curve_rows: tuple[int, ...] = (4096, 65536)
    curve_error: float = 2e-5
    """A 1D inverse gets the first length that leaves no more mean error."""
    negligible: float = 1 / 255
    """A colour that misses by less is met, and outputs that pass 0..1 by less count as inside."""


_TUNING = _Tuning()


def _range_of_outputs(outputs: Array) -> tuple[float, float]:
    low, high = float(outputs.min()), float(outputs.max())
    is_below, is_above = low < -_TUNING.negligible, high > 1 + _TUNING.negligible
    return low if is_below else 0.0, high if is_above else 1.0


def _inverse_curves(rows: Array, low: float, high: float) -> list[Stage]:
    levels = np.linspace(0, 1, len(rows))[:, None]
    for length in _TUNING.curve_rows:
        wanted = np.linspace(low, high, length)
        table = np.column_stack([inverse_levels(samples, wanted) for samples in rows.T])
        stages = [*from_range(low, high), table_curves(table)]
        if abs(Pipeline(tuple(stages))(rows) - levels).mean() < _TUNING.curve_error:
            break
    return stages


def _shaper(function: Transform) -> Array | None:
    """A rising curve on the outputs, if greys crowd into too few of an even table's cells."""
    levels, nodes = np.linspace(0, 1, _TUNING.curve_rows[0]), np.linspace(0, 1, 65)
    greys = np.sort(function(np.outer(levels, np.ones(3))).mean(axis=1, dtype=float))
    table, exact = inverse_levels(greys, nodes), inverse_levels(greys, greys)
    if abs(np.interp(greys, nodes, table) - exact).mean() < _TUNING.shaper_worth:
        return None
    curve = inverse_levels(greys, levels)
    curve = (curve - curve[0]) / np.ptp(curve)
    return np.asarray(levels + _TUNING.shaper_share * (curve - levels))


def _first_guess(function: Transform, axis: Array) -> Array:
    """At each node of a lattice of outputs, the mean of the inputs that land near it.

    Inputs count by the volume that they fill, so flat and folded regions count for nothing.
    """
    size, inputs = len(axis), unit_lattice(_TUNING.samples, 3)
    outputs = function(inputs.reshape(-1, 3)).reshape(inputs.shape).astype(float)
    jacobians = np.stack(np.gradient(outputs, axis=(0, 1, 2)), axis=-1)
    volumes = np.linalg.det(jacobians).ravel()
    weights = np.maximum(volumes * np.sign(volumes.sum()), 0) + 1e-14
    cells = np.rint(np.interp(outputs, axis, np.arange(size))).astype(int).reshape(-1, 3)
    places = np.ravel_multi_index(tuple(cells.T), (size,) * 3)
    sums = [np.bincount(places, weights * c, size**3) for c in (*inputs.reshape(-1, 3).T, 1)]
    field = np.stack(sums, axis=-1).reshape(size, size, size, 4)
    for _ in range(3 * size):  # spread into the nodes that nothing lands near
        field = np.where(field[..., 3:] > 0, field, neighbour_mean(field))
    return np.asarray(field[..., :3] / field[..., 3:])


def _inverse_grid(function: Transform, shaper: Array | None, size: int) -> Array:
    """For a function from the unit cube to about the same."""

    def axis(nodes: int) -> Array:
        even = np.linspace(0, 1, nodes)
        return even if shaper is None else inverse_levels(shaper, even)

    sizes = [min(_TUNING.coarsest, size)]
    while sizes[-1] < size:
        sizes.append(min(2 * sizes[-1] - 1, size))
    values = _first_guess(function, axis(_TUNING.coarsest))
    for nodes in sizes:
        guide = Pipeline((Grid(values, "linear"),))(unit_lattice(nodes, 3))
        wanted = lattice(*[axis(nodes)] * 3)
        found, misses = solve(function, wanted.reshape(-1, 3), guide.reshape(-1, 3))
        values = found.reshape(guide.shape)
        share = np.minimum(misses * nodes, 1).reshape(nodes, nodes, nodes, 1)
        for _ in range(_TUNING.sweeps):
            values = values + share * (_mean_around(values) - values)
    return np.clip(values, 0, 1)


def _mean_around(values: Array) -> Array:
    """A straight slope goes on past the faces, or smoothing would draw their nodes inwards."""
    padded = np.pad(values, [(1, 1)] * 3 + [(0, 0)], mode="reflect", reflect_type="odd")
    return neighbour_mean(padded)[1:-1, 1:-1, 1:-1]


@dataclass(frozen=True, eq=False)
class InverseLut:
    """Calling it solves each colour, with the table as the guide."""

    before: tuple[Stage, ...]
    """From the LUT's outputs to the inputs of its core, which is what follows its `Prelut`."""
    after: tuple[Stage, ...]
    """From there to the LUT's own inputs."""
    core: Pipeline | None

    @classmethod
    def of(cls, pipeline: Pipeline, size: int) -> "InverseLut":
        prelut = Prelut.of(pipeline)
        after: list[Stage] = [scaling(prelut.high - prelut.low, prelut.low)]
        if prelut.shaper is not None:
            ends = (0.0, 1.0) if prelut.rest else _range_of_outputs(prelut.shaper)
            after = [*_inverse_curves(prelut.shaper, *ends), *after]
        if not prelut.rest:
            return cls((), tuple(after), None)
        core = Pipeline(prelut.rest)
        to_unit = from_range(*_range_of_outputs(core(unit_lattice(_TUNING.samples, 3))))
        evaluate = PackedEvaluator(simplified(Pipeline((*prelut.rest, *to_unit))))
        function = partial(evaluate, threads=1)
        shaper = _shaper(function)
        curves = [] if shaper is None else [table_curves(np.outer(shaper, np.ones(3)))]
        grid = Grid(_inverse_grid(function, shaper, size))
        return cls((*to_unit, *curves, grid), tuple(after), core)

    @property
    def table(self) -> Pipeline:
        return simplified(Pipeline((*self.before, *self.after)))

    def __call__(self, outputs: Array) -> Array:
        rows = outputs.reshape(-1, 3)
        if self.core:
            rows = solve(partial(self.core, threads=1), rows, Pipeline(self.before)(rows))[0]
        return Pipeline(self.after)(rows).reshape(outputs.shape)


def is_true(found: Array, wanted: Array) -> Array:
    """Which colours are met within one 8-bit code."""
    return differences(found, wanted) <= _TUNING.negligible
