"""Boundaries through the outermost colour of each segment of space."""

import numpy as np

from iccgen.base.sampling import lattice, spread
from iccgen.base.types import Array
from iccgen.gamut.hulls import THINNEST, centre_of, hull_triangles, is_flat
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.search import ray_crossings
from iccgen.gamut.topology import Mesh, globe
from iccgen.gamut.tree import build_tree

DEVICE_SEGMENTS, IMAGE_SEGMENTS = (23, 36), (15, 15)
"""Chen and Kotera's numbers of lightness and hue segments."""

_CATMULL_ROM = 0.5 * np.array([[-1, 3, -3, 1], [2, -5, 4, -1], [-1, 0, 1, 0], [0, 2, 0, 0]])
_SPLINE_STEPS = 4


def _bins(shares: Array, count: int) -> Array:
    return np.clip((shares * count).astype(int), 0, count - 1)


def _turns(offsets: Array) -> Array:
    return np.arctan2(offsets[:, 2], offsets[:, 1]) / (2 * np.pi) % 1


def _winners(cells: Array, scores: Array, shape: tuple[int, int]) -> Array:
    """The number of the highest-scoring colour in each cell, or -1."""
    order = np.argsort(-scores, kind="stable")
    found, first = np.unique(cells[order], return_index=True)
    winners = np.full(shape, -1)
    winners.flat[found] = order[first]
    return winners


def segment_maxima(lab: Array, segments: int) -> Mesh:
    """Morovic and Luo's descriptor: the furthest colour in each of segments² spherical segments."""
    centre = centre_of(lab)
    offsets = lab - centre
    radii = np.maximum(np.linalg.norm(offsets, axis=1), 1e-9)
    levels = _bins(np.arccos(np.clip(-offsets[:, 0] / radii, -1, 1)) / np.pi, segments)
    cells = levels * segments + _bins(_turns(offsets), segments)
    winners = _winners(cells, radii, (segments, segments))
    middles = (np.arange(segments) + 0.5) / segments
    polar, turn = np.moveaxis(lattice(np.pi * middles, 2 * np.pi * middles), -1, 0)
    across = np.sin(polar)
    directions = np.stack([-np.cos(polar), across * np.cos(turn), across * np.sin(turn)], axis=-1)
    found, rings = offsets[winners[winners >= 0]], offsets[winners]
    wanted = np.vstack([directions[winners < 0], [-1, 0, 0], [1, 0, 0]])
    filled = _between(offsets if is_flat(found) else found, wanted)
    rings[winners < 0], poles = filled[:-2], filled[-2:]
    vertices, triangles = globe(rings, *poles)
    return vertices + centre, _unfolded(vertices, triangles, 2 * segments * (segments - 1))


def _between(offsets: Array, directions: Array) -> Array:
    """Points in these directions on flat triangles between the neighbouring known ones."""
    radii = np.maximum(np.linalg.norm(offsets, axis=1), 1e-9)
    corners = offsets[hull_triangles(offsets / radii[:, None])].reshape(-1, 9)
    reach = ray_crossings(build_tree(corners), np.zeros(3), directions, last=True)
    return directions * np.where(np.isinf(reach), radii.min(), reach)[:, None]


def _unfolded(offsets: Array, triangles: Array, count: int) -> Array:
    """Swap the diagonal of those cells, among the first `count` triangles, where it folds."""
    cells = triangles[:count].reshape(-1, 6)
    options = np.array([cells, cells[:, [0, 1, 5, 1, 2, 5]]])
    a, b, c = np.moveaxis(offsets[options.reshape(2, -1, 2, 3)], -2, 0)
    facing = (a * np.cross(b, c)).sum(axis=-1)
    worst = (facing * np.sign(facing.sum())).min(axis=-1)
    swap = (worst[0] < 0) & (worst[1] > worst[0])
    return np.vstack([np.where(swap[:, None], *options[::-1]).reshape(-1, 3), triangles[count:]])


def lightness_hue_shell(lab: Array, levels: int, hues: int, smooth: bool) -> Mesh:
    """Chen and Kotera's shell: triangles or, if `smooth`, an Overhauser surface.

    Hue and chroma are taken about each level's own middle, as an image need not surround grey.
    """
    bottom, top = lab[lab[:, 0].argmin()], lab[lab[:, 0].argmax()]
    level = _bins((lab[:, 0] - bottom[0]) / (top[0] - bottom[0]), levels)
    rings = np.array([_ring(lab[level == n], hues) for n in np.unique(level)])
    if smooth:
        net = np.concatenate([np.tile(bottom, (1, hues, 1)), rings, np.tile(top, (1, hues, 1))])
        net = _spline(np.concatenate([net[:1], net, net[-1:]]))[1:].swapaxes(0, 1)
        rings = _spline(np.concatenate([net[-1:], net, net[:2]])).swapaxes(0, 1)
    return globe(rings, bottom, top)


def _ring(lab: Array, hues: int) -> Array:
    middle = lab.mean(axis=0)
    offsets = lab - middle
    radii, turns = np.hypot(offsets[:, 1], offsets[:, 2]), _turns(offsets)
    winners = _winners(_bins(turns, hues), radii, (1, hues))[0]
    filled = np.flatnonzero(winners >= 0)
    # An empty segment takes a point on the straight line between its filled neighbours.
    ring = [np.interp(np.arange(hues), filled, c, period=hues) for c in lab[winners[filled]].T]
    angles = 2 * np.pi * (np.arange(hues) + 0.5) / hues
    return np.transpose(ring) + THINNEST * np.transpose(
        [0 * angles, np.cos(angles), np.sin(angles)]
    )


def _spline(controls: Array) -> Array:
    """Catmull-Rom samples along the first axis, from the second control up to the last but one."""
    weights = np.vander(np.arange(_SPLINE_STEPS) / _SPLINE_STEPS, 4) @ _CATMULL_ROM
    windows = np.lib.stride_tricks.sliding_window_view(controls, 4, axis=0)
    return np.einsum("sk,w...k->ws...", weights, windows).reshape(-1, *controls.shape[1:])


def surface_colors(gamut: Gamut, count: int) -> Array:
    """The vertices, and `count` more colours spread evenly over the surface."""
    a, b, c = gamut.vertices[gamut.triangles.T]
    areas = np.cumsum(np.linalg.norm(np.cross(b - a, c - a), axis=1))
    chosen = np.searchsorted(areas, (np.arange(count) + 0.5) / count * areas[-1])
    shares = spread(count, 2)
    u, v = np.where(shares.sum(axis=1) > 1, 1 - shares.T, shares.T)[..., None]
    return np.vstack([gamut.vertices, a[chosen] + u * (b - a)[chosen] + v * (c - a)[chosen]])


def shell_of(gamut: Gamut, smooth: bool) -> Gamut:
    """A gamut as Chen and Kotera would describe it. One with no thickness stays as it is."""
    if is_flat(gamut.vertices):
        return gamut
    segments = DEVICE_SEGMENTS if gamut.colors is None else IMAGE_SEGMENTS
    mesh = lightness_hue_shell(surface_colors(gamut, 40_000), *segments, smooth)
    return Gamut(*mesh, gamut.white, gamut.black)
