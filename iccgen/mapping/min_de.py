"""Minimum ΔE clipping (Morovic and Sun, "Non-Iterative Minimum ΔE Gamut Clipping")."""

from iccgen.base.types import Array
from iccgen.gamut.mesh import Gamut
from iccgen.mapping.base import Mapping


class NearestColor(Mapping):
    """The nearest point on any vertex, edge or face, in Lab scaled by the matrix `metric`."""

    is_clip = True

    def __init__(self, source: Gamut, destination: Gamut, metric: Array | None = None) -> None:
        super().__init__(source, destination)
        self.metric = metric

    def move(self, lab: Array) -> Array:
        return self.destination.nearest(lab, self.metric)
