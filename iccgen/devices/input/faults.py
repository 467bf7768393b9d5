"""Whether a scanner's or camera's chart can be trusted, and if not, the likely reason."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array
from iccgen.charts.chart import Chart
from iccgen.devices.fit.chart_faults import FEWEST_FORCED, HOPELESS_ERROR, Fault
from iccgen.devices.fit.misreadings import MOST_MISREAD

NEGATIVE = "light patches are dark in it, as in a colour negative, and those cannot be profiled"
NEGATIVE_CURE = "Use a slide or a print of the target"


class _Tuning(NamedTuple):
    """Set by hand, so that real charts pass and the same charts with planted faults do not."""

    fewest: int = 16
    """Different patches."""
    least_spread: float = 3.0
    """The standard deviation of the reference's Lab, along the axis where it is least."""
    negative_correlation: float = -0.7
    """Between the ranks of L* and of the sum of R, G and B."""
    clipped: float = 0.998
    poor_error: float = 3.0
    """A median cross-validated ΔE00 above this gets a warning."""
    misread_allowance: int = 3
    """More misread patches than both this count and the share `MOST_MISREAD` are refused."""


_TUNING = _Tuning()


def is_clipped(rgb: Array) -> Array:
    return np.asarray((rgb.max(axis=1) >= _TUNING.clipped) | (rgb.min(axis=1) <= 0))


def rank_correlation(rgb: Array, lab: Array) -> float:
    """Of how light the patches are in the picture and in the reference."""
    ranks = np.array([rgb.sum(axis=1), lab[:, 0]]).argsort(axis=1).argsort(axis=1)
    return float(np.asarray(np.corrcoef(ranks))[0, 1])


def is_negative(rgb: Array, lab: Array) -> bool:
    return rank_correlation(rgb, lab) < _TUNING.negative_correlation


def faults_of_layout(chart: Chart) -> Iterator[Fault]:
    count = len(np.unique(chart.device[~is_clipped(chart.device)], axis=0))
    if count < _TUNING.fewest:
        cause = f"too few patches: {count} different ones that are not clipped"
        cure = f"Use a target of 24 or more: {_TUNING.fewest} are needed"
        yield Fault(cause, cure, forcible=count >= FEWEST_FORCED[3])
    centred = chart.absolute_lab - chart.absolute_lab.mean(axis=0)
    least_spread = np.linalg.svd(centred, compute_uv=False)[-1] / np.sqrt(len(centred))
    if not chart.colour_space.is_rgb or least_spread < _TUNING.least_spread:
        cause = "its patches are greys, or lack some hues"
        yield Fault(cause, "Use a colour picture of a colour target", forcible=False)
    if is_negative(chart.device, chart.absolute_lab):
        yield Fault(NEGATIVE, NEGATIVE_CURE, forcible=False)


def faults_of_order(errors: Array) -> Iterator[Fault]:
    """`errors` are those of the best curves and matrix."""
    if (typical := np.median(errors)) > HOPELESS_ERROR:
        cause = f"its values do not match its colours (ΔE00 {typical:.0f}), as if shuffled"
        yield Fault(
            cause, "Check the order of the patches, and that the reference is this target's"
        )


def faults_of_fit(errors: Array, misread: Array) -> Iterator[Fault]:
    if misread.sum() > max(_TUNING.misread_allowance, MOST_MISREAD * len(errors)):
        cause = f"{misread.sum()} of its {len(errors)} patches do not match, as if shuffled"
        yield Fault(cause, "Check the order of the patches, and look for glare")
    elif (typical := np.median(errors)) > _TUNING.poor_error:
        cause = f"a patch is typically predicted only within ΔE00 {typical:.1f}"
        cure = "Turn off colour corrections, light the target evenly, and check the reference"
        yield Fault(cause, cure, refuses=False)
