"""Keeping gradients smooth while a table is fitted.

A fit that is exact just inside the gamut overshoots just outside it, and a gradient that runs
along the surface then shows bands. So bends along many gradients of the source are charged for.
"""

from dataclasses import dataclass

import numpy as np

from iccgen.base.jit import kernel
from iccgen.base.sampling import spread
from iccgen.base.types import Array
from iccgen.models.device import Device

RAMP_LENGTH = 16
_STEP = 1 / 60
"""Of the source's device values, along the channel that changes most."""
_OVERHANG = 0.3
_FREE_BEND, _STEEPEST_BEND = 0.4, 2.0
"""Second differences in ΔE76: below the first they cost nothing, past the second only linearly."""
_FREE_PLATE_BEND = 0.2
"""In ΔE00 of one plate alone. Plates can ripple against each other and keep the colour."""


def ramp_colours(source: Device, count: int) -> Array:
    """Short straight runs of device values, as Lab: through the cube, and along faces and edges."""
    channels, points = source.channels, spread(count, 2 * source.channels)
    middles = np.clip(points[:, :channels] * (1 + 2 * _OVERHANG) - _OVERHANG, 0, 1)
    headings = 2 * points[:, channels:] - 1
    # A run that starts on a face stays on it; one that starts at a corner leads away from it.
    on_face = (middles == 0) | (middles == 1)
    headings *= ~on_face | on_face.all(axis=1, keepdims=True)
    headings *= _STEP / abs(headings).max(axis=1, keepdims=True)
    offsets = np.arange(RAMP_LENGTH) - (RAMP_LENGTH - 1) / 2
    reach = abs(headings) * offsets[-1]
    values = np.clip(middles, reach, 1 - reach)[:, None] + offsets[:, None] * headings[:, None]
    return source.to_lab(values).reshape(-1, 3)


@dataclass(frozen=True, eq=False)
class Ramps:
    """Some of a fit's samples, in runs of RAMP_LENGTH, and the colour near each, linearised."""

    rows: slice
    lab: Array
    slopes: Array
    """d(Lab)/d(code), 3×4 each."""
    strengths: Array
    """Each channel's ΔE00 per full scale."""
    weight: float


@kernel
def add_bending(
    cells: Array,
    corners: Array,
    codes: Array,
    offsets: Array,
    tops: Array,
    nodes: Array,
    gradient: Array,
    lab: Array,
    slopes: Array,
    strengths: Array,
    weight: float,
    work: Array,
) -> None:
    """Add the gradient of the bends. `work` is (3, RAMP_LENGTH, 8): Lab, then the plates."""
    shown, force, free = work[0], work[1], work[2]
    for first in range(0, len(lab), RAMP_LENGTH):
        for i in range(RAMP_LENGTH):
            row = first + i
            for k in range(3):
                shown[i, k] = lab[row, k]
            for c in range(4):
                code = np.float32(0.0)
                for corner in range(8):
                    at = np.uint64(4 * (cells[row] + offsets[corner]) + c)
                    code += corners[row, corner] * nodes[at]
                free[i, c], force[i, c], force[i, c + 4] = 0.0 < code < tops[c], 0.0, 0.0
                code = min(max(code, np.float32(0.0)), tops[c])
                for k in range(3):
                    shown[i, k] += slopes[row, k, c] * (code - codes[row, c])
                shown[i, 3 + c] = code
        for i in range(1, RAMP_LENGTH - 1):
            squared = 0.0
            for k in range(3):
                squared += (shown[i - 1, k] - 2 * shown[i, k] + shown[i + 1, k]) ** 2
            if squared > _FREE_BEND**2:
                length = np.sqrt(squared)
                pull = weight * (min(length, _STEEPEST_BEND) - _FREE_BEND) / length
                for k in range(3):
                    bend = pull * (shown[i - 1, k] - 2 * shown[i, k] + shown[i + 1, k])
                    force[i - 1, k] += bend
                    force[i, k] -= 2 * bend
                    force[i + 1, k] += bend
            for k in range(3, 7):
                strength = strengths[first + i, k - 3]
                turn = strength * (shown[i - 1, k] - 2 * shown[i, k] + shown[i + 1, k])
                excess = min(max(abs(turn), _FREE_PLATE_BEND), _STEEPEST_BEND) - _FREE_PLATE_BEND
                bend = weight * strength * (excess if turn > 0 else -excess)
                force[i - 1, k] += bend
                force[i, k] -= 2 * bend
                force[i + 1, k] += bend
        for i in range(RAMP_LENGTH):
            row = first + i
            for c in range(4):
                push = force[i, 3 + c]
                for k in range(3):
                    push += slopes[row, k, c] * force[i, k]
                if push != 0 and free[i, c]:
                    for corner in range(8):
                        at = np.uint64(4 * (cells[row] + offsets[corner]) + c)
                        gradient[at] += corners[row, corner] * push
