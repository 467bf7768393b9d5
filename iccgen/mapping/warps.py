"""Mappings that bend colour space first and then hand over to another mapping."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from iccgen.base.sampling import lattice
from iccgen.base.types import Array, Transform
from iccgen.color.lab import lab_to_lch, lch_to_lab
from iccgen.color.uniform import UNIFORM_SPACES
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.outlines import GreyLine
from iccgen.mapping.base import Mapping
from iccgen.mapping.radial import HueCurve, filled_cusps, hue_of
from iccgen.mapping.reach import exact_reach

Maker: TypeAlias = Callable[[Gamut, Gamut], Mapping]


class _HueShiftTuning(NamedTuple):
    """Set by hand, so that gradients show no seam."""

    level_step: float = 2.0
    """In L*, between the rows of the table of turns."""
    tries: int = 21
    """Turns that are tried for each colour."""
    lightness_blur: float = 5.0
    """In L*: the deviation of the average over the best turns. In hue it is the limit."""
    fade: float = 4.0
    """In ΔE76 per degree of the limit: how far outside the gamut the turn is whole."""


class _CuspTuning(NamedTuple):
    """Set by hand, for the chroma that is kept."""

    hue_blur: float = 4.0
    """In degrees, of the cusps' lightness and chroma."""
    least_chroma: float = 20.0
    """A cusp counts as at least this chromatic, so that greys stay put."""
    fade: float = 20.0
    """In ΔE76 outside the gamut: where the shear, and the pull that follows, are whole."""
    pull: float = 0.6
    """The share of the way to the cusp's lightness that a far colour moves."""
    pull_onset: float = 1.5
    """The pull is whole from the cusp's chroma over this. At 1, a press gains no chroma."""


_HUE_SHIFT, _CUSPS = _HueShiftTuning(), _CuspTuning()


class InSpace(Mapping):
    """A mapping carried out in IPT, Oklab or CAM16-UCS. Colours come and go as Lab."""

    def __init__(self, source: Gamut, destination: Gamut, space: str, make: Maker) -> None:
        super().__init__(source, destination)
        self.space = UNIFORM_SPACES[space]
        self.inner = make(*(g.transformed(self.space.from_lab) for g in (source, destination)))
        self.is_clip = self.inner.is_clip

    def move(self, lab: Array) -> Array:
        return self.space.to_lab(self.inner(self.space.from_lab(lab)))


class Warped(Mapping):
    """A mapping of colours, and of a source, that `warp` has moved.

    It is a clip if the inner mapping is one, so then `warp` must keep in-gamut colours still.
    """

    def __init__(self, source: Gamut, destination: Gamut, warp: Transform, make: Maker) -> None:
        super().__init__(source, destination)
        self.warp, self.inner = warp, make(source.transformed(warp), destination)
        self.is_clip = self.inner.is_clip

    def move(self, lab: Array) -> Array:
        return self.inner(self.warp(lab))


def _how_far_out(gamut: Gamut, lab: Array, scale: float) -> Array:
    """0 inside the gamut, rising smoothly to 1 at `scale` outside it."""
    share = np.minimum(np.linalg.norm(gamut.clip(lab) - lab, axis=1) / scale, 1)
    return share * (2 - share)


def hue_shift(destination: Gamut, limit: float) -> Transform:
    """Turns out-of-gamut colours by up to `limit` degrees towards hues with more chroma.

    Herzog and Büring found seams when each colour chose its own turn. Here the best turns are
    averaged over lightness and hue, weighted by the chroma that they gain, so whole regions turn
    together; and the turn fades out towards the destination's surface.
    """
    from scipy.ndimage import gaussian_filter, map_coordinates

    nodes = lattice(np.arange(0, 101, _HUE_SHIFT.level_step), np.ones(1), np.arange(360.0))[:, 0]
    outward = lch_to_lab(nodes) * [0, 1, 1]
    chroma = exact_reach(destination, GreyLine.of(destination).at(nodes[..., 0]), outward)
    turns, levels = np.linspace(-limit, limit, _HUE_SHIFT.tries), np.arange(len(nodes))[:, None]

    def look_up(table: Array, level: Array, hue: Array) -> Array:
        places = np.broadcast_arrays(np.clip(level, 0, len(table) - 1), hue)
        return np.asarray(map_coordinates(table, places, order=1, mode="grid-wrap"))

    gains = np.array([look_up(chroma, levels, nodes[..., 2] + turn) for turn in turns]) - chroma
    gain = gains.max(axis=0)
    widths = _HUE_SHIFT.lightness_blur / _HUE_SHIFT.level_step, limit
    wanted, weight = (
        gaussian_filter(table, widths, mode=("nearest", "wrap"))
        for table in (gain * turns[gains.argmax(axis=0)], gain)
    )
    field = wanted / np.maximum(weight, 1e-9)

    def warp(lab: Array) -> Array:
        lch = lab_to_lch(lab)
        turn = look_up(field, lch[:, 0] / _HUE_SHIFT.level_step, lch[:, 2])
        lch[:, 2] += turn * _how_far_out(destination, lab, _HUE_SHIFT.fade * limit)
        return lch_to_lab(lch)

    return warp


def toward_cusps(source: Gamut, destination: Gamut) -> Transform:
    """Moves colours to lightnesses at which the destination has more chroma for them.

    Each hue is sheared until the source's cusp is level with the destination's. What is still
    outside is then drawn towards that level. Greys stay put, and so does a source that fits.
    """
    start, goal = filled_cusps(source), filled_cusps(destination)
    shears = (goal - start)[:, 0] * _how_far_out(destination, start, _CUSPS.fade)
    widest = np.maximum(lab_to_lch(start)[:, 1], lab_to_lch(goal)[:, 1])
    rise, level = HueCurve(shears, _CUSPS.hue_blur), HueCurve(goal[:, 0], _CUSPS.hue_blur)
    full = HueCurve(np.maximum(widest, _CUSPS.least_chroma), _CUSPS.hue_blur)

    def warp(lab: Array) -> Array:
        hue, moved = hue_of(lab), lab.copy()
        vividness = np.hypot(lab[:, 1], lab[:, 2]) / full(hue)
        moved[:, 0] += np.minimum(vividness, 1) * rise(hue)
        pull = _CUSPS.pull * _how_far_out(destination, moved, _CUSPS.fade)
        pull *= np.minimum(_CUSPS.pull_onset * vividness, 1)
        moved[:, 0] += pull * (level(hue) - moved[:, 0])
        return moved

    return warp
