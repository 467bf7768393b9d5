"""Alpha shapes (Edelsbrunner and Mücke), with α chosen from the colours.

A ball of radius α comes in from outside and carves away the Delaunay tetrahedra that it can
reach. It leaves no inner cavities, so colours from the surface alone are enough.
"""

import numpy as np

from iccgen.base.types import Array
from iccgen.gamut.hulls import jiggled
from iccgen.gamut.topology import Mesh, without_unused

# The face opposite each corner, wound outward if the tetrahedron's volume is positive.
_FACES = np.array([[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]])
_MARGIN = 2.0


class _Tetrahedra:
    def __init__(self, lab: Array) -> None:
        from scipy.spatial import Delaunay

        points = jiggled(lab - lab.mean(axis=0), 1e-7)
        mesh = Delaunay(points)
        self.corners, self.neighbours = mesh.simplices, mesh.neighbors
        first = points[self.corners[:, 0]]
        edges = points[self.corners[:, 1:]] - first[:, None]
        self.volumes = np.linalg.det(edges) / 6
        normals = np.cross(np.roll(edges, -1, axis=1), np.roll(edges, -2, axis=1))
        offsets = np.einsum("ij,ijk->ik", (edges**2).sum(axis=2), normals)
        centres = first + offsets / np.where(self.volumes == 0, 1e-100, 12 * self.volumes)[:, None]
        self.radii = np.linalg.norm(centres - first, axis=1)
        # Each face once, between a tetrahedron and one of lower number, or the outside (-1).
        self.inner, side = np.nonzero(self.neighbours < np.arange(len(first))[:, None])
        self.outer = self.neighbours[self.inner, side]
        a, b, c = points[self.corners[self.inner[:, None], _FACES[side]].T]
        normal = np.cross(b - a, c - a)
        sides = np.linalg.norm([b - a, c - a, c - b], axis=2).prod(axis=0)
        ring = sides / (2 * np.linalg.norm(normal, axis=1) + 1e-300)
        here = ((centres[self.inner] - a) * normal).sum(axis=1) * self.volumes[self.inner] < 0
        there = ((centres[self.outer] - a) * normal).sum(axis=1) * self.volumes[self.inner] > 0
        there |= self.outer < 0
        beyond = np.where(self.outer < 0, np.inf, self.radii[self.outer])
        # The largest ball that gets from one circumcentre to the other. It squeezes through the
        # face's own circle only if that lies between them.
        self.gaps = np.where(here & there, ring, np.minimum(self.radii[self.inner], beyond))

    def _pieces(self, joined: Array) -> Array:
        """A label for each tetrahedron and, last, the outside: equal where these faces connect."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        count = len(self.radii) + 1
        links = self.inner[joined], self.outer[joined] % count
        graph = coo_array((np.ones(len(links[0]), bool), links), shape=(count, count))
        return np.asarray(connected_components(graph, directed=False)[1])

    def solid(self, radius: float) -> Array:
        """Which tetrahedra the ball leaves. The last entry stands for the outside."""
        labels = self._pieces(self.gaps > radius)
        return np.asarray(labels != labels[-1])

    def is_whole(self, solid: Array) -> bool:
        """Whether every colour is a corner of one piece, which has not been hollowed out."""
        if abs(self.volumes[solid[:-1]]).sum() < 0.4 * abs(self.volumes).sum():
            return False
        labels = self._pieces(solid[self.inner] & solid[self.outer])[:-1]
        largest = labels == np.bincount(labels, abs(self.volumes) * solid[:-1]).argmax()
        used = np.count_nonzero(np.bincount(self.corners[largest].ravel()))
        return bool(used == np.count_nonzero(np.bincount(self.corners.ravel())))

    def surface(self, solid: Array) -> Array:
        cell, side = np.nonzero(solid[:-1, None] & ~solid[self.neighbours])
        triangles = self.corners[cell[:, None], _FACES[side]]
        return np.where(self.volumes[cell, None] > 0, triangles, triangles[:, ::-1])


def alpha_shape(lab: Array, radius: float | None = None) -> Mesh:
    """With no radius: twice the least at which the colours still hang together in one piece.

    At that least radius the ball sinks between neighbouring colours and pits the surface.
    A radius that would leave nothing gives no triangles.
    """
    lab = lab[np.unique(lab.round(4), axis=0, return_index=True)[1]]
    cells = _Tetrahedra(lab)
    if radius is None:
        low, high = 0.5, 1e6
        while high > 1.05 * low:
            middle = (low * high) ** 0.5
            low, high = (low, middle) if cells.is_whole(cells.solid(middle)) else (middle, high)
        radius = _MARGIN * high
    return without_unused(lab, cells.surface(cells.solid(radius)))
