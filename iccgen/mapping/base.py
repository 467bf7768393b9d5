"""What every gamut mapping is."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.errors import InputError
from iccgen.base.jit import as_rows
from iccgen.base.types import Array
from iccgen.color.metric import de2000_tensors
from iccgen.devices.inverse.sampled import Solution
from iccgen.gamut.mesh import Gamut

_FARTHEST = 1e4  # beyond any colour, and small enough that no power of it overflows
_MESH_SLACK = 0.15
"""How far a mesh may lie inside its device's true surface, in ΔE76."""


class Mapping(ABC):
    """Lab to Lab. Any finite colour, even outside the source, ends inside the destination.

    A subclass writes `move`. Calling the mapping adds what all have in common: any array shape,
    no change to a clip's in-gamut colours, and a last small step onto the surface if needed.
    `reproduce` goes on to device values.
    """

    is_clip = False
    """Whether colours inside the destination are left exactly as they are."""

    def __init__(self, source: Gamut, destination: Gamut) -> None:
        self.source, self.destination = source, destination

    def __call__(self, lab: ArrayLike) -> Array:
        rows = as_rows(lab, 3)
        if not np.isfinite(rows).all():
            raise InputError("a colour to be mapped is not finite")
        rows = np.clip(rows, -_FARTHEST, _FARTHEST)
        chosen = ~self.destination.contains(rows) if self.is_clip else np.ones(len(rows), bool)
        if chosen.any():
            rows[chosen] = self.destination.clip(self.move(rows[chosen]))
        return rows.reshape(np.shape(lab))

    def reproduce(self, lab: Array) -> Solution:
        """Rows of colours, mapped and then solved for the destination's device values."""
        if (device := self.destination.device) is None:
            raise InputError("the destination is only a gamut, and has no device values")
        aim = self(lab)
        # Aiming a hair past the mesh lands on the true surface, where unused inks are exactly off.
        back = lab - aim
        length = np.linalg.norm(back, axis=1, keepdims=True)
        share = _MESH_SLACK / np.maximum(length, _MESH_SLACK)
        aim += back * (share if self.is_clip else share == 1)
        return device.reproduce(aim, de2000_tensors(aim))

    @abstractmethod
    def move(self, lab: Array) -> Array:
        """Rows of colours to rows in or near the destination. A clip gets only those outside."""
