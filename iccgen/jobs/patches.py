"""`iccgen patches`: a picture of a target becomes a chart."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.errors import InputError
from iccgen.base.files import check_outputs, format_for, write_files
from iccgen.base.options import check_choice
from iccgen.base.scales import check_unit_scale
from iccgen.base.types import Array, FileLike, PathLike, Progress, silent
from iccgen.charts.chart import Chart
from iccgen.charts.formats.write import chart_to_cgats
from iccgen.charts.options import TARGETS
from iccgen.images.read import read_image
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


def read_patches(
    image: PathLike | Array,
    output: PathLike | None,
    *,
    target: str,
    reference: FileLike | None = None,
    corners: ArrayLike | None = None,
    overlay: PathLike | None = None,
    progress: Progress = silent,
) -> PatchesResult:
    """Read a target from a scan or photograph, as a chart to build an input profile from.

    A placement whose colours do not match the reference is refused, and nothing is written.

    Args:
        image: A PNG, JPEG or TIFF file, whose profile is ignored; or its pixels.
        output: The .ti3 to write. With None, the result's `chart` alone holds it.
        target: "colorchecker24", "colorchecker-sg" or "it8".
        reference: The file with the target's colours. The ColorChecker 24 needs none, or
            "before-2014" if it is older than November 2014.
        corners: X and y in pixels of the centres of the four corner patches, in any order. Without
            them, the target is searched for.
        overlay: A PNG to write, which shows what was sampled.
        progress: Called with the name of each long step.
    """
    check_choice("target", target, TARGETS)
    format_for(output, None, ("ti3", "txt", "cgats"))
    format_for(overlay, None, ("png",))
    check_outputs([output, overlay], [image, reference])
    progress("Reading the picture")
    pixels, name, remarks = _open_pixels(image)
    # Only now, so that these libraries and the decoder's buffers are not in memory at once.
    from iccgen.targets.overlay import overlay_png
    from iccgen.targets.reading import read_target
    from iccgen.targets.reference import open_target

    given = None if corners is None else _checked_corners(corners, pixels, name)
    known = open_target(target, reference)
    progress("Finding the patches")
    found = read_target(pixels, name, known, given)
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
    return PatchesResult(path, chart, found.corners, remarks + found.notes, found.warnings)
