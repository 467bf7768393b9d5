"""`iccgen check`: readings of a print or display against a reference."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Unpack

from iccgen.base.errors import InputError
from iccgen.base.files import check_outputs, write_files
from iccgen.base.keywords import lists_keywords
from iccgen.base.options import check_choice
from iccgen.base.types import FileLike, PathLike, Progress, silent
from iccgen.charts.chart import Chart
from iccgen.charts.options import ChartKeywords, files_named, with_chart_keywords
from iccgen.devices.loading import DeviceLike, LoadedDevice
from iccgen.quality.readings.aims import Aims, read_readings
from iccgen.quality.readings.comparison import compare
from iccgen.quality.readings.result import CheckResult
from iccgen.quality.readings.standards import open_standard


def write_check(result: CheckResult, report: PathLike | None, csv: PathLike | None) -> None:
    # With the mark, spreadsheets read names as UTF-8.
    contents = {csv: result.to_csv().encode("utf-8-sig", "replace")} if csv else {}
    if report:
        from iccgen.report.check_page import check_page  # its libraries are slow to import

        contents[report] = check_page(result)
    write_files(contents)


@lists_keywords(ChartKeywords)
def check(
    reference: DeviceLike | Sequence[DeviceLike],
    measurements: FileLike | Chart,
    *,
    standard: PathLike | Mapping[str, float] | None = None,
    relative: bool = False,
    curve: str | None = None,
    range: str = "full",
    report: PathLike | None = None,
    csv: PathLike | None = None,
    progress: Progress = silent,
    **keywords: Unpack[ChartKeywords],
) -> CheckResult:
    """Hold readings of a print or display to a reference. Keywords for charts apply to them.

    Args:
        reference: A profile, a chart or a standard space. With several, the first is judged, and
            the result's `ranking` orders them all.
        measurements: The readings: a file, its bytes, or a Chart.
        standard: "contract-proof", "validation-print", "display", "input", a TOML file, or
            limits by criterion. By default the first that suits the kind of device.
        relative: Compare a print's colours relative to the paper.
        curve: Replaces a standard space's curve: "srgb", "gamma:2.4", or "bt1886" with the measured
            black.
        range: "video" if the readings' device values have black at 16 and white at 235, or the
            like.
        report: A one-page HTML report to write.
        csv: A file to write every patch to.
        progress: Called with the name of each long step.
    """
    check_choice("range", range, ("full", "video"))
    is_one = isinstance(reference, str | os.PathLike | bytes | Chart | LoadedDevice)
    items: list[DeviceLike] = [reference] if is_one else list(reference)  # type: ignore[arg-type, list-item]
    if not items:
        raise InputError("names nothing", parameter="reference")
    options = replace(with_chart_keywords(None, keywords), video_range=range == "video")
    check_outputs([report, csv], [*items, measurements, standard, *files_named(options)])
    references = [Aims.open(item, options.kind, progress) for item in items]
    limits = open_standard(standard, references[0].kind)
    chart = read_readings(measurements, references[0], options)
    first, *others = (
        compare(aims, read_readings(chart, aims, None), curve, limits, relative)
        for aims in references
    )
    warnings = tuple(text for result in (first, *others) for text in result.warnings)
    result = replace(first, others=tuple(others), warnings=warnings)
    write_check(result, report, csv)
    return result
