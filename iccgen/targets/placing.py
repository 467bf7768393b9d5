"""Where and which way round the target lies: the placement that matches its reference best."""

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from iccgen.base.lazy import locked_cached_property
from iccgen.base.types import Array
from iccgen.targets.lattices import Lattice, find_lattices, nearest_cells
from iccgen.targets.layouts import GREY_SCALES, TargetLayout
from iccgen.targets.perspective import areas, fit_homography, project
from iccgen.targets.reference import Target
from iccgen.targets.sampling import SQUARE, Thumbnail, is_inside, pixels_at

_TURNS = [
    np.array(order) * signs
    for order in ([[1, 0], [0, 1]], [[0, 1], [1, 0]])
    for signs in itertools.product((1, -1), repeat=2)
]
"""Four turns, and each mirrored, as a slide may be."""


class _Tuning(NamedTuple):
    """Set by hand on rendered and real pictures."""

    pixels_a_column: int = 24
    more_pixels: int = 250
    """These give the least length of the thumbnail."""
    least_cover: float = 0.7
    """A placement covers at least this share as many of a grid's areas as any could."""
    bordered_sides: int = 3
    """With patches along more than half of so many sides, a grid is part of a larger one."""
    grey_scale_error: float = 12.0
    same_error: float = 1.5
    """In ΔE76: the most that a grey scale may miss by, and what counts as no better."""


_TUNING = _Tuning()


class Placer:
    """It works on a thumbnail. The homographies that it gives are to the picture's own pixels."""

    def __init__(self, pixels: Array, target: Target) -> None:
        self._layout, self._target = target.layout, target
        side = _TUNING.pixels_a_column * self._layout.columns + _TUNING.more_pixels
        self._thumbnail = Thumbnail.of(pixels, side)
        self._scale = np.diag([self._thumbnail.factor, self._thumbnail.factor, 1.0])
        smooth = ndimage.uniform_filter(self._thumbnail.rgb, (3, 3, 1)).clip(0)
        self._roots = np.sqrt(smooth / (smooth.max() + 1e-9))
        self._centres = self._layout.grid[target.patches[target.in_grid]]
        self._lab = target.lab[target.in_grid]

    @locked_cached_property
    def _lattices(self) -> list[Lattice]:
        return list(find_lattices(self._thumbnail.rgb, len(self._layout.grid)))

    def _terms(self, homography: Array, centres: Array) -> Array:
        """At four points of each patch: what a rough Lab is a linear function of."""
        roots = pixels_at(self._roots, project(homography, centres[:, None] + SQUARE))
        return np.concatenate([roots, roots**2, roots[..., :1] ** 0], axis=-1, dtype=float)

    def _rough_model(self, terms: Array) -> Array:
        design = terms.mean(axis=1)
        return np.linalg.solve(design.T @ design + 1e-3 * np.eye(7), design.T @ self._lab)

    def _misfit(self, homography: Array) -> float:
        """In ΔE76."""
        signs = np.sign(areas(homography, self._layout.corners))
        if np.ptp(signs) or not is_inside(self._roots, project(homography, self._layout.corners)):
            return np.inf
        terms = self._terms(homography, self._centres)
        misses = terms @ self._rough_model(terms) - self._lab[:, None]
        return float(np.linalg.norm(misses, axis=-1).mean())

    def _best(self, homographies: Iterable[Array]) -> Array | None:
        scored = [(self._misfit(homography), homography) for homography in homographies]
        misfit, best = min(scored, key=lambda pair: pair[0], default=(np.inf, None))
        return best if np.isfinite(misfit) else None

    def found(self) -> Array | None:
        ways = (way for lattice in self._lattices for way in _on_lattice(lattice, self._layout))
        best = self._best(ways)
        return None if best is None else self._scale @ best

    def is_in_larger_grid(self, homography: Array) -> bool:
        """As a ColorChecker's colours are in an SG, where they have other values."""
        places = np.vstack([lattice.places for lattice in self._lattices])
        cells, is_on = nearest_cells(np.linalg.solve(self._scale, homography), places)
        cells, last = np.unique(cells[is_on], axis=0), self._layout.corners[2]
        is_alongside = (cells >= 0) & (cells <= last)
        bordered = 0
        for axis, other in ((0, 1), (1, 0)):
            for side in (-1, last[axis] + 1):
                is_in_border = (cells[:, axis] == side) & is_alongside[:, other]
                bordered += is_in_border.sum() > (last[other] + 1) / 2
        return bool(bordered >= _TUNING.bordered_sides)

    def from_corners(self, corners: Array) -> Array | None:
        """They may be in any order. An IT8's lower two may be the ends of its grey scale."""
        x, y = (corners - corners.mean(axis=0)).T
        ring = corners[np.arctan2(y, x).argsort()] / self._thumbnail.factor
        outlines = [self._layout.corners]
        for scale in GREY_SCALES if self._layout.has_grey_scale else ():
            outlines.append(np.vstack([outlines[0][:2], scale.centres[[-1, 0]]]))
        orders = [np.roll(ring[::way], turn, axis=0) for way in (1, -1) for turn in range(4)]
        best = self._best(
            fit_homography(outline, order) for outline in outlines for order in orders
        )
        return None if best is None else self._scale @ best

    def grey_scale(self, homography: Array) -> Array | None:
        """The centres of the target's patches that lie in it. None if it is not to be seen."""
        small, is_grey = np.linalg.solve(self._scale, homography), ~self._target.in_grid
        model, errors = self._rough_model(self._terms(small, self._centres)), []
        steps = self._target.patches[is_grey] - len(self._layout.grid)
        for scale in GREY_SCALES:
            seen_lab = self._terms(small, scale.centres[steps]) @ model
            misses = seen_lab - self._target.lab[is_grey, None]
            is_seen = is_inside(self._roots, project(small, scale.centres[steps, None] + SQUARE))
            errors.append(np.linalg.norm(misses, axis=-1).mean() if is_seen else np.inf)
        if min(errors) > _TUNING.grey_scale_error:
            return None
        best = GREY_SCALES[int(np.argmin(errors))]
        alike = [
            scale
            for scale, error in zip(GREY_SCALES[1:], errors[1:], strict=True)
            if scale.step == best.step and error < min(errors) + _TUNING.same_error
        ]
        return np.asarray(alike[len(alike) // 2].centres[steps])


def _on_lattice(lattice: Lattice, layout: TargetLayout) -> Iterator[Array]:
    """Every way to lay the target's grid over most of the areas."""
    size, ways = layout.corners[2], []
    for turn in _TURNS:
        cells = lattice.cells @ turn
        firsts = np.minimum(cells.min(axis=0), cells.max(axis=0) - size) - 1
        lasts = np.maximum(cells.min(axis=0), cells.max(axis=0) - size) + 1
        for first in itertools.product(*map(np.arange, firsts, lasts + 1)):
            covered = ((cells >= first) & (cells <= first + size)).all(axis=1).sum()
            step = np.vstack([np.column_stack([turn, turn @ first]), [0, 0, 1]])
            ways.append((covered, lattice.homography @ step))
    most = max(covered for covered, _ in ways)
    return (way for covered, way in ways if covered >= _TUNING.least_cover * most)
