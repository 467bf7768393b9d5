"""The standard RGB spaces that can be named instead of a file.

The definitions are written out because importing colour-science costs more than a build's
gamut mapping. The tests hold them against it.
"""

from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import bradford_matrix

_Chromaticity = tuple[float, float]


@dataclass(frozen=True)
class Transfer:
    """Signal to light: (gain·x + offset)^gamma from `knee` up, slope·x below it."""

    gamma: float
    gain: float = 1.0
    offset: float = 0.0
    slope: float = 0.0
    knee: float = 0.0

    def to_light(self, signal: Array) -> Array:
        power = np.maximum(self.gain * signal + self.offset, 0) ** self.gamma
        return np.where(signal < self.knee, self.slope * signal, power)

    def to_signal(self, light: Array) -> Array:
        root = (np.maximum(light, 0) ** (1 / self.gamma) - self.offset) / self.gain
        if not self.slope:
            return root
        return np.where(light < self.slope * self.knee, light / self.slope, root)


SRGB_TRANSFER = Transfer(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)


def bt1886(black: float) -> Transfer:
    """ITU-R BT.1886 for a display whose black is this fraction of its white."""
    lift = black ** (1 / 2.4)
    return Transfer(2.4, 1 - lift, lift)


def xy_to_xyz(xy: _Chromaticity) -> Array:
    """The colour of this chromaticity with Y = 1."""
    x, y = xy
    return np.array([x / y, 1.0, (1 - x - y) / y])


@dataclass(frozen=True)
class RgbSpace:
    """Primaries, white and transfer function."""

    title: str
    primaries: tuple[_Chromaticity, _Chromaticity, _Chromaticity]
    white: _Chromaticity
    transfer: Transfer

    @property
    def matrix(self) -> Array:
        """Linear RGB to XYZ."""
        columns = np.array([[x, y, 1 - x - y] for x, y in self.primaries]).T
        return np.asarray(columns * np.linalg.solve(columns, xy_to_xyz(self.white)))

    @property
    def matrix_d50(self) -> Array:
        """Linear RGB to Bradford-adapted XYZ."""
        return np.asarray(bradford_matrix(xy_to_xyz(self.white)) @ self.matrix)


_D65 = (0.3127, 0.3290)
_BT709 = ((0.64, 0.33), (0.30, 0.60), (0.15, 0.06))
_P3 = ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060))

STANDARD_SPACES = {
    "srgb": RgbSpace("sRGB", _BT709, _D65, SRGB_TRANSFER),
    "display-p3": RgbSpace("Display P3", _P3, _D65, SRGB_TRANSFER),
    "adobe-rgb": RgbSpace(
        "Adobe RGB (1998)", ((0.64, 0.33), (0.21, 0.71), (0.15, 0.06)), _D65, Transfer(563 / 256)
    ),
    "prophoto": RgbSpace(
        "ProPhoto RGB",
        ((0.7347, 0.2653), (0.1596, 0.8404), (0.0366, 0.0001)),
        (0.3457, 0.3585),
        Transfer(1.8, slope=1 / 16, knee=1 / 32),
    ),
    # The video spaces are display-referred: BT.1886 with a zero black, not the camera curve.
    "rec709": RgbSpace("Rec. 709", _BT709, _D65, Transfer(2.4)),
    "rec2020": RgbSpace(
        "Rec. 2020", ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046)), _D65, Transfer(2.4)
    ),
    "dci-p3": RgbSpace("DCI-P3", _P3, (0.314, 0.351), Transfer(2.6)),
    "p3-d65": RgbSpace("P3-D65", _P3, _D65, Transfer(2.6)),
}
