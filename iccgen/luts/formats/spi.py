"""Sony Pictures Imageworks' .spi1d and .spi3d. Each row of a .spi3d starts with its indices."""

import re

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.luts.formats.numbers import (
    counted_rows,
    data_lines,
    format_rows,
    header_numbers,
    numbered_lines,
)
from iccgen.luts.lut import (
    LutFile,
    check_size,
    hash_comments,
    lone_grid,
    split_title,
    table_curves,
)
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid, from_range

_KEYWORD_COUNTS = {"version": 1, "from": 2, "length": 1, "components": 1}
_COMMENT = re.compile(r"^[ \t]*# ?(.*)", re.MULTILINE)


def _comments(text: str) -> list[str]:
    return [line.rstrip() for line in _COMMENT.findall(text)] if "#" in text else []


def _keywords(head: str, name: str) -> dict[str, tuple[Array, str]]:
    """The numbers after each, and its place."""
    found = {"from": (np.array([0.0, 1.0]), "line 1")}
    for number, line in data_lines(head, 1):
        keyword, *rest = line.lower().split()
        if keyword not in _KEYWORD_COUNTS:
            raise InputError(f"unknown keyword {keyword[:40]!r}", file=name, place=f"line {number}")
        count = _KEYWORD_COUNTS[keyword]
        values = header_numbers(" ".join(rest) or "-", count, f"{count} number(s)", name, number)
        found[keyword] = values, f"line {number}"
    for keyword in sorted({"length", "components"} - found.keys()):
        raise InputError(f"no {keyword.title()} comes before the rows", file=name, place="line 1")
    return found


def parse_spi1d(text: str, name: str) -> LutFile:
    head, *rest = re.split(r"(?m)^[ \t]*\{", text, maxsplit=1)
    found, body = _keywords(head, name), "".join(rest).partition("}")
    (low, high), (length,), (width,) = (found[key][0] for key in ("from", "length", "components"))
    check_size(length, 1, name, found["length"][1])
    if width not in (1, 2, 3):
        raise InputError("Components must be 1, 2 or 3", file=name, place=found["components"][1])
    if high - low < 1e-12:
        raise InputError("From must run from low to high", file=name, place=found["from"][1])
    rows = counted_rows(body[0], name, head.count("\n") + 1, int(length), int(width))
    if not body[1]:
        place = f"line {text.count(chr(10)) + 1}"
        raise InputError("the closing } is missing, so the file is cut off", file=name, place=place)
    # With two components, OpenColorIO gives no blue.
    rows = rows.repeat(3, axis=1) if width == 1 else np.pad(rows, ((0, 0), (0, 3 - int(width))))
    stages = (*from_range(low, high), table_curves(rows))
    return LutFile(Pipeline(stages), *split_title(_comments(text)))


def parse_spi3d(text: str, name: str) -> LutFile:
    lines = (item for item in numbered_lines(text) if not item[2].startswith("#"))
    _, channels, (number, offset, line) = (next(lines, (1, 0, "")) for _ in range(3))
    if header_numbers(channels[2], 2, "3 3", name, channels[0]).tolist() != [3, 3]:
        raise InputError("only 3 channels to 3 are read", file=name, place=f"line {channels[0]}")
    sizes = header_numbers(line, 3, "the three sizes", name, number)
    for size in sizes:
        check_size(size, 3, name, f"line {number}")
    body, shape = text[offset + len(line) :], tuple(map(int, sizes))
    indices, rows = np.hsplit(counted_rows(body, name, number, int(sizes.prod()), 6), 2)
    is_node = ((indices % 1 == 0) & (indices >= 0) & (indices < sizes)).all(axis=1)
    places = np.ravel_multi_index(tuple((indices.T * is_node).astype(int)), shape)
    is_first = np.zeros(len(places), bool)
    is_first[np.unique(places, return_index=True)[1]] = True
    if not (is_sound := is_node & is_first).all():
        number, line = list(data_lines(body, number))[is_sound.argmin()]
        cause = f"the indices of {line[:60]!r} are outside the table, or given twice"
        raise InputError(cause, file=name, place=f"line {number}")
    grid = Grid(rows[np.argsort(places)].reshape(*shape, 3))
    return LutFile(Pipeline((grid,)), *split_title(_comments(text)))


def spi3d_bytes(lut: LutFile, decimals: int = 6) -> bytes:
    """Comments come last, since readers count the lines of the header."""
    values = lone_grid(lut)
    indices = format_rows(np.indices(values.shape[:3]).reshape(3, -1).T, 0).splitlines()
    rows = zip(indices, format_rows(values.reshape(-1, 3), decimals).splitlines(), strict=True)
    head = "SPILUT 1.0\n3 3\n{0} {0} {0}".format(len(values)).encode()
    comments = map(str.encode, hash_comments(lut.comments, lut.title))
    return b"\n".join([head, *map(b" ".join, rows), *comments, b""])
