"""The chunks that a PNG file is made of."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from iccgen.base.errors import InputError

SIGNATURE = b"\x89PNG\r\n\x1a\n"


class Chunk(NamedTuple):
    kind: bytes
    start: int
    size: int

    def read(self, stream: BinaryIO) -> bytes:
        stream.seek(self.start)
        return stream.read(self.size)


def chunk_bytes(kind: bytes, content: bytes) -> bytes:
    checksum = zlib.crc32(content, zlib.crc32(kind))
    return struct.pack(">I4s", len(content), kind) + content + checksum.to_bytes(4)


def list_chunks(stream: BinaryIO, name: str) -> Iterator[Chunk]:
    position, kind, end = len(SIGNATURE), b"", stream.seek(0, io.SEEK_END)
    while kind != b"IEND":
        stream.seek(position)
        size, kind = int.from_bytes(stream.read(4)), stream.read(4)
        if position + size + 12 > end:
            raise InputError("the file is cut off", file=name, place=f"byte {end}")
        yield Chunk(kind, position + 8, size)
        position += size + 12
