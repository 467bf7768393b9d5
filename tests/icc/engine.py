"""LittleCMS in floating point on profile bytes, and small profiles to give it."""

import imagecodecs
import numpy as np

from iccgen.color.lab import D50
from iccgen.icc.profile import INTENTS, SPACE_CHANNELS, Profile, profile_bytes
from iccgen.icc.tags.lut import encode_lut
from iccgen.icc.tags.numbers import encode_xyz
from iccgen.icc.tags.text import encode_copyright, encode_description
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import IDENTITY, Curves


def identity(channels):
    return Curves((IDENTITY,) * channels)


def small_profile(tags, version=4, device_class="prtr", space="RGB", pcs="Lab"):
    common = {"desc": encode_description("Test", version), "cprt": encode_copyright("-", version)}
    if device_class != "link":
        common["wtpt"] = encode_xyz(D50)
    return Profile((version, 3), device_class, space, pcs, common | tags)


def _transform(rows, first, second, source, target, intent):
    scale_in, scale_out = (100 if space == "CMYK" else 1 for space in (source, target))
    result = imagecodecs.cms_transform(
        np.ascontiguousarray(rows[None] * scale_in, dtype=float),
        first,
        second,
        colorspace=source.lower(),
        outcolorspace=target.lower(),
        intent=INTENTS.index(intent),
        flags=imagecodecs.CMS.FLAGS.NOOPTIMIZE,
    )
    return result.reshape(len(rows), -1) / scale_out


def _as_version_2(data):
    """A version 4 destination forces compensation; the tags are read alike in either version."""
    return data[:8] + b"\2" + data[9:]


def littlecms(data, rows, intent="relative", inverse=False):
    """What `profile_pipeline` should give: the raw tables, with no black point compensation."""
    space, pcs = data[16:20].decode().strip(), data[20:24].decode().strip()
    # LittleCMS's own version 2 Lab profile clamps, and its version 4 one forces compensation.
    lab = _as_version_2(imagecodecs.cms_profile("lab4"))
    if data[12:16] == b"link":
        table = encode_lut(Pipeline((identity(SPACE_CHANNELS[pcs]),)), True, 4)
        follower = profile_bytes(small_profile({"A2B0": table}, 4, "link", pcs, pcs))
        return _transform(rows, data, follower, space, pcs, intent)
    if not inverse:
        return _transform(rows, data, lab, space, "Lab", intent)
    if intent in ("perceptual", "saturation"):
        data = _as_version_2(data)
    return np.clip(_transform(rows, lab, data, "Lab", space, intent), 0, 1)
