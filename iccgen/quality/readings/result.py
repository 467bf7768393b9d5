"""What a check finds."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

import numpy as np

from iccgen.base.events import Caution, Note
from iccgen.base.lazy import locked_cached_property
from iccgen.base.types import Array
from iccgen.charts.chart import Chart
from iccgen.charts.formats.write import csv_text, number_rows
from iccgen.color.difference import delta_e_2000
from iccgen.color.statistics import Statistics
from iccgen.quality.check import Check
from iccgen.quality.limit import Limit
from iccgen.quality.verdict import Judged, Verdict, worst_verdict

_NOTABLE = {"tone_value": 3.0, "tone_curve": 2.0, "black": 1.5}
"""Figures that are told of above these values, even if no limit is set."""


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


@dataclass(frozen=True)
class Criterion:
    """One figure of the readings. If it was measured and the tolerances limit it, it is a check."""

    name: str
    label: str
    unit: str
    value: float | None = None
    """None if the readings have no patch for it, or the reference no aim."""
    finding: str = ""
    """What has moved, in a user's words."""
    limit: float | None = None
    """None if the figure is only for information."""

    @property
    def check(self) -> Check | None:
        if self.value is None or self.limit is None:
            return None
        limit = Limit.pass_or_fail(self.limit, _capitalised(self.finding))
        return limit.check(self.name, self.value, f"{self.label.lower()}: {self.figure}")

    @property
    def passed(self) -> bool | None:
        return self.check.passed if self.check else None

    @property
    def is_notable(self) -> bool:
        if self.limit is None:
            return (self.value or 0) > _NOTABLE.get(self.name, np.inf)
        return self.passed is False

    @property
    def status(self) -> str:
        if self.value is None:
            return "not measured"
        return {True: "passed", False: "failed", None: "no limit"}[self.passed]

    @property
    def figure(self) -> str:
        if self.value is None:
            return "not measured"
        return f"{self.value:.1f}%" if self.unit == "%" else f"{self.unit} {self.value:.2f}"

    def to_json(self) -> dict[str, object]:
        value = None if self.value is None else round(self.value, 4)
        return asdict(self) | {"value": value, "passed": self.passed, "status": self.status}


@dataclass(frozen=True, eq=False)
class ToneCurve:
    """In percent: a print's tone values, or the L* of a display's greys."""

    name: str
    levels: Array
    aim: Array
    measured: Array


@dataclass(frozen=True, eq=False)
class CheckResult(Judged):
    """Readings against a reference."""

    reference: str
    standard: str
    """The title of the tolerances."""
    chart: Chart
    aim_lab: Array
    measured_lab: Array
    figures: tuple[Criterion, ...]
    """All of them, with a limit or not."""
    curves: tuple[ToneCurve, ...] = ()
    white: Mapping[str, float | None] = field(default_factory=dict)
    """Of a display: cct, luminance, x, y, black and contrast, and each again as `aim_...`."""
    others: tuple["CheckResult", ...] = ()
    """The same readings against further references."""
    notes: tuple[Note, ...] = ()
    warnings: tuple[Caution, ...] = ()

    @locked_cached_property
    def errors(self) -> Array:
        return delta_e_2000(self.aim_lab, self.measured_lab)

    @property
    def delta_e(self) -> Statistics:
        return Statistics.of(self.errors)

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return tuple(figure for figure in self.figures if figure.limit is not None)

    @property
    def checks(self) -> tuple[Check, ...]:
        return tuple(figure.check for figure in self.figures if figure.check)

    @property
    def verdict(self) -> Verdict:
        """Readings that show nothing that is limited do not pass."""
        return worst_verdict(self.checks) if self.checks else "failed"

    @property
    def ranking(self) -> list["CheckResult"]:
        """All references, the closest first. Empty if there is only one."""
        return sorted([self, *self.others], key=lambda r: r.delta_e.mean) if self.others else []

    @property
    def findings(self) -> list[str]:
        """What has moved: a sentence for each failed criterion, and for a clear change of tone."""
        texts = [figure.finding for figure in self.figures if figure.is_notable and figure.finding]
        return [f"{_capitalised(text)}." for text in dict.fromkeys(texts)]

    @property
    def headline(self) -> str:
        unmeasured = [c.label.lower() for c in self.criteria if c.value is None]
        if len(unmeasured) == len(self.criteria):
            return f"Not checked: these patches show nothing that {self.standard} limits."
        text = f"{'Within' if self.passed else 'OUTSIDE'} the limits of {self.standard}"
        return f"{text}; not measured: {'; '.join(unmeasured)}." if unmeasured else f"{text}."

    def to_csv(self) -> str:
        """Every patch. Device values are in their usual scale."""
        chart, space = self.chart, self.chart.colour_space
        labs = [f"{side}_{axis}" for side in ("aim", "measured") for axis in "Lab"]
        values = [space.usual_scale * chart.device, self.aim_lab, self.measured_lab, self.errors]
        rows = [
            [
                chart.patch_name(n),
                chart.locations[n] if chart.locations else chart.patch_name(n),
                *row,
            ]
            for n, row in enumerate(number_rows(np.column_stack(values), 3))
        ]
        return csv_text([["id", "name", *space.channel_names, *labs, "delta_e"], *rows], names=2)

    def to_json(self) -> dict[str, object]:
        ranking = [
            {"reference": r.reference, "passed": r.passed, "delta_e": asdict(r.delta_e)}
            for r in self.ranking
        ]
        return {
            "passed": self.passed,
            "reference": self.reference,
            "measurements": self.chart.name,
            "standard": self.standard,
            "delta_e": asdict(self.delta_e),
            "criteria": [criterion.to_json() for criterion in self.criteria],
            "figures": {figure.name: figure.to_json()["value"] for figure in self.figures},
            "findings": self.findings,
            **({"white": dict(self.white)} if self.white else {}),
            **({"ranking": ranking} if ranking else {}),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }
