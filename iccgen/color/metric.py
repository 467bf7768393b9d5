"""Local colour metrics: 3×3 tensors M such that a small step d measures √(dᵀ M d)."""

import math

import numpy as np

from iccgen.base.jit import as_rows, in_slices, inner, kernel
from iccgen.base.quads import quad_of
from iccgen.base.types import Array
from iccgen.color.difference import (
    CHROMA_SLOPE,
    HUE_SLOPE,
    a_stretch,
    hue_weighting,
    lightness_scale,
    rotation_term,
)
from iccgen.color.lab import D50
from iccgen.color.uniform import IPT

_TO_CONES = IPT.cones * D50
_TO_P, _TO_T = IPT.opponents[1:] / 150
_CONE_FLOOR = 1e-4  # keeps the slope of the power finite at zero


@kernel
def _de2000_tensors(lab: Array, tensors: Array) -> None:
    for i in range(len(lab)):
        a, b = lab[i, 1], lab[i, 2]
        stretch = a_stretch(math.sqrt(a * a + b * b))
        a *= stretch
        chroma = math.sqrt(a * a + b * b)
        cos, sin = (a / chroma, b / chroma) if chroma > 0.0 else (1.0, 0.0)
        sl, sc = lightness_scale(lab[i, 0]), 1.0 + CHROMA_SLOPE * chroma
        sh = 1.0 + HUE_SLOPE * chroma * hue_weighting(cos, sin)
        # From red through yellow to green, R_T is under a millionth.
        rt = rotation_term(chroma, math.atan2(b, a) + math.tau) if b < 0.0 else 0.0
        ca, cb, ha, hb = stretch * cos / sc, sin / sc, -stretch * sin / sh, cos / sh
        tensors[i, 0, 0] = 1.0 / (sl * sl)
        tensors[i, 1, 1] = ca * ca + ha * ha + rt * ca * ha
        tensors[i, 2, 2] = cb * cb + hb * hb + rt * cb * hb
        tensors[i, 1, 2] = tensors[i, 2, 1] = ca * cb + ha * hb + 0.5 * rt * (ca * hb + cb * ha)


def de2000_tensors(lab: Array) -> Array:
    """The metric that ΔE00 tends to for small steps from each colour."""
    rows = as_rows(lab, 3)
    tensors = np.zeros((len(rows), 3, 3))
    in_slices(lambda part: _de2000_tensors(rows[part], tensors[part]), len(rows), 16384)
    return tensors


@inner
def _expand_with_slope(f: float) -> tuple[float, float]:
    if f > 6.0 / 29.0:
        return f * f * f, 3.0 * f * f
    return (f - 4.0 / 29.0) * (108.0 / 841.0), 108.0 / 841.0


@kernel
def _perceived_hues(lab: Array, hue: Array, gradient: Array) -> None:
    for i in range(len(lab)):
        fy = (lab[i, 0] + 16.0) / 116.0
        x, dx = _expand_with_slope(fy + lab[i, 1] / 500.0)
        y, dy = _expand_with_slope(fy)
        z, dz = _expand_with_slope(fy - lab[i, 2] / 200.0)
        # Quads hold a value, then its slopes by X, Y and Z.
        p = t = quad_of(0.0, 0.0, 0.0, 0.0)
        for k in range(3):
            by_x, by_y, by_z = _TO_CONES[k, 0], _TO_CONES[k, 1], _TO_CONES[k, 2]
            cone = by_x * x + by_y * y + by_z * z
            size = abs(cone) + _CONE_FLOOR
            power = size**0.43
            value, slope = math.copysign(power - _CONE_FLOOR**0.43, cone), 0.43 * power / size
            response = quad_of(value, slope * by_x, slope * by_y, slope * by_z)
            p, t = p + response * _TO_P[k], t + response * _TO_T[k]
        hue[i] = math.atan2(t[0], p[0])
        turn = (t * p[0] - p * t[0]) * (1.0 / (p[0] * p[0] + t[0] * t[0] + 1e-9))
        hx, hy, hz = dx * turn[1], dy * turn[2], dz * turn[3]
        gradient[i, 0] = (hx + hy + hz) / 116.0
        gradient[i, 1] = hx / 500.0
        gradient[i, 2] = -hz / 200.0


def perceived_hues(lab: Array) -> tuple[Array, Array]:
    """IPT hue in radians, which stays put from blue to white, and its gradient in Lab."""
    rows = as_rows(lab, 3)
    hue, gradient = np.empty(len(rows)), np.empty_like(rows)
    in_slices(lambda part: _perceived_hues(rows[part], hue[part], gradient[part]), len(rows), 16384)
    return hue, gradient
