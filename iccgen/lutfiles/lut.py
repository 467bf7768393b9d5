"""What every LUT format holds."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_GRID_NODES, MAX_LUT_SIZE
from iccgen.base.plain import ascii_line
from iccgen.base.types import Array
from iccgen.pipeline.curves import curve_values
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import IDENTITY, Curves, Grid, SampledCurve

_SHAPER_ROWS = 4096
_LINE_LENGTH = 250  # ffmpeg fails on a line of 512 characters
_TITLE_COMMENT = "title:"


@dataclass(frozen=True, eq=False)
class LutFile:
    """RGB to RGB. To be written, the pipeline is a grid, with or without curves before it."""

    pipeline: Pipeline
    title: str = ""
    comments: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """What the reader assumed, for the user to see."""


def shaper_and_grid(lut: LutFile) -> tuple[Array | None, Array]:
    """The shaper's rows, if it has one, and the grid's values, red slowest."""
    match lut.pipeline.stages:
        case (Grid(values),):
            curves: tuple = ()
        case (Curves(curves), Grid(values)):
            pass
        case _:
            raise ValueError("a LUT file is written from a grid, or from curves and a grid")
    if values.shape != (len(values),) * 3 + (3,):
        raise ValueError("a LUT file holds RGB to RGB, with the same size on each axis")
    if all(curve == IDENTITY for curve in curves):
        return None, values
    rows = max(len(c.samples) if isinstance(c, SampledCurve) else _SHAPER_ROWS for c in curves)
    return np.stack([curve_values(c, np.linspace(0, 1, rows)) for c in curves], axis=-1), values


def table_curves(rows: Array) -> Curves:
    """The columns of a 1D table."""
    return Curves(tuple(SampledCurve(column) for column in np.ascontiguousarray(rows.T)))


def check_size(size: int, dimensions: int, name: str, place: str) -> None:
    limit = MAX_LUT_SIZE if dimensions == 3 else MAX_GRID_NODES
    if not 2 <= size <= limit:
        cause = f"the size of a {dimensions}D table must be 2 to {limit}, not {size}"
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
