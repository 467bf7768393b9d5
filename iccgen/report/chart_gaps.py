"""Where a chart would gain most from further patches."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.sampling import spread_to_edges
from iccgen.base.types import Array
from iccgen.devices.device import Device
from iccgen.devices.fit.fitting import Fit

SPARSE_ERROR = 1.0
"""Patches that are predicted worse than this ΔE00 are too far apart, or too noisy."""
_NEIGHBOURS = 6


@dataclass(frozen=True, eq=False)
class Gap:
    device: Array
    lab: Array
    distance: float
    """To the nearest patch, in device values."""
    nearby_error: float
    """The mean cross-validated error of the patches around it."""

    @property
    def too_sparse(self) -> bool:
        return self.nearby_error > SPARSE_ERROR


def chart_gaps(fit: Fit, device: Device, count: int = 6) -> list[Gap]:
    """The places with the largest product of distance to a patch and error nearby."""
    from scipy.spatial import KDTree

    trusted = np.delete(np.arange(len(fit.chart.device)), list(fit.outliers))
    patches, first = np.unique(fit.chart.device[trusted], axis=0, return_index=True)
    probes = spread_to_edges(8000, device.channels, 0.05).round(2)
    if device.inking:
        probes = probes[100 * probes.sum(axis=1) <= device.inking.total_limit]
    distances, nearest = KDTree(patches).query(probes, min(_NEIGHBOURS, len(patches)))
    errors = fit.cross_validated_errors[trusted[first]][nearest].mean(axis=1)
    need, gaps = distances[:, 0] * errors, []
    for _ in range(count):
        if not need.any():
            break
        i = need.argmax()
        gaps.append(Gap(probes[i], device.to_relative_lab(probes[i]), distances[i, 0], errors[i]))
        need[np.linalg.norm(probes - probes[i], axis=1) < max(2 * distances[i, 0], 0.2)] = 0
    return gaps
