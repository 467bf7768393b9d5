"""The tables of version 2, lut8 (`mft1`) and lut16 (`mft2`): matrix, curves, grid, curves."""

import math
import struct

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.icc.binary import Reader, fixed_bytes, type_header, unit_bytes
from iccgen.icc.encoding import LEGACY_SCALE
from iccgen.icc.tags.curves import MAX_TABLE_ENTRIES
from iccgen.pipeline.curves import curve_values
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import IDENTITY, Curves, Grid, Matrix, SampledCurve, Stage

# In a table of 257k + 1 entries, legacy L* 100 (FF00) is a sample.
_LEGACY_ENTRIES = 257 * 15 + 1
_NEUTRAL = 128 / 255


def read_channel_counts(reader: Reader) -> tuple[int, int]:
    inputs, outputs = reader.integers("BB")
    if not (1 <= inputs <= 15 and 1 <= outputs <= 15):
        raise InputError(f"has {inputs} inputs and {outputs} outputs, where 1 to 15 are allowed")
    return inputs, outputs


def read_grid(reader: Reader, nodes: tuple[int, ...], outputs: int, width: int) -> Grid:
    what = f"its grid of {'x'.join(map(str, nodes))} nodes"
    if min(nodes) < 2:
        raise InputError(f"{what} needs two or more on each axis")
    return Grid(reader.unit(math.prod(nodes) * outputs, width, what).reshape(*nodes, outputs))


def _read_tables(reader: Reader, channels: int, entries: int, width: int) -> Curves:
    if entries == 0:
        return Curves((IDENTITY,) * channels)
    if entries == 1:
        raise InputError("has curves of one entry")
    tables = reader.unit(channels * entries, width, f"a set of {entries}-entry curves")
    return Curves(tuple(map(SampledCurve, tables.reshape(channels, entries))))


def decode_mft(data: bytes) -> Pipeline:
    reader = Reader(data)
    width = 1 if reader.type("mft1", "mft2") == "mft1" else 2
    inputs, outputs = read_channel_counts(reader)
    nodes, _ = reader.integers("BB")
    matrix = reader.fixed(9, "its matrix").reshape(3, 3)
    entries_in, entries_out = (256, 256) if width == 1 else reader.integers("HH")
    stages: list[Stage] = []
    if inputs == 3 and not np.array_equal(matrix, np.eye(3)):
        stages.append(Matrix(matrix, np.zeros(3)))
    stages.append(_read_tables(reader, inputs, entries_in, width))
    stages.append(read_grid(reader, (nodes,) * inputs, outputs, width))
    stages.append(_read_tables(reader, outputs, entries_out, width))
    if reader.remaining > len(data) // 16 + 64:
        raise InputError(f"its grid of {nodes} nodes a side leaves {reader.remaining} bytes unused")
    return Pipeline(tuple(stages))


def _is_identity(curves: Curves) -> bool:
    return all(curve == IDENTITY for curve in curves.curves)


def _tables(curves: Curves) -> Array:
    """One row per curve. All must have one length: their own if they share it."""
    lengths = {
        len(curve.samples) if isinstance(curve, SampledCurve) else MAX_TABLE_ENTRIES
        for curve in curves.curves
        if curve != IDENTITY
    }
    entries = MAX_TABLE_ENTRIES if len(lengths) > 1 else min(*lengths or {2}, MAX_TABLE_ENTRIES)
    return np.array([curve_values(curve, np.linspace(0, 1, entries)) for curve in curves.curves])


def _legacy_input_tables(curves: Curves) -> Array:
    """Curves on version 4 Lab as tables on legacy Lab."""
    x = np.linspace(0, 1, _LEGACY_ENTRIES) / LEGACY_SCALE
    tables = np.array([curve_values(curve, np.minimum(x, 1)) for curve in curves.curves])
    # a = b = 0 falls between two samples, where a bend in the curve would be cut short.
    below = int(np.searchsorted(x, _NEUTRAL)) - 1
    for table, curve in zip(tables[1:], curves.curves[1:], strict=True):
        wanted = curve_values(curve, np.array([_NEUTRAL]))[0]
        table[below : below + 2] += wanted - np.interp(_NEUTRAL, x, table)
    return tables


def encode_mft2(pipeline: Pipeline, lab_in: bool, lab_out: bool) -> bytes:
    """Curves, grid and curves; XYZ input may first pass identity curves and a matrix."""
    matrix = np.eye(3)
    stages = pipeline.stages
    match stages:
        case (Curves() as first, Matrix() as mix, *rest) if (
            _is_identity(first) and not lab_in and not mix.offset.any()
        ):
            matrix, stages = mix.matrix, tuple(rest)
    match stages:
        case (Curves() as before, Grid(values), Curves() as after):
            if len(set(values.shape[:-1])) > 1:
                raise ValueError("a version 2 grid has the same size on every axis")
        case _:
            raise ValueError("a version 2 table is curves, grid, curves")
    tables_in = _legacy_input_tables(before) if lab_in else _tables(before)
    tables_out = _tables(after)
    if lab_out and _is_identity(after):
        values = values * LEGACY_SCALE
    elif lab_out:
        tables_out = tables_out * LEGACY_SCALE
    return b"".join(
        [
            type_header("mft2"),
            struct.pack(">BBBx", pipeline.inputs, pipeline.outputs, len(values)),
            fixed_bytes(matrix),
            struct.pack(">HH", tables_in.shape[1], tables_out.shape[1]),
            *map(unit_bytes, (tables_in, values, tables_out)),
        ]
    )
