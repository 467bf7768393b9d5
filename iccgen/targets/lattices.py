"""Finding regular grids of flat, four-sided areas in a picture. Colours play no part yet."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from iccgen.base.types import Array
from iccgen.targets.perspective import areas, fit_homography, project


class _Tuning(NamedTuple):
    """Set by hand on rendered and real pictures."""

    blur: float = 1.0
    """In pixels of the thumbnail."""
    flat_slopes: tuple[float, ...] = (0.0015, 0.003, 0.006, 0.012, 0.024, 0.048)
    """Per pixel, on a scale of 0..1. Each is tried as the most that a flat area has."""
    least_area: int = 16
    least_fill: float = 0.92
    """Of the parallelogram with the same second moments."""
    most_elongation: float = 2.5
    least_part: float = 0.08
    """An area that holds two smaller ones of this share is patches with faint edges between."""
    size_ratio: float = 3.0
    """Patches of one grid differ in area by less, as strong edges eat more of them."""
    most_offset: float = 0.17
    """Of a patch's centre from its cell's, as a share of their spacing."""
    most_skew: float = 0.6
    """The cosine of the angle between a grid's axes."""
    growth_steps: int = 6
    """A grid takes in its seed's neighbours first, and reaches twice as far at each step."""
    most_seeds: int = 40
    """This bounds the time that a picture full of small areas takes."""
    fewest_cells: int = 8


_TUNING = _Tuning()


@dataclass(frozen=True, eq=False)
class Lattice:
    homography: Array
    """From cells to the picture."""
    cells: Array
    places: Array
    """Of the flat areas that lie on it."""


def _parallelograms(is_flat: Array, most_area: float) -> Iterator[tuple[tuple[slice, ...], Array]]:
    """Each one's box, and which pixels of that it covers."""
    labels = ndimage.label(is_flat)[0]
    sizes, boxes = np.bincount(labels.ravel())[1:], ndimage.find_objects(labels)
    for index in np.flatnonzero((sizes >= _TUNING.least_area) & (sizes <= most_area)):
        mask = ndimage.binary_fill_holes(labels[boxes[index]] == index + 1)
        short, long = np.sqrt(np.linalg.eigvalsh(np.cov(np.nonzero(mask))) + 1 / 12)
        is_full = mask.sum() > _TUNING.least_fill * 12 * short * long
        if is_full and long < _TUNING.most_elongation * short:
            yield boxes[index], mask


def _flat_areas(rgb: Array, most_area: float) -> tuple[Array, Array]:
    """Their centres, and their sizes in pixels."""
    # A root shows the edges of dark patches, even in a linear picture.
    seen = np.sqrt(rgb.clip(0) / (np.percentile(rgb, 99.5) + 1e-6) + 0.02)
    slopes = ndimage.gaussian_gradient_magnitude(seen, _TUNING.blur, axes=(0, 1)).max(axis=2)
    found: dict[int, tuple[float, float, int]] = {}
    owners, numbers = np.zeros(slopes.shape, np.int32), itertools.count(1)
    for most in _TUNING.flat_slopes:  # each area grows with it, until it runs into a neighbour
        for box, mask in _parallelograms(slopes < most, most_area):
            y, x = np.nonzero(mask)
            inner = [number for number in np.unique(owners[box][mask]).tolist() if number in found]
            if sum(found[number][2] > _TUNING.least_part * len(x) for number in inner) < 2:
                for number in inner:
                    del found[number]
                owners[box][mask] = number = next(numbers)
                top, left = box[0].start, box[1].start
                found[number] = x.mean() + left + 0.5, y.mean() + top + 0.5, len(x)
    table = np.array(list(found.values())).reshape(-1, 3)
    return table[:, :2], table[:, 2]


def _is_alike(sizes: Array, size: float) -> Array:
    return np.asarray(abs(np.log(sizes / size)) < np.log(_TUNING.size_ratio))


def _first_cell(places: Array, sizes: Array, seed: int) -> Array | None:
    """A homography from the seed's nearest neighbours in two directions."""
    steps = places[_is_alike(sizes, sizes[seed])] - places[seed]
    lengths = np.linalg.norm(steps, axis=1)
    nearest = [i for i in lengths.argsort()[:12] if lengths[i] ** 2 > 0.8 * sizes[seed]]
    for second in nearest[1:]:
        first = nearest[0]
        cosine = steps[first] @ steps[second] / (lengths[first] * lengths[second])
        if abs(cosine) < _TUNING.most_skew:
            affine = np.column_stack([steps[first], steps[second], places[seed]])
            return np.vstack([affine, [0, 0, 1]])
    return None


def nearest_cells(homography: Array, places: Array) -> tuple[Array, Array]:
    """The cell that each place in the picture is nearest to, and whether it is at its centre."""
    exact = project(np.linalg.pinv(homography), places)
    cells = exact.round()
    return cells, abs(exact - cells).max(axis=1) < _TUNING.most_offset


def _grown(
    homography: Array, places: Array, sizes: Array, seed: int
) -> tuple[Lattice, Array] | None:
    """With which areas lie on it."""
    for step in range(_TUNING.growth_steps):
        cells, is_on = nearest_cells(homography, places)
        shares = sizes / abs(areas(homography, cells)).clip(1e-9)  # of its cell that each fills
        is_on &= _is_alike(shares, shares[seed]) & (shares < 1.2)
        is_on &= (abs(cells) <= 2**step).all(axis=1)
        points = np.column_stack([cells, np.ones(len(cells))])[is_on]
        if np.linalg.matrix_rank(points) < 3:  # they lie in a line
            return None
        homography = fit_homography(cells[is_on], places[is_on], stiffness=0.3)
    return Lattice(homography, cells[is_on], places[is_on]), is_on


def find_lattices(rgb: Array, patches: int) -> Iterator[Lattice]:
    """In a thumbnail of a target with so many patches."""
    places, sizes = _flat_areas(rgb, rgb[..., 0].size / patches)
    weights = np.array([sizes[_is_alike(sizes, size)].sum() for size in sizes])
    is_free = np.ones(len(sizes), bool)
    seeds = (seed for seed in np.argsort(-weights, kind="stable") if is_free[seed])
    for seed in itertools.islice(seeds, _TUNING.most_seeds):
        first = _first_cell(places, sizes, seed)
        grown = None if first is None else _grown(first, places, sizes, seed)
        if grown and len(grown[0].cells) >= _TUNING.fewest_cells:
            lattice, is_on = grown
            is_free[is_on] = False
            yield lattice
