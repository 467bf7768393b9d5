"""Device values to Lab and back: a fitted chart, a profile or a standard space."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from iccgen.base.jit import as_rows
from iccgen.base.lazy import locked_cached_property
from iccgen.base.scales import check_unit_scale
from iccgen.base.types import Array, DeviceKind, Transform
from iccgen.color.device_types import OfDeviceType
from iccgen.color.lab import D50
from iccgen.color.metric import de2000_tensors
from iccgen.devices.fit.table import CubicTable
from iccgen.devices.inks.limits import InkLimits
from iccgen.devices.inks.settings import Inking
from iccgen.devices.inverse.grey_curves import GreyCurves, grey_curves
from iccgen.devices.inverse.sampled import SampledDevice, Solution
from iccgen.devices.inverse.search import Inverse
from iccgen.devices.linearisation import UNCHANGED, Linearisation


@dataclass(frozen=True, eq=False)
class Device(OfDeviceType):
    """Device values 0..1 to media-relative D50 Lab, and back."""

    name: str
    space: str
    """GRAY, RGB, CMY or CMYK."""
    kind: DeviceKind
    forward: Transform
    """Rows of device values to rows of Lab."""
    white_xyz: Array = field(default_factory=D50.copy)
    """A printer's paper or an input device's full scale, under D50; a display's own at Y = 1."""
    inking: Inking | None = None
    """Set for CMYK alone."""
    exact_inverse: Transform | None = None
    """Rows of Lab to device values, where a formula exists."""

    @property
    def channels(self) -> int:
        return self.colour_space.channels

    @property
    def white(self) -> Array:
        """The device values of white."""
        return self.colour_space.white

    @property
    def media_white(self) -> Array:
        """The XYZ of white in the absolute intent. The eye adapts fully to a display's."""
        return D50 if self.traits.emits_light else self.white_xyz

    @locked_cached_property
    def black(self) -> Array:
        """The device values of black. A printer's is the end of its grey curves."""
        return self.greys.values[0, : self.channels] if self.greys else 1 - self.white

    @locked_cached_property
    def greys(self) -> GreyCurves | None:
        """Of a colour printer."""
        is_light = self.traits.emits_light and self.colour_space.is_trichromatic
        if is_light or self.colour_space.is_grey or self.traits.is_input:
            return None
        with threadpool_limits(1, "blas"):  # or the last bits would depend on its threads
            return grey_curves(self.sampled, self.forward, self.white, self.inking)

    @locked_cached_property
    def linearisation(self) -> Linearisation:
        if not self.is_rgb_display:
            return UNCHANGED
        if isinstance(self.forward, CubicTable) and self.forward.linearisation.curves.size:
            return self.forward.linearisation  # which is free of the residual's ripples
        return Linearisation.of(self.forward, 3)

    @locked_cached_property
    def limits(self) -> InkLimits:
        return InkLimits.of(self.channels, self.inking)

    @locked_cached_property
    def sampled(self) -> SampledDevice:
        return SampledDevice(self.forward, self.colour_space, self.limits, self.linearisation)

    @locked_cached_property
    def inverse(self) -> Inverse:
        return Inverse(self.sampled, self.inking, self.greys)

    def within_limits(self, values: Array) -> Array:
        """Rows of device values, scaled back to the ink limits where they pass them."""
        return self.limits.clamp(values)[:, : self.channels]

    def to_relative_lab(self, values: ArrayLike) -> Array:
        """The colours of device values, which are clamped to 0..1. Another scale is refused."""
        check_unit_scale(rows := as_rows(values, self.channels), "values")
        return self.forward(np.clip(rows, 0, 1)).reshape(*np.shape(values)[:-1], 3)

    def from_relative_lab(self, lab: ArrayLike) -> Array:
        """The device values of colours. This is no gamut mapping: others get a close value."""
        rows = as_rows(lab, 3)
        if self.exact_inverse:
            values = self.exact_inverse(rows)
        else:
            values = self.inverse.nearest(rows, de2000_tensors(rows)).values
        return values.reshape(*np.shape(lab)[:-1], self.channels)

    # The released names, which do not tell the scale.
    to_lab, from_lab = to_relative_lab, from_relative_lab

    def reproduce(self, lab: Array, metrics: Array) -> Solution:
        """The nearest that the device can show to colours in or close to its gamut."""
        found = self.inverse(lab, metrics)
        if self.exact_inverse:
            values = self.exact_inverse(lab)
            shown = self.forward(values)
            exact = abs(shown - lab).max(axis=1) < 0.05
            found.linearised[exact, :3] = self.linearisation.linearised(values[exact])
            found.lab[exact] = shown[exact]
        return found
