"""What happens to RGB signals around a link: video range, source curves and white correction."""

import re
from dataclasses import dataclass, replace

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.color.lab import bradford_matrix, lab_to_xyz, xyz_to_lab
from iccgen.color.spaces import SRGB_TRANSFER, Transfer, bt1886
from iccgen.models.device import Device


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
    plain = name.lower().replace(".", "").replace("-", "")
    if plain in ("srgb", "bt1886"):
        return SRGB_TRANSFER if plain == "srgb" else bt1886(max(display_black, 0.0))
    match = re.fullmatch(r"(?:gamma[:=]?)?(\d(?:\.\d+)?)", name.lower())
    if not match or not 1 <= float(match[1]) <= 4:
        raise InputError(
            f"{name!r} is not a curve",
            place="--curve",
            cure="Use srgb, bt1886, or gamma:N with N from 1 to 4.",
        )
    return Transfer(float(match[1]))


def with_white(display: Device, white_xyz: Array) -> tuple[Device, Array]:
    """The display dimmed just enough to show this white unclipped, and its RGB for that white."""
    to_pcs = bradford_matrix(display.white_xyz)
    rgb = np.ones(3)
    for _ in range(60):  # Newton's method on the chromaticity, with the top channel held at 1
        probes = rgb - np.vstack([np.zeros(3), 1e-3 * np.eye(3)])
        shown = lab_to_xyz(display.to_lab(probes)) @ np.linalg.inv(to_pcs).T
        misses = shown / shown[:, 1:2] - white_xyz
        slopes = (misses[0] - misses[1:]).T / 1e-3 * (np.arange(3) != np.argmax(rgb))
        rgb = np.maximum(rgb - 0.5 * np.linalg.lstsq(slopes, misses[0])[0], 0.05)
        rgb /= rgb.max()
    if abs(misses[0]).max() > 1e-3:
        raise InputError(
            "cannot show the source's white", file=display.name, cure="Use --white display."
        )
    adapt = bradford_matrix(lab_to_xyz(display.to_lab(rgb)) @ np.linalg.inv(to_pcs).T)
    adapt = adapt @ np.linalg.inv(to_pcs)

    def forward(values: Array) -> Array:
        return xyz_to_lab(lab_to_xyz(display.forward(values * rgb)) @ adapt.T)

    return replace(display, forward=forward, white_xyz=white_xyz, exact_inverse=None), rgb


def through_curves(values: Array, curves: Array, inverse: bool = False) -> Array:
    """Rows of RGB through calibration curves shaped (entries, 3), or back."""
    levels = np.linspace(0, 1, len(curves))
    pairs = [(np.maximum.accumulate(c), levels) if inverse else (levels, c) for c in curves.T]
    return np.column_stack([np.interp(v, *pair) for v, pair in zip(values.T, pairs, strict=True)])
