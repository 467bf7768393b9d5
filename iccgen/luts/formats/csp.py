"""Cinespace's .csp: a spline for each channel, then a 1D or 3D table. Red changes fastest."""

from collections.abc import Iterator

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.luts.formats.numbers import counted_rows, header_numbers, numbered_lines
from iccgen.luts.lut import LutFile, check_size, red_fastest, table_curves
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid, Stage, from_range

_SHAPER_ROWS = 65536
"""As OpenColorIO samples the splines."""


class _Header:
    def __init__(self, text: str, name: str) -> None:
        self.name, self.number, self.end, self.metadata = name, 1, 0, list[str]()
        self._lines = self._content(text)

    def _content(self, text: str) -> Iterator[str]:
        in_metadata = False
        for self.number, offset, line in numbered_lines(text):
            self.end = offset + len(line)
            if line.upper().split() in (["BEGIN", "METADATA"], ["END", "METADATA"]):
                in_metadata = line.upper().startswith("BEGIN")
            elif in_metadata:
                self.metadata.append(line)
            elif not line.startswith("#"):
                yield line

    def line(self) -> str:
        return next(self._lines, "")

    def fault(self, cause: str) -> InputError:
        return InputError(cause, file=self.name, place=f"line {self.number}")

    def numbers(self, count: int, what: str) -> Array:
        return header_numbers(self.line(), count, what, self.name, self.number)

    def sizes(self, dimensions: int, what: str) -> list[int]:
        sizes = self.numbers(dimensions, what)
        for size in sizes:
            check_size(size, dimensions, self.name, f"line {self.number}")
        return [int(size) for size in sizes]

    def spline(self) -> tuple[Array, Array]:
        (count,) = self.sizes(1, "the number of a pre-LUT's points")
        inputs = self.numbers(count, f"{count} inputs")
        if np.diff(inputs).min() < 1e-12:
            raise self.fault("a pre-LUT's inputs must rise")
        return inputs, self.numbers(count, f"{count} outputs")


def _sampled_spline(x: Array, y: Array) -> Array:
    """Cubics whose slopes are centred differences, with a parabola in each end cell."""
    secants = np.diff(y) / np.diff(x)
    inner = (y[2:] - y[:-2]) / (x[2:] - x[:-2])
    ends = 2 * secants[[0, -1]] - (inner[[0, -1]] if len(inner) else secants[[0, -1]])
    slopes, at = np.concatenate([ends[:1], inner, ends[1:]]), np.linspace(x[0], x[-1], _SHAPER_ROWS)
    cell = np.clip(np.searchsorted(x, at) - 1, 0, len(x) - 2)
    offset, secant = at - x[cell], secants[cell]
    t = offset / np.diff(x)[cell]
    bend = (1 - t) * (slopes[cell] - secant) - t * (slopes[cell + 1] - secant)
    return np.asarray(np.clip(y[cell] + offset * (secant + (1 - t) * bend), -1e12, 1e12))


def _shaper(splines: list[tuple[Array, Array]]) -> list[Stage]:
    low, high = np.array([inputs[[0, -1]] for inputs, _ in splines]).T
    if all(len(inputs) == 2 for inputs, _ in splines):
        rows = np.column_stack([outputs for _, outputs in splines])
    else:
        rows = np.column_stack([_sampled_spline(*spline) for spline in splines])
    is_identity = len(rows) == 2 and (rows.T == [0, 1]).all()
    return [*from_range(low, high), *([] if is_identity else [table_curves(rows)])]


def parse_csp(text: str, name: str) -> LutFile:
    header = _Header(text, name)
    header.line()
    if (kind := header.line().upper()) not in ("1D", "3D"):
        raise header.fault(f"expected 1D or 3D, found {kind[:40]!r}")
    stages = _shaper([header.spline() for _ in range(3)])
    sizes = header.sizes(int(kind[0]), "the size of the table")
    rows = counted_rows(text[header.end :], name, header.number, int(np.prod(sizes)))
    table = table_curves(rows) if kind == "1D" else Grid(red_fastest(rows.reshape(*sizes[::-1], 3)))
    return LutFile(Pipeline((*stages, table)), comments=tuple(header.metadata))
