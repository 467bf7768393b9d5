"""CIELAB under the ICC's D50, chromatic adaptation and black point scaling (CIE 15, ICC.1)."""

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.types import Array

D50 = np.array([0.9642, 1.0, 0.8249])
D65 = np.array([0.95047, 1.0, 1.08883])
PERCEPTUAL_BLACK_XYZ = np.array([0.00336, 0.0034731, 0.00287])
"""The black of the ICC v4 perceptual connection space: L* 3.137."""

BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)
_KNEE = 6 / 29


def compress(ratio: Array) -> Array:
    """CIELAB's f(t): a cube root with a straight toe."""
    return np.where(ratio > _KNEE**3, np.cbrt(ratio), ratio / (3 * _KNEE**2) + 4 / 29)


def expand(f: Array) -> Array:
    """The inverse of `compress`."""
    return np.where(f > _KNEE, f * f * f, 3 * _KNEE**2 * (f - 4 / 29))


def xyz_to_lab(xyz: ArrayLike, white: ArrayLike = D50) -> Array:
    """XYZ on the scale of `white` to L* 0..100."""
    x, y, z = np.moveaxis(compress(np.asarray(xyz, dtype=float) / np.asarray(white)), -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def lab_to_xyz(lab: ArrayLike, white: ArrayLike = D50) -> Array:
    """L* 0..100 to XYZ on the scale of `white`."""
    lightness, a, b = np.moveaxis(np.asarray(lab, dtype=float), -1, 0)
    y = (lightness + 16) / 116
    return expand(np.stack([y + a / 500, y, y - b / 200], axis=-1)) * np.asarray(white)


def lab_to_lch(lab: ArrayLike) -> Array:
    """Lightness, chroma, and hue in degrees 0..360."""
    lightness, a, b = np.moveaxis(np.asarray(lab, dtype=float), -1, 0)
    return np.stack([lightness, np.hypot(a, b), np.degrees(np.arctan2(b, a)) % 360], axis=-1)


def lch_to_lab(lch: ArrayLike) -> Array:
    """The inverse of `lab_to_lch`."""
    lightness, chroma, hue = np.moveaxis(np.asarray(lch, dtype=float), -1, 0)
    angle = np.radians(hue)
    return np.stack([lightness, chroma * np.cos(angle), chroma * np.sin(angle)], axis=-1)


def bradford_matrix(source_white: ArrayLike, target_white: ArrayLike = D50) -> Array:
    """The matrix that takes XYZ seen under one white to the other, luminance included."""
    gains = (BRADFORD @ np.asarray(target_white)) / (BRADFORD @ np.asarray(source_white))
    return np.linalg.solve(BRADFORD, gains[:, None] * BRADFORD)


def scale_black(lab: ArrayLike, source_black_xyz: ArrayLike, target_black_xyz: ArrayLike) -> Array:
    """Black point compensation: the line in each of X, Y, Z that moves black and keeps white."""
    gain = (D50 - np.asarray(target_black_xyz)) / (D50 - np.asarray(source_black_xyz))
    return xyz_to_lab(D50 + (lab_to_xyz(lab) - D50) * gain)
