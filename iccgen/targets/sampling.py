"""Taking colours from a picture, which may be too large to copy."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from iccgen.base.sampling import lattice
from iccgen.base.types import Array
from iccgen.targets.perspective import areas, project

REACH = 0.26
"""From a patch's centre to each side of what is sampled, as a share of the patches' spacing."""
SQUARE = REACH * np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])


class _Tuning(NamedTuple):
    """Set by hand on rendered and real pictures."""

    most_a_side: int = 150
    """Pixels that are taken of a patch."""
    deviations: float = 3.0
    """Three by three pixels whose mean is this far from the patch's, in any channel, are dust."""
    margin: int = 1
    """In pixels: what lies this near to dust is its blurred edge."""


_TUNING = _Tuning()


@dataclass(frozen=True, eq=False)
class Thumbnail:
    rgb: Array
    """0..1, each the mean of a square of pixels."""
    factor: int

    @classmethod
    def of(cls, pixels: Array, least_side: int) -> "Thumbnail":
        factor = max(min(max(pixels.shape[:2]) // least_side, *pixels.shape[:2]), 1)
        height, width = (side // factor for side in pixels.shape[:2])
        rgb = np.empty((height, width, 3), np.float32)
        for y in range(height):
            rows = pixels[y * factor : (y + 1) * factor, : width * factor, :3]
            rgb[y] = rows.sum(axis=0, dtype=np.float32).reshape(width, factor, 3).sum(axis=1)
        rgb /= factor**2 * full_scale(pixels)
        return cls(rgb, factor)


def full_scale(pixels: Array) -> int:
    return 1 if pixels.dtype.kind == "f" else int(np.iinfo(pixels.dtype).max)


def pixels_at(pixels: Array, places: Array) -> Array:
    """Of rows of x, y, with the picture's corner at 0, 0. Beyond an edge is the edge."""
    height, width = pixels.shape[:2]
    inside = places.clip(0, [width - 1, height - 1]).astype(int)
    x, y = np.moveaxis(inside, -1, 0)
    return np.asarray(pixels[y, x, :3])


def is_inside(pixels: Array, places: Array) -> bool:
    return bool(((places >= 0) & (places <= pixels.shape[1::-1])).all())


@dataclass(frozen=True, eq=False)
class Samples:
    """A row for each patch."""

    rgb: Array
    parts: Array
    """The medians of its nine parts, shaped (patches, 9, 3)."""
    doubt: Array
    """How far noise alone moves such a median, as a standard deviation."""
    clipped: Array
    """The largest share of a channel's pixels that is at an end of the scale."""


def _without_dust(values: Array, code: float) -> Array:
    """Rows of RGB. Dust is sought in local means, where noise does not hide its faint edge."""
    local = ndimage.uniform_filter(values, (3, 3, 1), mode="mirror")
    centre, clean = np.median(local, axis=(0, 1)), values.reshape(-1, 3)
    spread = 1.4826 * np.median(abs(local - centre), axis=(0, 1))
    for _ in range(4):
        is_dust = (abs(local - centre) > _TUNING.deviations * spread + code).any(axis=2)
        is_clean = ~ndimage.binary_dilation(is_dust, iterations=_TUNING.margin)
        if is_clean.any():
            centre, spread = local[is_clean].mean(axis=0), local[is_clean].std(axis=0)
            clean = values[is_clean]
    return clean


def _mean(values: Array) -> Array:
    """Noise that an end of the scale has cut off is cut as much on the other side."""
    median = np.median(values, axis=0)
    room = np.minimum(abs(median), abs(1 - median))
    return np.asarray(values.clip(median - room, median + room).mean(axis=0))


def sample_patches(pixels: Array, homography: Array, centres: Array) -> Samples:
    full, rows = full_scale(pixels), []
    for centre, area in zip(centres, abs(areas(homography, centres)), strict=True):
        side = 2 * REACH * np.sqrt(area)
        third = int(np.clip(np.ceil(side / 3), 1, _TUNING.most_a_side // 3))
        steps = REACH * ((2 * np.arange(3 * third) + 1) / (3 * third) - 1)
        values = pixels_at(pixels, project(homography, centre + lattice(steps, steps))) / full
        flat, parts = values.reshape(-1, 3), values.reshape(3, third, 3, third, 3)
        noise = 1.05 * np.median(abs(values[2:] - values[:-2]), axis=(0, 1))
        ends = np.array([flat <= 0, flat >= 1]).mean(axis=1)
        medians = np.median(parts, axis=(1, 3)).reshape(9, 3)
        mean = _mean(_without_dust(values, 1 / max(full, 255)))
        rows.append((mean, medians, 1.25 * noise / third, ends.max()))
    return Samples(*map(np.array, zip(*rows, strict=True)))
