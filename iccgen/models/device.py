"""Device values to Lab and back: a fitted chart, a profile or a standard space."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.jit import as_rows
from iccgen.base.types import Array, DeviceKind, Transform
from iccgen.color.lab import D50
from iccgen.models.inking import Inking

CHANNELS = {"GRAY": 1, "RGB": 3, "CMY": 3, "CMYK": 4}


@dataclass(frozen=True, eq=False)
class Device:
    """Device values 0..1 to media-relative D50 Lab, and back."""

    name: str
    space: str
    """A key of CHANNELS."""
    kind: DeviceKind
    forward: Transform
    """Rows of device values to rows of Lab."""
    white_xyz: Array = field(default_factory=D50.copy)
    """A printer's paper under D50, or a display's own white at Y = 1."""
    inking: Inking | None = None
    """Set for CMYK alone."""
    exact_inverse: Transform | None = None
    """Rows of Lab to device values, where a formula exists."""

    @property
    def channels(self) -> int:
        return CHANNELS[self.space]

    @property
    def white(self) -> Array:
        """The device values of white."""
        return np.full(self.channels, 0.0 if self.space.startswith("CMY") else 1.0)

    @property
    def black(self) -> Array:
        """The device values of black."""
        return 1 - self.white

    def to_lab(self, values: ArrayLike) -> Array:
        """The colours of device values, which are clamped to 0..1."""
        rows = np.clip(as_rows(values, self.channels), 0, 1)
        return self.forward(rows).reshape(*np.shape(values)[:-1], 3)
