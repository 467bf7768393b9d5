"""The device values that are allowed, as the solver and the table fit see them."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.quads import LANES, padded
from iccgen.base.types import Array
from iccgen.color.device_types import BLACK_INK
from iccgen.devices.inks.settings import Inking


@dataclass(frozen=True, eq=False)
class InkLimits:
    """As shares of full scale."""

    tops: Array
    """The most of each of LANES channels. Zero for those that the device does not have."""
    total: float
    """The most of all together."""

    @classmethod
    def of(cls, channels: int, inking: Inking | None) -> "InkLimits":
        tops = padded(np.ones((1, channels)))[0]
        if inking:
            tops[BLACK_INK] = inking.black_limit / 100
        return cls(tops, inking.total_limit / 100 if inking else float(LANES))

    @property
    def restricts_total(self) -> bool:
        return self.total < LANES

    def clamp(self, values: Array) -> Array:
        """Padded rows, each scaled back to the limits if it passes them."""
        rows = padded(values)
        np.clip(rows, 0, self.tops, out=rows)
        if self.restricts_total:
            rows *= self.total / np.maximum(rows @ np.ones((LANES, 1)), self.total)
        return rows
