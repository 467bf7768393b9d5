"""What the nodes of a B2A table hold, and the output curves that turn it into device values."""

from dataclasses import dataclass

import numpy as np

from iccgen.bake.layout import CURVE_POINTS, display_primaries, encode_light
from iccgen.base.types import Array
from iccgen.color.lab import lab_to_xyz
from iccgen.models.device import Device
from iccgen.pipeline.stages import Curves, SampledCurve

OVERHANG = 0.25
"""Nodes may lie this far outside 0..1. The output curves clamp after interpolation, which puts
the gamut's surface inside a cell, where it really is, instead of on the nearest nodes."""

_LEVELS = np.linspace(0, 1, 1025)


@dataclass(frozen=True, eq=False)
class Coding:
    """A rising curve per channel, from device values to codes that interpolate well."""

    curves: Array
    """Codes at 1025 even device values, one row per channel."""
    tops: Array
    """The most that each device value may be."""

    def codes(self, values: Array) -> Array:
        """Rows of four device values as codes."""
        result = values.copy()
        for channel, curve in enumerate(self.curves):
            result[:, channel] = np.interp(values[:, channel], _LEVELS, curve)
        return result

    def slopes(self, values: Array, cells: int) -> Array:
        """d(code)/d(value), as a device table with this many cells sees it."""
        result = np.ones_like(values)
        secants = np.diff(self.curves[:, :: (len(_LEVELS) - 1) // cells]) * cells
        for channel, slope in enumerate(secants):
            result[:, channel] = slope[
                np.minimum(values[:, channel] * cells, cells - 1).astype(int)
            ]
        return result

    @property
    def output_curves(self) -> Curves:
        codes = CURVE_POINTS * (1 + 2 * OVERHANG) - OVERHANG
        return Curves(
            tuple(
                SampledCurve(np.minimum(np.interp(codes, curve, _LEVELS), top))
                for curve, top in zip(self.curves, self.tops, strict=False)
            )
        )


def plain_coding(device: Device) -> Coding:
    """Device values as they are. Total ink is then convex, so a limit at nodes holds between."""
    return Coding(np.tile(_LEVELS, (device.channels, 1)), device.sampled.limits[:4])


def display_coding(display: Device, toe: float) -> Coding:
    """Each channel's light, encoded. Raw values are infinitely steep in light at zero."""
    black = lab_to_xyz(display.to_lab(display.black))
    to_light = np.linalg.inv(display_primaries(display, black))
    light = (lab_to_xyz(display.to_lab(np.outer(_LEVELS, display.white))) - black) @ to_light.T
    rising = np.maximum.accumulate(np.clip(light, 0, 1)).T
    curves = encode_light(rising / rising[:, -1:], toe)
    return Coding(0.99 * curves + 0.01 * _LEVELS, display.sampled.limits[:4])
