"""Keeping gradients smooth while a table is fitted.

A fit that is exact just inside the gamut overshoots just outside it, and a gradient that runs
along the surface then shows bands. So bends along many gradients of the source are charged for:
the cost is a Huber loss of their second differences, in Lab and on each plate, beyond a free band.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.bake.samples import interpolate_at, scatter
from iccgen.base.jit import inner, kernel
from iccgen.base.quad_algebra import diagonal, load_jacobian, plus_diagonal, pulled_back, unit
from iccgen.base.quads import Quad, above, below, load, maximum, minimum, store, widened
from iccgen.base.sampling import spread
from iccgen.base.types import Array
from iccgen.devices.device import Device

RAMP_LENGTH = 16


class _Tuning(NamedTuple):
    """Set by hand on the bench charts, for banding."""

    weight: float = 0.32
    """Of a squared bend, against a squared ΔE00 at one sample."""
    step: float = 1 / 60
    """Along a ramp, in the source's device values, of the channel that changes most."""
    overhang: float = 0.3
    """Ramps start up to this far outside the device's cube, and are clamped onto its faces."""
    free_bend: float = 0.3
    steepest_bend: float = 2.0
    """Second differences, in ΔE76 of the colour and in ΔE00 of each plate alone: free below the
    first, and charged linearly past the second. Plates can ripple and yet keep the colour."""


_TUNING = _Tuning()


def ramp_colours(source: Device, count: int) -> Array:
    """Short straight runs of device values, as Lab: through the cube, and along faces and edges."""
    channels, points = source.channels, spread(count, 2 * source.channels)
    middles = np.clip(points[:, :channels] * (1 + 2 * _TUNING.overhang) - _TUNING.overhang, 0, 1)
    headings = 2 * points[:, channels:] - 1
    # A run that starts on a face stays on it; one that starts at a corner leads away from it.
    on_face = (middles == 0) | (middles == 1)
    headings *= ~on_face | on_face.all(axis=1, keepdims=True)
    headings *= _TUNING.step / abs(headings).max(axis=1, keepdims=True)
    offsets = np.arange(RAMP_LENGTH) - (RAMP_LENGTH - 1) / 2
    reach = abs(headings) * offsets[-1]
    values = np.clip(middles, reach, 1 - reach)[:, None] + offsets[:, None] * headings[:, None]
    return source.to_relative_lab(values).reshape(-1, 3)


@dataclass(frozen=True, eq=False)
class Ramps:
    """Some of a fit's samples, in runs of RAMP_LENGTH, and the colour near each, linearised."""

    rows: slice
    lab: Array
    slopes: Array
    """d(Lab)/d(code), 3×4 each."""
    strengths: Array
    """Each channel's ΔE00 per full scale."""

    def curvatures(self) -> Array:
        """Per sample, a bound on the second derivatives of the cost, by the codes."""
        curvatures = np.empty((len(self.lab), 4, 4), np.float32)
        _bound_curvatures(self.slopes, self.strengths, curvatures)
        return curvatures


@kernel
def _bound_curvatures(slopes: Array, strengths: Array, curvatures: Array) -> None:
    identity = unit(0), unit(1), unit(2), unit(3)
    for row in range(len(curvatures)):
        in_colour = pulled_back(identity, load_jacobian(slopes, row))
        strength = widened(load(strengths, row))
        # Leaning on the diagonal keeps it a bound when some channels are clamped and others not.
        bound = plus_diagonal(in_colour, diagonal(in_colour) + strength * strength * 2)
        for c in range(4):
            store(curvatures, 4 * row + c, bound[c] * (2 * _TUNING.weight))


@inner
def _bend(values: Array, i: int) -> Quad:
    return load(values, i - 1) - load(values, i) * 2 + load(values, i + 1)


@inner
def _pull(forces: Array, i: int, amount: Quad) -> None:
    """The adjoint of `_bend`."""
    store(forces, i - 1, load(forces, i - 1) + amount)
    store(forces, i, load(forces, i) - amount * 2)
    store(forces, i + 1, load(forces, i + 1) + amount)


@kernel
def add_bending_gradient(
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
    work: Array,
) -> None:
    """Add the gradient of the bends, in colour and on each plate. `work` is (4, RAMP_LENGTH, 4)."""
    shown, plates, on_shown, on_plates = work[0], work[1], work[2], work[3]
    top, steepest = load(tops, 0), _TUNING.steepest_bend
    free_bend = _TUNING.free_bend
    for first in range(0, len(lab), RAMP_LENGTH):
        for i in range(RAMP_LENGTH):
            row = first + i
            code = minimum(maximum(interpolate_at(row, cells, corners, offsets, nodes), 0), top)
            store(plates, i, code)
            store(on_shown, i, top * 0)
            store(on_plates, i, top * 0)
            miss = code - load(codes, row)
            for k in range(3):
                change = load(slopes, 3 * row + k) * miss
                shown[i, k] = lab[row, k] + change[0] + change[1] + change[2] + change[3]
        for i in range(1, RAMP_LENGTH - 1):
            bend = _bend(shown, i)
            length = np.sqrt(bend[0] ** 2 + bend[1] ** 2 + bend[2] ** 2)
            if length > free_bend:
                _pull(on_shown, i, bend * ((min(length, steepest) - free_bend) / length))
            strength = load(strengths, first + i)
            turn = minimum(maximum(_bend(plates, i) * strength, -steepest), steepest)
            free = minimum(maximum(turn, -free_bend), free_bend)
            _pull(on_plates, i, (turn - free) * strength)
        for i in range(RAMP_LENGTH):
            row, code, push = first + i, load(plates, i), load(on_plates, i)
            for k in range(3):
                push += load(slopes, 3 * row + k) * on_shown[i, k]
            push *= above(code, 0) * below(code, top) * _TUNING.weight
            scatter(push, row, cells, corners, offsets, gradient)
