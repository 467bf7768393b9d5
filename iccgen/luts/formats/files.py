"""LUT files of every format: reading and writing them."""

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_GRID_NODES
from iccgen.base.options import check_choice
from iccgen.base.other_formats import refuse_unsupported_format
from iccgen.base.text import decode_text
from iccgen.luts.formats.csp import parse_csp
from iccgen.luts.formats.cube import cube_bytes, parse_cube
from iccgen.luts.formats.hald import hald_bytes, parse_hald
from iccgen.luts.formats.recognise import PNG_SIGNATURE, lut_format
from iccgen.luts.formats.spi import parse_spi1d, parse_spi3d, spi3d_bytes
from iccgen.luts.formats.threedl import (
    FFMPEG_SIZE,
    OUTPUT_BITS,
    inferred_bits,
    parse_3dl,
    threedl_bytes,
    written_bits,
)
from iccgen.luts.lut import LutFile, TableParts

LUT_FORMATS = ("cube", "3dl", "clf")
"""Those that a link is written in."""
WRITTEN_FORMATS = (*LUT_FORMATS, "spi3d", "png")

_MAX_LINES = 3 * MAX_GRID_NODES
_TEXT_READERS = {
    "cube": parse_cube,
    "3dl": parse_3dl,
    "csp": parse_csp,
    "spi1d": parse_spi1d,
    "spi3d": parse_spi3d,
}


def not_a_lut(data: bytes, name: str, cause: str) -> InputError:
    """The refusal of a file in no format of ours, unless it can be named for what it is."""
    refuse_unsupported_format(data, name, "a LUT")
    if data.startswith((PNG_SIGNATURE, b"\xff\xd8\xff", b"II*\0", b"MM\0*")):
        cure = "A Hald table is a square PNG whose side is a cube, such as 512 or 1728."
        return InputError("is an image, not a LUT", file=name, cure=cure)
    cure = "A .cube needs a LUT_3D_SIZE or LUT_1D_SIZE line; a chart must first be built."
    return InputError(cause, file=name, cure=cure)


def parse_lut(data: bytes, name: str) -> LutFile:
    """Read a .cube, .3dl, CLF, .csp, .spi1d, .spi3d or Hald PNG, recognised by its content.

    Args:
        data: The bytes of the file.
        name: What messages call it.
    """
    if (kind := lut_format(data)) is None:
        raise not_a_lut(data, name, "is not a .cube, .3dl, CLF, .csp, .spi1d, .spi3d or Hald file")
    if kind == "png":
        return parse_hald(data, name)
    text = decode_text(data, name)
    if text.count("\n") > _MAX_LINES:
        raise InputError(f"the file is over the limit of {_MAX_LINES} lines", file=name)
    if kind == "clf":
        from iccgen.luts.formats.clf import parse_clf  # lxml is slow to import

        return parse_clf(text, name)
    return _TEXT_READERS[kind](text, name)


def lut_bytes(lut: LutFile, format: str, decimals: int = 6) -> bytes:
    """1D tables and CLF get one decimal more."""
    check_choice("format", format, WRITTEN_FORMATS)
    if format == "clf":
        from iccgen.luts.formats.clf import clf_bytes

        return clf_bytes(lut, decimals + 1)
    if format in ("cube", "spi3d"):
        return (cube_bytes if format == "cube" else spi3d_bytes)(lut, decimals)
    return threedl_bytes(lut) if format == "3dl" else hald_bytes(lut)


def format_warnings(lut: LutFile, format: str) -> list[str]:
    """What common programs would get wrong in this file, most of it without a word."""
    parts, warnings = TableParts.of(lut.pipeline), []
    if parts is None or (values := parts.grid) is None:
        return []
    if format == "cube" and parts.shaper is not None:
        warnings.append("ffmpeg cannot use a .cube with a shaper; Resolve and OpenColorIO can")
    elif format == "cube" and parts.domain and (parts.domain[0].any() or parts.domain[1].min() < 1):
        warnings.append("ffmpeg misreads a .cube with this input range; OpenColorIO does not")
    top = 2**OUTPUT_BITS - 1
    if format == "3dl" and len(values) != FFMPEG_SIZE:
        warnings.append(
            f"ffmpeg takes every .3dl for 17 nodes a side and would misread this one of "
            f"{len(values)}; give it a .cube or use `grid=17`"
        )
    if format == "3dl" and (bits := inferred_bits(values, used := written_bits(values))) != used:
        warnings.append(
            f"OpenColorIO would take this dark {used}-bit .3dl for {bits}-bit and show it "
            "too bright; use a .cube"
        )
    if format in ("3dl", "png", "icc") and abs(values - 0.5).max() > 0.5 + 0.5 / top:
        warnings.append(
            f"a .{format} holds 0 to 1 only, so the table's values beyond that are clipped"
        )
    return warnings
