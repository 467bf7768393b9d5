"""Curve tags: `curv`, `para`, and the video card's `vcgt`."""

import math
import struct
from dataclasses import astuple

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.icc.binary import Reader, fixed_bytes, type_header, unit_bytes
from iccgen.pipeline.curves import curve_values
from iccgen.pipeline.stages import IDENTITY, Curve, ParametricCurve, SampledCurve

MAX_TABLE_ENTRIES = 4096
_PARAMETER_COUNTS = (1, 3, 4, 5, 7)


def _encode_samples(samples: Array) -> bytes:
    return type_header("curv") + struct.pack(">I", len(samples)) + unit_bytes(samples)


def _encode_parameters(curve: ParametricCurve) -> bytes:
    gamma, a, b, c, d, e, f = (round(number * 65536) / 65536 for number in astuple(curve))
    if a > 0 and a * d + b < 0:  # skcms refuses a negative base, however it came about
        d = math.ceil(-b / a * 65536) / 65536
    kind = 0 if curve == ParametricCurve(curve.gamma) else 4 if e or f else 3
    numbers = (gamma, a, b, c, d, e, f)[: _PARAMETER_COUNTS[kind]]
    return type_header("para") + struct.pack(">HH", kind, 0) + fixed_bytes(numbers)


def encode_curve(curve: Curve, version: int) -> bytes:
    """Version 2 has no `para`: there a formula becomes a plain gamma or a table."""
    if isinstance(curve, SampledCurve):
        return _encode_samples(curve.samples)
    if curve == IDENTITY:
        return _encode_samples(np.empty(0))
    if version >= 4:
        return _encode_parameters(curve)
    if curve == ParametricCurve(round(curve.gamma * 256) / 256):
        return type_header("curv") + struct.pack(">IH", 1, round(curve.gamma * 256))
    return _encode_samples(curve_values(curve, np.linspace(0, 1, MAX_TABLE_ENTRIES)))


def _read_parameters(reader: Reader) -> ParametricCurve:
    kind, _ = reader.integers("HH")
    if kind >= len(_PARAMETER_COUNTS):
        raise InputError(f"has a curve of the unknown function type {kind}")
    numbers = reader.fixed(_PARAMETER_COUNTS[kind], "a curve").tolist()
    if kind not in (1, 2):
        return ParametricCurve(*numbers)
    gamma, a, b, floor = (*numbers, 0.0)[:4]
    if a == 0:
        raise InputError("has a curve with a gain of zero")
    return ParametricCurve(gamma, a, b, d=-b / a, e=floor, f=floor)


def read_curve(reader: Reader) -> Curve:
    if reader.type("curv", "para") == "para":
        return _read_parameters(reader)
    (count,) = reader.integers("I")
    if count > 1:
        return SampledCurve(reader.unit(count, 2, f"a curve of {count} entries"))
    return ParametricCurve(reader.integers("H")[0] / 256) if count else IDENTITY


def decode_curve(data: bytes) -> Curve:
    return read_curve(Reader(data))


def encode_vcgt(calibration: Array) -> bytes:
    """Video card curves shaped (entries, 3)."""
    header = struct.pack(">IHHH", 0, 3, len(calibration), 2)
    return type_header("vcgt") + header + unit_bytes(calibration.T)


def decode_vcgt(data: bytes) -> Array:
    """Video card curves shaped (entries, 3). A formula is sampled at 256 levels."""
    reader = Reader(data)
    reader.type("vcgt")
    (kind,) = reader.integers("I")
    if kind == 1:
        gamma, low, high = reader.fixed(9).reshape(3, 3).T
        if (gamma <= 0).any():
            raise InputError("has a gamma that is not positive")
        return np.asarray(low + (high - low) * np.linspace(0, 1, 256)[:, None] ** gamma)
    channels, entries, width = reader.integers("HHH")
    if kind != 0 or channels not in (1, 3) or entries < 2:
        raise InputError(f"is of kind {kind}, with {channels} curves of {entries} entries")
    table = reader.unit(channels * entries, width, "its table").reshape(channels, entries)
    return np.ascontiguousarray(np.broadcast_to(table, (3, entries)).T)
