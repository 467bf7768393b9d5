"""A LUT in a form that a format can hold: as it is if that can be, and else sampled anew."""

import math
from dataclasses import dataclass

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_LUT_SIZE
from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.luts.lut import TableParts, curve_rows, is_cubic, table_curves
from iccgen.luts.prelut import Prelut
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import IDENTITY, Curves, Grid, SampledCurve, Stage, from_range

DEFAULT_SIZE = 65
_HALD_SIZES = tuple(level**2 for level in range(2, 13))
_LONGEST_ICC_CURVE = 32767
"""That LittleCMS reads."""
_COMMON_RANGE_ROWS = 65536
_SHAPER_WORTH = 5e-4
"""A mean error of a plain table above which a shaper is kept, if that halves it."""


@dataclass(frozen=True)
class Format:
    """What a format holds beside one 3D table."""

    has_range: bool = False
    has_shaper: bool = False


FORMATS = {
    "cube": Format(has_range=True, has_shaper=True),
    "clf": Format(has_range=True, has_shaper=True),
    "icc": Format(has_shaper=True),
    "3dl": Format(),
    "spi3d": Format(),
    "png": Format(),
}


def grid_sizes(pipeline: Pipeline) -> list[int]:
    return [max(stage.values.shape[:-1]) for stage in pipeline.stages if isinstance(stage, Grid)]


def differences(found: Array, wanted: Array) -> Array:
    """The largest of each colour's channels: as a share of full scale, or above that, of itself."""
    return np.asarray((abs(found - wanted) / np.maximum(abs(wanted), 1)).max(axis=-1))


def check_size(kind: str, size: int | None) -> None:
    if size is not None and kind == "png" and size not in _HALD_SIZES:
        cure = f"Choose from: {', '.join(map(str, _HALD_SIZES))}."
        raise InputError(
            f"a Hald table cannot have {size} nodes a side", parameter="grid", cure=cure
        )
    if size is not None and kind != "png" and size not in range(2, MAX_LUT_SIZE + 1):
        cause = f"a LUT takes 2 to {MAX_LUT_SIZE} nodes a side, not {size}"
        raise InputError(cause, parameter="grid")


def link_stages(pipeline: Pipeline) -> Pipeline | None:
    """As curves, a grid and curves, which a device link holds. None if it has another form."""
    stages, plain = list(pipeline.stages), Curves((IDENTITY,) * 3)

    def next_curves() -> Curves:
        if not (stages and isinstance(curves := stages[0], Curves)):
            return plain
        stages.pop(0)
        lengths = (len(c.samples) for c in curves.curves if isinstance(c, SampledCurve))
        is_long = max(lengths, default=0) > _LONGEST_ICC_CURVE
        return table_curves(curve_rows(curves, _LONGEST_ICC_CURVE)) if is_long else curves

    before = next_curves()
    grid = stages.pop(0) if stages and isinstance(stages[0], Grid) else Grid(unit_lattice(2, 3))
    after = next_curves()
    is_held = isinstance(grid, Grid) and (after is plain or abs(grid.values - 0.5).max() <= 0.5)
    return Pipeline((before, grid, after)) if is_held and not stages else None


def _holds(kind: str, pipeline: Pipeline) -> bool:
    grids = [stage for stage in pipeline.stages if isinstance(stage, Grid)]
    allowed = _HALD_SIZES if kind == "png" else range(MAX_LUT_SIZE + 1)
    if not all(is_cubic(grid) and len(grid.values) in allowed for grid in grids):
        return False
    if kind in ("clf", "icc"):
        return kind == "clf" or link_stages(pipeline) is not None
    if kind != "cube":
        return len(grids) == len(pipeline.stages) == 1
    if (parts := TableParts.of(pipeline)) is None:
        return False
    # With two tables, one range serves all channels.
    return not (grids and parts.shaper is not None and np.ptp(parts.domain or [[0]], axis=1).any())


def usual_size(kind: str, pipeline: Pipeline) -> int:
    """A size that splits the cells of a lone grid evenly loses nothing."""
    sizes = grid_sizes(pipeline)
    is_lone = len(sizes) == 1 and isinstance(pipeline.stages[-1], Grid)
    if kind == "png":
        fitting = (n for n in _HALD_SIZES if is_lone and (n - 1) % (sizes[0] - 1) == 0)
        return next(fitting, 64) if len(pipeline.stages) == 1 else 64
    if len(pipeline.stages) == 1 and isinstance(grid := pipeline.stages[0], Grid):
        common = math.lcm(*(nodes - 1 for nodes in grid.values.shape[:-1])) + 1
        return common if common <= MAX_LUT_SIZE else DEFAULT_SIZE
    return max(DEFAULT_SIZE, *(size for size in [0, *sizes] if size <= MAX_LUT_SIZE))


def _shaper_stages(pipeline: Pipeline, prelut: Prelut, low: Array, high: Array) -> list[Stage]:
    """The LUT's own range and shaper, over this range."""
    assert prelut.shaper is not None
    if (low == prelut.low).all() and (high == prelut.high).all():
        return [*from_range(low, high), table_curves(prelut.shaper)]
    own = Pipeline(pipeline.stages[: -len(prelut.rest)])
    return [*from_range(low, high), table_curves(own(np.linspace(low, high, _COMMON_RANGE_ROWS)))]


def resampled(pipeline: Pipeline, kind: str, size: int | None, no_shaper: bool) -> Pipeline:
    """The very pipeline, if the format holds it and it has the size that is asked for."""
    prelut, format = Prelut.of(pipeline), FORMATS[kind]
    is_as_asked = size is None or grid_sizes(pipeline) == [size]
    is_plain = len(prelut.rest) == 1 and isinstance(prelut.rest[0], Grid) and prelut.shaper is None
    if is_as_asked and _holds(kind, pipeline) and (is_plain or not no_shaper):
        return pipeline
    low, high = (prelut.low, prelut.high) if format.has_range else (np.zeros(3), np.ones(3))
    nodes = unit_lattice(size or usual_size(kind, pipeline), 3)
    plain = Pipeline((*from_range(low, high), Grid(pipeline(low + nodes * (high - low)))))
    if no_shaper or not format.has_shaper or prelut.shaper is None or not prelut.rest:
        return plain
    before = _shaper_stages(pipeline, prelut, np.full(3, low.min()), np.full(3, high.max()))
    shaped = Pipeline((*before, Grid(Pipeline(prelut.rest)(nodes))))
    probes = np.clip(prelut.probes(4000), low, high)
    errors = [differences(form(probes), pipeline(probes)).mean() for form in (plain, shaped)]
    return shaped if errors[0] > max(_SHAPER_WORTH, 2 * errors[1]) else plain
