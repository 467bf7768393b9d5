"""The figures behind a result, which --verbose shows."""

from iccgen.color.statistics import Statistics
from iccgen.quality.files.result import Result

_TITLE_WIDTH = 30


def _model_lines(result: Result) -> list[str]:
    lines = []
    if result.destination and (fit := result.destination.fit):
        chart = fit.chart
        lines += [
            f"Chart: {len(chart.device)} patches, {chart.space} {chart.kind}",
            f"Model: {fit.name}",
            f"  cross-validated ΔE00: {Statistics.of(fit.cross_validated_errors)}",
            f"  fit to the patches:   {Statistics.of(fit.fit_errors)}",
        ]
    if result.display:
        lines += [f"{label}: {text}" for label, text in result.display.in_words().items()]
    if result.gamut:
        lines.append(
            f"Gamut: {result.gamut.volume:,.0f} cubic Lab units, "
            f"black at L* {result.gamut.black[0]:.1f}"
        )
    return lines


def _table_lines(result: Result, detailed: bool) -> list[str]:
    lines = ["Tables against the direct mapping, ΔE00:"] if result.verification.tables else []
    for name, table in result.verification.tables.items():
        lines.append(f"  {f'{name} ({table.title})':{_TITLE_WIDTH}}{table.overall}")
        if detailed:
            parts = (
                {"in gamut": table.inside, "out of gamut": table.outside}
                if table.outside.count
                else {}
            )
            for label, statistics in (parts | table.by_interpolation).items():
                lines.append(f"    {label:{_TITLE_WIDTH - 2}}{statistics}")
            places = ("{:.1f} {:.1f} {:.1f}".format(*table.lab[i]) for i in table.worst[:3])
            lines.append(f"    {'worst at Lab':{_TITLE_WIDTH - 2}}{'; '.join(places)}")
    return lines


def figure_lines(result: Result, *, by_region: bool) -> list[str]:
    return _model_lines(result) + _table_lines(result, by_region)
