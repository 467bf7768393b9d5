"""PNG, JPEG and TIFF files, recognised by content."""

import logging
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from iccgen.base.errors import InputError
from iccgen.base.other_formats import refuse_unsupported_format
from iccgen.base.types import Array, PathLike
from iccgen.color.device_types import COLOUR_SPACES
from iccgen.images.image import DecodedImage, Image, ImageInfo

_SIGNATURES = {
    "PNG": (b"\x89PNG\r\n\x1a\n",),
    "JPEG": (b"\xff\xd8\xff",),
    "TIFF": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
}


def image_format(data_head: bytes) -> str | None:
    return next(
        (kind for kind, starts in _SIGNATURES.items() if data_head.startswith(starts)), None
    )


def is_image(data_head: bytes) -> bool:
    """From a file's first eight bytes or more."""
    return image_format(data_head) is not None


@contextmanager
def _quiet_decoders() -> Iterator[None]:
    """They remark on every vendor's habit, and Python would print it."""
    loggers, sink = map(logging.getLogger, ("tifffile", "imagecodecs")), logging.NullHandler()
    with warnings.catch_warnings(action="ignore"), ExitStack() as stack:
        for logger in loggers:
            logger.addHandler(sink)
            stack.callback(logger.removeHandler, sink)
        yield


def _decode(stream: BinaryIO, name: str) -> DecodedImage:
    refuse_unsupported_format(head := stream.read(64), name, "an image")
    kind = image_format(head)
    stream.seek(0)
    # Each decoder's library is slow to import.
    if kind == "PNG":
        from iccgen.images.png import read_png as decoder
    elif kind == "JPEG":
        from iccgen.images.jpeg import read_jpeg as decoder
    elif kind == "TIFF":
        from iccgen.images.tiff import read_tiff as decoder
    else:
        raise InputError("is not a PNG, JPEG or TIFF image", file=name)
    try:
        with _quiet_decoders():
            return decoder(stream, name)
    except InputError:
        raise
    except MemoryError as error:
        raise InputError("the image does not fit in memory", file=name) from error
    except Exception as error:  # on a damaged file the libraries raise errors of every class
        raise InputError(f"the {kind} cannot be decoded: {error}", file=name) from error


def _upright(pixels: Array, orientation: object) -> Array:
    """A view, so nothing is copied."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return pixels[:, ::-1] if orientation in (2, 3, 6, 7) else pixels


def read_image(path: PathLike) -> Image:
    """The picture, upright, in the 8 or 16 bits that it has."""
    name = os.fspath(path)
    try:
        with Path(path).open("rb") as stream:
            stored = _decode(stream, name)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", file=path) from error
    pixels = _upright(stored.pixels, stored.orientation)
    dpi = None
    if stored.dpi and all(1 <= value < 65536 for value in stored.dpi):
        x, y = map(float, stored.dpi)
        dpi = (y, x) if stored.orientation in (5, 6, 7, 8) else (x, y)
    height, width, samples = pixels.shape
    has_alpha = samples > COLOUR_SPACES[stored.space].channels
    bits = 8 * pixels.itemsize
    info = ImageInfo(
        height, width, stored.space, bits, has_alpha, stored.profile, dpi, stored.metadata
    )
    return Image(name, info, pixels, stored.premultiplied, stored.stated, stored.remarks)
