"""Gamma compression (Chen and Kotera, "Three-dimensional Gamut Mapping Method ...")."""

from typing import TypeAlias

import numpy as np

from iccgen.base.sampling import spread
from iccgen.base.types import Array
from iccgen.color.lab import lch_to_lab
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.outlines import GreyLine
from iccgen.mapping.base import Mapping
from iccgen.mapping.radial import above_floor, hue_of, polar
from iccgen.mapping.reach import steady_reach

FocalCurve: TypeAlias = tuple[Array, Array]
"""Rising lightnesses of colours, and those of their focal points."""

_FIRST_LEAF = 35.0  # with six leaves: about red, yellow, green, cyan, blue and magenta


def fixed_focus(lightness: float) -> FocalCurve:
    return np.zeros(1), np.array([lightness])


def scaled_focus(source: Gamut, destination: Gamut, share: float, top: float) -> FocalCurve:
    """Focal lightness scaling, equations 8 and 9. The input range is at least the output's."""
    low, high = destination.black[0], destination.white[0]
    inputs = [min(source.black[0], low), max(source.white[0], high)]
    return np.array(inputs), np.array([top - share * (high - low), top])


def divided_focus(source: Gamut, destination: Gamut, bands: int) -> FocalCurve:
    """Image lightness division, equation 7. A source with no image is taken as evenly filled."""
    colors = source.colors
    if colors is None:
        low, high = source.vertices.min(axis=0), source.vertices.max(axis=0)
        colors = low + (high - low) * spread(20_000, 3)
        colors = np.vstack([colors[source.contains(colors)], source.black, source.white])
    ranks = (np.arange(bands * 64) + 0.5) / (bands * 64)
    centroids = np.quantile(colors[:, 0], ranks).reshape(bands, -1).mean(axis=1)
    edges = np.quantile(colors[:, 0], np.linspace(0, 1, bands + 1))
    # The top point moves to the destination's most chromatic colour in its band, to keep yellow.
    lightness, a, b = destination.vertices.T
    in_band = (edges[-2] <= lightness) & (lightness <= edges[-1])
    if in_band.any():
        centroids[-1] = lightness[in_band][np.hypot(a, b)[in_band].argmax()]
    return 0.5 * (edges[:-1] + edges[1:]), centroids


class GammaCompression(Mapping):
    """Along the ray from a focal point p on the grey axis, |pt| = |po| (|ps| / |pi|)^γ.

    i and o lie on the two `shells`. With `leaves`, the two are compared only in that many hue
    planes, and the ratio is blended between them: the method's older two-dimensional form.
    """

    def __init__(
        self,
        source: Gamut,
        destination: Gamut,
        gamma: float,
        focus: FocalCurve,
        shells: tuple[Gamut, Gamut],
        leaves: int | None = None,
    ) -> None:
        super().__init__(source, destination)
        self.gamma, self.focus, self.shells, self.leaves = gamma, focus, shells, leaves
        self._greys = GreyLine.of(destination)

    def move(self, lab: Array) -> Array:
        lab = above_floor(lab, self.source, self.destination)
        origin = self._greys.well_inside(np.interp(lab[:, 0], *self.focus))
        radius, outward = polar(lab - origin)
        limit = steady_reach(self.shells[1], origin, outward)
        if self.leaves:
            extent = limit * self._ratio_in_leaves(self.leaves, origin, outward)
        else:
            extent = steady_reach(self.shells[0], origin, outward)
        extent = np.maximum(np.maximum(extent, limit), np.maximum(radius, 1e-12))
        # The paper moves only colours outside the destination, which jumps at its surface.
        # The lesser of the two radii is continuous, and moves nothing outward.
        compressed = np.minimum(radius, limit * (radius / extent) ** self.gamma)
        return origin + outward * compressed[:, None]

    def _ratio_in_leaves(self, leaves: int, origin: Array, outward: Array) -> Array:
        leaf, share = np.divmod((hue_of(outward) - _FIRST_LEAF) * leaves / 360, 1)
        rise, run = outward[:, 0], np.hypot(outward[:, 1], outward[:, 2])
        ratios = []
        for number in (leaf, leaf + 1):
            turned = lch_to_lab(np.column_stack([rise, run, _FIRST_LEAF + number * 360 / leaves]))
            extent, limit = (steady_reach(shell, origin, turned) for shell in self.shells)
            ratios.append(extent / np.maximum(limit, 1e-12))
        return ratios[0] + share * (ratios[1] - ratios[0])
