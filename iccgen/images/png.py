"""PNG. libpng decodes the pixels; the chunks are ours, since libraries cap a profile's size."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import BinaryIO

import imagecodecs
import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_FILE_BYTES
from iccgen.base.types import Array
from iccgen.images.exif import entry_at, exif_bytes
from iccgen.images.image import DecodedImage, ImageInfo, check_dimensions
from iccgen.images.metadata import TEXT_TAGS, Metadata, parse_exif
from iccgen.images.png_chunks import SIGNATURE, chunk_bytes, list_chunks
from iccgen.images.png_colour import stated_space

_COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}
"""By samples per pixel."""
_INCHES_PER_METRE = 1 / 0.0254
_SUB_FILTER = 1
_TEXT_CHUNKS = (b"tEXt", b"zTXt", b"iTXt")
_XMP = "XML:com.adobe.xmp"
_MOST_TEXT_BYTES = 2**25


def _profile(chunk: bytes, name: str) -> bytes:
    inflater = zlib.decompressobj()
    profile = inflater.decompress(chunk.partition(b"\0")[2][1:], MAX_FILE_BYTES)
    if not inflater.eof:
        raise InputError("the embedded profile is cut off or over the size limit", file=name)
    return profile


def _texts(chunks: Iterable[tuple[bytes, bytes]]) -> dict[str, str]:
    texts, allowance = {}, _MOST_TEXT_BYTES
    for kind, content in (item for item in chunks if item[0] in _TEXT_CHUNKS):
        keyword, _, text = content.partition(b"\0")
        is_zipped = kind == b"zTXt" or (kind == b"iTXt" and text[:1] == b"\1")
        if kind == b"iTXt":  # past two flags, a language and a translated keyword
            text = text[2:].split(b"\0", 2)[-1]
        elif is_zipped:  # past the method of compression
            text = text[1:]
        with suppress(zlib.error):
            text = zlib.decompressobj().decompress(text, max(allowance, 1)) if is_zipped else text
            allowance -= len(text)
            # ImageMagick's "Raw profile" texts repeat the old colour space and orientation.
            is_repeat = keyword.startswith((b"Raw pro", b"exif:", b"icc:"))
            if allowance > 0 and 0 < len(keyword) < 80 and not is_repeat:
                encoding = "utf-8" if kind == b"iTXt" else "latin-1"
                texts[keyword.decode("latin-1")] = text.decode(encoding, "replace")
    return texts


def read_png(stream: BinaryIO, name: str) -> DecodedImage:
    places = list(list_chunks(stream, name))
    listed = [(chunk.kind, chunk.read(stream)) for chunk in places if chunk.kind != b"IDAT"]
    chunks = dict(listed)
    width, height = struct.unpack_from(">II", listed[0][1])
    check_dimensions(width, height, name)
    stream.seek(0)
    pixels = imagecodecs.png_decode(stream.read()).reshape(height, width, -1)
    remarks = ["only the first frame of the animation is read"] if b"acTL" in chunks else []
    texts, stated = _texts(listed), stated_space(chunks, remarks)
    xmp = texts.pop(_XMP, "").encode()
    metadata = Metadata(parse_exif(chunks.get(b"eXIf", b""), remarks), xmp, texts=texts)
    x, y, unit = struct.unpack(">IIB", chunks.get(b"pHYs", bytes(9)))
    return DecodedImage(
        pixels,
        "RGB" if pixels.shape[2] > 2 else "GRAY",
        _profile(chunks[b"iCCP"], name) if b"iCCP" in chunks and not stated else None,
        metadata.orientation,
        (x / _INCHES_PER_METRE, y / _INCHES_PER_METRE) if unit == 1 else None,
        stated=stated or metadata.camera_space,
        remarks=tuple(remarks),
        metadata=metadata,
    )


def _metadata_chunks(metadata: Metadata) -> Iterator[tuple[bytes, bytes]]:
    if metadata.exif:
        yield b"eXIf", exif_bytes(metadata.exif)
    entries = {keyword: entry_at(metadata.exif, tag) for keyword, tag in TEXT_TAGS.items()}
    texts = {keyword: entry.text.replace("\0", " ") for keyword, entry in entries.items() if entry}
    texts |= {**metadata.texts, _XMP: metadata.xmp.decode(errors="replace")}
    for keyword, text in texts.items():
        if text.isascii() and text and keyword != _XMP:
            yield b"tEXt", f"{keyword}\0{text}".encode("latin-1")
        elif text:
            yield b"iTXt", keyword.encode("latin-1") + bytes(5) + text.encode()


def write_png(stream: BinaryIO, info: ImageInfo, strips: Iterable[Array]) -> list[str]:
    def chunk(kind: bytes, content: bytes) -> None:
        stream.write(chunk_bytes(kind, content))

    stream.write(SIGNATURE)
    kind = _COLOUR_TYPES[info.samples]
    chunk(b"IHDR", struct.pack(">IIBB3x", info.width, info.height, info.bits, kind))
    if info.profile:
        chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(info.profile))
    if info.dpi:
        chunk(b"pHYs", struct.pack(">IIB", *(round(d * _INCHES_PER_METRE) for d in info.dpi), 1))
    for kind_and_content in _metadata_chunks(info.metadata):
        chunk(*kind_and_content)
    deflater, step = zlib.compressobj(4), info.samples * info.bits // 8
    for strip in strips:
        rows = strip.astype(f">u{info.bits // 8}").reshape(len(strip), -1).view(np.uint8)
        lines = np.insert(rows, 0, _SUB_FILTER, axis=1)
        lines[:, 1 + step :] -= rows[:, :-step]
        if compressed := deflater.compress(lines.tobytes()):
            chunk(b"IDAT", compressed)
    chunk(b"IDAT", deflater.flush())
    chunk(b"IEND", b"")
    if info.metadata.iptc and not info.metadata.xmp:
        return ["a PNG has no place for the IPTC record"]
    return []
