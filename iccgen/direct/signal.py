"""What happens to RGB signals around a link: video range, source curves and white correction."""

import re
from dataclasses import dataclass, replace

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.color.lab import bradford_matrix, lab_to_xyz, xyz_to_lab
from iccgen.color.spaces import SRGB_TRANSFER, RgbSpace, Transfer, bt1886, xy_to_xyz
from iccgen.color.whites import white_of_temperature
from iccgen.devices.device import Device

_WHITES = {"d65": (0.3127, 0.3290), "d50": (0.3457, 0.3585)}


@dataclass(frozen=True)
class SignalRange:
    """Where black and white sit in a signal that runs 0..1."""

    black: float = 0.0
    white: float = 1.0

    @classmethod
    def named(cls, name: str, bits: int) -> "SignalRange":
        step = 2 ** (bits - 8) / (2**bits - 1)
        return cls(16 * step, 235 * step) if name == "video" else cls()

    def decode(self, signal: Array) -> Array:
        return (signal - self.black) / (self.white - self.black)

    def encode(self, values: Array) -> Array:
        return self.black + values * (self.white - self.black)


def named_curve(name: str, display_black: float = 0.0) -> Transfer:
    """`srgb`, `bt1886` for a display with this black, or `gamma:N`."""
    spelling = name.lower().replace(".", "").replace("-", "")
    if spelling in ("srgb", "bt1886"):
        return SRGB_TRANSFER if spelling == "srgb" else bt1886(max(display_black, 0.0))
    match = re.fullmatch(r"(?:gamma[:=]?)?(\d(?:\.\d+)?)", name.lower())
    if not match or not 1 <= float(match[1]) <= 4:
        raise InputError(
            f"{name!r} is not a curve",
            parameter="curve",
            cure="Use srgb, bt1886, or gamma:N with N from 1 to 4.",
        )
    return Transfer(float(match[1]))


def with_curve(space: RgbSpace, name: str | None) -> RgbSpace:
    return replace(space, transfer=named_curve(name)) if name else space


def named_white(name: str) -> Array | None:
    """XYZ at Y = 1 of `d65`, `d50`, a temperature such as `6000K`, or `x,y`. None for `native`."""
    spelling, xy = name.lower().replace(" ", ""), None
    if spelling == "native":
        return None
    if kelvin := re.fullmatch(r"(\d{4,5})k?", spelling):
        xy = white_of_temperature(int(kelvin[1])) if 2500 <= int(kelvin[1]) <= 15000 else None
    elif pair := re.fullmatch(r"(0?\.[2-4]\d*),(0?\.[2-4]\d*)", spelling):
        xy = float(pair[1]), float(pair[2])
    if (xy := _WHITES.get(spelling, xy)) is None:
        raise InputError(
            f"{name!r} is not a white",
            parameter="white",
            cure="Use native, d65, d50, 2500K to 15000K, or x,y such as 0.3127,0.329.",
        )
    return xy_to_xyz(xy)


def with_white(display: Device, white_xyz: Array) -> tuple[Device, Array]:
    """The display dimmed just enough to show this white unclipped, and its RGB for that white."""
    to_pcs = bradford_matrix(display.white_xyz)
    rgb = np.ones(3)
    for _ in range(60):  # Newton's method on the chromaticity, with the top channel held at 1
        probes = rgb - np.vstack([np.zeros(3), 1e-3 * np.eye(3)])
        shown = lab_to_xyz(display.to_relative_lab(probes)) @ np.linalg.inv(to_pcs).T
        misses = shown / shown[:, 1:2] - white_xyz
        slopes = (misses[0] - misses[1:]).T / 1e-3 * (np.arange(3) != np.argmax(rgb))
        rgb = np.maximum(rgb - 0.5 * np.linalg.lstsq(slopes, misses[0])[0], 0.05)
        rgb /= rgb.max()
    if abs(misses[0]).max() > 1e-3:
        raise InputError(
            "cannot show the source's white", file=display.name, cure="Use `white='display'`."
        )
    adapt = bradford_matrix(lab_to_xyz(display.to_relative_lab(rgb)) @ np.linalg.inv(to_pcs).T)
    adapt = adapt @ np.linalg.inv(to_pcs)

    def forward(values: Array) -> Array:
        return xyz_to_lab(lab_to_xyz(display.forward(values * rgb)) @ adapt.T)

    return replace(display, forward=forward, white_xyz=white_xyz, exact_inverse=None), rgb
