"""What the nodes of a B2A table hold, and the output curves that turn it into device values."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.bake.grid_layout import CURVE_POINTS, encode_light
from iccgen.base.types import Array
from iccgen.color.lab import lab_to_xyz
from iccgen.devices.device import Device
from iccgen.devices.linearisation import UNCHANGED, Linearisation, through_curves
from iccgen.devices.primaries import display_primaries
from iccgen.pipeline.stages import Curves, SampledCurve

OVERHANG = 0.25
"""Nodes may lie this far outside 0..1. The output curves clamp after interpolation, which puts
the gamut's surface inside a cell, where it really is, instead of on the nearest nodes."""

_LEVELS = np.linspace(0, 1, 1025)


class _Tuning(NamedTuple):
    """Of a display's curves. Set by hand on the imperfect displays, for ripples in gradients."""

    knot_stride: int = 32
    """A curve's slope is taken at every so many of its levels, which passes over ripples."""
    least_slope: float = 0.05
    """Keeps a curve invertible where its channel adds no light."""


_TUNING = _Tuning()


@dataclass(frozen=True, eq=False)
class OutputEncoding:
    """A rising curve per channel, from linearised values to codes that interpolate well."""

    curves: Array
    """Codes at 1025 steps of the linearised values, one row per channel. With no rows, the codes
    are the values."""
    tops: Array
    """The most that each device value may be."""
    linearisation: Linearisation = UNCHANGED

    def codes(self, values: Array) -> Array:
        """Rows of four linearised values as codes."""
        return through_curves(values, self._levels, self.curves)

    def linearised(self, codes: Array) -> Array:
        """The inverse of `codes`."""
        return through_curves(codes, self.curves, self._levels)

    @property
    def _levels(self) -> Array:
        return np.broadcast_to(_LEVELS, self.curves.shape)

    def by_code(self, slopes: Array, values: Array, cells: int) -> Array:
        """Slopes by value as slopes by code, as a device table with this many cells sees them."""
        secants = np.diff(self.curves[:, :: (len(_LEVELS) - 1) // cells]) * cells
        result = slopes.copy()
        for channel, secant in enumerate(secants):
            cell = np.minimum(values[:, channel] * cells, cells - 1).astype(int)
            result[:, :, channel] /= secant[cell, None]
        return result

    @property
    def output_curves(self) -> Curves:
        codes = CURVE_POINTS * (1 + 2 * OVERHANG) - OVERHANG
        linearised = self.linearised(np.outer(codes, np.ones(len(self.tops))))
        values = np.clip(self.linearisation.device_values(linearised), 0, self.tops)
        return Curves(tuple(map(SampledCurve, values.T.copy())))


def linear_encoding(device: Device) -> OutputEncoding:
    """Device values as they are. Total ink is then convex, so a limit at nodes holds between."""
    return OutputEncoding(np.empty((0, len(_LEVELS))), device.limits.tops[: device.channels])


def display_encoding(display: Device, toe: float) -> OutputEncoding:
    """Each channel's light, encoded. Raw values are infinitely steep in light at zero."""
    black = lab_to_xyz(display.to_relative_lab(display.black))
    to_light = np.linalg.inv(display_primaries(display, black))
    greys = lab_to_xyz(display.to_relative_lab(np.outer(_LEVELS, display.white)))
    light = (greys - black) @ to_light.T
    levels = display.linearisation.axes(len(_LEVELS), 3).T
    along = [np.interp(at, _LEVELS, own) for at, own in zip(levels, light.T, strict=True)]
    curves = encode_light(np.clip(along, 0, None), toe)
    knots, at_knots = _LEVELS[:: _TUNING.knot_stride], curves[:, :: _TUNING.knot_stride].T
    slopes = np.maximum(np.gradient(at_knots, knots, axis=0, edge_order=2), _TUNING.least_slope)
    steps = [np.interp(_LEVELS[1:] - _LEVELS[1] / 2, knots, own) for own in slopes.T]
    rising = np.pad(np.cumsum(steps, axis=1), [(0, 0), (1, 0)])
    return OutputEncoding(rising / rising[:, -1:], np.ones(3), display.linearisation)
