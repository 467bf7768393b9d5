"""Millions of numbers to and from text, without a Python step for each."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from itertools import islice

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array

_ROWS_PER_BLOCK = 16384
_LARGEST = 3.4e38  # of float32, which programs that apply LUTs work in
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_COUNTS = {1: "a finite number", 2: "two finite numbers", 3: "three finite numbers"}
_COUNTS[6] = "three indices and three finite numbers"
_COMMENT = re.compile(r"#[^\n]*")


def _format_block(rows: Array, decimals: int) -> bytes:
    """Lays every number out at full width, then drops the places left at zero."""
    scaled = np.rint(rows * 10**decimals).astype(np.int64)
    rest = abs(scaled)
    digits = max(len(str(rest.max())), decimals + 1)
    rest = rest.astype(np.uint32) if digits < 10 else rest
    cells = np.zeros((*rows.shape, digits + 3), np.uint8)
    cells[..., 0] = (scaled < 0) * ord("-")
    cells[..., digits - decimals + 1] = ord(".") if decimals else 0
    cells[..., -1] = ord(" ")
    cells[:, -1, -1] = ord("\n")
    for place in range(digits):
        higher = rest // 10
        character = rest - higher * 10 + ord("0")
        column = digits - place + (place < decimals)
        cells[..., column] = character if place <= decimals else character * (rest > 0)
        rest = higher
    return cells.tobytes().replace(b"\0", b"")


def format_rows(rows: Array, decimals: int = 6) -> bytes:
    """A line per row, with the numbers in fixed-point form."""
    if not (abs(rows) < 1e9).all():
        raise ValueError("a table holds NaN or a huge number")
    starts = range(0, len(rows), _ROWS_PER_BLOCK)
    return b"".join(_format_block(rows[i : i + _ROWS_PER_BLOCK], decimals) for i in starts)


def parse_number(word: str) -> float | None:
    """A finite number, written with a decimal point or comma."""
    text = word.replace(",", ".")
    value = float(text) if len(text) < 100 and _NUMBER.fullmatch(text) else math.inf
    return value if abs(value) < _LARGEST else None


def numbered_lines(text: str, first: int = 1) -> Iterator[tuple[int, int, str]]:
    """The number, offset and stripped content of each line that is not blank."""
    number, counted = first, 0
    for match in re.finditer(r"\S[^\n]*", text):
        number += text.count("\n", counted, match.start())
        counted = match.start()
        yield number, counted, match.group().strip()


def data_lines(text: str, first: int) -> Iterator[tuple[int, str]]:
    for number, _, line in numbered_lines(text, first):
        if not line.startswith("#"):
            yield number, line.partition("#")[0]


def _with_usual_separators(text: str, width: int) -> str:
    """Undo a spreadsheet's or a locale's commas and semicolons."""
    if "," not in text and ";" not in text:
        return text
    text = _COMMENT.sub("", text).replace(";", " ")
    first_row = text.lstrip()[:200].partition("\n")[0].split()
    decimal = "." not in text and len(first_row) == width and all(w[-1] != "," for w in first_row)
    return text.replace(",", "." if decimal else " ")


def parse_rows(text: str, name: str, first_line: int, width: int = 3) -> Array:
    """Lines of `width` numbers, among blank lines and `#` comments."""
    text = _with_usual_separators(text, width)
    opening = next(data_lines(text, first_line), None)
    if opening is None:
        return np.empty((0, width))
    # The first row sets the width of what numpy allocates.
    if len(opening[1].split(maxsplit=width)) == width:
        try:
            rows = np.loadtxt(io.BytesIO(text.encode()), ndmin=2, encoding="utf-8")
            if max(rows.max(), -rows.min()) < _LARGEST:
                return rows
        except ValueError:
            pass
    for number, line in data_lines(text, first_line):
        words = line.split(maxsplit=width)
        if len(words) != width or None in map(parse_number, words):
            cause = f"expected {_COUNTS[width]}, found {line.strip()[:60]!r}"
            raise InputError(cause, file=name, place=f"line {number}")
    raise InputError("the rows cannot be read as numbers", file=name, place=f"line {first_line}")


def counted_rows(text: str, name: str, first_line: int, needed: int, width: int = 3) -> Array:
    """Like `parse_rows`, for a file that has stated how many there are."""
    rows = parse_rows(text, name, first_line, width)
    if len(rows) == needed:
        return rows
    if len(rows) > needed:
        line = next(islice(data_lines(text, first_line), needed, None), (first_line,))[0]
        cure = "Check the size line."
    else:
        line = first_line + text.rstrip().count("\n")
        cure = "A row is missing, or the file is cut off."
    cause = f"the size calls for {needed} rows, but there are {len(rows)}"
    raise InputError(cause, file=name, place=f"line {line}", cure=cure)


def header_numbers(line: str, count: int, what: str, name: str, number: int) -> Array:
    """The `count` numbers that a line must hold."""
    values = parse_list(line.partition("#")[0].replace(",", "."))
    if values is None or len(values) != count:
        cause = f"expected {what}, found {line[:60]!r}" if line else f"the file ends before {what}"
        raise InputError(cause, file=name, place=f"line {number}")
    return values


def parse_list(text: str) -> Array | None:
    """Finite numbers between any white space, or None."""
    if not text.strip():
        return np.empty(0)
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # older numpy only warns when it stops early
        try:
            values = np.fromstring(text, sep=" ")
        except (ValueError, DeprecationWarning):
            return None
    return values if (abs(values) < _LARGEST).all() else None
