"""The colorimetric `auto`: close to the least ΔE00, true to hue, and continuous.

The cost of reproducing a colour by a point of the gamut's surface is

    ΔE00² + (hue_weight + blue_weight · blueness) · ΔH²

where ΔH is the change of IPT hue in units of ΔE00, and in blue replaces CIELAB's own. The minimum
jumps where the surface is hollow. So a spline field, made of soft minima of that cost, carries each
colour most of the way, and only the last few units are an exact projection.
"""

from typing import NamedTuple

import numpy as np

from iccgen.base.jit import in_slices, kernel
from iccgen.base.types import Array
from iccgen.color.difference import CHROMA_SLOPE, HUE_SLOPE, a_stretch, lightness_scale
from iccgen.color.metric import perceived_hues
from iccgen.devices.device import Device
from iccgen.devices.inverse.sampled import Solution
from iccgen.gamut.mesh import Gamut
from iccgen.mapping.auto.hue import blueness, hue_weighted_tensors, with_realisable_chroma
from iccgen.mapping.auto.spline import SplineSpace, within_bounds


class _Tuning(NamedTuple):
    """Set by hand on the bench charts, for clip error, blue shift and banding."""

    hue_weight: float = 0.3
    blue_weight: float = 6.0
    """Of the cost above. More keeps hue truer, and loses chroma."""
    softness: float = 3.0
    """Surface points within this ΔE00 of the best are averaged. More gives smoother gradients, and
    colours further from the nearest."""
    candidate_spacing: float = 3.5
    """In ΔE76, between the surface points that are tried. Time grows with its inverse square."""
    cells: tuple[int, int] = 20, 30
    """Of the field, along L* and along each of a* and b*."""
    least_projection: float = 2.0
    """In ΔE76: the field stops at least this far short, and leaves the rest to the projection."""
    grey_radius: float = 8.0
    """In chroma: colours within it are drawn to a printer's grey curves."""


_TUNING = _Tuning()
_ON_GAMUT = 1e-3
"""In ΔE76: a round trip through a formula that moves a colour less was only rounding."""


def _features(lab: Array) -> Array:
    """Per colour: L*, S_L, C', and the unit vectors of CIEDE2000's hue and of IPT's."""
    a = lab[:, 1] * a_stretch(np.hypot(lab[:, 1], lab[:, 2]))
    hue, perceived = np.arctan2(lab[:, 2], a), perceived_hues(with_realisable_chroma(lab))[0]
    columns = lab[:, 0], lightness_scale(lab[:, 0]), np.hypot(a, lab[:, 2])
    turns = np.cos(hue), np.sin(hue), np.cos(perceived), np.sin(perceived)
    return np.array([*columns, *turns, blueness(perceived)], dtype=np.float32)


@kernel
def _soft_nearest(
    colours: Array, candidates: Array, surface: Array, costs: Array, result: Array
) -> None:
    """For each colour, the mean of the surface points whose cost is close to the least."""
    one, half = np.float32(1.0), np.float32(0.5)
    for row in range(len(colours)):
        lightness, sl, chroma, cos, sin, ipt_cos, ipt_sin, blue = colours[row]
        lab_weight = np.float32(2.0 * (1.0 - blue))
        ipt_weight = np.float32(2.0 * (_TUNING.hue_weight + _TUNING.blue_weight * blue))
        for i in range(len(costs)):
            both = chroma + candidates[2, i]
            dl = (lightness - candidates[0, i]) / (half * (sl + candidates[1, i]))
            dc = (chroma - candidates[2, i]) / (one + np.float32(CHROMA_SLOPE / 2) * both)
            sh = one + np.float32(HUE_SLOPE / 2) * both
            turn = lab_weight * (one - cos * candidates[3, i] - sin * candidates[4, i])
            turn += ipt_weight * (one - ipt_cos * candidates[5, i] - ipt_sin * candidates[6, i])
            costs[i] = abs(dl * dl + dc * dc + chroma * candidates[2, i] * turn / (sh * sh))
        # Positive floats order as their bits do, and an integer minimum vectorises.
        bits, least_bits = costs.view(np.int32), np.int32(2**31 - 1)
        for i in range(len(bits)):
            least_bits = min(least_bits, bits[i])
        least = np.int32(least_bits).view(np.float32)
        scale = np.float32(1.0 / _TUNING.softness**2)
        total = x = y = z = np.float32(0.0)
        for i in range(len(costs)):
            weight = one - (costs[i] - least) * scale
            weight = weight * weight if weight > 0 else np.float32(0.0)
            total += weight
            x += weight * surface[0, i]
            y += weight * surface[1, i]
            z += weight * surface[2, i]
        result[row, 0], result[row, 1], result[row, 2] = x / total, y / total, z / total


def _surface_samples(gamut: Gamut) -> Array:
    """The mean vertex in each small box that the surface passes through."""
    boxes = np.floor(gamut.vertices / _TUNING.candidate_spacing).astype(np.int64)
    _, group, counts = np.unique(boxes @ [1, 2**10, 2**20], return_inverse=True, return_counts=True)
    return np.column_stack([np.bincount(group, axis) / counts for axis in gamut.vertices.T])


class ContinuousClip:
    """Any colour to device values of `device`, whose gamut is `gamut`."""

    def __init__(self, device: Device, gamut: Gamut) -> None:
        self.device = device
        self._space = SplineSpace(*_TUNING.cells)
        knots = self._space.knots.reshape(-1, 3)
        outside = np.flatnonzero(~gamut.contains(knots))
        surface = _surface_samples(gamut)
        colours, candidates = _features(knots[outside]).T.copy(), _features(surface)
        columns, nearest = np.array(surface.T, np.float32, order="C"), np.empty((len(outside), 3))

        def work(rows: slice) -> None:
            costs = np.empty(len(surface), dtype=np.float32)
            _soft_nearest(colours[rows], candidates, columns, costs, nearest[rows])

        in_slices(work, len(outside), 2048)
        self._field = self._space.zeros()
        self._field.reshape(-1, 4)[outside, :3] = nearest - knots[outside]
        # Smoothing leaks the field into the gamut. Stopping short by that much leaves it alone.
        leaks = np.linalg.norm(self.displacement(gamut.vertices), axis=1)
        ceiling = self._space.ceiling(leaks, self._space.places(gamut.vertices))
        self._field[..., 3] = np.maximum(ceiling, _TUNING.least_projection)

    def displacement(self, lab: Array) -> Array:
        return self._space.read(self._field, self._space.places(lab))[:, :3]

    def approach(self, lab: Array) -> Array:
        """Colours brought to within a few units of the gamut. Those inside it stay."""
        field = self._space.read(self._field, self._space.places(lab))
        step, stand_off = field[:, :3], field[:, 3:]
        length = np.sqrt(np.einsum("ni,ni->n", step, step))[:, None]
        start = np.where(length > stand_off, within_bounds(lab), lab)
        return np.asarray(start + step * (1 - stand_off / np.maximum(length, stand_off)))

    def tensors(self, lab: Array) -> Array:
        """The projection's metric. It is nearly Euclidean, as a slanting one sharpens creases."""
        return hue_weighted_tensors(lab, _TUNING.hue_weight, _TUNING.blue_weight) + np.eye(3)

    def __call__(self, lab: Array) -> Solution:
        near = self.approach(lab)
        if self.device.exact_inverse:  # such a space may hold colours beyond the field's reach
            shown = self.device.forward(self.device.exact_inverse(lab))
            near = np.where(abs(shown - lab).max(axis=1, keepdims=True) < _ON_GAMUT, lab, near)
        if greys := self.device.greys:
            rows, share = greys.nearness(lab, _TUNING.grey_radius)
            near[rows] += share * (greys.beside(lab[rows]) - near[rows])
        return self.device.reproduce(near, self.tensors(near))
