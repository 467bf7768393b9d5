"""The faces and edges of the ink combinations that a press allows.

They form a four-dimensional box with one corner cut off by the total ink limit. Inside it, and
inside its three-dimensional sides, inks can move a colour in every direction, so the gamut's
surface comes from its two-dimensional faces.
"""

from itertools import combinations

import numpy as np

from iccgen.base.types import Array
from iccgen.devices.inks.settings import Inking
from iccgen.gamut.topology import Mesh, grid_triangles

_EDGE_STEPS = 100


def _corners(inking: Inking | None) -> tuple[Array, Array]:
    """The polytope's corners, and which of its nine bounding planes each lies on."""
    total, black = (inking.total_limit, inking.black_limit) if inking else (400, 100)
    normals = np.vstack([-np.eye(4), np.eye(4), np.ones(4)])
    limits = np.array([0, 0, 0, 0, 1, 1, 1, black / 100, total / 100])
    planes = np.array(list(combinations(range(9), 4)))
    planes = planes[abs(np.linalg.det(normals[planes])) > 0.5]
    corners = np.linalg.solve(normals[planes], limits[planes][..., None])[..., 0]
    corners = corners[(corners @ normals.T <= limits + 1e-9).all(axis=1)]
    corners = np.unique(corners.round(12) + 0.0, axis=0)
    return corners, abs(corners @ normals.T - limits) < 1e-9


def _faces(inking: Inking | None, dimension: int) -> list[Array]:
    """The corners of each face of this dimension."""
    corners, on_plane = _corners(inking)
    groups = {
        tuple(np.flatnonzero(on_plane[:, planes].all(axis=1)))
        for planes in combinations(range(9), 4 - dimension)
    }
    faces = [corners[list(group)] for group in sorted(groups) if len(group) > dimension]
    return [face for face in faces if np.linalg.matrix_rank(face - face[0], 1e-9) == dimension]


def _quadrilaterals(face: Array) -> list[Array]:
    """A convex polygon as a fan of four-cornered patches. The last may repeat a corner."""
    offsets = face - face.mean(axis=0)
    x, y = np.linalg.svd(offsets)[2][:2] @ offsets.T
    order = np.argsort(np.arctan2(y, x))
    ring = face[np.roll(order, -int(order.argmin()))]
    return [ring[[0, i, i + 1, min(i + 2, len(ring) - 1)]] for i in range(1, len(ring) - 1, 2)]


def ink_sheets(inking: Inking | None, steps: int = 20) -> Mesh:
    """Ink values over every two-dimensional face, and triangles between them."""
    patches = np.array([patch for face in _faces(inking, 2) for patch in _quadrilaterals(face)])
    u = np.linspace(0, 1, steps + 1)[:, None]
    weights = np.stack([(1 - u) * (1 - u.T), u * (1 - u.T), u * u.T, (1 - u) * u.T], axis=-1)
    inks = np.einsum("uvc,pci->puvi", weights, patches)
    numbers = np.arange(inks.size // 4).reshape(inks.shape[:-1])
    return inks.reshape(-1, 4), grid_triangles(numbers)


def ink_edges(inking: Inking | None) -> Array:
    """Close-set ink values along every edge."""
    return np.vstack([np.linspace(a, b, _EDGE_STEPS + 1) for a, b in _faces(inking, 1)])
