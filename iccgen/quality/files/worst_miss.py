"""The worst colorimetric miss of a profile, searched for where it hides: at the gamut's surface."""

import numpy as np

from iccgen.base.sampling import spread
from iccgen.base.types import Array, Transform
from iccgen.color.difference import delta_e_2000
from iccgen.quality.check import Check
from iccgen.quality.limit import Limit

_REACH = 2.0
"""In ΔE76: how far from a printable colour the search goes."""
_CANDIDATES, _TRIES = 24, 64
_RADII = (0.12, 0.05, 0.02)
"""Of each round's search around the worst so far, as a share of full scale."""
_OVERHANG = 0.35


def worst_miss_check(
    forward: Transform, inverse: Transform, printable: Transform, channels: int, limit: Limit
) -> Check:
    """`printable` brings device values within the device's limits."""

    def misses(points: Array) -> tuple[Array, Array]:
        values = printable(np.clip(points[:, 3:] * (1 + 2 * _OVERHANG) - _OVERHANG, 0, 1))
        offsets = 2 * points[:, :3] - 1
        offsets /= np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1)
        lab = np.clip(forward(values) + _REACH * offsets, [0, -128, -128], [100, 127, 127])
        return delta_e_2000(forward(inverse(lab)), lab), lab

    points = spread(12_000, 3 + channels)
    nudges = (2 * spread(_TRIES, 3 + channels) - 1) * np.r_[4, 4, 4, np.ones(channels)]
    nudges[0] = 0
    for radius in _RADII:
        errors, _ = misses(points)
        worst = points[np.argsort(-errors, kind="stable")[:_CANDIDATES]]
        points = (worst[:, None] + radius * nudges).reshape(-1, 3 + channels)
    errors, lab = misses(points)
    place = "{:.0f} {:.0f} {:.0f}".format(*lab[errors.argmax()])
    text = (
        f"colours at the gamut's edge are missed by up to ΔE00 {errors.max():.1f}, at Lab {place}"
    )
    return limit.check("stray", errors.max(), text)
