"""The ICC's big-endian numbers, read within bounds."""

import struct

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.errors import InputError
from iccgen.base.types import Array


def signature_text(data: bytes) -> str:
    return data.decode("latin-1").rstrip(" \0")


def signature_bytes(text: str) -> bytes:
    """Four bytes. No text gives zeros, which stand for "not stated"."""
    if len(text) > 4:
        raise ValueError(f"the signature {text!r} is over four characters")
    return text.encode("latin-1").ljust(4) if text else bytes(4)


class Reader:
    """A cursor that compares every declared size with what is there before it allocates."""

    def __init__(self, data: bytes, position: int = 0) -> None:
        self.data, self.position = data, position

    @property
    def remaining(self) -> int:
        return max(len(self.data) - self.position, 0)

    def skip(self, size: int, what: str = "its data") -> int:
        """Pass over `size` bytes and return where they start."""
        if self.position + size > len(self.data):
            raise InputError(f"{what} needs {size} bytes, but {self.remaining} are left")
        self.position += size
        return self.position - size

    def take(self, size: int, what: str = "its data") -> bytes:
        start = self.skip(size, what)
        return self.data[start : start + size]

    def integers(self, layout: str) -> tuple[int, ...]:
        return struct.unpack(">" + layout, self.take(struct.calcsize(">" + layout), "its header"))

    def array(self, dtype: str, count: int, what: str) -> Array:
        start = self.skip(count * np.dtype(dtype).itemsize, what)
        return np.frombuffer(self.data, dtype, count, start)

    def fixed(self, count: int, what: str = "its numbers") -> Array:
        """s15Fixed16 numbers."""
        return self.array(">i4", count, what) / 65536

    def unit(self, count: int, width: int, what: str) -> Array:
        """Integers of `width` bytes as 0..1."""
        if width not in (1, 2):
            raise InputError(f"{what} has entries of {width} bytes, where 1 or 2 are allowed")
        return self.array(f">u{width}", count, what) / (256**width - 1)

    def type(self, *allowed: str) -> str:
        """Read the eight bytes that open a tag."""
        found = signature_text(self.take(8, "its header")[:4])
        if found not in allowed:
            raise InputError(f"has type {found!r} where {' or '.join(allowed)} is needed")
        return found

    def align(self) -> None:
        self.position += -self.position % 4


def type_header(name: str) -> bytes:
    return signature_bytes(name) + bytes(4)


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def fixed_bytes(values: ArrayLike) -> bytes:
    """s15Fixed16 numbers."""
    scaled = np.rint(np.asarray(values, dtype=float) * 65536)
    if not (abs(scaled) < 2**31).all():
        raise ValueError("a number does not fit s15Fixed16")
    return scaled.astype(">i4").tobytes()


def unit_bytes(values: ArrayLike) -> bytes:
    """0..1, clamped, as 16-bit integers."""
    if np.isnan(values).any():
        raise ValueError("a table holds NaN")
    return bytes(np.rint(np.clip(values, 0, 1) * 65535).astype(">u2").tobytes())
