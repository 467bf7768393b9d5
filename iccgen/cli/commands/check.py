"""`iccgen check`."""

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from iccgen.cli import console
from iccgen.cli.arguments import keywords
from iccgen.cli.flags import JSON, worded

if TYPE_CHECKING:
    from iccgen.quality.readings.result import CheckResult

EXAMPLE = "iccgen check press.icc proof.txt --report proof.html"
SWITCHES = (JSON,)


def _table(result: "CheckResult") -> Iterator[str]:
    for figure in result.figures:
        unit = "%" if figure.unit == "%" else ""
        limit = "" if figure.limit is None else f"limit {figure.limit:g}{unit}"
        status = {True: "ok", False: "FAILED", None: ""}[figure.passed]
        if figure.value is not None or figure.limit is not None:
            yield f"  {figure.label:21}{figure.figure:14}{limit:11}{status}".rstrip()
    for place, other in enumerate(result.ranking, 1):
        found = other.delta_e
        yield (
            f"{place}. mean {found.mean:.2f}, p95 {found.p95:.2f}, max {found.max:.2f}: "
            f"{other.reference}"
        )


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.check import check, write_check
    from iccgen.report.summary import check_facts

    result = worded(check(**keywords(arguments, "report", "csv"), progress=console.progress))
    write_check(result, arguments.report, arguments.csv)
    console.remarks(result)
    if arguments.json:
        console.show_json(result.to_json())
    else:
        console.show_facts(check_facts(result))
        console.show_table(_table(result))
        for finding in result.findings:
            console.show(finding)
        console.show_verdict(result.headline, result.verdict)
    return 0 if result.passed else 1
