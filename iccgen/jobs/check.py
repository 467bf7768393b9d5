"""`iccgen check`: readings of a print or display against a reference."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from iccgen.base.errors import InputError
from iccgen.base.files import check_outputs, write_files
from iccgen.base.keywords import lists_keywords
from iccgen.base.types import FileLike, PathLike
from iccgen.charts.chart import Chart
from iccgen.charts.options import files_named, with_chart_keywords
from iccgen.devices.loading import DeviceLike, LoadedDevice
from iccgen.jobs.parameters.check import CHECK, CheckKeywords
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


@lists_keywords(CheckKeywords, **CHECK.arguments)
def check(
    reference: DeviceLike | Sequence[DeviceLike],
    measurements: FileLike | Chart,
    **keywords: Unpack[CheckKeywords],
) -> CheckResult:
    """Hold readings of a print or display to a reference. Keywords for charts apply to them."""
    standard, report, csv = keywords["standard"], keywords["report"], keywords["csv"]
    curve, relative = keywords["curve"], keywords["relative"]
    if isinstance(reference, str | os.PathLike | bytes | Chart | LoadedDevice):
        items: list[DeviceLike] = [reference]
    else:
        items = list(reference)
    if not items:
        raise InputError("names nothing", parameter="reference")
    is_video = keywords["range"] == "video"
    options = replace(with_chart_keywords(None, keywords), video_range=is_video)
    check_outputs([report, csv], [*items, measurements, standard, *files_named(options)])
    references = [Aims.open(item, options.kind, keywords["progress"]) for item in items]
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
