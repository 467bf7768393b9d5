"""Rows of numbers on standard input and output."""

import io
import math
import re
import sys

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.cli import console


def read_input(channels: int) -> bytes:
    if sys.stdin.isatty():
        console.note([f"type {channels} numbers a line, and end with Ctrl-D (Windows: Ctrl-Z)"])
    return sys.stdin.buffer.read()


def has_names(data: bytes) -> bool:
    """Whether it starts with a name or a header, and not with numbers alone."""
    lines = (line.partition(b"#")[0] for line in data.removeprefix(b"\xef\xbb\xbf").splitlines())
    first = next((line for line in lines if line.strip()), b"")
    finite = re.sub(rb"(?i)\b(nan|inf)\b", b"", first)
    return bool(re.search(rb"(?i)[^-+\d\s.,;e]", finite))


def read_rows(channels: int, data: bytes | None = None) -> Array:
    """One colour a line, split by spaces or commas. Blank lines and # comments are skipped."""
    rows = []
    text = (read_input(channels) if data is None else data).decode("utf-8-sig", errors="replace")
    for number, line in enumerate(text.splitlines(), 1):
        words = re.findall(r"[^\s,;]+", line.partition("#")[0])
        if not words:
            continue
        try:
            row = [float(word) for word in words]
        except ValueError:
            row = []
        if len(row) != channels or not all(map(math.isfinite, row)):
            raise InputError(
                f"expected {channels} finite numbers, found {line.strip()[:60]!r}",
                file="standard input",
                place=f"line {number}",
            )
        rows.append(row)
    return np.array(rows, dtype=float).reshape(-1, channels)


def print_rows(rows: Array) -> None:
    text = io.StringIO()
    np.savetxt(text, np.round(rows, 6) + 0.0, fmt="%.6f")  # adding zero drops "-0"
    console.write(text.getvalue())
