"""A chart's readings, made ready to fit: relative to white, with repeats merged."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array
from iccgen.charts.chart import Chart
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import xyz_to_lab

_REPEAT_TOLERANCE = 2.0
"""A repeat further than this ΔE00 from the others is judged on its own."""
SAMPLE_PATCHES = 400
"""Enough of a chart to estimate a few dozen numbers."""
DIMMEST_WHITE = 0.6
"""A white under this share of the chart's lightest colours, in luminance, is misread."""


@dataclass(frozen=True, eq=False)
class Patches:
    """Sorted by device value, so that the order of a file has no effect on its model."""

    device: Array
    lab: Array
    repeats: Array
    of_reading: Array
    """For each row of the chart, its patch."""


def scattered(count: int) -> Array:
    """Numbers that fill 0..1 evenly, in an order that falls in step with no grid."""
    return np.asarray(np.arange(count) * 0.6180339887498949 % 1)


def even_subset(count: int, most: int) -> Array:
    """At most `most` of `count` indices, in order."""
    return np.sort(np.argsort(scattered(count))[:most])


def lightest(chart: Chart) -> Array:
    """The XYZ of one of the lightest readings, passing over a few that may be wild."""
    return np.asarray(chart.xyz[np.argsort(-chart.xyz[:, 1])[len(chart.xyz) // 200]])


def rough_white(chart: Chart) -> Array:
    """A white that a misread patch cannot spoil, to work with until those are known."""
    top = lightest(chart)
    whites = chart.xyz[chart.is_white & (chart.xyz[:, 1] > DIMMEST_WHITE * top[1])]
    white = np.median(whites, axis=0) if len(whites) else top
    return np.asarray(np.maximum(white, 0.2 * white[1]))


def relative_lab(chart: Chart, white: Array) -> Array:
    return xyz_to_lab(chart.to_relative(chart.xyz, white))


def group_means(rows: Array, groups: Array) -> Array:
    sums = np.column_stack([np.bincount(groups, column) for column in rows.T])
    return np.asarray(sums / np.bincount(groups)[:, None])


def _group_medians(rows: Array, groups: Array) -> Array:
    counts = np.bincount(groups)
    starts = np.cumsum(counts) - counts
    ranked = np.column_stack([column[np.lexsort((column, groups))] for column in rows.T])
    return np.asarray((ranked[starts + (counts - 1) // 2] + ranked[starts + counts // 2]) / 2)


def merge_repeats(device: Array, lab: Array) -> Patches:
    device = device.round(6)
    group = np.unique(device, axis=0, return_inverse=True)[1].ravel()
    is_apart = delta_e_2000(lab, _group_medians(lab, group)[group]) > _REPEAT_TOLERANCE
    # A reading that is apart gets a key of its own, which sorts after that of its group.
    keys = group * (len(lab) + 1) + is_apart * np.arange(1, len(lab) + 1)
    _, first, patch, repeats = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    return Patches(device[first], group_means(lab, patch), repeats, patch)
