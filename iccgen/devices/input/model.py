"""A fitted scanner or camera, with the white that its profile states."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.lazy import locked_cached_property
from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.color.lab import D50, xyz_to_lab
from iccgen.devices.input.matrix import MatrixModel
from iccgen.devices.input.residual import RefinedModel

_MOST_RATIO = 1.75
"""Of X, Y or Z to the white's. A table holds a little more."""
_BALANCED = 6.0
"""In chroma: a camera whose equal RGB is this close to neutral was white balanced."""


@dataclass(frozen=True, eq=False)
class InputModel:
    """Called on rows of RGB, it gives Lab relative to `white_xyz`."""

    base: MatrixModel
    refined: RefinedModel | None
    exposure_varies: bool

    def xyz(self, rgb: Array) -> Array:
        """On the scale of the target's reference."""
        return (self.refined or self.base).xyz(rgb)

    @locked_cached_property
    def keeps_balance(self) -> bool:
        """Whether equal RGB is to be neutral, as it is in each picture after white balance."""
        full = self.xyz(np.ones((1, 3)))[0]
        return self.exposure_varies and np.hypot(*xyz_to_lab(full / full[1])[1:]) < _BALANCED

    @locked_cached_property
    def white_xyz(self) -> Array:
        """As light as full scale, and not as the target's white, so that nothing lighter clips."""
        corners = self.xyz(unit_lattice(3, 3).reshape(-1, 3))
        tint = corners[-1] / corners[-1, 1] if self.keeps_balance else D50
        lightest_grey = 1 / self.base.white.max()
        full = corners[-1, 1] if self.keeps_balance else max(corners[-1, 1], lightest_grey)
        return np.asarray(tint * max(full, (corners / tint).max() / _MOST_RATIO))

    def greys(self, shares: Array) -> Array:
        """The RGB of greys, up to the one that reaches full scale. `shares` are of its light."""
        white = np.ones(3) if self.keeps_balance else self.base.white
        return self.base.curves.values(np.outer(shares, white / white.max()))

    def __call__(self, rgb: Array) -> Array:
        return xyz_to_lab(self.xyz(rgb), self.white_xyz)
