"""What each patch should measure: from a profile, a standard space or a chart."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.events import Progress
from iccgen.base.types import Array, DeviceKind, FileLike
from iccgen.charts.chart import Chart
from iccgen.charts.interpretation.pairing import match_labels
from iccgen.charts.options import ChartOptions
from iccgen.charts.read import parse_chart, read_chart
from iccgen.color.device_types import KIND_TRAITS, device_phrase
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.devices.device import Device
from iccgen.devices.loading import (
    DeviceLike,
    LoadedDevice,
    load_chart,
    load_profile,
    open_device,
    read_device_file,
)
from iccgen.devices.standard import standard_device
from iccgen.direct.signal import named_curve
from iccgen.icc.profile import is_profile, parse_profile

_SAME_VALUE = 0.003
"""Wide enough for one file in percent and another in 8 bits."""


@dataclass(frozen=True, eq=False)
class Aims:
    """A reference. Its colours are Lab as in `Chart.absolute_lab`."""

    name: str
    space: str
    """Empty for a chart that has only colours."""
    kind: DeviceKind
    device: Callable[[], Device]
    """A chart's model is fitted only if a patch is needed that the chart lacks."""
    chart: Chart | None = None
    file: FileLike | None = None
    standard: str | None = None
    luminance: float | None = None
    condition: str | None = None

    @classmethod
    def of(cls, loaded: LoadedDevice) -> "Aims":
        device = loaded.device
        facts = loaded.standard, loaded.luminance, loaded.condition
        return cls(device.name, device.space, device.kind, lambda: device, None, None, *facts)

    @classmethod
    def open(cls, item: DeviceLike, kind: DeviceKind | None, progress: Progress) -> "Aims":
        """`kind` settles that of a chart which does not tell."""
        file = None
        if not isinstance(item, Chart):
            is_standard = isinstance(item, str) and item.lower() in STANDARD_SPACES
            if is_standard or isinstance(item, LoadedDevice):
                return cls.of(open_device(item))
            data, name = read_device_file(item)
            if is_profile(data):
                return cls.of(load_profile(parse_profile(data, name), name))
            file, item = item, parse_chart(data, name, ChartOptions(kind, any_device=True))
        chart = item.normalised()

        @cache
        def device() -> Device:
            return load_chart(chart, "auto", False, progress).device

        return cls(
            chart.name,
            chart.space,
            chart.kind,
            device,
            chart,
            file,
            None,
            chart.luminance,
            chart.condition,
        )

    def with_curve(self, curve: str, black: float) -> "Aims":
        if not self.standard:
            raise InputError("needs a standard space as the reference", parameter="curve")
        device = standard_device(self.standard, named_curve(curve, black))
        return replace(self, name=f"{self.name}, {curve}", device=lambda: device)

    @property
    def white_xyz(self) -> Array:
        if self.chart and self.chart.is_white.any():
            return self.chart.white_xyz
        return self.device().white_xyz

    def _modelled(self, values: Array) -> Array:
        device = self.device()
        return xyz_to_lab(lab_to_xyz(device.to_relative_lab(values)) * device.media_white / D50)

    def _counterparts(self, readings: Chart) -> Array | None:
        """The chart's own row for each reading, if they are the same patches."""
        assert self.chart
        by_row = (
            list(range(len(readings.xyz))) if len(readings.xyz) == len(self.chart.xyz) else None
        )
        for rows in (match_labels(readings.ids, self.chart.ids), by_row):
            if rows and not (self.chart.channels and readings.channels):
                return np.array(rows)
            if rows and np.allclose(self.chart.device[rows], readings.device, 0, _SAME_VALUE):
                return np.array(rows)
        return None

    def lab(self, readings: Chart) -> tuple[Array, int]:
        """For each reading; and how many of them a chart's model had to predict."""
        if self.chart is None or readings.traits.is_input:
            return self._modelled(readings.device), 0
        if (rows := self._counterparts(readings)) is not None:
            return self.chart.absolute_lab[rows], 0
        if not (self.chart.channels and readings.channels):
            cause = f"its patches match those of {self.name} neither by name nor in number"
            raise InputError(cause, file=readings.name)
        from scipy.spatial import KDTree  # slow to import

        same = KDTree(self.chart.device).query_ball_point(readings.device, _SAME_VALUE, np.inf)
        own, lacking = self.chart.absolute_lab, np.array([not rows for rows in same])
        lab = np.array([own[rows or [0]].mean(axis=0) for rows in same])
        if lacking.any():
            lab[lacking] = self._modelled(readings.device[lacking])
        return lab, int(lacking.sum())


def read_readings(item: FileLike | Chart, aims: Aims, options: ChartOptions | None) -> Chart:
    """The reference settles their kind, and a chart lends them any device values they lack."""
    options = options or ChartOptions()
    kind = options.kind or (item.kind if isinstance(item, Chart) else aims.kind)
    if KIND_TRAITS[kind].is_input and KIND_TRAITS[aims.kind].is_input:
        aims = replace(aims, kind=kind)  # few profiles tell a scanner from a camera
    if options.kind not in (None, aims.kind):
        raise InputError(f"{aims.name} is a {aims.kind}'s", parameter="kind", cure="Leave it out.")
    if not isinstance(item, Chart):
        options = replace(options, kind=aims.kind, any_device=aims.chart is not None)
        chart = read_chart(item, options)
        if aims.space and not chart.channels and not isinstance(aims.file, bytes | None):
            chart = read_chart(item, replace(options, device_values=aims.file))
        item = chart
    chart = item.normalised().as_grey() if aims.space == "GRAY" else item.normalised()
    if chart.kind != aims.kind or (chart.channels and aims.space not in ("", chart.space)):
        found, wanted = (device_phrase(side.space, side.kind) for side in (chart, aims))
        raise InputError(f"is of {found}, but {aims.name} is of {wanted}", file=chart.name)
    return chart
