"""Hald tables: a square PNG whose pixels are the nodes, with red changing fastest."""

import logging
import zlib

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_HALD_LEVEL
from iccgen.base.types import Array
from iccgen.luts.formats.recognise import hald_level
from iccgen.luts.lut import LutFile, lone_grid, red_fastest, title_line
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid

_AFTER_HEADER = 33
_LEAST_WRAP = 2.5
"""Where red starts again, a table steps at least this many times as far as it does elsewhere."""


def _decode(data: bytes, name: str) -> Array:
    import imagecodecs  # slow to import

    logger, sink = logging.getLogger("imagecodecs"), logging.NullHandler()
    logger.addHandler(sink)  # or Python would print libpng's remarks
    try:
        pixels = np.atleast_3d(imagecodecs.png_decode(data))
    except Exception as error:  # on a damaged file the library raises errors of every class
        raise InputError(f"the PNG cannot be decoded: {error}", file=name) from error
    finally:
        logger.removeHandler(sink)
    return pixels[..., :3] if pixels.shape[2] > 2 else pixels[..., :1].repeat(3, axis=2)


def _roughness(nodes: Array) -> float:
    few = nodes[..., :: max(len(nodes) // 16, 1), :].astype(np.float32)
    return float(sum(abs(np.diff(few, 2, axis)).mean() for axis in (0, 1)))


def _is_table(pixels: Array, size: int) -> bool:
    """A picture does not start again at every `size` pixels."""
    steps = abs(np.diff(pixels[:: max(len(pixels) // 256, 1)].astype(np.float32), axis=1))
    wraps = np.arange(1, len(pixels)) % size == 0
    return bool(steps[:, wraps].mean() > _LEAST_WRAP * steps[:, ~wraps].mean())


def parse_hald(data: bytes, name: str) -> LutFile:
    level = hald_level(data)
    assert level
    if level > MAX_HALD_LEVEL:
        raise InputError(
            f"a Hald table's level is {MAX_HALD_LEVEL} at most, not {level}", file=name
        )
    pixels, size = _decode(data, name), level**2
    if not _is_table(pixels, size):
        raise InputError("is an image, and its pixels are not laid out as a LUT's", file=name)
    nodes, notes = pixels.reshape(size, size, size, 3), tuple[str, ...]()
    # OBS and phone filters use the same size of picture for square tiles, one for each blue.
    tiles = pixels.reshape(level, size, level, size, 3).swapaxes(1, 2).reshape(nodes.shape)
    if _roughness(tiles) < _roughness(nodes):
        nodes, notes = (
            tiles,
            ("it is read as square tiles, one for each blue, not as a Hald table",),
        )
    values = red_fastest(nodes) / np.iinfo(pixels.dtype).max
    return LutFile(Pipeline((Grid(values),)), notes=notes)


def hald_bytes(lut: LutFile) -> bytes:
    """16 bits, with no colour space stated, so that no program converts it on opening."""
    import imagecodecs

    values = lone_grid(lut)
    side = round(len(values) ** 1.5)
    codes = np.rint(np.clip(red_fastest(values), 0, 1) * 65535).astype(np.uint16)
    data = bytes(imagecodecs.png_encode(codes.reshape(side, side, 3), level=4))
    text = b"tEXtTitle\0" + title_line(lut.title).encode()
    chunk = (len(text) - 4).to_bytes(4) + text + zlib.crc32(text).to_bytes(4)
    return data[:_AFTER_HEADER] + chunk * bool(lut.title) + data[_AFTER_HEADER:]
