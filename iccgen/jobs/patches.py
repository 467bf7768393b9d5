"""`iccgen patches`: a picture of a target becomes a chart."""

import os
from pathlib import Path
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.errors import InputError
from iccgen.base.events import Caution, Note, Step
from iccgen.base.files import check_outputs, format_for, write_files
from iccgen.base.keywords import lists_keywords
from iccgen.base.scales import check_unit_scale
from iccgen.base.types import Array, PathLike
from iccgen.charts.chart import Chart
from iccgen.charts.formats.write import chart_to_cgats
from iccgen.images.read import read_image
from iccgen.jobs.parameters.patches import PATCHES, PatchesKeywords
from iccgen.targets.result import PatchesResult


def _open_pixels(image: PathLike | Array) -> tuple[Array, str, tuple[str, ...]]:
    """With their name, and what the reader left out."""
    if isinstance(image, str | os.PathLike):
        opened = read_image(image)
        if opened.info.space != "RGB":
            cause = f"is {opened.info.space}, and an input profile needs RGB"
            raise InputError(cause, file=image, cure="Scan or export it in colour, unconverted.")
        return (
            opened.pixels,
            opened.name,
            tuple(f"{opened.name}: {text}" for text in opened.remarks),
        )
    pixels = np.asarray(image)
    is_known = pixels.dtype.kind == "f" or pixels.dtype in (np.uint8, np.uint16)
    if not (is_known and pixels.size and pixels.shape[2:] in ((3,), (4,))):
        cause = (
            f"must be rows of RGB pixels in uint8, uint16 or floats, not {pixels.dtype} "
            f"{pixels.shape}"
        )
        raise InputError(cause, parameter="image")
    if pixels.dtype.kind == "f":
        if not np.isfinite(pixels).all():
            raise InputError("has a value that is not finite", parameter="image")
        check_unit_scale(pixels, "image")
    return pixels, "the picture", ()


def _checked_corners(corners: ArrayLike, pixels: Array, name: str) -> Array:
    if (places := np.array(corners, float)).size != 8:
        raise InputError(
            "takes x and y of four patches, which is eight numbers", parameter="corners"
        )
    height, width = pixels.shape[:2]
    for x, y in places.reshape(4, 2):
        if not (0 <= x < width and 0 <= y < height):
            cause = f"{x:g},{y:g} is outside the picture of {width} x {height} pixels"
            raise InputError(cause, file=name, parameter="corners")
    return places.reshape(4, 2)


@lists_keywords(PatchesKeywords, **PATCHES.arguments)
def read_patches(
    image: PathLike | Array, output: PathLike | None, **keywords: Unpack[PatchesKeywords]
) -> PatchesResult:
    """Read a target from a scan or photograph, as a chart to build an input profile from.

    A placement whose colours do not match the reference is refused, and nothing is written.
    """
    reference, corners = keywords["reference"], keywords["corners"]
    overlay, progress = keywords["overlay"], keywords["progress"]
    format_for(output, None, ("ti3", "txt", "cgats"))
    format_for(overlay, None, ("png",))
    check_outputs([output, overlay], [image, reference])
    file = image if isinstance(image, str | os.PathLike) else None
    progress(Step("read", "Reading the picture", file))
    pixels, name, remarks = _open_pixels(image)
    # Only now, so that these libraries and the decoder's buffers are not in memory at once.
    from iccgen.targets.overlay import overlay_png
    from iccgen.targets.reading import read_target
    from iccgen.targets.reference import open_target

    places = None if corners is None else _checked_corners(corners, pixels, name)
    known = open_target(keywords["target"], reference)
    progress(Step("find", "Finding the patches", file))
    found = read_target(pixels, name, known, places)
    names, rgb = found.target.names, found.rgb.clip(0, 1).round(7)
    chart = Chart(name, "RGB", known.layout.kind, rgb, found.target.xyz, tuple(names.tolist()))
    # The file does not say scanner or camera: the picture does not tell.
    contents = {output: chart_to_cgats(chart, with_context=False).encode()} if output else {}
    if overlay:
        contents[overlay] = overlay_png(
            pixels, found.homography, found.centres, names, found.judgement
        )
    write_files(contents)
    path = Path(output) if output else None
    notes, warnings = Note.each(remarks + found.notes, file), Caution.each(found.warnings, file)
    return PatchesResult(path, chart, found.corners, notes, warnings)
