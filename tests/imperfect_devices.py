"""Simulated devices with the faults that real ones have. Their true colours are known."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array, DeviceKind
from iccgen.charts.chart import Chart
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from tools.simulate_charts import display_xyz, inkjet_xyz, measure, patch_set, press_xyz


@dataclass(frozen=True)
class SimulatedDevice:
    name: str
    kind: DeviceKind
    space: str
    xyz: Callable[[Array], Array]
    noise: float
    """The deviation of a reading, in each of L*, a* and b*."""

    @property
    def white_xyz(self) -> Array:
        return np.asarray(self.xyz(np.full((1, len(self.space)), float(self.space == "RGB")))[0])

    def chart(self, patches: int = 500, seed: int = 0) -> Chart:
        values, white = patch_set(patches, len(self.space)), self.white_xyz
        xyz = measure(self.xyz(values), white, self.noise, seed)
        scale = white[1] if self.kind == "display" else 1
        return Chart(f"Simulated {self.name}", self.space, self.kind, values, xyz / scale)

    def lab(self, values: Array) -> Array:
        """The true colours, relative to the device's white."""
        xyz = self.xyz(np.clip(values, 0, 1))
        return xyz_to_lab(self.chart(8).to_relative(xyz, self.white_xyz))


def _oversaturated(rgb: Array) -> Array:
    """A "vivid" picture mode, which drives colours away from grey until channels clip."""
    light = rgb**2.2
    boosted = light + 0.18 * (light - light.mean(axis=1, keepdims=True))
    return display_xyz(np.clip(boosted, 0, 1) ** (1 / 2.2))


def _with_white_segment(rgb: Array) -> Array:
    extra = 0.6 * np.maximum(rgb.min(axis=1, keepdims=True) ** 2.2 - 0.25, 0)
    return np.asarray(display_xyz(rgb) + extra * display_xyz(np.ones((1, 3))))


def _lightened(xyz: Array, lift: Array) -> Array:
    return lab_to_xyz(xyz_to_lab(xyz) + np.outer(lift, [1, 0, 0]))


def _pooling(rgb: Array) -> Array:
    """Ink pools on the paper, so the heaviest mixes dry lighter."""
    return _lightened(inkjet_xyz(rgb), 9 * np.maximum(1 - rgb.mean(axis=1) / 0.16, 0) ** 2)


def _toner(cmyk: Array) -> Array:
    """Black toner covers less well over the others than on bare paper."""
    return _lightened(press_xyz(cmyk), cmyk[:, 3] ** 3 * (18 * cmyk[:, :3].mean(axis=1) - 10))


def _display(name: str, xyz: Callable[[Array], Array]) -> SimulatedDevice:
    return SimulatedDevice(name, "display", "RGB", xyz, 0.08)


IMPERFECT = {
    device.name: device
    for device in (
        _display("linear", lambda rgb: display_xyz(rgb ** (1 / 2.1))),
        _display("clipping", lambda rgb: display_xyz(np.minimum(rgb / [0.9, 0.95, 1], 1))),
        _display("crushed", lambda rgb: display_xyz(np.maximum(rgb - 0.07, 0) / 0.93)),
        _display("oversaturated", _oversaturated),
        _display("white-segment", _with_white_segment),
        SimulatedDevice("noisy-inkjet", "printer", "RGB", inkjet_xyz, 0.6),
        SimulatedDevice("over-inked", "printer", "RGB", _pooling, 0.15),
        SimulatedDevice("toner", "printer", "CMYK", _toner, 0.3),
    )
}
