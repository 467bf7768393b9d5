"""Text tags: text, textDescription (`desc`), multiLocalizedUnicode (`mluc`) and `dict`."""

import struct
from collections.abc import Mapping

from iccgen.base.ascii import ascii_text
from iccgen.base.errors import InputError
from iccgen.icc.binary import Reader, padded, type_header

_MAC_SCRIPT_BYTES = 70


def _utf16(text: str) -> bytes:
    return text.replace("\0", "").encode("utf-16-be", errors="replace")


def _from_utf16(data: bytes) -> str:
    return data.decode("utf-16-be", errors="replace").partition("\0")[0].lstrip("\ufeff")


def _from_bytes(data: bytes) -> str:
    """The standard says ASCII; vendors write UTF-8 and Windows code pages too."""
    text = data.partition(b"\0")[0]
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", errors="replace")


def encode_text(text: str) -> bytes:
    """The `text` type, which holds ASCII only."""
    return type_header("text") + ascii_text(text).encode() + b"\0"


def _encode_mluc(text: str) -> bytes:
    content = _utf16(text)
    return type_header("mluc") + struct.pack(">II4sII", 1, 12, b"enUS", len(content), 28) + content


def encode_description(text: str, version: int) -> bytes:
    """The content of `desc`, `dmnd` and `dmdd`."""
    if version >= 4:
        return _encode_mluc(text)
    narrow = ascii_text(text).encode() + b"\0"
    wide = b"" if text.isascii() else _utf16(text) + bytes(2)
    return b"".join(
        [
            type_header("desc"),
            struct.pack(">I", len(narrow)) + narrow,
            struct.pack(">II", 0, len(wide) // 2) + wide,
            bytes(_MAC_SCRIPT_BYTES),
        ]
    )


def encode_copyright(text: str, version: int) -> bytes:
    return _encode_mluc(text) if version >= 4 else encode_text(text)


def _read_mluc(reader: Reader, start: int) -> str:
    count, record_size = reader.integers("II")
    if record_size < 12:
        raise InputError(f"has text records of {record_size} bytes, where 12 are needed")
    records = reader.take(count * record_size, "its list of languages")
    chosen, best = (0, 0), -1
    for at in range(0, len(records), record_size):
        language, size, offset = struct.unpack_from(">4sII", records, at)
        reader.position = max(reader.position, start + offset + size)
        rank = language.startswith(b"en") + (language == b"enUS")
        if rank > best:
            chosen, best = (start + offset, size), rank
    return _from_utf16(Reader(reader.data, chosen[0]).take(chosen[1], "its text"))


def _read_description(reader: Reader) -> str:
    narrow = _from_bytes(reader.take(reader.integers("I")[0], "its text"))
    # Many writers cut short or garble the two parts that follow.
    if reader.remaining < 8:
        return narrow
    size = 2 * reader.integers("II")[1]
    wide = _from_utf16(reader.take(size)) if size <= reader.remaining else ""
    reader.skip(min(_MAC_SCRIPT_BYTES, reader.remaining))
    return wide if wide and (not narrow or ascii_text(wide) == narrow) else narrow


def read_text(reader: Reader) -> str:
    """Text of any of the three types, in English if there is a choice."""
    start = reader.position
    kind = reader.type("mluc", "desc", "text")
    if kind == "text":
        return _from_bytes(reader.take(reader.remaining))
    return _read_mluc(reader, start) if kind == "mluc" else _read_description(reader)


def decode_text(data: bytes) -> str:
    return read_text(Reader(data))


def encode_dictionary(entries: Mapping[str, str]) -> bytes:
    """The content of `meta`."""
    start = 16 + 16 * len(entries)
    records, strings = bytearray(), bytearray()
    for entry in entries.items():
        for content in map(_utf16, entry):
            records += struct.pack(">II", start + len(strings), len(content))
            strings += padded(content)
    return type_header("dict") + struct.pack(">II", len(entries), 16) + records + strings


def decode_dictionary(data: bytes) -> dict[str, str]:
    reader = Reader(data)
    reader.type("dict")
    count, record_size = reader.integers("II")
    if record_size not in (16, 24, 32):
        raise InputError(f"has records of {record_size} bytes, where 16, 24 or 32 are allowed")
    records = reader.array(">u4", count * record_size // 4, "its list of entries")
    spans = records.reshape(count, record_size // 4)[:, :4].reshape(count, 2, 2)
    if spans[..., 1].sum(dtype=float) > 16 * len(data):
        raise InputError("its entries are larger than the tag")
    entries = {}
    for span in spans.tolist():
        key, value = (_from_utf16(Reader(data, at).take(size, "an entry")) for at, size in span)
        entries[key] = value
    return entries
