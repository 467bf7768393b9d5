"""Convex hulls of colours, plain and modified (Balasubramanian and Dalal)."""

import numpy as np

from iccgen.base.types import Array
from iccgen.gamut.topology import Mesh, without_unused

THINNEST = 1e-3
"""The radius given to a gamut that is a point, a line or a sheet, so that it has an inside."""


def jiggled(points: Array, share: float) -> Array:
    """The points moved by a tiny share of their spread, always alike, so none are coplanar."""
    noise = np.random.default_rng(0).uniform(-share, share, points.shape)
    return points + noise * np.ptp(points, axis=0).max()


def hull_triangles(points: Array) -> Array:
    """The convex hull's triangles, facing outward."""
    from scipy.spatial import ConvexHull

    points = jiggled(points - points.mean(axis=0), 1e-9)
    hull = ConvexHull(points)
    triangles = hull.simplices.astype(np.int64)
    a, b, c = points[triangles.T]
    inward = (np.cross(b - a, c - a) * hull.equations[:, :3]).sum(axis=1) < 0
    return np.where(inward[:, None], triangles[:, ::-1], triangles)


def is_flat(lab: Array) -> bool:
    """Whether the colours all lie within half a unit of one plane."""
    offsets = lab - lab.mean(axis=0)
    return bool(np.ptp(offsets @ np.linalg.eigh(offsets.T @ offsets)[1][:, 0]) < 1)


def convex_hull(lab: Array) -> Mesh:
    if is_flat(lab):
        lab = (lab[:, None] + THINNEST * np.vstack([np.eye(3), -np.eye(3)])).reshape(-1, 3)
    return without_unused(lab, hull_triangles(lab))


def centre_of(lab: Array) -> Array:
    """The centre of mass of the colours' hull, which does not depend on where they crowd."""
    origin = lab.mean(axis=0)
    a, b, c = (lab - origin)[hull_triangles(lab).T]
    return origin + np.average((a + b + c) / 4, axis=0, weights=(a * np.cross(b, c)).sum(axis=1))


def modified_hull(lab: Array, gamma: float) -> Mesh:
    """The hull taken after raising each distance from the centre to `gamma`: it follows hollows."""
    offsets = lab - centre_of(lab)
    radii = np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1e-9)
    return without_unused(lab, hull_triangles(offsets * radii ** (gamma - 1)))
