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
DEFAULT_HALD_SIZE = 64
_HALD_SIZES = tuple(level**2 for level in range(2, 13))
_LONGEST_ICC_CURVE = 32767
"""That LittleCMS reads."""
_COMMON_RANGE_ROWS = 65536
_SHAPER_WORTH = 5e-4
"""A mean error of a 3D table alone above which a shaper is kept, if that halves it."""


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
    stages, identity = list(pipeline.stages), Curves((IDENTITY,) * 3)

    def next_curves() -> Curves:
        if not (stages and isinstance(curves := stages[0], Curves)):
            return identity
        stages.pop(0)
        lengths = (len(c.samples) for c in curves.curves if isinstance(c, SampledCurve))
        is_long = max(lengths, default=0) > _LONGEST_ICC_CURVE
        return table_curves(curve_rows(curves, _LONGEST_ICC_CURVE)) if is_long else curves

    before = next_curves()
    grid = stages.pop(0) if stages and isinstance(stages[0], Grid) else Grid(unit_lattice(2, 3))
    after = next_curves()
    if stages or not isinstance(grid, Grid):
        return None
    is_in_range = grid.values.min() >= 0 and grid.values.max() <= 1
    return Pipeline((before, grid, after)) if after is identity or is_in_range else None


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
    ranges_differ = parts.domain is not None and np.ptp(parts.domain, axis=1).any()
    return not (grids and parts.shaper is not None and ranges_differ)


def usual_size(kind: str, pipeline: Pipeline) -> int:
    """A size that splits the cells of a lone grid evenly loses nothing."""
    sizes = grid_sizes(pipeline)
    first, *others = pipeline.stages
    if others or not isinstance(first, Grid):
        held = (size for size in sizes if size <= MAX_LUT_SIZE)
        return DEFAULT_HALD_SIZE if kind == "png" else max([DEFAULT_SIZE, *held])
    if kind == "png":
        fitting = (size for size in _HALD_SIZES if (size - 1) % (sizes[0] - 1) == 0)
        return next(fitting, DEFAULT_HALD_SIZE)
    common = math.lcm(*(nodes - 1 for nodes in first.values.shape[:-1])) + 1
    return common if common <= MAX_LUT_SIZE else DEFAULT_SIZE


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
    is_grid_alone = prelut.shaper is None and [type(stage) for stage in prelut.rest] == [Grid]
    if is_as_asked and _holds(kind, pipeline) and (is_grid_alone or not no_shaper):
        return pipeline
    low, high = (prelut.low, prelut.high) if format.has_range else (np.zeros(3), np.ones(3))
    nodes = unit_lattice(size or usual_size(kind, pipeline), 3)
    values = pipeline(low + nodes * (high - low))
    unshaped = Pipeline((*from_range(low, high), Grid(values)))
    if no_shaper or not format.has_shaper or prelut.shaper is None or not prelut.rest:
        return unshaped
    before = _shaper_stages(pipeline, prelut, np.full(3, low.min()), np.full(3, high.max()))
    shaped = Pipeline((*before, Grid(Pipeline(prelut.rest)(nodes))))
    probes = np.clip(prelut.probes(4000), low, high)
    wanted = pipeline(probes)
    error_without = differences(unshaped(probes), wanted).mean()
    error_with = differences(shaped(probes), wanted).mean()
    return shaped if error_without > max(_SHAPER_WORTH, 2 * error_with) else unshaped
