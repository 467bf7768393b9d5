"""Naming the files that people have beside ours, so that a refusal can say what a file is."""

import re
from typing import NamedTuple

from iccgen.base.errors import InputError

_HEAD_BYTES = 4096
_AS_IMAGE = "Export it as a TIFF, PNG or JPEG."
_AS_LUT = "Export or bake it as a .cube."
_NO_READINGS = "It holds no patches: use the file of readings, such as a .ti3."


class _Known(NamedTuple):
    start: bytes
    """A pattern for the start of the file."""
    name: str
    cure: str


_KNOWN = (
    _Known(rb"%PDF|%!PS", "a PDF or PostScript document", "Use the data that it was made from."),
    _Known(rb"GIF8[79]a", "a GIF image", _AS_IMAGE),
    _Known(rb"RIFF....WEBP", "a WebP image", _AS_IMAGE),
    _Known(rb"BM....\0\0\0\0", "a BMP image", _AS_IMAGE),
    _Known(rb"8BPS", "a Photoshop document", _AS_IMAGE),
    _Known(rb"v/1\x01", "an OpenEXR image", _AS_IMAGE),
    _Known(rb"SDPX|XPDS", "a DPX image", _AS_IMAGE),
    _Known(rb"\xff\x0a|\0\0\0\x0cJXL ", "a JPEG XL image", _AS_IMAGE),
    _Known(rb"....ftyp(hei|mif|avi)", "a HEIF or AVIF image", _AS_IMAGE),
    _Known(rb"II\*\0....CR\x02|IIR[OS]|IIU\0|FUJIFILM|....ftypcrx", "a raw photograph", _AS_IMAGE),
    _Known(rb"....ftyp", "a video", "Apply a LUT to it in ffmpeg or your editor."),
    _Known(rb"IIRC|MMCR", "a DNG camera profile (.dcp)", "Use an ICC profile."),
    _Known(rb"COLORHCF", "an HCFR document", "Export its measures as CSV."),
    _Known(rb"CC(MX|SS)\s", "a colorimeter's correction", _NO_READINGS),
    _Known(rb"(SPECT|CMF)\s*[\r\n]", "a single spectrum", _NO_READINGS),
    _Known(rb"GAMUT\s*[\r\n]", "an ArgyllCMS gamut surface", "Use the profile that it came from."),
    _Known(rb"\s*BOXES \d", "the layout of a target (.cht)", "Use the target's reference values."),
    _Known(rb"(\s*<\?.*?>)?\s*<Color(Correction|Decision)", "an ASC CDL grade", _AS_LUT),
    _Known(rb"(\s*<\?.*?>)?\s*<look\b", "an Iridas or SpeedGrade look", _AS_LUT),
    _Known(rb"(\s*<\?.*?>)?\s*<x:xmpmeta", "an XMP preset or sidecar", _AS_LUT),
    _Known(rb"# Truelight Cube", "a Truelight cube", _AS_LUT),
    _Known(rb"#Inventor V", "a Nuke vector field", _AS_LUT),
    _Known(rb"Version\s+\d\s+Format\s", "a Houdini LUT", _AS_LUT),
    _Known(rb"\s*channel 3d\s", "a Pandora LUT", _AS_LUT),
    _Known(rb"(\s*#[^\n]*)*\s*ocio_profile_version", "an OpenColorIO configuration", _AS_LUT),
)


def refuse_unsupported_format(data: bytes, name: str, wanted: str) -> None:
    """Raise if the file is of a known format that we do not read. `wanted` is, say, "a chart"."""
    head = data[:_HEAD_BYTES].removeprefix(b"\xef\xbb\xbf")
    for known in _KNOWN:
        if re.match(known.start, head, re.DOTALL):
            cause = f"is {known.name}, which cannot be read as {wanted}"
            raise InputError(cause, file=name, cure=known.cure)
