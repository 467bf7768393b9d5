"""The report on a check: one page with no scripts, made to be printed."""

from typing import Any

import numpy as np

from iccgen.quality.readings.result import CheckResult
from iccgen.report.conclusion import Conclusion
from iccgen.report.rendering import rendered
from iccgen.report.summary import base_name, check_facts

_MOST_SWATCHES = 96
_LINE_COLOURS = {"cyan": "#0096d6", "magenta": "#d6207f", "yellow": "#d9b500"}
_LEFT, _WIDTH, _MIDDLE, _HALF_HEIGHT = 34, 296, 88, 80
"""Of the plot, in the units of its template."""


def check_section(result: CheckResult) -> dict[str, Any]:
    """Tone curves are drawn as their distance from the aim."""
    steps = [curve.measured - curve.aim for curve in result.curves]
    reach = 2 * np.ceil(max([4, *(abs(step).max() for step in steps)]) / 2)
    lines = []
    for curve, step in zip(result.curves, steps, strict=True):
        x, y = _LEFT + _WIDTH * curve.levels / 100, _MIDDLE - _HALF_HEIGHT * step / reach
        points = " ".join(map("{:.1f},{:.1f}".format, x, y))
        lines.append((curve.name, _LINE_COLOURS.get(curve.name, "#222"), points))
    is_light, count = result.chart.traits.emits_light, len(result.errors)
    order = (
        np.argsort(-result.errors, kind="stable") if count > _MOST_SWATCHES else np.arange(count)
    )
    return {
        "result": result,
        "lines": lines,
        "ticks": [
            (_MIDDLE - _HALF_HEIGHT * share, f"{share * reach:+g}" if share else "0")
            for share in (-1, -0.5, 0, 0.5, 1)
        ],
        "plot_title": "Greys: L* above the aim"
        if is_light
        else "Tone value: percent darker than the aim",
        "rows": order[:_MOST_SWATCHES].tolist(),
    }


def check_page(result: CheckResult) -> bytes:
    is_whole = all(criterion.passed for criterion in result.criteria) and not result.warnings
    verdict = Conclusion(
        "bad" if not result.passed else "good" if is_whole else "doubtful",
        result.headline,
        result.findings,
        warnings=result.warnings,
    )
    return rendered(
        "check.html",
        title=f"{base_name(result.chart.name)} against {base_name(result.reference)}",
        activity="Check",
        verdict=verdict,
        device=check_facts(result),
        readings=check_section(result),
        notes=result.notes,
        plotly=None,
    )
