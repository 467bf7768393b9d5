"""The figures that prints and displays share."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array
from iccgen.charts.chart import Chart
from iccgen.color.difference import delta_e_2000
from iccgen.quality.readings.result import Criterion
from iccgen.quality.readings.words import colour_families, difference_in_words

_SAME_VALUE = 0.003
_ONE_WAY = 0.5
"""Colours have moved one way if their mean step is this share of their mean error."""


@dataclass(frozen=True, eq=False)
class Pairs:
    """Each patch's aim and reading, as Lab."""

    chart: Chart
    aim: Array
    measured: Array

    def rows_at(self, values: Array) -> Array:
        """Which patches have these device values."""
        if not self.chart.channels:
            return np.zeros(len(self.aim), bool)
        return np.asarray((abs(self.chart.device - values) < _SAME_VALUE).all(axis=1))

    def means(self, rows: Array) -> tuple[Array, Array]:
        return self.aim[rows].mean(axis=0), self.measured[rows].mean(axis=0)

    def worst_of(self, name: str, label: str, colours: Mapping[str, Array]) -> Criterion:
        """The largest ΔE00 among named device values, with repeats averaged."""
        rows = {title: self.rows_at(values) for title, values in colours.items()}
        found = {title: self.means(mask) for title, mask in rows.items() if mask.any()}
        if not found:
            return Criterion(name, label, "ΔE00")
        errors = {title: float(delta_e_2000(*pair)) for title, pair in found.items()}
        worst = max(errors, key=errors.__getitem__)
        finding = f"{worst} is {difference_in_words(*found[worst])}, by ΔE00 {errors[worst]:.1f}"
        return Criterion(name, label, "ΔE00", errors[worst], finding)

    def grey_balance(self, rows: Array) -> list[Criterion]:
        labels = {"grey_mean": "Grey balance, mean", "grey_max": "Grey balance, worst"}
        if not rows.any():
            return [Criterion(name, label, "ΔCh") for name, label in labels.items()]
        steps = (self.measured - self.aim)[rows] * [0, 1, 1]
        casts = np.linalg.norm(steps, axis=1)
        worst = steps[casts >= 0.5 * casts.max()]
        grey = np.array([50, 0, 0])
        finding = f"greys are {difference_in_words(grey, grey + worst)}"
        figures = zip(labels.items(), (casts.mean(), casts.max()), strict=True)
        return [Criterion(name, label, "ΔCh", float(v), finding) for (name, label), v in figures]

    def _most_moved(self, errors: Array) -> str:
        families = colour_families(self.aim)
        worst = max(np.unique(families), key=lambda name: errors[families == name].mean())
        rows = families == worst
        is_one_way = delta_e_2000(*self.means(rows)) > _ONE_WAY * errors[rows].mean()
        how = difference_in_words(self.aim[rows], self.measured[rows]) if is_one_way else "uneven"
        return f"{worst} are furthest off: {how}, by ΔE00 {errors[rows].mean():.1f}"

    def overall(self) -> list[Criterion]:
        errors = delta_e_2000(self.aim, self.measured)
        moved, row = self._most_moved(errors), int(errors.argmax())
        how = difference_in_words(self.aim[row], self.measured[row])
        worst = f"patch {self.chart.patch_name(row)} is {how}, by ΔE00 {errors[row]:.1f}"
        p95, p99 = np.percentile(errors, [95, 99]).tolist()
        return [
            Criterion("mean", "Mean", "ΔE00", float(errors.mean()), moved),
            Criterion("p95", "95th percentile", "ΔE00", p95, moved),
            Criterion("p99", "99th percentile", "ΔE00", p99, worst),
            Criterion("max", "Worst patch", "ΔE00", float(errors[row]), worst),
        ]
