"""Colour differences. The scalar forms are for other kernels to call."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.jit import as_rows, in_slices, inner, kernel, shared
from iccgen.base.types import Array

CHROMA_SLOPE, HUE_SLOPE = 0.045, 0.015
"""How fast S_C and S_H grow with chroma, in CIE94 and CIEDE2000 alike."""


@shared
def _chroma_saturation(chroma: Any) -> Any:
    """CIEDE2000's √(C⁷ / (C⁷ + 25⁷))."""
    power = chroma**7
    return np.sqrt(power / (power + 25.0**7))


@shared
def a_stretch(chroma: Any) -> Any:
    """CIEDE2000's 1 + G, by which a* is multiplied."""
    return 1.5 - 0.5 * _chroma_saturation(chroma)


@shared
def lightness_scale(lightness: Any) -> Any:
    """CIEDE2000's S_L."""
    offset = (lightness - 50.0) ** 2
    return 1.0 + 0.015 * offset / np.sqrt(20.0 + offset)


@inner
def _cos_less(cos: float, sin: float, degrees: float) -> float:
    """The cosine of an angle less so many degrees."""
    return cos * math.cos(math.radians(degrees)) + sin * math.sin(math.radians(degrees))


@inner
def hue_weighting(cos: float, sin: float) -> float:
    """CIEDE2000's T, from the cosine and sine of h'. Sums of angles spare four cosines."""
    cos2, sin2 = cos * cos - sin * sin, 2.0 * cos * sin
    cos3, sin3 = cos2 * cos - sin2 * sin, sin2 * cos + cos2 * sin
    cos4, sin4 = cos2 * cos2 - sin2 * sin2, 2.0 * cos2 * sin2
    return (
        1.0
        - 0.17 * _cos_less(cos, sin, 30.0)
        + 0.24 * cos2
        + 0.32 * _cos_less(cos3, sin3, -6.0)
        - 0.20 * _cos_less(cos4, sin4, 63.0)
    )


@inner
def rotation_term(chroma: float, hue: float) -> float:
    """CIEDE2000's R_T, at C' and h' (radians, 0..2π)."""
    rotation = math.radians(60.0) * math.exp(-(((math.degrees(hue) - 275.0) / 25.0) ** 2))
    return float(-2.0 * _chroma_saturation(chroma) * math.sin(rotation))


@inner
def de2000_scalar(l1: float, a1: float, b1: float, l2: float, a2: float, b2: float) -> float:
    """CIEDE2000, after Sharma, Wu and Dalal (2005)."""
    mean_chroma = 0.5 * (math.sqrt(a1 * a1 + b1 * b1) + math.sqrt(a2 * a2 + b2 * b2))
    stretch = a_stretch(mean_chroma)
    a1, a2 = a1 * stretch, a2 * stretch
    c1, c2 = math.sqrt(a1 * a1 + b1 * b1), math.sqrt(a2 * a2 + b2 * b2)
    turn = math.atan2(a1 * b2 - a2 * b1, a1 * a2 + b1 * b2)
    hue = math.atan2(b1, a1) + 0.5 * turn if c1 > 0.0 else math.atan2(b2, a2)
    chroma, hue = 0.5 * (c1 + c2), hue + math.tau if hue < 0.0 else hue
    hue_scale = 1.0 + HUE_SLOPE * chroma * hue_weighting(math.cos(hue), math.sin(hue))
    dl = (l2 - l1) / lightness_scale(0.5 * (l1 + l2))
    dc = (c2 - c1) / (1.0 + CHROMA_SLOPE * chroma)
    dh = 2.0 * math.sqrt(c1 * c2) * math.sin(0.5 * turn) / hue_scale
    return math.sqrt(dl * dl + dc * dc + dh * dh + rotation_term(chroma, hue) * dc * dh)


@kernel
def _de2000_rows(first: Array, second: Array, result: Array) -> None:
    for i in range(len(result)):
        result[i] = de2000_scalar(
            first[i, 0], first[i, 1], first[i, 2], second[i, 0], second[i, 1], second[i, 2]
        )


def delta_e_2000(first: ArrayLike, second: ArrayLike) -> Array:
    """The CIEDE2000 colour difference.

    Args:
        first: Lab colours.
        second: Likewise. The two broadcast against each other.
    """
    one, other = np.broadcast_arrays(np.asarray(first), np.asarray(second))
    a, b = as_rows(one.copy(), 3), as_rows(other.copy(), 3)
    result = np.empty(len(a))
    in_slices(lambda rows: _de2000_rows(a[rows], b[rows], result[rows]), len(a), 16384)
    return result.reshape(one.shape[:-1])
