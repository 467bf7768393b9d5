"""The .cube format, in the dialects of Iridas (Adobe) and Resolve. Red changes fastest."""

import re
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.lutfiles.lut import (
    LutFile,
    check_size,
    hash_comments,
    shaper_and_grid,
    split_title,
    table_curves,
    title_line,
)
from iccgen.lutfiles.numbers import (
    data_lines,
    format_rows,
    numbered_lines,
    parse_number,
    parse_rows,
)
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid, Stage, scaling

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
        if (low == 0).all() and (high == 1).all():
            return []
        return [scaling(1 / (high - low), -low / (high - low))]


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


def _count_fault(body: str, first_line: int, found: int, needed: int, name: str) -> InputError:
    if found > needed:
        line = next(islice(data_lines(body, first_line), needed, None), (first_line,))[0]
        cure = "Check the size line."
    else:
        line = first_line + body.rstrip().count("\n")
        cure = "A row is missing, or the file is cut off."
    cause = f"the size calls for {needed} rows, but there are {found}"
    return InputError(cause, file=name, place=f"line {line}", cure=cure)


def parse_cube(text: str, name: str) -> LutFile:
    header, first_line, offset = _read_header(text, name)
    length, size = header.size(1), header.size(3)
    if not length and not size:
        cause = "no LUT_3D_SIZE or LUT_1D_SIZE comes before the rows"
        raise InputError(cause, file=name, place=f"line {first_line}")
    body = text[offset:]
    rows = parse_rows(body, name, first_line)
    if len(rows) != length + size**3:
        raise _count_fault(body, first_line, len(rows), length + size**3, name)
    stages: list[Stage] = []
    if length:
        stages += [*header.domain(1, is_first=True), table_curves(rows[:length])]
    if size:
        values = _swap_red_and_blue(rows[length:].reshape(size, size, size, 3))
        stages += [*header.domain(3, is_first=not length), Grid(values)]
    if header.title is None:
        title, comments = split_title(header.comments)
    else:
        title, comments = header.title, tuple(header.comments)
    return LutFile(Pipeline(tuple(stages)), title, comments, tuple(header.notes))


def _swap_red_and_blue(values: Array) -> Array:
    return np.ascontiguousarray(values.transpose(2, 1, 0, 3))


def cube_bytes(lut: LutFile) -> bytes:
    """The subset that every reader takes, or with a shaper Resolve's form, which has no TITLE."""
    shaper, values = shaper_and_grid(lut)
    if shaper is None:
        title = title_line(lut.title)
        lines = hash_comments(lut.comments) + ([f'TITLE "{title}"'] if title else [])
        lines.append(f"LUT_3D_SIZE {len(values)}")
    else:
        lines = hash_comments(lut.comments, lut.title)
        for dimensions, size in ((1, len(shaper)), (3, len(values))):
            lines += [f"LUT_{dimensions}D_SIZE {size}", f"LUT_{dimensions}D_INPUT_RANGE 0.0 1.0"]
    return b"".join(
        [
            "".join(f"{line}\n" for line in lines).encode(),
            b"" if shaper is None else format_rows(shaper, 7),
            format_rows(_swap_red_and_blue(values).reshape(-1, 3)),
        ]
    )
