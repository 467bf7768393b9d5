"""The bytes that a device's colours depend on, which identify it and can stand for its file."""

import hashlib
import json

from iccgen.charts.formats.write import chart_to_cgats
from iccgen.devices.loading import LoadedDevice
from iccgen.icc.profile import Profile
from iccgen.icc.shaper import SHAPER_TAGS
from iccgen.icc.transform import table_tag


def defining_data(loaded: LoadedDevice, more_tags: tuple[str, ...] = ()) -> bytes:
    """All that the device depends on: a chart's values, or a profile's forward tags as JSON."""
    if loaded.chart:
        return chart_to_cgats(loaded.chart, with_context=False).encode("ascii")
    if (profile := loaded.profile) is None:
        return b""
    table = table_tag(profile)
    forward_tags = [table] if table else SHAPER_TAGS[profile.space]
    needed = ("wtpt", "chad", "vcgt", *more_tags, *forward_tags)
    tags = {tag: profile.tags[tag] for tag in needed if tag in profile.tags}
    header = [profile.version, profile.device_class, profile.space, profile.pcs]
    sizes = {tag: len(data) for tag, data in tags.items()}
    return json.dumps([header, sizes]).encode() + b"\n" + b"".join(tags.values())


def restored_profile(data: bytes, name: str) -> Profile:
    head, _, body = data.partition(b"\n")
    (version, device_class, space, pcs), sizes = json.loads(head)
    tags, start = {}, 0
    for tag, size in sizes.items():
        tags[tag] = body[start : start + size]
        start += size
    return Profile(tuple(version), device_class, space, pcs, tags, name=name)


def identity(loaded: LoadedDevice) -> str:
    """A standard space's name, or else the SHA-256 of its defining data."""
    return loaded.standard or hashlib.sha256(defining_data(loaded)).hexdigest()
