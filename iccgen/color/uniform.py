"""Spaces whose hue lines are straighter than CIELAB's: IPT, Oklab and CAM16-UCS.

Each is laid out like Lab: lightness from 0 to 100 first, greys on its axis, and chroma on a
scale that suits that lightness.
"""

from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import D50, D65, bradford_matrix, lab_to_xyz, xyz_to_lab


def _signed_power(values: Array, exponent: float) -> Array:
    return np.copysign(abs(values) ** exponent, values)


def _white_to_ones(matrix: Array) -> Array:
    return matrix / (matrix @ D50)[:, None]


@dataclass(frozen=True)
class ConeSpace:
    """Cone responses, a power, and opponent axes."""

    cones: Array
    """From D50 XYZ, with white at 1."""
    exponent: float
    opponents: Array

    @classmethod
    def published(
        cls, cones_d65: list[list[float]], exponent: float, axes: list[list[float]], scale: float
    ) -> "ConeSpace":
        opponents = np.array(axes)
        # The published figures are rounded, which leaves white a little off the axis.
        opponents -= ((opponents.sum(axis=1) - [1, 0, 0]) / 3)[:, None]
        cones = _white_to_ones(np.array(cones_d65) @ bradford_matrix(D50, D65))
        return cls(cones, exponent, opponents * [[100], [scale], [scale]])

    def from_lab(self, lab: Array) -> Array:
        return _signed_power(lab_to_xyz(lab) @ self.cones.T, self.exponent) @ self.opponents.T

    def to_lab(self, colors: Array) -> Array:
        cones = _signed_power(colors @ np.linalg.inv(self.opponents).T, 1 / self.exponent)
        return xyz_to_lab(cones @ np.linalg.inv(self.cones).T)


IPT = ConeSpace.published(
    [[0.4002, 0.7075, -0.0807], [-0.2280, 1.1500, 0.0612], [0.0, 0.0, 0.9184]],
    0.43,
    [[0.4, 0.4, 0.2], [4.4550, -4.8510, 0.3960], [0.8056, 0.3572, -1.1628]],
    scale=150,
)
"""Ebner and Fairchild (1998), as 100 I, 150 P, 150 T."""

OKLAB = ConeSpace.published(
    [
        [0.8189330101, 0.3618667424, -0.1288597137],
        [0.0329845436, 0.9293118715, 0.0361456387],
        [0.0482003018, 0.2643662691, 0.6338517070],
    ],
    1 / 3,
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ],
    scale=300,
)
"""Ottosson (2020), as 100 L, 300 a, 300 b."""


class Cam16Ucs:
    """J', a', b' of Li et al. (2017), fully adapted to D50, in an average surround.

    The adapting luminance and background are those of a print under 500 lux. The model has no
    value for negative cone responses, which only imaginary colours have; they count as zero.
    """

    ADAPTING_LUMINANCE = 100 / np.pi
    BACKGROUND = 0.2

    def __init__(self) -> None:
        cat16 = [
            [0.401288, 0.650173, -0.051461],
            [-0.250268, 1.204414, 0.045854],
            [-0.002079, 0.048952, 0.953127],
        ]
        self._cones = _white_to_ones(np.array(cat16))
        self._opponents = np.array([[2, 1, 0.05], [1, -12 / 11, 1 / 11], [1 / 9, 1 / 9, -2 / 9]])
        self._total = np.array([1, 1, 21 / 20])
        light = 5 * self.ADAPTING_LUMINANCE
        k4 = (1 / (light + 1)) ** 4
        self._level = 0.2 * k4 * light + 0.1 * (1 - k4) ** 2 * np.cbrt(light)
        self._white = 3.05 * self._respond(np.ones(1))[0]
        self._exponent = 0.69 * (1.48 + np.sqrt(self.BACKGROUND))
        self._colorfulness = (1.64 - 0.29**self.BACKGROUND) ** 0.73 * self._level**0.25

    def _respond(self, cones: Array) -> Array:
        power = (self._level * np.maximum(cones, 0)) ** 0.42
        return 400 * power / (power + 27.13)

    def _hue_gain(self, hue: Array) -> Array:
        return 50000 / 13 * 0.725 * self.BACKGROUND**-0.2 * 0.25 * (np.cos(hue + 2) + 3.8)

    def from_lab(self, lab: Array) -> Array:
        responses = self._respond(lab_to_xyz(lab) @ self._cones.T)
        achromatic, a, b = np.moveaxis(responses @ self._opponents.T, -1, 0)
        hue, lightness = np.arctan2(b, a), (achromatic / self._white) ** self._exponent
        t = self._hue_gain(hue) * np.hypot(a, b) / (responses @ self._total + 0.305)
        radius = np.log1p(0.0228 * t**0.9 * np.sqrt(lightness) * self._colorfulness) / 0.0228
        uniform = 170 * lightness / (1 + 0.7 * lightness)
        return np.stack([uniform, radius * np.cos(hue), radius * np.sin(hue)], axis=-1)

    def to_lab(self, colors: Array) -> Array:
        uniform, a, b = np.moveaxis(colors, -1, 0)
        uniform = np.clip(uniform, 1e-30, 200)
        hue, lightness = np.arctan2(b, a), uniform / (170 - 0.7 * uniform)
        colorfulness = np.expm1(0.0228 * np.hypot(a, b)) / 0.0228
        t = (colorfulness / (np.sqrt(lightness) * self._colorfulness)) ** (1 / 0.9)
        achromatic = self._white * lightness ** (1 / self._exponent)
        # The sum of responses in t is linear in A, a and b, so the radius follows directly.
        to_responses = np.linalg.inv(self._opponents)
        by_achromatic, by_a, by_b = self._total @ to_responses
        cos, sin, gain = np.cos(hue), np.sin(hue), self._hue_gain(hue)
        divisor = np.maximum(gain - t * (by_a * cos + by_b * sin), 1e-3 * gain)
        radius = t * (by_achromatic * achromatic + 0.305) / divisor
        responses = np.stack([achromatic, radius * cos, radius * sin], axis=-1) @ to_responses.T
        # No response can exceed the achromatic signal's share of it; a wild one is cut to that.
        responses = np.clip(responses, 0, np.minimum(achromatic[..., None] / [2, 1, 0.05], 399))
        cones = (27.13 * responses / (400 - responses)) ** (1 / 0.42) / self._level
        return xyz_to_lab(cones @ np.linalg.inv(self._cones).T)


UNIFORM_SPACES: dict[str, ConeSpace | Cam16Ucs] = {"ipt": IPT, "oklab": OKLAB, "cam16": Cam16Ucs()}
