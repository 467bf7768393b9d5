"""The closed outer surface of sheets that cross and hide each other.

Everything is seen from one centre. A print gamut is not always star-shaped in Lab, where it is
hollow below yellow, so the view is taken in a power of XYZ, where inks mix along near-straight
lines and the gamut is almost convex.
"""

from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from iccgen.gamut.hulls import hull_triangles
from iccgen.gamut.search import ray_crossings
from iccgen.gamut.topology import Mesh, unique_edges, without_unused
from iccgen.gamut.tree import build_tree

_POWER = 0.6
_FLARE = 0.004  # keeps the slope of the power finite at black
_TOLERANCE = 0.06
_RIDGE_DEPTH = 0.03
_ROUNDS = 3


def chord_distance(points: Array, starts: Array, ends: Array) -> Array:
    """How far each point is from its straight segment."""
    step, offset = ends - starts, points - starts
    share = np.einsum("ij,ij->i", offset, step) / (np.einsum("ij,ij->i", step, step) + 1e-300)
    offset -= np.clip(share, 0, 1)[:, None] * step
    return np.sqrt(np.einsum("ij,ij->i", offset, offset))


def _straighten(lab: Array) -> Array:
    xyz = lab_to_xyz(lab) + _FLARE
    return np.copysign(abs(xyz) ** _POWER, xyz)


@dataclass(frozen=True)
class _View:
    """Coordinates in which the colours are a roundish cloud about the origin."""

    centre: Array
    axes: Array

    @classmethod
    def of(cls, lab: Array) -> "_View":
        points = _straighten(lab)
        # Averaging the extremes keeps the crowd of dark colours from pulling the centre aside.
        spread, axes = np.linalg.eigh(np.cov(points.T))
        axes = axes / np.sqrt(np.maximum(spread, 1e-12))
        reach = points @ axes
        extremes = np.concatenate([reach.argmin(axis=0), reach.argmax(axis=0)])
        return cls(0.5 * (points.mean(axis=0) + points[extremes].mean(axis=0)), axes)

    def from_lab(self, lab: Array) -> Array:
        return (_straighten(lab) - self.centre) @ self.axes

    def to_lab(self, points: Array) -> Array:
        straight = points @ np.linalg.inv(self.axes) + self.centre
        return xyz_to_lab(np.copysign(abs(straight) ** (1 / _POWER), straight) - _FLARE)


def outer_envelope(vertices: Array, triangles: Array, ridges: Array) -> Mesh:
    """Vertices and triangles of the closed surface round a heap of triangles in Lab.

    `ridges` are close-set colours along the lines where the surface may have a sharp edge.
    """
    view = _View.of(vertices)
    sheets = build_tree(view.from_lab(vertices)[triangles].reshape(-1, 9))

    def onto_envelope(lab: Array) -> tuple[Array, Array]:
        points = view.from_lab(lab)
        reach = ray_crossings(sheets, np.zeros(3), points, last=True)
        reach[np.isinf(reach)] = 1
        return view.to_lab(points * reach[:, None]), reach

    def triangulate(lab: Array) -> Array:
        points = view.from_lab(lab)
        return hull_triangles(points / np.linalg.norm(points, axis=1, keepdims=True))

    above, reach = onto_envelope(ridges)
    exposed = (reach < 1) | (np.linalg.norm(above - ridges, axis=1) < _RIDGE_DEPTH)
    lab = np.vstack([ridges[exposed], vertices[onto_envelope(vertices)[1] < 1 + 1e-7]])
    lab = lab[np.sort(np.unique(lab.round(5), axis=0, return_index=True)[1])]
    surface, checked = triangulate(lab), np.empty(0, np.int64)
    for _ in range(_ROUNDS):
        # An edge that strays from the sheets bridges a valley or cuts a ridge: add a point there.
        edges = unique_edges(surface)[0]
        keys = edges[:, 0] << 32 | edges[:, 1]
        starts, ends = lab[edges[~np.isin(keys, checked)].T]
        middles = onto_envelope(0.5 * (starts + ends))[0]
        is_off_surface = chord_distance(middles, starts, ends) > _TOLERANCE
        if not is_off_surface.any():
            break
        lab = np.vstack([lab, middles[is_off_surface]])
        surface, checked = triangulate(lab), keys
    return without_unused(lab, surface)
