"""`MHC2`: the matrix and curves that Windows loads into the graphics card by itself."""

import struct
from dataclasses import dataclass

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.color.spaces import SRGB_TRANSFER, STANDARD_SPACES
from iccgen.icc.binary import Reader, fixed_bytes, type_header
from iccgen.pipeline.curves import through_curves

_HEADER_BYTES, _MATRIX_BYTES, _MOST_ENTRIES = 36, 48, 4096
_TO_XYZ = STANDARD_SPACES["srgb"].matrix
"""Windows takes a standard-range signal to be sRGB, and the tag's matrix acts on XYZ."""


def mix_signal(signal: Array, matrix: Array) -> Array:
    """Rows of sRGB-encoded values through a matrix on their light."""
    return SRGB_TRANSFER.to_signal(np.clip(SRGB_TRANSFER.to_light(signal) @ matrix.T, 0, 1))


@dataclass(frozen=True, eq=False)
class Mhc2:
    matrix: Array
    """On linear RGB."""
    curves: Array
    """Shaped (entries, 3)."""
    luminances: tuple[float, float]
    """Of black and white, in cd/m²."""

    def __call__(self, signal: Array) -> Array:
        """What Windows sends to the display."""
        return through_curves(mix_signal(signal, self.matrix), self.curves)


def encode_mhc2(tag: Mhc2) -> bytes:
    on_xyz = np.column_stack([_TO_XYZ @ tag.matrix @ np.linalg.inv(_TO_XYZ), np.zeros(3)])
    curves = [type_header("sf32") + fixed_bytes(curve) for curve in tag.curves.T]
    starts = (_HEADER_BYTES + _MATRIX_BYTES + i * len(curves[0]) for i in range(3))
    header = struct.pack(">I", len(tag.curves)) + fixed_bytes(tag.luminances)
    offsets = struct.pack(">4I", _HEADER_BYTES, *starts)
    return b"".join([type_header("MHC2"), header, offsets, fixed_bytes(on_xyz), *curves])


def _read_curve(reader: Reader, entries: int) -> Array:
    reader.type("sf32")
    return reader.fixed(entries, "a curve")


def decode_mhc2(data: bytes) -> Mhc2:
    reader = Reader(data)
    reader.type("MHC2")
    (entries,), (black, white) = reader.integers("I"), reader.fixed(2)
    matrix_start, *starts = reader.integers("IIII")
    if entries == 1 or entries > _MOST_ENTRIES:
        raise InputError(f"has curves of {entries} entries, where 2 to {_MOST_ENTRIES} are allowed")
    on_xyz, curves = np.eye(3), np.array([[0.0] * 3, [1.0] * 3])
    if matrix_start:
        on_xyz = Reader(data, matrix_start).fixed(12, "its matrix").reshape(3, 4)[:, :3]
    if entries:
        curves = np.column_stack([_read_curve(Reader(data, start), entries) for start in starts])
    return Mhc2(np.linalg.inv(_TO_XYZ) @ on_xyz @ _TO_XYZ, curves, (float(black), float(white)))
