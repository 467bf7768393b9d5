"""The tables of version 4, lutAToB (`mAB `) and lutBToA (`mBA `).

lutAToB runs A curves, grid, M curves, matrix, B curves; lutBToA runs them backwards. Both list
their offsets from B to A.
"""

import struct

from iccgen.base.errors import InputError
from iccgen.icc.binary import Reader, fixed_bytes, padded, type_header, unit_bytes
from iccgen.icc.tags.curves import encode_curve, read_curve
from iccgen.icc.tags.mft import read_channel_counts, read_grid
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Curves, Grid, Matrix, Stage

_HEADER_BYTES = 32
_GRID_SIZE_BYTES = 16
# The legal shapes, from B to A, and the offset that each of their stages fills.
_SLOTS: dict[tuple[type, ...], tuple[int, ...]] = {
    (Curves,): (0,),
    (Curves, Matrix, Curves): (0, 1, 2),
    (Curves, Grid, Curves): (0, 3, 4),
    (Curves, Matrix, Curves, Grid, Curves): (0, 1, 2, 3, 4),
}


def _read_curves(reader: Reader, count: int) -> Curves:
    curves = []
    for _ in range(count):
        curves.append(read_curve(reader))
        reader.align()
    return Curves(tuple(curves))


def decode_mab(data: bytes) -> Pipeline:
    reader = Reader(data)
    to_pcs = reader.type("mAB", "mBA") == "mAB"
    inputs, outputs = read_channel_counts(reader)
    b, matrix, m, grid, a = offsets = reader.integers("2x5I")
    if not any(offsets) or any(0 < offset < _HEADER_BYTES for offset in offsets):
        raise InputError("the offsets of its parts are wrong")
    side_a, side_b = (inputs, outputs) if to_pcs else (outputs, inputs)
    if not grid and inputs != outputs:
        raise InputError(f"has {inputs} inputs and {outputs} outputs, but no grid")
    if matrix and side_b != 3:
        raise InputError(f"has a matrix on {side_b} channels")
    stages: list[Stage] = []
    if b:
        stages.append(_read_curves(Reader(data, b), side_b))
    if matrix:
        numbers = Reader(data, matrix).fixed(12, "its matrix")
        stages.append(Matrix(numbers[:9].reshape(3, 3), numbers[9:]))
    if m:
        stages.append(_read_curves(Reader(data, m), side_b))
    if grid:
        reader = Reader(data, grid)
        *nodes, width = reader.integers(f"{_GRID_SIZE_BYTES}BB3x")
        stages.append(read_grid(reader, tuple(nodes[:inputs]), outputs, width))
    if a:
        stages.append(_read_curves(Reader(data, a), side_a))
    return Pipeline(tuple(reversed(stages) if to_pcs else stages))


def _encode_stage(stage: Stage) -> bytes:
    if isinstance(stage, Curves):
        return b"".join(padded(encode_curve(curve, 4)) for curve in stage.curves)
    if isinstance(stage, Matrix) and stage.matrix.shape == (3, 3):
        return fixed_bytes(stage.matrix) + fixed_bytes(stage.offset)
    if isinstance(stage, Grid):
        sizes = bytes(stage.values.shape[:-1]).ljust(_GRID_SIZE_BYTES, b"\0")
        return padded(sizes + struct.pack(">B3x", 2) + unit_bytes(stage.values))
    raise ValueError("the matrix of a table is 3 by 3")


def encode_mab(pipeline: Pipeline, to_pcs: bool) -> bytes:
    """The A curves come last in the tag: skcms reads a little past the end of a grid."""
    stages = pipeline.stages[::-1] if to_pcs else pipeline.stages
    slots = _SLOTS.get(tuple(map(type, stages)))
    if slots is None:
        raise ValueError("the stages are in no order that a version 4 table allows")
    offsets, body = [0] * 5, bytearray()
    for slot, stage in zip(slots, stages, strict=True):
        offsets[slot] = _HEADER_BYTES + len(body)
        body += _encode_stage(stage)
    header = struct.pack(">BB2x5I", pipeline.inputs, pipeline.outputs, *offsets)
    return type_header("mAB" if to_pcs else "mBA") + header + body
