"""Colours as a page shows them: in sRGB, clipped where they lie outside it."""

import base64
import io

import numpy as np
from PIL import Image

from iccgen.base.types import Array
from iccgen.devices.standard import standard_device

_SRGB = standard_device("srgb")


def _codes(lab: Array) -> Array:
    return (255 * _SRGB.from_relative_lab(np.reshape(lab, (-1, 3)))).round().astype(np.uint8)


def css_colours(lab: Array) -> list[str]:
    return [f"#{code.tobytes().hex()}" for code in _codes(lab)]


def css_colour(lab: Array) -> str:
    return css_colours(lab)[0]


def strip_url(lab: Array) -> str:
    """A picture one pixel high, as a data URL."""
    stream = io.BytesIO()
    Image.fromarray(_codes(lab)[None]).save(stream, "PNG")
    return f"data:image/png;base64,{base64.b64encode(stream.getvalue()).decode()}"
