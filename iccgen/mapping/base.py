"""What every gamut mapping is."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.errors import InputError
from iccgen.base.jit import as_rows
from iccgen.base.types import Array
from iccgen.gamut.mesh import Gamut

_FARTHEST = 1e4  # beyond any colour, and small enough that no power of it overflows


class Mapping(ABC):
    """Lab to Lab. Any finite colour, even outside the source, ends inside the destination.

    A subclass writes `move`. Calling the mapping adds what all have in common: any array shape,
    no change to a clip's in-gamut colours, and a last small step onto the surface if needed.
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

    @abstractmethod
    def move(self, lab: Array) -> Array:
        """Rows of colours to rows in or near the destination. A clip gets only those outside."""
