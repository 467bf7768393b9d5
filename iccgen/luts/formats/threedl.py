"""Autodesk's .3dl: a line of input positions, then rows of integers. Blue changes fastest."""

import re

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.luts.formats.numbers import format_rows, numbered_lines, parse_list, parse_rows
from iccgen.luts.lut import (
    LutFile,
    check_size,
    hash_comments,
    lone_grid,
    split_title,
    table_curves,
)
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid, Stage

OUTPUT_BITS, FFMPEG_SIZE = 12, 17
"""The only depth and size that ffmpeg reads."""
_INPUT_TOP = 1023
_DEPTH_COMMENT = re.compile(r"Output depth: (\d\d?) bits")
_MESH = re.compile(r"mesh\s+\d+\s+(\d\d?)", re.IGNORECASE | re.ASCII)
_LUSTRE_FOOTER = re.compile(r"^[ \t]*(LUT8|gamma[ \t]+[\d.]+)[ \t]*$", re.IGNORECASE | re.MULTILINE)


def likely_bits(largest: float) -> int:
    """The depth that readers infer. They allow values up to twice its full scale."""
    return next((bits for bits in (8, 10, 12) if largest < 2 ** (bits + 1)), 16)


def inferred_bits(values: Array, bits: int) -> int:
    """What readers take values for that are written in so many bits."""
    return likely_bits(np.rint(min(values.max(), 1) * (2**bits - 1)))


def written_bits(values: Array) -> int:
    """16 where that alone keeps a dark table from being misread, and ffmpeg is lost anyway."""
    depths = (OUTPUT_BITS,) if len(values) == FFMPEG_SIZE else (OUTPUT_BITS, 16)
    return next((bits for bits in depths if inferred_bits(values, bits) == bits), OUTPUT_BITS)


def _shaper(positions: Array) -> list[Stage]:
    """OpenColorIO's reading: a 1D table, unless the positions are even to within rounding."""
    top = 2 ** likely_bits(positions.max()) - 1
    if abs(positions - np.linspace(0, top, len(positions))).max() < 2:
        return []
    return [table_curves(np.repeat(positions[:, None] / top, 3, axis=1))]


def parse_3dl(text: str, name: str) -> LutFile:
    comments, stages, bits = [], [], None
    first_line, body = 1, ""
    for number, offset, line in numbered_lines(text):
        if line.startswith("#"):
            comment = line[1:].removeprefix(" ")
            if depth := _DEPTH_COMMENT.fullmatch(comment):
                bits = int(depth[1])
            else:
                comments.append(comment)
        elif mesh := _MESH.fullmatch(line):
            bits = int(mesh[1])
        elif line.upper() != "3DMESH":
            positions = parse_list(line.partition("#")[0]) if len(line) < 2**20 else None
            if positions is not None and len(positions) > 3:
                stages, offset = _shaper(positions), offset + len(line)
            first_line, body = number, text[offset:]
            break
    rows = parse_rows(body[:-100] + _LUSTRE_FOOTER.sub("", body[-100:]), name, first_line)
    last_line = f"line {first_line + body.rstrip().count(chr(10))}"
    size = round(len(rows) ** (1 / 3))
    if size**3 != len(rows):
        cause = f"its {len(rows)} rows do not make a cube"
        cure = "A row is missing, or the file is cut off."
        raise InputError(cause, file=name, place=last_line, cure=cure)
    check_size(size, 3, name, last_line)
    if (rows != np.rint(rows)).any():
        raise InputError(
            "a .3dl holds whole numbers only, and a .cube needs a size line", file=name
        )
    notes = []
    if not bits:
        bits = likely_bits(rows.max())
        notes.append(f"taken as {bits}-bit output, from its largest value ({rows.max():.0f})")
    grid = Grid(rows.reshape(size, size, size, 3) / (2**bits - 1))
    return LutFile(Pipeline((*stages, grid)), *split_title(comments), tuple(notes))


def threedl_bytes(lut: LutFile) -> bytes:
    values = lone_grid(lut)
    bits = written_bits(values)
    lines = [*hash_comments(lut.comments, lut.title), f"# Output depth: {bits} bits"]
    if len(values) > 3:  # two or three positions would be taken for a row
        positions = np.minimum(np.linspace(0, _INPUT_TOP + 1, len(values)), _INPUT_TOP)
        lines.append(" ".join(f"{position:.0f}" for position in positions))
    codes = np.clip(values, 0, 1).reshape(-1, 3) * (2**bits - 1)
    return "".join(f"{line}\n" for line in lines).encode() + format_rows(codes, 0)
