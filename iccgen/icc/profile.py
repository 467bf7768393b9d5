"""The profile container: a header and a table of tags (ICC.1:2022, clause 7)."""

import hashlib
import os
import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import TypeVar

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_PROFILE_TAGS
from iccgen.base.types import Intent
from iccgen.color.lab import D50
from iccgen.icc.binary import fixed_bytes, padded, signature_bytes, signature_text

_Value = TypeVar("_Value")

INTENTS: tuple[Intent, ...] = ("perceptual", "relative", "saturation", "absolute")
CLASS_NAMES = {
    "scnr": "input",
    "mntr": "display",
    "prtr": "output",
    "spac": "colour space",
    "abst": "abstract",
    "link": "device link",
}
SPACE_CHANNELS = (
    dict.fromkeys(("XYZ", "Lab", "Luv", "YCbr", "Yxy", "RGB", "HSV", "HLS", "CMY"), 3)
    | {"GRAY": 1, "CMYK": 4}
    | {form.format(n): n for n in range(1, 16) for form in ("{:X}CLR", "MCH{:X}")}
)
DAMAGED = "The profile is damaged; get a fresh copy."

_HEADER_BYTES = 128
_TABLE_START = _HEADER_BYTES + 4
_ENTRY = struct.Struct(">4sII")


@dataclass(frozen=True, eq=False)
class Profile:
    """A profile whose tags are still bytes, so that unknown ones are kept as they are."""

    version: tuple[int, int]
    """Major and minor."""
    device_class: str
    """A key of CLASS_NAMES."""
    space: str
    pcs: str
    """Lab or XYZ; in a device link, the output space."""
    tags: Mapping[str, bytes] = field(repr=False)
    """By signature, without trailing spaces, in file order."""
    intent: Intent = "perceptual"
    name: str = "profile"
    """What error messages call it."""
    created: str = ""
    """As read from a file, like `creator`. Neither is written."""
    creator: str = ""

    def raw(self, signature: str) -> bytes | None:
        return self.tags.get(signature.rstrip())

    def decode(self, signature: str, decoder: Callable[[bytes], _Value]) -> _Value:
        """A tag that must be there, through its codec. An error names the file and the tag."""
        data = self.raw(signature)
        if data is None:
            raise self.fault(signature, "is missing")
        try:
            return decoder(data)
        except InputError as error:
            raise self.fault(signature, error.cause) from error

    def fault(self, signature: str, cause: str) -> InputError:
        return InputError(cause, file=self.name, place=f"tag {signature}", cure=DAMAGED)

    def with_tags(self, tags: Mapping[str, bytes]) -> "Profile":
        """A copy with these tags added or replaced."""
        return replace(self, tags={**self.tags, **tags})


def is_profile(data: bytes) -> bool:
    return data[36:40] == b"acsp"


def parse_profile(data: bytes, name: str) -> Profile:
    """Read the header and cut out the tags."""
    if not is_profile(data):
        raise InputError("is not an ICC profile (it has no 'acsp' signature)", file=name)
    if len(data) < _TABLE_START:
        raise InputError("the file is cut off", file=name, place="header", cure=DAMAGED)
    device_class, space, pcs = (signature_text(data[i : i + 4]) for i in (12, 16, 20))
    _check_kind(data[8], device_class, space, pcs, name)
    date = struct.unpack_from(">6H", data, 24)
    return Profile(
        version=(data[8], data[9] >> 4),
        device_class=device_class,
        space=space,
        pcs=pcs,
        tags=_read_tags(data, name),
        intent=INTENTS[data[67]] if data[67] < len(INTENTS) else "perceptual",
        name=name,
        created="{:04}-{:02}-{:02} {:02}:{:02}:{:02}".format(*date) if any(date) else "",
        creator=signature_text(data[80:84]),
    )


def _check_kind(major: int, device_class: str, space: str, pcs: str, name: str) -> None:
    if major >= 5:
        raise InputError(
            f"iccMAX (version {major}) profiles are not supported",
            file=name,
            cure="Use a version 2 or 4 profile.",
        )
    if device_class == "nmcl":
        raise InputError(
            "named colour profiles are not supported",
            file=name,
            cure="Use the profile of a device.",
        )
    for what, value, known in (
        ("profile class", device_class, CLASS_NAMES),
        ("colour space", space, SPACE_CHANNELS),
        ("connection space", pcs, SPACE_CHANNELS if device_class == "link" else ("Lab", "XYZ")),
    ):
        if value not in known:
            raise InputError(f"unknown {what} {value!r}", file=name, place="header", cure=DAMAGED)


def _read_tags(data: bytes, name: str) -> dict[str, bytes]:
    def fault(place: str, cause: str) -> InputError:
        return InputError(cause, file=name, place=place, cure=DAMAGED)

    count = int.from_bytes(data[_HEADER_BYTES:_TABLE_START])
    table_end = _TABLE_START + count * _ENTRY.size
    if count > MAX_PROFILE_TAGS:
        raise fault("tag table", f"declares {count} tags; the limit is {MAX_PROFILE_TAGS}")
    if table_end > len(data):
        raise fault("tag table", f"the file is cut off within the list of its {count} tags")
    spans: dict[str, tuple[int, int]] = {}
    for signature, offset, size in _ENTRY.iter_unpack(data[_TABLE_START:table_end]):
        tag = signature_text(signature)
        if size and offset and spans.setdefault(tag, (offset, size)) != (offset, size):
            raise fault(f"tag {tag}", "is listed twice, with different data")
    blocks: dict[tuple[int, int], bytes] = {}
    # Tags may overlap a little, but each is copied: the copies must not dwarf the file.
    allowance = 4 * len(data)
    for tag, (offset, size) in sorted(spans.items(), key=lambda entry: entry[1]):
        if offset + size > len(data):
            cause = f"ends at byte {offset + size}, but the file is cut off at {len(data)}"
            raise fault(f"tag {tag}", cause)
        if offset < table_end:
            raise fault(f"tag {tag}", f"starts at byte {offset}, inside the header or tag table")
        if (offset, size) not in blocks:
            allowance -= size
            if allowance < 0:
                raise fault(f"tag {tag}", "overlaps other tags")
            blocks[offset, size] = data[offset : offset + size]
    return {tag: blocks[span] for tag, span in spans.items()}


def _creation_time() -> datetime:
    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        return datetime.fromtimestamp(int(epoch), UTC) if epoch else datetime.now(UTC)
    except (ValueError, OverflowError, OSError) as error:
        raise InputError(f"SOURCE_DATE_EPOCH is {epoch!r}, not a time in seconds") from error


def _profile_id(data: bytes | bytearray) -> bytes:
    header = bytearray(data[:_HEADER_BYTES])
    for start, end in ((44, 48), (64, 68), (84, 100)):  # flags, intent and the ID itself
        header[start:end] = bytes(end - start)
    digest = hashlib.md5(header, usedforsecurity=False)
    digest.update(memoryview(data)[_HEADER_BYTES:])
    return digest.digest()


def profile_id_matches(data: bytes) -> bool | None:
    """Whether the checksum in the header is right. None if the file has none."""
    stored = data[84:100]
    if data[8] < 4 or not any(stored):  # before version 4 these bytes are reserved
        return None
    return stored == _profile_id(data[: max(int.from_bytes(data[:4]), _HEADER_BYTES)])


def profile_bytes(profile: Profile) -> bytes:
    """The file. Identical tags are stored once."""
    data = bytearray(_HEADER_BYTES) + struct.pack(">I", len(profile.tags))
    offsets: dict[bytes, int] = {}
    end = _TABLE_START + len(profile.tags) * _ENTRY.size
    for signature, content in profile.tags.items():
        if content not in offsets:
            offsets[content] = end
            end += len(content) + -len(content) % 4
        data += _ENTRY.pack(signature_bytes(signature), offsets[content], len(content))
    for content in offsets:
        data += padded(content)
    data[0:4] = struct.pack(">I", len(data))
    data[8:10] = profile.version[0], profile.version[1] << 4
    data[12:24] = b"".join(map(signature_bytes, (profile.device_class, profile.space, profile.pcs)))
    data[24:40] = struct.pack(">6H4s", *_creation_time().timetuple()[:6], b"acsp")
    data[64:80] = struct.pack(">I", INTENTS.index(profile.intent)) + fixed_bytes(D50)
    if profile.version[0] >= 4:
        data[84:100] = _profile_id(data)
    return bytes(data)
