"""Which format a LUT file is in, from its content."""

import re

_HEAD_BYTES = 8 * 2**20  # a recipe in comments may come before anything that tells the format
_CLF = re.compile(rb"<(\w+:)?ProcessList[\s>]")
_COMMENTS = re.compile(rb"(?:\s++|#[^\r\n]*+)*+")
_CUBE = re.compile(rb"[\r\n][ \t]*(LUT_[13]D_SIZE|DOMAIN_M(IN|AX))\b", re.IGNORECASE)
_STARTS = (
    ("csp", rb"CSPLUTV"),
    ("spi3d", rb"SPILUT"),
    ("spi1d", rb"(?:(?:Version|From|Length|Components)\b[^\r\n{]*+\s*+(?:#[^\r\n]*+\s*+)*+){2,}\{"),
    ("3dl", rb"3DMESH|0(?:[ \t]+\d+){3,}\s+\d+[ \t]+\d+[ \t]+\d+\s"),
    ("3dl", rb"(?:\d++[ \t]++\d++[ \t]++\d++[ \t]*+[\r\n]\s*+){8}"),
)
PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"


def hald_level(data: bytes) -> int | None:
    """Of a PNG that has a Hald table's shape: a square whose side is the level cubed."""
    width, height = int.from_bytes(data[16:20]), int.from_bytes(data[20:24])
    level = round(width ** (1 / 3))
    return level if data.startswith(PNG_SIGNATURE) and 1 < level**3 == width == height else None


def lut_format(data: bytes) -> str | None:
    """The format's usual suffix. A png may yet turn out to be a picture."""
    head = data[:_HEAD_BYTES]
    if head[36:40] == b"acsp":
        return None
    if head.startswith(PNG_SIGNATURE):
        return "png" if hald_level(head) else None
    # Without its marks and zeros, ASCII text in any Unicode encoding is ASCII.
    head = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if head.startswith(b"<"):
        return "clf" if _CLF.search(head[:65536]) else None
    comments = _COMMENTS.match(head)
    start = comments.end() if comments else 0
    for kind, pattern in _STARTS:
        if re.compile(pattern, re.IGNORECASE).match(head, start):
            return kind
    return "cube" if _CUBE.search(b"\n" + head[start:]) else None


def is_lut(data: bytes) -> bool:
    return lut_format(data) is not None
