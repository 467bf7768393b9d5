"""A gamut: a closed triangle mesh in Lab, with fast queries."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.jit import as_rows
from iccgen.base.lazy import locked_cached_property
from iccgen.base.types import Array, Transform
from iccgen.devices.device import Device
from iccgen.gamut.columns import Columns, build_columns, contains_points
from iccgen.gamut.search import nearest_points, ray_crossings
from iccgen.gamut.tree import Tree, build_tree


def signed_volume(vertices: Array, triangles: Array) -> float:
    """The sum of signed tetrahedra: positive if the triangles face outward."""
    a, b, c = (vertices - vertices.mean(axis=0))[triangles.T]
    return float((a * np.cross(b, c)).sum() / 6)


@dataclass(frozen=True, eq=False)
class Gamut:
    """The colours inside a closed surface. Indexes are built on first use."""

    vertices: Array
    triangles: Array
    """Rows of three vertex numbers, all wound the same way. They are turned to face outward."""
    white: Array
    black: Array
    device: Device | None = None
    warnings: tuple[str, ...] = ()
    colors: Array | None = None
    """For an image: a sample in which each colour stands for the same number of pixels."""

    def __post_init__(self) -> None:
        vertices, triangles = np.array(self.vertices, float), np.array(self.triangles, np.int64)
        if not np.isfinite(vertices).all():
            raise ValueError("a gamut's vertices must be finite")
        if signed_volume(vertices, triangles) < 0:
            triangles = triangles[:, ::-1].copy()
        white, black = np.array(self.white, float), np.array(self.black, float)
        own = {"vertices": vertices, "triangles": triangles, "white": white, "black": black}
        for name, array in own.items():
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @locked_cached_property
    def _corners(self) -> Array:
        return as_rows(self.vertices[self.triangles].reshape(-1, 9), 9)

    @locked_cached_property
    def tree(self) -> Tree:
        """The index of the triangles, for searches under other measures of distance."""
        return build_tree(self._corners)

    @locked_cached_property
    def _columns(self) -> Columns:
        return build_columns(self._corners)

    @locked_cached_property
    def volume(self) -> float:
        """In cubic Lab units."""
        return signed_volume(self.vertices, self.triangles)

    def contains(self, lab: ArrayLike) -> Array:
        """Whether each colour is inside or on the surface."""
        return contains_points(self._columns, as_rows(lab, 3)).reshape(np.shape(lab)[:-1])

    def nearest(self, lab: ArrayLike, metric: Array | None = None) -> Array:
        """For each colour p, inside or not, the surface point q with the least |W (p − q)|.

        `metric` is one 3×3 matrix W, or one per colour. Without it the distance is ΔE76.
        """
        return nearest_points(self.tree, as_rows(lab, 3), metric).reshape(np.shape(lab))

    def clip(self, lab: ArrayLike) -> Array:
        """The colours, with those outside moved to the nearest surface point."""
        rows = as_rows(lab, 3).copy()
        outside = ~self.contains(rows)
        if outside.any():
            rows[outside] = self.nearest(rows[outside])
        return rows.reshape(np.shape(lab))

    def ray(self, origins: ArrayLike, directions: ArrayLike, last: bool = False) -> Array:
        """The first or last t ≥ 0 with origin + t·direction on the surface, or infinity."""
        return ray_crossings(self.tree, np.asarray(origins), np.asarray(directions), last)

    def transformed(self, function: Transform) -> "Gamut":
        """The gamut with every colour moved by a continuous, one-to-one function of rows.

        `device` is carried along as it is, and still gives the colours before the move.
        """
        white, black = function(np.array([self.white, self.black]))
        return replace(
            self,
            vertices=function(self.vertices.copy()),
            white=white,
            black=black,
            colors=None if self.colors is None else function(self.colors),
        )
