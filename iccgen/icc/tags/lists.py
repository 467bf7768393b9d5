"""Tags that list things: a link's profiles (`pseq`) and a device's colorants (`clrt`)."""

import struct
from collections.abc import Sequence

from iccgen.base.ascii import ascii_line
from iccgen.icc.binary import Reader, type_header
from iccgen.icc.tags.text import encode_description, read_text

_DEVICE_FIELDS_BYTES = 20
_NAME_BYTES = 32


def _sequence_text(text: str, version: int) -> bytes:
    """Readers disagree on padding between these, so the text is lengthened until none is due."""
    text = text or "-"
    if version < 4:
        text = ascii_line(text)
    while len(data := encode_description(text, version)) % 4:
        text += " "
    return data


def encode_sequence(profiles: Sequence[tuple[str, str]], version: int) -> bytes:
    """`pseq`, from the maker and model of each profile in a link."""
    entries = (
        bytes(_DEVICE_FIELDS_BYTES) + b"".join(_sequence_text(text, version) for text in names)
        for names in profiles
    )
    return type_header("pseq") + struct.pack(">I", len(profiles)) + b"".join(entries)


def _read_sequence_text(reader: Reader, lead: int) -> str:
    following = reader.data[reader.position + lead :][:4]
    if following not in (b"mluc", b"desc"):
        reader.align()
    reader.skip(lead)
    return read_text(reader).strip()


def decode_sequence(data: bytes) -> list[tuple[str, str]]:
    reader = Reader(data)
    reader.type("pseq")
    return [
        (_read_sequence_text(reader, _DEVICE_FIELDS_BYTES), _read_sequence_text(reader, 0))
        for _ in range(reader.integers("I")[0])
    ]


def decode_colorant_names(data: bytes) -> list[str]:
    reader = Reader(data)
    reader.type("clrt")
    entries = (reader.take(_NAME_BYTES + 6, "a colorant") for _ in range(reader.integers("I")[0]))
    return [entry[:_NAME_BYTES].partition(b"\0")[0].decode("latin-1") for entry in entries]
