"""Pixels in an array, converted as `apply` converts those in a file."""

from typing import Unpack

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.files import as_files
from iccgen.base.keywords import lists_keywords
from iccgen.base.options import UNNAMED_MAPPING
from iccgen.base.parameters import python_only
from iccgen.base.scales import check_unit_scale
from iccgen.base.types import Array
from iccgen.charts.options import ChartOptions
from iccgen.devices.inks.settings import InkOptions
from iccgen.images.colors import widened
from iccgen.images.image import Image, ImageInfo
from iccgen.jobs.apply.choice import Request
from iccgen.jobs.apply.through_luts import ThroughLuts
from iccgen.jobs.parameters.apply import ConvertKeywords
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


@lists_keywords(
    ConvertKeywords,
    pixels=python_only(
        "uint8, uint16, or floats of 0..1, with the channels last. Alpha may follow them"
    ),
)
def convert(pixels: Array, **keywords: Unpack[ConvertKeywords]) -> Array:
    """Convert pixels through a LUT, or to a device. The result has the same type of number."""
    pixels = np.asarray(pixels)
    lut, to, source = keywords["lut"], keywords["to"], keywords["source"]
    request = Request.of(keywords, source_gamut=None)
    if pixels.dtype.kind != "f" and pixels.dtype not in (np.uint8, np.uint16):
        cause, cure = f"{pixels.dtype} has no full scale", "Use uint8, uint16 or floats."
        raise InputError(cause, parameter="pixels", cure=cure)
    if lut and not to:
        describes_device = (request.ink, request.chart_options) != (InkOptions(), ChartOptions())
        if source or describes_device or not request.is_default:
            raise InputError("only `pixels` goes with `lut`; the other parameters go with `to`")
        return _through(pixels, ThroughLuts(as_files(lut, "lut"), None).pipeline)
    if lut or not to:
        raise InputError("give either `lut` or `to`")
    if request.mapping is not UNNAMED_MAPPING:
        request.source_gamut = "space"
    assigned = request.profile_of(source) if source else None
    space, profile = (assigned.space, assigned.profile) if assigned else ("RGB", None)
    # Only a source gamut needs an image's pixels, and here that is the space's.
    blank = Image("pixels", ImageInfo(0, 0, space, 8, profile=profile), np.empty((0, 0, 3)))
    return _through(pixels, request.converter_to(to, ())(blank).pipeline)
