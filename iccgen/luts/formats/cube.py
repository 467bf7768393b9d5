"""The .cube format, in the dialects of Iridas (Adobe) and Resolve. Red changes fastest."""

import re
from dataclasses import dataclass, field

import numpy as np

from iccgen.base.errors import InputError
from iccgen.luts.formats.numbers import (
    counted_rows,
    format_rows,
    numbered_lines,
    parse_number,
)
from iccgen.luts.lut import (
    LutFile,
    TableParts,
    check_size,
    hash_comments,
    red_fastest,
    split_title,
    table_curves,
    title_line,
)
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid, Stage, from_range

_NUMBER_COUNTS = {
    "LUT_1D_SIZE": 1,
    "LUT_3D_SIZE": 1,
    "LUT_1D_INPUT_RANGE": 2,
    "LUT_3D_INPUT_RANGE": 2,
    "DOMAIN_MIN": 3,
    "DOMAIN_MAX": 3,
}
_VIDEO_FLAGS = {"LUT_IN_VIDEO_RANGE": "takes", "LUT_OUT_VIDEO_RANGE": "gives"}
_KEYWORD = re.compile(r"(?!nan\b|inf(?:inity)?\b)([a-z]\w*)[\s,;]*(.*)", re.IGNORECASE)


@dataclass
class _Header:
    name: str
    title: str | None = None
    comments: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    numbers: dict[str, list[float]] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)

    def fault(self, keyword: str, cause: str) -> InputError:
        return InputError(cause, file=self.name, place=f"line {self.lines[keyword]}")

    def add(self, keyword: str, rest: str, line: int) -> None:
        self.lines[keyword] = line
        if keyword == "TITLE":
            self.title = rest.rstrip(",;").strip('"')
        elif keyword in _VIDEO_FLAGS:
            self.notes.append(
                f"the file says that it {_VIDEO_FLAGS[keyword]} video range ({keyword}); "
                "its numbers are used as they stand"
            )
        elif keyword in _NUMBER_COUNTS:
            self._add_numbers(keyword, rest.partition("#")[0].replace(";", " ").rstrip(", \t"))
        elif keyword.startswith(("LUT", "DOMAIN")):  # it would change what the rows mean
            raise self.fault(keyword, f"unknown keyword {keyword[:40]}")
        else:
            self.notes.append(f"line {line}: the unknown keyword {keyword[:40]} is passed over")

    def _add_numbers(self, keyword: str, text: str) -> None:
        count = _NUMBER_COUNTS[keyword]
        words = [word.rstrip(",") for word in text.split()]
        if len(words) != count:
            words = text.replace(",", " ").split()
        values = [value for value in map(parse_number, words) if value is not None]
        if not len(values) == len(words) == count:
            raise self.fault(keyword, f"{keyword} needs {count} number(s), found {text[:40]!r}")
        if self.numbers.setdefault(keyword, values) != values:
            raise self.fault(keyword, f"{keyword} is given twice, with different values")

    def size(self, dimensions: int) -> int:
        """Zero for a table that the file does not have."""
        keyword = f"LUT_{dimensions}D_SIZE"
        if keyword not in self.numbers:
            return 0
        (size,) = self.numbers[keyword]
        if not size.is_integer():
            raise self.fault(keyword, f"{keyword} must be a whole number")
        check_size(int(size), dimensions, self.name, f"line {self.lines[keyword]}")
        return int(size)

    def domain(self, dimensions: int, is_first: bool) -> list[Stage]:
        """The step from a table's stated input range to 0..1. DOMAIN belongs to the first table."""
        keyword = f"LUT_{dimensions}D_INPUT_RANGE"
        low, high = (np.full(3, end) for end in self.numbers.get(keyword, (0.0, 1.0)))
        for name, end in (("DOMAIN_MIN", low), ("DOMAIN_MAX", high)):
            if is_first and name in self.numbers:
                if f"LUT_{dimensions}D_INPUT_RANGE" in self.numbers and any(
                    end != self.numbers[name]
                ):
                    raise self.fault(name, f"{name} contradicts the INPUT_RANGE line")
                keyword, end[:] = name, self.numbers[name]
        if (high - low < 1e-12).any():
            raise self.fault(keyword, "the input range must run from low to high")
        return from_range(low, high)


def _read_header(text: str, name: str) -> tuple[_Header, int, int]:
    """Also the number and offset of the first line of data."""
    header, number = _Header(name), 0
    for number, offset, line in numbered_lines(text):
        if line.startswith("#"):
            header.comments.append(line[1:].removeprefix(" "))
        elif match := _KEYWORD.match(line):
            header.add(match[1].upper(), match[2], number)
        elif line.strip(",; \t"):
            return header, number, offset
    return header, number, len(text)


def parse_cube(text: str, name: str) -> LutFile:
    header, first_line, offset = _read_header(text, name)
    length, size = header.size(1), header.size(3)
    if not length and not size:
        cause = "no LUT_3D_SIZE or LUT_1D_SIZE comes before the rows"
        raise InputError(cause, file=name, place=f"line {first_line}")
    rows = counted_rows(text[offset:], name, first_line, length + size**3)
    stages: list[Stage] = []
    if length:
        stages += [*header.domain(1, is_first=True), table_curves(rows[:length])]
    if size:
        values = red_fastest(rows[length:].reshape(size, size, size, 3))
        stages += [*header.domain(3, is_first=not length), Grid(values)]
    if header.title is None:
        title, comments = split_title(header.comments)
    else:
        title, comments = header.title, tuple(header.comments)
    return LutFile(Pipeline(tuple(stages)), title, comments, tuple(header.notes))


def _domain_lines(parts: TableParts) -> list[str]:
    low, high = (" ".join(f"{value:.9g}" for value in end) for end in parts.domain or ((), ()))
    return [f"DOMAIN_MIN {low}", f"DOMAIN_MAX {high}"] if parts.domain else []


def cube_bytes(lut: LutFile, decimals: int = 6) -> bytes:
    """One table in the form that every reader takes, or two in Resolve's, which has no TITLE."""
    if (parts := TableParts.of(lut.pipeline)) is None:
        raise ValueError("a .cube holds a range, a 1D table and a 3D table, in that order")
    tables = {1: parts.shaper, 3: parts.grid}
    sizes = [f"LUT_{n}D_SIZE {len(table)}" for n, table in tables.items() if table is not None]
    if len(sizes) == 1:
        title = title_line(lut.title)
        lines = hash_comments(lut.comments) + ([f'TITLE "{title}"'] if title else [])
        lines += sizes + _domain_lines(parts)  # ffmpeg heeds a domain only after the size
    else:
        ends = " ".join(f"{end[0]:.9g}" for end in parts.domain) if parts.domain else "0.0 1.0"
        lines = hash_comments(lut.comments, lut.title)
        lines += [sizes[0], f"LUT_1D_INPUT_RANGE {ends}", sizes[1], "LUT_3D_INPUT_RANGE 0.0 1.0"]
    grid = None if parts.grid is None else red_fastest(parts.grid).reshape(-1, 3)
    return b"".join(
        [
            "".join(f"{line}\n" for line in lines).encode(),
            b"" if parts.shaper is None else format_rows(parts.shaper, decimals + 1),
            b"" if grid is None else format_rows(grid, decimals),
        ]
    )
