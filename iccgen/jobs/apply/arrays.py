"""Pixels in an array, converted as `apply` converts those in a file."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.files import as_files
from iccgen.base.keywords import lists_keywords
from iccgen.base.options import UNNAMED_MAPPING
from iccgen.base.scales import check_unit_scale
from iccgen.base.types import Array, FileLike, Progress, silent
from iccgen.charts.options import ChartKeywords, with_chart_keywords
from iccgen.devices.inks.settings import InkKeywords, with_ink_keywords
from iccgen.devices.keywords import DeviceKeywords
from iccgen.devices.loading import DeviceLike
from iccgen.images.colors import widened
from iccgen.images.image import Image, ImageInfo
from iccgen.jobs.apply.choice import Request
from iccgen.jobs.apply.through_luts import ThroughLuts
from iccgen.pipeline.packed import PackedEvaluator
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.pixels import PixelConverter
from iccgen.pipeline.stages import Curves, Grid

_PIXELS_PER_STEP = 2**20


def _through(pixels: Array, pipeline: Pipeline) -> Array:
    channels, given = pipeline.inputs, pixels.shape[-1] if pixels.ndim else 0
    if given not in (channels, channels + 1) and (given, channels) != (1, 3):
        cause = f"the last axis must hold {channels} channels and any alpha, not {given} values"
        raise InputError(cause, parameter="pixels")
    is_float = pixels.dtype.kind == "f"
    if is_float and isinstance(pipeline.stages[0], Curves | Grid):  # else it has a range of its own
        check_unit_scale(pixels, "pixels")
    bits = 8 * pixels.itemsize
    evaluate = PackedEvaluator(pipeline) if is_float else PixelConverter(pipeline, bits, bits)
    rows, outputs = pixels.reshape(-1, given), pipeline.outputs
    result = np.empty((len(rows), outputs + (given > channels)), pixels.dtype)
    result[:, outputs:] = rows[:, channels:]
    for start in range(0, len(rows), _PIXELS_PER_STEP):
        part = slice(start, start + _PIXELS_PER_STEP)
        result[part, :outputs] = evaluate(widened(rows[part, :channels], channels))
    return result.reshape(*pixels.shape[:-1], result.shape[1])


@lists_keywords(InkKeywords, ChartKeywords)
def convert(
    pixels: Array,
    *,
    lut: FileLike | Sequence[FileLike] | None = None,
    to: DeviceLike | None = None,
    source: DeviceLike | None = None,
    mapping: str = UNNAMED_MAPPING,
    intent: str = "perceptual",
    bpc: bool = False,
    grid: int | None = None,
    force: bool = False,
    progress: Progress = silent,
    **keywords: Unpack[DeviceKeywords],
) -> Array:
    """Convert pixels through a LUT, or to a device. The result has the same type of number.

    Args:
        pixels: uint8, uint16, or floats of 0..1, with the channels last. Alpha may follow them.
        lut: The path or bytes of a LUT or device link; or several, to apply in order.
        to: A chart, a profile or a standard space to convert to.
        source: With `to`, the device that the pixels are in. sRGB by default.
        mapping: With `to`, the gamut mapping, such as "auto", "min-de" or "gamma". With none, a
            profile converts by its own tables.
        intent: With `to`: "perceptual", "relative", "saturation" or "absolute".
        bpc: Black point compensation: move black to black, in the relative intent too.
        grid: With `to`, nodes a side of the table. By default 65, or 17 from CMYK.
        force: Use a chart that looks mismeasured.
        progress: Called with the name of each long step.
    """
    pixels, ink = np.asarray(pixels), with_ink_keywords(None, keywords)
    options = with_chart_keywords(None, keywords)
    request = Request(
        mapping,
        intent,
        bpc,
        grid,
        "space" if mapping is not UNNAMED_MAPPING else None,
        ink,
        options,
        force,
        progress,
    )
    if pixels.dtype.kind != "f" and pixels.dtype not in (np.uint8, np.uint16):
        cause, cure = f"{pixels.dtype} has no full scale", "Use uint8, uint16 or floats."
        raise InputError(cause, parameter="pixels", cure=cure)
    if lut and not to:
        if source or mapping != "auto" or intent != "perceptual" or bpc or grid or keywords:
            raise InputError("only `pixels` goes with `lut`; the other parameters go with `to`")
        return _through(pixels, ThroughLuts(as_files(lut, "lut"), None).pipeline)
    if lut or not to:
        raise InputError("give either `lut` or `to`")
    assigned = request.profile_of(source) if source else None
    space, profile = (assigned.space, assigned.profile) if assigned else ("RGB", None)
    # Only a source gamut needs an image's pixels, and here that is the space's.
    blank = Image("pixels", ImageInfo(0, 0, space, 8, profile=profile), np.empty((0, 0, 3)))
    return _through(pixels, request.way_to(to, ())(blank).pipeline)
