"""What the graphics card does to a display's signal, and the display as it then behaves."""

from dataclasses import dataclass, replace

import numpy as np

from iccgen.base.types import Array
from iccgen.charts.chart import Chart
from iccgen.color.lab import bradford_matrix, lab_to_xyz, xyz_to_lab
from iccgen.devices.device import Device
from iccgen.icc.tags.mhc2 import mix_signal
from iccgen.pipeline.curves import through_curves


def emitted(display: Device, values: Array) -> Array:
    """XYZ, not adapted, with the display's own white at Y = 1."""
    from_pcs = np.linalg.inv(bradford_matrix(display.white_xyz))
    return np.asarray(lab_to_xyz(display.to_relative_lab(values)) @ from_pcs.T)


@dataclass(frozen=True, eq=False)
class Correction:
    """A matrix on light, if any, then a curve per channel."""

    display: Device
    """As it was measured, through any earlier curves."""
    curves: Array
    """Shaped (entries, 3). They come before the earlier ones."""
    earlier: Array | None
    matrix: Array | None = None

    @property
    def all_curves(self) -> Array:
        """For the graphics card, in place of the earlier ones."""
        return self.curves if self.earlier is None else through_curves(self.curves, self.earlier)

    @property
    def white(self) -> Array:
        """The XYZ of the new white. Its Y is the share of the luminance that is left."""
        return emitted(self.display, self.curves[-1])

    def corrected(self) -> Device:
        adapt = bradford_matrix(self.white)

        def forward(signal: Array) -> Array:
            mixed = signal if self.matrix is None else mix_signal(signal, self.matrix)
            return xyz_to_lab(emitted(self.display, through_curves(mixed, self.curves)) @ adapt.T)

        white = self.white / self.white[1]
        return replace(self.display, forward=forward, white_xyz=white, exact_inverse=None)

    def as_seen(self, chart: Chart, left_out: tuple[int, ...]) -> Chart:
        """The patches that can still be shown, with the signals that now show them."""
        signal = through_curves(chart.device, self.curves, inverse=True)
        shown = signal
        if self.matrix is not None:
            signal = mix_signal(signal, np.linalg.inv(self.matrix))
            shown = mix_signal(signal, self.matrix)
        reached = abs(through_curves(shown, self.curves) - chart.device).max(axis=1) < 1e-3
        rows = np.setdiff1d(np.flatnonzero(reached), left_out).astype(int)
        return replace(chart.take(rows), device=signal[rows], xyz=chart.xyz[rows] / self.white[1])
