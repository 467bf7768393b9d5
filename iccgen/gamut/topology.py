"""Triangulations that depend on no colour: grids, spheres, the cube's surface and edge splits."""

from typing import TypeAlias

import numpy as np

from iccgen.base.types import Array

Mesh: TypeAlias = tuple[Array, Array]
"""Vertices, and triangles as rows of three vertex numbers."""


def grid_triangles(numbers: Array) -> Array:
    """Two triangles for each cell of the last two axes of an array of vertex numbers."""
    a, b = numbers[..., :-1, :-1], numbers[..., 1:, :-1]
    c, d = numbers[..., 1:, 1:], numbers[..., :-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def globe(rings: Array, bottom: Array, top: Array) -> Mesh:
    """Vertices and triangles of closed rings (levels, hues, 3), with a pole at each end."""
    levels, hues = rings.shape[:2]
    count = levels * hues
    numbers = np.pad(np.arange(count).reshape(levels, hues), ((0, 0), (0, 1)), "wrap")
    caps = [
        np.column_stack([np.full(hues, count), numbers[0, :-1], numbers[0, 1:]]),
        np.column_stack([np.full(hues, count + 1), numbers[-1, 1:], numbers[-1, :-1]]),
    ]
    return np.vstack([rings.reshape(-1, 3), bottom, top]), np.vstack(
        [grid_triangles(numbers), *caps]
    )


def cube_surface(size: int) -> Mesh:
    """The surface points of a size³ lattice in the unit cube, and triangles that close it."""
    on_surface = np.ones((size,) * 3, bool)
    on_surface[1:-1, 1:-1, 1:-1] = False
    numbers = np.cumsum(on_surface).reshape(on_surface.shape) - 1
    faces = []
    for axes in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        turned = numbers.transpose(axes)
        faces += [turned[0].T, turned[-1]]
    return np.argwhere(on_surface) / (size - 1), grid_triangles(np.array(faces))


def unique_edges(triangles: Array) -> tuple[Array, Array]:
    """Each edge once, lower vertex first, and each triangle's edges from its corners 0, 1 and 2."""
    following = np.roll(triangles, -1, axis=1)
    keys = np.minimum(triangles, following).astype(np.int64) << 32
    keys, sides = np.unique(keys | np.maximum(triangles, following), return_inverse=True)
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF]), sides.reshape(-1, 3)


def split_triangles(triangles: Array, middles: Array) -> Array:
    """Cut triangles at new vertices on their edges. `middles` has -1 for an edge left whole."""
    cuts = (middles >= 0).sum(axis=1)
    # Turn each triangle so that edge 0 is cut and, unless all are, edge 2 is whole.
    first = np.argmax((middles >= 0) & (np.roll(middles, 1, axis=1) < 0), axis=1)
    turn = (first[:, None] + np.arange(3)) % 3
    points = np.hstack([np.take_along_axis(part, turn, 1) for part in (triangles, middles)])
    patterns = (
        [0, 1, 2],
        [0, 3, 2, 3, 1, 2],
        [3, 1, 4, 0, 3, 4, 0, 4, 2],
        [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5],
    )
    return np.vstack([points[cuts == n][:, cut].reshape(-1, 3) for n, cut in enumerate(patterns)])


def without_unused(vertices: Array, triangles: Array) -> Mesh:
    """The same mesh with only the vertices that its triangles use."""
    used, renumbered = np.unique(triangles, return_inverse=True)
    return vertices[used], renumbered.reshape(-1, 3)
