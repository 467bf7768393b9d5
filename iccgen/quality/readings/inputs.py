"""A scanner's or camera's profile against a new picture of a target."""

import numpy as np

from iccgen.base.types import Array
from iccgen.charts.chart import Chart
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from iccgen.quality.readings.common import Pairs
from iccgen.quality.readings.result import Criterion

_NEUTRAL = 5.0
"""In chroma: a reference colour below this counts as a grey."""
_WORTH_A_NOTE = 0.05
"""In stops."""


def input_figures(
    chart: Chart, shown: Array, exposure_varies: bool, notes: list[str]
) -> tuple[Pairs, list[Criterion]]:
    """`shown` is what the profile makes of the patches. Their aims are the target's own colours."""
    if exposure_varies:
        xyz, wanted = lab_to_xyz(shown), chart.xyz[:, 1]
        is_light = wanted >= np.median(wanted)
        gains = wanted[is_light] / xyz[is_light, 1].clip(1e-6)
        gain = float(np.median(gains).clip(1e-6))
        shown, stops = xyz_to_lab(gain * xyz), np.log2(gain)
        if abs(stops) > _WORTH_A_NOTE:
            how = f"{abs(stops):.1f} stops {'darker' if stops > 0 else 'lighter'}"
            notes.append(f"the picture is {how} than the profile's, which is allowed for")
    pairs = Pairs(chart, chart.absolute_lab, shown)
    return pairs, pairs.grey_balance(np.hypot(*chart.absolute_lab[:, 1:].T) < _NEUTRAL)
