"""What every LUT format holds."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeGuard

import numpy as np

from iccgen.base.ascii import ascii_line
from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_GRID_NODES, MAX_LUT_SIZE
from iccgen.base.types import Array
from iccgen.pipeline.curves import curve_values
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Curves, Grid, SampledCurve, Stage, is_scaling, range_of

_SHAPER_ROWS = 4096
_LINE_LENGTH = 250  # ffmpeg fails on a line of 512 characters
RECIPE_COMMENT = "iccgen-recipe:"
_TITLE_COMMENT = "title:"


@dataclass(frozen=True, eq=False)
class LutFile:
    """RGB to RGB. To be written, the pipeline must have a form that its format holds."""

    pipeline: Pipeline
    title: str = ""
    comments: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """What the reader assumed, for the user to see."""


@dataclass(frozen=True, eq=False)
class TableParts:
    """The usual form of a LUT. Any part may be missing."""

    domain: tuple[Array, Array] | None
    """The inputs that the first table starts and ends at."""
    shaper: Array | None
    """The rows of a 1D table."""
    grid: Array | None
    """The values of a 3D table, red slowest."""

    @classmethod
    def of(cls, pipeline: Pipeline) -> "TableParts | None":
        """None if it has another form."""
        stages, domain, shaper, grid = list(pipeline.stages), None, None, None
        if is_scaling(first := stages[0]):
            domain, stages = range_of(first), stages[1:]
        if stages and isinstance(curves := stages[0], Curves):
            shaper, stages = curve_rows(curves), stages[1:]
        if stages and is_cubic(last := stages[0]):
            grid, stages = last.values, stages[1:]
        return None if stages or (shaper is None and grid is None) else cls(domain, shaper, grid)


def is_cubic(stage: Stage) -> TypeGuard[Grid]:
    return isinstance(stage, Grid) and stage.values.shape == (len(stage.values),) * 3 + (3,)


def lone_grid(lut: LutFile) -> Array:
    """For the formats that hold nothing else."""
    if len(lut.pipeline.stages) > 1 or not is_cubic(grid := lut.pipeline.stages[0]):
        raise InputError("this format holds a 3D table alone", cure="Write a .cube or a .clf.")
    return grid.values


def curve_rows(stage: Curves, most: int = MAX_GRID_NODES) -> Array:
    """The inverse of `table_curves`. Formulas are sampled."""
    lengths = (
        len(c.samples) if isinstance(c, SampledCurve) else _SHAPER_ROWS for c in stage.curves
    )
    levels = np.linspace(0, 1, min(max(lengths), most))
    return np.stack([curve_values(curve, levels) for curve in stage.curves], axis=-1)


def table_curves(rows: Array) -> Curves:
    """The columns of a 1D table."""
    return Curves(tuple(SampledCurve(column) for column in np.ascontiguousarray(rows.T)))


def red_fastest(values: Array) -> Array:
    """A grid with its red and blue axes swapped, as some files order it; or back."""
    return np.ascontiguousarray(values.transpose(2, 1, 0, 3))


def check_size(size: float, dimensions: int, name: str, place: str) -> None:
    limit = MAX_LUT_SIZE if dimensions == 3 else MAX_GRID_NODES
    if size % 1:
        raise InputError(f"a size must be a whole number, not {size}", file=name, place=place)
    if not 2 <= size <= limit:
        cause = f"the size of a {dimensions}D table must be 2 to {limit}, not {size:.0f}"
        raise InputError(cause, file=name, place=place)


def title_line(title: str) -> str:
    return ascii_line(title).replace('"', "'").strip()[:_LINE_LENGTH]


def comment_lines(comments: Iterable[str]) -> list[str]:
    """Short ASCII lines, so that no text can turn into data."""
    lines = []
    for line in map(ascii_line, comments):
        lines += [line] if len(line) <= _LINE_LENGTH else textwrap.wrap(line, _LINE_LENGTH)
    return lines


def hash_comments(comments: Iterable[str], title: str = "") -> list[str]:
    """`#` lines, with the title among them where the format has no other place for it."""
    first = [f"{_TITLE_COMMENT} {title_line(title)}"] if title_line(title) else []
    return [f"# {line}".rstrip() for line in first + comment_lines(comments)]


def split_title(comments: list[str]) -> tuple[str, tuple[str, ...]]:
    """The inverse of `hash_comments`, on lines that have lost their `#`."""
    if comments and comments[0].lower().startswith(_TITLE_COMMENT):
        return comments[0][len(_TITLE_COMMENT) :].strip(), tuple(comments[1:])
    return "", tuple(comments)


def recipe_text(comments: Iterable[str]) -> str:
    """The recipe that one of our own files has among its comments. Empty if there is none."""
    lines = (line.strip() for line in comments if line.strip().startswith(RECIPE_COMMENT))
    return "".join(line.removeprefix(RECIPE_COMMENT).strip() for line in lines)
